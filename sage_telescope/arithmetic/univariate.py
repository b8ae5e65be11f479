"""Polynomials in the main variable `y` over the field of all other variables: Euclid and partial fractions."""

from __future__ import annotations

from .factored import Factored
from .rational import RationalFunction
from .rings import Irreducible, Polynomial


def _pseudo_division(f: RationalFunction, modulus: Polynomial) -> tuple[Polynomial, Polynomial, Polynomial]:
    """Return the numerators of the quotient and the remainder, and their denominator."""
    ring = f.ring
    degree = ring.degree(modulus)
    # Each step of a division in y divides by the leading coefficient once. Scaled by that power of it, all steps
    # are exact, and since y is the greatest variable, FLINT's multivariate division then is the one in y.
    leading = modulus // ring.gens[0] ** degree
    scale = leading ** (f.degree() - degree + 1)
    quotient, remainder = divmod(f.num * scale, modulus)
    return quotient, remainder, f.den * scale


def divide(f: RationalFunction, modulus: Polynomial) -> tuple[RationalFunction, RationalFunction]:
    """Return the quotient and the remainder of a division in `y`."""
    ring = f.ring
    if f.degree() < ring.degree(modulus):
        return RationalFunction.zero(ring), f
    quotient, rest, den = _pseudo_division(f, modulus)
    return RationalFunction.quotient(ring, quotient, den), RationalFunction.quotient(ring, rest, den)


def quotient(f: RationalFunction, modulus: Polynomial) -> RationalFunction:
    """Return the quotient of a division in `y`."""
    if f.degree() < f.ring.degree(modulus):
        return RationalFunction.zero(f.ring)
    num, _, den = _pseudo_division(f, modulus)
    return RationalFunction.quotient(f.ring, num, den)


def remainder(f: RationalFunction, modulus: Polynomial) -> RationalFunction:
    """Return the remainder of a division in `y`."""
    if f.degree() < f.ring.degree(modulus):
        return f
    _, num, den = _pseudo_division(f, modulus)
    return RationalFunction.quotient(f.ring, num, den)


def inverse_modulo(f: RationalFunction, p: Irreducible, power: int) -> RationalFunction:
    """Invert ``f`` modulo ``p^power``: modulo ``p`` by Euclid's algorithm, and from there by Newton's."""
    ring = f.ring
    r0, r1 = RationalFunction.of(p), remainder(f, p.polynomial)
    s0, s1 = RationalFunction.zero(ring), RationalFunction.one(ring)
    # Throughout, s*f = r modulo p. As p is irreducible, the last r is free of y, and can be divided by.
    while r1.degree() > 0:
        quotient, rest = divide(r0, r1.num)
        r0, r1, s0, s1 = r1, rest, s1, s0 - quotient * RationalFunction(ring, r1.den) * s1
    inverse, reached = s1 / r1, 1
    while reached < power:
        reached = min(2 * reached, power)
        modulus = p.polynomial**reached
        # If f*s = 1 - e, then f*s*(2 - f*s) = 1 - e^2: the power of p that divides the error doubles.
        nearly_one = remainder(remainder(f, modulus) * inverse, modulus)
        inverse = remainder(inverse * (2 - nearly_one), modulus)
    return inverse


def residue(f: Factored, p: Irreducible, power: int) -> RationalFunction:
    """Return the polynomial congruent to ``f`` modulo ``p^power``, which must be coprime to its denominator."""
    ring, modulus = f.ring, p.polynomial**power
    if ring.degree(modulus) == 1:
        # This is the value at the root, which can be taken factor by factor, with nothing multiplied out in y.
        result = f.unit
        for factor, e in f.factors.items():
            result *= remainder(RationalFunction.of(factor), modulus) ** e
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
