"""Write one hypergeometric term as a product of symbols, powers and a rational function."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

from ..arithmetic.extensions import Field
from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..difference.automorphism import logarithm
from ..sequences.reading import FramedSpace
from ..syntax.nodes import Node, Symbol, multiply
from ..terms.frames import Generator
from .binomials import is_negative, paired, turned
from .grouping import risings_for
from .symbols import Binomial, Special, absorbing, generator_of, initial_value, length, quotient


def product(space: FramedSpace, kernel: Factored, rational: Factored, first: int) -> tuple[Node, Factored]:
    """
    Return a tree for a term but for the factors of its kernel that need radicals, and those factors.

    The term is ``rational`` times the product of ``kernel`` below `n`. It gets no pole from ``first`` on.
    """
    # Each symbol that is taken out takes its quotient from the kernel, and its value at 0 from the rational factor.
    symbols = paired(space, risings_for(space, kernel), rational)
    for symbol in symbols:
        kernel /= quotient(space, symbol) ** symbol.exponent
    for i, symbol in enumerate(symbols):
        if (other := turned(symbol)) is not None:
            left = kernel * (quotient(space, symbol) / quotient(space, other)) ** symbol.exponent
            if _clutter(space, left, other) < _clutter(space, kernel, symbol):
                symbols[i], kernel = other, left
        rational /= initial_value(space, symbols[i]) ** symbol.exponent
    # The symbols match the kernel only up to shifts of its factors. The product of what that leaves telescopes.
    kernel, shell = space.canonical(kernel)
    rational *= shell / Factored.of(space.at(shell.expand(), 0))
    symbols, rational = absorbing(space, symbols, rational, first)
    rest = _multiplied(space, _normal_factors(space, kernel))
    powers, rational = _powers(space, kernel / rest, rational)
    factors = [space.reader.frame.node(rational), *powers, *(x.node(space) ** x.exponent for x in symbols)]
    return multiply(factors), rest


def _clutter(space: FramedSpace, kernel: Factored, symbol: Special) -> tuple[int, bool, bool]:
    """Measure what a kernel leaves beside the symbols: a quadratic power of `q`, and minus signs."""
    sigma = space.sigma
    special = kernel.part(lambda p, _: p.degrees[sigma.index] and sigma.is_special(p))
    alternates = not sigma.is_q_shift and (kernel.unit.rational() or 0) < 0
    has_negative_top = isinstance(symbol, Binomial) and is_negative(symbol.gammas[0])
    return abs(special.degree(sigma.index)), alternates, has_negative_top


def _normal_factors(space: FramedSpace, kernel: Factored) -> Iterator[tuple[RationalFunction, int]]:
    """Yield the normal factors of a kernel, scaled as in the quotient of a symbol: `n + a`, or `1 - a*q^n`."""
    for sigma in space.shifts:
        for p, e in kernel.factors.items():
            if sigma.is_normal(p):
                f = RationalFunction.of(p)
                degree = 0 if sigma.is_q_shift else f.degree(sigma.index)
                yield f / f.coefficient(degree, sigma.index), e


def _multiplied(space: FramedSpace, powers: Iterable[tuple[RationalFunction, int]]) -> Factored:
    return math.prod((Factored.of(f) ** e for f, e in powers), start=space.one)


def _powers(space: FramedSpace, kernel: Factored, rational: Factored) -> tuple[list[Node], Factored]:
    """Return the product of a kernel without normal factors as powers, and what of ``rational`` does not join them."""
    frame, n = space.reader.frame, space.shifts[0].variable
    unit, exponents = kernel.unit, dict[Node, RationalFunction]()
    for p in {**kernel.factors, **rational.factors}:
        each, once = kernel.factors.get(p, 0), rational.factors.get(p, 0)
        generator = generator_of(space, p)
        if not each and (generator is None or generator.base != frame.base):
            continue
        rational /= Factored.power(p, once)
        base, exponent = frame.polynomial_node(p.polynomial), n * each + once
        if generator is not None:
            base, exponent = generator.base, _generator_exponent(space, generator, each, once)
        elif each % 2 and (unit.rational() or 0) < 0:
            # Write (1 - x)^n, and not (-1)^n*(x - 1)^n.
            base, unit = frame.polynomial_node(-p.polynomial), -unit
            rational *= (-1) ** (once % 2)
        exponents[base] = exponent + exponents.get(base, 0)
    if unit != 1:
        base, exponent, rational = _number_power(space, unit, rational)
        exponents[base] = exponent + exponents.get(base, 0)
    return [base ** frame.node(exponent) for base, exponent in exponents.items() if exponent], rational


def _generator_exponent(space: FramedSpace, generator: Generator, each: int, once: int) -> RationalFunction:
    """Return the exponent of its base in a generator taken ``each`` times at every index below `n`, and ``once``."""
    n = space.shifts[0].variable
    exponent = space.reader.rational(generator.monomial) * generator.unit
    # The exponents of q^n add up to n*(n - 1)/2; any other generator is a constant.
    summed = exponent * (n - 1) / 2 if exponent.variables() == n.variables() else exponent * n
    return summed * each + exponent * once


def _number_power(
    space: FramedSpace, number: RationalFunction, rational: Factored
) -> tuple[Node, RationalFunction, Factored]:
    """Return a base and an exponent for ``number^n``. They take the unit of ``rational`` if that is a power too."""
    frame, n = space.reader.frame, space.shifts[0].variable
    value, sign = number.rational(), 1
    if value is not None and abs(value) < 1 and abs(value.numerator) == 1:
        number, sign = ~number, -1
    if value is not None and abs(value) != 1:
        for unit in (rational.unit, -rational.unit):
            if (offset := logarithm(unit, number)) is not None:
                return frame.node(number), n * sign + offset, rational / Factored(unit)
    return frame.node(number), n * sign, rational


def split_kernel(space: FramedSpace, kernel: Factored, field: Field) -> tuple[Factored, RationalFunction]:
    """Return the factors of a kernel over a field that depend on `n`, and the constant beside them."""
    special = kernel.part(lambda p, _: p.degrees[field.index] and space.sigma.is_special(p))
    normal = list(_normal_factors(space, kernel))
    base = field.reduce((kernel / special / _multiplied(space, normal)).expand())
    return special * _multiplied(space, ((field.reduce(f), e) for f, e in normal)), base


def algebraic_product(
    space: FramedSpace, moving: Factored, base: RationalFunction, rational: RationalFunction, field: Field, first: int
) -> tuple[Node, Factored]:
    """Write the base as one power, with the exponent that leaves the simplest coefficient beside it."""
    if not base.degree():
        return product(space, moving * base, Factored.of(field.reduce(rational)), first)

    def size(f: Factored) -> float:
        return length(space, f)

    # A negative exponent would divide by the base, which may vanish for some parameters.
    offsets = [t for t in (0, 1, 2, -1, -2) if t + first >= 0]
    coefficients = {t: Factored.of(field.reduce(rational / base**t)) for t in offsets}
    offset = min(offsets, key=lambda t: size(coefficients[t]))
    coefficient = coefficients[offset]
    if field.degree == 2 and (radicand := field.reduce(field.root**2)).variables():
        # 1/sqrt(d) is shorter than sqrt(d)/d.
        coefficient = min(coefficient, coefficient * (radicand / field.root**2), key=size)
    node, rest = product(space, moving, coefficient, first)
    return node * space.reader.frame.node(base) ** (Symbol(space.variable) + offset), rest
