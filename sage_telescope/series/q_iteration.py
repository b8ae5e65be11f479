"""
Product formulas for `q`-series, found by iterating a relation of the first order.

A series with the first term 1 is given by its quotient `r(y)`. Multiply its parameters by powers of `x`. If the
quotient is holomorphic at `x = 0` for `y = 0` and all `y = q^k`, and stays below 1 in size at the origin, the series
converges normally, so its sum `S(x)` is continuous at 0. Then `S(x) = c(x) S(qx)` gives `S(1) = S(0) c(1) c(q) ...`.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import TypeAlias

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction, total
from ..arithmetic.rings import Irreducible
from ..difference.automorphism import Automorphism, past_roots
from ..difference.normal_forms import rational_shell
from ..reduction.decomposition import Decomposition
from ..syntax.nodes import Node
from ..terms.quotients import Quotients
from .neighbours import proportion
from .q_products import infinite_product, levels_off

Direction: TypeAlias = Mapping[int, int]
"""The exponent of `x` for each parameter that moves, by its position in the ring."""

_EXPONENTS = (1, 2, -1)
_MOST_MOVING = 2


def iterations(series: Quotients) -> Iterator[tuple[Node, Factored]]:
    """Yield products `P` with the quotient of a simpler series `S(0)`, for which the sum is `P S(0)`."""
    (sigma,), (quotient,) = series.sigmas, series.quotients
    for direction in _directions(series):
        if (limit := _limit(sigma, quotient, direction)) is None or limit == quotient:
            continue
        if (factor := _first_order(sigma, quotient, direction)) is None:
            continue
        # The factor is free of y, which now stands for x.
        along = _scaled(factor, direction, sigma.variable)
        if (product := infinite_product(series.frame, sigma, Factored.of(along))) is not None:
            yield product, limit


def _directions(series: Quotients) -> Iterator[Direction]:
    """Yield the directions in which few parameters move. The base, and powers such as `q^n`, stay."""
    (sigma,), (quotient,), generators = series.sigmas, series.quotients, series.frame.generators
    free = sorted(quotient.variables() - {0} - sigma.q.variables())
    free = [i for i in free if generators[i].power().names()]
    for count in range(1, _MOST_MOVING + 1):
        for exponents in itertools.product(_EXPONENTS, repeat=count):
            yield from (dict(zip(moving, exponents, strict=True)) for moving in itertools.combinations(free, count))


def _scaled(f: RationalFunction, direction: Direction, x: RationalFunction) -> RationalFunction:
    for index, e in direction.items():
        f = f.substitute(index, RationalFunction.variable(f.ring, index) * x**e)
    return f


def _lowest(p: Irreducible, direction: Direction) -> tuple[int, RationalFunction]:
    """Return the order of a polynomial in `x`, and the coefficient of that power."""
    parts: dict[int, dict[tuple[int, ...], object]] = {}
    for exponents, c in p.polynomial.terms():
        parts.setdefault(sum(int(exponents[i]) * e for i, e in direction.items()), {})[tuple(exponents)] = c
    return min(parts), RationalFunction(p.ring, p.ring.context.from_dict(parts[min(parts)]))


def _limit(sigma: Automorphism, quotient: Factored, direction: Direction) -> Factored | None:
    """Return the quotient at `x = 0`, if the limit may be taken term by term."""
    lowest = {p: _lowest(p, direction) for p in quotient.factors}
    order = sum(lowest[p][0] * e for p, e in quotient.factors.items())
    below = [lowest[p][1] for p, e in quotient.factors.items() if e < 0]
    if order < 0 or any(not f.substitute(0, 0) or past_roots([sigma], Factored.of(f)) for f in below):
        return None
    # The series converges because its argument r(0) is small. That must stay so all the way.
    if argument := quotient.expand().substitute(0, 0):
        gain = sigma.position(_scaled(argument, direction, sigma.q) / argument)
        if gain is None or gain < 0:
            return None
    factors = (Factored.of(lowest[p][1]) ** e for p, e in quotient.factors.items())
    return Factored(quotient.unit * 0) if order else math.prod(factors, start=Factored(quotient.unit))


def _first_order(sigma: Automorphism, quotient: Factored, direction: Direction) -> RationalFunction | None:
    """Return `S(1)/S(q)` if the terms of the two series are proportional up to a difference that adds up to 0."""
    moved = Factored.of(_scaled(quotient.expand(), direction, sigma.q))
    if (ratio := rational_shell(sigma, moved / quotient)) is None:
        return None
    ratio /= Factored.of(ratio.expand().substitute(0, 1))
    parts = Decomposition(sigma, quotient)
    own, other = parts.remainder, parts.reducer.reduce(parts.shell * ratio)
    if not own or not other or (c := proportion(own, other)) is None:
        return None
    preimage = total(sigma.ring, own.preimage.summands()) - c * total(sigma.ring, other.preimage.summands())
    # The antidifference is this certificate times the term. It must be 0 at the start and in the limit.
    certificate = preimage * (parts.reducer.v / parts.shell).expand()
    if not certificate:
        return c
    if certificate.substitute(0, 1) or past_roots([sigma], Factored.of(certificate) ** -1):
        return None
    return None if levels_off(quotient.expand() * sigma(certificate) / certificate) else c
