"""
A guard against hidden relations between constants.

Generators such as `gamma(1/3)`, `gamma(2/3)` and `pi` are computed with as if they were independent. An equality
found so is true, but an inequality need not be. So before a claim is refuted, the difference is evaluated.
"""

from __future__ import annotations

from typing import Any

import mpmath
from sage.rings.qqbar import QQbar

from ..arithmetic.scaled import sum_of_products
from ..errors import TelescopeError
from ..syntax.nodes import Add, Algebraic, Call, Constant, Mul, Node, Number, Power, Symbol
from ..syntax.to_sage import expression
from ..terms.frames import Frame
from .vanishing import Pairs

_DIGITS = 100


def require_apparent(frame: Frame, difference: Pairs) -> None:
    """Refuse to go on if a formally nonzero value vanishes numerically."""
    used = set().union(*(f.variables() | c.variables() for f, c in difference))
    bases = [frame.generators[i].base for i in sorted(used)]
    if not (constants := [str(base) for base in bases if isinstance(base, Call | Constant)]):
        return
    node = frame.polynomial_node(sum_of_products(frame.ring, difference).polynomial)
    with mpmath.workdps(_DIGITS):
        point = {name: 1 / mpmath.sqrt(7 + 4 * i) + 1 / mpmath.pi**4 for i, name in enumerate(sorted(node.names()))}
        terms = [_evaluate(term, point) for term in (node.terms if isinstance(node, Add) else (node,))]
        if abs(mpmath.fsum(terms)) > max(map(abs, terms)) * mpmath.mpf(10) ** (20 - _DIGITS):
            return
    raise TelescopeError(
        f"the two sides seem to agree by a relation between the constants {', '.join(constants)}, which cannot be "
        "proved here; write both sides with the same constants"
    )


def _evaluate(node: Node, point: dict[str, Any]) -> Any:
    if isinstance(node, Call) and node.function == "qpochhammer":
        z, base = (_evaluate(x, point) for x in node.arguments[:2])
        return mpmath.qp(z, base) if abs(base) < 1 else 1 / mpmath.qp(z / base, 1 / base)
    values = [_evaluate(child, point) for child in node.children()]
    match node:
        case Symbol(name):
            return point[name]
        case Number(value):
            return mpmath.mpf(value.numerator) / value.denominator
        case Add():
            return mpmath.fsum(values)
        case Mul():
            return mpmath.fprod(values)
        case Power():
            return mpmath.power(*values)
        case Call():
            return mpmath.gamma(*values)
    number = (QQbar(node.value) if isinstance(node, Algebraic) else expression(node)).n(4 * _DIGITS)
    return mpmath.mpc(str(number.real()), str(number.imag()))
