"""Parse a string into a syntax tree. Nothing is ever evaluated as Python."""

from __future__ import annotations

import re
from fractions import Fraction

from sage.rings.qqbar import QQbar

from ..errors import TelescopeError
from .syntax import ARITIES, INFINITY, Algebraic, Call, Constant, Node, Number, Symbol, add, multiply

_TOKEN = re.compile(r"\s*(\d+|[A-Za-z_]\w*|\*\*|\S)")


def parse(text: str, variables: tuple[str, ...] = ()) -> Node:
    """Return the tree of ``text``. The names in ``variables`` are symbols, whatever else they might mean."""
    parser = _Parser(text, variables)
    node = parser.sum()
    parser.expect("")
    return node


class _Parser:
    def __init__(self, text: str, variables: tuple[str, ...]) -> None:
        self.tokens, self.variables = ["", *reversed(_TOKEN.findall(text))], variables

    def take(self, *tokens: str) -> str | None:
        return self.tokens.pop() if self.tokens[-1] in tokens else None

    def expect(self, token: str) -> None:
        if self.take(token) is None:
            raise TelescopeError(f"syntax error at {self.tokens[-1] or 'the end'!r}")

    def sum(self) -> Node:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            terms.append(self.product() if sign == "+" else -self.product())
        return add(terms)

    def product(self) -> Node:
        factors = [self.signed()]
        while operator := self.take("*", "/"):
            factors.append(self.signed() if operator == "*" else self.signed() ** -1)
        return multiply(factors)

    def signed(self) -> Node:
        if sign := self.take("+", "-"):
            return self.signed() if sign == "+" else -self.signed()
        base = self.atom()
        return base ** self.signed() if self.take("^", "**") else base

    def atom(self) -> Node:
        if self.take("("):
            node = self.sum()
            self.expect(")")
            return node
        token = self.tokens[-1]
        if not (token.isdigit() or token.isidentifier()):
            self.expect("a value")
        self.tokens.pop()
        if token.isdigit():
            return Number(Fraction(int(token)))
        if not self.take("("):
            named = {"I": Algebraic(QQbar.gen()), "pi": Constant("pi"), "oo": INFINITY}
            return Symbol(token) if token in self.variables else named.get(token, Symbol(token))
        arguments = [self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.expect(")")
        if token in ("sqrt", "exp") and len(arguments) == 1:
            return arguments[0] ** Fraction(1, 2) if token == "sqrt" else Constant("e") ** arguments[0]
        if ARITIES.get(token) != len(arguments):
            raise TelescopeError(f"unknown function {token} of {len(arguments)} arguments")
        return Call(token, tuple(arguments))
