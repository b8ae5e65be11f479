"""Chinese remaindering of a long vector of integers that is known up to a rational factor."""

from __future__ import annotations

import math

import numpy as np

from ..arithmetic.arrays import Array
from .prime_fields import PrimeField

_MARGIN_BITS = 16
_SAMPLE = 10_000


class Lifter:
    """
    Finds the primitive integer vector from images of one of its multiples, and stops as soon as they suffice.

    The images are scaled to make the last nonzero entry 1. A few watched entries give the common denominator, by
    rational reconstruction, and tell when it is worth lifting them all. An entry that then fails is watched too.
    """

    def __init__(self) -> None:
        self.modulus = 1
        self._images: list[tuple[PrimeField, Array]] = []
        self._watched: dict[int, int] = {}
        self._support: Array = np.zeros(1, bool)
        self._factors: dict[tuple[int, int], int] = {}
        self._pivot, self._next_attempt = -1, 1

    def __len__(self) -> int:
        return len(self._images)

    def add(self, prime: int, residues: Array) -> None:
        """Take in an image, unless its prime divides the entry that sets the scale."""
        if not self._images and (support := np.flatnonzero(residues)).size:
            self._pivot = int(support[-1])
            distances = {int(len(support) ** (i / 24)) for i in range(25)} | set(range(1, min(len(support), 8)))
            self._watched = {int(support[-d]): 0 for d in sorted(distances)}
        if not residues[self._pivot]:
            return
        scale, inverse = pow(int(residues[self._pivot]), -1, prime), pow(self.modulus, -1, prime)
        for i, value in self._watched.items():
            self._watched[i] += (int(residues[i]) * scale - value) * inverse % prime * self.modulus
        self._images.append((PrimeField(prime), residues))
        self._support = self._support | (residues != 0)
        self.modulus *= prime

    def candidate(self) -> Array | None:
        """Return the vector, its last nonzero entry positive, if the images seem to determine it."""
        if len(self) < self._next_attempt:
            return None
        self._next_attempt = len(self) + 1 + len(self) // 32
        support = np.flatnonzero(self._support)
        places = support[:: len(support) // _SAMPLE + 1]
        while (denominator := self._denominator()) is not None:
            digits = self._digits(denominator, places)
            large = places[np.abs(digits[-1]) > self._images[-1][0].prime / 8]
            if large.size and int(large[-1]) in self._watched:
                break
            if large.size:
                self._watch(int(large[-1]))
            elif len(places) < len(support):
                places = support
            else:
                result = np.zeros(len(self._support), object)
                result[support] = _integers(digits, [field.prime for field, _ in self._images])
                return result
        return None

    def _watch(self, i: int) -> None:
        value, modulus = 0, 1
        for field, residues in self._images:
            p = field.prime
            value += (
                (int(residues[i]) * pow(int(residues[self._pivot]), -1, p) - value) * pow(modulus, -1, p) % p * modulus
            )
            modulus *= p
        self._watched[i] = value

    def _denominator(self) -> int | None:
        """Return the common denominator of the watched entries, if they all seem to be determined."""
        denominator, modulus = 1, self.modulus
        for i, value in self._watched.items():
            value = value * denominator % modulus
            factor = self._factors.get((i, denominator), 1)
            if _size(value * factor, modulus) > modulus >> _MARGIN_BITS:
                factor = self._factors[i, denominator] = _reconstruct(value, modulus) or 1
                if _size(value * factor, modulus) > modulus >> 3:
                    return None
            denominator *= factor
        return denominator if denominator < modulus >> 3 else None

    def _digits(self, denominator: int, places: Array) -> Array:
        """Return the balanced digits of some entries in the mixed radix of the primes, by Garner's algorithm."""
        digits = np.empty((len(self), len(places)))
        primes = [field.prime for field, _ in self._images]
        for j, (field, residues) in enumerate(self._images):
            p, radices = field.prime, [1]
            for earlier in primes[:j]:
                radices.append(radices[-1] * earlier % p)
            inverse = pow(radices.pop(), -1, p)
            digits[j] = field.reduce(residues[places].astype(float))
            weights = [-x * inverse for x in radices] + [denominator * inverse * pow(int(residues[self._pivot]), -1, p)]
            digits[j] = field.matmul(digits[: j + 1].T, field.array(weights))
        return digits


def _size(value: int, modulus: int) -> int:
    return min(value % modulus, -value % modulus)


def _reconstruct(value: int, modulus: int) -> int | None:
    """Return the denominator of a fraction that is congruent to ``value`` and conspicuously small, if there is one."""
    r0, r1, t0, t1 = modulus, value, 0, 1
    best, denominator = modulus.bit_length() << _MARGIN_BITS, None
    while r1:
        quotient, rest = divmod(r0, r1)
        if quotient > best:
            best, denominator = quotient, abs(t1)
        r0, r1, t0, t1 = r1, rest, t1, t0 - quotient * t1
    return denominator


def _integers(digits: Array, radices: list[int]) -> Array:
    """Turn columns of digits into Python integers."""
    if len(radices) <= 2:
        value = digits[0] if len(radices) == 1 else digits[0] + digits[1] * radices[0]
        return value.astype(np.int64).astype(object)
    half = (len(radices) + 2) // 4 * 2
    value = _integers(digits[half:], radices[half:])
    value *= math.prod(radices[:half])
    value += _integers(digits[:half], radices[:half])
    return value
