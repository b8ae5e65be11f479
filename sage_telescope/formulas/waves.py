"""
Periodic factors and conjugate bases as cosines and sines.

Conjugate bases `r*exp(+-i*t)` give `r^n*cos(n*t)`. That is used where `t` is a rational multiple of `pi` and `r` can
be written plainly: for quadratic bases, and for the powers of `1 + zeta` that sums over `binomial(n, N*k)` have.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import fmpz_poly
from sage.rings.qqbar import QQbar

from ..arithmetic.extensions import Field
from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction, total
from ..errors import InternalError
from ..sequences.closed import SequenceSpace, Term
from ..sequences.reading import FramedSpace
from ..syntax import functions as fn
from ..syntax.nodes import ONE, Constant, Node, Symbol, add, as_node, call
from ..syntax.to_sage import expression
from .roots import square_root

_PI, _HALF = Constant("pi"), Fraction(1, 2)
_ANGLES = {0: Fraction(1, 2), 1: Fraction(1, 3), 2: Fraction(1, 4), 3: Fraction(1, 6)}
"""The angles `t`, as multiples of `pi`, for which `(2*cos(t))^2` is rational, by that number."""
_LARGEST_ORDER, _LARGEST_POWER = 16, 4


class Wave(NamedTuple):
    """The tree ``node`` in `n` equals the sum of ``weight*base^n`` over the roots of a field, and so is rational."""

    node: Node
    weight: RationalFunction


class Waves(NamedTuple):
    """The term ``scale^n`` times a sum of waves with the same ``base``, each with a coefficient free of the root."""

    scale: RationalFunction
    base: RationalFunction
    summands: list[tuple[Wave, RationalFunction]]

    def without_cosines(self, space: FramedSpace, wave: Wave) -> Node:
        """Return the tree whose sum over the roots is the wave."""
        frame = space.reader.frame
        return frame.node(wave.weight) * frame.node(self.base) ** Symbol(space.variable)


class _Rotation(NamedTuple):
    """``scale`` times a root of `X^2 - trace*X + norm`, which is `sqrt(norm)*exp(+-i*pi*angle)`."""

    scale: RationalFunction
    trace: int
    norm: Fraction
    angle: Fraction


def fourier_terms(space: SequenceSpace, terms: Sequence[Term], start: int) -> list[Term] | None:
    """Return terms without residue classes for those of one kernel, if their bases are rational or make waves."""
    kernel, modulus = terms[0].kernel, terms[0].modulus
    if len(terms) == modulus and all(term.rational == terms[0].rational for term in terms):
        return None  # one formula in floor(n/modulus) serves all classes
    if (found := _common_factor(space, terms)) is None:
        return None
    common, growth, coefficients = found
    if any(space.past_roots(~f) > start for f in coefficients.values()):
        return None
    # In the class r, growth^m is x^(n - r) for each root x of X^modulus = growth. The mean over the roots keeps
    # that value and is 0 in the other classes, so the coefficient of x^n is the sum of f_r*x^(-r)/modulus.
    x, result = RationalFunction.variable(kernel.unit.ring, 0), []
    weight = total(x.ring, (f * x ** (modulus - r) for r, f in coefficients.items())) / (growth * modulus)
    for factor in Factored.of(x**modulus - growth).factors:
        field = Field(factor, space.sigma.index)
        if not (rational := field.reduce(weight)):
            continue
        if field.degree == 1 and field.reduce(x).rational() is not None:
            plain, shell = space.canonical(common * field.reduce(x))
            result.append(Term(plain, rational * shell.expand() / space.at(shell.expand(), 0)))
        elif field.degree == 2 and _rotation(field, x) is not None:
            result.append(Term(common * x, rational, field=field))
        else:
            return None
    return result


def _common_factor(
    space: SequenceSpace, terms: Sequence[Term]
) -> tuple[Factored, RationalFunction, dict[int, RationalFunction]] | None:
    """Write the terms as `P(n) * growth^m * f_r(n)`: return the kernel of `P`, the number ``growth``, and the `f_r`."""
    kernel, modulus, shift = terms[0].kernel, terms[0].modulus, space.shifts[0]
    n, q_powers = shift.variable, space.moving - {shift.index}
    if kernel.variables() & q_powers:
        return None
    # A step of m is modulus steps of n, so up to shifts the kernel is a power of that of P.
    power, _ = space.canonical(Factored.of(kernel.expand().substitute(shift.index, n / modulus)))
    if any(e % modulus for e in power.factors.values()):
        return None
    one = RationalFunction.one(space.ring)
    common, _ = space.canonical(Factored(one, {p: e // modulus for p, e in power.factors.items()}))
    classes = space.in_class({common: one}, 1, 0, 0).refined(modulus).classes
    coefficients = {}
    for term in terms:
        ((own, value),) = classes[term.residue].items()
        growth, f = (kernel / own).expand(), term.rational / value
        if growth.rational() is None or f.variables() & q_powers:
            return None
        coefficients[term.residue] = f.substitute(shift.index, (n - term.residue) / modulus)
    return common, growth, coefficients


def as_waves(space: FramedSpace, field: Field, base: RationalFunction, rational: RationalFunction) -> Waves | None:
    """Write the sum of ``rational*base^n`` over the roots of a field by cosines and sines, if that is plain."""
    if not base.degree():
        return None
    n, rational = Symbol(space.variable), field.reduce(rational)
    waves = (_quadratic if field.degree == 2 else _cyclotomic)(field, base, rational, n)
    if waves is not None:
        for wave, _ in waves.summands:
            _verify(field, waves.base, wave, n)
    return waves


def _rotation(field: Field, base: RationalFunction) -> _Rotation | None:
    trace, norm = field.trace(base), field.norm(base)
    square = (trace**2 / norm).rational()  # (2*cos(t))^2, for the angle t of the base
    if square is None or square not in _ANGLES:
        return None
    angle = _ANGLES[int(square)]
    if not square:
        scale, radicand = square_root(norm)
        size = radicand.expand().rational()
        return _Rotation(scale.expand(), 0, size, angle) if size is not None and size > 0 else None
    if (Factored.of(trace).unit.rational() or 0) < 0:
        return _Rotation(-trace / square, -int(square), square, 1 - angle)
    return _Rotation(trace / square, int(square), square, angle)


def _quadratic(field: Field, base: RationalFunction, rational: RationalFunction, n: Node) -> Waves | None:
    if (rotation := _rotation(field, base)) is None:
        return None
    scale, trace, norm, angle = rotation
    base = base / scale

    def radius(exponent: Node) -> Node:
        return ONE if norm == 1 else as_node(norm) ** (exponent / 2)

    def cosine(shift: int) -> Wave:
        return Wave(radius(n + shift) * call(fn.COS, angle * _PI * (n + shift)), field.reduce(base**shift / 2))

    def sine(shift: int) -> Wave:
        """Return the sine over the imaginary part of the base, so that it starts with 0 and 1 and stays rational."""
        m = n + shift
        factors = {0: radius(m - 1), 1: 2 / as_node(3) ** _HALF, 2: radius(m), 3: 2 * radius(m - 1)}
        weight = field.reduce(base**shift / (base * 2 - trace))
        return Wave(factors[abs(trace)] * call(fn.SIN, angle * _PI * m), weight)

    for wave in (function(shift) for shift in (0, 1, -1, 2, -2) for function in (cosine, sine)):
        if not (coefficient := field.reduce(rational / wave.weight)).degree():
            return Waves(scale, base, [(wave, coefficient)])
    # At n = 0 the cosine is 1 and the sine is 0, which gives the first coefficient.
    first = field.trace(rational)
    second = field.reduce((rational - first / 2) / sine(0).weight)
    return Waves(scale, base, [(cosine(0), first), (sine(0), second)])


def _cyclotomic(field: Field, base: RationalFunction, rational: RationalFunction, n: Node) -> Waves | None:
    """Treat a base ``scale*(1 + zeta)^e``, for a root of unity `zeta` that generates the field."""
    roots = list(_roots_of_unity(field))
    for e, (order, zeta) in itertools.product(range(1, _LARGEST_POWER + 1), roots):
        unit = field.reduce((1 + zeta) ** e)
        if (scale := field.reduce(base / unit)).degree():
            continue
        phases = sorted(range(-(order // 2), order - order // 2), key=abs)
        for shift, phase in itertools.product((0, -1, 1, -2, 2), phases):
            weight = field.reduce(field.reduce((1 + zeta) ** shift) * zeta ** (phase % order))
            if not (coefficient := field.reduce(rational / weight)).degree():
                return Waves(scale, unit, [(Wave(_conjugate_pairs(order, e * n + shift, phase), weight), coefficient)])
    return None


def _conjugate_pairs(order: int, exponent: Node, phase: int) -> Node:
    """Return the sum of ``(1 + zeta)^exponent * zeta^phase`` over the roots of unity of an order."""
    # With zeta = exp(2*i*t), the number 1 + zeta is 2*cos(t)*exp(i*t). Each t stands for two conjugates.
    angles = [Fraction(j, order) * _PI for j in range(1, (order + 1) // 2) if math.gcd(j, order) == 1]
    return add(2 * (2 * call(fn.COS, t)) ** exponent * call(fn.COS, t * (exponent + 2 * phase)) for t in angles)


def _roots_of_unity(field: Field) -> Iterator[tuple[int, RationalFunction]]:
    """Yield the roots of unity that generate a field over that of the parameters, each with its order."""
    for order in range(1, _LARGEST_ORDER + 1):
        polynomial = fmpz_poly.cyclotomic(order)
        if polynomial.degree() == field.degree:
            terms = (field.variable**i * int(c) for i, c in enumerate(polynomial.coeffs()))
            factors = field.factors(total(field.ring, terms))
            yield from ((order, -f.coefficient(0, field.index)) for f in factors if f.degree(field.index) == 1)


def _verify(field: Field, base: RationalFunction, wave: Wave, n: Symbol) -> None:
    """Compare the tree of a wave with its meaning exactly. Their difference has a recurrence of twice the degree."""
    power = wave.weight
    for i in range(2 * field.degree):
        expected = field.trace(power).rational()
        shown = QQbar(expression(wave.node.substitute({n.name: i})))
        if expected is None or shown * expected.denominator != expected.numerator:
            raise InternalError(f"the wave {wave.node} is not {expected} at {n} = {i}")
        power = field.reduce(power * base)
