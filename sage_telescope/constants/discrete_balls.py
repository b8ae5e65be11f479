"""Balls for the functions that count factors or steps, with the conventions of the manual at integers."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from flint import acb, arb

from ..syntax import functions as fn

_LONGEST_PRODUCT = 100_000


def unknown() -> Any:
    return acb(arb.nan(), arb.nan())


def _integer(x: Any) -> int | None:
    return int(x.real.unique_fmpz()) if x.is_exact() and x.imag.is_zero() and x.real.is_integer() else None


def _pochhammer(a: Any, m: Any) -> Any:
    if _integer(m) is None:
        return (a + m).gamma() * a.rgamma()
    return a.rising(m) if m.real >= 0 else 1 / (a + m).rising(-m)


def _binomial(u: Any, v: Any) -> Any:
    if _integer(v) is not None and v.real < 0:
        return acb(0)
    return _pochhammer(u - v + 1, v) * (v + 1).rgamma()


def _q_pochhammer(a: Any, q: Any, length: Any) -> Any:
    if (m := _integer(length)) is None or abs(m) > _LONGEST_PRODUCT:
        return unknown()
    product = math.prod((1 - a * q**i for i in range(min(m, 0), max(m, 0))), start=acb(1))
    return product if m >= 0 else 1 / product


def _q_binomial(u: Any, v: Any, q: Any) -> Any:
    if _integer(v) is not None and v.real < 0:
        return acb(0)
    return _q_pochhammer(q ** (u - v + 1), q, v) / _q_pochhammer(q, q, v)


def _harmonic(m: Any, r: Any) -> Any:
    if _integer(m) is not None and m.real < 0:
        return unknown()
    return (m + 1).digamma() + arb.const_euler() if r == 1 else r.zeta() - r.zeta(m + 1)


def _binet(m: Any, sign: int) -> Any:
    root = acb(5).sqrt()
    return unknown() if _integer(m) is None else ((1 + root) / 2) ** m + sign * ((1 - root) / 2) ** m


def _if_real(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *xs: acb(function(*(x.real for x in xs))) if all(x.imag.is_zero() for x in xs) else unknown()


def _polynomial(method: str) -> Callable[..., Any]:
    """FLINT has the argument first, and then the degree and the parameters."""
    return lambda m, *xs: getattr(xs[-1], method)(m, *xs[:-1]) if _integer(m) is not None and m.real >= 0 else unknown()


DISCRETE: dict[fn.Function, Callable[..., Any]] = {
    fn.POCHHAMMER: _pochhammer,
    fn.BINOMIAL: _binomial,
    fn.QPOCHHAMMER: _q_pochhammer,
    fn.QBINOMIAL: _q_binomial,
    fn.QFACTORIAL: lambda m, q: _q_pochhammer(q, q, m) / (1 - q) ** m,
    fn.KRONECKER_DELTA: lambda m, n: acb(1) if m == n else acb(0) if m != n else unknown(),
    fn.UNIT_STEP: _if_real(lambda x: 1 if x >= 0 else 0 if x < 0 else arb.nan()),
    fn.FLOOR: _if_real(lambda x: x.floor()),
    fn.MIN: _if_real(lambda x, y: x.min(y)),
    fn.MAX: _if_real(lambda x, y: x.max(y)),
    fn.HARMONIC: _harmonic,
    fn.FIBONACCI: lambda m: _binet(m, -1) / acb(5).sqrt(),
    fn.LUCAS: lambda m: _binet(m, 1),
    fn.LEGENDRE_P: _polynomial("legendre_p"),
    fn.CHEBYSHEV_T: _polynomial("chebyshev_t"),
    fn.CHEBYSHEV_U: _polynomial("chebyshev_u"),
    fn.HERMITE: _polynomial("hermite_h"),
    fn.LAGUERRE: _polynomial("laguerre_l"),
    fn.GEN_LAGUERRE: _polynomial("laguerre_l"),
    fn.JACOBI_P: _polynomial("jacobi_p"),
    fn.GEGENBAUER: _polynomial("gegenbauer_c"),
}
