"""Answer the question of the command line for one term, formula or claim."""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from ..errors import TelescopeError
from ..interface.closed_forms import ClosedForm
from ..interface.definite_sums import DefiniteSum
from ..interface.domains import integer_symbols, named_integers
from ..interface.hypergeometric_terms import read_with_base, variable_names
from ..interface.proofs import Proof
from ..interface.questions import _subject as subject_of
from ..interface.questions import closed_form, prove
from ..interface.recurrences import Recurrence
from ..interface.series_forms import is_endless
from ..interface.subjects import Subject
from ..interface.summation import summation
from ..interface.telescopers import creative_telescoping
from ..sums.expressions import has_sum
from ..syntax.from_sage import read, read_inequality, text_relations, variable_name
from ..syntax.nodes import Node, Sum
from ..syntax.printing import latex, latex_name
from ..terms.frames import Frame
from .exact import definitions, exact_latex, exact_text
from .foreign import SYSTEMS

Record: TypeAlias = dict[str, Any]
"""The JSON object for a term. For another format, its ``lines`` are what is printed."""

EXIT_STATUS = {"ok": 0, "false": 1, "refused": 2, "timeout": 3, "failed": 4}


@dataclass(frozen=True)
class Question:
    """What is asked of each term. Without bounds it is the telescoper, unless the text holds a sum or a claim."""

    k: str
    n: str | None
    base: str | None
    lo: str | None
    hi: str | None
    claim: str | None
    start: int
    certificate: bool
    format: str
    integers: Sequence[str] = ()
    where: Sequence[str] = ()

    @property
    def _variables(self) -> tuple[str, ...]:
        """The variables of a term. A whole formula names its own."""
        return variable_names(self.k, self.n or "n")

    def check(self) -> None:
        """Refuse options that no term could be answered with."""
        texts = [text for text in (self.lo, self.hi, self.claim) if text is not None]
        read_with_base(texts, self._variables, self.base)
        named_integers(self.integers)
        for inequality in self.where:
            read_inequality(inequality, unequal=True)

    def answer(self, term: str) -> Record:
        """Return the record of a term. After an error it still holds the parts that were found."""
        record: Record = {"status": "ok"}
        started = time.perf_counter()
        try:
            for part in self._parts(term):
                if "lines" in part:
                    part["lines"] = record.get("lines", []) + part["lines"]
                record |= part
        except TelescopeError as error:
            record |= {"status": "refused", "error": str(error)}
        except Exception as error:
            record |= {"status": "failed", "error": f"internal error, please report it: {error!r}"}
        return record | {"seconds": round(time.perf_counter() - started, 3)}

    def _parts(self, term: str) -> Iterator[Record]:
        if self.claim is not None:
            return self._proof(self._definite_sum(term).prove(self.claim, start=self.start))
        if self.lo is not None:
            return self._sum(term)
        links = text_relations(term, self._variables)
        sides = [side for left, _, right in links for side in (left, right)] or [read(term, self._variables)]
        # With a single = and no sum, the left side is more likely a name for the term, which is refused as such.
        if not any(map(has_sum, sides)) and "==" not in term:
            return self._telescoper(term)
        if self.certificate:
            raise TelescopeError("--certificate needs a term alone, not a sum or a claim")
        if not links:
            return self._formula(term)
        integers = [*self.integers, *([self.n] if self.n else ())]
        return self._proof(prove(term, integers=integers, where=self.where, q=self.base))

    def _part(self, label: str, value: Any, fields: Callable[[], Record], formulas: Sequence[Any] = ()) -> Record:
        """Return the fields for JSON, or else the value, which holds the ``formulas``, as a line with its label."""
        if self.format == "json":
            return fields()
        if self.format == "text":
            text = exact_text(value, formulas)
            return {"lines": [f"{label}: {text}" if label else text]}
        formula = rf"\text{{{value}}}" if isinstance(value, str) else exact_latex(value, formulas)
        return {"lines": [rf"\text{{{label}: }} {formula}" if label else formula]}

    def _definitions(self, frame: Frame, *results: Any) -> Record:
        """Say what the names in some results stand for. Only JSON repeats that ``qn`` is `q^n`."""
        known = definitions(frame)
        if self.format != "json":
            known = {name: x for name, x in known.items() if name not in [f"q{x}" for x in frame.variables]}
        words = set(re.findall(r"\w+", " ".join(map(str, results)))) if known else set()
        used = {name: x for name, x in known.items() if name in words}
        if self.format == "json":
            return {"definitions": {name: str(x) for name, x in used.items()}} if used else {}
        if self.format in SYSTEMS:
            return {"lines": [SYSTEMS[self.format].comment(f"where {name} = {x}") for name, x in used.items()]}
        if self.format == "text":
            return {"lines": [f"where {name} = {x}" for name, x in used.items()]}
        return {"lines": [rf"\text{{where }} {latex_name(name)} = {latex(x)}" for name, x in used.items()]}

    def _statement(self, name: str, value: Node | bool | None, remark: str = "") -> Record:
        return {"lines": [SYSTEMS[self.format].statement(name, value, remark)]}

    def _telescoper(self, term: str) -> Iterator[Record]:
        if self.integers or self.where:
            raise TelescopeError("--integers and --where need a sum or a claim: a telescoper holds for all values")
        pair = creative_telescoping(term, *self._variables, q=self.base)
        operator = pair.telescoper
        if self.format in SYSTEMS:
            yield self._statement("telescoper", pair._applied_node())
            if self.certificate:
                yield self._statement("certificate", pair._certificate_node)
            return
        label = "telescoper" if self.certificate else ""
        yield self._part(label, operator, lambda: _operator_fields("telescoper", operator))
        results = [operator]
        if self.certificate and self.format == "json":
            results.append(pair.certificate)
            yield {"certificate": str(pair.certificate)}
        elif self.certificate:
            yield self._part("certificate", pair._certificate_node, dict)
        yield self._definitions(pair._frame, *results)

    def _definite_sum(self, term: str) -> DefiniteSum:
        k, n = self._variables
        return DefiniteSum(term, k, self.lo, self.hi, n, q=self.base, integers=self.integers, where=self.where)

    def _sum(self, term: str) -> Iterator[Record]:
        k, n = self._variables
        nodes, base = read_with_base([term, self.lo, self.hi], (k, n), self.base)
        total = Sum(nodes[0], k, *nodes[1:])
        if is_endless(total, [n, *named_integers(self.integers)], base):
            return self._series(total, [n])
        if any(n in node.names() for node in nodes):
            return self._sequence(self._definite_sum(term)._subject, everywhere=False)
        if self.where:
            raise TelescopeError(f"--where narrows the values of {n}, which the sum does not hold")
        return self._value(summation(term, k, self.lo, self.hi, q=self.base, integers=named_integers(self.integers)))

    def _formula(self, text: str) -> Iterator[Record]:
        named = named_integers([*self.integers, *filter(None, [self.n])])
        (node,), base = read_with_base([read(text, tuple(named))], (), self.base)
        if is_endless(node, integer_symbols([node], named), base):
            return self._series(node, named)
        subject = subject_of(text, self.n and variable_name(self.n), self.integers, self.where, self.base)
        if subject.has_variable:
            return self._sequence(subject, everywhere=True)
        form = ClosedForm._of(subject, everywhere=True)
        # A bare value has no place for conditions.
        return self._closed_form(form) if form is None or form.conditions else self._value(form.expression)

    def _series(self, node: Node, integers: Sequence[str]) -> Iterator[Record]:
        form = closed_form(node, integers=[*integers, *self.integers], where=self.where, q=self.base)
        return self._closed_form(form) if form is None or form._limits() else self._value(form.expression)

    def _value(self, value: Any) -> Iterator[Record]:
        if self.format in SYSTEMS:
            yield self._statement("total", read(value))
        else:
            yield self._part("sum", value, lambda: {"sum": exact_text(value)})

    def _sequence(self, subject: Subject, everywhere: bool) -> Iterator[Record]:
        recurrence = Recurrence(subject, False, None)
        if self.format in SYSTEMS:
            yield self._statement("recurrence", recurrence._exported(), f"for {subject.n} >= {recurrence.start}")
        else:
            yield self._part("recurrence", recurrence, lambda: _recurrence_fields(recurrence))
            if self.format == "json":
                yield self._definitions(subject.workspace.frame, recurrence.operator)
            elif values := recurrence.initial_values:
                yield self._part(f"values from {subject.n} = {recurrence.start}", values, dict, values)
        yield from self._closed_form(ClosedForm._of(subject, everywhere))

    def _closed_form(self, form: ClosedForm | None) -> Iterator[Record]:
        if self.format in SYSTEMS:
            remark = "none exists" if form is None else form._limits()
            yield self._statement("closedForm", form and form._exported(), remark)
        elif form is None:
            yield self._part("closed form", "none exists", lambda: {"closed_form": None})
        else:
            yield self._part("closed form", form, lambda: _form_fields(form), [form.expression, *form.conditions])

    def _proof(self, proof: Proof) -> Iterator[Record]:
        if self.format in SYSTEMS:
            yield {"lines": list(map(SYSTEMS[self.format].comment, str(proof).splitlines()))}
            yield self._statement("claim", bool(proof))
        else:
            yield self._part("", proof, lambda: _proof_fields(proof))
        yield self._definitions(proof._frame, proof)
        yield {"status": "ok" if proof else "false"}


def _number(value: Any) -> int | str:
    return int(value) if value.is_integer() else str(value)


def _proof_fields(proof: Proof) -> Record:
    counterexample = None if proof.counterexample is None else int(proof.counterexample)
    point = None if proof.point is None else {name: _number(value) for name, value in proof.point.items()}
    return {"counterexample": counterexample, "point": point, "proof": str(proof)}


def _operator_fields(name: str, operator: Any) -> Record:
    return {name: str(operator), "order": int(operator.order()), "coefficients": list(map(str, operator))}


def _recurrence_fields(recurrence: Any) -> Record:
    fields = {
        "equation": None if recurrence._summary() else str(recurrence._equation),
        "rhs": exact_text(recurrence.rhs),
        "start": int(recurrence.start),
        "initial_values": list(map(exact_text, recurrence.initial_values)),
    }
    return {"recurrence": _operator_fields("operator", recurrence.operator) | fields}


def _form_fields(form: Any) -> Record:
    conditions = list(map(exact_text, form.conditions))
    fields = {"expression": exact_text(form.expression), "start": int(form.start), "conditions": conditions}
    return {"closed_form": fields | ({"convergence": list(map(str, form._convergence))} if form.convergence else {})}
