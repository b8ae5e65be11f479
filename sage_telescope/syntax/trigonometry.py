"""Circular and hyperbolic functions as exponentials, which is how they are computed with."""

from __future__ import annotations

from typing import TypeGuard

from . import functions as fn
from .nodes import (
    EULER,
    MINUS_ONE,
    ONE,
    PI,
    Call,
    Constant,
    Node,
    Number,
    Power,
    Symbol,
    add,
    linear_form,
    multiply,
    top_factors,
)
from .radicals import IMAGINARY_UNIT


def is_wave(node: Node) -> TypeGuard[Call]:
    """Tell whether a tree is such a function of a polynomial. Any other, like `cos(1/t)`, can only be a constant."""
    if not isinstance(node, Call) or node.function.kind is not fn.Kind.WAVE:
        return False
    powers = (x for x in node.walk() if isinstance(x, Power))
    return not any(
        isinstance(x.exponent, Number) and x.exponent.value < 0 and _may_be_generator(x.base) for x in powers
    )


def _may_be_generator(node: Node) -> bool:
    return any(isinstance(x, Symbol | Constant | Call) for x in node.walk())


def by_exponentials(wave: Call) -> Node:
    """Return a circular or hyperbolic function by Euler's formulas."""
    angle, is_hyperbolic = wave.arguments[0], wave.function in fn.HYPERBOLIC
    base: Node
    if is_hyperbolic:
        base, exponent = EULER, angle
    elif (turns := _multiple_of_pi(angle)) is not None:
        base, exponent = MINUS_ONE, turns  # so cos(pi*k) needs no number field
    else:
        base, exponent = EULER, IMAGINARY_UNIT * angle
    forward, backward = base**exponent, base**-exponent
    even = (forward + backward) / 2
    odd = (forward - backward) / 2 if is_hyperbolic else (backward - forward) * IMAGINARY_UNIT / 2
    match wave.function:
        case fn.COS | fn.COSH:
            return even
        case fn.SIN | fn.SINH:
            return odd
        case fn.TAN | fn.TANH:
            return odd / even
    return even / odd


def _multiple_of_pi(angle: Node) -> Node | None:
    """Return `x` for the angle `pi*x`, if `x` is linear in its symbols, with rational coefficients."""
    terms = []
    for monomial, c in linear_form(angle).items():
        factors = list(top_factors(monomial))
        if PI not in factors:
            return None
        factors.remove(PI)
        terms.append(c * multiply(factors))
    turns = add(terms)
    return turns if all(x == ONE or isinstance(x, Symbol) for x in linear_form(turns)) else None
