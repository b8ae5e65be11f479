"""
From a telescoping relation to a recurrence for the sum, with the right-hand side derived and not fitted.

The relation `sum(c_i * T(n+i, k)) = G(n, k+1) - G(n, k)` is formal. It is true of the values at a *good* `k`: one
that lies in all the ranges, with no critical line passing between the points involved. Lines of one slope form
a band, and for large `n` the bands and bounds no longer cross. Between them the sum telescopes; the few other
points of a band are added by value. Each band so contributes a sequence in closed form.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..arithmetic.scaled import Scaled, scaled_sum
from ..ore.operator import Operator
from ..sequences.closed import ClosedSequence
from ..sequences.reading import FramedSpace, by_classes
from ..syntax.nodes import Node, Symbol
from ..terms.parts import Part
from ..terms.products import NotRationalError, Product
from .bounds import Bound
from .lines import Line, pole_period
from .restrictions import Restriction
from .weights import Multiples, Weight


class PoleInRange(Exception):  # noqa: N818
    """The summand has a pole in the range for infinitely many `n`."""


class PartsDisagree(Exception):  # noqa: N818
    """Formally similar parts do not keep their ratio across a critical line, so they must be summed apart."""


@dataclass(frozen=True)
class Identity:
    """
    The telescoping relation of a sum of similar ``parts``, with `G` = ``weight * parts[0].core``.

    ``ratios`` are the quotients of the cores by the first. ``lines`` are critical for the parts and the ratios, and
    ``poles`` for the weight.
    """

    parts: list[Part]
    ratios: list[Factored]
    operator: Operator
    weight: Weight
    lines: set[Line]
    poles: set[Line]


class LineSum:
    """
    A sum of values along lines `k = slope*m + offset` of one slope, in the class `n = modulus*m + residue`.

    A value may be taken times a coefficient of the ``operator``. Those are large, so they are multiplied in last.
    """

    def __init__(
        self, space: FramedSpace, slope: Fraction, modulus: int, residue: int, operator: Sequence[RationalFunction] = ()
    ) -> None:
        self.space, self.reader, self.modulus, self.residue = space, space.reader, modulus, residue
        self.slope, self.index, self.operator = int(slope * modulus), 0, operator
        self.restricted = Restriction(space, self.slope, modulus, residue)
        self._groups: list[tuple[Product, dict[int | None, list[Scaled]]]] = []

    def value(self, node: Node, offset: int, shift: int = 0) -> Product | None:
        """Return the value of a tree at `(n + shift, k)` on one of the lines, or ``None`` for zero."""
        k, n = self.reader.frame.variables
        line = {n: self.modulus * Symbol(n) + (self.residue + shift), k: self.slope * Symbol(n) + offset}
        value = self.space.values(node.substitute(line))
        if value.pole:
            raise PoleInRange
        self.index = max(self.index, value.start)
        return None if value.zero else self.reader.product(value.node)

    def add(self, product: Product, multiples: Multiples) -> None:
        """Add ``product`` times some multiples to the group of similar values, which add up as rational functions."""
        ratio, summands = self._group(product)
        for which, f in multiples:
            summands.setdefault(which, []).append(f.multiply(scale=ratio))

    def _group(self, product: Product) -> tuple[Factored, dict[int | None, list[Scaled]]]:
        for core, summands in self._groups:
            if core.powers.keys() == product.powers.keys() or self.space.sigma.is_q_shift:
                with suppress(NotRationalError):
                    return self.reader.absorb(product / core), summands
        self._groups.append((product.transcendental(), {}))
        return product.rational, self._groups[-1][1]

    def add_value(self, node: Node, offset: int, shift: int | None = None) -> None:
        """Add the value of a tree, or its value at `n + shift` times that coefficient of the operator."""
        if (product := self.value(node, offset, shift or 0)) and product.rational:
            self.add(product, [(shift, Scaled(self.space.ring.one, self.space.one))])

    def sequence(self) -> ClosedSequence:
        space, ring = self.space, self.space.ring
        pieces = [space.in_class({}, self.modulus, self.residue, self.index)]
        for core, summands in self._groups:
            products = (self._times(which, scaled_sum(ring, fs)) for which, fs in summands.items())
            if (total := scaled_sum(ring, products)).polynomial:
                # The total is large, so it is brought to lowest terms by its known factors and meets no gcd.
                shells, index = space.product(core, space.one.unit)
                terms = {
                    kernel: total.multiply(scale=Factored.of(f)).cancelled().expand() for kernel, f in shells.items()
                }
                pieces.append(space.in_class(terms, self.modulus, self.residue, index))
        return space.total(pieces)

    def _times(self, which: int | None, f: Scaled) -> Scaled:
        if which is None or not f.polynomial:
            return f
        (coefficient,) = Scaled.all_of([self.restricted(self.operator[which])])
        # A coefficient often holds part of the denominator beside it, and what cancels need not be multiplied.
        polynomial, scale = f.cancelled()
        return coefficient.multiply(scale=scale).cancelled().multiply(polynomial)


def short_sum(space: FramedSpace, parts: list[Part], lo: Bound, hi: Bound) -> ClosedSequence:
    """Add up a sum whose bounds are parallel, term by term."""

    def in_class(part: Part, modulus: int, residue: int) -> ClosedSequence:
        total = LineSum(space, lo.slope, modulus, residue)
        for k in range(lo(residue), hi(residue) + 1):
            total.add_value(part.node, k)
        return total.sequence()

    def attempt(modulus: int) -> ClosedSequence:
        return space.total(in_class(part, modulus, residue) for part in parts for residue in range(modulus))

    return by_classes(attempt, math.lcm(lo.period, hi.period))


def boundary_terms(space: FramedSpace, identity: Identity, lo: Bound, hi: Bound) -> ClosedSequence:
    """Return the value of the telescoper on the sum. The slope of ``lo`` is at most that of ``hi``."""
    inside, start = bands(space, identity, lo, hi)
    result = space.total(band.contribution() for band in inside)
    return replace(result, start=max(start, result.start))


def bands(space: FramedSpace, identity: Identity, lo: Bound, hi: Bound) -> tuple[list[Band], int]:
    """Return the bands that meet the range, from below, and the index from which no two bands overlap."""
    reaches: dict[Fraction, list[tuple[Fraction, Fraction]]] = {lo.slope: [], hi.slope: []}
    start = 0
    # The relation at k takes the term at n, ..., n + order, but G only at n. It takes G at k + 1 as well, so a line
    # also spoils the point before it.
    for lines, shift in ((identity.lines, identity.operator.order), (identity.poles, 0)):
        for slope, offset in lines:
            if slope is None:
                start = max(start, math.floor(offset) + 1)
            else:
                ends = offset - 1, offset, offset + slope * shift
                reaches.setdefault(slope, []).append((min(ends), max(ends)))
    found = [Band(space, identity, lo, hi, slope, reaches[slope]) for slope in sorted(reaches)]
    inside = [band for band in found if lo.slope <= band.slope <= hi.slope]
    # The bands inside must have parted from their neighbours. One outside need only have left the runs for good: the
    # value at a single point says itself from where it holds.
    gaps = [
        (below.extent[1], above.extent[0], above.slope - below.slope) for below, above in itertools.pairwise(inside)
    ]
    gaps += [
        (band.extent[1], inside[0].runs_extent[0], lo.slope - band.slope) for band in found if band.slope < lo.slope
    ]
    gaps += [
        (inside[-1].runs_extent[1], band.extent[0], band.slope - hi.slope) for band in found if band.slope > hi.slope
    ]
    for top, bottom, speed in gaps:
        start = max(start, math.floor((top - bottom) / speed) + 1)
    return inside, start


class Band:
    """
    The points near the lines of one slope. `k - slope*n` is bad within each of the ``reaches``.

    In a residue class of `n` the pattern of good and bad points only slides along. So a point is named by its `k` at
    `n` = the residue, and stands for the whole line through it.
    """

    def __init__(
        self,
        space: FramedSpace,
        identity: Identity,
        lo: Bound,
        hi: Bound,
        slope: Fraction,
        reaches: list[tuple[Fraction, Fraction]],
    ) -> None:
        self.space, self.identity, self.slope, self.reaches = space, identity, slope, reaches
        self.lo, self.hi = (bound if bound.slope == slope else None for bound in (lo, hi))
        self.period = math.lcm(slope.denominator, *(bound.period for bound in (self.lo, self.hi) if bound))
        marks = [k - slope * r for r in range(self.period) for k in self._marks(r)]
        self.extent = min(marks), max(marks)

    @cached_property
    def runs_extent(self) -> tuple[Fraction, Fraction]:
        """The least and the greatest `k - slope*n` at which a run begins or has just ended."""
        edges = [k - self.slope * r for r in range(self.period) for k, _ in self.edges(r)]
        return (min(edges), max(edges)) if edges else self.extent

    def _ranges(self, n: int) -> list[tuple[float, float]]:
        """Return the range of each shift of the sum. A bound of another slope is too far away to matter."""
        indices = range(n, n + len(self.identity.operator))
        return [(self.lo(i) if self.lo else -math.inf, self.hi(i) if self.hi else math.inf) for i in indices]

    def bad(self, n: int) -> set[int]:
        """Return the `k` that lie in some range, and are near a line or not in all ranges."""
        los, his = zip(*self._ranges(n), strict=True)
        spans: list[Iterable[int]] = [
            range(math.ceil(self.slope * n + low), math.floor(self.slope * n + high) + 1) for low, high in self.reaches
        ]
        spans += [range(int(min(los)), int(max(los)))] if self.lo else []
        spans += [range(int(min(his)) + 1, int(max(his)) + 1)] if self.hi else []
        return {k for span in spans for k in span if min(los) <= k <= max(his)}

    def _marks(self, n: int) -> set[int]:
        """Return the `k` at which a run of good points can begin, or before which it can end."""
        marks = {k + i for k in self.bad(n) for i in (0, 1)}
        return marks | {bound(n) + i for i, bound in enumerate((self.lo, self.hi)) if bound}

    def edges(self, n: int) -> list[tuple[int, int]]:
        """Return each `k` with the sign of `G(k)` in the total: -1 where a run begins, 1 just past its end."""
        bad, ranges = self.bad(n), self._ranges(n)

        def good(k: int) -> bool:
            return k not in bad and all(first <= k <= last for first, last in ranges)

        return [(k, sign) for k in sorted(self._marks(n)) if (sign := good(k - 1) - good(k))]

    def add_points(self, total: LineSum, points: Sequence[int]) -> None:
        """Add what the telescoper makes of the true values at some points, each shift within its own range."""
        for shift, (first, last) in enumerate(self._ranges(total.residue)):
            for k, part in itertools.product(points, self.identity.parts):
                if first <= k <= last:
                    total.add_value(part.node, k, shift)

    def add_edge(self, total: LineSum, k: int, sign: int = 1) -> None:
        """Add `G(k)` with a sign. The weight has no pole there, or the good point beside it would be bad."""
        if (product := total.value(self.identity.parts[0].core, k)) and product.rational:
            multiples = self.identity.weight.on_line(total.restricted, k)
            total.add(product, [(which, Scaled(p * sign, scale)) for which, (p, scale) in multiples])

    def line_sum(self, modulus: int, residue: int) -> LineSum:
        return LineSum(self.space, self.slope, modulus, residue, self.identity.operator)

    def contribution(self) -> ClosedSequence:
        def attempt(modulus: int) -> ClosedSequence:
            return self.space.total(self._in_class(modulus, residue) for residue in range(modulus))

        return by_classes(attempt, self.period)

    def _in_class(self, modulus: int, residue: int) -> ClosedSequence:
        # All values go into one total, since they mostly cancel before any of them is brought into closed form.
        total = self.line_sum(modulus, residue)
        self.add_points(total, sorted(self.bad(residue)))
        for k, sign in self.edges(residue):
            if sign < 0:
                self._check_run(total, k)
            self.add_edge(total, k, sign)
        return total.sequence()

    def _check_run(self, total: LineSum, k: int) -> None:
        """Check that the parts are defined, and in their formal ratios, on the run of good points from ``k`` on."""
        parts, ratios = self.identity.parts, self.identity.ratios
        first = total.value(parts[0].core, k)
        # No critical line crosses a run, so one period shows all its poles: taking a value raises at each.
        for part in parts:
            for j in range(k + 1, k + pole_period(self.space.reader, part)):
                if not self.hi or j <= self.hi(total.residue):
                    total.value(part.core, j)
        # Both sides have the same quotient in k along the run, so they agree on all of it if they do at its start.
        for part, ratio in zip(parts[1:], ratios[1:], strict=True):
            difference = self.line_sum(total.modulus, total.residue)
            difference.add_value(part.core, k)
            if first and first.rational:
                difference.add(first, [(None, f) for f in Scaled.all_of([-total.restricted(ratio.expand(), k)])])
            if difference.sequence():
                raise PartsDisagree
