"""The operator of least order that annihilates a vector of the remainder module."""

from __future__ import annotations

from collections.abc import Callable

from ..arithmetic.linear_algebra import dot, null_vector
from ..arithmetic.modular import Point, pivot_columns
from ..arithmetic.rational import RationalFunction, primitive_part
from ..arithmetic.rings import Polynomial, Ring
from .module import Vector


def annihilator(ring: Ring, shift: Callable[[Vector], Vector], vector: Vector) -> list[Polynomial]:
    """
    Return the primitive coefficients of the first linear relation among the shifts of ``vector``.

    The order is found modulo a prime, where a rank can only drop, so it is a lower bound. The relation is
    solved from independent rows and checked on the others; if that fails, the point was unlucky.
    """
    if not vector:
        return [ring.one]
    shifts = [vector]
    while True:
        try:
            order, rows = _first_dependence(Point(ring), shift, shifts)
        except ZeroDivisionError:
            continue
        relation = _relation(ring, shifts[: order + 1], rows)
        if relation is not None:
            return relation


def _first_dependence(point: Point, shift: Callable[[Vector], Vector], shifts: list[Vector]) -> tuple[int, list]:
    """Extend ``shifts`` until they are dependent at ``point``. Return the order, and that many independent rows."""
    images: list[dict] = []
    while True:
        if len(images) == len(shifts):
            shifts.append(shift(shifts[-1]))
        images.append({element: point(c) for element, c in shifts[len(images)].items()})
        last = shifts[len(images) - 1]
        basis = list({element: None for image in images for element in image})
        basis.sort(key=lambda element: len(last[element].num) if element in last else 0)
        pivots = pivot_columns([[image.get(element, 0) for element in basis] for image in images], point.prime)
        if len(pivots) < len(images):
            return len(pivots), [basis[j] for j in pivots]


def _relation(ring: Ring, shifts: list[Vector], independent: list) -> list[Polynomial] | None:
    basis, zero = list({element: None for v in shifts for element in v}), RationalFunction(ring, ring.zero)
    columns, scales = zip(*(primitive_part([v.get(element, zero) for element in basis]) for v in shifts), strict=True)
    rows = dict(zip(basis, zip(*columns, strict=True), strict=True))
    solution = null_vector(ring, [rows.pop(element) for element in independent])
    if any(dot(ring, row, solution) for row in rows.values()):
        return None
    return primitive_part([RationalFunction(ring, c) / scale for c, scale in zip(solution, scales, strict=True)])[0]
