"""The operator of least order that annihilates a vector of a module, and the choice of the route to it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass

from ..arithmetic.arrays import Dense
from ..arithmetic.linear_algebra import dot, null_vector
from ..arithmetic.rings import Polynomial
from ..arithmetic.scaled import primitive_products
from ..difference.automorphism import Automorphism
from ..errors import InternalError, TelescopeError
from .confirmation import UnluckyError
from .grid_route import grid_relation
from .orbit_route import ShiftMatrix, orbit_relation
from .shifts import Shifts

_ATTEMPTS = 8
_LARGEST_BOX = 5 * 10**8
_LEAST_DIMENSION_FOR_ORBITS = 6
_LEAST_ENTRIES_PER_COLUMN = 3


@dataclass(frozen=True)
class Route:
    """How to solve for a relation: by which ``algorithm``, if it is not left open, and on which ``executor``."""

    algorithm: str | None = None
    executor: Executor | None = None

    def __post_init__(self) -> None:
        if self.algorithm not in (None, "exact", "modular"):
            raise TelescopeError(f"algorithm= must be 'exact', 'modular' or None, not {self.algorithm!r}")
        if self.executor is not None and not isinstance(self.executor, Executor):
            raise TelescopeError(
                f"executor= must be a concurrent.futures.Executor, such as client.get_executor(), not {self.executor!r}"
            )


AUTOMATIC = Route()


def annihilator(shifts: Shifts, route: Route = AUTOMATIC) -> Sequence[Polynomial | Dense]:
    """
    Return the primitive coefficients of the first linear relation among ``shifts``.

    The modular routes give them as the ``Dense`` tables in which they were found, because those go to Sage faster
    than polynomials do. The orbit route computes none of the exact shifts.
    """
    if (matrix := _orbit_matrix(shifts, route)) is not None:
        for _ in range(_ATTEMPTS // 2):
            with suppress(UnluckyError):
                return orbit_relation(matrix, route.executor)
    return first_relation(shifts, route)


def _orbit_matrix(shifts: Shifts, route: Route) -> ShiftMatrix | None:
    """Return the input of the orbit route, if that route applies and promises to be the fastest."""
    module, vector, sigma = shifts.module, shifts.vector, shifts.module.action
    if route.algorithm == "exact" or not module.ring.is_rational or not vector:
        return None
    # The route walks along the orbit of a number, so it needs an automorphism, and no variable but its own.
    if not isinstance(sigma, Automorphism) or sigma.q.variables() or module.variables(vector) - {sigma.index}:
        return None
    if route.algorithm is None:  # the exact shifts are cheap in a small module, and under a sparse matrix
        basis = module.closure(vector)
        entries = sum(len(module.image(label)) for label in basis)
        if len(basis) < _LEAST_DIMENSION_FOR_ORBITS or entries < _LEAST_ENTRIES_PER_COLUMN * len(basis):
            return None
    return ShiftMatrix(sigma, module, vector)


def first_relation(shifts: Shifts, route: Route) -> Sequence[Polynomial | Dense]:
    """
    Return the primitive coefficients of the first linear relation among ``shifts``.

    It is solved from the independent rows and checked on all; if that fails, a random choice was unlucky.
    """
    ring = shifts.ring
    if route.algorithm == "modular" and not ring.is_rational:
        raise TelescopeError(
            f"algorithm='modular' needs rational constants, but the term lives over {ring.number_field}"
        )
    for attempt in range(_ATTEMPTS):
        # A small point is quicker, but may give too low an order. After any failure the point is a large one.
        shifts.find_order(small=not attempt)
        try:
            # If the choice is ours, the later attempts are exact.
            if _takes_grid_route(shifts, route) and (route.algorithm or attempt < _ATTEMPTS // 2):
                return grid_relation(shifts, route.executor)
            return _exact_relation(shifts)
        except UnluckyError:
            continue
    raise InternalError("no relation among the shifts of the term passed its check")


def _takes_grid_route(shifts: Shifts, route: Route) -> bool:
    """Choose between grids and exact minors, by estimates fitted to measured times; see the page on performance."""
    order = len(shifts.rows)
    if route.algorithm == "exact" or not shifts.ring.is_rational or not order:
        return False
    # With a zero shift, or without variables, there is nothing to interpolate.
    if not shifts.columns[-1].entries or not (variables := shifts.variables()):
        return False
    if route.algorithm == "modular":
        return True
    # Exact minors multiply the last column by the others, and their number doubles with the width of the band.
    *earlier, last = shifts.sizes()
    width = min(order, max(len(column.entries) for column in shifts.columns) + 2)
    exact_seconds = 1.5e-8 * last * sum(earlier) * 2 ** min(max(0, width - 4), 100)
    # A grid has one point for each monomial that the minors can have.
    box = math.prod(shifts.degree_bound(variable) + 1 for variable in variables)
    grid_seconds = 0.02 + 4e-7 * box
    return grid_seconds < exact_seconds and box < _LARGEST_BOX


def _exact_relation(shifts: Shifts) -> list[Polynomial]:
    ring, columns = shifts.ring, range(len(shifts.columns))
    # The r independent rows fix the relation. If it fails on another row, the order was underestimated.
    solution = null_vector(ring, [[shifts.entry(j, row) for j in columns] for row in shifts.rows])
    if any(dot(ring, [shifts.entry(j, row) for j in columns], solution) for row in shifts.other_rows()):
        raise UnluckyError
    # The relation holds among the entries of the columns, so their scales divide its coefficients.
    return primitive_products(solution, [column.scale**-1 for column in shifts.columns])
