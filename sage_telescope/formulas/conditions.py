"""What must not vanish for a formula to have a value."""

from __future__ import annotations

import math
from collections.abc import Iterator

from flint import fmpz_poly

from ..arithmetic.factored import Factored
from ..sequences.reading import FramedSpace
from ..syntax.nodes import Add, Algebraic, Call, Mul, Node, Number, Power, Symbol
from .display import Written


def conditions(space: FramedSpace, formula: list[Written], start: int) -> Iterator[Node]:
    """Yield what the formula divides by, as far as that can vanish for some parameters and not for all."""
    for term in formula:
        for node in _divisors(space, term.full, start):
            if node.names() - {space.variable}:
                yield from (x for x in _factors(space, node) if not _never_vanishes(space, x))


def _factors(space: FramedSpace, node: Node) -> list[Node]:
    if any(isinstance(x, Call | Power | Algebraic) and not _is_whole_power(x) for x in node.walk()):
        return [node]
    factors = Factored.of(space.reader.rational(node)).factors
    return [space.reader.frame.polynomial_node(p.polynomial) for p, e in factors.items() if e > 0]


def _never_vanishes(space: FramedSpace, node: Node) -> bool:
    """Recognise gamma functions, and what vanishes only if the base is 0 or a root of unity, which it is not."""
    base = space.reader.frame.base
    if isinstance(node, Call) and node.function == "gamma":
        return True
    if not isinstance(base, Symbol) or not space.sigma.is_q_shift or node.names() - {base.name, space.variable}:
        return False
    if isinstance(node, Call) and node.function == "qpochhammer":
        node = 1 - node.arguments[0]
    if any(isinstance(x, Call) or _is_radical(x) for x in node.walk()):
        return isinstance(node, Call) and node.function == "qbinomial"
    f = space.reader.rational(node)
    sizes = [space.ring.rational(space.ring.context.constant(c)) for c in f.num.coeffs()]
    if space.shifts[0].index in f.variables() or not {*sizes} <= {1, -1}:
        return False
    if len(sizes) <= 2 or len(f.variables()) > 1:
        return len(sizes) <= 2
    return bool(fmpz_poly([c.integer() for c in f.coefficients(*f.variables())]).is_cyclotomic())


def _is_radical(node: Node) -> bool:
    return isinstance(node, Power) and isinstance(node.exponent, Number) and not _is_whole_power(node)


def _is_whole_power(node: Node) -> bool:
    return isinstance(node, Power) and isinstance(node.exponent, Number) and node.exponent.value.denominator == 1


def _divisors(space: FramedSpace, node: Node, start: int, below: bool = False) -> Iterator[Node]:
    if isinstance(node, Power):
        yield from _divisors(space, node.base, start, below != _goes_negative(space, node.exponent, start))
        return
    if below and isinstance(node, Add | Call | Symbol):
        yield node
    for child in node.children():
        yield from _divisors(space, child, start, below and isinstance(node, Mul))


def _goes_negative(space: FramedSpace, exponent: Node, start: int) -> bool:
    """Tell whether an exponent, at most quadratic in `n`, is negative somewhere from ``start`` on."""
    if exponent.names() - {space.variable}:
        return False
    return any(integer_value(space, exponent.substitute({space.variable: start + i})) < 0 for i in (0, 1, 2, 3, 10**6))


def integer_value(space: FramedSpace, node: Node) -> int:
    line = space.values.affine(node)
    assert line is not None
    return math.floor(line[1])
