"""
Prove that a vector vanishes on a cell, from its system and finitely many values.

Let the shifts of the row `e` span a space of dimension `d` over the rational functions. Along a path of unit steps from
a point `x0`, the value of `e` is a row, regular at `x0`, times the atoms at `x0`. If the rows of `d` points are
independent at `x0`, then by Cramer's rule every other one is a combination of them with regular coefficients. So if the
value is 0 at these `d` points, it is 0 wherever a path leads. No zero of a leading coefficient has to be located.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

from flint import nmod_mat

from ..errors import UndecidedError
from ..modular.elimination import Echelon
from ..modular.points import Point
from .affine import Affine, Slopes
from .atoms import Algebra, Atom, Vector
from .polyhedra import Polyhedron
from .spans import span_dimension

_NEAR_STARTS = 12
_FARTHEST_START = 1024
_SPARE_POINTS = 30


def reachable(needs: Sequence[Affine], active: Sequence[int]) -> list[Affine]:
    """
    Return inequalities for points `x >= x0` between which a path of unit steps keeps to ``needs``.

    The path rounds the segment up, so a form loses at most the sum of its negative slopes. It loses all of that only
    where these variables step at once, and before any that has a positive slope. If one of them is the form's last to
    step, then no other moves at all, and the form falls straight to its value at the end. So the best order is taken.
    """

    def margin(form: Affine, order: Sequence[int]) -> int:
        signs = [form.slopes[i] for i in order if form.slopes[i]]
        return -sum(slope for slope in signs if slope < 0) - (bool(signs) and signs[-1] < 0)

    order = min(itertools.permutations(active), key=lambda order: sum(margin(form, order) for form in needs))
    return [form - margin(form, order) for form in needs]


class Determination:
    """Finds points whose values determine ``vector``. The ``shifts`` in the ``active`` variables hold on ``needs``."""

    def __init__(
        self,
        algebra: Algebra,
        vector: Vector,
        shifts: dict[Atom, list[Vector]],
        active: Sequence[int],
        needs: Sequence[Affine],
    ) -> None:
        self.algebra, self.vector, self.shifts, self.active, self.needs = algebra, vector, shifts, active, needs
        self._columns = {atom: j for j, atom in enumerate(shifts)}
        self._point = Point(algebra.scalars.ring)
        matrices = [{atom: images[direction] for atom, images in shifts.items()} for direction in range(len(active))]
        self.dimension = span_dimension([algebra.scalars.sigmas[i] for i in active], matrices, vector)

    def points(self, cell: Polyhedron, domain: Polyhedron) -> tuple[Slopes, list[Slopes]]:
        """Return a start in ``cell``, and points of ``domain`` whose values determine all that a path reaches."""
        # The rank drops where a path meets a zero of a coefficient, so later starts lie ever farther in.
        candidates = enumerate(itertools.islice(cell.points(), _FARTHEST_START + 1))
        for start in (x for i, x in candidates if i < _NEAR_STARTS * len(self.active) or i.bit_count() == 1):
            # A rank can only drop modulo a prime, so rows that are independent there are so at the start.
            echelon, found = Echelon(self._point.prime), []
            budget = (self.dimension + _SPARE_POINTS) * len(self.active)
            for point, row in itertools.islice(self._rows(start), budget):
                if point in domain and echelon.extend(row):
                    found.append(point)
                    if len(found) == self.dimension:
                        return start, found
        raise UndecidedError("no point was found at which the system of the claim is regular")

    def _rows(self, start: Slopes) -> Iterator[tuple[Slopes, dict[int, int]]]:
        """Yield the points that paths reach, the nearest first, each with its row on the atoms at the start."""
        size, prime = len(self._columns), self._point.prime
        unit = nmod_mat(size, size, [int(i == j) for i in range(size) for j in range(size)], prime)
        pending, seen = [(start, unit)], {start}
        for here, transfer in pending:
            at = self._at(here)
            yield here, dict(enumerate(map(int, (self._matrix([self.vector], at) * transfer).entries())))
            for direction, variable in enumerate(self.active):
                there = (*here[:variable], here[variable] + 1, *here[variable + 1 :])
                if there not in seen and all(form.at(there) >= 0 for form in self.needs):
                    seen.add(there)
                    step = self._matrix([images[direction] for images in self.shifts.values()], at)
                    pending.append((there, step * transfer))

    def _at(self, point: Slopes) -> Point:
        scalars = self.algebra.scalars
        return self._point.with_values(
            {scalars.indices[i]: self._point(scalars.sigmas[i].at(point[i])) for i in self.active}
        )

    def _matrix(self, rows: Sequence[Vector], at: Point) -> nmod_mat:
        matrix = nmod_mat(len(rows), len(self._columns), at.prime)
        for i, row in enumerate(rows):
            for atom, c in row.items():
                matrix[i, self._columns[atom]] = at(c)
        return matrix
