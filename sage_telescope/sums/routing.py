"""
Which of the two engines answers a question.

Single sums of terms in one integer have their own. It is faster with many parameters, gives minimal telescopers and
right-hand sides in closed form, and itemises its boundary terms for a referee. Systems take all else.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

from ..syntax import functions as fn
from ..syntax.nodes import Add, Call, Mul, Node, Number, Power, Sum, Symbol, is_call


def needs_system(nodes: Sequence[Node], integers: Collection[str]) -> bool:
    """Tell whether some trees are more than polynomials in single sums of terms, in at most one integer."""
    if len(integers) > 1:
        return True
    for part in (part for node in nodes for part in node.walk()):
        if isinstance(part, Call) and (part.function.is_sequence or part.function in (fn.MIN, fn.MAX)):
            return True
        if (isinstance(part, Sum) or is_call(part, fn.CASES)) and _holds_sum(part):
            return True
        if isinstance(part, Sum) and _mixes_index_with_power(part, integers):
            return True
    return False


def _holds_sum(node: Node) -> bool:
    return any(isinstance(x, Sum) for child in node.children() for x in child.walk())


def _mixes_index_with_power(total: Sum, integers: Collection[str]) -> bool:
    """Tell whether a polynomial in the integers stands beside a `q`-function of them."""
    variables = {total.index, *integers}
    has_q_factor = any(_is_q_factor(x, variables) for x in total.term.walk())
    return has_q_factor and not variables.isdisjoint(_bare_symbols(total.term))


def _is_q_factor(node: Node, variables: set[str]) -> bool:
    """Tell whether a tree is a `q`-function, a power like `q^(k^2)`, or a reciprocal like `1/(1 - q^k)`."""
    match node:
        case Call():
            return node.base is not None and bool(node.names() & variables)
        case Power(Add() as below, Number(exponent)):
            return exponent < 0 and any(_is_growing(x, variables) for x in below.walk())
        case Power(_, exponent) if _is_growing(node, variables):
            return _degree(exponent, variables) > 1
    return False


def _is_growing(node: Node, variables: set[str]) -> bool:
    """Tell whether a tree is a power with a variable in its exponent, whose base is surely no root of unity."""
    if not (isinstance(node, Power) and node.exponent.names() & variables):
        return False
    return abs(node.base.value) not in (0, 1) if isinstance(node.base, Number) else bool(node.base.names() - variables)


def _degree(node: Node, variables: set[str]) -> int:
    """Bound the degree of a polynomial from its form. Any other function counts as linear."""
    match node:
        case Add(terms):
            return max(_degree(x, variables) for x in terms)
        case Mul(factors):
            return sum(_degree(x, variables) for x in factors)
        case Power(base, Number(exponent)):
            return _degree(base, variables) * int(exponent)
    return int(bool(node.names() & variables))


def _bare_symbols(node: Node) -> Iterator[str]:
    """Yield the symbols that stand outside all functions and exponents."""
    match node:
        case Symbol(name):
            yield name
        case Add(children) | Mul(children):
            for child in children:
                yield from _bare_symbols(child)
        case Power(base, Number(_)):
            yield from _bare_symbols(base)
