"""Remainders of the reduction as vectors: which are proportional, and which span another."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Protocol, TypeAlias, TypeVar

from ...arithmetic.rational import RationalFunction
from ...arithmetic.rings import Irreducible
from ...arithmetic.univariate import digits
from ...reduction.reducer import Remainder

Vector: TypeAlias = dict[tuple[Irreducible | None, int, int], RationalFunction]
_Tracked: TypeAlias = tuple[dict[Any, RationalFunction], dict[Any, RationalFunction]]
"""A vector, and the multiples of the masters that it holds."""


class _Reduced(Protocol):
    @property
    def remainder(self) -> Remainder: ...


_Master = TypeVar("_Master", bound=_Reduced)


def coordinates(remainder: Remainder) -> Vector:
    """Return the coefficients of a remainder by pole, order and degree. The polynomial part has no pole."""
    vector: Vector = {(None, 0, i): c for i, c in enumerate(remainder.polynomial.coefficients()) if c}
    for p, (a, m) in remainder.poles.items():
        for j, digit in enumerate(digits(a, p, m)):
            vector |= {(p, m - j, i): c for i, c in enumerate(digit.coefficients()) if c}
    return vector


def proportion(first: Remainder, second: Remainder) -> RationalFunction | None:
    """Return the `c` for which the first of two nonzero remainders is `c` times the second, if there is one."""
    mine, other = coordinates(first), coordinates(second)
    ratios = {c / other[key] for key, c in mine.items()} if mine.keys() == other.keys() else set()
    return ratios.pop() if len(ratios) == 1 else None


def spanning(target: Remainder, masters: Iterator[_Master]) -> list[tuple[RationalFunction, _Master]] | None:
    """Write a remainder by those of the first masters that span it. Elimination tracks the multiples of each."""

    def subtract(pair: _Tracked, key: object, pivot: _Tracked) -> None:
        if key in pair[0]:
            c = pair[0][key] / pivot[0][key]
            for mine, other in zip(pair, pivot, strict=True):
                for i, x in other.items():
                    if value := mine.pop(i, 0) - c * x:
                        mine[i] = value

    rest: _Tracked = coordinates(target), {}
    used: list[_Master] = []
    pivots: list[tuple[object, _Tracked]] = []
    while rest[0]:
        if (master := next(masters, None)) is None:
            return None
        pair = coordinates(master.remainder), {len(used): target.polynomial**0}
        for key, pivot in pivots:
            subtract(pair, key, pivot)
        if pair[0]:
            used.append(master)
            pivots.append((next(iter(pair[0])), pair))
            subtract(rest, *pivots[-1])
    return [(-c, used[i]) for i, c in sorted(rest[1].items())]
