"""Show a syntax tree as a Sage expression; the symbolic functions that Sage lacks."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from sage.combinat.q_analogues import q_binomial
from sage.functions.gamma import gamma
from sage.functions.generalized import kronecker_delta
from sage.functions.other import binomial, factorial, floor
from sage.functions.trig import cos, sin
from sage.misc.latex import latex
from sage.rings.complex_mpfr import ComplexField
from sage.rings.infinity import infinity, unsigned_infinity
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic import constants
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.ring import SR

from ..errors import TelescopeError, shortened
from .cases import Cases
from .cases_function import by_cases
from .nodes import INFINITY, Add, Algebraic, Call, Constant, Mul, Node, Number, Power, Symbol
from .radicals import radical_form


def _integer(x: Any) -> int | None:
    """Return ``x`` if it is visibly an integer."""
    x = SR(x)
    return int(ZZ(x.pyobject())) if x.is_numeric() and x.pyobject() in ZZ else None


def _product(factor: Callable[[Any], Any], length: Any) -> Any:
    """Return ``factor(0)*...*factor(length - 1)``, continued to negative lengths; ``None`` if it is symbolic."""
    if (m := _integer(length)) is None:
        return None
    result = math.prod((factor(ZZ(i)) for i in range(min(m, 0), max(m, 0))), start=ZZ(1))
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
    while abs(a) > negligible:
        result, a = result * (1 - a), a * q
    return result


def _numerical_qpochhammer(a: Any, q: Any, m: Any) -> Any:
    return _infinite_product(a, q) / (1 if m.is_infinity() else _infinite_product(a * q**m, q))


class _Function(BuiltinFunction):
    """A function that is a finite product where the argument at ``_index`` is an integer."""

    _index: int

    def _evalf_(self, *arguments: Any, parent: Any = None, algorithm: Any = None) -> Any:
        if (m := _integer(arguments[self._index])) is not None:
            value = self._exact(*arguments[: self._index], m, *arguments[self._index + 1 :])
            return SR(value).pyobject()
        field = ComplexField(getattr(parent, "precision", lambda: 53)())
        value = field(self._numerical(*map(ComplexField(field.precision() + 30), arguments)))
        return value if value.imag() else value.real()

    def _eval_(self, *arguments: Any) -> Any:
        return self._exact(*arguments)


class Pochhammer(_Function):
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

    _index = 1

    def __init__(self) -> None:
        super().__init__("pochhammer", nargs=2, conversions={"sympy": "RisingFactorial", "mathematica": "Pochhammer"})

    def _exact(self, a: Any, m: Any) -> Any:
        return _product(lambda i: a + i, m)

    def _numerical(self, a: Any, m: Any) -> Any:
        return (a + m).gamma() / a.gamma()

    def _print_latex_(self, a: Any, m: Any) -> str:
        return rf"{{\left({latex(a)}\right)_{{{latex(m)}}}}}"


class QPochhammer(_Function):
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
        sage: latex(qpochhammer(a, q, k))
        {\left(a; q\right)_{k}}
    """

    _index = 2

    def __init__(self) -> None:
        super().__init__("qpochhammer", nargs=3, conversions={"mathematica": "QPochhammer"})

    def _exact(self, a: Any, q: Any, m: Any) -> Any:
        return _product(lambda i: 1 - a * q**i, m)

    def _numerical(self, a: Any, q: Any, m: Any) -> Any:
        return _numerical_qpochhammer(a, q, m)

    def _print_latex_(self, a: Any, q: Any, m: Any) -> str:
        length = r"\infty" if SR(m).is_positive_infinity() else latex(m)
        return rf"{{\left({latex(a)}; {latex(q)}\right)_{{{length}}}}}"


class QBinomial(_Function):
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

    _index = 1

    def __init__(self) -> None:
        super().__init__("qbinomial", nargs=3, conversions={"mathematica": "QBinomial"})

    def _exact(self, u: Any, v: Any, q: Any) -> Any:
        n, k = _integer(u), _integer(v)
        if k is not None and k < 0:
            return ZZ(0)
        if n is None or k is None:
            return _product(lambda i: (1 - q ** (u - i)) / (1 - q ** (i + 1)), v)
        if n < 0:
            return (-1) ** k * SR(q) ** (n * k - math.comb(k, 2)) * self._exact(k - n - 1, k, q)
        return _at(ZZ["q"](q_binomial(n, k)), q)

    def _numerical(self, u: Any, v: Any, q: Any) -> Any:
        return _numerical_qpochhammer(q ** (u - v + 1), q, v) / _numerical_qpochhammer(q, q, v)

    def _print_latex_(self, u: Any, v: Any, q: Any) -> str:
        return rf"{{\genfrac{{[}}{{]}}{{0pt}}{{}}{{{latex(u)}}}{{{latex(v)}}}_{{{latex(q)}}}}}"


class QFactorial(_Function):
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

    _index = 0

    def __init__(self) -> None:
        super().__init__("qfactorial", nargs=2, conversions={"mathematica": "QFactorial"})

    def _exact(self, m: Any, q: Any) -> Any:
        return _product(lambda i: _at(ZZ["q"]([1] * (i + 1)), q), m)

    def _numerical(self, m: Any, q: Any) -> Any:
        return _numerical_qpochhammer(q, q, m) / (1 - q) ** m

    def _print_latex_(self, m: Any, q: Any) -> str:
        return rf"{{\left[{latex(m)}\right]_{{{latex(q)}}}!}}"


pochhammer, qpochhammer, qbinomial, qfactorial = Pochhammer(), QPochhammer(), QBinomial(), QFactorial()


def _binomial(u: Any, v: Any) -> Any:
    """Hold a binomial or multiply it out: Sage rewrites ``binomial(k - 1, k)`` as 0, and crashes at `(1/2, -1)`."""
    if (m := _integer(v)) is None:
        return binomial(u, v, hold=True)
    if (n := _integer(u)) is not None and m >= 0:
        return ZZ(n).binomial(m)
    return ZZ(0) if m < 0 else _product(lambda i: u - i, m) / factorial(m)


def _factorial(m: Any) -> Any:
    """Sage's ``factorial`` raises at a pole, whose reciprocal must be 0."""
    return unsigned_infinity if (_integer(m) or 0) < 0 else factorial(m)


_FUNCTIONS = {f.name(): f for f in (floor, kronecker_delta, pochhammer, qpochhammer, qbinomial, qfactorial)}
_FUNCTIONS |= {"gamma": gamma, "cos": cos, "sin": sin, "binomial": _binomial, "factorial": _factorial}


def expression(node: Node) -> Any:
    """Return a tree as an element of the symbolic ring that has the same value wherever the tree has one."""
    try:
        return _expression(node)
    except (ZeroDivisionError, RuntimeError) as error:
        if isinstance(error, RuntimeError) and "indeterminate" not in str(error):
            raise
        raise TelescopeError(f"{shortened(node)} is undefined: it has a pole whatever its symbols are") from None


def _expression(node: Node) -> Any:
    match node:
        case Number(value):
            return SR(QQ((value.numerator, value.denominator)))
        case Algebraic(value):
            radicals = radical_form(value)
            return SR(value) if radicals is None else SR(constants.I) if radicals == node else _expression(radicals)
        case Symbol(name):
            return SR.symbol(name)
        case Constant(name):
            return SR(infinity if node == INFINITY else getattr(constants, name))
        case Add(terms):
            return SR(0).add(*map(_expression, terms))
        case Mul(factors):
            return math.prod(map(_expression, factors))
        case Power(base, exponent):
            return _expression(base) ** _expression(exponent)
        case Call("cases"):
            selector, modulus, _, _ = Cases.of(node)
            return SR(by_cases(_expression(selector), modulus, *map(_expression, node.arguments[1:])))
        case Call(function, arguments):
            return SR(_FUNCTIONS[function](*map(_expression, arguments)))
    raise AssertionError(node)
