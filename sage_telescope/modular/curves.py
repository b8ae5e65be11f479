"""
Guess a short null vector of a matrix of long polynomials, from its image on one curve modulo a prime.

On the curve each variable is a random multiple of a power of `t` (Kronecker's substitution). The powers need to keep
apart only the terms of the answer. The far longer minors collapse, and their common factor is a gcd in `t` alone.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import reduce

import numpy as np
from flint import nmod_poly

from ..arithmetic.arrays import Array, Sparse
from ..arithmetic.rings import Polynomial, Ring
from ..progress import report_step
from .points import Point
from .remaindering import small_fractions

_MOST_DEGREE = 200_000
"""A curve is not tried if the minors could have a higher degree on it."""


def guessed_null_vector(ring: Ring, rows: Sequence[Sequence[Polynomial]]) -> list[Polynomial] | None:
    """
    Guess the null vector of `r` rows of `r + 1` integer polynomials, whose first `r` columns are independent.

    The caller must check it. There is none if it has high degrees, or numbers too long for one prime.
    """
    point, size = Point(ring), len(ring.gens)
    tables = [[_scaled_terms(p, point) for p in row] for row in rows]
    degrees = np.array([[max(ring.degree(p, i) for p in row) for i in range(size)] for row in rows]).sum(axis=0)
    # A line along a variable shows the degree of the answer in it. Exponents will be relative to those of one term, so
    # they can have either sign.
    widths = {}
    for i in map(int, np.flatnonzero(degrees > 0)):
        if (line := _on_curve(tables, np.identity(size, np.int64)[i], point.prime)) is None:
            return None
        widths[i] = 2 * max(p.degree() for p in line) + 1
    order = sorted(widths, key=widths.__getitem__)
    weights = {i: math.prod(widths[j] for j in order[:place]) for place, i in enumerate(order)}
    if sum(int(degrees[i]) * weight for i, weight in weights.items()) > _MOST_DEGREE:
        return None
    if (image := _on_curve(tables, np.array([weights.get(i, 0) for i in range(size)]), point.prime)) is None:
        return None

    def term(power: int, c: int) -> tuple[tuple[int, ...], int]:
        exponents = [0] * size
        for i in order:
            power, digit = divmod(power + widths[i] // 2, widths[i])
            exponents[i] = digit - widths[i] // 2
            c = c * pow(point.values[i], -exponents[i], point.prime) % point.prime
        return tuple(exponents), c

    return _lifted(ring, [dict(term(e, int(c)) for e, c in enumerate(p.coeffs()) if c) for p in image], point.prime)


def _scaled_terms(p: Polynomial, point: Point) -> tuple[Array, Array]:
    """Return the exponents of the terms, and their values at the point."""
    terms = Sparse.of(p)
    values = np.array([int(c) for c in terms.coefficients], object)
    for exponents, x in zip(terms.exponents, point.values, strict=True):
        if top := int(exponents.max(initial=0)):
            values = values * np.array([pow(x, e, point.prime) for e in range(top + 1)], object)[exponents]
    return terms.exponents, values % point.prime


def _on_curve(tables: Sequence[Sequence[tuple[Array, Array]]], weights: Array, prime: int) -> list[nmod_poly] | None:
    """Return the primitive null vector where the variables are the powers ``weights`` of `t`, unless the rank drops."""

    def entry(exponents: Array, values: Array) -> nmod_poly:
        powers = weights @ exponents
        dense = np.zeros(powers.max(initial=0) + 1, object)
        np.add.at(dense, powers, values)
        return nmod_poly(dense.tolist(), prime)

    # This is Bareiss's elimination, above the pivots too. All pivots end up as the determinant.
    rows, last = [[entry(*table) for table in row] for row in tables], nmod_poly([1], prime)
    for done in range(len(rows)):
        report_step()
        if (chosen := next((i for i in range(done, len(rows)) if rows[i][0]), None)) is None:
            return None
        pivot, *tail = rows.pop(chosen)
        rows = [[(a * pivot - first * b) // last for a, b in zip(rest, tail, strict=True)] for first, *rest in rows]
        rows.insert(done, tail)
        last = pivot
    vector = [*(-row[0] for row in rows), last]
    common = reduce(nmod_poly.gcd, vector)
    return [p // common for p in vector]


def _lifted(ring: Ring, images: Sequence[dict[tuple[int, ...], int]], prime: int) -> list[Polynomial] | None:
    """Return the integer polynomials of which some Laurent polynomials are a common multiple modulo the prime."""
    unit = pow(next(iter(images[-1].values())), -1, prime)
    if (numbers := small_fractions([c * unit % prime for p in images for c in p.values()], prime)) is None:
        return None
    scale = math.lcm(*(c.denominator for c in numbers))
    integers, least = (int(c * scale) for c in numbers), np.min([e for p in images for e in p], axis=0)
    return [ring.context.from_dict({tuple((e - least).tolist()): next(integers) for e in p}) for p in images]
