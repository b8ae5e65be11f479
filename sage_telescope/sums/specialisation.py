"""
Show that a `q`-sum has no closed form from the same sum at `q = 2`, with numbers for the other parameters too.

The telescoper of a small `q`-sum can have millions of terms. That of the specialised sum is in one variable.

A closed form itself may not survive: terms can merge, as `(a^n - b^n)/(a - b)` does into `n*a^(n-1)`. But by Gauss's
lemma the factors of an operator specialise to factors, at any point at which the values of the sum are defined. So:

- nested sums of terms, and terms, specialise to nested sums of terms;
- a combination of terms specialises to one of *blocks*. A block is a term times nested sums of rational functions,
  since a recurrence splits between factors that are not equivalent.

Where the specialised sum is shown to be neither, that is a theorem on the sum. Otherwise nothing is concluded.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property

from flint import fmpz

from ..errors import InternalError, TelescopeError
from ..ore.operator import Operator, lclm
from ..recurrences.curvature import Curvature, factor_orders
from ..recurrences.hypergeometric_solutions import fields_up_to
from ..recurrences.sections import interlacing_moduli, section
from ..recurrences.singularities import trimmed
from ..sequences.dalembertian import solve_by_sums
from ..sequences.recurrent import RecurrentSequence
from ..sequences.relations import Relation
from ..sequences.solving import similar_solutions
from ..sequences.vanishing import Pairs
from ..syntax import functions as fn
from ..syntax.nodes import ONE, Call, Node, Power, Sum, Symbol
from ..telescoping import prescopers
from ..terms.frames import Frame
from .reshaping import degree
from .telescoped import TelescopedSum
from .workspace import Workspace

_LEAST_DEGREE = 3
"""With a lower :func:`~.reshaping.degree`, the sum itself is as quick."""

_LARGEST_MODULUS, _LARGEST_FIELD = 4, 4
"""With more residue classes or algebraic numbers, the sum itself may well be quicker."""


class Specialisation:
    """The last tree of a workspace at a point, if it is a single sum for which that is sound and worth while."""

    def __init__(self, workspace: Workspace | None) -> None:
        self.workspace = workspace

    def rules_out_terms(self) -> bool:
        """Tell whether the sum is shown to be no combination of `q`-hypergeometric terms, in any residue classes."""
        return self._shows(_has_stray_term) or self.rules_out_nested_sums

    @cached_property
    def rules_out_nested_sums(self) -> bool:
        return self._shows(_has_no_nested_form)

    def _shows(self, test: Callable[[TelescopedSum], bool]) -> bool:
        try:
            return self._total is not None and test(self._total)
        except InternalError:
            raise
        except TelescopeError:  # the point is unlucky, or the sum itself will be refused in its own words
            self._total = None
            return False

    @cached_property
    def _total(self) -> TelescopedSum | None:
        if (workspace := self.workspace) is None:
            return None
        question = workspace.expressions[-1]
        frame, tree = workspace.frame, question.node
        if not (isinstance(tree, Sum) and workspace.space.sigma.is_q_shift and isinstance(frame.base, Symbol)):
            return None
        parameters = sorted(tree.names() - {workspace.n, frame.base.name})
        if not _is_plain(frame) or not _is_rational_in(tree, {frame.base.name, *parameters}):
            return None
        (total,) = question.sums
        if type(total) is not TelescopedSum or degree(total) < _LEAST_DEGREE:
            return None
        odd_primes = (p for p in range(3, 1000) if fmpz(p).is_prime())
        point = {frame.base.name: 2, **dict(zip(parameters, odd_primes, strict=False))}
        special = Workspace([tree.substitute(point)], workspace.n, frame.q_base.substitute(point))
        (total,) = special.expressions[0].sums
        is_alike = special.space.sigma.is_q_shift and _units(special.frame) == _units(frame)
        return total if is_alike and type(total) is TelescopedSum else None


def _is_plain(frame: Frame) -> bool:
    """Tell whether the generators are just the symbols, and whole powers of `q^k` and `q^n`."""
    exponents = {ONE, *map(Symbol, frame.variables)}
    return not (frame.numbers or frame.trades) and all(
        isinstance(g.base, Symbol) and g.monomial in exponents and g.unit.denominator == 1 for g in frame.generators
    )


def _units(frame: Frame) -> dict[Node, object]:
    return {g.monomial: g.unit for g in frame.generators if g.monomial != ONE}


def _is_rational_in(tree: Sum, names: set[str]) -> bool:
    """Tell whether each value is rational in some symbols, and comes about in the same way with numbers for them."""

    def fixed_places(node: Node) -> tuple[Node, ...]:
        if isinstance(node, Call):
            if node.function == fn.QPOCHHAMMER:
                return (node.length,)
            return tuple(x for i, x in enumerate(node.arguments) if i != node.function.base)
        return (node.exponent,) if isinstance(node, Power) else ()

    places = [tree.lo, tree.hi, *(x for node in tree.term.walk() for x in fixed_places(node))]
    return not any(x.names() & names for x in places)


def _has_stray_term(total: TelescopedSum) -> bool:
    """
    Tell whether the right-hand side has a term that no block can account for.

    If no factor of the operator is like the term, the operator is injective on its block. Then a block that it takes
    to the term is itself a term, and similar to it.
    """
    space, relation = total.space, total.sequence.derived
    modulus = relation.rhs.modulus
    whole, cofactor = section(relation.operator, modulus)
    for residue, side in enumerate(relation.rhs.applied(cofactor).refined(modulus).classes):
        operator = Operator(space.sigma, (space.along(c, modulus, residue) for c in whole))
        curvature = Curvature(trimmed(operator)[0].primitive())
        for kernel, rational in side.items():
            is_foreign = not curvature.may_have_term(kernel.expand())
            if is_foreign and similar_solutions(space, operator, kernel, rational)[1] is None:
                return True
    return False


def _has_no_nested_form(total: TelescopedSum) -> bool:
    """Tell whether the sum is no nested sum of terms in the classes of a modulus that serves for all others."""
    # The boundary terms of the sum itself may need residue classes, and yet cancel at the point. Then the operator
    # has a factor for them, whose order divides their period.
    slopes = [line.slope for lines in total.lines.values() for line in lines if line.slope is not None]
    period = math.lcm(*(slope.denominator for slope in slopes), *(bound.period for bound in total.bounds))
    sequence, relation = _without_poles(total)
    operator = trimmed(relation.operator)[0]
    hidden = factor_orders(operator.primitive(), (m for m in range(2, len(operator)) if period % m == 0))
    modulus = math.lcm(relation.rhs.modulus, *hidden, *interlacing_moduli(operator))
    with fields_up_to(_LARGEST_FIELD):
        return modulus <= _LARGEST_MODULUS and solve_by_sums(sequence, relation, modulus) is None


def _without_poles(total: TelescopedSum) -> tuple[RecurrentSequence, Relation]:
    """
    Return what the prescoper makes of the sum, which is a nested sum if the sum is, and a relation for that.

    The prescoper is a right factor of the telescoper, and has just the solutions that are dear to split off.
    """
    space, sequence, relation = total.space, total.sequence, total.sequence.derived
    step, *others = total.steps
    if others or (found := total.statement.telescopings.get(tuple(step.parts))) is None:
        return sequence, relation
    module = found.module
    prescoper = lclm(module.sigma_n, (prescopers.by_reduction(module, x) for x in prescopers.classes(module)))
    right = Operator(space.sigma, (total.reader.convert(c, found.term.frame) for c in prescoper))
    left = Relation.of(relation.operator.cofactor(right), relation.rhs, relation.start)

    def terms(n: int) -> Pairs:
        return [(f, c * space.at(a, n)) for i, a in enumerate(right) for f, c in total.terms(n + i)]

    return RecurrentSequence(space, lambda: left, terms, sequence.name), left
