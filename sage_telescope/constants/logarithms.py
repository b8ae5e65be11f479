"""Linear relations over the rationals among the principal logarithms of algebraic numbers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import fmpz_mat
from sage.rings.qqbar import QQbar, number_field_elements_from_algebraics
from sage.rings.rational_field import QQ

from .balls import Ball, algebraic_ball, precision


def relation(numbers: Sequence[Any]) -> list[int] | None:
    """
    Return integers `e`, not all 0, with `sum(e*log(x)) = 0`, or ``None`` if there provably are none.

    The first nonzero one is positive.
    """
    found = _relation(tuple(QQbar(QQ(x) if isinstance(x, Fraction) else x) for x in numbers))
    return None if found is None else list(found)


@lru_cache(maxsize=256)
def _relation(numbers: tuple[Any, ...]) -> tuple[int, ...] | None:
    field, elements, _ = number_field_elements_from_algebraics(list(numbers))
    count = len(numbers)
    # A relation with coefficients up to B is a vector of the lattice of length up to 3*count*B, and the first vector
    # of a reduced basis is at most 2^count times as long as the shortest. If it is longer, there is no relation.
    longest = 2**count * 3 * count * _coefficient_bound(numbers, int(field.degree()))
    bits = 2 * count * longest.bit_length()
    while True:
        with precision(2 * bits):
            logarithms = [algebraic_ball(x).log() for x in numbers]
            rows = [
                [int(i == j) for j in range(count)] + [_nearest(part * 2**bits) for part in (x.real, x.imag)]
                for i, x in enumerate(logarithms)
            ]
            vector = [int(c) for c in fmpz_mat(rows).lll().tolist()[0]]
            if sum(c * c for c in vector) > longest**2:
                return None
            exponents = vector[:count]
            total: Ball = sum(x * e for x, e in zip(logarithms, exponents, strict=True))
        # If the product is 1, the sum of the logarithms is a multiple of 2*pi*I, and the ball shows that it is 0.
        if total.contains(0) and math.prod(x**e for x, e in zip(elements, exponents, strict=True)) == 1:
            direction = 1 if next(filter(None, exponents)) > 0 else -1
            return tuple(direction * e for e in exponents)
        bits *= 2


def _nearest(x: Any) -> int:
    return int(x.mid().floor().unique_fmpz())


def _coefficient_bound(numbers: Sequence[Any], degree: int) -> int:
    """
    Bound the coefficients of the least relation, if there is one.

    For `m` numbers in a field of degree `D`, the geometry of numbers gives `(11(m - 1)D^3)^(m - 1)` times the product
    of bounds, each at least 1, for their heights and for the sizes of their logarithms.
    """
    sizes = []
    for x in numbers:
        polynomial = x.minpoly() * x.minpoly().denominator()
        # The sum of the coefficients bounds the Mahler measure, and so the height and log|x|; and |arg x| < 4.
        sizes.append(int(sum(map(abs, polynomial))).bit_length() + 4)
    return (11 * len(numbers) * degree**3) ** (len(numbers) - 1) * math.prod(sizes)
