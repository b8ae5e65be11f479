"""The shifts of a vector, up to the first that depends on those before it."""

from __future__ import annotations

import itertools
import math
from functools import cache, cached_property

from ..arithmetic.arrays import Sparse
from ..arithmetic.rational import RationalFunction
from ..arithmetic.scaled import ScaledVector
from ..modular.elimination import Echelon
from ..modular.points import Point
from ..progress import report
from .dependence import Dependence
from .modules import Module
from .sizes import check_shifts
from .vectors import Coordinates, Label

_DEAR_TO_EVALUATE = 500_000


class SwellError(Exception):
    """The shifts have outgrown what the caller would spend on them."""


class Shifts:
    """The ``columns`` `v, S(v), S^2(v), ...`, each computed when it is first needed."""

    def __init__(self, module: Module, vector: Coordinates | ScaledVector) -> None:
        self.module, self.ring = module, module.ring
        self.columns = [vector if isinstance(vector, ScaledVector) else module.scaled(vector)]
        self._given = vector
        self._hints = cache(module.hints)
        self._tables: dict[tuple[int, Label], Sparse] = {}

    @cached_property
    def vector(self) -> Coordinates:
        if not isinstance(self._given, ScaledVector):
            return self._given
        scale = self._given.scale.expand()
        return {label: RationalFunction(self.ring, p) * scale for label, p in self._given.entries.items()}

    def column(self, j: int) -> ScaledVector:
        while len(self.columns) <= j:
            self.columns.append(self.module.scaled_shift(self.columns[-1]))
        return self.columns[j]

    def table(self, j: int, row: Label) -> Sparse:
        if (j, row) not in self._tables:
            self._tables[j, row] = Sparse.of(self.columns[j].entries.get(row, self.ring.zero))
        return self._tables[j, row]

    def dependence(self, small: bool, most_terms: float = math.inf) -> Dependence:
        """
        Shift until the columns are dependent at a fresh point modulo a prime, which may be ``small``.

        A rank can only drop there, so no relation has a lower order. If the work would go on past a column with
        more than ``most_terms``, this raises ``SwellError``.
        """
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
            if self.columns[j].size() > most_terms:
                raise SwellError
            check_shifts(self.module, self.columns[: j + 1])
        pivots = list(echelon.pivots)
        return Dependence(self.columns[: len(pivots) + 1], pivots, self.table, self._hints)

    def _value(self, j: int, row: Label, point: Point) -> int:
        p = self.columns[j].entries[row]
        if self.ring.is_rational and len(p) * p.total_degree() > _DEAR_TO_EVALUATE:
            return self.table(j, row).value(point.evaluation)
        return int(point.polynomial(p))
