"""The values of expressions with series that do not terminate, as users get them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from operator import ge, gt, le, lt, ne
from typing import Any

from sage.functions.hypergeometric import hypergeometric
from sage.structure.element import Expression
from sage.symbolic.assumptions import assumptions
from sage.symbolic.ring import SR

from ..constants.signs import stating
from ..errors import EndlessSumError, TelescopeError, UndecidedError, warn
from ..series.growth.convergence import terminates
from ..series.growth.inequalities import Facts, Inequality
from ..series.growth.poles import open_conditions
from ..series.growth.tails import is_series
from ..series.standard_form import StandardForm, standard_form
from ..series.whole_expressions import SeriesValue, value_of
from ..sums.closed_forms import Solution
from ..syntax.from_sage import read_inequality
from ..syntax.nodes import ONE, Node, Sum, Symbol, fresh_name, linear_form
from ..syntax.printing import latex
from ..syntax.to_sage import expression
from .closed_forms import ClosedForm
from .domains import Domain, as_list, read_domain
from .subjects import Subject

_OPERATORS = {"<": lt, "<=": le, ">": gt, ">=": ge, "!=": ne}
_LATEX = {"<": "<", "<=": r"\leq", ">": ">", ">=": r"\geq", "!=": r"\neq"}

INTEGER_NAMES = frozenset("mnMN")
"""If one of these symbols ends a series by being an integer, that is taken to be meant."""


def read_facts(names: Collection[str], integers: Collection[str], where: Any) -> Facts:
    """Return what ``where=`` says, and what Sage assumes of some symbols."""
    stated = [x for item in as_list(where) for x in read_inequality(item, unequal=True)]
    for fact in assumptions():
        if isinstance(fact, Expression) and not set(map(str, fact.variables())).isdisjoint(names):
            with suppress(TelescopeError):
                stated += read_inequality(fact, unequal=True)
    facts = Facts(stated, integers)
    if facts.is_contradictory():
        raise TelescopeError("no values meet the inequalities of where= and Sage's assumptions")
    return facts


def is_endless(node: Node, integers: Collection[str], q: Node | None) -> bool:
    """Tell whether a tree holds a series that is not known to terminate."""
    bound = {x.index for x in node.walk() if isinstance(x, Sum)}
    series = (x for x in node.walk() if isinstance(x, Sum) and is_series(x))
    return not all(terminates(x, {*integers, *bound, *INTEGER_NAMES}, q) for x in series)


def series_value(node: Node, integers: Collection[str], where: Any, q: Node | None) -> tuple[SeriesValue, Facts]:
    """Return the value of an expression with series, and the facts on which it rests."""
    facts = read_facts(node.names(), integers, where)

    def finite(total: Sum, integers: Collection[str]) -> Solution | None:
        n, *others = sorted(total.names() & set(integers)) or [fresh_name("n", {total.index, *total.names()})]
        with suppress(TelescopeError):
            form = ClosedForm._of(Subject(total, n, q, Domain(others=tuple(others))), everywhere=True)
            return form._solution if form and not form.start else None
        return None

    ordered = (x for x in facts.inequalities if x.sign != "!=" and x.names().isdisjoint(integers))
    with stating(left - right if sign[0] == ">" else right - left for left, sign, right in ordered):
        value = value_of(node, facts.including(_declared_real(node.names())), q, finite)
    needed = [x for form in _standard_forms(value.node, integers) for x in form.conditions()]
    conditions = open_conditions([*value.conditions, *needed], facts.including(value.convergence))
    hidden = [x for x in conditions if x not in value.conditions]
    return value._replace(conditions=conditions, hidden=(*value.hidden, *hidden)), facts


def _declared_real(names: Collection[str]) -> list[Inequality]:
    """Return `x <= x`, which says no more than that `x` is real, for each symbol that Sage assumes to be so."""
    declared = set(map(str, assumptions()))
    return [Inequality(Symbol(x), "<=", Symbol(x)) for x in sorted(names) if f"{x} is real" in declared]


def _standard_form(total: Sum, integers: Collection[str]) -> StandardForm | None:
    # At an integer the first term may vanish, and a lower parameter be a pole.
    return standard_form(total) if is_series(total) and total.names().isdisjoint(integers) else None


def _standard_forms(node: Node, integers: Collection[str]) -> Iterator[StandardForm]:
    if not isinstance(node, Sum):
        yield from (form for child in node.children() for form in _standard_forms(child, integers))
    elif form := _standard_form(node, integers):
        yield form


def written(node: Node, integers: Collection[str]) -> Any:
    """Return a tree as an expression, with Sage's ``hypergeometric`` for the series that have that form."""
    named: dict[Any, Any] = {}

    def replaced(tree: Node) -> Node:
        if not isinstance(tree, Sum):
            return tree.map(replaced)
        if (form := _standard_form(tree, integers)) is None:
            return tree
        name = fresh_name(f"series{len(named)}", node.names())
        upper, lower = (list(map(expression, side)) for side in (form.upper, form.lower))
        named[SR.symbol(name)] = hypergeometric(upper, lower, expression(form.z))
        return form.head + form.factor * Symbol(name)

    value = expression(replaced(node), integers)
    return value.subs(named) if named else value


def sage_inequality(inequality: Inequality) -> Any:
    left, sign, right = inequality
    return _OPERATORS[sign](expression(left), expression(right))


class SeriesForm(ClosedForm, kind="closed form of a series"):
    r"""
    The closed form ``tree`` of the expression ``source``, where the ``stated`` inequalities and its own hold.

    EXAMPLES::

        sage: from sage_telescope import closed_form
        sage: closed_form('sum(x^k/factorial(k), k, 0, oo)').expression
        e^x
    """

    def __init__(
        self,
        source: Node,
        tree: Node,
        conditions: tuple[Node, ...],
        convergence: Sequence[Sequence[Any]],
        stated: Sequence[Sequence[Any]],
        integers: Sequence[str],
    ) -> None:
        n, *others = sorted(integers, key=lambda name: (name != "n", name)) or [""]
        self._source, self._integers = source, tuple(integers)
        self._convergence, self._stated = ([Inequality(*x) for x in given] for given in (convergence, stated))
        domain = read_domain(n or "n", integers, list(map(str, self._on_integers())), assumed=False)
        constraints = tuple(domain._replace(first=0).nonnegative(n))
        super().__init__(Solution(tree, domain.first, conditions), Symbol(n) if n else None, tuple(others), constraints)
        self.convergence = list(map(sage_inequality, self._convergence))

    @classmethod
    def _of_tree(cls, node: Node, integers: Sequence[str], where: Any, q: Node | None) -> SeriesForm:
        value, facts = series_value(node, integers, where, q)
        return cls(node, value.node, value.conditions, value.convergence, facts.inequalities, integers)

    def _on_integers(self) -> Iterator[Inequality]:
        """Yield the inequalities that are linear in the integers."""
        allowed = {ONE, *map(Symbol, self._integers)}
        every = (*self._stated, *self._convergence)
        return (x for x in every if x.sign != "!=" and linear_form(x.left - x.right).keys() <= allowed)

    def _written(self) -> Any:
        return written(self._solution.node, self._integers)

    def _numerical(self) -> Node:
        """The series itself has no value outside its convergence, and has one at the poles of the formula."""
        return self._source

    def _inequalities(self, typeset: bool) -> list[str]:
        shown = [x for x in (*self._stated, *self._convergence) if x not in self._on_integers()]
        return [f"{latex(x.left)} {_LATEX[x.sign]} {latex(x.right)}" if typeset else str(x) for x in shown]

    def _state(self) -> dict[str, Any]:
        return {
            "source": self._source,
            "tree": self._solution.node,
            "conditions": self._solution.conditions,
            "convergence": self._convergence,
            "stated": self._stated,
            "integers": self._integers,
        }

    _from_state = None  # type: ignore[assignment]


def series_form(
    node: Node, integers: Sequence[str], where: Any, q: Node | None, otherwise: Callable[[], ClosedForm | None]
) -> ClosedForm | None:
    """Return the closed form of a series for generic parameters. If that is refused, ``otherwise`` may yet end it."""
    try:
        return SeriesForm._of_tree(node, integers, where, q)
    except (EndlessSumError, UndecidedError) as refusal:
        with suppress(TelescopeError):
            if (form := otherwise()) is not None:
                return form
        raise refusal from None


def bare_value(value: SeriesValue, integers: Collection[str]) -> Any:
    """Return a value as an expression, and warn of what that cannot show."""
    if value.convergence:
        needed = " and ".join(map(str, value.convergence))
        warn(f"the series is taken to converge, which it does if {needed}. Pass that as where= if it is meant")
    if value.hidden:
        warn(f"the result may be wrong unless {' and '.join(f'{x} != 0' for x in value.hidden)}")
    return written(value.node, integers)
