"""Hand the values and the operators of a sum to Sage."""

from __future__ import annotations

from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ..arithmetic.rational import RationalFunction
from ..formulas.readable import readable_node
from ..ore.operator import Operator
from ..sequences.reading import FramedSpace
from ..syntax.to_sage import expression
from ..terms.frames import Frame
from .sage_operators import operator


def rational_number(f: RationalFunction) -> Any:
    return QQ(f.sage_number()) if f else QQ(0)


def sage_value(frame: Frame, f: RationalFunction) -> Any:
    """Return a value as an integer or a rational number if it is one, and else as a symbolic expression."""
    if f.is_number() and (f.ring.is_rational or f.rational() is not None):
        return integer_if_whole(rational_number(f))
    return expression(readable_node(frame, f))


def integer_if_whole(x: Any) -> Any:
    return ZZ(x) if x.denominator() == 1 else x


def sage_operator(space: FramedSpace, coefficients: Operator, algebra: Any = None) -> Any:
    """Return an operator with polynomial coefficients, over those parameters that it depends on."""
    sigma = space.sigma
    used = set().union(*(c.variables() for c in coefficients), sigma.q.variables() if sigma.is_q_shift else ())
    order = [sigma.index, *sorted(used - {sigma.index})]
    ring, indices = space.reader.frame.restricted(order).ring, {old: new for new, old in enumerate(order)}
    polynomials = [c.project(ring, indices).num for c in coefficients]
    return operator(sigma.on(ring, indices), space.variable, polynomials, algebra, first=0)
