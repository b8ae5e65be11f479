"""The roots of a polynomial as syntax trees."""

from __future__ import annotations

import math
from fractions import Fraction

from flint import fmpz
from sage.rings.qqbar import QQbar

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..errors import UndecidedError
from ..syntax.nodes import MINUS_ONE, Algebraic, Node, Symbol
from ..syntax.radicals import radical_form
from ..terms.frames import Frame

_HALF, _THIRD = Fraction(1, 2), Fraction(1, 3)


def square_root(f: RationalFunction) -> tuple[Factored, Factored]:
    """Return `s` and a squarefree polynomial `d` with ``f`` equal to `s^2 * d`."""
    factored = Factored.of(f)
    scale, value = RationalFunction.one(f.ring), factored.unit.rational()
    if value is not None:
        primes = fmpz(abs(value.numerator) * value.denominator).factor_smooth(30)
        scale *= Fraction(math.prod(int(p) ** (int(e) // 2) for p, e in primes), value.denominator)
    root = Factored(scale, {p: e // 2 for p, e in factored.factors.items()})
    return root, factored / root**2


def roots(frame: Frame, f: RationalFunction, index: int) -> list[Node]:
    """
    Return all roots of an irreducible polynomial in one generator, whichever branches the radicals are given.

    Radicals serve up to degree 3, and for a binomial about its centre. Otherwise the coefficients must be numbers.
    """
    degree, x = f.degree(index), RationalFunction.variable(f.ring, index)
    f /= f.coefficient(degree, index)
    mean = -f.coefficient(degree - 1, index) / degree
    centre = frame.node(mean)
    constant, linear, *others = f.substitute(index, x + mean).coefficients(index)
    if degree == 2:
        scale, radicand = square_root(-constant)
        return [centre + sign * frame.node(scale) * frame.node(radicand.expand()) ** _HALF for sign in (1, -1)]
    turns = [_turn(Fraction(2 * j, degree)) for j in range(degree)]
    if not linear and not any(others[:-1]):
        return [centre + turn * frame.node(-constant) ** Fraction(1, degree) for turn in turns]
    if degree == 3:
        # Cardano's formula. Its second cube root is written through the first, so that their branches always match.
        scale, radicand = square_root(constant**2 / 4 + linear**3 / 27)
        cube = frame.node(-constant / 2) + frame.node(scale) * frame.node(radicand.expand()) ** _HALF
        return [centre + turns[j] * cube**_THIRD - turns[-j] * frame.node(linear / 3) * cube**-_THIRD for j in range(3)]
    if f.variables() != {index}:
        written = frame.node(f).substitute({frame.ring.names[index]: Symbol("X")})
        raise UndecidedError(f"there is a closed form, but it needs the roots X of {written}, which cannot be written")
    numbers = [QQbar(f.ring.algebraic(c.sage_number())) if c else 0 for c in f.coefficients(index)]
    return [_number(root) for root in QQbar["x"](numbers).roots(multiplicities=False)]


def _turn(angle: Fraction) -> Node:
    """Return `exp(i*pi*angle)`, for an angle in `[0, 2)`."""
    return MINUS_ONE**angle if angle.denominator > 1 else MINUS_ONE * (1 if angle else -1)


def _number(value: object) -> Node:
    """Return an algebraic number, as an integer plus a radical if it is near one."""
    for shift in (0, 1, -1, 2, -2):
        if (node := radical_form(QQbar(value) - shift)) is not None:
            return node + shift
    return Algebraic(value)
