"""The words for a proof or a refutation of a claim about series or closed values."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ..constants.balls import Ball
from ..series.comparison.equality import simplified
from ..series.growth.inequalities import Inequality
from ..series.growth.tails import has_series
from ..series.operators.equations import applied
from ..series.proving.claims import Claim, Derivation, Refutation
from ..series.proving.transformations import LocalEquation
from ..syntax.nodes import ZERO, Symbol, as_node, call, fresh_name
from .typesetting import Formula, Heading, Paragraph, display, inline, listing, with_commas

_DIGITS = 15


def _inequalities(inequalities: Iterable[Inequality]) -> Paragraph:
    return listing(inline(left, f" {sign} ", right) for left, sign, right in inequalities)


def refutation(claim: Claim, found: Refutation) -> Iterator[Paragraph]:
    place = with_commas(inline(Symbol(name), " = ", as_node(value)) for name, value in sorted(found.point.items()))
    opening: Paragraph = [" at ", *place, ","] if place else []
    if place and has_series(claim.left - claim.right):
        opening.append(" where all series converge,")
    first, second = found.balls
    # Enough digits to show the gap, so that the printed balls are disjoint too.
    gap = (abs(first) + abs(second)).upper() / abs(first - second).lower()
    digits = max(_DIGITS, int(float(gap.log()) / 2.3) + 5) if gap.is_finite() else 10 * _DIGITS
    left, right = (display(x, " = ", _ball(y, digits)) for x, y in ((claim.left, first), (claim.right, second)))
    yield [Heading("False:"), *opening, left, "but", right, "These balls are certified, and disjoint."]
    if suspects := [Symbol(x) for x in sorted(claim.names() - set(claim.integers)) if x in "mnMN"]:
        yield ["It may hold for integer ", *with_commas(suspects), ": declare that with integers=."]


def _ball(value: Ball, digits: int) -> str:
    real = str(value.real.str(digits))
    return real if value.imag.is_zero() else f"{real} + {value.imag.str(digits)}*I"


def statement(claim: Claim, derivation: Derivation) -> Iterator[Paragraph]:
    """Say that a claim is true, and where."""
    integers = [Symbol(name) for name in sorted(claim.integers)]
    generic = [Symbol(name) for name in sorted(claim.names() - set(claim.integers))]
    scope = Paragraph()
    if integers:
        scope += [" for all integers ", *with_commas([*integers[:-1], inline(integers[-1], " >= 0")])]
    if generic:
        scope += [" and" if scope else " for", " generic ", *with_commas(generic)]
    if inequalities := [*claim.where, *claim.narrowed(derivation.narrowing)]:
        scope += [" with ", *_inequalities(inequalities)]
    yield [Heading("True:"), *scope, "," * bool(scope), display(claim.left, " = ", claim.right)]
    if derivation.conditions:
        yield ["Nothing is claimed where ", *listing(derivation.conditions, "or"), " is 0."]


def argument(claim: Claim, derivation: Derivation, finite: Iterable[Paragraph]) -> Iterator[Paragraph]:
    """Give the steps of a derivation. ``finite`` has the words for the identity in the integers that it leads to."""
    opening: Paragraph = [Heading("Proof."), " "]
    if has_series(claim.left - claim.right):
        opening += ["The growth of the terms shows convergence. "]
    for paragraph in _steps(derivation):
        yield [*opening, *paragraph]
        opening = []
    yield from finite
    for name, value, part in derivation.walls:
        place: Formula = inline(Symbol(name), f" = {value}")
        first, *others = _steps(part)
        yield from [[Heading("Case"), " ", place, ". ", *first], *others]


def _steps(derivation: Derivation) -> Iterator[Paragraph]:
    if derivation.equation is not None:
        yield from _by_equation(derivation.equation, derivation)
        return
    for total, found in derivation.values:
        reason = _cited(found.theorems or ["telescoping"])
        yield [f"By {reason},", display(total, " = ", simplified(found.value))]
    left, right = map(simplified, derivation.rest or (ZERO, ZERO))
    if derivation.finite is not None:
        yield ["What is left is the following identity without series."]
    elif derivation.values and str(left) == str(right):
        yield ["So the two sides are equal."]
    else:
        yield ["The two sides have the same normal form under the functional equations of their functions."]


def _by_equation(equation: LocalEquation, derivation: Derivation) -> Iterator[Paragraph]:
    x, base = Symbol(equation.x), equation.base
    name = fresh_name("F", {equation.x}.union(*(c.names() for c in equation.coefficients)))
    left = applied(equation.coefficients, name, equation.x, base)
    kind = "differential" if base is None else "q-difference"
    if derivation.change is not None:
        yield ["Put ", inline(derivation.change[0], " = ", derivation.change[1]), "."]
    yield [
        *("Let ", call(name, x), " be the difference of the sides. It is meromorphic at ", inline(x, " = 0")),
        f". Each series has a {kind} equation by creative telescoping, and together these give",
        display(left, " = 0"),
    ]
    if equation.exponents:
        exponents = listing(map(as_node, equation.exponents), "or")
        yield ["By the indicial polynomial, such a solution is 0 or starts with the exponent ", *exponents, "."]
    else:
        yield ["By the indicial polynomial, no such solution starts with a whole power of ", x, "."]
    for e, (claim, part) in zip(equation.exponents, derivation.first_terms, strict=True):
        what: Paragraph = ["coefficient of ", x**e] if e else ["constant term"]
        if has_series(claim.left - claim.right):
            yield [
                "For the ",
                *what,
                " it is to be shown that",
                display(simplified(claim.left), " = ", simplified(claim.right)),
            ]
            yield from _steps(part)
        else:
            yield ["The ", *what, " is ", simplified(claim.left), " on both sides."]
    yield [
        "So the sides agree near ",
        inline(x, " = 0"),
        ", and by analytic continuation along rays in the whole domain.",
    ]


def _cited(theorems: Iterable[str]) -> str:
    *others, last = dict.fromkeys(theorems)
    return f"{'; '.join(others)} and {last}" if others else last
