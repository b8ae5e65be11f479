"""Relations for the product of two sequences, and for sequences that take turns by residue class."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..ore.modules import MatrixModule
from ..ore.operator import Operator, minimal_operator
from ..ore.vectors import Coordinates
from .closed import ClosedSequence
from .relations import Relation


def product(first: Relation, second: Relation) -> Relation:
    """Return a relation for the product of two sequences."""
    if first.order < second.order:
        first, second = second, first
    if not second.order:
        factor = second.solved()
        if not first.order:
            return Relation.closed(first.solved() * factor)
        if not factor:
            return Relation.closed(replace(factor, start=max(first.start, factor.start)))
        if factor.modulus == 1 and len(factor.classes[0]) == 1:
            return _times_term(first, factor)
    first, second = first.homogeneous(), second.homogeneous()
    # The shifts of the product are reduced by dividing by both leading coefficients, so those must not vanish.
    start = max(first.start, second.start, first.regular_from, second.regular_from)
    return Relation.of(first.operator.symmetric_product(second.operator), first.space.zero, start)


def _times_term(relation: Relation, term: ClosedSequence) -> Relation:
    """Return the relation of `y = h*S` for a hypergeometric term `h`. It keeps the order of that of `S`."""
    space, ((kernel, rational),) = relation.space, term.classes[0].items()
    shell = Factored.of(rational)
    space.require_unmixed(kernel.variables() | shell.variables())
    # Where h has no zero, S(n + i) is y(n + i)/h(n + i). Multiplied by h(n), the equation has rational coefficients.
    quotient = (kernel * space.sigma.factored(shell) / shell).expand()
    ratio, coefficients = RationalFunction.one(space.ring), []
    for i, c in enumerate(relation.operator):
        coefficients.append(c / ratio)
        ratio *= space.sigma(quotient, i)
    start = max(relation.start, term.start, space.past_roots(shell), space.past_roots(shell**-1))
    return Relation.of(Operator(space.sigma, coefficients), relation.rhs * term, start)


def interlaced(relations: Sequence[Relation]) -> Relation:
    """Return a relation for the sequence that is, at `n = M*m + r`, term `m` of that of ``relations[r]``."""
    first, *others = (_spread(relation, len(relations), r) for r, relation in enumerate(relations))
    return sum(others, start=first)


def _spread(relation: Relation, modulus: int, residue: int) -> Relation:
    """Return a relation for the sequence that has the given one in one residue class, and 0 elsewhere."""
    space, section = relation.space, _in_terms_of_whole(relation, modulus, residue)
    multiple = Operator(space.sigma, (space.along(c, modulus, residue) for c in section))
    rhs = replace(relation.rhs, start=relation.start).applied(multiple.cofactor(relation.operator))
    # An operator in the shift by the modulus keeps to one class, so in the other classes it says that 0 = 0.
    coefficients = [RationalFunction.zero(space.ring)] * (modulus * section.order + 1)
    coefficients[::modulus] = section
    classes = [terms if r == residue else {} for terms in rhs.classes for r in range(modulus)]
    start = max(0, modulus * (max(relation.start, rhs.start) - 1) + residue + 1)
    spread = ClosedSequence(space, tuple(classes), start) if rhs else replace(space.zero, start=start)
    return Relation.of(Operator(space.sigma, coefficients), spread, start)


def _in_terms_of_whole(relation: Relation, modulus: int, residue: int) -> Operator:
    """
    Return the least left multiple of an operator in `m` whose coefficients are functions of `n = modulus*m + residue`.

    The order grows only where `q^m` is a root of `q^n`: its powers then join the basis of the solutions.
    """
    space, (companion, solution) = relation.space, relation.operator.companion()

    def vector(old: Coordinates) -> Coordinates:
        return {(i, j): c for i, f in old.items() for j, c in enumerate(space.coordinates(f, modulus, residue)) if c}

    def image(label: tuple[int, int]) -> Coordinates:
        i, j = label
        return vector(companion.shift({i: space.sigma.variable**j}))

    return minimal_operator(MatrixModule(space.sigma.power(modulus), image), vector(solution))
