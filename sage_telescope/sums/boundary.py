"""
From a telescoping relation to a recurrence for the sum, with the right-hand side derived and not fitted.

The relation `sum(c_i * T(n+i, k)) = G(n, k+1) - G(n, k)` is formal. It is true of the values at a *good* `k`: one
that lies in all the ranges, with no critical line passing between the points involved. Lines of one slope form
a band, and for large `n` the bands and bounds no longer cross. Between them the sum telescopes; the few other
points of a band are added by value. Each band so contributes a sequence in closed form.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..arithmetic.scaled import sum_of_products
from ..ore.operator import Operator
from ..sequences.closed import ClosedSequence
from ..sequences.reading import FramedSpace, by_classes
from ..syntax.nodes import Node, Symbol
from ..terms.parts import Part
from ..terms.products import NotRationalError, Product
from .bounds import Bound
from .lines import Line, pole_period


class PoleInRange(Exception):  # noqa: N818
    """The summand has a pole in the range for infinitely many `n`."""


class PartsDisagree(Exception):  # noqa: N818
    """Formally similar parts do not keep their ratio across a critical line, so they must be summed apart."""


@dataclass(frozen=True)
class Identity:
    """
    The telescoping relation of a sum of similar ``parts``, with `G` = ``certificate * sum(parts)``.

    That is ``weight * parts[0].core``. ``ratios`` are the quotients of the cores by the first. ``lines`` are
    critical for the parts and the ratios, and ``poles`` for the weight.
    """

    parts: list[Part]
    ratios: list[Factored]
    operator: Operator
    certificate: RationalFunction
    weight: RationalFunction
    lines: set[Line]
    poles: set[Line]


class LineSum:
    """A sum of values along lines `k = slope*m + offset` of one slope, in the class `n = modulus*m + residue`."""

    def __init__(self, space: FramedSpace, slope: Fraction, modulus: int, residue: int) -> None:
        self.space, self.reader, self.modulus, self.residue = space, space.reader, modulus, residue
        self.slope, self.index = int(slope * modulus), 0
        self._groups: list[tuple[Product, list[tuple[Factored, RationalFunction]]]] = []

    def restricted(self, f: RationalFunction, offset: int = 0) -> RationalFunction:
        k, n = self.reader.frame.variables
        f, frame = self.space.along(f, self.modulus, self.residue), self.reader.frame
        for index in frame.indices_of(k) & f.variables():
            power = frame.generators[index].power().substitute({k: self.slope * Symbol(n) + offset})
            f = f.substitute(index, self.reader.rational(power))
        return f

    def value(self, node: Node, offset: int, shift: int = 0) -> Product | None:
        """Return the value of a tree at `(n + shift, k)` on one of the lines, or ``None`` for zero."""
        k, n = self.reader.frame.variables
        line = {n: self.modulus * Symbol(n) + (self.residue + shift), k: self.slope * Symbol(n) + offset}
        value = self.space.values(node.substitute(line))
        if value.pole:
            raise PoleInRange
        self.index = max(self.index, value.start)
        return None if value.zero else self.reader.product(value.node)

    def add(self, product: Product, cofactor: RationalFunction) -> None:
        for core, pairs in self._groups:
            if core.powers.keys() == product.powers.keys() or self.space.sigma.is_q_shift:
                try:
                    pairs.append((self.reader.absorb(product / core), cofactor))
                    return
                except NotRationalError:
                    pass
        self._groups.append((product.transcendental(), [(product.rational, cofactor)]))

    def sequence(self) -> ClosedSequence:
        space = self.space
        pieces = [space.in_class({}, self.modulus, self.residue, self.index)]
        for core, pairs in self._groups:
            polynomial, scale = sum_of_products(space.ring, pairs)
            if polynomial:
                terms, index = space.product(core * Product(scale), RationalFunction(space.ring, polynomial))
                pieces.append(space.in_class(terms, self.modulus, self.residue, index))
        return space.total(pieces)


def short_sum(space: FramedSpace, parts: list[Part], lo: Bound, hi: Bound) -> ClosedSequence:
    """Add up a sum whose bounds are parallel, term by term."""

    def in_class(part: Part, modulus: int, residue: int) -> ClosedSequence:
        total = LineSum(space, lo.slope, modulus, residue)
        for k in range(lo(residue), hi(residue) + 1):
            if product := total.value(part.node, k):
                total.add(product, space.one.unit)
        return total.sequence()

    def attempt(modulus: int) -> ClosedSequence:
        return space.total(in_class(part, modulus, residue) for part in parts for residue in range(modulus))

    return by_classes(attempt, math.lcm(lo.period, hi.period))


def boundary_terms(space: FramedSpace, identity: Identity, lo: Bound, hi: Bound) -> ClosedSequence:
    """Return the value of the telescoper on the sum. The slope of ``lo`` is at most that of ``hi``."""
    order = identity.operator.order
    reaches: dict[Fraction, list[tuple[Fraction, Fraction]]] = {lo.slope: [], hi.slope: []}
    start = 0
    for lines, shift in ((identity.lines, order), (identity.poles, 0)):
        for slope, offset in lines:
            if slope is None:
                start = max(start, math.floor(offset) + 1)
            else:
                ends = offset - 1, offset, offset + slope * shift
                reaches.setdefault(slope, []).append((min(ends), max(ends)))
    bands = [_Band(space, identity, lo, hi, slope, reaches[slope]) for slope in sorted(reaches)]
    inside = [band for band in bands if lo.slope <= band.slope <= hi.slope]
    pairs = [(band, inside[0]) for band in bands if band.slope < lo.slope]
    pairs += [(inside[-1], band) for band in bands if band.slope > hi.slope]
    for below, above in [*pairs, *zip(inside, inside[1:], strict=False)]:
        start = max(start, math.floor((below.extent[1] - above.extent[0]) / (above.slope - below.slope)) + 1)
    result = space.total(band.contribution() for band in inside)
    return replace(result, start=max(start, result.start))


class _Band:
    """The points near the lines of one slope. `k - slope*n` is bad within each of the ``reaches``."""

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
        self.shifts = range(len(identity.operator))
        self.period = math.lcm(slope.denominator, *(bound.period for bound in (self.lo, self.hi) if bound))
        marks = [k - slope * r for r in range(self.period) for k in self._marks(r)]
        self.extent = min(marks), max(marks)

    def _range(self, n: int, shift: int) -> tuple[float, float]:
        return self.lo(n + shift) if self.lo else -math.inf, self.hi(n + shift) if self.hi else math.inf

    def _bad(self, n: int) -> set[int]:
        """Return the `k` that lie in some range, and are near a line or not in all ranges."""
        los, his = zip(*(self._range(n, i) for i in self.shifts), strict=True)
        spans: list[Iterable[int]] = [
            range(math.ceil(self.slope * n + low), math.floor(self.slope * n + high) + 1) for low, high in self.reaches
        ]
        spans += [range(int(min(los)), int(max(los)))] if self.lo else []
        spans += [range(int(min(his)) + 1, int(max(his)) + 1)] if self.hi else []
        return {k for span in spans for k in span if min(los) <= k <= max(his)}

    def _marks(self, n: int) -> set[int]:
        """Return the `k` at which a run of good points can begin or end."""
        marks = {k + i for k in self._bad(n) for i in (0, 1)}
        return marks | {bound(n) + i for i, bound in enumerate((self.lo, self.hi)) if bound}

    def contribution(self) -> ClosedSequence:
        def attempt(modulus: int) -> ClosedSequence:
            return self.space.total(self._in_class(modulus, residue) for residue in range(modulus))

        return by_classes(attempt, self.period)

    def _in_class(self, modulus: int, residue: int) -> ClosedSequence:
        identity, bad = self.identity, self._bad(residue)
        total, ranges = (
            LineSum(self.space, self.slope, modulus, residue),
            [self._range(residue, i) for i in self.shifts],
        )
        for shift, (c, (first, last)) in enumerate(zip(identity.operator, ranges, strict=True)):
            cofactor = total.restricted(c)
            for k in sorted(bad):
                for part in identity.parts if first <= k <= last else ():
                    if product := total.value(part.node, k, shift):
                        total.add(product, cofactor)

        def good(k: int) -> bool:
            return k not in bad and all(first <= k <= last for first, last in ranges)

        for k in sorted(self._marks(residue)):
            if sign := good(k - 1) - good(k):
                if sign < 0:
                    self._check_run(total, k)
                if product := total.value(identity.parts[0].core, k):
                    total.add(product, total.restricted(identity.weight, k) * sign)
        return total.sequence()

    def _check_run(self, total: LineSum, k: int) -> None:
        """Check that the parts are defined, and in their formal ratios, on the run of good points from ``k`` on."""
        parts, ratios = self.identity.parts, self.identity.ratios
        first = total.value(parts[0].core, k)
        for part in parts:
            for j in range(k + 1, k + pole_period(self.space.reader, part)):
                if not self.hi or j <= self.hi(total.residue):
                    total.value(part.core, j)
        for part, ratio in zip(parts[1:], ratios[1:], strict=True):
            difference = LineSum(self.space, self.slope, total.modulus, total.residue)
            if product := total.value(part.core, k):
                difference.add(product, ratio.unit**0)
            if first:
                difference.add(first, -total.restricted(ratio.expand(), k))
            if difference.sequence():
                raise PartsDisagree
