"""The factorials, binomials and Pochhammer symbols in which a product is written, and their best arguments."""

from __future__ import annotations

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, NamedTuple

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..arithmetic.rings import Irreducible
from ..difference.automorphism import logarithm
from ..sequences.reading import FramedSpace
from ..syntax import functions as fn
from ..syntax.nodes import INFINITY, Node, Symbol, call
from ..terms.frames import Generator
from ..terms.products import Gamma, Product

_OFFSET_COST = 0.7
"""What an index such as `n + 1` adds to the length of a formula, where a short factor adds about 1."""


class MovingGamma(NamedTuple):
    """A gamma function at `n = 0`, and the steps that it takes when `n` takes one."""

    gamma: Gamma
    slope: int

    def step(self, count: int) -> MovingGamma:
        return MovingGamma(self.gamma.step(count), self.slope)


@dataclass(frozen=True)
class Special(ABC):
    """A product of gamma functions that has a name, to the power ``exponent``."""

    gammas: tuple[MovingGamma, ...]
    exponent: int = 1

    signs: ClassVar[tuple[int, ...]]
    """The exponents of the gamma functions."""
    moves: ClassVar[tuple[tuple[int, ...], ...]]
    """The steps of the gamma functions, up to sign, that keep the shape."""

    def neighbours(self) -> Iterator[Special]:
        """Yield the symbols whose arguments are one step away. Each differs from this by a rational factor."""
        for move, sign in itertools.product(self.moves, (1, -1)):
            moved = (x.step(sign * i) for x, i in zip(self.gammas, move, strict=True))
            yield replace(self, gammas=tuple(moved))

    def is_regular(self, first: int) -> bool:
        """Tell whether no argument of a factorial, and no length, is negative from the index ``first`` on."""
        return all((level := x.gamma.level()) is None or level + x.slope * first > 0 for x in self.gammas)

    @abstractmethod
    def cost(self) -> float:
        """Return what the arguments add to the length of a formula."""

    @abstractmethod
    def node(self, space: FramedSpace) -> Node:
        """Return the tree, without the exponent."""


class Rising(Special):
    """A factorial or a (`q`-)Pochhammer symbol: the gamma function at its end over that at its start."""

    signs, moves = (1, -1), ((1, 0), (0, 1), (1, 1))

    @staticmethod
    def of(start: Gamma, slope: int, exponent: int = 1) -> Rising:
        return Rising((MovingGamma(start, slope), MovingGamma(start, 0)), exponent)

    @cached_property
    def _length(self) -> tuple[int, int]:
        """The length, as its slope in `n` and its value at 0."""
        end, start = self.gammas
        first, last = start.gamma.level(), end.gamma.level()
        offset = start.gamma.distance(end.gamma) if first is None or last is None else last - first
        assert offset is not None
        return end.slope - start.slope, offset

    def is_regular(self, first: int) -> bool:
        slope, offset = self._length
        starts_plainly = self.gammas[1].gamma.level() in (None, 1)  # (n + 2)!/2, and not pochhammer(3, n)
        return starts_plainly and super().is_regular(first) and slope * first + offset >= 0

    def cost(self) -> float:
        return _OFFSET_COST * bool(self._length[1]) + len(self.gammas[1].gamma.z.num) / 100

    def node(self, space: FramedSpace) -> Node:
        frame = space.reader.frame
        z, base = _moving(space, *self.gammas[1])
        slope, offset = self._length
        length = slope * Symbol(space.variable) + offset
        if base is not None:
            return call(fn.QPOCHHAMMER, frame.node(z), frame.node(base), length)
        return call(fn.FACTORIAL, length) if z == 1 else call(fn.POCHHAMMER, frame.node(z), length)


class Binomial(Special):
    """The (`q`-)binomial coefficient of `u` over `v`: the gamma functions of `u + 1`, `v + 1`, `u - v + 1` and 1."""

    signs, moves = (1, -1, -1, 1), ((1, 1, 0, 0), (1, 0, 1, 0), (0, 1, -1, 0))

    def cost(self) -> float:
        top_is_offset, bottom_is_offset = (x.gamma.level() not in (None, 1) for x in self.gammas[:2])
        terms = sum(len((x.gamma.z - 1).num) for x in self.gammas[:2])
        return _OFFSET_COST * (top_is_offset or bottom_is_offset) + (bottom_is_offset + terms) / 100

    def node(self, space: FramedSpace) -> Node:
        frame, n, base = space.reader.frame, Symbol(space.variable), self.gammas[0].gamma.base
        arguments = []
        for gamma, slope in self.gammas[:2]:
            u = argument(space, gamma)
            assert u is not None
            arguments.append(frame.node(u - 1) + (slope * n if slope else 0))
        return call(fn.BINOMIAL, *arguments) if base is None else call(fn.QBINOMIAL, *arguments, frame.node(base))


class Lone(Special):
    """A gamma function, or the inverse of an infinite `q`-Pochhammer symbol."""

    signs, moves = (1,), ((1,),)

    def cost(self) -> float:
        return len(self.gammas[0].gamma.z.num) / 100

    def node(self, space: FramedSpace) -> Node:
        frame, (z, base) = space.reader.frame, _moving(space, *self.gammas[0])
        if base is None:
            return call(fn.GAMMA, frame.node(z))
        return call(fn.QPOCHHAMMER, frame.node(z), frame.node(base), INFINITY) ** -1


def argument(space: FramedSpace, gamma: Gamma) -> RationalFunction | None:
    """Return the `u` for which this is the gamma function of `u`, or its `q`-analogue."""
    if gamma.base is None:
        return gamma.z
    # Take the powers of q with a symbol in their exponent out of z. What is left must be a whole power of the base.
    reader, z, exponent = space.reader, gamma.z, RationalFunction.zero(space.ring)
    for p, e in Factored.of(z).factors.items():
        generator = generator_of(space, p)
        if generator is not None and generator.base == reader.frame.base and generator.monomial.names():
            z /= Factored.power(p, e).expand()
            exponent += reader.rational(generator.monomial) * generator.unit * e
    if not reader.frame.has_base:
        return None
    level, step = logarithm(z, gamma.base), logarithm(gamma.base, reader.rational(reader.frame.q_base))
    return None if level is None or step is None else exponent / step + level


def generator_of(space: FramedSpace, p: Irreducible) -> Generator | None:
    """Return what an irreducible polynomial stands for, if it is a single variable."""
    return space.reader.frame.generators[p.degrees.index(1)] if len(p.polynomial) == 1 else None


def _moving(space: FramedSpace, gamma: Gamma, slope: int) -> Gamma:
    """Return the gamma function ``slope*n`` steps on."""
    if gamma.base is None:
        return Gamma(gamma.z + space.shifts[0].variable * slope)
    if not slope:
        return gamma
    reader = space.reader
    power = reader.frame.node(gamma.base) ** (slope * Symbol(space.variable))
    return Gamma(gamma.z * reader.rational(power), gamma.base)


def quotient(space: FramedSpace, symbol: Special) -> Factored:
    """Return the value of a symbol at `n + 1` over that at `n`, without its exponent."""
    pairs = zip(symbol.gammas, symbol.signs, strict=True)
    return math.prod((_moving(space, *x).rising(x.slope) ** sign for x, sign in pairs), start=space.one)


def initial_value(space: FramedSpace, symbol: Special) -> Factored:
    """Return the value of a symbol at `n = 0`, without its exponent."""
    one = space.one
    factors = (Product(one, {x.gamma: sign}) for x, sign in zip(symbol.gammas, symbol.signs, strict=True))
    return space.reader.absorb(math.prod(factors, start=Product(one)))


def _ratio(space: FramedSpace, old: Special, new: Special) -> Factored:
    """Return a neighbour of a symbol over the symbol, with their exponent."""
    result = space.one
    for x, moved, sign in zip(old.gammas, new.gammas, old.signs, strict=True):
        if x != moved:
            result *= _moving(space, *x).rising(1 if x.step(1) == moved else -1) ** sign
    return result**old.exponent


def length(space: FramedSpace, f: Factored) -> float:
    """Estimate how long a rational function is in print. Powers of the base join an exponent, and are free."""
    frame, size = space.reader.frame, 0.0
    for p, e in f.factors.items():
        if (generator := generator_of(space, p)) is None:
            size += 0.8 + 0.1 * len(p.polynomial) + 0.2 * abs(e) + 0.1 * (e < 0)
        elif generator.base != frame.base:
            size += 0.7 + 0.1 * abs(e) + 0.1 * (e < 0)
    value = f.unit.rational() or 2
    return size + sum(0.2 + math.log(abs(x)) / 20 for x in (value.numerator, value.denominator) if abs(x) != 1)


def absorbing(
    space: FramedSpace, symbols: list[Special], rational: Factored, first: int
) -> tuple[list[Special], Factored]:
    """Move the arguments of the symbols while that shortens their product with ``rational``. No pole is added."""
    symbols, ratios = list(symbols), dict[Special, list[tuple[Special, Factored]]]()
    # A steepest descent: each round makes the one move that saves most, so the length falls and the loop ends.
    while True:
        best, gain, size = None, 1e-9, length(space, rational)
        for i, old in enumerate(symbols):
            if old not in ratios:
                ratios[old] = [(new, _ratio(space, old, new)) for new in old.neighbours() if new.is_regular(first)]
            for new, ratio in ratios[old]:
                saved = size + old.cost() - length(space, rational / ratio) - new.cost()
                if saved > gain:
                    best, gain = (i, new, ratio), saved
        if best is None:
            return symbols, rational
        symbols[best[0]], rational = best[1], rational / best[2]
