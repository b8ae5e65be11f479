"""Decide whether a sum equals an expression or another sum."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace

from ..errors import InternalError
from ..sequences.constants import require_apparent
from ..sequences.reading import LastingPoleError
from ..sequences.relations import Relation
from ..sequences.vanishing import Pairs, less
from ..syntax.nodes import Node
from .sum import Sum

_LOOK_FIRST = 5
"""So many values are compared modulo a prime before any recurrence is computed."""


@dataclass(frozen=True)
class Verdict:
    """
    The outcome of comparing two sides from some index on.

    If there is no ``counterexample``, their difference satisfies the homogeneous ``relation`` and vanishes at the
    indices ``checked``, which determine it. At the indices ``skipped`` a sum has no value.
    """

    counterexample: int | None
    relation: Relation | None
    checked: list[int]
    skipped: list[int]


def compare(left: Sum, right: Sum | Node, start: int) -> Verdict:
    """Prove that two sides agree for all `n >= start`, or find the least `n` at which they do not."""
    checked: list[int] = []
    skipped: list[int] = []

    def difference(n: int) -> Pairs | None:
        return less(left.defined_terms(n), side_terms(left, right, n))

    def fails(n: int) -> bool:
        if any(isinstance(side, Sum) and side.defined_terms(n) is None for side in (left, right)):
            skipped.append(n)
            return False
        checked.append(n)
        return (pairs := difference(n)) is None or _differ(left, pairs)

    def refutation(end: int) -> Verdict | None:
        failure = next(filter(fails, range(start, end)), None)
        return None if failure is None else Verdict(failure, None, checked, skipped)

    early = start + _LOOK_FIRST
    if any(left.is_zero.image(difference(n) or ()) != 0 for n in range(start, early)) and (found := refutation(early)):
        return found
    try:
        relation = left.telescoped + -(right.telescoped if isinstance(right, Sum) else _closed(left, right))
    except LastingPoleError:
        return Verdict(next(filter(fails, itertools.count(start))), None, checked, skipped)
    if found := refutation(end := relation.determined_after(start)):
        return found
    if not relation.rhs:
        return Verdict(None, relation, checked, skipped)
    # From here on the difference stays 0 for just as long as the right-hand side of its recurrence does.
    failure = next(n for n in itertools.count(end) if _differ(left, relation.rhs.terms_at(n - relation.order)))
    if not fails(failure):
        raise InternalError(f"the claim should fail at {left.n} = {failure}, but direct summation confirms it")
    return Verdict(failure, None, checked, skipped)


def side_terms(left: Sum, side: Sum | Node, n: int) -> Pairs | None:
    return side.defined_terms(n) if isinstance(side, Sum) else left.expression_terms(side, n)


def _closed(left: Sum, node: Node) -> Relation:
    """Return an expression as a relation of order 0, from the least index at which its terms give its values."""
    sequence = left.space.read(node)

    def terms(n: int) -> Pairs | None:
        try:
            return sequence.terms_at(n)
        except ZeroDivisionError:
            return None

    start = left.agreement(node, sequence.start, terms)
    return Relation.closed(replace(sequence, start=start))


def _differ(left: Sum, difference: Pairs) -> bool:
    if left.is_zero(difference):
        return False
    require_apparent(left.reader.frame, difference)
    return True
