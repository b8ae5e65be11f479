"""Decide whether a sum of factored values vanishes."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import Any, TypeAlias

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..arithmetic.rings import Irreducible, Ring
from ..arithmetic.scaled import common_scale, sum_of_products
from ..modular.points import Point

Pairs: TypeAlias = Sequence[tuple[Factored, RationalFunction]]
"""A sum of products, each of a factored and an expanded part."""

_MOST_TERMS_EXPANDED = 500_000
_POINTS = 3


def less(first: Pairs | None, second: Pairs | None) -> Pairs | None:
    """Subtract two values. ``None`` stands for one that is undefined."""
    return None if first is None or second is None else [*first, *((f, -c) for f, c in second)]


class ZeroTest:
    """
    Tests at a random point modulo a 62-bit prime, which proves a sum nonzero, and then exactly.

    Where the expansion could have more than half a million terms, three random points take its place and
    ``exact`` turns false. A nonzero sum of degree `d` passes them with a probability of about `(d/2^61)^3`.
    """

    def __init__(self, ring: Ring) -> None:
        self.ring, self.exact = ring, True
        self._points: dict[int, tuple[Point, dict[Irreducible, Any]]] = {}

    def point(self, which: int = 0) -> Point:
        if which not in self._points:
            self._points[which] = Point(self.ring), {}
        return self._points[which][0]

    def image(self, pairs: Pairs, which: int = 0) -> Any:
        """Return the sum modulo the prime of one of the points."""
        point, known = self.point(which), self._points[which][1]
        result = point.polynomial(self.ring.zero)

        def factored(f: Factored) -> Any:
            for p in f.factors.keys() - known.keys():
                known[p] = point.polynomial(p.polynomial)
            return math.prod((known[p] ** e for p, e in f.factors.items()), start=point(f.unit))

        for cofactor, run in itertools.groupby(pairs, key=lambda pair: pair[1]):
            result += point(cofactor) * sum(factored(f) for f, _ in run)
        return result

    def __call__(self, pairs: Pairs) -> bool:
        if self.image(pairs) != 0:
            return False
        if _size(pairs) <= _MOST_TERMS_EXPANDED:
            return not sum_of_products(self.ring, pairs).polynomial
        self.exact = False
        return all(self.image(pairs, which) == 0 for which in range(1, _POINTS))


def _size(pairs: Pairs) -> int:
    """Estimate the number of terms of the numerator of a sum: the box that its degrees span."""
    if not (scales := [f for f, _ in pairs if f]):
        return 1
    cofactors, common = common_scale(scales)
    return math.prod(max(f.degree(i) for f in cofactors) + 1 for i in range(len(common.ring.gens)))
