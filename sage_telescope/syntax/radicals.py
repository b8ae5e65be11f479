"""Algebraic numbers in the forms that people write."""

from __future__ import annotations

import cmath
import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from sage.rings.complex_interval_field import ComplexIntervalField
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..size_limits import limits
from .nodes import MINUS_ONE, Algebraic, Node, add, as_node, multiply

IMAGINARY_UNIT = Algebraic(QQbar.gen())


def fraction(x: Any) -> Fraction:
    """Return a rational number of Sage as one of Python."""
    x = QQ(x)
    return Fraction(int(x.numerator()), int(x.denominator()))


def joint_roots(exponents: Mapping[Fraction, Fraction]) -> list[Any]:
    """
    Multiply roots of -1 and of positive numbers into few algebraic numbers, of a degree no higher than need be.

    The exponents lie between 0 and 1. So `sqrt(-6)` stays quadratic, though it was read as three roots.
    """
    exponents = {base: e for base, e in exponents.items() if e}
    positive = {base: e for base, e in exponents.items() if base > 0}
    turn, degree = exponents.get(Fraction(-1), Fraction(0)), math.lcm(*(e.denominator for e in positive.values()))
    if not exponents:
        return []
    whole = multiply(as_node(base) ** e for base, e in exponents.items())
    limits._check("algebraic_degree", max(degree, turn.denominator), whole)
    radicand = math.prod((QQ(base) ** int(e * degree) for base, e in positive.items()), start=QQ(1))
    if turn * degree == 1:  # the principal root of -x is that of x times (-1)^(1/degree)
        radicand, turn = -radicand, Fraction(0)
    return [QQbar(x) ** QQ(e) for x, e in ((radicand, Fraction(1, degree)), (-1, turn)) if x != 1 and e]


def radical_form(value: Any) -> Node | None:
    """Write an element of ``QQbar`` as a rational number plus one radical, or as `a + bI` with two such."""
    if (node := _one_radical(value)) is not None or not value.imag() or not value.real():
        return node
    real, imaginary = _one_radical(QQbar(value.real())), _one_radical(QQbar(value.imag()))
    return None if real is None or imaginary is None else imaginary * IMAGINARY_UNIT + real


def _one_radical(value: Any) -> Node | None:
    polynomial = value.minpoly()
    degree = int(polynomial.degree())
    if degree == 1:
        return as_node(fraction(-polynomial[0]))
    if degree > 2 and polynomial.is_cyclotomic():
        return _power_of_minus_one(2 * fraction(QQbar(value).rational_argument()))
    # If the number is c plus a radical, its conjugates lie around their mean c, and moving c to 0 leaves x^d - r.
    centre = -polynomial[degree - 1] / degree
    pure = polynomial(polynomial.parent().gen() + centre)
    if pure.number_of_terms() != 2:
        return None
    size, scale = abs(pure[0]), QQ(1)
    if degree == 2 and size.height() < 10**40:  # sqrt(8) is 2*sqrt(2), but finding that takes a factorization
        scale = (size / size.squarefree_part()).sqrt()
        size = size.squarefree_part()
    turn = _power_of_minus_one(_half_turns(value - centre, degree))
    root = as_node(fraction(size)) ** Fraction(1, degree) if size != 1 else 1
    return add([multiply([fraction(scale), turn, root]), fraction(centre)])


def _half_turns(radical: Any, degree: int) -> Fraction:
    """Return the argument over `pi` of a root of a nonzero rational number. It is a multiple of 1/``degree``."""
    # An interval tells which multiple. Dividing by the exact absolute value would build a larger field.
    bits = 64
    while not abs(z := radical.interval(ComplexIntervalField(bits))).lower() > 2**20 * _width(z):
        bits *= 2
    return Fraction(round(cmath.phase(complex((z / abs(z)).center())) * degree / math.pi), degree)


def _width(z: Any) -> Any:
    return max(z.real().absolute_diameter(), z.imag().absolute_diameter())


def _power_of_minus_one(angle: Fraction) -> Node:
    angle %= 2
    quarters = [as_node(1), IMAGINARY_UNIT, MINUS_ONE, -IMAGINARY_UNIT]
    return quarters[int(2 * angle)] if (2 * angle).denominator == 1 else MINUS_ONE**angle


def number_node(value: Any) -> Node:
    """Return a rational or algebraic number of Sage as a tree."""
    return as_node(fraction(value)) if value in QQ else Algebraic(QQbar(value))
