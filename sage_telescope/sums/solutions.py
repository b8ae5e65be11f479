"""The terms that add up to an expression, found from the smallest recurrences that can give them."""

from __future__ import annotations

import math
from dataclasses import replace

from ..errors import UndecidedError
from ..sequences.closed import ClosedSequence, SequenceSpace
from ..sequences.solving import Found, solve
from ..syntax.nodes import Sum
from .expressions import Expression
from .residue_classes import InterlacedSum
from .telescoped import TelescopedSum


def solve_expression(expression: Expression) -> Found | None:
    """Return the closed form of an expression, or ``None`` if it provably has none."""
    if isinstance(expression.node, Sum):
        return _solve_sum(expression.sums[0])
    # The sums may have no closed forms and the whole have one, as a Wronskian has. Only then is its recurrence needed.
    if (found := _sum_by_sum(expression) or solve(expression.sequence)) is None:
        has_classes = any(isinstance(total, InterlacedSum) for total in expression.sums)
        has_classes |= any(c.derived.rhs.modulus > 1 for c, _ in expression.monomials)
        if has_classes and expression.space.sigma.is_q_shift:
            raise UndecidedError("a closed form may need a root of a power of q, which the recurrence does not show")
    return found


def _solve_sum(total: TelescopedSum) -> Found | None:
    if not isinstance(total, InterlacedSum):
        return solve(total.sequence)
    # Class by class the orders are lower, and the terms may hold q^floor(n/2), which is no function of q^n.
    modulus, terms, start = len(total.classes), [], 0
    for residue, section in enumerate(total.classes):
        if (found := solve(section.sequence)) is None:
            return None
        terms += [replace(t, modulus=modulus * t.modulus, residue=modulus * t.residue + residue) for t in found.terms]
        start = max(start, modulus * (found.start - 1) + residue + 1)
    return Found(terms, start)


def _sum_by_sum(expression: Expression) -> Found | None:
    """Put a closed form for each sum, if all have one over the field of the parameters."""
    space, forms = expression.space, {}
    for total in expression.sums:
        found = _solve_sum(total)
        if found is None or any(term.field for term in found.terms):
            return None
        forms[total] = as_sequence(space, found)
    whole = space.total(
        math.prod((forms[total] for total in factors), start=coefficient.derived.solved())
        for coefficient, factors in expression.monomials
    )
    return Found(whole.terms(), whole.start)


def as_sequence(space: SequenceSpace, found: Found) -> ClosedSequence:
    """Return the total of those terms that need no field."""
    pieces = (space.in_class({t.kernel: t.rational}, t.modulus, t.residue, 0) for t in found.terms if not t.field)
    return replace(space.total(pieces), start=found.start)
