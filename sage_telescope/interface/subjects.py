"""What a question is about: an expression as a sequence in one integer."""

from __future__ import annotations

from contextlib import AbstractContextManager
from typing import Any

from ..errors import UndecidedError
from ..progress import shown
from ..sequences.recurrent import RecurrentSequence
from ..storage import Stored
from ..sums.claims import is_entire
from ..sums.workspace import Workspace
from ..syntax.nodes import Node
from .domains import Domain


class Subject(Stored, kind="subject"):
    """The tree ``node`` as a sequence in ``n``. Results keep it, and with it the work that was done."""

    def __init__(self, node: Node, n: str, q: Node | None, domain: Domain, progress: bool | None = None) -> None:
        self.node, self.n, self.q, self.domain, self.progress = node, n, q, Domain(*domain), progress
        self.workspace = Workspace([node], n, q)
        self.space, self.has_variable = self.workspace.space, n in node.names()

    @property
    def sequence(self) -> RecurrentSequence:
        return self.workspace.expressions[0].sequence

    def working(self) -> AbstractContextManager[None]:
        """Show the progress of what is done inside the block."""
        return shown(self.progress)

    def require_entire(self, *results: Node) -> None:
        """Refuse a result for generic parameters that need not hold where some of them are integers, as they are."""
        for name in self.domain.others:
            if not all(is_entire(node, name, frozenset([self.n])) for node in (self.node, *results)):
                raise UndecidedError(
                    f"the result for generic {name} may fail where {name} is an integer. Only one symbol, here "
                    f"{self.n}, can be an integer: put a number for {name}, or leave it generic"
                )

    def _state(self) -> dict[str, Any]:
        return {"node": self.node, "n": self.n, "q": self.q, "domain": tuple(self.domain)}
