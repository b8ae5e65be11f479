"""Choose few symbols whose quotients have, orbit by orbit, the factors of a given kernel."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..arithmetic.rings import Irreducible
from ..difference.automorphism import Automorphism, QShift, logarithm
from ..sequences.reading import FramedSpace
from ..terms.products import Gamma
from .symbols import Rising, quotient

Growths = Mapping[Irreducible, int]
"""The sum of the exponents along each orbit, by its origin."""

_LARGEST_STEP = 24
"""The multiplication formulas are tried up to this order."""


def risings_for(space: FramedSpace, kernel: Factored) -> list[Rising]:
    """Return symbols, each 1 at `n = 0`, for all normal factors of a kernel whose roots need no radicals."""
    merged = Counter[Rising]()
    for sigma in space.shifts:
        for x in _Grouping(space, sigma).risings(kernel):
            merged[replace(x, exponent=1)] += x.exponent
    return [replace(x, exponent=e) for x, e in merged.items() if e]


def _added(first: Growths, second: Growths, times: int) -> dict[Irreducible, int]:
    return {p: e for p in {**first, **second} if (e := first.get(p, 0) + times * second.get(p, 0))}


class _Grouping:
    def __init__(self, space: FramedSpace, sigma: Automorphism) -> None:
        self.space, self.sigma = space, sigma
        self._known: dict[Rising, Growths] = {}
        self._powers: dict[Irreducible, tuple[int, RationalFunction] | None] = {}

    def _growths(self, f: Factored) -> Growths:
        return {p: e for p, exponents in self.sigma.orbits(f).items() if (e := sum(exponents.values()))}

    def _of(self, symbol: Rising) -> Growths:
        if symbol not in self._known:
            self._known[symbol] = self._growths(quotient(self.space, symbol))
        return self._known[symbol]

    def _root(self, p: Irreducible) -> tuple[int, RationalFunction] | None:
        """Return `(1, a)` if ``p`` is a multiple of `x + a`; in the `q`-case, the least `1 - a*x^d` that it divides."""
        if p not in self._powers:
            *lower, leading = RationalFunction(p.ring, p.polynomial).coefficients(self.sigma.index)
            self._powers[p] = (1, lower[0] / leading) if len(lower) == 1 else None
            if isinstance(self.sigma, QShift):
                self._powers[p], rest = None, [leading**0] + [leading * 0] * (len(lower) - 1)
                for d in range(1, max(_LARGEST_STEP, len(lower)) + 1 if len(p.polynomial) > 2 else len(lower) + 1):
                    rest = [b - rest[-1] * a / leading for a, b in zip(lower, [leading * 0, *rest[:-1]], strict=True)]
                    if not any(rest[1:]):
                        self._powers[p] = d, ~rest[0]
                        break
        return self._powers[p]

    def _symbols(self, p: Irreducible, times: int) -> Iterator[Rising]:
        """Yield the symbols whose quotient has a factor in the orbit of ``p``, and ``times`` its least degree."""
        if (root := self._root(p)) is None:
            return
        degree, a = root
        if not isinstance(self.sigma, QShift):
            yield Rising.of(Gamma(a**0 if (a * times).integer() is not None else _near(a * times)), times)
            return
        q, z, degree = self.sigma.q, a**times, degree * times
        level = logarithm(z, q)
        for step in (d for d in range(1, degree + 1) if degree % d == 0):
            yield Rising.of(Gamma(z if level is None else q ** ((level - 1) % step + 1), q**step), degree // step)

    def _multiples(self, p: Irreducible, growths: Growths) -> set[int]:
        """Return the orders of the multiplication formulas that can join ``p`` with other orbits."""
        if (root := self._root(p)) is None:
            return set()
        others = [other for r in growths if r is not p and (other := self._root(r))]
        if not isinstance(self.sigma, QShift):
            gaps = [gap for _, a in others if (gap := (a - root[1]).rational()) is not None]
            return {gap.denominator for gap in gaps if gap.denominator <= _LARGEST_STEP}
        free = self.sigma.q.variables()
        near = [d for d, a in others if (a ** root[0] / root[1] ** d).variables() <= free]
        return set(range(1, min(_LARGEST_STEP, sum(near) + root[0]) // root[0] + 1)) | {1}

    def _cost(self, growths: Growths) -> float:
        def weight(p: Irreducible) -> float:
            root = self._root(p)
            if root is None or root[0] > p.degrees[self.sigma.index]:
                return 4 if root else 0
            return 0.9 if self.sigma.root_position(p) is not None else 1

        return sum(weight(p) * (1 + abs(e) / 1000) for p, e in growths.items())

    def risings(self, kernel: Factored) -> list[Rising]:
        chosen, growths = self._factorials(self._growths(kernel))
        while True:
            best, least = None, self._cost(growths) - 1.01
            for p, e in growths.items():
                for symbol in (x for times in sorted(self._multiples(p, growths)) for x in self._symbols(p, times)):
                    if (cost := self._cost(_added(growths, self._of(symbol), -e))) < least:
                        best, least = (symbol, e), cost
            if best is None:
                break
            chosen.append(replace(best[0], exponent=best[1]))
            growths = _added(growths, self._of(best[0]), -best[1])
        while roots := {p: root[0] for p in growths if (root := self._root(p))}:
            p = max(roots, key=roots.__getitem__)
            *_, symbol = self._symbols(p, 1)
            chosen.append(replace(symbol, exponent=growths[p]))
            growths = _added(growths, self._of(symbol), -growths[p])
        return chosen

    def _factorials(self, growths: Growths) -> tuple[list[Rising], Growths]:
        """Write everything as factorials, if that can be done."""
        chosen, rest = list[Rising](), growths
        while rest and not isinstance(self.sigma, QShift):
            values = {p: (root := self._root(p)) and root[1].rational() for p in rest}
            orders = {p: x.denominator for p, x in values.items() if isinstance(x, Fraction)}
            p = max(rest, key=lambda p: orders.get(p, math.inf))
            if p not in orders or orders[p] > 10 * _LARGEST_STEP or orders[p] in [x.parts[0].slope for x in chosen]:
                return [], growths
            symbol = Rising.of(Gamma(self.sigma.at(1)), orders[p])
            chosen.append(replace(symbol, exponent=rest[p]))
            rest = _added(rest, self._of(symbol), -rest[p])
        return chosen, rest


def _near(a: RationalFunction) -> RationalFunction:
    """Return ``a``, or for a number the one between 0 and 1 that differs from it by an integer."""
    value = a.rational()
    return a if value is None else a - math.floor(value)
