"""Recurrences as people write them: the highest shift first, with factored coefficients, and `q^n` for ``qn``."""

from __future__ import annotations

from collections.abc import Sequence

from ..arithmetic.factored import common_part
from ..arithmetic.rational import RationalFunction
from ..sequences.reading import FramedSpace
from ..syntax.nodes import ZERO, Add, Mul, Node, Symbol, call, multiply
from .coefficients import MOST_TERMS_PLAIN, affordably_factored, coefficient_node, has_minus, in_order, negated, size
from .three_terms import splittings


def recurrence_node(space: FramedSpace, operator: Sequence[RationalFunction], name: str, shift: int = 0) -> Node:
    """
    Return the operator applied to the function ``name``, with `n + shift` put for `n`.

    Nothing is scaled, so a right-hand side or a certificate that belongs to the operator belongs to this tree.
    """
    n = Symbol(space.variable)
    nodes = coefficient_nodes(space, [space.along(c, 1, shift) for c in operator])
    nodes[-1] = _without_minus(nodes[-1])
    return in_order(c * call(name, n + (shift + i)) for i, c in reversed(list(enumerate(nodes))) if c != ZERO)


def coefficient_nodes(space: FramedSpace, coefficients: Sequence[RationalFunction]) -> list[Node]:
    """Return the shortest trees that are found for the coefficients of an operator."""
    frame, factored = space.reader.frame, [affordably_factored(c) for c in coefficients]
    nodes = [coefficient_node(frame, c) for c in factored]
    if len(factored) == 3 and any(len(p.polynomial) > MOST_TERMS_PLAIN for p in factored[1].factors):
        for parts in splittings(space, *factored):
            common = common_part(parts)
            terms = [coefficient_node(frame, part / common) for part in parts]
            sign = -1 if has_minus(terms[0]) else 1
            bracket = in_order(term if sign > 0 else -term for term in terms)
            nodes[1] = min(nodes[1], multiply([sign, coefficient_node(frame, common), bracket]), key=size)
    return nodes


def _without_minus(node: Node) -> Node:
    """Move the sign of a product into its first bracket, so that an equation need not open with a minus."""
    if not has_minus(node) or not isinstance(node, Mul):
        return node
    factors = list(node.factors)
    for i, factor in enumerate(factors):
        if isinstance(factor, Add) and any(map(has_minus, factor.terms)):
            return -multiply([*factors[:i], negated(factor), *factors[i + 1 :]])
    return node
