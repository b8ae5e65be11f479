"""
Infinite `q`-products: those of a rational function, and the shortest way to write a combination of them.

EXAMPLES::

    sage: from sage_telescope.series.tables.q_products import tidied
    sage: from sage_telescope.syntax.from_sage import read
    sage: print(tidied(read('qpochhammer(a, q, oo)/qpochhammer(a*q^2, q, oo)/(1 - a)')))
    -(a*q - 1)
    sage: print(tidied(read('qpochhammer(a, q^2, oo)*qpochhammer(a*q^3, q^2, oo)*(1 - a*q)')))
    qpochhammer(a, q, oo)
"""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Collection, Iterator
from typing import NamedTuple

from ...arithmetic.factored import Factored
from ...arithmetic.rational import RationalFunction, total
from ...arithmetic.rings import Irreducible
from ...difference.automorphism import Automorphism, logarithm
from ...formulas.coefficients import coefficient_node
from ...size_limits import limits
from ...syntax import functions as fn
from ...syntax.nodes import (
    INFINITY,
    Add,
    Call,
    Mul,
    Node,
    Number,
    Power,
    Symbol,
    add,
    call,
    fresh_name,
    is_call,
    multiply,
    top_factors,
)
from ...terms.frames import Frame
from ...terms.products import Gamma, Product
from ...terms.quotients import reading
from ...terms.reader import Reader
from ...terms.values import Values
from .matching import levels_off

_LONGEST_DETOUR = 4
"""The start of a product is moved by up to so many factors at once, to take in those of its coefficient."""


def infinite_product(frame: Frame, sigma: Automorphism, f: Factored) -> Node | None:
    """Return the product of `f(q^k)` over all `k >= 0`, if `f` is made of factors `1 - cy^m`."""
    if not levels_off(sigma, f.expand()):
        return None
    factors = []
    for p, e in f.factors.items():
        if m := p.degrees[0]:
            constant, *middle, leading = RationalFunction.of(p).coefficients()
            if any(middle):
                return None
            factors.append(_symbol(frame, Gamma(-leading / constant, sigma.q**m)) ** e)
    return multiply(factors)


def has_products(node: Node) -> bool:
    return any(is_call(x, fn.QPOCHHAMMER) and x.length == INFINITY for x in node.calls())


def _symbol(frame: Frame, gamma: Gamma, length: Node = INFINITY) -> Node:
    assert gamma.base is not None
    start, base = (frame.node(Factored.of(x)) for x in (gamma.z, gamma.base))
    return call(fn.QPOCHHAMMER, start, base, length)


class _Term(NamedTuple):
    """A ``coefficient`` times formal gamma functions, which are the reciprocals of infinite products."""

    coefficient: Factored
    gammas: Counter[Gamma]


def tidied(node: Node, integers: Collection[str] = ()) -> Node:
    """
    Collect the infinite products of a tree, cancel them, and let them take in the factors of their coefficients.

    A quotient of two whose starts differ by a power with ``integers`` in its exponent becomes a finite product.
    """

    def write(reader: Reader) -> Node:
        return add(_written(reader, term, sorted(node.names() & set(integers))) for term in _shortest(reader, node))

    return reading([fresh_name("k", node.names())], [node], None, write)


def is_regular(node: Node, integers: Collection[str]) -> bool:
    """Tell whether the :func:`tidied` tree is proved to have no pole at any values `>= 0` of the ``integers``."""

    def check(reader: Reader) -> bool:
        frame = reader.frame
        moving = {i for i, g in enumerate(frame.generators) if g.power().names() & set(integers)}
        for term in _shortest(reader, node):
            below = [p for p, e in term.coefficient.factors.items() if e < 0 and any(p.degrees[i] for i in moving)]
            starts = [gamma.z for gamma, e in term.gammas.items() if e > 0 and gamma.z.variables() & moving]
            if not all(_never_zero(frame, p, moving) for p in below):
                return False
            if not all(_misses_one(frame, z, moving) for z in starts):
                return False
        return True

    return reading([fresh_name("k", node.names())], [node], None, check)


def _powers_of_base(frame: Frame, used: Collection[int], moving: set[int]) -> list[int] | None:
    """Return the positions of `q` and then of `q^n`, ..., if all ``used`` generators that move are such powers."""
    generators = [frame.generators[i] for i in sorted(moving.intersection(used))]
    base = generators[0].base
    if not isinstance(base, Symbol) or any(g.base != base or not isinstance(g.monomial, Symbol) for g in generators):
        return None
    plain = frame.index(base)
    return None if plain is None or plain in moving else [plain, *sorted(moving.intersection(used))]


def _never_zero(frame: Frame, p: Irreducible, moving: set[int]) -> bool:
    """Tell whether some coefficient in the generic parameters has a term whose order in `q` no other can have."""
    used = {i for i, degree in enumerate(p.degrees) if degree}
    if len(p.polynomial) == 1:
        return not isinstance(frame.generators[min(used)].power(), Symbol | Call)
    if (indices := _powers_of_base(frame, used, moving)) is None:
        return False
    for component in p.components(indices):
        if len({c > 0 for c in component.values()}) == 1:
            return True
        for own, sign in itertools.product(component, (1, -1)):
            gaps = ([sign * (b - a) for a, b in zip(own, other, strict=True)] for other in component if other != own)
            if all(gap[0] > 0 and min(gap) >= 0 for gap in gaps):
                return True
    return False


def _misses_one(frame: Frame, z: RationalFunction, moving: set[int]) -> bool:
    """Tell whether ``z`` is never 1 or a negative power of `q`."""
    if (indices := _powers_of_base(frame, z.variables(), moving)) is None or len(z.num) > 1 or len(z.den) > 1:
        return False
    is_small = z.den.is_one() and z.degree(indices[0]) > 0
    return is_small or not z.variables() <= set(indices)


def _shortest(reader: Reader, node: Node) -> list[_Term]:
    return [_absorbed(_merged(_absorbed(term))) for term in _collected(reader, node)]


def _monomials(node: Node) -> Iterator[Node]:
    """Multiply out as far as it takes to get all products out of the sums."""
    if isinstance(node, Add) and node.calls():
        yield from (x for term in node.terms for x in _monomials(term))
    elif isinstance(node, Mul):
        for count, choice in enumerate(itertools.product(*map(_monomials, node.factors))):
            limits._check("terms", count, node)
            yield multiply(choice)
    else:
        yield node


def _collected(reader: Reader, node: Node) -> Iterator[_Term]:
    """Yield a term for each class of products under shifts of their starts."""
    origins: list[Gamma] = []
    classes: dict[frozenset[tuple[Gamma, int]], list[RationalFunction]] = {}
    for monomial in _monomials(node):
        value = Values(reader)(monomial)
        if value.zero and not value.pole:
            continue
        read, gammas = reader.product(monomial if value.pole else value.node), Counter[Gamma]()
        ordinary = {gamma: e for gamma, e in read.gammas.items() if gamma.base is None}
        coefficient = reader.absorb(Product(read.rational, ordinary, read.powers))
        for gamma, e in read.gammas.items():
            if gamma.base is not None:
                origin, steps = next(((x, m) for x in origins if (m := x.distance(gamma)) is not None), (gamma, 0))
                limits._check("dispersion", steps, node)
                origins += [origin] * (origin not in origins)
                coefficient *= origin.rising(steps) ** e
                gammas[origin] += e
        classes.setdefault(frozenset((x, e) for x, e in gammas.items() if e), []).append(coefficient.expand())
    for key, coefficients in classes.items():
        if whole := total(reader.ring, coefficients):
            yield _Term(Factored.of(whole), Counter(dict(sorted(key, key=lambda item: origins.index(item[0])))))


def _size(f: Factored) -> tuple[int, int]:
    """Count the factors that are no monomials: first all, then those below the bar."""
    exponents = [e for p, e in f.factors.items() if len(p.polynomial) > 1]
    return sum(map(abs, exponents)), -sum(e for e in exponents if e < 0)


def _absorbed(term: _Term) -> _Term:
    """Move the starts of the products, one product at a time, as long as that shortens the coefficient."""
    coefficient, gammas = term.coefficient, Counter(term.gammas)

    def moves() -> Iterator[tuple[Factored, Gamma, Gamma]]:
        for gamma, e in gammas.items():
            for steps in range(-_LONGEST_DETOUR, _LONGEST_DETOUR + 1) if e else ():
                if steps and not gamma.step(steps).is_pole() and not gamma.is_pole():
                    yield coefficient * gamma.rising(steps) ** (-1 if e > 0 else 1), gamma, gamma.step(steps)

    while any(_size(coefficient)) and (move := min(moves(), key=lambda x: _size(x[0]), default=None)):
        if _size(move[0]) >= _size(coefficient):
            break
        coefficient, old, new = move
        direction = 1 if gammas[old] > 0 else -1
        gammas[old] -= direction
        gammas[new] += direction
    return _Term(coefficient, gammas)


def _merged(term: _Term) -> _Term:
    """Put `(z; r)` for the product of all `(z r^j; r^m)`, `0 <= j < m`."""
    gammas = Counter({gamma: e for gamma, e in term.gammas.items() if e})
    for first, second in itertools.permutations(gammas, 2):
        step = second.z / first.z
        if first.base is None or first.base != second.base or step.is_number() and (step**24 == 1):
            continue
        if (m := logarithm(first.base, step) or 0) < 2 or not _is_positive_power(step):
            continue
        members, direction = [Gamma(first.z * step**j, first.base) for j in range(m)], 1 if gammas[first] > 0 else -1
        if all(gammas[x] * direction > 0 for x in members):
            gammas.update(dict.fromkeys(members, -direction))
            gammas[Gamma(first.z, step)] += direction
            return _merged(_Term(term.coefficient, gammas))
    return _Term(term.coefficient, gammas)


def _is_positive_power(step: RationalFunction) -> bool:
    """Tell whether a root of the base is written without a minus."""
    return (Factored.of(step).unit.rational() or 0) > 0


def _written(reader: Reader, term: _Term, integers: list[str]) -> Node:
    frame, gammas, factors = reader.frame, Counter(term.gammas), []
    for first, last in itertools.permutations(term.gammas, 2) if integers else ():
        if gammas[first] * gammas[last] < 0 and (length := _length(reader, first, last, integers)) is not None:
            e = min(abs(gammas[first]), abs(gammas[last])) * (1 if gammas[last] > 0 else -1)
            gammas.update({first: e, last: -e})
            factors.append(_symbol(frame, first, length) ** e)
    factors += [_symbol(frame, gamma) ** -e for gamma, e in gammas.items() if e]
    return multiply([coefficient_node(frame, term.coefficient.expand()), *factors])


def _length(reader: Reader, first: Gamma, last: Gamma, integers: list[str]) -> Node | None:
    """Return the number of steps from one product to another, if it grows with the ``integers``."""
    if first.base is None or first.base != last.base:
        return None
    base = reader.frame.node(Factored.of(first.base))
    for slopes in itertools.islice(itertools.product(range(3), repeat=len(integers)), 1, None):
        form = add(c * Symbol(name) for c, name in zip(slopes, integers, strict=True) if c)
        if (offset := logarithm(last.z / first.z / reader.rational(base**form), first.base)) is not None:
            return form + offset
    return None


def denominators(node: Node) -> Iterator[Node]:
    """Yield the factors below the bar of each term of a tree that is :func:`tidied`."""
    if isinstance(node, Add | Mul):
        yield from (x for child in node.children() for x in denominators(child))
    elif isinstance(node, Power) and isinstance(node.exponent, Number) and node.exponent.value < 0:
        yield from top_factors(node.base)
