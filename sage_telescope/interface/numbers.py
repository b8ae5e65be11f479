"""Certified numerical values, as Sage's balls and floats."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from sage.rings.complex_arb import ComplexBallField
from sage.rings.complex_mpfr import ComplexField
from sage.rings.integer_ring import ZZ
from sage.rings.real_arb import RealBallField
from sage.rings.real_mpfr import RealField
from sage.structure.element import Expression
from sage.symbolic.ring import SR

from ..errors import TelescopeError, shortened
from ..series.numerics.enclosures import enclosure
from ..syntax.from_sage import read
from ..syntax.nodes import Node, as_node
from ..syntax.radicals import IMAGINARY_UNIT


def bits_of(prec: Any, digits: Any) -> int:
    """Return the precision that Sage's ``n`` would work in."""
    if prec is not None and digits is not None:
        raise TelescopeError("give prec or digits, not both")
    given = 53 if prec is digits is None else digits if prec is None else prec
    if given not in ZZ or given < 1 + (digits is None):
        raise TelescopeError(f"{shortened(given)} is no precision")
    return int(given) if digits is None else int((int(given) + 1) * math.log2(10)) + 1


def exact_point(values: Mapping[str, Any]) -> dict[str, Node]:
    """Return the trees of some numbers. A float stands for the binary fraction that it is."""
    return {name: _exact(value) for name, value in values.items()}


def _exact(value: Any) -> Node:
    if isinstance(value, Expression) and value.is_numeric():
        value = value.pyobject()
    if isinstance(value, float | complex):
        value = ComplexField(53)(value)
    if isinstance(value, str | Fraction | int) or not (x := SR(value)).is_numeric() or x.is_exact():
        return read(value)
    number = ComplexField(getattr(x.pyobject(), "prec", lambda: 53)())(x.pyobject())
    real, imaginary = (read(part.exact_rational()) for part in (number.real(), number.imag()))
    return real + imaginary * IMAGINARY_UNIT if imaginary != as_node(0) else real


def sage_ball(node: Node, point: Mapping[str, Node], bits: int) -> Any:
    """Return a ball that holds the value of a tree: a real one if the value is proved real."""
    value, field = enclosure(node, point, bits + 4, relative=True), RealBallField(bits + 4)

    def converted(part: Any) -> Any:
        middle, radius = (field(int(m)) * field(2) ** int(e) for m, e in (part.mid().man_exp(), part.rad().man_exp()))
        return middle.add_error(radius)

    real, imaginary = converted(value.real), converted(value.imag)
    return real if value.imag.is_zero() else ComplexBallField(bits + 4)(real, imaginary)


def sage_float(node: Node, point: Mapping[str, Node], bits: int) -> Any:
    """Return the middle of :func:`sage_ball`. A real or imaginary part that the ball cannot tell from 0 is 0."""
    value = sage_ball(node, point, bits)
    real, imaginary = (RealField(bits)(0 if x.contains_zero() else x.mid()) for x in (value.real(), value.imag()))
    return ComplexField(bits)(real, imaginary) if imaginary else real
