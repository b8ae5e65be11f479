"""Bound the size of a product before it is computed, and refuse it if it is past the limits."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from flint import fmpz, fmpz_mat

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..arithmetic.rings import Polynomial
from ..size_limits import limits
from ..syntax.nodes import Node, Number
from .products import Product

Powers: TypeAlias = Sequence[tuple[Polynomial, int]]

_SMALL = 100
"""A product with no more terms than this is not looked at more closely."""

_LEAST_DIGITS = 10
"""A term takes as much room as this many digits, however small its coefficient is."""


def _digits(p: Polynomial) -> float:
    """Bound the digits that one factor ``p`` adds to the coefficients of a product."""
    return math.log10(int(sum(map(_height, p.coeffs()))) or 1)


def _height(c: Any) -> Any:
    return abs(c) if isinstance(c, fmpz) else sum(int(x.height()) for x in c.list() if x)


def check_numbers(numbers: Iterable[RationalFunction], exponent: int, what: object) -> None:
    """Refuse a power of the product of some numbers if it is too long."""
    digits = sum(max(_digits(x.num), _digits(x.den)) for x in numbers if not (x.num.is_one() and x.den.is_one()))
    limits._check("digits", int(digits) * exponent + int(digits % 1 * exponent), what)


def check_length(length: int, ends: Sequence[RationalFunction] | None, what: object, limit: str = "exponent") -> None:
    """Refuse a product of too many factors. If they are rational numbers between some ``ends``, its digits decide."""
    if abs(length) > getattr(limits, limit):
        are_numbers = ends and all(x.rational() is not None for x in ends) and abs(length) <= limits.digits
        if not are_numbers or abs(length) * max(_digits(p) for x in ends or () for p in (x.num, x.den)) > limits.digits:
            limits._check(limit, length, what)


def check_square_roots(numbers: Iterable[Product]) -> None:
    """Refuse numbers that hold too many independent square roots, before their field is built."""
    basis: dict[Node, set[Node]] = {}
    for number in numbers:
        doubled = {base: (2 * e).integer() for base, e in number.powers.items()}
        if None in doubled.values() or not all(isinstance(base, Number) for base in doubled):
            continue
        radicands = {base for base, e in doubled.items() if e and e % 2}
        for pivot, row in basis.items():
            radicands = radicands ^ row if pivot in radicands else radicands
        if radicands:
            basis[next(iter(radicands))] = radicands
        limits._check("algebraic_degree", 2 ** len(basis), "the field of the constants")


def check_factoring(f: RationalFunction, what: object) -> None:
    """Refuse to factor a polynomial whose degree is high in each of its variables."""
    for p in f.num, f.den:
        if len(p) > 1 and p.total_degree() > limits.degree:
            limits._check("degree", min(filter(None, _widths(p))), what)


def check_expansion(f: Factored, what: object) -> None:
    """Refuse to multiply out ``f`` if its numerator or denominator may be too large."""
    for sign in 1, -1:
        check_product([(p.polynomial, sign * e) for p, e in f.factors.items() if sign * e > 0], what)


def check_product(powers: Powers, what: object) -> None:
    """Refuse to multiply out a product of powers of polynomials if it may be too large."""
    powers = [(p, e) for p, e in powers if len(p) > 1]
    if sum(e * math.log(len(p)) for p, e in powers) <= math.log(_SMALL):
        return
    digits = int(sum(e * _digits(p) for p, e in powers)) + _LEAST_DIGITS
    terms = math.prod(math.comb(len(p) + e - 1, e) for p, e in powers)
    if terms * digits > limits.expansion:
        limits._check("expansion", min(terms, _lattice_points(powers)) * digits, what)


def _widths(p: Polynomial) -> list[int]:
    return [int(max(exponents) - min(exponents)) for exponents in zip(*p.monoms(), strict=True)]


def _lattice_points(powers: Powers) -> int:
    """Bound the number of terms of a product. A term is known by its exponents in a few independent variables."""
    widths = [sum(column) for column in zip(*([e * w for w in _widths(p)] for p, e in powers), strict=True)]
    order = sorted(range(len(widths)), key=widths.__getitem__)
    steps = {tuple(int(m[i] - ms[0][i]) for i in order) for ms in (p.monoms() for p, _ in powers) for m in ms[1:]}
    echelon, _, rank = fmpz_mat([list(step) for step in steps]).rref()
    free = [next(i for j, i in enumerate(order) if echelon[row, j]) for row in range(rank)]
    degree = sum(e * max(sum(int(m[i]) for i in free) for m in p.monoms()) for p, e in powers)
    return min(math.prod(widths[i] + 1 for i in free), math.comb(degree + rank, rank))
