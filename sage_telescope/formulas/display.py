"""Write sequences as a book would: few symbols, short rational factors, and no pole that can be avoided."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from ..arithmetic.extensions import Field
from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..difference.automorphism import QShift, logarithm
from ..sequences.closed import ClosedSequence, Term
from ..sequences.coarsening import coarse_parts
from ..sequences.reading import FramedSpace
from ..syntax.nodes import ONE, Node, Symbol, add, call, multiply
from .binomials import is_negative, paired, turned
from .grouping import risings_for
from .roots import roots, square_root
from .symbols import Binomial, Special, absorbing, generator_of, initial_value, length, quotient


@dataclass(frozen=True)
class Written:
    """
    A term as a tree in `n`: ``full`` times the ``indicator`` of its residue class.

    So that it can be evaluated exactly, it is also given without radicals: as the sum over the roots of the ``field``
    of ``node`` times the product of ``rest`` below ``index``.
    """

    full: Node
    indicator: Node
    modulus: int
    node: Node
    rest: Factored
    index: Node
    field: Field | None


def sequence_node(space: FramedSpace, sequence: ClosedSequence) -> Node:
    """Return a tree whose values are those of the sequence from its start on."""
    return assembled([written(space, term, sequence.start) for term in terms_of(sequence)])


def terms_of(sequence: ClosedSequence) -> Iterator[Term]:
    for part in coarse_parts(sequence):
        for residue, terms in enumerate(part.classes):
            yield from (Term(kernel, rational, part.modulus, residue) for kernel, rational in terms.items())


def assembled(terms: Iterable[Written]) -> Node:
    """Add the terms up. One that is the same in all classes needs no indicator."""
    indicators: dict[tuple[Node, int], list[Node]] = {}
    for term in terms:
        indicators.setdefault((term.full, term.modulus), []).append(term.indicator)
    classes: dict[Node, list[Node]] = {}
    for (node, modulus), found in indicators.items():
        for indicator in [ONE] if len(set(found)) == len(found) == modulus else found:
            classes.setdefault(indicator, []).append(node)
    return add(indicator * add(nodes) for indicator, nodes in classes.items())


def written(space: FramedSpace, term: Term, start: int) -> Written:
    """Write a term that has no pole from `n` = ``start`` on, so that the tree has none there either."""
    n, modulus, residue = Symbol(space.variable), term.modulus, term.residue
    first = -((residue - start) // modulus)
    if term.field is not None and term.field.degree == 2:
        term = _by_square_root(term, term.field)
    if term.field is None:
        node, rest = _product(space, term.kernel, Factored.of(term.rational), first)
    else:
        node, rest = _algebraic_product(space, term, term.field, first)
    index: Node = n
    indicator = ONE
    if modulus > 1:
        index = call("floor", (n if first == start // modulus else n + modulus - 1 - residue) / modulus)
        indicator = call("floor", (n - residue) / modulus) - call("floor", (n - residue - 1) / modulus)
    if modulus == 2:
        indicator = (1 + (-1) ** residue * (-ONE) ** n) / 2
    full, node = (x.substitute({n.name: index}) for x in (_with_radicals(space, node, rest, term.field), node))
    return Written(full, indicator, modulus, node, rest, index, term.field)


def _with_radicals(space: FramedSpace, node: Node, rest: Factored, field: Field | None) -> Node:
    frame, n = space.reader.frame, Symbol(space.variable)
    for sigma in space.shifts:
        for p, e in rest.factors.items():
            f, x = RationalFunction(space.ring, p.polynomial), sigma.variable
            if p.degrees[sigma.index] and isinstance(sigma, QShift):
                starts = roots(frame, f.substitute(sigma.index, ~x) * x ** p.degrees[sigma.index], sigma.index)
                node *= multiply(call("qpochhammer", z, frame.node(sigma.q), n) ** e for z in starts)
            elif p.degrees[sigma.index]:
                starts = roots(frame, f.substitute(sigma.index, -x), sigma.index)
                node *= multiply(call("pochhammer", z, n) ** e for z in starts)
    if field is None:
        return node
    conjugates = roots(frame, RationalFunction(space.ring, field.modulus.polynomial), 0)
    return add(node.substitute({frame.variables[0]: root}) for root in conjugates)


def _product(space: FramedSpace, kernel: Factored, rational: Factored, first: int) -> tuple[Node, Factored]:
    """Return a tree for a term but for the factors of its kernel that need radicals, and those factors."""
    symbols = paired(space, risings_for(space, kernel), rational)
    for symbol in symbols:
        kernel /= quotient(space, symbol) ** symbol.exponent
    for i, symbol in enumerate(symbols):
        if (other := turned(symbol)) is not None:
            left = kernel * (quotient(space, symbol) / quotient(space, other)) ** symbol.exponent
            if _clutter(space, left, other) < _clutter(space, kernel, symbol):
                symbols[i], kernel = other, left
        rational /= initial_value(space, symbols[i]) ** symbol.exponent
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
    alternates = not space.sigma.is_q_shift and (kernel.unit.rational() or 0) < 0
    return abs(special.degree(sigma.index)), alternates, isinstance(symbol, Binomial) and is_negative(symbol.parts[0])


def _normal_factors(space: FramedSpace, kernel: Factored) -> Iterator[tuple[RationalFunction, int]]:
    """Yield the normal factors of a kernel, each scaled as in the quotient of a Pochhammer symbol."""
    for sigma in space.shifts:
        for p, e in kernel.factors.items():
            if sigma.is_normal(p):
                f = RationalFunction(p.ring, p.polynomial)
                yield f / f.coefficient(0 if isinstance(sigma, QShift) else f.degree(sigma.index), sigma.index), e


def _multiplied(space: FramedSpace, powers: Iterable[tuple[RationalFunction, int]]) -> Factored:
    return math.prod((Factored.of(f) ** e for f, e in powers), start=space.one)


def _powers(space: FramedSpace, kernel: Factored, rational: Factored) -> tuple[list[Node], Factored]:
    """Return the product of a kernel without normal factors as powers, and what of ``rational`` does not join them."""
    reader, frame, sigmas = space.reader, space.reader.frame, space.shifts
    n, unit, exponents = sigmas[0].variable, kernel.unit, dict[Node, RationalFunction]()
    for p in {**kernel.factors, **rational.factors}:
        each, once = kernel.factors.get(p, 0), rational.factors.get(p, 0)
        generator = generator_of(space, p)
        if not each and (generator is None or generator.base != frame.base):
            continue
        rational, exponent = rational / Factored.power(p, once), n * each + once
        if generator is not None:
            base, scale = generator.base, reader.rational(generator.monomial) * generator.unit
            exponent = (
                n * each * scale if scale.variables() != n.variables() else (n - 1) * each * scale / 2
            ) + once * scale
        elif each % 2 and (unit.rational() or 0) < 0:
            base, unit, rational = frame.polynomial_node(-p.polynomial), -unit, rational * (-1) ** (once % 2)
        else:
            base = frame.polynomial_node(p.polynomial)
        exponents[base] = exponent + exponents.get(base, 0)
    if unit != 1:
        base, exponent, rational = _number_power(space, unit, rational)
        exponents[base] = exponent + exponents.get(base, 0)
    return [base ** frame.node(exponent) for base, exponent in exponents.items() if exponent], rational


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


def _by_square_root(term: Term, field: Field) -> Term:
    """Let the root of a quadratic field be a square root."""
    constant, linear, leading = RationalFunction(field.ring, field.modulus.polynomial).coefficients()
    scale, radicand = square_root((linear**2 - constant * leading * 4) / (leading**2 * 4))
    root = field.root * scale.expand() - linear / leading / 2
    (modulus,) = Factored.of(field.root**2 - radicand.expand()).factors
    moved = (Factored.of(Factored.power(p).expand().substitute(0, root)) ** e for p, e in term.kernel.factors.items())
    kernel = math.prod(moved, start=Factored(term.kernel.unit))
    return replace(term, kernel=kernel, rational=term.rational.substitute(0, root), field=Field(modulus, field.index))


def _algebraic_product(space: FramedSpace, term: Term, field: Field, first: int) -> tuple[Node, Factored]:
    """Write the base as one power, with the exponent that leaves the simplest coefficient beside it."""
    special = term.kernel.part(lambda p, _: p.degrees[field.index] and space.sigma.is_special(p))
    normal = list(_normal_factors(space, term.kernel))
    base = field.reduce((term.kernel / special / _multiplied(space, normal)).expand())
    moving = special * _multiplied(space, ((field.reduce(f), e) for f, e in normal))
    if not base.degree():
        return _product(space, moving * base, Factored.of(field.reduce(term.rational)), first)
    coefficients = {t: Factored.of(field.reduce(term.rational / base**t)) for t in (0, 1, 2, -1, -2) if t + first >= 0}
    offset = min(coefficients, key=lambda t: length(space, coefficients[t]))
    coefficient = coefficients[offset]
    if field.degree == 2 and (square := field.reduce(field.root**2)).variables():
        coefficient = min(coefficient, coefficient * (square / field.root**2), key=lambda f: length(space, f))
    node, rest = _product(space, moving, coefficient, first)
    return node * space.reader.frame.node(base) ** (Symbol(space.variable) + offset), rest
