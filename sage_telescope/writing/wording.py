"""The words of a proof or a refutation of an identity in one integer."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from ..formulas.display import sequence_node
from ..formulas.equations import recurrence_node
from ..ore.operator import Operator
from ..sequences.relations import Relation
from ..sums.workspace import Workspace
from ..syntax.nodes import ZERO, Node, Symbol, add, as_node, call
from .arguments import Argument, Definition, Lemma, Names
from .itemising import Itemiser
from .typesetting import Formula, Heading, Paragraph, display, inline, listing, with_commas

_MOST_INDICES_LISTED = 4


def _symbols(names: Sequence[str]) -> Paragraph:
    return with_commas(map(Symbol, names))


def _indices(n: Node, indices: Sequence[int]) -> Formula:
    """Return ``n = 0, 1, 2``, with dots for the middle of a long range."""
    if isinstance(indices, range) and len(indices) > _MOST_INDICES_LISTED:
        return inline(n, f" = {indices[0]}, ..., {indices[-1]}")
    first, *others = map(as_node, indices)
    return inline(n, " = ", first, *(x for index in others for x in (", ", index)))


def refutation(
    sides: Sequence[tuple[Node, Node | None]], point: Mapping[str, int], generic: Sequence[str], suspects: Sequence[str]
) -> Iterator[Paragraph]:
    """Say that the ``sides`` have different values at a ``point``. ``None`` stands for no value."""
    place = with_commas(inline(Symbol(name), f" = {value}") for name, value in point.items())
    reasons: Paragraph = [" at ", *place] if place else []
    if generic:
        reasons += [" and" * bool(place), " for generic ", *_symbols(generic)]
    left, right = (display(node, " = ", "undefined" if value is None else value) for node, value in sides)
    yield [Heading("False:"), *reasons, "," * bool(reasons), left, "but", right]
    if suspects:
        yield ["It may hold for integer ", *_symbols(suspects), ": declare that with integers=, or put numbers in."]


def claim(
    workspace: Workspace, span: tuple[int, int | None] | None, skipped: Sequence[int], generic: Sequence[str]
) -> Paragraph:
    """Say that the sides agree on the ``span`` of the variable, if there is one, and for ``generic`` parameters."""
    n, scope = Symbol(workspace.n), Paragraph()
    if span is not None:
        first, last = span
        limits = inline(n, f" >= {first}") if last is None else inline(f"{first} <= ", n, f" <= {last}")
        scope += [" for all integers ", limits]
        if skipped:
            scope += [" but ", _indices(n, skipped), ", where a value is missing", "," * bool(generic)]
    if generic:
        scope += [" and" if scope else " for", " generic ", *_symbols(generic)]
    left, right = workspace.nodes
    return [Heading("True:"), *scope, "," * bool(scope), display(left, " = ", right)]


def parameters(generic: Sequence[str], jumps: Sequence[Node], positive: Sequence[Node]) -> Iterator[Paragraph]:
    """Say how far a claim for ``generic`` parameters reaches. The ``jumps`` are levels of poles."""
    words = Paragraph()
    signs = [inline(x, " > 0") for x in positive if x.names() and x.names() <= set(generic)]
    if signs:
        words += ["It is assumed that ", *listing(signs), ". "]
    if generic:
        words += ["The claim extends to all ", "such " * bool(signs), *_symbols(generic)]
        words += [" at which all factors are continuous."]
    if generic and jumps:
        words += [" Where ", *listing(jumps, "or"), " is 0 or a negative integer, a binomial or a Pochhammer symbol "]
        words += ["may have its value only by convention, and nothing is claimed."]
    if words:
        yield words


def by_values(workspace: Workspace, values: Mapping[int, Node], has_variable: bool) -> Iterator[Paragraph]:
    """Prove a claim about finitely many values."""
    if not has_variable:
        yield [Heading("Proof."), " Evaluated term by term, each side is", *map(display, values.values())]
        return
    names, n = Names(workspace), Symbol(workspace.n)
    sides = names("A"), names("B")
    yield [*_opening(n, sides), " Term by term,", *_agreements(sides, values)]


def remark_on_sampling() -> Paragraph:
    return ["Values too large to expand were compared at three random points modulo 62-bit primes."]


def _opening(n: Node, sides: Sequence[str]) -> Paragraph:
    left, right = (call(name, n) for name in sides)
    return [Heading("Proof."), " Call the left side ", left, " and the right side ", right, "."]


def _agreements(sides: Sequence[str], values: Mapping[int, Node]) -> Paragraph:
    left, right = sides
    return [display(call(left, i), " = ", call(right, i), " = ", value) for i, value in values.items()]


class Narrator:
    """Puts an argument into words."""

    def __init__(self, argument: Argument) -> None:
        self.argument, self.names, self.space = argument, argument.names, argument.workspace.space
        self.n, self.k = Symbol(argument.workspace.n), Symbol(argument.workspace.k)

    def paragraphs(self, initial_values: Mapping[int, Node]) -> Iterator[Paragraph]:
        sides = [side.subject.name for side in self.argument.sides]
        yield _opening(self.n, sides)
        for item in self.argument.items:
            yield from self._lemma(item) if isinstance(item, Lemma) else [self._definition(item)]
        yield self._difference()
        relation = self.argument.relation
        regular = self._since(max(relation.start, relation.regular_from))
        words: Paragraph = ["The leading coefficient has no zero at ", regular, ". "] if relation.order else []
        if initial_values:
            yield [*words, "So these values decide the claim:", *_agreements(sides, initial_values)]
        else:
            yield [*words, "So the two sides agree."]

    def _since(self, start: int) -> Formula:
        return inline(self.n, f" >= {start}")

    def _equation(self, name: str, operator: Operator, rhs: Node) -> Formula:
        return display(recurrence_node(self.space, operator, name), " = ", rhs)

    def _holds(self, name: str, relation: Relation) -> Paragraph:
        rhs = sequence_node(self.space, relation.rhs)
        return ["for ", self._since(relation.start), ",", self._equation(name, relation.operator, rhs)]

    def _definition(self, definition: Definition) -> Paragraph:
        whole, formula, parts, total = definition
        meanings = [display(part.label, " = ", part.node) for part in parts]
        if formula is None:
            sections = (call(whole.name, len(parts) * self.n + r) for r in range(len(parts)))
            equations = (display(x, " = ", y.label, " = ", y.node) for x, y in zip(sections, parts, strict=True))
            return ["Take ", whole.label, " by the residue classes of ", self.n, ":", *equations]
        words: Paragraph = ["Write"]
        if total is not None:
            split = total.split
            index = add([split.modulus * self.k, split.shear * self.n if split.shear else 0])
            places = with_commas(index + r for r in range(split.modulus))
            words = ["Split the range of ", whole.label, " by putting ", *places, " for ", self.k, ". Then"]
            if total.is_joined:
                words[-1] = ", and add the classes where their ranges agree. Once that common range is not empty,"
        return [*words, display(whole.label, " = ", formula), "where" * bool(parts), *meanings]

    def _lemma(self, lemma: Lemma) -> Iterator[Paragraph]:
        name = lemma.subject.name
        if lemma.step is not None and lemma.ledger is not None:
            telescoped = (x for x in self.argument.items if isinstance(x, Lemma) and x.reason == "telescoping")
            itemiser = Itemiser(lemma.subject.label, lemma.step, lemma.ledger, self.names)
            yield from itemiser.paragraphs(is_first=lemma is next(telescoped, None))
            yield ["Hence, ", *self._holds(name, lemma.relation)]
        elif lemma.reason == "values":
            yield ["By direct evaluation this also holds at ", _indices(self.n, lemma.checked), "."]
        elif lemma.reason == "shorter":
            yield ["There is a shorter recurrence: ", *self._holds(name, lemma.relation), *self._defect(lemma)]
        else:
            yield [*self._reason(lemma), *self._holds(name, lemma.relation)]

    def _reason(self, lemma: Lemma) -> Paragraph:
        labels, label = [x.subject.label for x in lemma.premises], lemma.subject.label
        match lemma.reason:
            case "sum" if not lemma.relation.order:
                return ["Adding up gives, "]
            case "sum":
                recurrent = listing(x.subject.label for x in lemma.premises if x.relation.order)
                operator = (
                    ["the operator of "] if len(recurrent) == 1 else ["a common left multiple of the operators of "]
                )
                return ["Apply ", *operator, *recurrent, " to each summand of ", label, ". This gives, "]
            case "classes":
                return [
                    "Rewritten in the index of ", label, ", the recurrences of ", *listing(labels), " hold for the "
                    "sequences that agree with it in one class and are 0 in the others. It is their sum, so a common "
                    "left multiple gives, ",
                ]  # fmt: skip
            case "multiple" if not lemma.premises[1].relation.rhs:
                return ["One factor vanishes. So, "]
            case "multiple":
                return [
                    "The factor ", labels[1], " is hypergeometric, so its shifts are rational multiples of it. "
                    "Multiplied by it, the recurrence of ", labels[0], " becomes, ",
                ]  # fmt: skip
            case "product":
                first, second = (x.relation.order for x in lemma.premises)
                return [
                    "By their recurrences, the shifts of ", labels[0], " and of ", labels[1], f" span spaces of "
                    f"dimension at most {first} and {second} over the rational functions. So at most "
                    f"{first * second} shifts of the product ", label, " are independent, and elimination gives, ",
                ]  # fmt: skip
            case "homogeneous" if lemma.premises[0].relation.order:
                return ["Apply to the recurrence of ", label, " an operator that annihilates its right side. Then, "]
            case "homogeneous":
                return ["Being a sum of hypergeometric terms, ", label, " satisfies, "]
        return ["Multiplying out the closed forms gives, "]

    def _defect(self, lemma: Lemma) -> Paragraph:
        defect, name = lemma.defect, self.names("E")
        assert defect is not None
        label = call(name, self.n)
        return [
            "To see it, let ", label, " be its left side less its right side. The operator below, applied after the "
            "shorter one, is a left multiple of the longer one, and the right sides cancel. So, ",
            *self._holds(name, defect),
            "The leading coefficient has no zero at ", self._since(max(defect.start, defect.regular_from)),
            ", and direct evaluation gives ", inline(label, " = ", ZERO), " at ", _indices(self.n, lemma.checked), ".",
        ]  # fmt: skip

    def _difference(self) -> Paragraph:
        (left, right), relation = self.argument.sides, self.argument.relation
        terms = [side for side in (left, right) if side.reason == "terms" and not side.premises]
        since = self._since(relation.start)
        if not relation.order:
            side = left if left.relation.start >= right.relation.start else right
            common = sequence_node(self.space, side.relation.solved())
            equation = display(left.subject.label, " = ", right.subject.label, " = ", common)
            return ["Collecting terms whose quotient is a rational function gives, for ", since, ",", equation]
        if terms:
            (term,), (other,) = terms, (side for side in (left, right) if side not in terms)
            words: Paragraph = [term.subject.label, " satisfies the recurrence of ", other.subject.label, " too: "]
            words += ["term by term, this is an identity of rational functions. "]
        elif left.relation.operator == right.relation.operator:
            words = ["Both sides have the same recurrence. "]
        else:
            words = ["Apply a common left multiple of their operators to both sides: the results are equal. "]
        name = self.names("D")
        difference = inline(call(name, self.n), " = ", left.subject.label - right.subject.label)
        return [
            *words,
            "So ",
            difference,
            " satisfies, for ",
            since,
            ",",
            self._equation(name, relation.operator, ZERO),
        ]
