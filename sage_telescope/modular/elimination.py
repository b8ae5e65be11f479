"""Gaussian elimination modulo a prime: of a whole matrix by FLINT, or of sparse vectors as they come."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

from flint import nmod, nmod_mat

Rows: TypeAlias = Sequence[Sequence[nmod | int]]
Label: TypeAlias = Any
"""Whatever the caller names a coordinate by."""


def reduced_echelon(rows: Rows, prime: int) -> tuple[nmod_mat, list[int]]:
    """Return the reduced row echelon form and its pivot columns: those that are independent of the earlier ones."""
    echelon, rank = nmod_mat(rows, prime).rref()
    pivots, column = [], 0
    for row in range(rank):
        while echelon[row, column] == 0:
            column += 1
        pivots.append(column)
    return echelon, pivots


def pivot_columns(rows: Rows, prime: int) -> list[int]:
    """Return the first columns of a matrix that are linearly independent modulo ``prime``."""
    return reduced_echelon(rows, prime)[1] if rows and rows[0] else []


def first_dependence(rows: Rows, prime: int) -> list[nmod]:
    """Return the relation that ends in the first dependent column, with the coefficient 1; if there is none, ``[]``."""
    echelon, pivots = reduced_echelon(rows, prime)
    free = next((j for j, pivot in enumerate(pivots) if pivot != j), len(pivots))
    if free == echelon.ncols():
        return []
    # The columns before it have become unit vectors, so it lists its own coefficients in them.
    return [-echelon[j, free] for j in range(free)] + [nmod(1, prime)]


class Echelon:
    """
    Independent vectors modulo a prime, taken in one by one. No leading minor on their ``pivots`` vanishes.

    FLINT cannot extend an echelon form, and starting afresh for each vector is measured to be twice as slow for
    60 dense vectors and 100 times for 60 sparse ones. For one whole matrix FLINT wins, by a factor of 8 at that size.
    """

    def __init__(self, prime: int) -> None:
        self.prime = prime
        self.pivots: dict[Label, dict[Label, int]] = {}

    def extend(self, vector: dict[Label, int]) -> bool:
        """Take in ``vector`` if it is independent. Its pivot is the first of its keys that will do."""
        p = self.prime
        # Each stored vector is 0 at the pivots before its own, so one pass in that order clears them all.
        for pivot, other in self.pivots.items():
            if c := vector.get(pivot, 0) % p:
                vector = vector | {key: vector.get(key, 0) - c * x for key, x in other.items()}
        vector = {key: x % p for key, x in vector.items() if x % p}
        if vector:
            pivot = next(iter(vector))
            inverse = pow(vector[pivot], -1, p)
            self.pivots[pivot] = {key: x * inverse % p for key, x in vector.items()}
        return bool(vector)
