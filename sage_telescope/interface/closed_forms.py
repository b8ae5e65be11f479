"""A closed form, as users hold it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ

from ..errors import UndecidedError
from ..storage import Stored
from ..sums.closed_forms import Solution
from ..sums.wide_forms import Search
from ..sums.workspace import Workspace
from ..syntax.nodes import Node, Symbol
from ..syntax.to_sage import expression
from ..systems.one_integer import SystemSequence
from .exported import Exported
from .subjects import Subject


class ClosedForm(Stored, Exported, kind="closed form"):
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
    def _of(cls, subject: Subject, everywhere: bool, extended: bool = False) -> ClosedForm | None:
        """
        Return the closed form from its own start on, or with ``everywhere`` with its exceptions before that.

        Then, or if it is ``extended``, it may be more than a combination of hypergeometric terms.
        """
        first, last, others, _ = subject.domain
        if others:
            raise UndecidedError(f"no closed form is sought for {subject.node}")
        with subject.working():
            engine = subject.sequence if subject.is_system else subject.workspace
            assert isinstance(engine, Workspace | SystemSequence)
            search = Search(engine, first if everywhere else None)
            solution = search.widest() if everywhere or extended else search.hypergeometric()
        if solution is None:
            if last is not None:
                raise UndecidedError(
                    f"there is no closed form for all large {subject.n} and generic parameters, but that says nothing "
                    "of the narrower domain that is asked about"
                )
            return None
        n = Symbol(subject.n) if subject.has_variable or not everywhere else None
        return cls(replace(solution, start=max(first, solution.start)), n)

    def _state(self) -> dict[str, Any]:
        solution = self._solution
        return {"tree": solution.node, "start": int(solution.start), "conditions": solution.conditions, "n": self._n}

    @classmethod
    def _from_state(cls, tree: Node, start: int, conditions: tuple[Node, ...], n: Node | None) -> ClosedForm:
        return cls(Solution(tree, start, conditions), n)

    def _exported(self) -> Node:
        return self._solution.node

    def _limits(self) -> str:
        """Say where the formula holds, unless it does everywhere."""
        limits = [f"{self._n} >= {self.start}"] * (self._n is not None) + [f"{x} != 0" for x in self.conditions]
        return f"for {', '.join(limits)}" if limits else ""

    def _repr_(self) -> str:
        return f"{self.expression} {self._limits()}".rstrip()

    def _latex_(self) -> str:
        limits = [] if self._n is None else [rf"{latex(expression(self._n))} \geq {self.start}"]
        joined = r",\ ".join([*limits, *(rf"{latex(x)} \neq 0" for x in self.conditions)])
        return rf"{latex(self.expression)} \quad ({joined})" if joined else str(latex(self.expression))
