"""
Exact arithmetic with the values of series: rational functions of atoms such as `log(2)`, `sqrt(1 - x)` and `i`.

Each step is an identity, and nothing is concluded from a result that is not 0. So atoms need not be independent.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction

from ...arithmetic.factored import Factored
from ...arithmetic.rational import RationalFunction, total
from ...arithmetic.rings import Polynomial, Ring
from ...constants.balls import is_nonzero
from ...errors import SizeLimitError
from ...formulas.coefficients import coefficient_node, has_minus, in_order
from ...syntax.nodes import ONE, ZERO, Node, Number, Symbol
from ...syntax.radicals import IMAGINARY_UNIT
from ...terms.frames import Frame, Generator, rational_gcd

_MOST_ATOMS = 48


class FinerUnit(Exception):  # noqa: N818
    """An atom has turned out to be ill chosen. The work starts again, with the units that have been learnt."""


class Atoms:
    """A field that gains generators as they are asked for. That of ``(base, monomial)`` has a rational unit."""

    def __init__(self, units: dict[tuple[Node, Node], Fraction], is_real: bool) -> None:
        self.is_real = is_real
        """Whether the series is written without `i`, so that with each part it has the conjugate one."""
        self.ring, self.units = Ring([f"x{i}" for i in range(_MOST_ATOMS)]), units
        self.generators: list[Generator] = []
        self.roots: dict[int, tuple[int, RationalFunction]] = {}
        """For a generator that is a root, its degree and its radicand."""
        self.i = self.atom(IMAGINARY_UNIT)
        self.roots[0] = 2, self.number(-1)

    def number(self, value: int | Fraction) -> RationalFunction:
        return RationalFunction.number(self.ring, value)

    def multiple(self, base: Node, monomial: Node, c: Fraction) -> tuple[Fraction, int]:
        """Return the unit of a power, and how many of them make ``c``."""
        unit = self.units.setdefault((base, monomial), Fraction(1, c.denominator) if monomial == ONE else abs(c))
        if (c / unit).denominator != 1:
            self.units[base, monomial] = rational_gcd([unit, c])
            raise FinerUnit
        return unit, int(c / unit)

    def index(self, generator: Generator) -> int:
        if generator not in self.generators:
            if len(self.generators) == _MOST_ATOMS:
                raise SizeLimitError("the value of the series has too many different constants")
            self.generators.append(generator)
        return self.generators.index(generator)

    def atom(self, base: Node, monomial: Node = ONE, c: Fraction = Fraction(1)) -> RationalFunction:
        """Return ``base^(c*monomial)``."""
        unit, exponent = self.multiple(base, monomial, c)
        return RationalFunction.variable(self.ring, self.index(Generator(base, monomial, unit))) ** exponent

    def root(self, f: RationalFunction, c: Fraction) -> RationalFunction:
        """Return the principal value of a rational power."""
        base = self.node(f)
        unit, exponent = self.multiple(base, ONE, c)
        index = self.index(Generator(base, ONE, unit))
        if self.generator_of(f) is None or isinstance(base, Number):
            self.roots[index] = unit.denominator, f
        return self.reduced(RationalFunction.variable(self.ring, index) ** exponent)

    def generator_of(self, f: RationalFunction) -> Generator | None:
        """Return the generator whose base is ``f``, if that is an atom itself."""
        for index in f.variables():
            g = self.generators[index]
            is_free = index not in self.roots and g.monomial == ONE
            if is_free and f == RationalFunction.variable(self.ring, index) ** g.unit.denominator:
                return g
        return None

    def reduced(self, f: RationalFunction) -> RationalFunction:
        """Lower the powers of the roots, and take those of numbers out of the denominator."""
        before = None
        while f is not before:
            before = f
            for index in sorted(self.roots, reverse=True):
                if max(self.ring.degree(p, index) for p in (f.num, f.den)) >= self.roots[index][0]:
                    f = self._lowered(f.num, index) / self._lowered(f.den, index)
            for index in sorted(self.roots, reverse=True) if f is before else ():
                if self.ring.degree(f.den, index) > 0 and (other := self._cofactor(f.den, index)):
                    f = self._lowered(f.num * other, index) / self._lowered(f.den * other, index)
                    break
        return f

    def _lowered(self, p: Polynomial, index: int) -> RationalFunction:
        (degree, radicand), x = self.roots[index], RationalFunction.variable(self.ring, index)
        coefficients = enumerate(RationalFunction(self.ring, p).coefficients(index))
        return total(self.ring, (c * x ** (j % degree) * radicand ** (j // degree) for j, c in coefficients if c))

    def _cofactor(self, p: Polynomial, index: int) -> Polynomial | None:
        """Return a factor that frees ``p`` of a root of a number. It brings no zero, unless as the conjugate by `i`."""
        degree, x = self.roots[index][0], self.ring.gens[index]
        if not self.roots[index][1].is_number():
            return None
        coefficients = self.ring.coefficients(p, index)
        if not any(coefficients[:-1]):
            return x ** (degree - len(coefficients) + 1)
        if degree != 2:
            return None
        conjugate = coefficients[0] - coefficients[1] * x
        node = self.node(RationalFunction(self.ring, conjugate))
        return conjugate if (not node.names() or index == 0 and self.is_real) and is_nonzero(node) else None

    def parts(self, f: RationalFunction) -> tuple[RationalFunction, RationalFunction]:
        """Return `P` and `Q` for `f = P + iQ`. They need not be real."""
        if self.ring.degree(f.den) > 0:
            return f, f * 0
        return f.coefficient(0), f.coefficient(1)

    def terms(self, f: RationalFunction) -> Iterator[tuple[Fraction, RationalFunction]]:
        """Write an element as rational multiples of monomials; a proper fraction is a single one."""
        if not f.den.is_constant():
            c = self.content(f) * (-1 if self.looks_negative(f) else 1)
            yield c, f / c
            return
        for exponents, c in f.num.terms():
            monomial = math.prod(
                (x**e for x, e in zip(self.ring.gens, exponents, strict=True) if e), start=self.ring.one
            )
            yield Fraction(int(c), int(f.den.leading_coefficient())), RationalFunction(self.ring, monomial)

    def content(self, f: RationalFunction) -> Fraction:
        above, below = (math.gcd(*(int(c) for _, c in p.terms())) for p in (f.num, f.den))
        return Fraction(above, below)

    def looks_negative(self, f: RationalFunction) -> bool:
        """Tell `f` from `-f`: by the sign of the leading coefficient."""
        return bool(f) and f.num.leading_coefficient() < 0

    def is_symbol(self, index: int) -> bool:
        return isinstance(self.generators[index].base, Symbol) and self.generators[index].monomial == ONE

    def node(self, f: RationalFunction | Factored, expanded: bool = False) -> Node:
        """Return an element as a tree: factored, or else multiplied out."""
        if not f:
            return ZERO
        indices = sorted(f.variables(), key=lambda i: (not self.is_symbol(i), str(self.generators[i].base), i))
        frame = Frame((), tuple(self.generators[i] for i in indices) or (Generator(IMAGINARY_UNIT),))
        small = f.project(frame.ring, {old: new for new, old in enumerate(indices)})
        is_polynomial = isinstance(small, RationalFunction) and small.den.is_constant()
        if isinstance(small, RationalFunction) and is_polynomial and (expanded or small.num.total_degree() <= 1):
            scale = int(small.den.leading_coefficient())
            terms = [Fraction(int(c), scale) * frame.monomial_node(m) for m, c in small.num.terms()]
            return in_order(sorted(terms, key=has_minus))
        return coefficient_node(frame, small)
