"""
Parse a string into a syntax tree. Nothing is ever evaluated as Python.

    sum     = product {("+" | "-") product}
    product = signed {["*" | "/"] signed}
    signed  = {"+" | "-"} power
    power   = atom {"!" | "!!"} ["^" ("{" sum "}" | signed)]
    atom    = integer | name | name "(" sums ")" | name "[" sums "]" | "(" sum ")" | "(" sums [";" sum] ")_" index

A series takes lists among its arguments, and the function ``sum`` takes ranges after its summand:

    range   = name "," sum "," sum | name "=" sum ".." sum | "(" name "," sum "," sum ")" | "{" name "," sums "}"
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from ..errors import TelescopeError, shortened
from ..size_limits import limits
from . import functions as fn
from .cases import excess, from_conditions
from .defined import Defined
from .named_constants import CONSTANTS, MATHEMATICA_CONSTANTS, NO_NUMBERS
from .nodes import ONE, ZERO, Node, Sum, Symbol, add, as_node, call, is_call, multiply
from .series import SERIES, Argument, series
from .spellings import FUNCTIONS, apply, unknown_function
from .tokens import Token, integer, tokenize

T = TypeVar("T")

Relation = tuple[Node, str, Node]
"""Two sides, and between them one of ``==``, ``<``, ``<=``, ``>`` and ``>=``."""

Sequences = dict[str, Defined]
"""The sequences that a user has defined, by name."""

_SUMS = {"sum", "Sum", "add", "summation", "definite_sum", "symbolic_sum"}
_RELATIONS = {"=": "==", "==": "==", "<": "<", "<=": "<=", ">": ">", ">=": ">="}
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_ADVICE = {
    "\\": "LaTeX is not read; write binomial(n, k) for \\binom{n}{k}, and so on",
    "=": "give the term alone, without a name or a right-hand side",
    "==": "give the term alone, without a name or a right-hand side",
    "!=": "'not equal' is not read; after a factorial, put a space before =",
    ":": "give the term alone, without a name or a right-hand side",
    "..": "give the term alone, and the range apart from it",
    ",": "a comma stands between arguments only, and a number has none",
    "|": "write abs(x) for an absolute value",
    "[": "group with parentheses, and write floor(x) for an integer part",
    "{": "group with parentheses",
    "_": "a name starts with a letter, and a Pochhammer symbol is (a)_k",
    "√": "write sqrt(x)",
    "\ufffd": "a character was lost; save the text as UTF-8",
}


def parse(text: str, variables: tuple[str, ...] = (), sequences: Sequences | None = None) -> Node:
    """Return the tree of ``text``. The names in ``variables`` are symbols, whatever else they might mean."""
    return _parsed(text, variables, sequences or {}, _Parser.sum)


def parse_relations(text: str, variables: tuple[str, ...] = (), sequences: Sequences | None = None) -> list[Relation]:
    """Return the links of a chain such as ``0 <= m < n``. A text without a sign of relation has none."""
    return _parsed(text, variables, sequences or {}, _Parser.relations)


def _parsed(text: str, variables: tuple[str, ...], sequences: Sequences, rule: Callable[[_Parser], T]) -> T:
    tokens = tokenize(text)
    if len(tokens) > 1 and tokens[-2].text in (";", ":"):
        del tokens[-2]
    if len(tokens) == 1:
        raise TelescopeError("the text is empty")
    parser = _Parser(tokens, variables, sequences)
    result = rule(parser)
    parser.expect("")
    return result


class _Parser:
    """A recursive descent, with a method for each rule of the grammar."""

    def __init__(self, tokens: list[Token], variables: tuple[str, ...], sequences: Sequences) -> None:
        self.tokens, self.variables, self.sequences = tokens, variables, sequences
        self.position = self.depth = 0
        self.bare_exponent_end = -1  # the position after the 2 of x^2, where a name would be ambiguous
        pairs = [(token.text, after.text) for token, after in itertools.pairwise(tokens) if token.kind == "name"]
        is_mathematica = any(after == "[" for _, after in pairs)
        self.constants = CONSTANTS | MATHEMATICA_CONSTANTS if is_mathematica else CONSTANTS
        # A name that also stands without a bracket is a symbol, so that "a*b (k + 1)/b" is a product.
        uncalled = {name for name, after in pairs if after not in ("(", "[")}
        self.symbols = uncalled.union(variables, self.constants.keys() - FUNCTIONS.keys())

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

    @contextmanager
    def binding(self, indices: list[str]) -> Iterator[None]:
        """Let the indices of sums be variables, the innermost one first."""
        outside = self.variables
        self.variables = tuple(dict.fromkeys([*indices, *outside]))
        yield
        self.variables = outside

    def relations(self) -> list[Relation]:
        links, left = [], self.sum()
        while sign := self.take(*_RELATIONS):
            right = self.sum()
            links.append((left, _RELATIONS[sign], right))
            left = right
        return links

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
        if token.text.startswith("%"):
            raise self.ambiguous("write * before a constant of Maxima; a remainder is not read")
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
            return apply(fn.FACTORIAL if mark == "!" else "factorial2", [node])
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
            return multiply(apply(fn.POCHHAMMER, [a, length]) for a in starts)
        return multiply(apply(fn.QPOCHHAMMER, [a, base, length], self.variables) for a in starts)

    def named(self, name: str) -> Node:
        opening = self.next
        if opening.text not in ("(", "["):
            # Short names, such as gamma, beta and C, are common as parameters.
            if name in FUNCTIONS and len(name) > 5 and name not in (*self.variables, *self.constants):
                raise TelescopeError(f"the function {name} lacks its arguments: write {name}({FUNCTIONS[name].usage})")
            return self.symbol(name)
        if opening.text == "(" and opening.space and name in self.symbols:
            if name in FUNCTIONS and name not in self.variables:
                raise self.ambiguous(f"write {name}(...) or {name}*(...)")
            return self.symbol(name)
        if name in self.sequences:
            return self.sequences[name].at(self.bracketed(self.sums))
        if name == fn.CASES:
            return self.bracketed(lambda: self.bracketed(self.cases) if self.next.text == "[" else self.cases())
        if name in ("piecewise", "Piecewise"):
            return self.bracketed(self.maple_cases if name == "piecewise" else self.mathematica_cases)
        if name in _SUMS:
            return self.bracketed(self.summation)
        if name in SERIES:
            return series(name, self.bracketed(lambda: self.series_arguments(SERIES[name].lists)), self.variables)
        if name not in FUNCTIONS:
            raise unknown_function(name, self.call_text(), self.variables)
        return apply(name, self.bracketed(self.sums), self.variables)

    def bracketed(self, rule: Callable[[], T]) -> T:
        """Read what stands between the next token, which is a bracket, and its partner."""
        with self.nested():
            closing = _CLOSING[self.advance().text]
            result = rule()
            self.expect(closing)
        return result

    def cases(self) -> Node:
        """Read ``(n == 0, x), (1 <= n <= 4, y), (True, z)``."""
        rows: list[tuple[Node, Node, Node, Node]] = []
        while True:
            self.expect("(")
            condition = None if self.take("True") else self.condition()
            self.expect(",")
            value = self.sum()
            self.expect(")")
            if condition is None:
                return from_conditions(rows, value)
            rows.append((*condition, value))
            self.expect(",")

    def maple_cases(self) -> Node:
        """Read ``n = 0, x, n = 1, y, z``. The form ``m = n, 1, 0`` is how Maple writes Kronecker's delta."""
        rows = []
        for _ in range(len(self.arguments_ahead()) // 2):
            condition = self.condition()
            self.expect(",")
            rows.append((*condition, self.sum()))
            self.expect(",")
        general = self.sum()
        match rows:
            case [(first, selector, last, value)] if first == last and (value, general) == (ONE, ZERO):
                if not is_call(selector, fn.MOD):
                    return apply(fn.KRONECKER_DELTA, [selector, first])
        return from_conditions(rows, general)

    def mathematica_cases(self) -> Node:
        """Read ``{{x, n == 0}, {y, n == 1}}, z``."""
        rows: list[tuple[Node, Node, Node, Node]] = []
        self.expect("{")
        while not rows or self.take(","):
            self.expect("{")
            value = self.sum()
            self.expect(",")
            rows.append((*self.condition(), value))
            self.expect("}")
        self.expect("}")
        return from_conditions(rows, self.sum() if self.take(",") else ZERO)

    def condition(self) -> tuple[Node, Node, Node]:
        """Return the least value that a condition allows, what it asks about, and the greatest value."""
        if self.take("mod", "modp", "Mod"):
            if self.next.text not in _CLOSING:
                raise self.unexpected("'('")
            left: Node = call(fn.MOD, *self.bracketed(self.sums))
        else:
            left = self.sum()
        if self.take("<="):
            selector = self.sum()
            return (left, selector, self.sum()) if self.take("<=") else (ZERO, excess(left, selector), ZERO)
        if self.take(">="):
            return ZERO, excess(self.sum(), left), ZERO
        self.expect("=" if self.next.text == "=" else "==")
        value = self.sum()
        return value, left, value

    def series_arguments(self, lists: list[bool]) -> list[Argument]:
        arguments: list[Argument] = []
        for is_list in itertools.chain(lists, itertools.repeat(False)):
            arguments.append(self.bracketed(self.items) if is_list and self.next.text in _CLOSING else self.sum())
            if not self.take(","):
                break
        return arguments

    def items(self) -> list[Node]:
        """Read the inside of a list. It may be empty, or end with a comma as Python's ``(c,)`` does."""
        nodes = []
        while self.next.text not in _CLOSING.values():
            nodes.append(self.sum())
            if not self.take(","):
                break
        return nodes

    def summation(self) -> Node:
        """Read a summand and its ranges. The indices are looked up first, since they decide what a name means."""
        indices, innermost_first = self.indices_ahead()
        limits._check("nesting", self.depth + len(indices), "the text")
        with self.binding(indices if innermost_first else indices[::-1]):
            node = self.sum()
        ranges = []
        for i, index in enumerate(indices):
            self.expect(",")
            with self.binding(indices[i + 1 :] if innermost_first else indices[:i]):
                ranges.append((index, *self.bounds()))
        for index, lo, hi in ranges if innermost_first else ranges[::-1]:
            node = Sum(node, index, lo, hi)
        return node

    def arguments_ahead(self) -> list[int]:
        """Return where each argument after the first starts, in the call that is being read."""
        starts, level = [], 0
        for i in range(self.position, len(self.tokens)):
            level += _step(self.tokens[i])
            if level < 0:
                break
            if level == 0 and self.tokens[i].text == ",":
                starts.append(i + 1)
        return starts

    def indices_ahead(self) -> tuple[list[str], bool]:
        """Return the indices of the sum that is being read, and whether the first is the innermost, as in SymPy."""
        starts = self.arguments_ahead()
        bracket = self.tokens[starts[0]].text if starts else ""
        if bracket in _CLOSING and all(self.tokens[i].text == bracket for i in starts):
            places = [i + 1 for i in starts]
        else:
            places = starts[:1]
        names = [self.tokens[i].text for i in places]
        is_range = [self.tokens[i].text.isidentifier() and self.tokens[i + 1].text in (",", "=") for i in places]
        if not places or not all(is_range) or "_" in names:
            raise TelescopeError(
                f'the sum in "{self.around(2, 12)}" lacks a range: '
                "write sum(F, k, 0, n), Sum(F, k = 0..n) or Sum[F, {k, 0, n}]"
            )
        return names, bracket != "{"

    def bounds(self) -> tuple[Node, Node]:
        """Read a range, whose index is known to be a name."""
        opening = self.take(*_CLOSING)
        self.advance()
        separator = ".." if self.advance().text == "=" else ","
        lo = self.sum()
        if opening == "{" and self.next.text == "}":  # Mathematica's {k, n} starts at 1
            lo, hi = ONE, lo
        else:
            self.expect(separator)
            hi = self.sum()
        if opening == "{" and self.take(",") and self.sum() != ONE:
            raise TelescopeError(f'the range in "{self.around()}" has a step: put a multiple of the index in the term')
        if opening:
            self.expect(_CLOSING[opening])
        return lo, hi

    def call_text(self) -> str:
        """Return the text of the call whose bracket is next, however its arguments are written."""
        levels = itertools.accumulate(map(_step, self.tokens[self.position :]))
        inside = sum(1 for _ in itertools.takewhile(bool, levels))
        return self.around(before=1, after=inside + 1)

    def symbol(self, name: str) -> Node:
        if name in self.variables:
            return Symbol(name)
        if name in NO_NUMBERS:
            raise TelescopeError(f"{name} is no number, so it cannot stand in a term; rename it if it is a parameter")
        for x, y in itertools.combinations(self.variables, 2):
            if name in (x + y, y + x):
                raise TelescopeError(f"{name} would be a parameter: write {x}*{y}, or rename it")
        if name in self.constants:
            return self.constants[name]
        if not name.isidentifier():
            raise TelescopeError(f"{shortened(name)} is not a name")
        if "_" in name and (index := name.rpartition("_")[2]) in self.variables:
            raise TelescopeError(
                f"{shortened(name)} would be a parameter, not a sequence in {index}: write its formula, or rename it"
            )
        return Symbol(name)


def _step(token: Token) -> int:
    """Return by how much a token changes the number of open brackets."""
    return (token.text in _CLOSING) - (token.text in _CLOSING.values())
