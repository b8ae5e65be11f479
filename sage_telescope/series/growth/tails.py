"""
The ends of a series, split into parts whose growth can be read off a shift quotient.

For large `k` a part has the quotient `z k^d y^{order} (1 + s/k + ...)(1 + O(y))` with `y = q^k`, so that it is
asymptotic to a nonzero multiple of `k!^d z^k k^s q^{order k (k-1)/2}`. Harmonic numbers add powers of `log(k)`.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from ...arithmetic.factored import Factored
from ...arithmetic.rational import RationalFunction
from ...constants.signs import sign
from ...difference.automorphism import past_roots
from ...errors import NotHypergeometricError, TelescopeError, UndecidedError, UndefinedSumError, shortened
from ...sequences.reading import by_classes
from ...size_limits import limits
from ...syntax import functions as fn
from ...syntax.nodes import (
    INFINITY,
    ONE,
    ZERO,
    Add,
    Call,
    Mul,
    Node,
    Number,
    Power,
    Sum,
    Symbol,
    add,
    as_node,
    is_call,
    linear_form,
    multiply,
)
from ...terms.parts import parts
from ...terms.products import NotRationalError, Product
from ...terms.quotients import reading
from ...terms.reader import Reader
from ...terms.values import ResidueClassNeeded, Values
from .moduli import compare_modulus, compare_real_part

Factors: TypeAlias = tuple[tuple[tuple[Node, ...], int], ...]
"""Irreducible polynomials with the constant term 1, by their coefficients from that one up, and their exponents."""

_Class: TypeAlias = tuple[Product, Factored, list[Node]]


class Radical(NamedTuple):
    """A power whose exponent is no integer. Its base is `c k^{degree}` times ``factors``."""

    node: Power
    degree: int
    factors: Factors


class Harmonic(NamedTuple):
    """The ``node`` is ``harmonic(slope*k + offset, order)``."""

    node: Node
    slope: int
    offset: Node
    order: int


@dataclass(frozen=True)
class Tail:
    """
    A part of a term: the product of ``core``, which is hypergeometric, with the ``radicals``, ``harmonics`` and
    ``constants``. The last are sums and named sequences that are free of `k`.

    The quotient of the core is `z k^d y^{order}` times the ``factors`` in `1/k` and the ``q_factors`` in
    `y` = ``base^k``. If there is no `y`, then ``base`` is ``None``. The exponent ``s`` includes the radicals.
    """

    core: Node
    z: Node
    d: int
    s: Node
    factors: Factors
    base: Node | None = None
    order: int = 0
    q_factors: Factors = ()
    radicals: tuple[Radical, ...] = ()
    harmonics: tuple[Harmonic, ...] = ()
    constants: tuple[Node, ...] = ()


class End(NamedTuple):
    """The series of ``term`` over ``k`` from 0 on. From ``start`` on the term is the sum of the ``tails``."""

    term: Node
    k: str
    start: int
    tails: tuple[Tail, ...]


def is_series(node: Node) -> bool:
    """Tell whether a tree is a sum with an infinite bound."""
    return isinstance(node, Sum) and (node.hi == INFINITY or node.lo == -INFINITY)


def has_series(node: Node) -> bool:
    return any(map(is_series, node.walk()))


def is_large(base: Node) -> bool:
    """Tell whether a base is a number outside the unit circle. A symbolic one is taken to be inside."""
    return not base.names() and compare_modulus(base) == 1


def halves(total: Sum) -> list[Node]:
    """Return the terms of one series from 0 on, or of two, that together are ``total``."""
    if total.lo == INFINITY or total.hi == -INFINITY:
        raise TelescopeError(f"a sum cannot run from {total.lo} to {total.hi}")
    for bound in (total.lo, total.hi):
        form = linear_form(bound)
        if all(x == ONE or isinstance(x, Symbol) for x in form) and any(c.denominator != 1 for c in form.values()):
            raise TelescopeError(f"the bound {bound} is not an integer; write floor({bound}) if that is meant")
    k = Symbol(total.index)
    from_below = [k, -k - 1] if total.hi == INFINITY else [total.hi - k]
    places = from_below if total.lo == -INFINITY else [k + total.lo]
    return [total.term.substitute({total.index: place}) for place in places]


def ends(total: Sum, q: Node | None = None, large: Callable[[Node], bool] = is_large) -> list[End]:
    """
    Split a series into its halves, and these into residue classes if need be. Its symbols are generic.

    A base that is ``large`` is replaced by its reciprocal. A term of unknown growth raises :class:`UndecidedError`.
    """
    try:
        return [end for term in halves(total) for end in _classes(term, total.index, q, large)]
    except NotHypergeometricError as error:
        raise UndecidedError(f"cannot tell how the terms of {shortened(total)} grow: {error}") from None


def _classes(term: Node, k: str, q: Node | None, large: Callable[[Node], bool]) -> list[End]:
    def attempt(modulus: int) -> list[End]:
        terms = [term.substitute({k: modulus * Symbol(k) + r}) for r in range(modulus)]
        return [reading([k], [x], q, lambda reader: _end(reader, x, large)) for x in terms]  # noqa: B023

    return by_classes(attempt)


def _end(reader: Reader, term: Node, large: Callable[[Node], bool]) -> End:
    (k,), values = reader.frame.variables, Values(reader)
    start, tails = 0, []
    for special, cofactor in _separated(_by_binet(term, k), k).items():
        classes: list[_Class] = []
        for part in parts(reader, cofactor, reader.frame.has_base):
            value = values(part.node)
            start = max(start, value.start)
            if value.pole:
                raise UndefinedSumError(f"the summand {shortened(term)} has poles without end")
            if not value.zero:
                _file(reader, classes, value.node)
        for core in (add(members) for _, _, members in classes):
            if (product := reader.product(core)).rational:
                quotient = reader.shift_quotient(product, k)
                tail, first = _with_factors(reader, _tail(reader, core, quotient, large), special)
                start = max(start, first, _past_zeros_and_poles(reader, quotient))
                tails.append(tail)
    return End(term, k, start, tuple(tails))


def _file(reader: Reader, classes: list[_Class], node: Node) -> None:
    """Put a part with those that are similar to it."""
    product, (k,) = reader.product(node), reader.frame.variables
    z, *_ = _leading(reader, reader.shift_quotient(product, k), reader.shifts(k)[0].index, at_infinity=True)
    for model, other, members in classes:
        if z != other and not reader.frame.has_base:  # the reader would make a base of z/other
            continue
        try:
            reader.ratio(product, model)
        except NotRationalError:
            continue
        members.append(node)
        return
    classes.append((product, z, [node]))


def _past_zeros_and_poles(reader: Reader, f: Factored) -> int:
    return max(past_roots(reader.shifts(reader.frame.variables[0]), f**e) for e in (1, -1))


def _tail(reader: Reader, core: Node, quotient: Factored, large: Callable[[Node], bool]) -> Tail:
    plain, *others = reader.shifts(reader.frame.variables[0])
    if any(p.degrees[plain.index] and p.degrees[sigma.index] for p in quotient.factors for sigma in others):
        raise NotHypergeometricError("a factor of its shift quotient mixes the index with its powers")
    z, d, factors = _leading(reader, quotient, plain.index, at_infinity=True)
    slopes = (reader.rational(coefficients[1]) * e for coefficients, e in factors)
    tail = Tail(core, ONE, d, reader.frame.node(sum(slopes, RationalFunction.zero(reader.ring))), factors)
    for sigma in (sigma for sigma in others if sigma.index in quotient.variables()):
        base = reader.frame.node(sigma.q)
        outside = large(base)
        z, order, q_factors = _leading(reader, z, sigma.index, at_infinity=outside)
        small = reader.frame.node(~sigma.q) if outside else base
        tail = replace(tail, base=small, order=-order if outside else order, q_factors=q_factors)
    return replace(tail, z=reader.frame.node(z))


def _leading(reader: Reader, f: Factored, index: int, at_infinity: bool) -> tuple[Factored, int, Factors]:
    """Return the leading coefficient and exponent of ``f`` in one variable, at infinity or at 0, and what is left."""
    leading, exponent, factors = Factored(f.unit), 0, []
    for p, e in f.factors.items():
        if not p.degrees[index]:
            leading *= Factored.power(p, e)
            continue
        coefficients = RationalFunction.of(p).coefficients(index)
        exponent += e * p.degrees[index] if at_infinity or not coefficients[0] else 0
        if coefficients[0]:  # else it is the variable itself
            coefficients = coefficients[::-1] if at_infinity else coefficients
            reader.require_nonzero(coefficients[0])
            leading *= Factored.of(coefficients[0]) ** e
            factors.append((tuple(reader.frame.node(c / coefficients[0]) for c in coefficients), e))
    return leading, exponent, tuple(factors)


def _with_factors(reader: Reader, tail: Tail, special: tuple[Node, ...]) -> tuple[Tail, int]:
    """Return a tail times factors that are not hypergeometric, and the index from which those are regular."""
    (k,), start = reader.frame.variables, 0
    for node in special:
        if k not in node.names():
            tail = replace(tail, constants=(*tail.constants, node))
        elif isinstance(node, Power):
            base, index = reader.factored(node.base), reader.shifts(k)[0].index
            lead, degree, factors = _leading(reader, base, index, at_infinity=True)
            # The base must keep off the branch cut, or on one side of it, as a linear one does.
            is_linear = base.expand().degree(index) == degree == 1
            if lead.variables() & reader.frame.moving or not (is_linear or sign(reader.frame.node(lead)) == 1):
                raise NotHypergeometricError(f"{node} may cross its branch cut")
            s = reader.frame.node(reader.rational(tail.s + degree * node.exponent))
            tail = replace(tail, s=s, radicals=(*tail.radicals, Radical(node, degree, factors)))
            start = max(start, _past_zeros_and_poles(reader, base))
        else:
            harmonic = _harmonic(node, k)
            tail = replace(tail, harmonics=(*tail.harmonics, harmonic))
            if (offset := reader.rational(harmonic.offset).integer()) is not None:
                start = max(start, -(offset // harmonic.slope))
    return tail, start


def _harmonic(node: Node, k: str) -> Harmonic:
    if is_call(node, fn.HARMONIC):
        form, order = linear_form(node.arguments[0]), node.arguments[1]
        slope, offset = form.pop(Symbol(k), Fraction(0)), add(c * x for x, c in form.items())
        if slope > 0 and k not in offset.names() and isinstance(order, Number) and _is_whole(order) and order.value > 0:
            if slope.denominator != 1:
                raise ResidueClassNeeded(slope.denominator)
            return Harmonic(node, int(slope), offset, int(order.value))
    raise NotHypergeometricError(f"no bound is known for {shortened(node)}")


def _is_whole(node: Node) -> bool:
    return all(x == ONE and c.denominator == 1 for x, c in linear_form(node).items())


def _by_binet(node: Node, k: str) -> Node:
    """Write Fibonacci and Lucas numbers of the index by powers of the golden ratio."""
    node = node.map(lambda child: _by_binet(child, k))
    if not is_call(node, fn.FIBONACCI, fn.LUCAS) or k not in node.names():
        return node
    root = as_node(5) ** Fraction(1, 2)
    large, small = (((1 + x) / 2) ** node.arguments[0] for x in (root, -root))
    return large + small if node.function == fn.LUCAS else (large - small) / root


def _is_special(node: Node, k: str) -> bool:
    """Tell whether a factor is a sum, a named sequence, or a root or a symbolic power of a function of the index."""
    if isinstance(node, Power):
        is_fixed = k not in node.exponent.names() and not _is_whole(node.exponent)
        return is_fixed and k in node.base.names() and not any(_is_exponential(x, k) for x in node.base.walk())
    return isinstance(node, Sum) or isinstance(node, Call) and node.function.is_sequence


def _is_exponential(node: Node, k: str) -> bool:
    return isinstance(node, Power) and k in node.exponent.names()


def _separated(node: Node, k: str) -> dict[tuple[Node, ...], Node]:
    """Write a term as a combination of products of special factors. Return the cofactor of each."""
    cofactors: dict[tuple[Node, ...], Node] = {}
    for special, cofactor in _monomials(node, k):
        key = tuple(sorted(special, key=str))
        cofactors[key] = cofactors.get(key, ZERO) + cofactor
    return cofactors


def _monomials(node: Node, k: str) -> Iterator[tuple[tuple[Node, ...], Node]]:
    match node:
        case _ if not any(_is_special(x, k) for x in node.walk()):
            yield (), node
        case _ if _is_special(node, k) or k not in node.names():
            yield (node,), ONE
        case Add(terms):
            yield from (monomial for term in terms for monomial in _monomials(term, k))
        case Mul(factors):
            for count, choice in enumerate(itertools.product(*(_monomials(x, k) for x in factors))):
                limits._check("parts", count, node)
                yield sum((special for special, _ in choice), ()), multiply(x for _, x in choice)
        case Power(Mul(factors), exponent) if _is_whole(exponent):
            yield from _monomials(multiply(x**exponent for x in factors), k)
        case Power(Power(base, inner), exponent) if _is_whole(exponent):
            yield from _monomials(base ** (inner * exponent), k)
        case Power(base, Number(e)) if e.denominator == 1 and e > 0:
            limits._check("exponent", int(e), node)
            yield from _monomials(Mul((base,) * int(e)), k)
        case _:
            raise NotHypergeometricError(f"no bound is known for {shortened(node)}")


@lru_cache(maxsize=1024)
def true_value(node: Node) -> Node | None:
    """Return one term of a series without the poles that cancel or stand below the bar; ``None`` if it has none."""
    k = "#"  # the reader needs a variable
    terms = []
    for special, cofactor in _monomials(_without_roots_of_zero(node), k):
        value = reading([k], [cofactor], None, lambda reader: _plain_value(reader, cofactor))  # noqa: B023
        if value is None:
            return None
        terms.append(multiply([*special, value]))
    return add(terms)


def _without_roots_of_zero(node: Node) -> Node:
    """Put 0 for a power of 0 with a positive exponent, and a pole for one with a negative exponent."""
    node = node.map(_without_roots_of_zero)
    if isinstance(node, Power) and node.base == ZERO and not _is_whole(node.exponent):
        if node.exponent.names():
            raise UndecidedError(f"a term holds {node}, which may be 0, 1 or a pole: leave that index out of the range")
        side = compare_real_part(node.exponent)
        return ZERO if side == 1 else ZERO**-1 if side == -1 else node
    return node


def _plain_value(reader: Reader, node: Node) -> Node | None:
    value = Values(reader)(node)
    return None if value.pole else ZERO if value.zero else value.node
