"""The values of the integers at which a formula for generic parameters may fail."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator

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
    as_node,
    call,
    linear_form,
    multiply,
)
from ..growth.inequalities import Facts, Inequality

_MOST_WALLS = 8


def poles(value: Node) -> Iterator[Node]:
    """Yield trees of which one is 0 at each pole that a formula shows by a denominator or a gamma function."""
    match value:
        case Power(Call(fn.GAMMA | fn.FACTORIAL), Number(e)) if e < 0:
            return
        case Power(base, Number(e)) if e < 0:
            yield base
        case Call(fn.GAMMA | fn.PSI | fn.POLYGAMMA | fn.HURWITZ_ZETA, (*_, z)):
            yield 1 / call(fn.GAMMA, z)
        case Call(fn.FACTORIAL, (z,)):
            yield 1 / call(fn.GAMMA, z + 1)
    for child in value.children():
        yield from poles(child)


def poles_outside_sums(side: Node) -> Iterator[Node]:
    """Yield those of the :func:`poles` of a formula that have nothing to do with its sums."""
    hidden = Symbol("#")

    def without_sums(node: Node) -> Node:
        return hidden if isinstance(node, Sum) else node.map(without_sums)

    return (x for x in poles(without_sums(side)) if hidden.name not in x.names())


def regular_from(conditions: Iterable[Node], facts: Facts) -> dict[Symbol, int] | None:
    """Return lower bounds for some integers beyond which no condition vanishes for generic parameters, if any do."""
    doubtful = [x for x in dict.fromkeys(conditions) if not is_never_zero(x, facts)]
    symbols = [Symbol(name) for name in sorted(facts.integers) if any(name in x.names() for x in doubtful)]
    for start in range(_MOST_WALLS + 1):
        beyond = facts.including(Inequality(x, ">=", as_node(start)) for x in symbols)
        if all(is_never_zero(x, beyond) for x in doubtful):
            return dict.fromkeys(symbols, start)
    return None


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
        case Power(base, _):
            return is_never_zero(base, facts)
        case Call(fn.BINOMIAL, (top, low)):
            return _is_off_poles(low + 1, facts) and _is_off_poles(top - low + 1, facts)
        case Call(fn.SIN, (Mul(factors),)) if PI in factors:
            return _is_never_whole(multiply(x for x in factors if x != PI), facts.integers)
        case Call(fn.QPOCHHAMMER, (z, base, _)):
            return _has_parameter(z, facts.integers | base.names()) or _is_positive_power(z, base, facts)
        case Add() if _has_parameter(node, facts.integers):
            return True
        case Add((first, second)) if ONE in (first, second, -first, -second):
            z = -first * second
            bases = [x.base for x in z.walk() if isinstance(x, Power) and x.exponent.names() & facts.integers]
            if any(
                is_never_zero(call(fn.QPOCHHAMMER, z, base, 1), facts) for base in bases if isinstance(base, Symbol)
            ):
                return True
    return facts.implies(Inequality(node, "!=", ZERO))


def _has_parameter(node: Node, fixed: Collection[str]) -> bool:
    """Tell whether a tree visibly varies with a further symbol, whatever the symbols ``fixed`` are."""
    for name in node.names() - set(fixed):
        holders = [x for x in linear_form(node) if name in x.names()]
        factors = [y for x in holders for y in (x.factors if isinstance(x, Mul) else (x,))]
        own = [x for x in factors if name in x.names()]
        others = (x for x in factors if name not in x.names())
        is_monomial = len(own) == 1 and own[0] in (Symbol(name), Symbol(name) ** -1)
        if is_monomial and all(_is_unit(x, fixed) for x in others):
            return True
    return False


def _is_unit(node: Node, fixed: Collection[str]) -> bool:
    base = node.base if isinstance(node, Power) else node
    return isinstance(base, Symbol) and (
        base.name not in fixed or isinstance(node, Power) and bool(node.exponent.names())
    )


def _is_positive_power(z: Node, base: Node, facts: Facts) -> bool:
    exponents = [
        ONE if x == base else x.exponent if isinstance(x, Power) and x.base == base else None
        for x in (z.factors if isinstance(z, Mul) else (z,))
    ]
    return None not in exponents and facts.implies(Inequality(add(filter(None, exponents)), ">", ZERO))


def _is_never_whole(z: Node, integers: Collection[str]) -> bool:
    form = linear_form(z)
    offset = form.pop(ONE, 0)
    is_whole = all(isinstance(x, Symbol) and x.name in integers and c.denominator == 1 for x, c in form.items())
    return _has_parameter(z, integers) or is_whole and bool(offset % 1)


def _is_off_poles(z: Node, facts: Facts) -> bool:
    is_plain = z.names() <= facts.integers
    return _is_never_whole(z, facts.integers) or is_plain and facts.implies(Inequality(z, ">", ZERO))


def is_continuous(node: Node, integers: Collection[str]) -> bool:
    """Tell whether no factor of a tree has, at some integers, a value only by convention."""
    facts = Facts((), integers)

    def is_safe(x: Node) -> bool:
        match x:
            case Call(fn.POCHHAMMER, (a, _)):
                return _is_off_poles(a, facts)
            case Call(fn.BINOMIAL, (top, _)):
                return _is_off_poles(top + 1, facts)
            case Call(fn.QPOCHHAMMER, (z, base, length)):
                return (
                    length == INFINITY
                    or _has_parameter(z, facts.integers | base.names())
                    or _is_positive_power(z, base, facts)
                )
            case Call(function):
                return function.kind is not fn.Kind.GAMMA or function in (fn.GAMMA, fn.FACTORIAL)
            case Power(base, exponent):
                return isinstance(exponent, Number) or base.names().isdisjoint(integers)
        return True

    return all(is_safe(x) for x in node.walk() if not x.names().isdisjoint(integers))
