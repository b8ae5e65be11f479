"""Show a syntax tree as a Sage expression."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from operator import mul
from typing import Any

from sage.functions.other import binomial, factorial
from sage.rings.infinity import infinity
from sage.rings.rational_field import QQ
from sage.symbolic import constants
from sage.symbolic.ring import SR

from ..arithmetic.balanced import balanced
from ..errors import TelescopeError, UndefinedSumError, shortened
from ..size_limits import limits
from . import functions as fn
from .cases import Cases
from .cases_function import by_cases
from .cyclotomic import written_form
from .defined import Defined
from .defined_terms import defined_term
from .held_sums import HeldSum, WrittenSum
from .nodes import (
    INFINITY,
    ONE,
    Add,
    Algebraic,
    Call,
    Constant,
    Mul,
    Node,
    Number,
    Power,
    Sum,
    Symbol,
    is_call,
    linear_form,
)
from .sage_functions import FUNCTIONS, own_binomial, own_exp, own_factorial, visible_integer

_OWN = {f.name(): f for f in FUNCTIONS}
_LONG_PRODUCT = 50
_EULER = Constant("e")

_LONGEST_PRODUCT = 12
"""A binomial or a Pochhammer symbol with more factors is shown as such, and not factor by factor."""


def _is_far(node: Node) -> bool:
    """Tell whether a number is so large that Sage would take long to shift it out of ``psi``, step by step."""
    return isinstance(node, Number) and node.value > 200


def expression(node: Node, integers: Iterable[str] = ()) -> Any:
    r"""
    Return a tree as an element of the symbolic ring that has the same value wherever the tree has one.

    The symbols ``integers`` stand for integers `\geq 0`. Sage's own binomials and factorials are used where
    they are right at all of those, and stand-ins elsewhere.
    """
    try:
        return _Writer(node, frozenset(integers)).write(node)
    except (ZeroDivisionError, RuntimeError, ValueError) as error:
        is_pole = isinstance(error, ZeroDivisionError) or re.search(
            "indeterminate|division by zero|simple pole", str(error)
        )
        if isinstance(error, TelescopeError) or not is_pole:
            raise
        raise UndefinedSumError(f"{shortened(node)} is undefined: it has a pole whatever its symbols are") from None


def integers_of(x: Any) -> set[str]:
    """Return the symbols that :func:`expression` must have taken for integers, if it gave ``x``."""
    operands = x.operands()
    found = set[str]().union(*map(integers_of, operands))
    if x.operator() is binomial:
        found.update(map(repr, operands[1].variables()))
    elif x.operator() is pow and operands[0].operator() is factorial and operands[1].is_negative():
        found.update(map(repr, operands[0].variables()))
    return found


class _Writer:
    def __init__(self, whole: Node, integers: frozenset[str]) -> None:
        self.integers, self.has_symbol_e = integers, "e" in whole.names()
        # A factorial that can have a pole below the bar needs the stand-in; and then above it too, so that they cancel.
        divisors = (x.base for x in whole.walk() if isinstance(x, Power) and _is_negative(x.exponent))
        below = {x for divisor in divisors for x in divisor.walk() if is_call(x, fn.FACTORIAL)}
        self.reciprocals = [linear_form(*x.arguments) for x in below if not self._is_natural(*x.arguments)]

    def write(self, node: Node) -> Any:
        match node:
            case Number(value):
                return SR(QQ((value.numerator, value.denominator)))
            case Algebraic(value):
                radicals = written_form(value)
                return SR(value) if radicals is None else SR(constants.I) if radicals == node else self.write(radicals)
            case Symbol(name):
                return SR.symbol(name)
            case Constant("e") if self.has_symbol_e:
                return self._power(node, SR(1))
            case Constant(name):
                return SR(infinity if node == INFINITY else getattr(constants, name))
            case Add(terms):
                return SR(0).add(*map(self.write, terms))
            case Mul(factors) if len(factors) > _LONG_PRODUCT:
                return balanced(mul, list(map(self.write, factors)))
            case Mul(factors):
                return math.prod(map(self.write, factors))
            case Power(base, exponent):
                return self._power(base, self.write(exponent))
            case Call(fn.CASES):
                return self._cases(node)
            case Call():
                return SR(self._call(node))
            case Sum():
                return held_sum.of(node)
        raise AssertionError(node)

    def _power(self, base: Node, exponent: Any) -> Any:
        if base == _EULER and self.has_symbol_e:
            return own_exp(exponent, SR.symbol("e"))
        e = visible_integer(exponent)
        if e is not None and e < 0:
            # A pole below the bar is a zero. Sage sees that only if nothing else has met the pole before.
            match base:
                case Mul(factors):
                    return math.prod(self._power(factor, exponent) for factor in factors)
                case Power(inner, Number(value)) if value.denominator == 1:
                    return self._power(inner, exponent * value.numerator)
        value = self.write(base)
        if e is not None and value.is_numeric() and (number := value.pyobject()) in QQ:
            limits._check("digits", e * (QQ(number).height().nbits() - 1) * 3 // 10, base**e)
        return value**exponent

    def _cases(self, node: Call) -> Any:
        cases = Cases.of(node)
        if (branch := cases.branch(cases.selector)) is not None:
            return self.write(branch)
        return SR(by_cases(self.write(cases.selector), cases.modulus, *map(self.write, node.arguments[1:])))

    def _call(self, node: Call) -> Any:
        arguments = self._arguments(node)
        if isinstance(node.function, Defined):
            return defined_term.of(node.function, arguments)
        if node.function.length is not None and node.arguments[0].names() & self.integers:
            is_long = (visible_integer(arguments[node.function.length]) or 0) > _LONGEST_PRODUCT
            if is_long and not arguments[0].is_numeric():  # it gets its value when the integers get theirs
                return (own_binomial if node.function == fn.BINOMIAL else _OWN[node.function])(*arguments, hold=True)
        if node.function == fn.BINOMIAL:
            own = visible_integer(arguments[1]) is not None or not self._suits_sage(*node.arguments)
            return own_binomial(*arguments) if own else binomial(*arguments, hold=True)
        if node.function == fn.FACTORIAL:
            own = arguments[0].is_numeric() or linear_form(*node.arguments) in self.reciprocals
            return own_factorial(*arguments) if own else factorial(*arguments)
        if node.function in (fn.PSI, fn.POLYGAMMA, fn.HURWITZ_ZETA) and _is_far(node.arguments[-1]):
            return node.function.sage(*arguments, hold=True)
        return (_OWN[node.function] if node.function.sage is None else node.function.sage)(*arguments)

    def _arguments(self, node: Call) -> list[Any]:
        """Return the arguments of a function, unless they make it a product that is too long to multiply out."""
        arguments = list(map(self.write, node.arguments))
        if node.function.is_sequence:
            limits._check("exponent", visible_integer(arguments[0]) or 0, node)
        if (position := node.function.length) is None or not (m := arguments[position]).is_numeric():
            return arguments
        length, size = (
            abs(int(x.pyobject())) if x.is_numeric() and x.pyobject() in QQ else 0 for x in (m, arguments[0])
        )
        if node.function == fn.BINOMIAL and (visible_integer(arguments[0]) or 0) > 0:
            length = min(length, max(0, size - length))
        if node.base is not None or not arguments[0].is_numeric():
            limits._check("exponent", length, node)
        elif length:
            largest_factor = (size + length) // (length if node.function == fn.BINOMIAL else 3)
            limits._check("digits", length * largest_factor.bit_length() * 3 // 10, node)
        return arguments

    def _suits_sage(self, u: Node, v: Node) -> bool:
        """
        Tell whether Sage's ``binomial(u, v)`` stays right whatever numbers are put into it, in whatever order.

        It needs an integer below. And it turns into ``binomial(u, u - v)`` as soon as `u - v` is a number,
        so either that symmetry must hold, or `v` must have become a number by then.
        """
        if not self._is_integer(v):
            return False
        kept = [x.names() for x in linear_form(u - v) if x.names() <= self.integers]
        return self._is_natural(u) or v.names() <= set[str]().union(*kept)

    def _is_integer(self, node: Node) -> bool:
        return all(
            c.denominator == 1
            and (x == ONE or is_call(x, fn.FLOOR) or isinstance(x, Symbol) and x.name in self.integers)
            for x, c in linear_form(node).items()
        )

    def _is_natural(self, node: Node) -> bool:
        return self._is_integer(node) and self._is_nonnegative(node)

    def _is_nonnegative(self, node: Node) -> bool:
        return node.names() <= self.integers and all(
            c > 0
            and (x == ONE or isinstance(x, Symbol) or is_call(x, fn.FLOOR) and self._is_nonnegative(x.children()[0]))
            for x, c in linear_form(node).items()
        )


def _is_negative(node: Node) -> bool:
    return isinstance(node, Number) and node.value < 0


held_sum = HeldSum(expression)
definite_sum = WrittenSum(held_sum)
