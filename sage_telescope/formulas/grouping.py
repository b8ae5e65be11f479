"""
Choose few symbols whose quotients have, orbit by orbit, the factors of a given kernel.

A factor `n + a` of the kernel is the quotient of ``pochhammer(a, n)``, and so is any shift of it, up to a rational
function. So only the *growth* of a kernel counts: the sum of its exponents along each orbit. One symbol for each orbit
would do, but by the multiplication formula one symbol can serve several: ``pochhammer(2*a, 2*n)`` serves those of
`n + a` and `n + a + 1/2`. The choice is a heuristic. Whatever it leaves in the kernel is still written correctly.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..arithmetic.rings import Irreducible
from ..difference.automorphism import Automorphism, logarithm
from ..sequences.reading import FramedSpace
from ..terms.products import Gamma
from .symbols import Rising, quotient

Growths = Mapping[Irreducible, int]
"""The sum of the exponents along each orbit, by its origin."""

_LARGEST_STEP = 24
"""The multiplication formulas are tried up to this order."""

_LARGEST_FACTORIAL = 240
"""Factorials are tried up to this multiple of `n`."""

_CHOSEN = WeakKeyDictionary[FramedSpace, dict[Factored, list[Rising]]]()
"""The symbols of each kernel: the residue classes of a sequence mostly share one."""


class _Root(NamedTuple):
    """Stands for `x + a`, where the ``degree`` is 1. In the `q`-case it stands for `1 - a*x^degree`."""

    degree: int
    a: RationalFunction


def risings_for(space: FramedSpace, kernel: Factored) -> list[Rising]:
    """Return symbols, each 1 at `n = 0`, for all normal factors of a kernel whose roots need no radicals."""
    known = _CHOSEN.setdefault(space, {})
    if kernel not in known:
        merged = Counter[Rising]()
        for sigma in space.shifts:
            for x in _Grouping(space, sigma).risings(kernel):
                merged[replace(x, exponent=1)] += x.exponent
        known[kernel] = [replace(x, exponent=e) for x, e in merged.items() if e]
    return list(known[kernel])


class _Grouping:
    def __init__(self, space: FramedSpace, sigma: Automorphism) -> None:
        self.space, self.sigma = space, sigma
        self._symbol_growths: dict[Rising, Growths] = {}
        self._roots: dict[Irreducible, _Root | None] = {}

    def risings(self, kernel: Factored) -> list[Rising]:
        growths = self._growths(kernel)
        if not self.sigma.is_q_shift and (factorials := self._factorials(growths)) is not None:
            return factorials
        chosen = []
        while (symbol := self._best_symbol(growths)) is not None:
            chosen.append(symbol)
            growths = self._without(growths, symbol)
        # Each orbit that is left gets its own symbol. That of 1 - a*x^d brings in the other factors of this
        # binomial, whose own binomials have a lower degree: so the highest degree goes first, and the loop ends.
        while degrees := {p: root.degree for p in growths if (root := self._root(p))}:
            p = max(degrees, key=degrees.__getitem__)
            *_, plainest = self._symbols(p, 1)
            chosen.append(replace(plainest, exponent=growths[p]))
            growths = self._without(growths, chosen[-1])
        return chosen

    def _growths(self, f: Factored) -> Growths:
        return {p: e for p, exponents in self.sigma.orbits(f).items() if (e := sum(exponents.values()))}

    def _without(self, growths: Growths, symbol: Rising) -> Growths:
        """Return the growths that are left once a symbol, with its exponent, is taken out."""
        single = replace(symbol, exponent=1)
        if single not in self._symbol_growths:
            self._symbol_growths[single] = self._growths(quotient(self.space, single))
        own = self._symbol_growths[single]
        left = {p: growths.get(p, 0) - symbol.exponent * own.get(p, 0) for p in {**growths, **own}}
        return {p: e for p, e in left.items() if e}

    def _factorials(self, growths: Growths) -> list[Rising] | None:
        """Write everything as factorials, if that can be done."""
        # (d*n)! has the orbits of all n + j/d. No smaller factorial has those with the denominator d,
        # so the largest denominator fixes one factorial and its exponent. It must clear all of them at once.
        chosen: dict[int, Rising] = {}
        while growths:
            denominators = {}
            for p in growths:
                root = self._root(p)
                if root is None or (value := root.a.rational()) is None:
                    return None
                denominators[p] = value.denominator
            p = max(denominators, key=denominators.__getitem__)
            if (d := denominators[p]) > _LARGEST_FACTORIAL or d in chosen:
                return None
            chosen[d] = Rising.of(Gamma(self.sigma.at(1)), d, growths[p])
            growths = self._without(growths, chosen[d])
        return list(chosen.values())

    def _best_symbol(self, growths: Growths) -> Rising | None:
        """Return the symbol that saves most, if it saves more than the one symbol that it costs."""
        best, least = None, self._cost(growths) - 1.01
        most_orbits = len(growths) + least  # an orbit that a symbol brings in weighs about 1 or more
        for p, e in growths.items():
            for times in sorted(self._multiples(p, growths)):
                for single in self._symbols(p, times):
                    symbol = replace(single, exponent=e)
                    left = self._without(growths, symbol)
                    # Weighing new orbits is dear, and a symbol that brings in many cannot win.
                    if len(left) <= most_orbits and (cost := self._cost(left)) < least:
                        best, least = symbol, cost
        return best

    def _cost(self, growths: Growths) -> float:
        """Estimate how many symbols the orbits need if each gets its own. Smaller exponents break ties."""
        return sum(self._weight(p) * (1 + abs(e) / 1000) for p, e in growths.items())

    def _weight(self, p: Irreducible) -> float:
        root = self._root(p)
        if root is None:
            return 0  # it needs radicals whatever is chosen
        if root.degree > p.degrees[self.sigma.index]:
            return 4  # its symbol has other factors, which further symbols must cancel
        return 1 if self.sigma.root_position(p) is None else 0.9  # a factorial is a little shorter

    def _multiples(self, p: Irreducible, growths: Growths) -> set[int]:
        """Return the orders of the multiplication formulas that can join ``p`` with other orbits."""
        if (root := self._root(p)) is None:
            return set()
        others = [other for r in growths if r is not p and (other := self._root(r))]
        if not self.sigma.is_q_shift:
            # The formula of order d joins arguments that differ by multiples of 1/d.
            gaps = [gap for other in others if (gap := (other.a - root.a).rational()) is not None]
            return {gap.denominator for gap in gaps if gap.denominator <= _LARGEST_STEP}
        # It joins zeros that differ by roots of unity and roots of q. Their number bounds its degree.
        base = self.sigma.q.variables()
        related = [x.degree for x in others if (x.a**root.degree / root.a**x.degree).variables() <= base]
        degree = min(_LARGEST_STEP, root.degree + sum(related))
        return {1, *range(1, degree // root.degree + 1)}

    def _symbols(self, p: Irreducible, times: int) -> Iterator[Rising]:
        """Yield the symbols whose quotient has a factor in the orbit of ``p``, and ``times`` its least degree."""
        if (root := self._root(p)) is None:
            return
        if not self.sigma.is_q_shift:
            yield Rising.of(Gamma(_first_positive(root.a * times)), times)
            return
        # The quotient of (z; q^step)_(slope*n) has the factor 1 - z*x^degree whenever step*slope is the degree.
        q, z, degree = self.sigma.q, root.a**times, root.degree * times
        level = logarithm(z, q)
        for step in (d for d in range(1, degree + 1) if degree % d == 0):
            # A power of q is moved to q, ..., q^step, where no factor of the symbol vanishes.
            start = z if level is None else q ** ((level - 1) % step + 1)
            yield Rising.of(Gamma(start, q**step), degree // step)

    def _root(self, p: Irreducible) -> _Root | None:
        """Return the `x + a` of which ``p`` is a multiple; in the `q`-case, the least `1 - a*x^d` that it divides."""
        if p not in self._roots:
            *lower, leading = RationalFunction.of(p).coefficients(self.sigma.index)
            monic = [c / leading for c in lower]
            if self.sigma.is_q_shift:
                self._roots[p] = _least_binomial(monic, max(_LARGEST_STEP, len(monic)))
            else:
                self._roots[p] = _Root(1, monic[0]) if len(monic) == 1 else None
        return self._roots[p]


def _least_binomial(lower: list[RationalFunction], largest: int) -> _Root | None:
    """Return the least `1 - a*x^d` that a monic polynomial divides, given its ``lower`` coefficients."""
    # It divides x^d - c just if the remainder of x^d is the constant c. Each round multiplies the remainder by x.
    zero, one = RationalFunction.zero(lower[0].ring), RationalFunction.one(lower[0].ring)
    remainder = [one] + [zero] * (len(lower) - 1)
    for d in range(1, largest + 1):
        overflow, shifted = remainder[-1], [zero, *remainder[:-1]]
        remainder = [c - overflow * a for c, a in zip(shifted, lower, strict=True)]
        if not any(remainder[1:]):
            return _Root(d, ~remainder[0])
    return None


def _first_positive(a: RationalFunction) -> RationalFunction:
    """Return ``a``, or for a rational number the one in `(0, 1]` that differs from it by an integer."""
    value = a.rational()
    return a if value is None else a - math.ceil(value) + 1
