"""Many integer polynomials as one table, to be sent to a task and reduced modulo its prime."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arithmetic.arrays import Array, Sparse
from .prime_fields import PrimeField


class PolynomialTable(NamedTuple):
    """
    The terms of ``size`` polynomials together, ready to be reduced modulo many primes.

    A term has an entry in ``owners``, a column of ``exponents`` and a row of ``limbs``: its coefficient in base
    `2^16`, in two's complement.
    """

    size: int
    owners: Array
    exponents: Array
    limbs: Array

    @staticmethod
    def of(polynomials: Sequence[Sparse], variables: Sequence[int]) -> PolynomialTable:
        coefficients = [c for p in polynomials for c in p.coefficients]
        width = max(map(int.bit_length, coefficients), default=0) // 16 + 1
        if width <= 4:
            limbs = np.array(coefficients, "<i8").view("<u2").reshape(-1, 4)[:, :width]
        else:
            data = b"".join([c.to_bytes(2 * width, "little", signed=True) for c in coefficients])
            limbs = np.frombuffer(data, "<u2").reshape(-1, width)
        return PolynomialTable(
            len(polynomials),
            np.repeat(np.arange(len(polynomials), dtype=np.int32), [len(p.coefficients) for p in polynomials]),
            np.concatenate([p.exponents[list(variables)] for p in polynomials], axis=1),
            limbs,
        )

    def lowered(self) -> tuple[PolynomialTable, Array]:
        """Divide by the greatest monomial that leaves no exponent negative, and return its exponents too."""
        low = self.exponents.min(axis=1)
        return self._replace(exponents=(self.exponents - low[:, None]).astype(np.int32)), low

    def residues(self, field: PrimeField) -> Array:
        """Return the coefficients of all terms in a prime field."""
        width = self.limbs.shape[1]
        weights = field.powers(1 << 16, width + 1)
        unsigned = field.matmul(self.limbs.astype(float), weights[:width])
        # In two's complement, a set top bit means that the number is 2^(16*width) less than its digits say.
        return field.reduce(unsigned - (self.limbs[:, -1] >> 15) * weights[width])
