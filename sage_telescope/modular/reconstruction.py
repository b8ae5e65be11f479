"""
Recover a vector of polynomials over `QQ`, up to a common factor, from its directions at points modulo primes.

The cost follows the size of the answer, which must be small. The answer is only likely: check it.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence

from flint import nmod, nmod_mat
from sage.arith.misc import CRT_list
from sage.rings.integer_ring import ZZ

from ..arithmetic.protocols import SageElement
from ..arithmetic.rational import RationalFunction, total
from ..arithmetic.rings import Ring
from .points import Point

_MOST_MONOMIALS = 350
_MOST_PRIMES = 12
_SPARE_POINTS = 3
_SPARE_BITS = 16

Direction = Callable[[Point], Sequence[nmod]]
"""Gives a multiple of the vector at a point, scaled so that its last entry is 1."""


def first_dependence(rows: Sequence[Sequence[nmod]], prime: int) -> list[nmod]:
    """Return the relation that ends in the first dependent column, with the coefficient 1; if there is none, ``[]``."""
    echelon, rank = nmod_mat(rows, prime).rref()
    if rank == len(rows[0]):
        return []
    free = next((j for j in range(rank) if echelon[j, j] == 0), rank)
    return [-echelon[j, free] for j in range(free)] + [nmod(1, prime)]


def reconstruct(ring: Ring, length: int, direction: Direction) -> list[RationalFunction] | None:
    """Return the vector, or ``None`` if it is too large or not over `QQ`."""
    point = Point(ring)
    here = direction(point)
    variables = [i for i in range(len(ring.gens)) if direction(point.moved([i])) != here]
    for degree in itertools.count():
        monomials = _monomials(ring, variables, 2**degree - 1 if len(variables) == 1 else degree)
        if len(monomials) > _MOST_MONOMIALS or (degree and not variables):
            return None
        if _interpolate(point, variables, monomials, length, direction):
            break
    images: dict[int, list[int]] = {}
    for _ in range(_MOST_PRIMES):
        point = Point(ring)
        if image := _interpolate(point, variables, monomials, length, direction):
            images[point.prime] = image
            if (numbers := _rational(images)) is not None:
                terms = [m * RationalFunction.number(ring, c) for c, m in zip(numbers, itertools.cycle(monomials))]
                return [total(ring, terms[i : i + len(monomials)]) for i in range(0, len(terms), len(monomials))]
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
    vectors, powers = [direction(p) for p in points], [[p(m) for m in monomials] for p in points]
    if any(len(vector) != length for vector in vectors):
        return []
    mixed = [sum(c * pow(7, 1000 * i * i, prime) for i, c in enumerate(vector)) for vector in vectors]
    rows = [[*row, *(c * x for x in row)] for row, c in zip(powers, mixed, strict=True)]
    if not (denominator := first_dependence(rows, prime)[size:]):
        return []
    scales = [sum(c * x for c, x in zip(denominator, row, strict=False)) for row in powers]
    values = [[c * scale for c in vector] for vector, scale in zip(vectors, scales, strict=True)]
    echelon, rank = nmod_mat([[*row, *rest] for row, rest in zip(powers, values, strict=True)], prime).rref()
    return [int(echelon[i, size + j]) for j in range(length) for i in range(size)] if rank == size else []


def _rational(images: dict[int, list[int]]) -> list[SageElement] | None:
    """Return the fractions with these residues, if all are much smaller than the modulus allows."""
    modulus, numbers = ZZ(math.prod(images)), []
    for residues in zip(*images.values(), strict=True):
        try:
            number = ZZ(CRT_list(list(map(ZZ, residues)), list(map(ZZ, images)))).rational_reconstruction(modulus)
        except ArithmeticError:
            return None
        if abs(number.numerator() * number.denominator()) << _SPARE_BITS > modulus:
            return None
        numbers.append(number)
    return numbers
