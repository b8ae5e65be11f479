r"""
Sines and cosines are computed with as exponentials. This writes a result by them again, if the question had them.

A tree is multiplied out as a sum of waves `c e^{i \theta}`, and those at `\theta` and `-\theta` are joined. A bracket
is first centred, as in `e^{it} - 1 = 2i e^{it/2} \sin(t/2)`. Each step is an identity, for complex parameters too.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..syntax import functions as fn
from ..syntax.nodes import (
    EULER,
    MINUS_ONE,
    ONE,
    PI,
    ZERO,
    Add,
    Algebraic,
    Mul,
    Node,
    Number,
    Power,
    Symbol,
    add,
    call,
    linear_form,
    multiply,
)
from ..syntax.radicals import fraction, number_node
from ..terms.frames import Frame

_MOST_WAVES = 2000
"""A result that would be multiplied out into more terms keeps its exponentials."""

_I = QQbar.gen()


class _Term(NamedTuple):
    """The product of the powers in ``rest``, and of the exponential of an ``angle`` that is multiplied out."""

    angle: Node = ZERO
    rest: tuple[tuple[Node, Node], ...] = ()


Spectrum: TypeAlias = dict[_Term, Any]
"""A sum of terms, with their nonzero coefficients in ``QQbar``."""


class _Centred(NamedTuple):
    """A bracket as ``number`` times the exponential of ``angle`` times a ``real`` tree."""

    number: Any
    angle: Node
    real: Node


class _NoRealForm(Exception):  # noqa: N818
    """The imaginary parts do not visibly cancel, or there are too many terms."""


def real_form(frame: Frame, node: Node) -> Node:
    """Return a tree in sines and cosines, if the question had them and the tree has such a form; else as it is."""
    for writer in _writers(frame, [node]):
        try:
            node = writer.real(node)
        except _NoRealForm:
            continue
    return node


def real_multiples(frame: Frame, nodes: Sequence[Node]) -> list[Node]:
    """Write trees as :func:`real_form` does, all divided by one exponential and one number: those of the first."""
    for writer in _writers(frame, nodes):
        try:
            if centred := writer.centred(writer.spectrum(nodes[0])):
                unit = centred.number if centred.number.imag() else QQbar(1)
                scale = {_Term(_expanded(-centred.angle)): 1 / unit}
                nodes = [writer.tree(_product(writer.spectrum(node), scale)) for node in nodes]
        except _NoRealForm:
            continue
    return list(nodes)


def real_condition(frame: Frame, node: Node) -> Node:
    """Return a tree in sines and cosines that vanishes wherever ``node`` does."""
    for writer in _writers(frame, [node]) if isinstance(node, Add) else ():
        try:
            node = writer.norm(writer.spectrum(node))[1].real
        except _NoRealForm:
            continue
    return node


def _writers(frame: Frame, nodes: Sequence[Node]) -> list[_Writer]:
    kinds = {function in fn.HYPERBOLIC for function in frame.waves}
    writers = (_Writer(frame.variables, hyperbolic) for hyperbolic in sorted(kinds))
    return [writer for writer in writers if any(map(writer.has_phase, nodes))]


class _Writer:
    """Writes `e^{ix}` by ``cos`` and ``sin``, or if ``hyperbolic`` writes `e^x` by ``cosh`` and ``sinh``."""

    def __init__(self, variables: Sequence[str], hyperbolic: bool) -> None:
        self.variables, self.hyperbolic = set(map(Symbol, variables)), hyperbolic
        self.unit, self.even, self.odd = (QQbar(1), fn.COSH, fn.SINH) if hyperbolic else (_I, fn.COS, fn.SIN)

    def has_phase(self, node: Node) -> bool:
        if self.hyperbolic:
            return EULER in node.walk()
        return any(_is_complex(x) or self._is_turning_sign(x) for x in node.walk())

    def _is_turning_sign(self, node: Node) -> bool:
        is_negative = isinstance(node, Power) and isinstance(node.base, Number) and node.base.value < 0
        return is_negative and not self._is_integer(node.children()[1])

    def _is_integer(self, node: Node) -> bool:
        return all(c.denominator == 1 and (x == ONE or x in self.variables) for x, c in linear_form(node).items())

    def real(self, node: Node) -> Node:
        return self.tree(self.spectrum(node)) if self.has_phase(node) else node

    def spectrum(self, node: Node) -> Spectrum:
        if isinstance(node, Add):
            return _total(map(self.spectrum, node.terms))
        spectra, lopsided = [], dict[Node, Spectrum]()
        for base, exponent in self._powers(node, ONE):
            if not (isinstance(base, Add) and self.has_phase(base) and self._is_integer(exponent)):
                spectra.append(self._power(base, exponent))
                continue
            bracket = self.spectrum(base)
            if any(c.imag() for c in bracket.values()) or self.centred(bracket) is None:
                # Such factors come in conjugate pairs, like those of x^2 - 2*x*cos(t) + 1, which are put together.
                lopsided[exponent] = _product(bracket, lopsided.get(exponent, _number(1)))
            else:
                spectra.append(self._bracket(bracket, exponent))
        spectra += [self._bracket(bracket, exponent) for exponent, bracket in lopsided.items()]
        return reduce(_product, spectra, _number(1))

    def _powers(self, node: Node, exponent: Node) -> list[tuple[Node, Node]]:
        """Return the factors of a power. Only an integer exponent may be handed down."""
        if isinstance(node, Mul) and self._is_integer(exponent):
            return [pair for factor in node.factors for pair in self._powers(factor, exponent)]
        if isinstance(node, Power) and self._is_integer(exponent):
            return self._powers(node.base, _expanded(node.exponent * exponent))
        return [(node, exponent)]

    def _power(self, base: Node, exponent: Node) -> Spectrum:
        if base == EULER:
            return self._exponential(exponent)
        if not isinstance(base, Number | Algebraic):
            if self.has_phase(base) and not self._is_integer(exponent):
                raise _NoRealForm
            return _atom(base.map(self.real), self.real(exponent))
        value = _value(base)
        if isinstance(exponent, Number):
            return _number(value ** QQ(exponent.value))
        if self.hyperbolic or not value or not value.imag() and value > 0:
            return _atom(base, self.real(exponent))
        if (turns := (value / abs(value)).rational_argument()) is None:
            raise _NoRealForm
        phase = self._exponential(Algebraic(_I) * PI * 2 * fraction(turns) * exponent)
        return _product(phase, _atom(number_node(abs(value)), self.real(exponent)))

    def _exponential(self, exponent: Node) -> Spectrum:
        angle, growth, number = list[Node](), list[Node](), QQbar(1)
        for monomial, c in _polynomial(exponent).items():
            if self.has_phase(monomial):
                raise _NoRealForm
            along, across = (c, QQbar(0)) if self.hyperbolic else (c.imag(), c.real())
            growth += [number_node(across) * monomial] if across else []
            if monomial == PI and along in QQ and not self.hyperbolic:
                number *= QQbar(-1) ** QQ(along)
            elif along:
                angle.append(number_node(along) * monomial)
        return _product({_Term(_expanded(add(angle))): number}, _atom(EULER, add(growth)))

    def _bracket(self, bracket: Spectrum, exponent: Node) -> Spectrum:
        """Return an integer power of a sum of waves."""
        e = int(exponent.value) if isinstance(exponent, Number) else None
        if (centred := self.centred(bracket)) is not None:
            phase = {_Term(_expanded(centred.angle * exponent)): QQbar(1)}
            return reduce(
                _product, [self._power(number_node(centred.number), exponent), phase, _atom(centred.real, exponent)]
            )
        if e is None or abs(e) > _MOST_WAVES:
            raise _NoRealForm
        if e >= 0:
            return reduce(_product, [bracket] * e, _number(1))
        mirror, _ = self.norm(bracket)
        return reduce(_product, [mirror] * -e, self._bracket(_product(bracket, mirror), exponent))

    def norm(self, bracket: Spectrum) -> tuple[Spectrum, _Centred]:
        """Return a factor that makes a bracket real but for an exponential, and their product."""
        for factor in _number(1), self._mirror(bracket):
            if (centred := self.centred(_product(bracket, factor))) is not None:
                return factor, centred
        raise _NoRealForm

    def _mirror(self, spectrum: Spectrum) -> Spectrum:
        """Return the complex conjugate for real parameters; in the hyperbolic case, the sum at the opposite angles."""
        return {
            _Term(_expanded(-term.angle), term.rest): c if self.hyperbolic else c.conjugate()
            for term, c in spectrum.items()
        }

    def centred(self, bracket: Spectrum) -> _Centred | None:
        """Take out of a bracket the exponential of its mean angle and a number, if what is left is real."""
        angles = {term.angle for term in bracket}
        if not angles:
            return None
        mean = _expanded(add(angles) / len(angles))
        try:
            terms = self._waves(_product(bracket, {_Term(_expanded(-mean)): QQbar(1)}))
        except _NoRealForm:
            return None
        if not terms:
            return None
        # The same bracket may come as a multiple of itself, and must then look the same.
        number = terms[-1][0]
        ratios = [c / number for c, _, _ in terms]
        if any(ratio.imag() for ratio in ratios):
            return None
        number /= math.lcm(*(int(QQ(ratio).denominator()) for ratio in ratios if ratio in QQ))
        return _Centred(number, mean, add(number_node(c / number) * inner * outer for c, inner, outer in terms))

    def _waves(self, spectrum: Spectrum) -> list[tuple[Any, Node, Node]]:
        """Return triples whose products add up to a spectrum: a number, a wave with a monomial, and other factors."""
        spectrum = _total(self._within_a_turn(term, c) for term, c in spectrum.items())
        found = []
        for angle, rest in {(_forwards(term.angle), term.rest) for term in spectrum}:
            ahead, behind = (spectrum.get(_Term(x, rest), QQbar(0)) for x in (angle, _expanded(-angle)))
            even, odd = ahead + behind, (ahead - behind) * self.unit
            if self.hyperbolic and even and odd:
                raise _NoRealForm
            waves = [(ahead, ONE)] if angle == ZERO else [(even, call(self.even, angle)), (odd, call(self.odd, angle))]
            inner = [(base, e) for base, e in rest if isinstance(base, Symbol) and _is_natural(e)]
            monomial, outer = (multiply(b**e for b, e in x) for x in (inner, (p for p in rest if p not in inner)))
            found += [(c, monomial * wave, outer) for c, wave in waves if c]
        return sorted(found, key=lambda item: (-len(str(item[1])), str(item[1]), str(item[2])))

    def _within_a_turn(self, term: _Term, c: Any) -> Spectrum:
        """Bring the `x` of `e^{i pi x n}` between -1 and 1. At 1 that is `(-1)^n`, which is real."""
        form, signs = linear_form(term.angle), []
        for variable in () if self.hyperbolic else self.variables:
            if (monomial := _expanded(PI * variable)) in form:
                form[monomial] = (form[monomial] + 1) % 2 - 1
                if form[monomial] == -1:
                    form[monomial] = Fraction(0)
                    signs.append(variable)
        angle = _expanded(add(x * monomial for monomial, x in form.items()))
        return _product({_Term(angle, term.rest): c}, _atom(MINUS_ONE, add(signs)))

    def tree(self, spectrum: Spectrum) -> Node:
        groups: dict[Node, list[Node]] = {}
        for c, inner, outer in self._waves(spectrum):
            if c.imag() and not self.hyperbolic:
                raise _NoRealForm
            groups.setdefault(outer, []).append(number_node(c) * inner)
        return add(add(terms) * outer for outer, terms in groups.items())


def _is_complex(node: Node) -> bool:
    return isinstance(node, Algebraic) and bool(node.value.imag())


def _is_natural(node: Node) -> bool:
    return isinstance(node, Number) and node.value.denominator == 1 and node.value > 0


def _forwards(angle: Node) -> Node:
    """Return whichever of an angle and its negative opens with a plus."""
    return _expanded(-angle) if str(angle).startswith("-") else angle


def _value(node: Number | Algebraic) -> Any:
    return QQbar(QQ(node.value) if isinstance(node, Number) else node.value)


def _number(value: Any) -> Spectrum:
    return {_Term(): QQbar(value)} if value else {}


def _atom(base: Node, exponent: Node) -> Spectrum:
    return {_Term(ZERO, () if base == ONE or exponent == ZERO else ((base, _expanded(exponent)),)): QQbar(1)}


def _total(spectra: Iterable[dict[Any, Any]]) -> dict[Any, Any]:
    result: dict[Any, Any] = {}
    for spectrum in spectra:
        for term, c in spectrum.items():
            result[term] = result[term] + c if term in result else c
    return {term: c for term, c in result.items() if c}


def _product(first: Spectrum, second: Spectrum) -> Spectrum:
    if len(first) * len(second) > _MOST_WAVES:
        raise _NoRealForm
    return _total({_joined(s, t): a * b} for s, a in first.items() for t, b in second.items())


def _joined(first: _Term, second: _Term) -> _Term:
    exponents = dict(first.rest)
    for base, e in second.rest:
        exponents[base] = _expanded(exponents[base] + e) if base in exponents else e
    rest = sorted(((base, e) for base, e in exponents.items() if e != ZERO), key=lambda pair: str(pair[0]))
    return _Term(_expanded(first.angle + second.angle), tuple(rest))


def _polynomial(node: Node) -> dict[Node, Any]:
    """Multiply a tree out, as the coefficients in ``QQbar`` of products whose factors are in a fixed order."""
    match node:
        case Number() | Algebraic():
            return _total([{ONE: _value(node)}])
        case Add(terms):
            return _total(map(_polynomial, terms))
        case Mul((first, *others)):
            left, right = _polynomial(first), _polynomial(multiply(others))
            return _total({_in_order(x * y): a * b} for x, a in left.items() for y, b in right.items())
    return {node: QQbar(1)}


def _in_order(monomial: Node) -> Node:
    return multiply(sorted(monomial.factors, key=str)) if isinstance(monomial, Mul) else monomial


def _expanded(node: Node) -> Node:
    """Return the one way in which a polynomial is written here."""
    if isinstance(node, Number | Symbol):
        return node
    terms = sorted(_polynomial(node).items(), key=lambda item: (-len(item[0].names()), str(item[0])))
    return add(number_node(c) * monomial for monomial, c in terms)
