"""A series is evaluated for generic parameters. This says when that holds for integers too."""

from __future__ import annotations

import math
from collections.abc import Iterator, Set
from fractions import Fraction

from ...syntax import functions as fn
from ...syntax.nodes import ONE, ZERO, Add, Call, Mul, Node, Number, Power, Symbol, add, linear_form

_MOST_SURPLUS = 20


def _integer_form(node: Node, integers: Set[str]) -> dict[Node, Fraction] | None:
    form = linear_form(node)
    return form if all(x == ONE or isinstance(x, Symbol) and x.name in integers for x in form) else None


def is_natural(node: Node, integers: Set[str]) -> bool:
    form = _integer_form(node, integers)
    return form is not None and all(c > 0 for c in form.values())


def is_analytic(term: Node, k: str, integers: Set[str]) -> bool:
    """Tell whether the terms at integer parameters are the limits of those nearby: no two poles meet in a function."""
    both = integers | {k}
    for node in term.calls():
        if node.function == fn.QPOCHHAMMER and node.length.names() & integers and node.arguments[0].names() & both:
            return False
        if node.function in (*fn.BINOMIALS, fn.POCHHAMMER) and node.names() & integers and k in node.names():
            first, length = node.arguments[:2]
            is_safe = is_natural(length, both) or is_natural(first - int(node.function == fn.POCHHAMMER), both)
            if not is_safe and _integer_form(first, both) is not None:
                return False
    return True


def has_endless_poles(value: Node, integers: Set[str]) -> bool:
    """Tell whether a formula has a gamma function above the bar that meets poles as the integers grow."""
    for level, _ in _levels(value, -1):
        form = _integer_form(level, integers) or {}
        slopes = [c for x, c in form.items() if x != ONE]
        period = math.lcm(*(c.denominator for c in slopes))
        if slopes and max(slopes) < 0 and (form.get(ONE, Fraction(0)) * period).denominator == 1:
            return True
    return any(has_endless_poles(x, integers) for x in value.children() if isinstance(value, Add) or isinstance(x, Add))


def from_first_term(term: Node, k: str, integers: Set[str]) -> tuple[Node, Node]:
    """
    Move the index past the terms that vanish, if their number depends on an integer, as in ``binomial(k, n)``.

    Return the new term, and the sum of those that it may bring in from before the index 0.
    """
    index, both = Symbol(k), integers | {k}
    for level, top in _levels(term, 1):
        form = _integer_form(index - level, integers)
        if not form or not (index - level).names() & integers or any(c.denominator != 1 for c in form.values()):
            continue
        before = max(0, -int(form.get(ONE, 0)))
        first = add(c * x for x, c in form.items())
        is_cut = is_natural(top.substitute({k: index - before}), both) and is_natural(first + before, integers)
        surplus = add(term.substitute({k: -j}) for j in range(1, min(before, _MOST_SURPLUS) + 1))
        if is_cut and before <= _MOST_SURPLUS:
            return term.substitute({k: index + first}), surplus
    return term, ZERO


def _levels(node: Node, side: int) -> Iterator[tuple[Node, Node]]:
    """Yield pairs of trees such that a product is 0 where the first is a negative integer, and the second is `>= 0`."""
    match node:
        case Mul(factors):
            for factor in factors:
                yield from _levels(factor, side)
        case Power(base, Number(e)) if e.denominator == 1 and e:
            yield from _levels(base, side if e > 0 else -side)
        case Call(fn.BINOMIAL | fn.QBINOMIAL, (u, v, *_)) if side > 0:
            yield from ((v, ZERO), (u - v, u))
        case Call(fn.QPOCHHAMMER, (a, base, m)) if side < 0 and a == base:
            yield m, ZERO
        case Call(fn.FACTORIAL | fn.GAMMA, (x,)) if side < 0:
            yield x if node.function == fn.FACTORIAL else x - 1, ZERO
