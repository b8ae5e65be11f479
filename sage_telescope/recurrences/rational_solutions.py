"""Rational solutions, by Abramov's method: a universal denominator, and then polynomial solutions."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from ..arithmetic.factored import Factored, common_part
from ..arithmetic.rational import RationalFunction, primitive_part, total
from ..arithmetic.rings import Irreducible
from ..arithmetic.scaled import common_scale
from ..ore.operator import Operator, twist_factors
from ..size_limits import limits
from .local_behaviour import Asymptotics
from .polynomial_solutions import ParametrizedSolution, integer_roots, polynomial_solutions
from .singularities import factored_ends, singularities, trimmed


def rational_solutions(
    operator: Operator, sides: Sequence[RationalFunction] = (), kernel: Factored | None = None
) -> list[ParametrizedSolution]:
    """
    Return a basis of the rational functions `y` and constants `c` with ``operator(y) = sum(c[i]*sides[i])``.

    The homogeneous solutions come first. In each other one the last nonzero constant is 1, at a place of its own.
    With a ``kernel``, `y` and the sides are all meant as multiples of a term that has this quotient.
    """
    sigma, ring = operator.sigma, operator.ring
    operator, steps = trimmed(operator)
    polynomials, content = primitive_part(operator)
    operator = Operator(sigma, (RationalFunction(ring, p) for p in polynomials))
    sides = [sigma(f, steps) / content for f in sides]

    # Divide the equation by the term. Trimming has moved it back by -steps, so the twist starts that far back too.
    one = Factored.one(ring)
    twists = twist_factors(sigma.factored, operator.order - steps, one, sigma.factored(kernel or one, steps))[-steps:]

    # The poles of a solution are bounded by the two end coefficients, once the equation is free of fractions.
    # They are put together from factored parts, since their expanded form would be dear to factor.
    fractions = [*twists, *(Factored.of(RationalFunction(ring, f.den)) ** -1 for f in sides)]
    common_denominator = common_part(fractions).part(lambda _, e: e < 0) ** -1
    ends = [end * twists[j] * common_denominator for j, end in zip((0, -1), factored_ends(operator), strict=True)]
    inverse = (_normal_denominator(operator, ends) * _special_denominator(operator, twists, sides)) ** -1

    # Every solution is a polynomial over that universal denominator.
    cofactors, scale = common_scale([twist * sigma.factored(inverse, j) for j, twist in enumerate(twists)])
    for_numerator = Operator(sigma, (a * c.expand() for a, c in zip(operator, cofactors, strict=True)))
    solutions = polynomial_solutions(for_numerator, [f / scale.expand() for f in sides])
    return [ParametrizedSolution(y * inverse.expand(), c) for y, c in solutions]


def _normal_denominator(operator: Operator, ends: Sequence[Factored]) -> Factored:
    """Return a multiple of the normal part of the denominator of every solution."""
    sigma, result = operator.sigma, Factored.one(operator.ring)
    for orbit in singularities(operator, ends):
        # A rational function has the growth 0. The bound for such solutions is the quotient of one over the
        # denominator, so partial sums of its exponents are the multiplicities of the poles.
        exponents, multiplicity, factors = orbit.least_quotient(0), 0, dict[Irreducible, int]()
        for low, high in itertools.pairwise(exponents):
            if multiplicity := multiplicity + exponents[low]:
                limits._check("dispersion", high - low, f"the gap between the factors in the orbit of {orbit.origin}")
                factors |= {sigma.member(orbit.origin, i): multiplicity for i in range(low, high)}
        result *= Factored(RationalFunction.one(sigma.ring), factors)
    return result


def _special_denominator(operator: Operator, twists: Sequence[Factored], sides: Sequence[RationalFunction]) -> Factored:
    """Return the highest power of the variable that a denominator can hold, where the variable is special."""
    sigma, local = operator.sigma, Asymptotics.of(operator.sigma)
    if not sigma.is_q_shift:
        return Factored.one(sigma.ring)
    # The bound for the degree of a polynomial solution, at 0 in place of infinity.
    excess, indicial = indicial_at_zero(operator, twists)
    lowest = min([0, *integer_roots(sigma, indicial), *(local.lowest_term(f)[0] - excess for f in sides if f)])
    return Factored.of(sigma.variable) ** -lowest


def indicial_at_zero(operator: Operator, twists: Sequence[Factored]) -> tuple[int, RationalFunction]:
    """
    Return `(d, I)` for a `q`-operator whose coefficients are multiplied by ``twists``.

    It takes `x^i` to `I(q^i)*x^(i + d)` plus higher terms. Only the lowest terms of the factors are multiplied.
    """
    local, terms = Asymptotics.of(operator.sigma), {}
    for j, (a, twist) in enumerate(zip(operator, twists, strict=True)):
        if a:
            (i, c), (m, d) = local.lowest_term(a), local.lowest_term(twist.expand())
            terms[j] = i + m, c * d
    excess = min(i for i, _ in terms.values())
    return excess, total(operator.ring, (c * local.x**j for j, (i, c) in terms.items() if i == excess))
