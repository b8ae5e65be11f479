"""Exact linear algebra over a polynomial ring, without swell."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from .rings import Polynomial, Ring

_MOST_ROWS_BY_MINORS = 8


def without_content(ring: Ring, vector: Sequence[Polynomial]) -> list[Polynomial]:
    content = ring.content(vector)
    return list(vector) if content.is_one() or content.is_zero() else [p / content for p in vector]


def dot(ring: Ring, first: Sequence[Polynomial], second: Sequence[Polynomial]) -> Polynomial:
    return sum((a * b for a, b in zip(first, second, strict=True)), start=ring.zero)


def kernel(ring: Ring, rows: Sequence[Sequence[Polynomial]], width: int) -> list[list[Polynomial]]:
    """Return a basis of primitive vectors for the right kernel of a matrix with ``width`` columns."""
    basis = [[ring.one if i == j else ring.zero for j in range(width)] for i in range(width)]
    for row in sorted(rows, key=lambda row: sum(map(len, row))):
        values = [dot(ring, row, vector) for vector in basis]
        if any(values):
            pivot = min((i for i, x in enumerate(values) if x), key=lambda i: len(values[i]))
            value, vector = values.pop(pivot), basis.pop(pivot)
            for i, other in enumerate(values):
                if other:
                    a, b = without_content(ring, [value, other])
                    basis[i] = without_content(ring, [a * x - b * y for x, y in zip(basis[i], vector, strict=True)])
    return basis


def null_vector(ring: Ring, rows: Sequence[Sequence[Polynomial]]) -> list[Polynomial]:
    """
    Return the primitive vector that spans the right kernel of `r` independent rows of length `r + 1`.

    Few rows are solved by their maximal minors: one row at a time, division-free, the content removed after
    each. The number of minors doubles with each row, so more rows are eliminated.
    """
    width = len(rows) + 1
    if len(rows) > _MOST_ROWS_BY_MINORS:
        return kernel(ring, rows, width)[0]
    minors: dict[tuple[int, ...], Polynomial] = {(): ring.one}
    for size, row in enumerate(sorted(rows, key=lambda row: sum(map(len, row))), 1):
        subsets, row = list(itertools.combinations(range(width), size)), without_content(ring, row)
        values = []
        for columns in subsets:
            entries = [-row[j] if i % 2 else row[j] for i, j in enumerate(columns)]
            values.append(dot(ring, entries, [minors[columns[:i] + columns[i + 1 :]] for i in range(size)]))
        minors = dict(zip(subsets, without_content(ring, values), strict=True))
    return [(-1) ** j * minors[tuple(i for i in range(width) if i != j)] for j in range(width)]
