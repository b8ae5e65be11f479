"""Closed forms of definite sums: the formula, the index from which it holds, and what must not vanish."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ..formulas.conditions import conditions, integer_value
from ..formulas.display import Written, assembled, terms_of, written
from ..formulas.jumps import Summand, jump_conditions
from ..sequences.closed import Term
from ..sequences.reading import FramedSpace
from ..sequences.solving import solve, summed, value_at
from ..sequences.vanishing import Pairs, less
from ..syntax.nodes import Call, Node, Symbol
from .sum import Sum


@dataclass(frozen=True)
class Solution:
    """
    ``node`` equals the sum from ``start`` on, provided that none of ``conditions`` vanishes.

    The ``hidden`` ones among them cannot be seen from ``node``: where they vanish, it may have a wrong value.
    """

    node: Node
    start: int
    conditions: tuple[Node, ...]
    hidden: tuple[Node, ...] = ()


def closed_form(total: Sum) -> Solution | None:
    """Return the closed form of a sum, or ``None`` if it provably has none."""
    space = total.space
    if (found := solve(total, total.telescoped)) is None:
        _take_root_of_power(space)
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
    node = assembled(formula)
    hidden = jump_conditions(space, list(_summands(total)), node, start)
    return Solution(node, start, tuple(dict.fromkeys([*conditions(space, formula, start), *hidden])), hidden)


def _summands(total: Sum) -> Iterator[Summand]:
    n = Symbol(total.space.variable)
    for piece in total.pieces:
        bounds = piece.statement.lo, piece.statement.hi
        lo, hi = (
            node if given else bound.slope * n + bound.offsets[0]
            for node, given, bound in zip(bounds, piece.given, piece.bounds, strict=True)
        )
        yield from (Summand(part.node, bounds, (lo, hi)) for part in piece.parts)


def _take_root_of_power(space: FramedSpace) -> None:
    """If the frame has `q^(1/d)` but not `q^(n/d)`, start again with that, which allows more closed forms."""
    frame = space.reader.frame
    if space.sigma.is_q_shift and frame.base is not None and (index := frame.index(frame.base)) is not None:
        frame.power(frame.base, Symbol(space.variable), frame.generators[index].unit)


def _less_sum(total: Sum, values: Pairs | None, n: int) -> Pairs | None:
    return None if values is None else less(total.defined_terms(n), values)


def _term_values(space: FramedSpace, terms: list[Term], n: int) -> Pairs | None:
    present = [(term, n // term.modulus) for term in terms if n % term.modulus == term.residue]
    try:
        return [
            (space.one, value_at(space, term, m))
            if term.field
            else (space.partial_product(term.kernel, m), space.at(term.rational, m))
            for term, m in present
        ]
    except ZeroDivisionError:
        return None


def _formula_values(space: FramedSpace, formula: list[Written], n: int) -> Pairs | None:
    """Return the value of what is shown, unless a part is undefined or, as Sage has it, a factorial is."""
    one, pairs = space.one, []
    for term in formula:
        node, indicator, index = (x.substitute({space.variable: n}) for x in (term.node, term.indicator, term.index))
        factorials = [x for x in node.walk() if isinstance(x, Call) and x.function == "factorial"]
        value, m = space.values.exact(indicator * node), integer_value(index)
        if value is None or m < 0 or any(space.values(x).pole for x in factorials):
            return None
        if value:
            value *= space.partial_product(term.rest, m)
            pairs.append((one, summed(term.field, value.expand())) if term.field else (value, one.unit))
    return pairs
