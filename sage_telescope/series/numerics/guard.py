"""Points inside the conditions of a series, and the check of a formula against its ball there."""

from __future__ import annotations

import itertools
import operator
import random
from collections.abc import Collection, Iterable, Iterator, Sequence
from fractions import Fraction

from ...constants.balls import ball, excludes_zero, precision
from ...errors import InternalError, TelescopeError, shortened
from ...syntax import functions as fn
from ...syntax.nodes import ZERO, Node, Number, Power, Sum, Symbol, as_node, is_call, linear_form
from ..growth.inequalities import Inequality
from .enclosures import enclosure

_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "!=": operator.ne}
_PRIMES = (7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47)

_SCALES = (2, 3, 4, 5, 10, 100, 10_000)
"""A search takes in the later of these as it goes on: the balls of series with large parameters are dear."""

_STEPS = 300
"""A search for one point changes a coordinate so often."""

_BITS = 60


def sample_points(
    nodes: Sequence[Node], inequalities: Iterable[Inequality] = (), integers: Collection[str] = (), count: int = 6
) -> Iterator[dict[str, Fraction]]:
    """
    Yield up to ``count`` rational points for the symbols of some trees, at which the inequalities are proved to hold.

    They are the same in each run. The integers are small, the others are in general position if they can be, and
    every other point has negative coordinates too, but not for bases or under roots.
    """
    inequalities = list(inequalities)
    names = sorted(set[str]().union(*(x.names() for x in nodes), *(x.names() for x in inequalities)))
    positive = {name for node in nodes for name in _positive_names(node, set(integers))}
    seen = []
    for attempt in range(count):
        generator = random.Random(attempt)

        def draw(name: str, width: int, attempt: int = attempt, generator: random.Random = generator) -> Fraction:
            is_wide = width > 0
            if name in integers:
                return Fraction(
                    generator.randrange(generator.choice((8, 8, 200))) if is_wide else (2, 0, 1, 5)[attempt % 4]
                )
            prime = _PRIMES[names.index(name) % len(_PRIMES)]
            value = Fraction(generator.randrange(prime // 5 + 1, 3 * prime // 4), prime)
            if is_wide:
                scale = generator.choice(_SCALES[:width])
                near = (bound + side * value / scale for bound in _bounds(name, inequalities) for side in (1, -1))
                value = generator.choice((value, value + scale, value / scale, value * scale, Fraction(1), *near))
            may_turn = is_wide and generator.random() < 0.3 or attempt % 2 and name not in positive
            return -value if may_turn and generator.random() < 0.7 else value

        point = {name: draw(name, 0) for name in names}
        # Well inside the conditions a series converges quickly. Failing that, any point will do.
        for margin in Fraction(5, 4), Fraction(1):
            faults = _faults(inequalities, point, margin)
            for step in range(_STEPS):
                if not faults or not (suspects := sorted(generator.choice(faults).names())):
                    break
                name = generator.choice(suspects)
                other = point | {name: draw(name, 3 + step * len(_SCALES) // _STEPS)}
                if other[name] in (1, -1) and margin > 1 and name not in integers:
                    continue
                if len(found := _faults(inequalities, other, margin)) <= len(faults):
                    point, faults = other, found
        if not faults and point not in seen:
            seen.append(point)
            yield point


def _bounds(name: str, inequalities: Sequence[Inequality]) -> Iterator[Fraction]:
    """Yield the rational numbers but 0 with which a symbol is compared. Two may leave a narrow interval."""
    for left, _, right in inequalities:
        if Symbol(name) in (left, right):
            yield from (x.value for x in (left, right) if isinstance(x, Number) and x.value)


def _positive_names(node: Node, integers: set[str]) -> Iterator[str]:
    """Yield the symbols in bases of `q`-functions and under roots, which are positive by convention."""
    whole = integers | {x.index for x in node.walk() if isinstance(x, Sum)}
    yield from (name for x in node.calls() if x.base is not None for name in x.base.names())
    for x in node.walk():
        if isinstance(x, Power):
            terms = linear_form(x.exponent).items()
            if not all(c.denominator == 1 and y.names() <= whole and not y.children() for y, c in terms):
                yield from x.base.names()


def _faults(inequalities: Sequence[Inequality], point: dict[str, Fraction], margin: Fraction) -> list[Inequality]:
    def holds(left: Node, sign: str, right: Node) -> bool:
        if is_call(left, fn.ABS) and isinstance(right, Number):
            right = right / margin if sign[0] == "<" else right * margin
        gap = ball((left - right).substitute(point))
        if sign in ("<=", ">=") and gap.contains(0):  # as on the unit circle
            return bool(Inequality(left, sign, right).substitute({x: as_node(y) for x, y in point.items()}).truth())
        return excludes_zero(gap) if sign == "!=" else bool(gap.imag.contains(0) and _COMPARISONS[sign](gap.real, 0))

    with precision(64):
        return [x for x in inequalities if not holds(*x)]


def compared(
    left: Node,
    right: Node,
    inequalities: Iterable[Inequality] = (),
    integers: Collection[str] = (),
    nonzero: Iterable[Node] = (),
) -> Iterator[tuple[dict[str, Fraction], bool]]:
    """Yield points at which both trees have a ball, each with whether these overlap. ``False`` refutes equality."""
    conditions = [*inequalities, *(Inequality(x, "!=", ZERO) for x in nonzero)]
    for point in sample_points([left, right], conditions, integers):
        try:
            first, second = (enclosure(side, point, _BITS) for side in (left, right))
        except TelescopeError:
            continue
        yield point, bool(first.overlaps(second))


def guard(
    left: Node,
    right: Node,
    inequalities: Iterable[Inequality] = (),
    integers: Collection[str] = (),
    nonzero: Iterable[Node] = (),
) -> bool:
    """
    Hold a derived equation against balls, at points where the inequalities hold and none of ``nonzero`` vanishes.

    A mismatch raises :class:`InternalError`. Return whether any point could be tried.
    """
    count = 4 if (left.names() | right.names()) & set(integers) else 2
    results = list(itertools.islice(compared(left, right, inequalities, integers, nonzero), count))
    for point, overlaps in results:
        if not overlaps:
            place = ", ".join(f"{name} = {value}" for name, value in point.items())
            raise InternalError(f"{shortened(left)} is not {shortened(right)}{' at ' * bool(place)}{place}")
    return bool(results)
