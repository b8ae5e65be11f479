"""
Parse a string into a syntax tree. Nothing is ever evaluated as Python.

    sum     = product {("+" | "-") product}
    product = signed {["*" | "/"] signed}
    signed  = {"+" | "-"} power
    power   = atom {"!" | "!!"} ["^" ("{" sum "}" | signed)]
    atom    = integer | name | name "(" sums ")" | name "[" sums "]" | "(" sum ")" | "(" sums [";" sum] ")_" index
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import TelescopeError, shortened
from ..size_limits import limits
from .nodes import INFINITY, Constant, Node, Symbol, add, as_node, multiply
from .radicals import IMAGINARY_UNIT
from .spellings import FUNCTIONS, apply, unknown_function
from .tokens import Token, integer, tokenize

_CONSTANTS = {
    "I": IMAGINARY_UNIT,
    **dict.fromkeys(["pi", "Pi", "π"], Constant("pi")),
    **dict.fromkeys(["oo", "infinity", "Infinity"], INFINITY),
}
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_ADVICE = {
    "\\": "LaTeX is not read; write binomial(n, k) for \\binom{n}{k}, and so on",
    "=": "give the term alone, without a name or a right-hand side",
    ":": "give the term alone, without a name or a right-hand side",
    "..": "give the term alone, and the range apart from it",
    ",": "a comma stands between arguments only, and a number has none",
    "|": "an absolute value is not hypergeometric",
    "[": "group with parentheses, and write floor(x) for an integer part",
    "{": "group with parentheses",
    "_": "a name starts with a letter, and a Pochhammer symbol is (a)_k",
    "√": "write sqrt(x)",
    "\ufffd": "a character was lost; save the text as UTF-8",
}


def parse(text: str, variables: tuple[str, ...] = ()) -> Node:
    """Return the tree of ``text``. The names in ``variables`` are symbols, whatever else they might mean."""
    tokens = tokenize(text)
    if len(tokens) > 1 and tokens[-2].text in (";", ":"):
        del tokens[-2]
    if len(tokens) == 1:
        raise TelescopeError("the text is empty")
    parser = _Parser(tokens, variables)
    node = parser.sum()
    parser.expect("")
    return node


class _Parser:
    def __init__(self, tokens: list[Token], variables: tuple[str, ...]) -> None:
        self.tokens, self.variables = tokens, variables
        self.position = self.depth = 0
        self.bare_exponent_end = -1
        uncalled = {name.text for name, after in itertools.pairwise(tokens) if after.text not in ("(", "[")}
        self.symbols = uncalled.union(variables, _CONSTANTS)

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    def advance(self) -> Token:
        self.position += 1
        return self.tokens[self.position - 1]

    def take(self, *texts: str) -> str | None:
        return self.advance().text if self.next.text in texts else None

    def expect(self, text: str) -> None:
        if self.take(text) is None:
            raise self.unexpected(f"'{text}'" if text else "an operator")

    def around(self, before: int = 8, after: int = 6) -> str:
        """Return the text near the next token."""
        near = self.tokens[max(self.position - before, 0) : self.position + after]
        return shortened("".join(" " * bool(token.space) + token.text for token in near).strip())

    def unexpected(self, wanted: str) -> TelescopeError:
        found = self.next.text
        advice = _ADVICE.get(found, "it closes nothing" if found == ")" and not self.depth else f"expected {wanted}")
        place = f"'{shortened(found)}' in" if found else "the end of"
        return TelescopeError(f'syntax error at {place} "{self.around()}": {advice}')

    def ambiguous(self, advice: str) -> TelescopeError:
        return TelescopeError(f'the product without * in "{self.around()}" is ambiguous: {advice}')

    @contextmanager
    def nested(self) -> Iterator[None]:
        self.depth += 1
        limits._check("nesting", self.depth, "the text")
        yield
        self.depth -= 1

    def sum(self) -> Node:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            terms.append(self.product() if sign == "+" else -self.product())
        return add(terms)

    def sums(self) -> list[Node]:
        nodes = [self.sum()]
        while self.take(","):
            nodes.append(self.sum())
        return nodes

    def product(self) -> Node:
        factors, operator = [self.signed()], "*"
        while operator := self.take("*", "/") or self.implicit_product(operator):
            factors.append(self.signed() ** (-1 if operator == "/" else 1))
        return multiply(factors)

    def implicit_product(self, last_operator: str) -> str:
        """Return ``*`` if a factor follows with no sign before it, and nothing else can be meant."""
        last, token = self.tokens[self.position - 1], self.next
        if token.kind not in ("name", "number") and token.text != "(":
            return ""
        if last_operator == "/":
            raise self.ambiguous("write a/(b*c) or a/b*c")
        if last.kind == token.kind == "number":
            raise self.ambiguous("write * between two numbers, and no space inside one")
        if "\n" in token.space or "\r" in token.space:
            raise self.ambiguous("write * at the end of a line that goes on")
        if self.position == self.bare_exponent_end and token.kind == "name" and not token.space:
            raise self.ambiguous("write x^(2*k) or x^2*k")
        return "*"

    def signed(self) -> Node:
        negative = False
        while sign := self.take("+", "-"):
            negative ^= sign == "-"
        node = self.factorials(self.atom())
        if self.take("^"):
            with self.nested():
                if self.next.text == "{":
                    node **= self.braced()
                else:
                    node **= self.signed()
                    self.bare_exponent_end = self.position if self.tokens[self.position - 1].kind == "number" else -1
        return -node if negative else node

    def factorials(self, node: Node) -> Node:
        if mark := self.take("!", "!!"):
            return apply("factorial" if mark == "!" else "factorial2", [node])
        return node

    def braced(self) -> Node:
        self.expect("{")
        node = self.sum()
        self.expect("}")
        return node

    def atom(self) -> Node:
        if self.next.kind == "number":
            return as_node(integer(self.advance().text))
        if self.next.kind == "name":
            return self.named(self.advance().text)
        if not self.take("("):
            raise self.unexpected("a number, a name or '('")
        with self.nested():
            nodes = self.sums()
            base = self.sum() if self.take(";") else None
            self.expect(")")
            if self.take("_"):
                return self.pochhammers(nodes, base)
        if base is not None or len(nodes) > 1:
            raise TelescopeError(f'"{self.around(after=0)}" is no term: write binomial(n, k), (a)_k or (a; q)_k')
        return nodes[0]

    def pochhammers(self, starts: list[Node], base: Node | None) -> Node:
        """Read the length in `(a, b)_k` or `(a, b; q)_k`."""
        if self.next.kind == "name":
            length = self.symbol(self.advance().text)
        else:
            length = self.braced() if self.next.text == "{" else self.atom()
            if self.tokens[self.position - 1].kind == "number" and self.next.kind == "name" and not self.next.space:
                raise self.ambiguous("write (a)_{2*k} or (a)_2*k")
        if base is None:
            return multiply(apply("pochhammer", [a, length]) for a in starts)
        return multiply(apply("qpochhammer", [a, base, length], self.variables) for a in starts)

    def named(self, name: str) -> Node:
        opening = self.next
        if opening.text not in ("(", "["):
            if name in FUNCTIONS and len(name) > 5 and name not in self.variables:
                raise TelescopeError(f"the function {name} lacks its arguments: write {name}({FUNCTIONS[name].usage})")
            return self.symbol(name)
        if opening.text == "(" and opening.space and name in self.symbols:
            if name in FUNCTIONS and name not in self.variables:
                raise self.ambiguous(f"write {name}(...) or {name}*(...)")
            return self.symbol(name)
        if name not in FUNCTIONS:
            raise unknown_function(name, self.call_text(), self.variables)
        with self.nested():
            self.advance()
            arguments = self.sums()
            self.expect(_CLOSING[opening.text])
        return apply(name, arguments, self.variables)

    def call_text(self) -> str:
        """Return the text of the call whose bracket is next, however its arguments are written."""
        steps = ((token.text in _CLOSING) - (token.text in _CLOSING.values()) for token in self.tokens[self.position :])
        return self.around(1, 1 + sum(1 for _ in itertools.takewhile(bool, itertools.accumulate(steps))))

    def symbol(self, name: str) -> Node:
        if name in self.variables:
            return Symbol(name)
        if not name.isidentifier():
            raise TelescopeError(f"{shortened(name)} is not a name")
        if name in map("".join, itertools.permutations(self.variables, 2)):
            raise TelescopeError(f"{name} would be a parameter: write {'*'.join(self.variables)}, or rename it")
        if "_" in name and (index := name.rpartition("_")[2]) in self.variables:
            raise TelescopeError(
                f"{shortened(name)} would be a parameter, not a sequence in {index}: write its formula, or rename it"
            )
        return _CONSTANTS.get(name) or Symbol(name)
