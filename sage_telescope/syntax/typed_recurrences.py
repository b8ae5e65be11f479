"""Read what a user passes as a recurrence: a string, equations of Sage or SymPy, or a list of those."""

from __future__ import annotations

import operator
import sys
from functools import partial
from typing import Any

from sage.structure.element import Expression
from sage.symbolic.function import SymbolicFunction

from ..errors import TelescopeError, shortened
from ..size_limits import bounded_recursion
from .from_sage import _is_sympy, _Walker
from .nodes import Node
from .stated_recurrences import Stated, stated, with_definitions
from .tokens import float_refusal
from .unknowns import parse_equations, unknown


def read_recurrence(recurrence: Any) -> Stated:
    """Read one recurrence, and any values that are stated with it."""
    return stated(partial(_read_equations, recurrence))


def _read_equations(value: Any, variables: tuple[str, ...]) -> list[Node]:
    """Return the left side less the right side of an equation, or of each in a list. A lone side is said to be 0."""
    if isinstance(value, list | tuple):
        return [node for item in value for node in _read_equations(item, variables)]
    with bounded_recursion():
        if isinstance(value, str):
            head, sequences = with_definitions(value)
            return parse_equations(head, variables, sequences)
        walker = _EquationWalker(variables)
        left, right = (walker.read(side, 0) for side in _sides(value))
    if walker.floats:
        raise float_refusal(walker.floats)
    return [left - right]


def _sides(value: Any) -> tuple[Any, Any]:
    if isinstance(value, bool):
        raise TelescopeError(f"the equation arrived as {value}, since it was decided on the way: give it as a string")
    if isinstance(value, Expression) and value.is_relational():
        if value.operator() is operator.eq:
            return value.lhs(), value.rhs()
    elif _is_sympy(value) and value.is_Relational:
        if value.rel_op == "==":
            return value.lhs, value.rhs
    else:
        return value, 0
    raise TelescopeError(f"{shortened(value)} is not an equation: write left == right")


class _EquationWalker(_Walker):
    def read(self, value: Any, depth: int) -> Node:
        if isinstance(value, Expression) and isinstance(head := value.operator(), SymbolicFunction):
            return unknown(head.name(), self._all(value.operands(), depth))
        if _is_sympy(value) and isinstance(value, sys.modules["sympy"].core.function.AppliedUndef):
            return unknown(type(value).__name__, self._all(value.args, depth))
        return super().read(value, depth)
