"""What a question is about: an expression as a sequence in one integer."""

from __future__ import annotations

from contextlib import AbstractContextManager
from typing import Any

from ..progress import shown
from ..sequences.recurrent import RecurrentSequence
from ..storage import Stored
from ..sums.workspace import Workspace
from ..syntax.nodes import Node


class Subject(Stored, kind="subject"):
    """The tree ``node`` at the integers ``n >= first``. Results keep it, and with it the work that was done."""

    def __init__(self, node: Node, n: str, q: Node | None, first: int = 0, progress: bool | None = None) -> None:
        self.node, self.n, self.q, self.first, self.progress = node, n, q, first, progress
        self.workspace = Workspace([node], n, q)
        self.space = self.workspace.space

    @property
    def sequence(self) -> RecurrentSequence:
        return self.workspace.expressions[0].sequence

    def working(self) -> AbstractContextManager[None]:
        """Show the progress of what is done inside the block."""
        return shown(self.progress)

    def _state(self) -> dict[str, Any]:
        return {"node": self.node, "n": self.n, "q": self.q, "first": self.first}
