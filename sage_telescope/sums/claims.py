"""Decide a claim that two expressions are equal."""

from __future__ import annotations

from functools import partial

from ..errors import UndefinedSumError
from ..sequences.comparison import Comparison, Verdict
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
        if last is not None and not verdict.checked:
            raise UndefinedSumError("the claim has no value at any point of its domain: it has a pole there")
        require_no_assumption(workspace.frame)
    return verdict
