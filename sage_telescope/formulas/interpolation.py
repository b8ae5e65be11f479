"""
Write a huge coefficient by the values of a polynomial factor of the summand.

Multiplied out, the sum of `x^k*(k + a0)*...*(k + a9)` has some hundred thousand terms. But it is linear in the product,
and so a combination of eleven values of it, which stay factored.
"""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from dataclasses import replace

from ..arithmetic.factored import Factored
from ..arithmetic.linear_algebra import kernel as null_space
from ..arithmetic.protocols import as_flint
from ..arithmetic.rational import RationalFunction, common_denominator, product, total
from ..difference.automorphism import Automorphism
from ..sequences.closed import Term
from ..sequences.reading import FramedSpace

_MOST_TERMS = 1000
"""A numerator with no more terms than this is shown as it is."""


def is_huge(term: Term) -> bool:
    return len(term.rational.num) > _MOST_TERMS


def by_values(
    space: FramedSpace, term: Term, rational: Factored, starts: Sequence[RationalFunction]
) -> list[tuple[Term, Factored]] | None:
    """
    Return small terms and factored values whose products add up to a huge term, if there are such.

    The values are those of a factor of the ``rational`` part of the summand, at consecutive `k` from one of ``starts``.
    """
    ring, f = space.ring, term.rational
    if term.field or term.modulus > 1 or not ring.is_rational:
        return None
    sigma = space.reader.shifts(space.reader.frame.variables[0])[space.sigma.is_q_shift]
    others = space.reader.frame.moving | sigma.q.variables() | term.kernel.variables()
    parameters = rational.variables() - others - RationalFunction(ring, f.den).variables()
    factor = rational.part(lambda p, e: e > 0 and p.degrees[sigma.index] and any(p.degrees[i] for i in parameters))
    if not factor.factors or factor.variables() & space.reader.frame.moving != {sigma.index}:
        return None
    nodes = [sigma.at(j) for j in range(factor.degree(sigma.index) + 1)]
    values = [_value(sigma, factor, x).expand() for x in nodes]
    if (weights := _weights(RationalFunction(ring, f.num), values, parameters & factor.variables())) is None:
        return None

    def from_start(start: RationalFunction) -> list[tuple[Term, Factored]]:
        # By Lagrange's formula, each value at the nodes is a combination of those at any other places.
        places = [sigma.image(j).substitute(sigma.index, start) for j in range(len(nodes))]
        summands = []
        for i, place in enumerate(places):
            rest = places[:i] + places[i + 1 :]
            above = total(ring, (c * product(ring, (x - y for y in rest)) for c, x in zip(weights, nodes, strict=True)))
            if c := above / product(ring, (place - y for y in rest)) / RationalFunction(ring, f.den):
                summands.append((replace(term, rational=c), _value(sigma, factor, place)))
        return summands

    return min(map(from_start, starts), key=lambda summands: sum(len(x.rational.num) for x, _ in summands))


def _value(sigma: Automorphism, f: Factored, place: RationalFunction) -> Factored:
    factors = (Factored.of(RationalFunction.of(p).substitute(sigma.index, place)) ** e for p, e in f.factors.items())
    return math.prod(factors, start=Factored(f.unit))


def _weights(
    f: RationalFunction, polynomials: list[RationalFunction], parameters: set[int]
) -> list[RationalFunction] | None:
    """Return coefficients without the ``parameters`` that combine some polynomials into ``f``, if any are found."""
    # The point is the same in every run, so that the formula is.
    ring, generator, rows = f.ring, random.Random(0), []
    for _ in range(len(polynomials) + 1):
        point: dict[str | int, int] = {i: generator.randrange(1, 100) for i in sorted(parameters)}
        row = [RationalFunction.quotient(ring, as_flint(g.num).subs(point), g.den) for g in (*polynomials, -f)]
        rows.append(common_denominator(row)[0])
    if (relation := next((x for x in null_space(ring, rows, len(polynomials) + 1) if x[-1]), None)) is None:
        return None
    weights = [RationalFunction.quotient(ring, c, relation[-1]) for c in relation[:-1]]
    return weights if total(ring, (c * g for c, g in zip(weights, polynomials, strict=True))) == f else None
