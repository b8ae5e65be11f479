"""Formulas with exceptions."""

from __future__ import annotations

from collections.abc import Mapping

from ..syntax import functions as fn
from ..syntax.cases import Cases
from ..syntax.nodes import ZERO, Node, Symbol, call


def with_exceptions(node: Node, n: str, values: Mapping[int, Node]) -> Node:
    """Return the formula that has the ``values`` at their indices ``n``, and is ``node`` at all others."""
    values = {index: value for index, value in values.items() if value != node}
    if node == ZERO and len(values) == 1:
        ((index, value),) = values.items()
        return value * call(fn.KRONECKER_DELTA, index, Symbol(n))
    return Cases(Symbol(n), 0, values, node).node()
