"""The choices of growths that obey Fuchs' relations, found by meeting in the middle."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..arithmetic.extensions import Field
from ..arithmetic.rational import RationalFunction
from .local_behaviour import Asymptotics

_Partial = tuple[tuple[int, ...], int, Fraction]


class Choice(NamedTuple):
    """A factor of some ``degree`` and ``weight``, to be raised to one of the ``growths``."""

    growths: range
    degree: int
    weight: RationalFunction


def balanced_growths(
    local: Asymptotics, field: Field, choices: Sequence[Choice], degree: int, exponent: RationalFunction
) -> Iterator[tuple[tuple[int, ...], int]]:
    """Yield the growths whose degrees add up to ``degree``, and weights to ``exponent`` less an integer; and that."""
    for choice in choices:
        if len(choice.growths) == 1:
            exponent = field.reduce(local.combine(exponent, choice.weight, -choice.growths[0]))
    weights = [c.weight if len(c.growths) > 1 else local.sigma.at(0) for c in choices]
    if exponent.degree() > 0 and all(w.degree() <= 0 for w in weights):
        return
    values = [local.sigma.at(0), local.sigma.at(1), exponent, *weights]
    zero, one, target, *shadows = _shadows([local.descend(field, value) for value in values])

    def partials(first: int, last: int) -> list[_Partial]:
        found: list[_Partial] = [((), 0, zero)]
        for c, w in zip(choices[first:last], shadows[first:last], strict=True):
            found = [((*gs, g), d + g * c.degree, local.combine(s, w, g)) for gs, d, s in found for g in c.growths]
        return found

    halves: dict[tuple[int, Fraction], list[tuple[int, ...]]] = {}
    for growths, d, shadow in partials(0, len(choices) // 2):
        halves.setdefault((degree - d, local.residue(local.combine(target, shadow, -1), one)), []).append(growths)
    for second, d, shadow in partials(len(choices) // 2, len(choices)):
        for first in halves.get((d, local.residue(shadow, one)), ()):
            rest = exponent
            for weight, growth in zip(weights, first + second, strict=True):
                rest = field.reduce(local.combine(rest, weight, -growth)) if growth else rest
            if (integer := local.sigma.position(rest)) is not None:
                yield first + second, integer


def _shadows(values: Sequence[RationalFunction]) -> list[Fraction]:
    """Return images of the values in the rationals that keep their relations; where that fails, all are 1."""
    ring, generator = values[0].ring, random.Random(0)
    point = [Fraction(generator.randrange(2, 10**6), generator.randrange(2, 10**6)) for _ in ring.gens]
    shadows = []
    for value in values:
        try:
            image = value
            for i in value.variables():
                image = image.substitute(i, point[i])
            shadow = image.rational()
        except ZeroDivisionError:
            shadow = None
        if shadow is None or (value and not shadow):
            return [Fraction(1)] * len(values)
        shadows.append(shadow)
    return shadows
