"""
Formal telescopers and antidifferences of a system.

The whole system goes into one reducer. Unlike a reduction block by block, or in the submodule of the summand, that
finds every certificate in the span of the atoms, such as `H(k)` for `1/(k + 1)`, up to the reducer's bound on degrees.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..errors import UndecidedError
from ..ore.annihilator import AUTOMATIC, Route, annihilator
from ..ore.modules import MatrixModule
from ..ore.operator import Operator
from ..ore.shifts import Shifts
from ..ore.vectors import combination
from ..progress import report_step
from ..size_limits import limits
from .chambers import Chamber, Combination
from .reducer import Coordinate, Remainder, SystemReducer
from .setting import Setting


class Reduction:
    """The system of a ``chamber`` in the least ring that holds it. Its generators begin with those of ``steps``."""

    def __init__(self, setting: Setting, chamber: Chamber, steps: Sequence[int]) -> None:
        scalars = setting.scalars
        # A constant factor of the summand stays outside, so that it is no parameter of the operator.
        first = next(iter(chamber.vector.values()))
        self._scale = Factored.of(first).part(lambda p, _: not scalars.variables(RationalFunction.of(p))).expand()
        vector = {label: c / self._scale for label, c in chamber.vector.items()}
        rows = [vector, *(row for matrix in chamber.shifts for row in matrix.values())]
        used = set().union(*(c.variables() for row in rows for c in row.values()))
        order = [scalars.indices[i] for i in steps]
        used |= scalars.step.variables() if scalars.is_q_case else set()
        order += sorted(used - set(order), key=scalars.ring.names.__getitem__)
        self.frame, self._outer_ring = setting.frame.restricted(order), scalars.ring
        self.ring, self._order = self.frame.ring, order
        indices = {old: new for new, old in enumerate(order)}

        def projected(row: Combination) -> Combination:
            return {label: c.project(self.ring, indices) for label, c in row.items()}

        self.sigmas = [scalars.sigmas[i].on(self.ring, indices) for i in steps]
        self.modules = [
            MatrixModule(sigma, {label: projected(row) for label, row in matrix.items()})
            for sigma, matrix in zip(self.sigmas, chamber.shifts, strict=True)
        ]
        self.vector, self.labels = projected(vector), list(chamber.shifts[0])

    def reducer(self, is_certifying: bool) -> SystemReducer:
        matrix = [self._row(self.modules[0].image(label)) for label in self.labels]
        return SystemReducer(self.sigmas[0], matrix, lambda p: True, is_certifying)

    def _row(self, vector: Combination) -> list[RationalFunction]:
        return [vector.get(label) or RationalFunction.zero(self.ring) for label in self.labels]

    def reduce(self, reducer: SystemReducer, vector: Combination) -> tuple[Remainder, Combination]:
        """Write a vector as a remainder plus the difference of a certificate."""
        remainder, certificate = reducer.reduce(self._row(vector))
        return remainder, {label: g for label, g in zip(self.labels, certificate, strict=reducer.is_certifying) if g}

    def is_difference(self, vector: Combination, certificate: Combination) -> bool:
        """Tell by exact arithmetic whether a vector is the difference of a certificate."""
        one = RationalFunction.one(self.ring)
        return not combination([(one, vector), (one, certificate), (-one, self.modules[0].shift(certificate))])

    def restored(self, vector: Combination) -> Combination:
        """Return a vector in the ring of the setting, with the constant factor of the summand."""
        indices = dict(enumerate(self._order))
        return {label: c.project(self._outer_ring, indices) * self._scale for label, c in vector.items()}


class _Remainders:
    """The reduced summand, and the ``module`` of its shifts. ``certificates`` has what reducing each image left."""

    def __init__(self, reduction: Reduction, is_certifying: bool) -> None:
        self._reduction, self._reducer = reduction, reduction.reducer(is_certifying)
        # A later reduction can find a relation among coordinates that an earlier one took for independent.
        while any(map(self._reducer.is_reducible, images := self._closure())):
            pass
        self.module = MatrixModule(reduction.sigmas[1], images)

    def _closure(self) -> dict[Coordinate, Remainder]:
        """Reduce the summand, and the shift of each element of the basis that this brings in."""
        reduction, reducer = self._reduction, self._reducer
        self.vector, self.certificate = reduction.reduce(reducer, reduction.vector)
        self.certificates: dict[Coordinate, Combination] = {}
        pending, images = list(self.vector), dict[Coordinate, Remainder]()
        for x in pending:  # the list grows while it is read
            if x not in images:
                report_step()
                limits._check("rank", len(images) + 1, "the system of the remainders")
                if x.pole is not None and reduction.sigmas[0].direction(x.pole, reduction.sigmas[1]) is None:
                    pole = reduction.frame.polynomial_node(x.pole.polynomial)
                    raise UndecidedError(
                        f"no telescoper was found: no reduction removes the pole at {pole} = 0, which is not "
                        "integer-linear"
                    )
                element = {reduction.labels[x.component]: reducer.function(x)}
                images[x], self.certificates[x] = reduction.reduce(reducer, reduction.modules[1].shift(element))
                pending += images[x]
        return images


class SystemTelescoping:
    """An operator in the second variable of a ``reduction`` that takes its vector to a difference in the first."""

    def __init__(self, reduction: Reduction, route: Route = AUTOMATIC) -> None:
        self.reduction, self.sigma = reduction, reduction.sigmas[1]
        remainders = _Remainders(reduction, is_certifying=False)
        self.tables = annihilator(Shifts(remainders.module, remainders.vector), route)

    @cached_property
    def operator(self) -> Operator:
        return Operator.of_tables(self.sigma, self.tables)

    @cached_property
    def certificate(self) -> Combination:
        """The vector whose difference is the operator applied to the summand."""
        module, one = self.reduction.modules[1], RationalFunction.one(self.reduction.ring)
        remainders = _Remainders(self.reduction, is_certifying=True)
        remainder, parts = remainders.vector, [remainders.certificate]
        for _ in range(self.operator.order):
            report_step()
            # The two shifts commute, so the shift of a difference is the difference of the shift.
            gained = ((self.sigma(c), remainders.certificates[x]) for x, c in remainder.items())
            parts.append(combination([(one, module.shift(parts[-1])), *gained]))
            remainder = remainders.module.shift(remainder)
        return combination(zip(self.operator, parts, strict=True))

    def verify(self) -> bool:
        reduction = self.reduction
        return reduction.is_difference(self.operator.apply(reduction.modules[1], reduction.vector), self.certificate)
