"""The recurrence of a sum or an expression, as users hold it."""

from __future__ import annotations

import itertools
from dataclasses import replace
from functools import cached_property
from operator import ge, le
from typing import Any

from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ
from sage.symbolic.function import SymbolicFunction
from sage.symbolic.function_factory import function

from ..errors import TelescopeError
from ..formulas.coefficients import size
from ..formulas.equations import Equation
from ..ore.operator import Operator
from ..sequences.relations import Relation
from ..storage import Stored
from ..sums.closed_forms import shown_rhs
from ..syntax.export import equations
from ..syntax.from_sage import read, variable_name
from ..syntax.nodes import ONE, Node, Symbol, as_node, call
from ..syntax.printing import latex as latex_of
from ..syntax.printing import latex_name
from ..syntax.to_sage import expression
from .exported import Exported
from .sage_operators import LONGEST_TEXT, MOST_TERMS_WRITTEN, description, native_coefficients, portable, term_count
from .subjects import Subject
from .sum_values import integer_if_whole, rational_number, sage_operator, sage_value


class Recurrence(Stored, Exported, kind="recurrence"):
    r"""
    The result of :meth:`DefiniteSum.recurrence`: ``operator(S) = rhs`` holds at every `n \geq` ``start``.

    ``rhs`` is a symbolic expression in `n`. The ``initial_values`` run from ``start`` on and fix all others:
    they are as many as the order, or more if the leading coefficient vanishes at an integer.

    EXAMPLES::

        sage: from sage_telescope import DefiniteSum
        sage: r = DefiniteSum('1/binomial(n, k)', 'k', 0, 'n', 'n').recurrence()
        sage: r.operator, r.rhs, r.start, r.initial_values
        ((2*n + 2)*Sn - n - 2, 2*n + 2, 0, [1])
        sage: r
        2*(n + 1)*S(n + 1) - (n + 2)*S(n) = 2*(n + 1) for n >= 0
    """

    # The native form of the operator, which a stored recurrence lacks.
    _coefficients: Operator | None = None
    _rhs_terms = 0

    def __init__(self, subject: Subject, homogeneous: bool, algebra: Any) -> None:
        self._subject, self._homogeneous, self._algebra = subject, homogeneous, algebra
        with subject.working():
            relation = self._relation()
            self.operator = sage_operator(subject.space, relation.operator, algebra)
            self._coefficients, self.start = relation.operator, ZZ(relation.start)
            self._rhs_terms = sum(len(term.rational.num) for term in relation.rhs.terms())

    @cached_property
    def initial_values(self) -> list[Any]:
        r"""
        The values from ``start`` on that fix all others.

        EXAMPLES::

            sage: from sage_telescope import recurrence
            sage: recurrence('sum(binomial(n, k)^3, k, 0, n)').initial_values
            [1, 2]
        """
        subject = self._subject
        with subject.working():
            values = subject.sequence.initial_values(self._relation(), lambda f: f)
            return [sage_value(subject.space.reader.frame, f) for f in values]

    @cached_property
    def _rhs(self) -> Node:
        """The right-hand side as a tree. It can be far longer than the operator, so it is written on first use."""
        if self._coefficients is None:
            return read(self.rhs)
        with self._subject.working():
            return shown_rhs(self._subject.space, self._subject.sequence, self._relation())

    @cached_property
    def rhs(self) -> Any:
        r"""
        The right-hand side, as a symbolic expression in `n`.

        EXAMPLES::

            sage: from sage_telescope import recurrence
            sage: recurrence('sum(binomial(n, k)/(k + 1), k, 0, n)').rhs
            1
        """
        return expression(self._rhs, [self._subject.n])

    def _state(self) -> dict[str, Any]:
        question = {"owner": self._subject, "homogeneous": self._homogeneous, "algebra": self._algebra}
        answer = [portable(self.operator, self._algebra), self.rhs, self.start, self.initial_values]
        is_small = term_count(self.operator) <= MOST_TERMS_WRITTEN
        return question | {"answer": answer, "equation": tuple(self._equation) if is_small else None}

    @classmethod
    def _from_state(
        cls, owner: Any, homogeneous: bool, algebra: Any, answer: list[Any], equation: Any = None
    ) -> Recurrence:
        result = cls.__new__(cls)
        result._subject = owner if isinstance(owner, Subject) else owner._subject  # format 1 holds a DefiniteSum
        result._homogeneous, result._algebra = homogeneous, algebra
        result.operator, result.rhs, result.start, result.initial_values = answer
        if equation is not None:
            result._equation = Equation(*equation)
        return result

    @cached_property
    def _region(self) -> list[list[tuple[Node, str, Node]]]:
        return [[(Symbol(self._subject.n), ">=", as_node(int(self.start)))]]

    @property
    def region(self) -> list[list[Any]]:
        r"""
        Where the recurrence is proved: a list of alternatives, each a list of inequalities that hold together.

        EXAMPLES::

            sage: from sage_telescope import recurrence
            sage: recurrence('sum(binomial(n, k), k, 0, n)').region
            [[n >= 0]]
        """
        relations = {">=": ge, "<=": le}
        return [[relations[sign](expression(a), expression(b)) for a, sign, b in rows] for rows in self._region]

    def _relation(self) -> Relation:
        sequence = self._subject.sequence
        relation = sequence.homogeneous_relation if self._homogeneous else sequence.relation
        start = max(relation.start, self._subject.domain.first)
        return Relation(relation.operator, replace(relation.rhs, start=start), start)

    def terms(self, count: int) -> list[Any]:
        r"""
        Return ``count`` values of the sum from ``start`` on, computed by the recurrence.

        EXAMPLES::

            sage: from sage_telescope import DefiniteSum
            sage: DefiniteSum('binomial(n,k)^2*binomial(n+k,k)^2', 'k', 0, 'n', 'n').recurrence().terms(6)
            [1, 5, 73, 1445, 33001, 819005]
        """
        if count not in ZZ or count < 0:
            raise TelescopeError(f"the number of terms must be an integer >= 0, not {count}")
        subject, frame = self._subject, self._subject.frame
        numeric = frame.ring.is_rational and len(frame.generators) == len(frame.moving)
        lift = rational_number if numeric else lambda f: f
        with subject.working():
            values = itertools.islice(subject.sequence.values(self._relation(), lift, int(self.start)), int(count))
            return [integer_if_whole(x) if numeric else sage_value(frame, x) for x in values]

    @cached_property
    def _equation(self) -> Equation:
        """The recurrence as trees. With ``start``, the ``initial_values`` and ``_summary``, printing needs no more."""
        return self._equal_to(self._rhs)

    def _equal_to(self, rhs: Node) -> Equation:
        space = self._subject.space
        coefficients = self._coefficients or native_coefficients(space.reader.frame, self.operator, self._algebra)
        return Equation.of(space, coefficients or self._relation().operator, rhs)

    @cached_property
    def _shown(self) -> Equation:
        """The equation, with a placeholder for a right-hand side that is too large to be shown."""
        return self._equal_to(ONE) if self._rhs_summary() else self._equation

    def _summary(self) -> str | None:
        """Describe an operator that is too large to be shown."""
        is_huge = term_count(self.operator) > MOST_TERMS_WRITTEN
        return (
            description(self.operator) if is_huge or sum(map(size, self._shown.coefficients)) > LONGEST_TEXT else None
        )

    def _rhs_summary(self) -> str | None:
        return f"<right-hand side with {self._rhs_terms} terms>" if self._rhs_terms > MOST_TERMS_WRITTEN else None

    def equation(self, shift: Any = 0, name: Any = "S") -> Any:
        r"""
        Return the recurrence as a Sage equation in ``S(n + shift)``, ``S(n + shift + 1)``, ..., however long it is.

        It holds for ``n + shift >= start``. Its coefficients are factored, and have `q^n` in place of ``qn``.

        INPUT:

        - ``shift`` -- (default: 0) an integer
        - ``name`` -- (default: ``'S'``) the name of the sequence, or a symbolic function

        EXAMPLES::

            sage: from sage_telescope import recurrence
            sage: recurrence('sum(binomial(n, k)^2, k, 0, n)').equation(shift=-1, name='a')
            -2*(2*n - 1)*a(n - 1) + n*a(n) == 0
        """
        if isinstance(shift, float) or shift not in ZZ:
            raise TelescopeError(f"the shift must be an integer, not {shift}")
        sequence = name if isinstance(name, SymbolicFunction) else function(variable_name(name))
        moved = self._equation.shifted(int(shift))
        n = expression(Symbol(moved.n))
        terms = (expression(c) * sequence(n + moved.lowest + i) for i, c in enumerate(moved.coefficients))
        return sum(terms) == expression(moved.rhs, [moved.n])

    def _exported(self) -> Node:
        equation, values = self._equation, list(map(read, self.initial_values))
        name = equation.free_name(values)
        known = ((call(name, index), value) for index, value in enumerate(values, int(self.start)))
        return equations([(equation.left(name), equation.rhs), *known])

    def _repr_(self) -> str:
        n = self._subject.n
        if summary := self._summary():
            shown = f"({summary}) S({n}) = {self._rhs_summary() or self.rhs}"
        else:
            shown = f"{self._shown.left(self._shown.free_name())} = {self._rhs_summary() or self._shown.rhs}"
        alternatives = (" and ".join(f"{a} {sign} {b}" for a, sign, b in rows) for rows in self._region)
        return f"{shown} for {', or '.join(alternatives)}"

    def _latex_(self) -> str:
        n = latex_name(self._subject.n)
        right = _latex_summary(summary) if (summary := self._rhs_summary()) else None
        if summary := self._summary():
            shown = rf"{_latex_summary(summary)} \, S({n}) = {right or latex(self.rhs)}"
        else:
            shown = f"{latex_of(self._shown.left(self._shown.free_name()))} = {right or latex_of(self._shown.rhs)}"
        signs = {">=": r"\geq", "<=": r"\leq"}
        alternatives = (
            ", ".join(f"{latex_of(a)} {signs[sign]} {latex_of(b)}" for a, sign, b in rows) for rows in self._region
        )
        region = r" \text{, or } ".join(alternatives)
        return rf"{shown} \quad ({region})"


def _latex_summary(summary: str) -> str:
    return rf"\langle\text{{{summary[1:-1]}}}\rangle"
