"""Work on sums in a frame that grows as the work needs it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from ..errors import TelescopeError
from ..progress import shown
from ..sequences.reading import FramedSpace
from ..sequences.vanishing import ZeroTest
from ..syntax.nodes import BASE_POSITIONS, Call, Node, Symbol
from ..terms.frames import Frame, Generator
from ..terms.parts import parts
from ..terms.quotients import reading
from ..terms.reader import Reader
from .direct import Statement
from .lines import check_binomials
from .residue_classes import Split, SplitSum, splits
from .sum import Sum

T = TypeVar("T")


def _classified(statements: Sequence[Statement], variables: Sequence[str], q: Node | None = None) -> Frame:
    """Check that all parts are (`q`-)hypergeometric. Without ``q``, the frame gets a base only if one needs it."""

    def classify(reader: Reader) -> Frame:
        for statement in statements:
            for node in statement.term.walk():
                if isinstance(node, Call) and node.function in BASE_POSITIONS:
                    reader.product(node)
            for part in parts(reader, statement.term, reader.frame.base is not None):
                reader.product(part.rational)
                if (term := reader.product(part.core)).rational:
                    for variable in variables:
                        reader.shift_quotient(term, variable)
                    check_binomials(reader, part)
        return reader.frame

    return reading(variables, [node for x in statements for node in (x.term, x.lo, x.hi)], q, classify)


def _split(statement: Statement, variables: Sequence[str]) -> Split | None:
    """Return residue classes of `k` that make the summand (`q`-)hypergeometric, if it needs any."""
    try:
        _classified([statement], variables)
    except TelescopeError:
        for split in splits(statement, variables):
            with suppress(TelescopeError):
                _classified(split.classes, variables)
                return split
        raise
    return None


class Workspace:
    """One sum, or two that are compared, in the variables `k` and `n`. The sums of the last frame are kept."""

    def __init__(
        self, statements: Sequence[Statement], variables: Sequence[str], q: Node | None, progress: bool | None
    ) -> None:
        self.statements, self.q, self.progress = statements, q, progress
        self._splits: list[Split | None] = [None for _ in statements]
        try:
            frame = _classified(statements, variables)
        except TelescopeError:
            self._splits = [_split(statement, variables) for statement in statements]
            pairs = zip(statements, self._splits, strict=True)
            statements = [x for statement, split in pairs for x in (split.classes if split else [statement])]
            frame = _classified(statements, variables)
        self.q_case = frame.base is not None
        self.frame = _classified(statements, variables, q) if self.q_case and q is not None else frame
        self._sums: list[Sum] = []

    def _in(self, frame: Frame) -> list[Sum]:
        if self._sums and self._sums[0].reader.frame is frame:
            return self._sums
        space, is_zero = FramedSpace(Reader(frame), self.q_case), ZeroTest(frame.ring)
        pairs = zip(self.statements, self._splits, strict=True)
        return [SplitSum(x, space, is_zero, split) if split else Sum(x, space, is_zero) for x, split in pairs]

    def run(self, function: Callable[..., T]) -> T:
        """Call ``function`` on the sums, and keep the frame that it needs."""

        def attempt(frame: Frame) -> T:
            self._sums, self.frame = self._in(frame), frame
            return function(*self._sums)

        with shown(self.progress):
            return self.frame.run(attempt)

    def branch(self, *nodes: Node) -> Workspace:
        """Return a copy that also knows the symbols of ``nodes``, and whose growth leaves this one as it is."""
        self.run(lambda *sums: None)
        branch = object.__new__(Workspace)
        branch.__dict__.update(self.__dict__)
        names = sorted({name for node in nodes for name in node.names()})
        if new := [Generator(Symbol(name)) for name in names if self.frame.index(Symbol(name)) is None]:
            branch.frame = replace(self.frame, generators=(*self.frame.generators, *new))
        return branch
