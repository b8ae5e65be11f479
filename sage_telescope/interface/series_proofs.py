"""Proofs and refutations of claims that hold series, or closed values."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ..constants.signs import Premises
from ..progress import shown
from ..series.claims import Claim, Derivation, Refutation, decide
from ..series.inequalities import Inequality
from ..syntax import functions as fn
from ..syntax.from_sage import read_inequality
from ..syntax.nodes import ONE, ZERO, Node, Symbol, fresh_name, is_call, linear_form
from ..terms.frames import Frame
from ..writing import series_wording, typesetting
from ..writing.arguments import Lemma
from .domains import as_list, in_bounds, integer_symbols, read_domain
from .proofs import Proof
from .system_proofs import proof_of


def series_proof(sides: Sequence[Node], named: Sequence[str], q: Node | None, where: Any) -> Proof:
    """Decide a claim whose series need not terminate. ``named`` are the symbols that are said to be integers."""
    integers = integer_symbols(list(map(_without_harmonic_functions, sides)), named)
    given = [x for item in as_list(where) for x in read_inequality(item)]
    return _SeriesProof(sides, integers, q, [*given, *assumed(sides)])


def _without_harmonic_functions(node: Node) -> Node:
    """Hide the harmonic numbers at arguments like `7/a` or `a/2`, which make no integer of their symbols."""
    if is_call(node, fn.HARMONIC):
        form = linear_form(node.arguments[0])
        if not all((x == ONE or isinstance(x, Symbol)) and c.denominator == 1 for x, c in form.items()):
            return node.arguments[0] + node.arguments[1]
    return node.map(_without_harmonic_functions)


def _finite_proof(claim: Claim) -> Proof:
    """Decide a claim without series, on the inequalities that the finite engines can use."""
    sides, integers = [claim.left, claim.right], set(claim.integers)
    if not in_bounds(claim.left - claim.right) <= integers:
        raise UndecidedError("a symbol that is no integer stands where one is needed")
    n = "n" if "n" in integers else min(integers, default=fresh_name("n", {str(x) for y in sides for x in y.walk() if isinstance(x, Symbol)}))
    whole = {ONE, *map(Symbol, integers)}
    usable = [
        str(x)
        for x in claim.where
        if x.sign != "!=" and (linear_form(x.left - x.right).keys() <= whole or x.names().isdisjoint(integers))
    ]
    return proof_of(sides, n, claim.q, read_domain(n, claim.integers, usable))


class _SeriesProof(Proof, kind="series proof"):
    """A :class:`Proof` by the values of series, or a refutation by balls."""

    def __init__(
        self, sides: Sequence[Node], integers: Sequence[str], q: Node | None, where: Sequence[Sequence[Any]]
    ) -> None:
        left, right = sides
        self._claim = Claim(left, right, tuple(integers), q, tuple(Inequality(*x) for x in where))
        self._frame, self._progress = Frame.of([fresh_name("n", self._claim.names())], sides), None
        with shown(None):
            self._found = decide(self._claim, _finite_proof)
        self.counterexample = self.point = None
        if isinstance(self._found, Refutation):
            point = sorted(self._found.point.items())
            self.point = {name: ZZ(int(x)) if name in integers else QQ(x) for name, x in point}
            self.counterexample = self.point.get("n" if "n" in integers else min(integers, default=""), ZZ(0))

    def _state(self) -> dict[str, Any]:
        claim = self._claim
        where = list(map(tuple, claim.where))
        return {"sides": [claim.left, claim.right], "integers": claim.integers, "q": claim.q, "where": where}

    _from_state = None  # type: ignore[assignment]

    @property
    def _derivation(self) -> Derivation:
        return self._found if isinstance(self._found, Derivation) else Derivation()

    @property
    def _convergence(self) -> Sequence[Inequality]:
        return (*self._claim.convergence, *self._derivation.narrowing)

    @cached_property
    def recurrence(self) -> None:
        return None

    @cached_property
    def initial_values(self) -> dict[Any, Any]:
        return {}

    @property
    def _lemmas(self) -> list[Lemma]:
        return []

    @cached_property
    def _jumps(self) -> tuple[Node, ...]:
        finite = self._derivation.finite
        return (*self._derivation.conditions, *(() if finite is None else finite._jumps))

    def _refutation(self) -> Iterator[typesetting.Paragraph]:
        assert isinstance(self._found, Refutation)
        return series_wording.refutation(self._claim, self._found)

    def _proof(self) -> Iterator[typesetting.Paragraph]:
        finite = self._derivation.finite
        yield from series_wording.statement(self._claim, self._derivation)
        yield from series_wording.argument(self._claim, self._derivation, () if finite is None else finite._paragraphs)
