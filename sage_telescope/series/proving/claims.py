"""
Decide a claim that holds series, or closed values.

It is true only by a proof, false only by disjoint balls at a point at which all its series converge, and else
undecided. The balls are asked first, so they also guard every proof.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from ...constants.balls import Ball
from ...errors import (
    DivergentSeriesError,
    TelescopeError,
    UndecidedError,
    UndefinedSumError,
    shortened,
)
from ...syntax import functions as fn
from ...syntax.nodes import ZERO, Add, Node, Sum, Symbol, as_node, fresh_name, is_call
from ..comparison.angles import region_of
from ..comparison.equality import vanishes
from ..evaluation import Evaluation, evaluate
from ..growth.convergence import terminates
from ..growth.inequalities import Facts, Inequality, essential
from ..growth.poles import open_conditions
from ..growth.tails import has_series, is_series
from ..numerics.enclosures import enclosure
from ..numerics.guard import sample_points
from ..operators.equations import base_of
from ..operators.generating import sufficient_convergence
from .majorants import majorised
from .merging import merged
from .roots import doubtful_root
from .taylor import coefficients
from .transformations import (
    LocalEquation,
    certain_disc,
    holds_near_zero,
    is_continuous_in_integers,
    local_equation,
    narrowing,
)
from .walls import has_pole, is_continuous, lower_bounds, outer_sums, poles, poles_of_terms, regular_from

_POINTS = 3
_BITS, _MOST_BITS = 80, 400
"""The precision of the balls. The higher one is for a claim that has no proof, but may be wrong by very little."""

_FAR_VALUES = Fraction(17, 21), Fraction(-17, 21), Fraction(37, 23), Fraction(-37, 23), Fraction(31, 7)
_MOST_MOVES = 18

_MOST_EQUATIONS = 3
"""So many equations are sought for a claim and for those that its coefficients lead to."""


@dataclass(frozen=True)
class Claim:
    """The sides agree wherever the inequalities ``where`` hold and all series converge."""

    left: Node
    right: Node
    integers: tuple[str, ...] = ()
    q: Node | None = None
    where: tuple[Inequality, ...] = ()

    @cached_property
    def convergence(self) -> tuple[Inequality, ...]:
        return sufficient_convergence(self.left - self.right, self.integers, self.q, self.where)

    def narrowed(self, inequalities: Iterable[Inequality]) -> list[Inequality]:
        """Return the inequalities of convergence together with some more."""
        return list(essential([*self.convergence, *inequalities], Facts(self.where, self.integers)))

    @property
    def inequalities(self) -> tuple[Inequality, ...]:
        return (*self.where, *self.convergence)

    @property
    def facts(self) -> Facts:
        return Facts(self.inequalities, self.integers)

    def has_regular_terms(self) -> bool:
        """Tell whether it is seen that no term of any sum meets a pole at some integers."""
        starts = regular_from(poles_of_terms(outer_sums(self.left - self.right), self.integers), self.facts)
        return starts is not None and not any(starts.values())

    def names(self) -> set[str]:
        return self.left.names() | self.right.names()

    def at(self, name: str, value: int) -> Claim | None:
        """Return the claim at one value of an integer, or ``None`` if the inequalities rule that out."""
        point: dict[str, Node] = {name: as_node(value)}
        where = [x.substitute(point) for x in self.where]
        integers = tuple(x for x in self.integers if x != name)
        if any(not x.names() and x.truth() is False for x in where) or Facts(where, integers).is_contradictory():
            return None
        left, right = self.left.substitute(point), self.right.substitute(point)
        return Claim(left, right, integers, self.q, tuple(x for x in where if x.names()))


class Refutation(NamedTuple):
    """At the ``point``, the ``balls`` of the two sides are disjoint."""

    point: dict[str, Fraction]
    balls: tuple[Ball, Ball]


@dataclass(frozen=True)
class Derivation:
    """
    Why a claim is true wherever none of the ``conditions`` is 0, and the ``narrowing`` inequalities hold too.

    Some series are replaced by their ``values``. What is left is settled by the proof ``finite`` of an identity in the
    integers, or else by normal forms. The ``walls`` are values of an integer that are treated apart. Or else the
    difference of the sides satisfies the ``equation``, and the ``first_terms`` of the sides agree at its exponents.
    """

    values: tuple[tuple[Node, Evaluation], ...] = ()
    conditions: tuple[Node, ...] = ()
    narrowing: tuple[Inequality, ...] = ()
    finite: Any = None
    walls: tuple[tuple[str, int, Derivation], ...] = ()
    equation: LocalEquation | None = None
    first_terms: tuple[tuple[Claim, Derivation], ...] = ()
    change: tuple[Node, Node] | None = None
    """A symbol of the claim, and what is put for it in terms of the variable of the equation."""
    rest: tuple[Node, Node] | None = None
    """The two sides with the values in them."""


FiniteProver: TypeAlias = Callable[[Claim], Any]
"""Decides a claim in which every sum terminates. Its result is true or false, and has the ``point`` of a failure."""


def decide(claim: Claim, finite: FiniteProver) -> Derivation | Refutation:
    """Prove or refute a claim. Raises :class:`UndecidedError`, or :class:`DivergentSeriesError`."""
    found = _decided(claim, finite)
    if isinstance(found, Derivation):
        _require_values(replace(claim, where=(*claim.inequalities, *found.narrowing)))
    return found


def _require_values(claim: Claim) -> None:
    """Refuse a claim with a pole outside its sums at some integers. Normal forms cancel it, and so cannot see it."""
    doubtful = list(poles(claim.left - claim.right))
    if (starts := regular_from(doubtful, Facts(claim.where, claim.integers))) is None:
        raise UndecidedError("cannot tell at which integers the sides of the claim have poles; where= may exclude them")
    for symbol, start in starts.items():
        for value in range(start):
            if (instance := claim.at(symbol.name, value)) is not None:
                if has_pole(instance.left - instance.right):
                    raise UndefinedSumError(f"a side has no value at {symbol} = {value}; exclude that with where=")
                _require_values(instance)


def _decided(claim: Claim, finite: FiniteProver) -> Derivation | Refutation:
    search = _Search(claim, finite)
    if (found := search.first_refutation() or search.derivation() or search.last_refutation()) is not None:
        return found
    evidence = "their balls overlap, which proves nothing" if search.has_balls else "no balls were found for them"
    raise UndecidedError(f"cannot tell whether the two sides are equal: {search.obstacle}, and {evidence}")


def _is_endless(total: Sum, claim: Claim) -> bool:
    return is_series(total) and not terminates(total, claim.integers, claim.q)


def _with_margin(inequality: Inequality) -> Inequality:
    """Shrink a disc. Near its circle a ball is dear."""
    left, sign, right = inequality
    return Inequality(left, sign, right * Fraction(9, 10)) if is_call(left, fn.ABS) and sign[0] == "<" else inequality


class _Search:
    def __init__(self, claim: Claim, finite: FiniteProver, turns: Iterator[int] | None = None) -> None:
        self.claim, self.finite = claim, finite
        self._turns = iter(range(_MOST_EQUATIONS)) if turns is None else turns
        self.region = region_of(claim.inequalities)
        self.obstacle, self.has_balls = "no known relation turns one into the other", False
        self._suspects: list[dict[str, int]] = []

    def first_refutation(self) -> Refutation | None:
        points = list(self._points(_POINTS + bool(self.claim.integers)))
        if (found := self._refutation(points, _BITS)) is not None or self.has_balls:
            return found
        # A series that is bounded only by its recurrence has a ball near its centre.
        return self._refutation(self._moved(points[:1], lambda value: [value / 32]), _BITS, majorised)

    def last_refutation(self) -> Refutation | None:
        """Look further: a claim may fail only beyond a branch point, or by very little."""
        points = list(self._points(2 * _POINTS))
        moved = itertools.islice(self._moved(points[:1], lambda value: [-value, *_FAR_VALUES]), _MOST_MOVES)
        return self._refutation([*points, *moved], _BITS) or self._refutation(points[:2], _MOST_BITS)

    def _moved(
        self, points: Sequence[dict[str, Fraction]], others: Callable[[Fraction], list[Fraction]]
    ) -> Iterator[dict[str, Fraction]]:
        """Yield the points well inside the conditions that have one of the ``others`` for one parameter."""
        claim = self.claim
        bases = (x.base for x in (claim.left - claim.right).calls() if x.base is not None)
        fixed = set(claim.integers).union(*(x.names() for x in bases))
        inequalities = [*claim.where, *map(_with_margin, claim.convergence)]
        for point in points:
            names = sorted(claim.names() - fixed, key=lambda x: (not any(x in y.names() for y in inequalities), x))
            for row in zip(*(others(point[name]) for name in names), strict=True):
                for other in (point | {name: value} for name, value in zip(names, row, strict=True)):
                    values = {x: as_node(value) for x, value in other.items()}
                    if all(x.substitute(values).truth() for x in inequalities):
                        yield other

    def _refutation(
        self, points: Iterable[dict[str, Fraction]], bits: int, enclose: Callable[..., Ball] = enclosure
    ) -> Refutation | None:
        claim = self.claim
        for point in points:
            try:
                left, right = enclose(claim.left, point, bits), enclose(claim.right, point, bits)
            except TelescopeError:
                continue
            self.has_balls = True
            if not left.overlaps(right):
                return Refutation(point, (left, right))
        return None

    def _points(self, count: int) -> Iterator[dict[str, Fraction]]:
        """Yield points inside the conditions: first with the integers at which a finite proof has failed."""
        claim = self.claim
        for fixed in [*self._suspects, {}]:
            values = {name: as_node(value) for name, value in fixed.items()}
            sides = [side.substitute(values) for side in (claim.left, claim.right)]
            inequalities = [x.substitute(values) for x in claim.inequalities]
            for point in sample_points(sides, inequalities, claim.integers, count):
                yield point | {name: Fraction(value) for name, value in fixed.items()}

    def derivation(self) -> Derivation | Refutation | None:
        claim = self.claim
        endless = (x for x in outer_sums(claim.left - claim.right) if _is_endless(x, claim))
        # A pole of a term need not show in a value or an equation, where a factor may have cancelled it.
        if (starts := regular_from(poles_of_terms(endless, claim.integers), claim.facts)) is None:
            self.obstacle = "terms of a series may have poles at large integers, which where= can exclude"
            return None
        if not (bounds := lower_bounds(starts)):
            return self._by_values(claim.left, claim.right) or self._by_merging() or self._by_equation()
        beyond = _Search(replace(claim, where=(*claim.where, *bounds)), self.finite, self._turns)
        found = beyond.derivation()
        self.obstacle, self._suspects = beyond.obstacle, beyond._suspects
        return self._with_walls(found, starts) if isinstance(found, Derivation) else found

    def _by_equation(self) -> Derivation | None:
        """Treat the sides as functions of a symbol. The integers count as generic, and are reached by continuity."""
        claim, difference = self.claim, self.claim.left - self.claim.right
        if (
            not has_series(difference)
            or not is_continuous_in_integers(difference, claim.facts)
            or not claim.has_regular_terms()
        ):
            return None
        if self._needs_a_sign(difference):
            return None
        base = base_of(difference, claim.q)
        fixed = {*claim.integers, *(base.names() if base else ())}
        # The argument of a series, which its convergence speaks of, is the likeliest variable.
        for x in sorted(claim.names() - fixed, key=lambda x: (not any(x in y.names() for y in claim.convergence), x)):
            with suppress(TelescopeError, ZeroDivisionError):
                if (found := self._as_functions(x, base) or self._around_another_centre(x, base)) is not None:
                    return found
        return None

    def _around_another_centre(self, x: str, base: Node | None) -> Derivation | None:
        """Move the point to 0 around which the series converge, if that is 1, -1 or infinity."""
        claim, old = self.claim, Symbol(x)
        if all(holds_near_zero(y, x, Facts()) for y in claim.convergence if x in y.names()):
            return None
        new = Symbol(
            fresh_name("t", claim.names() | {y.index for y in (claim.left - claim.right).walk() if isinstance(y, Sum)})
        )
        for forth, back in (1 - new, 1 - old), (new - 1, old + 1), (1 / new, 1 / old):
            left, right = claim.left.substitute({x: forth}), claim.right.substitute({x: forth})
            moved = replace(claim, left=left, right=right, where=tuple(y.substitute({x: forth}) for y in claim.where))
            with suppress(TelescopeError, ZeroDivisionError):
                if (found := _Search(moved, self.finite, self._turns)._as_functions(new.name, base)) is not None:
                    inside = tuple(y.substitute({new.name: back}) for y in found.narrowing)
                    return replace(found, narrowing=inside, change=(old, forth))
        return None

    def _as_functions(self, x: str, base: Node | None) -> Derivation | None:
        """Compare the sides near ``x = 0``, and go on from there."""
        claim, difference = self.claim, self.claim.left - self.claim.right
        facts = Facts(y for y in claim.inequalities if y.names().isdisjoint({x, *claim.integers}))
        limits, known = sufficient_convergence(difference, (), claim.q, facts.inequalities), Facts(claim.inequalities)
        if not all(holds_near_zero(y, x, facts) and known.implies(y) for y in limits):
            return None
        for side in claim.left, claim.right:
            coefficients(side, x, [], facts)  # this refuses most symbols, and costs less than an equation
        if next(self._turns, None) is None:
            return None
        equation = local_equation(difference, x, base, facts)
        sides = (coefficients(side, x, equation.exponents, facts) for side in (claim.left, claim.right))
        first_terms = []
        for exponent, left, right in zip(equation.exponents, *sides, strict=True):
            part = Claim(left, right, (), claim.q, facts.inequalities)
            if part.convergence or not isinstance(
                found := _Search(part, self.finite, self._turns).derivation(), Derivation
            ):
                self.obstacle = f"the coefficients of {Symbol(x) ** exponent} are not known to agree"
                if not has_series(left - right):  # most likely they differ, and no other symbol would help
                    self._turns = iter(())
                return None
            first_terms.append((part, found))
        where = [y for y in claim.where if x in y.names()]
        if (inside := narrowing(difference, x, limits, where)) is None:
            disc = certain_disc(difference, x, limits)
            place = f"for {disc}, to which where= can confine the claim," if disc else f"near {x} = 0"
            self.obstacle = f"they agree {place} but maybe not beyond"
            return None
        if inside and not any(sample_points([difference], [*claim.inequalities, *inside], claim.integers, 2)):
            return None
        inside += tuple(y for _, found in first_terms for y in found.narrowing)
        conditions = tuple(y for _, found in first_terms for y in found.conditions)
        return Derivation(conditions=conditions, narrowing=inside, equation=equation, first_terms=tuple(first_terms))

    def _by_merging(self) -> Derivation | Refutation | None:
        """Treat the series of both sides as one: their terms may telescope together."""
        whole = merged(self.claim.left - self.claim.right)
        return None if whole is None else self._by_values(whole, ZERO)

    def _by_values(self, left: Node, right: Node) -> Derivation | Refutation | None:
        claim, values = self.claim, dict[Sum, Evaluation]()

        def replaced(node: Node) -> Node:
            if not isinstance(node, Sum):
                return node.map(replaced)
            if is_series(node) and node not in values and (found := self._value(node)) is not None:
                values[node] = found
            return values[node].value if node in values else node

        rest = replace(claim, left=replaced(left), right=replaced(right), where=claim.inequalities)
        conditions = [x for found in values.values() for x in found.conditions]
        doubtful = [*conditions, *(x for found in values.values() for x in poles(found.value))]
        facts = claim.facts
        if (starts := regular_from(doubtful, facts)) is None:
            self.obstacle = "the value of a series is not known at all values of the integers"
            return None
        if (derivation := self._closed(replace(rest, where=(*rest.where, *lower_bounds(starts))))) is None:
            return None
        generic = open_conditions((x for x in conditions if not x.names() <= set(claim.integers)), facts)
        derivation = replace(derivation, values=tuple(values.items()), conditions=generic, rest=(rest.left, rest.right))
        return self._with_walls(derivation, starts)

    def _value(self, total: Sum) -> Evaluation | None:
        claim = self.claim
        if terminates(total, claim.integers, claim.q):
            return None
        if isinstance(total.term, Add) and total.lo == ZERO and self._cancels(total):
            return Evaluation(ZERO, ("the terms cancel",))
        if self._needs_a_sign(total):
            return None
        try:
            found = evaluate(total, claim.integers, claim.q, claim.where)
        except UndecidedError:
            found = None
        if found is None and self.obstacle.startswith("no known"):
            self.obstacle = f"no value is found for {shortened(total)}"
        return found

    def _needs_a_sign(self, node: Node) -> bool:
        if (root := doubtful_root(node, self.claim.integers, self.claim.q, self.region)) is not None:
            self.obstacle = f"the branch of {shortened(root)} depends on signs, which where= can state"
        return root is not None

    def _cancels(self, total: Sum) -> bool:
        facts = Facts((), {total.index, *self.claim.integers})
        return is_continuous(total.term, facts) and vanishes(total.term, self.region)

    def _closed(self, rest: Claim) -> Derivation | None:
        """Prove what is left of the claim when the values are put in."""
        difference = rest.left - rest.right
        is_plain = is_continuous(difference, Facts(rest.where, rest.integers))
        if is_plain and vanishes(difference, self.region) and rest.has_regular_terms():
            return Derivation()
        sums = [x for x in difference.walk() if isinstance(x, Sum)]
        if any(_is_endless(x, rest) for x in sums) or not sums and not rest.integers:
            return None
        try:
            proof = self.finite(rest)
        except TelescopeError:
            return None
        if not proof:
            self._suspects.append({name: int(value) for name, value in proof.point.items()})
            return None
        return Derivation(finite=proof)

    def _with_walls(self, derivation: Derivation, starts: dict[Symbol, int]) -> Derivation | Refutation:
        """Decide the claim at the values of the integers that a formula does not reach."""
        parts, narrowing = list(derivation.walls), list(derivation.narrowing)
        conditions = list(derivation.conditions)
        corners: list[tuple[str, int, Inequality]] = []
        least = dict.fromkeys(self.claim.integers, 0)
        for name, value in ((x.name, i) for x, start in starts.items() for i in range(start)):
            try:
                instance = self.claim.at(name, value)
                if instance is None:
                    continue
                if has_pole(instance.left - instance.right):
                    instance.narrowed(())  # this refuses a series without a value
                    continue  # the series have values here, but a side has none, which _require_values reports
                found = _decided(instance, self.finite)
            except (DivergentSeriesError, UndefinedSumError):
                # A series has no value here, so the statement must leave this integer out.
                is_first = least[name] == value
                least[name] += is_first
                sign, bound = (">=", value + 1) if is_first else ("!=", value)
                narrowing.append(Inequality(Symbol(name), sign, as_node(bound)))
                continue
            if isinstance(found, Refutation):
                return found._replace(point=found.point | {name: Fraction(value)})
            parts.append((name, value, found))
            conditions += [x for x in found.conditions if x not in conditions]
            narrowing += [x for x in found.narrowing if x.names().isdisjoint(instance.integers)]
            corners += [(name, value, x) for x in found.narrowing if not x.names().isdisjoint(instance.integers)]
        for name, value, needed in corners:
            place = [Inequality(Symbol(name), sign, as_node(value)) for sign in ("<=", ">=")]
            if not self.claim.facts.including([*narrowing, *place]).implies(needed):
                raise UndecidedError(f"at {name} = {value} the series need {needed}; narrow the claim with where=")
        return replace(derivation, walls=tuple(parts), narrowing=tuple(narrowing), conditions=tuple(conditions))
