"""The modular route for a term without parameters. It works from the matrix of `S_n`, and shifts no vector exactly."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import closing
from fractions import Fraction
from typing import Any

import numpy as np
from flint import nmod, nmod_mat

from ..arithmetic.arrays import Dense, Sparse
from ..arithmetic.rational import RationalFunction, common_denominator
from ..difference.automorphism import Automorphism
from ..modular.batches import Batch
from ..modular.elimination import Echelon
from ..modular.lifting import Lifter
from ..modular.orbit_images import SPARE_POINTS, Iteration, image, orbit
from ..modular.points import Point
from ..modular.prime_fields import grids
from ..modular.tasks import results
from .grid_route import CONFIRMATIONS, MOST_REFUTATIONS, MOST_UNLUCKY_IMAGES
from .modules import Module
from .plan import UnluckyError
from .vectors import Coordinates

_FIRST_POINTS = 32


class ShiftMatrix:
    """The matrix of `S_n` on the span of the shifts of a nonzero term, and the vector of the term."""

    def __init__(self, sigma: Automorphism, module: Module, vector: Coordinates) -> None:
        self.ring, self.index = module.ring, sigma.index
        basis, zero = module.closure(vector), RationalFunction.zero(self.ring)
        self.dimension = len(basis)
        self._matrix = _tables([module.image(column).get(row, zero) for row in basis for column in basis])
        self._vector = _tables([vector.get(row, zero) for row in basis])
        b, a = (c.rational() or Fraction(0) for c in sigma.image().coefficients(self.index))
        self._step = a, b

    def _shifts(self, count: int) -> tuple[Point, Iterator[list[int]]]:
        """Return a fresh random point, and the values there of the first ``count`` shifts of the term."""
        point, size = Point(self.ring), self.dimension
        try:
            points = orbit(self._step, point.values[self.index], count, point.prime)
            matrices = [nmod_mat(size, size, x, point.prime) / d for *x, d in self._values(self._matrix, points, point)]
            vectors = [nmod_mat(size, 1, x, point.prime) / d for *x, d in self._values(self._vector, points, point)]
        except ZeroDivisionError:
            return self._shifts(count)

        def shifts(vectors: list[Any]) -> Iterator[list[int]]:
            while vectors:
                yield list(map(int, vectors[0].entries()))
                vectors = [matrix * vector for matrix, vector in zip(matrices, vectors[1:], strict=False)]

        return point, shifts(vectors)

    def _values(self, tables: Sequence[Sparse], points: Sequence[int], point: Point) -> list[list[Any]]:
        """Return the values of polynomials, point by point."""
        p, exponents = point.prime, [table.exponents[self.index] for table in tables]
        coefficients = np.zeros((max(e.max(initial=0) for e in exponents) + 1, len(tables)), object)
        for j, table in enumerate(tables):
            coefficients[exponents[j], j] = [c % p for c in table.coefficients]
        powers = [[nmod(x, p) ** e for e in range(len(coefficients))] for x in points]
        return (nmod_mat(powers, p) * nmod_mat(coefficients.tolist(), p)).tolist()

    def iteration(self) -> Iteration:
        """Find the order at a random point, where a rank can only drop, and return the data of the images."""
        point, shifts = self._shifts(self.dimension)
        echelon = Echelon(point.prime)
        for vector in shifts:
            if not echelon.extend(dict(enumerate(vector))):
                break
        batches = Batch.of(self._matrix, [self.index]), Batch.of(self._vector, [self.index])
        return Iteration(*batches, self._step, tuple(echelon.pivots))

    def holds(self, coefficients: Sequence[Dense]) -> bool:
        """Tell whether an operator annihilates the term at a fresh random point."""
        point, shifts = self._shifts(len(coefficients))
        weights = np.array([c.value(point.evaluation) for c in coefficients], object)
        return not (weights.dot(np.array(list(shifts), object)) % point.prime).any()


def _tables(functions: Sequence[RationalFunction]) -> list[Sparse]:
    numerators, denominator = common_denominator(functions)
    return [Sparse.of(p) for p in (*numerators, denominator)]


def orbit_relation(matrix: ShiftMatrix, executor: Executor | None) -> list[Dense]:
    """
    Return the primitive coefficients of the relation, confirmed at fresh points, or raise ``UnluckyError``.

    Modulo an unlucky prime the degrees drop, so only the images of the greatest degrees are kept.
    """
    iteration, lifter, unlucky, refuted = matrix.iteration(), Lifter(), 0, 0
    degrees, count = (0, 0), _FIRST_POINTS
    if not iteration.rows:
        raise UnluckyError
    tasks = ((iteration, prime, count) for prime, _ in grids([1]))
    with closing(results(image, tasks, executor)) as images:
        for prime, found, _ in images:
            unlucky = unlucky + 1 if found is None else 0
            if unlucky > MOST_UNLUCKY_IMAGES or refuted > MOST_REFUTATIONS:
                break
            if found is None:
                continue
            lengths = tuple(
                len(np.trim_zeros(np.count_nonzero(part, axis=0), "b")) for part in (found[-1:], found[:-1])
            )
            if lengths > degrees:
                degrees, count, lifter = (lengths[0], lengths[1]), sum(lengths) + SPARE_POINTS, Lifter()
            if lengths == degrees:
                lifter.add(prime, found.ravel())
                if (candidate := lifter.candidate()) is not None:
                    coefficients = [Dense((matrix.index,), (0,), row) for row in candidate.reshape(found.shape)]
                    if all(matrix.holds(coefficients) for _ in range(CONFIRMATIONS)):
                        return coefficients
                    refuted += 1
    raise UnluckyError
