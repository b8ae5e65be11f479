"""Rational functions kept as products of irreducible polynomials."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from .protocols import as_flint
from .rational import Operand, RationalFunction
from .rings import Irreducible, Polynomial, Ring

_MOST_TERMS_REMEMBERED = 8
_LEAST_FACTORS_REMEMBERED = 30


class Factored:
    """A number ``unit`` times irreducible polynomials with nonzero integer exponents. Treat it as immutable."""

    __slots__ = ("factors", "unit")

    def __init__(self, unit: RationalFunction, factors: Mapping[Irreducible, int] | None = None) -> None:
        self.unit = unit
        self.factors = {p: e for p, e in factors.items() if e} if factors and unit else {}

    @staticmethod
    def one(ring: Ring) -> Factored:
        return Factored(RationalFunction(ring, ring.one))

    @staticmethod
    def power(p: Irreducible, exponent: int = 1) -> Factored:
        return Factored(RationalFunction(p.ring, p.ring.one), {p: exponent})

    @staticmethod
    def of(f: RationalFunction) -> Factored:
        """Factor a rational function."""
        if f.is_number():
            return Factored(f)
        result = _factor(f.ring, f.num)
        return result if f.den.is_one() else result / _factor(f.ring, f.den)

    @property
    def ring(self) -> Ring:
        return self.unit.ring

    def __mul__(self, other: Factored | Operand) -> Factored:
        if not isinstance(other, Factored):
            other = Factored.of(self.unit._coerce(other))
        if not other.factors and other.unit.num.is_one() and other.unit.den.is_one():
            return self
        factors = dict(self.factors)
        for p, e in other.factors.items():
            factors[p] = factors.get(p, 0) + e
        return Factored(self.unit * other.unit, factors)

    def __pow__(self, exponent: int) -> Factored:
        if exponent == 1:
            return self
        return Factored(self.unit**exponent, {p: e * exponent for p, e in self.factors.items()})

    def __truediv__(self, other: Factored) -> Factored:
        return self * other**-1

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Factored) and self.unit == other.unit and self.factors == other.factors

    def __hash__(self) -> int:
        return hash(frozenset(self.factors.items()))

    def __bool__(self) -> bool:
        return bool(self.unit)

    def __repr__(self) -> str:
        return " * ".join([repr(self.unit), *(f"({p})^{e}" for p, e in self.factors.items())])

    def expand(self) -> RationalFunction:
        ring, items = self.ring, self.factors.items()
        num = ring.product([p.polynomial**e for p, e in items if e > 0])
        den = ring.product([p.polynomial**-e for p, e in items if e < 0])
        # The roots of a long product will soon be asked for. A long factor may be a stand-in that is not irreducible.
        if len(items) >= _LEAST_FACTORS_REMEMBERED and all(
            len(p.polynomial) <= _MOST_TERMS_REMEMBERED for p, _ in items
        ):
            _remember(num, self.part(lambda _, e: e > 0))
            _remember(den, self.part(lambda _, e: e < 0) ** -1)
        return RationalFunction(ring, num * self.unit.num, den * self.unit.den)

    def part(self, keep: Callable[[Irreducible, int], object]) -> Factored:
        """Return the product of those powers ``p^e`` for which ``keep(p, e)`` is true, without the unit."""
        ring = self.ring
        return Factored(RationalFunction(ring, ring.one), {p: e for p, e in self.factors.items() if keep(p, e)})

    def denominator(self, index: int = 0) -> Factored:
        """Return the part of the denominator that depends on one variable."""
        return self.part(lambda p, e: e < 0 and p.degrees[index]) ** -1

    def numerator(self, index: int = 0) -> Factored:
        """Return the product with :meth:`denominator`: a polynomial in that variable."""
        return self * self.denominator(index)

    def degree(self, index: int = 0) -> int:
        """Return the degree of the numerator less that of the denominator."""
        return sum(p.degrees[index] * e for p, e in self.factors.items())

    def variables(self) -> set[int]:
        return {i for p in self.factors for i, d in enumerate(p.degrees) if d}

    def project(self, target: Ring, indices: Mapping[int, int]) -> Factored:
        """Rename the variables that occur, one to one, into a ring with the same constants."""
        unit, factors = self.unit.project(target, indices), {}
        for p, e in self.factors.items():
            moved = self.ring.project(p.polynomial, target, indices)
            # In another order of the variables another term may lead, so the factor is normalised again.
            scale = target.unit(moved)
            factors[target.irreducible(moved / scale)] = e
            unit *= RationalFunction(target, scale) ** e
        return Factored(unit, factors)


def common_part(fs: Sequence[Factored]) -> Factored:
    """Return the product of each factor to the least power that it has in any of ``fs``."""
    exponents: dict[Irreducible, list[int]] = {}
    for f in fs:
        for p, e in f.factors.items():
            exponents.setdefault(p, []).append(e)
    # Where a factor is absent, its exponent is 0.
    least = {p: min(found if len(found) == len(fs) else [0, *found]) for p, found in exponents.items()}
    return Factored(RationalFunction.one(fs[0].ring), least)


def _outer(ring: Ring, p: Polynomial) -> Polynomial:
    """Return the term by which a polynomial is divided before it is remembered."""
    return ring.unit(p) * as_flint(p).term_content() if ring.is_rational else ring.unit(p)


def _remember(p: Polynomial, factored: Factored) -> None:
    ring = factored.ring
    outer = _outer(ring, p)
    ring.last_factorizations.append((p / outer, factored / Factored.of(RationalFunction(ring, outer))))


def _recalled(ring: Ring, p: Polynomial) -> Factored | None:
    """Return the factors of ``p`` if it is a term times a polynomial that is remembered."""
    for known, factored in ring.last_factorizations:
        if len(known) == len(p) and known * (outer := _outer(ring, p)) == p:
            assert isinstance(factored, Factored)
            return factored * Factored.of(RationalFunction(ring, outer))
    return None


def _factor(ring: Ring, p: Polynomial) -> Factored:
    # Small polynomials come up again and again. A large one does only soon after, and its text would be dear.
    key = str(p) if len(p) <= _MOST_TERMS_REMEMBERED else ""
    if isinstance(known := ring.factorizations.get(key) if key else _recalled(ring, p), Factored):
        return known
    unit, factors = ring.factor(p)
    number = RationalFunction(ring, ring.context.constant(unit))
    result = Factored(number, {ring.irreducible(f): int(e) for f, e in factors})
    if key:
        ring.factorizations[key] = result
    else:
        _remember(p, result)
    return result
