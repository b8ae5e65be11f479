"""Direct sums from endomorphisms: the primary components of commuting maps are submodules."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction, total
from ..arithmetic.rings import Irreducible, Ring
from ..arithmetic.univariate import residue
from .operator import Coordinates, Map, apply, combination, minimal_operator

Matrix = dict[Any, Coordinates]
"""A linear map, by the images of the basis elements."""


def linear_map(matrix: Matrix) -> Map:
    return lambda vector: combination((c, matrix[label]) for label, c in vector.items())


def commuting(matrices: Iterable[Matrix]) -> list[Matrix]:
    """Keep each map that commutes with all that were kept before it."""
    kept: list[Matrix] = []
    for a in matrices:
        if all(linear_map(a)(b[label]) == linear_map(b)(a[label]) for b in kept for label in a):
            kept.append(a)
    return kept


def components(ring: Ring, matrices: Sequence[Matrix], vector: Coordinates) -> dict[tuple, Coordinates]:
    """
    Return the nonzero projections of a vector to the common primary components of commuting endomorphisms.

    A component is labelled by one irreducible factor of the minimal polynomial of each map.
    """
    parts: dict[tuple, Coordinates] = {(): vector} if vector else {}
    for matrix in matrices:
        parts = {
            (*label, p): piece for label, part in parts.items() for p, piece in _primary(ring, linear_map(matrix), part)
        }
    return parts


def _primary(ring: Ring, function: Map, vector: Coordinates) -> Iterable[tuple[Irreducible, Coordinates]]:
    """Project by the partial fractions of the vector's minimal polynomial, whose coefficients are constants."""
    y, coefficients = RationalFunction.variable(ring), minimal_operator(ring, function, vector)
    minimal = Factored.of(total(ring, (c * y**i for i, c in enumerate(coefficients))))
    for p, e in minimal.numerator().factors.items():
        others = minimal / Factored.power(p, e)
        yield p, apply((others.expand() * residue(others**-1, p, e)).coefficients(), function, vector)
