"""Balls that are certain to hold the value of a tree. A tree without a known value gets the whole plane."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, TypeAlias

from flint import acb, arb, ctx, fmpq
from sage.rings.complex_interval_field import ComplexIntervalField
from sage.rings.qqbar import QQbar

from ..syntax import functions as fn
from ..syntax.cases import Cases
from ..syntax.nodes import INFINITY, Add, Algebraic, Call, Constant, Mul, Node, Number, Power, Sum, Symbol
from .discrete_balls import DISCRETE, unknown

Ball: TypeAlias = Any
Point: TypeAlias = Mapping[str, Fraction]

PRECISIONS = (64, 256, 1024, 4096)
"""The numbers of bits that are tried in turn. What the last one does not decide stays undecided."""

_MOST_FACTORS = 100_000
"""An infinite product is given up if so many of its factors are far from 1."""


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Set the working precision. It affects how wide a ball is, never whether it holds the value."""
    before, ctx.prec = ctx.prec, bits
    try:
        yield
    finally:
        ctx.prec = before


def _infinite_product(z: Ball, q: Ball) -> Ball:
    """Enclose `(z; q)_oo`, which converges for `|q| < 1`."""
    if not abs(q) < 1 or not abs(z * q**_MOST_FACTORS) < 0.25:
        return unknown()
    head, count = acb(1), 0
    while not abs(w := z * q**count) < 0.5:
        head, count = head * (1 - w), count + 1
    # The rest has the logarithm -sum(w^m/(m*(1 - q^m))). As |w| < 1/2, the terms that are left out add up to
    # less than |w|^terms/(1 - |q|).
    terms = ctx.prec
    logarithm = -sum(w**m / (m * (1 - q**m)) for m in range(1, terms + 1))
    error = arb(0, (abs(w).upper() ** terms / (1 - abs(q))).upper())
    return head * (logarithm + acb(error, 0 if (z.imag.is_zero() and q.imag.is_zero()) else error)).exp()


CONSTANTS: dict[str, Callable[[], Ball]] = {
    "pi": arb.pi,
    "e": arb.const_e,
    "euler_gamma": arb.const_euler,
    "catalan": arb.const_catalan,
}


def rational_ball(value: Any) -> Ball:
    """Enclose a rational number of Python or of Sage."""
    numerator, denominator = value.as_integer_ratio()
    return arb(fmpq(int(numerator), int(denominator)))


def algebraic_ball(value: Any) -> Ball:
    """Enclose an algebraic number. A real one gets the exact imaginary part 0, and so has a side of a branch cut."""
    value = QQbar(value)
    box = value.interval(ComplexIntervalField(ctx.prec))

    def enclosed(interval: Any) -> Ball:
        low, high = (rational_ball(end.exact_rational()) for end in interval.endpoints())
        return low.union(high)

    is_real = box.imag().contains_zero() and not value.imag()
    return acb(enclosed(box.real()), 0 if is_real else enclosed(box.imag()))


def ball(node: Node, point: Point | None = None, of_sum: Callable[[Sum], Ball] | None = None) -> Ball:
    """
    Enclose the value of a tree at a point, in the working precision. Powers have their principal values.

    A sum has no known value, unless ``of_sum`` gives it one.
    """
    known: dict[Node, Ball] = {}

    def value(x: Node) -> Ball:
        if x not in known:
            known[x] = enclose(x)
        return known[x]

    def enclose(x: Node) -> Ball:
        match x:
            case Number(number):
                return acb(rational_ball(number))
            case Algebraic(number):
                return algebraic_ball(number)
            case Symbol(name) if point and name in point:
                return acb(rational_ball(point[name]))
            case Constant(name) if name in CONSTANTS:
                return acb(CONSTANTS[name]())
            case Add(terms):
                return sum(map(value, terms))
            case Mul(factors):
                return math.prod(map(value, factors))
            case Power(Call(fn.GAMMA | fn.FACTORIAL as function, (z,)), Number(e)) if e < 0 and e.denominator == 1:
                return (value(z) + int(function == fn.FACTORIAL)).rgamma() ** int(-e)
            case Power(base, exponent):
                return value(base) ** value(exponent)
            case Call(fn.QPOCHHAMMER, (z, q, length)) if length == INFINITY:
                return _infinite_product(value(z), value(q))
            case Call(function, arguments) if function.ball:
                return function.ball(*map(value, arguments))
            case Call(function, arguments) if function in DISCRETE:
                return DISCRETE[function](*map(value, arguments))
            case Call(fn.CASES) if (branch := (cases := Cases.of(x)).branch(cases.selector)) is not None:
                return value(branch)
            case Sum() if of_sum:
                return of_sum(x)
        return unknown()

    return value(node)


def _points(names: Iterable[str]) -> list[Point]:
    """Return fixed points in general position: one below 1 and one above, so that `q` or `1/q` can be a base."""
    small = {name: Fraction(random.Random(name).randrange(2**38, 2**39), 2**40 + 15) for name in names}
    return [small, {name: 1 / x for name, x in small.items()}] if small else [small]


def certify(test: Callable[[Point], bool], names: Iterable[str] = ()) -> bool:
    """Tell whether a test on balls succeeds at some point for the symbols ``names``, in some precision."""
    points = _points(names)
    for bits in PRECISIONS:
        with precision(bits):
            if any(map(test, points)):
                return True
    return False


def excludes_zero(value: Ball) -> bool:
    return bool(value.is_finite() and not value.contains(0))


def diverges(node: Node) -> bool:
    """Tell whether a tree is an infinite product whose base is a number that is not proved to be below 1 in size."""
    match node:
        case Call(fn.QPOCHHAMMER, (_, q, length)) if length == INFINITY and not q.names():
            return not certify(lambda _: bool(abs(ball(q)) < 1))
    return False


def is_nonzero(node: Node) -> bool:
    """Tell whether a tree is proved not to vanish identically. ``False`` proves nothing."""
    return certify(lambda point: excludes_zero(ball(node, point)), node.names())
