"""A sequence that is known by a recurrence and a source of values. Solving, shortening and proving take one."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeAlias

from ..arithmetic.rational import RationalFunction
from ..arithmetic.scaled import expanded_sum
from ..errors import InternalError
from .closed import Lift, SequenceSpace
from .relations import Relation
from .shortening import shortened
from .vanishing import Pairs

Source: TypeAlias = Callable[[int], Pairs | None]
"""Gives the value at an index as a sum of products, or ``None`` where there is no value."""

_GUARD_POINTS = 2
"""A proved result is compared with so many values, as a guard against faults of the code."""


class RecurrentSequence:
    """
    The sequence whose values ``source`` gives, and of which ``derive`` proves a relation for large `n`.

    The relation is derived on first use, since a few values often settle a question. Every result is derived for
    large `n`, compared with the source there, and then extended downwards. The ``name`` serves in messages.
    """

    def __init__(self, space: SequenceSpace, derive: Callable[[], Relation], source: Source, name: object) -> None:
        self.space, self.name, self._derive, self._source = space, name, derive, source
        self._terms: dict[int, Pairs | None] = {}
        self._values: dict[int, RationalFunction] = {}

    def terms(self, n: int) -> Pairs | None:
        """Return the value at ``n`` as a sum of products, or ``None`` if there is none."""
        if n not in self._terms:
            self._terms[n] = self._source(n)
        return self._terms[n]

    def value(self, n: int) -> RationalFunction:
        """Return the value at an index that has one."""
        if n not in self._values:
            self._values[n] = expanded_sum(self.space.ring, self._defined_terms(n))
        return self._values[n]

    def _defined_terms(self, n: int) -> Pairs:
        if (terms := self.terms(n)) is None:
            raise InternalError(f"{self.name} has no value at {self.space.variable} = {n}, where its recurrence holds")
        return terms

    @cached_property
    def derived(self) -> Relation:
        """The relation that was derived, from the least index at which it holds."""
        return self.settled(self._derive())

    @cached_property
    def relation(self) -> Relation:
        """The shortest relation that is known."""
        return self._shortest(self.derived)

    @cached_property
    def homogeneous_relation(self) -> Relation:
        """The shortest relation that is known among those with the right-hand side 0."""
        return self._shortest(self.settled(self.relation.homogeneous())) if self.relation.rhs else self.relation

    def _shortest(self, relation: Relation) -> Relation:
        shorter = shortened(relation, lambda lift: self.initial_values(relation, lift))
        return relation if shorter is None else self.settled(shorter)

    def initial_values(self, relation: Relation, lift: Lift) -> list[Any]:
        """Return the lifted values that determine the sequence among the solutions of one of its relations."""
        indices, is_zero = range(relation.start, relation.determined_after()), self.space.is_zero
        if lift is is_zero.point():  # modulo its prime, the terms need not be added up exactly first
            return [is_zero.image(self._defined_terms(n)) for n in indices]
        return [lift(self.value(n)) for n in indices]

    def values(self, relation: Relation, lift: Lift, first: int) -> Iterator[Any]:
        """Yield the lifted values from the index ``first`` on, by one of the relations."""
        yield from (lift(self.value(n)) for n in range(first, relation.start))
        values = relation.values(self.initial_values(relation, lift), lift)
        yield from itertools.islice(values, max(0, first - relation.start), None)

    def _defect(self, relation: Relation, n: int) -> Pairs | None:
        """Return the left-hand side less the right-hand side at ``n``, or ``None`` if either is undefined."""
        if (rhs := relation.rhs.defined_terms(n)) is None:
            return None
        pairs = [(f, -c) for f, c in rhs]
        for i, coefficient in enumerate(relation.operator):
            if (terms := self.terms(n + i)) is None:
                return None
            scale = self.space.at(coefficient, n)
            pairs += [(f, scale * c) for f, c in terms]
        return pairs

    def settled(self, relation: Relation) -> Relation:
        """Compare a proved relation with the values, and extend it to the smaller `n` at which it holds."""
        start = self.least_index(relation.start, lambda n: self._defect(relation, n))
        return replace(relation, rhs=replace(relation.rhs, start=start), start=start)

    def guard(self, n: int, difference: Source) -> None:
        """Check that a ``difference`` vanishes at an index at which it is proved to."""
        if (pairs := difference(n)) is None or self.space.is_zero.image(pairs) != 0:
            raise InternalError(f"a result for {self.name} fails at {self.space.variable} = {n}")

    def least_index(self, proved: int, difference: Source) -> int:
        """Return the least index from which a ``difference`` vanishes that is proved to vanish from ``proved`` on."""
        for n in range(proved, proved + _GUARD_POINTS):
            self.guard(n, difference)
        # Below the proved range only values can tell: walk down until one fails.
        while proved > 0 and (pairs := difference(proved - 1)) is not None and self.space.is_zero(pairs):
            proved -= 1
        return proved
