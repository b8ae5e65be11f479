"""Add up many terms whose quotients are given by polynomials over the integers."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from flint import fmpq, fmpz_poly

from .balanced import balanced

_BLOCK = 32
"""So many terms are added in Python's integers, with nothing cancelled, before FLINT's fractions take over."""


def hypergeometric_sum(weight: tuple[fmpz_poly, fmpz_poly], quotient: tuple[fmpz_poly, fmpz_poly], ks: range) -> fmpq:
    r"""
    Return the sum of ``weight(k)*t(k)`` over a range, where `t` starts at 1 and has the ``quotient``.

    Both are pairs of a numerator and a denominator. The quotient is not evaluated at the last `k`.
    """
    steps = (itertools.chain(_values(p, ks[:-1]), [1]) for p in quotient)
    rows = zip(*(_values(p, ks) for p in weight), *steps, strict=True)
    blocks = []
    for _ in ks[::_BLOCK]:
        # The terms so far add up to total/below, and the next value of t is above/below.
        total, above, below = 0, 1, 1
        for a, b, p, q in itertools.islice(rows, _BLOCK):
            total = (total * b + a * above) * q
            above *= p * b
            below *= q * b
        blocks.append((fmpq(total, below), fmpq(above, below)))
    return balanced(_joined, blocks)[0]


def _joined(first: tuple[fmpq, fmpq], second: tuple[fmpq, fmpq]) -> tuple[fmpq, fmpq]:
    """Join two stretches, each given by its sum and by the product of its quotients."""
    return first[0] + first[1] * second[0], first[1] * second[1]


def _values(p: fmpz_poly, ks: range) -> Iterator[int]:
    """Yield the values at consecutive integers. Summing differences takes no step of the interpreter."""
    column = [int(p(k)) for k in ks[: max(p.degree(), 0) + 1]]
    if len(column) == len(ks):
        return iter(column)
    starts = []
    while column:
        starts.append(column[0])
        column = [b - a for a, b in itertools.pairwise(column)]
    values: Iterator[int] = itertools.repeat(starts.pop())
    for start in reversed(starts):
        values = itertools.accumulate(values, initial=start)
    return itertools.islice(values, len(ks))
