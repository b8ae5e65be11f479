"""A definite sum as a sequence, with the recurrence that telescoping proves for it."""

from __future__ import annotations

from functools import cached_property

from ..sequences.recurrent import RecurrentSequence
from ..sequences.relations import Relation
from .boundary import PoleInRange
from .direct import DirectSum
from .steps import Step, reshaped_step, telescope


class TelescopedSum(DirectSum):
    """A sum whose summand is (`q`-)hypergeometric, part by part."""

    @property
    def pieces(self) -> list[DirectSum]:
        """Sums of (`q`-)hypergeometric terms that add up to this one."""
        return [self]

    @property
    def telescoped(self) -> list[DirectSum]:
        """The sums that are telescoped. For large `n` they add up to this one."""
        return self.pieces

    @cached_property
    def steps(self) -> list[Step]:
        """The telescoping of each group of similar parts."""
        try:
            if self.pieces == [self] and (step := reshaped_step(self)) is not None:
                return [step]
            return [step for piece in self.telescoped for step in telescope(piece)]
        except PoleInRange:
            raise self.lasting_pole() from None

    @cached_property
    def sequence(self) -> RecurrentSequence:
        return RecurrentSequence(self.space, self._derive, self.defined_terms, f"the sum of {self.statement.term}")

    def _derive(self) -> Relation:
        # The short ones come first, so that a long operator is applied to their total only once.
        first, *others = sorted((step.relation for step in self.steps), key=lambda relation: relation.order)
        return sum(others, start=first)
