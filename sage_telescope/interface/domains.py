"""Which symbols of a question are integers, and which of their values it is about."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from operator import ge, gt, le, lt
from typing import Any, NamedTuple

from sage.structure.element import Expression
from sage.symbolic.assumptions import assumptions
from sage.symbolic.ring import SR

from ..errors import TelescopeError, shortened
from ..syntax.from_sage import read_inequality, variable_name
from ..syntax.nodes import ONE, Node, Sum, Symbol, linear_form

Inequality = tuple[Node, str, Node]


class Domain(NamedTuple):
    """
    The values ``first <= n <= last`` of the variable; ``last`` is ``None`` where there is no end.

    The ``others`` are further symbols that are said to be integers `>= 0`. The work takes them as generic.
    """

    first: int = 0
    last: int | None = None
    others: tuple[str, ...] = ()

    def inequalities(self, n: str) -> list[str]:
        return [f"{n} >= {self.first}", *([f"{n} <= {self.last}"] if self.last is not None else ())]


def as_list(value: Any) -> list[Any]:
    """Return what was given for a keyword that takes one thing or several."""
    return [] if value is None else list(value) if isinstance(value, list | tuple | set | frozenset) else [value]


def named_integers(integers: Any) -> list[str]:
    """Return the names that were given as ``integers=``: a symbol, a list of them, or a string such as ``'m, n'``."""
    pieces = (x.replace(",", " ").split() if isinstance(x, str) else [x] for x in as_list(integers))
    return [variable_name(x) for piece in pieces for x in piece]


def integer_symbols(nodes: Sequence[Node], integers: Any = None) -> list[str]:
    """Return the symbols of some trees that stand for integers: those in a bound, then those that are said to."""
    sums = [x for node in nodes for x in node.walk() if isinstance(x, Sum)]
    free = set[str]().union(*(node.names() for node in nodes))
    in_bounds = sorted(free & set[str]().union(*(x.lo.names() | x.hi.names() for x in sums)))
    assumed = [name for name in sorted(free) if SR.symbol(name).is_integer()]
    return list(dict.fromkeys([*in_bounds, *(name for name in named_integers(integers) if name in free), *assumed]))


def _assumed_inequalities(n: str) -> Iterator[Inequality]:
    for fact in assumptions():
        is_bound = isinstance(fact, Expression) and fact.operator() in (lt, le, gt, ge)
        if is_bound and list(map(str, fact.variables())) == [n]:
            yield from (x for x in read_inequality(fact) if _linear(x, n) is not None)


def _linear(inequality: Inequality, n: str) -> tuple[Any, Any] | None:
    """Return the slope and the constant of the side that is said to be the greater less the other."""
    left, relation, right = inequality
    form = linear_form(left - right if relation[0] == ">" else right - left)
    slope, constant = form.pop(Symbol(n), 0), form.pop(ONE, 0)
    return None if form else (slope, constant)


def is_assumed_natural(name: str) -> bool:
    """Tell whether Sage is told that a symbol is an integer `>= 0`. Asking ``bool(n >= 0)`` would need Maxima."""
    if not SR.symbol(name).is_integer():
        return False
    for inequality in _assumed_inequalities(name):
        slope, constant = _linear(inequality, name) or (0, 0)
        # A lower bound that fails at -1 leaves no negative integer.
        if slope > 0 and (constant < slope or (constant == slope and "=" not in inequality[1])):
            return True
    return bool(SR.symbol(name).is_positive())


def read_domain(n: str, integers: Iterable[str], where: Any = None, first: int = 0, assumed: bool = True) -> Domain:
    """
    Return the values of ``n`` from ``first`` on that ``where=`` leaves, and if ``assumed`` Sage's assumptions.

    An inequality in generic parameters alone narrows nothing: an identity in them holds on any part of their range,
    and one that fails does so on every open part.
    """
    others, last = tuple(name for name in integers if name != n), None
    given = [inequality for item in as_list(where) for inequality in read_inequality(item)]
    for inequality in (*given, *(_assumed_inequalities(n) if assumed else ())):
        left, relation, right = inequality
        if (left.names() | right.names()).isdisjoint([n, *others]):
            continue
        if (line := _linear(inequality, n)) is None:
            shown = shortened(f"{left} {relation} {right}")
            raise TelescopeError(f"{shown} cannot narrow the domain: only bounds on {n} alone, such as {n} >= 2, can")
        slope, constant = line
        is_strict = "=" not in relation
        if slope > 0:
            first = max(first, math.floor(-constant / slope) + 1 if is_strict else math.ceil(-constant / slope))
        elif slope < 0:
            end = math.ceil(-constant / slope) - 1 if is_strict else math.floor(-constant / slope)
            last = end if last is None else min(last, end)
        elif constant < 0 or (is_strict and not constant):
            last = -1
    if last is not None and last < first:
        raise TelescopeError(f"no integer {n} >= 0 meets the inequalities of where= and Sage's assumptions")
    return Domain(first, last, others)
