"""
Inequalities on moduli and real parts, and what follows from some of them.

An inequality is linear in real parts, or in the logarithms of moduli. Each kind is decided by Fourier-Motzkin
elimination, in which whatever is not linear counts as a further unknown. So what is found is proved.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from ...constants.balls import ball, is_nonzero, precision
from ...errors import TelescopeError
from ...syntax import functions as fn
from ...syntax.nodes import (
    EULER,
    ONE,
    PI,
    ZERO,
    Add,
    Call,
    Mul,
    Node,
    Number,
    Power,
    Symbol,
    add,
    as_node,
    call,
    is_call,
    linear_form,
    multiply,
)
from ...terms.frames import rational_gcd
from ...terms.quotients import reading
from ...terms.reader import Reader
from .moduli import algebraic, compare_modulus, compare_real_part, phase

_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}
_REVERSED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}
_SIGNS = {"<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}

_TURNS = sorted(range(-8, 8), key=abs)

_MOST_ROWS = 400
"""An elimination that grows beyond this proves nothing."""


class Inequality(NamedTuple):
    """``sign`` is one of ``<``, ``<=``, ``>``, ``>=`` and ``!=``. But for the last, it says that the sides are real."""

    left: Node
    sign: str
    right: Node

    def __str__(self) -> str:
        return f"{self.left} {self.sign} {self.right}"

    def names(self) -> set[str]:
        return self.left.names() | self.right.names()

    def substitute(self, values: dict[str, Node]) -> Inequality:
        return Inequality(self.left.substitute(values), self.sign, self.right.substitute(values))

    def opposite(self) -> Inequality:
        return self._replace(sign=_OPPOSITE[self.sign])

    def truth(self) -> bool | None:
        """Decide an inequality between numbers, if that can be done."""
        if self.sign == "!=":
            value = algebraic(self.left - self.right)
            return bool(value) if value is not None else is_nonzero(self.left - self.right) or None
        if is_call(self.left, fn.ABS) and isinstance(self.right, Number) and self.right.value > 0:
            found = compare_modulus(self.left.arguments[0] / self.right)
        else:
            found = compare_real_part(_without_real_parts(self.left - self.right))
        return None if found is None else found in _SIGNS[self.sign]


def modulus(z: Node, sign: str) -> Inequality:
    """Return the comparison of `|z|` with 1, as a book has it: `|x| < 1/4`, and `|x| > 1` for `|1/x| < 1`."""
    scale, powers = _moduli(z)
    if not powers or not scale:
        return Inequality(call(fn.ABS, scale), sign, ONE)
    if all(e < 0 for e in powers.values()):
        scale, powers = 1 / scale, {x: -e for x, e in powers.items()}
        sign = _REVERSED[sign]
    degree = math.gcd(*(int(e) for e in powers.values())) if all(e.denominator == 1 for e in powers.values()) else 1
    root = Fraction(*(_root(x, degree) for x in scale.as_integer_ratio()))
    if root**degree == scale:
        scale, powers = root, {x: e / degree for x, e in powers.items()}
    return Inequality(call(fn.ABS, multiply(x**e for x, e in powers.items())), sign, as_node(1 / scale))


def _root(number: int, degree: int) -> int:
    return round(math.exp(math.log(number) / degree)) if degree > 1 and number.bit_length() < 500 else number


def not_one(z: Node) -> Inequality:
    """Return `z != 1`, with the number in ``z`` on the right."""
    form = linear_form(z)
    if len(form) != 1 or not z.names():
        return Inequality(z, "!=", ONE)
    ((x, c),) = form.items()
    return Inequality(x, "!=", as_node(1 / c))


def real_part(s: Node, sign: str, bound: int, integers: Collection[str] = ()) -> Inequality:
    """Return the comparison of the real part of ``s`` with a bound. A lone negative term is made positive."""
    form = linear_form(s)
    constant = bound - form.pop(ONE, 0)
    negative = sum(c < 0 for c in form.values())
    if negative in (1, len(form)):
        form, constant, sign = {x: -c for x, c in form.items()}, -constant, _REVERSED[sign]
    scale = 1 / rational_gcd(form.values()) if form else 1
    left = add(c * scale * x for x, c in form.items())
    is_real = all(isinstance(x, Symbol) and x.name in integers for x in form)
    return Inequality(left if is_real else call(fn.REAL_PART, left), sign, as_node(constant * scale))


def _without_real_parts(node: Node) -> Node:
    """Return a tree with the same real part, and no call of that function among its terms."""
    terms = linear_form(node).items()
    return add(c * (_without_real_parts(x.arguments[0]) if is_call(x, fn.REAL_PART) else x) for x, c in terms)


def _moduli(node: Node) -> tuple[Fraction, dict[Node, Fraction]]:
    """Write the modulus of a tree as a rational number times powers of other moduli."""
    match node:
        case Number(value):
            return abs(value), {}
        case Call(fn.ABS, (inner,)):
            return _moduli(inner)
        case Mul(factors):
            scale, powers = Fraction(1), dict[Node, Fraction]()
            for number, more in map(_moduli, factors):
                scale *= number
                powers = {x: e for x in powers | more if (e := powers.get(x, 0) + more.get(x, Fraction(0)))}
            return scale, powers
        case Power(base, Number(e)):
            scale, powers = _moduli(base)
            if scale == 1 or scale and e.denominator == 1:
                return scale ** int(e), {x: m * e for x, m in powers.items()}
        case Add():
            # One order and one sign for each sum, so that |1 - p| is |p - 1|.
            terms = sorted(linear_form(node).items(), key=lambda item: (item[0] == ONE, str(item[0])))
            if len(terms) < 2:
                return _moduli(add(c * x for x, c in terms))
            node = add((c if terms[0][1] > 0 else -c) * x for x, c in terms)
    return Fraction(1), {} if not node.names() and compare_modulus(node) == 0 else {node: Fraction(1)}


def _logarithm(node: Node) -> Node | None:
    """Return a logarithm of a product of exponentials."""
    match node:
        case _ if node == EULER:
            return ONE
        case Power(base, exponent) if base == EULER:
            return exponent
        case Power(base, Number(e)) if (inner := _logarithm(base)) is not None:
            return e * inner
        case Mul(factors) if None not in (parts := list(map(_logarithm, factors))):
            return add(x for x in parts if x is not None)
    return None


class _Row(NamedTuple):
    """The sum of the ``form`` is at most the ``bound``, or for moduli its logarithm; less, if ``strict``."""

    form: dict[Node, Fraction]
    bound: Fraction
    strict: bool


def _is_infeasible(rows: list[_Row], logarithmic: bool) -> bool:
    neutral = int(logarithmic)
    while len(rows) <= _MOST_ROWS:
        if any(not row.form and (row.bound < neutral or row.strict and row.bound == neutral) for row in rows):
            return True
        if not (rows := [row for row in rows if row.form]):
            break
        x = next(iter(rows[0].form))
        above, below = ([row for row in rows if side * row.form.get(x, 0) > 0] for side in (1, -1))
        rows = [row for row in rows if x not in row.form]
        for first, second in itertools.product(above, below):
            b, a = (-first.form[x] / second.form[x]).as_integer_ratio()
            if logarithmic and max(a, b) > _MOST_ROWS:
                continue
            sums = {y: a * first.form.get(y, Fraction(0)) + b * second.form.get(y, 0) for y in first.form | second.form}
            bound = first.bound**a * second.bound**b if logarithmic else a * first.bound + b * second.bound
            rows.append(_Row({y: c for y, c in sums.items() if c}, bound, first.strict or second.strict))
    return False


def _interval(value: Node) -> tuple[Fraction, Fraction] | None:
    """Return rational numbers on both sides of the real part of a number."""
    with precision(64):
        real = ball(value).real
        if not real.is_finite():
            return None
        low, high = (x.man_exp() for x in (real.lower(), real.upper()))
    return int(low[0]) * Fraction(2) ** int(low[1]), int(high[0]) * Fraction(2) ** int(high[1])


class Facts:
    """What is known of the symbols: some inequalities, and that the ``integers`` are integers `>= 0`."""

    def __init__(self, inequalities: Iterable[Sequence[Node | str]] = (), integers: Collection[str] = ()) -> None:
        self.inequalities = tuple(Inequality(*x) for x in inequalities)  # type: ignore[arg-type]
        self.integers = frozenset(integers)

    def including(self, inequalities: Iterable[Inequality]) -> Facts:
        return Facts([*self.inequalities, *inequalities], self.integers)

    def implies(self, claim: Inequality) -> bool:
        """Tell whether an inequality with real sides is proved to follow."""
        if not claim.names():
            return bool(claim.truth())
        if claim in self.inequalities:
            return True
        if claim.sign == "!=":
            if claim.right != ZERO and (angle := self.angle(claim.left / claim.right)) is not None:
                return self.turns(angle, "<") is not None
            sizes = (modulus(claim.left / claim.right, sign) for sign in "<>" if claim.right != ZERO)
            return any(map(self.implies, sizes)) or self._sign(claim.left - claim.right) in ({1}, {-1})
        if self.including([claim.opposite()]).is_contradictory():
            return True
        if is_call(claim.left, fn.ABS) and isinstance(claim.right, Number):
            if claim.right == ONE and (exponent := _logarithm(claim.left.arguments[0])) is not None:
                return self.implies(real_part(exponent, claim.sign, 0, self.integers))
            if claim.names() <= self._real and self._is_real(z := claim.left.arguments[0]):
                return self._sign(z**2 - claim.right**2) <= set(_SIGNS[claim.sign])
            return False
        gap = _without_real_parts(claim.left - claim.right)
        return self._is_real(gap) and self._sign(gap) <= set(_SIGNS[claim.sign])

    def excludes(self, claim: Inequality) -> bool:
        """Tell whether an inequality is proved to fail."""
        if claim.sign == "!=":
            return not claim.names() and claim.truth() is False
        return self.implies(claim.opposite())

    def is_zero(self, node: Node) -> bool:
        return self._sign(node) == {0}

    def angle(self, z: Node) -> Node | None:
        """Return an argument of a tree that is seen to lie on the unit circle."""
        return x if (x := phase(z)) is not None and self._is_real(x) else None

    def turns(self, angle: Node, sign: str = "<=") -> int | None:
        r"""Return a `j` for which a real tree is proved to lie between `2 \pi j` and `2 \pi (j + 1)`."""
        for j in _TURNS:
            sides = (2 * j * PI, angle), (angle, 2 * (j + 1) * PI)
            if all(self.implies(Inequality(small, sign, large)) for small, large in sides):
                return j
        return None

    def is_contradictory(self) -> bool:
        linear, logarithmic = self._rows
        return _is_infeasible(linear, False) or _is_infeasible(logarithmic, True)

    @cached_property
    def _ordered(self) -> list[tuple[Node, Node, bool]]:
        """The smaller side of each inequality, the larger one, and whether they differ."""
        ordered = [(ZERO, Symbol(name), False) for name in sorted(self.integers)]
        return ordered + [
            (*((left, right) if sign[0] == "<" else (right, left)), "=" not in sign)
            for left, sign, right in self.inequalities
            if sign != "!="
        ]

    @cached_property
    def _rows(self) -> tuple[list[_Row], list[_Row]]:
        linear, logarithmic = [], []
        for small, large, strict in self._ordered:
            form = linear_form(_without_real_parts(small - large))
            bound = -form.pop(ONE, Fraction(0))
            if strict and all(isinstance(x, Symbol) and x.name in self.integers for x in form):
                step = Fraction(1, math.lcm(*(c.denominator for c in form.values())))
                bound, strict = (math.ceil(bound / step) - 1) * step, False
            linear.append(_Row(form, bound, strict))
            if _is_size(small) and ZERO not in (small, large):  # then the larger side is its own modulus, too
                scale, powers = _moduli(small / large)
                logarithmic += [_Row(powers, 1 / scale, strict)] if scale else []
        for x in {x for row in linear for x in row.form}:
            if is_call(x, fn.ABS):  # a modulus is at least the real part, and its negative
                for side in (1, -1, 0):
                    form = linear_form(side * _without_real_parts(x.arguments[0]) - x)
                    linear.append(_Row(form, -form.pop(ONE, Fraction(0)), False))
            elif not x.names() and (ends := _interval(x)):
                linear += [_Row({x: Fraction(1)}, ends[1], False), _Row({x: Fraction(-1)}, -ends[0], False)]
        for x in {x for row in logarithmic for x in row.form}:
            if x.names() and self.angle(x) is not None:
                logarithmic += [_Row({x: Fraction(side)}, Fraction(1), False) for side in (1, -1)]
            elif isinstance(x, Power) and self._is_natural(x.exponent) and modulus(x.base, "<") in self.inequalities:
                logarithmic.append(_Row({x: Fraction(1)}, Fraction(1), False))
            elif not x.names() and (ends := _interval(call(fn.ABS, x))) and ends[0] > 0:
                logarithmic += [_Row({x: Fraction(1)}, ends[1], False), _Row({x: Fraction(-1)}, 1 / ends[0], False)]
        return linear, logarithmic

    @cached_property
    def _real(self) -> set[str]:
        """The symbols that are real, since each stands beside numbers and real symbols on a side of an inequality."""
        real = set(self.integers)
        sides = [linear_form(side) for small, large, _ in self._ordered for side in (small, large)]
        for _ in range(2):
            for form in sides:
                doubtful = [x for x in form if not _is_real(x, real)]
                real |= doubtful[0].names() if len(doubtful) == 1 and isinstance(doubtful[0], Symbol) else set()
        return real

    def _is_natural(self, node: Node) -> bool:
        return all(c > 0 and x in (ONE, *map(Symbol, self.integers)) for x, c in linear_form(node).items())

    def _is_real(self, node: Node) -> bool:
        return _is_real(node, self._real)

    def _sign(self, node: Node) -> set[int]:
        """Return the signs that a tree may have, by its factors. All three say nothing, not even that it is real."""
        if not self._is_real(node):
            return {-1, 0, 1}

        def factors(reader: Reader) -> list[tuple[Node, int]]:
            f, frame = reader.factored(node), reader.frame
            return [(frame.node(f.unit), 1), *((frame.polynomial_node(p.polynomial), e) for p, e in f.factors.items())]

        try:
            found = reading(["#"], [node], None, factors)
        except TelescopeError:
            return {-1, 0, 1}
        if not all(self._is_real(factor) for factor, _ in found):
            return {-1, 0, 1}
        return _product(_power(self._polynomial_sign(factor), e) for factor, e in found)

    def _polynomial_sign(self, node: Node) -> set[int]:
        if not node.names():
            return {-1, 0, 1} if (found := compare_real_part(node)) is None else {found}
        signs = {-1, 0, 1}
        for sign, allowed in _SIGNS.items():
            if self.including([Inequality(node, _OPPOSITE[sign], ZERO)]).is_contradictory():
                signs &= set(allowed)
        match node:
            case Add(terms):
                each = list(map(self._polynomial_sign, terms))
                for side in (side for side in (1, -1) if all(-side not in x for x in each)):
                    signs &= {side} if {side} in each else {0, side}
            case Mul(factors):
                signs &= _product(map(self._polynomial_sign, factors))
            case Power(base, Number(e)) if e.denominator == 1:
                signs &= _power(self._polynomial_sign(base), int(e))
        return signs


def _power(signs: set[int], e: int) -> set[int]:
    return {x ** abs(e) for x in signs if x or e > 0}


def _product(signs: Iterable[set[int]]) -> set[int]:
    result = {1}
    for factor in signs:
        result = {x * y for x in result for y in factor}
    return result


def _is_size(node: Node) -> bool:
    """Tell whether a tree is visibly its own modulus."""
    if isinstance(node, Mul | Power):
        is_power = isinstance(node, Power) and isinstance(node.exponent, Number)
        return _is_size(node.children()[0]) if is_power else isinstance(node, Mul) and all(map(_is_size, node.factors))
    return is_call(node, fn.ABS) or isinstance(node, Number) and node.value > 0


def _is_real(node: Node, real: Collection[str]) -> bool:
    match node:
        case Symbol(name):
            return name in real
        case Number() | Call(fn.ABS | fn.REAL_PART):
            return True
        case Add() | Mul() if node.names():
            return all(_is_real(x, real) for x in node.children())
        case Power(base, Number(e)) if e.denominator == 1 and node.names():
            return _is_real(base, real)
    with precision(64):
        return not node.names() and bool(ball(node).imag.is_zero())


def essential(inequalities: Iterable[Inequality], facts: Facts) -> Iterator[Inequality]:
    """Yield the inequalities that follow neither from the facts nor from those that are kept."""
    kept = list(dict.fromkeys(inequalities))
    for x in kept[::-1]:
        if facts.including(y for y in kept if y != x).implies(x):
            kept.remove(x)
    yield from kept
