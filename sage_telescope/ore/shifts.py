"""The shifts of a vector, up to the first that depends on those before it."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from functools import cache

from ..arithmetic.arrays import Dense, Evaluation, Sparse
from ..arithmetic.factored import Factored
from ..arithmetic.protocols import as_flint
from ..arithmetic.rings import Polynomial
from ..arithmetic.scaled import ScaledVector
from ..modular.elimination import Echelon
from ..modular.points import Point, random_prime
from ..modular.randomness import choices
from ..progress import report
from .modules import Module
from .vectors import Coordinates, Label

_DEAR_TO_EVALUATE = 500_000


class Shifts:
    """
    The ``columns`` `v, S(v), ..., S^r(v)`, and `r` ``rows`` on which the first `r` of them are independent.

    The order `r` is found at a random point modulo a prime. A rank can only drop there, so `r` is a proved lower
    bound. The rows are ordered so that no leading minor vanishes. On request, ``hints`` lists factors that the
    minors may share, beside those of the scales.
    """

    def __init__(self, module: Module, vector: Coordinates) -> None:
        self.module, self.vector, self.ring = module, vector, module.ring
        self.hints = cache(module.hints)
        self.columns = [module.scaled(vector)]
        self.rows: list[Label] = []
        self._tables: dict[tuple[int, Label], Sparse] = {}

    def column(self, j: int) -> ScaledVector:
        while len(self.columns) <= j:
            self.columns.append(self.module.scaled_shift(self.columns[-1]))
        return self.columns[j]

    def find_order(self, small: bool) -> None:
        """Shift until the columns are dependent at a fresh point, which may be ``small``."""
        point = Point(self.ring, small)
        echelon, support = Echelon(point.prime), set[Label]()
        for j in itertools.count():
            report("shifts", j)
            entries = self.column(j).entries
            support |= entries.keys()
            # Short entries come first, so that they become the pivots and the minors stay small.
            rows = sorted(entries, key=lambda row: len(entries[row]))  # noqa: B023
            # More columns than rows are dependent without a test.
            if len(support) == j or not echelon.extend({row: self._value(j, row, point) for row in rows}):
                break
        self.rows = list(echelon.pivots)
        del self.columns[len(self.rows) + 1 :]

    def entry(self, j: int, row: Label) -> Polynomial:
        return self.columns[j].entries.get(row, self.ring.zero)

    def table(self, j: int, row: Label) -> Sparse:
        if (j, row) not in self._tables:
            self._tables[j, row] = Sparse.of(self.entry(j, row))
        return self._tables[j, row]

    def other_rows(self) -> list[Label]:
        return list({row: None for column in self.columns for row in column.entries if row not in self.rows})

    def variables(self) -> tuple[int, ...]:
        """Return the indices of the variables that the relation can involve."""
        found = set().union(*(column.scale.variables() for column in self.columns))
        for column in self.columns:
            found |= {i for p in column.entries.values() for i, d in enumerate(p.degrees()) if d > 0}
        return tuple(sorted(found))

    def sizes(self) -> list[int]:
        """Count the terms of each column in the independent rows."""
        return [sum(len(self.entry(j, row)) for row in self.rows) for j in range(len(self.columns))]

    def degree_bound(self, variable: int) -> int:
        """Bound the degree of the maximal minors."""
        columns = range(len(self.columns))
        degrees = [max(0, *(self.ring.degree(self.entry(j, row), variable) for row in self.rows)) for j in columns]
        # A minor takes one entry from each column but one.
        return sum(degrees) - min(degrees)

    def _value(self, j: int, row: Label, point: Point) -> int:
        p = self.entry(j, row)
        if self.ring.is_rational and len(p) * p.total_degree() > _DEAR_TO_EVALUATE:
            return self.table(j, row).value(point.evaluation)
        return int(point.polynomial(p))

    def holds(self, coefficients: Sequence[Dense], primes: int) -> bool:
        """Tell whether a relation among the columns holds in every row, at fresh random points modulo fresh primes."""
        # By the Chinese remainder theorem, one point modulo the product is an independent point for each prime.
        modulus = math.prod(random_prime() for _ in range(primes))
        at = Evaluation([choices().randrange(modulus) for _ in self.ring.gens], modulus)
        try:
            scales = [_scale_value(column.scale, at) for column in self.columns]
        except ValueError:  # a denominator is no unit
            return self.holds(coefficients, primes)
        weights = [c.value(at) * scale for c, scale in zip(coefficients, scales, strict=True)]
        rows = self.rows + self.other_rows()
        return not any(sum(w * self.table(j, row).value(at) for j, w in enumerate(weights)) % modulus for row in rows)


def _scale_value(scale: Factored, at: Evaluation) -> int:
    powers = [(scale.unit.num, 1), (scale.unit.den, -1), *((p.polynomial, e) for p, e in scale.factors.items())]
    return math.prod(pow(int(as_flint(p)(*at.values)), e, at.modulus) for p, e in powers)
