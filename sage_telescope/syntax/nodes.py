"""
The syntax tree of a term: what the user wrote, with nothing simplified.

Nodes are immutable, hashable and picklable. ``a - b`` is ``Add((a, Mul((-1, b))))`` and ``a/b`` is
``Mul((a, Power(b, -1)))``. The operators on nodes fold rational numbers, and nothing else.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any, ClassVar, TypeAlias, TypeGuard

from ..arithmetic.names import fresh_name as fresh_name
from . import functions as fn

Operand: TypeAlias = "Node | int | Fraction"


class Node:
    """A node of the tree."""

    __slots__ = ("_hash",)

    printer: ClassVar[Callable[[Node], str]]
    """What ``str`` uses. The module ``printing`` puts it here, since it needs the classes of this one."""

    __match_args__: ClassVar[tuple[str, ...]]

    def __hash__(self) -> int:
        """Hash the fields once. Trees are looked up again and again, and numbers are slow to hash."""
        if (known := getattr(self, "_hash", None)) is None:
            known = hash(tuple([getattr(self, name) for name in self.__match_args__]))
            object.__setattr__(self, "_hash", known)
        return known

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
            stack += node.children()[::-1]

    def calls(self) -> list[Call]:
        """Return the calls in the tree, each before those in its arguments. This is quicker than :meth:`walk`."""
        nodes: list[Node] = [self]
        for node in nodes:
            if type(node) not in (Symbol, Number):
                nodes += node.children()
        return [node for node in nodes if type(node) is Call]

    def names(self) -> set[str]:
        """Return the names of the free symbols: the index of a sum is none."""
        found, stack = set[str](), [self]
        while stack:
            node = stack.pop()
            if isinstance(node, Symbol):
                found.add(node.name)
            elif isinstance(node, Sum):
                found |= node.term.names() - {node.index}
                stack += node.lo, node.hi
            else:
                stack += node.children()
        return found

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
        if self == ONE and isinstance(exponent, Number):  # any other exponent may have a pole, which must stay
            return ONE
        return self if exponent == ONE else Power(self, exponent)

    def __str__(self) -> str:
        return Node.printer(self)


@dataclass(frozen=True, slots=True)
class Number(Node):
    """A rational number."""

    value: Fraction

    __hash__ = Node.__hash__


@dataclass(frozen=True, slots=True)
class Algebraic(Node):
    """An irrational element of ``QQbar``, such as ``I``. A radical may also be a :class:`Power`."""

    value: Any

    __hash__ = Node.__hash__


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

    __hash__ = Node.__hash__

    def children(self) -> tuple[Node, ...]:
        return self.terms

    def map(self, function: Callable[[Node], Node]) -> Node:
        return add(map(function, self.terms))


@dataclass(frozen=True, slots=True)
class Mul(Node):
    factors: tuple[Node, ...]

    __hash__ = Node.__hash__

    def children(self) -> tuple[Node, ...]:
        return self.factors

    def map(self, function: Callable[[Node], Node]) -> Node:
        return multiply(map(function, self.factors))


@dataclass(frozen=True, slots=True)
class Power(Node):
    base: Node
    exponent: Node

    __hash__ = Node.__hash__

    def children(self) -> tuple[Node, ...]:
        return self.base, self.exponent

    def map(self, function: Callable[[Node], Node]) -> Node:
        return function(self.base) ** function(self.exponent)


@dataclass(frozen=True, slots=True)
class Call(Node):
    """A function of the table in :mod:`.functions`. Other spellings are rewritten into these."""

    function: fn.Function
    arguments: tuple[Node, ...]

    __hash__ = Node.__hash__

    def children(self) -> tuple[Node, ...]:
        return self.arguments

    def map(self, function: Callable[[Node], Node]) -> Node:
        return Call(self.function, tuple(map(function, self.arguments)))

    @property
    def base(self) -> Node | None:
        """The base of a `q`-function."""
        return None if self.function.base is None else self.arguments[self.function.base]

    @property
    def length(self) -> Node:
        """The argument that counts the factors of a Pochhammer symbol, a binomial or a factorial."""
        assert self.function.length is not None, self
        return self.arguments[self.function.length]


@dataclass(frozen=True, slots=True)
class Sum(Node):
    """
    The sum of ``term`` over ``index`` from ``lo`` to ``hi``. It binds the index in the term, and not in the bounds.

    :meth:`names` and :meth:`substitute` respect that; :meth:`walk` and :meth:`map` see the term as it stands.
    """

    term: Node
    index: str
    lo: Node
    hi: Node

    def children(self) -> tuple[Node, ...]:
        return self.term, self.lo, self.hi

    def map(self, function: Callable[[Node], Node]) -> Node:
        return Sum(function(self.term), self.index, function(self.lo), function(self.hi))

    def substitute(self, values: Mapping[str, Operand]) -> Node:
        free = self.term.names() - {self.index}
        inside = {name: as_node(value) for name, value in values.items() if name in free}
        # A value that holds the name of the index would be captured by it, so the index gives way.
        index = fresh_name(self.index, free.union(*(value.names() for value in inside.values())))
        term = self.term.substitute(inside | {self.index: Symbol(index)})
        return Sum(term, index, self.lo.substitute(values), self.hi.substitute(values))


def as_node(x: Operand) -> Node:
    if isinstance(x, Node):
        return x
    return _integer(x) if type(x) is int and abs(x) < _SHARED else Number(Fraction(x))


_SHARED = 1024
"""Integers below this have one node each, which is then hashed once and compared by identity."""


@cache
def _integer(x: int) -> Number:
    return Number(Fraction(x))


def call(function: str, *arguments: Operand) -> Call:
    """Return the call of a record. A plain name that is not in the table stands for the unknown of an equation."""
    if not isinstance(function, fn.Function):
        function = fn.TABLE.get(function) or fn.unknown(function)
    return Call(function, tuple(map(as_node, arguments)))


def is_call(node: Node, *functions: fn.Function) -> TypeGuard[Call]:
    """Tell whether a tree is a call of one of the functions."""
    return isinstance(node, Call) and node.function in functions


def _gathered(operands: Iterable[Operand], kind: type[Node]) -> tuple[list[int | Fraction], list[Node]]:
    """Flatten the operands of a sum or a product into numbers and others. An ``int`` is far quicker than a fraction."""
    numbers, rest = list[int | Fraction](), []
    for operand in map(as_node, operands):
        for node in operand.children() if type(operand) is kind else (operand,):
            if type(node) is Number:
                numerator, denominator = node.value.as_integer_ratio()
                numbers.append(numerator if denominator == 1 else node.value)
            else:
                rest.append(node)
    return numbers, rest


def add(terms: Iterable[Operand]) -> Node:
    """Return the flattened sum, its numbers added up at the end."""
    numbers, rest = _gathered(terms, Add)
    if (number := sum(numbers)) or not rest:
        rest.append(as_node(number))
    return rest[0] if len(rest) == 1 else Add(tuple(rest))


def multiply(factors: Iterable[Operand]) -> Node:
    """Return the flattened product, its numbers multiplied at the front. A factor 0 hides no pole."""
    numbers, rest = _gathered(factors, Mul)
    if (number := math.prod(numbers)) != 1 or not rest:
        rest.insert(0, as_node(number))
    return rest[0] if len(rest) == 1 else Mul(tuple(rest))


def delta_as_binomial(delta: Call) -> Call:
    """Return a binomial that equals ``kronecker_delta(m, n)`` at all integers, if `m - n` is linear."""
    # binomial(0, d) is the delta of d at integers only, so the denominators of d are cleared first.
    form = linear_form(delta.arguments[0] - delta.arguments[1])
    scale = math.lcm(*(c.denominator for c in form.values()))
    return call(fn.BINOMIAL, 0, add(c * scale * x for x, c in form.items()))


def top_factors(node: Node) -> tuple[Node, ...]:
    """Return the factors of a product as they stand. Any other tree is its own only factor."""
    return node.factors if isinstance(node, Mul) else (node,)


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
PI, EULER = Constant("pi"), Constant("e")
INFINITY = Constant("oo")
"""May stand as a bound of a sum, and as the length of a `q`-Pochhammer symbol."""
