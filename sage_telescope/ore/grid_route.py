"""The modular route in any number of variables: the relation among exact shifts, interpolated on grids."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor

from ..arithmetic.arrays import Array, Sparse, as_polynomial
from ..arithmetic.linear_algebra import without_content
from ..arithmetic.rings import Polynomial
from ..modular.grid_images import Grid, System, Window, image
from ..modular.lifting import Lifted
from ..modular.prime_fields import grids
from .confirmation import CONFIRMATIONS, confirmed_relation
from .dependence import Dependence
from .plan import Plan


def grid_relation(dependence: Dependence, plan: Plan, executor: Executor | None) -> list[Sparse] | list[Polynomial]:
    """Return the primitive coefficients of the relation, confirmed at fresh points, or raise ``UnluckyError``."""
    tables = confirmed_relation(image, _GridImages(dependence, plan), executor)
    if plan.primitive:
        return tables
    return without_content(dependence.ring, [as_polynomial(dependence.ring, table) for table in tables])


class _GridImages:
    def __init__(self, dependence: Dependence, plan: Plan) -> None:
        self.dependence, self.plan, self.window = dependence, plan, plan.window

    def tasks(self) -> Iterator[tuple[System, Grid, Window]]:
        count, used = len(self.plan.variables), set[int]()
        while True:
            # The primes that serve depend on the lengths of the grid, so their search restarts for a new window.
            window = self.window
            for prime, lengths in grids(window.sizes()):
                if self.window is not window:
                    break
                if prime not in used:
                    used.add(prime)
                    yield self.plan.system, Grid.at_random(prime, range(count), lengths, count), window
            else:
                return

    def learn(self, image: Array) -> tuple[int, ...]:
        # The first image shows which band of the box is occupied, and the later grids need only be that wide.
        if self.window.starts is None:
            self.window = self.window.narrowed(image)
        return ()

    def confirmed(self, lifted: Sequence[Lifted]) -> list[Sparse] | None:
        tables = self.plan.polynomials(lifted)
        return tables if self.dependence.holds(tables, CONFIRMATIONS) else None
