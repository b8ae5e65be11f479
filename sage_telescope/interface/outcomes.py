"""What a comparison for generic parameters says about a claim whose symbols may be meant for integers."""

from __future__ import annotations

import itertools
from typing import NamedTuple

from ..errors import UndecidedError, UndefinedSumError
from ..sequences.comparison import Verdict
from ..sequences.vanishing import less
from ..sums.claims import decide, is_entire
from ..sums.workspace import Workspace
from .domains import Domain

_LARGEST_INTEGER_TRIED = 4
_MOST_POINTS_TRIED = 12


class Outcome(NamedTuple):
    """
    The ``verdict`` on the sides in ``workspace``, and the ``point`` of a counterexample.

    It is a verdict for ``generic`` values of some symbols, which a reader must be told. At integer values of the
    ``suspects`` among them, a refuted claim may well be true.
    """

    workspace: Workspace
    verdict: Verdict
    point: dict[str, int] | None = None
    generic: tuple[str, ...] = ()
    suspects: tuple[str, ...] = ()


def settle(workspace: Workspace, domain: Domain) -> Outcome:
    """Prove or refute the claim of a workspace on a domain."""
    verdict = decide(workspace, domain.first, domain.last)
    if verdict.counterexample is None:
        naturals = frozenset([workspace.n])
        loose = [x for x in domain.others if not all(is_entire(node, x, naturals) for node in workspace.nodes)]
        return Outcome(workspace, verdict, generic=tuple(loose))
    refuted = _refutation(workspace, verdict, {})
    return _integer_refutation(workspace, domain) if domain.others else refuted


def _refutation(workspace: Workspace, verdict: Verdict, fixed: dict[str, int]) -> Outcome:
    n, frame = verdict.counterexample, workspace.frame
    assert n is not None
    values = less(*(side.sequence.terms(n) for side in workspace.expressions))
    names = set[str]().union(*(node.names() for node in workspace.nodes))
    parameters = names - {workspace.n}
    # A nonzero rational function of m is nonzero at most integers. One of gamma(m) or (-1)^m may vanish at all.
    used = set[int]().union(*(f.variables() | c.variables() for f, c in values or ()))
    functions = [g.power() for g in map(frame.generators.__getitem__, used) if g.power() != g.base or g.base.children()]
    suspects = parameters if values is None else {name for x in functions for name in x.names()} & parameters
    point = ({workspace.n: n} if workspace.n in names else {}) | fixed
    return Outcome(workspace, verdict, point, tuple(sorted(parameters)), tuple(sorted(suspects)))


def _integer_refutation(workspace: Workspace, domain: Domain) -> Outcome:
    """Find integers at which a claim fails that is false for generic values."""
    choices = itertools.product(range(_LARGEST_INTEGER_TRIED + 1), repeat=min(len(domain.others), 3))
    for choice in sorted(choices, key=lambda choice: (0 in choice, sum(choice)))[:_MOST_POINTS_TRIED]:
        fixed = dict(zip(domain.others, itertools.cycle(choice)))
        special = Workspace([node.substitute(fixed) for node in workspace.nodes], workspace.n, workspace.q)
        try:
            verdict = decide(special, domain.first, domain.last)
        except UndefinedSumError:  # nothing is claimed at these integers
            continue
        if verdict.counterexample is not None:
            return _refutation(special, verdict, fixed)
    others = ", ".join(domain.others)
    raise UndecidedError(
        f"the claim is false for generic {others}, but holds at the integers that were tried. Only one symbol, here "
        f"{workspace.n}, can be an integer in a proof: put numbers for {others}"
    )
