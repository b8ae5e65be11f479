"""The modular route in one variable. It works from the matrix of the shift, and shifts no vector exactly."""

from __future__ import annotations

import itertools
import operator
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from fractions import Fraction

import numpy as np
from flint import nmod, nmod_mat

from ..arithmetic.arrays import Array, Sparse
from ..arithmetic.rational import RationalFunction, common_denominator
from ..difference.automorphism import Automorphism
from ..modular.elimination import Echelon
from ..modular.lifting import Lifted
from ..modular.orbit_images import SPARE_POINTS, Iteration, image, orbit
from ..modular.points import Point
from ..modular.polynomial_tables import PolynomialTable
from ..modular.prime_fields import grids
from .confirmation import CONFIRMATIONS, UnluckyError, confirmed_relation
from .modules import Module
from .vectors import Coordinates

_FIRST_POINTS = 32


class ShiftMatrix:
    """A nonzero vector, and the matrix `A` of the shift on its closure. Their entries have no parameters."""

    def __init__(self, sigma: Automorphism, module: Module, vector: Coordinates) -> None:
        self.ring, self.index = module.ring, sigma.index
        basis, zero = module.closure(vector), RationalFunction.zero(self.ring)
        self.dimension = len(basis)
        self._matrix = _tables([module.image(column).get(row, zero) for row in basis for column in basis])
        self._vector = _tables([vector.get(row, zero) for row in basis])
        self._dense = _dense(self._matrix, self.index), _dense(self._vector, self.index)
        offset, slope = (c.rational() or Fraction(0) for c in sigma.image().coefficients(self.index))
        self._step = slope, offset

    def _shifts(self, count: int) -> tuple[Point, Iterator[list[int]]]:
        """Return a fresh random point, and the values there of the first ``count`` shifts of the vector."""
        point, size = Point(self.ring), self.dimension
        try:
            points = orbit(self._step, point.values[self.index], count, point.prime)
            matrices = [
                nmod_mat(size, size, x, point.prime) / d for *x, d in _values(self._dense[0], points, point.prime)
            ]
            vectors = [nmod_mat(size, 1, x, point.prime) / d for *x, d in _values(self._dense[1], points, point.prime)]
        except ZeroDivisionError:  # the orbit meets a pole
            return self._shifts(count)

        def shifts(vectors: list[nmod_mat]) -> Iterator[list[int]]:
            # The list holds one shift at successive points x_j. The next shift at x_j is A(x_j) times this one at
            # x_(j+1), so each round has one point fewer.
            while vectors:
                yield list(map(int, vectors[0].entries()))
                vectors = [matrix * vector for matrix, vector in zip(matrices, vectors[1:], strict=False)]

        return point, shifts(vectors)

    def iteration(self) -> Iteration:
        """Find the order at a random point, where a rank can only drop, and return the data of the images."""
        point, shifts = self._shifts(self.dimension)
        echelon = Echelon(point.prime)
        for vector in shifts:
            if not echelon.extend(dict(enumerate(vector))):
                break
        tables = PolynomialTable.of(self._matrix, [self.index]), PolynomialTable.of(self._vector, [self.index])
        return Iteration(*tables, self._step, tuple(echelon.pivots))

    def holds(self, coefficients: Sequence[Sparse]) -> bool:
        """Tell whether an operator annihilates the vector at a fresh random point."""
        point, shifts = self._shifts(len(coefficients))
        weights = np.array([c.value(point.evaluation) for c in coefficients], object)
        return not (weights.dot(np.array(list(shifts), object)) % point.prime).any()


def _tables(functions: Sequence[RationalFunction]) -> list[Sparse]:
    numerators, denominator = common_denominator(functions)
    return [Sparse.of(p) for p in (*numerators, denominator)]


def _dense(tables: Sequence[Sparse], variable: int) -> Array:
    """Return the coefficients of polynomials in one variable, by degree and polynomial."""
    exponents = np.concatenate([table.exponents[variable] for table in tables])
    owners = np.repeat(np.arange(len(tables)), [len(table.coefficients) for table in tables])
    coefficients = np.zeros((exponents.max() + 1, len(tables)), object)
    coefficients[exponents, owners] = [c for table in tables for c in table.coefficients]
    return coefficients


def _values(coefficients: Array, points: Sequence[int], p: int) -> list[list[nmod]]:
    """Return the values of polynomials, point by point. They are one product with a Vandermonde matrix."""
    top, one = len(coefficients) - 1, nmod(1, p)
    powers = [list(itertools.accumulate([nmod(x, p)] * top, operator.mul, initial=one)) for x in points]
    return (nmod_mat(powers, p) * nmod_mat((coefficients % p).tolist(), p)).tolist()


def _length(polynomials: Array) -> int:
    """Return one more than the greatest degree of some rows of coefficients, and 0 if all vanish."""
    return int(np.flatnonzero(polynomials.any(axis=0)).max(initial=-1)) + 1


def orbit_relation(matrix: ShiftMatrix, executor: Executor | None) -> list[Sparse]:
    """Return the primitive coefficients of the relation, confirmed at fresh points, or raise ``UnluckyError``."""
    return confirmed_relation(image, _OrbitImages(matrix), executor)


class _OrbitImages:
    def __init__(self, matrix: ShiftMatrix) -> None:
        self.matrix, self.iteration = matrix, matrix.iteration()
        self._lengths: tuple[int, ...] = ()
        if not self.iteration.rows:  # the vector vanished at the point
            raise UnluckyError

    def tasks(self) -> Iterator[tuple[Iteration, int, int]]:
        for prime, _ in grids([1]):
            # A fraction is fixed by as many values as it has coefficients. The first image has to search for that.
            count = sum(self._lengths) + SPARE_POINTS if self._lengths else _FIRST_POINTS
            yield self.iteration, prime, count

    def learn(self, image: Array) -> tuple[int, ...]:
        # An image is found as fractions, whose common denominator is the leading coefficient.
        denominator, numerators = image[-1:], image[:-1]
        lengths = _length(denominator), _length(numerators)
        self._lengths = max(self._lengths, lengths)
        return lengths

    def confirmed(self, lifted: Sequence[Lifted]) -> list[Sparse] | None:
        axis = np.identity(len(self.matrix.ring.gens), np.int32)[self.matrix.index]
        tables = [Sparse(np.outer(axis, row.places), list(row.values)) for row in lifted]
        return tables if all(self.matrix.holds(tables) for _ in range(CONFIRMATIONS)) else None
