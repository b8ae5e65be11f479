"""What a question is about: an expression in one integer or several, with the engine that answers for it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from ..arithmetic.rational import RationalFunction
from ..constants.signs import stating
from ..errors import TelescopeError, UndefinedSumError
from ..progress import shown
from ..sequences.reading import FramedSpace
from ..sequences.recurrent import RecurrentSequence
from ..storage import Stored
from ..sums.routing import needs_system
from ..sums.workspace import Workspace
from ..syntax.nodes import Node
from ..systems.atoms import Pole
from ..systems.one_integer import SystemSequence
from ..systems.setting import Setting
from .domains import Domain


class Subject(Stored, kind="subject"):
    """
    The tree ``node`` as a sequence in ``n``. Results keep it, and with it the work that was done.

    If it ``is_system`` it has a ``setting``, whose last integer is ``n``, with the ``inequalities`` of its domain.
    Otherwise it has a ``workspace``.
    """

    def __init__(self, node: Node, n: str, q: Node | None, domain: Domain, progress: bool | None = None) -> None:
        self.node, self.n, self.q, self.domain, self.progress = node, n, q, Domain(*domain), progress
        self.integers, self.has_variable = (*self.domain.others, n), n in node.names()
        self.is_system = needs_system([node], self.integers)
        with stating(self.domain.positive):
            if self.is_system:
                self.setting = Setting([node], self.integers, q)
                self.inequalities = self.setting.inequalities(self.domain.nonnegative(n))
                self.space = FramedSpace(self.setting.scalars.reader, self.setting.scalars.is_q_case)
            else:
                self.workspace = Workspace([node], n, q)
                self.space = self.workspace.space
        self.frame = self.space.reader.frame

    @cached_property
    def sequence(self) -> RecurrentSequence:
        if self.domain.others:
            raise TelescopeError(f"{self.node} is no sequence in {self.n} alone: put integers for {self._others}")
        if self.is_system:
            return SystemSequence(self.setting, self.space, self.node)
        return self.workspace.expressions[0].sequence

    @property
    def _others(self) -> str:
        return ", ".join(self.domain.others)

    def value(self, point: dict[str, int]) -> RationalFunction:
        """Return the value of a sum at integers, by direct summation."""
        if point.keys() != set(self.integers):
            raise TelescopeError(f"{self.node} has a value when integers are put for {', '.join(self.integers)}")
        if not self.is_system:
            return self.workspace.expressions[0].sums[0].value(point[self.n])
        try:
            return self.setting.value(self.setting.trees[0], self.setting.point([point[x] for x in self.integers]))
        except Pole:
            place = ", ".join(f"{name} = {value}" for name, value in point.items())
            raise UndefinedSumError(f"{self.node} has a pole in its range at {place}") from None

    @contextmanager
    def working(self) -> Iterator[None]:
        """Show the progress of what is done inside the block, and do it with the signs that the domain states."""
        with shown(self.progress), stating(self.domain.positive):
            yield

    def _state(self) -> dict[str, Any]:
        return {"node": self.node, "n": self.n, "q": self.q, "domain": tuple(self.domain)}
