"""Balls for series whose terms have a recurrence of any order, if that shows them to fall geometrically."""

from __future__ import annotations

from collections.abc import Mapping

from flint import acb, acb_poly, arb

from ...constants.balls import Ball, ball, precision
from ...errors import TelescopeError, UndecidedError, UndefinedSumError, shortened
from ...syntax.nodes import Node, Operand, Sum
from ..growth.tails import halves, has_series, is_series
from ..numerics.enclosures import enclosure
from ..numerics.expansions import disc
from ..operators.generating import sequence_of


def majorised(node: Node, point: Mapping[str, Operand], bits: int) -> Ball:
    """Do as :func:`~.enclosures.enclosure`, and take the recurrence of the terms where that finds no ball."""

    def of_sum(total: Sum) -> Ball:
        try:
            return enclosure(total, None, bits)
        except UndefinedSumError:
            raise
        except TelescopeError:
            if not is_series(total) or has_series(total.term):
                raise
            return sum((_from_zero(term, total.index, bits) for term in halves(total)), acb(0))

    with precision(2 * bits):
        if not (value := ball(node.substitute(point), of_sum=of_sum)).is_finite():
            raise UndecidedError(f"no ball is found for {shortened(node)}")
        return value


def _from_zero(term: Node, k: str, count: int) -> Ball:
    space, sequence = sequence_of(term, k)
    relation, node, rate = sequence.homogeneous_relation, space.reader.frame.node, arb(1) / 2
    *lower, leading = ([ball(node(c)) for c in p.coefficients(space.sigma.index)] for p in relation.operator)
    order, count = len(lower), count + relation.start

    def scaled(coefficients: list[Ball]) -> Ball:
        """Enclose a polynomial over the highest power of `k`, at all `k` from ``count`` on."""
        padded = [*coefficients, *[acb(0)] * (len(leading) - len(coefficients))]
        return acb_poly(padded[::-1])(acb(arb(0).union(arb(1) / count)))

    # If this sum is below 1, then a bound C * rate^k for some consecutive terms holds for the next one too.
    growth = sum((abs(scaled(p) / scaled(leading)) * rate ** (i - order) for i, p in enumerate(lower)), arb(0))
    if any(len(p) > len(leading) for p in lower) or not growth < 1:
        raise UndecidedError(f"the terms {shortened(term)} are not seen to fall quickly")
    terms = list[Ball]()
    for j in range(count + order):
        n = j - order
        if n < relation.start or (divisor := acb_poly(leading)(n)).contains(0):
            terms.append(ball(node(sequence.value(j))))
        else:
            terms.append(-sum((acb_poly(p)(n) * terms[n + i] for i, p in enumerate(lower)), acb(0)) / divisor)
    bound = sum((abs(y) / rate**i for i, y in enumerate(terms[count:])), arb(0))
    return sum(terms[:count], disc(acb(bound / (1 - rate))))
