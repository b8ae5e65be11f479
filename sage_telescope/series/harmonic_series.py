"""
Series whose term is hypergeometric but for harmonic numbers.

The reduction writes the hypergeometric part as a difference plus multiples of `z^j/j^m`. Those give Euler's sums.
Summation by parts turns the difference into series with fewer harmonic numbers.

EXAMPLES::

    sage: from sage_telescope.series.evaluation import evaluate
    sage: from sage_telescope.syntax.from_sage import read
    sage: print(evaluate(read('sum(harmonic(k)/(k + 1)^2, k, 1, oo)')).value)
    zeta(3)
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..syntax import functions as fn
from ..syntax.nodes import MINUS_ONE, ONE, ZERO, Node, Number, Symbol, add, as_node, call, multiply
from .growth.tails import Harmonic, Tail
from .operators.relations import IndependentError, first_dependency
from .tables.neighbours import Series, read_series
from .tables.rows import Evaluation, added, tree

_BY_PARTS = "summation by parts"
_FLAJOLET_SALVY = "Flajolet and Salvy, Euler sums and contour integral representations"

_SQUARES = {2: "17*zeta(4)/4", 3: "7*zeta(5)/2 - zeta(2)*zeta(3)", 4: "97*zeta(6)/24 - 2*zeta(3)^2"}
"""The sums of `H_j^2/j^m`."""


def by_parts(tail: Tail, k: str, start: int, value_of: Callable[[Node], Evaluation | None]) -> Evaluation | None:
    """Return the sum of a tail from ``start`` on, without its constants. ``value_of`` sums a term from 0 on."""
    offsets = [(x.node.children()[0].substitute({k: start})) for x in tail.harmonics]
    if tail.radicals or not all(isinstance(x, Number) for x in offsets):
        return None
    index, shift = Symbol(k), {k: Symbol(k) + start}
    if not isinstance(series := read_series(tail.core.substitute(shift), k), Series):
        return series
    harmonics = [
        x._replace(node=x.node.substitute(shift), offset=y) for x, y in zip(tail.harmonics, offsets, strict=True)
    ]
    whole, offset = multiply(x.node for x in harmonics), _common_offset(harmonics)
    z, has_masters = series.kernel.expand(), offset is not None and not series.kernel.variables() & {0}
    highest = max((order for _, order in series.remainder.poles.values()), default=0) if has_masters else 0
    masters = [Factored.of(series.sigma.variable + (offset or 0)) ** -m for m in range(1, highest + 1)]
    try:
        multipliers = [*(f / series.shell for f in masters), series.shell**0]
        (*multiples, scale), _, preimage = first_dependency(series, multipliers)
    except IndependentError:
        return None
    preimage /= scale
    if z == 1 and (g := preimage * series.reducer.v.expand()):
        preimage -= _at_infinity(g) / series.reducer.v.expand()
    # The term without its harmonic numbers is shell * H, and the antidifference is G = g * H.
    g = preimage * series.reducer.v.expand()
    first = series.start([*masters, *([Factored.of(g)] if g else [])])
    if g and series.limit(g, first, 1) != ZERO:
        return None
    *head, leading = series.first_terms(first)
    unit = leading * series.node(~series.at(series.shell.expand(), first))
    parts: list[Evaluation | None] = [Evaluation(add(x * whole.substitute({k: i}) for i, x in enumerate(head)))]
    for m, c in enumerate(multiples, 1):
        if c and offset is not None:
            found = _euler_tail(series.node(z), sorted(x.order for x in harmonics), m, first + offset)
            factor = unit * series.node(-c / scale * z ** -(first + offset))
            parts.append(found and found._replace(value=factor * found.value))
    if g:
        following = series.node(series.sigma(g) * z / series.shell.expand()) * series.term
        boundary = unit * series.node(series.at(g, first)) * whole.substitute({k: first})
        parts.append(Evaluation(-boundary, (_BY_PARTS,)))
        parts += [value_of((-following * x).substitute({k: index + first})) for x in _steps(harmonics, index)]
    return added(parts)


def _common_offset(harmonics: Sequence[Harmonic]) -> int | None:
    """Return the integer `a` if all harmonic numbers are at `k + a`."""
    (slope, offset), *others = {(x.slope, x.offset) for x in harmonics}
    is_whole = isinstance(offset, Number) and offset.value.denominator == 1
    return int(offset.value) if isinstance(offset, Number) and is_whole and slope == 1 and not others else None


def _at_infinity(g: RationalFunction) -> RationalFunction:
    above, below = (RationalFunction(g.ring, p).coefficients() for p in (g.num, g.den))
    return above[-1] / below[-1] if len(above) == len(below) else g * 0


def _steps(harmonics: Sequence[Harmonic], k: Symbol) -> list[Node]:
    """Return terms that add up to the difference of a product of harmonic numbers."""
    choices = [(x.node, add((x.slope * k + x.offset + i + 1) ** -x.order for i in range(x.slope))) for x in harmonics]
    return list(map(multiply, itertools.product(*choices)))[1:]


def _euler_tail(z: Node, orders: Sequence[int], m: int, first: int) -> Evaluation | None:
    """Return the sum of `z^j/j^m` times the harmonic numbers of some orders, from ``first`` on."""
    if (found := euler_sum(z, orders, m)) is None:
        return None
    weights = (math.prod(sum(Fraction(1, i**r) for i in range(1, j + 1)) for r in orders) for j in range(1, first))
    return found._replace(value=found.value - add(z**j * (Fraction(c) / j**m) for j, c in enumerate(weights, 1)))


def euler_sum(z: Node, orders: Sequence[int], m: int) -> Evaluation | None:
    """Return the sum over `j > 0` of `z^j/j^m` times the harmonic numbers of some orders, which must converge."""
    match orders:
        case [1] if m == 1 and z != ONE:
            value = call(fn.POLYLOG, 2, z) + call(fn.LOG, 1 - z) ** 2 / 2
            return Evaluation(value, ("the series of the squared logarithm and of the dilogarithm",))
        case [1] if m == 2 and z == ONE / 2:
            return Evaluation(tree("zeta(3) - pi^2*log(2)/12"), ("the Euler sum of weight 3 at 1/2",))
        case [1] if z == MINUS_ONE and m % 2 == 0:
            products = add(_eta(2 * i) * _zeta(m + 1 - 2 * i) for i in range(1, m // 2))
            value = products + (_zeta(m + 1) - (m + 1) * _eta(m + 1)) / 2
            return Evaluation(value, (f"Sitaramachandrarao's alternating sum ({_FLAJOLET_SALVY})",))
        case _ if z != ONE or m == 1:
            return None
        case [1]:
            products = add(_zeta(i + 1) * _zeta(m - i) for i in range(1, m - 1))
            return Evaluation(((m + 2) * _zeta(m + 1) - products) / 2, ("Euler's sum (DLMF 25.16(ii))",))
        case [r] if r == m:
            return Evaluation((_zeta(m) ** 2 + _zeta(2 * m)) / 2, ("Euler's reciprocity law (DLMF 25.16(ii))",))
        case [r] if (r + m) % 2:
            return Evaluation(_of_odd_weight(r, m), (f"Euler's sums of odd weight ({_FLAJOLET_SALVY})",))
        case [1, 1] if m in _SQUARES:
            return Evaluation(tree(_SQUARES[m]), (f"the quadratic Euler sums ({_FLAJOLET_SALVY})",))
    return None


def _of_odd_weight(r: int, m: int) -> Node:
    weight, sign = r + m, (-1) ** r
    single = Fraction(1 - sign * (math.comb(weight - 1, r) + math.comb(weight - 1, m)), 2) * _zeta(weight)
    products = (
        sign * math.comb(weight - 2 * i - 1, other - 1) * _zeta(2 * i) * _zeta(weight - 2 * i)
        for own, other in ((r, m), (m, r))
        for i in range(1, own // 2 + 1)
    )
    return add([single, r % 2 * _zeta(r) * _zeta(m), *products])


def _zeta(s: int) -> Node:
    return call(fn.ZETA, s)


def _eta(s: int) -> Node:
    return as_node(1 - Fraction(2) ** (1 - s)) * _zeta(s)
