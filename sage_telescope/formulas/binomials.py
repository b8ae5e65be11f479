"""Join Pochhammer symbols and constant gamma functions into binomial coefficients, or turn them round."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..sequences.reading import FramedSpace
from ..syntax import functions as fn
from ..syntax.nodes import INFINITY, Call
from ..terms.products import Gamma
from .symbols import Binomial, Lone, MovingGamma, Rising, Special, argument, generator_of

_MOST_GAMMAS = 12
"""No binomial coefficients are sought in a product of more different gamma functions than this."""


def paired(space: FramedSpace, risings: list[Rising], rational: Factored) -> list[Special]:
    """
    Return symbols with the orbits of the ``risings``, which also hold the gamma functions in ``rational``.

    A binomial coefficient over a parameter is not rational at `n = 0`. It is used only beside such gamma functions,
    and never with the root of a field.
    """
    constants = _constants(space, rational)
    symbols: list[Special] = []
    for rising in risings:
        # pochhammer(a, n)*gamma(a) is gamma(a + n). Up to a sign, pochhammer(a, n)/gamma(1 - a) is 1/gamma(1 - a - n).
        (end, _), e = rising.gammas, rising.exponent
        for moving, exponent in ((end, e), (_reflected(end), -e)):
            origin = next((g for g in constants if g.distance(moving.gamma) is not None), None)
            if origin is not None and constants[origin] * exponent > 0 and moving.gamma.level() is None:
                symbols.append(Lone((moving,), exponent))
                constants[origin] -= exponent
                break
        else:
            symbols.append(rising)
    symbols += [Lone((MovingGamma(gamma, 0),), e) for gamma, e in constants.items() if e]
    binomials = _binomials(space, symbols)
    if binomials is None or len(binomials) >= len(symbols):
        return symbols
    over_parameters = [binomial for binomial in binomials if binomial.gammas[1].gamma.level() is None]
    transcendental = [x.gamma for binomial in over_parameters for x in binomial.gammas]
    is_new = not constants or any(0 in gamma.z.variables() for gamma in transcendental)
    return symbols if transcendental and is_new else binomials


def _constants(space: FramedSpace, rational: Factored) -> dict[Gamma, int]:
    """Return the gamma functions among the factors of a rational function, with their exponents."""
    read, found = space.reader.rational, {}
    for p, e in rational.factors.items():
        generator = generator_of(space, p)
        if generator is None or generator.power() != generator.base:
            continue
        match generator.base:
            case Call(fn.GAMMA, (z,)):
                found[Gamma(read(z))] = e
            case Call(fn.QPOCHHAMMER, (z, base, end)) if end == INFINITY:
                found[Gamma(read(z), read(base))] = -e
    return found


def _one(gamma: Gamma) -> MovingGamma:
    return MovingGamma(Gamma(RationalFunction.one(gamma.z.ring) if gamma.base is None else gamma.base, gamma.base), 0)


def _reflected(moving: MovingGamma) -> MovingGamma:
    """Return the gamma function of `1 - u` for that of `u`."""
    z, base = moving.gamma
    return MovingGamma(Gamma(1 - z if base is None else base / z, base), -moving.slope)


def _difference(top: MovingGamma, bottom: MovingGamma) -> MovingGamma:
    """Return the gamma function of `u - v + 1` for those of `u` and `v`."""
    (u, base), v = top.gamma, bottom.gamma.z
    return MovingGamma(Gamma(u - v + 1 if base is None else u / v * base, base), top.slope - bottom.slope)


def _tally(counts: dict[MovingGamma, int], symbol: Special, times: int) -> dict[MovingGamma, int]:
    """Count the gamma functions of a symbol in, up to rational factors. That of 1 is not counted."""
    counts = dict(counts)
    for moving, sign in zip(symbol.gammas, symbol.signs, strict=True):
        if moving.slope or moving.gamma.level() is None:
            similar = (x for x in counts if x.slope == moving.slope and x.gamma.distance(moving.gamma) is not None)
            key = next(similar, moving)
            counts[key] = counts.get(key, 0) + sign * times
    return {moving: e for moving, e in counts.items() if e}


def _binomials(space: FramedSpace, symbols: list[Special]) -> list[Special] | None:
    """Write the product of the symbols by binomial coefficients alone, if that is found to be possible."""
    counts, found = dict[MovingGamma, int](), Counter[Binomial]()
    for symbol in symbols:
        counts = _tally(counts, symbol, symbol.exponent)
    arguments = [argument(space, moving.gamma) for moving in counts]
    if len(counts) > _MOST_GAMMAS or any(u is None or (u.is_number() and u.integer() is None) for u in arguments):
        return None
    while counts:
        if (binomial := next(_binomials_in(counts), None)) is None:
            return None
        found[replace(binomial, exponent=1)] += binomial.exponent
        counts = _tally(counts, binomial, -binomial.exponent)
    return [replace(x, exponent=e) for x, e in found.items() if e]


def _binomials_in(counts: dict[MovingGamma, int]) -> Iterator[Binomial]:
    """Yield the binomial coefficients that are factors of a product of gamma functions, the plainest first."""
    bottoms = sorted(counts, key=lambda x: (len(x.gamma.z.variables()), abs(x.slope), is_negative(x)))
    tops, size = sorted(counts, key=lambda x: -x.slope), sum(map(abs, counts.values()))
    under_zero = ((_one(x.gamma), x) for x in bottoms)  # binomial(0, v) has only two gamma functions to show
    for top, bottom in itertools.chain(itertools.product(tops, bottoms), under_zero):
        if top.gamma.base == bottom.gamma.base and top != bottom:
            gammas = top, bottom, _difference(top, bottom), _one(top.gamma)
            binomial = Binomial(gammas, -1 if counts[bottom] > 0 else 1)
            # It is a factor if each gamma function that it has cancels one of the product.
            left = sum(map(abs, _tally(counts, binomial, -binomial.exponent).values()))
            if binomial.is_regular(0) and left == size - 2 - (top in counts):
                yield binomial


def is_negative(moving: MovingGamma) -> bool:
    """Tell whether the argument is written with a leading minus sign."""
    z = moving.gamma.z
    return str(z.num).startswith("-") if moving.gamma.base is None else not z.den.is_one()


def turned(symbol: Special) -> Special | None:
    """Return the symbol that has the same factors in the opposite order, and so other signs and powers of `q`."""
    if isinstance(symbol, Lone) or symbol.gammas[0].gamma.level() is not None:
        return None
    first, second = symbol.gammas[:2]
    if isinstance(symbol, Rising):
        return None if first.gamma.base is None else replace(symbol, gammas=(_reflected(second), _reflected(first)))
    # Up to a sign and a power of q, binomial(u, v) is binomial(v - u - 1, v), if v is an integer.
    below, one = symbol.gammas[2:]
    if second.gamma.level() is None or below.slope and first.slope:
        return None
    return replace(symbol, gammas=(_reflected(below), second, _reflected(first), one))
