r"""
Series with a constant kernel: partial fractions leave Lerch's function `\Phi(z, m, a) = \sum_{k \geq 0} z^k/(k + a)^m`.

It is a sum of Hurwitz's zeta values if `z` is a root of unity, and one of polylogarithms if `a` is rational.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from flint import fmpq_poly
from sage.rings.qqbar import QQbar

from ...arithmetic.factored import Factored
from ...arithmetic.rational import RationalFunction, total
from ...arithmetic.rings import Irreducible
from ...arithmetic.univariate import remainder, residue
from ...constants.balls import ball, precision
from ...difference.automorphism import is_root_of_unity
from ...formulas.roots import roots
from ...size_limits import limits
from ...syntax import functions as fn
from ...syntax.nodes import (
    EULER,
    MINUS_ONE,
    ONE,
    PI,
    ZERO,
    Node,
    Number,
    Power,
    Symbol,
    add,
    as_node,
    call,
    linear_form,
)
from ...syntax.radicals import IMAGINARY_UNIT, fraction
from ..book.book_forms import book_form
from ..book.elementary import ROOT
from ..book.higher_functions import LERCH
from ..growth.inequalities import Facts
from .matching import parameter
from .neighbours import Series
from .rows import Evaluation

_HURWITZ = "the series of the digamma and zeta functions (DLMF 5.7.6, 25.11.1)"
_LOGARITHM = "the logarithmic series"
_POLYLOGARITHM = "the series of the polylogarithm (DLMF 25.12.10)"

_MOST_ROOTS = 12


def by_partial_fractions(series: Series, facts: Facts) -> Evaluation | None:
    """Return the value of a series whose term is a rational function times a power."""
    ring, z, poles = series.sigma.ring, series.kernel.expand(), series.remainder.poles
    start = series.start([Factored.power(p, -1) for p in poles])
    tail, theorems = [], dict[str, None]()
    for p, (numerator, order) in poles.items():
        for m, c in _laurent_coefficients(numerator, p, order):
            if p.degrees[0] == 1:
                a = parameter(series.sigma, p) + start
                places = [(series.node(c), series.node(a))]
            elif not (found := _roots(series, RationalFunction.of(p))):
                return None
            else:
                places = [(series.node(c).substitute({ring.names[0]: root}), start - root) for root in found]
            for coefficient, place in places:
                if (known := _lerch(series, z, m, place, facts)) is None:
                    return None
                tail.append(coefficient * known.value)
                theorems |= dict.fromkeys(known.theorems)
    ends = series.telescoped(total(ring, series.remainder.preimage.summands()), start)
    return None if ends is None else Evaluation(series.completed(start, add([*tail, ends])), tuple(theorems))


def _roots(series: Series, p: RationalFunction) -> list[Node]:
    """Return the roots of an irreducible polynomial; none if it takes more than Cardano's formula."""
    degree, x = p.degree(), series.sigma.variable
    centre = -p.coefficient(degree - 1) / p.coefficient(degree) / degree
    coefficients = (p.substitute(0, x + centre) / p.coefficient(degree)).coefficients()
    if not any(coefficients[1:-1]) and degree <= _MOST_ROOTS:
        root = series.root(-coefficients[0], degree)
        return [series.node(centre) + root * MINUS_ONE ** Fraction(2 * j, degree) for j in range(degree)]
    if degree == 4 and not coefficients[1]:
        half = -coefficients[2] / 2
        squares = (series.node(half) + side * series.root(half**2 - coefficients[0], 2) for side in (1, -1))
        return [series.node(centre) + side * call(ROOT, square, 2) for square in squares for side in (1, -1)]
    return roots(series.frame, p, 0) if degree == 3 else []


def dirichlet_series(series: Series, radicals: Sequence[Node]) -> Evaluation | None:
    """Return the sum of a polynomial, over a power of `k + a`, times `z^k (ck + ca)^{-s}`. That is the radical."""
    (k,), z = series.frame.variables, series.kernel.expand()
    bases = {x.base for x in radicals if isinstance(x, Power)}
    form = linear_form(base := bases.pop())
    slope = form.pop(Symbol(k), Fraction(0))
    if bases or slope <= 0 or z.variables() & {0} or any(k in x.names() for x in form):
        return None
    s, a = -add(x.children()[1] for x in radicals), base.substitute({k: 0}) / slope
    poles = series.shell.denominator().factors
    if series.start([]) or any(p.degrees[0] > 1 for p in poles):
        return None
    if any(book_form(series.node(parameter(series.sigma, p)) - a) != ZERO for p in poles):
        return None
    # The term is a constant times z^k times a polynomial in k + a, over a power of that.
    order, polynomial = sum(poles.values()), series.shell
    for p in poles:
        polynomial *= Factored.of(series.sigma.variable + parameter(series.sigma, p)) ** order
    coefficients, tail = list(map(series.node, polynomial.expand().coefficients())), []
    for j in range(len(coefficients)):
        c = add(math.comb(i, j) * x * (-a) ** (i - j) for i, x in enumerate(coefficients) if i >= j)
        if book_form(c) != ZERO:
            if (value := _zeta(series, z, s + order - j, a)) is None:
                return None
            tail.append(c * value)
    value = series.completed(0, as_node(slope) ** -s * add(tail))
    return Evaluation(value, (_HURWITZ if z in (1, -1) else _POLYLOGARITHM,))


def _zeta(series: Series, z: RationalFunction, s: Node, a: Node) -> Node | None:
    """Return Lerch's function of an order that is no integer."""
    two = as_node(2)
    if isinstance(a, Number) and 1 < a.value <= _MOST_ROOTS:
        value = _zeta(series, z, s, a - 1)
        return value and (value - (a - 1) ** -s) / series.node(z)
    if a == ONE and z in (1, -1):
        return call(fn.ZETA, s) * (1 if z == 1 else 1 - two ** (1 - s))
    if a == ONE:
        return call(fn.POLYLOG, s, series.node(z)) / series.node(z)
    if z == 1:
        return (two**s - 1) * call(fn.ZETA, s) if a == ONE / 2 else call(fn.HURWITZ_ZETA, s, a)
    return two**-s * (call(fn.HURWITZ_ZETA, s, a / 2) - call(fn.HURWITZ_ZETA, s, (a + 1) / 2)) if z == -1 else None


def _laurent_coefficients(a: RationalFunction, p: Irreducible, order: int) -> Iterator[tuple[int, RationalFunction]]:
    """Yield each `m` with the coefficient of `(k - r)^{-m}` in ``a/p^order``, as a polynomial in the root `r`."""
    ring = p.ring

    def taylor(f: RationalFunction, count: int) -> list[RationalFunction]:
        found = []
        for j in range(count):
            found.append(remainder(f, p.polynomial))
            f = RationalFunction.quotient(ring, f.num.derivative(0), f.den) / (j + 1)
        return found

    above, below = taylor(a, order), taylor(RationalFunction.of(p) ** order, 2 * order)[order:]
    inverse, quotient = residue(Factored.of(below[0]) ** -1, p, 1), list[RationalFunction]()
    for j in range(order):
        rest = above[j] - total(ring, (c * below[j - i] for i, c in enumerate(quotient)))
        quotient.append(remainder(rest * inverse, p.polynomial))
        if quotient[-1]:
            yield order - j, quotient[-1]


def _lerch(series: Series, z: RationalFunction, m: int, a: Node, facts: Facts) -> Evaluation | None:
    if z in (1, -1):
        return Evaluation(call(LERCH, series.node(z), m, a), (_HURWITZ,))
    period = int(z.sage_number().multiplicative_order()) if is_root_of_unity(z) else 0
    if period and (not isinstance(a, Number) or m > 1 and 12 % (period * a.value.denominator) == 0):
        # For m = 1 the parts diverge, but alike, and their coefficients add up to 0.
        parts = (series.node(z**j) * call(LERCH, 1, m, (a + j) / period) for j in range(period))
        return Evaluation(add(parts) / period**m, (_HURWITZ,))
    if not isinstance(a, Number) or a.value.denominator > _MOST_ROOTS:
        return None
    first = a.value % 1 or Fraction(1)
    steps = int(a.value - first)
    limits._check("dispersion", steps, "the distance of a pole from the start of the series")
    between = total(z.ring, (z ** (j - steps) / (first + j) ** m for j in range(min(steps, 0), max(steps, 0))))
    at_first = _at_fraction(series, z, m, first, facts)
    value = series.node(z**-steps) * at_first - series.node(between * (1 if steps > 0 else -1))
    return Evaluation(value, (_LOGARITHM if m == 1 else _POLYLOGARITHM,))


def _at_fraction(series: Series, z: RationalFunction, m: int, a: Fraction, facts: Facts) -> Node:
    r"""Return `\Phi(z, m, p/r)`, which is `r^{m-1}` times the sum of `u^{-p} Li_m(u)` over the roots of `u^r = z`."""
    p, r = a.numerator, a.denominator
    if (angle := _angle(series, z, facts)) is not None:
        angles = [(angle + 2 * j * PI) / r for j in range(r)]
        return r ** (m - 1) * add(EULER ** (-p * IMAGINARY_UNIT * x) * _on_circle(m, x, facts) for x in angles)
    root = series.root(z, r)
    points = [root * MINUS_ONE ** Fraction(2 * j, r) for j in range(r)]
    if m == 1 and r % 2 == 0:
        return add(2 * u**-p * call(fn.ARCTANH, u) for u in points[: r // 2])
    return r ** (m - 1) * add(u**-p * call(fn.POLYLOG, m, u) for u in points)


def _angle(series: Series, z: RationalFunction, facts: Facts) -> Node | None:
    """Return the argument of a root of unity, or of such a root times the exponential of an imaginary number."""
    factored = Factored.of(z)
    if not is_root_of_unity(factored.unit):
        return None
    angle = 2 * fraction(QQbar(z.ring.algebraic(factored.unit.sage_number())).rational_argument()) * PI
    for p, e in factored.factors.items():
        if (part := facts.angle(series.node(RationalFunction.of(p)))) is None:
            return None
        angle += e * part
    return angle


def _on_circle(m: int, angle: Node, facts: Facts) -> Node:
    """Return `Li_m(e^{i x})` for a real number `x`. One of its two parts is a Bernoulli polynomial (DLMF 25.12.13)."""
    with precision(256):
        turns = facts.turns(angle) if angle.names() else ball(angle / (2 * PI)).real.floor().unique_fmpz()
    forward, backward = (call(fn.POLYLOG, m, EULER ** (side * IMAGINARY_UNIT * angle)) for side in (1, -1))
    if turns is None:
        return forward
    x = angle / (2 * PI) - int(turns)
    coefficients = (Fraction(int(c.p), int(c.q)) for c in fmpq_poly.bernoulli_poly(m).coeffs())
    bernoulli = add(c * x**j for j, c in enumerate(coefficients))
    clausen = -call(fn.LOG, 2 - 2 * call(fn.COS, angle)) if m == 1 else forward - (-1) ** m * backward
    return (clausen - (2 * PI * IMAGINARY_UNIT) ** m * bernoulli / math.factorial(m)) / 2
