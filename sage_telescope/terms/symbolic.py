"""Show a syntax tree as a Sage expression; the symbolic functions that Sage lacks."""

from __future__ import annotations

import math
from typing import Any

from sage.functions.gamma import gamma
from sage.functions.other import binomial, factorial, floor
from sage.rings.infinity import infinity
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic import constants
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.ring import SR

from .syntax import INFINITY, Add, Algebraic, Call, Constant, Mul, Node, Number, Power, Symbol


def _product(factor: Any, length: Any) -> Any:
    if not (length := SR(length)).is_integer() or not length.is_numeric():
        return None
    result = math.prod((factor(ZZ(i)) for i in range(min(ZZ(length), 0), max(ZZ(length), 0))), start=ZZ(1))
    return result if ZZ(length) >= 0 else 1 / result


class Pochhammer(BuiltinFunction):
    def __init__(self) -> None:
        super().__init__("pochhammer", nargs=2)

    def _eval_(self, a: Any, m: Any) -> Any:
        return _product(lambda i: a + i, m)


class QPochhammer(BuiltinFunction):
    def __init__(self) -> None:
        super().__init__("qpochhammer", nargs=3)

    def _eval_(self, a: Any, q: Any, m: Any) -> Any:
        return _product(lambda i: 1 - a * q**i, m)


class QBinomial(BuiltinFunction):
    def __init__(self) -> None:
        super().__init__("qbinomial", nargs=3)

    def _eval_(self, u: Any, v: Any, q: Any) -> Any:
        if SR(v).is_numeric() and v < 0:
            return ZZ(0)
        return _product(lambda i: (1 - q ** (u - i)) / (1 - q ** (i + 1)), v)


class QFactorial(BuiltinFunction):
    def __init__(self) -> None:
        super().__init__("qfactorial", nargs=2)

    def _eval_(self, m: Any, q: Any) -> Any:
        return _product(lambda i: (1 - q ** (i + 1)) / (1 - q), m)


pochhammer, qpochhammer, qbinomial, qfactorial = Pochhammer(), QPochhammer(), QBinomial(), QFactorial()

_FUNCTIONS = {f.name(): f for f in (factorial, binomial, floor, pochhammer, qpochhammer, qbinomial, qfactorial)}
_FUNCTIONS["gamma"] = gamma


def expression(node: Node) -> Any:
    """Return a tree as an element of the symbolic ring."""
    match node:
        case Number(value):
            return SR(QQ((value.numerator, value.denominator)))
        case Algebraic(value):
            return SR(value.radical_expression())
        case Symbol(name):
            return SR.symbol(name)
        case Constant(name):
            return SR(infinity if node == INFINITY else getattr(constants, name))
        case Add(terms):
            return sum(map(expression, terms))
        case Mul(factors):
            return math.prod(map(expression, factors))
        case Power(base, exponent):
            return expression(base) ** expression(exponent)
        case Call(function, arguments):
            return SR(_FUNCTIONS[function](*map(expression, arguments)))
    raise AssertionError(node)
