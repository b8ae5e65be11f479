"""
Cut the LaTeX of a tree into pieces, each well within a line, between which a line may break.

The breaks themselves are left to TeX or the browser, so the result suits any width of the page. A subtree that is
narrow enough stays in one piece. A wide one gives up its second dimension: a fraction becomes a product of small
fractions, and brackets no longer stretch.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..syntax import functions as fn
from ..syntax.cases import Cases
from ..syntax.nodes import MINUS_ONE, Add, Call, Mul, Node, Number, Power, Sum, Symbol, top_factors
from ..syntax.printing import fraction_bar, latex, latex_name

_WIDEST_PIECE = 54
"""In widths of a digit. A line of the standard article class holds 69, of which the indentation takes 8."""

_DIGITS_IN_PIECE = 10
_OPERATOR, _BRACKETS, _SCRIPT = 2.5, 2.0, 0.8


class Piece(NamedTuple):
    """LaTeX that stays on one line. A break before it is the less welcome the more brackets are open: ``depth``."""

    latex: str
    depth: int


def pieces(node: Node, depth: int = 0) -> list[Piece]:
    """Return pieces that read as the tree when they are put side by side."""
    if _is_narrow(node) or not (node.children() or isinstance(node, Number)):
        return [Piece(latex(node), depth)]
    match node:
        case Number(value) if value >= 0 and value.denominator == 1:
            digits = latex(node)
            return [Piece(digits[i : i + _DIGITS_IN_PIECE], depth + 2) for i in range(0, len(digits), _DIGITS_IN_PIECE)]
        case Add((first, *others)):
            return [*pieces(first, depth), *(x for term in others for x in _signed(pieces(term, depth), depth))]
        case Sum(term, index, lo, hi):
            body = _bracketed(term, depth) if isinstance(term, Add) else pieces(term, depth)
            return led_by(rf"\sum_{{{latex_name(index)} = {latex(lo)}}}^{{{latex(hi)}}}", body, depth)
        case Call(fn.CASES):
            return _cases(Cases.of(node), depth)
        case Call(function, arguments):
            return _call(function, arguments, depth)
        case Power(base, exponent) if not fraction_bar((node,))[2]:
            if _width(exponent) > _WIDEST_PIECE / 3:
                return _call("power", (base, exponent), depth)
            return followed_by(_bracketed(base, depth), f"^{{{latex(exponent)}}}")
    return _product(top_factors(node), depth)


def led_by(text: str, rest: Sequence[Piece], depth: int) -> list[Piece]:
    """Put something before the first piece, with no break after it."""
    return [Piece(f"{text} {rest[0].latex}", depth), *rest[1:]]


def followed_by(rest: Sequence[Piece], text: str) -> list[Piece]:
    """Put something after the last piece, with no break before it."""
    return [*rest[:-1], Piece(rest[-1].latex + text, rest[-1].depth)]


def _signed(term: list[Piece], depth: int) -> list[Piece]:
    # The empty group makes a sign that opens a line binary.
    return led_by("{}" if term[0].latex.startswith("-") else "{} +", term, depth)


def _bracketed(node: Node, depth: int) -> list[Piece]:
    return followed_by(led_by(r"\bigl(", pieces(node, depth + 1), depth), r" \bigr)")


def _listed(opening: str, items: Iterable[list[Piece]], closing: str, depth: int) -> list[Piece]:
    *others, last = items
    inside = [x for item in others for x in followed_by(item, r",\ ")] + last
    return followed_by(led_by(opening, inside, depth), f" {closing}")


def _call(function: str, arguments: Sequence[Node], depth: int) -> list[Piece]:
    name = function.replace("_", r"\_")
    return _listed(rf"\operatorname{{{name}}}\bigl(", (pieces(x, depth + 1) for x in arguments), r"\bigr)", depth)


def _cases(cases: Cases, depth: int) -> list[Piece]:
    selector = latex(cases.selector) + (rf" \bmod {cases.modulus}" if cases.modulus else "")
    rows = [[*pieces(x, depth + 1), Piece(rf"\text{{ if }} {selector} = {i}", depth)] for i, x in cases.values.items()]
    general = [*pieces(cases.general, depth + 1), Piece(r"\text{ otherwise}", depth)]
    return _listed(r"\bigl\{", [*rows, general], r"\bigr\}", depth)


def _product(factors: tuple[Node, ...], depth: int) -> list[Piece]:
    """Write a row of factors, in their order. Narrow divisors go below narrow factors, and wide ones come last."""
    sign, above, below = _sides(factors)
    bottoms, row = iter(_packed(filter(_is_narrow, below))), []

    def fraction(top: list[Node], bottom: list[Node]) -> list[Piece]:
        return [Piece(latex(Mul((*top, *(Power(x, MINUS_ONE) for x in bottom)))), depth)]

    for is_narrow, group in itertools.groupby(above, _is_narrow):
        if is_narrow:
            row += [fraction(top, next(bottoms, [])) for top in _packed(group)]
        else:
            row += [_factor(x, depth) for x in group]
    row += [fraction([], bottom) for bottom in bottoms]
    first, *others = row or [[Piece("1", depth)]]
    result = led_by(sign, first, depth) if sign else first
    for factor in others:
        result += led_by(r"{} \cdot", factor, depth + 1)
    for divisor in itertools.filterfalse(_is_narrow, below):
        result += led_by(r"\big/", _bracketed(divisor, depth), depth + 1)
    return result


def _sides(factors: tuple[Node, ...]) -> tuple[str, list[Node], list[Node]]:
    """Return the sign, and the factors above and below the bar. A divisor that is a plain product is taken apart."""
    sign, above, divisors = fraction_bar(factors)
    below = []
    for divisor in divisors:
        inner_sign, inner, inner_below = fraction_bar(divisor.factors) if isinstance(divisor, Mul) else ("", [], [])
        below += inner if inner and not inner_sign and not inner_below else [divisor]
    return sign, above, below


def _factor(node: Node, depth: int) -> list[Piece]:
    return _bracketed(node, depth) if isinstance(node, Add | Sum | Mul) else pieces(node, depth)


def _packed(factors: Iterable[Node]) -> list[list[Node]]:
    """Group factors, in their order, into products that are narrow."""
    groups: list[list[Node]] = []
    for factor in factors:
        if groups and _side_width([*groups[-1], factor]) <= _WIDEST_PIECE:
            groups[-1].append(factor)
        else:
            groups.append([factor])
    return groups


def _is_narrow(node: Node) -> bool:
    return _width(node) <= _WIDEST_PIECE


def _side_width(factors: Iterable[Node]) -> float:
    return sum(_width(x) + 0.7 + _BRACKETS * isinstance(x, Add | Sum) for x in factors)


def _width(node: Node) -> float:
    """Estimate the width of a tree in one piece, in widths of a digit, rather too high than too low."""
    match node:
        case Number(value) if value >= 0 and value.denominator == 1:
            return value.numerator.bit_length() * 0.302 + 1
        case Symbol(name):
            return 1.3 * len(name)
        case Add(terms):
            return sum(map(_width, terms)) + _OPERATOR * (len(terms) - 1)
        case Sum(term, _, lo, hi):
            return max(3, _SCRIPT * (_width(lo) + 3), _SCRIPT * _width(hi)) + _side_width([term])
        case Call(fn.CASES, arguments):
            return max(map(_width, arguments[1:])) + _width(arguments[0]) + 20
        case Call(fn.BINOMIAL | fn.QBINOMIAL, (top, bottom, *base)):
            return max(_width(top), _width(bottom)) + 3 + _side_width(base)
        case Call(function, arguments):
            has_symbol = function.endswith(("pochhammer", "factorial", "gamma", "floor"))
            return sum(_width(x) + 1 for x in arguments) + _BRACKETS + (0 if has_symbol else len(function))
        case Power(base, exponent) if not fraction_bar((node,))[2]:
            return _width(base) + _BRACKETS * bool(base.children()) + _SCRIPT * _width(exponent)
        case Number() | Mul() | Power():
            _, above, below = fraction_bar(top_factors(node))
            return max(_side_width(above), _side_width(below))
    return len(str(node))
