"""Chinese remaindering and rational reconstruction of single numbers."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction

MARGIN_BITS = 16
"""A number counts as determined when it is so many bits shorter than chance would make it."""


def combined(values: Iterable[int], modulus: int, residues: Iterable[int], prime: int) -> list[int]:
    """Extend ``values``, known modulo ``modulus``, by their ``residues`` modulo a further prime."""
    inverse = pow(modulus, -1, prime)
    return [x + (r - x) * inverse % prime * modulus for x, r in zip(values, residues, strict=True)]


def nearest(value: int, modulus: int) -> int:
    """Return the residue of least absolute value."""
    value %= modulus
    return value - modulus if 2 * value > modulus else value


def small_denominator(value: int, modulus: int) -> int | None:
    """
    Return the denominator of a fraction that is congruent to ``value`` and conspicuously small, if there is one.

    Each step of Euclid's algorithm gives a fraction `r/t` that is congruent to the value, and the next quotient is
    about ``modulus/|r*t|``. So a large quotient marks a small fraction, however its size is split between `r` and `t`.
    """
    if not value:
        return 1
    r0, r1, t0, t1 = modulus, value, 0, 1
    # There are about as many quotients as the modulus has bits, and each exceeds x with a chance of about 1/x.
    best, denominator = modulus.bit_length() << MARGIN_BITS, None
    while r1:
        quotient, rest = divmod(r0, r1)
        if quotient > best:
            best, denominator = quotient, abs(t1)
        r0, r1, t0, t1 = r1, rest, t1, t0 - quotient * t1
    return denominator


def small_fractions(values: list[int], modulus: int) -> list[Fraction] | None:
    """Return the fractions with these residues, if all are much smaller than the modulus allows."""
    numbers = []
    for value in values:
        if (denominator := small_denominator(value, modulus)) is None:
            return None
        numbers.append(Fraction(nearest(value * denominator, modulus), denominator))
    return numbers
