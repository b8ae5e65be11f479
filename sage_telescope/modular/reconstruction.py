"""
Recover a vector of polynomials over `QQ`, up to a common factor, from its directions at points modulo primes.

The cost follows the size of the answer, which must be small. The answer is only likely: check it.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence

from flint import nmod

from ..arithmetic.rational import RationalFunction, total
from ..arithmetic.rings import Ring
from .elimination import first_dependence, reduced_echelon
from .points import Point
from .remaindering import combined, small_fractions

_MOST_MONOMIALS = 350
_MOST_PRIMES = 12
_SPARE_POINTS = 3

Direction = Callable[[Point], Sequence[nmod]]
"""Gives a multiple of the vector at a point, scaled so that its last entry is 1."""


def reconstruct(ring: Ring, length: int, direction: Direction) -> list[RationalFunction] | None:
    """Return the vector, or ``None`` if it is too large or not over `QQ`."""
    point = Point(ring)
    here = direction(point)
    variables = [i for i in range(len(ring.gens)) if direction(point.moved([i])) != here]
    # Find the monomials modulo one prime. In one variable they are few, so the degree may double.
    for attempt in itertools.count():
        monomials = _monomials(ring, variables, 2**attempt - 1 if len(variables) == 1 else attempt)
        if len(monomials) > _MOST_MONOMIALS or (attempt and not variables):
            return None
        if _interpolate(point, variables, monomials, length, direction):
            break
    # Then add primes until all coefficients are recognised as fractions.
    size = len(monomials)
    values, modulus = [0] * (length * size), 1
    for _ in range(_MOST_PRIMES):
        point = Point(ring)
        if image := _interpolate(point, variables, monomials, length, direction):
            values, modulus = combined(values, modulus, image, point.prime), modulus * point.prime
            if (numbers := small_fractions(values, modulus)) is not None:
                terms = [m * c for c, m in zip(numbers, itertools.cycle(monomials))]
                return [total(ring, terms[i : i + size]) for i in range(0, len(terms), size)]
    return None


def _monomials(ring: Ring, variables: list[int], degree: int) -> list[RationalFunction]:
    """Return the monomials up to a total degree, lower degrees first."""
    choices = (c for d in range(degree + 1) for c in itertools.combinations_with_replacement(variables, d))
    return [RationalFunction(ring, ring.product([ring.gens[i] for i in choice])) for choice in choices]


def _interpolate(
    point: Point, variables: list[int], monomials: list[RationalFunction], length: int, direction: Direction
) -> list[int]:
    """
    Return the coefficients of all entries modulo the prime of ``point``, or ``[]`` if the monomials do not suffice.

    The last entry is the least denominator of a random combination of the others, which are then polynomials.
    """
    prime, size = point.prime, len(monomials)
    points = [point.moved(variables) for _ in range(2 * size + _SPARE_POINTS if variables else 1)]
    vectors = [direction(p) for p in points]
    if any(len(vector) != length for vector in vectors):
        return []
    monomial_values = [[p(m) for m in monomials] for p in points]

    # The combination is a fraction N/D. The equations N + mixed*D = 0 are linear in the coefficients of N and D,
    # and as the monomials come by rising degree, their first dependence has the least D.
    weights = [pow(7, 1000 * i * i, prime) for i in range(length)]
    mixed = [_dot(vector, weights) for vector in vectors]
    equations = [[*row, *(c * x for x in row)] for row, c in zip(monomial_values, mixed, strict=True)]
    if not (denominator := first_dependence(equations, prime)[size:]):
        return []

    # Times D, each entry is a polynomial. Interpolate them all at once; a further pivot means that one does not fit.
    augmented = []
    for row, vector in zip(monomial_values, vectors, strict=True):
        scale = _dot(denominator, row)
        augmented.append([*row, *(c * scale for c in vector)])
    echelon, pivots = reduced_echelon(augmented, prime)
    if len(pivots) != size:
        return []
    return [int(echelon[i, size + j]) for j in range(length) for i in range(size)]


def _dot(first: Sequence[nmod], second: Sequence[nmod | int]) -> nmod | int:
    """Return the scalar product, where missing entries are 0."""
    return sum(a * b for a, b in zip(first, second, strict=False))
