"""Powers, logarithms and circular functions by few atoms, and without `i` where that can be."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from flint import fmpz
from sage.rings.number_field.number_field import QuadraticField
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ...arithmetic.rational import RationalFunction, product, total
from ...constants.logarithms import relation
from ...constants.signs import sign
from ...constants.special_values import special_value
from ...size_limits import limits
from ...syntax import functions as fn
from ...syntax.nodes import (
    EULER,
    MINUS_ONE,
    ONE,
    PI,
    Add,
    Algebraic,
    Call,
    Mul,
    Node,
    Number,
    Power,
    Symbol,
    call,
    is_call,
)
from ...syntax.radicals import IMAGINARY_UNIT, fraction, number_node, radical_form
from ...syntax.to_sage import expression
from ...terms.frames import Generator
from .atom_fields import Atoms

HALF = Fraction(1, 2)

ROOT = fn.unknown("root")
"""Stands for a principal root whose radicand may lie anywhere in the plane."""

_TWINS = {fn.ARCSIN: fn.ARCSINH, fn.ARCTAN: fn.ARCTANH, fn.ERF: fn.ERFI}
_TWINS |= {g: f for f, g in _TWINS.items()}
"""Odd functions with `f(ix) = i g(x)`."""

_RADICAL_ANGLES = (1, 2, 3, 4, 5, 6, 8, 10, 12)
_MOST_TURNS = 12
"""A higher multiple of an angle is an angle of its own."""


class Elementary(Atoms):
    """Reads trees into the field of the atoms. Division by 0 raises ``ZeroDivisionError``."""

    def __init__(self, units: dict[tuple[Node, Node], Fraction], integers: frozenset[str], is_real: bool) -> None:
        super().__init__(units, is_real)
        self.integers = integers
        self._tangents: dict[Node, Any] = {}
        self._exponents: dict[RationalFunction, list[RationalFunction]] = {}
        self._known: dict[tuple[Node, int], RationalFunction] = {}

    def value(self, node: Node, e: int = 1) -> RationalFunction:
        """Return a power of a tree. It is taken factor by factor, for a gamma function below may have a pole."""
        if (node, e) not in self._known:
            self._known[node, e] = self.reduced(self._value(node, e))
        return self._known[node, e]

    def _value(self, node: Node, e: int) -> RationalFunction:
        match node:
            case Number(value):
                return self.number(value) ** e
            case Add(terms):
                return self.reduced(total(self.ring, map(self.value, terms))) ** e
            case Mul(factors):
                return product(self.ring, [self.value(x, e) for x in factors])
            case Power(base, exponent):
                power = self.value(exponent)
                if (m := power.integer()) is not None:
                    limits._check("exponent", m, node)
                    return self.value(base, m * e) if m else power + 1
                return self.exp(power * e) if base == EULER else self._polar(self.value(base), power * e)
            case Algebraic(value) if node != IMAGINARY_UNIT:
                if (radicals := radical_form(value)) is not None:
                    return self.value(radicals, e)
                if value.minpoly().is_cyclotomic() or value.degree() <= 4 and value.imag():
                    real, imaginary = (number_node(x) for x in (value.real(), value.imag()))
                    return self.value(real + IMAGINARY_UNIT * imaginary, e)
            case Call():
                return self.function(node, e)
        return self.atom(node) ** e

    def function(self, node: Call, e: int) -> RationalFunction:
        kind = node.function
        if kind.kind is fn.Kind.WAVE:
            return self.wave(kind, self.value(node.arguments[0])) ** e
        if kind in _TWINS:
            return self.odd(kind, self.value(node.arguments[0])) ** e
        if kind == ROOT:
            return self.power(self.value(node.arguments[0]), ~self.value(node.arguments[1])) ** e
        if kind == fn.LOG:
            return self.log(self.value(node.arguments[0])) ** e
        return self.atom(node) ** e

    def applied(self, function: fn.Function, *arguments: RationalFunction) -> RationalFunction:
        return self.atom(call(function, *map(self.node, arguments)))

    def special(self, function: fn.Function, x: RationalFunction) -> RationalFunction:
        """Return a function as an atom, unless Sage knows its value."""
        node = call(function, self.node(x))
        known = None if node.names() else special_value(node)
        return self.atom(node) if known is None else self.value(known)

    def _is_right(self, x: RationalFunction) -> bool:
        """Tell whether `P + iQ` has a `Q`, and both it and `P - iQ` have positive real parts."""
        p, q = self.parts(x)
        if any(IMAGINARY_UNIT in self.generators[j].base.walk() for j in x.variables() - {0}):
            return False
        if not q or self.node(x).names():
            # In a series without i this is some 1 - u. Its conjugate is there too, and |u| <= 1 for both.
            return bool(q) and self.is_real
        return sign(self.node(p)) == 1 and bool(sign(self.node(q)))

    def _polar(self, base: RationalFunction, exponent: RationalFunction) -> RationalFunction:
        if not self.is_real or not self._is_right(base):
            return self.power(base, exponent)
        p, q = self.parts(base)
        angle = self.odd(fn.ARCTAN, self.reduced(q / p)) * exponent
        turn = self.wave(fn.COS, angle) + self.i * self.wave(fn.SIN, angle)
        return self.power(self.reduced(p * p + q * q), exponent / 2) * turn

    def power(self, base: RationalFunction, exponent: RationalFunction) -> RationalFunction:
        if (m := exponent.integer()) is not None:
            return base**m
        c, value = exponent.rational(), base.rational()
        if value in (0, 1) and (c is not None or value):
            return base if value or c is not None and c > 0 else ~base
        if value == -1 and c is not None:
            return self.exp(self.i * self.value(PI) * c)
        if value and (factors := _primes(value)) != {value: 1}:
            return product(self.ring, (self.power(self.number(p), exponent * m) for p, m in factors.items()))
        if c is not None and base and not value and (content := self.content(base)) != 1:
            return self.power(self.number(content), exponent) * self.power(base / content, exponent)
        result, node = base**0, self.node(base)
        if c is None and base.variables() & self.roots.keys() and node.names():
            # Whole powers of such a base cannot be told once they are multiplied out, so few are split off.
            known = self._exponents.setdefault(base, [])
            known.append(exponent)
            origin = next(x for x in known if (exponent - x).integer() is not None)
            return self.atom(node, self.node(origin)) * base ** ((exponent - origin).integer() or 0)
        for c, monomial in self.terms(exponent):
            if monomial == 1:
                result *= base ** int(c) if c.denominator == 1 else self.root(base, c)
            elif value == -1 and c.denominator == 1 and self.is_integer(monomial):
                result *= self._sign(monomial) ** int(c % 2)
            elif value == -1 and self.is_real:
                result *= self.exp(self.i * self.value(PI) * monomial * c)
            elif not base.den.is_one() and self.is_integer(monomial * c):
                above, below = (RationalFunction(self.ring, p) for p in (base.num, base.den))
                result *= self.power(above, monomial * c) / self.power(below, monomial * c)
            else:
                result *= self.atom(node, self.node(monomial), c)
        return result

    def _sign(self, monomial: RationalFunction) -> RationalFunction:
        index = self.index(Generator(MINUS_ONE ** self.node(monomial)))
        self.roots[index] = 2, self.number(1)
        return RationalFunction.variable(self.ring, index)

    def is_integer(self, f: RationalFunction) -> bool:
        """Tell whether an element is a polynomial with integer coefficients in the integer symbols."""
        generators = [self.generators[i] for i in f.variables()]
        plain = all(isinstance(g.base, Symbol) and g == Generator(g.base) for g in generators)
        return plain and f.den.is_one() and all(g.base.names() <= self.integers for g in generators)

    def exp(self, x: RationalFunction) -> RationalFunction:
        real, angle = self.parts(x)
        result = x**0
        for c, monomial in self.terms(real):
            node = self.node(monomial)
            is_log = is_call(node, fn.LOG)
            result *= self.value(node.children()[0] ** c) if is_log else self.atom(EULER, node, c)
        for c, monomial in self.terms(angle):
            node = self.node(monomial)
            unit, m = (c, 1) if node == PI else self.multiple(call(fn.COS, node), PI, c)
            unit, m = (unit, m) if abs(m) <= _MOST_TURNS else (c, 1)
            cos, sin = (self.wave(f, monomial * unit) for f in (fn.COS, fn.SIN))
            if (g := self.generator_of(sin) or self.generator_of(-sin)) and g.unit == 1:
                # The sine of one angle may be the cosine of another, and only one of the two can give way.
                others = set[int]().union(*(self.roots[j][1].variables() for j in cos.variables() if j in self.roots))
                if self.index(g) not in others | cos.variables():
                    self.roots[self.index(g)] = 2, 1 - cos * cos
            result = self.reduced(result * (cos + self.i * sin * (1 if m > 0 else -1)) ** abs(m))
        return result

    def wave(self, f: fn.Function, x: RationalFunction) -> RationalFunction:
        """Return a circular or hyperbolic function."""
        i = self.i
        if f in fn.HYPERBOLIC:
            circular, scale = {fn.COSH: (fn.COS, i**0), fn.SINH: (fn.SIN, -i), fn.TANH: (fn.TAN, -i)}.get(
                f, (fn.COT, i)
            )
            if self.ring.degree(x.den) > 0:
                return self.applied(f, x)
            return self.reduced(self.wave(circular, self.reduced(x * i)) * scale)
        p, q = self.parts(x)
        if not q:
            return self._circular(f, p)
        if f in (fn.COS, fn.SIN):
            cos, sin = self._circular(fn.COS, p), self._circular(fn.SIN, p)
            even, odd = (cos, -sin) if f == fn.COS else (sin, cos)
            return even * self._hyperbolic(fn.COSH, q) + i * odd * self._hyperbolic(fn.SINH, q)
        side = 1 if f == fn.TAN else -1
        cos = self._circular(fn.COS, p * 2)
        if cos * cos == 1:
            return i * side * self._hyperbolic(fn.TANH if cos == side else fn.COTH, q)
        above = self._circular(fn.SIN, p * 2) + i * side * self._hyperbolic(fn.SINH, q * 2)
        return above / (self._hyperbolic(fn.COSH, q * 2) + cos * side)

    def _hyperbolic(self, f: fn.Function, x: RationalFunction) -> RationalFunction:
        if self.looks_negative(x):
            return self._hyperbolic(f, -x) * (1 if f == fn.COSH else -1)
        return self.applied(f, x)

    def _circular(self, f: fn.Function, x: RationalFunction) -> RationalFunction:
        pi = self.value(PI)
        if (turn := (x / pi).rational()) is not None:
            return self._of_rational_angle(f, turn)
        for c, monomial in self.terms(x):
            if (2 * c).denominator == 1 and monomial == pi:
                rest = x - pi * c
                if c.denominator == 1:
                    return self._circular(f, rest) * (-1 if c % 2 and f in (fn.COS, fn.SIN) else 1)
                other = {fn.COS: fn.SIN, fn.SIN: fn.COS, fn.TAN: fn.COT, fn.COT: fn.TAN}[f]
                return self._circular(other, rest + pi * (c - HALF)) * (1 if f == fn.SIN else -1)
            if c.denominator == 1 and self.is_integer(monomial / pi):
                factor = self.power(self.number(-1), monomial / pi * c) if f in (fn.COS, fn.SIN) else 1
                return self._circular(f, x - monomial * c) * factor
        if self.looks_negative(x):
            return self._circular(f, -x) * (1 if f == fn.COS else -1)
        return self.applied(f, x)

    def _of_rational_angle(self, f: fn.Function, turn: Fraction) -> RationalFunction:
        """Return a circular function of ``turn*pi``."""
        at = self._of_rational_angle
        if f in (fn.TAN, fn.COT):
            turn = (turn if f == fn.COT else HALF - turn) % 1
            if turn >= HALF:
                return self.number(0) if turn == HALF else -at(fn.COT, 1 - turn)
            if turn.denominator in _RADICAL_ANGLES and turn.denominator % 5:
                return self.reduced((1 + at(fn.COS, 2 * turn)) / at(fn.SIN, 2 * turn))
            return self.atom(call(fn.COT, turn * PI))
        turn = (turn if f == fn.COS else HALF - turn) % 2
        if turn > HALF:
            return at(fn.COS, 2 - turn) if turn > 1 else -at(fn.COS, 1 - turn)
        if turn.denominator in _RADICAL_ANGLES and turn.denominator not in (8, 10):
            return self.special(fn.COS, self.value(PI) * turn)
        return self.atom(call(fn.COS, turn * PI) if turn.denominator % 4 != 2 else call(fn.SIN, (HALF - turn) * PI))

    def odd(self, f: fn.Function, x: RationalFunction) -> RationalFunction:
        """Return an inverse circular or hyperbolic function, or an error function. No argument is on a cut."""
        p, q = self.parts(x)
        if not x:
            return x
        if not p:
            return self.i * self.odd(_TWINS[f], q)
        node = self.node(x)
        if f == fn.ARCTANH and (q or not node.names() and self.reduced(x * x).is_number()):
            return (self.log(1 + x) - self.log(1 - x)) / 2
        if self.looks_negative(x) if node.names() or q else sign(node) == -1:
            return -self.odd(f, -x)
        if f == fn.ARCSINH and (square := self.reduced(x * x)).is_number():
            return self.log(self.reduced(x + self.power(square + 1, self.number(HALF))))
        if f == fn.ARCTAN and not node.names() and (known := self._by_other_angles(x)) is not None:
            return known
        return self.special(f, x) if f in (fn.ARCSIN, fn.ARCTAN) and not q else self.applied(f, x)

    def _by_other_angles(self, x: RationalFunction) -> RationalFunction | None:
        """Write the arctangent of a real quadratic number by `pi` and those that came before, as Machin did."""
        node, generators = self.node(x), [self.generators[i] for i in x.variables()]
        if len(generators) > 1 or any(not isinstance(g.base, Number) or g.unit != HALF for g in generators):
            return None
        if any(g.monomial != ONE for g in generators) or (angle := call(fn.ARCTAN, node)) in self._tangents:
            return None
        # Each angle is half the argument of its number.
        tangent = QQbar(expression(node)) * QQbar.gen()
        numbers = {angle: (1 + tangent) / (1 - tangent), PI / 2: QQbar(-1), **self._tangents}
        own, *others = relation(list(numbers.values())) or [0]
        if not own:
            self._tangents[angle] = numbers[angle]
            return None
        return total(
            self.ring, (self.value(y) * Fraction(-e, own) for y, e in zip(list(numbers)[1:], others, strict=True))
        )

    def log(self, x: RationalFunction) -> RationalFunction:
        if not x:
            raise ZeroDivisionError("the logarithm of 0")
        if (value := x.rational()) is not None:
            logarithms = {p: self.i * self.value(PI) if p < 0 else self.atom(call(fn.LOG, p)) for p in _primes(value)}
            return total(self.ring, (logarithms[p] * m for p, m in _primes(value).items()))
        p, q = self.parts(x)
        if self._is_right(x):
            return self.log(self.reduced(p * p + q * q)) / 2 + self.i * self.odd(fn.ARCTAN, self.reduced(q / p))
        if not self.node(x).names() and not q and (known := self._quadratic_log(x)) is not None:
            return known
        return self.atom(call(fn.LOG, self.node(x, expanded=True)))

    def _quadratic_log(self, x: RationalFunction) -> RationalFunction | None:
        """Write the logarithm of a positive `a + b sqrt(d)` by that of its norm, and of a number of norm 1 or -1."""
        terms = {monomial: c for c, monomial in self.terms(x)}
        a = terms.pop(x**0, Fraction(0))
        if len(terms) != 1 or sign(self.node(x)) != 1:
            return None
        ((root, b),) = terms.items()
        d = self.reduced(root * root).integer()
        if d is None or d < 2 or QQ(d).is_square() or sign(self.node(root)) != 1:
            return None
        norm = abs(a * a - b * b * d)
        y, weight = QuadraticField(d)([QQ(a), QQ(b)]) ** 2 / QQ(norm), HALF
        if y < 1:
            y, weight = 1 / y, -weight
        for degree in (2, 3):
            while y != 1 and (roots := y.nth_root(degree, all=True)):
                y, weight = abs(roots[0]), weight * degree
        rest = self.node(root * fraction(y[1]) + fraction(y[0]))
        return self.log(self.number(norm)) / 2 + (0 if y == 1 else self.atom(call(fn.LOG, rest)) * weight)


def _primes(value: Fraction) -> dict[int, int]:
    """Return the exponents of -1 and of the primes in a number. A large factor stays whole."""
    found = {-1: 1} if value < 0 else {}
    for part, side in (abs(value.numerator), 1), (value.denominator, -1):
        found |= {int(p): side * int(e) for p, e in fmpz(part).factor_smooth(20)}
    return found
