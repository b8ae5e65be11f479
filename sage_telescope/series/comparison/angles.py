"""
Bounds on the principal argument of a tree. They tell when `log(uv) = log(u) + log(v)`, and so settle branches.

A bound holds at every point of a region at which the tree is defined and not 0.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

from ...constants.signs import sign
from ...syntax import functions as fn
from ...syntax.nodes import (
    ONE,
    Add,
    Algebraic,
    Mul,
    Node,
    Number,
    Power,
    Symbol,
    add,
    is_call,
    linear_form,
    multiply,
    top_factors,
)
from ..growth.inequalities import Inequality


class Angle(NamedTuple):
    """The argument is at most ``turns*pi`` in size, and less unless ``is_reached``. Angles compare as they should."""

    turns: Fraction
    is_reached: bool = True

    def times(self, factor: Fraction) -> Angle:
        return Angle(self.turns * abs(factor), self.is_reached or not factor)


FLAT, ACUTE, RIGHT = Angle(Fraction(0)), Angle(Fraction(1, 2), False), Angle(Fraction(1, 2))
OFF_THE_CUT, ANY, BELOW_A_TURN = Angle(Fraction(1), False), Angle(Fraction(1)), Angle(Fraction(2), False)


def added(angles: Iterable[Angle]) -> Angle:
    angles = list(angles)
    return Angle(sum((x.turns for x in angles), Fraction(0)), all(x.is_reached for x in angles))


@dataclass(frozen=True)
class Region:
    """The points at which each key of ``radii`` is at most that in size, and the trees ``positive`` are so."""

    radii: Mapping[Node, Any] = field(default_factory=dict)
    positive: tuple[Node, ...] = ()

    @staticmethod
    def of(bounds: Iterable[tuple[Node, Node]], positive: Iterable[Node] = ()) -> Region:
        """Return the region in which the first tree of each pair is at most the second in size."""
        radii: dict[Node, Any] = {}
        for node, bound in bounds:
            if (radius := Region().size(bound)) is None:
                continue
            factors = top_factors(node)
            if (scale := _modulus(multiply(x for x in factors if not x.names()))) is not None and scale:
                node, radius = multiply(x for x in factors if x.names()), radius / scale
            match node:
                case Power(base, Number(e)) if e > 0:
                    node, radius = base, radius ** QQ(1 / e)
            radii[node] = min(radius, radii.get(node, radius))
        return Region(radii, tuple(positive))

    def discs(self) -> Region:
        """Return a product of discs around 0 that contains the region."""
        return Region({x: radius for x, radius in self.radii.items() if isinstance(x, Symbol)})

    def size(self, node: Node) -> Any:
        """Return an algebraic number that bounds the modulus of a tree, or ``None``."""
        if node in self.radii:
            return self.radii[node]
        if (exact := _modulus(node)) is not None:
            return exact
        match node:
            case Add() | Mul():
                sizes = list(map(self.size, node.children()))
                if all(x is not None for x in sizes):
                    return sum(sizes) if isinstance(node, Add) else math.prod(sizes)
            case Power(base, Number(e)) if e > 0 and (size := self.size(base)) is not None:
                return size ** QQ(e)
        return None

    def sign(self, node: Node) -> int | None:
        """Return the sign of a tree where it is not 0. A symbol in an exponent need not be real."""
        exponents = (x.exponent for x in node.walk() if isinstance(x, Power) and x.exponent.names())
        return sign(node, self.positive) if all(sign(x, self.positive) for x in exponents) else None

    def angle(self, node: Node) -> Angle:
        if self.sign(node) == 1:
            return FLAT
        bounds = [ANY, ACUTE] if self._is_near_a_positive_number(node) else [ANY]
        match node:
            case Mul(factors):
                bounds.append(added(map(self.angle, factors)))
            case Power(base, Number(e)):
                bounds.append(self.angle(base).times(e))
            case Add(terms):
                # A sector within the right half plane is convex. A positive term moves any point toward its axis.
                angles = list(map(self.angle, terms))
                has_number = linear_form(node).get(ONE, 0) > 0
                if (widest := max(angles)) <= RIGHT or sum(x != FLAT for x in angles) == 1:
                    bounds.append(min(widest, ACUTE) if has_number and widest <= RIGHT else widest)
            case Algebraic(value) if value.real() >= 0:
                bounds.append(ACUTE if value.real() else RIGHT)
            case Algebraic(value) if value.imag():
                bounds.append(OFF_THE_CUT)
        return min(bounds)

    def _is_near_a_positive_number(self, node: Node) -> bool:
        """Tell whether a tree is `c + w` with `|w| <= c`."""
        form = linear_form(node)
        rest = add(c * x for x, c in form.items() if x != ONE)
        discs = [(form.get(ONE, Fraction(0)), self.size(rest))]
        for known, radius in self.radii.items():
            other = linear_form(known)
            for scale in {form[x] / c for x, c in other.items() if x != ONE and x in form}:
                if all(form.get(x, 0) == scale * other.get(x, 0) for x in (form | other).keys() - {ONE}):
                    discs.append((form.get(ONE, 0) - scale * other.get(ONE, 0), radius * QQ(abs(scale))))
        return any(size is not None and centre > 0 and size <= QQ(centre) for centre, size in discs)


def region_of(inequalities: Iterable[Inequality]) -> Region:
    """Return a region that holds the points at which some inequalities do, but for the zeros of what is positive."""
    bounds, positive = [], []
    ends: dict[tuple[Node, bool], Fraction] = {}
    for left, relation, right in (x for x in inequalities if x.sign != "!="):
        small, large = (left, right) if relation[0] == "<" else (right, left)
        positive.append(large - small)
        if is_call(small, fn.ABS):
            bounds.append((small.arguments[0], large))
        form = linear_form(large - small)
        constant = form.pop(ONE, Fraction(0))
        if len(form) == 1 and isinstance(x := next(iter(form)), Symbol):
            ends[x, form[x] > 0] = abs(constant / form[x])
    bounds += [
        (x, Number(max(end, ends[x, False]))) for (x, is_lower), end in ends.items() if (x, False) in ends and is_lower
    ]
    return Region.of(bounds, positive)


def _modulus(node: Node) -> Any:
    match node:
        case Number(value):
            return AA(QQ(abs(value)))
        case Algebraic(value):
            return AA(abs(QQbar(value)))
        case Power(base, Number(e)) if size := _modulus(base):
            return size ** QQ(e)
        case Mul(factors) if all(sizes := list(map(_modulus, factors))):
            return math.prod(sizes)
    return None
