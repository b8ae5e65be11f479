"""Write sequences by Fibonacci numbers and orthogonal polynomials, for questions that are asked in those."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..arithmetic.extensions import Field
from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..ore.vectors import combination
from ..sequences.closed import Term
from ..sequences.reading import FramedSpace
from ..sequences.recurrent import RecurrentSequence
from ..syntax import functions as fn
from ..syntax.nodes import Call, Node, Symbol, as_node, call
from ..terms.named_sequences import definition_of
from .hypergeometric_terms import split_kernel
from .polynomials import Formula, size
from .readable import readable_node
from .roots import square_root
from .values import FormulaValues

_FIBONACCI, _CHEBYSHEV = (fn.FIBONACCI, fn.LUCAS), (fn.CHEBYSHEV_T, fn.CHEBYSHEV_U)
_POLYNOMIALS = (
    *_CHEBYSHEV,
    *(fn.LEGENDRE_P, fn.HERMITE, fn.LAGUERRE, fn.GEN_LAGUERRE, fn.GEGENBAUER, fn.JACOBI_P),
)
_LARGEST_SLOPE, _LARGEST_SHIFT = 24, 3

WITH_CONSTANT_COEFFICIENTS = *_FIBONACCI, *_CHEBYSHEV


class _Family(NamedTuple):
    """A named sequence, with its arguments after the index."""

    function: fn.Function
    arguments: tuple[Node, ...]

    def at(self, index: Node) -> Call:
        return call(self.function, index, *self.arguments)

    def recurrence(self, space: FramedSpace, shift: int = 0) -> list[RationalFunction]:
        """Return the two lower coefficients of the monic recurrence of the terms at `n` + ``shift``."""
        definition = definition_of(self.function, space.variable, self.arguments)
        *lower, leading = (space.sigma(space.reader.rational(as_node(c)), shift) for c in definition.coefficients)
        return [c / leading for c in lower]


def without_radicals(space: FramedSpace, terms: Sequence[Term], named: Sequence[Call]) -> list[Formula] | None:
    """
    Undo Binet's formula in some terms, by sequences that share the recurrence of one of the ``named`` ones.

    Return the formulas for even and for odd `n`. They differ where a base has a factor such as `sqrt(5)` to spare.
    """
    kinds: list[tuple[Sequence[fn.Function], tuple[Node, ...]]] = [
        (_FIBONACCI, ()) for x in named if x.function in _FIBONACCI
    ]
    kinds += [(_CHEBYSHEV, x.arguments[-1:]) for x in named if x.function in _POLYNOMIALS]
    pairs = [[_Family(f, arguments) for f in functions] for functions, arguments in dict.fromkeys(kinds)]
    asked, pieces = {x.function for x in named}, list[list[Formula]]()
    for term in terms:
        if term.modulus > 1:
            return None
        if term.field is None:
            pieces.append([{(term.kernel, ()): term.rational}] * 2)
        elif found := next(filter(None, (_by_parity(space, term, pair, asked) for pair in pairs)), None):
            pieces.append(found)
        else:
            return None
    return [combination((space.one.unit, piece[parity]) for piece in pieces) for parity in (0, 1)]


def _by_parity(space: FramedSpace, term: Term, families: list[_Family], asked: set[fn.Function]) -> list[Formula]:
    """Return a term for even and for odd `n`, or nothing if its base does not fit the ``families``."""
    field = term.field
    assert field is not None
    roots = _characteristic_roots(field, *families[0].recurrence(space)) if field.degree == 2 else []
    moving, base = split_kernel(space, term.kernel, field)
    if not roots or 0 in moving.variables():
        return []
    radical, one = field.reduce(roots[0] - roots[1]), space.one.unit
    for spare, slope, phi in itertools.product((one, radical), range(1, _LARGEST_SLOPE), roots):
        if (constant := field.reduce(base / (spare * phi**slope))).degree():
            continue
        kernel, shell = space.term(moving * constant, 0, one)
        # The n-th power of the radical is its square to the power floor(n/2), times the radical if n is odd.
        square, half = space.reader.frame.node(field.reduce(spare**2)), call(fn.FLOOR, Symbol(space.variable) / 2)
        power, formulas = () if spare == 1 else (square**half,), []
        for factor in dict.fromkeys([one, spare]):
            wanted = field.reduce(term.rational * shell * factor)
            best = min(_by_members(space, field, wanted, phi, slope, families), key=lambda x: _cost(space, x, asked))
            formulas.append({(kernel, (*power, x)): c for x, c in best.items()})
        return [formulas[0], formulas[-1]]
    return []


def _cost(space: FramedSpace, members: dict[Call, RationalFunction], asked: set[fn.Function]) -> tuple[int, int, int]:
    """Prefer no parameter in a denominator, few members, short text, and the functions of the question."""
    below = sum(len(RationalFunction(f.ring, f.den).variables()) for f in members.values())
    text = sum(size(readable_node(space.reader.frame, f)) for f in members.values())
    return below, len(members), text + sum(size(x.arguments[0]) + 3 * (x.function not in asked) for x in members)


def _by_members(
    space: FramedSpace,
    field: Field,
    wanted: RationalFunction,
    phi: RationalFunction,
    slope: int,
    families: list[_Family],
) -> Iterator[dict[Call, RationalFunction]]:
    """Yield ways to write the trace of ``wanted*phi^(slope*n)`` by one or two members of the ``families``."""
    # A member is u(m) = trace(weight*phi^m), so it is enough to combine the weights.
    n, conjugate, weights = Symbol(space.variable), field.trace(phi) - phi, {}
    for family in families:
        definition = definition_of(family.function, space.variable, family.arguments)
        first, second = (space.reader.rational(as_node(x)) for x in definition.initial)
        reach = 2 * slope + _LARGEST_SHIFT
        for shift in range(-reach * definition.runs_backwards, reach + 1):
            weight = field.reduce((second - first * conjugate) * phi**shift / (phi - conjugate))
            weights[family.at(slope * n + shift)] = weight, abs(shift) <= _LARGEST_SHIFT

    def determinant(f: RationalFunction, g: RationalFunction) -> RationalFunction:
        return f.coefficient(0) * g.coefficient(1) - f.coefficient(1) * g.coefficient(0)

    for x, (f, _) in weights.items():
        if not determinant(wanted, f):
            yield {x: field.reduce(wanted / f)}
    for (x, f), (y, g) in itertools.combinations(((x, f) for x, (f, is_near) in weights.items() if is_near), 2):
        if (d := determinant(f, g)) and (c := determinant(wanted, g)) and (e := determinant(f, wanted)):
            yield {x: c / d, y: e / d}


def _characteristic_roots(field: Field, constant: RationalFunction, linear: RationalFunction) -> list[RationalFunction]:
    """Return the roots of a monic quadratic polynomial, if they generate the field."""
    radical, discriminant = field.root * 2 - field.trace(field.root), linear**2 - constant * 4
    if not discriminant:
        return []
    scale, radicand = square_root(discriminant / field.reduce(radical**2))
    return [(radical * scale.expand() * sign - linear) / 2 for sign in (1, -1)] if radicand.expand() == 1 else []


def as_one_polynomial(
    space: FramedSpace, sequence: RecurrentSequence, named: Sequence[Call]
) -> Iterator[tuple[Formula, int]]:
    """Yield ways to write a sequence as a term times one orthogonal polynomial, each with the index where it starts."""
    if space.sigma.is_q_shift or not any(x.function in _POLYNOMIALS for x in named):
        return
    relation, sigma, values = sequence.relation, space.sigma, FormulaValues(space)
    if relation.rhs or relation.order != 2 or not all(relation.operator):
        return
    low, middle = (c / relation.operator.leading for c in relation.operator[:2])
    for shift in range(_LARGEST_SHIFT):
        for family in _families(space, _invariant(space, low, middle), shift):
            member, recurrence = family.at(Symbol(space.variable) + shift), family.recurrence(space, shift)
            # Times a term with this quotient, the member satisfies the recurrence. Two values then decide.
            quotient = sigma(middle / recurrence[1], -1)
            regular = (f**e for f in (*relation.operator, *recurrence, quotient) for e in (1, -1))
            first = max(relation.start, *map(space.past_roots, regular))
            kernel, rational = space.term(Factored.of(quotient), first, space.one.unit)
            (u, v), (y, z) = (values(member, first + i) for i in (0, 1)), (sequence.value(first + i) for i in (0, 1))
            if u is not None and v is not None and (u or v) and y * (v := v * space.at(quotient, first)) == z * u:
                yield {(kernel, (member,)): rational * (y / u if u else z / v)}, first


def _invariant(space: FramedSpace, low: RationalFunction, middle: RationalFunction) -> RationalFunction:
    """Return what two monic recurrences of order 2 share just if their solutions differ by a hypergeometric factor."""
    return space.sigma(low / middle) / middle


def _families(space: FramedSpace, invariant: RationalFunction, shift: int) -> Iterator[_Family]:
    """Yield the families whose recurrence has an invariant. The spare variable stands for the unknown argument."""
    frame, index = space.reader.frame, space.sigma.index
    tries: list[tuple[fn.Function, tuple[Node, ...]]] = [(f, ()) for f in (fn.LEGENDRE_P, fn.HERMITE, fn.LAGUERRE)]
    # The other argument shows in a factor of the numerator: m + a + 2 for Laguerre, m + 2*a + 1 for Gegenbauer.
    for p, e in Factored.of(invariant).factors.items():
        if e > 0 and p.degrees[index] == 1:
            constant, slope = RationalFunction.of(p).coefficients(index)
            offset = constant / slope - shift
            for function, a in (fn.GEN_LAGUERRE, offset - 2), (fn.GEGENBAUER, (offset - 1) / 2):
                if (number := a.rational()) is None or number > 0:
                    tries.append((function, (readable_node(frame, a),)))
    for function, known in tries:
        general = _Family(function, (*known, Symbol(frame.variables[0]))).recurrence(space, shift)
        if difference := _invariant(space, *general) - invariant:
            for p, e in Factored.of(difference).factors.items():
                if e > 0 and p.degrees[0] == 1 and not p.degrees[index]:
                    constant, slope = RationalFunction.of(p).coefficients()
                    yield _Family(function, (*known, readable_node(frame, -constant / slope)))
