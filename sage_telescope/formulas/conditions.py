"""What must not vanish for a formula to have a value."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction

from flint import fmpz_poly

from ..arithmetic.factored import Factored
from ..sequences.closed import Term
from ..sequences.reading import FramedSpace
from ..syntax import functions as fn
from ..syntax.nodes import Add, Algebraic, Call, Mul, Node, Number, Power, Sum, Symbol, is_call
from .display import Written, written
from .real_forms import real_condition

_LONGEST_PERIOD, _FAR_OUT = 120, 10**6


def conditions(space: FramedSpace, formula: list[Written], start: int) -> Iterator[Node]:
    """Yield what the formula divides by, as far as that can vanish for some parameters and not for all."""
    for term in formula:
        yield from _conditions(space, term.in_all_classes(), start)


def _conditions(space: FramedSpace, tree: Node, start: int) -> Iterator[Node]:
    for node in _divisors(space, tree, start):
        if node.names() - {space.variable}:
            factors = (x for x in _factors(space, node) if not _never_vanishes(space, x))
            yield from (real_condition(space.reader.frame, x) for x in factors)


def conditions_with_sums(space: FramedSpace, tree: Node, start: int) -> Iterator[Node]:
    """Yield the conditions of a tree that may hold sums, each of which runs from a number up to about `n`."""
    n, sums = Symbol(space.variable), list[Sum]()

    def outside(node: Node) -> Node:
        if isinstance(node, Sum):
            sums.append(node)
            return n
        return node.map(outside)

    yield from _conditions(space, outside(tree), start)
    for total in sums:
        assert isinstance(total.lo, Number)
        first = int(total.lo.value)
        for x in conditions_with_sums(space, total.term.substitute({total.index: n}), first):
            if n.name not in x.names() or any(isinstance(part, Call) for part in x.walk()):
                yield x.substitute({n.name: total.hi})
                continue
            # A polynomial must not vanish anywhere in the range, so its product over the range must not.
            quotient = Factored.of(space.along(space.reader.rational(x), 1, first))
            product = written(space, Term(*space.term(quotient, 0, space.one.unit)), 0).full
            yield from _conditions(space, product.substitute({n.name: total.hi + (1 - first)}) ** -1, start)


def _factors(space: FramedSpace, node: Node) -> list[Node]:
    """Return the irreducible factors of a polynomial, and any other tree as it is."""
    if any(isinstance(x, Call | Power | Algebraic) and not _is_whole_power(x) for x in node.walk()):
        return [node]
    factors = Factored.of(space.reader.rational(node)).factors
    return [space.reader.frame.polynomial_node(p.polynomial) for p, e in factors.items() if e > 0]


def _never_vanishes(space: FramedSpace, node: Node) -> bool:
    """Recognise gamma functions, and what vanishes only if the base is 0 or a root of unity, which it is not."""
    base = space.reader.frame.base
    if is_call(node, fn.GAMMA):
        return True
    if not isinstance(base, Symbol) or not space.sigma.is_q_shift or node.names() - {base.name, space.variable}:
        return False
    if is_call(node, fn.QPOCHHAMMER):
        node = 1 - node.arguments[0]
    if any(isinstance(x, Call) or _is_radical(x) for x in node.walk()):
        return is_call(node, fn.QBINOMIAL)
    f = space.reader.rational(node)
    # A sum or difference of two powers of q, and a cyclotomic polynomial, vanish at roots of unity only.
    sizes = [space.ring.rational(space.ring.context.constant(c)) for c in f.num.coeffs()]
    if space.shifts[0].index in f.variables() or not {*sizes} <= {1, -1}:
        return False
    if len(sizes) <= 2 or len(f.variables()) > 1:
        return len(sizes) <= 2
    return bool(fmpz_poly([c.integer() or 0 for c in f.coefficients(*f.variables())]).is_cyclotomic())


def _is_radical(node: Node) -> bool:
    return isinstance(node, Power) and isinstance(node.exponent, Number) and not _is_whole_power(node)


def _is_whole_power(node: Node) -> bool:
    return isinstance(node, Power) and isinstance(node.exponent, Number) and node.exponent.value.denominator == 1


def _divisors(space: FramedSpace, node: Node, start: int, below: bool = False) -> Iterator[Node]:
    """Yield the sums, calls and symbols that a tree divides by; ``below`` says that it is itself divided by."""
    if isinstance(node, Power):
        for sign in _signs(space, node.exponent, start):
            yield from _divisors(space, node.base, start, below != (sign < 0))
        yield from _divisors(space, node.exponent, start)
        return
    if below and isinstance(node, Add | Call | Symbol):
        yield node
    for child in node.children():
        yield from _divisors(space, child, start, below and isinstance(node, Mul))


def _signs(space: FramedSpace, exponent: Node, start: int) -> list[int]:
    """Return the signs that an exponent can have from ``start`` on: both, unless its values are rational."""
    values = list(sample_values(space, exponent, start))
    return [sign for sign in (1, -1) if any(value is None or sign * value > 0 for value in values)]


def sample_values(space: FramedSpace, node: Node, start: int) -> Iterator[Fraction | None]:
    """
    Yield values of a tree in `n` that show its signs from ``start`` on; ``None`` for one that is not rational.

    The tree is linear with floors, or is the quadratic exponent of a power of `q`. So it is extreme in its first
    period or far out.
    """
    if node.names() - {space.variable}:
        yield None
        return
    period = math.prod({x.value.denominator for x in node.walk() if isinstance(x, Number)})
    for offset in range(min(period, _LONGEST_PERIOD) + 3) if node.names() else [0]:
        for n in (start + offset, start + offset + _FAR_OUT):
            yield _rational_value(node, n)


def _rational_value(node: Node, n: int) -> Fraction | None:
    """Evaluate sums, products, whole powers and floors, with no need of a frame."""
    values = [_rational_value(child, n) for child in node.children()]
    known = [value for value in values if value is not None]
    match node if len(known) == len(values) else None:
        case Number(value):
            return value
        case Symbol():
            return Fraction(n)
        case Add():
            return sum(known, Fraction(0))
        case Mul():
            return math.prod(known, start=Fraction(1))
        case Power() if _is_whole_power(node) and (known[0] or known[1] > 0):
            return known[0] ** int(known[1])
        case Call(fn.FLOOR):
            return Fraction(math.floor(known[0]))
    return None
