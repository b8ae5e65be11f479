"""
The image modulo one prime of the first relation among the vectors `v_(i+1)(x) = A(x) * v_i(a*x + b)`.

The points are an orbit of `x -> a*x + b`. So `A` is evaluated once at each, and the `v_i`, which are far larger
than the relation, are never written down. The relation is recovered from its values by rational reconstruction.
"""

from __future__ import annotations

import itertools
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import nmod_poly

from ..arithmetic.arrays import Array
from .grid_images import Image, minors
from .polynomial_tables import PolynomialTable
from .prime_fields import PrimeField
from .randomness import choices

SPARE_POINTS = 2
_POWERS_AT_ONCE = 128


class Iteration(NamedTuple):
    """
    Plain data: the ``matrix`` `A` row by row and the ``vector`` `v_0`, each followed by its common denominator.

    ``step`` is `(a, b)`. The relation is solved from the ``rows``, whose leading minors must not vanish.
    """

    matrix: PolynomialTable
    vector: PolynomialTable
    step: tuple[Fraction, Fraction]
    rows: tuple[int, ...]


def orbit(step: tuple[Fraction, Fraction], start: int, count: int, prime: int) -> list[int]:
    """Return the first points of an orbit modulo a prime. If that divides `a`, raise ``ZeroDivisionError``."""
    units = step[0].numerator * step[0].denominator * step[1].denominator
    if units % prime == 0:
        raise ZeroDivisionError
    a, b = (x.numerator * pow(x.denominator, -1, prime) % prime for x in step)
    return list(itertools.accumulate(range(count - 1), lambda x, _: (a * x + b) % prime, initial=start))


def image(iteration: Iteration, prime: int, count: int) -> Image:
    """Return the relation modulo a prime, from ``count`` points or as many more as it needs. Executors run this."""
    field = PrimeField(prime)
    try:
        while (coefficients := _relation(field, iteration, count)) is None:
            count *= 2
    except ZeroDivisionError:
        return Image(prime, None)
    return Image(prime, coefficients)


def _relation(field: PrimeField, iteration: Iteration, count: int) -> Array | None:
    r, p, choose = len(iteration.rows), field.prime, choices().randrange
    points = orbit(iteration.step, choose(p), count + r, p)
    nodes = _Nodes(field, points)
    vector, _ = minors(field, _iterates(field, iteration, nodes, count))
    # The ratios to the last coefficient are rational functions. A random combination of them has, most likely, their
    # common denominator, so only one fraction needs reconstructing.
    ratios = field.multiply(vector[:r], field.inverse(vector[r]))
    mixed = field.matmul(ratios.T, field.powers(choose(1, p), r))
    (interpolant,), modulus = nodes.interpolate(mixed[None])
    if (fraction := _reconstruct(field.polynomial(interpolant), modulus)) is None:
        return None
    # Times that denominator they are polynomials, of no higher degree than the numerator of the combination.
    size, denominator = max(len(fraction[0]), 1), field.coefficients(fraction[1])
    below = nodes.evaluate(denominator[None])[0, :size]
    result = np.zeros((r + 1, max(size, len(denominator))), np.int32)
    result[:r, :size] = nodes.interpolate(field.multiply(ratios[:, :size], below))[0]
    result[r, : len(denominator)] = denominator
    return result


def _iterates(field: PrimeField, iteration: Iteration, nodes: _Nodes, count: int) -> Array:
    """Return the chosen rows of `v_0..v_r` at the first ``count`` points, indexed by column, row and point."""
    matrix, scale = _fractions(field, iteration.matrix, nodes)
    vector, first = _fractions(field, iteration.vector, nodes)
    matrix, rows = matrix.reshape(len(vector), len(vector), -1), list(iteration.rows)
    vector = field.multiply(vector, first)
    columns = [vector[rows, :count]]
    # The next vector at one point needs this one at the next point, so each round uses up one point.
    for _ in rows:
        end = vector.shape[1] - 1
        vector = field.apply(matrix[:, :, :end], field.multiply(vector[:, 1:], scale[:end]))
        columns.append(vector[rows, :count])
    return np.array(columns)


def _fractions(field: PrimeField, polynomials: PolynomialTable, nodes: _Nodes) -> tuple[Array, Array]:
    """Return the values of the numerators, and the inverses of those of the denominator."""
    coefficients = np.zeros((polynomials.size, polynomials.exponents.max() + 1))
    coefficients[polynomials.owners, polynomials.exponents[0]] = polynomials.residues(field)
    values = nodes.evaluate(coefficients)
    return values[:-1], field.inverse(values[-1])


def _reconstruct(interpolant: nmod_poly, modulus: nmod_poly) -> tuple[nmod_poly, nmod_poly] | None:
    """Return the fraction that is congruent to ``interpolant``, if it has points to spare."""
    prime = modulus.modulus()
    r0, r1, t0, t1 = modulus, interpolant, nmod_poly([], prime), nmod_poly([1], prime)
    # Each r1/t1 is congruent to the interpolant. The degree of the next quotient tells by how much the points outnumber
    # the degrees of r1 and t1. By chance it is 1, so a larger one marks the true fraction.
    while len(r0) - len(r1) <= SPARE_POINTS:
        if not r1:
            return None
        quotient, rest = divmod(r0, r1)
        r0, r1, t0, t1 = r1, rest, t1, t0 - quotient * t1
    return (r1, t1) if r1 or t1.degree() == 0 else None


class _Nodes:
    """Evaluation and interpolation at the points of an orbit, by products with a block of their powers."""

    def __init__(self, field: PrimeField, points: list[int]) -> None:
        self.field, self.points = field, points
        x = field.array(points)
        self._powers, self._stride = np.ones((1, len(x))), x
        while len(self._powers) < min(_POWERS_AT_ONCE, len(x)):
            self._powers = np.concatenate([self._powers, field.multiply(self._powers, self._stride)])
            self._stride = field.multiply(self._stride, self._stride)

    def evaluate(self, coefficients: Array) -> Array:
        """Return the values of some polynomials at all points."""
        field, size = self.field, len(self._powers)
        low = coefficients[:, :size]
        values = field.matmul(low, self._powers[: low.shape[1]])
        if coefficients.shape[1] > size:
            # Horner's rule, a block of powers at a time.
            values = field.reduce(values + self.evaluate(coefficients[:, size:]) * self._stride)
        return values

    def interpolate(self, values: Array) -> tuple[Array, nmod_poly]:
        """
        Return the polynomials with these values at the first points, and the polynomial `M` that vanishes there.

        By Lagrange's formula, the quotient by `M` is a series in `1/x` whose coefficients are weighted power sums.
        """
        field, count = self.field, values.shape[1]
        modulus = self._vanishing(count)
        vanishing = field.coefficients(modulus)
        # P/M is the sum of the w_i/(x - x_i) with the weights w_i = P(x_i)/M'(x_i). Its coefficient of x^(-j-1) is the
        # sum of the w_i * x_i^j, and P is the polynomial part of M times this series.
        slopes = self.evaluate(field.multiply(vanishing, np.arange(count + 1))[None, 1:])[0, :count]
        values, sums = field.multiply(values, field.inverse(slopes)), []
        for _ in range(0, count, len(self._powers)):
            sums.append(field.matmul(values, self._powers[:, :count].T))
            values = field.multiply(values, self._stride[:count])
        series = np.concatenate(sums, axis=1)[:, count - 1 :: -1]
        return field.convolve(series, vanishing)[:, count:], modulus

    def _vanishing(self, count: int) -> nmod_poly:
        """Multiply the linear factors by doubling: those from point `i` on are the first ones, moved along."""
        p, points = self.field.prime, self.points
        if count <= 2:
            return nmod_poly([-points[0], 1], p) * nmod_poly([-points[1], 1], p) ** (count - 1)
        half = count // 2
        if points[half + 1] == points[half]:
            raise ZeroDivisionError
        # An affine map takes point half + i back to point i, for all i. Two points determine it.
        slope = (points[1] - points[0]) * pow(points[half + 1] - points[half], -1, p) % p
        first = self._vanishing(half)
        result = first * first.compose(nmod_poly([(points[0] - slope * points[half]) % p, slope], p))
        return result * nmod_poly([-points[count - 1], 1], p) if count % 2 else result
