"""What the hypergeometric functions mean: each is a quotient of gamma functions and Pochhammer symbols."""

from __future__ import annotations

from ..syntax import functions as fn
from ..syntax.nodes import ONE, Call, Node, call, delta_as_binomial


def definition(node: Call) -> tuple[Node, Node]:
    """Return a function as a quotient, in which only ``gamma``, ``pochhammer`` and ``qpochhammer`` occur."""
    match node.function, node.arguments:
        case fn.FACTORIAL, (m,):
            return call(fn.GAMMA, m + 1), ONE
        case fn.BINOMIAL, (u, v):
            return call(fn.POCHHAMMER, u - v + 1, v), call(fn.GAMMA, v + 1)
        case fn.QBINOMIAL, (u, v, base):
            return call(fn.QPOCHHAMMER, base ** (u - v + 1), base, v), call(fn.QPOCHHAMMER, base, base, v)
        case fn.KRONECKER_DELTA, _:
            return definition(delta_as_binomial(node))
        case fn.UNIT_STEP, (m,):
            return definition(call(fn.BINOMIAL, m, m))  # at integers, by the convention for a negative lower index
        case fn.QFACTORIAL, (m, base):
            return call(fn.QPOCHHAMMER, base, base, m), (1 - base) ** m
    return node, ONE
