"""Algebraic numbers in the forms that people write."""

from __future__ import annotations

import cmath
from fractions import Fraction
from typing import Any

from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from .syntax import MINUS_ONE, Algebraic, Node, add, as_node, multiply

IMAGINARY_UNIT = Algebraic(QQbar.gen())


def fraction(x: Any) -> Fraction:
    """Return a rational number of Sage as one of Python."""
    x = QQ(x)
    return Fraction(int(x.numerator()), int(x.denominator()))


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
    if degree > 2 and (order := polynomial.is_cyclotomic(certificate=True)):
        return _turn(value, int(order))
    centre = -polynomial[degree - 1] / degree
    pure = polynomial(polynomial.parent().gen() + centre)
    if pure.number_of_terms() != 2:
        return None
    size, scale = abs(pure[0]), QQ(1)
    if degree == 2 and size.height() < 10**40:
        scale = (size / size.squarefree_part()).sqrt()
        size = size.squarefree_part()
    turn = _turn((value - centre) / abs(value - centre), 2 * degree)
    root = as_node(fraction(size)) ** Fraction(1, degree) if size != 1 else 1
    return add([multiply([fraction(scale), turn, root]), fraction(centre)])


def _turn(root: Any, order: int) -> Node:
    """Write a root of unity, whose order divides ``order``, as a power of -1."""
    angle = Fraction(2 * round(cmath.phase(complex(root)) * order / cmath.tau), order) % 2
    quarters = [as_node(1), IMAGINARY_UNIT, MINUS_ONE, -IMAGINARY_UNIT]
    return quarters[int(2 * angle)] if (2 * angle).denominator == 1 else MINUS_ONE**angle
