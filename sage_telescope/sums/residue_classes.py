"""Sums whose summand is hypergeometric only in residue classes of `k`, such as those with ``floor(k/2)``."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..sequences.reading import FramedSpace
from ..sequences.vanishing import Pairs, ZeroTest
from ..syntax.nodes import INFINITY, ONE, Call, Node, Number, Power, Symbol, add, call, linear_form
from ..terms.parts import Part
from .direct import DirectSum, Statement
from .lines import Line
from .sum import Sum

_LARGEST_MODULUS = 12


@dataclass(frozen=True)
class Split:
    """A sum as the total of ``classes``. In ``classes[r]``, ``modulus*k + shear*n + r`` has taken the place of `k`."""

    shear: int
    classes: tuple[Statement, ...]

    @property
    def modulus(self) -> int:
        return len(self.classes)


def splits(statement: Statement, variables: Sequence[str]) -> Iterator[Split]:
    """Yield the splits that may clear the denominators of arguments and exponents, the coarsest first."""
    k, n = variables
    arguments = [x for node in statement.term.walk() for x in _arguments(node) if k in x.names()]
    numbers = [x.value for argument in arguments for x in argument.walk() if isinstance(x, Number)]
    multiple = 2 * math.prod(x.denominator for x in numbers) if arguments else 1
    for modulus in range(2, _LARGEST_MODULUS + 1):
        for shear in range(modulus) if multiple % modulus == 0 else ():
            offsets = (_collected(shear * Symbol(n) + r) for r in range(modulus))
            yield Split(shear, tuple(_in_class(statement, variables, modulus, offset) for offset in offsets))


def _arguments(node: Node) -> tuple[Node, ...]:
    return node.arguments if isinstance(node, Call) else (node.exponent,) if isinstance(node, Power) else ()


def _in_class(statement: Statement, variables: Sequence[str], modulus: int, offset: Node) -> Statement:
    k, lo, hi = variables[0], statement.lo, statement.hi
    return Statement(
        _without_floors(statement.term.substitute({k: modulus * Symbol(k) + offset}), variables),
        lo if lo in (INFINITY, -INFINITY) else -call("floor", (offset - lo) / modulus),
        hi if hi in (INFINITY, -INFINITY) else call("floor", (hi - offset) / modulus),
    )


def _collected(node: Node) -> Node:
    return add(c * x for x, c in linear_form(node).items())


def _without_floors(node: Node, variables: Sequence[str]) -> Node:
    """Collect the arguments of functions, and resolve each floor of an integer plus a fraction."""
    node = node.map(lambda child: _without_floors(child, variables))
    if isinstance(node, Call) and node.function == "floor":
        form = linear_form(node.arguments[0])
        constant = math.floor(form.pop(ONE, 0))
        if all(isinstance(x, Symbol) and x.name in variables and c.denominator == 1 for x, c in form.items()):
            return add(c * x for x, c in form.items()) + constant
    if isinstance(node, Call):
        return node.map(lambda x: _collected(x) if linear_form(x).keys() <= {ONE, *map(Symbol, variables)} else x)
    return node


class SplitSum(Sum):
    """A sum that is evaluated and telescoped class by class."""

    def __init__(self, statement: Statement, space: FramedSpace, is_zero: ZeroTest, split: Split) -> None:
        super().__init__(statement, space, is_zero)
        self.split, self.classes = split, [DirectSum(x, space) for x in split.classes]

    def terms_at(self, n: int, k: int) -> Pairs | None:
        index, residue = divmod(k - self.split.shear * n, self.split.modulus)
        return self.classes[residue].terms_at(n, index)

    def _end(self, side: int, n: int) -> int:
        if bound := self.given[side > 0]:
            return bound(n)
        ends = (self.split.modulus * x._end(side, n) + self.split.shear * n + r for r, x in enumerate(self.classes))
        return side * max(side * end for end in ends)

    @cached_property
    def lines(self) -> dict[Part, set[Line]]:
        def original(line: Line, residue: int) -> Line:
            modulus, shear = self.split.modulus, self.split.shear
            return line if line.slope is None else Line(modulus * line.slope + shear, modulus * line.offset + residue)

        return {
            part: {original(line, residue) for line in lines}
            for residue, total in enumerate(self.classes)
            for part, lines in total.lines.items()
        }

    @property
    def pieces(self) -> list[DirectSum]:
        return self.classes
