"""The argument of a proof as records of Sage objects."""

from __future__ import annotations

from typing import Any, NamedTuple

from sage.rings.integer_ring import ZZ

from ..formulas.coefficients import coefficient_node
from ..formulas.display import sequence_node
from ..sequences.reading import FramedSpace
from ..sequences.relations import Relation
from ..sums.ledgers import Entry
from ..syntax.nodes import Symbol
from ..syntax.to_sage import expression
from ..writing.arguments import Lemma
from ..writing.itemising import finite_bounds, place, value_in_class
from .sum_values import sage_operator


class RecurrenceRecord(NamedTuple):
    """The ``operator`` takes a sequence to ``rhs`` at every `n >= start`."""

    operator: Any
    rhs: Any
    start: Any


class LemmaRecord(NamedTuple):
    """
    The ``expression``, which the text calls ``name``, satisfies the ``recurrence`` for a ``reason``.

    It was evaluated at the indices ``checked``. A shorter recurrence comes with that of its ``defect``.
    """

    name: str
    expression: Any
    recurrence: RecurrenceRecord
    reason: str
    checked: list[Any]
    defect: RecurrenceRecord | None


class RunRecord(NamedTuple):
    """In a ``residue`` class, the points ``first <= k <= last`` add up to ``after_last - at_first``: values of `G`."""

    residue: Any
    first: Any
    last: Any
    at_first: Any
    after_last: Any


class PointRecord(NamedTuple):
    """In a ``residue`` class, the point ``k`` adds ``value``."""

    residue: Any
    k: Any
    value: Any


class StepRecord(NamedTuple):
    """
    For `n >= start`, the ``operator`` takes the sum of ``summand`` over ``index`` within ``bounds`` to ``rhs``.

    That is the total of the ``runs`` and ``points`` of the class of `n` by the ``modulus``. A sum that is written out
    has the operator 1 and no ``certificate``.
    """

    name: str
    summand: Any
    index: Any
    bounds: tuple[Any, Any]
    operator: Any
    certificate: Any
    modulus: Any
    runs: list[RunRecord]
    points: list[PointRecord]
    rhs: Any
    start: Any


def recurrence_record(space: FramedSpace, relation: Relation) -> RecurrenceRecord:
    rhs = expression(sequence_node(space, relation.rhs))
    return RecurrenceRecord(sage_operator(space, relation.operator), rhs, ZZ(relation.start))


def lemma_record(space: FramedSpace, lemma: Lemma) -> LemmaRecord:
    return LemmaRecord(
        name=lemma.subject.name,
        expression=expression(lemma.subject.node),
        recurrence=recurrence_record(space, lemma.relation),
        reason=lemma.reason,
        checked=[ZZ(n) for n in lemma.checked],
        defect=None if lemma.defect is None else recurrence_record(space, lemma.defect),
    )


def step_record(space: FramedSpace, lemma: Lemma) -> StepRecord:
    step, ledger, frame = lemma.step, lemma.ledger, space.reader.frame
    assert step is not None and ledger is not None
    modulus, runs, points = len(ledger.pages), [], []

    def in_n(entry: Entry, residue: int) -> tuple[Any, Any]:
        m = (Symbol(space.variable) - residue) / modulus
        return expression(place(entry, m)), expression(value_in_class(space, entry.value, ledger, residue, m))

    for residue, page in enumerate(ledger.pages):
        points += [PointRecord(ZZ(residue), *in_n(entry, residue)) for entry in page.points]
        for run in page.runs:
            (first, at_first), (past, after_last) = (in_n(entry, residue) for entry in run)
            runs.append(RunRecord(ZZ(residue), first, past - 1, at_first, after_last))
    (lo, hi), (operator, rhs, start) = finite_bounds(step), recurrence_record(space, lemma.relation)
    return StepRecord(
        name=lemma.subject.name,
        summand=expression(step.summand),
        index=expression(Symbol(step.total.k)),
        bounds=(expression(lo), expression(hi)),
        operator=operator,
        certificate=expression(coefficient_node(frame, step.certificate)) if step.identity else None,
        modulus=ZZ(modulus),
        runs=runs,
        points=points,
        rhs=rhs,
        start=start,
    )
