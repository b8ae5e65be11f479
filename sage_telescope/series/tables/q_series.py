"""
The value of a convergent `q`-series, one-sided or bilateral, by infinite products.

The quotient of its terms is written in each base `q^m` that it allows. There the series is reduced to the rows of
:mod:`.q_masters`, or else :mod:`.iteration` looks for a product. A symbolic base is small
unless it is said to be large.

EXAMPLES::

    sage: from sage_telescope.series.tables.q_series import evaluate
    sage: from sage_telescope.syntax.from_sage import read
    sage: print(evaluate(read('sum((-1)^k*q^(k*(3*k - 1)/2), k, -oo, oo)')).value)
    qpochhammer(q, q, oo)
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from sage.rings.integer_ring import ZZ

from ...arithmetic.factored import Factored
from ...arithmetic.rational import RationalFunction, total
from ...difference.automorphism import QShift
from ...errors import NotHypergeometricError, TelescopeError, UndefinedSumError
from ...syntax.nodes import INFINITY, ZERO, Add, Node, Sum, Symbol, add, multiply, top_factors
from ...terms.quotients import Quotients, reading
from ...terms.values import ResidueClassNeeded
from ..growth.convergence import convergence
from ..growth.inequalities import Facts, Inequality, modulus
from ..growth.tails import ends, halves, is_large
from .integer_parameters import from_first_term, is_analytic
from .iteration import Normalised, by_iteration
from .neighbours import Series, read_series
from .q_masters import ROWS
from .q_products import denominators, is_regular, tidied
from .rows import Evaluation, added

_FARTHEST_CENTRE = 12
"""A centre of symmetry is sought up to this distance from the start, in half steps."""


def bases(series: Sum, q: Node | None = None) -> set[Node]:
    """Return the bases in the quotients of the terms of a series. An ordinary one has none."""
    return {tail.base for end in ends(series, q) for tail in end.tails if tail.base is not None}


def evaluate(
    series: Sum, integers: Iterable[str] = (), q: Node | None = None, where: Iterable[Inequality] = ()
) -> Evaluation | None:
    """Return the value of a `q`-series that is known to converge ``where`` some inequalities hold, if one is found."""
    integers = frozenset(integers) & series.names()
    facts, flip = Facts(where, integers), dict[str, Node]()
    for base in bases(series, q) if facts.inequalities else ():
        if base.names() and facts.implies(modulus(base, ">")):
            # The series is summed in the reciprocal of a large base.
            names = [name for name in base.names() if facts.implies(modulus(Symbol(name), ">"))]
            if len(names) != len(base.names()):
                return None
            flip |= {name: 1 / Symbol(name) for name in names}
    small = series.substitute(flip)
    assert isinstance(small, Sum)
    if (found := _value(small, integers, q)) is None or integers and not is_regular(found.value, integers):
        return None
    value = tidied(found.value.substitute(flip), integers)
    return Evaluation(value, found.theorems, tuple(x for x in dict.fromkeys(denominators(value)) if x.names()))


def _value(series: Sum, integers: frozenset[str], q: Node | None) -> Evaluation | None:
    k, bilateral = series.index, series.lo == -INFINITY and series.hi == INFINITY
    term, surplus = (series.term, ZERO) if bilateral else from_first_term(halves(series)[0], k, integers)
    if not is_analytic(term, k, integers):
        return None
    try:
        found = _two_sided(term, k, q) if bilateral else _one_sided(term, k, q)
    except (NotHypergeometricError, ResidueClassNeeded, UndefinedSumError):
        found = None  # a pole may be one of generic parameters only, and is for the caller to find
    return added([found, Evaluation(-surplus)]) or _by_parts(series, integers, q)


def _one_sided(term: Node, k: str, q: Node | None) -> Evaluation | None:
    series = read_series(term, k, q)
    if not isinstance(series, Series):
        return series
    return _in_any_base(series) or _unfolded(series) if series.sigma.is_q_shift else None


def _two_sided(term: Node, k: str, q: Node | None) -> Evaluation | None:
    series = read_series(term, k, q, bilateral=True)
    if isinstance(series, Series):
        return _in_any_base(series) if series.sigma.is_q_shift else None
    # A gamma function meets its poles, so the series may end on one side.
    return added(_one_sided(half, k, q) for half in halves(Sum(term, k, -INFINITY, INFINITY)))


def _in_any_base(series: Series) -> Evaluation | None:
    forms = list(_rebased(series.quotients))
    for quotients in forms:
        if found := Series(series.term, quotients, series.regular, series.bilateral, series.q).by_rows(ROWS):
            return found
    return None if series.bilateral or not forms else by_iteration(series, forms[-1], _by_table)


def _by_table(series: Quotients) -> Evaluation | None:
    return next(filter(None, (Normalised(form).by_rows(ROWS) for form in _rebased(series))), None)


def _rebased(series: Quotients) -> Iterator[Quotients]:
    """Yield the quotient as a function of `y^m`, for the bases `q^m` inside the unit circle, the highest first."""
    (sigma,), quotient = series.sigmas, series.quotients[0].expand()
    ring, y = sigma.ring, sigma.variable
    if is_large(series.frame.node(sigma.q)):
        sigma, quotient = QShift(ring, 0, ~sigma.q), quotient.substitute(0, ~y)
    sides = [RationalFunction(ring, p).coefficients() for p in (quotient.num, quotient.den)]
    step = math.gcd(*(i for side in sides for i, c in enumerate(side) if c)) or 1
    for m in map(int, reversed(ZZ(step).divisors())):
        above, below = (total(ring, (c * y**i for i, c in enumerate(side[::m]))) for side in sides)
        yield Quotients(series.frame, (sigma.power(m),), (Factored.of(above / below),))


def _unfolded(series: Series) -> Evaluation | None:
    """Sum a term with `t(c - k) = t(k)` over all integers, which gives the series twice, but for a few terms."""
    term, (k,), sigma = series.term, series.frame.variables, series.sigma
    quotient = series.quotients.quotients[0].expand()
    centres = range(-_FARTHEST_CENTRE, _FARTHEST_CENTRE + 1)
    c = next((c for c in centres if quotient * quotient.substitute(0, sigma.at(c - 1) / sigma.variable) == 1), None)
    if c is None or not isinstance(whole := read_series(term, k, series.q, bilateral=True), Series):
        return None
    # The quotient leaves it open whether the term is even or odd. It has no gamma function that meets a pole.
    mirrored = term.substitute({k: c - Symbol(k)})
    if not reading([k], [term], series.q, lambda reader: not reader.product(term - mirrored).rational):
        return None
    if (found := _in_any_base(whole)) is None:
        return None
    # The series and its mirror image overlap from 0 to c, or leave out what lies between c and 0.
    between = [term.substitute({k: i}) for i in (range(c + 1) if c >= 0 else range(c + 1, 0))]
    return found._replace(value=(found.value + (1 if c >= 0 else -1) * add(between)) / 2)


def _by_parts(series: Sum, integers: frozenset[str], q: Node | None) -> Evaluation | None:
    """Multiply out the first sum among the factors of the term, if each part converges wherever the whole does."""
    factors = top_factors(series.term)
    for i, factor in enumerate(factors):
        if isinstance(factor, Add) and series.index in factor.names():
            parts = [replace(series, term=multiply([*factors[:i], x, *factors[i + 1 :]])) for x in factor.terms]
            try:
                region = convergence(series, integers, q)
                if any(convergence(part, integers, q, region) for part in parts):
                    return None
            except TelescopeError:
                return None
            return added(_value(part, integers, q) for part in parts)
    return None
