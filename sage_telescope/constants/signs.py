"""The sign of a tree: that of a number by balls, and that of a tree with symbols from what is assumed of them."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import lru_cache
from typing import NamedTuple

from sage.symbolic.assumptions import assumptions
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..errors import TelescopeError
from ..syntax import functions as fn
from ..syntax.from_sage import read
from ..syntax.nodes import ZERO, Add, Call, Mul, Node, Number, Power, Symbol, add, linear_form
from .balls import PRECISIONS, ball, precision

_DIRECTIONS = {operator.gt: 1, operator.ge: 1, operator.lt: -1, operator.le: -1}

_LONGEST_CHAIN = 3
"""So many inequalities are combined at most."""

_stated: ContextVar[tuple[Node, ...]] = ContextVar("stated", default=())


@contextmanager
def stating(positive: Iterable[Node]) -> Iterator[None]:
    """Inside the block, count these trees as positive, beside what Sage assumes."""
    token = _stated.set(tuple(positive))
    try:
        yield
    finally:
        _stated.reset(token)


class Premises(NamedTuple):
    """The trees that are taken to be positive, and the symbols that are taken to be integers."""

    positive: tuple[Node, ...] = ()
    integers: frozenset[Node] = frozenset()

    @staticmethod
    def in_force() -> Premises:
        """Return what is assumed now. Parameters are generic, so a weak inequality counts as a strict one."""
        positive, integers = list(_stated.get()), set[Node]()
        for fact in assumptions():
            if not isinstance(fact, Expression):
                name = str(fact).split()[0]
                if name.isidentifier() and SR.symbol(name).is_integer():
                    integers.add(Symbol(name))
            elif fact.operator() in _DIRECTIONS:
                with suppress(TelescopeError):
                    positive.append(read((fact.lhs() - fact.rhs()) * _DIRECTIONS[fact.operator()]))
        return Premises(tuple(positive), frozenset(integers))


def sign(node: Node, positive: Sequence[Node] = ()) -> int | None:
    """Return 1 or -1 if a tree is proved positive or negative, given that the trees ``positive`` are; else ``None``."""
    return _sign(node, positive, _LONGEST_CHAIN) if positive or not node.names() else None


@lru_cache(maxsize=256)
def _sign_of_number(node: Node) -> int | None:
    if isinstance(node, Number):
        return None if not node.value else 1 if node.value > 0 else -1
    for bits in PRECISIONS:
        with precision(bits):
            value = ball(node)
        if value.imag.is_zero() and (value.real > 0 or value.real < 0):
            return 1 if value.real > 0 else -1
        if not value.imag.contains(0):
            break
    return None


def _sign(node: Node, facts: Sequence[Node], depth: int) -> int | None:
    if not node.names():
        return _sign_of_number(node)
    if (found := _sign_from_parts(node, facts, depth)) or not depth:
        return found
    # Take off the multiple of a fact that cancels one term. If the rest has the sign of that multiple, so has the tree.
    form = linear_form(node)
    for known in map(linear_form, facts):
        for scale in {form[x] / c for x, c in known.items() if x in form and x.names()}:
            coefficients = {x: form.get(x, 0) - scale * known.get(x, 0) for x in form | known}
            rest, direction = add(c * x for x, c in coefficients.items() if c), 1 if scale > 0 else -1
            if rest == ZERO or _sign(rest, facts, depth - 1) == direction:
                return direction
    return None


def _sign_from_parts(node: Node, facts: Sequence[Node], depth: int) -> int | None:
    signs = [_sign(child, facts, depth) for child in node.children()]
    match node:
        case Add() if len(set(signs)) == 1:
            return signs[0]
        case Mul() if all(signs):
            return -1 if signs.count(-1) % 2 else 1
        case Power(_, Number(e)) if signs[0] and e.denominator == 1:
            return signs[0] if e % 2 else 1
        case Power(_, exponent) if signs[0] == 1 and (signs[1] or isinstance(exponent, Symbol)):
            return 1
        case Call(fn.GAMMA) if signs == [1]:
            return 1
    return None
