"""The generators of hypergeometric terms: rising factorials of linear forms, and powers."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import TypeAlias

from ..arithmetic.rational import RationalFunction
from ..difference.automorphism import logarithm
from ..errors import NotHypergeometricError
from ..size_limits import limits
from ..syntax.nodes import MINUS_ONE, Node
from ..terms.products import Gamma, Product
from .affine import Affine, Place, Slopes
from .atoms import Algebra, Exponent, Generator, Vector, atom_of
from .cones import Classes, Cone

Quadratic: TypeAlias = Mapping[tuple[int, ...], Exponent]
"""A polynomial of degree at most 2: for each sorted tuple of variables, the coefficient of their product."""


class GammaClass:
    """The gamma functions at whole steps from ``origin``. If ``has_poles``, the origin is the first that is no pole."""

    def __init__(self, algebra: Algebra, origin: Gamma) -> None:
        self.algebra, self.origin, self.has_poles = algebra, origin, origin.level() is not None
        scalars = algebra.scalars
        self.stride = logarithm(origin.base, scalars.step) if origin.base is not None and scalars.is_q_case else None
        """In the `q`-case, the power of the scalars' step that the base is."""
        self._factors: dict[Affine, RationalFunction] = {}

    def rising(self, length: Affine, cone: Cone, exponent: int) -> Vector:
        """Return a power of the function ``length`` steps on, over that at the origin. It must be no pole."""
        linear = Affine(length.slopes)
        if self.has_poles:
            cone.require(length)
            cone.require(linear)
        if length not in self._factors:
            limits._check("exponent", length.constant, "a product that is multiplied out")
            self._factors[length] = self.along(linear).rising(length.constant).expand()
        if linear.is_constant:
            return {(): self._factors[length] ** exponent}
        generator = self.algebra.generator((self, linear), lambda: Rising(self, linear))
        return {((generator, exponent),): self._factors[length] ** exponent}

    def along(self, linear: Affine) -> Gamma:
        """Return the function that lies a form without a constant past the origin."""
        (z, base), scalars = self.origin, self.algebra.scalars
        if linear.is_constant:
            return self.origin
        if base is None and not scalars.is_q_case:
            return Gamma(z + scalars.value(linear))
        if self.stride is None:
            raise NotHypergeometricError(
                "the expression mixes factorials with q-factorials, or q-factorials of unrelated bases"
            )
        return Gamma(z * scalars.value(linear * self.stride), base)


class Rising(Generator):
    """The (`q`-)Pochhammer symbol from the origin of a class, whose length is a form without a constant."""

    is_hypergeometric = True

    def __init__(self, kind: GammaClass, length: Affine) -> None:
        self.kind, self.length, self.variables = kind, length, tuple(sorted(length.variables))

    def at(self, algebra: Algebra, place: Place, cone: Cone, exponent: Exponent) -> Vector:
        return self.kind.rising(self.length.compose(place), cone, int(exponent))

    def domain(self) -> Iterable[Affine]:
        return [self.length] if self.kind.has_poles else []


class Growth:
    """The powers of ``base^scale``, which is free of the variables."""

    def __init__(self, algebra: Algebra, base: Node, scale: RationalFunction) -> None:
        self.algebra, self.base, self.scale = algebra, base, scale
        scalars = algebra.scalars
        self.is_sign = base == MINUS_ONE and scale == 1
        is_q = base == scalars.frame.base and scale == 1
        self._unit = scalars.frame.generators[scalars.indices[0]].unit if is_q else None
        self._constants: dict[Exponent, RationalFunction] = {0: scalars.one}

    def constant(self, exponent: Exponent) -> RationalFunction:
        if exponent not in self._constants:
            reader = self.algebra.scalars.reader
            power = Product(reader.one, {}, {self.base: self.scale * exponent})
            self._constants[exponent] = reader.absorb(power).expand()
        return self._constants[exponent]

    def power(self, exponent: Quadratic) -> Vector:
        """Return the power with this exponent."""
        # In the basis x, x*y and x*(x - 1)/2, a polynomial that takes integers to integers has integer coordinates.
        coordinates: dict[tuple[int, ...], Exponent] = defaultdict(int)
        for monomial, c in exponent.items():
            is_square = len(monomial) == 2 and monomial[0] == monomial[1]
            coordinates[monomial] += 2 * c if is_square else c
            if is_square:
                coordinates[monomial[:1]] += c
        scalars, coefficient = self.algebra.scalars, self.constant(coordinates.pop((), 0))
        if self.is_sign and (uneven := {i for x, c in coordinates.items() if len(x) == 2 and c % 2 for i in x}):
            raise Classes(uneven, math.lcm(2, *(c.denominator for x, c in coordinates.items() if len(x) == 2)))
        if self._unit is not None:
            # Whole powers of the scalars' step are scalars. The root in q^(n^2/2) = q^(n*(n - 1)/2)*q^(n/2) stays.
            slopes = [0] * scalars.size
            for i in range(scalars.size):
                slopes[i], coordinates[i,] = divmod(coordinates[i,], self._unit)
            coefficient *= scalars.value(Affine(tuple(slopes)))
        return {atom_of({self._generator(monomial): c for monomial, c in coordinates.items() if c}): coefficient}

    def _generator(self, monomial: tuple[int, ...]) -> Generator:
        return self.algebra.generator((self, monomial), lambda: Exponential(self, monomial))


class Exponential(Generator):
    """A power whose exponent is `x`, or `x*y`, or for a repeated variable `x*(x - 1)/2`."""

    is_hypergeometric = True

    def __init__(self, growth: Growth, monomial: tuple[int, ...]) -> None:
        self.growth, self.monomial, self.variables = growth, monomial, tuple(sorted(set(monomial)))
        self.period = 2 if growth.is_sign else 0

    def at(self, algebra: Algebra, place: Place, cone: Cone, exponent: Exponent) -> Vector:
        polynomial = {self.monomial: exponent}
        if len(self.monomial) > len(self.variables):
            polynomial = {self.monomial: Fraction(exponent) / 2, self.monomial[:1]: -Fraction(exponent) / 2}
        return self.growth.power(composed(polynomial, place))


class Plain(Generator):
    """A variable itself, in the `q`-case, where it is no scalar."""

    def __init__(self, variable: int) -> None:
        self.variables = (variable,)

    @staticmethod
    def of(algebra: Algebra, form: Affine) -> Vector:
        number, vector = algebra.scalars.number, algebra.constant(algebra.scalars.number(form.constant))
        for i in form.variables:
            vector[((algebra.generator((Plain, i), lambda: Plain(i)), 1),)] = number(form.slopes[i])  # noqa: B023
        return vector

    def at(self, algebra: Algebra, place: Place, cone: Cone, exponent: Exponent) -> Vector:
        return algebra.power(Plain.of(algebra, place[self.variables[0]]), int(exponent), cone)


def _terms(slopes: Slopes, constant: int) -> list[tuple[tuple[int, ...], int]]:
    return [((i,), slope) for i, slope in enumerate(slopes) if slope] + [((), constant)] * bool(constant)


def product_of_forms(forms: Iterable[Affine], factor: Exponent = 1) -> Quadratic:
    result: dict[tuple[int, ...], Exponent] = defaultdict(int)
    for choice in itertools.product(*(_terms(*form) for form in forms)):
        monomial = tuple(sorted(i for variables, _ in choice for i in variables))
        result[monomial] += factor * math.prod(c for _, c in choice)
    return result


def composed(polynomial: Quadratic, place: Place) -> Quadratic:
    result: dict[tuple[int, ...], Exponent] = defaultdict(int)
    for monomial, c in polynomial.items():
        for image, d in product_of_forms((place[i] for i in monomial), c).items():
            result[image] += d
    return result
