"""Sage's exact rings and their elements as lists of strings and integers. The format is frozen: it is stored."""

from __future__ import annotations

from typing import Any

from sage.rings.fraction_field import FractionField_generic
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field import NumberField_absolute
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

from .._compatibility import PolynomialRing_generic
from .conversion import coprime_fraction
from .number_fields import conjugates, embedded_field

_NAMED = {"ZZ": ZZ, "QQ": QQ, "AA": AA, "QQbar": QQbar}


def ring_table(ring: Any) -> Any:
    """Return the table of a tower of polynomial rings and fraction fields over numbers; else ``None``."""
    try:
        table = _ring_table(ring)
    except NotImplementedError:
        return None
    return table if ring_from_table(table) == ring else None


def _ring_table(ring: Any) -> list[Any]:
    for name, named in _NAMED.items():
        if ring is named:
            return [name]
    if isinstance(ring, FractionField_generic):
        return ["fractions", _ring_table(ring.ring())]
    if isinstance(ring, PolynomialRing_generic):
        return ["univariate", _ring_table(ring.base_ring()), ring.variable_name()]
    if isinstance(ring, MPolynomialRing_base):
        return ["multivariate", _ring_table(ring.base_ring()), list(ring.variable_names())]
    if isinstance(ring, NumberField_absolute) and QQbar.has_coerce_map_from(ring):
        return ["number field", element_table(QQbar(ring.gen())), ring.variable_name()]
    raise NotImplementedError


def ring_from_table(table: Any) -> Any:
    match table:
        case ["fractions", ring]:
            return ring_from_table(ring).fraction_field()
        case ["univariate", base, name]:
            return PolynomialRing(ring_from_table(base), name)
        case ["multivariate", base, names]:
            return PolynomialRing(ring_from_table(base), len(names), names)
        case ["number field", generator, name]:
            return embedded_field(element_from_table(QQbar, generator), name)
    return _NAMED[table[0]]


def element_table(x: Any) -> Any:
    """Return the table of an element of a ring that has a table."""
    ring = x.parent()
    if ring is QQ or ring is ZZ:
        return int(x) if x.denominator() == 1 else [int(x.numerator()), int(x.denominator())]
    if ring is QQbar or ring is AA:
        return [element_table(x.minpoly()), conjugates(x.minpoly()).index(x)]
    if isinstance(ring, FractionField_generic):
        return [element_table(x.numerator()), element_table(x.denominator())]
    if isinstance(ring, MPolynomialRing_base):
        return [[*map(int, exponents), element_table(c)] for exponents, c in x.dict().items()]
    return [element_table(c) for c in x.list()]


def element_from_table(ring: Any, table: Any) -> Any:
    if ring is QQ or ring is ZZ:
        return ring(table if isinstance(table, int) else tuple(table))
    if ring is QQbar or ring is AA:
        return ring(conjugates(element_from_table(QQ["x"], table[0]))[table[1]])
    if isinstance(ring, FractionField_generic):
        return coprime_fraction(ring, *(element_from_table(ring.ring(), part) for part in table))
    base = ring.base_ring()
    if isinstance(ring, MPolynomialRing_base):
        return ring({tuple(row[:-1]): element_from_table(base, row[-1]) for row in table})
    return ring([element_from_table(base, c) for c in table])
