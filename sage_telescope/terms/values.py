"""
The true values of a term, zeros and poles included: at a point, or for all large `m` along a line.

The functions mean what :mod:`.definitions` says. This module adds the conventions of the manual at poles: a tree in at
most one variable is rewritten into one in which no gamma function meets a pole. What the reader then computes formally
is true.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..difference.automorphism import past_roots, rational_logarithm
from ..errors import NotHypergeometricError, UndecidedError
from ..syntax import functions as fn
from ..syntax.nodes import (
    INFINITY,
    MINUS_ONE,
    ONE,
    Add,
    Call,
    Mul,
    Node,
    Power,
    Symbol,
    add,
    as_node,
    call,
    is_call,
    multiply,
)
from .definitions import definition as definition
from .products import Gamma
from .reader import Reader


class ResidueClassNeeded(Exception):  # noqa: N818
    """The tree is uniform only in the residue classes of its variable modulo ``modulus``."""

    def __init__(self, modulus: int) -> None:
        self.modulus = modulus


class Value(NamedTuple):
    """
    From the index ``start`` on, the value is ``node``, unless a factor is ``zero`` or has a ``pole``.

    A pole makes the value undefined, even beside a zero.
    """

    node: Node
    zero: bool = False
    pole: bool = False
    start: int = 0

    def times(self, *others: Value) -> Value:
        values = (self, *others)
        zero, pole = any(v.zero for v in values), any(v.pole for v in values)
        return Value(multiply(v.node for v in values), zero, pole, max(v.start for v in values))

    def power(self, e: int) -> Value:
        zero, pole = (self.zero, self.pole) if e > 0 else (self.pole, self.zero) if e < 0 else (False, False)
        return Value(self.node**e, zero, pole, self.start)


def gammas_of(reader: Reader, node: Node) -> list[Gamma]:
    """Return the gamma function of a ``gamma``, or those at the start and the end of a Pochhammer symbol."""
    match node:
        case Call(fn.GAMMA, (z,)):
            return [Gamma(reader.rational(z))]
        case Call(fn.POCHHAMMER, (a, m)):
            return [Gamma(reader.rational(a)), Gamma(reader.rational(a + m))]
        case Call(fn.QPOCHHAMMER, (a, base, m)) if reader.rational(a):
            ends = [a] if m == INFINITY else [a, a * base**m]
            return [Gamma(reader.rational(z), reader.rational(base)) for z in ends]
    return []


def rational_level(gamma: Gamma) -> Fraction | None:
    """Return :meth:`Gamma.level`, or the fraction that takes its place."""
    return gamma.z.rational() if gamma.base is None else rational_logarithm(gamma.z, gamma.base)


class Values:
    """Evaluates trees in which, of the variables, only the last one may be left."""

    def __init__(self, reader: Reader) -> None:
        self.reader, self.variable = reader, reader.frame.variables[-1]
        self._known: dict[Node, Value] = {}

    def exact(self, node: Node) -> Factored | None:
        """Return the value of a tree without variables, or ``None`` if it is undefined."""
        value = self(node)
        return None if value.pole else self.reader.one * 0 if value.zero else self.reader.factored(value.node)

    def __call__(self, node: Node) -> Value:
        if isinstance(node, Mul):
            # A step marks the region of a formula. Outside it the other factors are not asked, for they may have poles.
            steps = (self(x) for x in node.factors if is_call(x, fn.UNIT_STEP))
            return next((step for step in steps if step.zero), None) or Value(ONE).times(*map(self, node.factors))
        if node not in self._known:
            self._known[node] = self._value(node)
        return self._known[node]

    def _value(self, node: Node) -> Value:
        match node:
            case Add(terms):
                return self._sum(map(self, terms))
            case Power(base, exponent):
                return self._power(self(base), exponent)
            case Call(fn.FLOOR, (x,)):
                return self(self.floor(x))
            case Call(fn.UNIT_STEP):
                return self._step(node)
            case Call(function) if function.kind is fn.Kind.GAMMA:
                arguments = [Value(x) if x == INFINITY else self(x) for x in node.arguments]
                if any(x.pole for x in arguments):
                    return Value(ONE, True, True)
                return self._call(Call(node.function, tuple(map(_plain, arguments))))
        return Value(node) if self.reader.product(node).rational else Value(ONE, zero=True)

    def _sum(self, terms: Iterable[Value]) -> Value:
        terms = list(terms)
        node, start = add(map(_plain, terms)), max(term.start for term in terms)
        if any(term.pole for term in terms):
            return Value(ONE, True, True, start)
        return Value(node, start=start) if self.reader.product(node).rational else Value(ONE, True, start=start)

    def _power(self, base: Value, exponent: Node) -> Value:
        reader, power = self.reader, self(exponent)
        if power.pole:
            return power
        exponent = _plain(power)
        e = reader.rational(exponent)
        if (integer := e.integer()) is not None:
            result = base.power(integer)
            if integer < 0 and self.variable in base.node.names():
                roots = past_roots(reader.shifts(self.variable), reader.product(base.node).rational)
                return result._replace(start=max(base.start, roots))
            return result
        if base.zero or base.pole:
            negative, start = self._is_pole(Gamma(e), exponent, required=True)
            return base.power(-1 if negative else 1)._replace(start=start + negative)
        if base.node == MINUS_ONE and e.degree(reader.shifts(self.variable)[0].index) == 2:
            # The quotient of (-1)^e is constant only if the second difference of e is even.
            a, b, c = (reader.at(e, self.variable, m) for m in range(3))
            if ((a - 2 * b + c).rational() or 0) % 2:
                raise ResidueClassNeeded(2)
        return Value(base.node**exponent, start=base.start)

    def _call(self, node: Call) -> Value:
        if node.function == fn.KRONECKER_DELTA:
            return self._delta(node)
        above, below = definition(node)
        if above is not node:
            numerator, denominator = self(above), self(below)
            if denominator.pole and node.function in fn.BINOMIALS:
                return Value(ONE, zero=True, start=denominator.start)
            return numerator.times(denominator.power(-1))
        signs = [self._is_pole(gamma, node) for gamma in gammas_of(self.reader, node)]
        start = max((start for _, start in signs), default=0)
        # A Pochhammer symbol is the gamma function at its end over that at its start; an infinite one has no end.
        match node.function, [pole for pole, _ in signs]:
            case (fn.GAMMA, [True]) | (_, [False, True]):
                return Value(ONE, pole=True, start=start)
            case _, [True] | [True, False]:
                return Value(ONE, zero=True, start=start)
            case _, [True, True] if self.variable in node.names():
                return Value(_reflected(node), start=start)
        return Value(node, start=start)

    def _delta(self, node: Call) -> Value:
        gap = node.arguments[0] - node.arguments[1]
        if (line := self.affine(gap)) is None:
            if not (value := self.reader.rational(gap)).is_number():
                raise UndecidedError(f"{node} is 0 or 1 by the value of {gap}: put numbers into it, or use integers=")
            return Value(ONE, zero=bool(value))
        slope, offset = line
        if not slope:
            return Value(ONE, zero=bool(offset))
        root = -offset / slope
        return Value(ONE, zero=True, start=max(0, int(root) + 1) if root.denominator == 1 else 0)

    def _step(self, node: Call) -> Value:
        if (line := self.affine(node.arguments[0])) is None:
            raise UndecidedError(f"{node} is 0 or 1 by a sign that is not known: put numbers into it")
        slope, offset = line
        if not slope:
            return Value(ONE, zero=offset < 0)
        root = -offset / slope
        return Value(ONE, zero=slope < 0, start=max(0, math.ceil(root) if slope > 0 else math.floor(root) + 1))

    def _is_pole(self, gamma: Gamma, origin: Node, required: bool = False) -> tuple[bool, int]:
        """Tell whether a gamma function is at a pole for all large indices, and from which index that is settled."""
        reader = self.reader
        if not gamma.z.variables() & reader.frame.moving and not required:
            return gamma.is_pole(), 0
        z0, z1, z2 = (reader.at(gamma.z, self.variable, m) for m in range(3))
        first, second = (z1 - z0, z2 - z1) if gamma.base is None else (z1 / z0, z2 / z1)
        slope = rational_level(Gamma(first, gamma.base))
        if slope is None or first != second or gamma.z.degree(reader.shifts(self.variable)[0].index) > 1:
            raise NotHypergeometricError(f"{origin} is not hypergeometric in {self.variable}")
        if slope.denominator != 1:
            raise ResidueClassNeeded(slope.denominator)
        level = Gamma(z0, gamma.base).level()
        if level is None and required:
            raise NotHypergeometricError(f"a power of zero with the exponent {origin} has no value")
        if level is None or not slope:
            return level is not None and level <= 0, 0
        # The level is level + slope*m. Rising, it leaves the poles at 1; falling, it reaches them at 0.
        threshold = 1 if slope > 0 else 0
        return slope < 0, max(0, math.ceil((threshold - level) / slope))

    def affine(self, node: Node) -> tuple[Fraction, Fraction] | None:
        """Return the rational slope and constant of a tree, if it is linear with floors."""
        value = self(node)
        if value.pole or value.start and any(is_call(x, fn.UNIT_STEP, fn.KRONECKER_DELTA) for x in node.walk()):
            return None
        f, index = self.reader.rational(_plain(value)), self.reader.shifts(self.variable)[0].index
        constant = f.substitute(index, 0) if f.den.is_constant() else f
        slope, offset = ((f - constant) / RationalFunction.variable(f.ring, index)).rational(), constant.rational()
        return None if slope is None or offset is None else (slope, offset)

    def floor(self, node: Node) -> Node:
        if (line := self.affine(node)) is None:
            raise NotHypergeometricError(f"floor({node}) must be linear in {self.variable}, with rational coefficients")
        if line[0].denominator != 1:
            raise ResidueClassNeeded(line[0].denominator)
        return line[0] * Symbol(self.variable) + math.floor(line[1])


def _plain(value: Value) -> Node:
    return as_node(0) if value.zero else value.node


def _reflected(node: Call) -> Node:
    """Run through a Pochhammer symbol backwards, which turns negative factors into positive ones."""
    if node.function == fn.POCHHAMMER:
        a, m = node.arguments
        return MINUS_ONE**m * call(fn.POCHHAMMER, 1 - a - m, m)
    a, base, m = node.arguments
    return (-a) ** m * base ** (m * (m - 1) / 2) * call(fn.QPOCHHAMMER, base ** (1 - m) / a, base, m)
