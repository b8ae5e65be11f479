"""
Find the combination of nested sums that solves a relation and has the values of a sequence.

Right factors of order 1 are split off while there are any (Abramov and Petkovšek). What is left has no d'Alembertian
solution but 0, so with a hypergeometric right-hand side it can only have one that is similar to it (Abramov and Zima).
Each factor is then undone by one summation.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from ..arithmetic.linear_algebra import kernel as null_space
from ..arithmetic.rational import RationalFunction, common_denominator
from ..errors import UndecidedError
from ..ore.operator import Operator
from ..ore.vectors import combination
from ..recurrences.rational_solutions import rational_solutions
from ..recurrences.sections import section
from .closed import SequenceSpace, Term, Terms
from .nested import Nested, NestedSums
from .recurrent import RecurrentSequence
from .relations import Relation
from .solving import homogeneous_solutions, past_singularities, similar_solutions


class FoundSums(NamedTuple):
    """A sequence in each of its residue ``classes``, as a function of `m`. That is proved for `n` from ``start`` on."""

    sums: NestedSums
    classes: list[Nested]
    start: int


def solve_by_sums(
    sequence: RecurrentSequence, relation: Relation, modulus: int, sums: NestedSums | None = None
) -> FoundSums | None:
    """Return the form of a sequence in the classes of a multiple of the period of its relation, if there is one."""
    space, classes, start = sequence.space, [], 0
    sums, (whole, cofactor) = sums or NestedSums(space), section(relation.operator, modulus)
    rhs = relation.rhs.applied(cofactor)
    for residue, side in enumerate(rhs.refined(modulus).classes):
        operator = Operator(space.sigma, (space.along(c, modulus, residue) for c in whole))
        factors, rest, has_algebraic_factor = _right_factors(space, operator)
        found = None
        if (solutions := _solutions(sums, factors, rest, side)) is not None:
            # Past the roots of both outer coefficients, any `order` consecutive values determine a solution.
            first = -((residue - max(relation.start, rhs.start)) // modulus)
            first = max(first, past_singularities(space, operator), *map(sums.past_poles, solutions))
            values = sequence.values(relation, lambda f: f, modulus * first + residue)
            known = itertools.islice(values, 0, modulus * operator.order, modulus)
            found = _fitted(sums, solutions, dict(enumerate(known, first)))
        if found is None:
            if has_algebraic_factor:
                raise UndecidedError(
                    f"{sequence.name} is no combination of hypergeometric terms. Nested sums for it would need "
                    "algebraic numbers or functions in their terms, and those are not sought"
                )
            return None
        classes.append(found)
        start = max(start, modulus * (first - 1) + residue + 1)
    return FoundSums(sums, classes, start)


def solve_classes_by_sums(sequence: RecurrentSequence, relations: Sequence[Relation]) -> FoundSums | None:
    """Return the form of a sequence that has one relation for each residue class. Their orders stay low that way."""
    sums, modulus, start = NestedSums(sequence.space), len(relations), 0
    classes, period = dict[int, Nested](), math.lcm(*(relation.rhs.modulus for relation in relations))
    for residue, relation in enumerate(relations):
        part = _in_class(sequence, relation, modulus, residue)
        if (found := solve_by_sums(part, part.derived, period, sums)) is None:
            return None
        classes |= {modulus * i + residue: nested for i, nested in enumerate(found.classes)}
        start = max(start, modulus * (found.start - 1) + residue + 1)
    return FoundSums(sums, [classes[i] for i in sorted(classes)], start)


def _in_class(sequence: RecurrentSequence, relation: Relation, modulus: int, residue: int) -> RecurrentSequence:
    return RecurrentSequence(
        sequence.space, lambda: relation, lambda m: sequence.terms(modulus * m + residue), sequence.name
    )


def _right_factors(space: SequenceSpace, operator: Operator) -> tuple[list[Term], Operator, bool]:
    """
    Return a solution of each factor of order 1, from the right, and the operator that is left.

    The flag tells whether that has such a factor over an algebraic extension.
    """
    factors, one = list[Term](), space.one.unit
    while operator.order > 0:
        # Sums bring the same kernel again and again, and for a known kernel no search is needed.
        kernels = dict.fromkeys(term.kernel for term in reversed(factors))
        similar = (Term(kernel, y) for kernel in kernels for y, _ in rational_solutions(operator, (), kernel))
        others = (term for terms in homogeneous_solutions(space, operator, operator, 1, 0) for term in terms)
        has_algebraic_factor = False
        for term in itertools.chain(similar, others):
            has_algebraic_factor |= term.field is not None
            if term.field is None and space.moving & term.rational.variables() <= {space.sigma.index}:
                break
        else:
            return factors, operator, has_algebraic_factor
        quotient = space.sigma(term.rational) * term.kernel.expand() / term.rational
        factors.append(term)
        operator = operator.cofactor(Operator(space.sigma, [-quotient, one]))
    return factors, operator, False


def _solutions(sums: NestedSums, factors: list[Term], rest: Operator, side: Terms) -> list[Nested] | None:
    """Return a basis of the homogeneous solutions, followed by a particular one, if there is one."""
    space, particular = sums.space, []
    for kernel, rational in side.items():
        if (solution := similar_solutions(space, rest, kernel, rational)[1]) is None:
            return None
        particular.append(sums.of(Term(kernel, solution)))
    solutions = [sums.total(particular)]
    for term in reversed(factors):
        # With y = term*g, the equation y(n+1) - quotient*y(n) = z says that g(n+1) - g(n) = z/term(n+1).
        kernel, shell = space.term(term.kernel**-1, 0, sums.unit)
        reciprocal = Term(kernel, shell / (space.sigma(term.rational) * term.kernel.expand()))
        steps = [sums.scaled(z, reciprocal) for z in solutions]
        below = [combination([(sums.unit, sums.summed(f)), (-sums.unit, f)]) for f in steps]
        solutions = [sums.of(term), *(sums.scaled(g, term) for g in below)]
    return solutions


def _fitted(sums: NestedSums, solutions: list[Nested], values: dict[int, RationalFunction]) -> Nested | None:
    ring, (*basis, particular) = sums.space.ring, solutions
    rows = [[*(sums.value(y, m) for y in basis), sums.value(particular, m) - value] for m, value in values.items()]
    relations = null_space(ring, [common_denominator(row)[0] for row in rows], len(solutions))
    if (relation := next((vector for vector in relations if vector[-1]), None)) is None:
        return None
    constants = (RationalFunction.quotient(ring, c, relation[-1]) for c in relation)
    return combination(zip(constants, solutions, strict=True))
