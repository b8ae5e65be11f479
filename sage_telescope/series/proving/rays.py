r"""
How far an identity reaches that holds near `x = 0`: to the points that can be seen from there.

A point is seen if, on the ray to it, all series converge and no branch cut is met. With `x = t e^{i\theta}`, each
condition is the sign of a polynomial in `t` and `c = \cos\theta`. Between the roots of their discriminants and
resultants all rays look alike, so a few rays decide. The others follow by continuity.

EXAMPLES:

The set `|4x(1 - x)| < 1` has a second component, around 1::

    sage: from sage_telescope.series.growth.inequalities import Inequality, modulus
    sage: from sage_telescope.series.proving.rays import is_seen
    sage: from sage_telescope.syntax.from_sage import read
    sage: limits, left = [modulus(read('4*x*(1 - x)'), '<')], Inequality(read('real_part(x)'), '<', read('1/2'))
    sage: is_seen('x', limits, [], []), is_seen('x', limits, [], [left])
    (False, True)
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import AA
from sage.rings.rational_field import QQ

from ...syntax import functions as fn
from ...syntax.nodes import ONE, Add, Call, Mul, Node, Number, Power, Symbol, is_call, linear_form
from ..growth.inequalities import Inequality

_LINE = PolynomialRing(QQ, "x").fraction_field()
_PLANE = PolynomialRing(QQ, "t, c")

_MARGIN = QQ(1) / 1000
"""A closed region that the user states is widened by so much, so that none of its points is isolated."""

_HIGHEST_DEGREE = 8


class _NotRationalError(Exception):
    """A tree is no small rational function of the variable with rational coefficients."""


def is_seen(x: str, limits: Sequence[Inequality], cuts: Sequence[Node], where: Sequence[Inequality]) -> bool:
    """
    Tell whether it is proved that 0 sees each point at which ``where`` and, strictly, the ``limits`` hold.

    The view ends where a limit fails, or where one of the trees ``cuts`` is real and not positive.
    """
    try:
        walls = [_polynomial(y._replace(sign=y.sign[0]), x) for y in limits]
        functions = [_function(y, x) for y in cuts]
    except _NotRationalError:
        return False
    branches = [_times_conjugate(f.numerator(), f.denominator()) for f in functions]
    if any(p(0, 0) <= 0 for p in [*walls, *(real for real, _ in branches)]):
        return False
    region, is_real = list(walls), False
    for inequality in (y for y in where if y.sign != "!="):
        with suppress(_NotRationalError):  # without it the region is only larger
            region.append(_polynomial(inequality, x))
            is_real |= any(linear_form(side).keys() - {ONE} == {Symbol(x)} for side in inequality[::2])
    cosines = [QQ(-1), QQ(1)] if is_real else _cosines(region, branches)
    return all(_is_clear(c, walls, branches, region) for c in cosines)


def _function(node: Node, x: str) -> Any:
    match node:
        case Number(value):
            return _LINE(QQ(value))
        case Symbol(name) if name == x:
            return _LINE.gen()
        case Add(parts) | Mul(parts):
            functions = [_function(part, x) for part in parts]
            return sum(functions) if isinstance(node, Add) else math.prod(functions)
        case Power(base, Number(e)) if e.denominator == 1 and abs(e) <= _HIGHEST_DEGREE:
            return _function(base, x) ** int(e)
    raise _NotRationalError


def _times_conjugate(p: Any, q: Any) -> tuple[Any, Any]:
    r"""Return the real part of `p \bar q`, and its imaginary part over `\sin\theta`."""
    if (degree := max(p.degree(), q.degree())) > _HIGHEST_DEGREE:
        raise _NotRationalError
    t, c = _PLANE.gens()
    cosines, sines = [c**0, c], [c * 0, c**0]
    for values in [cosines, sines] * degree:
        values.append(2 * c * values[-1] - values[-2])
    terms = [(a * b * t ** (i + j), i - j) for i, a in enumerate(p) for j, b in enumerate(q)]
    real = sum(a * cosines[abs(m)] for a, m in terms)
    return _PLANE(real), _PLANE(sum(a * sines[m] if m > 0 else -a * sines[-m] for a, m in terms))


def _polynomial(inequality: Inequality, x: str) -> Any:
    """Return a polynomial that is positive where an inequality holds, but for its poles."""
    left, sign, right = inequality
    small, large = (left, right) if sign[0] == "<" else (right, left)
    margin = _MARGIN * ("=" in sign)
    if all(is_call(y, fn.ABS) or isinstance(y, Number) and y.value > 0 for y in (small, large)):
        u, v = (_function(y.arguments[0] if isinstance(y, Call) else y, x) for y in (small, large))
        above, below = u.numerator() * v.denominator(), v.numerator() * u.denominator() * (1 + margin)
        return _times_conjugate(below, below)[0] - _times_conjugate(above, above)[0]
    terms = linear_form(large - small).items()
    gap = _LINE(margin) + sum(QQ(c) * _function(y.arguments[0] if is_call(y, fn.REAL_PART) else y, x) for y, c in terms)
    return _times_conjugate(gap.numerator(), gap.denominator())[0]


def _cosines(region: Sequence[Any], branches: Sequence[tuple[Any, Any]]) -> Iterator[Any]:
    """Yield one direction of each kind, and those along which a cut may run."""
    t, c = _PLANE.gens()
    factors = list({f for p in [t, *region, *itertools.chain(*branches)] if p for f, _ in p.factor()})
    moving = [f for f in factors if f.degree(t)]
    projections = [
        *(f.coefficient({t: f.degree(t)}) for f in factors),
        *(f.resultant(f.derivative(t), t) for f in moving if f.degree(t) > 1),
        *(f.resultant(g, t) for f, g in itertools.combinations(moving, 2)),
    ]

    def directions(polynomials: Iterable[Any]) -> list[Any]:
        lines = [_LINE.ring()(p(0, _LINE.ring().gen())) for p in polynomials]
        return [AA(-1), *(y for y in _roots(lines) if -1 < y < 1), AA(1)]

    yield from directions(f for f in factors if not f.degree(t))
    yield from itertools.starmap(_between, itertools.pairwise(directions(projections)))


def _roots(polynomials: Iterable[Any]) -> list[Any]:
    """Return the real roots of some polynomials, in order."""
    factors = {f.monic() for p in polynomials if p for f, _ in p.factor()}
    return sorted(y for f in factors for y in f.roots(AA, multiplicities=False))


def _between(low: Any, high: Any) -> Any:
    candidates = (QQ((low * 2**i).floor() + 1) / 2**i for i in itertools.count())
    return next(y for y in candidates if y < high)


def _is_clear(c: Any, walls: Sequence[Any], branches: Sequence[tuple[Any, Any]], region: Sequence[Any]) -> bool:
    """Tell whether the region has no point on a ray beyond the first obstacle."""
    c = QQ(c) if c in QQ else c
    line = PolynomialRing(c.parent(), "t")

    def on_ray(p: Any) -> Any:
        return line(p(line.gen(), c))

    obstacles = _roots(map(on_ray, walls))
    for real, imaginary in ((on_ray(p), on_ray(q) * (1 - c**2)) for p, q in branches):
        obstacles += [t for t in _roots([imaginary]) if real(t) <= 0] if imaginary else _roots([real])
    if (first := min((t for t in obstacles if t > 0), default=None)) is None:
        return True
    polynomials = list(map(on_ray, region))
    stops = [first, *(t for t in _roots(polynomials) if t > first)]
    samples = itertools.starmap(_between, itertools.pairwise([*stops, stops[-1] + 1]))
    return not any(all(p(t) > 0 for p in polynomials) for t in samples)
