"""Integer polynomials as NumPy arrays: plain data that is quick to evaluate, to send away and to hand to Sage."""

from __future__ import annotations

import itertools
import math
import operator
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from flint import fmpz_mpoly
from numpy.typing import NDArray

from .mixed_radix import MixedRadix
from .protocols import Coefficient, as_flint
from .rings import Polynomial, Ring

Array: TypeAlias = NDArray[Any]
"""An array of machine integers, of Python integers, or of floating-point numbers that stand for residues."""

_LEAST_FOR_DERIVATIVES = 100
_SHORT_RUN = 50


class Evaluation:
    """The ``values`` of all variables modulo any ``modulus``, with their powers."""

    def __init__(self, values: Sequence[int], modulus: int) -> None:
        self.values, self.modulus = values, modulus
        self._powers = [np.ones(1, object) for _ in values]

    def powers(self, variable: int, count: int) -> Array:
        while len(known := self._powers[variable]) < count:
            step = pow(self.values[variable], len(known), self.modulus)
            self._powers[variable] = np.concatenate([known, known * step % self.modulus])
        return known[:count]


class Sparse(NamedTuple):
    """
    The terms of a polynomial: a row of ``exponents`` for each variable, and ``coefficients`` as Python integers.

    Invariant: they are sorted lexicographically, up or down, by some linear forms in the exponents that tell all
    monomials apart. So along any one variable, the others being fixed, they come in order.
    """

    exponents: Array
    coefficients: Sequence[int]

    @staticmethod
    def of(p: Polynomial) -> Sparse:
        coefficients = as_flint(p).coeffs()
        return Sparse(Sparse.exponents_of(p, coefficients), list(map(operator.index, coefficients)))

    @staticmethod
    def exponents_of(p: Polynomial, coefficients: Sequence[Coefficient]) -> Array:
        degrees, count = p.degrees(), len(p)
        moving = [i for i, d in enumerate(degrees) if d > 0]
        # One variable and no gaps: the exponents are known without asking FLINT for a tuple of each term.
        if len(moving) == 1 and count == degrees[moving[0]] + 1:
            exponents = np.zeros((len(degrees), count), np.int32)
            exponents[moving[0]] = np.arange(count - 1, -1, -1)
            return exponents
        shape = [int(degree) + 1 for degree in degrees]
        if (
            count > _LEAST_FOR_DERIVATIVES
            and isinstance(p, fmpz_mpoly)
            and len(shape) <= 32
            and math.prod(shape) < 2**62
        ):
            return np.array(np.unravel_index(_places(p, coefficients, shape), shape), np.int32)
        flat = map(int, itertools.chain.from_iterable(p.monoms()))
        return np.fromiter(flat, np.int32, count * len(degrees)).reshape(count, len(degrees)).T

    def value(self, at: Evaluation) -> int:
        terms, exponents = self.coefficients, self.exponents
        tops = exponents.max(axis=1, initial=0).tolist()
        # Put in the last variable first. In lexicographic order, the terms that then differ only in their coefficients
        # are neighbours, so each run of them is added up, and fewer remain for the next variable.
        for i in reversed(range(len(tops))):
            if tops[i]:
                closes_run = np.ones(len(terms), bool)
                closes_run[:-1] = (exponents[:i, 1:] != exponents[:i, :-1]).any(axis=0)
                ends = np.flatnonzero(closes_run) + 1
                sums = _dot_in_runs(terms, at.powers(i, tops[i] + 1), exponents[i], ends.tolist())
                terms, exponents = [x % at.modulus for x in sums], exponents[:, ends - 1]
        return sum(terms) % at.modulus

    def terms(self, indices: Sequence[int]) -> dict[tuple[int, ...], int]:
        """Return the coefficients by their exponents in the variables ``indices``. No other may occur."""
        return dict(zip(zip(*self.exponents[list(indices)].tolist(), strict=True), self.coefficients, strict=True))

    def slices(self, variable: int) -> dict[int, Sparse]:
        """Return the terms by their exponent in one variable."""
        if not self.coefficients:
            return {}
        exponents, coefficients = self
        steps = np.diff(exponents[variable])
        if steps.min(initial=0) < 0 < steps.max(initial=0):  # equal exponents are not yet neighbours
            order = np.argsort(exponents[variable], kind="stable")
            exponents, coefficients = exponents[:, order], np.array(list(coefficients), object)[order].tolist()
            steps = np.diff(exponents[variable])
        cuts = [0, *(np.flatnonzero(steps) + 1).tolist(), len(coefficients)]
        return {
            int(exponents[variable, start]): Sparse(exponents[:, start:end], coefficients[start:end])
            for start, end in itertools.pairwise(cuts)
        }

    def leading_coefficient(self) -> int:
        """Return the coefficient of the lexicographically greatest monomial."""
        places = np.arange(len(self.coefficients))
        for row in self.exponents:
            places = places[row[places] == row[places].max()]
        return self.coefficients[int(places[0])]


def _dot_in_runs(terms: Sequence[int], factors: Array, choice: Array, ends: list[int]) -> list[int]:
    """Multiply term `i` by ``factors[choice[i]]``, and add up between the ``ends``."""
    if isinstance(terms, MixedRadix) and len(terms) > _SHORT_RUN * len(ends):
        return terms.dot_in_runs(factors.tolist(), choice, ends)
    products = map(operator.mul, terms, factors[choice].tolist())
    return [sum(itertools.islice(products, end - start)) for start, end in itertools.pairwise([0, *ends])]


def _places(p: fmpz_mpoly, coefficients: Sequence[Coefficient], shape: Sequence[int]) -> Array:
    """
    Return the places of the terms in a box, counted row by row. This is twice as fast as asking for the monomials.

    The operator `x*d/dx` multiplies each term by its exponent, so a combination of those multiplies it by its place.
    """
    marked = p  # One is added to each place, so that no term vanishes.
    for i, x in enumerate(p.context().gens()):
        if shape[i] > 1:
            marked = marked + p.derivative(i) * (x * math.prod(shape[i + 1 :]))
    return np.fromiter(map(operator.floordiv, marked.coeffs(), coefficients), np.int64, len(p)) - 1


def as_polynomial(ring: Ring, p: Polynomial | Sparse) -> Polynomial:
    return ring.context.from_dict(p.terms(range(len(ring.gens)))) if isinstance(p, Sparse) else p
