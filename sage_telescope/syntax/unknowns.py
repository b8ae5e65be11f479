"""Read equations in an unknown sequence, such as ``S(n + 1) == 2*S(n)``, which a term may not hold."""

from __future__ import annotations

from typing import TypeGuard

from ..errors import TelescopeError, shortened
from .nodes import ONE, ZERO, Add, Call, Mul, Node, add, call, multiply
from .parser import Sequences, _parsed, _Parser, parse
from .spellings import FUNCTIONS

_MARK = "?"
"""Stands before the name of an unknown function in a tree, so that it is taken for no known one."""


def parse_equations(text: str, variables: tuple[str, ...], sequences: Sequences) -> list[Node]:
    """Return the left side less the right side of each equation in a text. A lone side is said to be 0."""
    return _parsed(text, variables, sequences, _equations)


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


def unknown(name: str, arguments: list[Node]) -> Node:
    if len(arguments) != 1:
        raise TelescopeError(f"the unknown function {shortened(name)} must have one argument, the index")
    return call(_MARK + name, *arguments)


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
        if self.next.text in ("(", "[") and not is_product and self._has_one_argument() and not is_known(name):
            return unknown(name, self.bracketed(self.sums))
        return super().named(name)

    def _has_one_argument(self) -> bool:
        self.position += 1
        further = self.arguments_ahead()
        self.position -= 1
        return not further


def is_known(name: str) -> bool:
    if name == "cases" or name in FUNCTIONS and 1 in FUNCTIONS[name].arities:
        return True
    try:
        parse(f"{name}(2)")
    except TelescopeError:
        return False
    return True
