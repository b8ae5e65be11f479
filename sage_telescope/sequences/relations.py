"""Linear recurrences whose right-hand sides are sequences in closed form, and their closure under addition."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ..arithmetic.rational import RationalFunction, primitive_part
from ..ore.operator import Operator
from ..recurrences.unrolling import unroll
from .annihilation import sequence_annihilator
from .closed import ClosedSequence, Lift, SequenceSpace


@dataclass(frozen=True, eq=False)
class Relation:
    """Says of some sequence `S` that ``operator(S) = rhs`` at every `n >= start`. The coefficients are polynomials."""

    operator: Operator
    rhs: ClosedSequence
    start: int

    @staticmethod
    def of(operator: Operator, rhs: ClosedSequence, start: int = 0) -> Relation:
        """Return the relation with its operator made primitive."""
        polynomials, scale = primitive_part(operator)
        primitive = Operator(operator.action, (RationalFunction(scale.ring, c) for c in polynomials))
        rhs = rhs if scale == 1 else rhs.scaled(~scale)
        return Relation(primitive, rhs, max(start, rhs.start))

    @staticmethod
    def closed(sequence: ClosedSequence) -> Relation:
        """Return the relation of order 0 that says that `S` is this sequence."""
        return Relation(Operator.one(sequence.space.sigma), sequence, sequence.start)

    @property
    def space(self) -> SequenceSpace:
        return self.rhs.space

    @property
    def order(self) -> int:
        return self.operator.order

    @cached_property
    def regular_from(self) -> int:
        """The index from which the leading coefficient does not vanish."""
        return self.space.past_roots(self.operator.leading)

    def solved(self) -> ClosedSequence:
        """Return the sequence itself, from a relation of order 0."""
        (coefficient,) = self.operator
        return replace(self.rhs, start=self.start).scaled(~coefficient)

    def determined_after(self, first: int = 0) -> int:
        """Return the index from which each value follows from earlier ones, none of them before ``first``."""
        return max(first, self.start, self.regular_from) + self.order

    def __neg__(self) -> Relation:
        return Relation(self.operator, -self.rhs, self.start)

    def __add__(self, other: Relation) -> Relation:
        """Return a relation for the sum of two sequences."""
        operator = self.operator.lclm(other.operator)
        # The cofactors are rational. Applying them moves the start past their poles, even to the sequence 0.
        rhs = self.space.total(x.rhs.applied(operator.cofactor(x.operator)) for x in (self, other))
        return Relation(operator, rhs, max(self.start, other.start, rhs.start))

    def homogeneous(self) -> Relation:
        """Return a relation with the right-hand side 0."""
        if not self.rhs:
            return self
        space = self.space
        operator = sequence_annihilator(self.rhs) * self.operator
        return Relation.of(operator, space.zero, max(self.start, self.rhs.start))

    def values(self, initial: list[Any], lift: Lift) -> Iterator[Any]:
        """Yield the sequence from ``start`` on, given its lifted values up to :meth:`determined_after`."""
        coefficients = [self.space.function(c, lift) for c in self.operator]
        return unroll(coefficients, self.rhs.values(self.start, lift), initial, self.start)
