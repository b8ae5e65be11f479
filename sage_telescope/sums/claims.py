"""Decide a claim that two expressions are equal."""

from __future__ import annotations

from functools import partial

from ..sequences.comparison import Comparison, Verdict
from ..syntax import functions as fn
from ..syntax.nodes import Add, Call, Mul, Node, Number, Power, Sum, Symbol
from ..terms.branches import require_no_assumption
from .certainty import require_different
from .workspace import Workspace


def decide(workspace: Workspace, first: int, last: int | None = None) -> Verdict:
    """Compare the two expressions of a workspace from the index ``first`` on, up to ``last`` if there is one."""
    left, right = workspace.expressions

    def is_excused(n: int) -> bool:
        """Nothing is claimed where a sum has no value, or where neither side has one."""
        if left.has_undefined_sum(n) or right.has_undefined_sum(n):
            return True
        return left.sequence.terms(n) is None and right.sequence.terms(n) is None

    comparison = Comparison(left.sequence, right.sequence, is_excused, partial(require_different, workspace.frame))
    verdict = comparison.since(first) if last is None else comparison.on(range(first, last + 1))
    if verdict.counterexample is None:
        require_no_assumption(workspace.frame)
    return verdict


def is_entire(node: Node, name: str, naturals: frozenset[str]) -> bool:
    """
    Tell whether a tree visibly has no pole and no jump in the parameter ``name``. The ``naturals`` are integers `>= 0`.

    An identity between such trees that holds for generic values holds, by continuity, for all.
    """
    if name not in node.names():
        return True
    match node:
        case Symbol() | Add() | Mul():
            return all(is_entire(child, name, naturals) for child in node.children())
        case Power(base, Number(e)):
            return e.denominator == 1 and e > 0 and is_entire(base, name, naturals)
        case Power(base, Symbol(exponent)) if exponent in naturals:
            return is_entire(base, name, naturals)
        case Power(base, exponent):
            return name not in base.names() and is_entire(exponent, name, naturals)
        case Call(fn.BINOMIAL | fn.QBINOMIAL, (top, *others)):
            return all(name not in x.names() for x in others) and is_entire(top, name, naturals)
        case Call(fn.POCHHAMMER | fn.QPOCHHAMMER, (start, *base, Symbol(length))) if length in naturals:
            return all(name not in x.names() for x in base) and is_entire(start, name, naturals)
        case Sum(term, index, lo, hi) if name not in lo.names() | hi.names():
            is_natural = isinstance(lo, Number) and lo.value >= 0
            return is_entire(term, name, naturals | {index} if is_natural else naturals - {index})
    return False
