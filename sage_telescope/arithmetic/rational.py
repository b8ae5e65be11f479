"""Rational functions in lowest terms."""

from __future__ import annotations

import math
import numbers
import operator
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias, cast

from .balanced import balanced
from .protocols import SageElement
from .rings import Irreducible, Polynomial, Ring, compose_into

Operand: TypeAlias = "RationalFunction | int | Fraction"


class RationalFunction:
    """
    An element of the fraction field of a :class:`Ring`. It is immutable and hashable.

    Invariant: ``num`` and ``den`` are coprime and ``den`` is normalised. The constructor trusts
    this; :meth:`quotient` establishes it. One whose denominator is free of the main variable `y`
    serves as a polynomial in `y` over the field of the other variables (:mod:`.univariate`).
    """

    __slots__ = ("den", "num", "ring")

    def __init__(self, ring: Ring, num: Polynomial, den: Polynomial | None = None) -> None:
        self.ring, self.num, self.den = ring, num, ring.one if den is None else den

    @staticmethod
    def quotient(ring: Ring, num: Polynomial, den: Polynomial) -> RationalFunction:
        """Return ``num/den`` in lowest terms."""
        if den.is_one():
            return RationalFunction(ring, num)
        if den.is_zero():
            raise ZeroDivisionError("division by zero")
        return RationalFunction._coprime(ring, *_cancel(num, den))

    @staticmethod
    def _coprime(ring: Ring, num: Polynomial, den: Polynomial) -> RationalFunction:
        unit = ring.unit(den)
        return RationalFunction(ring, num, den) if unit.is_one() else RationalFunction(ring, num / unit, den / unit)

    @staticmethod
    def zero(ring: Ring) -> RationalFunction:
        return RationalFunction(ring, ring.zero)

    @staticmethod
    def one(ring: Ring) -> RationalFunction:
        return RationalFunction(ring, ring.one)

    @staticmethod
    def of(p: Irreducible) -> RationalFunction:
        """Return an irreducible polynomial as a rational function."""
        return RationalFunction(p.ring, p.polynomial)

    @staticmethod
    def number(ring: Ring, value: SageElement) -> RationalFunction:
        """Return a Python or Sage number as a rational function."""
        return RationalFunction(ring, *ring.number(value))

    @staticmethod
    def variable(ring: Ring, index: int = 0) -> RationalFunction:
        return RationalFunction(ring, ring.gens[index])

    def _coerce(self, other: Operand) -> RationalFunction:
        return other if isinstance(other, RationalFunction) else RationalFunction.number(self.ring, other)

    def __add__(self, other: Operand) -> RationalFunction:
        other = self._coerce(other)
        ring, a, b, c, d = self.ring, self.num, self.den, other.num, other.den
        if a.is_zero() or c.is_zero():
            return other if a.is_zero() else self
        if b == d:
            return RationalFunction.quotient(ring, a + c, b)
        # With a/b and c/d in lowest terms, only a factor of gcd(b, d) can cancel from the sum. So the gcd with the long
        # new numerator is taken with that alone.
        common = b.gcd(d)
        if common.is_one():
            return RationalFunction(ring, a * d + c * b, b * d)
        b, d = b / common, d / common
        num, common = _cancel(a * d + c * b, common)
        return RationalFunction(ring, num, b * d * common)

    def __mul__(self, other: Operand) -> RationalFunction:
        if type(other) is not RationalFunction:
            other = self._coerce(other)
        if self.den.is_one() and other.den.is_one():
            return other if self.num.is_one() else RationalFunction(self.ring, self.num * other.num)
        # Each factor is in lowest terms, so only crosswise can anything cancel. That is done before multiplying.
        (a, d), (c, b) = _cancel(self.num, other.den), _cancel(other.num, self.den)
        return RationalFunction(self.ring, a * c, b * d)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> RationalFunction:
        return RationalFunction(self.ring, -self.num, self.den)

    def __sub__(self, other: Operand) -> RationalFunction:
        return self + -other

    def __rsub__(self, other: Operand) -> RationalFunction:
        return -self + other

    def __invert__(self) -> RationalFunction:
        if self.num.is_zero():
            raise ZeroDivisionError("division by zero")
        return RationalFunction._coprime(self.ring, self.den, self.num)

    def __truediv__(self, other: Operand) -> RationalFunction:
        return self * ~self._coerce(other)

    def __rtruediv__(self, other: Operand) -> RationalFunction:
        return ~self * other

    def __pow__(self, exponent: int) -> RationalFunction:
        if exponent == 1 or (self.num.is_one() and self.den.is_one()):
            return self
        base = self if exponent >= 0 else ~self
        return RationalFunction(self.ring, base.num ** abs(exponent), base.den ** abs(exponent))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, RationalFunction | int | Fraction):
            return NotImplemented
        other = self._coerce(other)
        return bool(self.num == other.num and self.den == other.den)

    def __hash__(self) -> int:
        return hash((str(self.num), str(self.den)))

    def __bool__(self) -> bool:
        return not self.num.is_zero()

    def __repr__(self) -> str:
        num = self.ring.text(self.num)
        return num if self.den.is_one() else f"({num})/({self.ring.text(self.den)})"

    def is_number(self) -> bool:
        return bool(self.num.is_constant() and self.den.is_constant())

    def rational(self) -> Fraction | None:
        """Return the value as a fraction, if it is a rational number."""
        if not self.is_number():
            return None
        if self.den.is_one():
            return self.ring.rational(self.num)
        num, den = self.ring.rational(self.num), self.ring.rational(self.den)
        if num is None or den is None:
            return None
        return _in_lowest_terms(num.numerator, den.numerator) if self.ring.is_rational else num / den

    def integer(self) -> int | None:
        """Return the value as an ``int``, if it is one."""
        value = self.rational() if self.den.is_one() else None
        return value.numerator if value is not None and value.denominator == 1 else None

    def sage_number(self) -> SageElement:
        """Return a nonzero constant as an element of the ring's number field."""
        num, den = (self.ring.sage_number(p.leading_coefficient()) for p in (self.num, self.den))
        return self.ring.number_field(num) / den

    def variables(self) -> set[int]:
        """Return the indices of the variables that occur."""
        return {i for p in (self.num, self.den) if not p.is_constant() for i, d in enumerate(p.degrees()) if d}

    def degree(self, index: int = 0) -> int:
        """Return the degree of the numerator in one variable; that of 0 is -1."""
        return self.ring.degree(self.num, index)

    def coefficient(self, power: int, index: int = 0) -> RationalFunction:
        """Return a coefficient in a variable that the denominator is free of."""
        return RationalFunction.quotient(self.ring, self.ring.coefficient(self.num, power, index), self.den)

    def coefficients(self, index: int = 0) -> list[RationalFunction]:
        """Return all coefficients in a variable that the denominator is free of, from the constant one up."""
        return [RationalFunction.quotient(self.ring, c, self.den) for c in self.ring.coefficients(self.num, index)]

    def substitute(self, index: int, value: Operand) -> RationalFunction:
        """Put ``value`` for one variable. At a pole this raises ``ZeroDivisionError``."""
        value = self._coerce(value)
        if self.den.is_one():
            return RationalFunction.quotient(self.ring, *self.ring.substitute(self.num, index, value.num, value.den))
        # The value is (a/b)/(c/d), where b and d are powers of one polynomial: cancel those first.
        (a, b), (c, d) = (self.ring.substitute(p, index, value.num, value.den) for p in (self.num, self.den))
        b, d = _cancel(b, d)
        return RationalFunction.quotient(self.ring, a * d, b * c)

    def project(self, target: Ring, indices: Mapping[int, int]) -> RationalFunction:
        """Rename the variables that occur, one to one, into another ring."""
        num, den = (self.ring.project(p, target, indices) for p in (self.num, self.den))
        return RationalFunction._coprime(target, num, den)

    def evaluate(self, images: Sequence[RationalFunction]) -> RationalFunction:
        """Put an element of another ring for every variable. At a pole this raises ``ZeroDivisionError``."""
        return _evaluate(self.ring, self.num, images) / _evaluate(self.ring, self.den, images)


@numbers.Rational.register
class _Coprime(NamedTuple):
    numerator: int
    denominator: int


def _in_lowest_terms(numerator: int, denominator: int) -> Fraction:
    """Python trusts a rational number of another type, and skips its gcd, whose time is quadratic in the digits."""
    return Fraction(cast("numbers.Rational", _Coprime(numerator, denominator)))


def _cancel(num: Polynomial, den: Polynomial) -> tuple[Polynomial, Polynomial]:
    if den.is_one() or num.is_one():
        return num, den
    common = num.gcd(den)
    return (num, den) if common.is_one() else (num / common, den / common)


def _evaluate(ring: Ring, p: Polynomial, images: Sequence[RationalFunction]) -> RationalFunction:
    target = images[0].ring
    if ring.is_rational and target.is_rational and all(x.den.is_one() for x in images):
        return RationalFunction(target, compose_into(target, p, [x.num for x in images]))
    # Work in a ring with both sets of variables. No image involves an old variable there, so they can be put in one
    # after the other.
    size = len(target.gens)
    joint = target.with_names(target.names + ring.names)
    same = {i: i for i in range(size)}
    num, den = ring.project(p, joint, {i: size + i for i in range(len(images))}), joint.one
    for i, image in enumerate(images):
        moved = image.project(joint, same)
        num, scale = joint.substitute(num, size + i, moved.num, moved.den)
        den *= scale
    return RationalFunction.quotient(joint, num, den).project(target, same)


def total(ring: Ring, summands: Iterable[RationalFunction]) -> RationalFunction:
    """Add in a balanced tree."""
    terms = list(summands)
    return balanced(operator.add, terms) if terms else RationalFunction.zero(ring)


def product(ring: Ring, factors: Iterable[RationalFunction]) -> RationalFunction:
    return math.prod(factors, start=RationalFunction.one(ring))


def common_denominator(vector: Sequence[RationalFunction]) -> tuple[list[Polynomial], Polynomial]:
    """Return numerators and their least common denominator."""
    den = vector[0].ring.one
    for x in vector:
        if not x.den.is_one() and x.den != den:
            den *= x.den / den.gcd(x.den)
    return [x.num * (den / x.den) for x in vector], den


def primitive_part(vector: Sequence[RationalFunction]) -> tuple[list[Polynomial], RationalFunction]:
    """Write a nonzero vector as coprime polynomials, the last nonzero one normalised, times a scale."""
    ring = vector[0].ring
    numerators, den = common_denominator(vector)
    content = ring.content(numerators) * ring.unit(next(p for p in reversed(numerators) if p))
    primitive = numerators if content.is_one() else [p / content for p in numerators]
    return primitive, RationalFunction(ring, content, den)
