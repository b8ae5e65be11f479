"""The lines in the `(n, k)` plane on which a term, or a certificate, can have a zero or a pole."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import AA
from sage.rings.rational_field import QQ

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..arithmetic.rings import Irreducible
from ..difference.automorphism import past_roots
from ..errors import NotHypergeometricError, TelescopeError
from ..syntax import functions as fn
from ..syntax.nodes import Call, Symbol, is_call
from ..terms.parts import Part, denominators
from ..terms.products import Gamma
from ..terms.reader import Reader
from ..terms.separation import has_hidden_zero
from ..terms.values import definition, gammas_of, rational_level


class Line(NamedTuple):
    """The line `k = slope*n + offset`, or if the slope is ``None`` the line `n = offset`."""

    slope: Fraction | None
    offset: Fraction


Region = tuple[Line | None, Line | None]
"""The lines below and above a region; ``None`` where it is unbounded."""


class Linear(NamedTuple):
    """The coefficients of a linear form."""

    n: Fraction
    k: Fraction
    constant: Fraction


def _zero_line(a: Fraction, b: Fraction, c: Fraction) -> list[Line]:
    """Return the line `a*n + b*k + c = 0`, if it is one."""
    return [Line(-a / b, -c / b)] if b else [Line(None, -c / a)] if a else []


def critical_levels(reader: Reader, part: Part) -> Iterator[Linear]:
    """Yield the levels of those gamma functions of a part that can meet a pole."""
    for node in part.core.walk():
        for piece in definition(node) if isinstance(node, Call) else ():
            yield from filter(None, (_level(reader, gamma) for gamma in gammas_of(reader, piece)))


def pole_period(reader: Reader, part: Part) -> int:
    """Return the period in `k` with which poles recur between the critical lines."""
    return math.lcm(*(level.k.denominator for level in critical_levels(reader, part)))


def check_binomials(reader: Reader, part: Part) -> None:
    """
    Refuse a binomial whose arguments can be two negative integers in just some residue classes.

    There it is 0 by convention, and not what the shift quotients make of its values in the other classes.
    """
    for node in part.core.walk():
        if is_call(node, *fn.BINOMIALS):
            u, v = (_level(reader, Gamma(reader.rational(x))) for x in node.arguments[:2])
            if u and v and (u.k or u.n < 0) and (v.k.denominator > 1 or v.n.denominator > 1):
                raise NotHypergeometricError(
                    f"{node} is not hypergeometric: it drops to 0 wherever {node.arguments[1]} is a negative integer"
                )


def critical_lines(reader: Reader, part: Part, region: Region) -> set[Line]:
    """Return the lines where a gamma function of the part reaches its poles, or a denominator vanishes."""
    lines = {line for level in critical_levels(reader, part) for line in _zero_line(*level)}
    for node in denominators(part.rational):
        if not (f := reader.factored(node)):
            raise TelescopeError(f"the denominator {node} is zero")
        factors = [p for p, e in f.factors.items() if e > 0]
        for p in factors:
            _require_evident_zeros(reader, p)
        lines |= zero_lines(reader, factors, region)
    return lines


def _require_evident_zeros(reader: Reader, p: Irreducible) -> None:
    """Refuse a denominator like `k - c` if the constant might be an integer in disguise."""
    frame, f = reader.frame, RationalFunction.of(p)
    if frame.opaque:
        steps = [s.q for x in frame.variables for s in reader.shifts(x) if s.is_q_shift and p.degrees[s.index]]
        if has_hidden_zero(frame, f, steps[0] if steps else None):
            raise _undecided(reader, p)


def _level(reader: Reader, gamma: Gamma) -> Linear | None:
    (k, n), levels = reader.frame.variables, []
    for i, j in ((0, 0), (1, 0), (0, 1)):
        level = rational_level(Gamma(reader.at(reader.at(gamma.z, k, j), n, i), gamma.base))
        if level is None:
            return None
        levels.append(level)
    return Linear(levels[1] - levels[0], levels[2] - levels[0], levels[0])


def zero_lines(reader: Reader, polynomials: Iterable[Irreducible], region: Region) -> set[Line]:
    """
    Return lines that hold the integer zeros of some polynomials in a region.

    A line `n = c` also stands for all that lies before it.
    """
    return {line for p in polynomials for line in _zero_lines(reader, p, region)}


def _zero_lines(reader: Reader, p: Irreducible, region: Region) -> Iterator[Line]:
    k, n = reader.frame.variables
    f = Factored.power(p)
    if not f.variables() & reader.frame.indices_of(k):
        yield Line(None, Fraction(past_roots(reader.shifts(n), f) - 1))
        return
    q_case = not p.degrees[reader.shifts(k)[0].index]
    sigma_k, sigma_n = reader.shifts(k)[q_case], reader.shifts(n)[q_case]
    if f.variables() & reader.frame.moving - {sigma_k.index, sigma_n.index}:
        raise _undecided(reader, p)
    if sigma_k.is_special(p):
        return
    if (direction := sigma_k.direction(p, sigma_n)) is None:
        yield from _q_sporadic(reader, p) if q_case else _sporadic(reader, p, region)
        return
    for i in range(direction.denominator):
        for factor in Factored.of(reader.at(f.expand(), n, i)).factors:
            if (root := sigma_k.root_position(factor)) is not None:
                yield Line(-direction, root + direction * i)


def _undecided(reader: Reader, p: Irreducible) -> TelescopeError:
    node = reader.frame.polynomial_node(p.polynomial)
    return TelescopeError(f"cannot decide whether the denominator {node} vanishes in the range of the sum")


def _sporadic(reader: Reader, p: Irreducible, region: Region) -> Iterator[Line]:
    """
    Bound the `n` of the zeros of a polynomial that is not integer-linear.

    With parameters they are common zeros of coprime polynomials. Without, the real curve must leave the
    region for good; past the last `n` at which it turns or crosses the edge, one look decides that.
    """
    ring = PolynomialRing(QQ, ["k", "n"])
    k, n = ring.gens()
    components = p.components([reader.shifts(x)[0].index for x in reader.frame.variables])
    first, *others = (ring({exponents: _sage(c) for exponents, c in terms.items()}) for terms in components)
    if others:
        combinations = (sum(t**i * f for i, f in enumerate(others)) for t in itertools.count(1))
        coprime = next(f for f in combinations if first.gcd(f).is_constant())
        critical = first.resultant(coprime, k) if first.degree(k) else first
    else:
        edges = [line and _sage(line.slope) * n + _sage(line.offset) for line in region]
        critical = first.resultant(first.derivative(k), k) * first.coefficient({k: first.degree(k)})
        critical *= math.prod(first.subs({k: edge}) for edge in edges if edge is not None)
    last = max((root.floor() for root in _real_roots(critical)), default=-1)
    if not others:
        low, high = (edge if edge is None else QQ(edge.subs({n: last + 1})) for edge in edges)
        for root in _real_roots(first.subs({n: last + 1})):
            if (low is None or low <= root) and (high is None or root <= high):
                raise _undecided(reader, p)
    yield Line(None, Fraction(int(last)))


def _sage(x: Fraction | None) -> Any:
    assert x is not None
    return QQ((x.numerator, x.denominator))


def _real_roots(f: Any) -> list[Any]:
    return [] if f.is_constant() else f.univariate_polynomial().roots(AA, multiplicities=False)


def _q_sporadic(reader: Reader, p: Irreducible) -> Iterator[Line]:
    """A sum of powers of a symbol `q` vanishes only where two of the exponents coincide."""
    frame = reader.frame
    indices = [reader.shifts(x)[1].index for x in reversed(frame.variables)]
    if not isinstance(frame.base, Symbol):
        positive = (reader.rational(frame.q_base).rational() or 0) > 0
        if not (positive and any(len({c > 0 for c in f.values()}) == 1 for f in p.components(indices))):
            raise _undecided(reader, p)
        return
    indices.append(frame.power(frame.base)[0])
    components = p.components(indices)
    if any(len({c > 0 for c in f.values()}) == 1 for f in components):
        return
    (first, sign), *others = components[0].items()
    for exponents, c in others:
        if c * sign < 0:
            steps = zip(indices, exponents, first, strict=True)
            yield from _zero_line(*(frame.generators[i].unit * (e - f) for i, e, f in steps))
