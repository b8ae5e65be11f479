"""A user's own sequence, given by a recurrence and initial values."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from .._threads import guarded
from ..errors import TelescopeError
from ..formulas.readable import readable_node
from ..storage import Stored
from ..syntax.defined import Defined
from ..syntax.defined_terms import defined_term
from ..syntax.from_sage import read, variable_name
from ..syntax.nodes import Call, Symbol, fresh_name
from ..syntax.printing import latex
from ..syntax.stated_recurrences import defined
from ..syntax.to_sage import expression
from ..systems.atoms import Pole
from ..systems.cones import Classes, inequalities
from ..systems.setting import Setting
from .given_recurrences import read_problem
from .recurrences import Recurrence


def recursive_sequence(name: Any, recurrence: Any, initial_values: Any = None) -> RecursiveSequence:
    r"""
    Return the sequence that a linear recurrence and initial values define, for use in any summand or claim.

    INPUT:

    - ``name`` -- the name under which it prints
    - ``recurrence``, ``initial_values`` -- as for :func:`solve_recurrence`. A :class:`Recurrence` brings its own values

    The sequence begins at the least index that has a value, and the recurrence gives each term that has none. Where
    its leading coefficient vanishes, a value is required.

    OUTPUT: a function ``u``. The expression ``u(k)`` carries the definition with it. A string states the definition
    after the word ``where``, in the form in which ``u`` prints.

    EXAMPLES::

        sage: from sage_telescope import prove, recursive_sequence
        sage: u = recursive_sequence('u', 'u(n + 2) == u(n + 1) + 2*u(n)', [0, 1])
        sage: n = var('n')
        sage: u(n + 1), u(n).subs(n=10)
        (u(n + 1), 341)
        sage: bool(prove(u(n) + u(n + 1) == 2^n, integers=n))
        True
        sage: bool(prove(f'sum(binomial(n, k)*u(k), k, 0, n + 1) == 3^(n - 1) where {u}', where='n >= 1'))
        True
    """
    equation, _, values = read_problem(recurrence, initial_values)
    if isinstance(recurrence, Recurrence) and initial_values is None:
        values = dict(enumerate(map(read, recurrence.initial_values), int(recurrence.start)))
    terms = dict(enumerate(equation.coefficients, equation.lowest))
    record = defined(variable_name(name), equation.n, terms, equation.rhs, values)
    _require_values(record)
    return RecursiveSequence(record.at([Symbol(equation.n)]))


class RecursiveSequence(Stored, kind="recursive sequence"):
    r"""
    The result of :func:`recursive_sequence`. Call it on an index, and if you wish on values for its parameters too.

    EXAMPLES::

        sage: from sage_telescope import recursive_sequence
        sage: p = recursive_sequence('p', 'p(n + 1) == x*p(n) + 1, p(0) == 0'); p
        p(n + 1) - x*p(n) == 1, p(0) == 0
        sage: p('k'), p(3), p(3, 2)
        (p(k, x), x^2 + x + 1, 7)
    """

    def __init__(self, term: Call) -> None:
        assert isinstance(term.function, Defined)
        self._term, self._record = term, term.function

    def __call__(self, index: Any, *parameters: Any) -> Any:
        return expression(self._record.at([read(x) for x in (index, *parameters)]))

    def _state(self) -> dict[str, Any]:
        return {"term": self._term}

    def _repr_(self) -> str:
        """The definition, then those that it refers to, each before those that it refers to in turn."""
        records = [self._record]
        for record in records:  # the list grows while it is read
            calls = (x for tree in record.rule.trees() for x in tree.walk() if isinstance(x, Call))
            records += dict.fromkeys(x.function for x in calls if isinstance(x.function, Defined))
        ordered = reversed(dict.fromkeys(reversed(records)))
        return " where ".join(", ".join(f"{a} == {b}" for a, b in record.equations()) for record in ordered)

    def _latex_(self) -> str:
        return r",\quad ".join(f"{latex(a)} = {latex(b)}" for a, b in self._record.equations())


@lru_cache(maxsize=32)
def _setting(term: Call) -> Setting:
    """Return the setting of a term at a symbolic index. It keeps the values that were computed."""
    assert isinstance(term.arguments[0], Symbol)
    return Setting([term], [term.arguments[0].name])


def _value(term: Call) -> Any:
    index, *parameters = term.arguments
    n = fresh_name("n", term.names())
    setting = _setting(Call(term.function, (Symbol(n), *parameters)))
    (form,) = setting.inequalities([index])
    try:
        value = setting.value(setting.trees[0], setting.point([form.constant]))
    except Pole:
        raise TelescopeError(f"{term} is undefined: it lies before the first value of its sequence") from None
    return expression(readable_node(setting.frame, value))


def _require_values(record: Defined) -> None:
    """Compute the terms up to the last singular index, which refuses one that is left open."""
    setting = _setting(record.at([Symbol(record.rule.n)]))
    step = setting.scalars.identity[-1]
    cone, order = setting.cone([step.slopes]), len(record.rule.coefficients) - 1
    try:
        with cone.recording() as needs:
            setting.trees[0].at((*setting.scalars.identity[:-1], step + order), cone)
    except Classes:  # its right side goes by residues; an open term is refused when it is reached
        return
    except Pole:
        raise TelescopeError(f"the recurrence of {record} is undefined for large {record.rule.n}") from None
    setting.value(setting.trees[0], setting.point([max(-form.constant for form in inequalities(needs)) + order]))


defined_term.value = guarded(_value)
