"""Trees with sums in them, as sequences in one frame that has finished growing."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import replace

from ..constants.signs import Premises
from ..sequences.reading import FramedSpace
from ..size_limits import bounded_recursion
from ..syntax.nodes import Node, Sum, Symbol, fresh_name
from ..terms.frames import Frame, Generator
from ..terms.powers import take_roots_of_base
from ..terms.quotients import reading
from ..terms.reader import Reader
from .direct import Statement
from .expressions import Expression, monomials
from .planning import frame_of_quotients, planned
from .residue_classes import Plan, leaves, planned_sum
from .survey import survey_expression, survey_sum


class Workspace:
    """
    Some trees in the integer ``n``, each a polynomial in single sums. ``q`` is the base, if it is named.

    It is made in three stages: each sum gets a plan, a survey grows the frame, and the frame is sealed. All work on
    the ``expressions`` comes after that, so it runs once and keeps what it has found.
    """

    def __init__(self, nodes: Sequence[Node], n: str, q: Node | None = None) -> None:
        self.nodes, self.n, self.q = tuple(nodes), n, q
        sums = list(dict.fromkeys(x for node in nodes for factors in monomials(node) for x in factors))
        # All sums share one index, which is a free symbol of no tree.
        self.k = fresh_name(sums[0].index if sums else "k", {n}.union(*(node.names() for node in nodes)))
        variables = self.k, n
        statements = {x: Statement(x.term.substitute({x.index: Symbol(self.k)}), x.lo, x.hi) for x in sums}
        plans, frame = planned(list(dict.fromkeys(statements.values())), variables)
        self._plans: dict[Sum, Plan] = {x: plans[statement] for x, statement in statements.items()}
        frame = frame if sums else self._frame_of_terms(None)
        # The ordinary case is preferred, so a named base counts only if some base is needed.
        self._q_case = frame.has_base
        if self._q_case and q is not None:
            frame = frame_of_quotients(self._leaves(), variables, q) if sums else self._frame_of_terms(q)
        self._open(self._surveyed(frame))

    def _leaves(self) -> list[Statement]:
        return [leaf for plan in self._plans.values() for leaf in leaves(plan)]

    def _frame_of_terms(self, q: Node | None) -> Frame:
        def read(reader: Reader) -> Frame:
            for node in self.nodes:
                survey_expression(reader, node)
            return reader.frame

        return reading((self.k, self.n), self.nodes, q, read)

    def _surveyed(self, frame: Frame) -> Frame:
        """Return the frame that holds all that the trees need; ``frame`` itself if it does."""
        names = sorted({name for node in self.nodes for name in node.names()})
        if new := [Generator(Symbol(name)) for name in names if frame.index(Symbol(name)) is None]:
            frame = replace(frame, generators=(*frame.generators, *new))

        def survey(frame: Frame) -> Frame:
            reader = Reader(frame)
            for statement in self._leaves():
                survey_sum(reader, statement, self._q_case)
            for node in self.nodes:
                for coefficient in monomials(node).values():
                    survey_expression(reader, coefficient)
            return frame

        with bounded_recursion():
            return frame.with_waves(self.nodes).run(survey)

    def _open(self, frame: Frame) -> None:
        self._frame, self.frame = frame, frame.sealed()
        self.space = FramedSpace(Reader(self.frame), self._q_case)
        totals = {plan: planned_sum(plan, self.space) for plan in self._plans.values()}
        self._sums = {x: totals[plan] for x, plan in self._plans.items()}
        self.expressions = [Expression(node, self.space, self._sums) for node in self.nodes]

    def including(self, node: Node) -> Workspace:
        """Return a workspace that also has ``node``, as its last. What was found here is kept as far as it can be."""
        has_new_sum = any(x not in self._plans for factors in monomials(node) for x in factors)
        if has_new_sum or self.k in node.names() or self.frame.premises != Premises.in_force():
            return Workspace([*self.nodes, node], self.n, self.q)
        larger = copy.copy(self)
        larger.nodes = (*self.nodes, node)
        if (frame := larger._surveyed(self._frame)) is self._frame:
            larger.expressions = [*self.expressions, Expression(node, self.space, self._sums)]
        else:
            larger._open(frame)
        return larger

    def with_root_of_power(self) -> Workspace | None:
        """If the frame has `q^(1/d)` but not `q^(n/d)`, return one that has: it allows more closed forms."""
        if not self._q_case:
            return None

        def refine(frame: Frame) -> Frame:
            take_roots_of_base(Reader(frame), self.n)
            return frame

        if (frame := self._frame.run(refine)) is self._frame:
            return None
        finer = copy.copy(self)
        finer._open(finer._surveyed(frame))
        return finer
