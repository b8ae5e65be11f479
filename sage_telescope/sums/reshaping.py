"""
Two ways to a shorter recurrence than the telescoper of the summand: its support, and its symmetry.

A telescoper knows nothing of the range, so it also annihilates sums that are 0 here. Where the terms vanish but for
a few, no telescoper is needed. And where `k -> c - k` takes the summand to a similar term, the difference of the two
spans a submodule whose sums are all 0 (*Submodules*, Section 3.3). Their mean has the same sum, and lies in a
complement of that, so its telescoper is shorter. This is Paule's creative symmetrizing.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..difference.normal_forms import rational_shell
from ..errors import TelescopeError
from ..reduction.decomposition import Decomposition
from ..syntax import functions as fn
from ..syntax.nodes import Node, Symbol, add, call
from ..terms.parts import Part
from ..terms.products import Product
from ..terms.quotients import compact
from .boundary import LineSum, PoleInRange
from .bounds import Bound
from .direct import DirectSum
from .lines import Line, critical_levels

_LEAST_DEGREE = 3
"""With a lower :func:`degree`, the telescoper is short anyway."""

_FARTHEST = 4
"""If the range is more steps than this off the centre of the symmetry, the mean has too long a rational factor."""

_WIDEST_BAND = 40


class Support(NamedTuple):
    """From ``start`` on, the terms of a sum vanish outside the range of ``total``."""

    total: DirectSum
    start: int


class Mean(NamedTuple):
    """The sum ``total`` of half a term and half its image under `k -> centre - k`, whose cores have this ``ratio``."""

    total: DirectSum
    centre: Node
    ratio: Factored


def is_worth_reshaping(total: DirectSum) -> bool:
    return len(total.parts) == 1 and degree(total) >= _LEAST_DEGREE


def degree(total: DirectSum) -> int:
    """Estimate the order of a telescoper: the degree of the shift quotient of a core, plus the number of poles."""
    index = total.reader.shifts(total.k)[total.space.sigma.is_q_shift].index
    poles = (total.reader.product(part.rational).rational.denominator(index).degree(index) for part in total.parts)
    return max((_core_degree(total, part.core) + x for part, x in zip(total.parts, poles, strict=True)), default=0)


def _core_degree(total: DirectSum, core: Node) -> int:
    reader = total.reader
    if not (product := reader.product(core)).rational:
        return 0
    quotient, index = (
        reader.shift_quotient(product, total.k),
        reader.shifts(total.k)[total.space.sigma.is_q_shift].index,
    )
    return max(f.degree(index) for f in (quotient.numerator(index), quotient.denominator(index)))


def support(total: DirectSum) -> Support | None:
    """
    Return a sum of one part over a range of a smaller slope or width, if the terms vanish outside it.

    For large `n` the critical lines and the bounds form bands, one for each slope. In a sector between two bands each
    factor is 0 throughout or nowhere.
    """
    (part,), (lo, hi) = total.parts, total.bounds
    if any(x.k.denominator > 1 or x.n.denominator > 1 for x in critical_levels(total.reader, part)):
        return None  # the zeros may come in residue classes
    offsets: dict[Fraction, list[Fraction]] = {}
    start = 0
    for slope, offset in (*total.lines[part], *(bound.edge(side) for bound in (lo, hi) for side in (-1, 1))):
        if slope is None:
            start = max(start, math.floor(offset) + 1)
        else:
            offsets.setdefault(slope, []).extend([offset - 1, offset + 1])
    for below, above in itertools.pairwise(sorted(offsets)):
        start = max(start, math.floor((max(offsets[below]) - min(offsets[above])) / (above - below)) + 1)
    slopes = sorted(slope for slope in offsets if lo.slope <= slope <= hi.slope)

    def vanishes(node: Node, slope: Fraction, low: Fraction, high: Fraction, residues: int) -> bool:
        nonlocal start
        for residue in range(residues):
            line, origin = LineSum(total.space, slope, slope.denominator, residue), slope * residue
            if any(line.value(node, k) for k in range(math.ceil(origin + low), math.floor(origin + high) + 1)):
                return False
            start = max(start, slope.denominator * (line.index - 1) + residue + 1)
        return True

    def reach(slope: Fraction) -> tuple[Fraction, Fraction]:
        low = lo.edge(-1).offset if slope == lo.slope else min(offsets[slope])
        return low, hi.edge(1).offset if slope == hi.slope else max(offsets[slope])

    def is_empty(band: Fraction, neighbour: Fraction) -> bool:
        """Tell whether the terms vanish in a band, and in the sector up to its neighbour."""
        # One line tells for the whole sector. But not for the rational factor, which may vanish on that line alone.
        if not vanishes(part.core, (band + neighbour) / 2, Fraction(0), Fraction(0), 1):
            return False
        low, high = reach(band)
        return high - low <= _WIDEST_BAND and vanishes(part.node, band, low, high, band.denominator)

    try:
        for end, inward in (0, 1), (-1, -2):
            while len(slopes) > 1 and is_empty(slopes[end], slopes[inward]):
                del slopes[end]
    except PoleInRange:  # it may lie just outside the range; if not, the telescoping will meet it
        return None
    if (slopes[0], slopes[-1]) == (lo.slope, hi.slope):
        return None
    first = (
        _node(total, lo, -1) if slopes[0] == lo.slope else _floor(total, Line(slopes[0], min(offsets[slopes[0]]) + 1))
    )
    last = _node(total, hi, 1) if slopes[-1] == hi.slope else _floor(total, Line(slopes[-1], max(offsets[slopes[-1]])))
    return Support(DirectSum(replace(total.statement, lo=first, hi=last), total.space), start)


def _node(total: DirectSum, bound: Bound, side: int) -> Node:
    """Return a bound of a sum as a tree: the given one, or that which stands in for an infinite one."""
    given = (total.statement.lo, total.statement.hi)[side > 0]
    return given if total.given[side > 0] else _floor(total, bound.edge(side))


def _floor(total: DirectSum, line: Line) -> Node:
    assert line.slope is not None
    n = line.slope * Symbol(total.n) if line.slope else 0
    return add([n, math.floor(line.offset)]) if line.slope.denominator == 1 else call(fn.FLOOR, n + line.offset)


def mean(total: DirectSum) -> Mean | None:
    """Return the symmetrised sum, if its part is similar to its mirror image, but not the same modulo differences."""
    (part,), (lo, hi), reader = total.parts, total.bounds, total.reader
    if lo.slope == hi.slope or any(bound.period > 1 or bound.slope.denominator > 1 for bound in (lo, hi)):
        return None
    if _core_degree(total, part.core) < _LEAST_DEGREE:  # the mean would only double the poles
        return None
    line = Line(lo.slope + hi.slope, lo.offsets[0] + hi.offsets[0])
    if (ratio := _mirror_ratio(total, part.core, line)) is None:
        return None
    centre = _floor(total, line)
    place = {total.k: centre - Symbol(total.k)}
    image = Part(part.rational.substitute(place), part.core.substitute(place))
    difference = reader.rational(part.rational) - reader.rational(image.rational) * ratio.expand()
    if not difference or _is_summable(total, Factored.of(difference), part.core):
        return None
    first, last = _node(total, lo, -1), _node(total, hi, 1)
    halved = DirectSum(replace(total.statement, term=(part.node + image.node) / 2, lo=first, hi=last), total.space)
    halved.parts = [x._replace(rational=x.rational / 2) for x in (part, image)]
    return Mean(halved, centre, ratio)


def _mirror_ratio(total: DirectSum, core: Node, centre: Line) -> Factored | None:
    """
    Return the formal quotient of the core at `centre - k` by that at `k`, if it is rational.

    The boundary terms check it against the values on each run, so a wrong one costs only time.
    """
    reader, space, q_case = total.reader, total.space, total.space.sigma.is_q_shift
    sigma, slope, offset = reader.shifts(total.k)[q_case], int(centre.slope or 0), int(centre.offset)
    if q_case and sigma.q != space.sigma.q:
        return None
    quotient = reader.shift_quotient(reader.product(core), total.k)
    if not quotient.variables() & reader.frame.moving <= {sigma.index, space.sigma.index}:
        return None
    mirror = space.sigma.on_line(slope, offset - 1)
    mirror = mirror / sigma.variable if q_case else mirror - sigma.variable
    factors = (
        Factored.of(RationalFunction.of(p).substitute(sigma.index, mirror)) ** e for p, e in quotient.factors.items()
    )
    try:
        shell = rational_shell(sigma, (math.prod(factors, start=Factored(quotient.unit)) * quotient) ** -1)
    except TelescopeError:  # the ratio is beyond the size limits
        return None
    if shell is None or shell.denominator(sigma.index).degree(sigma.index) > _FARTHEST * _core_degree(total, core):
        return None
    # That fixes the ratio up to a function of n. In the middle of the range the ratio is 1, or one shift quotient.
    scales, modulus = [], 1 + slope % 2
    for residue in range(modulus):
        middle, is_odd = divmod(slope * residue + offset, 2)
        f = space.along(((quotient if is_odd else reader.one) / shell).expand(), modulus, residue)
        try:
            scale = f.substitute(sigma.index, space.sigma.on_line(slope * modulus // 2, middle))
        except ZeroDivisionError:
            return None
        scales.append(space.stretched(scale, modulus, residue))
    return shell * scales[0] if scales[0] and scales[0] == scales[-1] else None


def _is_summable(total: DirectSum, rational: Factored, core: Node) -> bool:
    reader = total.reader
    quotient = reader.shift_quotient(Product(rational) * reader.product(core), total.k)
    term = compact(reader, [quotient, reader.one], total.space.sigma.is_q_shift)
    return not Decomposition(term.sigmas[0], term.quotients[0]).remainder
