"""
Long numeric sums with harmonic numbers, by binary splitting.

The terms of a stretch add up to a polynomial in the harmonic numbers at its start. Those at the start of the next
stretch are greater by known steps, so two stretches are joined by one shift of a polynomial.
"""

from __future__ import annotations

import operator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from ..arithmetic.balanced import balanced
from ..arithmetic.binary_splitting import rational_values
from ..errors import TelescopeError
from ..size_limits import limits
from ..syntax import functions as fn
from ..syntax.nodes import ONE, Add, Call, Node, Number, Power, Sum, Symbol, as_node, is_call, linear_form, multiply
from .numeric_bounds import factors_of, spare_name
from .routing import needs_system
from .runs import Run
from .single_sum import SingleSum

_LEAST_TERMS, _MOST_RUNS = 100, 20


class _Harmonic(NamedTuple):
    """The ``power`` of the harmonic number of an ``order`` at `slope*k + offset`."""

    slope: int
    offset: int
    order: int
    power: int

    def between(self, low: int, high: int) -> fmpq:
        """Return the growth of the number from the argument ``low`` to ``high``."""
        return balanced(operator.add, [fmpq(1, j**self.order) for j in range(low + 1, high + 1)] or [fmpq(0)])

    def argument(self, k: int) -> int:
        return self.slope * k + self.offset


class _Stretch(NamedTuple):
    """The ``total`` of some terms; the ``product`` of their quotients, and the ``steps`` of the harmonic numbers."""

    total: fmpq_mpoly
    product: fmpq
    steps: list[fmpq]

    def joined(self, later: _Stretch) -> _Stretch:
        moved = later.total.compose(*map(operator.add, self.total.context().gens(), self.steps))
        steps = list(map(operator.add, self.steps, later.steps))
        return _Stretch(self.total + moved * self.product, self.product * later.product, steps)


def harmonic_sum(tree: Sum, first: int, last: int) -> Node | None:
    """Return a long sum of rational hypergeometric terms times powers of harmonic numbers; ``None`` for any other."""
    if tree.names() or not _LEAST_TERMS <= last - first < limits.terms:
        return None
    value = fmpq(0)
    for term in tree.term.terms if isinstance(tree.term, Add) else [tree.term]:
        factors = [(x, _harmonic(x, tree.index)) for x in factors_of(term)]
        harmonics = [h for _, h in factors if h is not None]
        rest = replace(tree, term=multiply(x for x, h in factors if h is None))
        if needs_system([rest], ()) or any(h.argument(first) < 0 or h.argument(last) > limits.terms for h in harmonics):
            return None
        try:
            runs = SingleSum(rest, spare_name(tree), None).runs(0)
        except TelescopeError:  # the refusal should name the whole summand
            return None
        if len(runs) > _MOST_RUNS:
            return None
        for run in runs:
            if (part := _over_run(run, harmonics)) is None:
                return None
            value += part
    return as_node(Fraction(int(value.p), int(value.q)))


def _harmonic(factor: Node, k: str) -> _Harmonic | None:
    base, power = (factor.base, factor.exponent) if isinstance(factor, Power) else (factor, ONE)
    if not (isinstance(base, Call) and is_call(base, fn.HARMONIC)):
        return None
    form, order = linear_form(base.arguments[0]), base.arguments[1]
    if form.keys() - {ONE} != {Symbol(k)} or not (isinstance(order, Number) and isinstance(power, Number)):
        return None
    slope, offset = form[Symbol(k)], form.get(ONE, Fraction(0))
    numbers = slope, offset, order.value, power.value
    is_plain = all(x.denominator == 1 for x in numbers) and min(slope, order.value, power.value) > 0
    return _Harmonic(*map(int, numbers)) if is_plain else None


def _over_run(run: Run, harmonics: list[_Harmonic]) -> fmpq | None:
    """Return the sum over a run, or ``None`` if its terms are not rational."""
    ks, index = run.indices, run.walk.index
    term, weight, quotient = run.walk.opening(run.n, ks)
    scale = term.expand().rational()
    if scale is None or not term.ring.is_rational or (weight.variables() | quotient.variables()) - {index}:
        return None
    harmonics = harmonics or [_Harmonic(1, -ks[0], 1, 0)]
    context = fmpq_mpoly_ctx.get(("h", len(harmonics)), "lex")
    monomial = context.from_dict({tuple(h.power for h in harmonics): 1})
    quotients = [*rational_values(quotient.expand(), index, ks[:-1]), fmpq(1)]
    stretches = [
        _Stretch(monomial * w, r, [h.between(h.argument(k), h.argument(k + 1)) for h in harmonics])
        for k, w, r in zip(ks, rational_values(weight.expand(), index, ks), quotients, strict=True)
    ]
    total = balanced(_Stretch.joined, stretches).total
    return total(*(h.between(0, h.argument(ks[0])) for h in harmonics)) * fmpq(scale.numerator, scale.denominator)
