"""Telescope a sum, one group of similar parts at a time."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..arithmetic.scaled import expanded_sum
from ..errors import NoTelescoperError
from ..ore.operator import Operator
from ..sequences.closed import ClosedSequence
from ..sequences.relations import Relation
from ..size_limits import limits
from ..syntax.nodes import Node, add
from ..telescoping.certificate import Telescoping
from ..terms.parts import Part
from ..terms.products import NotRationalError, Product
from ..terms.quotients import compact
from ..terms.reader import Reader
from .boundary import Identity, PartsDisagree, boundary_terms, short_sum
from .bounds import Bound
from .direct import DirectSum
from .large_constants import specialised_telescoper
from .lines import Line, zero_lines
from .reshaping import is_worth_reshaping, mean, support
from .weights import Weight, WeightInParts, WholeWeight

_SHORT_RANGE = 12
"""A sum of at most this many terms is written out rather than telescoped."""


@dataclass(frozen=True)
class Step:
    """
    The telescoper takes the sum of some similar ``parts`` over the range of ``total`` to ``rhs``.

    A short sum has no ``identity``, and is ``rhs`` itself. If the step ``is_narrowed``, its range leaves out terms that
    vanish. With a ``centre``, the parts are half the summand at `k` and at `centre - k`.
    """

    total: DirectSum
    parts: list[Part]
    identity: Identity | None
    rhs: ClosedSequence
    is_narrowed: bool = False
    centre: Node | None = None

    @property
    def summand(self) -> Node:
        return add(part.node for part in self.parts)

    @cached_property
    def _whole(self) -> WholeWeight:
        assert self.identity is not None
        return self.identity.weight.whole()

    @property
    def certificate(self) -> RationalFunction:
        """The certificate of the ``identity``. Only a proof that is read needs it."""
        return self._whole.certificate

    def certified(self) -> Identity:
        """Return the ``identity`` with the weight that the :attr:`certificate` gives, and with no other poles."""
        assert self.identity is not None
        return replace(self.identity, weight=self._whole, poles=_poles(self.total, self._whole))

    @property
    def relation(self) -> Relation:
        return Relation.of(self.identity.operator, self.rhs) if self.identity else Relation.closed(self.rhs)


def telescope(total: DirectSum) -> list[Step]:
    """Return the steps for parts of the summand that add up to it, or raise ``PoleInRange``."""
    lo, hi = total.bounds
    if lo.slope > hi.slope:
        # The bounds cross, and the sum is empty from there on.
        empty = math.floor((hi.edge(1).offset - lo.edge(-1).offset) / (lo.slope - hi.slope)) + 1
        start = max(0, empty, _support_settled(total))
        return [Step(total, total.parts, None, replace(total.space.zero, start=start))]
    groups = similar_groups(total.reader, total.parts, total.space.sigma.is_q_shift)
    return [step for group in groups for step in _steps(total, group, lo, hi)]


def reshaped_step(total: DirectSum) -> Step | None:
    """Return one step for the whole sum, if its support is short or its summand has a symmetry that helps."""
    if total.bounds[0].slope >= total.bounds[1].slope or not is_worth_reshaping(total):
        return None
    inner, start = support(total) or (total, 0)
    lo, hi = inner.bounds
    if lo.slope == hi.slope:
        step = _steps(inner, [(total.parts[0], total.reader.one)], lo, hi)[0]
    elif (found := mean(inner)) is not None:
        group = list(zip(found.total.parts, (total.reader.one, found.ratio), strict=True))
        try:
            identity = _identity(found.total, group)
            rhs = boundary_terms(total.space, identity, lo, hi)
        except (PartsDisagree, NoTelescoperError):
            return None
        step = Step(found.total, found.total.parts, identity, rhs, centre=found.centre)
    else:
        return None
    rhs = replace(step.rhs, start=max(step.rhs.start, start, _support_settled(total)))
    return replace(step, rhs=rhs, is_narrowed=inner is not total or not all(total.given))


def _ratio(reader: Reader, part: Part, other: Part, q_case: bool) -> Factored | None:
    """Return the formal quotient of two cores, if they are similar."""
    first, second = reader.product(part.core), reader.product(other.core)
    if not (first.rational and second.rational):
        return None
    quotient = first / second
    has_power = any(x.variables() & reader.frame.moving for x in quotient.powers.values())
    has_gamma = any(g.z.variables() & reader.frame.moving for g in quotient.gammas)
    # Outside the q-case a power such as 2^k is not rational, and only a gamma function could make up for it.
    if has_power and not has_gamma and not q_case:
        return None
    try:
        return reader.ratio(first, second)
    except NotRationalError:
        return None


def similar_groups(reader: Reader, parts: list[Part], q_case: bool) -> list[list[tuple[Part, Factored]]]:
    """Group similar parts. Each comes with the quotient of its core by that of the first in its group."""
    groups: list[list[tuple[Part, Factored]]] = []
    for part in parts:
        for group in groups:
            if (ratio := _ratio(reader, part, group[0][0], q_case)) is not None:
                group.append((part, ratio))
                break
        else:
            groups.append([(part, reader.one)])
    return groups


def _steps(total: DirectSum, group: list[tuple[Part, Factored]], lo: Bound, hi: Bound) -> list[Step]:
    members = [part for part, _ in group]
    length = hi.edge(1).offset - lo.edge(-1).offset + 1 if lo.slope == hi.slope else None
    if length is None or length > _SHORT_RANGE:
        try:
            identity = _identity(total, group)
            return [Step(total, members, identity, boundary_terms(total.space, identity, lo, hi))]
        except PartsDisagree:
            return [step for part in members for step in _steps(total, [(part, total.reader.one)], lo, hi)]
        except NoTelescoperError:
            if length is None:
                raise
            limits._check("parts", int(length), "a sum that has no telescoper and must be written out")
    rhs = short_sum(total.space, members, lo, hi)
    return [Step(total, members, None, replace(rhs, start=max(rhs.start, _support_settled(total))))]


def _support_settled(total: DirectSum) -> int:
    """Return the index from which the terms vanish beyond the bounds that stand in for infinite ones."""
    if all(total.given):
        return 0
    offsets = [offset for lines in total.lines.values() for slope, offset in lines if slope is None]
    return math.floor(max(offsets, default=-1)) + 1


def _identity(total: DirectSum, group: list[tuple[Part, Factored]]) -> Identity:
    reader, members, ratios = total.reader, [part for part, _ in group], [ratio for _, ratio in group]
    # The parts add up to one rational function times the core of the first.
    pairs = [(reader.factored(part.rational) * ratio, reader.one.unit) for part, ratio in group]
    rational = pairs[0][0] if len(pairs) == 1 else Factored.of(expanded_sum(reader.ring, pairs))
    term = Product(rational) * reader.product(members[0].core)
    weight: Weight = WholeWeight(reader.one.unit * 0, rational)
    coefficients = [reader.one.unit]
    if term.rational and (special := specialised_telescoper(total.space, add(x.node for x in members), term)):
        coefficients, weight = special[0], WholeWeight(special[1], rational)
    elif term.rational:
        found = _telescoping(total, tuple(members), term)
        weight = WeightInParts(total.space, found, rational)
        coefficients = [weight.convert(RationalFunction(found.ring, c)) for c in found.coefficients]
    lines = {line for part in members for line in total.lines[part]}
    lines |= zero_lines(reader, (p for ratio in ratios for p in ratio.factors), total.region())
    return Identity(members, ratios, Operator(total.space.sigma, coefficients), weight, lines, _poles(total, weight))


def _poles(total: DirectSum, weight: Weight) -> set[Line]:
    # G is also taken one step past the upper bound, hence the margin.
    return zero_lines(total.reader, weight.poles, total.region(1))


def _telescoping(total: DirectSum, parts: tuple[Part, ...], term: Product) -> Telescoping:
    """Telescope the ``term`` that the parts add up to, in the least frame that holds its quotients, and only once."""
    known = total.statement.telescopings
    if parts not in known:
        quotients = [total.reader.shift_quotient(term, x) for x in (total.k, total.n)]
        known[parts] = Telescoping(compact(total.reader, quotients, total.space.sigma.is_q_shift))
    return known[parts]
