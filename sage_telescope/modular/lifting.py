"""Chinese remaindering of a long vector of integers that is known up to a rational factor."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..arithmetic.arrays import Array
from ..arithmetic.mixed_radix import MixedRadix
from .prime_fields import PrimeField
from .remaindering import MARGIN_BITS, combined, nearest, small_denominator

_SAMPLE = 10_000
_DIGITS_AT_ONCE = 100_000


class Lifted(NamedTuple):
    """A vector of integers: the rising ``places`` of its nonzero entries, and their ``values``."""

    places: Array
    values: MixedRadix

    def rows(self, count: int, length: int) -> list[Lifted]:
        """Cut the vector into rows of some length."""
        cuts = np.searchsorted(self.places, length * np.arange(count + 1)).tolist()
        parts = map(slice, cuts, cuts[1:])
        return [Lifted(self.places[part] - i * length, self.values[part]) for i, part in enumerate(parts)]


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
            # Watch the entries next to the last one, and ever sparser ones further away.
            self._pivot = int(support[-1])
            distances = {int(len(support) ** (i / 24)) for i in range(25)} | set(range(1, min(len(support), 8)))
            self._watched = {int(support[-d]): 0 for d in sorted(distances)}
        if not residues[self._pivot]:
            return
        values = combined(self._watched.values(), self.modulus, self._scaled(prime, residues, self._watched), prime)
        self._watched = dict(zip(self._watched, values, strict=True))
        self._images.append((PrimeField(prime), residues))
        self._support = self._support | (residues != 0)
        self.modulus *= prime

    def _scaled(self, prime: int, residues: Array, places: Iterable[int]) -> list[int]:
        """Return some entries of an image, divided by the entry that sets the scale."""
        scale = pow(int(residues[self._pivot]), -1, prime)
        return [int(residues[i]) * scale for i in places]

    def candidate(self) -> Lifted | None:
        """Return the vector, its last nonzero entry positive, if the images seem to determine it."""
        if len(self) < self._next_attempt:
            return None
        # An attempt costs more with each prime. Spacing them wastes at most one image in 32.
        self._next_attempt = len(self) + 1 + len(self) // 32
        support = np.flatnonzero(self._support)
        places = support[:: len(support) // _SAMPLE + 1]
        while (denominator := self._denominator()) is not None:
            # A lifted entry is small beside the modulus. Any other has a random leading digit, which is mostly large.
            digits = self._digits(denominator, places)
            last_prime = self._images[-1][0].prime
            failed = places[np.abs(digits[-1]) > last_prime / 8]
            if failed.size:
                # It may bring a new factor of the denominator. If it is watched already, it needs more primes.
                if int(failed[-1]) in self._watched:
                    break
                self._watch(int(failed[-1]))
            elif len(places) < len(support):
                places = support
            else:
                return Lifted(support, MixedRadix(digits, [field.prime for field, _ in self._images]))
        return None

    def _watch(self, i: int) -> None:
        values, modulus = [0], 1
        for field, residues in self._images:
            values = combined(values, modulus, self._scaled(field.prime, residues, [i]), field.prime)
            modulus *= field.prime
        self._watched[i] = values[0]

    def _denominator(self) -> int | None:
        """Return the common denominator of the watched entries, if they all seem to be determined."""
        denominator, modulus = 1, self.modulus
        for i, value in self._watched.items():
            # Times the denominator so far, an entry lacks only a small factor, which takes few primes to find.
            # The factor from the last attempt is tried first, to spare Euclid's algorithm.
            value = value * denominator % modulus
            factor = self._factors.get((i, denominator), 1)
            if abs(nearest(value * factor, modulus)) > modulus >> MARGIN_BITS:
                factor = self._factors[i, denominator] = small_denominator(value, modulus) or 1
                if abs(nearest(value * factor, modulus)) > modulus >> 3:
                    return None
            denominator *= factor
        return denominator if denominator < modulus >> 3 else None

    def _digits(self, denominator: int, places: Array) -> Array:
        """
        Return the balanced digits of some entries in the mixed radix of the primes, by Garner's algorithm.

        This is :func:`combined` for millions of entries: all stays in floating point, and no long integer is formed.
        """
        primes, steps = [field.prime for field, _ in self._images], []
        for j, (field, residues) in enumerate(self._images):
            p, radices = field.prime, [1]
            for earlier in primes[:j]:
                radices.append(radices[-1] * earlier % p)
            inverse = pow(radices.pop(), -1, p)
            # Modulo p, digit j is the scaled residue less the value of the earlier digits, over its own radix.
            scale = denominator * pow(int(residues[self._pivot]), -1, p)
            steps.append(field.array([-x * inverse for x in radices] + [scale * inverse]))
        # The entries go in blocks that stay in the cache.
        result, size = np.empty((len(self), len(places))), max(_SAMPLE, _DIGITS_AT_ONCE // len(self))
        for start in range(0, len(places), size):
            block, digits = places[start : start + size], result[:, start : start + size]
            for j, ((field, residues), weights) in enumerate(zip(self._images, steps, strict=True)):
                digits[j] = residues[block]
                field.reduce(digits[j])
                digits[j] = field.matmul(digits[: j + 1].T, weights)
        return result
