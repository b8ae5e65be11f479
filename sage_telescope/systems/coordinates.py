"""Go back from the variables of a cell to the integers of the question."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ..arithmetic.factored import Factored
from ..formulas.tidying import collected
from ..syntax import functions as fn
from ..syntax.nodes import Add, Call, Node, Number, Power, Symbol, call, linear_form
from .affine import Affine, Slopes
from .cells import Piece
from .setting import Setting


def _is_arithmetic(node: Node) -> bool:
    return isinstance(node.exponent, Number) if isinstance(node, Power) else not isinstance(node, Call)


class Coordinates:
    """An integer is `modulus*y + residue` for its own variable `y` if that is active, and else a form in the others."""

    def __init__(self, setting: Setting, cell: Piece) -> None:
        self.setting, self.cell = setting, cell
        self._classes = {i: (cell.place[i].slopes[i], cell.place[i].constant) for i in cell.active}
        split = {setting.frame.variables[i]: pair for i, pair in self._classes.items() if pair[0] > 1}
        self._exact = {name: (Symbol(name) - residue) / modulus for name, (modulus, residue) in split.items()}
        self._floors = {name: call(fn.FLOOR, Symbol(name) / modulus) for name, (modulus, _) in split.items()}

    def holds(self, point: Slopes) -> bool:
        """Tell whether a point lies in the cell."""
        own = [x // self._classes[i][0] if i in self._classes else 0 for i, x in enumerate(point)]
        return self.cell.image(own) == point and own in self.cell.polyhedron

    def moduli(self) -> Iterator[tuple[int, int]]:
        return ((i, modulus) for i, (modulus, _) in self._classes.items() if modulus > 1)

    def walls(self) -> Iterator[Affine]:
        """Yield inequalities in the integers that bound the cell, and one side of each equation that holds on it."""
        units, scale = self.setting.scalars.identity, math.lcm(*(modulus for modulus, _ in self._classes.values()))

        def scaled(form: Affine) -> Affine:
            parts = ((units[i] - r) * (form.slopes[i] * scale // modulus) for i, (modulus, r) in self._classes.items())
            return sum(parts, Affine.number(len(units), form.constant * scale))

        fixed = (i for i in self.setting.active if i not in self._classes)
        forms = [
            *map(scaled, self.cell.polyhedron.forms),
            *(units[i] * scale - scaled(self.cell.place[i]) for i in fixed),
        ]
        return (form.tightened() for form in forms if not form.is_constant)

    def restored(self, node: Node) -> Node:
        """Write a formula of the cell in the integers. Its indices and exponents are whole in the other classes too."""
        if node.names().isdisjoint(self._exact):
            return node
        match node:
            case Call(function, arguments):
                return Call(function, tuple(map(self._whole, arguments)))
            case Power(base, exponent):
                return self.restored(base) ** self._whole(exponent)
            case Add() if not self.setting.scalars.is_q_case and all(map(_is_arithmetic, node.walk())):
                polynomial = self.setting.scalars.reader.rational(node.substitute(self._exact))
                return self.setting.frame.node(Factored.of(polynomial))
        return self._exact[node.name] if isinstance(node, Symbol) else node.map(self.restored)

    def _whole(self, node: Node) -> Node:
        if node.names().isdisjoint(self._exact):
            return node
        form = linear_form(node)
        values = {}
        for name, exact in self._exact.items():
            is_linear = all(x == Symbol(name) or name not in x.names() for x in form)
            slope = linear_form(form.get(Symbol(name), 0) * exact).get(Symbol(name), 0)
            values[name] = exact if is_linear and slope.denominator == 1 else self._floors[name]
        return collected(node.substitute(values))
