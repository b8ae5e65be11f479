"""Rational solutions, by Abramov's method: a universal denominator, and then polynomial solutions."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..arithmetic.rings import Irreducible
from ..difference.asymptotics import Asymptotics, Operator
from ..difference.automorphism import Automorphism
from ..size_limits import limits
from .polynomial import Solution, cleared, integer_roots, polynomial_solutions
from .singularities import singularities, trimmed


def rational_solutions(
    sigma: Automorphism, operator: Operator, sides: Sequence[RationalFunction] = ()
) -> list[Solution]:
    """
    Return a basis of the rational functions `y` and constants `c` with ``operator(y) = sum(c[i]*sides[i])``.

    The homogeneous solutions come first. In each other one the last nonzero constant is 1, at a place of its own.
    """
    operator, steps = trimmed(sigma, operator)
    operator, sides = cleared(operator, [sigma(f, steps) for f in sides])
    inverse = _universal_denominator(sigma, operator, sides) ** -1
    scaled = [a * sigma.factored(inverse, j).expand() for j, a in enumerate(operator)]
    return [Solution(y * inverse.expand(), c) for y, c in polynomial_solutions(sigma, scaled, sides)]


def _universal_denominator(sigma: Automorphism, operator: Operator, sides: Operator) -> Factored:
    result = Factored.one(sigma.ring)
    for orbit in singularities(sigma, operator):
        exponents, multiplicity, factors = orbit.least_quotient(0), 0, dict[Irreducible, int]()
        for low, high in itertools.pairwise(exponents):
            if multiplicity := multiplicity + exponents[low]:
                limits._check("dispersion", high - low, f"the gap between the factors in the orbit of {orbit.origin}")
                factors |= {sigma.member(orbit.origin, i): multiplicity for i in range(low, high)}
        result *= Factored(result.unit, factors)
    local = Asymptotics.of(sigma)
    if special := local.special_indicial(operator):
        excess, indicial = special
        lowest = min([0, *integer_roots(sigma, indicial), *(local.valuation(f) - excess for f in sides if f)])
        result *= Factored.of(sigma.variable) ** -lowest
    return result
