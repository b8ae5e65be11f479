"""The expansion of an infinite product `(c x^i; d x^j)_oo` at `x = 0`, for Sage's ``series``."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from sage.misc.latex import latex
from sage.rings.infinity import infinity
from sage.rings.integer_ring import ZZ
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.ring import SR

from ..size_limits import limits


class MonomialProduct(NamedTuple):
    """The product `(c x^i; d x^j)_oo` with integers `i` and `j > 0`."""

    c: Any
    i: Any
    d: Any
    j: Any

    @staticmethod
    def of(a: Any, base: Any, x: Any) -> MonomialProduct | None:
        """Return `(a; base)_oo` in this form, if it has it."""
        pairs = []
        for monomial in SR(a), SR(base):
            slope = x * monomial.derivative(x) / monomial
            if not slope.is_numeric() or slope.pyobject() not in ZZ or (monomial / x**slope).has(x):
                return None
            pairs += [monomial / x**slope, ZZ(slope.pyobject())]
        return MonomialProduct(*pairs) if pairs[3] > 0 else None

    def coefficients(self, order: int) -> dict[int, Any]:
        """Return the coefficients of the powers of `x` below ``order``."""
        limits._check("terms", order - int(self.i), "the expansion of an infinite product")
        found, c, power = {0: SR(1)}, SR(self.c), int(self.i)
        # The factors with negative powers come first, so after them nothing that is dropped can come back.
        while power <= 0 or power + min(found) < order:
            for e, value in list(found.items()):
                if power <= 0 or e + power < order:
                    found[e + power] = (found.get(e + power, 0) - c * value).expand()
            c, power = c * self.d, power + int(self.j)
        return {e: value for e, value in found.items() if e < order}


def truncated_series(coefficients: Mapping[int, Any], x: Any, at: Any, order: int) -> Any:
    """Return Sage's series with these coefficients, which it is not asked to expand in turn."""
    symbols = {e: SR.symbol() for e, c in coefficients.items() if not SR(c).is_trivial_zero()}
    # The last term is cut off again. It keeps Sage from taking the polynomial for the whole function.
    polynomial = SR(0).add(*(c * (x - at) ** e for e, c in symbols.items()), (x - at) ** order)
    return polynomial.series(x == at, order).subs({c: coefficients[e] for e, c in symbols.items()})


@lru_cache(maxsize=256)
def _at_zero(order: int, text: str, product: MonomialProduct) -> Any:
    """Return a derivative at 0. The ``text`` tells products apart, so that Sage need not try to prove them equal."""
    return product.coefficients(order + 1).get(order, 0) * ZZ(order).factorial()


class ProductDerivative(BuiltinFunction):
    """
    ``product_derivative_(m, c, i, d, j, x)`` is the derivative of order `m` of `(c x^i; d x^j)_oo`, where `i >= 0`.

    Sage expands the reciprocal of a function by differentiating. With partial derivatives that would take too long.
    """

    def __init__(self, partial: Callable[..., Any]) -> None:
        self._partial = partial
        super().__init__("product_derivative_", nargs=6)

    def _eval_(self, m: Any, *arguments: Any) -> Any:
        *product, x = arguments
        return _at_zero(int(m), repr(product), MonomialProduct(*product)) if SR(x).is_trivial_zero() else None

    def _derivative_(self, m: Any, *arguments: Any, diff_param: int) -> Any:
        (c, i, d, j, x), t = arguments, SR.symbol()
        if diff_param == 5:
            return self(m + 1, *arguments)
        position, e = (0, i) if diff_param == 1 else (1, j)
        first = t**e * self._partial(c * t**i, d * t**j, infinity, diff_param=position)
        return first.derivative(t, int(m)).subs({t: x})

    def _print_(self, m: Any, c: Any, i: Any, d: Any, j: Any, x: Any) -> str:
        t = x if SR(x).is_symbol() else SR.symbol("t_")
        text = f"diff(qpochhammer({c * t**i}, {d * t**j}, +Infinity), {t}, {m})"
        return text if t is x else f"{text}.subs({t}={x})"

    def _print_latex_(self, m: Any, c: Any, i: Any, d: Any, j: Any, x: Any) -> str:
        t = x if SR(x).is_symbol() else SR.symbol("t_", latex_name=r"\tau")
        text = rf"\partial_{{{latex(t)}}}^{{{m}}} \left({latex(c * t**i)}; {latex(d * t**j)}\right)_{{\infty}}"
        return rf"\left({text}\right)" + ("" if t is x else rf"_{{{latex(t)} = {latex(x)}}}")
