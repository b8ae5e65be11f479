"""
Arrays over a prime field of 24 bits, held as floating-point numbers of absolute value about `p/2` at most.

A sum of 128 products then stays below `2^53`, so it is exact, and BLAS can do the matrix products.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
from flint import fmpz, nmod_poly

from ..arithmetic.arrays import Array
from .randomness import choices

_PRIME_BOUND = 2**24 - 64
_LONGEST_SUM = 128


@cache
def _keep_freed_memory() -> None:
    """
    Free one large block, from which glibc learns to keep smaller ones for reuse.

    Otherwise it returns each temporary array to the system, and page faults take a third of the time.
    """
    np.empty(31 << 20, np.uint8)


class PrimeField:
    """The field of ``prime`` elements, with the Fourier transforms whose lengths divide ``prime - 1``."""

    def __init__(self, prime: int) -> None:
        _keep_freed_memory()
        self.prime, self._reciprocal = prime, 1 / prime
        self._roots: dict[int, Array] = {}
        self._matrices: dict[tuple[int, ...], Array] = {}

    def reduce(self, a: Array) -> Array:
        """Reduce integers below `2^53` in place."""
        # Rounding may miss the nearest multiple of p by one. The difference is still exact, and about p/2 at most.
        quotient = a * self._reciprocal
        np.rint(quotient, out=quotient)
        quotient *= self.prime
        a -= quotient
        return a

    def array(self, integers: Sequence[int]) -> Array:
        return self.reduce(np.array([x % self.prime for x in integers], dtype=float))

    def polynomial(self, coefficients: Array) -> nmod_poly:
        return nmod_poly((coefficients.astype(np.int64) % self.prime).tolist(), self.prime)

    def coefficients(self, polynomial: nmod_poly) -> Array:
        return self.reduce(np.array(list(map(int, polynomial.coeffs())), dtype=float))

    def convolve(self, rows: Array, b: Array) -> Array:
        """Multiply some polynomials with ``b``, whose coefficients are cut in halves so that long sums are exact."""
        high = np.rint(b / 4096)
        products = [self.reduce(np.array([np.convolve(row, part) for row in rows])) for part in (high, b - 4096 * high)]
        return self.reduce(4096 * products[0] + products[1])

    def multiply(self, a: Array, b: Array | int) -> Array:
        return self.reduce(a * b)

    def matmul(self, a: Array, b: Array) -> Array:
        result = self.reduce(a[..., :_LONGEST_SUM] @ b[:_LONGEST_SUM])
        for i in range(_LONGEST_SUM, len(b), _LONGEST_SUM):
            result += self.reduce(a[..., i : i + _LONGEST_SUM] @ b[i : i + _LONGEST_SUM])
        return self.reduce(result) if len(b) > _LONGEST_SUM else result

    def apply(self, matrices: Array, vectors: Array) -> Array:
        """Multiply a matrix with a vector at each point. The last axis of both runs through the points."""
        result = self.reduce(np.einsum("ijk,jk->ik", matrices[:, :_LONGEST_SUM], vectors[:_LONGEST_SUM]))
        if len(vectors) > _LONGEST_SUM:
            return self.reduce(result + self.apply(matrices[:, _LONGEST_SUM:], vectors[_LONGEST_SUM:]))
        return result

    def powers(self, base: int, count: int) -> Array:
        """Return the first ``count`` powers of ``base``."""
        # Python makes two lists of about the square root of that many, and NumPy multiplies each with each.
        step, p = math.isqrt(count) + 1, self.prime
        small = list(itertools.accumulate(range(step), lambda x, _: x * base % p, initial=1))
        large = list(itertools.accumulate(range(step - 1), lambda x, _: x * small[-1] % p, initial=1))
        return self.reduce(np.outer(np.array(large, dtype=float), small[:-1]).ravel()[:count])

    def product_of_powers(self, bases: Array, exponents: Sequence[int], one: Array) -> Array:
        """Multiply powers with nonnegative exponents, which share their squarings."""
        result = one
        for bit in reversed(range(max(exponents, default=0).bit_length())):
            result = result if result is one else self.multiply(result, result)
            for base, exponent in zip(bases, exponents, strict=True):
                if exponent >> bit & 1:
                    result = self.multiply(result, base)
        return result

    def inverse(self, a: Array) -> Array:
        """Invert the entries of a vector, by inverting the products of pairs. A zero raises ``ZeroDivisionError``."""
        half, p = len(a) // 2, self.prime
        if half < 16:
            if not a.all():
                raise ZeroDivisionError
            return self.array([pow(x, -1, p) for x in a.astype(np.int64).tolist()])
        # From 1/(x*y) follow 1/x and 1/y, by one product each.
        low, high = a[:half], a[half : 2 * half]
        inverses = self.inverse(np.concatenate([self.multiply(low, high), a[2 * half :]]))
        return self.reduce(np.concatenate([inverses[:half] * high, inverses[:half] * low, inverses[half:]]))

    def _roots_of_unity(self, length: int) -> Array:
        if length not in self._roots:
            p = self.prime
            if not self._roots:
                factors = [int(f) for f, _ in fmpz(p - 1).factor()]
                self._generator = next(g for g in range(2, p) if all(pow(g, (p - 1) // f, p) != 1 for f in factors))
            self._roots[length] = self.powers(pow(self._generator, (p - 1) // length, p), length)
        return self._roots[length]

    def _matrix(self, length: int, sign: int, rows: int, columns: int) -> Array:
        key = length, sign, rows, columns
        if key not in self._matrices:
            self._matrices[key] = self._roots_of_unity(length)[_exponents(*key)]
        return self._matrices[key]

    def transform(self, a: Array, length: int, sign: int = 1) -> Array:
        """
        Evaluate at the roots of unity of order ``length``. The first axis holds coefficients, and the last gets values.

        With ``sign = -1`` this interpolates instead, but for the factor ``length``.
        """
        shape, a = (*a.shape[1:], length), a.reshape(len(a), -1)
        if len(a) > length:
            # At these roots x^length = 1, so higher coefficients fold onto the lower ones.
            a = self.reduce(_in_rows(a, length).sum(axis=0))
        size, count = a.shape
        inner = _balanced_divisor(length)
        if inner == 1 or size <= 16 or (size <= _LONGEST_SUM and count >= 32):
            return self._direct_transform(a, length, sign).reshape(shape)
        # One step of Cooley and Tukey: write f as the sum of the x^j * f_j(x^inner). Transform each f_j, of the length
        # outer; multiply by the powers x^j; and combine them by transforms of the length inner.
        outer = length // inner
        a = self.transform(_in_rows(a, inner), outer, sign)
        a *= self._matrix(length, sign, inner, outer)[:, None, :]
        return self.transform(self.reduce(a), inner, sign).swapaxes(1, 2).reshape(shape)

    def _direct_transform(self, a: Array, length: int, sign: int) -> Array:
        """Multiply with the Vandermonde matrix. Opposite roots share the products with its even and its odd rows."""
        if length % 2 or not 24 <= len(a) <= _LONGEST_SUM:
            return self.matmul(a.T, self._matrix(length, sign, len(a), length))
        matrix = self._matrix(length, sign, len(a), length // 2)
        even, odd = a[::2].T @ matrix[::2], a[1::2].T @ matrix[1::2]
        result = np.empty((len(even), 2, length // 2))
        np.add(even, odd, out=result[:, 0])
        np.subtract(even, odd, out=result[:, 1])
        return self.reduce(result)


def _in_rows(a: Array, width: int) -> Array:
    """Cut the first axis into pieces of the given width, and fill the last with zeros."""
    if missing := -len(a) % width:
        a = np.concatenate([a, np.zeros((missing, a.shape[1]))])
    return a.reshape(-1, width, a.shape[1])


def _exponents(length: int, sign: int, rows: int, columns: int) -> Array:
    return np.outer(np.arange(rows), sign * np.arange(columns)) % length


@cache
def _divisors(n: int) -> list[int]:
    small = [d for d in range(1, math.isqrt(n) + 1) if n % d == 0]
    return sorted({*small, *(n // d for d in small)})


def _balanced_divisor(n: int) -> int:
    divisors = _divisors(n)
    return divisors[(len(divisors) - 1) // 2]


def _highest_prime() -> int:
    """Start at random, so that no input makes every attempt unlucky."""
    return _PRIME_BOUND - 1 - choices().randrange(_PRIME_BOUND // 16)


def grids(sizes: Sequence[int]) -> Iterator[tuple[int, tuple[int, ...]]]:
    """Yield distinct primes, each with lengths of at least ``sizes`` that divide `p - 1`. Small grids come first."""
    # Roots of unity of some order exist just if it divides p - 1. So search the primes that are 1 modulo a period.
    used, top = set[int](), _highest_prime()
    for period, lengths in _periods(tuple(sizes)):
        step = math.lcm(period, 2)
        for p in range((top - 1) // step * step + 1, _PRIME_BOUND // 16, -step):
            if p not in used and fmpz(p).is_prime():
                used.add(p)
                yield p, lengths


def _periods(sizes: tuple[int, ...]) -> Iterator[tuple[int, tuple[int, ...]]]:
    """Yield common multiples with their lengths, range by range, and in each range by the size of the grid."""
    low, high = max(sizes), max(sizes) * (2 if len(sizes) == 1 else 8) + 8
    while low < _PRIME_BOUND // 16:
        periods = np.array([n for n in _smooth_numbers(high.bit_length()) if low <= n < high])
        lengths = []
        for size in sizes:
            # Each axis takes the least divisor of the period that is long enough, or else the period itself.
            options = np.arange(size, 2 * size + 2)
            divides = periods[:, None] % options == 0 if len(sizes) > 1 else np.zeros((len(periods), 1), dtype=bool)
            lengths.append(np.where(divides.any(axis=1), options[divides.argmax(axis=1)], periods))
        for i in np.argsort(np.prod(lengths, axis=0, dtype=float), kind="stable"):
            yield int(periods[i]), tuple(int(length[i]) for length in lengths)
        low, high = high, 2 * high


@cache
def _smooth_numbers(bits: int) -> list[int]:
    """Return the numbers of at most so many bits whose prime factors are small."""
    numbers = [1]
    for p in (2, 3, 5, 7, 11, 13, 17, 19):
        for n in numbers:
            if n * p < 1 << bits:
                numbers.append(n * p)
    return sorted(numbers)
