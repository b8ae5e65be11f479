"""
Expansions in `1/k` with a proved remainder, and their sums over `k >= K`.

An expansion is a list of balls `c_0, ..., c_m`. It says that `f(k)` lies in `sum(c_j w^j)`, with `w = K/k`, for each
`k >= K`. The last ball is the remainder: unlike the others, the number in it may depend on `k`.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

from flint import acb, acb_poly, acb_series, arb, ctx

from ...constants.balls import Ball, precision

Expansion: TypeAlias = list[Ball]


def disc(radius: Ball) -> Ball:
    """Return a ball that holds all complex numbers up to a size."""
    error = arb(0, abs(radius).upper()) if radius.is_finite() else arb.nan()
    return acb(error, error)


@contextmanager
def _series_length(length: int) -> Iterator[None]:
    before, ctx.cap = ctx.cap, length
    try:
        yield
    finally:
        ctx.cap = before


def _padded(coefficients: Sequence[Ball], length: int) -> list[Ball]:
    return [*coefficients, *[acb(0)] * (length - len(coefficients))]


class Scale(NamedTuple):
    """Expansions to the ``order`` `m` from ``start`` `K` on, of functions analytic for `|k| >=` ``radius``."""

    order: int
    radius: int
    start: int

    def antidifference(self, step: Sequence[Ball], bound: Ball) -> Expansion:
        """
        Expand the `f` that tends to 0 and has `f(k+1) - f(k) = L(1/k)`.

        ``step`` has the coefficients of `L = O(x^2)` up to `x^{m+1}`, and `|L| <=` ``bound`` for `|x| <= 1/radius`.
        """
        m, radius, start = self
        # Solve Q(x/(1 + x)) - Q(x) = L(x) up to x^(m+1). The system is triangular.
        found, binomials = [acb(0)], [1]
        for j in range(1, m + 1):
            binomials = [a - b for a, b in zip([0, *binomials], [*binomials, 0], strict=True)]  # of (x - 1)^j
            known = sum((found[i] * binomials[i - 1] for i in range(1, j)), acb(0))
            found.append((known - step[j + 1]) / j)
        # By Schwarz's lemma the defect is at most its bound on the disc times (radius/k)^(m+2). Add that up over k.
        defect = bound + 2 * sum(abs(c) / arb(radius - 1) ** j for j, c in enumerate(found))
        error = defect * radius * (arb(radius) / start) ** (m + 1)
        scaled = [c / arb(start) ** j for j, c in enumerate(found)]
        return [*scaled[:m], disc(abs(scaled[m]) + error)]

    def exponential(self, f: Expansion) -> Expansion:
        """Expand `exp(f)`. Cauchy's estimate on `|k| = radius` bounds what is cut off from that of the polynomial."""
        m, ratio = self.order, arb(self.start) / self.radius
        with _series_length(m):
            coefficients = _padded(acb_series(f[:m], prec=m).exp().coeffs(), m)
        bound = sum((abs(c) * ratio**j for j, c in enumerate(f[:m])), arb(0)).exp()
        return [*coefficients, disc(bound * (ratio**-m / (1 - 1 / ratio) + abs(f[m]).upper().expm1()))]

    def product(self, f: Expansion, g: Expansion) -> Expansion:
        coefficients = _padded((acb_poly(f) * acb_poly(g)).coeffs(), self.order + 1)
        return [*coefficients[: self.order], disc(sum(map(abs, coefficients[self.order :])))]

    def total(self, f: Expansion, z: Ball, s: Ball, logarithms: int) -> Ball:
        """Enclose the convergent sum of `z^{k-K} (k/K)^s log(k)^{logarithms} f(k)` over `k >= K`, for `|z| <= 1`."""
        if not logarithms and start_by_parts(z, s, self.order) <= self.start:
            return self._by_parts(f, z, s)

        def power_sum(z: Ball, exponent: Ball) -> Ball:
            return _lerch(z, exponent, self.start, logarithms) * acb(self.start) ** exponent

        error = abs(f[-1]) * abs(power_sum(acb(1), acb((self.order - s.real).lower())))
        return sum((c * power_sum(z, j - s) for j, c in enumerate(f[:-1]) if not c.is_zero()), disc(error))

    def _by_parts(self, f: Expansion, z: Ball, s: Ball) -> Ball:
        """
        Sum by the formula of Euler and Boole, or at `z = 1` by that of Euler and Maclaurin.

        By Poisson's formula the sum of `z^i g(i)` is made of the integrals of `e^{ux} g(x)` with `e^u = z`. To
        integrate them `m` times by parts leaves the derivatives of `g` at 0, times the coefficients of `1/(1 - z e^t)`.
        The error is below the integral of `|g^{(m)}|` times the sum of all `|u|^{-m}`, which is below ``4/gap^m``.
        """
        order, start, length = self.order, self.start, 5 * self.order // 4 + 2
        with _series_length(length + 2):
            below = (1 - z * acb_series([0, 1], prec=length + 2).exp()).coeffs()
            # At z = 1 the series has a pole. It stands for u = 0, whose integral is taken exactly.
            pole = int(z == 1)
            weights = (1 / acb_series(below[pole:], prec=length + 1)).coeffs()[pole:]
        weights, gap = _padded(weights, length), _gap(z)
        total = disc(abs(f[-1]) * (1 + start / (order - s.real - 1)))
        for j, c in enumerate(f[:-1]):
            if c.is_zero():
                continue
            # Here g(x) is c (1 + x/K)^e. The higher powers are smaller, and need fewer steps.
            e, m, derivative = s - j, 5 * (order - j) // 4 + 2, c
            total -= c * start / (e + 1) if z == 1 else 0
            for n in range(m):
                total += weights[n] * derivative
                derivative *= (e - n) / start
            total += disc(4 * abs(derivative) * start / (m - e.real - 1) / gap**m)
        return total


def _gap(z: Ball) -> Ball:
    """Return a number up to `pi` that no logarithm of ``z`` but 0 is nearer to 0 than."""
    return arb(3) if z == 1 else abs(1 - z)


def start_by_parts(z: Ball, s: Ball, order: int) -> Ball:
    """Return the index from which each integration by parts gains about four bits."""
    return (16 * order + abs(s)) / _gap(z)


def _lerch(z: Ball, s: Ball, a: int, logarithms: int) -> Ball:
    """Enclose the sum of `z^i (a + i)^{-s} log(a + i)^{logarithms}`. With logarithms, `z` must be 1 or -1."""
    # FLINT bounds the absolute error, and the value is as small as a^-s.
    with precision(ctx.prec + max(0, int(float(s.real.mid()) * math.log2(a)))), _series_length(logarithms + 1):
        x = acb_series([s, 1], prec=logarithms + 1)
        if z == 1:
            series = x.zeta(a)
        elif z == -1:
            even, odd = (x.zeta(acb(a + i) / 2, deflate=bool(s == 1)) for i in (0, 1))
            series = (even - odd) * (-x * acb(2).log()).exp()
        elif s == 1:  # FLINT has no value for this on the unit circle
            return -((1 - z).log() + sum(z**i / i for i in range(1, a))) / z**a
        else:
            return z.lerch_phi(s, a)
        return series[logarithms] * (-1) ** logarithms * math.factorial(logarithms)
