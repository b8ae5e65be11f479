"""Exact values such as `zeta(2) = pi^2/6`. Sage proposes them, and a ball must agree."""

from __future__ import annotations

from ..errors import TelescopeError, shortened
from ..size_limits import limits
from ..syntax.from_sage import read
from ..syntax.nodes import Call, Node, Number, is_call
from ..syntax.to_sage import expression
from .balls import PRECISIONS, ball, precision


def special_value(constant: Call) -> Node | None:
    """Return a function of numbers by other constants, if Sage knows it so. A pole is refused."""
    for x in constant.arguments:
        if isinstance(x, Number):
            limits._check("exponent", int(x.value), constant)
    proposed = expression(constant)
    if proposed.is_infinity():
        raise TelescopeError(f"{shortened(constant)} is undefined")
    value = read(proposed)
    if any(is_call(x, constant.function) for x in value.walk()):
        return None
    # On a branch cut, the two systems may stand on different sides.
    with precision(PRECISIONS[1]):
        difference = ball(value - constant)
    return value if difference.is_finite() and difference.contains(0) else None
