"""Operators as lists of coefficients, from order 0 up: their action on vectors, products and left multiples."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

from ..arithmetic.rational import RationalFunction, primitive_part, total
from ..arithmetic.rings import Polynomial, Ring
from ..difference.automorphism import Automorphism
from ..errors import InternalError
from .annihilator import annihilator

Operator: TypeAlias = list[RationalFunction]
Coordinates: TypeAlias = dict[Any, RationalFunction]
"""The nonzero coordinates of a vector, by any labels for the basis."""
Map: TypeAlias = Callable[[Coordinates], Coordinates]


def combination(pairs: Iterable[tuple[RationalFunction, Coordinates]]) -> Coordinates:
    """Return the sum of some scalars times vectors."""
    summands: dict[Any, list[RationalFunction]] = {}
    for scalar, vector in pairs:
        for label, c in vector.items():
            summands.setdefault(label, []).append(scalar * c)
    return {label: c for label, terms in summands.items() if (c := total(terms[0].ring, terms))}


def apply(operator: Operator, shift: Map, vector: Coordinates) -> Coordinates:
    shifts = [vector]
    while len(shifts) < len(operator):
        shifts.append(shift(shifts[-1]))
    return combination(zip(operator, shifts, strict=True))


def minimal_operator(ring: Ring, shift: Map, vector: Coordinates) -> Operator:
    """Return the primitive operator of least order that annihilates a vector."""
    return [RationalFunction(ring, c) for c in annihilator(ring, shift, vector)]


def primitive(operator: Operator) -> list[Polynomial]:
    return primitive_part(operator)[0]


def multiply(sigma: Automorphism, left: Operator, right: Operator) -> Operator:
    product = apply(left, lambda v: {i + 1: sigma(c) for i, c in v.items()}, dict(enumerate(right)))
    return [product.get(i, left[0] * 0) for i in range(len(left) + len(right) - 1)]


def cofactor(sigma: Automorphism, multiple: Operator, factor: Operator) -> Operator:
    """Return the operator whose composition with ``factor`` is ``multiple``."""
    rest, result = list(multiple), []
    for i in range(len(multiple) - len(factor), -1, -1):
        result.append(rest[i + len(factor) - 1] / sigma(factor[-1], i))
        for j, b in enumerate(factor):
            rest[i + j] -= result[-1] * sigma(b, i)
    if any(rest):
        raise InternalError("a common multiple of operators is not divisible by one of them")
    return result[::-1]


def lclm(sigma: Automorphism, operators: Sequence[Operator]) -> Operator:
    """Return the least common left multiple: it annihilates `(1, ..., 1)` in the direct sum of the quotients."""
    one = sigma.variable**0
    if len(operators) <= 1:
        return operators[0] if operators else [one]

    def image(j: int, i: int) -> Coordinates:
        *lower, leading = operators[j]
        return {(j, i + 1): one} if i + 1 < len(lower) else {(j, m): -c / leading for m, c in enumerate(lower)}

    def shift(vector: Coordinates) -> Coordinates:
        return combination((sigma(c), image(*label)) for label, c in vector.items())

    return minimal_operator(sigma.ring, shift, {(j, 0): one for j, x in enumerate(operators) if len(x) > 1})


def echelon(vectors: Iterable[Coordinates]) -> list[Coordinates]:
    """Return the reduced echelon basis of the span of some vectors, whose labels can be sorted."""
    rows: dict[Any, Coordinates] = {}
    for vector in vectors:
        if not vector:
            continue
        one = next(iter(vector.values())) ** 0
        if vector := combination([(one, vector), *((-vector[i], row) for i, row in rows.items() if i in vector)]):
            pivot = min(vector)
            vector = combination([(~vector[pivot], vector)])
            rows = {i: combination([(one, row), (-row.get(pivot, one * 0), vector)]) for i, row in rows.items()}
            rows[pivot] = vector
    return [rows[i] for i in sorted(rows)]
