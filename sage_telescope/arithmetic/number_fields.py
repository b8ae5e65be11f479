"""Polynomial rings over a number field: Sage's own, behind the part of FLINT's interface that we use."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache

from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field import NumberField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import AA, QQbar, number_field_elements_from_algebraics
from sage.rings.rational_field import QQ

from .names import fresh_name
from .protocols import Coefficient, Monomial, SageElement, SageMap, SageParent
from .rings import Polynomial, Ring


class NumberFieldRing(Ring):
    """The polynomials over a number field, given by its ``embedding`` into ``QQbar``. Normalised means monic."""

    is_rational = False

    def __init__(self, names: Sequence[str], embedding: SageMap) -> None:
        self.embedding, self.number_field = embedding, embedding.domain()
        self._elements: dict[SageElement, SageElement | None] = {}
        super().__init__(names)

    def _context(self) -> _Context:
        return _Context(PolynomialRing(self.number_field, len(self.names), "x", order="lex"))

    def with_names(self, names: Sequence[str]) -> Ring:
        return NumberFieldRing(names, self.embedding)

    def element(self, value: SageElement) -> SageElement | None:
        """Return an algebraic number as an element of the number field, if it is one."""
        if isinstance(value, int | Fraction):
            return self.number_field(QQ((value.numerator, value.denominator)))
        if value.parent() is self.number_field or QQ.has_coerce_map_from(value.parent()):
            return self.number_field(value)
        value = QQbar(value)
        if value not in self._elements:
            # The field may hold several conjugates of the number. Only the embedding tells which is meant.
            roots = value.minpoly().roots(self.number_field, multiplicities=False)
            self._elements[value] = next((r for r in roots if self.embedding(r) == value), None)
        return self._elements[value]

    def number(self, value: SageElement) -> tuple[Polynomial, Polynomial]:
        element = self.element(value)
        if element is None:
            raise ValueError(f"{value} is not in {self.number_field}")
        return self.context.constant(element), self.one

    def rational(self, constant: Polynomial) -> Fraction | None:
        c = constant.leading_coefficient()
        return Fraction(int(QQ(c).numerator()), int(QQ(c).denominator())) if c.is_rational() else None

    def sage_number(self, coefficient: Coefficient) -> SageElement:
        return coefficient

    def unit(self, p: Polynomial) -> Polynomial:
        return self.context.constant(p.leading_coefficient())

    def embed(self, source: Ring, number: SageElement) -> SageElement:
        same = isinstance(source, NumberFieldRing) and source.embedding is self.embedding
        return number if same else self.element(source.algebraic(number))

    def algebraic(self, number: SageElement) -> SageElement:
        return self.embedding(number)

    def project(self, p: Polynomial, target: Ring, indices: Mapping[int, int]) -> Polynomial:
        if target.is_rational:
            raise ValueError("polynomials over a number field do not map to the integers")
        return super().project(p, target, indices)


def ring_containing(names: Sequence[str], numbers: Sequence[SageElement]) -> Ring:
    """Return the polynomial ring over the least number field that holds the algebraic ``numbers``."""
    if not numbers:
        return Ring(names)
    numbers = [QQbar(x) for x in numbers]
    field, _, embedding = number_field_elements_from_algebraics(numbers, minimal=True)
    if field is QQ:
        return Ring(names)
    # Results are printed in the generator, so prefer one that the reader knows: a given number, or a square root.
    generator = next(x for x in (*numbers, embedding(field.gen())) if x.degree() == field.degree())
    if field.degree() == 2:
        generator = QQbar(field.discriminant().squarefree_part()).sqrt()
    square = generator**2
    if generator == QQbar.gen():
        name = "I"
    elif square in ZZ and generator > 0:
        name = f"sqrt{ZZ(square)}"
    else:
        name = "alpha"
    name = fresh_name(name.replace("-", "m"), names)
    return NumberFieldRing(names, embedded_field(generator, name).hom([generator], QQbar, check=False))


def embedded_field(generator: SageElement, name: str) -> SageParent:
    """Return the number field of an element of ``QQbar``; the same object for equal arguments."""
    polynomial = generator.minpoly()
    # The key is exact data that is quick to compare, which an element of QQbar is not.
    return _embedded_field(polynomial, conjugates(polynomial).index(generator), name)


@cache
def _embedded_field(polynomial: SageElement, index: int, name: str) -> SageParent:
    generator = conjugates(polynomial)[index]
    return NumberField(polynomial, name, embedding=AA(generator) if generator in AA else generator)


@cache
def conjugates(polynomial: SageElement) -> list[SageElement]:
    """Return the roots of a rational polynomial by real part, then by imaginary part."""
    return sorted(polynomial.roots(QQbar, multiplicities=False))


class _Context:
    """Stands in for ``fmpz_mpoly_ctx``."""

    def __init__(self, parent: SageParent) -> None:
        self.parent = parent

    def gens(self) -> list[_Polynomial]:
        return [_Polynomial(x) for x in self.parent.gens()]

    def constant(self, value: SageElement) -> _Polynomial:
        return _Polynomial(self.parent(value))

    def from_dict(self, terms: Mapping[Monomial, SageElement]) -> _Polynomial:
        return _Polynomial(self.parent(dict(terms)))


def _plain(x: object) -> SageElement:
    return x.value if isinstance(x, _Polynomial) else x


class _Polynomial:
    """Stands in for ``fmpz_mpoly``: ``/`` is exact division, ``divmod`` is the multivariate one."""

    __slots__ = ("value",)
    __hash__ = None  # type: ignore[assignment]

    def __init__(self, value: SageElement) -> None:
        self.value = value

    def __add__(self, other: _Polynomial | int) -> _Polynomial:
        return _Polynomial(self.value + _plain(other))

    def __mul__(self, other: _Polynomial | int) -> _Polynomial:
        return _Polynomial(self.value * _plain(other))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> _Polynomial:
        return _Polynomial(-self.value)

    def __sub__(self, other: _Polynomial | int) -> _Polynomial:
        return _Polynomial(self.value - _plain(other))

    def __rsub__(self, other: int) -> _Polynomial:
        return _Polynomial(other - self.value)

    def __pow__(self, exponent: int) -> _Polynomial:
        return _Polynomial(self.value**exponent)

    def __truediv__(self, other: _Polynomial | int) -> _Polynomial:
        divisor = self.value.parent()(_plain(other))
        return _Polynomial(self.value * ~divisor.lc() if divisor.is_constant() else self.value // divisor)

    def __mod__(self, other: _Polynomial) -> _Polynomial:
        return _Polynomial(self.value.reduce([other.value]))

    def __divmod__(self, other: _Polynomial) -> tuple[_Polynomial, _Polynomial]:
        remainder = self % other
        return (self - remainder) / other, remainder

    def __floordiv__(self, other: _Polynomial) -> _Polynomial:
        return divmod(self, other)[0]

    def __eq__(self, other: object) -> bool:
        return bool(self.value == _plain(other))

    def __bool__(self) -> bool:
        return bool(self.value)

    def __len__(self) -> int:
        return int(self.value.number_of_terms())

    def __str__(self) -> str:
        return str(self.value)

    def is_zero(self) -> bool:
        return not self.value

    def is_one(self) -> bool:
        return bool(self.value == 1)

    def is_constant(self) -> bool:
        return bool(self.value.is_constant())

    def degrees(self) -> tuple[int, ...]:
        return tuple(self.value.degrees()) if self.value else (-1,) * self.value.parent().ngens()

    def total_degree(self) -> int:
        return int(self.value.total_degree())

    def leading_coefficient(self) -> SageElement:
        return self.value.lc()

    def terms(self) -> Iterator[tuple[Monomial, SageElement]]:
        return zip(self.monoms(), self.coeffs(), strict=True)

    def monoms(self) -> list[Monomial]:
        return self.value.exponents(as_ETuples=False)

    def coeffs(self) -> list[SageElement]:
        return self.value.coefficients()

    def derivative(self, index: int) -> _Polynomial:
        return _Polynomial(self.value.derivative(self.value.parent().gen(index)))

    def resultant(self, other: _Polynomial, index: int) -> _Polynomial:
        parent = self.value.parent()
        return _Polynomial(parent(self.value.resultant(other.value, parent.gen(index))))

    def compose(self, *images: _Polynomial) -> _Polynomial:
        return _Polynomial(self.value.parent()(self.value(*map(_plain, images))))

    def gcd(self, other: _Polynomial) -> _Polynomial:
        a, b = self.value, other.value
        if (a and a.is_constant()) or (b and b.is_constant()):
            return _Polynomial(a.parent().one())
        g = a.gcd(b) if a and b else a + b
        return _Polynomial(g * ~g.lc() if g else g)

    def factor(self) -> tuple[SageElement, list[tuple[_Polynomial, int]]]:
        factors = [] if self.value.is_constant() else self.value.factor(proof=False)
        return self.value.lc(), [(_Polynomial(p * ~p.lc()), int(e)) for p, e in factors]
