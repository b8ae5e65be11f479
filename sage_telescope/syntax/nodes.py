"""
The syntax tree of a term: what the user wrote, with nothing simplified.

Nodes are immutable, hashable and picklable. ``a - b`` is ``Add((a, Mul((-1, b))))`` and ``a/b`` is
``Mul((a, Power(b, -1)))``. The operators on nodes fold rational numbers, and nothing else.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

Operand: TypeAlias = "Node | int | Fraction"

BASE_POSITIONS = {"qpochhammer": 1, "qbinomial": 2, "qfactorial": 1}
"""Which argument of each `q`-function is its base."""


class Node:
    """A node of the tree."""

    __slots__ = ()

    def children(self) -> tuple[Node, ...]:
        return ()

    def map(self, function: Callable[[Node], Node]) -> Node:
        """Return the same node with ``function`` applied to its children."""
        return self

    def walk(self) -> Iterator[Node]:
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack.extend(reversed(node.children()))

    def names(self) -> set[str]:
        """Return the names of the symbols that occur."""
        return {node.name for node in self.walk() if isinstance(node, Symbol)}

    def substitute(self, values: Mapping[str, Operand]) -> Node:
        if isinstance(self, Symbol):
            return as_node(values.get(self.name, self))
        return self.map(lambda child: child.substitute(values))

    def __add__(self, other: Operand) -> Node:
        return add([self, other])

    def __radd__(self, other: Operand) -> Node:
        return add([other, self])

    def __neg__(self) -> Node:
        return multiply([-1, self])

    def __sub__(self, other: Operand) -> Node:
        return self + -other

    def __rsub__(self, other: Operand) -> Node:
        return other + -self

    def __mul__(self, other: Operand) -> Node:
        return multiply([self, other])

    def __rmul__(self, other: Operand) -> Node:
        return multiply([other, self])

    def __truediv__(self, other: Operand) -> Node:
        return self * as_node(other) ** -1

    def __rtruediv__(self, other: Operand) -> Node:
        return other * self**-1

    def __pow__(self, other: Operand) -> Node:
        exponent = as_node(other)
        if exponent == MINUS_ONE and isinstance(self, Number) and self.value:
            return Number(1 / self.value)
        return self if exponent == ONE else Power(self, exponent)

    def __str__(self) -> str:
        from .printing import text

        return text(self)


@dataclass(frozen=True, slots=True)
class Number(Node):
    """A rational number."""

    value: Fraction


@dataclass(frozen=True, slots=True)
class Algebraic(Node):
    """An irrational element of ``QQbar``, such as ``I``. A radical may also be a :class:`Power`."""

    value: Any


@dataclass(frozen=True, slots=True)
class Symbol(Node):
    """A variable or a parameter."""

    name: str


@dataclass(frozen=True, slots=True)
class Constant(Node):
    """A named positive number that is taken as transcendental, by its name in Sage: ``pi``, ``e``, ..."""

    name: str


@dataclass(frozen=True, slots=True)
class Add(Node):
    terms: tuple[Node, ...]

    def children(self) -> tuple[Node, ...]:
        return self.terms

    def map(self, function: Callable[[Node], Node]) -> Node:
        return add(map(function, self.terms))


@dataclass(frozen=True, slots=True)
class Mul(Node):
    factors: tuple[Node, ...]

    def children(self) -> tuple[Node, ...]:
        return self.factors

    def map(self, function: Callable[[Node], Node]) -> Node:
        return multiply(map(function, self.factors))


@dataclass(frozen=True, slots=True)
class Power(Node):
    base: Node
    exponent: Node

    def children(self) -> tuple[Node, ...]:
        return self.base, self.exponent

    def map(self, function: Callable[[Node], Node]) -> Node:
        return function(self.base) ** function(self.exponent)


@dataclass(frozen=True, slots=True)
class Call(Node):
    """
    One of ``factorial``, ``gamma``, ``binomial``, ``pochhammer``, their `q`-analogues and ``floor``.

    Other spellings are rewritten into these.
    """

    function: str
    arguments: tuple[Node, ...]

    def children(self) -> tuple[Node, ...]:
        return self.arguments

    def map(self, function: Callable[[Node], Node]) -> Node:
        return Call(self.function, tuple(map(function, self.arguments)))


def as_node(x: Operand) -> Node:
    return x if isinstance(x, Node) else Number(Fraction(x))


def call(function: str, *arguments: Operand) -> Call:
    return Call(function, tuple(map(as_node, arguments)))


def add(terms: Iterable[Operand]) -> Node:
    """Return the flattened sum, its numbers added up at the end."""
    number, rest = Fraction(0), []
    for term in map(as_node, terms):
        for node in term.terms if isinstance(term, Add) else (term,):
            if isinstance(node, Number):
                number += node.value
            else:
                rest.append(node)
    if number or not rest:
        rest.append(Number(number))
    return rest[0] if len(rest) == 1 else Add(tuple(rest))


def multiply(factors: Iterable[Operand]) -> Node:
    """Return the flattened product, its numbers multiplied at the front. A factor 0 hides no pole."""
    number, rest = Fraction(1), []
    for factor in map(as_node, factors):
        for node in factor.factors if isinstance(factor, Mul) else (factor,):
            if isinstance(node, Number):
                number *= node.value
            else:
                rest.append(node)
    if number != 1 or not rest:
        rest.insert(0, Number(number))
    return rest[0] if len(rest) == 1 else Mul(tuple(rest))


def linear_form(node: Node) -> dict[Node, Fraction]:
    """Write a tree as a rational combination of ``ONE`` and of subtrees that are no sums or multiples."""
    form: dict[Node, Fraction] = {}
    stack = [(node, Fraction(1))]
    while stack:
        match stack.pop():
            case Number(value), scale:
                form[ONE] = form.get(ONE, 0) + scale * value
            case Add(terms), scale:
                stack += [(term, scale) for term in reversed(terms)]
            case Mul((Number(value), *rest)), scale:
                stack.append((multiply(rest), scale * value))
            case other, scale:
                form[other] = form.get(other, 0) + scale
    return {x: c for x, c in form.items() if c}


ZERO, ONE, MINUS_ONE = as_node(0), as_node(1), as_node(-1)
INFINITY = Constant("oo")
"""May stand as a bound of a sum, and as the length of a `q`-Pochhammer symbol."""
