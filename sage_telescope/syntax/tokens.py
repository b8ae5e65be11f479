"""Split typed or pasted text into tokens."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from flint import fmpz

from ..errors import TelescopeError, shortened
from ..size_limits import limits

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ"
_SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉₊₋₍₎ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ"
_LOOKALIKES = {
    "-": "−–‐‑‒﹣－",
    "*": "·⋅∙•×∗⨯\u2062",
    "/": "∕⁄÷",
    "^": "ˆ",
    " oo ": "∞",
    " I ": "ⅈ",
    " exp(1) ": "ⅇ",
    "<=": "≤⩽",
    ">=": "≥⩾",
    "": "\u00ad\u200b\u2060\u2061\ufeff",
}
_PLAIN = {character: plain for plain, characters in _LOOKALIKES.items() for character in characters}
_PIECE = re.compile(f"([{_SUPERSCRIPTS}]+)|((?<=\\))[{_SUBSCRIPTS}]+)|([{_SUBSCRIPTS}]+)|([^\\x00-\\x7f])")
_NAME = r"[^\W\d_]\w*"
_TOKEN = re.compile(
    r"(?P<space>\s+)"
    r"|(?P<float>(?:[0-9]+\.(?!\.)[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+)"
    rf"|(?P<number>[0-9]+)|(?P<name>%?{_NAME})|(?P<sign>\*\*|!!|\.\.|[=<>]=|!=(?!=)|.)",
    re.DOTALL,
)


class Token(NamedTuple):
    """``kind`` is ``number``, ``name``, ``sign`` or ``end``; ``space`` is the white space before the token."""

    kind: str
    text: str
    space: str = ""


def tokenize(text: str) -> list[Token]:
    """Return the tokens of ``text``, the last one being the end. Floats are refused."""
    limits._check("length", len(text), "the text")
    tokens, floats, space = [], {}, ""
    for match in _TOKEN.finditer(_normalized(text)):
        if match.lastgroup == "float":
            floats[match[0]] = _fraction(match[0])
        elif match.lastgroup != "space":
            tokens.append(Token(str(match.lastgroup), "^" if match[0] == "**" else match[0], space))
        space = match[0] if match.lastgroup == "space" else ""
    if floats:
        raise float_refusal(floats)
    return [*tokens, Token("end", "")]


def integer(digits: str) -> int:
    """Return the value of a string of digits, which may be longer than ``int`` allows."""
    return int(fmpz(digits))


def normal_name(text: str) -> str | None:
    """Return a name as the parser spells it, or ``None`` if it is no name."""
    name = _normalized(text[: limits.length]).strip()
    return name if re.fullmatch(_NAME, name) and name.isidentifier() else None


def float_refusal(floats: Mapping[str, Fraction | None]) -> TelescopeError:
    """Return the refusal of some floats, given with the fractions that they seem to stand for."""
    cures = [shortened(f"{'an exact number' if x is None else x} for {shown}") for shown, x in floats.items()]
    return TelescopeError(f"floats are inexact and cannot stand in a term: write {' and '.join(cures[:5])}")


def _fraction(decimal: str) -> Fraction | None:
    return Fraction(decimal) if len(decimal) < 50 and len(decimal.lower().partition("e")[2]) < 4 else None


def _normalized(text: str) -> str:
    """Join continued lines, drop the name of Maple's package, and put ASCII for the signs of typeset text."""
    joined = re.sub(r"\\\r?\n", "", text)
    return _PIECE.sub(_plain, re.sub("(QDifferenceEquations|combinat):-", "", joined))


def _plain(match: re.Match[str]) -> str:
    """Spell a match of ``_PIECE``. A subscript after a parenthesis is the length of a Pochhammer symbol."""
    superscript, length, subscript, character = match.groups()
    plain = "".join(_PLAIN.get(c, c) for c in unicodedata.normalize("NFKC", match[0]))
    if superscript or length:
        return f"{'^' if superscript else '_'}{{{plain}}}"
    if subscript and plain.isalnum():
        return f"_{plain}"
    if subscript or unicodedata.category(character) == "No":
        # Only a fraction such as ½ is left to read. After a digit it may be a mixed number or a product.
        if "/" not in plain or match.string[match.start() - 1 : match.start()].isdigit():
            raise TelescopeError(f"{shortened(match[0])} cannot be read where it stands: write it in plain characters")
        return f"({plain})"
    return _PLAIN.get(character, plain)
