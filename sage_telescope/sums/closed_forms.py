"""Closed forms of definite sums: the formula, the index from which it holds, and what must not vanish."""

from __future__ import annotations

import math
from collections.abc import Iterator, Set
from dataclasses import dataclass, replace

from ..formulas.conditions import conditions
from ..formulas.display import Written, assembled, terms_of, written
from ..formulas.exceptional_values import with_exceptions
from ..formulas.interpolation import by_values, is_huge
from ..formulas.jumps import Summand, jump_conditions, length_parameters
from ..formulas.readable import readable_node
from ..sequences.closed import Term
from ..sequences.reading import FramedSpace
from ..sequences.recurrent import RecurrentSequence
from ..sequences.relations import Relation
from ..sequences.solving import Found, summed, value_at
from ..sequences.vanishing import Pairs, less
from ..syntax import functions as fn
from ..syntax.nodes import Node, Sum, Symbol, call, is_call, multiply
from .certainty import require_generic_recurrence
from .expressions import monomials
from .residue_classes import InterlacedSum
from .solutions import as_sequence, solve_expression
from .telescoped import TelescopedSum
from .workspace import Workspace


@dataclass(frozen=True)
class Solution:
    """
    ``node`` equals the sum from ``start`` on, provided that none of ``conditions`` vanishes.

    The ``hidden`` ones among them cannot be seen from ``node``: where they vanish, it may have a wrong value.
    """

    node: Node
    start: int
    conditions: tuple[Node, ...]
    hidden: tuple[Node, ...] = ()


def closed_form(workspace: Workspace) -> Solution | None:
    """Return the closed form of the last expression of a workspace, or ``None`` if it provably has none."""
    question, space = workspace.expressions[-1], workspace.space
    if (found := solve_expression(question)) is None:
        if (finer := workspace.with_root_of_power()) is not None:
            return closed_form(finer)
        require_generic_recurrence(workspace.frame, question.sequence)
        return None
    order = sum(total.sequence.derived.order for total in question.sums)
    single = question.sums[0] if isinstance(question.node, Sum) else None
    formula, start = checked_formula(space, question.sequence, found, order, length_parameters(question.node), single)
    node = assembled(formula)
    summands = [summand for total in question.sums for summand in summands_of(total)]
    outside = multiply([node, *monomials(question.node).values()])
    hidden = jump_conditions(space, summands, outside, start)
    return Solution(node, start, tuple(dict.fromkeys([*conditions(space, formula, start), *hidden])), hidden)


def checked_formula(
    space: FramedSpace,
    sequence: RecurrentSequence,
    found: Found,
    order: int,
    lengths: Set[str] = frozenset(),
    total: TelescopedSum | None = None,
) -> tuple[list[Written], int]:
    """
    Write terms that were fitted to ``order`` values in each class, and say from which index they hold.

    If the sequence is a single sum, that is ``total``.
    """
    period = math.lcm(*(term.modulus for term in found.terms))
    start = sequence.least_index(found.start, lambda n: less(sequence.terms(n), term_values(space, found.terms, n)))
    terms = [*terms_of(as_sequence(space, Found(found.terms, start))), *(term for term in found.terms if term.field)]
    formula = [x for term in terms for x in _written(space, term, start, lengths, total)]

    def difference(n: int) -> Pairs | None:
        return less(sequence.terms(n), formula_values(space, formula, n))

    # What is shown is checked in each residue class: at its start, and past the values to which it was fitted.
    for first in (start, found.start + period * order):
        for n in range(first, first + period):
            sequence.guard(n, difference)
    return formula, sequence.least_index(start, difference)


def _written(
    space: FramedSpace, term: Term, start: int, lengths: Set[str], total: TelescopedSum | None
) -> list[Written]:
    """Write a term as one product, or if it is huge by the values of a polynomial factor of the summand."""
    if is_huge(term) and total is not None and total.pieces == [total] and len(total.parts) == 1:
        lo, hi = total.bounds
        ends = [(x, step) for x, step in ((lo, 0), (hi, 1)) if x.period == 1 and x.slope.denominator == 1]
        starts = [space.sigma.on_line(int(x.slope), x(0) + step) for x, step in ends]
        if starts and (summands := by_values(space, term, total.reader.factored(total.parts[0].rational), starts)):
            pairs = ((written(space, x, start, lengths), space.reader.frame.node(value)) for x, value in summands)
            return [replace(x, full=x.full * value, node=x.node * value) for x, value in pairs]
    return [written(space, term, start, lengths)]


def mended(workspace: Workspace, solution: Solution, first: int) -> Solution:
    """Return the closed form with cases for the indices from ``first`` up to its start, where there is a value."""
    if first >= solution.start:
        return solution
    both = workspace.including(solution.node)
    *_, question, formula = (x.sequence for x in both.expressions)
    exceptions, start = {}, first
    for n in range(first, solution.start):
        if (terms := question.terms(n)) is None:
            start = n + 1
        elif (difference := less(terms, formula.terms(n))) is None or not both.space.is_zero(difference):
            exceptions[n] = readable_node(both.frame, question.value(n))
    return replace(solution, node=with_exceptions(solution.node, workspace.n, exceptions), start=start)


def summands_of(total: TelescopedSum) -> Iterator[Summand]:
    n = Symbol(total.n)
    index = {total.n: call(fn.FLOOR, n / len(total.classes))} if isinstance(total, InterlacedSum) else {}
    for piece in total.pieces:
        lo, hi = piece.statement.lo, piece.statement.hi
        first, last = (
            node if given else bound.slope * n + bound.offsets[0]
            for node, given, bound in zip((lo, hi), piece.given, piece.bounds, strict=True)
        )
        lo, hi, first, last = (x.substitute(index) for x in (lo, hi, first, last))
        yield from (Summand(part.node.substitute(index), (lo, hi), (first, last)) for part in piece.parts)


def shown_rhs(space: FramedSpace, sequence: RecurrentSequence, relation: Relation) -> Node:
    """Return the right-hand side of a relation of ``sequence`` as a tree, checked in each residue class."""
    rhs = relation.rhs
    formula = [written(space, term, rhs.start) for term in terms_of(rhs)]
    for n in range(rhs.start, rhs.start + 2 * rhs.modulus):
        sequence.guard(n, lambda n: less(rhs.defined_terms(n), formula_values(space, formula, n)))
    return assembled(formula)


def term_values(space: FramedSpace, terms: list[Term], n: int) -> Pairs | None:
    present = [(term, n // term.modulus) for term in terms if n % term.modulus == term.residue]
    try:
        return [
            (space.one, value_at(space, term, m))
            if term.field
            else (space.partial_product(term.kernel, m), space.at(term.rational, m))
            for term, m in present
        ]
    except ZeroDivisionError:
        return None


def formula_values(space: FramedSpace, formula: list[Written], n: int) -> Pairs | None:
    """Return the value of what is shown, unless a part is undefined or, as Sage has it, a factorial is."""
    one, pairs = space.one, []
    for term in formula:
        m, residue = divmod(n, term.modulus)
        if residue != term.residue:
            continue
        node = term.node.substitute({space.variable: m})
        factorials = [x for x in node.walk() if is_call(x, fn.FACTORIAL)]
        value = space.values.exact(node)
        if value is None or any(space.values(x).pole for x in factorials):
            return None
        if value:
            value *= space.partial_product(term.rest, m)
            bulk = one.unit if term.bulk is None else space.at(term.bulk, m)
            pairs.append((one, summed(term.field, value.expand())) if term.field else (value, bulk))
    return pairs
