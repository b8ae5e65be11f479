"""
The right-hand side of a step, item by item: what each run of `k` and each single point contributes.

Deciding a claim needs only the total, in which most items cancel. So they are worked out when a proof is read.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from ..errors import InternalError
from ..sequences.closed import ClosedSequence
from ..sequences.reading import by_classes
from .boundary import Band, LineSum, bands, boundary_terms
from .steps import Step


class Entry(NamedTuple):
    """The ``value`` on the line `k = slope*m + offset`, in the class `n = modulus*m + residue`. It is 0 in others."""

    slope: int
    offset: int
    value: ClosedSequence


class Page(NamedTuple):
    """
    The items of one residue class of `n`.

    Each of the ``runs`` has `G` at its first point and just past its last. The ``points`` are all other `k`.
    """

    runs: list[tuple[Entry, Entry]]
    points: list[Entry]

    def entries(self) -> Iterator[Entry]:
        yield from (entry for run in self.runs for entry in run)
        yield from self.points

    def summands(self) -> Iterator[ClosedSequence]:
        yield from (past.value - first.value for first, past in self.runs)
        yield from (point.value for point in self.points)


class Ledger(NamedTuple):
    """A page for each residue class of `n`. From ``start`` on the runs and points are apart, and have these values."""

    pages: list[Page]
    start: int


def ledger(step: Step) -> Ledger:
    """Itemise the right-hand side of a step."""
    space, (lo, hi) = step.total.space, step.total.bounds
    if step.identity is None:
        period, start = math.lcm(lo.period, hi.period), step.rhs.start
        pages = by_classes(lambda modulus: [_terms(step, modulus, r) for r in range(modulus)], period)
    else:
        # These items come from the certificate itself, so the check below compares two ways to the total.
        identity = step.certified()
        (inside, _), start = bands(space, identity, lo, hi), boundary_terms(space, identity, lo, hi).start
        if step.is_narrowed:  # the terms that are left out vanish only from some index on
            start = max(start, step.rhs.start)
        period = math.lcm(*(band.period for band in inside))
        pages = by_classes(lambda modulus: [_page(inside, modulus, r) for r in range(modulus)], period)
    if space.total(x for page in pages for x in page.summands()) - step.rhs:
        raise InternalError(f"the boundary terms of the sum of {step.total.statement.term} do not add up")
    starts = (entry.value.start for page in pages for entry in page.entries())
    return Ledger(pages, max([start, *starts]))


def _entry(line: LineSum, k: int) -> Entry:
    return Entry(line.slope, k, line.sequence())


def _terms(step: Step, modulus: int, residue: int) -> Page:
    """Return the terms of a short sum. One whose bounds cross has none."""
    space, (lo, hi), points = step.total.space, step.total.bounds, []
    for k in range(lo(residue), hi(residue) + 1) if lo.slope == hi.slope else ():
        line = LineSum(space, lo.slope, modulus, residue)
        for part in step.parts:
            line.add_value(part.node, k)
        points.append(_entry(line, k))
    return Page([], points)


def _page(inside: list[Band], modulus: int, residue: int) -> Page:
    edges, points = [], []
    for band in inside:
        for k in sorted(band.bad(residue)):
            line = band.line_sum(modulus, residue)
            band.add_points(line, [k])
            points.append(_entry(line, k))
        for k, _ in band.edges(residue):
            line = band.line_sum(modulus, residue)
            band.add_edge(line, k)
            edges.append(_entry(line, k))
    # The bands are in the order of k, so beginnings and ends take turns. A run may end in the next band.
    return Page(list(zip(edges[::2], edges[1::2], strict=True)), points)
