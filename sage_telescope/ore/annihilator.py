"""The operator of least order that annihilates a vector of the remainder module."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass

from ..arithmetic.arrays import Dense, as_polynomial
from ..arithmetic.linear_algebra import dot, null_vector
from ..arithmetic.rings import Polynomial, Ring
from ..arithmetic.scaled import ScaledVector, primitive_products
from ..errors import InternalError, TelescopeError
from ..telescoping.module import RemainderModule, Vector
from .grid_route import modular_relation
from .orbit_route import ShiftMatrix, orbit_relation
from .plan import Plan, UnluckyError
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


def annihilator(
    ring: Ring, shift: Callable[[Vector], Vector], vector: Vector, route: Route = AUTOMATIC
) -> list[Polynomial]:
    """Return the primitive coefficients of the first linear relation among the shifts of ``vector``."""
    vectors = [vector]

    def scaled_shift(_: ScaledVector) -> ScaledVector:
        vectors.append(shift(vectors[-1]))
        return ScaledVector.of(ring, vectors[-1])

    shifts = Shifts(ring, scaled_shift, ScaledVector.of(ring, vector))
    return [as_polynomial(ring, c) for c in first_relation(shifts, route)]


def term_annihilator(module: RemainderModule, shifts: Shifts, route: Route) -> Sequence[Polynomial | Dense]:
    """Return the annihilator of the term of ``module``. Its exact ``shifts`` are computed only if they are needed."""
    if _takes_orbit_route(module, route):
        matrix = ShiftMatrix(module)
        for _ in range(_ATTEMPTS // 2):
            with suppress(UnluckyError):
                return orbit_relation(matrix, route.executor)
    return first_relation(shifts, route)


def _takes_orbit_route(module: RemainderModule, route: Route) -> bool:
    if route.algorithm == "exact" or not module.ring.is_rational or len(module.ring.gens) > 2:
        return False
    basis = module.closure(module.vector)
    if route.algorithm:
        return bool(basis)
    entries = sum(len(module.image(element)[0]) for element in basis)
    return len(basis) >= _LEAST_DIMENSION_FOR_ORBITS and entries >= _LEAST_ENTRIES_PER_COLUMN * len(basis)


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
        shifts.find_order(small=not attempt)
        try:
            if _is_modular(shifts, route) and (route.algorithm or attempt < _ATTEMPTS // 2):
                return modular_relation(shifts, Plan(shifts), route.executor)
            return _exact_relation(shifts)
        except UnluckyError:
            continue
    raise InternalError("no relation among the shifts of the term passed its check")


def _is_modular(shifts: Shifts, route: Route) -> bool:
    """Choose the route. The two estimates are fitted to measured times; see the page on performance."""
    order = len(shifts.rows)
    if route.algorithm == "exact" or not shifts.ring.is_rational or not order:
        return False
    if not shifts.columns[-1].entries or not (variables := shifts.variables()):
        return False
    if route.algorithm == "modular":
        return True
    *earlier, last = shifts.sizes()
    width = min(order, max(len(column.entries) for column in shifts.columns) + 2)
    exact_seconds = 1.5e-8 * last * sum(earlier) * 2 ** min(max(0, width - 4), 100)
    box = math.prod(shifts.degree_bound(variable) + 1 for variable in variables)
    return 0.02 + 4e-7 * box < exact_seconds and box < _LARGEST_BOX


def _exact_relation(shifts: Shifts) -> list[Polynomial]:
    ring, columns = shifts.ring, range(len(shifts.columns))
    solution = null_vector(ring, [[shifts.entry(j, row) for j in columns] for row in shifts.rows])
    if any(dot(ring, [shifts.entry(j, row) for j in columns], solution) for row in shifts.other_rows()):
        raise UnluckyError
    return primitive_products(solution, [column.scale**-1 for column in shifts.columns])
