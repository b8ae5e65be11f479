"""Prove or refute that two trees in several integers are equal on a polyhedron."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..arithmetic.rational import RationalFunction
from ..errors import InternalError, UndefinedSumError
from ..size_limits import limits
from ..terms.branches import require_no_assumption
from ..terms.independence import require_nonzero
from .affine import Affine, Slopes
from .atoms import Pole
from .cells import Piece, cover
from .cones import inequalities
from .polyhedra import Polyhedron
from .prepared_trees import Tree
from .setting import Setting
from .zero_test import Determination, reachable

_FIRST_POINTS = 12
"""So many points near the origin are compared before any system is computed."""


class Reason(NamedTuple):
    """
    Why the sides agree on a cell. Their difference is a combination of ``atoms`` functions that satisfy a system.

    Its shifts span a space whose dimension is the number of the ``points``, and it is 0 at each of these.
    """

    atoms: int
    points: tuple[Slopes, ...]


class _Refuted(Exception):  # noqa: N818
    def __init__(self, point: Slopes) -> None:
        self.point = point


@dataclass
class Identity:
    """
    The verdict on the two trees of a ``setting``, where the inequalities of ``domain`` hold.

    Without a ``counterexample``, the ``cells`` cover the domain. At the points ``skipped`` nothing is claimed, since a
    sum has no value there, or neither side has.
    """

    setting: Setting
    domain: Sequence[Affine]
    counterexample: Slopes | None = None
    cells: list[tuple[Piece, Reason]] = field(default_factory=list)
    skipped: list[Slopes] = field(default_factory=list)
    _values: dict[Slopes, list[RationalFunction | Pole]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        setting = self.setting
        left, right = setting.nodes
        self._difference = setting.tree(left - right)
        whole = Piece(setting.scalars.identity, setting.active, tuple(self.domain))
        try:
            box = sorted(itertools.product(range(4), repeat=len(setting.active)), key=sum)
            for point in itertools.islice((x for x in map(setting.point, box) if x in whole.polyhedron), _FIRST_POINTS):
                self._compare(point)
            self.cells = list(cover(whole, self._settle, self._glance))
        except _Refuted as refuted:
            self.counterexample = refuted.point
            if len(setting.active) == 1:
                self._find_least(whole)
        else:
            if self.skipped and len(self.skipped) == len(self.cells):
                raise UndefinedSumError("the claim has no value at any point of its domain: it has a pole there")
            require_no_assumption(setting.frame)

    def _find_least(self, whole: Piece) -> None:
        assert self.counterexample is not None
        try:
            for point in (self.setting.point([n]) for n in range(min(self.counterexample[-1], limits.cells))):
                if point in whole.polyhedron:
                    self._compare(point)
        except _Refuted as refuted:
            self.counterexample = refuted.point

    def values(self, point: Slopes) -> list[RationalFunction | Pole]:
        """Return the values of both sides at a point."""
        if point not in self._values:
            self._values[point] = [self._value(tree, point) for tree in self.setting.trees]
        return self._values[point]

    def _value(self, tree: Tree, point: Slopes) -> RationalFunction | Pole:
        try:
            return self.setting.value(tree, point)
        except Pole as pole:
            return pole

    def _compare(self, point: Slopes) -> bool:
        """Raise if the claim fails at a point. Tell whether anything is claimed there."""
        left, right = values = self.values(point)
        poles = [value for value in values if isinstance(value, Pole)]
        if len(poles) == 2 or any(pole.in_sum for pole in poles):
            return False
        if isinstance(left, Pole) or isinstance(right, Pole):
            raise _Refuted(point)
        if difference := left - right:
            require_nonzero(self.setting.frame, difference)
            raise _Refuted(point)
        return True

    def _glance(self, piece: Piece) -> None:
        """A claim that is false on a piece is nearly always so at its first point, and then no system is needed."""
        self._compare(piece.image(next(piece.polyhedron.points())))

    def _settle(self, piece: Piece) -> tuple[Reason, Sequence[Affine]]:
        setting, algebra = self.setting, self.setting.algebra
        if not piece.active:
            if not self._compare(point := piece.image((0,) * setting.size)):
                self.skipped.append(point)
            return Reason(0, (point,)), ()
        self._glance(piece)
        cone = setting.cone(piece.polyhedron.rays)
        try:
            with cone.recording() as recorded:
                vector = self._difference.at(piece.place, cone)
                shifts = algebra.system(vector, piece.active, cone)
        except Pole:
            raise self._lasting_pole(piece) from None
        needs = inequalities(recorded)
        if not vector:
            return Reason(0, ()), needs
        inside = reachable(needs, piece.active)
        cell = Polyhedron(setting.size, piece.active, [*piece.forms, *inside])
        start, points = Determination(algebra, vector, shifts, piece.active, needs).points(cell, piece.polyhedron)
        images = tuple(map(piece.image, points))
        if not all(map(self._compare, images)):
            raise InternalError("an expression has no value at a point at which it was derived to have one")
        beyond = [setting.scalars.identity[i] - start[i] for i in piece.active]
        return Reason(len(shifts), images), [*inside, *beyond]

    def _lasting_pole(self, piece: Piece) -> UndefinedSumError:
        """Find a point of a piece deep inside which a side is undefined. It may refute the claim."""
        point = next(x for x in map(piece.image, piece.polyhedron.points()) if not self._compare(x))
        place = ", ".join(f"{name} = {value}" for name, value in self.setting.named(point).items())
        return UndefinedSumError(
            f"the claim is undefined at {place}, and at infinitely many points beyond: narrow it with where="
        )
