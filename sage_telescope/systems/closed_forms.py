"""
A formula without sums for a tree in several integers, on all of a polyhedron: found, and then proved.

Each cell proposes formulas. One of those from the large cells often holds everywhere. If none does, the walls propose
theirs too, and a few cases are fitted to sample points. A counterexample to the result becomes one more sample.
"""

from __future__ import annotations

import copy
import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from ..arithmetic.rational import RationalFunction
from ..errors import TelescopeError, UndefinedSumError
from ..formulas.readable import readable_node
from ..progress import report_step
from ..syntax.nodes import ZERO, Node, Symbol, add, as_node
from .affine import Affine, Slopes, dot
from .atoms import Pole, Vector
from .cells import Piece, cover
from .claims import Identity
from .cones import Classes, Wall, inequalities
from .coordinates import Coordinates
from .decisions import Decisions, Fit, Question
from .factorials import Factorials
from .first_order import Solver
from .ore_sato import NoFormulaError, Products
from .prepared_trees import Tree
from .setting import Setting
from .spelling import Spelling

_BOX = {1: 8, 2: 6, 3: 4}
"""For each number of integers, how many values of each are tried before any proof. Past the table it is 3."""

_POINTS_PER_CELL = 3
_FORMULAS_PER_CELL = 12
_MOST_PROOFS = 30


@dataclass
class _Cell:
    piece: Piece
    vector: Vector | None
    """It is ``None`` where the tree is undefined."""

    formulas: list[Node] | None = None
    failure: TelescopeError | None = None


def closed_formula(setting: Setting, domain: Sequence[Affine]) -> Node:
    """Return a proved formula for the first tree of a setting, or raise :class:`NoFormulaError`."""
    search = _Search(setting, domain)
    # On a strip, a formula for the domain without its width is often shorter than one made line by line.
    wider = [form for form in domain if any(dot(form.slopes, ray) for ray in search.whole.polyhedron.rays)]
    found = []
    if len(wider) < len(domain) and search.whole.polyhedron:
        with suppress(TelescopeError):
            found.append(_Search(setting, wider).formula())
    try:
        found.append(search.formula())
    except NoFormulaError:
        if not found:
            raise
    return min(found, key=lambda node: len(str(node)))


class _Search:
    def __init__(self, setting: Setting, domain: Sequence[Affine]) -> None:
        self.setting, self.domain, self.factorials = setting, domain, Factorials(setting.algebra)
        self.whole = Piece(setting.scalars.identity, setting.active, tuple(domain))
        self._cells: list[_Cell] = []
        self._values: dict[Slopes, RationalFunction] = {}
        self._fits: dict[Node, tuple[int, Fit]] = {}

    def formula(self) -> Node:
        setting, cells = self.setting, itertools.starmap(_Cell, cover(self.whole, self._settle))
        box = itertools.product(range(_BOX.get(len(setting.active), 3)), repeat=len(setting.active))
        near = [x for x in map(setting.point, sorted(box, key=sum)) if x in self.whole.polyhedron]
        for cell in cells:
            self._cells.append(cell)
            if len(cell.piece.active) < len(self._cells[0].piece.active):
                break
            if cell.vector is None:
                raise self._undefined(next(x for x in _points(cell.piece, 1000) if self._true_value(x) is None))
            near[:0] = _points(cell.piece, 1)
            for node in self._formulas(cell):
                tree = setting.tree(node)
                # The sum is evaluated only as far as a formula agrees with it.
                values = ((point, self._true_value(point)) for point in itertools.chain(list(self._values), near))
                if all(x is None or x == self._value(tree, point) for point, x in values) and self._proves(node):
                    return node
        if not self._cells:
            raise TelescopeError("no integers >= 0 meet the inequalities of where= and Sage's assumptions")
        if failure := next((cell.failure for cell in self._cells if cell.failure), None):
            raise failure
        self._sample(*near)
        self._cells += cells
        return self._by_cases()

    def _settle(self, piece: Piece) -> tuple[Vector | None, Sequence[Affine]]:
        cone = self.setting.cone(piece.polyhedron.rays)
        with cone.recording() as needs:
            try:
                vector = self.setting.trees[0].at(piece.place, cone)
                self.setting.algebra.system(vector, piece.active, cone)
            except Pole:
                return None, ()
        return vector, inequalities(needs)

    def _undefined(self, point: Slopes) -> UndefinedSumError:
        place = ", ".join(f"{name} = {value}" for name, value in self.setting.named(point).items())
        return UndefinedSumError(f"{self.setting.nodes[0]} is undefined at {place}: narrow the domain with where=")

    def _formulas(self, cell: _Cell) -> list[Node]:
        """Return the formulas of a cell. There are none if the search fails."""
        if cell.formulas is None:
            cell.formulas = []
            if cell.vector is not None and not cell.piece.active:
                cell.formulas = [readable_node(self.setting.frame, self.setting.number(cell.vector))]
            elif cell.vector is not None:
                products = Products(self.setting, self.factorials, cell.piece)
                try:
                    trees = Spelling(products).trees(Solver(products).solved(cell.vector))
                    cell.formulas = list(map(Coordinates(self.setting, cell.piece).restored, trees))
                except (Wall, Classes, Pole):
                    cell.failure = NoFormulaError("a formula changes inside its cell")
                except NoFormulaError as error:
                    cell.failure = error
        return cell.formulas

    def _value(self, tree: Tree, point: Slopes) -> RationalFunction | None:
        try:
            return self.setting.value(tree, point)
        except Pole:
            return None

    def _true_value(self, point: Slopes) -> RationalFunction | None:
        """Return the value of the question at a point, which is a sample from now on unless there is none."""
        if point not in self._values and (value := self._value(self.setting.trees[0], point)) is not None:
            report_step()
            self._values[point] = value
        return self._values.get(point)

    def _sample(self, *points: Slopes) -> None:
        for point in points:
            self._true_value(point)

    def _proves(self, node: Node) -> bool:
        """Tell whether a formula is right on the whole domain. If it is not, keep a point at which it fails."""
        # The formula is written in the generators of the frame, so the proof can share what the search has computed.
        own, both = self.setting, copy.copy(self.setting)
        both.nodes, both.trees = (own.nodes[0], node), [own.trees[0], own.tree(node)]
        try:
            point = Identity(both, self.domain).counterexample
        except UndefinedSumError as error:
            raise UndefinedSumError(str(error).replace("the claim", str(own.nodes[0]))) from None
        if point is not None and self._true_value(point) is None:
            raise self._undefined(point)
        return point is None

    def _by_cases(self) -> Node:
        cells = sorted(self._cells, key=lambda cell: -len(cell.piece.active))
        self._sample(*(point for cell in cells for point in _points(cell.piece, _POINTS_PER_CELL)))
        coordinates = [Coordinates(self.setting, cell.piece) for cell in cells]
        formulas = dict.fromkeys([ZERO, *(x for cell in cells for x in (cell.formulas or [])[:_FORMULAS_PER_CELL])])
        for _ in range(_MOST_PROOFS):
            points = list(self._values)
            for cell, chart in zip(cells, coordinates, strict=True):
                inside = sum(1 << i for i, point in enumerate(points) if chart.holds(point))
                if all(inside & ~self._fit(node).right for node in formulas):
                    formulas |= dict.fromkeys(self._formulas(cell)[:_FORMULAS_PER_CELL])
                    if cell.failure is not None:
                        raise cell.failure
            fits = {node: self._fit(node) for node in sorted(formulas, key=lambda node: len(str(node)))}
            # A cell's own formula may fail at its rim, where the values themselves must do.
            for i, point in enumerate(points):
                if not any(fit.right >> i & 1 for fit in fits.values()):
                    node = readable_node(self.setting.frame, self._values[point])
                    fits[node] = self._fit(node)
            node = Decisions(fits, dict(self._questions(coordinates)), (1 << len(points)) - 1).formula()
            if self._proves(node):
                return node
        raise NoFormulaError("no formula with few cases is right on all walls")

    def _fit(self, node: Node) -> Fit:
        done, (right, defined) = self._fits.get(node, (0, Fit(0, 0)))
        if done == len(self._values):
            return Fit(right, defined)
        tree = self.setting.tree(node)
        for i, (point, value) in itertools.islice(enumerate(self._values.items()), done, None):
            own = self._value(tree, point)
            right, defined = right | (own is not None and own == value) << i, defined | (own is not None) << i
        self._fits[node] = len(self._values), Fit(right, defined)
        return Fit(right, defined)

    def _questions(self, charts: Sequence[Coordinates]) -> Iterator[tuple[Question, int]]:
        """Yield questions about the walls of the cells, with the samples at which each is answered by yes."""
        setting, levels = self.setting, defaultdict[Slopes, set[int]](set)
        for form in (form for chart in charts for form in chart.walls()):
            form = form if form.slopes[max(form.variables)] > 0 else form.negation()
            levels[form.slopes] |= {-form.constant - 1, -form.constant, 0}
        questions = []
        for slopes, constants in levels.items():
            values = [dot(slopes, point) for point in self._values]
            terms = [(slope, Symbol(name)) for slope, name in zip(slopes, setting.frame.variables, strict=True)]
            left, right = (add(c * side * x for c, x in terms if c * side > 0) for side in (1, -1))
            for level in range(min(constants), max(constants) + 1):
                equal, below = (
                    sum(1 << i for i, x in enumerate(values) if low <= x <= level) for low in (level, min(values))
                )
                size = sum(map(abs, slopes))
                questions.append(((0, abs(level), size), Question(left, right + level, True), equal))
                questions.append(((1, abs(2 * level + 1), size), Question(left, right + level, False), below))
        yield from ((question, yes) for _, question, yes in sorted(questions, key=lambda item: item[0]))
        for i, modulus in sorted({pair for chart in charts for pair in chart.moduli()}):
            for residue in range(modulus):
                yes = sum(1 << j for j, point in enumerate(self._values) if point[i] % modulus == residue)
                yield Question(Symbol(setting.frame.variables[i]), as_node(residue), True, modulus), yes


def _points(piece: Piece, count: int) -> Iterator[Slopes]:
    """Yield some points of a cell, from its corner inwards."""
    if not piece.active:
        yield piece.image((0,) * len(piece.place))
        return
    polyhedron = piece.polyhedron
    yield from map(piece.image, itertools.islice(polyhedron.points(), count))
    if count > 1:
        corner = next(polyhedron.points())
        for ray in polyhedron.rays:
            yield piece.image([x + 2 * step for x, step in zip(corner, ray, strict=True)])
