"""The solution of a recurrence that has some given values."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TypeAlias

from ..arithmetic.rational import RationalFunction, total
from ..errors import TelescopeError
from ..ore.operator import Operator
from ..size_limits import limits
from .closed import ClosedSequence
from .recurrent import RecurrentSequence
from .relations import Relation

Affine: TypeAlias = dict[int | None, RationalFunction]
"""A combination of the values at some indices that are still open, and under ``None`` a constant."""


def sequence_with_values(
    operator: Operator,
    rhs: ClosedSequence,
    rhs_at: Callable[[int], RationalFunction | None],
    first: int,
    start: int,
    given: Mapping[int, RationalFunction],
    name: str,
) -> RecurrentSequence:
    """
    Return the sequence from the index ``first`` on that has ``operator(S) = rhs`` from ``start`` on.

    The exact values of the right-hand side come from ``rhs_at``. Where that or a coefficient has a pole, the equation
    says nothing. Values that fit no solution, or several, are refused.
    """
    space = rhs.space
    poles = (space.past_roots(~c) for c in operator if c)
    regular = max(start, rhs.start, space.past_roots(operator.leading), *poles)
    last = max([regular + operator.order - 1, *given])
    limits._check("dispersion", last - min(first, 0), "the range of the initial values and the singular indices")
    unrolled = _Unrolled(operator, rhs, rhs_at, start, first, name)
    for index in range(first, last + 1):
        unrolled.extend()
        if index in given:
            unrolled.impose(index, given[index])
    unrolled.require_determined(len(given))
    return RecurrentSequence(
        space,
        lambda: Relation.of(operator, rhs, regular),
        lambda n: None if n < first else [(space.one, unrolled.value(n))],
        name,
    )


class _Unrolled:
    """Values from ``first`` on. One that no equation gives is an unknown, until a later condition settles it."""

    def __init__(
        self,
        operator: Operator,
        rhs: ClosedSequence,
        rhs_at: Callable[[int], RationalFunction | None],
        start: int,
        first: int,
        name: str,
    ) -> None:
        self.operator, self.space, self.rhs_at = operator, rhs.space, rhs_at
        self.start, self.first, self.name = start, first, name
        self.values: dict[int, Affine] = {}
        self.one, self.zero = RationalFunction.one(operator.ring), RationalFunction.zero(operator.ring)

    def value(self, index: int) -> RationalFunction:
        while index not in self.values:
            self.extend()
        return self.values[index].get(None, self.zero)

    def extend(self) -> None:
        index = self.first + len(self.values)
        n = index - self.operator.order
        self.values[index] = {index: self.one}
        if n < self.start or (side := self.rhs_at(n)) is None:
            return
        try:
            *lower, leading = (self.space.at(c, n) for c in self.operator)
        except ZeroDivisionError:
            return
        rest = self._combined([(-c, self.values[n + i]) for i, c in enumerate(lower)] + [(side, {None: self.one})])
        if leading:
            self.values[index] = self._combined([(~leading, rest)])
        elif not self._settle(rest):
            raise TelescopeError(
                f"the values are inconsistent: the recurrence cannot hold where its coefficient of "
                f"{self.name}({index}) vanishes"
            )

    def impose(self, index: int, value: RationalFunction) -> None:
        if not self._settle(self._combined([(self.one, self.values[index]), (-value, {None: self.one})])):
            raise TelescopeError(
                f"the values are inconsistent: the recurrence and those before it give another {self.name}({index})"
            )

    def _settle(self, zero: Affine) -> bool:
        """Eliminate the last unknown of a combination that must vanish. Tell whether it can vanish."""
        if (unknown := max((i for i in zero if i is not None), default=None)) is None:
            return not zero
        for index, value in self.values.items():
            if unknown in value:
                self.values[index] = self._combined([(self.one, value), (-value[unknown] / zero[unknown], zero)])
        return True

    def _combined(self, pairs: list[tuple[RationalFunction, Affine]]) -> Affine:
        keys = dict.fromkeys(key for _, value in pairs for key in value)
        sums = {key: total(self.operator.ring, (c * x[key] for c, x in pairs if key in x)) for key in keys}
        return {key: f for key, f in sums.items() if f}

    def require_determined(self, count: int) -> None:
        still_open = sorted({key for value in self.values.values() for key in value if key is not None})
        if not still_open:
            return
        missing = ", ".join(f"{self.name}({index})" for index in still_open[:10])
        if still_open[0] < self.start + self.operator.order:
            raise TelescopeError(f"too few values: the {count} given do not determine {missing}")
        raise TelescopeError(
            f"a singular index leaves {missing} open: the coefficient of that value vanishes, or the recurrence has a "
            "pole. Give that value too, in a dict from indices to values"
        )
