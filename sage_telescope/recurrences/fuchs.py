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
"""The growths of some of the factors, with the sum of their degrees and that of the shadows of their weights."""


class Choice(NamedTuple):
    """A factor of some ``degree`` and ``weight``, to be raised to one of the ``growths``."""

    growths: range
    degree: int
    weight: RationalFunction


def balanced_growths(
    local: Asymptotics, field: Field, choices: Sequence[Choice], degree: int, exponent: RationalFunction
) -> Iterator[tuple[tuple[int, ...], int]]:
    """Yield the growths whose degrees add up to ``degree``, and weights to ``exponent`` less an integer; and that."""
    # A factor with one possible growth is no choice: its weight moves to the other side.
    for choice in choices:
        if len(choice.growths) == 1:
            exponent = field.reduce(local.combine(exponent, choice.weight, -choice.growths[0]))
    weights = [c.weight if len(c.growths) > 1 else local.sigma.at(0) for c in choices]
    # Weights without the algebraic element cannot add up to an exponent that has it.
    if exponent.degree() > 0 and all(w.degree() <= 0 for w in weights):
        return
    # The search runs on shadows: rational numbers that obey every relation of the exponents, and few more.
    values = [local.sigma.at(0), local.sigma.at(1), exponent, *weights]
    zero, one, target, *shadows = _shadows([local.descend(field, value) for value in values])

    def partials(first: int, last: int) -> list[_Partial]:
        found: list[_Partial] = [((), 0, zero)]
        for choice, weight in zip(choices[first:last], shadows[first:last], strict=True):
            found = [
                ((*growths, growth), so_far + growth * choice.degree, local.combine(shadow, weight, growth))
                for growths, so_far, shadow in found
                for growth in choice.growths
            ]
        return found

    # File the first halves under what they leave missing, and look up each second half. That takes about the square
    # root of the number of all choices. A match of shadows is then checked exactly.
    halves: dict[tuple[int, Fraction], list[tuple[int, ...]]] = {}
    for growths, d, shadow in partials(0, len(choices) // 2):
        missing = local.residue(local.combine(target, shadow, -1), one)
        halves.setdefault((degree - d, missing), []).append(growths)
    for second, d, shadow in partials(len(choices) // 2, len(choices)):
        for first in halves.get((d, local.residue(shadow, one)), ()):
            rest = exponent
            for weight, growth in zip(weights, first + second, strict=True):
                rest = field.reduce(local.combine(rest, weight, -growth)) if growth else rest
            if (integer := local.sigma.position(rest)) is not None:
                yield first + second, integer


def _shadows(values: Sequence[RationalFunction]) -> list[Fraction]:
    """Return images of the values in the rationals that keep their relations; where that fails, all are 1."""
    # The point is the same in every run: one that put q very near 1 would make the residues huge.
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
        # Equal shadows let every choice through to the exact check, which is slow but right.
        if shadow is None or (value and not shadow):
            return [Fraction(1)] * len(values)
        shadows.append(shadow)
    return shadows
