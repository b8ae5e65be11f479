"""Closed forms of definite sums: the formula, the index from which it holds, and what must not vanish."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ..arithmetic.factored import Factored
from ..terms.syntax import Add, Call, Mul, Node, Number, Power, Symbol
from .display import Term, Written, assembled, terms_of, written
from .sequences import SequenceSpace
from .solving import solve, summed, value_at
from .sum import Sum
from .zero_test import Pairs


@dataclass(frozen=True)
class Solution:
    """``node`` equals the sum from ``start`` on, provided that none of ``conditions`` vanishes."""

    node: Node
    start: int
    conditions: tuple[Node, ...]


def closed_form(total: Sum) -> Solution | None:
    """Return the closed form of a sum, or ``None`` if it provably has none."""
    space = total.space
    if (found := solve(total, total.telescoped)) is None:
        return None
    terms, proved = found
    period = math.lcm(*(term.modulus for term in terms))
    start = total.least_index(proved, lambda n: _less_sum(total, _term_values(space, terms, n), n))
    rational = space.total(
        space.in_class({t.kernel: t.rational}, t.modulus, t.residue, 0) for t in terms if not t.field
    )
    terms = [*terms_of(replace(rational, start=start)), *(term for term in terms if term.field)]
    formula = [written(space, term, start) for term in terms]

    def difference(n: int) -> Pairs | None:
        return _less_sum(total, _formula_values(space, formula, n), n)

    for first in (start, proved + period * total.telescoped.order):
        for n in range(first, first + period):
            total.guard(n, difference)
    start = total.least_index(start, difference)
    node = assembled(space, formula)
    return Solution(node, start, tuple(dict.fromkeys(_conditions(space, formula, start))))


def _less_sum(total: Sum, values: Pairs | None, n: int) -> Pairs | None:
    terms = None if values is None else total.defined_terms(n)
    return None if values is None or terms is None else [*terms, *((f, -c) for f, c in values)]


def _term_values(space: SequenceSpace, terms: list[Term], n: int) -> Pairs | None:
    present = [(term, n // term.modulus) for term in terms if n % term.modulus == term.residue]
    try:
        return [
            (space.reader.one, value_at(space, term, m))
            if term.field
            else (space.partial_product(term.kernel, m), space.at(term.rational, m))
            for term, m in present
        ]
    except ZeroDivisionError:
        return None


def _formula_values(space: SequenceSpace, formula: list[Written], n: int) -> Pairs | None:
    """Return the value of what is shown, unless a part is undefined or, as Sage has it, a factorial is."""
    one, pairs = space.reader.one, []
    for term in formula:
        node, indicator, index = (x.substitute({space.variable: n}) for x in (term.node, term.indicator, term.index))
        factorials = [x for x in node.walk() if isinstance(x, Call) and x.function == "factorial"]
        value, m = space.values.exact(indicator * node), _integer(space, index)
        if value is None or m < 0 or any(space.values(x).pole for x in factorials):
            return None
        if value:
            value *= space.partial_product(term.rest, m)
            pairs.append((one, summed(term.field, value.expand())) if term.field else (value, one.unit))
    return pairs


def _integer(space: SequenceSpace, node: Node) -> int:
    line = space.values.affine(node)
    assert line is not None
    return math.floor(line[1])


def _conditions(space: SequenceSpace, formula: list[Written], start: int) -> Iterator[Node]:
    """Yield what the formula divides by, as far as it depends on a parameter."""
    frame = space.reader.frame
    for term in formula:
        for node in _divisors(space, term.in_full(space), start):
            if not node.names() - {space.variable}:
                continue
            if any(isinstance(x, Call | Power) and not _is_whole_power(x) for x in node.walk()):
                yield node
            else:
                factors = Factored.of(space.reader.rational(node)).factors
                yield from (frame.polynomial_node(p.polynomial) for p, e in factors.items() if e > 0)


def _is_whole_power(node: Node) -> bool:
    return isinstance(node, Power) and isinstance(node.exponent, Number) and node.exponent.value.denominator == 1


def _divisors(space: SequenceSpace, node: Node, start: int, below: bool = False) -> Iterator[Node]:
    if isinstance(node, Power):
        yield from _divisors(space, node.base, start, below != _goes_negative(space, node.exponent, start))
        return
    if below and isinstance(node, Add | Call | Symbol):
        yield node
    for child in node.children():
        yield from _divisors(space, child, start, below and isinstance(node, Mul))


def _goes_negative(space: SequenceSpace, exponent: Node, start: int) -> bool:
    """Tell whether an exponent, at most quadratic in `n`, is negative somewhere from ``start`` on."""
    if exponent.names() - {space.variable}:
        return False
    return any(_integer(space, exponent.substitute({space.variable: start + i})) < 0 for i in (0, 1, 2, 3, 10**6))
