"""
Which of the two engines answers a question.

Single sums of terms in one integer have their own. It is faster with many parameters, gives minimal telescopers and
right-hand sides in closed form, and itemises its boundary terms for a referee. Systems take all else.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

from ..syntax import functions as fn
from ..syntax.nodes import Add, Call, Mul, Node, Number, Power, Sum, Symbol


def needs_system(nodes: Sequence[Node], integers: Collection[str]) -> bool:
    """Tell whether some trees are more than polynomials in single sums of terms, in at most one integer."""
    if len(integers) > 1:
        return True
    for part in (part for node in nodes for part in node.walk()):
        if isinstance(part, Call) and (part.function.is_sequence or part.function in (fn.MIN, fn.MAX)):
            return True
        if isinstance(part, Sum) and (_is_multiple(part) or _mixes_index_with_power(part, integers)):
            return True
    return False


def _is_multiple(total: Sum) -> bool:
    return any(isinstance(x, Sum) for child in total.children() for x in child.walk())


def _mixes_index_with_power(total: Sum, integers: Collection[str]) -> bool:
    """Tell whether a polynomial in the integers stands beside a `q`-function of them."""
    variables = {total.index, *integers}
    has_q_function = any(
        isinstance(x, Call) and x.function in (fn.QBINOMIAL, fn.QPOCHHAMMER, fn.QFACTORIAL) and x.names() & variables
        for x in total.term.walk()
    )
    return has_q_function and not variables.isdisjoint(_bare_symbols(total.term))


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
