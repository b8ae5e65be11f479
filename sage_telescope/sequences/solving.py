"""
Find the combination of hypergeometric terms that solves a relation and has the values of a sequence.

Each residue class has a recurrence of its own. Its solutions in closed form are a particular one, similar term
by term to the right-hand side, plus any hypergeometric solutions. Past all singular indices, as many values as
the order decide whether one of them is the sequence.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from ..arithmetic.extensions import Field
from ..arithmetic.factored import Factored
from ..arithmetic.linear_algebra import kernel as null_space
from ..arithmetic.rational import RationalFunction, common_denominator, total
from ..errors import UndecidedError
from ..modular.elimination import pivot_columns
from ..ore.operator import Operator, twist_factors
from ..recurrences.hypergeometric_solutions import hypergeometric_solutions
from ..recurrences.polynomial_solutions import integer_roots
from ..recurrences.rational_solutions import indicial_at_zero, rational_solutions
from ..recurrences.sections import interlacing_moduli, section
from ..recurrences.singularities import factored_ends
from .closed import Lift, SequenceSpace, Term, Terms
from .recurrent import RecurrentSequence
from .relations import Relation

_Pair = tuple[RationalFunction, RationalFunction]


class Found(NamedTuple):
    """Terms that add up to a sequence, and an index from which they are proved to."""

    terms: list[Term]
    start: int


def solve(sequence: RecurrentSequence, relation: Relation | None = None) -> Found | None:
    """Return the closed form of a sequence, or ``None`` if it provably has none."""
    return _solve(sequence, relation or sequence.derived)


def _solve(sequence: RecurrentSequence, relation: Relation) -> Found | None:
    solver, least = _Solver(sequence, relation), relation.rhs.modulus
    found = solver.modulo(least)
    if found is None and not solver.is_hopeless:
        moduli = interlacing_moduli(relation.operator)
        # Residue classes multiply the work by the order, so now a shorter relation is worth the search.
        if moduli and sequence.relation.order < relation.order:
            return _solve(sequence, sequence.relation)
        # One modulus alone gives the simplest answer; their common multiple is the one that settles the question.
        candidates = {math.lcm(least, m) for m in moduli} | {math.lcm(least, *moduli)}
        for modulus in sorted(candidates - {least}):
            if (found := solver.modulo(modulus)) or solver.is_hopeless:
                break
    return found and (solver.without_radicals(found.terms) or found)


def _base(space: SequenceSpace, term: Term) -> RationalFunction:
    return (term.kernel / term.kernel.part(lambda p, _: p.degrees[space.sigma.index])).expand()


class _Solver:
    def __init__(self, sequence: RecurrentSequence, relation: Relation) -> None:
        self.sequence, self.relation, self.space, self.ring = sequence, relation, relation.space, relation.space.ring
        self.point, self.is_hopeless = self.space.is_zero.point(), False
        self._values: dict[bool, tuple[Iterator[Any], list[Any]]] = {}

    def without_radicals(self, terms: list[Term]) -> Found | None:
        """Trade square and cube roots that are only bases for residue classes."""
        fields = [(term.field, term) for term in terms if term.field is not None]
        for power in (2, 3) if fields else ():
            if all(not field.reduce(_base(self.space, term) ** power).degree() for field, term in fields):
                found = self.modulo(fields[0][1].modulus * power)
                if found and all(term.field is None for term in found.terms):
                    return found
        return None

    def modulo(self, modulus: int) -> Found | None:
        relation, terms, start = self.relation, [], 0
        operator, cofactor = section(relation.operator, modulus)
        rhs = relation.rhs.applied(cofactor)
        for residue, side in enumerate(rhs.refined(modulus).classes):
            first = -((residue - max(relation.start, rhs.start)) // modulus)
            if (found := self._in_class(operator, side, modulus, residue, first)) is None:
                return None
            terms += [replace(term, modulus=modulus, residue=residue) for term in found.terms]
            start = max(start, modulus * (found.start - 1) + residue + 1)
        return Found(terms, start)

    def _in_class(self, section: Operator, side: Terms, modulus: int, residue: int, first: int) -> Found | None:
        space = self.space
        operator = Operator(space.sigma, (space.along(c, modulus, residue) for c in section))
        particular, basis = [], []
        for kernel, rational in side.items():
            homogeneous, solution = similar_solutions(space, operator, kernel, rational)
            if solution is None:
                self.is_hopeless = True  # a closed form in any modulus would give a particular solution
                return None
            particular.append(Term(kernel, solution))
            basis += [Term(kernel, f) for f in homogeneous]
        # Past the roots of both outer coefficients, any `order` consecutive values determine a solution.
        first = max(first, past_singularities(space, operator))
        for more in itertools.chain([[]], homogeneous_solutions(space, section, operator, modulus, residue)):
            basis += more
            first = max([first, *(space.past_roots(~term.rational) for term in (*particular, *basis))])
            rows = {m: modulus * m + residue for m in range(first, first + operator.order)}
            if (terms := self._fit(particular, basis, rows)) is not None:
                return Found(terms, first)
        return None

    def _value(self, n: int, exact: bool) -> Any:
        if exact not in self._values:
            lift: Lift = (lambda f: f) if exact else self.point
            self._values[exact] = self.sequence.values(self.relation, lift, self.relation.start), []
        source, known = self._values[exact]
        known += itertools.islice(source, max(0, n - self.relation.start + 1 - len(known)))
        return known[n - self.relation.start]

    def _fit(self, particular: list[Term], basis: list[Term], rows: dict[int, int]) -> list[Term] | None:
        """Return the solution that has the values of the sequence at the indices ``rows[m]``, if there is one."""
        if not rows:
            return particular
        space, ring, point = self.space, self.ring, self.point
        known = [total(ring, (value_at(space, term, m) for term in particular)) for m in rows]
        matrix = [[value_at(space, term, m) for term in basis] for m in rows]
        sides = [self._value(n, False) - point(f) for n, f in zip(rows.values(), known, strict=True)]
        images = [[*map(point, row), side] for row, side in zip(matrix, sides, strict=True)]
        # A rank can only drop modulo a prime, so full rank there proves that nothing fits.
        if len(pivot_columns(images, point.prime)) > len(basis):
            return None
        exact = [[*row, f - self._value(n, True)] for row, f, n in zip(matrix, known, rows.values(), strict=True)]
        relations = null_space(ring, [common_denominator(row)[0] for row in exact], len(basis) + 1)
        if (relation := next((vector for vector in relations if vector[-1]), None)) is None:
            return None
        sums = {(term.kernel, term.field): term.rational for term in particular}
        for term, c in zip(basis, relation, strict=False):
            key = term.kernel, term.field
            sums[key] = term.rational * RationalFunction.quotient(ring, c, relation[-1]) + sums.get(key, 0)
        return [Term(kernel, f, field=field) for (kernel, field), f in sums.items() if f]


def past_singularities(space: SequenceSpace, operator: Operator) -> int:
    """Return the least index from which neither outer coefficient of an operator in polynomials vanishes."""
    lowest = next(j for j, c in enumerate(operator) if c)
    return max(map(space.past_roots, factored_ends(Operator(operator.action, operator[lowest:]))))


def homogeneous_solutions(
    space: SequenceSpace, section: Operator, operator: Operator, modulus: int, residue: int
) -> Iterator[list[Term]]:
    """
    Yield more and more terms, until they span the solutions in closed form over the parameters.

    ``section`` is the recurrence of all classes, in `n`; ``operator`` is that of this class, in its own index.
    """
    stretch, kernels = 1, []
    if space.sigma.is_q_shift and modulus > 1:
        # The coefficients are functions of q^(modulus*m). Solving in that variable keeps their degrees low.
        solved, stretch = section.map(lambda c: space.sigma(c, residue)), modulus
    else:
        solved = operator
    for family in hypergeometric_solutions(solved):
        factors = (Factored.of(space.along(f, stretch, 0)) ** e for f, e in family.factors.items())
        kernel, shell = space.canonical(math.prod(factors, start=Factored.of(family.base)))
        field = family.field if family.field.degree > 1 else None
        yield [
            Term(
                kernel,
                shell.expand() * space.along(y, stretch, 0) * family.field.root**i,
                field=field,
            )
            for y in family.polynomials
            for i in range(family.field.degree)
        ]
        kernels += [] if field else [kernel]
    for kernel in kernels if space.sigma.is_q_shift else ():
        yield [
            Term(kernel, f) for f in similar_solutions(space, operator, kernel, RationalFunction.zero(space.ring))[0]
        ]


def similar_solutions(
    space: SequenceSpace, operator: Operator, kernel: Factored, side: RationalFunction
) -> tuple[list[RationalFunction], RationalFunction | None]:
    """Return the rational factors of the homogeneous solutions with a kernel, and that of a particular one."""
    sigma, ring = space.sigma, space.ring
    if not operator.order:
        return [], side / operator[0]
    n = space.shifts[0]
    foreign = space.moving - {sigma.index}
    if foreign & (kernel.variables() | RationalFunction(ring, side.den).variables() | side.variables() - {n.index}):
        raise UndecidedError(f"the recurrence mixes {space.variable} with a power to {space.variable}")
    if space.sigma.is_q_shift:
        pairs = _with_powers_of_index(space, operator, kernel, side)
    else:
        pairs = [(y, c) for y, (c,) in rational_solutions(operator, [side], kernel)]
    return [y for y, c in pairs if not c], next((y / c for y, c in pairs if c), None)


def value_at(space: SequenceSpace, term: Term, m: int) -> RationalFunction:
    """Return the value of a term at `m`. At a pole this raises ``ZeroDivisionError``."""
    return summed(term.field, space.partial_product(term.kernel, m).expand() * space.at(term.rational, m))


def summed(field: Field | None, f: RationalFunction) -> RationalFunction:
    return f if field is None else field.trace(field.reduce(f))


def _with_powers_of_index(
    space: SequenceSpace, operator: Operator, kernel: Factored, side: RationalFunction
) -> list[_Pair]:
    """Return a basis of the solutions `(y, c)` for ``c*side``, with `y` polynomial in `n` and rational in `q^n`."""
    ring, n = space.ring, space.shifts[0]
    zero, one = RationalFunction.zero(ring), RationalFunction.one(ring)
    twists = twist_factors(space.sigma.factored, operator.order, space.one, kernel)
    # Each power of n beyond those of the side takes a homogeneous solution that is rational in q^n, and a further
    # integer root of the indicial polynomial. Without a side, the solution itself takes the first root.
    spare = 0
    if homogeneous := [y for y, _ in rational_solutions(operator, (), kernel)]:
        _, indicial = indicial_at_zero(operator, twists)
        spare = sum(integer_roots(space.sigma, indicial).values())

    def applied(y: RationalFunction) -> RationalFunction:
        return total(ring, (a * (twists[j].expand() * space.along(y, 1, j)) for j, a in enumerate(operator)))

    def completed(pairs: list[_Pair], powers: int) -> list[_Pair]:
        """Add the lowest ``powers`` of `n` to combinations of pairs that solve the equation in all higher ones."""
        # The equation is triangular in the powers of n: the solutions so far give the sides for the next lower one.
        for power in reversed(range(powers)):
            images = [applied(y) if y else y for y, _ in pairs]
            sides = [(side * c - f).coefficient(power, n.index) for f, (_, c) in zip(images, pairs, strict=True)]
            pairs = [
                (
                    total(ring, [y * n.variable**power, *(c * z for c, (z, _) in zip(constants, pairs, strict=True))]),
                    total(ring, (c * d for c, (_, d) in zip(constants, pairs, strict=True))),
                )
                for y, constants in rational_solutions(operator, sides, kernel)
            ]
        return pairs

    if side:
        return completed([(zero, one)], side.degree(n.index) + 1 + spare)
    # The derivative of a homogeneous solution by n is another. So if none has some degree, none has a higher one.
    pairs = [(y, zero) for y in homogeneous]
    for degree in range(1, spare):
        if len(more := completed([(y * n.variable**degree, zero) for y in homogeneous], degree)) == len(pairs):
            break
        pairs = more
    return [*pairs, (zero, one)]
