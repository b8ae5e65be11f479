"""
The proof of an identity in one integer, laid out as definitions and lemmas.

Deciding a claim keeps no record. The argument retraces the way from the steps, which are kept, and takes the
shortest relation that is known for each sum.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeAlias

from ..errors import InternalError
from ..sequences.closure import interlaced, product
from ..sequences.recurrent import RecurrentSequence
from ..sequences.relations import Relation
from ..sequences.shortening import defect_relation
from ..sums.direct import Statement
from ..sums.expressions import Expression, monomials
from ..sums.ledgers import Ledger, ledger
from ..sums.residue_classes import InterlacedSum, SplitSum
from ..sums.steps import Step
from ..sums.telescoped import TelescopedSum
from ..sums.workspace import Workspace
from ..syntax.nodes import ONE, Node, Sum, Symbol, add, call, fresh_name, multiply

Reason: TypeAlias = Literal[
    "telescoping", "term by term", "terms", "sum", "classes", "multiple", "product", "homogeneous", "shorter", "values"
]


class Named(NamedTuple):
    """The sequence ``node``, which the text writes as ``label``: by its name, or if it has none as it stands."""

    name: str
    node: Node
    label: Node


class Definition(NamedTuple):
    """
    Introduces the sequences ``parts``, and says that ``whole`` is ``formula`` in their names.

    Without a formula, the parts are its sections by the residue classes of `n`. A ``split`` tells how they arise
    from the residue classes of `k`.
    """

    whole: Named
    formula: Node | None
    parts: list[Named]
    split: SplitSum | None = None


@dataclass(frozen=True)
class Lemma:
    """
    The ``subject`` satisfies the ``relation``, for a ``reason`` that rests on some ``premises``.

    A sum that is telescoped or written out has its ``step`` and ``ledger``. A shorter relation has that of its
    ``defect``. The relation was compared with the values at the indices ``checked``.
    """

    subject: Named
    relation: Relation
    reason: Reason
    premises: tuple[Lemma, ...] = ()
    step: Step | None = None
    ledger: Ledger | None = None
    defect: Relation | None = None
    checked: range = range(0)


class Names:
    """Hands out names for functions and integers that differ from the symbols of a workspace."""

    def __init__(self, workspace: Workspace) -> None:
        trees = (x for node in workspace.nodes for x in node.walk())
        self._taken = {workspace.n, workspace.k, *(x.name for x in trees if isinstance(x, Symbol))}
        self._counters: dict[str, itertools.count[int]] = defaultdict(lambda: itertools.count(1))

    def __call__(self, *wishes: str) -> str:
        """Return the first wish that is free. The same wishes give the same name."""
        free = (name for name in (*wishes, wishes[0] + "0") if name not in self._taken)
        return next(free, fresh_name(wishes[0], self._taken))

    def numbered(self, letter: str) -> str:
        return next(name for i in self._counters[letter] if (name := f"{letter}{i}") not in self._taken)


class Argument:
    """
    Why the two sides of a workspace agree from the index ``first`` on, given that they do.

    The ``items`` lead to a lemma on each of the ``sides``. Their difference satisfies the homogeneous ``relation``.
    """

    def __init__(self, workspace: Workspace, first: int) -> None:
        self.workspace, self.names, self.items = workspace, Names(workspace), list[Definition | Lemma]()
        self._sums: dict[TelescopedSum, Lemma] = {}
        self.sides = [
            self._side(self._named(self.names(letter), side.node), side)
            for letter, side in zip("AB", workspace.expressions, strict=True)
        ]
        self.relation = self.sides[0].relation + -self.sides[1].relation
        if self.relation.rhs:
            raise InternalError("the difference of two equal sequences has an inhomogeneous recurrence")
        self.indices = range(first, self.relation.determined_after(first))

    def _named(self, name: str, node: Node) -> Named:
        return Named(name, node, call(name, Symbol(self.workspace.n)))

    def _new(self, letter: str, node: Node) -> Named:
        return self._named(self.names.numbered(letter), node)

    def _as_sum(self, statement: Statement, term: Node | None = None) -> Sum:
        return Sum(statement.term if term is None else term, self.workspace.k, statement.lo, statement.hi)

    def _state(self, lemma: Lemma) -> Lemma:
        self.items.append(lemma)
        return lemma

    def _side(self, subject: Named, side: Expression) -> Lemma:
        if not side.sums:
            return Lemma(subject, side.sequence.derived, "terms")
        if isinstance(side.node, Sum) and side.sums[0] not in self._sums:
            return self._sum(subject, side.sums[0])
        written = monomials(side.node)
        pairs = zip(written, side.monomials, strict=True)
        totals = {x: total for xs, (_, factors) in pairs for x, total in zip(xs, factors, strict=True)}
        new = {total: self._new("S", x) for x, total in totals.items() if total not in self._sums}
        subjects = {total: lemma.subject for total, lemma in self._sums.items()} | new

        def in_names(node: Node) -> Node:
            return subjects[totals[node]].label if isinstance(node, Sum) else node.map(in_names)

        self.items.append(Definition(subject, in_names(side.node), list(new.values())))
        for total, named in new.items():
            self._sum(named, total)
        summands = []
        for coefficient, (sequence, factors) in zip(written.values(), side.monomials, strict=True):
            lemmas = [self._sums[total] for total in factors]
            if coefficient != ONE or not lemmas:
                lemmas.append(Lemma(Named("", coefficient, coefficient), sequence.derived, "terms"))
            summands.append(self._product(lemmas, subject if len(written) == 1 else None))
        if len(summands) == 1:
            return self._improved(replace(summands[0], subject=subject), side.sequence)
        return self._improved(self._total(subject, summands), side.sequence)

    def _sum(self, subject: Named, total: TelescopedSum) -> Lemma:
        if isinstance(total, InterlacedSum):
            sections = [self._new("U", self._as_sum(x.statement)) for x in total.classes]
            self.items.append(Definition(subject, None, sections))
            premises = tuple(map(self._sum, sections, total.classes))
            lemma = self._state(Lemma(subject, interlaced([x.relation for x in premises]), "classes", premises))
        elif len(total.steps) == 1 and not isinstance(total, SplitSum):
            lemma = self._step(subject, total.steps[0])
        else:
            parts = [self._new("T", self._as_sum(x.total.statement, x.summand)) for x in total.steps]
            split = total if isinstance(total, SplitSum) else None
            self.items.append(Definition(subject, add(x.label for x in parts), parts, split))
            lemma = self._total(subject, list(map(self._step, parts, total.steps)))
        self._sums[total] = self._improved(lemma, total.sequence)
        return self._sums[total]

    def _step(self, subject: Named, step: Step) -> Lemma:
        items = ledger(step)
        # Not made primitive, so that the operator stays the one that belongs to the certificate.
        operator = step.identity.operator if step.identity else step.relation.operator
        relation = Relation(operator, replace(step.rhs, start=items.start), items.start)
        reason: Reason = "telescoping" if step.identity else "term by term"
        return self._state(Lemma(subject, relation, reason, step=step, ledger=items))

    def _total(self, subject: Named, summands: list[Lemma]) -> Lemma:
        relations = [x.relation for x in summands] or [Relation.closed(self.workspace.space.zero)]
        return self._state(Lemma(subject, sum(relations[1:], start=relations[0]), "sum", tuple(summands)))

    def _product(self, factors: list[Lemma], subject: Named | None) -> Lemma:
        """Multiply one factor at a time. The products get new names, the last one that of ``subject`` if given."""
        result, *others = factors
        for i, factor in enumerate(others, 1):
            pair = result.subject, factor.subject
            named = subject if subject and i == len(others) else self._new("P", multiply(x.node for x in pair))
            if named is not subject or i > 1:
                self.items.append(Definition(named, multiply(x.label for x in pair), []))
            result = self._times(named, result, factor)
        return result

    def _times(self, subject: Named, *factors: Lemma) -> Lemma:
        low, high = sorted(factors, key=lambda x: x.relation.order)
        closed = None if low.relation.order else low.relation.rhs
        if closed is not None and not high.relation.order:
            reason: Reason = "terms"
        elif closed is not None and closed.modulus == 1 and len(closed.terms()) <= 1:
            reason, factors = "multiple", (high, low)
        else:
            homogeneous = {x.subject: x for x in factors}  # a square has the same factor twice
            homogeneous = {named: self._homogeneous(x) for named, x in homogeneous.items()}
            reason, factors = "product", tuple(homogeneous[x.subject] for x in factors)
        return self._state(Lemma(subject, product(*(x.relation for x in factors)), reason, factors))

    def _homogeneous(self, lemma: Lemma) -> Lemma:
        if not lemma.relation.rhs:
            return lemma
        subject = lemma.subject
        if not subject.name:
            subject = self._new("h", subject.node)
            self.items.append(Definition(subject, subject.node, []))
        return self._state(Lemma(subject, lemma.relation.homogeneous(), "homogeneous", (lemma,)))

    def _improved(self, lemma: Lemma, sequence: RecurrentSequence) -> Lemma:
        """Go on to the best relation that is known: one of lower order, or the same from a lower index on."""
        known, best = lemma.relation, sequence.relation
        if best.order < known.order:
            defect = defect_relation(known, best)
            checked = range(best.start, defect.determined_after())
            return self._state(Lemma(lemma.subject, best, "shorter", (lemma,), defect=defect, checked=checked))
        if best.operator == known.operator and best.start < known.start:
            return self._state(Lemma(lemma.subject, best, "values", (lemma,), checked=range(best.start, known.start)))
        # A factor 0 drops a sum from a relation, which must still not start before the sum has values.
        return replace(lemma, relation=replace(known, start=max(known.start, best.start)))
