"""A definite sum as a sequence of values: its range, its poles, and direct summation."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from ..arithmetic.rational import RationalFunction
from ..arithmetic.scaled import expanded_sum
from ..errors import EndlessSumError, TelescopeError, UndefinedSumError
from ..progress import report
from ..sequences.reading import FramedSpace, by_classes
from ..sequences.vanishing import Pairs
from ..size_limits import limits
from ..syntax.nodes import INFINITY, Node, Symbol
from ..telescoping.certificate import Telescoping
from ..terms.parts import Part, parts
from .boundary import LineSum
from .bounds import Bound
from .lines import Line, critical_lines
from .runs import Run, Walk


@dataclass(frozen=True)
class Statement:
    """A sum as the user wrote it. ``telescopings`` keeps the costly part of the work from one frame to the next."""

    term: Node
    lo: Node
    hi: Node
    telescopings: dict[tuple[Part, ...], Telescoping] = field(default_factory=dict, compare=False)


class DirectSum:
    """A sum in one frame, known by its values."""

    def __init__(self, statement: Statement, space: FramedSpace) -> None:
        self.statement, self.space, self.reader = statement, space, space.reader
        self.k, self.n = self.reader.frame.variables
        if statement.lo == INFINITY or statement.hi == -INFINITY:
            raise TelescopeError(f"a sum cannot run from {statement.lo} to {statement.hi}")
        self.given = [
            None if node == side * INFINITY else Bound.read(space.values, node)
            for node, side in ((statement.lo, -1), (statement.hi, 1))
        ]
        self._terms: dict[int, Pairs] = {}
        self._values: dict[int, RationalFunction] = {}

    @cached_property
    def parts(self) -> list[Part]:
        return parts(self.reader, self.statement.term, self.space.sigma.is_q_shift)

    def range(self, n: int) -> tuple[int, int]:
        """Return the first and the last `k` at ``n``."""
        return self.end(-1, n), self.end(1, n)

    @cached_property
    def _walks(self) -> list[Walk]:
        return [Walk(self.space, part) for part in self.parts]

    def runs(self, n: int, first: int, last: int) -> list[Run]:
        """Return the runs of all parts from ``first`` to ``last``, but for those that are 0 or lie past a pole."""
        return [run for walk in self._walks for run in walk.runs(n, first, last)]

    def defined_runs(self, n: int) -> list[Run]:
        """Return the runs of the sum at ``n``, or refuse it at its first pole. Nothing is added up for that."""
        runs = self.runs(n, *self.range(n))
        if poles := [run.place for run in runs if run.is_pole]:
            raise self._pole(n, min(poles))
        return runs

    def _pole(self, n: int, k: int) -> UndefinedSumError:
        where = f"{self.n} = {n}, " * (self.n in self._names)
        return UndefinedSumError(f"the summand {self.statement.term} has a pole at {where}{self.k} = {k}")

    def _pairs(self, runs: list[Run]) -> Pairs:
        return [(f, self.reader.one.unit) for run in runs for f in run.terms()]

    def terms_at(self, n: int, k: int) -> Pairs | None:
        """Return the nonzero parts of the summand at a point, or ``None`` at a pole."""
        runs = self.runs(n, k, k)
        return None if any(run.is_pole for run in runs) else self._pairs(runs)

    def terms(self, n: int) -> Pairs:
        """Return nonzero values that add up to the sum at ``n``."""
        if n not in self._terms:
            runs = self.defined_runs(n)
            longest = max((run.indices.stop - run.indices.start for run in runs), default=0)
            limits._check("terms", longest, f"the range of {self.k} at {self.n} = {n}")
            report("direct sums", len(self._terms))
            self._terms[n] = self._pairs(runs)
        return self._terms[n]

    def value(self, n: int) -> RationalFunction:
        if n not in self._values:
            self._values[n] = expanded_sum(self.space.ring, self.terms(n))
        return self._values[n]

    def defined_terms(self, n: int) -> Pairs | None:
        """Return :meth:`terms`, or ``None`` if the sum has no value at ``n``."""
        try:
            return self.terms(n)
        except (UndefinedSumError, EndlessSumError):
            return None

    @cached_property
    def _names(self) -> set[str]:
        return self.statement.term.names() | self.statement.lo.names() | self.statement.hi.names()

    def region(self, margin: int = 0) -> tuple[Line | None, Line | None]:
        lo, hi = self.given
        return lo.edge(-1) if lo else None, hi.edge(1, margin) if hi else None

    @cached_property
    def lines(self) -> dict[Part, set[Line]]:
        return {part: critical_lines(self.reader, part, self.region()) for part in self.parts}

    @cached_property
    def _slanted(self) -> list[tuple[Fraction, Fraction]]:
        lines = [(slope, offset) for lines in self.lines.values() for slope, offset in lines if slope is not None]
        return lines or [(Fraction(0), Fraction(0))]

    def _endless(self, side: int, where: str = "") -> EndlessSumError:
        generic = ", ".join(sorted(self.statement.term.names() - {self.k, self.n}))
        cure = f". If it ends where one of {generic} is an integer, declare that with integers=" if generic else ""
        return EndlessSumError(
            f"the series does not terminate{where}: {self.statement.term} is not eventually 0 as {self.k} goes to "
            f"{side * INFINITY}. Take a finite bound for its partial sums{cure}"
        )

    def end(self, side: int, n: int) -> int:
        """Return the lower (``side`` -1) or upper (1) bound at ``n``; for an infinite one, where the terms end."""
        if bound := self.given[side > 0]:
            return bound(n)
        end = side * math.ceil(max(side * (slope * n + offset) for slope, offset in self._slanted))

        def beyond(modulus: int) -> None:
            for residue, part in itertools.product(range(modulus), self.parts):
                k = end + side * (modulus * Symbol(self.n) + residue + 1)
                value = self.space.values(part.node.substitute({self.n: n, self.k: k}))
                if value.pole:
                    raise self._pole(n, end + side * (modulus * value.start + residue + 1))
                if not value.zero:
                    raise self._endless(side, f" at {self.n} = {n}" * (self.n in self._names))

        by_classes(beyond)
        return end

    def _finite_bound(self, side: int) -> Bound:
        """Return the given bound, or one beyond which all terms vanish for large `n`."""
        if bound := self.given[side > 0]:
            return bound
        slope, offset = (side * math.ceil(max(side * x for x in xs)) for xs in zip(*self._slanted, strict=True))

        def beyond(modulus: int) -> None:
            for residue, part, step in itertools.product(range(modulus), self.parts, range(1, modulus + 2)):
                line = LineSum(self.space, Fraction(slope + side), modulus, residue)
                if line.value(part.core, (slope + side) * residue + offset + side * step):
                    raise self._endless(side)

        by_classes(beyond)
        return Bound(Fraction(slope), (Fraction(offset),))

    @cached_property
    def bounds(self) -> tuple[Bound, Bound]:
        return self._finite_bound(-1), self._finite_bound(1)

    def lasting_pole(self) -> UndefinedSumError:
        """Return the refusal for a sum that is known to have a pole for infinitely many `n`."""
        for n in itertools.count():
            try:
                self.defined_runs(n)
            except UndefinedSumError as error:
                if self.n not in self._names:
                    return error
                return UndefinedSumError(f"{error}, and has one in the range for infinitely many {self.n}")
            except EndlessSumError:
                pass
        raise AssertionError
