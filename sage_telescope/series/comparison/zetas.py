"""
A normal form for the values of `zeta(s, z)`, and with them of the polygamma functions and harmonic numbers.

Here `zeta(1, z)` stands for `-psi(z)`. All relations follow from the formulas of shift, multiplication and reflection
(DLMF 25.11.3, 25.11.15 and 5.15.6), and from Gauss's values of `psi` at fractions.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ...arithmetic.rational import RationalFunction
from ...errors import UndefinedSumError
from ...size_limits import limits
from ...syntax import functions as fn
from ...syntax.nodes import MINUS_ONE, ONE, PI, ZERO, Call, Constant, Node, Number, add, as_node, call
from ...syntax.radicals import IMAGINARY_UNIT, fraction
from ...terms.frames import Frame, rational_gcd
from ...terms.gamma_identities import without_offset

_MOST_PIECES = 60
_EULER_GAMMA = Constant("euler_gamma")


def hurwitz(s: Node | int, z: Node | int | Fraction) -> Node:
    return call(fn.HURWITZ_ZETA, s, z)


def by_hurwitz(node: Node) -> Node | None:
    """Write a call or a constant by Hurwitz's function, if it belongs to its family."""
    match node:
        case Call(fn.ZETA, (s,)) if s != ONE:
            return hurwitz(s, 1)
        case Call(fn.PSI, (z,)):
            return -hurwitz(1, z)
        case Call(fn.POLYGAMMA, (Number(m), z)) if m.denominator == 1 and m >= 0:
            limits._check("exponent", int(m), node)
            return (-1) ** int(m + 1) * math.factorial(int(m)) * hurwitz(int(m + 1), z)
        case Call(fn.HARMONIC, (z, s)):
            return hurwitz(s, 1) - hurwitz(s, z + 1)
        case Call(fn.POLYLOG, (s, z)) if z in _QUARTER_TURNS and s != ONE:
            order = _QUARTER_TURNS[z]
            return add(z**j * hurwitz(s, Fraction(j, order)) for j in range(1, order + 1)) * as_node(order) ** -s
        case Constant("catalan"):
            return (hurwitz(2, Fraction(1, 4)) - hurwitz(2, Fraction(3, 4))) / 16
    return None


_QUARTER_TURNS: dict[Node, int] = {ONE: 1, MINUS_ONE: 2, IMAGINARY_UNIT: 4, -IMAGINARY_UNIT: 4}


class Family(NamedTuple):
    """The values of `zeta(s, z)` at the ``arguments``. ``basic`` gives the tree for one that stays as it is."""

    frame: Frame
    s: RationalFunction
    arguments: Sequence[RationalFunction]
    basic: Callable[[RationalFunction], Node]

    def normal(self, z: RationalFunction) -> Node:
        """Write the value at one of the arguments by those of a basis."""
        order = self.s.integer()
        if order is not None:
            limits._check("exponent", order, "the order of a zeta function")
        if order is not None and order <= 0:
            return -_bernoulli(1 - order, self.frame.node(z)) / (1 - order)
        if (value := z.rational()) is None:
            return self._parametric(z)
        if value.denominator == 1 and value <= 0:
            raise UndefinedSumError(f"a zeta or digamma function has a pole at {value}")
        steps = math.ceil(value) - 1
        return self._at_fraction(value - steps) + self._shift(z - steps, steps)

    @property
    def _exponent(self) -> Node:
        return self.frame.node(self.s)

    def _shift(self, z: RationalFunction, steps: int) -> Node:
        """Return `zeta(s, z + steps) - zeta(s, z)`."""
        limits._check("exponent", steps, "the shift of a zeta function")
        terms = add(self.frame.node(z + j) ** -self._exponent for j in range(min(steps, 0), max(steps, 0)))
        return -terms if steps > 0 else terms

    def _multiplied(self, pieces: Sequence[Node], count: int) -> Node:
        """Return `zeta(s, z)`, given its values at the ``count`` points `(z + j)/count`."""
        return add(pieces) * as_node(count) ** -self._exponent - (call(fn.LOG, count) if self.s == 1 else 0)

    def _reflected(self, z: RationalFunction, mirrored: Node) -> Node:
        """Return `zeta(s, z)` for an integer `s >= 1`, given `zeta(s, 1 - z)`."""
        order = self.s.integer() or 0
        # The sum of (z + k)^-s over all integers is pi^s times a polynomial in cot(pi*z), found by differentiating.
        polynomial = t = PolynomialRing(QQ, "t").gen()
        for m in range(1, order):
            polynomial = polynomial.derivative() * (1 + t**2) / m
        cotangent = call(fn.COT, PI * self.frame.node(z))
        whole = add(fraction(c) * (cotangent**i if i else ONE) for i, c in enumerate(polynomial) if c)
        return PI**order * whole - (-1) ** order * mirrored

    def _parametric(self, z: RationalFunction) -> Node:
        """Split into pieces of one slope, turn that to one direction, and shift the offsets into [0, 1)."""
        own = without_offset(z)
        similar = (x for x in map(without_offset, self.arguments) if x and (x / own).rational())
        first, *others = *similar, own
        unit = first * rational_gcd((x / first).rational() or Fraction(1) for x in (first, *others))
        slope = (own / unit).integer() or 1
        if abs(slope) > _MOST_PIECES:
            return self.basic(z)

        def piece(w: RationalFunction, is_backward: bool) -> Node:
            if is_backward and self.s.integer():
                return self._reflected(w, piece(1 - w, False))
            steps = math.floor((w - without_offset(w)).rational() or 0)
            return self.basic(w - steps) + self._shift(w - steps, steps)

        return self._multiplied([piece((z + j) / abs(slope), slope < 0) for j in range(abs(slope))], abs(slope))

    def _at_fraction(self, z: Fraction) -> Node:
        """Return the value at `0 < z <= 1` by those at the fractions whose denominator is the common one."""
        denominators = {r.denominator for x in self.arguments if (r := x.rational()) is not None}
        level = math.lcm(z.denominator, *denominators)
        if self.s == 1 and z.denominator <= _MOST_PIECES:
            return _gauss(z)
        if level > _MOST_PIECES:
            return self.basic(self.s**0 * z)
        # For an even s the reflection gives zeta(s), but only at a fraction that is not its own mirror image.
        return self._at_level(z, 4 if level <= 2 and (self.s.integer() or 1) % 2 == 0 else level)

    def _at_level(self, z: Fraction, level: int) -> Node:
        if z.denominator == level:
            if 2 * z > 1 and level > 2 and self.s.integer():
                return self._reflected(self.s**0 * z, self._at_level(1 - z, level))
            return self.basic(self.s**0 * z)
        missing = level // z.denominator
        prime = next(p for p in range(2, missing + 1) if missing % p == 0)
        # Unless the prime divides the denominator, one piece keeps it. Following these leads back to z.
        weight, parts, here = as_node(prime) ** -self._exponent, list[Node](), z
        while True:
            pieces = [(here + j) / prime for j in range(prime)]
            finer = add(self._at_level(x, level) for x in pieces if x.denominator != z.denominator)
            parts.append(weight ** (len(parts) + 1) * finer)
            here = next((x for x in pieces if x.denominator == z.denominator), Fraction(0))
            if here in (0, z):
                return add(parts) / (1 - weight ** len(parts) if here else ONE)


def _gauss(z: Fraction) -> Node:
    """Return `-psi(z)` for `0 < z <= 1` (DLMF 5.4.19)."""
    if z == 1:
        return _EULER_GAMMA
    r = z.denominator
    logarithms = (
        call(fn.COS, 2 * j * z * PI) * call(fn.LOG, 2 - 2 * call(fn.COS, Fraction(2 * j, r) * PI)) for j in range(1, r)
    )
    return _EULER_GAMMA + call(fn.LOG, r) + PI / 2 * call(fn.COT, z * PI) - add(logarithms) / 2


def _bernoulli(degree: int, z: Node) -> Node:
    numbers = [Fraction(1)]
    for m in range(1, degree + 1):
        numbers.append(-sum((math.comb(m + 1, j) * b for j, b in enumerate(numbers)), Fraction(0)) / (m + 1))
    powers = (z ** (degree - j) if j < degree else ONE for j in range(degree + 1))
    return add([ZERO, *(math.comb(degree, j) * b * x for j, (b, x) in enumerate(zip(numbers, powers, strict=True)))])
