"""Linear forms in the integer variables, with integer coefficients."""

from __future__ import annotations

import math
from collections.abc import Sequence
from operator import add, mul
from typing import NamedTuple, TypeAlias

Slopes: TypeAlias = tuple[int, ...]
"""One integer for each variable: the linear part of a form, or a direction."""


class Affine(NamedTuple):
    """The form ``slopes . x + constant``. As an inequality it says that this is `>= 0`."""

    slopes: Slopes
    constant: int = 0

    @staticmethod
    def number(size: int, value: int) -> Affine:
        return Affine((0,) * size, value)

    @staticmethod
    def variable(size: int, index: int) -> Affine:
        return Affine(tuple(int(i == index) for i in range(size)))

    @property
    def is_constant(self) -> bool:
        return not any(self.slopes)

    @property
    def variables(self) -> set[int]:
        return {i for i, slope in enumerate(self.slopes) if slope}

    def __add__(self, other: Affine | int) -> Affine:  # type: ignore[override]
        if isinstance(other, int):
            return Affine(self.slopes, self.constant + other)
        return Affine(tuple(map(add, self.slopes, other.slopes)), self.constant + other.constant)

    def __mul__(self, factor: int) -> Affine:  # type: ignore[override]
        return Affine(tuple(slope * factor for slope in self.slopes), self.constant * factor)

    def __neg__(self) -> Affine:
        return self * -1

    def __sub__(self, other: Affine | int) -> Affine:
        return self + -other

    def at(self, point: Sequence[int]) -> int:
        return dot(self.slopes, point) + self.constant

    def compose(self, place: Place) -> Affine:
        """Put a form for each variable."""
        slopes, constant = [0] * len(self.slopes), self.constant
        for slope, image in zip(self.slopes, place, strict=True):
            if slope:
                constant += slope * image.constant
                slopes = [a + slope * b for a, b in zip(slopes, image.slopes, strict=True)]
        return Affine(tuple(slopes), constant)

    def tightened(self) -> Affine:
        """Return the inequality with coprime slopes that the same integer points satisfy."""
        content = math.gcd(*self.slopes)
        if content <= 1:
            return self
        return Affine(tuple(slope // content for slope in self.slopes), self.constant // content)

    def negation(self) -> Affine:
        """Return the inequality that just the other integer points satisfy."""
        return -self - 1


Place: TypeAlias = tuple[Affine, ...]
"""What is put for each variable: a shift, a hyperplane, a residue class or a point."""


def dot(first: Sequence[int], second: Sequence[int]) -> int:
    return sum(map(mul, first, second))


def identity(size: int) -> Place:
    return tuple(Affine.variable(size, i) for i in range(size))


def at_point(point: Sequence[int]) -> Place:
    return tuple(Affine.number(len(point), value) for value in point)


def moved(place: Place, index: int, image: Affine) -> Place:
    return (*place[:index], image, *place[index + 1 :])
