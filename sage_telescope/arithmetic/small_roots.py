"""Split off the small rational roots of a polynomial such as `(n + 1)...(n + 1000)`, which FLINT is slow to find."""

from __future__ import annotations

import operator
from fractions import Fraction

from flint import fmpz_mpoly, fmpz_poly, nmod_poly

from .balanced import balanced

_LEAST_DEGREE = 48
"""Below this degree the general method is as fast."""

_PRIME = 2**61 - 1

_DENOMINATORS, _LARGEST = 5040, 2**32
"""Roots are found if they are multiples of one over the first, by no more than the second."""


def split_small_roots(p: fmpz_mpoly) -> tuple[fmpz_mpoly, list[tuple[fmpz_mpoly, int]]]:
    """Return a cofactor and normalised linear factors with their multiplicities, if ``p`` has one variable."""
    degrees, context = p.degrees(), p.context()
    if len(p) < _LEAST_DEGREE or sum(map(bool, degrees)) > 1:
        return p, []
    index = next(i for i, d in enumerate(degrees) if d)
    coefficients = {int(exponents[index]): c for exponents, c in p.terms()}
    dense = fmpz_poly([coefficients.get(i, 0) for i in range(int(degrees[index]) + 1)])
    if not (image := nmod_poly(dense, _PRIME)):
        return p, []
    lifts = ((int(root * _DENOMINATORS + _LARGEST) - _LARGEST, e) for root, e in image.roots())
    roots = [(Fraction(x, _DENOMINATORS), e) for x, e in lifts if x <= _LARGEST]
    if not roots:
        return p, []
    # The roots modulo the prime are only proposals. The division proves them.
    divisor = balanced(operator.mul, [fmpz_poly([-r.numerator, r.denominator]) ** e for r, e in roots])
    quotient, rest = divmod(dense, divisor)
    if rest:
        return p, []
    x, axis = context.gens()[index], [int(i == index) for i in range(len(degrees))]
    cofactor = context.from_dict({tuple(i * a for a in axis): c for i, c in enumerate(quotient.coeffs()) if c})
    return cofactor, [(x * r.denominator - r.numerator, e) for r, e in sorted(roots)]
