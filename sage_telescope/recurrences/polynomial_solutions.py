"""Polynomial solutions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..arithmetic.extensions import Field
from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction, common_denominator, primitive_part, total
from ..difference.automorphism import Automorphism
from ..ore.operator import Operator
from ..size_limits import limits
from .local_behaviour import Asymptotics
from .rank_tests import Images


class ParametrizedSolution(NamedTuple):
    """The operator takes ``function`` to the combination of the right-hand sides with these ``constants``."""

    function: RationalFunction
    constants: tuple[RationalFunction, ...]


def _in_polynomials(
    operator: Operator, sides: Sequence[RationalFunction], coprime: bool
) -> tuple[Operator, list[RationalFunction]]:
    """Return the equation without fractions. To make it ``coprime`` too takes a dear greatest common divisor."""
    polynomials, _ = (primitive_part if coprime else common_denominator)([*sides, *operator])
    entries = [RationalFunction(operator.ring, p) for p in polynomials]
    return Operator(operator.action, entries[len(sides) :]), entries[: len(sides)]


def integer_roots(sigma: Automorphism, f: RationalFunction, field: Field | None = None) -> dict[int, int]:
    """Return the integers `i` with ``f(sigma.at(i)) = 0`` and their multiplicities, for a nonzero polynomial."""
    ring = f.ring
    # An integer root is one of every coordinate in the powers of the algebraic element, and so of their gcd.
    rational = f.num if field is None else ring.content(ring.coefficients(f.num))
    factors = Factored.of(RationalFunction(ring, rational)).factors
    return {i: e for p, e in factors.items() if (i := sigma.root_position(p)) is not None}


def polynomial_solutions(
    operator: Operator, sides: Sequence[RationalFunction] = (), field: Field | None = None
) -> list[ParametrizedSolution]:
    """
    Return a basis of the polynomials `y` and constants `c` with ``operator(y) = sum(c[i]*sides[i])``.

    The basis is in echelon form: the homogeneous solutions come first, by rising degree, and in each other
    solution the last nonzero constant is 1, at a place of its own. With a ``field``, all must be in its
    canonical form, and the solutions are over it.
    """
    sigma = operator.sigma
    operator, sides = _in_polynomials(operator, sides, coprime=False)
    excess, indicial = Asymptotics.of(sigma).indicial(operator)
    # The operator raises a degree by the excess, except at a root of the indicial polynomial. So the degree of a
    # solution is such a root, or else it follows from that of the right-hand side.
    from_sides = [f.degree(sigma.index) - excess for f in sides if f]
    degree = max([-1, *integer_roots(sigma, indicial, field), *from_sides])
    limits._check("dispersion", degree, "the degree of a polynomial solution of the recurrence")
    # Most equations have no solution, and full rank modulo a prime proves that at little cost.
    images = Images(sigma, field)
    if images.is_injective([images(a) for a in operator], degree, [images(f) for f in sides]):
        return []
    operator, sides = _in_polynomials(operator, sides, coprime=True)
    zero, one = RationalFunction.zero(sigma.ring), RationalFunction.one(sigma.ring)
    # A row is operator(y) - sum(c*sides), followed by y and the c. First come y = x^i, then the unit vectors c.
    rows, terms = [], list(operator)
    for i in range(degree + 1):
        rows.append([total(sigma.ring, terms), sigma.variable**i, *[zero] * len(sides)])
        terms = [a * sigma.image(j) for j, a in enumerate(terms)]
    for i, f in enumerate(sides):
        unit_vector = [one if j == i else zero for j in range(len(sides))]
        rows.append([-f, zero, *unit_vector])
    return [ParametrizedSolution(y, tuple(constants)) for _, y, *constants in _relations(rows, sigma.index, field)]


def _relations(rows: list[list[RationalFunction]], index: int, field: Field | None) -> list[list[RationalFunction]]:
    """Return the combinations of the rows whose first entry, a polynomial, vanishes. Few rows share a degree."""
    # The rows are all but triangular by degree already. The general kernel of linear_algebra does not see that, and
    # took 5 times as long for the shift at degrees 10 to 80. Nor can it compute in an algebraic field.
    reduce = (lambda f: f) if field is None else field.reduce
    pivots: dict[int, list[RationalFunction]] = {}
    relations = []
    for row in rows:
        while pivot := pivots.get(degree := row[0].degree(index)):
            ratio = reduce(row[0].coefficient(degree, index) / pivot[0].coefficient(degree, index))
            row = [reduce(a - ratio * b) for a, b in zip(row, pivot, strict=True)]
        if row[0]:
            pivots[degree] = row
        else:
            relations.append(row)
    return relations
