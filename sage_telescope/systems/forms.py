"""Trees that are linear in the integers, piece by piece: bounds and indices, with floors, minima and maxima."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from ..errors import NotHypergeometricError, TelescopeError, shortened
from ..size_limits import limits
from ..syntax import functions as fn
from ..syntax.nodes import ONE, Call, Node, Number, Power, Symbol, add, as_node, is_call, linear_form
from .affine import Affine, Place
from .cones import Cone, floor

PIECEWISE = frozenset({fn.FLOOR, fn.MIN, fn.MAX, fn.ABS})


def coefficients(node: Node) -> dict[Node, Fraction]:
    """Return the :func:`linear_form` of a tree in which powers such as `10^6` count as numbers."""

    def folded(part: Node) -> Node:
        match part := part.map(folded):
            case Power(Number(base), Number(e)) if base and e.denominator == 1:
                limits._check(
                    "exponent", e.numerator * max(base.numerator, base.denominator, key=abs).bit_length(), part
                )
                return as_node(base**e.numerator)
        return part

    return linear_form(folded(node) if any(isinstance(x, Power) for x in node.walk()) else node)


def denominator(node: Node) -> int:
    """Return a multiple of the denominators of the values that a piecewise linear tree takes at integers."""
    if isinstance(node, Call) and node.function in PIECEWISE:
        return 1 if node.function == fn.FLOOR else math.lcm(*map(denominator, node.arguments))
    terms = coefficients(node).items()
    return math.lcm(*(c.denominator * (denominator(x) if is_call(x, *PIECEWISE) else 1) for x, c in terms))


class Ratio(NamedTuple):
    """A form over a positive integer."""

    numerator: Affine
    denominator: int = 1

    def plus(self, other: Ratio, factor: Fraction = Fraction(1)) -> Ratio:
        below = other.denominator * factor.denominator
        common = math.lcm(self.denominator, below)
        scaled = other.numerator * (factor.numerator * (common // below))
        return Ratio(self.numerator * (common // self.denominator) + scaled, common)


class Forms:
    """Reads such trees in the integer ``variables``."""

    def __init__(self, variables: Sequence[str]) -> None:
        self.variables, self._positions = tuple(variables), {name: i for i, name in enumerate(variables)}
        self._zero = Ratio(Affine.number(len(variables), 0))

    def is_piecewise(self, node: Node) -> bool:
        """Tell whether the top of a tree is linear only piece by piece, in some of the integers."""
        names = node.names() if isinstance(node, Call) and node.function in PIECEWISE else set()
        return bool(names) and names <= self._positions.keys()

    def ratio(self, node: Node, place: Place, cone: Cone) -> Ratio:
        """Return the value of a tree at a place, on the piece that holds the inside of the cone."""
        result = self._zero
        for monomial, c in coefficients(node).items():
            result = result.plus(self._monomial(monomial, node, place, cone), c)
        return result

    def integer(self, node: Node, place: Place, cone: Cone) -> Affine:
        """Return :meth:`ratio` of a tree that must be an integer."""
        numerator, denominator = self.ratio(node, place, cone)
        if any(x % denominator for x in (*numerator.slopes, numerator.constant)):
            raise TelescopeError(f"{node} is not an integer; write floor({node}) if that is meant")
        return floor(numerator, denominator)

    def _monomial(self, monomial: Node, whole: Node, place: Place, cone: Cone) -> Ratio:
        def greater(first: Ratio, second: Ratio) -> Ratio:
            return first if cone.holds(first.plus(second, Fraction(-1)).numerator) else second

        match monomial:
            case Symbol(name) if name in self._positions:
                return Ratio(place[self._positions[name]])
            case Call(fn.FLOOR, (x,)):
                return Ratio(floor(*self.ratio(x, place, cone)))
            case Call(fn.MAX, arguments):
                return reduce(greater, (self.ratio(x, place, cone) for x in arguments))
            case Call(fn.MIN, arguments):
                numerator, denominator = reduce(greater, (self.ratio(-x, place, cone) for x in arguments))
                return Ratio(-numerator, denominator)
            case Call(fn.ABS, (x,)):
                return greater(self.ratio(x, place, cone), self.ratio(-x, place, cone))
        if monomial == ONE:
            return Ratio(self._zero.numerator + 1)
        raise NotHypergeometricError(f"{shortened(whole)} must be linear in the integers, with rational coefficients")

    def node(self, ratio: Ratio) -> Node:
        slopes, constant = ratio.numerator
        terms = [slope * Symbol(name) for slope, name in zip(slopes, self.variables, strict=True) if slope]
        return add([*terms, constant]) / ratio.denominator

    def resolved(self, node: Node, place: Place, cone: Cone) -> Node:
        """Return a tree without sums at a place, with a linear form for each part that is piecewise."""
        if self.is_piecewise(node) or isinstance(node, Symbol) and node.name in self._positions:
            return self.node(self.ratio(node, place, cone))
        return node.map(lambda child: self.resolved(child, place, cone))
