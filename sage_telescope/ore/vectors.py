"""Sparse vectors and matrices of rational functions."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypeAlias

from ..arithmetic.rational import RationalFunction, total

Label: TypeAlias = Any
"""The name of a basis element. Each module chooses its own, of any hashable type."""

Coordinates: TypeAlias = dict[Label, RationalFunction]
"""A vector, by its nonzero coordinates."""

Matrix: TypeAlias = dict[Label, Coordinates]
"""A map, by the images of the basis elements."""


def combination(pairs: Iterable[tuple[RationalFunction, Coordinates]]) -> Coordinates:
    """Return the sum of some scalars times vectors."""
    summands: dict[Label, list[RationalFunction]] = {}
    for scalar, vector in pairs:
        for label, c in vector.items():
            summands.setdefault(label, []).append(scalar * c)
    sums = {label: total(terms[0].ring, terms) for label, terms in summands.items()}
    return {label: c for label, c in sums.items() if c}


def _cleared_at(pivot: Label, vector: Coordinates, row: Coordinates) -> Coordinates:
    """Subtract from ``vector`` the multiple of ``row``, which is 1 at ``pivot``, that makes it 0 there."""
    if pivot not in vector:
        return vector
    one = row[pivot]
    return combination([(one, vector), (-vector[pivot], row)])


def echelon(vectors: Iterable[Coordinates]) -> list[Coordinates]:
    """Return the reduced echelon basis of the span of some vectors, whose labels can be sorted."""
    # This basis depends on the span alone. The kernels of linear_algebra pivot by size, so theirs does not. One
    # such kernel for each column gives this basis too, but took 1.0 to 1.3 times as long on 2 to 6 rows.
    rows: Matrix = {}
    for vector in vectors:
        for pivot, row in rows.items():
            vector = _cleared_at(pivot, vector, row)
        if vector:
            pivot = min(vector)
            vector = combination([(~vector[pivot], vector)])
            rows = {label: _cleared_at(pivot, row, vector) for label, row in rows.items()}
            rows[pivot] = vector
    return [rows[pivot] for pivot in sorted(rows)]
