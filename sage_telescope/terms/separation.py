"""
Certify that the reduction of a term took the same course as it would with the true values of its constants.

It made finitely many decisions: which zeros and poles are a shift apart, and whether the leading terms cancel.
Where the constants are not proved independent, each is confirmed by balls.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import Any

from flint import acb_poly, arb, ctx

from ..arithmetic.rational import RationalFunction
from ..constants.balls import Ball, Point, ball, certify, excludes_zero
from ..difference.automorphism import Automorphism
from ..errors import UndecidedError, shortened
from .frames import Frame
from .independence import doubt, is_independent, require_independent, require_nonzero
from .quotients import Quotients


def require_separated(term: Quotients) -> None:
    """Raise :class:`UndecidedError` unless the zeros and poles in `k` lie to each other as they formally do."""
    frame, sigma, quotient = term.frame, term.sigmas[0], term.quotients[0]
    if is_independent(frame):
        return
    if sigma.is_q_shift and doubt(frame, sigma.q.variables()):
        base = frame.node(sigma.q)
        if not certify(lambda point: excludes_zero(abs(ball(base, point)) - 1), base.names()):
            require_independent(frame, [sigma.q], f"the base {base} is a root of unity")
    factors = [RationalFunction(frame.ring, p.polynomial) for p in sigma.orbits(quotient)]
    for pair in itertools.chain(itertools.combinations_with_replacement(factors, 2), _ends(term)):
        _require_apart(frame, sigma, *pair)


def _ends(term: Quotients) -> Iterator[tuple[RationalFunction, RationalFunction]]:
    """Yield pairs of linear polynomials that are a shift apart if terms cancel at an end that formally do not."""
    frame, sigma, f = term.frame, term.sigmas[0], term.quotients[0].expand()
    y = sigma.variable
    above, below = (RationalFunction(f.ring, p).coefficients() for p in (f.num, f.den))
    limits = [above[-1] / below[-1]] if len(above) == len(below) else []
    if sigma.is_q_shift:
        limits += [above[0] / below[0]] if above[0] and below[0] else []
        yield from ((y - c, y - 1) for c in limits if sigma.position(c) is None)
    elif limits and limits[0] != 1:
        require_nonzero(frame, limits[0] - 1)
    elif limits and len(above) > 1:
        exponent = (above[-2] - below[-2]) / above[-1]
        yield from [(y - exponent, y)] if exponent.integer() is None else []


def _require_apart(frame: Frame, sigma: Automorphism, f: RationalFunction, g: RationalFunction) -> None:
    """Certify that no two different roots of two polynomials, or of one, are a shift apart."""
    q = sigma.q if sigma.is_q_shift else f**0
    if (found := doubt(frame, f.variables() | g.variables() | q.variables())) is None:
        return
    polynomials = [[frame.node(c) for c in p.coefficients()] for p in dict.fromkeys([f, g])]
    base = frame.node(q)

    def test(point: Point) -> bool:
        try:
            roots = [_roots([ball(c, point) for c in p]) for p in polynomials]
        except ValueError:
            return False
        pairs: Iterable[Any] = itertools.combinations(roots[0], 2) if f == g else itertools.product(*roots)
        if sigma.is_q_shift:
            return all(_is_no_power(x / y, ball(base, point)) for x, y in pairs)
        return all((x - y).is_finite() and not (x - y).contains_integer() for x, y in pairs)

    names = base.names().union(*(c.names() for p in polynomials for c in p))
    if found.regional or not certify(test, names):
        first, second = (shortened(frame.node(p)) for p in (f, g))
        raise UndecidedError(f"cannot tell whether roots of {first} and {second} are a shift apart: {found.reason}")


def has_hidden_zero(frame: Frame, p: RationalFunction, q: RationalFunction | None) -> bool:
    """
    Tell whether an irreducible polynomial might vanish at integers through a hidden relation among its constants.

    ``q`` is the step of its variables if they are powers of the base, and else ``None``.
    """
    moving = sorted(p.variables() & frame.moving)
    if (found := doubt(frame, p.variables() - frame.moving)) is None or not moving:
        return False
    by_monomial: dict[tuple[int, ...], RationalFunction] = {(): p}
    for index in moving:
        by_monomial = {(*e, i): c for e, f in by_monomial.items() for i, c in enumerate(f.coefficients(index)) if c}
    constant = by_monomial.pop((0,) * len(moving), p * 0)
    leading, *others = by_monomial.values()
    ratios = [(c / leading).rational() for c in others]
    if q is None and None not in ratios:
        # A multiple of it has integer coefficients, but for its constant term.
        scale = math.lcm(*(ratio.denominator for ratio in ratios if ratio is not None))
        coefficients = [constant / leading * scale, p**0]
    elif len(moving) == 1:
        coefficients = p.coefficients(moving[0])
    elif q is not None and len(by_monomial) + bool(constant) == 2:
        coefficients = [constant or others[0], leading]
    else:
        return True
    nodes, base = [frame.node(c) for c in coefficients], frame.node(p**0 if q is None else q)

    def test(point: Point) -> bool:
        try:
            roots = _roots([ball(c, point) for c in nodes])
        except ValueError:
            return False
        if q is None:
            return all(x.is_finite() and not x.contains_integer() for x in roots)
        return all(_is_no_power(x, ball(base, point)) for x in roots)

    return found.regional or not certify(test, base.names().union(*(c.names() for c in nodes)))


def _roots(coefficients: list[Ball]) -> list[Ball]:
    """Enclose the roots of a polynomial, or raise ``ValueError`` if its degree is unsure or they are too close."""
    if not excludes_zero(coefficients[-1]) or not all(c.is_finite() for c in coefficients):
        raise ValueError("the degree is not certain")
    if len(coefficients) == 2:
        return [-coefficients[0] / coefficients[1]]
    return acb_poly(coefficients).roots(tol=arb(2) ** (-ctx.prec // 4), maxprec=2 * ctx.prec)


def _is_no_power(x: Ball, q: Ball) -> bool:
    exponent = abs(x).log() / abs(q).log()
    if not exponent.is_finite():
        return False
    if not exponent.contains_integer():
        return True
    only = exponent.unique_fmpz()
    return only is not None and excludes_zero(x - q**only)
