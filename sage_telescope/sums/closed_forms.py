"""Closed forms of definite sums."""

from __future__ import annotations

from dataclasses import dataclass

from ..arithmetic.factored import Factored
from ..errors import TelescopeError
from ..terms.syntax import Node
from .display import sequence_node
from .sum import Sum


@dataclass(frozen=True)
class Solution:
    """``node`` equals the sum from ``start`` on, provided that none of ``conditions`` vanishes."""

    node: Node
    start: int
    conditions: tuple[Node, ...]


def closed_form(total: Sum) -> Solution | None:
    """Return the closed form of a sum, or ``None`` if it provably has none."""
    relation, space = total.relation, total.space
    if relation.order == 0:
        sequence = relation.rhs
    elif relation.order == 1 and not relation.rhs:
        index = max(relation.start, *map(space.past_roots, relation.operator))
        quotient = Factored.of(-relation.operator[0] / relation.operator[1])
        sequence = space.in_class(dict([space.term(quotient, index, total.value(index))]), 1, 0, index)
    else:
        raise TelescopeError("closed forms of this kind of recurrence are not supported")
    node = sequence_node(sequence)
    return Solution(node, total.agreement(node, max(relation.start, sequence.start), total.defined_terms), ())
