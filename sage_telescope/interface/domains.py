"""Which symbols of a question are integers, and which of their values it is about."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from operator import ge, gt, le, lt
from typing import Any, NamedTuple

from sage.structure.element import Expression
from sage.symbolic.assumptions import assumptions
from sage.symbolic.ring import SR

from ..constants.signs import sign
from ..errors import TelescopeError, shortened
from ..syntax import functions as fn
from ..syntax.from_sage import read_inequality, variable_name
from ..syntax.nodes import ONE, Call, Node, Sum, Symbol, add, is_call, linear_form
from ..systems.forms import coefficients

Inequality = tuple[Node, str, Node]


class Domain(NamedTuple):
    """
    The values ``first <= n <= last`` of the variable; ``last`` is ``None`` where there is no end.

    The ``others`` are further integers `>= 0`. Each of the ``constraints`` is linear in the integers, and `>= 0`.
    The trees ``positive`` are in the generic parameters, and decide signs under roots.
    """

    first: int = 0
    last: int | None = None
    others: tuple[str, ...] = ()
    constraints: tuple[Node, ...] = ()
    positive: tuple[Node, ...] = ()

    def nonnegative(self, n: str) -> list[Node]:
        """Return the trees that are `>= 0` on the domain, beside the integers themselves."""
        lower = [Symbol(n) - self.first] if self.first else []
        upper = [] if self.last is None else [self.last - Symbol(n)]
        return [*lower, *upper, *self.constraints]

    def inequalities(self, n: str) -> list[str]:
        return [f"{node} >= 0" for node in self.nonnegative(n)] + [f"{node} > 0" for node in self.positive]


def as_list(value: Any) -> list[Any]:
    """Return what was given for a keyword that takes one thing or several."""
    return [] if value is None else list(value) if isinstance(value, list | tuple | set | frozenset) else [value]


def named_integers(integers: Any) -> list[str]:
    """Return the names that were given as ``integers=``: a symbol, a list of them, or a string such as ``'m, n'``."""
    pieces = (x.replace(",", " ").split() if isinstance(x, str) else [x] for x in as_list(integers))
    return [variable_name(x) for piece in pieces for x in piece]


def with_declarations(formula: Any, integers: Any, where: Any) -> tuple[list[str], list[Any]]:
    """Return ``integers=`` and ``where=``, with what the symbols of a formula of SymPy are declared to be."""
    symbols = sorted(getattr(formula, "free_symbols", ()), key=str)
    natural = [variable_name(x) for x in symbols if x.is_integer and x.is_nonnegative]
    signs = [f"{variable_name(x)} {'>' if x.is_positive else '<'} 0" for x in symbols if x.is_positive or x.is_negative]
    return [*named_integers(integers), *natural], [*as_list(where), *signs]


def in_bounds(node: Node) -> set[str]:
    """Return the free symbols that stand in a bound of a sum, or in the index of a named sequence."""
    found = set[str]().union(*map(in_bounds, node.children()))
    if isinstance(node, Sum):
        return found - {node.index} | node.lo.names() | node.hi.names()
    if isinstance(node, Call) and node.function.is_sequence:
        return found | node.arguments[0].names()
    return found


def integer_symbols(nodes: Sequence[Node], integers: Any = None) -> list[str]:
    """Return the symbols of some trees that stand for integers: those in a bound, then those that are said to."""
    free = set[str]().union(*(node.names() for node in nodes))
    bounding = sorted(set[str]().union(*map(in_bounds, nodes)))
    assumed = [name for name in sorted(free) if SR.symbol(name).is_integer()]
    found = list(dict.fromkeys([*bounding, *(name for name in named_integers(integers) if name in free), *assumed]))
    # A closed form has no bound left to tell its integers, but its cases ask about them.
    selectors = (x.arguments[0] for node in nodes for x in node.walk() if is_call(x, fn.CASES))
    return found or sorted(free & set[str]().union(*(x.names() for x in selectors)))


def _assumed(integers: Collection[str]) -> Iterator[Node]:
    """Yield what Sage's assumptions say is `>= 0`, as far as it is linear in these integers."""
    for fact in assumptions():
        is_bound = isinstance(fact, Expression) and fact.operator() in (lt, le, gt, ge)
        if is_bound and set(map(str, fact.variables())) <= set(integers):
            yield from filter(None, (_nonnegative(x, integers) for x in read_inequality(fact)))


def _nonnegative(inequality: Inequality, integers: Collection[str]) -> Node | None:
    """Return a form with integer coefficients that is `>= 0` just where an inequality holds, if that is linear."""
    left, relation, right = inequality
    form = coefficients(left - right if relation[0] == ">" else right - left)
    if not form.keys() <= {ONE, *map(Symbol, integers)}:
        return None
    scale = math.lcm(*(c.denominator for c in form.values()))
    return add(c * scale * x for x, c in form.items()) - ("=" not in relation)


def is_assumed_natural(name: str) -> bool:
    """Tell whether Sage is told that a symbol is an integer `>= 0`. Asking ``bool(n >= 0)`` would need Maxima."""
    if not SR.symbol(name).is_integer():
        return False
    # A lower bound that fails at -1 leaves no negative integer.
    forms = map(linear_form, _assumed([name]))
    return any(0 < x.get(Symbol(name), 0) > x.get(ONE, 0) for x in forms) or bool(SR.symbol(name).is_positive())


def unmet_assumption(point: Mapping[str, Any]) -> str | None:
    """Return an assumption of Sage that some integers do not meet. A :class:`Domain` has only the linear bounds."""
    for fact in assumptions():
        if isinstance(fact, Expression):
            names = set(map(str, fact.variables()))
            if names <= point.keys() and not fact.subs({SR.symbol(name): point[name] for name in names}):
                return str(fact)
        elif any(str(fact) == f"{name} is {'even' if value % 2 else 'odd'}" for name, value in point.items()):
            return str(fact)
    return None


def read_domain(n: str, integers: Iterable[str], where: Any = None, first: int = 0, assumed: bool = True) -> Domain:
    """
    Return the values of the integers, with ``n >= first``, that ``where=`` and if ``assumed`` Sage's assumptions leave.

    An inequality in generic parameters alone only decides signs: with those, an identity in them holds on any part
    of their range, and one that fails does so on every open part.
    """
    others = tuple(name for name in integers if name != n)
    trees = list(_assumed([n, *others])) if assumed else []
    positive: list[Node] = []
    for left, relation, right in (x for item in as_list(where) for x in read_inequality(item, unequal=True)):
        names = left.names() | right.names()
        if relation == "!=":  # generic parameters meet it
            if not names or not names.isdisjoint([n, *others]):
                raise TelescopeError(f"{left} != {right} is not an inequality: write it with <, <=, > or >=")
            continue
        if (tree := _nonnegative((left, relation, right), [n, *others])) is not None:
            trees.append(tree)
        elif not names.isdisjoint([n, *others]):
            shown = shortened(f"{left} {relation} {right}")
            raise TelescopeError(f"{shown} cannot narrow the domain: it must be linear in the integers alone")
        else:
            excess = left - right if relation[0] == ">" else right - left
            if sign(excess, positive) == -1:
                shown = shortened(f"{left} {relation} {right}")
                raise TelescopeError(f"where= leaves no generic values with {shown}; to fix a value, substitute it")
            positive.append(excess)
    last, constraints = None, []
    for tree in trees:
        form = linear_form(tree)
        slope, constant = form.pop(Symbol(n), 0), form.pop(ONE, 0)
        if form:
            constraints.append(tree)
        elif slope > 0:
            first = max(first, math.ceil(-constant / slope))
        elif slope < 0 or constant < 0:
            end = math.floor(-constant / slope) if slope else -1
            last = end if last is None else min(last, end)
    if last is not None and last < first:
        raise TelescopeError(f"no integer {n} >= 0 meets the inequalities of where= and Sage's assumptions")
    return Domain(first, last, others, tuple(dict.fromkeys(constraints)), tuple(dict.fromkeys(positive)))
