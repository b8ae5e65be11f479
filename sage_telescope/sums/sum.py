"""A definite sum with the recurrences that it provably satisfies."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

from ..errors import InternalError
from ..sequences.closed import Lift
from ..sequences.reading import FramedSpace
from ..sequences.relations import Relation
from ..sequences.shortening import shortened
from ..sequences.vanishing import Pairs, ZeroTest, less
from ..syntax.cases import decided
from ..syntax.nodes import Node
from ..terms.parts import parts
from .boundary import PoleInRange
from .direct import DirectSum, Statement
from .steps import Step, telescope

_GUARD_POINTS = 2


class Sum(DirectSum):
    """Every result is derived for large `n`, compared with direct summation there, and then extended downwards."""

    def __init__(self, statement: Statement, space: FramedSpace, is_zero: ZeroTest) -> None:
        super().__init__(statement, space)
        self.is_zero = is_zero

    @property
    def pieces(self) -> list[DirectSum]:
        """Sums of (`q`-)hypergeometric terms that add up to this one."""
        return [self]

    @cached_property
    def steps(self) -> list[Step]:
        try:
            return [step for piece in self.pieces for step in telescope(piece)]
        except PoleInRange:
            raise self.lasting_pole() from None

    @cached_property
    def telescoped(self) -> Relation:
        """The relation that telescoping gives, from the least index at which it holds."""
        first, *others = (step.relation for step in self.steps)
        return self.settled(sum(others, start=first))

    @cached_property
    def relation(self) -> Relation:
        """The shortest relation that is known."""
        return self._shortest(self.telescoped)

    @cached_property
    def homogeneous_relation(self) -> Relation:
        return self._shortest(self.settled(self.relation.homogeneous())) if self.relation.rhs else self.relation

    def _shortest(self, relation: Relation) -> Relation:
        shorter = shortened(relation, lambda lift: self.initial_values(relation, lift), self.is_zero.point())
        return relation if shorter is None else self.settled(shorter)

    def initial_values(self, relation: Relation, lift: Lift) -> list[Any]:
        indices = range(relation.start, relation.determined_after())
        if lift is self.is_zero.point():
            return [self.is_zero.image(self.terms(n)) for n in indices]
        return [lift(self.value(n)) for n in indices]

    def values(self, relation: Relation, lift: Lift, first: int) -> Iterator[Any]:
        """Yield the lifted values of the sum from the index ``first`` on, by one of its relations."""
        yield from (lift(self.value(n)) for n in range(first, relation.start))
        values = relation.values(self.initial_values(relation, lift), lift)
        yield from itertools.islice(values, max(0, first - relation.start), None)

    def _defect(self, relation: Relation, n: int) -> Pairs | None:
        """Return the left-hand side less the right-hand side at ``n``, or ``None`` if either is undefined."""
        try:
            pairs = [(f, -c) for f, c in relation.rhs.terms_at(n)]
        except ZeroDivisionError:
            return None
        for i, coefficient in enumerate(relation.operator):
            if (terms := self.defined_terms(n + i)) is None:
                return None
            c = self.space.at(coefficient, n)
            pairs += [(f, c) for f, _ in terms]
        return pairs

    def settled(self, relation: Relation) -> Relation:
        """Compare a proved relation with direct summation, and extend it to the smaller `n` at which it holds."""
        start = self.least_index(relation.start, lambda n: self._defect(relation, n))
        return Relation(relation.operator, replace(relation.rhs, start=start), start)

    def guard(self, n: int, difference: Callable[[int], Pairs | None]) -> None:
        """Check that a ``difference`` vanishes at an index at which it is proved to."""
        if (pairs := difference(n)) is None or self.is_zero.image(pairs) != 0:
            raise InternalError(f"a result for the sum of {self.statement.term} fails at {self.n} = {n}")

    def least_index(self, proved: int, difference: Callable[[int], Pairs | None]) -> int:
        """Return the least index from which a ``difference`` vanishes that is proved to vanish from ``proved`` on."""
        for n in range(proved, proved + _GUARD_POINTS):
            self.guard(n, difference)
        while proved > 0 and (pairs := difference(proved - 1)) is not None and self.is_zero(pairs):
            proved -= 1
        return proved

    def expression_terms(self, node: Node, n: int) -> Pairs | None:
        """Return the value of an expression at ``n``, or ``None`` if it is undefined."""
        summands = parts(self.reader, decided(node, self.n, n), self.reader.frame.base is not None)
        values = [self.space.values.exact(part.node.substitute({self.n: n})) for part in summands]
        return None if None in values else [(f, f.unit**0) for f in values if f]

    def agreement(self, node: Node, proved: int, terms: Callable[[int], Pairs | None]) -> int:
        """Return the least index from which an expression has the values ``terms``, as it has for large `n`."""

        def difference(n: int) -> Pairs | None:
            return less(self.expression_terms(node, n), terms(n))

        return self.least_index(max(proved, self.space.read(node).start), difference)
