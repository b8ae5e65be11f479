"""
The coordinate in which a Möbius map of infinite order is the shift or a `q`-shift.

That there is one is equation (3) in Section 2 of Chen, Du, Gao, Huang and Li.
"""

from __future__ import annotations

from dataclasses import dataclass

from sage.rings.real_mpfr import RealNumber

from ..arithmetic.factored import Factored
from ..arithmetic.protocols import SageElement, SageParent
from ..arithmetic.rational import RationalFunction
from ..difference.automorphism import Automorphism, QShift, Shift, is_root_of_unity
from ..errors import TelescopeError
from .bridge import Bridge, tower, with_constants, with_square_root


@dataclass(frozen=True)
class Conjugation:
    """In ``field`` the automorphism adds 1 to ``coordinate``, or if there is a ``q`` multiplies it by that."""

    field: SageParent
    name: str
    coordinate: SageElement
    q: SageElement | None

    def element(self, x: SageElement) -> SageElement:
        return element(self.field, x)


def element(field: SageParent, x: SageElement) -> SageElement:
    try:
        if not isinstance(x, str | float | RealNumber):
            return field(x)
    except (TypeError, ValueError, NotImplementedError):
        pass
    raise TelescopeError(f"{x!r} is not an element of {field}")


def conjugation(field: SageParent, name: str, image: SageElement, known: tuple[SageElement, ...] = ()) -> Conjugation:
    """Analyse the map that sends the variable to ``image``. The constants grow if they lack its fixed points."""
    bridge = Bridge(field, name, [image, *known])
    ring, f, y = bridge.ring, bridge.inward(image), RationalFunction.variable(bridge.ring)
    if max(ring.degree(f.num), ring.degree(f.den)) != 1:
        raise TelescopeError(f"{name} -> {image} is no automorphism: it must be (a*{name} + b)/(c*{name} + d)")
    # Its roots are the finite fixed points. If it is an irreducible quadratic, adjoin them and start again.
    equation = RationalFunction(ring, f.num - y.num * f.den)
    fixed = [RationalFunction.of(p) for p in Factored.of(equation).numerator().factors if p.degrees[0]]
    if fixed and fixed[0].degree() == 2:
        constants, root = with_square_root(tower(field)[1], _discriminant(bridge, fixed[0]), ring.names)
        larger = with_constants(field, constants)
        return conjugation(larger, name, larger(image), (larger(root),))
    fixed = [p / p.coefficient(1) for p in sorted(fixed, key=lambda p: ring.sort_key(p.num))]
    # The coordinate w sends the fixed points to 0 and infinity. A Möbius map that fixes both is w -> q*w.
    fixes_infinity = not ring.degree(f.den)
    if len(fixed) == 2 or (fixed and equation.degree() == 1 and fixes_infinity):
        w = fixed[0] / fixed[1] if len(fixed) == 2 else fixed[0]
        q = w.substitute(0, f) / w
        if not is_root_of_unity(q):
            return Conjugation(field, name, bridge.outward(w), bridge.outward(q))
    elif equation:
        # The only fixed point goes to infinity. Then the map adds a constant to w, which is scaled to 1.
        w = ~fixed[0] if fixed else y
        step = w.substitute(0, f) - w
        return Conjugation(field, name, bridge.outward(w / step), None)
    raise TelescopeError(f"{name} -> {image} has finite order: its multiplier is a root of unity")


def _discriminant(bridge: Bridge, quadratic: RationalFunction) -> SageElement:
    """Return the number whose square root splits a quadratic polynomial."""
    c, b, a = quadratic.coefficients()
    discriminant = Factored.of(b * b - 4 * a * c)
    # A square root of a number can join the constants. One of a parameter would leave the field F(y).
    if any(e % 2 for e in discriminant.factors.values()):
        raise TelescopeError(
            f"the fixed points of the map are the roots of {quadratic}, and need the square root of "
            f"{discriminant.expand()}: choose parameters in which that is a square"
        )
    return bridge.constant(discriminant.unit)


class Chart:
    """The automorphism in its coordinate, in a ring of the package that holds the ``elements`` of one call."""

    def __init__(self, conjugation: Conjugation, *elements: SageElement) -> None:
        given = [conjugation.element(x) for x in elements]
        own = [x for x in (conjugation.coordinate, conjugation.q) if x is not None]
        self.bridge = Bridge(conjugation.field, conjugation.name, own + given)
        self.ring, (w, *q) = self.bridge.ring, map(self.bridge.inward, own)
        self.sigma: Automorphism = QShift(self.ring, 0, q[0]) if q else Shift(self.ring, 0)
        y = self.sigma.variable
        # The coordinate is (a*y + b)/(c*y + d). Putting its inverse for y writes an element in the coordinate.
        above, below = RationalFunction(self.ring, w.num), RationalFunction(self.ring, w.den)
        a, b, c, d = above.coefficient(1), above.coefficient(0), below.coefficient(1), below.coefficient(0)
        self._coordinate, self._inverse = w, (d * y - b) / (a - c * y)
        self.elements = [self._moved(self.bridge.inward(x), self._inverse) for x in given]

    def _moved(self, f: RationalFunction, image: RationalFunction) -> RationalFunction:
        return f if image == self.sigma.variable else f.substitute(0, image)

    def in_variable(self, f: RationalFunction) -> RationalFunction:
        """Return a function of the coordinate as one of the user's variable."""
        return self._moved(f, self._coordinate)

    def function(self, f: RationalFunction | Factored) -> SageElement:
        """Return an element of the user's field."""
        return self.bridge.outward(self.in_variable(f.expand() if isinstance(f, Factored) else f))

    def polynomial(self, f: RationalFunction | Factored) -> SageElement:
        """Return an element of the user's polynomial ring, if it is one, and else of the field."""
        return self.in_ring(self.function(f))

    def in_ring(self, x: SageElement) -> SageElement:
        return x.numerator() * x.denominator().inverse_of_unit() if x.denominator().is_unit() else x

    def factored(self, index: int = 0) -> Factored:
        """Return one of the elements, which must not be 0."""
        if not self.elements[index]:
            raise TelescopeError("the argument must not be 0")
        return Factored.of(self.elements[index])
