"""
The closed form of any expression in one integer, on whichever engine reads it.

Hypergeometric terms come first, then harmonic numbers and nested sums. A question that holds Fibonacci numbers or
orthogonal polynomials is answered in those where it can be.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from ..errors import UndecidedError
from ..formulas.conditions import conditions, conditions_with_sums
from ..formulas.display import assembled
from ..formulas.exceptional_values import with_exceptions
from ..formulas.jumps import jump_conditions, possible_jumps
from ..formulas.named import WITH_CONSTANT_COEFFICIENTS, as_one_polynomial, without_radicals
from ..formulas.nested import NestedWriter
from ..formulas.polynomials import Formula, Writer, depth, size
from ..formulas.readable import readable_node
from ..formulas.values import FormulaValues
from ..sequences.dalembertian import FoundSums, solve_by_sums, solve_classes_by_sums
from ..sequences.reading import FramedSpace
from ..sequences.recurrent import Source
from ..sequences.solving import Found, solve
from ..sequences.vanishing import Pairs, less
from ..syntax import functions as fn
from ..syntax.cases import Cases
from ..syntax.nodes import Call, Node, Sum, Symbol, call, is_call, multiply
from ..systems.one_integer import SystemSequence
from ..systems.setting import Setting
from ..terms.named_sequences import is_named
from .certainty import require_generic_recurrence
from .closed_forms import Solution, checked_formula, closed_form, formula_values, mended, summands_of
from .expressions import has_sum, monomials
from .general_forms import general_form, without_inequalities
from .members import by_members
from .routing import needs_system
from .specialisation import Specialisation
from .workspace import Workspace

_HIGHEST_ORDER_JOINED, _LONGEST_FORM_JOINED = 8, 250


def closed_form_in(node: Node, n: str, q: Node | None, first: int = 0) -> Solution | None:
    """
    Return the closed form of a tree in the integer ``n``, or ``None`` if it provably has none.

    It is right from ``first`` on, or from past the last index at which the tree is undefined: that is its ``start``.
    The form may hold sums: :func:`is_simpler` tells whether anything is gained.
    """
    if not needs_system([node], [n]):
        return Search(Workspace([node], n, q), first).widest()
    setting = Setting([node], [n], q)
    space = FramedSpace(setting.scalars.reader, setting.scalars.is_q_case)
    return Search(SystemSequence(setting, space, node), first).widest()


def is_simpler(form: Node, node: Node) -> bool:
    """Tell whether a closed form is worth more than the tree itself: it has no sum, or they are nested less deeply."""
    return not has_sum(form) or depth(form) < depth(node)


class Search:
    """
    Looks for the closed forms of the last tree of a workspace, or of the sequence of a system.

    With a ``first`` index they get cases for their exceptions from there on. Without, they start past them, unless
    they may be ``piecewise`` and are found in that form.
    """

    def __init__(self, engine: Workspace | SystemSequence, first: int | None, piecewise: bool = False) -> None:
        self.engine, self.first, self.piecewise = engine, first, piecewise or first is not None
        question = engine.expressions[-1] if isinstance(engine, Workspace) else engine
        self.node, self.sequence = (
            question.node,
            question if isinstance(question, SystemSequence) else question.sequence,
        )
        assert isinstance(engine.space, FramedSpace)
        self.space, self.frame = engine.space, engine.space.reader.frame
        self._values = FormulaValues(self.space)
        self._special = Specialisation(engine if isinstance(engine, Workspace) else None)

    @cached_property
    def _general(self) -> Solution | None:
        """The form that is found with symbols for large constants, if any."""
        if not isinstance(self.engine, Workspace) or (general := general_form(self.engine)) is None:
            return None
        return general if self.piecewise else without_inequalities(self.engine, general)

    @property
    def _has_harmonic(self) -> bool:
        return self._general is not None and any(x.function.is_sequence for x in self._general.node.calls())

    def hypergeometric(self) -> Solution | None:
        """Return the combination of hypergeometric terms, or ``None`` if there provably is none."""
        if isinstance(self.engine, Workspace):
            general = None if self._has_harmonic else self._general
            if not general and self._special.rules_out_terms():
                return None
            solution = general or closed_form(self.engine)
            return solution if solution is None or self.first is None else mended(self.engine, solution, self.first)
        return None if (found := self._terms()) is None else self._by_terms(found)

    def widest(self) -> Solution | None:
        """Return any closed form, or ``None`` if neither hypergeometric terms nor nested sums of them give one."""
        if self._has_harmonic:  # a difference of two may be a rational function, but one of as high a degree
            return self._general
        named = [x for x in self.node.walk() if isinstance(x, Call) and is_named(x) and x.function != fn.HARMONIC]
        return (self._by_named_sequences(named) if named else self.hypergeometric()) or self._by_sums()

    def _terms(self) -> Found | None:
        sequence = self.sequence
        if (found := solve(sequence)) is None:
            require_generic_recurrence(self.frame, sequence)
        elif any(term.modulus > 1 for term in found.terms) and self._may_join_classes():
            return solve(sequence, sequence.homogeneous_relation) or found
        return found

    def _may_join_classes(self) -> bool:
        """Tell whether it is worth seeking a relation without residue classes, which may give a shorter form."""
        return self._period() > 1 and self.sequence.derived.order <= _HIGHEST_ORDER_JOINED

    def _period(self) -> int:
        """Return the number of residue classes that the derived relation keeps apart."""
        relation = self.sequence.derived
        return math.lcm(relation.rhs.modulus, math.gcd(*(i for i, c in enumerate(relation.operator) if c)) or 1)

    def _by_terms(self, found: Found) -> Solution:
        space = self.space
        formula, start = checked_formula(space, self.sequence, found, self.sequence.derived.order)
        solution = Solution(assembled(formula), start, tuple(conditions(space, formula, start)))
        return self._finished(solution, lambda n: formula_values(space, formula, n))

    def _by_named_sequences(self, named: list[Call]) -> Solution | None:
        assert isinstance(self.engine, SystemSequence)
        _ = self.sequence.derived  # this refuses a tree that is undefined infinitely often
        ways = [([way[0]], way[1])] if (way := by_members(self.engine)) else []
        # Products of Fibonacci numbers are dependent, so Binet's formula may show a shorter form than the system does.
        if not ways or all(x.function in WITH_CONSTANT_COEFFICIENTS for x in named):
            if (found := self._terms()) is None:
                ways += (([formula], start) for formula, start in as_one_polynomial(self.space, self.sequence, named))
            elif all(term.field is None for term in found.terms):
                return self._by_terms(found)
            elif (formulas := without_radicals(self.space, found.terms, named)) is not None:
                ways.append((formulas, found.start))
            elif not ways:
                return self._by_terms(found)
        return min((self._by_formulas(*way) for way in ways), key=_cost, default=None)

    def _by_formulas(self, formulas: list[Formula], proved: int) -> Solution:
        """Write one formula in `n` for each residue class."""
        writer = Writer(self.space, self.first or 0)
        node = _by_residue(self.space.variable, [writer.node(formula) for formula in formulas])
        return self._checked(node, max(map(writer.start, formulas)), proved, writer.has_radicals)

    def _by_sums(self) -> Solution | None:
        if self._special.rules_out_nested_sums:
            return None
        solution = min(self._nested_forms(), key=_cost, default=None)
        if solution is None or not _is_indefinite(self.node, {self.space.variable}):
            return solution
        is_own_form = not is_simpler(solution.node, self.node) and size(self.node) <= size(solution.node)
        return replace(solution, node=self.node) if is_own_form else solution

    def _nested_forms(self) -> Iterator[Solution]:
        sequence, period = self.sequence, self._period()
        # Each residue class of a d'Alembertian sequence is d'Alembertian, so the classes settle the question.
        if isinstance(sequence, SystemSequence) and len(sequence.by_class) > 1:
            found = solve_classes_by_sums(sequence, sequence.by_class)
        else:
            relation = sequence.derived if period > 1 else sequence.relation
            found = solve_by_sums(sequence, relation, math.lcm(period, relation.rhs.modulus))
        if found is None:
            return
        yield (solution := self._by_classes(found))
        has_classes = any(is_call(x, fn.MOD) for x in solution.node.walk())
        if has_classes and size(solution.node) <= _LONGEST_FORM_JOINED and self._may_join_classes():
            with suppress(UndecidedError):
                if (found := solve_by_sums(sequence, sequence.homogeneous_relation, 1)) is not None:
                    yield self._by_classes(found)

    def _by_classes(self, found: FoundSums) -> Solution:
        n, modulus = Symbol(self.space.variable), len(found.classes)
        branches, least, has_radicals = {}, 0, False
        for residue, nested in enumerate(found.classes):
            writer = Writer(self.space, -((residue - (self.first or 0)) // modulus))
            formula = NestedWriter(found.sums, writer, self.node.names() | {n.name}).formula(nested)
            branches[residue] = writer.node(formula)
            least = max(least, modulus * (writer.start(formula) - 1) + residue + 1)
            has_radicals |= writer.has_radicals
        index = call(fn.FLOOR, n / modulus) if modulus > 1 else n
        node = _by_residue(n.name, [branch.substitute({n.name: index}) for branch in branches.values()])
        divisors = (
            x for branch in branches.values() for x in conditions_with_sums(self.space, branch, least // modulus)
        )
        shown = [x.substitute({n.name: index}) for x in divisors]
        return self._checked(node, least, found.start, has_radicals, shown)

    def _checked(
        self, node: Node, least: int, proved: int, has_radicals: bool, divisors: list[Node] | None = None
    ) -> Solution:
        """Compare a tree that is written from ``least`` on with the values, at the index ``proved`` and below it."""

        def source(n: int) -> Pairs | None:
            value = None if n < least or has_radicals else self._values(node, n)
            return None if value is None else [(self.space.one, value)]

        start = max(least, proved)
        if not has_radicals:
            for n in range(start, start + self._period() + 2):
                self.sequence.guard(n, lambda n: less(self.sequence.terms(n), source(n)))
            start = self.sequence.least_index(start, lambda n: less(self.sequence.terms(n), source(n)))
        divisors = list(conditions_with_sums(self.space, node, start)) if divisors is None else divisors
        return self._finished(Solution(node, start, tuple(divisors)), source)

    def _finished(self, solution: Solution, source: Source) -> Solution:
        """Add the hidden conditions, and the exceptions at the indices at which ``source`` is not the value."""
        space, hidden = self.space, self._hidden(solution)
        first = solution.start if self.first is None else min(self.first, solution.start)
        start, exceptions = first, {}
        for n in range(first, solution.start):
            if (terms := self.sequence.terms(n)) is None:
                start = n + 1
            elif (difference := less(terms, source(n))) is None or not space.is_zero(difference):
                exceptions[n] = readable_node(self.frame, self.sequence.value(n))
        node = with_exceptions(solution.node, space.variable, exceptions)
        return Solution(node, start, tuple(dict.fromkeys([*solution.conditions, *hidden])), hidden)

    def _hidden(self, solution: Solution) -> tuple[Node, ...]:
        n = self.space.variable
        if not isinstance(self.engine, Workspace):
            return possible_jumps([self.node, solution.node], n)
        summands = [x for total in self.engine.expressions[-1].sums for x in summands_of(total)]
        in_question = jump_conditions(self.space, summands, multiply(monomials(self.node).values()), solution.start)
        return *in_question, *possible_jumps([solution.node], n)


def _by_residue(n: str, branches: list[Node]) -> Node:
    *others, general = branches
    return Cases(Symbol(n), len(branches), {i: x for i, x in enumerate(others) if x != general}, general).node()


def _cost(solution: Solution) -> tuple[int, int]:
    return depth(solution.node), size(solution.node)


def _is_indefinite(node: Node, outer: set[str]) -> bool:
    """Tell whether each sum of a tree starts at a constant, and has a term that is free of the ``outer`` integers."""
    if not isinstance(node, Sum):
        return all(_is_indefinite(child, outer) for child in node.children())
    is_free = not (node.term.names() - {node.index} | node.lo.names()) & outer
    return is_free and _is_indefinite(node.term, outer | {node.index})
