"""Polyhedra in the positive orthant, by the double description method. Their dimension is small."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from .affine import Affine, Slopes, dot


class Polyhedron:
    """
    The real points at which the ``active`` variables are `>= 0` and some inequalities hold. The others are 0.

    It is the set of convex combinations of its vertices, plus the cone of its ``rays``.
    """

    def __init__(self, size: int, active: Sequence[int], forms: Iterable[Affine]) -> None:
        self.active = tuple(active)
        strictest = {Affine.variable(size, i).slopes: 0 for i in active}
        for slopes, constant in (form.tightened() for form in forms):
            strictest[slopes] = min(constant, strictest.get(slopes, constant))
        self.forms = [Affine(slopes, constant) for slopes, constant in strictest.items()]
        # With one more coordinate, the polyhedron is the section of a cone at height 1, and its rays lie at height 0.
        units = [Affine.variable(size + 1, i).slopes for i in (*active, size)]
        generators = _extreme_rays(units, [(*form.slopes, form.constant) for form in self.forms])
        self._vertices = [(g[:-1], g[-1]) for g in generators if g[-1]]
        self.rays = sorted(g[:-1] for g in generators if not g[-1])

    def __bool__(self) -> bool:
        return bool(self._vertices)

    def __contains__(self, point: Sequence[int]) -> bool:
        return all(form.at(point) >= 0 for form in self.forms)

    def values(self, form: Affine) -> tuple[int, int]:
        """Return the least and the greatest integer among the values of a form between the vertices."""
        values = [Fraction(dot(form.slopes, vertex), height) + form.constant for vertex, height in self._vertices]
        return math.ceil(min(values)), math.floor(max(values))

    def facets(self) -> list[Affine]:
        """Return the inequalities, without those that the others imply."""
        kept = [form for form in self.forms if not form.is_constant]
        for form in list(kept):
            others = [other for other in kept if other != form]
            is_sign = not form.constant and sum(map(abs, form.slopes)) == 1  # the test takes these for granted
            if not is_sign and not Polyhedron(len(form.slopes), self.active, [*others, form.negation()]):
                kept = others
        return kept

    def thinnest(self) -> Affine | None:
        """Return the bounded form that takes the fewest values. There is none if the rays have full dimension."""
        flat = [f for f in self.forms if not f.is_constant and not any(dot(f.slopes, ray) for ray in self.rays)]

        def width(form: Affine) -> tuple[int, int]:
            least, greatest = self.values(form)
            return greatest - least, max(map(abs, form.slopes))

        return min(flat, key=width, default=None)

    def points(self) -> Iterator[Slopes]:
        """Yield integer points, from near the vertices on and ever deeper. The rays must have full dimension."""
        corners = {tuple(-(-x // height) for x in vertex) for vertex, height in self._vertices}
        inward = [sum(column) for column in zip(*self.rays, strict=True)]
        offsets = list(itertools.product(*((0, 1) if i in self.active else (0,) for i in range(len(inward)))))
        for depth in itertools.count():
            near = {
                tuple(x + e + depth * d for x, e, d in zip(corner, offset, inward, strict=True))
                for corner, offset in itertools.product(corners, offsets)
            }
            yield from sorted((point for point in near if point in self), key=lambda point: (sum(point), point))


def _extreme_rays(units: list[Slopes], rows: list[Slopes]) -> list[Slopes]:
    """Return the extreme rays of the part of an orthant where all rows are `>= 0`."""
    # Each ray keeps the set of the inequalities that it meets with equality.
    rays = {unit: frozenset(j for j in range(len(units)) if j != i) for i, unit in enumerate(units)}
    for number, row in enumerate(rows, len(units)):
        values = {ray: dot(row, ray) for ray in rays}
        kept = {ray: met | {number} if not values[ray] else met for ray, met in rays.items() if values[ray] >= 0}
        for inside, outside in itertools.product(rays, repeat=2):
            if values[inside] > 0 > values[outside]:
                common = rays[inside] & rays[outside]
                # Two rays span an edge if no third lies on all the faces that both lie on.
                if sum(common <= met for met in rays.values()) == 2:
                    cut = [values[inside] * b - values[outside] * a for a, b in zip(inside, outside, strict=True)]
                    kept[tuple(x // math.gcd(*cut) for x in cut)] = common | {number}
        rays = kept
    return list(rays)
