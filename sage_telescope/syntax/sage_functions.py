"""The symbolic functions that Sage lacks, and stand-ins for those of its own that it cannot always evaluate."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

from flint import fmpz
from sage.combinat.q_analogues import q_binomial
from sage.functions.gamma import gamma, psi
from sage.functions.log import exp
from sage.functions.other import binomial, factorial
from sage.misc.latex import latex
from sage.misc.misc_c import prod
from sage.rings.complex_arb import ComplexBallField
from sage.rings.complex_mpfr import ComplexField
from sage.rings.infinity import unsigned_infinity
from sage.rings.integer_ring import ZZ
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.ring import SR

from ..errors import TelescopeError
from ..size_limits import limits
from . import functions as fn
from .nodes import Call, Constant, Node
from .product_expansions import MonomialProduct, ProductDerivative, truncated_series


def visible_integer(x: Any) -> int | None:
    """Return ``x`` if it is visibly an integer."""
    x = SR(x)
    return int(ZZ(x.pyobject())) if x.is_numeric() and x.pyobject() in ZZ else None


def _product(factor: Callable[[Any], Any], length: Any) -> Any:
    """Return ``factor(0)*...*factor(length - 1)``, continued to negative lengths; ``None`` if it is symbolic."""
    if (m := visible_integer(length)) is None:
        return None
    result = prod([factor(ZZ(i)) for i in range(min(m, 0), max(m, 0))], ZZ(1))
    return result if m >= 0 else unsigned_infinity if SR(result).is_trivial_zero() else 1 / result


def _at(polynomial: Any, q: Any) -> Any:
    """Return the value of a polynomial, multiplied out if ``q`` is symbolic."""
    q = SR(q)
    if q.is_numeric():
        return polynomial(q.pyobject())
    return SR(0).add(*(c * q**i for i, c in polynomial.dict().items()))


def _infinite_product(a: Any, q: Any) -> Any:
    """Return `(a; q)_oo` for two floats."""
    if abs(q) >= 1:
        raise TelescopeError("a q-Pochhammer symbol whose length is no integer has a numerical value for |q| < 1 only")
    result, negligible = a.parent().one(), (1 - abs(q)) >> a.prec()
    if abs(a) > negligible and q:
        factors = (negligible / abs(a)).log() / abs(q).log()
        limits._check("terms", int(factors), "the product for a q-Pochhammer symbol with |q| so near to 1")
    while abs(a) > negligible:
        result, a = result * (1 - a), a * q
    return result


def _visible_product(a: Any, q: Any) -> Any:
    """Return `(a; q)_oo` if it has visibly a factor 0, or none but 1 after the first."""
    if a.is_trivial_zero() or q.is_trivial_zero():
        return 1 - a
    if q.is_numeric() and abs(q.n()) >= 1:
        return None
    if a.is_numeric() and q.is_numeric():
        steps = round(float(abs(a.n(100)).log() / -abs(q.n(100)).log()))
    else:
        steps = visible_integer(-q * a.derivative(q) / a) or 0 if q.is_symbol() else 0
    return ZZ(0) if 0 <= steps <= limits.exponent and (a * q**steps - 1).is_trivial_zero() else None


def _numerical_qpochhammer(a: Any, q: Any, m: Any) -> Any:
    return _infinite_product(a, q) / (1 if m.is_infinity() else _infinite_product(a * q**m, q))


def _gamma_quotient(above: list[Any], below: list[Any]) -> Any:
    """Return a quotient of gamma functions at floats. A pole below makes it 0, and one above is refused."""
    field = above[0].parent()
    balls = ComplexBallField(field.precision())
    numerator, denominator = (prod(balls(z).rgamma() for z in side) for side in (below, above))
    if denominator.is_zero():
        raise TelescopeError(f"gamma has a pole at {', '.join(str(z.real().round()) for z in above)}")
    return field((numerator / denominator).mid())


class _Function(BuiltinFunction):
    """A function that is a finite product where the argument at ``_index`` is an integer."""

    _index: int

    def _evalf_(self, *arguments: Any, parent: Any = None, algorithm: Any = None) -> Any:
        if (m := visible_integer(arguments[self._index])) is not None:
            value = self._exact(*arguments[: self._index], m, *arguments[self._index + 1 :])
            return SR(value).pyobject()
        field = ComplexField(getattr(parent, "precision", lambda: 53)())
        value = field(self._numerical(*map(ComplexField(field.precision() + 30), arguments)))
        return value if value.imag() else value.real()

    def _eval_(self, *arguments: Any) -> Any:
        return self._exact(*arguments)

    def _partial(self, *arguments: Any, diff_param: int) -> Any:
        return _derivative(FUNCTIONS.index(self), *(int(i == diff_param) for i in range(len(arguments))), *arguments)


class Derivative(BuiltinFunction):
    """
    ``derivative_(i, o1, o2, ..., x1, x2, ...)`` is the derivative of ``FUNCTIONS[i]`` of the orders `o` at `x`.

    Unlike Sage's own ``D[0](f)``, it gets its value as soon as the function is a finite product.
    """

    def __init__(self) -> None:
        super().__init__("derivative_", nargs=0)

    @staticmethod
    def _split(code: Any, rest: Sequence[Any]) -> tuple[Any, list[int], Sequence[Any]]:
        arity = len(rest) // 2
        return FUNCTIONS[int(code)], list(map(int, rest[:arity])), rest[arity:]

    def _eval_(self, code: Any, *rest: Any) -> Any:
        function, orders, arguments = self._split(code, rest)
        free = {i: SR.symbol() for i, order in enumerate(orders) if order}
        value = SR(function(*(free.get(i, x) for i, x in enumerate(arguments))))
        if value.operator() is function:
            return None
        for i, symbol in free.items():
            value = value.derivative(symbol, orders[i])
        return value.subs({symbol: arguments[i] for i, symbol in free.items()})

    def _tderivative_(self, code: Any, *rest: Any, diff_param: Any) -> Any:
        _, orders, arguments = self._split(code, rest)
        inner = {i: SR(x).derivative(diff_param) for i, x in enumerate(arguments)}
        raised = {i: [order + (i == j) for j, order in enumerate(orders)] for i in inner}
        return SR(0).add(*(x * self(code, *raised[i], *arguments) for i, x in inner.items() if not x.is_trivial_zero()))

    @staticmethod
    def _positions(orders: Sequence[int]) -> str:
        return ", ".join(str(i) for i, order in enumerate(orders) for _ in range(order))

    def _print_(self, code: Any, *rest: Any) -> str:
        function, orders, arguments = self._split(code, rest)
        return f"D[{self._positions(orders)}]({function})({', '.join(map(repr, arguments))})"

    def _print_latex_(self, code: Any, *rest: Any) -> str:
        function, orders, arguments = self._split(code, rest)
        return rf"\left(\mathrm{{D}}_{{{self._positions(orders)}}} {latex(function(*arguments, hold=True))}\right)"


_derivative = Derivative()


class _Recorded(BuiltinFunction):
    """A function that Sage lacks, named and typeset as its record says."""

    def __init__(self, record: fn.Function, **conversions: str) -> None:
        self._template, self._index = record.latex, record.length or 0
        conversions["mathematica"] = record.mathematica
        super().__init__(str(record), nargs=record.arity, conversions=conversions)

    def _print_latex_(self, *arguments: Any) -> str:
        shown = [r"\infty" if SR(x).is_positive_infinity() else str(latex(x)) for x in arguments]
        return "{" + re.sub(r"#(\d)", lambda slot: shown[int(slot[1])], self._template) + "}"


class Pochhammer(_Recorded, _Function):
    r"""
    The rising factorial ``pochhammer(a, m)``, which is `(a)_m = a (a+1) \cdots (a+m-1)`.

    For `m < 0` it is `1/((a-1) \cdots (a+m))`. Unlike ``rising_factorial`` it stays as it is while `m` is symbolic.

    EXAMPLES::

        sage: from sage_telescope import pochhammer
        sage: n, k = var('n k')
        sage: pochhammer(-n, k).subs(n=3)
        pochhammer(-3, k)
        sage: _.subs(k=2), pochhammer(n, -1)
        (6, 1/(n - 1))
        sage: latex(pochhammer(n, k))
        {\left(n\right)_{k}}
    """

    def __init__(self) -> None:
        super().__init__(fn.POCHHAMMER, sympy="RisingFactorial")

    def _exact(self, a: Any, m: Any) -> Any:
        return _product(lambda i: a + i, m)

    def _numerical(self, a: Any, m: Any) -> Any:
        return _gamma_quotient([a + m], [a])

    def _derivative_(self, *arguments: Any, diff_param: int) -> Any:
        a, m = arguments
        return self(a, m) * (psi(a + m) - psi(a) if diff_param == 0 else psi(a + m))


class QPochhammer(_Recorded, _Function):
    r"""
    The `q`-Pochhammer symbol ``qpochhammer(a, q, m)``, which is `(a; q)_m = (1-a) (1-aq) \cdots (1-aq^{m-1})`.

    The length comes last, whereas Sage's ``q_pochhammer`` has it first. It may be negative, symbolic or ``oo``.

    EXAMPLES::

        sage: from sage_telescope import qpochhammer
        sage: a, q, k = var('a q k')
        sage: qpochhammer(a, q, k).subs(k=2)
        (a*q - 1)*(a - 1)
        sage: qpochhammer(1/2, 1/2, oo).n(digits=10)
        0.2887880951
        sage: (1/qpochhammer(q, q, oo)).series(q, 6)
        1 + 1*q + 2*q^2 + 3*q^3 + 5*q^4 + 7*q^5 + Order(q^6)
        sage: latex(qpochhammer(a, q, k))
        {\left(a; q\right)_{k}}
    """

    def __init__(self) -> None:
        super().__init__(fn.QPOCHHAMMER)

    def _exact(self, a: Any, q: Any, m: Any) -> Any:
        return _visible_product(SR(a), SR(q)) if SR(m).is_positive_infinity() else _product(lambda i: 1 - a * q**i, m)

    def _numerical(self, a: Any, q: Any, m: Any) -> Any:
        return _numerical_qpochhammer(a, q, m)

    def _tderivative_(self, *arguments: Any, diff_param: Any) -> Any:
        a, q, m = map(SR, arguments)
        if m.is_positive_infinity() and (product := MonomialProduct.of(a, q, diff_param)) and product.i >= 0:
            return _product_derivative(1, *product, diff_param)
        inner = {i: x.derivative(diff_param) for i, x in enumerate((a, q, m)) if x.has(diff_param)}
        return SR(0).add(*(x * self._partial(a, q, m, diff_param=i) for i, x in inner.items()))

    def _series_(self, a: Any, q: Any, m: Any, *, var: Any, at: Any, order: int, options: int) -> Any:
        if SR(m).is_positive_infinity() and SR(at).is_trivial_zero() and (product := MonomialProduct.of(a, q, var)):
            return truncated_series(product.coefficients(order), var, at, order)
        derivatives = {e: self(a, q, m).derivative(var, e).subs({var: at}) for e in range(order)}
        return truncated_series({e: c / ZZ(e).factorial() for e, c in derivatives.items()}, var, at, order)


class QBinomial(_Recorded, _Function):
    r"""
    The Gaussian binomial coefficient ``qbinomial(n, k, q)``; it is 0 for `k < 0`.

    EXAMPLES::

        sage: from sage_telescope import qbinomial
        sage: n, k, q = var('n k q')
        sage: qbinomial(n, k, q).subs(n=4, k=2)
        q^4 + q^3 + 2*q^2 + q + 1
        sage: qbinomial(n, 1, q)
        (q^n - 1)/(q - 1)
        sage: latex(qbinomial(n, k, q))
        {\genfrac{[}{]}{0pt}{}{n}{k}_{q}}
    """

    _derivative_ = _Function._partial

    def __init__(self) -> None:
        super().__init__(fn.QBINOMIAL)

    def _exact(self, u: Any, v: Any, q: Any) -> Any:
        n, k = visible_integer(u), visible_integer(v)
        if k is not None and k < 0:
            return ZZ(0)
        if n is None or k is None:
            return _product(lambda i: (1 - q ** (u - i)) / (1 - q ** (i + 1)), v)
        if n < 0:
            return (-1) ** k * SR(q) ** (n * k - math.comb(k, 2)) * self._exact(k - n - 1, k, q)
        return _at(ZZ["q"](q_binomial(n, k)), q)

    def _numerical(self, u: Any, v: Any, q: Any) -> Any:
        return _numerical_qpochhammer(q ** (u - v + 1), q, v) / _numerical_qpochhammer(q, q, v)


class QFactorial(_Recorded, _Function):
    r"""
    The `q`-factorial ``qfactorial(m, q)``, which is `(q; q)_m/(1-q)^m`.

    EXAMPLES::

        sage: from sage_telescope import qfactorial
        sage: k, q = var('k q')
        sage: qfactorial(k, q).subs(k=3)
        (q^2 + q + 1)*(q + 1)
        sage: latex(qfactorial(k, q))
        {\left[k\right]_{q}!}
    """

    _derivative_ = _Function._partial

    def __init__(self) -> None:
        super().__init__(fn.QFACTORIAL)

    def _exact(self, m: Any, q: Any) -> Any:
        return _product(lambda i: _at(ZZ["q"]([1] * (i + 1)), q), m)

    def _numerical(self, m: Any, q: Any) -> Any:
        return _numerical_qpochhammer(q, q, m) / (1 - q) ** m


pochhammer, qpochhammer, qbinomial, qfactorial = Pochhammer(), QPochhammer(), QBinomial(), QFactorial()
_product_derivative = ProductDerivative(qpochhammer._partial)


class Fibonacci(_Recorded):
    """The Fibonacci number, at a symbolic index too."""

    def __init__(self) -> None:
        super().__init__(fn.FIBONACCI, sympy="fibonacci")

    def _eval_(self, m: Any) -> Any:
        return None if (index := visible_integer(m)) is None else _fibonacci_number(index)


class Lucas(_Recorded):
    """The Lucas number, at a symbolic index too."""

    def __init__(self) -> None:
        super().__init__(fn.LUCAS, sympy="lucas")

    def _eval_(self, m: Any) -> Any:
        if (index := visible_integer(m)) is None:
            return None
        return _fibonacci_number(index - 1) + _fibonacci_number(index + 1)


def _fibonacci_number(m: int) -> Any:
    limits._check("digits", abs(m) // 5, "a Fibonacci number")
    return ZZ(int(fmpz.fib_ui(fmpz(abs(m))))) * (-1 if m < 0 and m % 2 == 0 else 1)


fibonacci, lucas = Fibonacci(), Lucas()


class _StandIn(BuiltinFunction):
    """
    A function that prints and converts as ``original`` does, and that Sage does not rewrite.

    It has a name of its own and registers no conversions, since Sage looks its functions up by those.
    """

    original: Any

    def __init__(self, nargs: int) -> None:
        super().__init__(self.original.name() + "_", nargs=nargs)

    def _shown(self, arguments: Sequence[Any]) -> Sequence[Any]:
        return arguments[: self.original.number_of_arguments()]

    def _print_(self, *arguments: Any) -> str:
        return f"{self.original.name()}({', '.join(map(repr, self._shown(arguments)))})"

    def _print_latex_(self, *arguments: Any) -> str:
        return str(latex(self.original(*map(SR, self._shown(arguments)), hold=True)))

    def _maxima_init_evaled_(self, *arguments: Any) -> str:
        return f"{self.original.name()}({', '.join(SR(x)._maxima_init_() for x in self._shown(arguments))})"

    _maxima_lib_init_evaled_ = _maxima_init_evaled_

    def _sympy_(self, *arguments: Any) -> Any:
        return self.original._sympy_()(*(SR(x)._sympy_() for x in self._shown(arguments)))

    def _tree_(self, operands: Sequence[Any], read: Callable[[Any], Node]) -> Node:
        return Call(fn.named(self.original.name()), tuple(map(read, operands)))


class Binomial(_StandIn, _Function):
    """Sage's own turns ``binomial(n - 1, n)`` into 0 and ``binomial(a, a)`` into 1, and raises at `(0, 1/3)`."""

    original, _index = binomial, 1

    def _exact(self, u: Any, v: Any) -> Any:
        if (m := visible_integer(v)) is not None:
            if m < 0:
                return ZZ(0)
            n = visible_integer(u)
            return _product(lambda i: u - i, m) / ZZ(m).factorial() if n is None else ZZ(n).binomial(m)
        if not (SR(u).is_numeric() and SR(v).is_numeric()):
            return None
        if _is_negative_integer(u):
            return unsigned_infinity
        return ZZ(0) if _is_negative_integer(u - v) else gamma(u + 1) / (gamma(v + 1) * gamma(u - v + 1))

    def _numerical(self, u: Any, v: Any) -> Any:
        return _gamma_quotient([u + 1], [v + 1, u - v + 1])

    def _derivative_(self, *arguments: Any, diff_param: int) -> Any:
        u, v = arguments
        if diff_param == 0:
            return self(u, v) * (psi(u + 1) - psi(u - v + 1))
        return self(u, v) * (psi(u - v + 1) - psi(v + 1))


class Factorial(_StandIn):
    """Sage's own raises at a pole, whose reciprocal must be 0."""

    original = factorial

    def _eval_(self, m: Any) -> Any:
        if _is_negative_integer(m):
            return unsigned_infinity
        return None if SR(m).variables() else gamma(m + 1)

    def _derivative_(self, m: Any, diff_param: int) -> Any:
        return self(m) * psi(m + 1)


class Exponential(_StandIn):
    """
    Sage prints ``exp(1)`` just as a symbol ``e``. This prints as ``exp(x)``.

    Its second argument is that symbol: once that is replaced, Sage's own function comes back.
    """

    original = exp

    def _eval_(self, x: Any, e: Any) -> Any:
        return None if "e" in map(repr, SR(e).variables()) and not SR(x).is_trivial_zero() else exp(x)

    def _derivative_(self, x: Any, e: Any, diff_param: int) -> Any:
        return self(x, e) if diff_param == 0 else ZZ(0)

    def _print_latex_(self, x: Any, e: Any) -> str:
        return rf"\exp\left({latex(x)}\right)"

    def _tree_(self, operands: Sequence[Any], read: Callable[[Any], Node]) -> Node:
        return Constant("e") ** read(operands[0])


def _is_negative_integer(x: Any) -> bool:
    return (visible_integer(x) or 0) < 0


own_binomial, own_factorial, own_exp = Binomial(2), Factorial(1), Exponential(2)
# A saved derivative names its function by the position here, so new ones go to the end.
FUNCTIONS = pochhammer, qpochhammer, qbinomial, qfactorial, fibonacci, lucas, own_binomial, own_factorial, own_exp
