"""Join Pochhammer symbols and constant gamma functions into binomial coefficients, or turn them round."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from ..arithmetic.factored import Factored
from ..sequences.reading import FramedSpace
from ..syntax.nodes import INFINITY, Call
from ..terms.products import Gamma
from .symbols import Binomial, Lone, Part, Rising, Special, argument, generator_of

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
        (end, _), e = rising.parts, rising.exponent
        for part, exponent in ((end, e), (_reflected(end), -e)):
            origin = next((g for g in constants if g.distance(part.gamma) is not None), None)
            if origin is not None and constants[origin] * exponent > 0 and part.gamma.level() is None:
                symbols.append(Lone((part,), exponent))
                constants[origin] -= exponent
                break
        else:
            symbols.append(rising)
    symbols += [Lone((Part(gamma, 0),), e) for gamma, e in constants.items() if e]
    binomials = _binomials(space, symbols)
    if binomials is None or len(binomials) >= len(symbols):
        return symbols
    transcendental = [x.gamma for b in binomials if b.parts[1].gamma.level() is None for x in b.parts]
    is_new = not constants or any(0 in gamma.z.variables() for gamma in transcendental)
    return symbols if transcendental and is_new else binomials


def _constants(space: FramedSpace, rational: Factored) -> dict[Gamma, int]:
    read, found = space.reader.rational, {}
    for p, e in rational.factors.items():
        generator = generator_of(space, p)
        match generator.base if generator is not None and generator.power() == generator.base else None:
            case Call("gamma", (z,)):
                found[Gamma(read(z))] = e
            case Call("qpochhammer", (z, base, end)) if end == INFINITY:
                found[Gamma(read(z), read(base))] = -e
    return found


def _one(gamma: Gamma) -> Part:
    return Part(Gamma(gamma.z**0 if gamma.base is None else gamma.base, gamma.base), 0)


def _reflected(part: Part) -> Part:
    """Return the gamma function of `1 - u` for that of `u`."""
    z, base = part.gamma
    return Part(Gamma(1 - z if base is None else base / z, base), -part.slope)


def _difference(top: Part, bottom: Part) -> Part:
    """Return the gamma function of `u - v + 1` for those of `u` and `v`."""
    (u, base), v = top.gamma, bottom.gamma.z
    return Part(Gamma(u - v + 1 if base is None else u / v * base, base), top.slope - bottom.slope)


def _tally(counts: dict[Part, int], symbol: Special, times: int) -> dict[Part, int]:
    """Count the gamma functions of a symbol in, up to rational factors. That of 1 is not counted."""
    counts = dict(counts)
    for part, sign in zip(symbol.parts, symbol.signs, strict=True):
        if part.slope or part.gamma.level() is None:
            similar = (x for x in counts if x.slope == part.slope and x.gamma.distance(part.gamma) is not None)
            key = next(similar, part)
            counts[key] = counts.get(key, 0) + sign * times
    return {part: e for part, e in counts.items() if e}


def _binomials(space: FramedSpace, symbols: list[Special]) -> list[Special] | None:
    """Write the product of the symbols by binomial coefficients alone, if that is found to be possible."""
    counts, found = dict[Part, int](), Counter[Binomial]()
    for symbol in symbols:
        counts = _tally(counts, symbol, symbol.exponent)
    arguments = [argument(space, part.gamma) for part in counts]
    if len(counts) > _MOST_GAMMAS or any(u is None or (u.is_number() and u.integer() is None) for u in arguments):
        return None
    while counts:
        if (binomial := next(_binomials_in(counts), None)) is None:
            return None
        found[replace(binomial, exponent=1)] += binomial.exponent
        counts = _tally(counts, binomial, -binomial.exponent)
    return [replace(x, exponent=e) for x, e in found.items() if e]


def _binomials_in(counts: dict[Part, int]) -> Iterator[Binomial]:
    """Yield the binomial coefficients that are factors of a product of gamma functions, the plainest first."""
    bottoms = sorted(counts, key=lambda x: (len(x.gamma.z.variables()), abs(x.slope), is_negative(x)))
    tops, size = sorted(counts, key=lambda x: -x.slope), sum(map(abs, counts.values()))
    for top, bottom in itertools.chain(itertools.product(tops, bottoms), ((_one(x.gamma), x) for x in bottoms)):
        if top.gamma.base == bottom.gamma.base and top != bottom:
            parts = top, bottom, _difference(top, bottom), _one(top.gamma)
            binomial = Binomial(parts, -1 if counts[bottom] > 0 else 1)
            left = sum(map(abs, _tally(counts, binomial, -binomial.exponent).values()))
            if binomial.is_regular(0) and left == size - 2 - (top in counts):
                yield binomial


def is_negative(part: Part) -> bool:
    """Tell whether the argument is written with a leading minus sign."""
    z = part.gamma.z
    return str(z.num).startswith("-") if part.gamma.base is None else not z.den.is_one()


def turned(symbol: Special) -> Special | None:
    """Return the symbol that has the same factors in the opposite order, and so other signs and powers of `q`."""
    if isinstance(symbol, Lone) or symbol.parts[0].gamma.level() is not None:
        return None
    first, second = symbol.parts[:2]
    if isinstance(symbol, Rising):
        return None if first.gamma.base is None else replace(symbol, parts=(_reflected(second), _reflected(first)))
    below, one = symbol.parts[2:]
    if second.gamma.level() is None or below.slope and first.slope:
        return None
    return replace(symbol, parts=(_reflected(below), second, _reflected(first), one))
