"""The recurrence and the closed form of a definite sum, as users hold them."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING, Any

from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ

from ..errors import TelescopeError
from ..formulas.display import sequence_node
from ..sequences.relations import Relation
from ..sequences.vanishing import Pairs
from ..storage import Stored
from ..sums.closed_forms import Solution
from ..sums.sum import Sum
from ..syntax.nodes import Node
from ..syntax.to_sage import expression
from .sage_operators import latex_summary, portable, summary
from .sum_values import integer_if_whole, rational_number, sage_operator, sage_value

if TYPE_CHECKING:
    from .definite_sums import DefiniteSum


def shown_rhs(total: Sum, relation: Relation) -> tuple[Node, Relation]:
    """Return the right-hand side as a tree, and the relation from where that tree has the right values."""
    node = sequence_node(total.space, relation.rhs)
    if not relation.rhs:
        return node, relation

    def terms(n: int) -> Pairs | None:
        return relation.rhs.terms_at(n) if n >= relation.start else None

    return node, Relation(relation.operator, relation.rhs, total.agreement(node, relation.start, terms))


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

    def __init__(self, owner: DefiniteSum, homogeneous: bool, algebra: Any) -> None:
        self._owner, self._homogeneous, self._algebra = owner, homogeneous, algebra

        def read(total: Sum) -> tuple[Any, Any, int, list[Any]]:
            node, relation = shown_rhs(total, self._relation(total))
            values = [sage_value(total.reader.frame, f) for f in total.initial_values(relation, lambda f: f)]
            return sage_operator(total.space, relation.operator, algebra), expression(node), ZZ(relation.start), values

        self.operator, self.rhs, self.start, self.initial_values = owner._workspace.run(read)

    def _state(self) -> dict[str, Any]:
        question = {"owner": self._owner, "homogeneous": self._homogeneous, "algebra": self._algebra}
        answer = [portable(self.operator, self._algebra), self.rhs, self.start, self.initial_values]
        return question | {"answer": answer}

    @classmethod
    def _from_state(cls, owner: DefiniteSum, homogeneous: bool, algebra: Any, answer: list[Any]) -> Recurrence:
        result = cls.__new__(cls)
        result._owner, result._homogeneous, result._algebra = owner, homogeneous, algebra
        result.operator, result.rhs, result.start, result.initial_values = answer
        return result

    def _relation(self, total: Sum) -> Relation:
        return total.homogeneous_relation if self._homogeneous else total.relation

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

        def unroll(total: Sum) -> list[Any]:
            frame = total.reader.frame
            numeric = frame.ring.is_rational and len(frame.generators) == len(frame.moving)
            lift = rational_number if numeric else lambda f: f
            values = itertools.islice(total.values(self._relation(total), lift, int(self.start)), int(count))
            return [integer_if_whole(x) if numeric else sage_value(frame, x) for x in values]

        return self._owner._workspace.run(unroll)

    def _repr_(self) -> str:
        n = self._owner._variables[1]
        return f"({summary(self.operator)}) S({n}) = {self.rhs} for {n} >= {self.start}"

    def _latex_(self) -> str:
        n = latex(self._owner._n)
        return rf"\left({latex_summary(self.operator)}\right) S({n}) = {latex(self.rhs)} \quad ({n} \geq {self.start})"


class ClosedForm(Stored, kind="closed form"):
    r"""
    The result of :meth:`DefiniteSum.closed_form`: ``expression`` equals the sum at every `n \geq` ``start``.

    ``conditions`` lists the expressions in the parameters that must not vanish.

    EXAMPLES::

        sage: from sage_telescope import DefiniteSum
        sage: form = DefiniteSum('(-1)^k*binomial(n, k)', 'k', 0, 'n', 'n').closed_form()
        sage: form.expression, form.start, form.conditions
        (0, 1, [])
    """

    def __init__(self, solution: Solution, n: Node) -> None:
        self._solution, self._n = solution, n
        self.expression, self.start = expression(solution.node), ZZ(solution.start)
        self.conditions = [expression(node) for node in solution.conditions]

    def _state(self) -> dict[str, Any]:
        solution = self._solution
        return {"tree": solution.node, "start": int(solution.start), "conditions": solution.conditions, "n": self._n}

    @classmethod
    def _from_state(cls, tree: Node, start: int, conditions: tuple[Node, ...], n: Node) -> ClosedForm:
        return cls(Solution(tree, start, conditions), n)

    def _repr_(self) -> str:
        conditions = "".join(f", {x} != 0" for x in self.conditions)
        return f"{self.expression} for {self._n} >= {self.start}{conditions}"

    def _latex_(self) -> str:
        conditions = "".join(rf",\ {latex(x)} \neq 0" for x in self.conditions)
        return rf"{latex(self.expression)} \quad ({latex(expression(self._n))} \geq {self.start}{conditions})"
