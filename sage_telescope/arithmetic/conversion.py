"""Hand polynomials and rational functions to Sage as tables of coefficients, without strings or gcds."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from .rational import RationalFunction
from .rings import Polynomial, Ring


def sage_ring(ring: Ring, indices: Sequence[int]) -> Any:
    """Return Sage's polynomial ring in some of the variables; with none, the field of constants."""
    return PolynomialRing(ring.number_field, [ring.names[i] for i in indices]) if indices else ring.number_field


def sage_polynomial(ring: Ring, p: Polynomial, parent: Any, indices: Sequence[int]) -> Any:
    """Return ``p`` in the ``parent`` that :func:`sage_ring` gives for ``indices``. No other variable may occur."""
    coefficients = list(map(int, p.coeffs())) if ring.number_field is QQ else p.coeffs()
    if not indices:
        return parent(sum(coefficients))
    if len(indices) > 1:
        return parent(dict(zip((tuple([int(m[i]) for i in indices]) for m in p.monoms()), coefficients, strict=True)))
    dense = [0] * (ring.degree(p, indices[0]) + 1)
    for monomial, c in zip(p.monoms(), coefficients, strict=True):
        dense[int(monomial[indices[0]])] = c
    return parent(dense)


def sage_fraction(f: RationalFunction, indices: Sequence[int]) -> Any:
    """Return ``f`` in the fraction field of the ring that :func:`sage_ring` gives for ``indices``."""
    parent = sage_ring(f.ring, indices)
    num, den = (sage_polynomial(f.ring, p, parent, indices) for p in (f.num, f.den))
    return coprime_fraction(parent.fraction_field(), num, den) if indices else num / den


def coprime_fraction(field: Any, num: Any, den: Any) -> Any:
    """Return ``num/den`` in a Sage fraction field, sparing it the gcd of two coprime polynomials."""
    return field._element_class(field, num, den, coerce=False, reduce=False)


def tower_ring(ring: Ring, main: int, parameters: Sequence[int]) -> Any:
    """Return the univariate polynomial ring in the variable ``main`` over the field of the ``parameters``."""
    return PolynomialRing(sage_ring(ring, parameters).fraction_field(), ring.names[main])


def tower_polynomial(ring: Ring, p: Polynomial, main: int, parameters: Sequence[int]) -> Any:
    """Return ``p`` in the ring that :func:`tower_ring` gives."""
    parent = tower_ring(ring, main, parameters)
    if not parameters:
        return sage_polynomial(ring, p, parent, [main])
    field = parent.base_ring()
    inner, one = field.ring(), field.ring().one()
    coefficients = (sage_polynomial(ring, c, inner, parameters) for c in ring.coefficients(p, main))
    return parent([coprime_fraction(field, c, one) for c in coefficients])
