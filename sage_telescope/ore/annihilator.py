"""The operator of least order that annihilates a vector of a module, and the choice of the route to it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

from ..arithmetic.arrays import Sparse, as_polynomial
from ..arithmetic.linear_algebra import dot, null_vector
from ..arithmetic.rings import Polynomial
from ..arithmetic.scaled import ScaledVector, primitive_products
from ..difference.automorphism import Automorphism
from ..errors import InternalError, TelescopeError
from ..progress import remark
from .blocks import inner_image, pays, product_dependence
from .confirmation import UnluckyError
from .dependence import Dependence
from .grid_route import grid_relation
from .orbit_route import ShiftMatrix, orbit_relation
from .plan import Plan
from .shifts import Shifts, SwellError
from .sizes import announce
from .vectors import Label

_ATTEMPTS = 8
_LARGEST_BOX = 5 * 10**8
_MOST_VALUES = 2 * 10**8
_WORTH_A_PLAN_SECONDS = 0.5
_SWELL = 50
_LEAST_FOR_BLOCKS = 2000
_LEAST_INNER_DIMENSION = 3
_MOST_VARIABLES_FOR_BLOCKS = 4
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


def annihilator(shifts: Shifts, route: Route = AUTOMATIC) -> Sequence[Polynomial | Sparse]:
    """
    Return the primitive coefficients of the first linear relation among ``shifts``.

    The modular routes give them as the ``Sparse`` tables in which they were found, because those go to Sage faster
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


def first_relation(shifts: Shifts, route: Route) -> Sequence[Polynomial | Sparse]:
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
        # If the choice is ours, the later attempts are exact.
        chosen = route if route.algorithm or attempt < _ATTEMPTS // 2 else Route("exact")
        with suppress(UnluckyError):
            # A small point is quicker, but may give too low an order. After any failure the point is a large one.
            dependence = _dependence(shifts, chosen, small=not attempt)
            plan = _grid_plan(dependence, chosen)
            assert plan is not None or not dependence.operators, "only grids multiply by a right factor"
            found = _exact_relation(dependence) if plan is None else grid_relation(dependence, plan, route.executor)
            remark("")
            return dependence.spread(found)
    raise InternalError("no relation among the shifts of the term passed its check")


def column_relation(columns: Sequence[ScaledVector], rows: Sequence[Label]) -> list[Polynomial]:
    """
    Return the relation among columns of which just the last depends on the others, or raise ``UnluckyError``.

    No leading minor vanishes on the ``rows``. A large relation is confirmed only at random points.
    """
    ring = columns[0].scale.ring
    table = cache(lambda j, row: Sparse.of(columns[j].entries.get(row, ring.zero)))
    dependence = Dependence(columns, rows, table, tuple)
    plan = _grid_plan(dependence, AUTOMATIC)
    found = _exact_relation(dependence) if plan is None else grid_relation(dependence, plan, None)
    remark("")
    return [as_polynomial(ring, c) for c in dependence.spread(found)]


def _dependence(shifts: Shifts, route: Route, small: bool) -> Dependence:
    """Set up the linear system. If a small vector has large shifts, do so by the blocks of the module."""
    module, ring = shifts.module, shifts.ring
    outer = module.outer_part(shifts.vector)
    if outer and route.algorithm != "exact" and ring.is_rational:
        with suppress(SwellError):
            return shifts.dependence(small, max(_LEAST_FOR_BLOCKS, _SWELL * shifts.column(0).size()))
        # Blocks spare as many shifts as the submodule has dimensions. They need a grid, which many variables rule out.
        inner = sum(map(module.is_inner, module.closure(shifts.vector)))
        if inner >= _LEAST_INNER_DIMENSION and len(module.variables(shifts.vector)) <= _MOST_VARIABLES_FOR_BLOCKS:
            right = [as_polynomial(ring, c) for c in annihilator(Shifts(module.quotient_module(), outer), route)]
            if pays(shifts, right) and (image := inner_image(shifts, right)).entries:
                return product_dependence(shifts, right, image, small)
    return shifts.dependence(small)


def _grid_plan(dependence: Dependence, route: Route) -> Plan | None:
    """Choose between grids and exact minors, by estimates fitted to measured times; see the page on performance."""
    # With a zero shift, or without variables, there is nothing to interpolate.
    order = len(dependence.rows)
    if not dependence.ring.is_rational or not order or not (variables := dependence.variables()):
        return None
    # Exact minors multiply the last column by the others, and their number doubles with the width of the band.
    *earlier, last = dependence.sizes()
    width = min(order, max(len(column.entries) for column in dependence.columns) + 2)
    exact_seconds = 1.5e-8 * last * sum(earlier) * 2 ** min(max(0, width - 4), 100)
    # A grid has at most one point for each monomial that the minors can have.
    box = math.prod(dependence.degree_bound(variable) + 1 for variable in variables)
    is_quicker = route.algorithm is None and box < _LARGEST_BOX and 0.02 + 4e-7 * box < exact_seconds
    takes_grid = is_quicker or route.algorithm == "modular" or bool(dependence.operators)
    if not takes_grid and exact_seconds < _WORTH_A_PLAN_SECONDS:
        return None
    # The work will be long. A plan tells the size of the answer, and that of the grid, which may be far below the box.
    try:
        plan = Plan(dependence)
    except UnluckyError:
        if takes_grid:
            raise
        return None
    announce(plan.expected_terms())
    points = math.prod(plan.window.sizes())
    fits = route.algorithm is None and points * dependence.length < _MOST_VALUES
    return plan if takes_grid or (fits and 5e-7 * order * points < exact_seconds) else None


def _exact_relation(dependence: Dependence) -> list[Polynomial]:
    ring, columns = dependence.ring, range(len(dependence.columns))
    # The r independent rows fix the relation. If it fails on another row, the order was underestimated.
    solution = null_vector(ring, [[dependence.entry(j, row) for j in columns] for row in dependence.rows])
    if any(dot(ring, [dependence.entry(j, row) for j in columns], solution) for row in dependence.other_rows()):
        raise UnluckyError
    # The relation holds among the entries of the columns, so their scales divide its coefficients.
    return primitive_products(solution, [column.scale**-1 for column in dependence.columns])
