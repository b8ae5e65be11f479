"""Hand polynomials and rational functions to Sage as tables of coefficients, without strings or gcds."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

import numpy as np
from sage.rings.fraction_field import FractionField_generic
from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from .arrays import Array, Sparse, as_polynomial
from .mixed_radix import MixedRadix
from .protocols import Coefficient, Monomial, SageElement, SageParent
from .rational import RationalFunction
from .rings import Polynomial, Ring


def sage_ring(ring: Ring, indices: Sequence[int]) -> SageParent:
    """Return Sage's polynomial ring in some of the variables; with none, the field of constants."""
    return _polynomial_ring(ring.number_field, *(ring.names[i] for i in indices)) if indices else ring.number_field


@lru_cache(maxsize=64)
def _polynomial_ring(base: SageParent, *names: str) -> SageParent:
    """Keep the ring alive, with its fraction field and coercions, which Sage would forget and build again."""
    return PolynomialRing(base, names)


def sage_polynomial(ring: Ring, p: Polynomial | Sparse, parent: SageParent, indices: Sequence[int]) -> SageElement:
    """Return ``p`` in the ``parent`` that :func:`sage_ring` gives for ``indices``. No other variable may occur."""
    if not ring.is_rational or not indices:
        terms = list(as_polynomial(ring, p).terms())
        return parent(from_terms(parent, terms, indices, ring.sage_number)) if terms else parent.zero()
    # Integer coefficients go through arrays, which is several times as fast: telescopers have up to millions of terms.
    table = p if isinstance(p, Sparse) else Sparse.of(p)
    return parent(table.terms(indices)) if len(indices) > 1 else _univariate(parent, table, indices[0])


def from_terms(
    parent: SageParent,
    terms: Sequence[tuple[Monomial, Coefficient]],
    indices: Sequence[int],
    number: Callable[[Coefficient], SageElement],
) -> SageElement:
    """
    Return a sum of terms in any tower of polynomial rings and fraction fields; ``number`` converts a coefficient.

    The variables of the tower, from the outermost in, are those of the ``indices``. No other variable may occur.
    """
    if not indices:
        return number(terms[0][1])
    if isinstance(parent, FractionField_generic):
        return parent(from_terms(parent.ring(), terms, indices, number))
    # Terms with the same exponents in the variables of this level make up one coefficient from the level below.
    own, inner = indices[: parent.ngens()], indices[parent.ngens() :]
    groups: dict[int | Monomial, list[tuple[Monomial, Coefficient]]] = {}
    for monomial, coefficient in terms:
        exponents = tuple(int(monomial[i]) for i in own)
        key = exponents if isinstance(parent, MPolynomialRing_base) else exponents[0]
        groups.setdefault(key, []).append((monomial, coefficient))
    base = parent.base_ring()
    return parent({key: from_terms(base, group, inner, number) for key, group in groups.items()})


def _univariate(parent: SageParent, p: Sparse, variable: int) -> SageElement:
    """Go by way of the integers, where Sage makes no fraction of each coefficient, and leave out the low zeros."""
    if not p.coefficients:
        return parent.zero()
    exponents, integers = p.exponents[variable], _over_integers(parent)
    first, last = int(exponents[0]), int(exponents[-1])
    low, length = min(first, last), abs(first - last) + 1

    def integral(values: Sequence[int] | Array) -> SageElement:
        if isinstance(values, list) and length == len(values):  # there are no gaps
            return integers.element_class(integers, values if first < last else values[::-1])
        row = np.zeros(length, getattr(values, "dtype", object))
        row[exponents - low] = values
        return integers.element_class(integers, row.tolist())

    if isinstance(p.coefficients, MixedRadix):
        # Sage reads machine integers five times as fast as longer ones, and FLINT joins them by Horner's rule.
        result = integers.zero()
        for word, radix in reversed(p.coefficients.words()):
            if result or word.any():
                result = result * radix + integral(word) if result else integral(word)
    else:
        result = integral(p.coefficients)
    return parent.element_class(parent, result) << low


@lru_cache(maxsize=64)
def _over_integers(parent: SageParent) -> SageParent:
    return parent.change_ring(ZZ)


def sage_fraction(f: RationalFunction, indices: Sequence[int]) -> SageElement:
    """Return ``f`` in the fraction field of the ring that :func:`sage_ring` gives for ``indices``."""
    parent = sage_ring(f.ring, indices)
    num, den = (sage_polynomial(f.ring, p, parent, indices) for p in (f.num, f.den))
    return coprime_fraction(parent.fraction_field(), num, den) if indices else num / den


def coprime_fraction(field: SageParent, num: SageElement, den: SageElement) -> SageElement:
    """Return ``num/den`` in a Sage fraction field, sparing it the gcd of two coprime polynomials."""
    return field._element_class(field, num, den, coerce=False, reduce=False)


def over_one(field: SageParent, p: SageElement) -> SageElement:
    """Return a polynomial in its fraction field. Sage would copy a univariate one, to make the denominator monic."""
    fraction = field._element_class.__new__(field._element_class)
    FractionFieldElement.__init__(fraction, field, p, field.ring().one(), coerce=False, reduce=False)
    return fraction


def tower_ring(ring: Ring, main: int, parameters: Sequence[int]) -> SageParent:
    """Return the univariate polynomial ring in the variable ``main`` over the field of the ``parameters``."""
    return _polynomial_ring(sage_ring(ring, parameters).fraction_field(), ring.names[main])


def tower_polynomial(ring: Ring, p: Polynomial | Sparse, main: int, parameters: Sequence[int]) -> SageElement:
    """Return ``p`` in the ring that :func:`tower_ring` gives."""
    parent = tower_ring(ring, main, parameters)
    if not parameters:
        return sage_polynomial(ring, p, parent, [main])
    field = parent.base_ring()
    parts: Mapping[int, Polynomial | Sparse]
    if isinstance(p, Sparse) or ring.is_rational:
        parts = (p if isinstance(p, Sparse) else Sparse.of(p)).slices(main)
    else:
        parts = dict(enumerate(ring.coefficients(p, main)))
    coefficients = [field.zero()] * (max(parts, default=-1) + 1)
    for degree, part in parts.items():
        coefficients[degree] = over_one(field, sage_polynomial(ring, part, field.ring(), parameters))
    return parent(coefficients)
