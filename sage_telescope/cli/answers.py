"""Answer the question of the command line for one term."""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from ..errors import TelescopeError
from ..interface.definite_sums import DefiniteSum
from ..interface.hypergeometric_terms import read_with_base, variable_names
from ..interface.summation import summation
from ..interface.telescopers import creative_telescoping
from ..syntax.printing import latex, latex_name
from ..terms.frames import Frame
from .exact import definitions, exact_latex, exact_text

Record: TypeAlias = dict[str, Any]
"""The JSON object for a term. For another format, its ``lines`` are what is printed."""

EXIT_STATUS = {"ok": 0, "false": 1, "refused": 2, "timeout": 3, "failed": 4}


@dataclass(frozen=True)
class Question:
    """What is asked of each term. Without bounds it is the telescoper."""

    k: str
    n: str
    base: str | None
    lo: str | None
    hi: str | None
    claim: str | None
    start: int
    certificate: bool
    format: str

    def check(self) -> None:
        """Refuse options that no term could be answered with."""
        texts = [text for text in (self.lo, self.hi, self.claim) if text is not None]
        read_with_base(texts, variable_names(self.k, self.n), self.base)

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
        if self.lo is None:
            return self._telescoper(term)
        return self._sum(term) if self.claim is None else self._proof(term)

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
            known = {name: x for name, x in known.items() if name not in (f"q{self.k}", f"q{self.n}")}
        words = set(re.findall(r"\w+", " ".join(map(str, results)))) if known else set()
        used = {name: x for name, x in known.items() if name in words}
        if self.format == "json":
            return {"definitions": {name: str(x) for name, x in used.items()}} if used else {}
        if self.format == "text":
            return {"lines": [f"where {name} = {x}" for name, x in used.items()]}
        return {"lines": [rf"\text{{where }} {latex_name(name)} = {latex(x)}" for name, x in used.items()]}

    def _telescoper(self, term: str) -> Iterator[Record]:
        pair = creative_telescoping(term, self.k, self.n, q=self.base)
        operator = pair.telescoper
        label = "telescoper" if self.certificate else ""
        yield self._part(label, operator, lambda: _operator_fields("telescoper", operator))
        results = [operator]
        if self.certificate:
            results.append(pair.certificate)
            yield self._part("certificate", pair.certificate, lambda: {"certificate": str(pair.certificate)})
        yield self._definitions(pair._term._quotients.frame, *results)

    def _sum(self, term: str) -> Iterator[Record]:
        variables = variable_names(self.k, self.n)
        nodes, _ = read_with_base([term, self.lo, self.hi], variables, self.base)
        if not any(variables[1] in node.names() for node in nodes):
            value = summation(term, self.k, self.lo, self.hi, q=self.base)
            yield self._part("sum", value, lambda: {"sum": exact_text(value)})
            return
        total = DefiniteSum(term, self.k, self.lo, self.hi, self.n, q=self.base)
        recurrence = total.recurrence()
        yield self._part("recurrence", recurrence, lambda: _recurrence_fields(recurrence), [recurrence.rhs])
        yield self._definitions(total._workspace.frame, recurrence.operator)
        if self.format != "json" and (values := recurrence.initial_values):
            yield self._part(f"values from {variables[1]} = {recurrence.start}", values, dict, values)
        if (form := total.closed_form()) is None:
            yield self._part("closed form", "none exists", lambda: {"closed_form": None})
        else:
            yield self._part("closed form", form, lambda: _form_fields(form), [form.expression, *form.conditions])

    def _proof(self, term: str) -> Iterator[Record]:
        proof = DefiniteSum(term, self.k, self.lo, self.hi, self.n, q=self.base).prove(self.claim, start=self.start)
        counterexample = None if proof.counterexample is None else int(proof.counterexample)
        yield self._part("", proof, lambda: {"counterexample": counterexample, "proof": str(proof)})
        yield self._definitions(proof._workspace.frame, proof)
        yield {"status": "ok" if proof else "false"}


def _operator_fields(name: str, operator: Any) -> Record:
    return {name: str(operator), "order": int(operator.order()), "coefficients": list(map(str, operator))}


def _recurrence_fields(recurrence: Any) -> Record:
    fields = {
        "rhs": exact_text(recurrence.rhs),
        "start": int(recurrence.start),
        "initial_values": list(map(exact_text, recurrence.initial_values)),
    }
    return {"recurrence": _operator_fields("operator", recurrence.operator) | fields}


def _form_fields(form: Any) -> Record:
    conditions = list(map(exact_text, form.conditions))
    return {
        "closed_form": {"expression": exact_text(form.expression), "start": int(form.start), "conditions": conditions}
    }
