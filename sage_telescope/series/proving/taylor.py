"""
The first coefficients of an expression at `x = 0`, and the proof that it is meromorphic there.

Whatever is free of `x` and is not made by arithmetic counts as a further symbol of the field of coefficients.

EXAMPLES::

    sage: from sage_telescope.series.growth.inequalities import Facts
    sage: from sage_telescope.series.proving.taylor import coefficients
    sage: from sage_telescope.syntax.from_sage import read
    sage: print(*coefficients(read('sqrt(1 + x)*sum(x^k/k, k, 1, oo)/x'), 'x', [-1, 0, 1, 2], Facts()))
    0 1 1 11/24
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ...errors import UndecidedError, shortened
from ...syntax import functions as fn
from ...syntax.nodes import (
    EULER,
    INFINITY,
    ONE,
    ZERO,
    Add,
    Call,
    Mul,
    Node,
    Number,
    Power,
    Sum,
    Symbol,
    add,
    call,
    linear_form,
    multiply,
)
from ...syntax.radicals import fraction
from ..comparison.equality import simplified
from ..growth.inequalities import Facts, modulus
from ..growth.tails import halves, is_series, true_value
from ..operators.generating import power_series
from ..operators.holonomic import derivative

_MOST_CONSTANTS = 150
_HIGHEST_ORDER = 30
_SPARE_ORDERS = 1, 4, 12
"""A division by a power of `x` costs as many orders, which are added when they turn out to be missing."""


def coefficients(node: Node, x: str, exponents: Sequence[int], facts: Facts) -> list[Node]:
    """Return the coefficients of some powers of ``x``. All series must converge near 0, wherever the facts hold."""
    highest = max([0, *exponents])
    for spare in _SPARE_ORDERS if highest <= _HIGHEST_ORDER else ():
        expander = _Expander(x, highest + spare, facts)
        try:
            series = expander(node)
        except _ShortError:
            continue
        if series.prec() > highest:
            return [expander.tree(series[e]) for e in exponents]
    raise UndecidedError(f"the expansion in {x} would be needed too far")


class _ShortError(Exception):
    """The first term of a series is needed, and lies beyond the order."""


class _Expander:
    def __init__(self, x: str, order: int, facts: Facts) -> None:
        self.x, self.order, self.facts = x, order, facts
        self.field = PolynomialRing(QQ, _MOST_CONSTANTS, "c").fraction_field()
        self.ring = LaurentSeriesRing(self.field, "x", default_prec=order + 1)
        self._constants: list[Node] = []

    def _refusal(self, node: Node) -> UndecidedError:
        return UndecidedError(f"{shortened(node)} is not known to have an expansion in powers of {self.x}")

    def constant(self, node: Node) -> Any:
        match node:
            case Number(value):
                return self.field(QQ(value))
            case Add(terms):
                return sum(map(self.constant, terms))
            case Mul(factors):
                return math.prod(map(self.constant, factors))
            case Power(base, Number(e)) if e.denominator == 1:
                return self.constant(base) ** int(e)
        if node not in self._constants:
            if len(self._constants) == _MOST_CONSTANTS:
                raise UndecidedError(f"the expansion in {self.x} would be needed too far")
            self._constants.append(node)
        return self.field.gen(self._constants.index(node))

    def tree(self, c: Any) -> Node:
        def polynomial(p: Any) -> Node:
            terms = ((fraction(a), powers.sparse_iter()) for powers, a in p.dict().items())
            return add(multiply([a, *(self._constants[i] ** int(e) for i, e in powers)]) for a, powers in terms)

        return polynomial(c.numerator()) / polynomial(c.denominator())

    def __call__(self, node: Node) -> Any:
        match node:
            case _ if self.x not in node.names():
                return self.ring(self.constant(node))
            case Symbol():
                return self.ring.gen()
            case Add(terms):
                return sum(map(self, terms))
            case Mul(factors):
                return self.ring.prod(map(self, factors)).add_bigoh(self.order + 1)
            case Power(base, exponent):
                return self._power(base, exponent)
            case Sum():
                return self._sum(node)
            case Call():
                return self._call(node)
        raise self._refusal(node)

    def _leading(self, node: Node) -> tuple[int, Any, Any]:
        """Write a tree as `c x^v (1 + w)`, and return `v`, `c` and `w`. No unknown relation can make `c` vanish."""
        if not (series := self(node)):
            raise _ShortError
        v = int(series.valuation())
        positions = (i for powers in series[v].numerator().exponents() for i in powers.nonzero_positions())
        if not all(isinstance(self._constants[i], Symbol) for i in positions):
            raise self._refusal(node)
        return v, series[v], series.shift(-v) / series[v] - 1

    def _near_a_positive_number(self, node: Node) -> tuple[Node, Any]:
        v, c, w = self._leading(node)
        if v or not isinstance(centre := self.tree(c), Number) or centre.value < 0:
            raise self._refusal(node)
        return centre, w

    def _small(self, node: Node) -> Any:
        if (series := self(node)).valuation() < 1:
            raise self._refusal(node)
        return series

    def _composed(self, coefficient: Callable[[int], Any], w: Any) -> Any:
        """Return a power series at an argument that vanishes at 0."""
        result = self.ring.zero()
        for j in reversed(range(self.order)):
            result = (result * w + coefficient(j)).add_bigoh(self.order)
        return result

    def _power(self, base: Node, exponent: Node) -> Any:
        if isinstance(exponent, Number) and exponent.value.denominator == 1:
            if isinstance(base, Mul):
                return self(multiply(factor**exponent for factor in base.factors))
            if exponent.value < 0:
                self._leading(base)
            return self(base) ** int(exponent.value)
        if base == EULER and (u := self(exponent)).valuation() >= 0 and u.prec() > 0:
            scale = self.constant(EULER ** self.tree(u[0]))
            return scale * self._composed(lambda j: ~QQ(math.factorial(j)), u - u[0])
        if self.x in exponent.names():
            raise self._refusal(base**exponent)
        (centre, w), a = self._near_a_positive_number(base), self.constant(exponent)
        binomials = self._composed(lambda j: math.prod((a - i) / (i + 1) for i in range(j)), w)
        return binomials if centre == ONE else self.constant(centre**exponent) * binomials

    def _call(self, node: Call) -> Any:
        match node:
            case Call(fn.QPOCHHAMMER, (a, _, _)) if all(self.x not in y.names() for y in node.arguments[1:]):
                _, q, length = node.arguments
                if isinstance(length, Number) and length.value.denominator == 1 and length.value >= 0:
                    return self(multiply(1 - a * q**i for i in range(int(length.value))))
                return self._product(a, q) / (1 if length == INFINITY else self._product(a * q**length, q))
            case Call(fn.LOG, (u,)):
                centre, w = self._near_a_positive_number(u)
                return self(call(fn.LOG, centre)) + self._composed(lambda j: j and QQ(-1) ** (j - 1) / j, w)
            case Call(fn.POLYLOG, (Number(s), u)) if s.denominator == 1:
                return self._composed(lambda j: j and QQ(j) ** -int(s), self._small(u))
            case Call(function, (u,)) if (slope := derivative(call(function, Symbol(self.x)))) is not None:
                outer = self.ring(int(function in (fn.COS, fn.COSH)))
                if self.order > 1:
                    lower = _Expander(self.x, self.order - 1, self.facts)
                    lower._constants = self._constants
                    outer += self.ring(lower(slope).truncate(lower.order).integral())
                return self._composed(lambda j: outer[j], self._small(u))
        raise self._refusal(node)

    def _product(self, a: Node, base: Node) -> Any:
        """Expand an infinite product by Euler's series."""
        q = self.constant(base)
        return self._composed(lambda j: math.prod(q**i / (q ** (i + 1) - 1) for i in range(j)), self._small(a))

    def _sum(self, whole: Sum) -> Any:
        k = whole.index
        if isinstance(whole.lo, Number) and isinstance(whole.hi, Number):
            return self._terms(whole.term, k, range(math.ceil(whole.lo.value), math.floor(whole.hi.value) + 1))
        if not is_series(whole) or whole.lo.names() | whole.hi.names() or len(parts := halves(whole)) > 1:
            raise self._refusal(whole)
        (term,) = parts
        if any(isinstance(y, Sum) or isinstance(y, Call) and y.function.is_sequence for y in term.walk()):
            series = power_series(whole, self.x)
            outer = self._composed(lambda j: self.constant(series.value(j)), self._small(series.argument))
            return self(series.prefactor) * outer
        slope, offset = self._valuation(term, k)
        if slope > 0:
            return self._terms(term, k, range(-((offset - self.order) // slope))).add_bigoh(self.order)
        if any(isinstance(y, Power) and self.x in y.base.names() and k in y.exponent.names() for y in term.walk()):
            raise self._refusal(whole)
        # The factors that hold x are bounded near 0, so the series converges normally, and is expanded termwise.
        inner = self(term).add_bigoh(self.order)
        pairs = zip(inner.exponents(), inner.coefficients(), strict=True)
        sums = (self.constant(Sum(self.tree(c), k, ZERO, INFINITY)) * self.ring.gen() ** e for e, c in pairs)
        return sum(sums, self.ring.zero()).add_bigoh(inner.prec())

    def _terms(self, term: Node, k: str, indices: range) -> Any:
        values = [true_value(term.substitute({k: i})) for i in indices]
        if None in values:
            raise self._refusal(term)
        return sum(map(self, filter(None, values)), self.ring.zero())

    def _valuation(self, node: Node, k: str) -> tuple[int, int]:
        """Return `s` and `t` for which a tree is `x^{sk + t}` times a function that is holomorphic in a fixed disc."""
        match node:
            case _ if self.x not in node.names():
                return 0, 0
            case _ if k not in node.names():
                return 0, int(min(self(node).valuation(), self.order))
            case Add(parts) | Mul(parts):
                slopes, offsets = zip(*(self._valuation(part, k) for part in parts), strict=True)
                return (min(slopes), min(offsets)) if isinstance(node, Add) else (sum(slopes), sum(offsets))
            case Power(base, exponent) if k not in base.names() and self.x not in exponent.names():
                v, form = self._leading(base)[0], linear_form(exponent)
                slope, offset = (form.pop(y, Fraction(0)) for y in (Symbol(k), ONE))
                is_whole = not form and offset.denominator == 1
                if slope.denominator == 1 and not any(k in y.names() for y in form) and (is_whole or not v):
                    return v * int(slope), v * int(offset)
            case Power(Mul(factors), Number(e)) if e.denominator == 1:
                return self._valuation(multiply(factor**e for factor in factors), k)
            case Power(Power(base, inner), Number(e)) if e.denominator == 1:
                return self._valuation(base ** (e * inner), k)
            case Power(base, Number(e)) if e.denominator == 1 and (e > 0 or self._is_unit(base, k)):
                s, t = self._valuation(base, k) if e > 0 else (0, 0)
                return int(e) * s, int(e) * t
            case Call() if self._is_unit(node, k):
                return 0, 0
        raise self._refusal(node)

    def _is_unit(self, node: Node, k: str) -> bool:
        """Tell whether a `q`-Pochhammer symbol or one of its factors is bounded above and below near 0, for all `k`."""
        match node:
            case Call(fn.QPOCHHAMMER, (w, q, length)) if self.facts.implies(modulus(q, "<")):
                form = linear_form(length)
                if form.pop(Symbol(k), 0) < 0 or any(y.names() for y in form):
                    return False
            case Add(terms) if len(moving := [y for y in terms if y.names() & {self.x, k}]) == 1 < len(terms):
                (w,) = moving
                self._leading(add(y for y in terms if y != w))
            case _:
                return False
        step = simplified(w.substitute({k: Symbol(k) + 1}) / w)
        is_bounded = step.names().isdisjoint({self.x, k}) and self.facts.implies(modulus(step, "<="))
        return is_bounded and self._valuation(w, k)[1] > 0
