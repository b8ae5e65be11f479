"""
Where a series converges, read off the growth of its tails (:mod:`.tails`).

A tail converges just if `order > 0`; or `order = 0` and `d < 0`; or both are 0 and `|z| < 1`, or `|z| = 1`, `z != 1`
and `Re(s) < 0`, or `z = 1` and `Re(s) < -1`. If both `z` and `s` hold symbols that is no conjunction, and the open
disc is taken unless the facts lead to the circle.
"""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from ...constants.balls import is_nonzero
from ...errors import DivergentSeriesError, TelescopeError, UndecidedError, UndefinedSumError, shortened
from ...size_limits import limits
from ...sums.boundary import PoleInRange
from ...sums.numeric_bounds import spare_name
from ...sums.single_sum import SingleSum
from ...syntax import functions as fn
from ...syntax.nodes import INFINITY, ONE, ZERO, Node, Sum, is_call
from .inequalities import Facts, Inequality, essential, modulus, not_one, real_part
from .tails import End, Tail, ends, is_series, true_value


class _Region(NamedTuple):
    """A tail converges if the ``sufficient`` inequalities hold, and only if the ``necessary`` ones do."""

    necessary: list[Inequality]
    sufficient: list[Inequality]


def convergence(
    node: Node, integers: Collection[str] = (), q: Node | None = None, where: Iterable[Sequence[Node | str]] = ()
) -> tuple[Inequality, ...]:
    """
    Return inequalities under which all series and infinite products of a tree converge.

    Those that follow from the inequalities ``where`` are left out. If a series diverges for all generic parameters
    that these allow, this raises :class:`DivergentSeriesError`, and if nothing can be said :class:`UndecidedError`.
    """
    facts = Facts(where, integers)
    found = list(_inequalities(node, q, facts))
    if facts.including(found).is_contradictory():
        raise UndecidedError(f"no point is known at which all series of {shortened(node)} converge")
    return tuple(essential(found, facts))


def refuse_divergent_products(node: Node) -> None:
    """Refuse an infinite product whose base is a number outside the unit disc: to finite methods it is a symbol."""
    for x in node.walk():
        if is_call(x, fn.QPOCHHAMMER) and x.length == INFINITY and not x.arguments[1].names():
            list(_inequalities(x, None, Facts()))


def _inequalities(node: Node, q: Node | None, facts: Facts) -> Iterator[Inequality]:
    if isinstance(node, Sum) and is_series(node):
        yield from [] if terminates(node, facts.integers, q) else convergent_ends(node, q, facts)[1]
    if is_call(node, fn.QPOCHHAMMER) and node.length == INFINITY:
        if facts.excludes(inside := modulus(node.arguments[1], "<")):
            raise DivergentSeriesError(f"the product {shortened(node)} diverges: it needs {inside}")
        yield inside
    for child in node.children():
        if isinstance(node, Sum) and child is node.term:
            inner = list(_inequalities(child, q, Facts(facts.inequalities, facts.integers - {node.index})))
            if any(node.index in x.names() for x in inner):
                raise UndecidedError(f"the convergence of a series in {shortened(node)} depends on {node.index}")
            yield from inner
        else:
            yield from _inequalities(child, q, facts)


def terminates(total: Sum, integers: Collection[str], q: Node | None) -> bool:
    """Tell whether a series is proved to have finitely many terms, at least if one of the ``integers`` is one."""
    return _terminates(total, tuple(sorted(total.names() & set(integers))), q)


@lru_cache(maxsize=64)
def _terminates(total: Sum, integers: tuple[str, ...], q: Node | None) -> bool:
    for name in integers or [spare_name(total)]:
        try:
            single = SingleSum.accepted(total, name, q)
            if single is not None and single.terminates() and all(single.range(n) is not None for n in range(4)):
                return True
        except (TelescopeError, PoleInRange):
            continue
    return False


def convergent_ends(total: Sum, q: Node | None, facts: Facts) -> tuple[list[End], list[Inequality]]:
    """Return the ends of one series, and inequalities under which they converge."""
    # Where a series starts has no bearing on its tails.
    fixed = replace(total, lo=ZERO if total.lo.names() else total.lo, hi=ZERO if total.hi.names() else total.hi)
    pieces = ends(fixed, q, lambda base: facts.implies(modulus(base, ">")))
    if fixed == total:
        _check_poles(total, pieces)
    tails = [tail for end in pieces for tail in end.tails]
    bases = [modulus(tail.base, "<") for tail in tails if tail.base is not None]
    if any(facts.excludes(x) or not x.names() and not x.truth() for x in bases):
        raise UndecidedError(f"the base of {shortened(total)} must be proved to lie off the unit circle")
    facts = facts.including(bases)
    # The circle is all that is left if the other tails, such as the other end, forbid the disc.
    closed = facts.including(x for tail in tails for x in _region(tail, facts).necessary if x.names())
    regions = [_region(tail, facts, closed) for tail in tails]
    failing = [(tail, region) for tail, region in zip(tails, regions, strict=True) if _fails(region.necessary, facts)]
    if failing or _fails([x for region in regions for x in region.necessary], facts):
        raise _refusal(total, pieces, failing, regions, facts)
    sufficient = [x for region in regions for x in region.sufficient]
    if _fails(sufficient, facts) or any(not x.names() and not x.truth() for x in sufficient):
        raise UndecidedError(f"cannot tell whether {shortened(total)} converges: that needs {_listed(sufficient)}")
    return pieces, [*bases, *sufficient]


def _check_poles(total: Sum, pieces: Sequence[End]) -> None:
    for end in pieces:
        limits._check("terms", end.start, f"the start of {shortened(total)}")
        if any(true_value(end.term.substitute({end.k: k})) is None for k in range(end.start)):
            raise UndefinedSumError(f"the summand of {shortened(total)} has a pole in its range")


def _fails(inequalities: Sequence[Inequality], facts: Facts) -> bool:
    symbolic = [x for x in inequalities if x.names()]
    if any(map(facts.excludes, inequalities)):
        return True
    together = facts.including(symbolic)
    # The others may leave just the point that one of them takes away.
    is_pinned = any(together.is_zero(x.left - x.right) for x in symbolic if x.sign == "!=")
    return is_pinned or len(symbolic) > 1 and together.is_contradictory()


def _region(tail: Tail, facts: Facts, closed: Facts | None = None) -> _Region:
    if tail.order or tail.d:
        decays = tail.order > 0 or not tail.order and tail.d < 0
        never = [] if decays else [Inequality(ONE, "<", ZERO)]
        return _Region(never, never)
    inside, disc, off_one = modulus(tail.z, "<"), modulus(tail.z, "<="), not_one(tail.z)
    null, summable = (real_part(tail.s, "<", bound, facts.integers) for bound in (0, -1))
    if facts.excludes(off_one):
        return _Region([summable], [summable])
    if facts.implies(inside) or facts.excludes(null):
        return _Region([inside], [inside])
    if facts.implies(summable):
        return _Region([disc], [disc])
    if facts.implies(null):
        return _Region([disc, off_one] if facts.excludes(summable) else [disc], [disc, off_one])
    if (closed or facts).excludes(inside):
        return _Region([disc, null], [disc, off_one, null])
    return _Region([disc], [inside])


def _refusal(
    total: Sum, pieces: Sequence[End], failing: Sequence[tuple[Tail, _Region]], regions: Sequence[_Region], facts: Facts
) -> TelescopeError:
    """Return the error for a series with tails that diverge. That is divergence unless something may cancel them."""
    tails = [tail for end in pieces for tail in end.tails]
    is_bilateral = total.lo == -INFINITY and total.hi == INFINITY
    half = len(pieces) // 2
    sides = [pieces[:half], pieces[half:]] if is_bilateral and len(pieces) == 2 else [pieces]
    suspects = [tail for tail, _ in failing] if not any(x.z.names() | x.s.names() for x in tails) else tails
    groups = [[tail for end in side for tail in end.tails if any(tail is x for x in suspects)] for side in sides]
    if any(_may_cancel(*pair) for group in groups for pair in itertools.combinations(group, 2)):
        return UndecidedError(f"parts of {shortened(total)} diverge, but they may cancel")
    if any(not is_nonzero(x) for tail in suspects for x in tail.constants) or _may_end(suspects, facts.integers):
        return UndecidedError(f"{shortened(total)} is not known to terminate, and diverges wherever it does not")
    if failing:
        reason = _reason(*failing[0], facts)
    else:
        reason = f"it needs {_listed(x for region in regions for x in region.necessary)} at once"
    generic = " for generic parameters" if total.names() - facts.integers else ""
    return DivergentSeriesError(
        f"the series does not terminate, and diverges{generic}: {reason}, in {shortened(total)}"
    )


def _may_cancel(first: Tail, second: Tail) -> bool:
    """Tell whether two tails are not proved to grow differently."""
    if first.order and second.order and first.base != second.base:
        return True
    if (first.order, first.d) != (second.order, second.d):
        return False
    return not is_nonzero(first.z - second.z) and not is_nonzero(first.s - second.s)


def _may_end(tails: Iterable[Tail], integers: Collection[str]) -> bool:
    """Tell whether an integer stands in a factor of a quotient, where some of its values may end the series."""
    factors = (factor for tail in tails for factor in (*tail.factors, *tail.q_factors))
    return any(e > 0 and _may_vanish(coefficients, integers) for coefficients, e in factors)


def _may_vanish(coefficients: Sequence[Node], integers: Collection[str]) -> bool:
    names = set[str]().union(*(c.names() for c in coefficients))
    if names.isdisjoint(integers):
        return False
    return not all(Facts((), integers).implies(real_part(c, ">=", 0, integers)) for c in coefficients)


def _reason(tail: Tail, region: _Region, facts: Facts) -> str:
    if tail.order:
        region_of_base = f"for {modulus(tail.base, '<')} " if tail.base is not None and tail.base.names() else ""
        return f"{region_of_base}the quotient of its terms grows without bound"
    if tail.d:
        return "its terms grow like a power of a factorial"
    if any(x.names() for x in region.necessary if facts.excludes(x)):
        return f"it needs {_listed(filter(facts.excludes, region.necessary))}"
    if tail.z.names():
        return f"it needs {_listed(region.necessary)}"
    if facts.excludes(modulus(tail.z, "<=")):
        return f"the quotient of its terms tends to {tail.z}, which is above 1 in size"
    if facts.excludes(real_part(tail.s, "<", 0)):
        return "its terms do not tend to 0"
    return f"its terms fall only like the power {tail.s} of the index"


def _listed(inequalities: Iterable[Inequality]) -> str:
    return " and ".join(dict.fromkeys(map(str, inequalities)))
