"""A term as a formal product of a rational function, gamma functions and powers."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from flint import fmpz

from ..arithmetic.balanced import balanced
from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..difference.automorphism import logarithm
from ..errors import NotHypergeometricError, TelescopeError
from ..syntax.nodes import Node


class Gamma(NamedTuple):
    """
    The formal function `Gamma(z)`, or `1/(z; base)_oo` if there is a ``base``.

    Either is known only by its functional equation: one step on, it is multiplied by :meth:`factor`.
    """

    z: RationalFunction
    base: RationalFunction | None = None

    def step(self, count: int) -> Gamma:
        return Gamma(self.z + count if self.base is None else self.z * self.base**count, self.base)

    def factor(self) -> RationalFunction:
        return self.z if self.base is None else 1 - self.z

    def rising(self, count: int) -> Factored:
        """Return the value ``count`` steps on over the value here: a (`q`-)Pochhammer symbol."""
        ring = self.z.ring
        if self.base is None and count > 0 and (z := self.z.rational()) is not None:
            a, b = z.numerator, z.denominator
            value = fmpz(a).rising(count) if b == 1 else math.prod(range(a, a + count * b, b))
            return Factored(RationalFunction.number(ring, int(value)) / b**count)
        factors = [Factored.of(self.step(i).factor()) for i in range(min(count, 0), max(count, 0))]
        result = balanced(operator.mul, [Factored.one(ring), *factors])
        return result if count >= 0 else result**-1

    def level(self) -> int | None:
        """Return `m` if this is `Gamma(m)` or `1/(base^m; base)_oo` for an integer `m`. A pole has `m <= 0`."""
        return self.z.integer() if self.base is None else logarithm(self.z, self.base)

    def is_pole(self) -> bool:
        level = self.level()
        return level is not None and level <= 0

    def distance(self, other: Gamma) -> int | None:
        """Return the number of steps to ``other``, if their quotient is a nonzero rational function."""
        if self.base != other.base:
            return None
        steps = (other.z - self.z).integer() if self.base is None else logarithm(other.z / self.z, self.base)
        return None if steps is None or self.is_pole() != other.is_pole() else steps


class UndefinedTermError(TelescopeError):
    """A part of a term has no value, whatever its symbols are."""


class NotRationalError(NotHypergeometricError):
    """A product is no rational function, because of its gamma function or its power of the base ``culprit``."""

    def __init__(self, culprit: Gamma | Node, hint: str = "") -> None:
        super().__init__(hint)
        self.culprit, self.hint = culprit, hint


@dataclass(frozen=True)
class Product:
    """The term ``rational * prod(gamma^e) * prod(base^exponent)``. A base is free of the variables."""

    rational: Factored
    gammas: Mapping[Gamma, int] = field(default_factory=dict)
    powers: Mapping[Node, RationalFunction] = field(default_factory=dict)

    def __mul__(self, other: Product) -> Product:
        gammas, powers = dict(self.gammas), dict(self.powers)
        for gamma, e in other.gammas.items():
            if total := gammas.pop(gamma, 0) + e:
                gammas[gamma] = total
        for base, exponent in other.powers.items():
            if exponent := exponent + powers.pop(base) if base in powers else exponent:
                powers[base] = exponent
        return Product(self.rational * other.rational, gammas, powers)

    def __pow__(self, e: int) -> Product:
        if not e:
            return Product(self.rational**0)
        gammas = {gamma: m * e for gamma, m in self.gammas.items()}
        return Product(self.rational**e, gammas, {base: x * e for base, x in self.powers.items()})

    def __truediv__(self, other: Product) -> Product:
        return self * other**-1

    def transcendental(self) -> Product:
        """Return the product without its rational function."""
        return Product(self.rational**0, self.gammas, self.powers)

    def off_poles(self) -> Product:
        """Return :meth:`transcendental` with each gamma function of a whole level at level 1, for its constant."""
        result = Product(Factored.one(self.rational.ring), {}, self.powers)
        for gamma, e in self.gammas.items():
            level = gamma.level()
            result *= Product(result.rational, {gamma if level is None else gamma.step(1 - level): e})
        return result

    def mapped(self, function: Callable[[RationalFunction], RationalFunction]) -> Product:
        """Return :meth:`transcendental` with ``function`` applied to every argument and exponent."""
        one = self.rational**0
        result = Product(one, {}, {base: y for base, x in self.powers.items() if (y := function(x))})
        for gamma, e in self.gammas.items():
            result *= Product(one, {Gamma(function(gamma.z), gamma.base): e})
        return result
