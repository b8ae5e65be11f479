"""Residues of a rational function, at all the roots of an irreducible polynomial at once."""

from __future__ import annotations

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction, total
from ..arithmetic.rings import Irreducible
from ..arithmetic.univariate import inverse_modulo, remainder
from ..difference.actions import Derivation
from ..difference.automorphism import Automorphism
from .reducer import Reducer


def derivative(f: RationalFunction, index: int = 0) -> RationalFunction:
    return Derivation(f.ring, index).delta(f)


def laurent_coefficients(a: RationalFunction, p: Irreducible, m: int) -> dict[int, RationalFunction]:
    """Return the nonzero coefficients of `(y - root)^-j` in `a/p^m`, by `j`, as polynomials in a root of ``p``."""
    # The root of p is simple, so the series of p^m starts at the power m. Divide that of a by the rest of it.
    above = _taylor(a, p, m)
    below = _taylor(RationalFunction.of(p) ** m, p, 2 * m)[m:]
    inverse, series = inverse_modulo(below[0], p, 1), list[RationalFunction]()
    for i in range(m):
        known = total(p.ring, (series[j] * below[i - j] for j in range(i)))
        series.append(remainder((above[i] - known) * inverse, p.polynomial))
    return {m - i: c for i, c in enumerate(series) if c}


def _taylor(f: RationalFunction, p: Irreducible, count: int) -> list[RationalFunction]:
    """Return the first Taylor coefficients of a polynomial at a root of ``p``, as polynomials in that root."""
    coefficients = []
    for i in range(count):
        coefficients.append(remainder(f, p.polynomial))
        f = derivative(f) / (i + 1)
    return coefficients


def discrete_residues(sigma: Automorphism, f: Factored) -> dict[tuple[Irreducible, int], RationalFunction]:
    """
    Return the nonzero discrete residues, by the representative of the orbit and the multiplicity.

    They are the Laurent coefficients of the remainder for the kernel 1. In the `q`-case its constant term is one
    more obstruction, listed at `y` with multiplicity 0.
    """
    # A discrete residue is the sum of the Laurent coefficients of one order over an orbit (Section 2.2 of Chen, Kauers,
    # Koutschan, Li, Wang and Wang). The reduction forms it, by moving all those poles to one place.
    one = Factored.one(f.ring)
    reduced = Reducer(sigma, one, one).reduce(f)
    found = {(p, j): c for p, (a, m) in reduced.poles.items() for j, c in laurent_coefficients(a, p, m).items()}
    if reduced.polynomial:
        found[f.ring.irreducible(sigma.variable.num), 0] = reduced.polynomial
    return found
