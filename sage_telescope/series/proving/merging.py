"""A linear combination of convergent series as one series."""

from __future__ import annotations

from collections.abc import Iterator

from ...syntax.nodes import INFINITY, ONE, ZERO, Add, Mul, Node, Sum, Symbol, add, fresh_name, multiply
from ..growth.tails import has_series


def merged(node: Node) -> Node | None:
    """Return a tree in which two or more series to the right are added term by term, if it has them."""
    k = Symbol(fresh_name("k", node.names()))
    terms, rest = [], []
    for coefficient, part in summands(node, ONE):
        if isinstance(part, Sum) and part.hi == INFINITY and part.lo != -INFINITY:
            terms.append(coefficient * part.term.substitute({part.index: k + part.lo}))
        else:
            rest.append(coefficient * part)
    return add([Sum(add(terms), k.name, ZERO, INFINITY), *rest]) if len(terms) > 1 else None


def summands(node: Node, coefficient: Node) -> Iterator[tuple[Node, Node]]:
    """Yield the summands of a tree, each as a coefficient without series and the rest."""
    match node:
        case Add(terms) if has_series(node):
            for term in terms:
                yield from summands(term, coefficient)
        case Mul(factors) if len(inner := list(filter(has_series, factors))) == 1:
            yield from summands(inner[0], multiply([coefficient, *(x for x in factors if not has_series(x))]))
        case _:
            yield coefficient, node
