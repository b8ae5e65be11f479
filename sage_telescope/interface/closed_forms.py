"""A closed form, as users hold it."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ

from ..errors import TelescopeError, UndecidedError
from ..storage import Stored
from ..sums import several_integers
from ..sums.closed_forms import Solution
from ..sums.wide_forms import Search
from ..sums.workspace import Workspace
from ..syntax.cases import sides_of
from ..syntax.nodes import Node, Number, Symbol, linear_form
from ..syntax.to_sage import expression
from ..systems.one_integer import SystemSequence
from ..systems.ore_sato import NoFormulaError
from .domains import Domain, unmet_assumption
from .exported import Exported
from .numbers import bits_of, exact_point, sage_ball, sage_float
from .subjects import Subject

_LARGE = 10**9
"""An index past all bounds that are likely to be assumed."""


class ClosedForm(Stored, Exported, kind="closed form"):
    r"""
    The result of :meth:`DefiniteSum.closed_form`: ``expression`` equals the sum at every `n \geq` ``start``.

    In several integers it is right on the whole domain, which is printed with it.

    ``conditions`` lists the expressions in the parameters that must not vanish. ``convergence`` lists the
    inequalities under which a series converges, and is empty where nothing is needed.

    EXAMPLES::

        sage: from sage_telescope import DefiniteSum
        sage: form = DefiniteSum('(-1)^k*binomial(n, k)', 'k', 0, 'n', 'n').closed_form()
        sage: form.expression, form.start, form.conditions
        (0, 1, [])
    """

    def __init__(
        self, solution: Solution, n: Node | None, others: tuple[str, ...] = (), constraints: tuple[Node, ...] = ()
    ) -> None:
        self._solution, self._n, self._others, self._constraints = solution, n, others, constraints
        self.expression = self._written()
        self.start = ZZ(solution.start)
        self.conditions = [expression(node) for node in solution.conditions]
        self.convergence: list[Any] = []

    def _written(self) -> Any:
        return expression(self._solution.node, [*self._n.names(), *self._others] if self._n else ())

    def _numerical(self) -> Node:
        return self._solution.node

    def ball(self, prec: Any = None, digits: Any = None, **values: Any) -> Any:
        r"""
        Return a ball that is certain to hold the value, to ``prec`` bits (default: 53) or to ``digits`` digits.

        Each symbol gets a number by its name. Where a series diverges, this raises :class:`DivergentSeriesError`.

        EXAMPLES::

            sage: from sage_telescope import closed_form
            sage: value = closed_form('sum(x^k/k^2, k, 1, oo)').ball(200, x=-1)
            sage: value.overlaps(-RealBallField(200).pi()^2/12), value.accuracy() >= 200
            (True, True)
        """
        return sage_ball(self._numerical(), self._point(values), bits_of(prec, digits))

    def n(self, prec: Any = None, digits: Any = None, **values: Any) -> Any:
        r"""
        Return the middle of :meth:`ball`, as a floating-point number.

        EXAMPLES::

            sage: from sage_telescope import closed_form
            sage: closed_form('sum(1/k^(101/100), k, 1, oo)').n(digits=25)
            100.5779433384968724902822
        """
        return sage_float(self._numerical(), self._point(values), bits_of(prec, digits))

    def _point(self, values: dict[str, Any]) -> dict[str, Node]:
        """Read the values of the symbols, and refuse those outside the domain of the integers."""
        point = exact_point(values)
        integers = [] if self._n is None else [self._n - int(self.start), *map(Symbol, self._others)]
        for bound in (*integers, *self._constraints):
            value = bound.substitute(point)
            is_natural = isinstance(value, Number) and value.value >= 0 and value.value.denominator == 1
            if not value.names() and not is_natural:
                raise TelescopeError(f"the formula holds only for integers with {', '.join(self._domain(str, '>='))}")
        return point

    @classmethod
    def _of(cls, subject: Subject, everywhere: bool, extended: bool = False) -> ClosedForm | None:
        """
        Return the closed form from its own start on, or with ``everywhere`` with its exceptions before that.

        Then, or if it is ``extended``, it may be more than a combination of hypergeometric terms.
        """
        first, last, others, *_ = subject.domain
        if others:
            return cls._in_several(subject)
        with subject.working():
            engine = subject.sequence if subject.is_system else subject.workspace
            assert isinstance(engine, Workspace | SystemSequence)
            search = Search(engine, first if everywhere else None)
            solution = search.widest() if everywhere or extended else search.hypergeometric()
        if solution is None:
            one_parity = everywhere and any(unmet_assumption({subject.n: _LARGE + i}) for i in (0, 1))
            if last is not None or one_parity:
                raise UndecidedError(
                    f"there is no closed form for all large {subject.n} and generic parameters, but that says nothing "
                    "of the narrower domain that is asked about"
                )
            return None
        n = Symbol(subject.n) if subject.has_variable or not everywhere else None
        return cls(replace(solution, start=max(first, solution.start)), n)

    @classmethod
    def _in_several(cls, subject: Subject) -> ClosedForm | None:
        """Return a closed form on the whole domain, or ``None`` if there is provably none on some line in it."""
        domain, n = subject.domain, subject.n
        try:
            with subject.working():
                solution = several_integers.closed_form(subject.setting, subject.inequalities)
        except NoFormulaError as error:
            for line in several_integers.lines(subject.setting, subject.inequalities, n):
                with suppress(TelescopeError):
                    if cls._of(Subject(subject.node.substitute(line), n, subject.q, Domain()), True) is None:
                        return None
            raise UndecidedError(f"no closed form was found for {subject.node}: {error}") from None
        constraints = tuple(domain._replace(first=0).nonnegative(n))
        return cls(replace(solution, start=domain.first), Symbol(n), domain.others, constraints)

    def _state(self) -> dict[str, Any]:
        solution = self._solution
        state = {"tree": solution.node, "start": int(solution.start), "conditions": solution.conditions, "n": self._n}
        return state | ({"others": self._others, "constraints": self._constraints} if self._others else {})

    @classmethod
    def _from_state(
        cls, tree: Node, start: int, conditions: tuple[Node, ...], n: Node | None, **domain: Any
    ) -> ClosedForm:
        return cls(Solution(tree, start, conditions), n, **domain)

    def _exported(self) -> Node:
        return self._solution.node

    def _domain(self, show: Callable[[Node], str], at_least: str) -> list[str]:
        """Return the inequalities of the domain. An integer with a lower bound of its own is not said to be `>= 0`."""
        if self._n is None:
            return []
        bounded = [x for c in self._constraints if len(c.names()) == 1 for x, a in linear_form(c).items() if a > 0]
        signs = [x for x in map(Symbol, self._others) if x not in bounded]
        return [
            f" {at_least} ".join(sides_of(x, show)) for x in (self._n - int(self.start), *signs, *self._constraints)
        ]

    def _inequalities(self, typeset: bool) -> list[str]:
        """Return what is asked of the generic parameters, beside the conditions."""
        return []

    def _limits(self) -> str:
        """Say where the formula holds, unless it does everywhere."""
        limits = self._domain(str, ">=") + self._inequalities(False) + [f"{x} != 0" for x in self.conditions]
        return f"for {', '.join(limits)}" if limits else ""

    def _repr_(self) -> str:
        return f"{self.expression} {self._limits()}".rstrip()

    def _latex_(self) -> str:
        limits = self._domain(lambda node: str(latex(expression(node))), r"\geq") + self._inequalities(True)
        joined = r",\ ".join([*limits, *(rf"{latex(x)} \neq 0" for x in self.conditions)])
        return rf"{latex(self.expression)} \quad ({joined})" if joined else str(latex(self.expression))
