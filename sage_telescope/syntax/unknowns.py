"""Read equations in an unknown sequence, such as ``S(n + 1) == 2*S(n)``, which a term may not hold."""

from __future__ import annotations

import operator
import sys
from typing import Any, TypeGuard

from sage.structure.element import Expression
from sage.symbolic.function import SymbolicFunction

from ..errors import TelescopeError, shortened
from ..size_limits import bounded_recursion
from .from_sage import _is_sympy, _Walker
from .nodes import ONE, ZERO, Add, Call, Mul, Node, add, call, multiply
from .parser import _parsed, _Parser, parse
from .spellings import FUNCTIONS
from .tokens import float_refusal

_MARK = "?"
"""Stands before the name of an unknown function in a tree, so that it is taken for no known one."""


def read_equations(value: Any, variables: tuple[str, ...] = ()) -> list[Node]:
    """Return the left side less the right side of an equation, or of each in a list. A lone side is said to be 0."""
    if isinstance(value, list | tuple):
        return [node for item in value for node in read_equations(item, variables)]
    with bounded_recursion():
        if isinstance(value, str):
            return _parsed(value, variables, _equations)
        walker = _EquationWalker(variables)
        left, right = (walker.read(side, 0) for side in _sides(value))
    if walker.floats:
        raise float_refusal(walker.floats)
    return [left - right]


def unknowns(node: Node) -> list[tuple[str, Node]]:
    """Return the name and the argument of each call of an unknown function."""
    return [(x.function.removeprefix(_MARK), x.arguments[0]) for x in node.walk() if _is_unknown(x)]


def linear_parts(node: Node) -> tuple[dict[Node, Node], Node]:
    """Return the coefficient of the unknown function at each argument, and the rest."""
    parts = _parts(node)
    return {argument: c for argument, c in parts.items() if argument is not None}, parts.get(None, ZERO)


def _parts(node: Node) -> dict[Node | None, Node]:
    if not unknowns(node):
        return {None: node}
    if _is_unknown(node):
        if not unknowns(node.arguments[0]):
            return {node.arguments[0]: ONE}
    elif isinstance(node, Add):
        summands: dict[Node | None, list[Node]] = {}
        for term in node.terms:
            for argument, coefficient in _parts(term).items():
                summands.setdefault(argument, []).append(coefficient)
        return {argument: add(coefficients) for argument, coefficients in summands.items()}
    elif isinstance(node, Mul) and len(holders := [x for x in node.factors if unknowns(x)]) == 1:
        scale = multiply(x for x in node.factors if x is not holders[0])
        return {argument: scale * coefficient for argument, coefficient in _parts(holders[0]).items()}
    shown = shortened(str(node).replace(_MARK, ""))
    raise TelescopeError(f"the recurrence is not linear in finitely many values of its sequence: it holds {shown}")


def _is_unknown(node: Node) -> TypeGuard[Call]:
    return isinstance(node, Call) and node.function.startswith(_MARK)


def _unknown(name: str, arguments: list[Node]) -> Node:
    if len(arguments) != 1:
        raise TelescopeError(f"the unknown function {shortened(name)} must have one argument, the index")
    return call(_MARK + name, *arguments)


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


def _equations(plain: _Parser) -> list[Node]:
    parser = _EquationParser(plain.tokens, plain.variables, plain.sequences)
    nodes = parser.equations()
    plain.position = parser.position
    return nodes


class _EquationParser(_Parser):
    """Takes a name with one argument for an unknown function, unless a term could hold it."""

    def equations(self) -> list[Node]:
        closing = {"{": "}", "[": "]"}.get(self.take("{", "[") or "")
        nodes: list[Node] = []
        while not nodes or self.take(","):
            left = self.sum()
            nodes.append(left - (self.sum() if self.take("=", "==") else ZERO))
        if closing:
            self.expect(closing)
        return nodes

    def named(self, name: str) -> Node:
        if name in self.sequences:
            return super().named(name)
        is_product = name in self.variables or self.next.space and name in self.symbols
        if self.next.text in ("(", "[") and not is_product and self._has_one_argument() and not _is_known(name):
            return _unknown(name, self.bracketed(self.sums))
        return super().named(name)

    def _has_one_argument(self) -> bool:
        self.position += 1
        further = self.arguments_ahead()
        self.position -= 1
        return not further


def _is_known(name: str) -> bool:
    if name == "cases" or name in FUNCTIONS and 1 in FUNCTIONS[name].arities:
        return True
    try:
        parse(f"{name}(2)")
    except TelescopeError:
        return False
    return True


class _EquationWalker(_Walker):
    def read(self, value: Any, depth: int) -> Node:
        if isinstance(value, Expression) and isinstance(head := value.operator(), SymbolicFunction):
            return _unknown(head.name(), self._all(value.operands(), depth))
        if _is_sympy(value) and isinstance(value, sys.modules["sympy"].core.function.AppliedUndef):
            return _unknown(type(value).__name__, self._all(value.args, depth))
        return super().read(value, depth)
