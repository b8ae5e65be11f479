"""Print a syntax tree as input for Maple or Mathematica."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any, ClassVar

from sage.rings.rational_field import QQ

from ..arithmetic.number_fields import conjugates
from . import functions as fn
from .named_constants import CONSTANTS, NO_NUMBERS
from .nodes import Call, Node, Sum, Symbol, as_node, fresh_name
from .printing import Printer, filled
from .radicals import IMAGINARY_UNIT, fraction


def maple(node: Node) -> str:
    """Return a tree in Maple's syntax, with inert sums. A name that is taken there gets a digit: `D` is ``D0``."""
    return _Maple.print(node)


def mathematica(node: Node) -> str:
    """Return a tree in Mathematica's syntax. Names lose their underscores, and one that is taken gets a digit."""
    return _Mathematica.print(node)


def equations(pairs: Iterable[tuple[Node, Node]]) -> Node:
    """Return a tree that is exported as the set or the list of some equations, with the same names in all."""
    return Call(fn.SET, tuple(Call(fn.EQUATION, sides) for sides in pairs))


class _Foreign(Printer):
    """A printer for one tree, whose symbols it gives names that are free in the other system."""

    constants: ClassVar[dict[str, str]]
    reserved: ClassVar[set[str]]
    underscore: ClassVar[str]
    equals: ClassVar[str]

    @classmethod
    def print(cls, node: Node) -> str:
        node = _indices_apart(node)
        symbols = {x.name for x in node.walk() if isinstance(x, Symbol)}
        return cls(symbols | {x.index for x in node.walk() if isinstance(x, Sum)})(node)

    def __init__(self, names: set[str]) -> None:
        self.names = {name: name for name in names if name == self._stem(name) and self._is_free(name)}
        for name in sorted(names - self.names.keys()):
            stem = self._stem(name)
            candidates = itertools.chain([stem], (f"{stem}{i}" for i in itertools.count()))
            self.names[name] = next(x for x in candidates if self._is_free(x) and x not in self.names.values())

    def _stem(self, name: str) -> str:
        return "".join(map(_ascii, name)).replace("_", self.underscore)

    def _is_free(self, name: str) -> bool:
        # Both systems have thousands of names of their own. Those that are capitalized words are all avoided.
        is_word = re.fullmatch(r"[A-Z]\w*[A-Za-z]|Log2|Log10|Hypergeometric\dF1", name)
        return not (is_word or name in self.reserved or name in CONSTANTS or name in NO_NUMBERS)

    def _text(self, node: Node) -> tuple[str, int]:
        match node:
            case Call(fn.SET, items):
                return "{" + ", ".join(map(self, items)) + "}", 0
            case Call(fn.EQUATION, sides):
                return self.equals.join(map(self, sides)), 0
        return super()._text(node)

    def symbol(self, name: str) -> str:
        return self.names[name]

    def constant(self, name: str) -> str:
        return self.constants[name]


class _Maple(_Foreign):
    constants = {"pi": "Pi", "e": "exp(1)", "oo": "infinity", "euler_gamma": "gamma", "catalan": "Catalan"}
    reserved = set(
        """
        D I O gamma true false and assuming break by catch description do done elif else end error export fi finally
        for from global if implies in intersect local minus mod module next not od option options or proc quit read
        return save stop subset then to try union until use uses while xor abs add binomial ceil cos degree diff exp
        factor factorial floor frac int length limit list ln log map max min mul nops op order pochhammer product root
        seq series set sign sin sqrt sum table tan time type
        """.split()  # noqa: SIM905
    ) | {function.maple for function in fn.TABLE.values()}
    underscore, equals = "_", " = "

    def call(self, function: fn.Function, arguments: Sequence[Node]) -> str:
        if "#" in function.maple:
            return filled(function.maple, arguments, self)
        return f"{function.maple}({', '.join(map(self, arguments))})"

    def cases(self, selector: str, modulus: int, values: dict[int, str], general: str) -> str:
        asked = f"modp({selector}, {modulus})" if modulus else selector
        rows = "".join(f"{asked} = {index}, {value}, " for index, value in values.items())
        return f"piecewise({rows}{general})"

    def sum(self, node: Sum) -> str:
        return f"Sum({self(node.term)}, {self.symbol(node.index)} = {self(node.lo)} .. {self(node.hi)})"

    def root(self, value: Any) -> str:
        """Select the root by a box around it, which does not depend on how Maple numbers roots."""
        digits = _separating_digits(value)
        centre = _rounded(value, digits)
        corner = QQ(10) ** -digits * (1 + IMAGINARY_UNIT.value if value.imag() else 1)
        low, high = (self(_gaussian(centre + step)) for step in (-corner, corner))
        return f"RootOf({_polynomial(value, '_Z')}, {low} .. {high})"


class _Mathematica(_Foreign):
    constants = {"pi": "Pi", "e": "Exp[1]", "oo": "Infinity", "euler_gamma": "EulerGamma", "catalan": "Catalan"}
    reserved = set("CDEIKNO")
    underscore, equals = "", " == "

    def call(self, function: fn.Function, arguments: Sequence[Node]) -> str:
        return f"{function.mathematica}[{', '.join(map(self, arguments))}]"

    def cases(self, selector: str, modulus: int, values: dict[int, str], general: str) -> str:
        asked = f"Mod[{selector}, {modulus}]" if modulus else selector
        rows = ", ".join(f"{{{value}, {asked} == {index}}}" for index, value in values.items())
        return f"Piecewise[{{{rows}}}, {general}]"

    def sum(self, node: Sum) -> str:
        return f"Sum[{self(node.term)}, {{{self.symbol(node.index)}, {self(node.lo)}, {self(node.hi)}}}]"

    def root(self, value: Any) -> str:
        """Real roots come first there, in ascending order. Any other is selected by a number near it."""
        function = f"{_polynomial(value, '#')} &"
        if not value.imag():
            real_roots = [x for x in conjugates(value.minpoly()) if not x.imag()]
            return f"Root[{function}, {real_roots.index(value) + 1}]"
        # The precision is relative, so it has to allow for the size of the root, whether large or small.
        scale = abs(int(abs(value).n().log10())) + 1
        precision = _separating_digits(value) + scale
        near = _gaussian(_rounded(value, precision + scale + 1))
        return f"Root[{{{function}, N[{self(near)}, {precision}]}}]"


def _indices_apart(node: Node) -> Node:
    """Rename an index that also stands in its own bounds, which Maple does not allow."""
    if not any(isinstance(x, Sum) for x in node.walk()):  # rebuilding would turn 1 - q into -q + 1
        return node
    node = node.map(_indices_apart)
    if not isinstance(node, Sum) or node.index not in node.lo.names() | node.hi.names():
        return node
    index = fresh_name(node.index, node.names())
    return Sum(node.term.substitute({node.index: Symbol(index)}), index, node.lo, node.hi)


def _ascii(character: str) -> str:
    """Spell a Greek letter, and put a plain letter for any other that is not ASCII."""
    if character.isascii():
        return character
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, "")):
        word = greek[2].replace("LAMDA", "LAMBDA")
        return word.lower() if greek[1] == "SMALL" else word.title()
    plain = unicodedata.normalize("NFKD", character)[0]
    return plain if plain.isascii() and plain.isalpha() else f"u{ord(character)}"


def _polynomial(value: Any, variable: str) -> str:
    """Return the minimal polynomial of an algebraic number, with integer coefficients."""
    polynomial = value.minpoly()
    return str(polynomial * polynomial.denominator()).replace(polynomial.variable_name(), variable)


def _separating_digits(value: Any) -> int:
    """Return a number of decimals at which an algebraic number is far from all its conjugates."""
    gap = min(abs(x - value).n() for x in conjugates(value.minpoly()) if x != value)
    return max(3, 2 - int(gap.log10().floor()))


def _rounded(value: Any, digits: int) -> Any:
    real, imaginary = ((part * 10**digits).round() / 10**digits for part in (value.real(), value.imag()))
    return real + imaginary * IMAGINARY_UNIT.value


def _gaussian(value: Any) -> Node:
    """Return the tree of a number whose real and imaginary parts are rational."""
    real, imaginary = fraction(value.real()), fraction(value.imag())
    return imaginary * IMAGINARY_UNIT + real if imaginary else as_node(real)
