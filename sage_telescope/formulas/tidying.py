"""Small rewritings of a finished tree, which change neither its values nor its poles."""

from __future__ import annotations

from ..sequences.reading import FramedSpace
from ..syntax.nodes import ONE, Add, Call, Mul, Node, Number, Power, Symbol, add, linear_form, multiply


def collected(node: Node) -> Node:
    """Collect the like terms of a sum."""
    return add(c * x for x, c in linear_form(node).items())


def in_class(space: FramedSpace, node: Node, modulus: int, residue: int) -> Node:
    """Write a tree in `m` as one in `n = modulus*m + residue`."""
    n, reader = Symbol(space.variable), space.reader

    def expanded(x: Node) -> Node:
        if x.names() == {n.name} and all(map(_is_polynomial, x.walk())):
            return reader.frame.node(reader.rational(x))
        return collected(inside(x)) if n.name in x.names() else x

    def inside(x: Node) -> Node:
        if isinstance(x, Power):
            return (expanded if isinstance(x.base, Add) else inside)(x.base) ** expanded(x.exponent)
        if isinstance(x, Call):
            return x.map(expanded)
        return x.map(lambda child: expanded(child) if isinstance(child, Add) else inside(child))

    return inside(node.substitute({n.name: (n - residue) / modulus}))


def _is_polynomial(node: Node) -> bool:
    if isinstance(node, Power):
        exponent = node.exponent
        return isinstance(exponent, Number) and exponent.value.denominator == 1 and exponent.value > 0
    return isinstance(node, Add | Mul | Number | Symbol)


def joined_powers(space: FramedSpace, node: Node) -> Node:
    """Write `q*q^a*q^n` as `q^(a + n + 1)`."""
    base = space.reader.frame.base

    def exponent(x: Node) -> Node | None:
        if x == base:
            return ONE
        if isinstance(x, Power) and x.base == base:
            return x.exponent
        if isinstance(x, Power) and isinstance(x.exponent, Number) and x.exponent.value.denominator == 1:
            inner = exponent(x.base)
            return None if inner is None else inner * x.exponent
        return None

    def joined(x: Node) -> Node:
        x = x.map(joined)
        if base is None or not isinstance(x, Mul):
            return x
        exponents = [e for factor in x.factors if (e := exponent(factor)) is not None]
        if len(exponents) < 2:
            return x
        others = [factor for factor in x.factors if exponent(factor) is None]
        return multiply([*others, base ** collected(add(exponents))])

    return joined(node) if isinstance(base, Symbol) else node
