"""Hypergeometric and basic hypergeometric series as sums, under the names that other systems give them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from ..errors import TelescopeError
from . import functions as fn
from .nodes import INFINITY, MINUS_ONE, ONE, ZERO, Node, Sum, Symbol, call, fresh_name, multiply
from .spellings import check_growth

Argument: TypeAlias = Node | list[Node]
"""An argument of a series: a term, or a list of parameters."""


def series_term(upper: Sequence[Node], lower: Sequence[Node], z: Node, k: Symbol) -> Node:
    """Return the term of index ``k`` of a series `pFq`."""
    above, below = ([call(fn.POCHHAMMER, a, k) for a in side] for side in (upper, lower))
    return _quotient([*above, _power(z, k)], [*below, call(fn.FACTORIAL, k)])


def q_series_term(upper: Sequence[Node], lower: Sequence[Node], q: Node, z: Node, k: Symbol) -> Node:
    """Return the term of index ``k`` of a basic series, as Gasper and Rahman define it."""
    above, below = ([call(fn.QPOCHHAMMER, a, q, k) for a in side] for side in (upper, lower))
    excess = 1 + len(lower) - len(upper)
    sign = MINUS_ONE**k if excess % 2 else ONE
    gaussian = q ** (excess * k * (k - 1) / 2) if excess else ONE
    return _quotient([*above, _power(z, k), sign, gaussian], [*below, call(fn.QPOCHHAMMER, q, q, k)])


def _power(z: Node, k: Symbol) -> Node:
    return ONE if z == ONE else z**k


def _quotient(above: list[Node], below: list[Node]) -> Node:
    return multiply([*above, *(factor**-1 for factor in below)])


class _Series(NamedTuple):
    """``usage`` has the lists in brackets, and ``term`` takes those arguments and then the index."""

    usage: str
    term: Callable[..., Node]

    @property
    def lists(self) -> list[bool]:
        """Which of the arguments are lists."""
        return [name.startswith("[") for name in self.usage.split(", ")]


_TABLE = {
    "hypergeometric hypergeom hyper HypergeometricPFQ": _Series("[upper], [lower], z", series_term),
    "Hypergeometric2F1 hyp2f1": _Series("a, b, c, z", lambda a, b, c, z, k: series_term([a, b], [c], z, k)),
    "Hypergeometric1F1 hyp1f1 hypergeometric_M KummerM": _Series(
        "a, b, z", lambda a, b, z, k: series_term([a], [b], z, k)
    ),
    "Hypergeometric0F1 hyp0f1": _Series("b, z", lambda b, z, k: series_term([], [b], z, k)),
    "QHypergeometricPFQ qhyper": _Series("[upper], [lower], q, z", q_series_term),
}
SERIES = {name: series for names, series in _TABLE.items() for name in names.split()}


def series(name: str, arguments: Sequence[Argument], variables: Sequence[str]) -> Sum:
    """Return the series called ``name`` as a sum from 0 to infinity, even if it terminates."""
    entry = SERIES[name]
    if [isinstance(x, list) for x in arguments] != entry.lists:
        raise TelescopeError(f"the series {name} has the wrong arguments: write {name}({entry.usage})")
    nodes = [node for x in arguments for node in (x if isinstance(x, list) else [x])]
    index = fresh_name("k", set(variables).union(*(node.names() for node in nodes)))
    term = entry.term(*arguments, Symbol(index))
    check_growth(term, name)
    return Sum(term, index, ZERO, INFINITY)
