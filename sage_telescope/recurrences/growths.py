"""
Narrow the growths at a singular orbit, by following all solutions through it modulo a prime.

A hypergeometric solution has an image modulo the prime, which solves the image of the recurrence. It has the same
growth there, unless its polynomial factor vanishes at as many consecutive points beside the orbit as the order. The
recurrence would carry those zeros on up to the next singular point. So it is checked that there is none within the
``reach``, which exceeds the degree of that polynomial. The ranges then hold every true growth.
"""

from __future__ import annotations

from collections.abc import Sequence

from flint import nmod, nmod_poly

from ..arithmetic.rational import RationalFunction
from ..ore.operator import Operator
from .rank_tests import Images
from .singularities import Singularity

_LONGEST_PASSAGE = 200
_LONGEST_REACH = 500_000
"""Beyond these, solutions are not followed. That only leaves more types to try."""

_TRIES_PER_ROOT = 20


class Growths:
    """The growths of those solutions of an operator whose polynomial factor has a degree below ``reach``."""

    def __init__(self, operator: Operator, reach: float) -> None:
        self.operator, self.reach = operator, reach
        self._images: list[_Image] = []
        self._known: dict[int, range] = {}

    def __call__(self, orbit: Singularity) -> range:
        if id(orbit) not in self._known:
            self._known[id(orbit)] = self._narrowed(orbit)
        return self._known[id(orbit)]

    def _narrowed(self, orbit: Singularity) -> range:
        if len(orbit.offsets) > _LONGEST_PASSAGE or self.reach > _LONGEST_REACH:
            return orbit.conceivable_growths
        for image in self._images:
            if (found := image.growths(orbit)) is not None:
                return found
        # Of the primes, at least one in as many as the degree gives the orbit a root.
        for _ in range(_TRIES_PER_ROOT * orbit.degree):
            images = Images(self.operator.sigma)
            if images(RationalFunction.of(orbit.origin)).roots():
                self._images.append(_Image(self.operator, images, int(self.reach)))
                if (found := self._images[-1].growths(orbit)) is not None:
                    return found
        return orbit.conceivable_growths


class _Image:
    """An operator modulo one prime, with the roots of its two ends."""

    def __init__(self, operator: Operator, images: Images, reach: int) -> None:
        self.images, self.prime, self.is_q_shift = images, images.point.prime, operator.sigma.is_q_shift
        self.coefficients = [images(a) for a in operator]
        self.roots = [end.roots() if end else [] for end in (self.coefficients[0], self.coefficients[-1])]
        self.reach = reach
        self._steps: dict[int, int] = {}

    def _moved(self, x: nmod, steps: int) -> nmod:
        constant, factor = self.images.step.coeffs()
        return x * factor**steps if self.is_q_shift else x + constant * steps

    def _offset(self, origin: nmod, root: nmod) -> int | None:
        """Return the offset of the member of the orbit of ``origin`` that has a ``root``, if it is within reach."""
        constant, factor = self.images.step.coeffs()
        if not self.is_q_shift:
            offset = int((origin - root) / constant + self.reach) - self.reach
            return offset if offset <= self.reach else None
        if not self._steps:
            power, q = int(factor**-self.reach), int(factor)
            for i in range(-self.reach, self.reach + 1):
                self._steps[power], power = i, power * q % self.prime
        return None if root == 0 else self._steps.get(int(origin / root))

    def _is_apart(self, orbit: Singularity, origin: nmod) -> bool:
        """Tell whether the ends vanish near a root of the origin just as they do in characteristic 0."""
        seen = [{i: e for root, e in roots if (i := self._offset(origin, root)) is not None} for roots in self.roots]
        are_distinct = not self.is_q_shift or len(self._steps) == 2 * self.reach + 1
        return are_distinct and seen == [orbit.trailing, orbit.leading]

    def growths(self, orbit: Singularity) -> range | None:
        """Return the growths that are left, or ``None`` if the prime does not suit the orbit."""
        roots = self.images(RationalFunction.of(orbit.origin)).roots()
        if not (roots and self.coefficients[0] and self.coefficients[-1] and self._is_apart(orbit, roots[0][0])):
            return None
        points = [self._moved(roots[0][0], -offset) for offset in orbit.offsets]
        above, below, order = sum(orbit.trailing.values()), sum(orbit.leading.values()), len(self.coefficients) - 1
        # A matrix carries all solutions through the orbit. The least valuation of its entries bounds the growth from
        # below, and that of its inverse from above. The determinant has the valuation above - below, so some entry
        # has at most that over the order, and no more precision is needed.
        least = self._passage(self.coefficients, points[::-1], below - (below - above) // order) - below
        most = above - self._passage(self.coefficients[::-1], points, above - (above - below) // order)
        return range(least, most + 1)

    def _passage(self, coefficients: Sequence[nmod_poly], points: list[nmod], precision: int) -> int:
        """Return the valuation of a product of companion matrices without denominators, or else ``precision``."""
        if not precision:
            return 0
        order, zero = len(coefficients) - 1, nmod_poly([], self.prime)
        modulus = nmod_poly([0] * precision + [1], self.prime)
        rows = [[zero + int(i == j) for j in range(order)] for i in range(order)]
        for x in points:
            # The points are deformed in a way that the automorphism keeps: to x*(1 + t), or to x + t.
            near = nmod_poly([x, x if self.is_q_shift else 1], self.prime)
            *lower, top = (a.compose(near) % modulus for a in coefficients)
            last = [-sum((a * row[j] for a, row in zip(lower, rows, strict=True)), zero) for j in range(order)]
            rows = [*([f * top % modulus for f in row] for row in rows[1:]), [f % modulus for f in last]]
        return min((i for row in rows for f in row for i, c in enumerate(f.coeffs()) if c != 0), default=precision)
