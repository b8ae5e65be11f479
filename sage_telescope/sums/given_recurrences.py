"""A user's own recurrence, as trees: its solutions in closed form, written and checked as those of sums are."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from ..arithmetic.rational import RationalFunction
from ..arithmetic.scaled import expanded_sum
from ..errors import TelescopeError, UndecidedError
from ..formulas.coefficients import size
from ..formulas.conditions import conditions
from ..formulas.display import Written, assembled
from ..formulas.equations import Equation
from ..formulas.exceptional_values import with_exceptions
from ..formulas.jumps import length_parameters
from ..formulas.readable import readable_node
from ..ore.operator import Operator
from ..sequences.bases import closed_solutions
from ..sequences.initial_values import sequence_with_values
from ..sequences.reading import FramedSpace
from ..sequences.recurrent import RecurrentSequence
from ..sequences.relations import Relation
from ..sequences.solving import Found, solve
from ..syntax import functions as fn
from ..syntax.nodes import Add, Call, Node, Symbol, add, fresh_name, multiply, top_factors
from ..terms.frames import Frame
from ..terms.independence import require_independent, require_nonzero
from ..terms.powers import take_roots_of_base
from ..terms.quotients import reading
from ..terms.reader import Reader
from .certainty import require_generic_recurrence
from .closed_forms import Solution, checked_formula, term_values
from .survey import survey_expression
from .workspace import Workspace


class GivenRecurrence:
    """
    An ``equation`` for the sequence ``name``, with the ``values`` at some indices.

    The variable is moved so that the lowest value with a nonzero coefficient is that at `n`. It moves by ``offset``.
    """

    def __init__(self, equation: Equation, values: Mapping[int, Node], name: str) -> None:
        self.n, self.name, self.given = equation.n, name, values
        frame = self._surveyed(equation)
        reader = Reader(frame.sealed())
        coefficients = list(map(reader.rational, equation.coefficients))
        if not any(coefficients):
            raise TelescopeError(f"the equation says nothing of {name}: all its coefficients are 0")
        plain = reader.shifts(self.n)[0].index
        used = set().union(*(c.variables() for c in coefficients))
        self.frame, self.space = reader.frame, FramedSpace(reader, frame.has_base and plain not in used)
        if len(used & self.space.moving) > 1:
            raise UndecidedError(f"the coefficients mix {self.n} with a power to the exponent {self.n}")
        zeros = next(i for i, c in enumerate(coefficients) if c)
        self.offset = equation.lowest + zeros
        self.operator = Operator(self.space.sigma, (self.space.along(c, 1, -self.offset) for c in coefficients[zeros:]))
        for c in self.operator[0], self.operator.leading:
            require_nonzero(self.frame, c)
        self.rhs_node = equation.rhs.substitute({self.n: Symbol(self.n) - self.offset})
        self.rhs = self.space.read(self.rhs_node)

    def _surveyed(self, equation: Equation) -> Frame:
        nodes = [*equation.coefficients, equation.rhs, *self.given.values()]

        def survey(reader: Reader) -> Frame:
            for node in (*equation.coefficients, *self.given.values()):
                reader.rational(node)
            survey_expression(reader, equation.rhs)
            take_roots_of_base(reader, self.n)
            return reader.frame

        # The first variable stays free, for the roots of the polynomials that the solver meets.
        spare = fresh_name("k", {self.n}.union(*(node.names() for node in nodes)))
        return reading((spare, self.n), nodes, equation.q, survey)

    def basis(self) -> list[Node]:
        """Return a basis of the solutions for large `n` that have a closed form."""
        if self.rhs:
            raise TelescopeError(
                "the solutions of an inhomogeneous recurrence have no basis: give initial values, which may be "
                "symbols, or leave out the inhomogeneous part"
            )
        operator = self.operator.primitive()
        solutions = closed_solutions(self.space, operator)
        if len(solutions) < operator.order:
            require_independent(self.frame, list(operator), "there are more closed forms")
        nodes: list[Node] = []
        while solutions:
            count = _count_of_traces(solutions)
            nodes += self._spanning(operator, solutions[:count])
            solutions = solutions[count:]
        return sorted((_without_constant(node, self.n) for node in nodes), key=lambda node: (size(node), str(node)))

    def _spanning(self, operator: Operator, traces: list[Found]) -> list[Node]:
        """The traces of a term times `1, a, a^2, ...` span what its conjugates span, which read better."""
        if len(traces) > 1 and (conjugates := _conjugates(self._written(operator, traces[0]))):
            return conjugates
        if len(traces) == 2:
            # They are waves. If the first is a cosine, the multiple by a root with the trace 0 is the sine.
            ((term,), start), field = traces[0], traces[0].terms[0].field
            assert field is not None
            odd = replace(term, rational=term.rational * (field.root * 2 - field.trace(field.root)))
            traces = [traces[0], Found([odd], start)]
        return [assembled(self._written(operator, found)) for found in traces]

    def _written(self, operator: Operator, found: Found) -> list[Written]:
        space = self.space
        relation = Relation(operator, space.zero, found.start)
        sequence = RecurrentSequence(space, lambda: relation, lambda n: term_values(space, found.terms, n), self.name)
        return checked_formula(space, sequence, found, operator.order)[0]

    def solution(self, first: int, start: int) -> Solution | None:
        """Return the closed form from the index ``first`` on, if the equation as given holds from ``start`` on."""
        space, n = self.space, self.n
        values = {index: space.reader.rational(node) for index, node in self.given.items()}
        # The equation cannot be used where it holds a value before the first.
        start = max(start + self.offset, first)
        sequence = sequence_with_values(self.operator, self.rhs, self._rhs_at, first, start, values, self.name)
        if (found := solve(sequence)) is None:
            if self.rhs.modulus > 1 and space.sigma.is_q_shift:
                raise UndecidedError(
                    "a closed form may need a root of a power of q, which the recurrence does not show"
                )
            require_generic_recurrence(self.frame, sequence)
            return None
        found = found._replace(start=max(found.start, first))
        lengths = length_parameters(add([self.rhs_node, *self.given.values()]))
        formula, regular = checked_formula(space, sequence, found, self.operator.order, lengths)
        node = assembled(formula)
        early = {i: readable_node(self.frame, sequence.value(i)) for i in range(first, regular)}
        exceptions = {i: value for i, value in early.items() if not self._has_value(node, i, value)}
        return Solution(
            with_exceptions(node, n, exceptions), first, tuple(dict.fromkeys(conditions(space, formula, regular)))
        )

    def _rhs_at(self, n: int) -> RationalFunction | None:
        terms = self.space.terms(self.rhs_node, n)
        return None if terms is None else expanded_sum(self.space.ring, terms)

    def _has_value(self, node: Node, index: int, value: Node) -> bool:
        """Tell whether a formula is sure to be right at an index below those at which it was checked."""
        if any(isinstance(x, Call) and x.function not in (fn.COS, fn.SIN) for x in node.walk()):
            return False  # Sage has no value for 1/factorial(-1)
        try:
            workspace = Workspace([node - value], self.n)
            difference = workspace.expressions[0].sequence.terms(index)
        except TelescopeError:
            return False
        return difference is not None and workspace.space.is_zero(difference)


def _conjugates(formula: list[Written]) -> list[Node]:
    """Return the summands of a formula that is written as one product for each root of a polynomial."""
    if len(formula) != 1:
        return []
    (term,) = formula
    if term.field is None or term.modulus > 1 or isinstance(term.node, Add) or not isinstance(term.full, Add):
        return []
    return list(term.full.terms) if len(term.full.terms) == term.field.degree else []


def _count_of_traces(solutions: list[Found]) -> int:
    """Count the first solutions if they are one term times all powers of the root of its field, and else return 1."""
    first = solutions[0].terms[0]
    if (field := first.field) is None:
        return 1
    multiples = [[replace(first, rational=first.rational * field.root**i)] for i in range(field.degree)]
    return field.degree if [found.terms for found in solutions[: field.degree]] == multiples else 1


def _without_constant(node: Node, n: str) -> Node:
    return multiply(x for x in top_factors(node) if n in x.names())
