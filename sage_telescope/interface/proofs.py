"""Proofs and refutations of identities, as users hold them."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from sage.rings.integer_ring import ZZ

from ..constants.signs import stating
from ..errors import EndlessSumError, TelescopeError, warn
from ..formulas.jumps import Summand, jump_conditions
from ..formulas.readable import readable_node
from ..progress import shown
from ..series.proving.q_limits import limit_of_identity
from ..storage import Stored
from ..sums.boundary import PoleInRange
from ..sums.closed_forms import summands_of
from ..sums.expressions import Expression, monomials
from ..sums.telescoped import TelescopedSum
from ..sums.workspace import Workspace
from ..syntax.nodes import Call, Node, Sum, as_node, multiply
from ..syntax.to_sage import expression
from ..writing import typesetting, wording
from ..writing.arguments import Argument, Lemma
from . import plots
from .domains import Domain
from .outcomes import settle
from .proof_records import LemmaRecord, RecurrenceRecord, StepRecord, lemma_record, recurrence_record, step_record
from .sum_values import sage_value


class Proof(Stored, kind="proof"):
    r"""
    The result of :func:`prove` and :meth:`DefiniteSum.prove`. It is true or false as a ``bool``, and prints as the
    argument. Its LaTeX is running text, not a formula.

    ``counterexample`` is the least `n` at which the claim fails, or ``None``. ``point`` gives it as a dictionary
    from the names of the integers to their values. With several integers, or past ``limits.cells``, it need not be
    the least. The argument is worked out when it is first asked for.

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
        self._frame = workspace.frame
        with shown(progress):
            self._outcome = settle(workspace, domain)
        n, point = self._outcome.verdict.counterexample, self._outcome.point
        self.counterexample = None if n is None else ZZ(n)
        self.point = None if point is None else {name: ZZ(value) for name, value in point.items()}

    def _state(self) -> dict[str, Any]:
        workspace, domain = self._workspace, self._domain
        question = {"sides": list(workspace.nodes), "variables": (workspace.k, workspace.n), "q": workspace.q}
        return question | {"start": domain.first, "last": domain.last, "positive": list(domain.positive)}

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
        positive: Sequence[Node] = (),
    ) -> Proof:
        """Prove the claim again: a verdict is not taken on trust. Format 1 has ``sums`` and ``claim`` for the sides."""
        k, n = variables
        sides = sides or [*(Sum(term, k, lo, hi) for term, lo, hi in sums), *([claim] if claim else [])]
        with stating(positive):
            return cls(Workspace(sides, n, q), Domain(start, last, positive=tuple(positive)))

    def __bool__(self) -> bool:
        return self.counterexample is None

    @cached_property
    def recurrence(self) -> RecurrenceRecord | None:
        r"""
        The recurrence of the difference of the two sides, with ``operator``, ``rhs`` and ``start``.

        It is ``None`` where values settle the claim: in a refutation, on a finite range, and without a variable.

        EXAMPLES::

            sage: from sage_telescope import prove
            sage: prove('sum(binomial(n, k), k, 0, n) == 2^n').recurrence
            RecurrenceRecord(operator=Sn - 2, rhs=0, start=0)
        """
        return recurrence_record(self._workspace.space, self._argument.relation) if self._argument else None

    @cached_property
    def initial_values(self) -> dict[Any, Any]:
        r"""
        The common value of the two sides at each index that the :attr:`recurrence` leaves open.

        EXAMPLES::

            sage: from sage_telescope import prove
            sage: claim = 'sum(binomial(n, k)^3, k, 0, n) == sum(binomial(n, k)^2*binomial(2*k, n), k, 0, n)'
            sage: prove(claim).initial_values
            {0: 1, 1: 2}
        """
        sequence = self._workspace.expressions[1].sequence
        return {ZZ(n): sage_value(self._workspace.frame, sequence.value(n)) for n in self._indices}

    @cached_property
    def steps(self) -> list[StepRecord]:
        r"""
        For each sum that is telescoped or written out: its summand, operator, certificate and boundary terms.

        EXAMPLES::

            sage: from sage_telescope import prove
            sage: (step,) = prove('sum(binomial(n, k)/(k + 1), k, 0, n) == (2^(n + 1) - 1)/(n + 1)').steps
            sage: step.operator, step.rhs
            ((n + 2)*Sn - 2*n - 2, 1)
            sage: [(run.first, run.last) for run in step.runs], [point.k for point in step.points]
            ([(0, n - 1)], [n, n + 1])
        """
        return [step_record(self._workspace.space, lemma) for lemma in self._lemmas if lemma.step]

    @cached_property
    def lemmas(self) -> list[LemmaRecord]:
        r"""
        Each recurrence that the argument derives on its way, with its sequence and its reason.

        EXAMPLES::

            sage: from sage_telescope import prove
            sage: proof = prove('sum((-1)^k*binomial(n, k)*binomial(3*k, n), k, 0, n) == (-3)^n')
            sage: [(x.reason, x.recurrence.operator.order()) for x in proof.lemmas]
            [('telescoping', 2), ('shorter', 1)]
        """
        return [lemma_record(self._workspace.space, lemma) for lemma in self._lemmas]

    @cached_property
    def conditions(self) -> list[Any]:
        r"""
        Expressions in the parameters, one of which vanishes wherever a true claim may fail though it has values.

        EXAMPLES::

            sage: from sage_telescope import prove
            sage: prove('sum(binomial(a + k, a), k, 0, n) == binomial(a + n + 1, n)').conditions
            [1/gamma(a + 1)]
        """
        return [expression(node) for node in self._jumps]

    @cached_property
    def convergence(self) -> list[Any]:
        r"""
        The inequalities under which the series of the claim converge, and to which it is confined.

        EXAMPLES::

            sage: from sage_telescope import prove
            sage: prove('sum((2*x)^k, k, 0, oo) == 1/(1 - 2*x)').convergence
            [abs(x) < (1/2)]
        """
        return list(self._convergence)

    @property
    def _convergence(self) -> Sequence[Any]:
        return ()

    def document(self, path: str | os.PathLike[str] | None = None) -> str | None:
        r"""
        Return the proof as a complete LaTeX document, or write that to the file ``path``.

        EXAMPLES::

            sage: from sage_telescope import prove
            sage: print(prove('sum(binomial(n, k), k, 0, n) == 2^n').document())
            \documentclass{article}
            ...
            \end{document}
        """
        source = typesetting.latex_document(self._paragraphs)
        if path is None:
            return source
        Path(path).write_text(source, encoding="utf-8")
        return None

    def plot(self, last: Any = 15) -> Any:
        r"""
        Draw the cells of a true claim in two integers, up to ``last``, and the points at which it was evaluated.

        EXAMPLES::

            sage: from sage_telescope import prove
            sage: prove('sum((-1)^k*binomial(n, k), k, 0, m) == (-1)^m*binomial(n - 1, m)', integers='n').plot()
            Graphics object consisting of ... graphics primitives
        """
        return self._picture(plots.extent(last))

    def limit(self) -> Any:
        r"""
        Return the equation that a true `q`-identity becomes as its integer grows, for a base inside the unit circle.

        Limits are taken term by term where Tannery's theorem is seen to allow it; otherwise this raises
        :class:`UndecidedError`. Infinite products that are factors of the left side are moved to the right. If the
        series need more than `|q| < 1` to converge, a warning says what.

        EXAMPLES::

            sage: from sage_telescope import prove
            sage: prove('sum(q^k*qbinomial(n, k, q^2), k, 0, n) == qpochhammer(-q, q, n)').limit()
            definite_sum(q^k/qpochhammer(q^2, q^2, k), k, 0, +Infinity) == qpochhammer(-q, q, +Infinity)
        """
        question = self._endless_question()
        if not self or question is None:
            raise TelescopeError("only a true claim about all large values of one integer has a limit")
        sides, needed = limit_of_identity(*question, self._frame)
        if needed:
            warn(f"the limit holds if {' and '.join(map(str, needed))}")
        return expression(sides[0]) == expression(sides[1])

    def _endless_question(self) -> tuple[Sequence[Node], str] | None:
        """Return the sides and the variable, if the claim is about all large values of that variable."""
        workspace = getattr(self, "_workspace", None)  # the proofs about series have none
        if workspace is None or not self._has_variable or self._domain.last is not None:
            return None
        return workspace.nodes, workspace.n

    def _picture(self, last: int) -> Any:
        raise TelescopeError("only the proof of a true claim in two integers has a picture")

    def _repr_(self) -> str:
        return typesetting.plain_text(self._paragraphs)

    def _latex_(self) -> str:
        return typesetting.running_latex(self._paragraphs)

    def _rich_repr_(self, display_manager: Any, **options: Any) -> Any:
        """Under ``%display latex``, give the notebook paragraphs: it would take the LaTeX for one formula."""
        output = display_manager.types.OutputHtml
        if display_manager.preferences.text == "latex" and output in display_manager.supported_output():
            return output(typesetting.mathjax_html(self._paragraphs))
        return None

    @property
    def _symbols(self) -> set[str]:
        return set[str]().union(*(node.names() for node in self._workspace.nodes))

    @property
    def _has_variable(self) -> bool:
        return self._workspace.n in self._symbols

    @cached_property
    def _argument(self) -> Argument | None:
        if self._outcome.verdict.relation is None or not self._has_variable:
            return None
        with shown(self._progress):
            # A claim that starts late may have been proved by earlier values.
            return Argument(self._workspace, min([self._domain.first, *self._outcome.verdict.checked]))

    @property
    def _lemmas(self) -> list[Lemma]:
        return [item for item in self._argument.items if isinstance(item, Lemma)] if self._argument else []

    @property
    def _indices(self) -> Sequence[int]:
        """The indices at which a true claim rests on the values."""
        if not self:
            return []
        if self._argument is None:
            return self._outcome.verdict.checked if self._has_variable else [self._domain.first]
        sides = self._workspace.expressions
        return [n for n in self._argument.indices if all(side.sequence.terms(n) is not None for side in sides)]

    @cached_property
    def _jumps(self) -> tuple[Node, ...]:
        workspace = self._workspace
        if not self or self._symbols <= {workspace.n}:
            return ()
        summands = [x for side in workspace.expressions for total in side.sums for x in self._summands(total)]
        outside = multiply(c for node in workspace.nodes for c in monomials(node).values())
        return jump_conditions(workspace.space, summands, outside, self._domain.first)

    @property
    def _levels(self) -> list[Node]:
        """Each condition is ``1/gamma(level)``."""
        return [next(x for x in node.walk() if isinstance(x, Call)).arguments[0] for node in self._jumps]

    def _summands(self, total: TelescopedSum) -> Iterator[Summand]:
        try:
            yield from list(summands_of(total))
        except (EndlessSumError, PoleInRange):  # it has no values for large n, so the claim is about a finite range
            term, lo, hi = total.statement.term, total.statement.lo, total.statement.hi
            for n in self._indices:
                (first, last), at = total.range(n), {total.n: n}
                bounds = lo.substitute(at), hi.substitute(at)
                yield Summand(term.substitute(at), bounds, (as_node(first), as_node(last)))

    @cached_property
    def _paragraphs(self) -> list[typesetting.Paragraph]:
        with shown(self._progress):
            return list(self._proof() if self else self._refutation())

    def _refutation(self) -> Iterator[typesetting.Paragraph]:
        workspace, verdict, point, generic, suspects = self._outcome
        assert verdict.counterexample is not None
        sides = [(side.node, _value(side, verdict.counterexample)) for side in workspace.expressions]
        return wording.refutation(sides, point or {}, generic, suspects)

    def _proof(self) -> Iterator[typesetting.Paragraph]:
        workspace = self._workspace
        generic = sorted(self._symbols - {workspace.n})
        span = (self._domain.first, self._domain.last) if self._has_variable else None
        yield wording.claim(workspace, span, self._outcome.verdict.skipped, generic)
        yield from wording.parameters(generic, self._levels, self._frame.premises.positive)
        values = {n: value for n in self._indices if (value := _value(workspace.expressions[1], n)) is not None}
        if self._argument is None:
            yield from wording.by_values(workspace, values, self._has_variable)
        else:
            yield from wording.Narrator(self._argument).paragraphs(values)
        if not workspace.space.is_zero.exact:
            yield wording.remark_on_sampling()


def _value(side: Expression, n: int) -> Node | None:
    if side.sequence.terms(n) is None:
        return None
    return readable_node(side.space.reader.frame, side.sequence.value(n))
