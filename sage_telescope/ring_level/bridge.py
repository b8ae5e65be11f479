"""Move elements between a tower of Sage's polynomial rings and fraction fields and the rings of the package."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache

from sage.rings.fraction_field import FractionField_generic
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from .._compatibility import PolynomialRing_generic
from .._threads import needs_pari
from ..arithmetic.conversion import from_terms
from ..arithmetic.names import fresh_name
from ..arithmetic.number_fields import NumberFieldRing, ring_containing
from ..arithmetic.protocols import Coefficient, SageElement, SageMap, SageParent
from ..arithmetic.rational import RationalFunction, product, total
from ..arithmetic.rings import Ring
from ..errors import TelescopeError


def _is_polynomial_ring(parent: SageParent) -> bool:
    return isinstance(parent, PolynomialRing_generic | MPolynomialRing_base)


def tower(parent: SageParent) -> tuple[list[str], SageParent]:
    """Return the names of the variables in a tower, and its constants."""
    if isinstance(parent, FractionField_generic):
        return tower(parent.ring())
    if _is_polynomial_ring(parent):
        names, constants = tower(parent.base_ring())
        return [*parent.variable_names(), *names], constants
    return [], parent


def fraction_field(ring: SageParent) -> SageParent:
    """Return the fraction field of a user's ring, if the package can compute in it."""
    try:
        field = ring.fraction_field()
    except (AttributeError, TypeError, NotImplementedError):
        field = None
    names, constants = tower(field)
    if not names:
        raise TelescopeError(f"{ring} is not a polynomial ring over a field, nor the fraction field of one")
    if not (isinstance(constants, NumberField) or QQbar.has_coerce_map_from(constants)):
        raise TelescopeError(f"the constants must be rational or algebraic numbers, not {constants}")
    if len(set(names)) < len(names):
        raise TelescopeError(f"two variables of {ring} have the same name")
    return field


def with_constants(parent: SageParent, constants: SageParent) -> SageParent:
    """Return the same tower over other constants."""
    if isinstance(parent, FractionField_generic):
        return with_constants(parent.ring(), constants).fraction_field()
    if _is_polynomial_ring(parent):
        return parent.change_ring(with_constants(parent.base_ring(), constants))
    return constants


def with_square_root(
    constants: SageParent, square: SageElement, taken: Sequence[str]
) -> tuple[SageParent, SageElement]:
    """Return constants that have a square root of a number that lacks one, and that root."""
    needs_pari()
    if constants is not ZZ and not isinstance(constants, NumberField):
        return QQbar, QQbar(square).sqrt()
    field, scale, name = constants.fraction_field(), 1, "alpha"
    if square in QQ:
        # a/b and the squarefree part of a*b differ by a square, so their roots generate the same field.
        core = ZZ(QQ(square).numerator() * QQ(square).denominator()).squarefree_part()
        square, scale = core, (QQ(square) / core).sqrt()
        name = "I" if core == -1 else f"sqrt{core}".replace("-", "m")
    name = fresh_name(name, (*taken, *field.variable_names()))
    larger = field.extension(PolynomialRing(field, "x")([-square, 0, 1]), name)
    return larger, scale * larger.gen()


@cache
def _absolute(field: SageParent) -> tuple[SageMap, SageMap, SageMap]:
    """Return an embedding of a number field's absolute form, the map from that form, and the map to it."""
    absolute = field if field.is_absolute() else field.absolute_field("alpha")
    from_absolute, to_absolute = (field, field) if absolute is field else absolute.structure()
    # Any embedding will do: results return by the same maps, so they do not depend on it.
    return absolute.embeddings(QQbar)[0], from_absolute, to_absolute


def _numbers(x: SageElement) -> Iterator[SageElement]:
    if isinstance(x.parent(), FractionField_generic):
        yield from (c for part in (x.numerator(), x.denominator()) for c in _numbers(part))
    elif _is_polynomial_ring(x.parent()):
        yield from (c for part in x.coefficients() for c in _numbers(part))
    else:
        yield x


class Bridge:
    """
    A ring of the package for the ``field``, with ``main`` as its main variable.

    Over the algebraic numbers its constants are the number field that the given ``elements`` generate.
    """

    def __init__(self, field: SageParent, main: str, elements: Sequence[SageElement]) -> None:
        names, constants = tower(field)
        self.field, names = field, [main, *(name for name in names if name != main)]
        self._to_ring, self._to_sage = QQ, constants
        if constants.fraction_field() is QQ or (
            isinstance(constants, NumberField) and constants.absolute_degree() == 1
        ):
            self.ring = Ring(names)
        elif isinstance(constants, NumberField):
            embedding, self._to_sage, self._to_ring = _absolute(constants)
            self.ring = NumberFieldRing(names, embedding)
        else:
            self.ring = ring_containing(names, [c for x in elements for c in _numbers(x) if c not in QQ])
            self._to_ring, self._to_sage = QQbar, lambda c: constants(self.ring.algebraic(c))

    def inward(self, x: SageElement) -> RationalFunction:
        ring, parent = self.ring, x.parent()
        if isinstance(parent, FractionField_generic):
            return self.inward(x.numerator()) / self.inward(x.denominator())
        if not _is_polynomial_ring(parent):
            return RationalFunction.number(ring, self._to_ring(x))
        variables = [RationalFunction.variable(ring, ring.names.index(name)) for name in parent.variable_names()]
        terms = []
        for exponents, c in x.dict().items():
            exponents = [exponents] if isinstance(parent, PolynomialRing_generic) else exponents
            monomial = product(ring, (v ** int(e) for v, e in zip(variables, exponents, strict=True)))
            terms.append(self.inward(c) * monomial)
        return total(ring, terms)

    def outward(self, f: RationalFunction, field: SageParent = None) -> SageElement:
        """Return an element of the field, or of another tower with the same variables and constants."""
        field = self.field if field is None else field
        indices = [self.ring.names.index(name) for name in tower(field)[0]]
        num, den = (from_terms(field, list(p.terms()), indices, self._number) for p in (f.num, f.den))
        return num / den

    def constant(self, f: RationalFunction) -> SageElement:
        """Return a nonzero number as one of the user's constants, or a fraction of them."""
        return self._number(f.num.leading_coefficient()) / self._number(f.den.leading_coefficient())

    def _number(self, coefficient: Coefficient) -> SageElement:
        return self._to_sage(self.ring.sage_number(coefficient))
