"""Decide whether two sequences are equal."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import dataclass, field

from ..errors import InternalError, TelescopeError
from .closed import LastingPoleError
from .recurrent import RecurrentSequence
from .relations import Relation
from .vanishing import Pairs, less

_LOOK_FIRST = 5
"""So many values are compared modulo a prime before any recurrence is computed."""

_LATE = 16
"""From this index on values are dear, so a claim is first tried from an earlier one."""


@dataclass(frozen=True)
class Verdict:
    """
    The outcome of comparing two sides from some index on.

    If there is no ``counterexample``, their difference satisfies the homogeneous ``relation`` and vanishes at the
    indices ``checked``, which determine it. A finite range has no relation, and is checked in full. At the indices
    ``skipped`` nothing is claimed.
    """

    counterexample: int | None
    relation: Relation | None
    checked: list[int]
    skipped: list[int]


@dataclass
class Comparison:
    """
    The claim that two sequences agree.

    - ``is_excused`` tells at which indices nothing is claimed. At any other, a side without a value refutes the claim
    - ``confirm`` is given each difference that is nonzero in the ring, and raises if it might be 0 all the same
    """

    left: RecurrentSequence
    right: RecurrentSequence
    is_excused: Callable[[int], bool]
    confirm: Callable[[Pairs], None]
    _checked: list[int] = field(default_factory=list)
    _skipped: list[int] = field(default_factory=list)

    def on(self, indices: range) -> Verdict:
        """Compare the values at finitely many indices."""
        return self._verdict(next(filter(self._fails, indices), None))

    def since(self, start: int) -> Verdict:
        """Prove that the sides agree for all `n >= start`, or find the least `n` at which they do not."""
        if start >= _LATE and (verdict := self._from_earlier(start)) is not None:
            return verdict
        is_zero, early = self.left.space.is_zero, range(start, start + _LOOK_FIRST)
        # Most false claims fail at once, and then no telescoper is needed.
        looks_false = any(is_zero.image(self._difference(n) or ()) != 0 for n in early)
        if looks_false and (verdict := self.on(early)).counterexample is not None:
            return verdict
        if (relation := self._relation()) is None:
            # One side has a value where the other has none, so this search ends.
            return self._verdict(next(filter(self._fails, itertools.count(start))))
        # From `end` on, each value of the difference follows from those before it.
        end = relation.determined_after(start)
        if (verdict := self.on(range(start, end))).counterexample is not None:
            return verdict
        if not relation.rhs:
            return self._verdict(None, relation)
        # From here on the difference stays 0 for just as long as the right-hand side of its recurrence does.
        failure = next(n for n in itertools.count(end) if self._is_nonzero(relation.rhs.terms_at(n - relation.order)))
        if not self._fails(failure):
            raise InternalError(f"the claim should fail at the index {failure}, but the values confirm it")
        return self._verdict(failure)

    def _from_earlier(self, start: int) -> Verdict | None:
        """Prove the claim by the first values that the relation allows, if these come before ``start`` and agree."""
        try:
            relation = self._relation()
        except TelescopeError:  # values may still refute the claim
            return None
        if relation is None or relation.rhs or relation.determined_after() > start:
            return None
        indices = range(relation.determined_after() - relation.order, relation.determined_after() + 1)
        if all((x := self._difference(n)) is not None and self.left.space.is_zero(x) for n in indices):
            return Verdict(None, relation, list(indices), [])
        return None

    def _relation(self) -> Relation | None:
        """Return a relation for the difference, or ``None`` if just one side is undefined again and again."""
        relations, poles = [], []
        for side in self.left, self.right:
            try:
                relations.append(side.derived)
            except LastingPoleError as pole:
                poles.append(pole)
        if len(poles) == 2:
            raise poles[0]
        return None if poles else relations[0] + -relations[1]

    def _verdict(self, counterexample: int | None, relation: Relation | None = None) -> Verdict:
        return Verdict(counterexample, relation, sorted(set(self._checked)), sorted(set(self._skipped)))

    def _difference(self, n: int) -> Pairs | None:
        return less(self.left.terms(n), self.right.terms(n))

    def _fails(self, n: int) -> bool:
        if self.is_excused(n):
            self._skipped.append(n)
            return False
        self._checked.append(n)
        return (difference := self._difference(n)) is None or self._is_nonzero(difference)

    def _is_nonzero(self, difference: Pairs) -> bool:
        if self.left.space.is_zero(difference):
            return False
        self.confirm(difference)
        return True
