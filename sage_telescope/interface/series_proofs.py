"""Proofs and refutations of claims that hold series, or closed values."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ..errors import (
    DivergentSeriesError,
    EndlessSumError,
    NotHypergeometricError,
    TelescopeError,
    UndecidedError,
    UndefinedSumError,
)
from ..progress import shown
from ..series.growth.convergence import terminates
from ..series.growth.inequalities import Inequality
from ..series.growth.tails import is_series
from ..series.proving.claims import Claim, Derivation, Refutation, decide
from ..series.proving.walls import has_pole
from ..sums.routing import needs_system
from ..syntax import functions as fn
from ..syntax.nodes import ONE, Node, Sum, Symbol, fresh_name, is_call, linear_form
from ..terms.frames import Frame
from ..writing import series_wording, typesetting
from ..writing.arguments import Lemma
from .domains import in_bounds, integer_symbols, read_domain
from .proofs import Proof
from .series_forms import INTEGER_NAMES, read_facts, sage_inequality
from .system_proofs import proof_of


def first_proof(
    sides: Sequence[Node], named: Sequence[str], finite: Callable[[], Proof], infinite: Callable[[], Proof]
) -> Proof:
    """
    Decide a claim by one of two methods, and if that cannot, by the other.

    That for finite sums comes first, unless a single series is seen not to end at any integers. If both fail, the
    refusal is that of the one that is meant for the claim.
    """
    sums = [x for side in sides for x in side.walk() if isinstance(x, Sum)]
    series = list(filter(is_series, sums))
    if sums and not series:
        return finite()
    is_endless = any(map(_is_endless, series))
    first, second = (infinite, finite) if is_endless else (finite, infinite)

    def may_go_on() -> bool:
        """A series that only a symbol like a or x would end, by being an integer, is more likely meant to go on."""
        integers = {*integer_symbols(sides, named), *INTEGER_NAMES}
        return not is_endless and any(not needs_system([x], ()) and not terminates(x, integers, None) for x in series)

    try:
        proof = first()
    except TelescopeError as error:
        is_refusal = isinstance(error, EndlessSumError | NotHypergeometricError | UndecidedError)
        if is_endless and isinstance(error, DivergentSeriesError) or not (is_refusal or may_go_on()):
            raise
        try:
            return second()
        except TelescopeError as other:
            is_meant = isinstance(error, EndlessSumError) or isinstance(other, UndefinedSumError)
            raise (other if is_meant and not is_endless else error) from None
    if may_go_on():
        with suppress(TelescopeError):
            # For a generic symbol, a pole at one of its integer values refutes nothing.
            if proof or has_pole((sides[0] - sides[1]).substitute({x: int(i) for x, i in (proof.point or {}).items()})):
                return infinite() or proof
    return proof


def _is_endless(total: Sum) -> bool:
    """Tell whether a series of terms has infinitely many that are not 0, whichever of its symbols is an integer."""
    if needs_system([total], ()) or len(total.lo.names() | total.hi.names()) > 1:
        return False
    return not terminates(total, total.names(), None) and not terminates(total, (), None)


def series_proof(sides: Sequence[Node], named: Sequence[str], q: Node | None, where: Any) -> Proof:
    """Decide a claim whose series need not terminate. ``named`` are the symbols that are said to be integers."""
    integers = integer_symbols(list(map(_without_harmonic_functions, sides)), named)
    return _SeriesProof(
        sides, integers, q, read_facts(sides[0].names() | sides[1].names(), integers, where).inequalities
    )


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
    n = (
        "n"
        if "n" in integers
        else min(integers, default=fresh_name("n", {str(x) for y in sides for x in y.walk() if isinstance(x, Symbol)}))
    )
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
    def _convergence(self) -> Sequence[Any]:
        return [sage_inequality(x) for x in self._claim.narrowed(self._derivation.narrowing)]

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
