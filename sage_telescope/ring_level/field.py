"""The parent ``DifferenceField``."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Sequence
from typing import Any, SupportsIndex

from sage.categories.commutative_rings import CommutativeRings
from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.ore_polynomial_ring import OrePolynomialRing
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.structure.parent import Parent
from sage.structure.unique_representation import UniqueRepresentation

from .._compatibility import PolynomialRing_generic
from ..arithmetic.factored import Factored
from ..arithmetic.protocols import SageElement, SageParent
from ..difference import representations
from ..difference.representations import Representation
from ..errors import TelescopeError
from ..interface import plots
from ..interface.sage_operators import default_algebra
from ..size_limits import limits
from ..storage import reduced, register
from .bridge import fraction_field, tower
from .conjugation import Chart, conjugation, element
from .factorizations import Factorizations
from .reductions import Reductions


class DifferenceField(Factorizations, Reductions, UniqueRepresentation, Parent):
    r"""
    The field `F(y)` with an automorphism `\sigma` of infinite order that fixes `F`.

    It is a facade: its elements are those of the fraction field of ``ring``, and so are the results of its methods.

    INPUT:

    - ``ring`` -- a polynomial ring or its fraction field, or a tower of those, over the rationals, a number field
      or the algebraic numbers
    - ``y`` -- one of its variables; all others belong to `F`
    - ``q`` -- (optional) an element of `F` that is no root of unity, for `\sigma(y) = qy`
    - ``sigma`` -- (optional) the image `(ay + b)/(cy + d)` of `y`. With neither, `\sigma(y) = y + 1`

    A Möbius map is the shift or a `q`-shift of its :meth:`coordinate`, and "polynomial", "monic" and "proper" refer
    to that. If its fixed points need the square root of a number, :meth:`field` has it adjoined. Over ``QQbar``,
    "irreducible" refers to the number field that the coefficients generate.

    EXAMPLES::

        sage: from sage_telescope import DifferenceField
        sage: K.<q> = FractionField(QQ['q']); R.<y> = K[]
        sage: D = DifferenceField(R, y, q); D
        Difference field in y with y |--> q*y
        sage: D.reduce(y^2, 1 - q*y)
        (-1/q^2*y + (-q + 1)/q^3, 0)
        sage: M = DifferenceField(R, y, sigma=y/(y + 1))
        sage: M.reduce(y^2/(y + 1))
        (-y, 0)

    TESTS::

        sage: TestSuite(D).run()
        sage: D is DifferenceField(R.fraction_field(), 'y', sigma=q*y)
        True
    """

    @staticmethod
    def __classcall__(
        cls: type, ring: SageParent, y: SageElement, q: SageElement = None, *, sigma: SageElement = None
    ) -> DifferenceField:
        field, name = fraction_field(ring), str(y)
        if name not in tower(field)[0]:
            raise TelescopeError(f"{name} is not a variable of {ring}")
        if q is not None and sigma is not None:
            raise TelescopeError("give q or sigma, not both")
        variable = _variable(field, name)
        if q is not None:
            sigma = element(field, q) * variable
            if not sigma or Chart(conjugation(field, name, variable + 1), q).elements[0].variables() & {0}:
                raise TelescopeError(f"q = {q} must be nonzero and free of {name}")
        image = variable + 1 if sigma is None else element(field, sigma)
        # Every way to give one automorphism leads to the same arguments here, and so to the same parent.
        return UniqueRepresentation.__classcall__(cls, field, name, sigma=image)

    def __init__(self, field: SageParent, name: str, *, sigma: SageElement) -> None:
        self._state = {"ring": field, "y": name, "sigma": sigma}
        self._conjugation = conjugation(field, name, sigma)
        field = self._conjugation.field
        self._variable, self._image = _variable(field, name), field(sigma)
        Parent.__init__(self, facade=field, category=CommutativeRings())  # the tests of Fields() fail for any facade

    def __reduce__(self) -> tuple[object, ...]:
        return reduced(self)

    def _repr_(self) -> str:
        return f"Difference field in {self._variable} with {self._variable} |--> {self._image}"

    def _latex_(self) -> str:
        return rf"\left({latex(self.field())},\ {latex(self._variable)} \mapsto {latex(self._image)}\right)"

    def _element_constructor_(self, x: SageElement) -> SageElement:
        return self.field()(x)

    def _an_element_(self) -> SageElement:
        return self._variable

    def characteristic(self) -> SageElement:
        r"""
        Return 0.

        EXAMPLES::

            sage: from sage_telescope import DifferenceField
            sage: DifferenceField(QQ['y'], 'y').characteristic()
            0
        """
        return ZZ.zero()

    def is_field(self, proof: bool = True) -> bool:
        r"""
        Return ``True``.

        EXAMPLES::

            sage: from sage_telescope import DifferenceField
            sage: DifferenceField(QQ['y'], 'y').is_field()
            True
        """
        return True

    def field(self) -> SageParent:
        r"""
        Return the field `F(y)` without its automorphism.

        EXAMPLES::

            sage: from sage_telescope import DifferenceField
            sage: R.<y> = QQ[]
            sage: DifferenceField(R, y, sigma=1/(y + 1)).field().base_ring()
            Number Field in sqrt5 with defining polynomial x^2 - 5
        """
        return self._conjugation.field

    def coordinate(self) -> SageElement:
        r"""
        Return the generator `w` of the field with `\sigma(w) = w + 1` or `\sigma(w) = qw`.

        EXAMPLES::

            sage: from sage_telescope import DifferenceField
            sage: R.<y> = QQ[]
            sage: DifferenceField(R, y, sigma=y/(y + 1)).coordinate()
            1/y
        """
        return self._conjugation.coordinate

    def sigma(self, f: SageElement, power: int = 1) -> SageElement:
        r"""
        Apply any integer power of the automorphism.

        EXAMPLES::

            sage: from sage_telescope import DifferenceField
            sage: R.<y> = QQ[]
            sage: DifferenceField(R, y, q=2).sigma(y^2 + 1, -1)
            1/4*y^2 + 1
        """
        chart, power = Chart(self._conjugation, f), _integer(power)
        limits._check("exponent", 0 if self._conjugation.q is None else power, "the power of the automorphism")
        image = chart.function(chart.sigma(chart.elements[0], power))
        return chart.in_ring(image) if getattr(f, "parent", lambda: None)() is self.field().ring() else image

    def plot_poles(self, *functions: SageElement, labels: Iterable[object] | None = None) -> Any:
        r"""
        Draw the normal poles of some rational functions along their orbits, each marked with its order.

        Give a function and its remainder to see what the reduction does. ``labels`` are for the legend.

        EXAMPLES::

            sage: from sage_telescope import DifferenceField
            sage: R.<y> = QQ[]; D = DifferenceField(R, y); f = 1/(y*(y + 3)^2*(2*y + 1))
            sage: D.plot_poles(f, D.reduce(f)[1], labels=['before', 'after'])
            Graphics object consisting of ... graphics primitives
        """
        labels = [f"function {i + 1}" for i in range(len(functions))] if labels is None else list(map(str, labels))
        if len(labels) != len(functions):
            raise TelescopeError(f"there are {len(functions)} functions, but {len(labels)} labels")
        chart = Chart(self._conjugation, *functions)
        poles = [chart.sigma.orbits(Factored.of(f).denominator()) for f in chart.elements]
        origins = list({origin: None for found in poles for origin in found})
        names = [f"${latex(chart.polynomial(Factored.power(origin)))}$" for origin in origins]
        return plots.orbits(names, [[found.get(origin, {}) for origin in origins] for found in poles], labels)

    def ore_algebra(self, name: str | None = None) -> SageParent:
        r"""
        Return the operators over the field in a generator `S` with `Sf = \sigma(f)S`, by default named like ``Sy``.

        For the shift and a `q`-shift this is an algebra of the kind that :func:`telescoper` uses, in which `y` is
        the outermost variable; for any other map it is Sage's ``OrePolynomialRing``.

        EXAMPLES::

            sage: from sage_telescope import DifferenceField
            sage: R.<y> = QQ[]
            sage: Sy = DifferenceField(R, y, q=2).ore_algebra().gen()
            sage: Sy*y
            2*y*Sy
        """
        field, variable = self.field(), self._conjugation.name
        names, constants = tower(field)
        polynomials, name = field.ring(), name or "S" + variable
        if not isinstance(polynomials, PolynomialRing_generic) or names[0] != variable:
            others = [x for x in names if x != variable]
            polynomials = PolynomialRing(PolynomialRing(constants, others) if others else constants, variable)
        # Operators want the tower F[y], with F a field. The bridge moves the image of y there by its names.
        polynomials = polynomials.change_ring(polynomials.base_ring().fraction_field())
        field, bridge = polynomials.fraction_field(), Chart(self._conjugation, self._image).bridge
        image = bridge.outward(bridge.inward(self._image), field)
        if self.coordinate() != self._variable:
            return OrePolynomialRing(field, field.hom([image], field, check=False), name)
        return default_algebra(polynomials, None if self._conjugation.q is None else polynomials(image)[1], name)

    def _representations(self, *terms: Sequence[SageElement]) -> tuple[Chart, list[Representation]]:
        if not all(isinstance(term, tuple | list) and len(term) == 3 for term in terms):
            raise TelescopeError("a multiplicative representation is a triple (kernel, shell, start)")
        chart, result = Chart(self._conjugation, *(f for term in terms for f in term[:2])), []
        for i, term in enumerate(terms):
            kernel, shell, start = chart.factored(2 * i), Factored.of(chart.elements[2 * i + 1]), _integer(term[2])
            for f, given in zip((kernel, shell), term, strict=False):
                if (first := representations.regular_from(chart.sigma, f, start)) > start:
                    raise TelescopeError(f"{given} has a zero or a pole at the index {first - 1}; start after it")
            result.append(Representation(kernel, shell, start))
        return chart, result

    def minimal_representation(self, term: Sequence[SageElement]) -> tuple[SageElement, SageElement, SageElement]:
        r"""
        Return the minimal multiplicative representation of a sequence: that whose kernel has the least degrees.

        A representation ``(kernel, shell, start)`` stands for `T(n) = S(n) K(start) \cdots K(n-1)`, from ``start``
        on, where neither `K` nor `S` has a zero or a pole. For a `q`-shift they are evaluated at powers of `q`.

        EXAMPLES::

            sage: from sage_telescope import DifferenceField
            sage: R.<y> = QQ[]
            sage: DifferenceField(R, y).minimal_representation(((y + 3)*(y + 4)/(y + 1), 5, 0))
            (y + 4, 5/2*y^2 + 15/2*y + 5, 0)
        """
        chart, (given,) = self._representations(term)
        kernel, shell, start = representations.minimal(chart.sigma, given)
        return chart.function(kernel), chart.function(shell), ZZ(start)

    def sum_of_terms(
        self, first: Sequence[SageElement], second: Sequence[SageElement]
    ) -> tuple[SageElement, SageElement, SageElement]:
        r"""
        Return a multiplicative representation of the sum of two similar sequences; see :meth:`minimal_representation`.

        EXAMPLES: `(n+1)! - n! = n \cdot n!`, from `n = 1` on::

            sage: from sage_telescope import DifferenceField
            sage: R.<y> = QQ[]
            sage: DifferenceField(R, y).sum_of_terms((y + 2, 1, 0), (y + 1, -1, 0))
            (y + 1, y, 1)
        """
        chart, given = self._representations(first, second)
        kernel, shell, start = representations.add(chart.sigma, *given)
        return chart.function(kernel), chart.function(shell), ZZ(start)


register("difference field", lambda x: isinstance(x, DifferenceField), lambda x: x._state, DifferenceField)


def _variable(field: SageParent, name: str) -> SageElement:
    parent = field.ring()
    while name not in parent.variable_names():
        parent = parent.base_ring()
    return field(parent.gen(parent.variable_names().index(name)))


def _integer(x: SupportsIndex) -> int:
    try:
        return operator.index(x)
    except TypeError:
        raise TelescopeError(f"{x} is not an integer") from None
