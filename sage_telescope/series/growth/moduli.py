"""Exact comparisons of a number: of its modulus with 1, and of its real part with 0. ``None`` means undecided."""

from __future__ import annotations

import math
from contextlib import suppress
from functools import lru_cache
from typing import Any

from flint import acb, arb
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ...constants.balls import PRECISIONS, Ball, ball, precision
from ...errors import TelescopeError
from ...syntax.nodes import EULER, MINUS_ONE, ONE, PI, ZERO, Add, Algebraic, Mul, Node, Number, Power, add
from ...syntax.radicals import IMAGINARY_UNIT
from ...terms.quotients import reading


def algebraic(node: Node) -> Any:
    """Return a tree as an element of ``QQbar`` if it visibly is one, and else ``None``."""
    if isinstance(node, Number):
        return QQbar(QQ(node.value))
    if isinstance(node, Algebraic):
        return QQbar(node.value)
    values = list(map(algebraic, node.children()))
    if any(x is None for x in values):
        return None
    match node:
        case Add():
            return sum(values)
        case Mul():
            return math.prod(values)
        case Power(_, Number(e)) if e > 0 or values[0]:
            return values[0] ** QQ(e)
    return None


def phase(node: Node) -> Node | None:
    """Return an `x` for which a product of exponentials and signs is `e^{ix}`. It need not be real."""
    match node:
        case Number(1 | -1):
            return ZERO if node == ONE else PI
        case Mul(factors) if None not in (parts := list(map(phase, factors))):
            return add(x for x in parts if x is not None)
        case Power(base, exponent) if base == MINUS_ONE:
            return PI * exponent
        case Power(base, exponent) if base == EULER:
            turned = -IMAGINARY_UNIT * exponent
            with suppress(TelescopeError):
                return reading(["#"], [turned], None, lambda reader: reader.frame.node(reader.rational(turned)))
        case Power(base, Number(e)) if e.denominator == 1 and (inner := phase(base)) is not None:
            return e * inner
    return None


def _sign(value: Ball) -> int | None:
    return 1 if value > 0 else -1 if value < 0 else 0 if value.is_zero() else None


def _log_modulus(node: Node) -> Ball:
    """Enclose `log|node|`. Factor by factor, that of `e^i` comes out as an exact 0."""
    if isinstance(node, Mul):
        return sum(map(_log_modulus, node.factors))
    if isinstance(node, Power):
        exponent = ball(node.exponent)
        if exponent.imag.is_zero():
            return exponent.real * _log_modulus(node.base)
        return (exponent * ball(node.base).log()).real
    value = algebraic(node)
    return arb(0) if value is not None and abs(value) == 1 else abs(acb(ball(node))).log()


@lru_cache(maxsize=256)
def compare_modulus(node: Node) -> int | None:
    """Return the sign of `|node| - 1`."""
    if isinstance(node, Number):
        return (abs(node.value) > 1) - (abs(node.value) < 1)
    if (value := algebraic(node)) is not None:
        return int((abs(value) - 1).sign())
    for bits in PRECISIONS:
        with precision(bits):
            if (found := _sign(_log_modulus(node))) is not None:
                return found
    return None


@lru_cache(maxsize=256)
def compare_real_part(node: Node) -> int | None:
    """Return the sign of the real part."""
    if isinstance(node, Number):
        return (node.value > 0) - (node.value < 0)
    if (value := algebraic(node)) is not None:
        return int(value.real().sign())
    for bits in PRECISIONS:
        with precision(bits):
            if (found := _sign(ball(node).real)) is not None:
                return found
    return None
