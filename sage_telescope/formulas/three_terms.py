"""
The middle coefficient of a three-term recurrence as a sum of three products.

Orthogonal polynomials that are scaled to be 1 at a suitable point satisfy
`A*p(n+2) - (A + C + e*D)*p(n+1) + C*p(n) = 0`, where `A`, `C` and `D` are products of small factors and only the
eigenvalue `e` holds the argument. Another scaling, by a term with the quotient `r`, hides `A` and `C`: they are
then the outer coefficients times `r(n+1)` and over `r(n)`. So `r` is sought among their factors.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import Any

from ..arithmetic.factored import Factored
from ..arithmetic.linear_algebra import kernel
from ..arithmetic.rational import RationalFunction, common_denominator
from ..modular.elimination import pivot_columns
from ..sequences.closed import SequenceSpace
from .coefficients import MOST_TERMS_PLAIN, affordably_factored

_MOST_SCALINGS = 2048
_MOST_TERMS = 5000
_INDICES = range(50, 55)
"""Where four functions are compared, to see whether they may be dependent."""


def splittings(space: SequenceSpace, low: Factored, middle: Factored, high: Factored) -> Iterator[list[Factored]]:
    """Yield lists of nonzero products, each of which adds up to ``middle`` exactly."""
    whole = middle.expand()
    if not low or len(whole.num) > _MOST_TERMS:
        return
    for sign in (-1, 1):
        rest = affordably_factored(whole - (high.expand() + low.expand()) * sign)
        if all(len(p.polynomial) <= 2 * MOST_TERMS_PLAIN for p in rest.factors):
            yield [part for part in (high * sign, low * sign, rest) if part]
            return
    outer = (_moving(space, low), _moving(space, high))
    for index in sorted(whole.variables() - space.moving - outer[0].variables() - outer[1].variables()):
        if whole.degree(index) > 0:
            top = RationalFunction(space.ring, whole.num).coefficient(whole.degree(index), index)
            if parts := _with_eigenvalue(space, whole, *outer, _moving(space, Factored.of(top))):
                yield parts
                return


def _moving(space: SequenceSpace, f: Factored) -> Factored:
    return f.part(lambda p, _: p.degrees[space.sigma.index])


def _with_eigenvalue(
    space: SequenceSpace, middle: RationalFunction, low: Factored, high: Factored, weight: Factored
) -> list[Factored] | None:
    """Write ``middle`` as a combination of ``weight`` and the rescaled outer coefficients, with constant factors."""
    sigma, point = space.sigma, space.is_zero.point()
    # A step moves one factor across: what it multiplies the high coefficient by, the low one, and how often it can.
    steps: list[tuple[Factored, Factored, int]] = []
    for side, direction in (low, 1), (high, -1):
        for p, e in side.factors.items():
            if e > 0 and (p not in weight.factors or sigma.is_special(p)):
                here = Factored.power(p)
                there = _moving(space, sigma.factored(here, direction))
                steps.append((there, here**-1, e) if direction > 0 else (here**-1, there, e))
    if math.prod(e + 1 for *_, e in steps) > _MOST_SCALINGS:
        return None

    def images(f: RationalFunction) -> list[Any]:
        return list(map(space.function(f, point), _INDICES))

    try:
        fixed = [images(f) for f in (weight.expand(), middle)]
        outer = [images(f.expand()) for f in (high, low)]
        moves = [[images(step[:2][side].expand()) for step in steps] for side in (0, 1)]
    except ZeroDivisionError:
        return None
    for counts in sorted(itertools.product(*(range(e + 1) for *_, e in steps)), key=sum):
        taken = [i for i, count in enumerate(counts) for _ in range(count)]
        scaled = [list(map(math.prod, zip(outer[s], *(moves[s][i] for i in taken), strict=True))) for s in (0, 1)]
        if len(pivot_columns([list(row) for row in zip(*scaled, *fixed, strict=True)], point.prime)) < 4:
            parts = [math.prod((steps[i][:2][s] for i in taken), start=f) for s, f in enumerate((high, low))]
            if found := _combination(space, middle, [*parts, weight]):
                return found
    return None


def _combination(space: SequenceSpace, target: RationalFunction, parts: list[Factored]) -> list[Factored] | None:
    """Return constant multiples of the ``parts`` that add up to ``target``, if there are any."""
    ring = space.ring
    polynomials, _ = common_denominator([*(part.expand() for part in parts), -target])
    columns = [ring.coefficients(p, space.sigma.index) for p in polynomials]
    rows = [list(row) for row in itertools.zip_longest(*columns, fillvalue=ring.zero)]
    for *factors, scale in kernel(ring, rows, len(columns)):
        if scale:
            return [x * RationalFunction.quotient(ring, c, scale) for x, c in zip(parts, factors, strict=True) if c]
    return None
