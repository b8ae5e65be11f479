"""What must not vanish for the terms of a series to be defined, and to fall as they do for generic parameters."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from fractions import Fraction

from ...arithmetic.rational import RationalFunction
from ...errors import TelescopeError
from ...sums.numeric_bounds import factors_of
from ...syntax import functions as fn
from ...syntax.nodes import (
    INFINITY,
    ONE,
    PI,
    ZERO,
    Add,
    Call,
    Mul,
    Node,
    Number,
    Power,
    Sum,
    Symbol,
    add,
    call,
    is_call,
    linear_form,
)
from ...syntax.to_sage import expression
from ...terms.quotients import reading
from ...terms.reader import Reader
from .inequalities import Facts, Inequality, modulus, not_one, real_part
from .tails import halves

_MOST_ZEROS = 12


def term_conditions(total: Sum) -> Iterator[Node]:
    """Yield the conditions that come from Pochhammer symbols, gamma functions, powers and polynomials."""
    return (x for term in halves(total) for x in _conditions(term, total.index, False) if x.names())


def binomial_conditions(total: Sum, integers: Collection[str]) -> Iterator[Node]:
    """Yield the conditions that keep two poles from meeting in a binomial coefficient, where it would jump."""
    k, whole = total.index, {total.index, *integers}
    for x in (x for term in halves(total) for x in term.calls() if x.function == fn.BINOMIAL and k in x.names()):
        top, bottom = x.arguments
        if bottom.names() - whole:
            yield from (y for y in _of_gamma(top + 1, k) if y.names() - whole)


def gamma_conditions(value: Node, is_below: bool = False) -> Iterator[Node]:
    """Yield the conditions that keep a formula off the poles of its gamma, digamma and zeta functions."""
    match value:
        case Power(base, Number(e)):
            yield from gamma_conditions(base, is_below != (e < 0))
        case Call(fn.GAMMA | fn.PSI | fn.POLYGAMMA | fn.HURWITZ_ZETA, (*_, x)) if not is_below and x.names():
            yield 1 / call(fn.GAMMA, x)
        case Add() | Mul():
            yield from (x for child in value.children() for x in gamma_conditions(child, is_below))


def by_integer_zeros(condition: Node, integers: Collection[str]) -> list[Node]:
    """Return a condition, or linear ones if it is ``1/gamma(x)`` and vanishes at a few values of one integer."""
    form = linear_form(_gamma_argument(condition) or ZERO)
    offset = form.pop(ONE, Fraction(0))
    match list(form.items()):
        case [(Symbol(name) as n, slope)] if name in integers and slope > 0 and -offset < _MOST_ZEROS * slope:
            return [n - i for i in range(_MOST_ZEROS) if (x := slope * i + offset) <= 0 and x.denominator == 1]
    return [condition]


def always_vanishes(condition: Node, facts: Facts) -> bool:
    """Tell whether a condition is ``1/gamma(x)`` for an `x` that is proved to be an integer `<= 0`."""
    if (x := _gamma_argument(condition)) is None:
        return False
    whole = {ONE, *map(Symbol, facts.integers)}
    is_integer = all(y in whole and c.denominator == 1 for y, c in linear_form(x).items())
    return is_integer and facts.implies(Inequality(x, "<=", ZERO))


def open_conditions(conditions: Iterable[Node], facts: Facts) -> tuple[Node, ...]:
    """Return the conditions that neither the facts nor the others keep from vanishing."""
    factors = (y for x in conditions for y in factors_of(_convergent(x, facts)) if not isinstance(y, Number))
    distinct = {str(written): x for x in factors if (written := expression(x)).variables() or written.is_trivial_zero()}
    kept = [x for x in distinct.values() if not _is_excluded(x, facts)]
    for x in kept[::-1]:
        if any(_covers(other, x) for other in kept if other is not x):
            kept.remove(x)
    return tuple(kept)


def _gamma_argument(condition: Node) -> Node | None:
    match condition:
        case Power(Call(fn.GAMMA, (x,)), Number(-1)):
            return x
    return None


def _convergent(condition: Node, facts: Facts) -> Node:
    """Turn an infinite product whose base is outside the unit circle into one that has the same zeros."""
    match condition:
        case Call(fn.QPOCHHAMMER, (a, base, length)) if length == INFINITY and facts.implies(modulus(base, ">")):
            return call(fn.QPOCHHAMMER, 1 / a, 1 / base, INFINITY)
    return condition


def _covers(first: Node, second: Node) -> bool:
    """Tell whether it is plain that ``first`` vanishes wherever ``second`` does."""

    def is_natural(x: Node) -> bool:
        return all(y == ONE and c.denominator == 1 and c > 0 for y, c in linear_form(x).items())

    # The second condition vanishes only where one of these is an integer <= 0.
    places = [second, -second] if (x := _gamma_argument(second)) is None else [x]
    if (y := _gamma_argument(first)) is not None:
        return any(is_natural(place - y) for place in places)
    if is_call(first, fn.SIN):
        turns = expression(first.arguments[0] / PI)
        return any((expression(place) + side * turns).expand().is_integer() for place in places for side in (1, -1))
    if is_call(first, fn.QPOCHHAMMER) and is_call(second, fn.QPOCHHAMMER) and first.length == INFINITY:
        (a, base, _), (b, other, _) = first.arguments, second.arguments
        return base == other and bool(expression(a * base - b).is_trivial_zero())
    return not linear_form(first + second)


def _is_excluded(condition: Node, facts: Facts) -> bool:
    match condition:
        case Power(Call(fn.GAMMA, (x,)), Number(-1)):
            return facts.implies(real_part(x, ">", 0))
        case Call(fn.QPOCHHAMMER, (start, base, length)) if length == INFINITY:
            return facts.implies(modulus(start, "<")) and facts.implies(modulus(base, "<"))
    form = linear_form(condition)
    if (constant := form.pop(ONE, 0)) and facts.implies(not_one(add(-c / constant * x for x, c in form.items()))):
        return True
    return facts.implies(Inequality(condition, "!=", ZERO))


def _conditions(node: Node, k: str, is_below: bool) -> Iterator[Node]:
    def slope(x: Node) -> int:
        c = linear_form(x).get(Symbol(k), 0)
        return (c > 0) - (c < 0)

    for factor in (x for x in factors_of(node) if k in x.names()):
        match factor:
            case Power(base, exponent) if k not in exponent.names():
                # A symbolic exponent may have either sign.
                yield from _conditions(base, k, not isinstance(exponent, Number) or is_below == (exponent.value > 0))
            case Power(base, exponent) if k not in base.names() and slope(exponent) == (1 if is_below else -1):
                yield base
            case Add(terms) if not is_below:
                yield from (x for term in terms for x in _conditions(term, k, False))
            case Add():
                yield from _of_polynomial(factor, k)
            case Call(fn.POCHHAMMER, (a, m)) if k not in a.names() and slope(m) == (1 if is_below else -1):
                yield 1 / call(fn.GAMMA, a if is_below else 1 - a)
            case Call(fn.QPOCHHAMMER, (a, q, m)) if k not in a.names() and slope(m) == (1 if is_below else -1):
                if a.names() - q.names():
                    yield call(fn.QPOCHHAMMER, a if is_below else q / a, q, INFINITY)
            case Call(fn.GAMMA | fn.FACTORIAL as function, (x,)) if not is_below and slope(x):
                yield from _of_gamma(x + int(function == fn.FACTORIAL), k)
            case Call(fn.BINOMIAL, (top, bottom)) if is_below:
                yield from _of_gamma(bottom + 1, k) + _of_gamma(top - bottom + 1, k)


def _of_gamma(x: Node, k: str) -> list[Node]:
    """Return what vanishes if the gamma function of a linear form has a pole at some `k >= 0`."""
    form = linear_form(x)
    slope, first = form.pop(Symbol(k), 0), add(c * y for y, c in form.items())
    return [] if k in first.names() else [1 / call(fn.GAMMA, first if slope >= 0 else 1 - first)]


def _of_polynomial(node: Node, k: str) -> list[Node]:
    """
    Return the leading coefficient of each factor, and what vanishes if it has a root `k >= 0`.

    The second is known only for a factor that is linear in `k`, or has two terms as a polynomial in `q^k`.
    """

    def read(reader: Reader) -> list[Node]:
        (plain, *others), found = reader.shifts(k), list[Node]()
        for p in (p for p, e in reader.factored(node).factors.items() if e > 0):
            for sigma in (sigma for sigma in others if p.degrees[sigma.index] and not p.degrees[plain.index]):
                low, *between, lead = RationalFunction.of(p).coefficients(sigma.index)
                if low and not any(between) and (a := reader.frame.node(-lead / low)).names():
                    base = reader.frame.node(sigma.q) ** (len(between) + 1)
                    found += [call(fn.QPOCHHAMMER, a, base, INFINITY)] * bool(a.names() - base.names())
            if p.degrees[plain.index]:
                *lower, lead = RationalFunction.of(p).coefficients(plain.index)
                found.append(reader.frame.node(lead))
                found += [1 / call(fn.GAMMA, reader.frame.node(lower[0] / lead))] * (len(lower) == 1)
        return found

    try:
        return reading([k], [node], None, read) if node.names() - {k} else []
    except TelescopeError:
        return []
