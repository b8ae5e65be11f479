"""
Product formulas for series, by a shift and a limit.

A series with the first term 1 is given by its quotient. Move its parameters `n` steps in some direction, and call the
sum `S(n)`. If the reduction shows that `S(n) = c(n) S(n + 1)`, and the terms have a summable bound that is free of `n`,
then `S(0) = S(oo) c(0) c(1) ...` by Tannery's theorem. The limit `S(oo)` is a simpler series, often just 1.
"""

from __future__ import annotations

import itertools
import math
import operator
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import TypeAlias

from flint import fmpq, fmpq_poly
from sage.arith.misc import nth_prime

from ...arithmetic.factored import Factored
from ...arithmetic.rational import RationalFunction, total
from ...arithmetic.rings import Irreducible
from ...difference.automorphism import Automorphism, past_roots
from ...difference.normal_forms import rational_shell
from ...reduction.decomposition import Decomposition
from ...syntax import functions as fn
from ...syntax.nodes import ONE, Node, add, call, multiply
from ...terms.frames import Frame
from ...terms.quotients import Quotients
from ..growth.tails import true_value
from .matching import Shape, levels_off
from .neighbours import Series
from .q_products import infinite_product
from .rows import Evaluation
from .spans import proportion

Direction: TypeAlias = Mapping[int, int]
"""The multiple of a step by which a parameter moves, by its position in the ring."""

Table: TypeAlias = Callable[[Quotients], Evaluation | None]
"""Looks for the value of the series with a quotient and the first term 1."""

_THEOREM = "an equation of the first order in the parameters, iterated to its limit"

_MULTIPLES = (1, 2, -1)
_MOST_MOVING = 2


class Normalised(Series):
    """The series with the first term 1 and a quotient that has no zero and no pole at an index `>= 0`."""

    def __init__(self, quotients: Quotients) -> None:
        super().__init__(ONE, quotients, 0, False, None)

    def completed(self, start: int, tail: Node) -> Node:
        *head, first = _terms(self.quotients, start + 1)
        return add([*map(self.node, head), self.node(first / self.at(self.shell.expand(), start)) * tail])


def _terms(series: Quotients, count: int) -> list[RationalFunction]:
    (sigma,), quotient = series.sigmas, series.quotients[0].expand()
    steps = (quotient.substitute(0, sigma.at(i)) for i in range(count - 1))
    return list(itertools.accumulate(steps, operator.mul, initial=quotient**0))


def by_iteration(series: Series, quotients: Quotients, table: Table) -> Evaluation | None:
    """Return the value of a one-sided series with these ``quotients``. The ``table`` sums the series in the limit."""
    if series.regular or (first := true_value(series.term.substitute({series.frame.variables[0]: 0}))) is None:
        return None
    found = _iterated(quotients, table)
    return found and found._replace(value=first * found.value)


def _iterated(series: Quotients, table: Table) -> Evaluation | None:
    if any(past_roots(series.sigmas, series.quotients[0] ** e) for e in (1, -1)):
        return None
    for product, quotient in _iterations(series):
        limit = replace(series, quotients=(quotient,))
        if count := past_roots(series.sigmas, quotient) if quotient else 1:  # it terminates
            rest: Evaluation | None = Evaluation(series.frame.node(total(series.ring, _terms(limit, count))))
        else:
            rest = table(limit) or _iterated(limit, table)
        if rest:
            return Evaluation(product * rest.value, tuple(dict.fromkeys([_THEOREM, *rest.theorems])))
    return None


def _iterations(series: Quotients) -> Iterator[tuple[Node, Factored]]:
    """Yield the products of all `c(n)`, each with the quotient of `S(oo)`."""
    (sigma,), (quotient,) = series.sigmas, series.quotients
    limit_of, product_of = (_q_limit, infinite_product) if sigma.is_q_shift else (_limit, _gamma_product)
    for direction in _directions(series):
        if (limit := limit_of(sigma, quotient, direction)) is None or limit == quotient:
            continue
        moved = _moved(sigma, quotient.expand(), direction, sigma.at(1))
        # Nearly all directions fail, and with numbers for the parameters they do so quickly.
        if _first_order(sigma, *(_at_a_point(f, _parameters(series)) for f in (quotient.expand(), moved))) is None:
            continue
        if (factor := _first_order(sigma, quotient, Factored.of(moved))) is None:
            continue
        # The factor is free of the index, which now stands for n.
        along = _moved(sigma, factor, direction, sigma.variable)
        if (product := product_of(series.frame, sigma, Factored.of(along))) is not None:
            yield product, limit


def _parameters(series: Quotients) -> list[int]:
    """Return the positions of the generators that may move: neither the base, nor a number."""
    (sigma,), (quotient,), generators = series.sigmas, series.quotients, series.frame.generators
    free = sorted(quotient.variables() - {0} - (sigma.q.variables() if sigma.is_q_shift else set()))
    return [i for i in free if generators[i].power().names()]


def _at_a_point(f: RationalFunction, parameters: list[int]) -> Factored:
    """Put fractions for the parameters. Their denominators are distinct primes, so that no two factors cancel."""
    for index in parameters:
        prime = int(nth_prime(30 + index))
        f = f.substitute(index, RationalFunction.number(f.ring, Fraction(prime // 2 + index, prime)))
    return Factored.of(f)


def _directions(series: Quotients) -> Iterator[Direction]:
    """Yield the directions in which few parameters move."""
    free = _parameters(series)
    for count in range(1, _MOST_MOVING + 1):
        for exponents in itertools.product(_MULTIPLES, repeat=count):
            yield from (dict(zip(moving, exponents, strict=True)) for moving in itertools.combinations(free, count))


def _moved(sigma: Automorphism, f: RationalFunction, direction: Direction, x: RationalFunction) -> RationalFunction:
    """Move the parameters by `n` steps, where ``x`` is `n` or `q^n`."""
    for index, e in direction.items():
        a = RationalFunction.variable(f.ring, index)
        f = f.substitute(index, a * x**e if sigma.is_q_shift else a + e * x)
    return f


def _limit(sigma: Automorphism, quotient: Factored, direction: Direction) -> Factored | None:
    r"""
    Return the limit of an ordinary quotient `z \prod (k + a_i n + ...)/\prod (k + b_j n + ...)`, if it is termwise.

    Let `h(t) = |z| \prod (1 + |a_i| t)/\prod (1 + b_j t)` with all `b_j \geq 0`. If `h < 1` on `(0, \infty]`, and
    `h(0) < 1` or `h'(0) < 0`, then the terms are `O(1/k^2)` uniformly in large `n`.
    """
    shape = Shape.of(sigma, quotient)
    if shape is None or len(shape.upper) != len(shape.lower) or (z := shape.z.rational()) is None:
        return None
    slopes = {a: (_moved(sigma, a, direction, sigma.at(1)) - a).rational() for a in shape.upper + shape.lower}
    upper, lower = ([c for a in side if (c := slopes[a])] for side in (shape.upper, shape.lower))
    if None in slopes.values() or not lower or min(lower) < 0:
        return None
    # It is enough that the denominator of h less its numerator has no negative coefficient.
    gap = _polynomial(Fraction(1), lower) - _polynomial(abs(z), upper)
    if gap.degree() != len(lower) or min(gap.coeffs()) < 0 or not (gap[0] or gap[1]):
        return None
    if len(upper) < len(lower):
        return Factored(quotient.unit * 0)
    above, below = (tuple(a for a in side if not slopes[a]) for side in (shape.upper, shape.lower))
    return Shape(sigma, shape.z * Fraction(math.prod(upper), math.prod(lower)), above, below).quotient


def _polynomial(constant: Fraction, slopes: list[Fraction]) -> fmpq_poly:
    factors = (fmpq_poly([1, fmpq(*abs(c).as_integer_ratio())]) for c in slopes)
    return math.prod(factors, start=fmpq_poly([fmpq(*constant.as_integer_ratio())]))


def _gamma_product(frame: Frame, sigma: Automorphism, f: Factored) -> Node | None:
    """Return the product of `f(n)` over all `n >= 0`, if it converges and `f` has linear factors."""
    shape = Shape.of(sigma, f)
    if shape is None or shape.exponent is None or shape.exponent:
        return None
    sides = (shape.lower, 1), (shape.upper, -1)
    return multiply(call(fn.GAMMA, frame.node(a)) ** e for side, e in sides for a in side)


def _lowest(p: Irreducible, direction: Direction) -> tuple[int, RationalFunction]:
    """Return the order of a polynomial in `x`, and the coefficient of that power."""
    parts: dict[int, dict[tuple[int, ...], object]] = {}
    for exponents, c in p.polynomial.terms():
        parts.setdefault(sum(int(exponents[i]) * e for i, e in direction.items()), {})[tuple(exponents)] = c
    return min(parts), RationalFunction(p.ring, p.ring.context.from_dict(parts[min(parts)]))


def _q_limit(sigma: Automorphism, quotient: Factored, direction: Direction) -> Factored | None:
    """
    Return the limit of a `q`-quotient as `x = q^n` tends to 0, if it may be taken term by term.

    That is so if the quotient is holomorphic at `x = 0` for `y = 0` and all `y = q^k`, and is small at the origin.
    """
    lowest = {p: _lowest(p, direction) for p in quotient.factors}
    order = sum(lowest[p][0] * e for p, e in quotient.factors.items())
    below = [lowest[p][1] for p, e in quotient.factors.items() if e < 0]
    if order < 0 or any(not f.substitute(0, 0) or past_roots([sigma], Factored.of(f)) for f in below):
        return None
    # The series converges because its argument r(0) is small. That must stay so all the way.
    if argument := quotient.expand().substitute(0, 0):
        gain = sigma.position(_moved(sigma, argument, direction, sigma.q) / argument)
        if gain is None or gain < 0:
            return None
    factors = (Factored.of(lowest[p][1]) ** e for p, e in quotient.factors.items())
    return Factored(quotient.unit * 0) if order else math.prod(factors, start=Factored(quotient.unit))


def _first_order(sigma: Automorphism, quotient: Factored, moved: Factored) -> RationalFunction | None:
    """Return `S(0)/S(1)` if the terms of the two series are proportional up to a difference that adds up to 0."""
    if (ratio := rational_shell(sigma, moved / quotient)) is None:
        return None
    ratio /= Factored.of(ratio.expand().substitute(0, sigma.at(0)))
    parts = Decomposition(sigma, quotient)
    own, other = parts.remainder, parts.reducer.reduce(parts.shell * ratio)
    if not own or not other or (c := proportion(own, other)) is None:
        return None
    preimage = total(sigma.ring, own.preimage.summands()) - c * total(sigma.ring, other.preimage.summands())
    # The antidifference is this certificate times the term. It must be 0 at the start and in the limit.
    certificate = preimage * (parts.reducer.v / parts.shell).expand()
    if not certificate:
        return c
    if certificate.substitute(0, sigma.at(0)) or past_roots([sigma], Factored.of(certificate) ** -1):
        return None
    return None if levels_off(sigma, quotient.expand() * sigma(certificate) / certificate) else c
