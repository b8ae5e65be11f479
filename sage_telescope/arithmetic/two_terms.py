"""Factor polynomials such as `1 - q^1000` and `1 - a*q^1000` by inspection, where a general method is slow."""

from __future__ import annotations

import math
from functools import lru_cache

from flint import fmpz, fmpz_mpoly, fmpz_mpoly_ctx, fmpz_poly

_LEAST_DEGREE = 16
"""Below this degree the general method is as fast."""


def factor_binomial(p: fmpz_mpoly) -> tuple[fmpz, list[tuple[fmpz_mpoly, int]]] | None:
    """Return what ``p.factor()`` does, if ``p`` has two terms and its factors are plain to see."""
    if len(p) != 2 or p.total_degree() < _LEAST_DEGREE:
        return None
    context, ((u, a), (v, b)) = p.context(), p.terms()
    common = [int(min(pair)) for pair in zip(u, v, strict=True)]
    steps = [int(i - j) for i, j in zip(u, v, strict=True)]
    m, unit = math.gcd(*steps), a.gcd(b) * (1 if a > 0 else -1)
    if m == 1:
        # The ratio of the two monomials is no power. So it can be made a variable, in which the rest is linear.
        factors = [p / context.from_dict({tuple(common): unit})]
    elif abs(a) == abs(b):
        # The ratio is t^m. The roots of t^m - 1 have the orders that divide m; those of t^m + 1 have the other
        # orders that divide 2m.
        is_difference = a != b
        orders = [d for d in range(1, 2 * m + 1) if 2 * m % d == 0 and (m % d == 0) == is_difference]
        factors = [_cyclotomic(context, d, tuple(step // m for step in steps)) for d in orders]
    else:
        return None
    variables = [(x, e) for x, e in zip(context.gens(), common, strict=True) if e]
    return unit, variables + [(f, 1) for f in factors]


@lru_cache(maxsize=1024)
def _cyclotomic(context: fmpz_mpoly_ctx, order: int, steps: tuple[int, ...]) -> fmpz_mpoly:
    """Return the numerator of a cyclotomic polynomial in the monomial whose exponents are ``steps``."""
    coefficients = fmpz_poly.cyclotomic(order).coeffs()
    degree = len(coefficients) - 1
    # Clearing the denominator makes the exponents of a variable with a negative step run down to 0.
    exponents = [
        range(0, s * degree + 1, s) if s > 0 else [-s * (degree - i) for i in range(degree + 1)] for s in steps
    ]
    return context.from_dict({m: c for m, c in zip(zip(*exponents, strict=True), coefficients, strict=True) if c})
