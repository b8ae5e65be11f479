"""
Sums whose summand is hypergeometric only in residue classes: of `k`, as with ``floor(k/2)``, or of `n`.

A *plan* says how a sum is taken apart. It is a tree whose leaves are statements with hypergeometric summands.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

from ..errors import UndefinedSumError
from ..formulas.tidying import collected
from ..sequences.closure import interlaced
from ..sequences.reading import FramedSpace
from ..sequences.relations import Relation
from ..syntax import functions as fn
from ..syntax.nodes import INFINITY, ONE, Call, Node, Number, Power, Symbol, add, call, is_call, linear_form
from ..terms.parts import Part
from .direct import DirectSum, Statement
from .lines import Line
from .runs import Run
from .steps import similar_groups
from .telescoped import TelescopedSum

_LARGEST_MODULUS = 12


@dataclass(frozen=True)
class Split:
    """A sum as the total of ``classes``. In ``classes[r]``, ``modulus*k + shear*n + r`` has taken the place of `k`."""

    whole: Statement
    shear: int
    classes: tuple[Statement, ...]

    @property
    def modulus(self) -> int:
        return len(self.classes)

    @cached_property
    def joined(self) -> Statement:
        """All classes as one sum, over the range that they share. Both bounds fall as the residue grows."""
        return Statement(add(x.term for x in self.classes), self.classes[0].lo, self.classes[-1].hi)

    @cached_property
    def ends(self) -> list[Statement]:
        """What each class has beyond the range of ``joined``, provided that this is not empty."""
        lo, hi = self.joined.lo, self.joined.hi
        below = [Statement(x.term, x.lo, lo - 1) for x in self.classes if x.lo != lo]
        return below + [Statement(x.term, hi + 1, x.hi) for x in self.classes if x.hi != hi]


@dataclass(frozen=True)
class Interlacing:
    """A sum by the residue classes of `n`. In ``classes[r]``, ``modulus*n + r`` has taken the place of `n`."""

    whole: Statement
    classes: tuple[Statement | Split, ...]


Plan: TypeAlias = Statement | Split | Interlacing


def leaves(plan: Plan) -> list[Statement]:
    """Return the statements with hypergeometric summands that may be telescoped."""
    if isinstance(plan, Split):
        return [*plan.classes, plan.joined]
    return [plan] if isinstance(plan, Statement) else [leaf for part in plan.classes for leaf in leaves(part)]


def planned_sum(plan: Plan, space: FramedSpace) -> TelescopedSum:
    """Return the sum that is evaluated and telescoped by a plan."""
    if isinstance(plan, Statement):
        return TelescopedSum(plan, space)
    return SplitSum(plan, space) if isinstance(plan, Split) else InterlacedSum(plan, space)


def moduli(statement: Statement, variable: str) -> list[int]:
    """Return the moduli for a variable that may clear the denominators of arguments and exponents."""
    arguments = [x for node in statement.term.walk() for x in _arguments(node) if variable in x.names()]
    numbers = [x.value for argument in arguments for x in argument.walk() if isinstance(x, Number)]
    # A base such as q^2 divides the slopes as a denominator does. The 2 is for signs such as (-1)^(k*(k - 1)/2).
    multiple = 2 * math.prod(x.denominator for x in numbers) * math.prod(_base_exponents(statement.term))
    return [m for m in range(2, _LARGEST_MODULUS + 1) if arguments and multiple % m == 0]


def _arguments(node: Node) -> tuple[Node, ...]:
    return node.arguments if isinstance(node, Call) else (node.exponent,) if isinstance(node, Power) else ()


def _base_exponents(term: Node) -> set[int]:
    """Return the whole exponents, such as the 3 of `q^3`, of the powers that are arguments of functions."""
    powers = (x for node in term.walk() if isinstance(node, Call) for x in node.arguments if isinstance(x, Power))
    return {abs(x.exponent.value.numerator) or 1 for x in powers if isinstance(x.exponent, Number)}


def splits(statement: Statement, variables: Sequence[str]) -> Iterator[Split]:
    """Yield the splits of the range that may make the summand hypergeometric, the coarsest first."""
    k, n = variables
    for modulus in moduli(statement, k):
        for shear in range(modulus):
            offsets = (collected(shear * Symbol(n) + r) for r in range(modulus))
            yield Split(statement, shear, tuple(_in_class(statement, variables, modulus, x) for x in offsets))


def _in_class(statement: Statement, variables: Sequence[str], modulus: int, offset: Node) -> Statement:
    k, lo, hi = variables[0], statement.lo, statement.hi

    def floor(x: Node) -> Node:
        return _without_floors(call(fn.FLOOR, x / modulus), variables)

    return Statement(
        _without_floors(statement.term.substitute({k: modulus * Symbol(k) + offset}), variables),
        lo if lo in (INFINITY, -INFINITY) else -floor(offset - lo),
        hi if hi in (INFINITY, -INFINITY) else floor(hi - offset),
    )


def sections(statement: Statement, variables: Sequence[str], modulus: int) -> Iterator[Statement]:
    """Yield the sum in each residue class of `n`."""
    n = variables[1]
    for residue in range(modulus):
        place = {n: modulus * Symbol(n) + residue}
        term, lo, hi = (x.substitute(place) for x in (statement.term, statement.lo, statement.hi))
        yield Statement(_without_floors(term, variables), lo, hi)


def _without_floors(node: Node, variables: Sequence[str]) -> Node:
    """Collect the arguments of functions, and resolve each floor of an integer plus a fraction."""
    node = node.map(lambda child: _without_floors(child, variables))
    if is_call(node, fn.FLOOR):
        form = linear_form(node.arguments[0])
        constant = math.floor(form.pop(ONE, 0))
        if all(isinstance(x, Symbol) and x.name in variables and c.denominator == 1 for x, c in form.items()):
            return add(c * x for x, c in form.items()) + constant
    if isinstance(node, Call):
        return node.map(lambda x: collected(x) if linear_form(x).keys() <= {ONE, *map(Symbol, variables)} else x)
    return node


class SplitSum(TelescopedSum):
    """A sum that is evaluated and telescoped by the residue classes of `k`."""

    def __init__(self, split: Split, space: FramedSpace) -> None:
        super().__init__(split.whole, space)
        self.split, self.classes = split, [DirectSum(x, space) for x in split.classes]

    def runs(self, n: int, first: int, last: int) -> list[Run]:
        modulus, found = self.split.modulus, list[Run]()
        for offset, total in enumerate(self.classes, self.split.shear * n):
            runs = total.runs(n, -((offset - first) // modulus), (last - offset) // modulus)
            found += [run._replace(place=modulus * run.place + offset) for run in runs]
        return found

    def end(self, side: int, n: int) -> int:
        if bound := self.given[side > 0]:
            return bound(n)
        ends = (self.split.modulus * x.end(side, n) + self.split.shear * n + r for r, x in enumerate(self.classes))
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

    @cached_property
    def is_joined(self) -> bool:
        """
        Whether the classes are telescoped together, because they have similar parts.

        Their sum has one telescoper, whose order is about that of each. A common multiple of theirs is far longer.
        """
        lo, hi = self.given
        if lo and hi and lo.slope >= hi.slope:
            return False
        counts = [
            len(similar_groups(self.reader, x.parts, self.space.sigma.is_q_shift))
            for x in (self._joined, *self.classes)
        ]
        return counts[0] < sum(counts[1:])

    @cached_property
    def _joined(self) -> DirectSum:
        return DirectSum(self.split.joined, self.space)

    @property
    def telescoped(self) -> list[DirectSum]:
        if not self.is_joined:
            return self.classes
        # The relation of the joined sum starts only where its bounds have parted, so these add up to the whole there.
        ends = (DirectSum(x, self.space) for x in self.split.ends)
        return [self._joined, *(x for x in ends if not _is_empty(x))]


def _is_empty(total: DirectSum) -> bool:
    """Tell whether a sum between parallel bounds has no term at any `n`."""
    lo, hi = total.bounds
    return all(lo(n) > hi(n) for n in range(math.lcm(lo.period, hi.period)))


class InterlacedSum(TelescopedSum):
    """A sum that is evaluated and telescoped by the residue classes of `n`. Its steps are those of its ``classes``."""

    def __init__(self, interlacing: Interlacing, space: FramedSpace) -> None:
        super().__init__(interlacing.whole, space)
        self.classes = [planned_sum(plan, space) for plan in interlacing.classes]

    def runs(self, n: int, first: int, last: int) -> list[Run]:
        index, residue = divmod(n, len(self.classes))
        return self.classes[residue].runs(index, first, last)

    def end(self, side: int, n: int) -> int:
        index, residue = divmod(n, len(self.classes))
        return self.classes[residue].end(side, index)

    @cached_property
    def lines(self) -> dict[Part, set[Line]]:
        def original(line: Line, residue: int) -> Line:
            modulus = len(self.classes)
            if line.slope is None:
                return Line(None, modulus * line.offset + residue)
            return Line(line.slope / modulus, line.offset - line.slope * Fraction(residue, modulus))

        return {
            part: {original(line, residue) for line in lines}
            for residue, total in enumerate(self.classes)
            for part, lines in total.lines.items()
        }

    @property
    def pieces(self) -> list[DirectSum]:
        return [piece for total in self.classes for piece in total.pieces]

    @property
    def telescoped(self) -> list[DirectSum]:
        return [piece for total in self.classes for piece in total.telescoped]

    def _derive(self) -> Relation:
        try:
            return interlaced([total.sequence.relation for total in self.classes])
        except UndefinedSumError:  # it names the place in the terms of one class
            raise self.lasting_pole() from None
