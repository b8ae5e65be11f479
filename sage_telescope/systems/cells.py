"""
Cover the integer points of a polyhedron by cells, on each of which something has one formula.

A cone is cut wherever a form changes its sign in it. What is left beside a cell is thin, so it is a finite union of
hyperplanes. Each is put into the expression itself, and covered afresh with one variable fewer. So no system is
ever evaluated on a wall.
"""

from __future__ import annotations

import itertools
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from ..progress import report
from ..size_limits import limits
from .affine import Affine, Place, Slopes, identity, moved
from .cones import Classes, Wall
from .polyhedra import Polyhedron

T = TypeVar("T")


@dataclass(frozen=True)
class Piece:
    """The images under ``place`` of the points at which the ``active`` variables are `>= 0`, and all ``forms`` too."""

    place: Place
    active: tuple[int, ...]
    forms: tuple[Affine, ...]

    @cached_property
    def polyhedron(self) -> Polyhedron:
        return Polyhedron(len(self.place), self.active, self.forms)

    def image(self, point: Sequence[int]) -> Slopes:
        return tuple(form.at(point) for form in self.place)

    def narrowed(self, *forms: Affine) -> Piece:
        return Piece(self.place, self.active, (*self.forms, *forms))

    def outside(self, forms: Iterable[Affine]) -> Iterator[Piece]:
        """Yield disjoint pieces that hold the points at which one of some inequalities fails."""
        piece = self
        for form in forms:
            if piece.polyhedron.values(form)[0] < 0:
                yield piece.narrowed(form.negation())
                piece = piece.narrowed(form)

    def classes(self, variables: Iterable[int], modulus: int) -> Iterator[Piece]:
        """Yield the residue classes of some variables."""
        variables, units = sorted(variables), identity(len(self.place))
        limits._check("parts", modulus ** len(variables), "the split into residue classes")
        for residues in itertools.product(range(modulus), repeat=len(variables)):
            change = units
            for i, residue in zip(variables, residues, strict=True):
                change = moved(change, i, units[i] * modulus + residue)
            yield self._changed(change, self.active)

    def hyperplanes(self, form: Affine) -> Iterator[Piece]:
        """Yield the pieces on which a bounded form with coprime slopes takes each of its values."""
        index = min(form.variables, key=lambda i: (abs(form.slopes[i]), i))
        if (slope := form.slopes[index]) not in (1, -1):
            # In the classes of the other variables, the form is a multiple of one in which this has the slope 1.
            yield from self.classes({i for i in form.variables if form.slopes[i] % slope}, abs(slope))
            return
        units, (least, greatest) = identity(len(self.place)), self.polyhedron.values(form)
        limits._check("cells", greatest - least, "a range of the integers")
        for value in range(least, greatest + 1):
            solved = units[index] - (form - value) * slope
            others = tuple(i for i in self.active if i != index)
            yield self.narrowed(units[index])._changed(moved(units, index, solved), others)

    def _changed(self, change: Place, active: tuple[int, ...]) -> Piece:
        return Piece(tuple(x.compose(change) for x in self.place), active, tuple(x.compose(change) for x in self.forms))


def cover(
    whole: Piece,
    settle: Callable[[Piece], tuple[T, Sequence[Affine]]],
    glance: Callable[[Piece], None] = lambda piece: None,
) -> Iterator[tuple[Piece, T]]:
    """
    Yield disjoint cells that cover a piece, each with its result.

    ``settle`` gets a point, or a piece whose rays have full dimension. It returns a result and the inequalities on
    which that holds, all true deep inside; or it asks for a cut by raising :class:`Wall` or :class:`Classes`.
    ``glance`` sees all hyperplanes of a thin piece before any of them is settled, and may end the work by raising.
    """
    pending, count = deque([whole]), 0
    while pending:
        piece = pending.popleft()
        if not piece.polyhedron:
            continue
        if (flat := piece.polyhedron.thinnest()) is not None:
            layers = list(piece.hyperplanes(flat))
            for layer in layers:
                if layer.active and layer.polyhedron and layer.polyhedron.thinnest() is None:
                    glance(layer)
            pending.extendleft(reversed(layers))
            continue
        try:
            result, forms = settle(piece)
        except Wall as wall:
            pending.extendleft([piece.narrowed(wall.form.negation()), piece.narrowed(wall.form)])
        except Classes as classes:
            pending.extendleft(piece.classes(classes.variables, classes.modulus))
        else:
            limits._check("cells", count := count + 1, "the split of the domain")
            report("cells", count)
            pending.extendleft(reversed(list(piece.outside(forms))))  # walls are cheap, and false claims fail on them
            yield piece.narrowed(*forms), result
