"""Print a syntax tree in the syntax that the parser reads, and in LaTeX."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from flint import fmpz
from sage.misc.latex import common_varnames

from ..arithmetic.number_fields import conjugates
from . import functions as fn
from .cases import Cases, cases_latex, cases_text, printed_selector
from .cyclotomic import written_form
from .nodes import Add, Algebraic, Call, Constant, Node, Number, Power, Sum, Symbol, as_node, top_factors
from .radicals import IMAGINARY_UNIT

_SUM, _PRODUCT, _POWER, _ATOM = range(4)


class Printer:
    """Prints a tree on one line. A subclass for another system overrides the methods that spell the leaves."""

    def __call__(self, node: Node) -> str:
        return self._text(node)[0]

    def symbol(self, name: str) -> str:
        return name

    def constant(self, name: str) -> str:
        return "exp(1)" if name == "e" else name

    def root(self, value: Any) -> str:
        """Spell an algebraic number that is no radical."""
        return f"root_of({value.minpoly()}, {conjugates(value.minpoly()).index(value)})"

    def call(self, function: fn.Function, arguments: Sequence[Node]) -> str:
        """Spell a call; ``sqrt`` and ``exp`` come here too."""
        return f"{function}({', '.join(map(self, arguments))})"

    def cases(self, selector: str, modulus: int, values: dict[int, str], general: str) -> str:
        return cases_text(selector, modulus, values, general)

    def sum(self, node: Sum) -> str:
        return f"sum({self(node.term)}, {self.symbol(node.index)}, {self(node.lo)}, {self(node.hi)})"

    def _wrapped(self, node: Node, level: int) -> str:
        string, own = self._text(node)
        return string if own >= level else f"({string})"

    def _text(self, node: Node) -> tuple[str, int]:
        """Return the text and how tightly it binds."""
        match node:
            case Number(value) if value >= 0 and value.denominator == 1:
                return _digits(value.numerator), _ATOM
            case Symbol(name):
                return self.symbol(name), _ATOM
            case Constant(name):
                return self.constant(name), _ATOM
            case Algebraic(value):
                if node == IMAGINARY_UNIT:
                    return "I", _ATOM
                radicals = written_form(value)
                return (self.root(value), _ATOM) if radicals is None else self._text(radicals)
            case Call(fn.CASES):
                return self.cases(*_printed_cases(node, self)), _ATOM
            case Call(fn.HARMONIC, (m, Number(1))):
                return self.call(fn.HARMONIC, [m]), _ATOM
            case Call(function, arguments):
                return self.call(function, arguments), _ATOM
            case Sum():
                return self.sum(node), _ATOM
            case Add(terms):
                return _sum(terms, self), _SUM
            case Power(Constant("e"), exponent):
                return self.call(fn.EXP, [exponent]), _ATOM
            case Power(base, Number(value)) if value == Fraction(1, 2):
                return self.call(fn.SQRT, [base]), _ATOM
            case Power(base, exponent) if not _divides(node):
                return f"{self._wrapped(base, _ATOM)}^{self._wrapped(exponent, _ATOM)}", _POWER
        return self._product(top_factors(node))

    def _product(self, factors: tuple[Node, ...]) -> tuple[str, int]:
        sign, above, below = fraction_bar(factors)
        top, bottom = ("*".join(self._wrapped(factor, _POWER) for factor in side) for side in (above, below))
        string = sign + (top or "1")
        if below:
            string += "/" + (bottom if len(below) == 1 else f"({bottom})")
        return string, _SUM if sign else _PRODUCT  # a leading minus binds as loosely as a sum


text = Node.printer = Printer()


def _printed_cases(node: Call, printer: Callable[[Node], str]) -> tuple[str, int, dict[int, str], str]:
    selector, modulus, values, general = Cases.of(node)
    shown = {i: printer(value) for i, value in values.items()}
    return printed_selector(selector, printer), modulus, shown, printer(general)


def _divides(node: Node) -> bool:
    return isinstance(node, Power) and isinstance(node.exponent, Number) and node.exponent.value < 0


def _digits(integer: int) -> str:
    """Unlike ``str``, take any number of digits."""
    return str(fmpz(integer))


def _sum(terms: tuple[Node, ...], printer: Callable[[Node], str]) -> str:
    first, *rest = map(printer, terms)
    return first + "".join(f" - {s[1:]}" if s[0] == "-" else f" + {s}" for s in rest)


def fraction_bar(factors: tuple[Node, ...]) -> tuple[str, list[Node], list[Node]]:
    """Return the sign of a product, and its factors above and below the bar."""
    sign, above, below = "", list[Node](), list[Node]()
    for factor in factors:
        if isinstance(factor, Number):
            sign = "-" if (factor.value < 0) != bool(sign) else ""
            if abs(factor.value.numerator) != 1:
                above.append(as_node(abs(factor.value.numerator)))
            if factor.value.denominator != 1:
                below.append(as_node(factor.value.denominator))
        elif isinstance(factor, Power) and _divides(factor):
            below.append(factor.base**-factor.exponent)
        else:
            above.append(factor)
    return sign, above, below


_CONSTANTS = {"pi": r"\pi", "e": r"\mathrm{e}", "oo": r"\infty", "euler_gamma": r"\gamma_E", "catalan": "G"}


def filled(template: str, arguments: Sequence[Node], printer: Callable[[Node], str]) -> str:
    """Put the arguments of a call into a template of the table of functions."""
    return re.sub(r"#(\d)", lambda slot: printer(arguments[int(slot[1])]), template)


def latex(node: Node) -> str:
    """Return a tree as LaTeX for math mode, with ``amsmath``."""
    return _latex(node)[0]


def latex_name(name: str) -> str:
    """Typeset a name. No name gives a command other than a Greek letter."""
    if parts := re.fullmatch(r"([^\W_]+)_([^\W_]+)", name) or re.fullmatch(r"([^\W\d_]+)([0-9]+)", name):
        return f"{_word(parts[1])}_{{{parts[2] if parts[2].isdigit() else _word(parts[2])}}}"
    return _word(name)


def _word(word: str) -> str:
    if word.endswith("'"):  # a derivative
        return _word(word[:-1]) + "'"
    if len(word) == 1 and (greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(word, ""))):
        spelled = greek[2].replace("LAMDA", "LAMBDA")
        spelled = spelled.lower() if greek[1] == "SMALL" else spelled.title()
        word = spelled if spelled in common_varnames else word
    if word in common_varnames and word not in ("ast", "bullet", "circ", "times", "star"):
        return "\\" + word
    escaped = "".join(c if c.isalnum() else r"\_" for c in word)
    return escaped if len(word) == 1 else rf"\mathit{{{escaped}}}"


def _latex_wrapped(node: Node, level: int) -> str:
    string, own = _latex(node)
    return string if own >= level else rf"\left({string}\right)"


def _latex(node: Node) -> tuple[str, int]:
    """Return the LaTeX and how tightly it binds."""
    match node:
        case Number(value) if value >= 0 and value.denominator == 1:
            return _digits(value.numerator), _ATOM
        case Symbol(name):
            return latex_name(name), _ATOM
        case Constant(name):
            return _CONSTANTS.get(name) or latex_name(name), _ATOM
        case Algebraic(value):
            if node == IMAGINARY_UNIT:
                return r"\mathrm{i}", _ATOM
            radicals = written_form(value)
            if radicals is not None:
                return _latex(radicals)
            index = conjugates(value.minpoly()).index(value)
            return rf"\operatorname{{root}}_{{{index}}}\left({value.minpoly()._latex_()}\right)", _ATOM
        case Call(fn.FACTORIAL, (m,)):
            return (_latex_wrapped(m, _ATOM) if not isinstance(m, Call) else rf"\left({latex(m)}\right)") + "!", _ATOM
        case Call(fn.CASES):
            return cases_latex(*_printed_cases(node, latex)), _POWER
        case Call(function, arguments) if function.kind is fn.Kind.UNKNOWN or not function.latex:
            return rf"{latex_name(function)}\left({', '.join(map(latex, arguments))}\right)", _ATOM
        case Call(fn.HARMONIC, (m, Number(1))):
            return f"H_{{{latex(m)}}}", _ATOM
        case Call(function, arguments):
            # A second superscript may not follow that of a harmonic number.
            return filled(function.latex, arguments, latex), _POWER if function == fn.HARMONIC else _ATOM
        case Sum(term, index, lo, hi):
            body = _latex_wrapped(term, _PRODUCT) if isinstance(term, Add) else latex(term)
            return rf"\sum_{{{latex_name(index)} = {latex(lo)}}}^{{{latex(hi)}}} {body}", _SUM
        case Add(terms):
            return _sum(terms, latex), _SUM
        case Power(base, Number(value)) if value == Fraction(1, 2):
            return rf"\sqrt{{{latex(base)}}}", _POWER
        case Power(base, exponent) if not _divides(node):
            return f"{_latex_wrapped(base, _ATOM)}^{{{latex(exponent)}}}", _POWER
    sign, above, below = fraction_bar(top_factors(node))
    if not below:
        return sign + _latex_factors(above), _SUM if sign else _PRODUCT
    top, bottom = (latex(side[0]) if len(side) == 1 else _latex_factors(side) for side in (above, below))
    return rf"{sign}\frac{{{top}}}{{{bottom}}}", _SUM if sign else _PRODUCT


def _latex_factors(factors: list[Node]) -> str:
    first, *rest = [_latex_wrapped(factor, _POWER) for factor in factors] or ["1"]
    return first + "".join((r" \cdot " if s[0].isdigit() else r" \, ") + s for s in rest)
