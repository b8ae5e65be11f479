"""A definite sum: its exact values, and the recurrences that it provably satisfies."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from ..arithmetic.factored import Factored, expanded_combination
from ..arithmetic.rational import RationalFunction
from ..errors import InternalError, NoTelescoperError, TelescopeError, UndefinedSumError
from ..size_limits import limits
from ..telescoping.certificate import Telescoping
from ..terms.parts import Part, parts
from ..terms.powers import NotRationalError
from ..terms.products import Product
from ..terms.quotients import compact
from ..terms.syntax import INFINITY, Node, Symbol
from .boundary import Identity, LineSum, PartsDisagree, PoleInRange, boundary_terms, short_sum
from .bounds import Bound
from .lines import Line, critical_lines, zero_lines
from .relations import Relation
from .sequences import Lift, Sequence, SequenceSpace, by_classes
from .shortening import shortened
from .zero_test import Pairs, ZeroTest

_SHORT_RANGE = 12
"""A sum of at most this many terms is written out rather than telescoped."""

_GUARD_POINTS = 2


class EndlessSumError(TelescopeError):
    """The series does not terminate."""


@dataclass(frozen=True)
class Statement:
    """A sum as the user wrote it. ``telescopings`` keeps the costly part of the work from one frame to the next."""

    term: Node
    lo: Node
    hi: Node
    telescopings: dict[tuple[Part, ...], Telescoping] = field(default_factory=dict, compare=False)


@dataclass(frozen=True)
class Step:
    """The sum of some similar parts under their telescoper is ``rhs``. A short sum has no ``identity``, and is that."""

    parts: list[Part]
    identity: Identity | None
    rhs: Sequence

    @property
    def relation(self) -> Relation:
        return Relation.of(self.identity.coefficients, self.rhs) if self.identity else Relation.closed(self.rhs)


class Sum:
    """A sum in one frame. Like the reader, it must be used under :meth:`Frame.run`."""

    def __init__(self, statement: Statement, space: SequenceSpace, is_zero: ZeroTest) -> None:
        self.statement, self.space, self.reader, self.is_zero = statement, space, space.reader, is_zero
        self.k, self.n = self.reader.frame.variables
        self.parts = parts(self.reader, statement.term, space.q_case)
        if statement.lo == INFINITY or statement.hi == -INFINITY:
            raise TelescopeError(f"a sum cannot run from {statement.lo} to {statement.hi}")
        self.given = [
            None if node == side * INFINITY else Bound.read(space.values, node)
            for node, side in ((statement.lo, -1), (statement.hi, 1))
        ]
        self._terms: dict[int, Pairs] = {}

    # values

    def terms(self, n: int) -> Pairs:
        """Return the nonzero terms of the sum at ``n``."""
        if n not in self._terms:
            first, last = (self._end(side, n) for side in (-1, 1))
            nodes, found = [part.node.substitute({self.n: n}) for part in self.parts], []
            for k, node in itertools.product(range(first, last + 1), nodes):
                if (value := self.space.values.exact(node.substitute({self.k: k}))) is None:
                    where = f"{self.n} = {n}, " * (self.n in self._names)
                    raise UndefinedSumError(f"the summand {self.statement.term} has a pole at {where}{self.k} = {k}")
                if value:
                    found.append((value, value.unit**0))
            self._terms[n] = found
        return self._terms[n]

    def value(self, n: int) -> RationalFunction:
        return expanded_combination(self.space.ring, self.terms(n))

    def defined_terms(self, n: int) -> Pairs | None:
        """Return :meth:`terms`, or ``None`` if the sum has no value at ``n``."""
        try:
            return self.terms(n)
        except (UndefinedSumError, EndlessSumError):
            return None

    @cached_property
    def _names(self) -> set[str]:
        return self.statement.term.names() | self.statement.lo.names() | self.statement.hi.names()

    # the range

    def _region(self, margin: int = 0) -> tuple[Line | None, Line | None]:
        lo, hi = self.given
        return lo.edge(-1) if lo else None, hi.edge(1, margin) if hi else None

    @cached_property
    def lines(self) -> dict[Part, set[Line]]:
        return {part: critical_lines(self.reader, part, self._region()) for part in self.parts}

    @cached_property
    def _slanted(self) -> list[tuple[Fraction, Fraction]]:
        lines = [(slope, offset) for lines in self.lines.values() for slope, offset in lines if slope is not None]
        return lines or [(Fraction(0), Fraction(0))]

    def _endless(self, side: int, where: str = "") -> EndlessSumError:
        return EndlessSumError(
            f"the series does not terminate{where}: {self.statement.term} does not vanish as {self.k} goes to "
            f"{side * INFINITY}. Take a finite bound for its partial sums"
        )

    def _end(self, side: int, n: int) -> int:
        """Return the lower (``side`` -1) or upper (1) bound at ``n``; for an infinite one, where the terms end."""
        if bound := self.given[side > 0]:
            return bound(n)
        end = side * math.ceil(max(side * (slope * n + offset) for slope, offset in self._slanted))

        def beyond(modulus: int) -> None:
            for residue, part in itertools.product(range(modulus), self.parts):
                k = end + side * (modulus * Symbol(self.n) + residue + 1)
                value = self.space.values(part.node.substitute({self.n: n, self.k: k}))
                if value.pole:
                    place = f"{self.n} = {n}, {self.k} = {end + side * (modulus * value.start + residue + 1)}"
                    raise UndefinedSumError(f"the summand {self.statement.term} has a pole at {place}")
                if not value.zero:
                    raise self._endless(side, f" at {self.n} = {n}" * (self.n in self._names))

        by_classes(beyond)
        return end

    def _finite_bound(self, side: int) -> Bound:
        """Return the given bound, or one beyond which all terms vanish for large `n`."""
        if bound := self.given[side > 0]:
            return bound
        slope, offset = (side * math.ceil(max(side * x for x in xs)) for xs in zip(*self._slanted, strict=True))

        def beyond(modulus: int) -> None:
            for residue, part, step in itertools.product(range(modulus), self.parts, range(1, modulus + 2)):
                line = LineSum(self.space, Fraction(slope + side), modulus, residue)
                if line.value(part.core, (slope + side) * residue + offset + side * step):
                    raise self._endless(side)

        by_classes(beyond)
        return Bound(Fraction(slope), (Fraction(offset),))

    @cached_property
    def bounds(self) -> tuple[Bound, Bound]:
        return self._finite_bound(-1), self._finite_bound(1)

    # recurrences

    @cached_property
    def steps(self) -> list[Step]:
        """The relations for parts of the summand that add up to it."""
        try:
            lo, hi = self.bounds
            if lo.slope > hi.slope:
                empty = math.floor((hi.edge(1).offset - lo.edge(-1).offset) / (lo.slope - hi.slope)) + 1
                return [Step(self.parts, None, replace(self.space.zero, start=max(0, empty)))]
            return [step for group in self._groups() for step in self._steps(group, lo, hi)]
        except PoleInRange:
            raise self._lasting_pole() from None

    def _lasting_pole(self) -> UndefinedSumError:
        for n in itertools.count():
            try:
                self.terms(n)
            except UndefinedSumError as error:
                return UndefinedSumError(f"{error}, and has one in the range for infinitely many {self.n}")
            except EndlessSumError:
                pass
        raise AssertionError

    def _ratio(self, part: Part, other: Part) -> Factored | None:
        """Return the formal quotient of two cores, if they are similar."""
        reader = self.reader
        first, second = reader.product(part.core), reader.product(other.core)
        if not (first.rational and second.rational):
            return None
        quotient = first / second
        varying = any(x.variables() & reader.frame.moving for x in quotient.powers.values())
        if (
            varying
            and not self.space.q_case
            and not any(g.z.variables() & reader.frame.moving for g in quotient.gammas)
        ):
            return None
        try:
            return reader.ratio(first, second)
        except NotRationalError:
            return None

    def _groups(self) -> list[list[tuple[Part, Factored]]]:
        groups: list[list[tuple[Part, Factored]]] = []
        for part in self.parts:
            for group in groups:
                if (ratio := self._ratio(part, group[0][0])) is not None:
                    group.append((part, ratio))
                    break
            else:
                groups.append([(part, self.reader.one)])
        return groups

    def _steps(self, group: list[tuple[Part, Factored]], lo: Bound, hi: Bound) -> list[Step]:
        members = [part for part, _ in group]
        length = hi.edge(1).offset - lo.edge(-1).offset + 1 if lo.slope == hi.slope else None
        if length is None or length > _SHORT_RANGE:
            try:
                identity = self._identity(group)
                return [Step(members, identity, boundary_terms(self.space, identity, lo, hi))]
            except PartsDisagree:
                return [step for part in members for step in self._steps([(part, self.reader.one)], lo, hi)]
            except NoTelescoperError:
                if length is None:
                    raise
                limits._check("slope", int(length), "a sum that has no telescoper and must be written out")
        rhs = short_sum(self.space, members, lo, hi)
        start = rhs.start if all(self.given) else max(rhs.start, self._support_settled())
        return [Step(members, None, replace(rhs, start=start))]

    def _support_settled(self) -> int:
        offsets = [offset for lines in self.lines.values() for slope, offset in lines if slope is None]
        return math.floor(max(offsets, default=-1)) + 1

    def _identity(self, group: list[tuple[Part, Factored]]) -> Identity:
        reader, (members, ratios) = self.reader, map(list, zip(*group, strict=True))
        pairs = [(reader.factored(part.rational) * ratio, reader.one.unit) for part, ratio in group]
        rational = pairs[0][0] if len(pairs) == 1 else Factored.of(expanded_combination(reader.ring, pairs))
        term = Product(rational) * reader.product(members[0].core)
        coefficients, certificate = [reader.one.unit], reader.one.unit * 0
        if term.rational:
            if (key := tuple(members)) not in self.statement.telescopings:
                quotients = [reader.shift_quotient(term, x) for x in (self.k, self.n)]
                self.statement.telescopings[key] = Telescoping(compact(reader, quotients, self.space.q_case))
            found = self.statement.telescopings[key]
            source = found.term.frame
            coefficients = [reader.frame.convert(RationalFunction(found.ring, c), source) for c in found.coefficients]
            certificate = reader.frame.convert(found.certificate, source)
        weight = certificate * rational.expand()
        lines = {line for part in members for line in self.lines[part]}
        lines |= zero_lines(reader, (p for ratio in ratios for p in ratio.factors), self._region())
        poles = zero_lines(reader, Factored.of(RationalFunction(reader.ring, weight.den)).factors, self._region(1))
        return Identity(members, ratios, coefficients, certificate, weight, lines, poles)

    @cached_property
    def telescoped(self) -> Relation:
        """The relation that telescoping gives, from the least index at which it holds."""
        first, *others = (step.relation for step in self.steps)
        return self.settled(sum(others, start=first))

    @cached_property
    def relation(self) -> Relation:
        """The shortest relation that is known."""
        return self._shortest(self.telescoped)

    @cached_property
    def homogeneous_relation(self) -> Relation:
        return self._shortest(self.settled(self.relation.homogeneous())) if self.relation.rhs else self.relation

    def _shortest(self, relation: Relation) -> Relation:
        shorter = shortened(relation, lambda lift: self.initial_values(relation, lift), self.is_zero.point())
        return relation if shorter is None else self.settled(shorter)

    def initial_values(self, relation: Relation, lift: Lift) -> list[Any]:
        indices = range(relation.start, relation.determined_after())
        if lift is self.is_zero.point():
            return [self.is_zero.image(self.terms(n)) for n in indices]
        return [lift(self.value(n)) for n in indices]

    def values(self, relation: Relation, lift: Lift) -> Iterator[Any]:
        """Yield the lifted values of the sum from the start of one of its relations on."""
        return relation.values(self.initial_values(relation, lift), lift)

    def _defect(self, relation: Relation, n: int) -> Pairs | None:
        """Return the left-hand side less the right-hand side at ``n``, or ``None`` if either is undefined."""
        try:
            pairs = [(f, -c) for f, c in relation.rhs.terms_at(n)]
        except ZeroDivisionError:
            return None
        for i, coefficient in enumerate(relation.operator):
            if (terms := self.defined_terms(n + i)) is None:
                return None
            c = self.space.at(coefficient, n)
            pairs += [(f, c) for f, _ in terms]
        return pairs

    def settled(self, relation: Relation) -> Relation:
        """Compare a proved relation with direct summation, and extend it to the smaller `n` at which it holds."""
        start = self.least_index(relation.start, lambda n: self._defect(relation, n))
        return Relation(relation.operator, replace(relation.rhs, start=start), start)

    def guard(self, n: int, difference: Callable[[int], Pairs | None]) -> None:
        """Check that a ``difference`` vanishes at an index at which it is proved to."""
        if (pairs := difference(n)) is None or self.is_zero.image(pairs) != 0:
            raise InternalError(f"a result for the sum of {self.statement.term} fails at {self.n} = {n}")

    def least_index(self, proved: int, difference: Callable[[int], Pairs | None]) -> int:
        """Return the least index from which a ``difference`` vanishes that is proved to vanish from ``proved`` on."""
        for n in range(proved, proved + _GUARD_POINTS):
            self.guard(n, difference)
        while proved > 0 and (pairs := difference(proved - 1)) is not None and self.is_zero(pairs):
            proved -= 1
        return proved

    def expression_terms(self, node: Node, n: int) -> Pairs | None:
        """Return the value of an expression at ``n``, or ``None`` if it is undefined."""
        summands = parts(self.reader, node, self.reader.frame.base is not None)
        values = [self.space.values.exact(part.node.substitute({self.n: n})) for part in summands]
        return None if None in values else [(f, f.unit**0) for f in values if f]

    def agreement(self, node: Node, proved: int, terms: Callable[[int], Pairs | None]) -> int:
        """Return the least index from which an expression has the values ``terms``, as it has for large `n`."""

        def difference(n: int) -> Pairs | None:
            first, second = self.expression_terms(node, n), terms(n)
            return None if first is None or second is None else [*first, *((f, -c) for f, c in second)]

        return self.least_index(max(proved, self.space.read(node).start), difference)
