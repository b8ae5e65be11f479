"""The sets of numbers that are proved to be algebraically independent. Of most, such as `pi` and `e`, it is open."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from sage.matrix.constructor import matrix
from sage.rings.qqbar import QQbar, number_field_elements_from_algebraics
from sage.rings.rational_field import QQ

from ..syntax import functions as fn
from ..syntax.nodes import EULER, ONE, PI, Algebraic, Call, Node, Number, is_call


def are_independent(powers: Collection[tuple[Node, Node]]) -> bool:
    """Tell whether a theorem says that distinct numbers ``base^exponent`` are algebraically independent."""
    if all(base == EULER and (x == ONE or isinstance(x, Algebraic)) for base, x in powers):
        # Lindemann and Weierstrass.
        return are_linearly_independent([x.value if isinstance(x, Algebraic) else 1 for _, x in powers])
    if len(powers) == 1 and all(isinstance(b, Number | Algebraic) and isinstance(x, Algebraic) for b, x in powers):
        return True  # Gelfond and Schneider.
    if len(powers) == 1 and all(x == ONE and _is_logarithm_of_number(base) for base, x in powers):
        return True  # Hermite and Lindemann.
    # Chudnovsky: pi with gamma(1/3), or with gamma(1/4). Any two of pi and the gamma values at thirds and sixths, or
    # at quarters, generate the same field up to algebraic extension. Nesterenko adds e^pi to the second pair.
    others = {power for power in powers if power != (PI, ONE)}
    denominators = {_gamma_denominator(*power) for power in others - {(EULER, PI)}}
    if (EULER, PI) in others:
        return denominators <= {4} and len(powers) <= 3
    return (denominators <= {4} or denominators <= {3, 6}) and len(powers) <= 2


def _is_logarithm_of_number(node: Node) -> bool:
    return is_call(node, fn.LOG) and isinstance(node.arguments[0], Number | Algebraic)


def _gamma_denominator(base: Node, exponent: Node) -> int | None:
    match base:
        case Call(fn.GAMMA, (Number(z),)) if exponent == ONE:
            return z.denominator
    return None


def are_linearly_independent(numbers: Collection[Any]) -> bool:
    """Tell whether nonzero algebraic numbers are linearly independent over the rationals."""
    if len(numbers) < 2:
        return True
    field, elements, _ = number_field_elements_from_algebraics([QQbar(x) for x in numbers])
    return field is not QQ and bool(matrix(QQ, [x.list() for x in elements]).rank() == len(numbers))
