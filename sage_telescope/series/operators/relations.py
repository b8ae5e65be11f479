r"""
Linear relations among sums whose terms are rational multiples of one another: shifts in a parameter, or derivatives.

All terms go through one reducer. A dependency among the remainders says that `\sum c_i t_i = G(k+1) - G(k)`, and
summing that leaves the boundary terms on the right.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ...arithmetic.factored import Factored
from ...arithmetic.linear_algebra import kernel
from ...arithmetic.rational import RationalFunction, common_denominator, primitive_part, total
from ...difference.actions import Derivation
from ...errors import TelescopeError, UndecidedError, UndefinedSumError, shortened
from ...reduction.reducer import Preimage, Remainder
from ...syntax import functions as fn
from ...syntax.nodes import (
    EULER,
    INFINITY,
    ZERO,
    Add,
    Mul,
    Node,
    Power,
    Sum,
    Symbol,
    add,
    call,
    fresh_name,
    is_call,
    multiply,
    top_factors,
)
from ...terms.frames import Frame
from ...terms.products import NotRationalError
from ...terms.quotients import compact, reading
from ...terms.reader import Reader
from ...terms.values import ResidueClassNeeded, Values
from ..comparison.equality import simplified, vanishes
from ..growth.convergence import convergence, terminates
from ..growth.inequalities import Facts, Inequality
from ..growth.tails import halves, is_series, true_value
from ..numerics.guard import guard
from ..proving.walls import past_poles, poles, poles_of_terms
from ..tables.integer_parameters import is_analytic, is_natural
from ..tables.neighbours import Series, read_series
from ..tables.spans import coordinates

_HIGHEST_ORDER = 10


@dataclass(frozen=True)
class Context:
    """What is known of the symbols. ``holds`` tells if an identity of finite sums is proved at all the integers."""

    integers: tuple[str, ...] = ()
    q: Node | None = None
    where: tuple[Inequality, ...] = ()
    holds: Callable[[Node, Node], bool] = lambda left, right: False  # noqa: E731


class Dependency(NamedTuple):
    """Some functions times the ``coefficients`` add up to ``rhs``, where the inequalities ``convergence`` hold."""

    coefficients: tuple[Node, ...]
    rhs: Node = ZERO
    convergence: tuple[Inequality, ...] = ()


def as_one_sum(node: Node) -> Sum:
    """Return a product with one sum in it as a sum."""
    factors = list(top_factors(node))
    sums = [x for x in factors if isinstance(x, Sum)]
    if len(sums) != 1:
        raise TelescopeError(f"{shortened(node)} is not one sum, or a multiple of one")
    factors.remove(inner := sums[0])
    k = fresh_name(inner.index, node.names())
    return Sum(multiply([*factors, inner.term.substitute({inner.index: Symbol(k)})]), k, inner.lo, inner.hi)


def among(sums: Sequence[Sum], context: Context) -> Dependency:
    """Return a relation among some sums over the same index, with as few of the last ones as can be."""
    members = [_from_zero(x) for x in sums]
    found = _relation(members[0], lambda term: [x.term / term for x in members], members, context)
    return found._replace(coefficients=found.coefficients + (ZERO,) * (len(sums) - len(found.coefficients)))


def along(whole: Sum, name: str, step: Callable[[int], Node], context: Context) -> Dependency:
    """Return a relation of least order among the sums in which ``name`` is ``step(0)``, ``step(1)``, ..."""
    for order in range(_HIGHEST_ORDER):
        members = [as_one_sum(whole.substitute({name: step(i)})) for i in range(order + 2)]
        try:
            found = among(members, context)
        except IndependentError:
            continue
        last = max(i for i, c in enumerate(found.coefficients) if c != ZERO)
        return found._replace(coefficients=found.coefficients[: last + 1])
    raise UndecidedError(f"no relation in {name} of an order up to {_HIGHEST_ORDER} is found for {shortened(whole)}")


def of_derivatives(whole: Sum, x: str, context: Context) -> Dependency:
    """Return a relation of least order among a sum and its derivatives."""
    whole = _from_zero(whole)
    return _relation(whole, lambda term: [logarithmic_derivative(term, x)], None, context, x)


def logarithmic_derivative(node: Node, x: str) -> Node:
    match node:
        case _ if x not in node.names():
            return ZERO
        case Symbol():
            return 1 / node
        case Mul(factors):
            return add(logarithmic_derivative(factor, x) for factor in factors)
        case Add(terms):
            return add(term * logarithmic_derivative(term, x) for term in terms if x in term.names()) / node
        case Power(base, exponent) if x not in exponent.names():
            return exponent * logarithmic_derivative(base, x)
        case Power(base, exponent) if base == EULER:
            return exponent * logarithmic_derivative(exponent, x)
    raise UndecidedError(f"no linear differential equation in {x} is known for {shortened(node)}")


def require_rational(frame: Frame, indices: Iterable[int], x: str) -> None:
    """Refuse generators of a field that depend on ``x``, but for ``x`` itself."""
    for power in (frame.generators[i].power() for i in indices):
        if x in power.names() and power != Symbol(x):
            raise UndecidedError(f"the coefficients of an equation would hold {power}, which is not rational in {x}")


class IndependentError(UndecidedError):
    """The remainders are independent. The sums may still be related by chance."""


def _from_zero(whole: Sum) -> Sum:
    if not is_series(whole) or whole.lo == -INFINITY and whole.hi == INFINITY:
        return whole
    return Sum(halves(whole)[0], whole.index, ZERO, INFINITY)


def _relation(
    whole: Sum,
    ratios: Callable[[Node], list[Node]],
    members: Sequence[Sum] | None,
    context: Context,
    x: str | None = None,
) -> Dependency:
    """Relate the ``members``, whose terms have the ``ratios`` to that of ``whole``, or its derivatives in ``x``."""
    k, trees = whole.index, ratios(whole.term)
    is_endless = is_series(whole) and not terminates(whole, context.integers, context.q)
    is_bilateral = is_endless and whole.lo == -INFINITY

    def read(reader: Reader) -> Series:
        value = Values(reader)(whole.term) if is_endless else None
        if value is not None and (value.zero or value.pole):
            raise UndecidedError(f"the terms of {shortened(whole)} end, or have poles")
        if not (term := reader.product(whole.term)).rational:
            raise UndecidedError(f"the terms of {shortened(whole)} are 0: leave it out")
        quotient = reader.shift_quotient(term, k)
        quotients = compact(reader, [quotient, *map(reader.factored, trees)], reader.frame.has_base)
        multipliers[:] = quotients.quotients[1:]
        return Series(whole.term, quotients, value.start if value else 0, is_bilateral, context.q)

    multipliers: list[Factored] = []
    try:
        series = reading([k], [whole.term, *trees], context.q, read)
    except (ResidueClassNeeded, NotRationalError):
        raise UndecidedError(f"the terms of {shortened(whole)} are not of one hypergeometric kind") from None
    candidates = multipliers if x is None else _derivatives(series, multipliers[0], x)
    coefficients, used, preimage = first_dependency(series, candidates)
    nodes = tuple(map(series.node, coefficients))
    if members is None:
        members = [replace(whole, term=series.node(f.expand()) * whole.term) for f in used]
    members = members[: len(nodes)]
    if not is_endless:
        return Dependency(nodes, _finite_rhs(series, nodes, members, preimage, context))
    left = add(c * member for c, member in zip(nodes, members, strict=True) if c != ZERO)
    inequalities = convergence(add(members), context.integers, context.q, context.where)
    rhs = _boundary(series, nodes, members, used, preimage)
    # The relation is one for generic parameters. It passes to integers by continuity.
    if not all(is_analytic(tree, k, frozenset(context.integers)) for tree in (rhs, *(y.term for y in members))):
        raise UndecidedError(f"a relation for generic parameters may fail at the integers of {shortened(whole)}")
    if rhs.names() & set(context.integers):
        rhs = ZERO if context.holds(rhs, ZERO) else _with_factorials(rhs, context.integers)
    if x is not None:  # a series is differentiated termwise inside its disc
        inequalities = interior(inequalities, x)
    if (facts := Facts([*context.where, *inequalities], context.integers)).is_contradictory():
        raise UndecidedError(f"{shortened(whole)} converges on no open set, so it cannot be differentiated")
    inequalities += past_poles([*poles_of_terms(members, context.integers), *poles(rhs)], facts, whole)
    guard(left, rhs, [*context.where, *inequalities], context.integers)
    return Dependency(nodes, rhs, inequalities)


def interior(inequalities: Iterable[Inequality], x: str) -> tuple[Inequality, ...]:
    """Return inequalities that are strict in ``x``."""
    strict = {"<=": "<", ">=": ">"}
    changed = (y._replace(sign=strict.get(y.sign, y.sign)) if x in y.names() else y for y in inequalities)
    return tuple(dict.fromkeys(changed))


def _derivatives(series: Series, slope: Factored, x: str) -> Iterator[Factored]:
    """Yield the derivatives of a term over the term, given the first."""
    frame, ring = series.frame, series.sigma.ring
    require_rational(frame, range(len(frame.generators)), x)
    if slope.denominator().degree():
        raise UndecidedError(f"the poles of {shortened(series.term)} move with {x}: no equation in {x} is known")
    f, index = RationalFunction.one(ring), frame.index(Symbol(x))
    for _ in range(_HIGHEST_ORDER + 1):
        yield Factored.of(f)
        f = f * slope.expand() + (0 if index is None else Derivation(ring, index).delta(f))


def first_dependency(
    series: Series, multipliers: Iterable[Factored]
) -> tuple[list[RationalFunction], list[Factored], RationalFunction]:
    """Return the coefficients of the first dependency, the multipliers up to there, and the preimage."""
    ring, used, remainders = series.sigma.ring, list[Factored](), list[Remainder]()
    zero, vectors = RationalFunction.zero(ring), []
    for f in multipliers:
        used.append(f)
        remainders.append(series.reducer.reduce(series.shell * f) if f else Remainder({}, zero, Preimage()))
        vectors.append(coordinates(remainders[-1]))
        labels = dict.fromkeys(itertools.chain(*vectors))
        rows = [common_denominator([vector.get(label, zero) for vector in vectors])[0] for label in labels]
        if solutions := kernel(ring, rows, len(vectors)):
            polynomials, _ = primitive_part([RationalFunction(ring, p) for p in solutions[0]])
            coefficients = [RationalFunction(ring, p) for p in polynomials]
            parts = (c * total(ring, r.preimage.summands()) for c, r in zip(coefficients, remainders, strict=True))
            return coefficients, used, total(ring, parts)
    raise IndependentError(f"no relation is found: no combination of the terms {shortened(series.term)} telescopes")


def _boundary(
    series: Series, nodes: Sequence[Node], members: Sequence[Sum], used: Sequence[Factored], preimage: RationalFunction
) -> Node:
    """Return the first terms of the combination, and what its differences add up to from there on."""
    k, start = members[0].index, series.start([series.shell * f for f in used if f])
    for member in members:
        own = read_series(member.term, k, series.q, series.bilateral)
        if series.bilateral and own is None:
            raise UndecidedError(f"the terms of {shortened(member)} meet poles of the gamma function")
        start = max(start, own.start([]) if isinstance(own, Series) else 0)
    start = next(i for i in itertools.count(start) if series.at(series.shell.expand(), i))

    def value(term: Node, i: int) -> Node:
        if (found := true_value(term.substitute({k: i}))) is None:
            raise UndefinedSumError(f"the series of {shortened(term)} is undefined: a term has a pole")
        return found

    if (ends := series.telescoped(preimage, start)) is None:
        raise UndecidedError(f"no limit is found for the boundary term of {shortened(members[0])}")
    indices = range(0 if series.bilateral else start)
    head = (c * value(member.term, i) for c, member in zip(nodes, members, strict=True) for i in indices)
    rhs = add([*head, value(series.term, start) * series.node(~series.at(series.shell.expand(), start)) * ends])
    return ZERO if vanishes(rhs) else simplified(rhs)


def _with_factorials(node: Node, integers: Sequence[str]) -> Node:
    node = node.map(lambda child: _with_factorials(child, integers))
    is_factorial = is_call(node, fn.GAMMA) and is_natural(node.arguments[0] - 1, frozenset(integers))
    return call(fn.FACTORIAL, node.children()[0] - 1) if is_factorial else node


def _finite_rhs(
    series: Series, nodes: Sequence[Node], members: Sequence[Sum], preimage: RationalFunction, context: Context
) -> Node:
    """Propose a right side for sums with finitely many terms, and have it proved."""
    whole = members[0]
    left = add(c * member for c, member in zip(nodes, members, strict=True) if c != ZERO)
    if all((x.lo, x.hi) == (whole.lo, whole.hi) for x in members):
        left = replace(whole, term=add(c * x.term for c, x in zip(nodes, members, strict=True) if c != ZERO))
    if context.holds(left, ZERO):
        return ZERO
    if not is_series(whole):
        # G(k + 1) is written by the term at k, so that no term outside the range is needed.
        g, sigma = preimage * series.reducer.v.expand(), series.sigma
        ratios = [(sigma(g) * series.kernel.expand(), whole.hi), (-g, whole.lo)]
        ends = ((series.node(f / series.shell.expand()) * whole.term).substitute({whole.index: i}) for f, i in ratios)
        for values in zip(
            *((simplified(end), true_value(end), true_value(simplified(end))) for end in ends), strict=True
        ):
            if None not in values and context.holds(left, rhs := add(filter(None, values))):
                return _with_factorials(rhs, context.integers)
    raise UndecidedError(f"the boundary terms of {shortened(whole)} are not settled; where= may narrow the integers")
