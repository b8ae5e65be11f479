"""What the grid route learns on one line in each direction: the common divisor of the minors, and all degrees."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
from flint import nmod_poly

from ..arithmetic.arrays import Array, Sparse
from ..arithmetic.factored import Factored
from ..arithmetic.protocols import as_flint
from ..arithmetic.rational import RationalFunction
from ..arithmetic.rings import Irreducible, Polynomial
from ..modular.grid_images import Grid, System, Weights, Window, image
from ..modular.lifting import Lifted
from ..modular.polynomial_tables import PolynomialTable
from ..modular.prime_fields import PrimeField, grids
from ..modular.shears import sheared, thin_basis
from .confirmation import UnluckyError
from .dependence import Dependence

_LONGEST_PRODUCT = 200
_WORTH_HINTS = 8000
_WORTH_A_SHEAR = 20_000
_MOST_DIGITS, _LEAST_FOR_DIGITS = 6, 10_000
_MOST_LINES = 10
_SMALL_COEFFICIENT = 1000


class Plan:
    """
    The polynomials that the grid route interpolates: the coefficients of the relation, but for monomials.

    They are the minors of the independent rows, over the scales of the columns. Their common divisor is huge,
    but it is made of known factors, whose exponents one line reveals. If any other factor shows there,
    it stays in, and ``primitive`` is false. A large ``system`` is then put into variables in which its box is small.
    """

    def __init__(self, dependence: Dependence) -> None:
        self.ring, self.variables, self.order = dependence.ring, dependence.variables(), len(dependence.rows)
        self.primitive = True
        scales, operators = [column.scale for column in dependence.columns], dependence.operators
        if operators:
            scales = [scale / operator.scale for scale, operator in zip(scales, operators, strict=True)]
        # Monomials only move a polynomial in its box. They are set aside here, and put back after lifting.
        self._monomials = -np.array([[_valuation(scale, i) for i in self.variables] for scale in scales])
        scales = [scale.part(lambda p, _: len(p.polynomial) > 1) * Factored(scale.unit) for scale in scales]
        # Coefficient j is a minor over the scale of column j. Neighbouring scales share most factors, so products of
        # the numerators and denominators of their ratios clear all scales at a low degree.
        ratios = [(before / after).expand() for before, after in itertools.pairwise(scales)]
        self._multipliers = [ratio.num for ratio in ratios] + [ratio.den for ratio in ratios]
        columns = [[dependence.table(j, row) for row in dependence.rows] for j in range(self.order + 1)]
        self._sample = max(columns[-1], key=lambda p: len(p.coefficients)).exponents[list(self.variables)]
        # A table is evaluated at its greatest degrees. Only in one variable is that cheaper than several tables.
        groups = columns if len(self.variables) > 1 or operators else [[p for column in columns for p in column]]
        self._tables = [PolynomialTable.of(group, self.variables) for group in groups]
        self._weights = self._weights_of(dependence) if operators else None
        self._divisor: dict[Irreducible, int] = {}
        self.system = self._system()
        self._candidates = {p for scale in scales for p in scale.factors} | dependence.suspects
        # Hints cost exact work, which pays only for large minors and products.
        self._hints = dependence.hints if operators or sum(dependence.sizes()) > _WORTH_HINTS else tuple
        spans = []
        for axis, variable in enumerate(self.variables):
            bound = dependence.degree_bound(variable)
            bound += sum(max(ratio.degree(variable), (~ratio).degree(variable)) for ratio in ratios)
            bound += int(self._weights.table.exponents[axis].max()) if self._weights else 0
            spans.append(self._probe(axis, bound))
        # For each polynomial and axis, the least and the top exponent. A zero polynomial has an empty span.
        self._lows, self._highs = np.array(spans).T
        self._basis, self._offsets = np.identity(len(self.variables), np.int64), np.zeros_like(self._lows)
        if len(self.variables) > 1 and _box(self._lows, self._highs) > _WORTH_A_SHEAR:
            self._shear()
        widths = (self._highs - self._lows).max(axis=0) + 1
        self.window = Window(tuple(map(tuple, self._lows.tolist())), tuple(widths.tolist()))

    def _weights_of(self, dependence: Dependence) -> Weights:
        """Return the coefficients of the operators. Their multiples are added, so the monomials must go into them."""
        operators = dependence.operators
        places = tuple((i, j) for i, operator in enumerate(operators) for j in operator.entries)
        table = PolynomialTable.of([Sparse.of(operators[i].entries[j]) for i, j in places], self.variables)
        weights, _ = Weights(places, table).moved(self._monomials)
        self._monomials = np.zeros((dependence.length, len(self.variables)), int)
        return weights

    def _shear(self) -> None:
        """Change to the variables that the shape of the entries suggests, if lines show that the box shrinks."""
        basis = thin_basis(self.system)
        if np.count_nonzero(basis) == len(basis):
            return
        system, offsets = sheared(self.system, basis)
        # The old box bounds the new exponents.
        corners = np.array([self._lows, self._highs])[:, :, None] * basis
        lows, highs = corners.min(axis=0).sum(axis=2) - offsets, corners.max(axis=0).sum(axis=2) - offsets
        for axis in range(len(basis)):
            polynomials, _ = _line(system, axis, lows[:, axis].tolist(), int((highs - lows)[:, axis].max()))
            lows[:, axis], highs[:, axis] = lows[:, axis] + np.array(list(map(_span, polynomials))).T
        if _box(lows, highs) < _box(self._lows, self._highs):
            self.system, self._basis, self._offsets, self._lows, self._highs = system, basis, offsets, lows, highs

    def expected_terms(self) -> float:
        """Estimate the terms of all polynomials: they fill their boxes about as the largest entry fills its own."""
        sample = self._basis @ self._sample
        density = sample.shape[1] / np.prod(np.ptp(sample, axis=1) + 1.0)
        return float(density * np.prod(self._highs - self._lows + 1.0, axis=1).sum())

    def _system(self) -> System:
        """Return the data of an image, with the part of the common divisor that is known so far."""
        # Factors with one exponent are multiplied together, so that an image has fewer powers to take.
        groups: list[tuple[Polynomial, int]] = []
        for p, e in sorted(self._divisor.items(), key=lambda item: item[1]):
            if groups and groups[-1][1] == e and len(groups[-1][0]) < _LONGEST_PRODUCT:
                groups[-1] = groups[-1][0] * p.polynomial, e
            else:
                groups.append((p.polynomial, e))
        rest = [Sparse.of(p) for p in (*self._multipliers, *(p for p, _ in groups))]
        tables = *self._tables, PolynomialTable.of(rest, self.variables)
        return System(self.order, tables, tuple(e for _, e in groups), self._weights)

    def _probe(self, axis: int, bound: int) -> list[tuple[int, int]]:
        """Find the factors that divide the polynomials on a line. Return their least and top exponents."""
        polynomials, grid = _line(self.system, axis, [0] * len(self._monomials), bound)
        common = _gcd(polynomials)
        common = common.right_shift(_lowest(common))
        removed, variable = 0, self.variables[axis]
        suspects = self._suspects(lambda: self._guesses(common, variable))
        while common.degree() and (p := next(suspects, None)) is not None:
            # A factor is counted on the axis of its first variable only. On later axes it has been divided out.
            if not p.degrees[variable] or any(p.degrees[:variable]) or len(p.polynomial) == 1:
                continue
            factor = self._restrict(p, axis, grid)
            common, exponent = _remove(common, factor)
            if exponent:
                self._divisor[p] = self._divisor.get(p, 0) + exponent
                removed += exponent * factor.degree()
        if removed:
            self.system = self._system()
        self.primitive &= common.degree() == 0
        return [_span(p, removed) for p in polynomials]

    def _suspects(self, guesses: Callable[[], Iterable[Irreducible]]) -> Iterator[Irreducible]:
        """Yield the factors of the scales. The dearer lists are made only if something is left over."""
        yield from self._candidates
        yield from guesses()
        yield from (p for p in self._hints() if p not in self._candidates and self._is_in_variables(p))
        yield from guesses()

    def _guesses(self, rest: nmod_poly, variable: int) -> Iterable[Irreducible]:
        """If what is left looks like a small polynomial in one variable, return the factors of that."""
        # Residues that are all small are unlikely to be so by chance, and are read as integers.
        coefficients = PrimeField(rest.modulus()).coefficients(rest / rest.leading_coefficient())
        if np.abs(coefficients).max() > _SMALL_COEFFICIENT:
            return ()
        p = self.ring.from_coefficients([self.ring.one * int(c) for c in coefficients], variable)
        return Factored.of(RationalFunction(self.ring, p)).factors

    def _is_in_variables(self, p: Irreducible) -> bool:
        return all(i in self.variables for i, degree in enumerate(p.degrees) if degree)

    def _restrict(self, p: Irreducible, axis: int, grid: Grid) -> nmod_poly:
        """Return ``p`` on the line of ``grid``."""
        variable = self.variables[axis]
        others: dict[str | int, int] = {
            i: value for i, value in zip(self.variables, grid.scalings, strict=True) if i != variable
        }
        dense = [0] * (p.degrees[variable] + 1)
        for exponents, c in (as_flint(p.polynomial).subs(others) if others else p.polynomial).terms():
            dense[exponents[variable]] = int(c % grid.prime)
        # If the line makes an end coefficient vanish, the degrees measured on it would be wrong.
        if not dense[0] or not dense[-1]:
            raise UnluckyError
        return nmod_poly(dense, grid.prime)

    def polynomials(self, lifted: Sequence[Lifted]) -> list[Sparse]:
        """Return the coefficients of the relation, from the lifted entries of the window."""
        back = np.rint(np.linalg.inv(self._basis)).astype(int)
        corners = (self._lows + self._offsets) @ back.T + self._monomials
        places = (np.unravel_index(lift.places, self.window.widths) for lift in lifted)
        exponents = [back @ rows + corner[:, None] for rows, corner in zip(places, corners, strict=True)]
        # The relation is primitive, so the least exponent of each variable in it is 0.
        least = np.min([rows.min(axis=1, keepdims=True) for rows in exponents if rows.size], axis=0)
        tables = []
        for rows, (_, values) in zip(exponents, lifted, strict=True):
            # Long rows of short numbers are confirmed and handed over fastest as the digits that they are.
            in_digits = len(rows) == 2 and len(values.radices) <= _MOST_DIGITS and len(values) > _LEAST_FOR_DIGITS
            blank = np.zeros((len(self.ring.gens), len(values)), np.int32)
            tables.append(Sparse(blank, values if in_digits else list(values)))
            tables[-1].exponents[list(self.variables)] = rows - least
        # The lift has made the last entry of the box positive, which after a shear need not be the leading one.
        if tables[-1].leading_coefficient() < 0:
            return [Sparse(p.exponents, [-c for c in p.coefficients]) for p in tables]
        return tables


def _line(system: System, axis: int, lows: Sequence[int], bound: int) -> tuple[list[nmod_poly], Grid]:
    """
    Return the polynomials on a random line along one axis, modulo a prime.

    Each is divided by the power that ``lows`` has for it, and must then have a degree of at most ``bound``.
    """
    window = Window(tuple((low,) for low in lows), (bound + 1,))
    for prime, lengths in itertools.islice(grids([bound + 2]), _MOST_LINES):
        grid = Grid.at_random(prime, [axis], lengths, len(system.tables[0].exponents))
        found = image(system, grid, window)
        if not found.fits:
            break
        if found.coefficients is not None and found.coefficients[-1].any():
            return list(map(PrimeField(prime).polynomial, found.coefficients)), grid
    raise UnluckyError


def _span(p: nmod_poly, removed: int = 0) -> tuple[int, int]:
    """Return the least and the top exponent, after a division by a polynomial of the degree ``removed``."""
    return (_lowest(p), p.degree() - removed) if p else (0, -1)


def _box(lows: Array, highs: Array) -> int:
    """Count the points of a box that is wide enough for each polynomial."""
    return math.prod(((highs - lows).max(axis=0) + 1).tolist())


def _valuation(scale: Factored, variable: int) -> int:
    """Return the exponent of the factor that is the variable itself."""
    return sum(e for p, e in scale.factors.items() if len(p.polynomial) == 1 and p.degrees[variable])


def _lowest(p: nmod_poly) -> int:
    """Return the least exponent in a nonzero polynomial."""
    return int(p.degree() - p.reverse().degree())


def _gcd(polynomials: Sequence[nmod_poly]) -> nmod_poly:
    result = polynomials[-1]
    for p in polynomials[:-1]:
        result = result.gcd(p)
    return result


def _remove(p: nmod_poly, factor: nmod_poly) -> tuple[nmod_poly, int]:
    """Divide by ``factor`` as often as possible, by way of its square."""
    quotient, rest = divmod(p, factor)
    if rest:
        return p, 0
    p, pairs = _remove(quotient, factor * factor)
    quotient, rest = divmod(p, factor)
    return (p, 2 * pairs + 1) if rest else (quotient, 2 * pairs + 2)
