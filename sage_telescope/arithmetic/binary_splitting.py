"""Add up many terms whose quotients are given by polynomials in one variable."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import Any

from flint import fmpq, fmpz_poly

from .balanced import balanced
from .rational import RationalFunction
from .rings import Polynomial

_BLOCK = 32
"""So many terms are added in Python's integers, with nothing cancelled, before FLINT's fractions take over."""


def hypergeometric_sum(weight: RationalFunction, quotient: RationalFunction, index: int, ks: range) -> RationalFunction:
    r"""
    Return the sum of ``weight(k)*t(k)`` over a range, where `t` starts at 1 and has the ``quotient``.

    Both are functions of the variable ``index`` alone. The quotient is not evaluated at the last `k`.
    """
    ring = weight.ring
    dense = fmpz_poly if ring.is_rational else ring.number_field["k"]
    a, b, p, q = (dense(_coefficients(p, index)) for f in (weight, quotient) for p in (f.num, f.den))
    if ring.is_rational:
        total = _rational_sum((a, b), (p, q), ks)
        return RationalFunction(ring, *map(ring.context.constant, (total.p, total.q)))
    stretches = [(a(k) / b(k), p(k) / q(k) if k != ks[-1] else 1) for k in ks]
    return RationalFunction(ring, ring.context.constant(balanced(_joined, stretches)[0]))


def rational_values(f: RationalFunction, index: int, ks: range) -> Iterator[fmpq]:
    """Yield the values of a function of the variable ``index`` alone, over the rational numbers."""
    return map(fmpq, *(_values(fmpz_poly(_coefficients(p, index)), ks) for p in (f.num, f.den)))


def _coefficients(p: Polynomial, index: int) -> list[Any]:
    found = {int(exponents[index]): c for exponents, c in p.terms()}
    return [found.get(i, 0) for i in range(max(found, default=-1) + 1)]


def _rational_sum(weight: tuple[fmpz_poly, fmpz_poly], quotient: tuple[fmpz_poly, fmpz_poly], ks: range) -> fmpq:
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


def _joined(first: tuple[Any, Any], second: tuple[Any, Any]) -> tuple[Any, Any]:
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
