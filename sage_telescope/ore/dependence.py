"""The linear system behind a relation: columns of polynomials, of which just the last depends on the others."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence

from ..arithmetic.arrays import Evaluation, Sparse
from ..arithmetic.factored import Factored
from ..arithmetic.protocols import as_flint
from ..arithmetic.rings import Irreducible, Polynomial
from ..arithmetic.scaled import ScaledVector
from ..modular.points import random_prime
from ..modular.randomness import choices
from .vectors import Label


class Dependence:
    """
    The `r + 1` ``columns`` that take part in a relation, and `r` ``rows`` on which no leading minor vanishes.

    Column `i` is shift number ``powers[i]``. What is asked for is an operator with ``length`` coefficients: the
    relation itself, or if there are ``operators``, one for each column, their combination by the relation.
    On request, ``hints`` lists factors that the minors may share, beside the ``suspects`` and those of the scales.
    """

    def __init__(
        self,
        shifts: Sequence[ScaledVector],
        pivots: Sequence[Label],
        table: Callable[[int, Label], Sparse],
        hints: Callable[[], Iterable[Irreducible]],
    ) -> None:
        self.ring, self.length, self.hints, self._table = shifts[0].scale.ring, len(shifts), hints, table
        self.powers = _linked_to_last(shifts)
        self.columns, self.rows = [shifts[j] for j in self.powers], [pivots[j] for j in self.powers[:-1]]
        self.operators: list[ScaledVector] = []
        self.suspects: set[Irreducible] = set()

    def entry(self, i: int, row: Label) -> Polynomial:
        return self.columns[i].entries.get(row, self.ring.zero)

    def table(self, i: int, row: Label) -> Sparse:
        return self._table(self.powers[i], row)

    def other_rows(self) -> list[Label]:
        return list({row: None for column in self.columns for row in column.entries if row not in self.rows})

    def variables(self) -> tuple[int, ...]:
        """Return the indices of the variables that the operator can involve."""
        found: set[int] = set()
        for column in (*self.columns, *self.operators):
            found |= column.scale.variables()
            found |= {i for p in column.entries.values() for i, d in enumerate(p.degrees()) if d > 0}
        return tuple(sorted(found))

    def sizes(self) -> list[int]:
        """Count the terms of each column in the independent rows."""
        return [sum(len(self.entry(i, row)) for row in self.rows) for i in range(len(self.columns))]

    def degree_bound(self, variable: int) -> int:
        """Bound the degree of the maximal minors."""
        columns = range(len(self.columns))
        degrees = [max(0, *(self.ring.degree(self.entry(i, row), variable) for row in self.rows)) for i in columns]
        # A minor takes one entry from each column but one.
        return sum(degrees) - min(degrees)

    def spread(self, coefficients: Sequence[Polynomial | Sparse]) -> list[Polynomial | Sparse]:
        """Return the coefficients of the operator, with a zero for each shift that takes no part."""
        if len(coefficients) == self.length:
            return list(coefficients)
        present = dict(zip(self.powers, coefficients, strict=True))
        return [present.get(j, self.ring.zero) for j in range(self.length)]

    def holds(self, coefficients: Sequence[Sparse], primes: int) -> bool:
        """Tell whether a solution is right in every row, at fresh random points modulo fresh primes."""
        # By the Chinese remainder theorem, one point modulo the product is an independent point for each prime.
        modulus = math.prod(random_prime() for _ in range(primes))
        at = Evaluation([choices().randrange(modulus) for _ in self.ring.gens], modulus)
        values = [c.value(at) for c in coefficients]
        try:
            scales = [_scale_value(column.scale, at) for column in self.columns]
            relation = self._in_operators(values, at) if self.operators else values
        except ValueError:  # a denominator is no unit
            return self.holds(coefficients, primes)
        if relation is None:
            return False
        weights = [c * scale for c, scale in zip(relation, scales, strict=True)]
        rows = self.rows + self.other_rows()
        return not any(sum(w * self.table(i, row).value(at) for i, w in enumerate(weights)) % modulus for row in rows)

    def _in_operators(self, values: list[int], at: Evaluation) -> list[int] | None:
        """Write the value of an operator as a combination of the ``operators``, whose orders rise, if it is one."""
        relation = []
        for operator in reversed(self.operators):
            entries = {j: Sparse.of(p).value(at) for j, p in operator.entries.items()}
            quotient = values[max(entries)] * pow(entries[max(entries)], -1, at.modulus)
            values = [(x - quotient * entries.get(j, 0)) % at.modulus for j, x in enumerate(values)]
            relation.append(quotient * pow(_scale_value(operator.scale, at), -1, at.modulus))
        return None if any(values) else relation[::-1]


def _linked_to_last(columns: Sequence[ScaledVector]) -> list[int]:
    """
    Return the columns that a chain of shared rows links to the last one.

    The others are independent, on rows of their own, so their coefficients are 0. Left in, they would multiply all
    minors by their determinant. That is the rule where a pole returns to its orbit only after several shifts.
    """
    linked, rows = {len(columns) - 1}, set(columns[-1].entries)
    while found := [j for j, column in enumerate(columns) if j not in linked and not rows.isdisjoint(column.entries)]:
        linked.update(found)
        rows.update(*(columns[j].entries for j in found))
    return sorted(linked)


def _scale_value(scale: Factored, at: Evaluation) -> int:
    powers = [(scale.unit.num, 1), (scale.unit.den, -1), *((p.polynomial, e) for p, e in scale.factors.items())]
    return math.prod(pow(int(as_flint(p)(*at.values)), e, at.modulus) for p, e in powers)
