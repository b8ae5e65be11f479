"""
A ball for the sum of one convergent tail whose parameters are numbers.

A tail that falls quickly is added up until a geometric series bounds the rest. A slow one is added up to some `K`, and
from there on it is `z^k k^s` times an expansion in `1/k` and `log(k)`, which :mod:`.expansions` sums.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Sequence

from flint import acb, acb_poly, arb, ctx

from ...constants.balls import Ball, ball, precision
from ...constants.discrete_balls import unknown
from ...errors import UndecidedError, shortened
from ...syntax.nodes import Node
from ..growth.moduli import algebraic
from ..growth.tails import Factors, Harmonic, Tail
from .expansions import Expansion, Scale, disc, start_by_parts

_MOST_TERMS = 2_000_000

_TERMS_PER_BIT = 60
"""A tail that needs more terms than this for each bit is slow."""

_MARGIN = 32
"""An expansion starts this many times further out than its radius, so each order gains five bits."""


class Remainder:
    """The terms of a tail from the index ``start >= 1`` on. ``value`` encloses a tree that is free of ``k``."""

    def __init__(self, tail: Tail, k: str, start: int, value: Callable[[Node], Ball]) -> None:
        self.tail, self.k, self.start = tail, k, start
        exact = algebraic(tail.z)
        self.z = next((acb(x) for x in (1, -1) if exact is not None and exact == x), ball(tail.z))
        self.q = acb(0) if tail.base is None else ball(tail.base)
        self.factors, self.q_factors = _polynomials(tail.factors), _polynomials(tail.q_factors)
        self.offsets = [ball(h.offset) for h in tail.harmonics]
        self.first: Ball = math.prod(map(value, (tail.core.substitute({k: start}), *tail.constants)))
        self.first_harmonics = [value(h.node.substitute({k: start})) for h in tail.harmonics]

    def total(self) -> Ball:
        tail = self.tail
        if not self.first.is_finite():
            return unknown()
        decay = -float(abs(self.z).log().mid()) / math.log(2) if not (tail.d or tail.order) else math.inf
        has_logarithms = any(h.order == 1 for h in tail.harmonics)
        can_expand = tail.base is None and (not has_logarithms or self.z == 1 or self.z == -1)
        if decay * _TERMS_PER_BIT < 1 and can_expand:
            total = self._by_expansion()
        elif decay * _MOST_TERMS > ctx.prec:
            total = self._by_ratio()
        else:
            raise UndecidedError(f"no bound is known for the slow tail of {shortened(tail.core)}")
        return acb(total.real) if self._is_real() else total

    def _is_real(self) -> bool:
        radicals = [ball(x.node.substitute({self.k: self.start})) for x in self.tail.radicals]
        trees = [x.node.exponent for x in self.tail.radicals]
        coefficients = [c for p, _ in (*self.factors, *self.q_factors) for c in p.coeffs()]
        numbers: list[Ball] = [self.first, self.z, self.q, *self.offsets, *coefficients, *radicals, *map(ball, trees)]
        # A base that is positive at the start stays so if its factors have no changes of sign.
        inner = [ball(c) for x in self.tail.radicals for p, _ in x.factors for c in p]
        return all(c.real >= 0 for c in inner) and all(x.imag.is_zero() for x in (*numbers, *inner))

    def _terms(self) -> Iterator[tuple[int, Ball, list[Ball]]]:
        """Yield each index with the term but for its harmonic numbers, and with these."""
        tail, core, harmonics, drift = self.tail, self.first, self.first_harmonics, arb(0)
        for k in itertools.count(self.start):
            term = core if drift.is_zero() else core * (1 + disc(drift))
            for radical in tail.radicals:
                term *= ball(radical.node.substitute({self.k: k}))
            yield k, term, harmonics
            x, y = 1 / acb(k), self.q**k
            core *= self.z * acb(k) ** tail.d * y**tail.order
            for p, e in self.factors:
                core *= p(x) ** e
            for p, e in self.q_factors:
                core *= p(y) ** e
            if not core.imag.is_zero() and core.rel_accuracy_bits() > 8:
                # A box grows each time that it is turned. So its relative error is kept apart.
                error = (core.real.rad() + core.imag.rad()) / abs(core.mid())
                core, drift = core.mid(), (drift + error + drift * error).upper()
            harmonics = [
                value + sum((h.slope * k + offset + i + 1) ** -h.order for i in range(h.slope))
                for value, h, offset in zip(harmonics, tail.harmonics, self.offsets, strict=True)
            ]

    def _by_ratio(self) -> Ball:
        total, largest = acb(0), arb(0)
        radicals = [(abs(ball(x.node.exponent)), x.degree, _roots(x.factors)) for x in self.tail.radicals]
        for k, term, harmonics in itertools.islice(self._terms(), _MOST_TERMS):
            size = (abs(term) * math.prod(abs(h) + 1 for h in harmonics)).upper()
            if not size.is_finite():
                return unknown()
            largest = max(largest, size)
            if size <= largest * arb(2) ** -ctx.prec and (ratio := self._ratio_bound(k, radicals)) < 1:
                return total + disc(size / (1 - ratio))
            total += term * math.prod(harmonics)
        raise UndecidedError(f"the terms {shortened(self.tail.core)} take too long to fall")

    def _ratio_bound(self, k: int, radicals: Sequence[tuple[Ball, int, list[tuple[Ball, int]]]]) -> Ball:
        """Bound the quotients from ``k`` on of the terms, with `|H| + 1` for each harmonic number `H`."""
        tail, x, y, none = self.tail, 1 / arb(k), abs(self.q).upper() ** k, arb.pos_inf()
        if tail.d > 0 and not (1 + x) ** tail.d * abs(self.q) ** tail.order < 1:  # else k^d y^order falls from here on
            return none
        bound = abs(self.z) * arb(k) ** tail.d * y**tail.order
        for factors, variable in (self.factors, x), (self.q_factors, y):
            for p, e in factors:
                deviation = sum(abs(c) * variable**i for i, c in enumerate(p.coeffs()) if i)
                if not deviation < 1:
                    return none
                bound *= (1 + deviation if e > 0 else 1 - deviation) ** e
        for size, degree, roots in radicals:
            if not 2 * sum((abs(e * a) for a, e in roots), arb(0)) < k:  # then the base keeps off the branch cut
                return none
            bound *= (size * x * (abs(degree) + 3 * sum(abs(e) for _, e in roots))).exp()
        for h, offset in zip(tail.harmonics, self.offsets, strict=True):
            if not (least := h.slope * k + offset.real) > 1:
                return none
            bound *= 1 + h.slope / least
        return bound

    def _by_expansion(self) -> Ball:
        tail, s = self.tail, ball(self.tail.s)
        # The quotient is z times the powers (1 + a/k)^e.
        powers: list[tuple[Ball, Ball]] = [(a, acb(e)) for a, e in _roots(tail.factors)]
        reach = [abs(a) for a, _ in powers] + [abs(x) + 1 for x in self.offsets]
        for radical in tail.radicals:
            exponent, roots = ball(radical.node.exponent), _roots(radical.factors)
            powers.append((acb(1), exponent * (radical.degree - sum(e for _, e in roots))))
            powers += [pair for a, e in roots for pair in ((a + 1, e * exponent), (a, -e * exponent))]
            reach.append(sum((abs(e * a) for a, e in roots), arb(1)))
        powers.append((acb(1), -s))
        order = ctx.prec // 5 + 4 + max(0, _ceiling(s.real))
        reach.append(abs(sum(e * a**2 for a, e in powers)) / (4 * order))
        radius = max(order // 4 + 4, *(4 * _ceiling(x) for x in reach))
        start = max(_MARGIN * radius, self.start)
        # Close to z = 1, integration by parts would need more terms than Lerch's function costs.
        if (by_parts := _ceiling(start_by_parts(self.z, s, order)) + 1) < min(order**3 // 4 + start, _MOST_TERMS):
            start = max(start, by_parts)
        scale = Scale(order, radius, start)
        if scale.start - self.start > _MOST_TERMS:
            raise UndecidedError(f"the terms {shortened(tail.core)} take too long to settle")
        total = acb(0)
        for k, term, harmonics in self._terms():
            if k == scale.start:
                break
            total += term * math.prod(harmonics)
        step = [acb(0), acb(0), *(-sum(e * (-a) ** j for a, e in powers) / j for j in range(2, order + 2))]
        bound = sum(-abs(e) * (1 - abs(a) / radius).log() for a, e in powers)
        shape = scale.exponential(scale.antidifference(step, bound))
        by_logarithms = [shape]
        for h, offset, value in zip(tail.harmonics, self.offsets, harmonics, strict=True):
            expansion = _harmonic_expansion(scale, h, offset, value)
            products = [scale.product(f, expansion) for f in by_logarithms]
            by_logarithms = _added(products, by_logarithms) if h.order == 1 else products
        return total + term / sum(shape) * sum(scale.total(f, self.z, s, i) for i, f in enumerate(by_logarithms))


def _added(low: list[Expansion], high: list[Expansion]) -> list[Expansion]:
    """Return `low + log(k) high`, for polynomials in `log(k)`."""
    middle = [[a + b for a, b in zip(f, g, strict=True)] for f, g in zip(low[1:], high, strict=False)]
    return [low[0], *middle, high[-1]]


def _harmonic_expansion(scale: Scale, h: Harmonic, offset: Ball, at_start: Ball) -> Expansion:
    """Expand a harmonic number, less `log(k)` if its order is 1."""
    step, r = [acb(0)] * (scale.order + 2), h.order
    shifts = [-(offset + i + 1) / h.slope for i in range(h.slope)]
    for j in range(max(r, 2), len(step)):
        step[j] = sum(a ** (j - r) for a in shifts) * math.comb(j - 1, r - 1) / h.slope**r
        step[j] += acb((-1) ** j) / j if r == 1 else 0
    expansion = scale.antidifference(step, arb(2))  # the shifts are within a quarter of the radius
    return [at_start - sum(expansion) - (arb(scale.start).log() if r == 1 else 0), *expansion[1:]]


def _ceiling(x: Ball) -> int:
    return math.ceil(float(x.upper())) if x.is_finite() else _MOST_TERMS


def _polynomials(factors: Factors) -> list[tuple[Ball, int]]:
    return [(acb_poly(list(map(ball, coefficients))), e) for coefficients, e in factors]


def _roots(factors: Factors) -> list[tuple[Ball, int]]:
    """Write a product of polynomials in `x` as one of powers `(1 + a x)^e`."""
    found, tolerance = [], arb(2) ** -ctx.prec
    for coefficients, e in factors:
        if len(coefficients) == 2:
            found.append((ball(coefficients[1]), e))
            continue
        with precision(4 * ctx.prec):
            try:
                roots = acb_poly(list(map(ball, coefficients[::-1]))).roots(tol=tolerance, maxprec=4 * ctx.prec)
            except ValueError:
                roots = [unknown()]
        found += [(-root, e) for root in roots]
    return found
