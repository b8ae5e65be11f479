"""
The values of the parameters at which a closed form fails although both of its sides are defined.

A closed form is an identity of meromorphic functions of the parameters, so it holds wherever all factors are
continuous. Only a binomial or a Pochhammer symbol with a parameter in its length can fail to be: where two of its
gamma functions have a pole at once, it has a value by convention and no limit. ``binomial(a, a)`` is 0 at `a = -2`.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ..difference.automorphism import rational_logarithm
from ..sequences.reading import FramedSpace, by_classes
from ..syntax import functions as fn
from ..syntax.nodes import ONE, Call, Mul, Node, Number, Power, Symbol, add, as_node, call, is_call, linear_form
from .conditions import sample_values
from .tidying import collected

_PRODUCTS = *fn.BINOMIALS, *fn.POCHHAMMERS


class Summand(NamedTuple):
    """A product, the bounds of its sum, and finite ``ends`` beyond which it is 0 for generic parameters."""

    term: Node
    bounds: tuple[Node, Node]
    ends: tuple[Node, Node]


def jump_conditions(space: FramedSpace, summands: Sequence[Summand], formula: Node, start: int) -> tuple[Node, ...]:
    """Return expressions, one of which vanishes wherever a term of the sum or the formula jumps."""
    trees = [formula, *(x.term for x in summands)]
    jumps = _Jumps(space, start, trees)
    levels = [level for summand in summands for level in jumps.in_range(summand)]
    levels += [level for symbol in jumps.symbols(formula) for level in jumps.levels(symbol, [{}])]
    return tuple(1 / call(fn.GAMMA, level) for level in jumps.strongest(levels))


def possible_jumps(trees: Sequence[Node], *integers: str) -> tuple[Node, ...]:
    """Return what :func:`jump_conditions` does, for any trees. The ranges of their sums are not looked at."""
    levels = []
    for tree in trees:
        parameters = tree.names() - set(integers)
        for symbol in (x for x in tree.walk() if is_call(x, *_PRODUCTS)):
            if _simplified(symbol.length).names() & parameters:
                # A jump needs two of its three gamma functions at a pole, and then its length is an integer.
                form = linear_form(symbol.length)
                scale = math.lcm(*(c.denominator for x, c in form.items() if not x.names() & parameters))
                level = add(c * scale * x for x, c in form.items() if x.names() & parameters)
                levels += [level, _simplified(1 - level)]
    return tuple(1 / call(fn.GAMMA, level) for level in dict.fromkeys(levels))


def length_parameters(tree: Node) -> set[str]:
    """Return the symbols in the lengths of the Pochhammer symbols of a tree, and in its lower indices."""
    calls = (x for x in tree.walk() if is_call(x, *_PRODUCTS))
    return set[str]().union(*(_simplified(x.length).names() for x in calls))


def _is_floor(node: Node) -> bool:
    return is_call(node, fn.FLOOR)


def _simplified(node: Node) -> Node:
    """Collect like terms, and resolve the floors of numbers."""
    if _is_floor(node):
        inner = _simplified(*node.children())
        return as_node(math.floor(inner.value)) if isinstance(inner, Number) else call(fn.FLOOR, inner)
    resolved = add(c * (_simplified(x) if _is_floor(x) else x) for x, c in linear_form(node).items())
    return collected(resolved)


class _Jumps:
    """Finds levels: trees of which one is 0 or a negative integer wherever a symbol jumps."""

    def __init__(self, space: FramedSpace, start: int, trees: Sequence[Node]) -> None:
        self.space, self.start = space, start
        self.k, self.n = space.reader.frame.variables
        self.in_lengths = set[str]().union(*map(length_parameters, trees)) - {self.k, self.n}

    def _parameters(self, node: Node) -> set[str]:
        return _simplified(node).names() - {self.k, self.n}

    def symbols(self, tree: Node) -> list[Call]:
        """Return the calls that have a parameter in their length."""
        calls = (x for x in tree.walk() if is_call(x, *_PRODUCTS))
        return [x for x in calls if self._parameters(x.length)]

    def in_range(self, summand: Summand) -> Iterator[Node]:
        """Yield the levels of all terms of a sum. Being linear in `k`, a level is least at an end of the range."""
        for symbol in self.symbols(summand.term):
            for level in self.levels(symbol, [{self.k: end} for end in summand.ends]):
                for side in self._falling_sides(level):
                    yield from self._at_end(level, summand, side)
                if self.k not in _simplified(level).names():
                    yield level

    def _falling_sides(self, level: Node) -> list[int]:
        """Return -1 if a level may fall as `k` does, and 1 if it may fall as `k` rises."""
        moving = {x: c for x, c in linear_form(level).items() if self.k in x.names()}
        if moving.keys() == {Symbol(self.k)}:
            return [1 if moving[Symbol(self.k)] < 0 else -1]
        return [-1, 1] if moving else []

    def _at_end(self, level: Node, summand: Summand, side: int) -> list[Node]:
        end = summand.ends[side > 0]
        if summand.bounds[side > 0] == end:
            return [level.substitute({self.k: end})]
        if not self._is_zero(summand.term, end + side):
            # A jump can revive the terms beyond the end, where the level falls without bound: no integer is safe.
            return [x.substitute({self.k: end}) for x in (level, 1 - level)]
        return [level.substitute({self.k: end - side if self._is_zero(summand.term, end) else end})]

    def _is_zero(self, term: Node, k: Node) -> bool:
        """Tell whether a factor that cannot jump is 0 on a line, at every `n`."""
        symbols = self.symbols(term)

        def steady(node: Node) -> Node:
            return ONE if node in symbols else node.map(steady)

        line = steady(term).substitute({self.k: k})

        def in_all_classes(modulus: int) -> bool:
            for residue in range(modulus):
                value = self.space.values(line.substitute({self.n: modulus * Symbol(self.n) + residue}))
                early = (n for m in range(value.start) if (n := modulus * m + residue) >= self.start)
                if not value.zero or not all(self.space.values(line.substitute({self.n: n})).zero for n in early):
                    return False
            return True

        return by_classes(in_all_classes)

    def levels(self, symbol: Call, places: list[dict[str, Node]]) -> list[Node]:
        """Return the levels of a symbol whose arguments are extreme at the ``places``."""
        length = symbol.length
        is_binomial = symbol.function in fn.BINOMIALS
        first: Node | None = symbol.arguments[0] - length + 1 if is_binomial else symbol.arguments[0]
        if symbol.function == fn.QPOCHHAMMER:
            first = self._logarithm(*symbol.arguments[:2])
        if first is None:
            # No power of the base is in sight, so only a relation among the parameters can make it one.
            return [length, 1 - length] if symbol.arguments[0].names() & self.in_lengths else []
        # The symbol has gamma(last)/gamma(first). A jump needs a pole of both, or in a binomial of the former.
        last = first + length
        if self._is_free(last) or not self._meets_pole(last, places):
            return []
        if not is_binomial and not self._meets_pole(first, places):
            return []
        if self._parameters(last):
            return [last]
        # The symbol is infinite for generic parameters. It is finite and not 0 at these:
        return [-length if is_binomial else first]

    def _is_free(self, level: Node) -> bool:
        """
        Tell whether a level moves with a parameter that is in no length.

        Then fix the parameters of the lengths first, which keeps the level off the poles, and the others
        afterwards: with its length fixed, a symbol is continuous. So the convention is a limit after all.
        """
        form = linear_form(level)
        for x in form:
            others = set[str]().union(*(y.names() for y in form if y != x))
            if isinstance(x, Symbol) and x.name not in self.in_lengths | others | {self.k, self.n}:
                return True
        return False

    def _meets_pole(self, level: Node, places: list[dict[str, Node]]) -> bool:
        if self._parameters(level):
            return True
        trees = (_simplified(level).substitute(place) for place in places)
        values = (value for tree in trees for value in sample_values(self.space, tree, self.start))
        return any(value is not None and value <= 0 and value.denominator == 1 for value in values)

    def _logarithm(self, node: Node, base: Node) -> Node | None:
        """Return the exponent of a product of powers of the base."""
        reader = self.space.reader
        if node.names() <= base.names():
            value = reader.rational(node)
            exponent = rational_logarithm(value, reader.rational(base)) if value else None
            return None if exponent is None else as_node(exponent)
        if isinstance(node, Mul):
            exponents = [self._logarithm(factor, base) for factor in node.factors]
            return None if None in exponents else add(x for x in exponents if x is not None)
        if isinstance(node, Power) and (inner := self._logarithm(node.base, base)) is not None:
            return inner * node.exponent
        return None

    def strongest(self, levels: Iterable[Node]) -> list[Node]:
        """Drop each level that is at a pole only where another one is: `a + n + 2` beside `a + 1`."""
        kept: list[Node] = []
        for level in map(_simplified, levels):
            if not any(self._exceeds(level, other) for other in kept):
                kept = [*(other for other in kept if not self._exceeds(other, level)), level]
        return kept

    def _exceeds(self, level: Node, other: Node) -> bool:
        """Tell whether two levels differ by an integer `>= 0` at every `n`."""
        gap = _simplified(level - other)
        values = sample_values(self.space, gap, self.start)
        return all(value is not None and value >= 0 and value.denominator == 1 for value in values)
