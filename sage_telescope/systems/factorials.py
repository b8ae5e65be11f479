"""The true values of gamma functions, Pochhammer symbols and binomials whose arguments are linear in the integers."""

from __future__ import annotations

import math
from collections import Counter
from fractions import Fraction
from typing import NamedTuple

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..difference.automorphism import logarithm
from ..errors import NotHypergeometricError
from ..syntax import functions as fn
from ..syntax.nodes import MINUS_ONE, Call, Node
from ..terms.products import Gamma, Product
from ..terms.values import definition, gammas_of
from .affine import Affine, Place
from .atoms import Algebra, Pole, Vector
from .cones import Cone, floor
from .forms import Ratio
from .generators import GammaClass, Growth, product_of_forms


class Point(NamedTuple):
    """The gamma function that lies ``steps`` past the origin of its class."""

    kind: GammaClass
    steps: Affine

    def is_pole(self, cone: Cone) -> bool:
        return self.kind.has_poles and not cone.holds(self.steps)


class Factorials:
    """The classes of gamma functions and the powers of an algebra, one of each."""

    def __init__(self, algebra: Algebra) -> None:
        self.algebra, self.scalars = algebra, algebra.scalars
        self._classes: list[GammaClass] = []
        self._growths: dict[tuple[Node, RationalFunction], Growth] = {}
        self._constants: dict[tuple[GammaClass, int], RationalFunction] = {}

    def growth(self, base: Node, scale: RationalFunction) -> Growth:
        if (base, scale) not in self._growths:
            self._growths[base, scale] = Growth(self.algebra, base, scale)
        return self._growths[base, scale]

    def locate(self, gamma: Gamma) -> tuple[GammaClass, int]:
        """Return the class of a constant gamma function, and its steps from the origin of that."""
        level = gamma.level()
        probe = gamma if level is None else gamma.step(1 - level)
        for kind in self._classes:
            if (steps := kind.origin.distance(probe)) is not None:
                break
        else:
            kind, steps = GammaClass(self.algebra, probe), 0
            self._classes.append(kind)
        return kind, steps if level is None else level - 1

    def product(self, points: list[tuple[Point, int]], cone: Cone) -> Vector:
        """Return a product of powers of gamma functions, none of which is at a pole."""
        factors, origins = [x.kind.rising(x.steps, cone, e) for x, e in points], Counter[GammaClass]()
        for point, e in points:
            origins[point.kind] += e
        factors += [{(): self._constant(kind, e)} for kind, e in origins.items() if e]
        return self.algebra.product(factors)

    def _constant(self, kind: GammaClass, exponent: int) -> RationalFunction:
        if (kind, exponent) not in self._constants:
            reader = self.scalars.reader
            self._constants[kind, exponent] = reader.absorb(Product(reader.one, {kind.origin: exponent})).expand()
        return self._constants[kind, exponent]


class Argument:
    """A gamma function that is a constant one, moved by a rational linear form."""

    def __init__(self, factorials: Factorials, gamma: Gamma, origin: Node) -> None:
        self._factorials, scalars = factorials, factorials.scalars
        self._start, self._steps = gamma, Ratio(Affine.number(scalars.size, 0))
        self._stride = 1
        if gamma.z.variables() & scalars.frame.moving:
            slopes = self._q_slopes(gamma) if gamma.base is not None else self._slopes(gamma)
            if slopes is None:
                raise NotHypergeometricError(
                    f"{origin} is not hypergeometric here: its arguments must be linear in the integers, and the "
                    "factorials of one expression are all ordinary or all to powers of one base"
                )
            below = math.lcm(*(slope.denominator for slope in slopes))
            self._steps = Ratio(Affine(tuple(int(slope * below) for slope in slopes)), below)
            self._start = Gamma(
                scalars.substitute(gamma.z, (Affine.number(scalars.size, 0),) * scalars.size), gamma.base
            )
        self._located: dict[int, tuple[GammaClass, int]] = {}

    def _slopes(self, gamma: Gamma) -> list[Fraction] | None:
        scalars, z = self._factorials.scalars, gamma.z
        if scalars.is_q_case or scalars.variables(~RationalFunction(z.ring, z.den)):
            return None
        slopes = [RationalFunction.quotient(z.ring, z.num.derivative(i), z.den).rational() for i in scalars.indices]
        return None if None in slopes else [slope for slope in slopes if slope is not None]

    def _q_slopes(self, gamma: Gamma) -> list[Fraction] | None:
        scalars = self._factorials.scalars
        assert gamma.base is not None
        stride = logarithm(gamma.base, scalars.step) if scalars.is_q_case else None
        moving = Factored.of(gamma.z).part(lambda p, _: any(p.degrees[i] for i in scalars.frame.moving))
        if not stride or any(len(p.polynomial) > 1 for p in moving.factors) or moving.variables() - {*scalars.indices}:
            return None
        self._stride = stride
        return [Fraction(moving.degree(index), stride) for index in scalars.indices]

    def at(self, place: Place) -> Point:
        numerator, below = self._steps.numerator.compose(place), self._steps.denominator
        residue = numerator.constant % below
        if residue not in self._located:
            (z, base), fraction = self._start, Fraction(residue, below)
            moved = z + fraction if base is None else z * self._factorials.scalars.step ** int(fraction * self._stride)
            self._located[residue] = self._factorials.locate(Gamma(moved, base))
        kind, offset = self._located[residue]
        return Point(kind, floor(numerator, below) + offset)


class Special:
    """A gamma function, a (`q`-)Pochhammer symbol or a (`q`-)binomial, under the conventions of the manual."""

    def __init__(self, factorials: Factorials, node: Call) -> None:
        self._factorials, reader = factorials, factorials.scalars.reader
        self._is_infinite_product = node.function == fn.QPOCHHAMMER and len(gammas_of(reader, node)) == 1
        self._above, self._below = (
            [Argument(factorials, gamma, node) for gamma in gammas_of(reader, part)] for part in definition(node)
        )

    def at(self, place: Place, cone: Cone, exponent: int) -> Vector:
        """Return a power of the value. A zero and a pole are each other's reciprocals."""
        below = [argument.at(place) for argument in self._below]
        above = [argument.at(place) for argument in self._above]
        # Only a binomial has a denominator here, and it is 0 where that has a pole.
        poles = [True, False] if below and below[-1].is_pole(cone) else [point.is_pole(cone) for point in above]
        if poles in ([True], [True, False], [False, True]):
            is_zero = poles == [True, False] or self._is_infinite_product
            if is_zero == (exponent > 0):
                return {}
            raise Pole
        extra = []
        if poles == [True, True]:
            extra.append(self._reflection(above[0], above[1], exponent))
            above = [Point(point.kind, -point.steps - 1) for point in reversed(above)]
        signs = (-1,) if self._is_infinite_product else (-1, 1)[-len(above) :]
        points = [(point, sign * exponent) for point, sign in zip(above, signs, strict=False)]
        points += [(point, -sign * exponent) for point, sign in zip(below, (-1, 1)[-len(below) :], strict=False)]
        return self._factorials.algebra.product([self._factorials.product(points, cone), *extra])

    def _reflection(self, start: Point, end: Point, exponent: int) -> Vector:
        """Return what a symbol with negative factors gains when it is run through backwards."""
        factorials, scalars, length = self._factorials, self._factorials.scalars, end.steps - start.steps
        sign = factorials.growth(MINUS_ONE, scalars.one).power(product_of_forms([length], exponent))
        if (base := start.kind.origin.base) is None:
            return sign
        # 1 - b^j is -b^j*(1 - b^-j), and the j add up to the length times the mean of the first and the last.
        twice_mean = start.steps + end.steps + 1
        if length.is_constant and twice_mean.is_constant:
            power: Vector = {(): base ** (length.constant * twice_mean.constant // 2 * exponent)}
        else:
            assert start.kind.stride is not None and scalars.frame.base is not None
            scale = scalars.frame.generators[scalars.indices[0]].unit * start.kind.stride * exponent / 2
            power = factorials.growth(scalars.frame.base, scalars.one).power(
                product_of_forms([length, twice_mean], scale)
            )
        return factorials.algebra.product([sign, power])
