"""The values of the integers at which a formula for generic parameters may fail."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Collection, Iterable, Iterator
from fractions import Fraction

from ...errors import UndecidedError, shortened
from ...syntax import functions as fn
from ...syntax.nodes import (
    EULER,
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
    as_node,
    call,
    linear_form,
    multiply,
    top_factors,
)
from ...terms.frames import rational_gcd
from ..growth.inequalities import Facts, Inequality
from ..growth.tails import halves, is_series, true_value

_MOST_WALLS = 8
_LATEST_START = 200

_INDEX = "#"
"""The names of indices start so. In a condition they stand for all integers from 0 on."""

_DENOMINATORS = {fn.TAN: fn.COS, fn.COT: fn.SIN, fn.TANH: fn.COSH, fn.COTH: fn.SINH}


def poles(value: Node) -> Iterator[Node]:
    """Yield trees of which one is 0 at each point where a formula has no value, if all its sums have one."""
    children = value.children()
    match value:
        case Sum():
            return
        case Power(Mul(factors), Number(e)) if e.denominator == 1:
            children = tuple(x**e for x in factors)
        case Power(Call(function, arguments) as base, Number(e)) if e < 0 and function.kind is fn.Kind.GAMMA:
            # Its poles are zeros here.
            yield from () if function in (fn.GAMMA, fn.FACTORIAL) else (base,)
            children = arguments
        case Power(base, Number(e)) if e < 0:
            yield base
        case Power(base, exponent) if any(c < 0 for c in linear_form(exponent).values()):
            yield base**-exponent
        case Call(fn.GAMMA | fn.PSI | fn.POLYGAMMA, (*_, z)):
            yield 1 / call(fn.GAMMA, z)
        case Call(fn.FACTORIAL, (z,)):
            yield 1 / call(fn.GAMMA, z + 1)
        case Call(fn.HURWITZ_ZETA, (s, z)):
            yield from (s - 1, 1 / call(fn.GAMMA, z))
        case Call(fn.POCHHAMMER | fn.QPOCHHAMMER, (*_, length)) if length != INFINITY:
            yield 1 / value
        case Call(fn.LOG, (u,)):
            yield u
        case Call(fn.ZETA, (s,)) | Call(fn.POLYLOG, (s, Number(1))):
            yield s - 1
        case Call(function, (u,)) if function in _DENOMINATORS:
            yield call(_DENOMINATORS[function], u)
    for child in children:
        yield from poles(child)


def has_pole(node: Node) -> bool:
    """Tell whether one of the poles outside the sums is met, whatever the symbols are."""
    return any(true_value(1 / x) is None for x in poles(node) if not any(outer_sums(x)))


def outer_sums(node: Node) -> Iterator[Sum]:
    if isinstance(node, Sum):
        yield node
    else:
        yield from (x for child in node.children() for x in outer_sums(child))


def poles_of_terms(sums: Iterable[Sum], integers: Collection[str], depth: int = 0) -> Iterator[Node]:
    """Yield the :func:`poles` of the terms of some sums, as far as they come and go with the integers."""
    index = Symbol(f"{_INDEX}{depth}")
    for total in (x for x in sums if not x.names().isdisjoint(integers)):
        starts = [(x, ZERO) for x in halves(total)] if is_series(total) else [(total.term, total.lo)]
        for term in (x.substitute({total.index: index + first}) for x, first in starts):
            # A pole that stays in its place is found with the convergence. A finite range may grow to meet one.
            yield from (x for x in poles(term) if not is_series(total) or not x.names().isdisjoint(integers))
            yield from poles_of_terms(outer_sums(term), integers, depth + 1)


def regular_from(conditions: Iterable[Node], facts: Facts, latest: int = _MOST_WALLS) -> dict[Symbol, int] | None:
    """Return lower bounds for some integers beyond which no condition vanishes for generic parameters, if any do."""
    conditions, integers = list(dict.fromkeys(conditions)), sorted(facts.integers)
    indices = [name for x in conditions for name in x.names() if name.startswith(_INDEX)]
    facts = Facts(facts.inequalities, {*integers, *indices})
    doubtful = [x for x in conditions if not is_never_zero(x, facts)]
    starts = {Symbol(name): latest for name in integers if any(name in x.names() for x in doubtful)}

    def suffice(bounds: dict[Symbol, int]) -> bool:
        beyond = facts.including(lower_bounds(bounds))
        return all(is_never_zero(x, beyond) for x in doubtful)

    def least(symbol: Symbol) -> int:
        return bisect_left(range(latest), True, key=lambda start: suffice(starts | {symbol: start}))

    if not suffice(starts):
        return None
    for symbol in starts:
        starts[symbol] = least(symbol)
    return starts


def lower_bounds(starts: dict[Symbol, int]) -> tuple[Inequality, ...]:
    return tuple(Inequality(symbol, ">=", as_node(start)) for symbol, start in starts.items() if start)


def past_poles(conditions: Iterable[Node], facts: Facts, origin: Node) -> tuple[Inequality, ...]:
    """Return lower bounds for the integers under which the ``origin`` of some conditions has a value."""
    starts = regular_from(conditions, facts, _LATEST_START)
    if starts is None or any(starts.values()) and facts.including(lower_bounds(starts)).is_contradictory():
        raise UndecidedError(f"{shortened(origin)} may have poles at large integers, which where= can exclude")
    return lower_bounds(starts)


def is_never_zero(node: Node, facts: Facts) -> bool:
    """Tell whether a tree that is not identically 0 stays so at all integers that the facts allow."""
    if node.names().isdisjoint(facts.integers):
        return True
    match node:
        case Mul(factors):
            return all(is_never_zero(x, facts) for x in factors)
        case Power(Call(fn.GAMMA, (z,)), _) | Call(fn.GAMMA | fn.POCHHAMMER, (z, *_)):
            return _is_off_poles(z, facts)
        case Power(Call(fn.FACTORIAL, (z,)), _) | Call(fn.FACTORIAL, (z,)):
            return _is_off_poles(z + 1, facts)
        case Power(Call(fn.POCHHAMMER, (z, length)), Number(e)) if e < 0:
            return facts.implies(Inequality(length, ">=", ZERO)) or _is_off_poles(z + length, facts)
        case Power(Call(fn.QPOCHHAMMER, (z, base, length)), Number(e)) if e < 0 and length != INFINITY:
            is_forward = facts.implies(Inequality(length, ">=", ZERO))
            return is_forward or is_never_zero(call(fn.QPOCHHAMMER, z * base**length, base, INFINITY), facts)
        case Power(base, _):
            return is_never_zero(base, facts)
        case Sum():
            return False
        case Call(fn.BINOMIAL, (top, low)):
            return _is_off_poles(low + 1, facts) and _is_off_poles(top - low + 1, facts)
        case Call(fn.SIN, (u,)) if (turns := _over_pi(u)) is not None:
            return _is_never_whole(turns, facts.integers)
        case Call(fn.COS, (u,)) if (turns := _over_pi(u)) is not None:
            return _is_never_whole(turns + ONE / 2, facts.integers)
        case Call(function, (u,)) if function.kind is fn.Kind.WAVE:
            # The zeros are multiples of pi, and those of the hyperbolic functions are not real.
            size = _over_pi(u) or u if function in (fn.SINH, fn.COSH) else u
            return _has_parameter(u, facts.integers) or _is_positive(size, facts)
        case Call(fn.QPOCHHAMMER, (z, base, _)):
            return _misses_powers(z, base, facts)
        case Add() if _has_parameter(node, facts.integers) or _is_positive(node, facts):
            return True
        case Add() if _misses_zero(node, facts.integers):
            return True
        case Add((first, second)):
            bases = (x.base for x in node.walk() if isinstance(x, Power) and x.exponent.names() & facts.integers)
            if any(_misses_powers(-first / second, base, facts, "!=") for base in bases):
                return True
    return facts.implies(Inequality(node, "!=", ZERO))


def _over_pi(node: Node) -> Node | None:
    factors = top_factors(node)
    return multiply(x for x in factors if x != PI) if factors.count(PI) == 1 else None


def _is_positive(node: Node, facts: Facts, sign: str = ">") -> bool:
    """Tell whether a polynomial in the integers is seen to be positive, or with the sign ``>=`` not negative."""
    if not node.names() <= facts.integers or node.calls():
        return False
    match node:
        case Add(terms) if all(_is_positive(x, facts, ">=") for x in terms):
            if any(_is_positive(x, facts, sign) for x in terms):
                return True
        case Mul(factors):
            return all(_is_positive(x, facts, sign) for x in factors)
        case Power(base, Number(e)) if e > 0:
            return _is_positive(base, facts, sign)
    return facts.implies(Inequality(node, sign, ZERO))


def _misses_powers(z: Node, base: Node, facts: Facts, sign: str = ">") -> bool:
    """Tell whether a tree is none of 1, `1/q`, `1/q^2`, ... for the ``base`` `q`; with the sign ``!=``, is not 1."""
    if _has_parameter(z, facts.integers | base.names()):
        return True
    if isinstance(base, Power) and isinstance(base.exponent, Number) and base.exponent.value > 0:
        base = base.base
    is_generic = isinstance(base, Symbol) and base.name not in facts.integers
    is_positive = base == EULER or isinstance(base, Number) and 0 < base.value != 1
    if not (is_generic or is_positive) or (power := _as_power(z, base)) is None:
        return False
    scale, exponent = power
    return facts.implies(Inequality(exponent, sign, ZERO)) if scale == 1 else is_generic or scale < 0


def _as_power(z: Node, base: Node) -> tuple[Fraction, Node] | None:
    """Return `c` and `e` if a tree is `c q^e` for the ``base`` `q`."""
    match z:
        case _ if z == base:
            return Fraction(1), ONE
        case Number(value):
            return value, ZERO
        case Mul(factors) if len(parts := [y for x in factors if (y := _as_power(x, base))]) == len(factors):
            return math.prod((c for c, _ in parts), start=Fraction(1)), add(e for _, e in parts)
        case Power(inner, exponent) if (power := _as_power(inner, base)) and power[0]:
            is_whole = isinstance(exponent, Number) and exponent.value.denominator == 1
            if is_whole or power[0] == 1:
                return power[0] ** (int(exponent.value) if isinstance(exponent, Number) else 1), power[1] * exponent
    return None


def _has_parameter(node: Node, fixed: Collection[str]) -> bool:
    """Tell whether a tree visibly varies with a further symbol, whatever the symbols ``fixed`` are."""
    for name in node.names() - set(fixed):
        holders = [x for x in linear_form(node) if name in x.names()]
        factors = [y for x in holders for y in top_factors(x)]
        own = [x for x in factors if name in x.names()]
        others = (x for x in factors if name not in x.names())
        is_monomial = len(own) == 1 and own[0] in (Symbol(name), Symbol(name) ** -1, Symbol(name) ** 2)
        if is_monomial and all(_is_unit(x, fixed) for x in others):
            return True
    return False


def _is_unit(node: Node, fixed: Collection[str]) -> bool:
    base = node.base if isinstance(node, Power) else node
    return isinstance(base, Symbol) and (
        base.name not in fixed or isinstance(node, Power) and bool(node.exponent.names())
    )


def _is_never_whole(z: Node, integers: Collection[str]) -> bool:
    form = linear_form(z)
    offset = form.pop(ONE, 0)
    is_whole = all(isinstance(x, Symbol) and x.name in integers and c.denominator == 1 for x, c in form.items())
    return _has_parameter(z, integers) or is_whole and bool(offset % 1)


def _misses_zero(node: Node, integers: Collection[str]) -> bool:
    """Tell whether a tree is linear in the integers, and steps over 0 as `2k - 2n + 1` does."""
    slopes = [c for x, c in linear_form(node).items() if x != ONE]
    return bool(slopes) and _is_never_whole(node / rational_gcd(slopes), integers)


def _is_off_poles(z: Node, facts: Facts) -> bool:
    is_plain = z.names() <= facts.integers
    return _is_never_whole(z, facts.integers) or is_plain and facts.implies(Inequality(z, ">", ZERO))


def is_continuous(node: Node, facts: Facts) -> bool:
    """Tell whether no factor of a tree has, at some integers, a value only by convention."""
    integers = facts.integers

    def is_safe(x: Node) -> bool:
        match x:
            case Call(fn.POCHHAMMER, (a, _)):
                return _is_off_poles(a, facts)
            case Call(fn.BINOMIAL | fn.HARMONIC, (top, _)):
                return _is_off_poles(top + 1, facts)
            case Call(fn.QPOCHHAMMER, (z, base, length)):
                return length == INFINITY or _misses_powers(z, base, facts)
            case Call(function):
                return function.kind is not fn.Kind.GAMMA or function in (fn.GAMMA, fn.FACTORIAL)
            case Power(base, exponent):
                return isinstance(exponent, Number) or base.names().isdisjoint(integers)
        return True

    return all(is_safe(x) for x in node.walk() if not x.names().isdisjoint(integers))
