"""Polynomials in the main variable `y` over the field of all other variables: Euclid and partial fractions."""

from __future__ import annotations

from .factored import Factored
from .rational import RationalFunction
from .rings import Irreducible, Polynomial


def _pseudo_division(f: RationalFunction, modulus: Polynomial) -> tuple[Polynomial, Polynomial, Polynomial]:
    """Return the numerators of the quotient and the remainder, and their denominator."""
    ring = f.ring
    degree = ring.degree(modulus)
    scale = (modulus // ring.gens[0] ** degree) ** (f.degree() - degree + 1)
    quotient, remainder = divmod(f.num * scale, modulus)
    return quotient, remainder, f.den * scale


def divide(f: RationalFunction, modulus: Polynomial) -> tuple[RationalFunction, RationalFunction]:
    """Return the quotient and the remainder of a division in `y`."""
    ring = f.ring
    if f.degree() < ring.degree(modulus):
        return RationalFunction(ring, ring.zero), f
    quotient, rest, den = _pseudo_division(f, modulus)
    return RationalFunction.quotient(ring, quotient, den), RationalFunction.quotient(ring, rest, den)


def quotient(f: RationalFunction, modulus: Polynomial) -> RationalFunction:
    """Return the quotient of a division in `y`."""
    if f.degree() < f.ring.degree(modulus):
        return RationalFunction(f.ring, f.ring.zero)
    return RationalFunction.quotient(f.ring, *_pseudo_division(f, modulus)[::2])


def remainder(f: RationalFunction, modulus: Polynomial) -> RationalFunction:
    """Return the remainder of a division in `y`."""
    if f.degree() < f.ring.degree(modulus):
        return f
    return RationalFunction.quotient(f.ring, *_pseudo_division(f, modulus)[1:])


def inverse_modulo(f: RationalFunction, p: Irreducible, power: int) -> RationalFunction:
    """Invert ``f`` modulo ``p^power``: modulo ``p`` by Euclid's algorithm, and from there by Newton's."""
    ring = f.ring
    r0, r1 = RationalFunction(ring, p.polynomial), remainder(f, p.polynomial)
    s0, s1 = RationalFunction(ring, ring.zero), RationalFunction(ring, ring.one)
    while r1.degree() > 0:
        quotient, rest = divide(r0, r1.num)
        r0, r1, s0, s1 = r1, rest, s1, s0 - quotient * RationalFunction(ring, r1.den) * s1
    inverse, reached = s1 / r1, 1
    while reached < power:
        reached = min(2 * reached, power)
        modulus = p.polynomial**reached
        inverse = remainder(inverse * (2 - remainder(remainder(f, modulus) * inverse, modulus)), modulus)
    return inverse


def residue(f: Factored, p: Irreducible, power: int) -> RationalFunction:
    """Return the polynomial congruent to ``f`` modulo ``p^power``, which must be coprime to its denominator."""
    ring, modulus = f.ring, p.polynomial**power
    if ring.degree(modulus) == 1:
        result = f.unit
        for factor, e in f.factors.items():
            result *= remainder(RationalFunction(ring, factor.polynomial), modulus) ** e
        return result
    inverse = inverse_modulo(remainder(f.denominator().expand(), modulus), p, power)
    return remainder(remainder(f.numerator().expand(), modulus) * inverse, modulus)


def digits(f: RationalFunction, p: Irreducible, count: int) -> list[RationalFunction]:
    """Return the first ``count`` coefficients of ``f`` in powers of ``p``, each of lower degree than ``p``."""
    result = []
    for _ in range(count):
        f, digit = divide(f, p.polynomial)
        result.append(digit)
    return result
