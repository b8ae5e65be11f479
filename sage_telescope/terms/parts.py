"""Multiply a tree out into parts, each a rational function times a product of functions and powers."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ..errors import NotHypergeometricError
from ..size_limits import limits
from ..syntax import functions as fn
from ..syntax.cases import lowered
from ..syntax.nodes import INFINITY, ONE, ZERO, Add, Call, Mul, Node, Number, Power, Symbol, as_node, is_call, multiply
from .absolute_values import by_signs
from .gammas import LONGEST_WRITTEN_OUT
from .reader import Reader
from .values import definition


class Part(NamedTuple):
    """``rational`` has no function of a variable; ``core`` has no sum of such functions."""

    rational: Node
    core: Node

    @property
    def node(self) -> Node:
        return self.rational * self.core


def parts(reader: Reader, node: Node, q_case: bool) -> list[Part]:
    """Return parts that add up to ``node``, and are undefined just where it is. In the `q`-case `q^k` is rational."""
    splitter = _Splitter(reader, q_case)
    return [
        Part(part.rational, multiply([*steps, part.core]))
        for steps, tree in by_signs(lowered(node), reader.frame.variables)
        for part in splitter.split(_shorter_written_out(reader, tree))
    ]


def _varies(reader: Reader, node: Node) -> bool:
    return not node.names().isdisjoint(reader.frame.variables)


def _integer(reader: Reader, node: Node) -> int | None:
    return None if node == INFINITY or node.names() else reader.rational(node).integer()


def _shorter_written_out(reader: Reader, node: Node, below: bool = False) -> Node:
    """Apply :func:`written_out`, but leave a long product whole where it can stand in the core of a part."""
    match node:
        case Mul() | Add() if not (below and isinstance(node, Add)):
            return node.map(lambda child: _shorter_written_out(reader, child, below))
        case Power(base, Number(e)) if e.denominator == 1:
            return _shorter_written_out(reader, base, below or e <= 0) ** e
        case Call(function) if function.length is not None:
            if (_integer(reader, node.length) or 0) > LONGEST_WRITTEN_OUT[node.base is not None]:
                return node.map(lambda child: written_out(reader, child))
    return written_out(reader, node)


def written_out(reader: Reader, node: Node) -> Node:
    """Write products of a fixed length factor by factor, and fixed exponents as numbers."""
    node = node.map(lambda child: written_out(reader, child))
    if isinstance(node, Power) and (e := _integer(reader, node.exponent)) is not None:
        return node.base**e
    if not isinstance(node, Call) or not _varies(reader, node):
        return node
    if node.function.length is None:
        return node
    above, below = definition(node)
    if not isinstance(above, Call) or len(above.arguments) == 1:
        return node
    start, *base, length = above.arguments
    if (m := _integer(reader, length)) is None:
        return node
    if m < 0 and above is not node:
        return ZERO
    limits._check("exponent", m, node)
    factors = (1 - start * base[0] ** i if base else start + i for i in range(min(m, 0), max(m, 0)))
    return multiply(factors) ** (1 if m >= 0 else -1) / below


class _Splitter:
    def __init__(self, reader: Reader, q_case: bool) -> None:
        self.reader, self.q_case = reader, q_case

    def split(self, node: Node) -> list[Part]:
        if self._is_rational(node):
            return [Part(node, ONE)]
        match node:
            case Add(terms):
                return [part for term in terms for part in self.split(term)]
            case Mul(factors):
                choices = [self.split(factor) for factor in factors]
                limits._check("parts", math.prod(map(len, choices)), node)
                return [_product(choice) for choice in itertools.product(*choices)]
            case Power(base, Number(e)) if e.denominator == 1:
                return self._power(base, int(e))
        return [Part(ONE, node)]

    def _power(self, base: Node, e: int) -> list[Part]:
        inner = self.split(base)
        if len(inner) == 1:
            return [Part(inner[0].rational ** e, inner[0].core ** e)]
        if e <= 0:
            if self._has_function(base):
                raise NotHypergeometricError(f"the denominator {base} is a sum of functions; write it as a product")
            if not any(is_call(x, fn.FLOOR) for x in base.walk()):
                self.reader.factored(base)
            return [Part(base**e, ONE)]
        limits._check("parts", math.comb(e + len(inner) - 1, e), base**e)
        result = []
        for choice in itertools.combinations_with_replacement(range(len(inner)), e):
            counts = Counter(choice)
            multinomial = math.factorial(e) // math.prod(map(math.factorial, counts.values()))
            powers = [Part(inner[i].rational ** m, inner[i].core ** m) for i, m in counts.items()]
            result.append(_product((Part(as_node(multinomial), ONE), *powers)))
        return result

    def _has_function(self, node: Node) -> bool:
        return any(isinstance(x, Call) and x.function != fn.FLOOR and _varies(self.reader, x) for x in node.walk())

    def _is_rational(self, node: Node) -> bool:
        if self._has_function(node):
            return False
        powers = [x for x in node.walk() if isinstance(x, Power) and _varies(self.reader, x.exponent)]
        return not powers or self.q_case and isinstance(node, Add) and all(map(self._is_power_of_base, powers))

    def _is_power_of_base(self, node: Node) -> bool:
        try:
            self.reader.factored(node)
        except NotHypergeometricError:
            return False
        return True


def _product(factors: tuple[Part, ...]) -> Part:
    return Part(multiply(part.rational for part in factors), multiply(part.core for part in factors))


def denominators(node: Node, below: bool = False) -> Iterator[Node]:
    """Yield the sums and symbols of a rational tree whose zeros can make it undefined."""
    if below and isinstance(node, Add | Symbol):
        yield node
    if isinstance(node, Add | Mul):
        for child in node.children():
            yield from denominators(child, below and isinstance(node, Mul))
    elif isinstance(node, Power) and isinstance(node.exponent, Number):
        yield from denominators(node.base, below or node.exponent.value < 0)
