"""A ball that is certain to hold the value of a tree with series, finite sums, infinite products and functions."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from flint import acb, arb, ctx

from ...constants.balls import Ball, ball, precision
from ...errors import TelescopeError, UndecidedError, UndefinedSumError, shortened
from ...size_limits import limits
from ...syntax.nodes import INFINITY, ZERO, Node, Operand, Sum
from ..growth.convergence import convergent_ends
from ..growth.inequalities import Facts
from ..growth.moduli import algebraic
from ..growth.tails import End, Tail, ends, is_series, true_value
from .remainders import Remainder

_GUARD_BITS = 30

_MOST_DOUBLINGS = 9

_FAR = 100


def enclosure(node: Node, point: Mapping[str, Operand] | None = None, bits: int = 64, relative: bool = False) -> Ball:
    """
    Return a finite ball of FLINT for a tree at a point, which must give a number to each symbol.

    It has about ``bits`` correct bits, or holds 0 and is below ``2^-bits``; with ``relative``, far below that.
    Raises :class:`DivergentSeriesError`, :class:`UndefinedSumError` at a pole, or :class:`UndecidedError`.
    """
    tree = node.substitute(point or {})
    if names := tree.names():
        raise TelescopeError(f"{shortened(node)} has no numerical value: put numbers for {', '.join(sorted(names))}")
    evaluator, negligible, failures = _Evaluator(), arb(2) ** -(4 * bits + 200 if relative else bits), 0
    for doublings in range(_MOST_DOUBLINGS):
        with precision((bits + _GUARD_BITS) << doublings):
            value = evaluator.value(tree)
            if not value.is_finite():
                if (failures := failures + 1) > 2:
                    break
                continue
            # Terms that cancel may leave as little as their reciprocal, like those of exp(-1000).
            largest = max(arb(1), (value.rad() * arb(2) ** ctx.prec).upper()) if relative else 1
            if value.rel_accuracy_bits() >= bits or value.contains(0) and abs(value) * largest < negligible:
                return value
    raise UndecidedError(f"no narrow ball is found for {shortened(tree)}: it may be at a pole or on a branch cut")


def _unshifted(total: Sum, lo: int, shifted: list[End]) -> list[tuple[End, int]] | None:
    """
    Return the ends of a series that starts far out, as if it started at 0, each with its first index.

    The shift of the index to 0 would move the poles far off, and an expansion holds only well beyond them.
    """

    def reach(pieces: list[End]) -> float:
        return max((float(abs(ball(c)).mid()) for end in pieces for x in end.tails for c in _shifts(x)), default=0)

    try:
        classes = ends(replace(total, lo=ZERO))
    except TelescopeError:
        return None
    # The class r of m holds the terms at m*k + r.
    firsts = [-((r - lo) // len(classes)) for r in range(len(classes))]
    return list(zip(classes, firsts, strict=True)) if reach(classes) < reach(shifted) else None


def _shifts(tail: Tail) -> list[Node]:
    factors = (*tail.factors, *(p for radical in tail.radicals for p in radical.factors))
    return [*(c for coefficients, _ in factors for c in coefficients), *(h.offset for h in tail.harmonics)]


class _Evaluator:
    """Encloses trees without symbols in the working precision, and keeps what is exact for the next one."""

    def __init__(self) -> None:
        self._ends: dict[Sum, list[tuple[End, int]]] = {}

    def value(self, node: Node) -> Ball:
        return ball(node, of_sum=self._sum)

    def _term(self, node: Node) -> Ball:
        """Enclose a term. Only where a ball fails is it asked exactly whether a pole is there, and on which side."""
        if (value := self.value(node)).is_finite():
            return value
        if (tree := true_value(node)) is None:
            raise UndefinedSumError(f"the term {shortened(node)} of a sum has a pole")
        return self.value(tree)

    def _terms(self, term: Node, k: str, indices: range) -> Ball:
        limits._check("terms", len(indices), f"the range of {k}")
        return sum((self._term(term.substitute({k: i})) for i in indices), acb(0))

    def _sum(self, total: Sum) -> Ball:
        if not is_series(total):
            first, last = map(self._bound, (total.lo, total.hi))
            return self._terms(total.term, total.index, range(first, last + 1))
        if total not in self._ends:
            shifted, _ = convergent_ends(total, None, Facts())
            lo = self._bound(total.lo) if total.lo != -INFINITY and algebraic(total.lo) is not None else 0
            unshifted = _unshifted(total, lo, shifted) if lo >= _FAR else None
            self._ends[total] = unshifted or [(end, 0) for end in shifted]
        value = acb(0)
        for (term, k, start, tails), lowest in self._ends[total]:
            first = max(start, lowest, 1)
            value += self._terms(term, k, range(lowest, first))
            value += sum(Remainder(tail, k, first, self._term).total() for tail in tails)
        return value

    def _bound(self, node: Node) -> int:
        value = self.value(node)
        if (integer := value.unique_fmpz()) is None or not (value.is_exact() or algebraic(node) == int(integer)):
            raise TelescopeError(f"the bound {node} is not an integer; write floor({node}) if that is meant")
        return int(integer)
