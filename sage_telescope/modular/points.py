"""Images of polynomials and rational functions at a random point modulo a large prime."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence

from flint import fmpz, nmod, nmod_poly

from ..arithmetic.arrays import Evaluation, Sparse
from ..arithmetic.protocols import Coefficient, SageElement, as_flint
from ..arithmetic.rational import RationalFunction
from ..arithmetic.rings import Polynomial, Ring
from .randomness import choices


def random_prime(bits: int = 62) -> int:
    while True:
        candidate = choices().getrandbits(bits - 1) | 1 << (bits - 1) | 1
        if fmpz(candidate).is_prime():
            return candidate


class Point:
    """
    A random homomorphism from a ring to a prime field of 62 bits. ``values`` are the images of the variables.

    With ``small`` they have 16 bits only, which is quicker, and more often unlucky.
    """

    def __init__(self, ring: Ring, small: bool = False) -> None:
        self.ring = ring
        self._root: nmod | None = None
        self.prime = random_prime()
        # The generator of a number field must go to a root of its minimal polynomial. Of the primes, at least one in as
        # many as the degree has such a root.
        while not ring.is_rational and self._root is None:
            self.prime = random_prime()
            minimal = nmod_poly([self._rational(c) for c in ring.number_field.polynomial().list()], self.prime)
            self._root = next((root for root, _ in minimal.roots()), None)
        self.values = [choices().randrange(1, 1 << 16 if small else self.prime) for _ in ring.gens]
        self.evaluation = Evaluation(self.values, self.prime)
        self._most_degree = 800 if small else 100

    def moved(self, indices: Sequence[int]) -> Point:
        """Return a point modulo the same prime, with new random values for some variables."""
        return self.with_values({i: choices().randrange(1, self.prime) for i in sorted(indices)})

    def with_values(self, values: Mapping[int, int | nmod]) -> Point:
        """Return a point modulo the same prime, with these values for some variables."""
        point = copy.copy(self)
        point.values = [int(values.get(i, x)) for i, x in enumerate(self.values)]
        point.evaluation = Evaluation(point.values, point.prime)
        return point

    def _rational(self, c: SageElement) -> nmod:
        return nmod(int(c.numerator()), self.prime) / int(c.denominator())

    def number(self, c: Coefficient) -> int:
        """Return the image of a coefficient of a polynomial."""
        if self._root is None:
            return int(c % self.prime)
        return int(nmod_poly([self._rational(x) for x in c.list()], self.prime)(self._root))

    def polynomial(self, p: Polynomial) -> nmod:
        # FLINT evaluates over the integers, which is the quicker way only while the value stays short.
        if self._root is None and p.total_degree() < self._most_degree:
            return nmod(as_flint(p)(*self.values), self.prime)
        coefficients = p.coeffs()
        terms = Sparse(Sparse.exponents_of(p, coefficients), list(map(self.number, coefficients)))
        return nmod(terms.value(self.evaluation), self.prime)

    def __call__(self, f: RationalFunction) -> nmod:
        """Return the image of ``f``. At an unlucky point this raises ``ZeroDivisionError``."""
        return self.polynomial(f.num) / self.polynomial(f.den)
