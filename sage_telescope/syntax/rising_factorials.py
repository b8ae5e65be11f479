"""Undo Sage's rewriting of ``rising_factorial(a, m)`` as ``gamma(a + m)/gamma(a)``, which loses `a = 0, -1, ...`."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from .nodes import ONE, Call, Mul, Node, Number, Power, Symbol, add, call, linear_form, multiply


def pair_gammas(product: Node, variables: Sequence[str]) -> Node:
    """
    Write the quotients of gamma functions in a product as Pochhammer symbols.

    This changes no value that was defined. Where both gammas have a pole, it gives their limit.
    """
    exponents: dict[Node, int] = {}
    rest = []
    for factor in product.factors if isinstance(product, Mul) else (product,):
        match factor:
            case Call("gamma", (z,)):
                exponents[z] = exponents.get(z, 0) + 1
            case Power(Call("gamma", (z,)), Number(power)) if power.denominator == 1:
                exponents[z] = exponents.get(z, 0) + int(power)
            case _:
                rest.append(factor)
    pairs = [
        (start, end, length)
        for start, end in itertools.permutations(exponents, 2)
        if exponents[start] * exponents[end] < 0 and (length := _length(start, end, variables))
    ]
    if not pairs:
        return product
    for start, end, length in sorted(pairs, key=lambda pair: _rank(variables[0], *pair)):
        if count := min(abs(exponents[start]), abs(exponents[end])):
            e = count if exponents[end] > 0 else -count
            rest.append(call("pochhammer", start, length) ** e)
            exponents[start], exponents[end] = exponents[start] + e, exponents[end] - e
    return multiply([*rest, *(call("gamma", z) ** e for z, e in exponents.items() if e)])


def _length(start: Node, end: Node, variables: Sequence[str]) -> Node | None:
    """Return ``end - start`` if it is an integer form in the variables, and the limit at a pole is unambiguous."""
    form = linear_form(end - start)
    slopes = [form[x] for x in map(Symbol, variables) if x in form]
    if not slopes or slopes[0] < 0 or len(slopes) < len(form.keys() - {ONE}):
        return None
    length = add(c * x for x, c in form.items())
    return length if all(c.denominator == 1 for c in form.values()) and start.names() - length.names() else None


def _rank(k: str, start: Node, end: Node, length: Node) -> tuple[bool, bool, bool, int]:
    """Put first the pairs that are most like `(a)_k`."""
    return length.names() != {k}, k in start.names() & end.names(), ONE in linear_form(length), len(str(length))
