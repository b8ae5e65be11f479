"""The relation among the shifts of a vector, from its images modulo small primes."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import closing

from ..arithmetic.arrays import Dense, as_polynomial
from ..arithmetic.linear_algebra import without_content
from ..arithmetic.rings import Polynomial
from ..modular.grid_images import Grid, System, Window, image
from ..modular.lifting import Lifter
from ..modular.prime_fields import grids
from ..modular.tasks import results
from .plan import Plan, UnluckyError
from .shifts import Shifts

CONFIRMATIONS = 2
MOST_REFUTATIONS = 2
MOST_UNLUCKY_IMAGES = 20


def modular_relation(shifts: Shifts, plan: Plan, executor: Executor | None) -> list[Dense] | list[Polynomial]:
    """Return the primitive coefficients of the relation, confirmed at fresh points, or raise ``UnluckyError``."""
    lifter, unlucky, refuted = Lifter(), 0, 0
    with closing(results(image, _tasks(plan), executor)) as images:
        for found in images:
            unlucky = unlucky + 1 if found.coefficients is None else 0
            if not found.fits or unlucky > MOST_UNLUCKY_IMAGES or refuted > MOST_REFUTATIONS:
                break
            if found.coefficients is not None:
                if plan.window.starts is None:
                    plan.window = plan.window.narrowed(found.coefficients)
                lifter.add(found.prime, found.coefficients.ravel())
            if (candidate := lifter.candidate()) is not None:
                coefficients = plan.polynomials(candidate)
                if shifts.holds(coefficients, CONFIRMATIONS):
                    return coefficients if plan.primitive else _primitive(shifts, coefficients)
                refuted += 1
    raise UnluckyError


def _primitive(shifts: Shifts, coefficients: list[Dense]) -> list[Polynomial]:
    return without_content(shifts.ring, [as_polynomial(shifts.ring, c) for c in coefficients])


def _tasks(plan: Plan) -> Iterator[tuple[System, Grid, Window]]:
    """Yield the arguments of images modulo ever new primes, on grids that follow the window as it narrows."""
    count, used = len(plan.variables), set[int]()
    while True:
        window = plan.window
        for prime, lengths in grids(window.sizes()):
            if plan.window is not window:
                break
            if prime not in used:
                used.add(prime)
                yield plan.system, Grid.at_random(prime, range(count), lengths, count), window
        else:
            return
