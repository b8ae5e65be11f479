"""
The image modulo one prime of the null vector of a polynomial matrix, by evaluation and interpolation.

Each variable runs through a random multiple of the roots of unity of some order, so both steps are Fourier
transforms. At each point the maximal minors are computed exactly, not up to a factor, and their known common
divisor is taken out. What is interpolated is thus a fixed vector of polynomials: no line needs normalising.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arithmetic.arrays import Array
from ..progress import report_step
from .polynomial_tables import PolynomialTable
from .prime_fields import PrimeField
from .randomness import choices

_VALUES_AT_ONCE = 300_000
_ATTEMPTS_FOR_A_LINE = 4


class Weights(NamedTuple):
    """A sparse matrix of polynomials: the entries of ``table``, each at one of the ``places`` `(i, j)`."""

    places: tuple[tuple[int, int], ...]
    table: PolynomialTable

    def length(self) -> int:
        return max(j for _, j in self.places) + 1

    def moved(self, monomials: Array) -> tuple[Weights, Array]:
        """Multiply row `i` by the monomial with the exponents ``monomials[i]``, and lower the table."""
        rows = np.array(self.places)[self.table.owners, 0]
        table, low = self.table._replace(exponents=self.table.exponents + monomials[rows].T).lowered()
        return Weights(self.places, table), low


class System(NamedTuple):
    """
    Plain data that defines `r + 1` polynomials, for `r` = ``order``.

    The ``tables`` list a matrix of `r` rows by its `r + 1` columns; the last has `u_1..u_r`, `d_1..d_r` and one
    factor for each of the ``exponents``. Polynomial `i` is the signed minor without column `i`, times
    `u_1...u_i * d_(i+1)...d_r`, divided by the powers of the factors. If there are ``weights``, the system defines
    instead the product of that vector with them; only this product need consist of polynomials.
    """

    order: int
    tables: tuple[PolynomialTable, ...]
    exponents: tuple[int, ...]
    weights: Weights | None = None


class Grid(NamedTuple):
    """The variable number ``axes[j]`` of a system takes ``lengths[j]`` values; any other takes one."""

    prime: int
    axes: tuple[int, ...]
    lengths: tuple[int, ...]
    scalings: tuple[int, ...]
    """For every variable, the number by which its roots of unity are multiplied."""

    @staticmethod
    def at_random(prime: int, axes: Sequence[int], lengths: Sequence[int], variables: int) -> Grid:
        scalings = tuple(choices().randrange(1, prime) for _ in range(variables))
        return Grid(prime, tuple(axes), tuple(lengths), scalings)


class Window(NamedTuple):
    """
    On axis `j`, the exponents of polynomial `i` are among the ``widths[j]`` from ``lows[i][j]`` on.

    Each row of this box along the last axis is zero but for ``span`` entries, from its entry in ``starts`` on.
    """

    lows: tuple[tuple[int, ...], ...]
    widths: tuple[int, ...]
    starts: Array | None = None
    span: int = 0

    def narrowed(self, coefficients: Array) -> Window:
        """Return the window whose rows just hold those of an image."""
        present = coefficients != 0
        starts = present.argmax(axis=-1)
        spans = self.widths[-1] - present[..., ::-1].argmax(axis=-1) - starts
        return self._replace(starts=starts, span=int(spans[present.any(axis=-1)].max(initial=1)))

    def sizes(self) -> list[int]:
        """Return the least lengths of a grid. Each axis has a point to spare, which tests the window."""
        return [width + 1 for width in (*self.widths[:-1], self.span or self.widths[-1])]


class Image(NamedTuple):
    """Coefficients by polynomial and axes, or ``None`` for an unlucky grid; and whether they fit their window."""

    prime: int
    coefficients: Array | None
    fits: bool = True


def image(system: System, grid: Grid, window: Window) -> Image:
    """Return the polynomials of ``system`` modulo a prime. This is the task that an executor runs."""
    field, lengths = PrimeField(grid.prime), grid.lengths
    tables = [*system.tables, *([system.weights.table] if system.weights else [])]
    partial = [_on_lines(field, table, grid) for table in tables]
    # A line runs along the first axis. Lines are solved in groups, which bounds the size of the arrays.
    points = max(2048, _VALUES_AT_ONCE // sum(table.size for table in tables))
    count, step = math.prod(lengths[1:]), max(1, points // lengths[0])
    lows = np.array(window.lows)
    result = np.empty((len(lows), count, lengths[0]), np.float32)
    for start in range(0, count, step):
        group = [table[:, :, start : start + step].astype(float) for table in partial]
        lines = _lines(field, system, group, lengths[0], lows[:, 0])
        if lines is None:
            return Image(grid.prime, None)
        result[:, start : start + step] = lines
        report_step()
    parts = [_coefficients(field, result[i].astype(float), grid, window, i) for i in range(len(lows))]
    return Image(grid.prime, np.array([part for part, _ in parts], np.int32), all(fits for _, fits in parts))


def _on_lines(field: PrimeField, polynomials: PolynomialTable, grid: Grid) -> Array:
    """Evaluate in all variables but the first axis. The result is indexed by degree, polynomial and line."""
    values = polynomials.residues(field)
    tops = polynomials.exponents.max(axis=1, initial=0).tolist()
    # Scaling a variable scales each term by a power. After that, the points are plain roots of unity.
    for exponents, top, scaling in zip(polynomials.exponents, tops, grid.scalings, strict=True):
        values = field.multiply(values, field.powers(scaling, top + 1)[exponents])
    # Add the terms into a box. On the other axes an exponent matters only modulo the length.
    shape, places = [], np.zeros(len(values), np.intp)
    for axis, length in zip(grid.axes[1:], grid.lengths[1:], strict=True):
        shape.append(min(tops[axis] + 1, length))
        places = places * shape[-1] + polynomials.exponents[axis] % length
    size = tops[grid.axes[0]] + 1
    places = (places * size + polynomials.exponents[grid.axes[0]]) * polynomials.size + polynomials.owners
    table = np.bincount(places, values, math.prod(shape) * size * polynomials.size).astype(float, copy=False)
    table = table.reshape(*shape, size * polynomials.size)
    # The values are many. They are made in pieces that stay in the cache, and single precision holds them exactly.
    lines = math.prod(grid.lengths[1:])
    result, step = np.empty((table.shape[-1], lines), np.float32), max(8, _VALUES_AT_ONCE // 3 // lines)
    for start in range(0, len(result), step):
        piece = field.reduce(np.ascontiguousarray(table[..., start : start + step]))
        for length in grid.lengths[1:]:
            piece = field.transform(piece, length)
        result[start : start + step] = piece.reshape(-1, lines)
    return result.reshape(size, polynomials.size, lines)


def _lines(field: PrimeField, system: System, tables: list[Array], length: int, lows: Array) -> Array | None:
    """Solve on some lines and interpolate along them. A line through an unlucky point is redone at other points."""
    result, unlucky = _solve_lines(field, system, tables, length)
    for _ in range(_ATTEMPTS_FOR_A_LINE):
        if not (lines := np.flatnonzero(unlucky)).size:
            break
        twist = choices().randrange(1, field.prime)
        twisted = [field.multiply(t[:, :, lines], field.powers(twist, len(t))[:, None, None]) for t in tables]
        again, unlucky[lines] = _solve_lines(field, system, twisted, length)
        # The twist has multiplied each coefficient by a power. To undo it, the true exponent is needed: the place gives
        # it modulo the length, and it is the first such from the low end of the window.
        exponents = lows[:, None] + (np.arange(length) - lows[:, None]) % length
        least, inverse = int(lows.min()), pow(twist, -1, field.prime)
        powers = field.powers(inverse, exponents.max() - least + 1)
        back = field.multiply(powers[exponents - least], pow(inverse, least, field.prime))
        result[:, lines] = field.multiply(again, back[:, None, :])
    return None if unlucky.any() else result


def _solve_lines(field: PrimeField, system: System, tables: list[Array], length: int) -> tuple[Array, Array]:
    r = system.order
    values = [field.transform(table, length).reshape(table.shape[1], -1) for table in tables]
    *columns, rest = values[: len(system.tables)]
    ups, downs, factors = rest[:r], rest[r : 2 * r], rest[2 * r :]
    vector, divisor = minors(field, np.concatenate(columns).reshape(r + 1, r, -1))
    one = np.ones(len(divisor))
    divisor = field.multiply(divisor, field.product_of_powers(factors, system.exponents, one))
    unlucky = divisor == 0
    # Any unit will do here, since the line through such a point is done again.
    divisor[unlucky] = 1
    # left[i] is u_1...u_i over the divisor, and right[r - i] is d_(i+1)...d_r.
    left, right = [field.inverse(divisor)], [one]
    for up, down in zip(ups, downs[::-1], strict=True):
        left.append(field.multiply(left[-1], up))
        right.append(field.multiply(right[-1], down))
    vector = field.multiply(field.multiply(vector, np.array(left)), np.array(right[::-1]))
    if system.weights:
        sums = np.zeros((system.weights.length(), len(one)))
        for (i, j), weight in zip(system.weights.places, values[-1], strict=True):
            sums[j] += field.multiply(vector[i], weight)
        vector = field.reduce(sums)
    lines = field.transform(vector.reshape(-1, length).T, length, -1)
    return lines.reshape(len(vector), -1, length), unlucky.reshape(-1, length).any(axis=1)


def minors(field: PrimeField, matrix: Array) -> tuple[Array, Array]:
    """
    Return the signed maximal minors of matrices, indexed by column, row and point, as numerators and a divisor.

    The elimination is free of divisions and of pivoting. The divisor vanishes where a leading minor does.
    """
    r, pivot_rows = matrix.shape[1], []
    leading = divisor = np.ones(matrix.shape[2])
    # Each step multiplies the remaining rows by its pivot. The divisor collects what that, and the way back, bring in
    # beyond the true minors. No choice depends on the point, so all points share each array operation.
    for _ in range(r - 1):
        pivot_rows.append(matrix[:, 0])
        leading = field.multiply(leading, matrix[0, 0])
        divisor = field.multiply(divisor, leading)
        rest = matrix[1:, 1:] * matrix[0, 0]
        rest -= matrix[1:, :1] * matrix[:1, 1:]
        matrix = field.reduce(rest)
    # One row of two entries is left. On the way back, the known entries are scaled in place of a division.
    vector = np.empty((r + 1, len(divisor)))
    vector[r - 1], vector[r] = -matrix[1, 0], matrix[0, 0]
    for k, row in reversed(list(enumerate(pivot_rows))):
        vector[k] = -field.multiply(row[1:], vector[k + 1 :]).sum(axis=0)
        vector[k + 1 :] *= row[0]
        field.reduce(vector[k:])
    return vector, divisor


def _coefficients(field: PrimeField, lines: Array, grid: Grid, window: Window, i: int) -> tuple[Array, bool]:
    """Interpolate polynomial ``i`` across its lines, and cut out its window."""
    p, box = field.prime, lines.reshape(*grid.lengths[1:], -1)
    for length in grid.lengths[1:]:
        box = field.transform(box, length, -1)
    nonzero = np.count_nonzero(box)
    scales = []
    for j, (axis, length, low) in enumerate(zip(grid.axes, grid.lengths, window.lows[i], strict=True)):
        # Undo the scaling of the variable, and the factor that the inverse transform leaves.
        back, width = pow(grid.scalings[axis], -1, p), window.widths[j]
        scale = field.multiply(field.powers(back, width), pow(back, low, p) * pow(length, -1, p) % p)
        scales.append(scale.reshape(-1, *[1] * (box.ndim - j - 1)))
        box = box.take(np.arange(low, low + width) % length, axis=j)
    # The scales of all axes but the last are multiplied first, which takes no pass over the box.
    for scale in [functools.reduce(field.multiply, scales[:-1]), scales[-1]] if len(scales) > 2 else scales:
        box *= scale
        field.reduce(box)
    if window.starts is not None:
        # The last axis is shorter than the box, so each row has come out periodic. Keep its own stretch.
        places, starts = np.arange(window.widths[-1]), window.starts[i][..., None]
        box *= (places >= starts) & (places < starts + window.span)
    # A coefficient outside the window has been cut off, and is missed in the count.
    return box.astype(np.int32), np.count_nonzero(box) == nonzero
