"""The words for one telescoped sum: its certificate, and the table of its boundary terms."""

from __future__ import annotations

from collections.abc import Iterator

from ..formulas.coefficients import coefficient_node, in_order
from ..formulas.display import sequence_node
from ..formulas.equations import recurrence_node
from ..sequences.closed import ClosedSequence
from ..sequences.reading import FramedSpace
from ..sums.ledgers import Entry, Ledger
from ..sums.steps import Step
from ..syntax.nodes import ZERO, Add, Call, Mul, Node, Symbol, add, call
from .arguments import Names
from .typesetting import Formula, Paragraph, display, inline, listing


def place(entry: Entry, m: Node) -> Node:
    """Return the `k` of an entry in the class `n = modulus*m + residue`."""
    return add([entry.slope * m if entry.slope else 0, entry.offset])


def value_in_class(space: FramedSpace, sequence: ClosedSequence, ledger: Ledger, residue: int, m: Node) -> Node:
    """Return the values of a sequence at `n = modulus*m + residue`, from the start of the ledger on."""
    modulus = len(ledger.pages)
    terms = sequence.refined(modulus).classes[residue] if sequence else {}
    first = max(0, -((residue - ledger.start) // modulus))
    return sequence_node(space, ClosedSequence(space, (terms,), first)).substitute({space.variable: m})


def finite_bounds(step: Step) -> tuple[Node, Node]:
    """Return the bounds of a step, with one beyond which all terms are 0 in the place of an infinite one."""
    total = step.total
    nodes = total.statement.lo, total.statement.hi
    lo, hi = (
        node if given else add([bound.slope * Symbol(total.n) if bound.slope else 0, bound.offsets[0]])
        for node, given, bound in zip(nodes, total.given, total.bounds, strict=True)
    )
    return lo, hi


class Itemiser:
    """Writes out the step for the sum that is called ``label``."""

    def __init__(self, label: Node, step: Step, ledger: Ledger, names: Names) -> None:
        self.label, self.step, self.ledger, self.space = label, step, ledger, step.total.space
        self.n, self.k, self.m = Symbol(step.total.n), Symbol(step.total.k), Symbol(names("m", "j", "i"))
        self.term, self.certificate, self.antidifference, self.applied = map(names, "FRGH")

    def paragraphs(self, is_first: bool) -> Iterator[Paragraph]:
        """Only the first telescoping of a proof explains the method."""
        summand = display(call(self.term, self.n, self.k), " = ", self.step.summand)
        opening: Paragraph = ["The summand of ", self.label, " is", summand]
        if (centre := self.step.centre) is not None:
            opening = [
                "Putting ", inline(centre - self.k), " for ", self.k, " only reverses the order of the terms of ",
                self.label, ". So its summand may be replaced by the mean of the two,", summand,
            ]  # fmt: skip
        since = inline(self.n, f" >= {self.ledger.start}")
        if self.step.is_narrowed or not all(self.step.total.given):
            lo, hi = finite_bounds(self.step)
            opening += ["For ", since, " only ", inline(lo, " <= ", self.k, " <= ", hi), " counts. "]
        if self.step.identity is not None:
            yield opening + self._identity()
            yield self._method(since) if is_first else ["Sum it as before, for ", since, "."]
        elif any(page.points for page in self.ledger.pages):
            yield [*opening, "There are few terms. For ", since, " they are as follows."]
        else:
            yield [*opening, "For ", since, " the range is empty."]
            return
        yield from map(self._page, range(len(self.ledger.pages)))

    def _identity(self) -> Paragraph:
        identity, n, k = self.step.identity, self.n, self.k
        assert identity is not None
        f, r, g, h = (call(x, n, k) for x in (self.term, self.certificate, self.antidifference, self.applied))

        return [
            "Put",
            display(h, " = ", self._with_index(recurrence_node(self.space, identity.operator, self.term))),
            "and ", inline(g, " = ", r * f), ", common factors cancelled, with the certificate",
            display(r, " = ", coefficient_node(self.space.reader.frame, self.step.certificate)),
            "Then ", inline(h, " = ", call(self.antidifference, n, k + 1) - g), ": divided by ", f,
            ", this is an identity of rational functions.",
        ]  # fmt: skip

    def _with_index(self, node: Node) -> Node:
        """Turn each `F(n + i)` of a recurrence into `F(n + i, k)`. Unlike ``map``, this moves no term."""
        if isinstance(node, Add | Mul):
            return type(node)(tuple(map(self._with_index, node.children())))
        is_summand = isinstance(node, Call) and node.function == self.term
        return call(self.term, *node.children(), self.k) if is_summand else node

    def _method(self, since: Formula) -> Paragraph:
        return [
            "Sum it over ", self.k, ", for ", since, ". Along a run that meets no bound, zero or pole it holds for "
            "the values, and leaves ", Symbol(self.antidifference), " at the ends. Every other point is added by its "
            "value, in which a shift of ", Symbol(self.term), " counts only within the range of its own sum.",
        ]  # fmt: skip

    def _page(self, residue: int) -> Paragraph:
        page, modulus = self.ledger.pages[residue], len(self.ledger.pages)
        m = self.n if modulus == 1 else self.m
        n = modulus * m + residue
        single = self.term if self.step.identity is None else self.applied

        def symbol(function: str, entry: Entry) -> Node:
            return call(function, n, place(entry, m))

        def value(sequence: ClosedSequence) -> Node:
            return value_in_class(self.space, sequence, self.ledger, residue, m)

        def values(function: str, entries: list[Entry]) -> Paragraph:
            lines: Paragraph = [display(symbol(function, x), " = ", value(x.value)) for x in entries if x.value]
            zeros = [part for x in entries if not x.value for part in (symbol(function, x), " = ")]
            return [*lines, display(*zeros, ZERO)] if zeros else lines

        words: Paragraph = ["Let ", inline(self.n, " = ", n), ". "] if modulus > 1 else []
        for first, past in page.runs:
            run = inline(place(first, m), " <= ", self.k, " <= ", place(past, m) - 1)
            words += ["The run ", run, " has the ends", *values(self.antidifference, [first, past])]
        if page.points:
            places = listing(place(x, m) for x in page.points)
            words += ["At ", inline(self.k, " = ", place(page.points[0], m)), *places[1:], " the values are"]
            words += values(single, page.points)
        summands = [x for a, b in page.runs for x in (symbol(self.antidifference, b), -symbol(self.antidifference, a))]
        summands += [symbol(single, x) for x in page.points]
        return [*words, "In all,", display(in_order(summands), " = ", value(self.space.total(page.summands())))]
