"""What a comparison for generic parameters says about a claim whose symbols may be meant for integers."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ..sequences.comparison import Verdict
from ..sequences.vanishing import less
from ..sums.claims import decide
from ..sums.workspace import Workspace
from ..terms.frames import Frame
from .domains import Domain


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
    if (n := verdict.counterexample) is None:
        return Outcome(workspace, verdict)
    values = less(*(side.sequence.terms(n) for side in workspace.expressions))
    names = set[str]().union(*(node.names() for node in workspace.nodes))
    parameters, used = (
        names - {workspace.n},
        set[int]().union(*(f.variables() | c.variables() for f, c in values or ())),
    )
    doubtful = parameters if values is None else suspects(workspace.frame, used) & parameters
    point = {workspace.n: n} if workspace.n in names else {}
    return Outcome(workspace, verdict, point, tuple(sorted(parameters)), tuple(sorted(doubtful)))


def suspects(frame: Frame, used: Iterable[int]) -> set[str]:
    """Return the parameters at all of whose integer values a nonzero function of some generators may vanish."""
    # A nonzero rational function of m is nonzero at most integers. One of gamma(m) or (-1)^m need not be.
    powers = (frame.generators[i].power() for i in used)
    return {name for power in powers if power.children() for name in power.names()}
