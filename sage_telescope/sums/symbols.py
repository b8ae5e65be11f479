"""The factorials, binomials and Pochhammer symbols in which a product is written, and their best arguments."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..terms.products import Gamma
from ..terms.syntax import Node, Symbol, call
from .sequences import SequenceSpace

_OFFSET_COST = 0.7
"""What an index such as `n + 1` adds to the length of a formula, where a short factor adds about 1."""


@dataclass(frozen=True)
class Rising:
    """The (`q`-)Pochhammer symbol from ``start`` of length ``slope*n + offset``, to the power ``exponent``."""

    start: Gamma
    slope: int
    exponent: int = 1
    offset: int = 0

    def gammas(self) -> list[tuple[Gamma, int, int]]:
        """Return the gamma functions at `n = 0`, each with the steps that it takes with `n`, and its sign."""
        return [(self.start.step(self.offset), self.slope, 1), (self.start, 0, -1)]

    def neighbours(self) -> Iterator[Rising]:
        for step in (1, -1):
            yield replace(self, offset=self.offset + step)
            if self.start.level() is None:
                yield replace(self, start=self.start.step(step))
                yield replace(self, start=self.start.step(step), offset=self.offset - step)

    def cost(self) -> float:
        return _OFFSET_COST * bool(self.offset) + len(self.start.z.num) / 100

    def node(self, space: SequenceSpace) -> Node:
        frame, (z, base) = space.reader.frame, self.start
        length = self.slope * Symbol(space.variable) + self.offset
        if base is not None:
            return call("qpochhammer", frame.node(z), frame.node(base), length)
        return call("factorial", length) if z == 1 else call("pochhammer", frame.node(z), length)


@dataclass(frozen=True)
class Binomial:
    """
    The (`q`-)binomial coefficient of ``top + top_slope*n`` over ``offset + slope*n``, to the power ``exponent``.

    ``start`` is the gamma function of ``top + 1``.
    """

    start: Gamma
    top: RationalFunction
    top_slope: int
    slope: int
    exponent: int = 1
    offset: int = 0

    def gammas(self) -> list[tuple[Gamma, int, int]]:
        base = self.start.base
        one = Gamma(self.top**0 if base is None else base, base)
        rest = self.start.step(-self.offset), self.top_slope - self.slope, -1
        return [(one.step(self.offset), self.slope, -1), (self.start, self.top_slope, 1), rest]

    def neighbours(self) -> Iterator[Binomial]:
        for up, down in ((1, 0), (0, 1), (1, 1), (-1, 0), (0, -1), (-1, -1)):
            yield replace(self, start=self.start.step(up), top=self.top + up, offset=self.offset + down)

    def cost(self) -> float:
        return _OFFSET_COST * bool(self.offset or self.top.integer()) + len(self.top.num) / 100

    def node(self, space: SequenceSpace) -> Node:
        frame, n, base = space.reader.frame, Symbol(space.variable), self.start.base
        arguments = self.top_slope * n + frame.node(self.top) if self.top_slope else frame.node(self.top)
        if base is None:
            return call("binomial", arguments, self.slope * n + self.offset)
        return call("qbinomial", arguments, self.slope * n + self.offset, frame.node(base))


Special = Rising | Binomial


def _moving(space: SequenceSpace, gamma: Gamma, slope: int) -> Gamma:
    """Return the gamma function ``slope*n`` steps on."""
    if gamma.base is None:
        return Gamma(gamma.z + space.reader.shifts(space.variable)[0].variable * slope)
    sigma = space.reader.shifts(space.variable)[1]
    power = sigma.position(gamma.base)
    assert power is not None
    return Gamma(gamma.z * sigma.variable ** (power * slope), gamma.base)


def quotient(space: SequenceSpace, symbol: Special) -> Factored:
    """Return the value of a symbol at `n + 1` over that at `n`, without its exponent."""
    factors = (_moving(space, gamma, slope).rising(slope) ** sign for gamma, slope, sign in symbol.gammas())
    return math.prod(factors, start=space.reader.one)


def _ratio(space: SequenceSpace, old: Special, new: Special) -> Factored:
    result = space.reader.one
    for (gamma, slope, sign), (moved, _, _) in zip(old.gammas(), new.gammas(), strict=True):
        if gamma != moved:
            result *= _moving(space, gamma, slope).rising(1 if gamma.step(1) == moved else -1) ** sign
    return result**old.exponent


def _is_regular(symbol: Special, first: int) -> bool:
    """Tell whether no length and no argument of a factorial is negative from the index ``first`` on."""
    levels = [(gamma.level(), slope) for gamma, slope, _ in symbol.gammas()]
    lengths = [symbol.offset + symbol.slope * first, *(x + s * first - 1 for x, s in levels if x is not None)]
    return min(lengths) >= 0


def length(space: SequenceSpace, f: Factored) -> float:
    """Estimate how long a rational function is in print. Powers of the base join an exponent, and are free."""
    frame, size = space.reader.frame, 0.0
    for p, e in f.factors.items():
        if len(p.polynomial) > 1:
            size += 0.8 + 0.1 * len(p.polynomial) + 0.2 * abs(e) + 0.1 * (e < 0)
        elif frame.generators[p.degrees.index(1)].base != frame.base:
            size += 0.7 + 0.1 * abs(e) + 0.1 * (e < 0)
    value = f.unit.rational() or 2
    return size + sum(0.2 + math.log(abs(x)) / 20 for x in (value.numerator, value.denominator) if abs(x) != 1)


def absorbing(
    space: SequenceSpace, symbols: list[Special], rational: Factored, first: int
) -> tuple[list[Special], Factored]:
    """Move the arguments of the symbols while that shortens their product with ``rational``. No pole is added."""
    symbols, ratios = list(symbols), dict[Special, list[tuple[Special, Factored]]]()
    while True:
        best, gain, size = None, 1e-9, length(space, rational)
        for i, old in enumerate(symbols):
            if old not in ratios:
                ratios[old] = [(new, _ratio(space, old, new)) for new in old.neighbours() if _is_regular(new, first)]
            for new, ratio in ratios[old]:
                if (saved := size + old.cost() - length(space, rational / ratio) - new.cost()) > gain:
                    best, gain = (i, new, ratio), saved
        if best is None:
            return symbols, rational
        symbols[best[0]], rational = best[1], rational / best[2]
