"""Large polynomials times small factored scales: arithmetic on them needs no greatest common divisors."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from flint import nmod_poly

from .balanced import balanced
from .factored import Factored, common_part
from .protocols import as_flint
from .rational import RationalFunction, common_denominator, primitive_part
from .rings import Irreducible, Polynomial, Ring

_LARGE = 1000
_PRIME = 2**61 - 1
_DEAR_TO_FACTOR = 150
_MANY_HINTS = 200


def common_scale(scales: Sequence[Factored]) -> tuple[list[Factored], Factored]:
    """Write nonzero ``scales`` as coprime polynomials, still factored, times one scale."""
    ring = scales[0].ring
    lowest = common_part(scales).factors
    units, unit = primitive_part([scale.unit for scale in scales])
    cofactors = []
    for u, scale in zip(units, scales, strict=True):
        lowered = {p: scale.factors.get(p, 0) - e for p, e in lowest.items()}
        cofactors.append(Factored(RationalFunction(ring, u), scale.factors | lowered))
    return cofactors, Factored(unit, lowest)


def times(p: Polynomial, cofactor: Factored) -> Polynomial:
    """Multiply by a factored polynomial."""
    other = cofactor.expand().num
    return p if other.is_one() else p * other


class Scaled(NamedTuple):
    """The rational function ``polynomial * scale``, not in lowest terms. The scale is never zero."""

    polynomial: Polynomial
    scale: Factored

    @staticmethod
    def all_of(functions: Iterable[RationalFunction]) -> Iterator[Scaled]:
        """Factor the denominators of some functions, each of which is likely to resemble the one before."""
        below = None
        for f in functions:
            below = factor_with_hints(f.ring, f.den, below.factors if below else ())
            yield Scaled(f.num, below**-1)

    def multiply(self, polynomial: Polynomial | None = None, scale: Factored | None = None) -> Scaled:
        return Scaled(
            self.polynomial if polynomial is None else self.polynomial * polynomial,
            self.scale if scale is None else self.scale * scale,
        )

    def cancelled(self) -> Scaled:
        """Return the same function in lowest terms, by trial division."""
        p, ring, factors = self.polynomial, self.scale.ring, dict(self.scale.factors)
        if p.is_zero():
            return Scaled(p, Factored.one(ring))
        for factor in _possible_divisors(ring, p, [f for f, e in factors.items() if e < 0]):
            while factors[factor] < 0 and (quotient := ring.exact_quotient(p, factor.polynomial)) is not None:
                p = quotient
                factors[factor] += 1
        unit = self.scale.unit
        common = p.gcd(unit.den)
        return Scaled(p / common, Factored(RationalFunction(ring, unit.num, unit.den / common), factors))

    def expand(self) -> RationalFunction:
        """Multiply out a function that is in lowest terms."""
        scale = self.scale.expand()
        return RationalFunction(scale.ring, self.polynomial * scale.num, scale.den)


def _possible_divisors(ring: Ring, p: Polynomial, factors: list[Irreducible]) -> list[Irreducible]:
    """Drop some of the factors that do not divide a large ``p``: those that fail when the other variables are fixed."""
    if len(factors) < 2 or len(p) * len(factors) < _LARGE or not ring.is_rational:
        return factors
    # A divisor still divides on a line, where dividing is cheap. Any line will do: the rest are tried in full.
    index = max(range(len(ring.gens)), key=lambda i: sum(f.degrees[i] > 0 for f in factors))
    line, restricted = on_line(p, index), ((f, on_line(f.polynomial, index)) for f in factors)
    return [f for f, divisor in restricted if not divisor or not line % divisor]


def on_line(p: Polynomial, index: int) -> nmod_poly:
    """Return an integer polynomial modulo a fixed prime, with small integers for all variables but one."""
    degrees = p.degrees()
    values: dict[str | int, int] = {i: 3 + 2 * i for i, d in enumerate(degrees) if d > 0 and i != index}
    coefficients = [0] * (int(degrees[index]) + 1)
    for exponents, c in (as_flint(p).subs(values) if values else p).terms():
        coefficients[exponents[index]] = int(c % _PRIME)
    return nmod_poly(coefficients, _PRIME)


def scaled_sum(ring: Ring, summands: Iterable[Scaled]) -> Scaled:
    """Add in a balanced tree, so neighbours should have similar scales."""
    nonzero = [x for x in summands if x.polynomial]
    return balanced(_add, nonzero) if nonzero else Scaled(ring.zero, Factored.one(ring))


def sum_of_products(ring: Ring, pairs: Iterable[tuple[Factored, RationalFunction]]) -> Scaled:
    """Add products of a factored and an expanded part. What they share stays factored."""
    # Neighbours with the same expanded part are added first, so that it is multiplied in only once.
    runs = itertools.groupby(((f, c) for f, c in pairs if f and c), key=lambda pair: pair[1])
    sums = [(c, scaled_sum(ring, (Scaled(ring.one, f) for f, _ in run))) for c, run in runs]
    cofactors = Scaled.all_of(c for c, _ in sums)
    return scaled_sum(ring, (x.multiply(*c) for (_, x), c in zip(sums, cofactors, strict=True)))


def expanded_sum(ring: Ring, pairs: Iterable[tuple[Factored, RationalFunction]]) -> RationalFunction:
    return sum_of_products(ring, pairs).cancelled().expand()


def _add(first: Scaled, second: Scaled) -> Scaled:
    (a, b), scale = common_scale([first.scale, second.scale])
    return Scaled(times(first.polynomial, a) + times(second.polynomial, b), scale)


class ScaledVector(NamedTuple):
    """A vector of rational functions as its nonzero polynomial ``entries``, by any keys, times one ``scale``."""

    entries: dict[Any, Polynomial]
    scale: Factored

    @staticmethod
    def of(ring: Ring, vector: Mapping[Any, RationalFunction], hints: Iterable[Irreducible] = ()) -> ScaledVector:
        """Put a vector over its common denominator. The ``hints`` are read only if that is dear to factor."""
        if not vector:
            return ScaledVector({}, Factored.one(ring))
        numerators, den = common_denominator(list(vector.values()))
        scale = factor_with_hints(ring, den, hints if len(den) > _DEAR_TO_FACTOR else ()) ** -1
        return ScaledVector(dict(zip(vector, numerators, strict=True)), scale).primitive()

    @staticmethod
    def combination(terms: Sequence[tuple[Polynomial, ScaledVector]]) -> ScaledVector:
        """Return the sum of one or more multiples of vectors. Its content stays in the entries."""
        # Over the common scale of its terms, the sum is one of polynomials.
        cofactors, scale = common_scale([term.scale for _, term in terms])
        sums: dict[Any, Polynomial] = {}
        for (weight, term), cofactor in zip(terms, cofactors, strict=True):
            weight = times(weight, cofactor)
            for key, entry in term.entries.items():
                sums[key] = sums[key] + entry * weight if key in sums else entry * weight
        return ScaledVector({key: p for key, p in sums.items() if p}, scale)

    def size(self) -> int:
        """Count the terms of the entries."""
        return sum(map(len, self.entries.values()))

    def primitive(self) -> ScaledVector:
        """Move the content of the entries to the scale. Of large entries, only the likely factors are tried."""
        ring = self.scale.ring
        if ring.is_rational and max(map(len, self.entries.values()), default=0) > _LARGE:
            return self._without_likely_factors()
        content = ring.content(list(self.entries.values()))
        if content.is_one() or content.is_zero():
            return self
        entries = {key: p / content for key, p in self.entries.items()}
        return ScaledVector(entries, self.scale * factor_with_hints(ring, content, self.scale.factors))

    def _without_likely_factors(self) -> ScaledVector:
        """
        Take out the common monomial, and the factors of the denominator of the scale that divide all entries.

        A gcd of large entries would be dear. A factor that is missed leaves the vector right, only larger.
        """
        ring = self.scale.ring
        keys = sorted(self.entries, key=lambda key: len(self.entries[key]))  # A division fails soonest on the smallest.
        monomial = ring.content([as_flint(self.entries[key]).term_content() for key in keys])
        entries = [self.entries[key] / monomial for key in keys]
        found: dict[Irreducible, int] = {}
        for factor, e in self.scale.factors.items():
            if e < 0 and len(factor.polynomial) > 1:
                while divided := _divide_all(ring, entries, factor):
                    entries, found[factor] = divided, found.get(factor, 0) + 1
        scale = self.scale * Factored.of(RationalFunction(ring, monomial)) * Factored(RationalFunction.one(ring), found)
        return ScaledVector(dict(zip(keys, entries, strict=True)), scale)


def _divide_all(ring: Ring, polynomials: Iterable[Polynomial], factor: Irreducible) -> list[Polynomial] | None:
    quotients = []
    for p in polynomials:
        if (quotient := ring.exact_quotient(p, factor.polynomial)) is None:
            return None
        quotients.append(quotient)
    return quotients


def factor_with_hints(ring: Ring, p: Polynomial, hints: Iterable[Irreducible]) -> Factored:
    """Factor a nonzero polynomial, trying likely factors first."""
    found: dict[Irreducible, int] = {}
    hints = list(dict.fromkeys(hints)) if len(p) > 1 else []
    if min(len(hints), len(p)) >= _MANY_HINTS and ring.is_rational:
        # one division by their product costs less than as many by each
        hints = _possible_divisors(ring, p, [hint for hint in hints if len(hint.polynomial) > 1])
        if (quotient := ring.exact_quotient(p, ring.product([hint.polynomial for hint in hints]))) is not None:
            p, found = quotient, dict.fromkeys(hints, 1)
    for hint in hints:
        while len(hint.polynomial) > 1 and (quotient := ring.exact_quotient(p, hint.polynomial)) is not None:
            p, found[hint] = quotient, found.get(hint, 0) + 1
    return Factored.of(RationalFunction(ring, p)) * Factored(RationalFunction.one(ring), found)


def primitive_products(polynomials: Sequence[Polynomial], scales: Sequence[Factored]) -> list[Polynomial]:
    """Return the primitive multiple of the products of coprime ``polynomials`` with ``scales``, the last normalised."""
    ring, present = scales[0].ring, [i for i, p in enumerate(polynomials) if p]
    result = [polynomials[i] for i in present]
    cofactors, _ = common_scale([scales[i] for i in present])
    # The polynomials are coprime, so a factor of all products occurs in some cofactor. It divides them all if it
    # divides the polynomials beside the cofactors that lack it. So trial divisions find the content.
    candidates = {p: None for cofactor in cofactors for p in cofactor.factors if len(p.polynomial) > 1}
    for factor in candidates:
        while True:
            lacking = [i for i, cofactor in enumerate(cofactors) if factor not in cofactor.factors]
            if (divided := _divide_all(ring, (result[i] for i in lacking), factor)) is None:
                break
            quotients = dict(zip(lacking, divided, strict=True))
            result = [quotients.get(i, p) for i, p in enumerate(result)]
            cofactors = [c if i in quotients else c / Factored.power(factor) for i, c in enumerate(cofactors)]
    result = [times(p, cofactor) for p, cofactor in zip(result, cofactors, strict=True)]
    # What remains of the content is a number times a monomial. A gcd that starts from one of those is cheap.
    monomial = ring.product([times(c.unit.num, c.part(lambda p, _: len(p.polynomial) == 1)) for c in cofactors])
    content = ring.content([monomial, *result]) * ring.unit(result[-1])
    products = dict(zip(present, result if content.is_one() else [p / content for p in result], strict=True))
    return [products.get(i, ring.zero) for i in range(len(polynomials))]
