"""
Proofs that an expression is 0 as a function of one of its symbols, by a differential or `q`-difference equation.

If a solution is meromorphic at 0 and is not 0, the exponent of its first term is a root of the indicial polynomial.
So it is enough that the coefficients at the integer roots vanish. That holds near 0, and :mod:`.rays` says how far.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ...arithmetic.factored import Factored
from ...arithmetic.rational import RationalFunction, total
from ...difference.automorphism import QShift
from ...errors import UndecidedError
from ...ore.operator import Operator, minimal_operator
from ...sums.numeric_bounds import factors_of
from ...syntax import functions as fn
from ...syntax.nodes import (
    ONE,
    ZERO,
    Add,
    Call,
    Node,
    Number,
    Power,
    Sum,
    Symbol,
    add,
    as_node,
    call,
    is_call,
    linear_form,
    multiply,
)
from ...terms.quotients import reading
from ...terms.reader import Reader
from ..comparison.equality import simplified, vanishes
from ..growth.inequalities import Facts, Inequality, modulus
from ..operators.equations import collected
from ..operators.holonomic import Functions, is_rational_in
from ..operators.relations import Context, interior
from .rays import is_seen
from .walls import is_continuous

_RADII = tuple(Fraction(1, n) for n in (1, 2, 3, 4, 5, 6, 8, 10, 20, 100))


class LocalEquation(NamedTuple):
    """An equation in ``x``, for the `q`-shift if there is a ``base``, and the whole exponents of its solutions."""

    x: str
    base: Node | None
    coefficients: tuple[Node, ...]
    exponents: tuple[int, ...]


def local_equation(node: Node, x: str, base: Node | None, facts: Facts) -> LocalEquation:
    """Return an equation that a tree satisfies near 0, where the facts hold. They must be free of ``x``."""

    def attempt(reader: Reader) -> LocalEquation:
        functions = Functions(reader, x, base, Context((), base, facts.inequalities))
        operator = minimal_operator(functions.module, functions(node))
        if not all(holds_near_zero(y, x, facts) for y in functions.convergence):
            raise UndecidedError(f"the series do not converge around {x} = 0")
        coefficients = tuple(collected(reader.frame, c, functions.index) for c in operator)
        return LocalEquation(x, base, coefficients, tuple(sorted(_exponents(operator, functions.index))))

    return reading(["#"], [node, Symbol(x), *([base] if base else [])], None, attempt)


def holds_near_zero(inequality: Inequality, x: str, facts: Facts) -> bool:
    left, sign, right = inequality
    if x not in inequality.names():
        return facts.implies(inequality)
    inner = left.arguments[0] if is_call(left, fn.ABS) and sign[0] == "<" else left
    if sign == "!=":
        return bool(inequality.substitute({x: ZERO}).truth())
    return inner != left and isinstance(right, Number) and vanishes(simplified(inner).substitute({x: ZERO}))


def _exponents(operator: Operator, index: int) -> Iterator[int]:
    """Yield the `m` for which the first term of the image of `x^m` vanishes."""
    action, y = operator.action, RationalFunction.variable(operator.ring, index)
    is_shift = isinstance(action, QShift)
    # A q-shift multiplies x^m by y = q^m. A derivative multiplies it by y = m, and lowers its degree.
    terms = [
        (j - (0 if is_shift else i), c * math.prod((y if is_shift else y - r for r in range(i)), start=y**0))
        for i, p in enumerate(operator)
        for j, c in enumerate(p.coefficients(index))
        if c
    ]
    lowest = min(degree for degree, _ in terms)
    for p in Factored.of(total(operator.ring, (c for degree, c in terms if degree == lowest))).factors:
        if p.degrees[index] == 1:
            constant, slope = RationalFunction.of(p).coefficients(index)
            if isinstance(action, QShift):
                m = action.position(-constant / slope) if constant else None
            else:
                m = (-constant / slope).integer()
            yield from () if m is None else (m,)


def narrowing(
    node: Node, x: str, limits: Sequence[Inequality], where: Sequence[Inequality]
) -> tuple[Inequality, ...] | None:
    """
    Continue an identity from near 0 to all points at which its series converge, by the ``limits``, and ``where`` holds.

    Return the inequalities that keep off a boundary which is not reached, or ``None`` if inner points may not be.
    """
    limits = [y for y in limits if x in y.names() and y.sign != "!="]
    discs = [y for y in limits if is_call(y.left, fn.ABS) and y.sign[0] == "<" and _is_monomial(y.left.arguments[0], x)]
    others = [y for y in limits if y not in discs]
    cuts = [base for base, is_logarithmic in _cuts(node, x) if not _is_harmless(base, is_logarithmic, x, discs)]
    if not others and not cuts:
        return ()  # Abel's theorem adds the points of the circle
    if not is_seen(x, others, cuts, [*interior(discs, x), *where]):
        return None
    return tuple(y for y in interior(limits, x) if y not in limits and not Facts([*where, *limits]).implies(y))


def certain_disc(node: Node, x: str, limits: Sequence[Inequality]) -> Inequality | None:
    """Return a disc to which an identity extends from near 0."""
    discs = (Inequality(call(fn.ABS, Symbol(x)), "<", as_node(radius)) for radius in _RADII)
    return next((disc for disc in discs if narrowing(node, x, limits, [disc]) is not None), None)


def _is_monomial(node: Node, x: str) -> bool:
    """Tell whether a tree is a multiple of a positive power of ``x``."""
    growth = simplified(node.substitute({x: 2 * Symbol(x)}) / node)
    return isinstance(growth, Number) and growth.value > 1 and is_rational_in(node, x)


def _cuts(node: Node, x: str) -> Iterator[tuple[Node, bool]]:
    """Yield trees that are real and not positive on the cuts, each with whether it stands under a power or `log`."""
    whole = {ONE, *(Symbol(y.index) for y in node.walk() if isinstance(y, Sum))}
    for part in dict.fromkeys(y for y in node.walk() if x in y.names()):
        match part:
            case Power(base, exponent) if x in base.names():
                if not all(y in whole and c.denominator == 1 for y, c in linear_form(exponent).items()):
                    yield base, True
            case Call(fn.LOG, (u,)):
                yield u, True
            case Call(fn.POLYLOG, (_, u)):
                yield 1 - u, False
            case Call(fn.ARCSIN | fn.ARCTANH, (u,)):
                yield 1 - u**2, False
            case Call(fn.ARCSINH | fn.ARCTAN, (u,)):
                yield 1 + u**2, False


def _is_harmless(base: Node, is_logarithmic: bool, x: str, discs: Sequence[Inequality]) -> bool:
    """Tell whether a cut hides nothing inside some discs, whatever the other symbols are."""
    if not isinstance(base, Add):
        return False
    centre, w = base.substitute({x: ZERO}), add(y for y in base.terms if x in y.names())
    if _is_monomial(w, x):
        # The cut runs along rays. On it, all such powers and logarithms are continuous from the same side.
        return is_logarithmic or Facts(discs).implies(modulus(simplified(w / centre), "<="))
    # A product of two factors in the right half plane is not negative.
    small = [y.left.children()[0] / y.right for y in discs if y.sign == "<"]
    pairs = itertools.combinations([side * u for u in small for side in (1, -1)], 2)
    if any(vanishes(centre * (1 + u) * (1 + v) - base) for u, v in pairs):
        return True
    for u in (side * u for u in small for side in (1, -1)):
        ratio = simplified((base / (centre * (1 + u)) - 1) / u)
        if not ratio.names() and modulus(ratio, "<=").truth():
            return True
    return False


def is_continuous_in_integers(node: Node, facts: Facts) -> bool:
    """Tell whether a tree with series is, at all values of the integers, the limit of its generic values."""

    def without_polynomials(tree: Node) -> Node:
        if isinstance(tree, Sum) and isinstance(tree.lo, Number) and tree.lo.value >= 0:
            k = Symbol(tree.index)
            kept = (y for y in factors_of(tree.term) if not (is_call(y, fn.POCHHAMMER, fn.BINOMIAL) and y.length == k))
            tree = replace(tree, term=multiply(kept))
        return tree.map(without_polynomials)

    sums = [y for y in node.walk() if isinstance(y, Sum) and not y.names().isdisjoint(facts.integers)]
    return not any(y.lo.names() | y.hi.names() for y in sums) and is_continuous(without_polynomials(node), facts)
