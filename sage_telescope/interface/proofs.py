"""Proofs and refutations of identities, written out for a reader."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from sage.rings.integer_ring import ZZ

from ..formulas.display import sequence_node
from ..formulas.readable import readable_node
from ..ore.operator import Operator
from ..progress import shown
from ..sequences.comparison import Verdict
from ..storage import Stored
from ..sums.expressions import Expression
from ..sums.residue_classes import SplitSum
from ..sums.steps import Step
from ..sums.telescoped import TelescopedSum
from ..sums.workspace import Workspace
from ..syntax.nodes import ZERO, Node, Sum, Symbol, add
from ..syntax.printing import latex
from .domains import Domain
from .outcomes import Outcome, settle
from .sage_operators import latex_summary, summary
from .sum_values import sage_operator

_LONGEST_FORMULA = 4000
_MOST_VALUES_SHOWN = 8


class _Math(NamedTuple):
    """A formula in both notations. One that is ``displayed`` gets a line of its own."""

    text: str
    latex: str
    displayed: bool = False


_Paragraph: TypeAlias = list[str | _Math]


def _math(*pieces: str | Node | _Math, displayed: bool = False) -> _Math:
    """Join trees, formulas, and symbols that are the same in both notations but for ``>=`` and ``*``."""
    formulas = []
    for piece in pieces:
        if isinstance(piece, str):
            piece = _Math(piece, piece.replace(">=", r"\geq").replace("*", r"\,"))
        elif isinstance(piece, Node) and len(text := str(piece)) > _LONGEST_FORMULA:
            piece = _Math(f"<a formula of {len(text)} characters>", rf"\langle\text{{{len(text)} characters}}\rangle")
        formulas.append(_Math(str(piece), latex(piece)) if isinstance(piece, Node) else piece)
    return _Math("".join(x.text for x in formulas), " ".join(x.latex for x in formulas), displayed)


class Proof(Stored, kind="proof"):
    r"""
    The result of :meth:`DefiniteSum.prove`. It is true or false as a ``bool``, and prints as the argument.

    ``counterexample`` is the least `n` at which the claim fails, or ``None``. ``point`` gives it as a dictionary
    from the names of the integers to their values.

    EXAMPLES::

        sage: from sage_telescope import DefiniteSum
        sage: proof = DefiniteSum('binomial(n, k)', 'k', 0, 'n', 'n').prove('n^2/2 + n/2 + 1')
        sage: bool(proof), proof.counterexample
        (False, 3)
        sage: proof
        False: at n = 3,
            sum(binomial(n, k), k, 0, n) = 8
        but
            n^2/2 + n/2 + 1 = 7
    """

    def __init__(self, workspace: Workspace, domain: Domain, progress: bool | None = None) -> None:
        self._workspace, self._domain, self._progress = workspace, domain, progress
        with shown(progress):
            self._outcome = settle(workspace, domain)
        n, point = self._outcome.verdict.counterexample, self._outcome.point
        self.counterexample = None if n is None else ZZ(n)
        self.point = None if point is None else {name: ZZ(value) for name, value in point.items()}

    def _state(self) -> dict[str, Any]:
        workspace, (first, last, others) = self._workspace, self._domain
        question = {"sides": list(workspace.nodes), "variables": (workspace.k, workspace.n), "q": workspace.q}
        return question | {"start": first, "last": last, "integers": others}

    @classmethod
    def _from_state(
        cls,
        variables: tuple[str, str],
        q: Node | None,
        start: int,
        sums: Sequence[Sequence[Node]] = (),
        claim: Node | None = None,
        sides: Sequence[Node] = (),
        last: int | None = None,
        integers: tuple[str, ...] = (),
    ) -> Proof:
        """Prove the claim again: a verdict is not taken on trust. Format 1 has ``sums`` and ``claim`` for the sides."""
        k, n = variables
        sides = sides or [*(Sum(term, k, lo, hi) for term, lo, hi in sums), *([claim] if claim else [])]
        return cls(Workspace(sides, n, q), Domain(start, last, integers))

    def __bool__(self) -> bool:
        return self.counterexample is None

    @cached_property
    def _paragraphs(self) -> list[_Paragraph]:
        with shown(self._progress):
            return list(_Writer(self._outcome, self._domain).write())

    def _repr_(self) -> str:
        def text(x: str | _Math) -> str:
            return x if isinstance(x, str) else f"\n    {x.text}\n" if x.displayed else x.text

        return "\n".join("".join(map(text, p)).replace("\n\n", "\n").strip("\n") for p in self._paragraphs)

    def _latex_(self) -> str:
        def cell(x: str | _Math) -> str:
            return rf"\text{{{x}}}" if isinstance(x, str) else rf" \\ \qquad {x.latex} \\ " if x.displayed else x.latex

        lines = [line for p in self._paragraphs for line in "".join(map(cell, p)).split(r" \\ ") if line]
        return "\\begin{array}{l}\n" + " \\\\\n".join(rf"\displaystyle {line}" for line in lines) + "\n\\end{array}"


class _Writer:
    """Puts a verdict into words."""

    def __init__(self, outcome: Outcome, domain: Domain) -> None:
        workspace = outcome.workspace
        self.outcome, self.domain, self.space, self.frame = outcome, domain, workspace.space, workspace.frame
        self.left, self.right = workspace.expressions
        self.k, self.n = Symbol(workspace.k), Symbol(workspace.n)
        self.sides = [_math(node) for node in workspace.nodes]

    def value(self, side: Expression, n: int) -> _Math:
        if side.sequence.terms(n) is None:
            return _Math("undefined", r"\text{undefined}")
        return _math(readable_node(self.frame, side.sequence.value(n)))

    def operator(self, coefficients: Operator) -> _Math:
        operator = sage_operator(self.space, coefficients)
        return _Math(summary(operator), latex_summary(operator))

    def equation(self, coefficients: Operator, sequence: str, rhs: Node) -> _Math:
        applied = "" if list(coefficients) == [1] else _math("(", self.operator(coefficients), ") ")
        return _math(applied, f"{sequence} = ", rhs, displayed=True)

    def since(self, start: int) -> _Math:
        return _math(self.n, f" >= {start}")

    def write(self) -> Iterator[_Paragraph]:
        verdict, generic = self.outcome.verdict, self.outcome.generic
        if (n := verdict.counterexample) is not None:
            first, second = (
                _math(formula, " = ", self.value(side, n), displayed=True)
                for formula, side in zip(self.sides, (self.left, self.right), strict=True)
            )
            place = ", ".join(f"{name} = {value}" for name, value in (self.outcome.point or {}).items())
            reasons = [f"at {place}"] * bool(place) + [f"for generic {', '.join(generic)}"] * bool(generic)
            yield ["False: ", " and ".join(reasons), "," * bool(reasons), first, "but", second]
            if suspects := ", ".join(self.outcome.suspects):
                yield [f"It may hold for integer {suspects}: declare that with integers=, or put numbers in."]
            return
        skipped = ", ".join(map(str, verdict.skipped))
        exceptions: _Paragraph = (
            [" but ", _math(self.n, f" = {skipped}"), ", where a sum has no value"] if skipped else []
        )
        claim = _math(self.sides[0], " = ", self.sides[1], displayed=True)
        limit: _Paragraph = [] if self.domain.last is None else [" up to ", _math(str(self.domain.last))]
        loose = [f" and generic {', '.join(generic)}"] * bool(generic)
        yield ["True: for all integers ", self.since(self.domain.first), *limit, *exceptions, *loose, ",", claim]
        if verdict.relation is None:
            yield ["Proof. The two sides were compared at each of these integers."]
            return
        yield [
            "Proof. Call the left side ",
            _math("A(", self.n, ")"),
            " and the right side ",
            _math("B(", self.n, ")"),
            ".",
        ]
        if self.space.sigma.is_q_shift:
            name, x = self.frame.ring.names[self.space.sigma.index], self.frame.generators[self.space.sigma.index]
            yield ["In operators, ", _math(Symbol(name)), " stands for ", _math(x.power()), "."]
        for name, side in zip("AB", (self.left, self.right), strict=True):
            for i, total in enumerate(side.sums, 1):
                yield from self._sum(name if isinstance(side.node, Sum) else f"{name}_{i}", total)
        yield from self._conclusion(verdict)

    def _sum(self, name: str, side: TelescopedSum) -> Iterator[_Paragraph]:
        if isinstance(side, SplitSum):
            modulus, shear = side.split.modulus, side.split.shear
            index = add([modulus * self.k, *([shear * self.n] if shear else [])])
            places = [x for r in range(modulus) for x in (", ", _math(index + r))][1:]
            yield ["Split the range of ", _math(name), " by putting ", *places, " for ", _math(self.k), "."]
        if len(side.steps) > 1:
            yield [_math(name), f" is the total of {len(side.steps)} sums."]
        for i, step in enumerate(side.steps, 1):
            yield from self._step(name if len(side.steps) == 1 else f"{name}{i}", step)
        derived, relation = max(step.rhs.start for step in side.steps), side.sequence.derived
        if len(side.steps) > 1:
            how = "A common left multiple of these operators" if relation.order else "Adding them"
            yield [f"{how} gives", self.equation(relation.operator, name, sequence_node(self.space, relation.rhs))]
        if relation.start < derived:
            yield ["Direct summation shows that this holds from ", _math(self.n, f" = {relation.start}"), " on."]

    def _step(self, name: str, step: Step) -> Iterator[_Paragraph]:
        term, rhs, k = add(part.node for part in step.parts), sequence_node(self.space, step.rhs), self.k
        summand = _math("F = ", term, displayed=True)
        if step.identity is None:
            written = _math(f"{name} = ", rhs, displayed=True)
            yield ["For ", self.since(step.rhs.start), " the few terms of", summand, "add up to", written]
            return
        yield [
            "The summand of ", _math(name), " is", summand,
            "With the operator and the certificate",
            _math("L = ", self.operator(step.identity.operator), displayed=True),
            _math("R = ", readable_node(self.frame, step.identity.certificate), displayed=True),
            "we have ", _math("L(F) = G(", k, " + 1) - G(", k, ")"), " for ", _math("G = R*F"),
            "; divided by ", _math("F"), ", this is an identity of rational functions.",
        ]  # fmt: skip
        yield ["Sum it over the range, adding by value the points near a bound, a zero or a pole."]
        yield [
            "For ",
            self.since(step.rhs.start),
            " the boundary terms leave",
            _math(f"L({name}) = ", rhs, displayed=True),
        ]

    def _conclusion(self, verdict: Verdict) -> Iterator[_Paragraph]:
        relation = verdict.relation
        assert relation is not None
        equation = self.equation(relation.operator, "(A - B)" if relation.order else "A - B", ZERO)
        how = "Combining the two recurrences" if self.right.sums else "Putting B into the recurrence"
        yield [f"{how} gives, for ", self.since(relation.start), ",", equation]
        regular = max(relation.start, relation.regular_from)
        if not verdict.checked:
            yield ["So the two sides agree."]
            return
        yield ["The leading coefficient has no zero at ", self.since(regular), ", so these values decide the claim:"]
        for n in verdict.checked[:_MOST_VALUES_SHOWN]:
            yield [_math(f"A({n}) = B({n}) = ", self.value(self.right, n), displayed=True)]
        if len(verdict.checked) > _MOST_VALUES_SHOWN:
            yield ["and likewise up to ", _math(self.n, f" = {verdict.checked[-1]}"), "."]
        if not self.space.is_zero.exact:
            yield ["Values too large to expand were compared at three random points modulo 62-bit primes."]
