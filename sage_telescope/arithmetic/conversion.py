"""Hand polynomials and rational functions to Sage as tables of coefficients, without strings or gcds."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

from sage.rings.fraction_field import FractionField_generic
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from .arrays import Dense, Sparse, as_polynomial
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


def sage_polynomial(ring: Ring, p: Polynomial | Dense, parent: SageParent, indices: Sequence[int]) -> SageElement:
    """Return ``p`` in the ``parent`` that :func:`sage_ring` gives for ``indices``. No other variable may occur."""
    if not ring.is_rational or not indices:
        terms = list(as_polynomial(ring, p).terms())
        return parent(from_terms(parent, terms, indices, ring.sage_number)) if terms else parent.zero()
    # Integer coefficients go through arrays, which is several times as fast: telescopers have up to millions of terms.
    if len(indices) > 1:
        return parent((p if isinstance(p, Dense) else Sparse.of(p)).terms(indices))
    box = p if isinstance(p, Dense) else Sparse.of(p).dense(indices)
    return _univariate(parent, box)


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


def _univariate(parent: SageParent, box: Dense) -> SageElement:
    """Go by way of the integers, where Sage makes no fraction of each coefficient, and leave out the zero ends."""
    (present,) = box.coefficients.nonzero()
    if not len(present):
        return parent.zero()
    integral = _over_integers(parent)(list(map(Integer, box.coefficients[present[0] : present[-1] + 1].tolist())))
    return parent.element_class(parent, integral) << box.offsets[0] + int(present[0])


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


def tower_ring(ring: Ring, main: int, parameters: Sequence[int]) -> SageParent:
    """Return the univariate polynomial ring in the variable ``main`` over the field of the ``parameters``."""
    return _polynomial_ring(sage_ring(ring, parameters).fraction_field(), ring.names[main])


def tower_polynomial(ring: Ring, p: Polynomial | Dense, main: int, parameters: Sequence[int]) -> SageElement:
    """Return ``p`` in the ring that :func:`tower_ring` gives."""
    parent = tower_ring(ring, main, parameters)
    if isinstance(p, Dense) and p.variables != (main, *parameters):
        p = as_polynomial(ring, p)
    if not parameters:
        return sage_polynomial(ring, p, parent, [main])
    field = parent.base_ring()
    inner, one = field.ring(), field.ring().one()
    # One box for the whole polynomial is quicker than one for each coefficient, unless it is nearly empty.
    if len(parameters) == 1 and ring.is_rational and not isinstance(p, Dense) and _is_dense(p):
        p = Sparse.of(p).dense([main, *parameters])
    parts = p.slices() if isinstance(p, Dense) else ring.coefficients(p, main)
    coefficients = (sage_polynomial(ring, c, inner, parameters) for c in parts)
    return parent([coprime_fraction(field, c, one) for c in coefficients])


def _is_dense(p: Polynomial) -> bool:
    return math.prod(int(degree) + 1 for degree in p.degrees()) <= 100 * len(p)
