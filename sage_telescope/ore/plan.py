"""What the grid route learns on one line in each direction: the common divisor of the minors, and all degrees."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
from flint import nmod_poly

from ..arithmetic.arrays import Array, Dense, Sparse
from ..arithmetic.factored import Factored
from ..arithmetic.protocols import as_flint
from ..arithmetic.rational import RationalFunction
from ..arithmetic.rings import Irreducible, Polynomial
from ..modular.grid_images import Grid, System, Window, image
from ..modular.polynomial_tables import PolynomialTable
from ..modular.prime_fields import PrimeField, grids
from .confirmation import UnluckyError
from .shifts import Shifts

_LONGEST_PRODUCT = 200
_WORTH_HINTS = 8000
_MOST_LINES = 10
_SMALL_COEFFICIENT = 1000


class Plan:
    """
    The polynomials that the grid route interpolates: the coefficients of the relation, but for monomials.

    They are the minors of the independent rows, over the scales of the columns. Their common divisor is huge,
    but it is made of known factors, whose exponents one line reveals. If any other factor shows there,
    it stays in, and ``primitive`` is false.
    """

    def __init__(self, shifts: Shifts) -> None:
        self.ring, self.variables, self.order = shifts.ring, shifts.variables(), len(shifts.rows)
        self.primitive = True
        scales = [column.scale for column in shifts.columns]
        # Monomials only move a polynomial in its box. They are set aside here, and put back after lifting.
        self._monomials = -np.array([[_valuation(scale, i) for i in self.variables] for scale in scales])
        scales = [scale.part(lambda p, _: len(p.polynomial) > 1) * Factored(scale.unit) for scale in scales]
        # Coefficient j is a minor over the scale of column j. Neighbouring scales share most factors, so products of
        # the numerators and denominators of their ratios clear all scales at a low degree.
        ratios = [(before / after).expand() for before, after in itertools.pairwise(scales)]
        self._multipliers = [ratio.num for ratio in ratios] + [ratio.den for ratio in ratios]
        self._matrix = [[shifts.table(j, row) for row in shifts.rows] for j in range(self.order + 1)]
        self._tables = (
            [PolynomialTable.of(column, self.variables) for column in self._matrix] if len(self.variables) > 1 else []
        )
        self._divisor: dict[Irreducible, int] = {}
        self.system = self._system()
        self._candidates = {p for scale in scales for p in scale.factors}
        # Hints cost exact work, which pays only for large minors.
        self._hints = shifts.hints if sum(shifts.sizes()) > _WORTH_HINTS else tuple
        spans = []
        for axis, variable in enumerate(self.variables):
            multiplier_degree = sum(max(ratio.degree(variable), (~ratio).degree(variable)) for ratio in ratios)
            spans.append(self._probe(axis, shifts.degree_bound(variable) + multiplier_degree))
        # Each span is a least and a top exponent. A zero polynomial has an empty one.
        self._nonzero = np.array([high >= low for low, high in spans[0]])
        lows, highs = np.array(spans).T
        widths = (highs - lows).max(axis=0) + 1
        self.window = Window(tuple(map(tuple, lows.tolist())), tuple(widths.tolist()))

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
        if not self._tables:
            self._tables = [PolynomialTable.of([p for column in self._matrix for p in column], self.variables)]
        return System(
            self.order, (*self._tables, PolynomialTable.of(rest, self.variables)), tuple(e for _, e in groups)
        )

    def _probe(self, axis: int, bound: int) -> list[tuple[int, int]]:
        """Find the factors that divide the polynomials on a line. Return their least and top exponents."""
        polynomials, grid = self._line(axis, bound)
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
        return [(_lowest(p), p.degree() - removed) if p else (0, -1) for p in polynomials]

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

    def _line(self, axis: int, bound: int) -> tuple[list[nmod_poly], Grid]:
        """Return the polynomials, of degree at most ``bound``, on a random line along one axis modulo a prime."""
        window = Window(((0,),) * (self.order + 1), (bound + 1,))
        for prime, lengths in itertools.islice(grids([bound + 2]), _MOST_LINES):
            grid = Grid.at_random(prime, [axis], lengths, len(self.variables))
            found = image(self.system, grid, window)
            if not found.fits:
                break
            if found.coefficients is not None and found.coefficients[-1].any():
                return list(map(PrimeField(prime).polynomial, found.coefficients)), grid
        raise UnluckyError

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

    def polynomials(self, coefficients: Array) -> list[Dense]:
        """Return the coefficients of the relation, from the lifted entries of the window."""
        offsets = np.array(self.window.lows) + self._monomials
        # The relation is primitive, so the least exponent of each variable in it is 0.
        offsets = np.maximum(offsets - offsets[self._nonzero].min(axis=0), 0).tolist()
        boxes = coefficients.reshape(-1, *self.window.widths)
        return [Dense(self.variables, tuple(offset), box) for offset, box in zip(offsets, boxes, strict=True)]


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
