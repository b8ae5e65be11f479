"""The recurrence and the closed form of a definite sum, as users hold them."""

from __future__ import annotations

import itertools
from dataclasses import replace
from typing import Any

from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ

from ..errors import TelescopeError, UndecidedError
from ..sequences.relations import Relation
from ..storage import Stored
from ..sums.closed_forms import Solution, closed_form, mended, shown_rhs
from ..syntax.nodes import Node, Symbol
from ..syntax.to_sage import expression
from .sage_operators import latex_summary, portable, summary
from .subjects import Subject
from .sum_values import integer_if_whole, rational_number, sage_operator, sage_value


class Recurrence(Stored, kind="recurrence"):
    r"""
    The result of :meth:`DefiniteSum.recurrence`: ``operator(S) = rhs`` holds at every `n \geq` ``start``.

    ``rhs`` is a symbolic expression in `n`. The ``initial_values`` run from ``start`` on and fix all others:
    they are as many as the order, or more if the leading coefficient vanishes at an integer.

    EXAMPLES::

        sage: from sage_telescope import DefiniteSum
        sage: r = DefiniteSum('1/binomial(n, k)', 'k', 0, 'n', 'n').recurrence()
        sage: r.operator, r.rhs, r.start, r.initial_values
        ((2*n + 2)*Sn - n - 2, 2*n + 2, 0, [1])
    """

    def __init__(self, subject: Subject, homogeneous: bool, algebra: Any) -> None:
        self._subject, self._homogeneous, self._algebra = subject, homogeneous, algebra
        space, sequence = subject.space, subject.sequence
        with subject.working():
            relation = self._relation()
            values = sequence.initial_values(relation, lambda f: f)
            self.operator = sage_operator(space, relation.operator, algebra)
            rhs = shown_rhs(space, sequence, relation)
            subject.require_entire(rhs)
            self.rhs, self.start = expression(rhs, [subject.n]), ZZ(relation.start)
            self.initial_values = [sage_value(space.reader.frame, f) for f in values]

    def _state(self) -> dict[str, Any]:
        question = {"owner": self._subject, "homogeneous": self._homogeneous, "algebra": self._algebra}
        answer = [portable(self.operator, self._algebra), self.rhs, self.start, self.initial_values]
        return question | {"answer": answer}

    @classmethod
    def _from_state(cls, owner: Any, homogeneous: bool, algebra: Any, answer: list[Any]) -> Recurrence:
        result = cls.__new__(cls)
        result._subject = owner if isinstance(owner, Subject) else owner._subject  # format 1 holds a DefiniteSum
        result._homogeneous, result._algebra = homogeneous, algebra
        result.operator, result.rhs, result.start, result.initial_values = answer
        return result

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
        subject, frame = self._subject, self._subject.workspace.frame
        numeric = frame.ring.is_rational and len(frame.generators) == len(frame.moving)
        lift = rational_number if numeric else lambda f: f
        with subject.working():
            values = itertools.islice(subject.sequence.values(self._relation(), lift, int(self.start)), int(count))
            return [integer_if_whole(x) if numeric else sage_value(frame, x) for x in values]

    def _repr_(self) -> str:
        n = self._subject.n
        return f"({summary(self.operator)}) S({n}) = {self.rhs} for {n} >= {self.start}"

    def _latex_(self) -> str:
        n = latex(expression(Symbol(self._subject.n)))
        return rf"\left({latex_summary(self.operator)}\right) S({n}) = {latex(self.rhs)} \quad ({n} \geq {self.start})"


class ClosedForm(Stored, kind="closed form"):
    r"""
    The result of :meth:`DefiniteSum.closed_form`: ``expression`` equals the sum at every `n \geq` ``start``.

    ``conditions`` lists the expressions in the parameters that must not vanish. ``convergence`` lists the
    inequalities under which a series converges, and is empty where nothing is needed.

    EXAMPLES::

        sage: from sage_telescope import DefiniteSum
        sage: form = DefiniteSum('(-1)^k*binomial(n, k)', 'k', 0, 'n', 'n').closed_form()
        sage: form.expression, form.start, form.conditions
        (0, 1, [])
    """

    def __init__(self, solution: Solution, n: Node | None) -> None:
        self._solution, self._n = solution, n
        self.expression, self.start = expression(solution.node, n.names() if n else ()), ZZ(solution.start)
        self.conditions = [expression(node) for node in solution.conditions]
        self.convergence: list[Any] = []

    @classmethod
    def _of(cls, subject: Subject, everywhere: bool) -> ClosedForm | None:
        """Return the closed form from its own start on, or with ``everywhere`` with its exceptions before that."""
        first, last, others = subject.domain
        with subject.working():
            solution = closed_form(subject.workspace)
            if solution is not None and everywhere:
                solution = mended(subject.workspace, solution, first)
        if solution is None:
            if others or last is not None:
                raise UndecidedError(
                    f"there is no closed form for all large {subject.n} and generic parameters, but that says nothing "
                    "of the narrower domain that is asked about"
                )
            return None
        subject.require_entire(solution.node)
        n = Symbol(subject.n) if subject.has_variable or not everywhere else None
        return cls(replace(solution, start=max(first, solution.start)), n)

    def _state(self) -> dict[str, Any]:
        solution = self._solution
        return {"tree": solution.node, "start": int(solution.start), "conditions": solution.conditions, "n": self._n}

    @classmethod
    def _from_state(cls, tree: Node, start: int, conditions: tuple[Node, ...], n: Node | None) -> ClosedForm:
        return cls(Solution(tree, start, conditions), n)

    def _repr_(self) -> str:
        limits = [f"{self._n} >= {self.start}"] * (self._n is not None) + [f"{x} != 0" for x in self.conditions]
        return f"{self.expression} for {', '.join(limits)}" if limits else str(self.expression)

    def _latex_(self) -> str:
        limits = [] if self._n is None else [rf"{latex(expression(self._n))} \geq {self.start}"]
        joined = r",\ ".join([*limits, *(rf"{latex(x)} \neq 0" for x in self.conditions)])
        return rf"{latex(self.expression)} \quad ({joined})" if joined else str(latex(self.expression))
