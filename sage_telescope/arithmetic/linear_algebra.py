"""Exact linear algebra over a polynomial ring, without swell."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from ..progress import report, report_step
from .protocols import as_flint
from .rings import Polynomial, Ring

_MOST_ROWS_BY_MINORS = 8
_MOST_PAIRS_AT_ONCE = 5 * 10**7


def without_content(ring: Ring, vector: Sequence[Polynomial]) -> list[Polynomial]:
    """Divide by the content. That of the two smallest entries is tried first: a division is cheaper than a gcd."""
    content = ring.content(sorted(filter(None, vector), key=len)[:2])
    while not content.is_one() and not content.is_zero():
        quotients = []
        for p in vector:
            if (quotient := ring.exact_quotient(p, content)) is None:
                content = content.gcd(p)
                break
            quotients.append(quotient)
        else:
            return quotients
    return list(vector)


def dot(ring: Ring, first: Sequence[Polynomial], second: Sequence[Polynomial]) -> Polynomial:
    return sum((_product(ring, a, b) for a, b in zip(first, second, strict=True) if a and b), start=ring.zero)


def _product(ring: Ring, a: Polynomial, b: Polynomial) -> Polynomial:
    """Multiply sparse polynomials in pieces of under a second, because Ctrl-C cannot stop a call to FLINT."""
    if len(a) * len(b) <= _MOST_PAIRS_AT_ONCE or len(ring.gens) <= 3 or not ring.is_rational:
        return a * b
    report_step()
    a, b = sorted((a, b), key=len)
    # Cut the longer factor near its middle term, by the first variable in which its terms differ. The power is above
    # that of the last term, so neither piece is empty.
    first, middle, last = (as_flint(b).monomial(i) for i in (0, len(b) // 2, len(b) - 1))
    index = next(i for i, e in enumerate(first) if e != last[i])
    power = ring.gens[index] ** max(middle[index], last[index] + 1)
    high, low = divmod(b, power)
    return _product(ring, a, high) * power + _product(ring, a, low)


def kernel(ring: Ring, rows: Sequence[Sequence[Polynomial]], width: int) -> list[list[Polynomial]]:
    """Return a basis of primitive vectors for the right kernel of a matrix with ``width`` columns."""
    basis = [[ring.one if i == j else ring.zero for j in range(width)] for i in range(width)]
    # The basis spans the kernel of the rows so far. A new row costs it one vector, the pivot, with which the others are
    # made orthogonal to the row. Small rows and small pivots come first, and contents go at once.
    for done, row in enumerate(sorted(rows, key=lambda row: sum(map(len, row)))):
        report("elimination", done, len(rows))
        support = [j for j, x in enumerate(row) if x]
        values = [dot(ring, [row[j] for j in support], [vector[j] for j in support]) for vector in basis]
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

    Neither way can replace the other. On Table 1 of the unified reduction, minors are measured to be two to three times
    as fast at orders 3 and 4; for `1/(n + 14*k)`, of order 14, elimination is twenty times as fast.
    """
    width = len(rows) + 1
    if len(rows) > _MOST_ROWS_BY_MINORS:
        return kernel(ring, rows, width)[0]
    minors: dict[tuple[int, ...], Polynomial] = {(): ring.one}
    for size, row in enumerate(sorted(rows, key=lambda row: sum(map(len, row))), 1):
        subsets, row = list(itertools.combinations(range(width), size)), without_content(ring, row)
        values: list[Polynomial] = []
        for columns in subsets:
            report(f"minors of size {size} of {len(rows)}", len(values), len(subsets))
            # Laplace's expansion along the new row. A factor common to all minors does not change the kernel.
            entries = [-row[j] if i % 2 else row[j] for i, j in enumerate(columns)]
            cofactors = [minors[columns[:i] + columns[i + 1 :]] for i in range(size)]
            values.append(dot(ring, entries, cofactors))
        minors = dict(zip(subsets, without_content(ring, values), strict=True))
    # Cramer's rule: the product of this vector with a row is a determinant in which that row occurs twice.
    return [(-1) ** j * minors[tuple(i for i in range(width) if i != j)] for j in range(width)]
