"""Undo Sage's rewriting of ``rising_factorial(a, m)`` as ``gamma(a + m)/gamma(a)``, which loses `a = 0, -1, ...`."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from . import functions as fn
from .nodes import ONE, Call, Node, Number, Power, Symbol, add, call, linear_form, multiply, top_factors


def pair_gammas(product: Node, variables: Sequence[str]) -> Node:
    """
    Write the quotients of gamma functions in a product as Pochhammer symbols.

    This changes no value that was defined. Where both gammas have a pole, it gives their limit.
    """
    exponents: dict[Node, int] = {}
    rest = []
    for factor in top_factors(product):
        match factor:
            case Call(fn.GAMMA, (z,)):
                exponents[z] = exponents.get(z, 0) + 1
            case Power(Call(fn.GAMMA, (z,)), Number(power)) if power.denominator == 1:
                exponents[z] = exponents.get(z, 0) + int(power)
            case _:
                rest.append(factor)
    quotients = [(x, y) for x, y in itertools.permutations(exponents, 2) if exponents[x] * exponents[y] < 0]
    plain = [(start, end, length) for start, end in quotients if (length := _length(start, end, variables))]
    plain.sort(key=lambda pair: _rank(variables[0], *pair))
    at_poles = [(start, end, length) for start, end in quotients if (length := _length_at_poles(start, end, variables))]
    if not plain and not at_poles:
        return product
    # Every pairing gives the limit of one shift of all the arguments, so the order only decides how the term looks.
    for start, end, length in plain + at_poles:
        if count := min(abs(exponents[start]), abs(exponents[end])):
            e = count if exponents[end] > 0 else -count
            rest.append(call(fn.POCHHAMMER, start, length) ** e)
            exponents[start], exponents[end] = exponents[start] + e, exponents[end] - e
    return multiply([*rest, *(call(fn.GAMMA, z) ** e for z, e in exponents.items() if e)])


def _length(start: Node, end: Node, variables: Sequence[str]) -> Node | None:
    """Return ``end - start`` if it is an integer form in the variables, and the limit at a pole is unambiguous."""
    form = linear_form(end - start)
    slopes = [form[x] for x in map(Symbol, variables) if x in form]
    if not slopes or slopes[0] < 0 or len(slopes) < len(form.keys() - {ONE}):
        return None
    length = add(c * x for x, c in form.items())
    return length if all(c.denominator == 1 for c in form.values()) and start.names() - length.names() else None


def _length_at_poles(start: Node, end: Node, variables: Sequence[str]) -> Node | None:
    """
    Return ``end - start`` for a pair such as that of `(-2n)_{n+k}`, which has next to no values unless it is paired.

    One symbol that is no variable may take part: the `n` of a sum in `k` is often not known yet.
    """
    first, last, length = linear_form(start), linear_form(end), linear_form(end - start)
    symbols = (first.keys() | last.keys()) - {ONE}
    names = {x.name for x in symbols if isinstance(x, Symbol)}
    if len(names) < len(symbols) or len(names.difference(variables)) > 1:
        return None
    if any(c.denominator != 1 for c in (*first.values(), *last.values())):
        return None
    start_falls = all(first.get(x, 0) <= 0 for x in symbols)
    end_meets_poles = last.get(ONE, 0) <= 0 or any(last.get(x, 0) < 0 for x in symbols)
    # Only if the start can move while the length stays is there one limit: gamma(-k)/gamma(-2*k) has two.
    independent = any(
        first.get(x, 0) * length.get(y, 0) != first.get(y, 0) * length.get(x, 0)
        for x, y in itertools.combinations(symbols, 2)
    )
    return add(c * x for x, c in length.items()) if start_falls and end_meets_poles and independent else None


def _rank(k: str, start: Node, end: Node, length: Node) -> tuple[bool, bool, bool, int]:
    """Put first the pairs that are most like `(a)_k`."""
    return length.names() != {k}, k in start.names() & end.names(), ONE in linear_form(length), len(str(length))
