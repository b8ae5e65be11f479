"""Algebraic numbers that are no radicals, written by cosines and sines of rational angles where they can be."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from functools import lru_cache
from typing import Any

from sage.arith.misc import euler_phi, is_prime
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.number_field.number_field import CyclotomicField
from sage.rings.qqbar import QQbar

from . import functions as fn
from .nodes import ONE, PI, Node, add, call
from .radicals import IMAGINARY_UNIT, fraction, radical_form

_LARGEST_ORDER, _LARGEST_DEGREE = 60, 16
"""The roots of unity that are tried. Past these, a formula would be no easier to read than the number's polynomial."""


def written_form(value: Any) -> Node | None:
    """Write an element of ``QQbar`` by radicals, or else by cosines and sines."""
    if (radicals := radical_form(value)) is not None:
        return radicals
    root = next((x for x in _cyclotomic_roots(value.minpoly()) if QQbar(x) == value), None)
    if root is None:
        return None
    real, imaginary = root + root.conjugate(), root - root.conjugate()
    return add([*_parts(real / 2, fn.COS), *(x * IMAGINARY_UNIT for x in _parts(imaginary / 2, fn.SIN))])


@lru_cache(maxsize=64)
def _cyclotomic_roots(polynomial: Any) -> list[Any]:
    """Return the roots of an irreducible polynomial in the least cyclotomic field that has them, if that is small."""
    for order in range(5, _LARGEST_ORDER + 1):
        degree = euler_phi(order)
        if order % 4 == 2 or degree > _LARGEST_DEGREE or degree % polynomial.degree():
            continue
        # A prime that is 1 modulo the order splits in the field, so a quick test is to ask for a root modulo one.
        prime = next(p for p in range(order * 2**20 + 1, order * 2**21, order) if is_prime(p))
        if polynomial.numerator().roots(GF(prime)) and (roots := polynomial.roots(CyclotomicField(order))):
            return [root for root, _ in roots]
    return []


def _parts(number: Any, wave: str) -> list[Node]:
    """Return the terms of the real part of a cyclotomic number by the cosine, or of its imaginary part by the sine."""
    order = int(number.parent().gen().multiplicative_order())
    by_angle: defaultdict[Fraction, Fraction] = defaultdict(Fraction)
    for j, c in enumerate(map(fraction, number.list())):
        # Reflect each angle into [0, pi/2].
        angle = Fraction(2 * j, order)
        if angle > 1:
            angle, c = 2 - angle, -c if wave == fn.SIN else c
        if 2 * angle > 1:
            angle, c = 1 - angle, -c if wave == fn.COS else c
        by_angle[angle] += c
    # At one end of that range the wave is 0, and at the other it is 1.
    zero, one = (Fraction(0), Fraction(1, 2)) if wave == fn.SIN else (Fraction(1, 2), Fraction(0))
    terms = sorted((angle, c) for angle, c in by_angle.items() if c and angle != zero)
    return [c * (ONE if angle == one else call(wave, angle * PI)) for angle, c in terms]
