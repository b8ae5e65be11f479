"""Rational solutions, by Abramov's method: a universal denominator, and then polynomial solutions."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from operator import mul

from ..arithmetic.factored import Factored, common_part
from ..arithmetic.rational import RationalFunction, primitive_part
from ..arithmetic.rings import Irreducible
from ..difference.automorphism import Automorphism
from ..difference.local_behaviour import Asymptotics, Operator
from ..size_limits import limits
from .polynomial_solutions import Solution, cleared, integer_roots, polynomial_solutions
from .singularities import singularities, trimmed


def rational_solutions(
    sigma: Automorphism, operator: Operator, sides: Sequence[RationalFunction] = (), kernel: Factored | None = None
) -> list[Solution]:
    """
    Return a basis of the rational functions `y` and constants `c` with ``operator(y) = sum(c[i]*sides[i])``.

    The homogeneous solutions come first. In each other one the last nonzero constant is 1, at a place of its own.
    With a ``kernel``, `y` and the sides are all meant as multiples of a term that has this quotient.
    """
    one = Factored.one(sigma.ring)
    operator, steps = trimmed(sigma, operator)
    polynomials, content = primitive_part(operator)
    operator = [RationalFunction(sigma.ring, p) for p in polynomials]
    shifts = [sigma.factored(kernel or one, j) for j in range(steps, len(operator) - 1)]
    scales = list(itertools.accumulate(shifts, mul, initial=one))[-steps:]
    sides = [sigma(f, steps) / content for f in sides]
    twisted = [a * scale.expand() for a, scale in zip(operator, scales, strict=True)]
    fractions = [*scales, *(Factored.of(RationalFunction(f.ring, f.den)) ** -1 for f in sides)]
    common = common_part(fractions).part(lambda _, e: e < 0) ** -1
    ends = [Factored.of(operator[j]) * scales[j] * common for j in (0, -1)]
    inverse = (_normal_denominator(sigma, operator, ends) * _special_denominator(sigma, twisted, sides)) ** -1
    scaled = [a * sigma.factored(inverse, j).expand() for j, a in enumerate(twisted)]
    return [Solution(y * inverse.expand(), c) for y, c in polynomial_solutions(sigma, scaled, sides)]


def _normal_denominator(sigma: Automorphism, operator: Operator, ends: Sequence[Factored]) -> Factored:
    result = Factored.one(sigma.ring)
    for orbit in singularities(sigma, operator, ends):
        exponents, multiplicity, factors = orbit.least_quotient(0), 0, dict[Irreducible, int]()
        for low, high in itertools.pairwise(exponents):
            if multiplicity := multiplicity + exponents[low]:
                limits._check("dispersion", high - low, f"the gap between the factors in the orbit of {orbit.origin}")
                factors |= {sigma.member(orbit.origin, i): multiplicity for i in range(low, high)}
        result *= Factored(result.unit, factors)
    return result


def _special_denominator(sigma: Automorphism, operator: Operator, sides: Operator) -> Factored:
    local, (operator, sides) = Asymptotics.of(sigma), cleared(operator, sides)
    if (special := local.special_indicial(operator)) is None:
        return Factored.one(sigma.ring)
    excess, indicial = special
    lowest = min([0, *integer_roots(sigma, indicial), *(local.valuation(f) - excess for f in sides if f)])
    return Factored.of(sigma.variable) ** -lowest
