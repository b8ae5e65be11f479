"""A basis of those solutions of a homogeneous recurrence that have a closed form."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from ..arithmetic.extensions import Field
from ..arithmetic.factored import Factored
from ..arithmetic.linear_algebra import kernel as null_space
from ..arithmetic.rational import RationalFunction, common_denominator, total
from ..modular.elimination import pivot_columns
from ..ore.operator import Operator
from ..recurrences.sections import interlacing_moduli, section
from .closed import SequenceSpace, Term
from .solving import Found, homogeneous_solutions, value_at


def closed_solutions(space: SequenceSpace, operator: Operator) -> list[Found]:
    """
    Return a basis, over the field of the parameters, of the solutions for large `n` that have a closed form.

    The coefficients are polynomials, and the lowest is not 0. Solutions with fewer residue classes come first.
    """
    basis: list[Found] = []
    for modulus in _moduli(operator):
        basis = _independent(space, operator, [*basis, *_solutions(space, operator, modulus)])
        if len(basis) == operator.order:
            break
    return basis


def _moduli(operator: Operator) -> Iterator[int]:
    yield 1
    moduli = interlacing_moduli(operator) if operator.order else []
    yield from sorted({*moduli, math.lcm(*moduli)} - {1})


def _solutions(space: SequenceSpace, operator: Operator, modulus: int) -> Iterator[Found]:
    """Yield the combinations of the solutions in each residue class that solve the whole recurrence."""
    if not operator.order:
        return
    multiple, _ = section(operator, modulus)
    start = max(space.past_roots(c) for x in (operator, multiple) for c in (x[0], x.leading))
    terms: list[Term] = []
    for residue in range(modulus):
        in_class = Operator(space.sigma, (space.along(c, modulus, residue) for c in multiple))
        for found in homogeneous_solutions(space, multiple, in_class, modulus, residue):
            terms += [replace(term, modulus=modulus, residue=residue) for term in found]
    start = max([start, *(modulus * space.past_roots(~term.rational) for term in terms)])
    # A combination that satisfies these equations agrees with a true solution on so many indices. Both satisfy the
    # recurrence of each class, which is regular here, so they agree for ever. This is the check by substitution.
    indices = range(start, start + modulus * multiple.order + operator.order)
    values = [[_value(space, [term], n) for n in indices] for term in terms]
    rows = []
    for i, n in enumerate(indices[: -operator.order]):
        coefficients = [space.at(c, n) for c in operator]
        row = [total(space.ring, (c * x[i + j] for j, c in enumerate(coefficients))) for x in values]
        rows += [common_denominator(row)[0]] if row else []
    for vector in null_space(space.ring, rows, len(terms)):
        yield Found(_combination(space, terms, [RationalFunction(space.ring, c) for c in vector]), start)


def _combination(space: SequenceSpace, terms: Sequence[Term], factors: Sequence[RationalFunction]) -> list[Term]:
    """Add up multiples of terms, and scale the result so that its first term has no constant factor."""
    sums: dict[tuple[Factored, int, int, Field | None], RationalFunction] = {}
    for term, c in zip(terms, factors, strict=True):
        key = term.kernel, term.modulus, term.residue, term.field
        sums[key] = term.rational * c + sums.get(key, 0)
    if not (present := {key: f for key, f in sums.items() if f}):
        return []
    first = Factored.of(next(iter(present.values())))
    constant = (first / first.part(lambda p, _: any(p.degrees[i] for i in (0, *space.moving)))).expand()
    return [Term(kernel, f / constant, modulus, r, field) for (kernel, modulus, r, field), f in present.items()]


def _value(space: SequenceSpace, terms: Sequence[Term], n: int) -> RationalFunction:
    return total(space.ring, (value_at(space, t, n // t.modulus) for t in terms if n % t.modulus == t.residue))


def _independent(space: SequenceSpace, operator: Operator, solutions: list[Found]) -> list[Found]:
    """Keep each solution that is no combination of earlier ones. As many values as the order tell them apart."""
    if not solutions:
        return []
    start, point = max(found.start for found in solutions), space.is_zero.point()
    indices = range(start, start + operator.order)
    images: list[list[Any]] = [[point(_value(space, found.terms, n)) for found in solutions] for n in indices]
    return [solutions[i] for i in sorted(pivot_columns(images, point.prime))]
