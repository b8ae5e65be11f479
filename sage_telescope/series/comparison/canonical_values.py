"""
The value of a tree as a rational function, in which every relation that is known has been used.

The reader of :mod:`...terms` does this for gamma functions, infinite products, exponentials, and powers and logarithms
of numbers. What it lacks gets a new symbol here, an atom: a polynomial under a root or a power, a logarithm with
parameters, a basic value of a zeta function, any other call. Each step is an equation between principal values that
holds at every point of the region where its parts are defined.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from ...arithmetic.factored import Factored
from ...arithmetic.rational import RationalFunction, product, total
from ...constants.signs import sign
from ...errors import NotHypergeometricError, UndecidedError, UndefinedSumError
from ...size_limits import limits
from ...syntax import functions as fn
from ...syntax.nodes import (
    EULER,
    INFINITY,
    ONE,
    PI,
    Add,
    Call,
    Constant,
    Mul,
    Node,
    Number,
    Power,
    Sum,
    Symbol,
    add,
    call,
    fresh_name,
    is_call,
    multiply,
)
from ...syntax.radicals import IMAGINARY_UNIT
from ...syntax.trigonometry import by_exponentials
from ...terms.gamma_identities import without_offset
from ...terms.reader import Reader
from ...terms.sizes import check_product
from ...terms.values import Values
from .angles import BELOW_A_TURN, FLAT, OFF_THE_CUT, Angle, Region, added
from .zetas import Family, by_hurwitz, hurwitz

_HALF = Fraction(1, 2)


class SignNeeded(Exception):  # noqa: N818
    """The square root of ``radicand`` is a product of simpler roots, but for a sign that depends on the point."""

    def __init__(self, radicand: RationalFunction) -> None:
        self.radicand = radicand


class _Split(NamedTuple):
    """The product of a ``number`` and of powers of ``bases``, each a symbol or a constant."""

    number: RationalFunction
    bases: dict[Node, Fraction]

    def times(self, other: _Split, e: int) -> _Split:
        bases = {x: self.bases.get(x, Fraction(0)) + e * other.bases.get(x, 0) for x in self.bases | other.bases}
        return _Split(self.number * other.number**e, {x: c for x, c in bases.items() if c})


def spelled(node: Node) -> Node:
    """Rewrite a tree by fewer functions: `log`, `arcsinh`, `erf` and Hurwitz's zeta function."""
    if isinstance(node, Sum):
        return node
    if is_call(node, fn.HURWITZ_ZETA) and node.arguments[0] == ONE:
        raise UndefinedSumError(f"{node} is a pole")
    node, i = node.map(spelled), IMAGINARY_UNIT
    match node:
        case Call(fn.ARCTANH, (x,)):
            return (call(fn.LOG, 1 + x) - call(fn.LOG, 1 - x)) / 2
        case Call(fn.ARCTAN, (x,)):
            return i * (call(fn.LOG, 1 - i * x) - call(fn.LOG, 1 + i * x)) / 2
        case Call(fn.ARCSIN, (x,)):
            return -i * call(fn.ARCSINH, i * x)
        case Call(fn.ARCCOS, (x,)):
            return PI / 2 + i * call(fn.ARCSINH, i * x)
        case Call(fn.ARCCOSH, (x,)):
            return call(fn.LOG, x + (x + 1) ** _HALF * (x - 1) ** _HALF)
        case Call(fn.ERFI, (x,)):
            return -i * call(fn.ERF, i * x)
        case Call(fn.POLYLOG, (s, x)) if s == ONE:
            return -call(fn.LOG, 1 - x)
    return by_hurwitz(node) or node


class NormalForms:
    """Evaluates trees that are :func:`spelled`. Use it under :meth:`Frame.run`, with the ``whole`` of the question."""

    def __init__(self, reader: Reader, whole: Node, region: Region) -> None:
        self.reader, self.frame, self.region = reader, reader.frame, region
        self._zetas = [x for x in _outside_sums(whole) if is_call(x, fn.HURWITZ_ZETA)]
        self._taken = whole.names() | set(self.frame.variables)
        self._atoms: dict[Hashable, Symbol] = {}
        self._meanings: dict[str, Node] = {}
        self._radicands: dict[Node, RationalFunction] = {}
        self._logarithms: dict[Node, Node] = {}
        self._sines: dict[Node, RationalFunction] = {}
        self._scales: list[RationalFunction] = []
        self.choose(None)

    def choose(self, signs: Mapping[RationalFunction, int] | None) -> None:
        """Start again with these signs for the square roots that need one. For ``None`` such roots are not split."""
        self._signs, self._known = signs, dict[Node, RationalFunction]()

    def tree(self, f: RationalFunction | Factored) -> Node:
        """Return a value in the symbols of the question."""
        return self.frame.node(f).substitute(self._meanings)

    def __call__(self, node: Node) -> RationalFunction:
        if node not in self._known:
            self._known[node] = self._reduced(self._value(node))
        return self._known[node]

    def _value(self, node: Node) -> RationalFunction:
        ring = self.reader.ring
        match node:
            case Add(terms):
                return total(ring, map(self, terms))
            case Mul(factors):
                # Gamma functions are read together, for many of them cancel without a generator.
                parts = [self(x) for x in factors if not _is_gamma(x)]
                parts.append(self._gammas([x for x in factors if _is_gamma(x)]))
                check_product([(f.num, 1) for f in parts], node)
                return product(ring, parts)
            case _ if _is_gamma(node):
                return self._gammas([node])
            case Power(base, exponent):
                return self._power(base, self(exponent))
            case Call():
                return self._call(node)
            case Sum(term, index, lo, hi):
                key = Sum(term.substitute({index: Symbol("#")}), "#", lo, hi)
                return self.reader.rational(self._atom(key, node))
        return self.reader.rational(node)

    def _atom(self, key: Hashable, meaning: Node) -> Symbol:
        if key not in self._atoms:
            self._atoms[key] = Symbol(fresh_name(f"t{len(self._atoms)}", self._taken))
            self._meanings[self._atoms[key].name] = meaning
        return self._atoms[key]

    def _gammas(self, factors: Sequence[Node]) -> RationalFunction:
        def plain(node: Node) -> Node:
            if isinstance(node, Power):
                return plain(node.base) ** node.exponent
            return node.map(lambda x: x if x == INFINITY else self.frame.node(self(x)))

        if (value := Values(self.reader).exact(multiply(map(plain, factors)))) is None:
            raise UndefinedSumError(f"{multiply(factors)} has a pole")
        return value.expand()

    def _call(self, node: Call) -> RationalFunction:
        if node.function.kind is fn.Kind.WAVE:
            return self(by_exponentials(Call(node.function, (self.frame.node(self(node.arguments[0])),))))
        if node.function.kind is fn.Kind.NOTATION:
            raise UndecidedError(f"{node} is given by cases")
        arguments = tuple(map(self, node.arguments))
        x = arguments[-1]
        if node.function == fn.LOG:
            return self._logarithm(x)
        if node.function == fn.HURWITZ_ZETA:
            return self._zeta(*arguments)
        if node.function == fn.ABS and (direction := self.region.sign(self.tree(x))):
            return x * direction
        if node.function in (fn.ARCSINH, fn.ERF) and (not x or self._is_backward(x)):
            return -self(Call(node.function, (self.frame.node(-x),))) if x else x
        if node.function == fn.ARCSINH and self._sine(u := self._exponential_of_arcsinh(x)) is None:
            return self._logarithm(u)
        if node.function.kind is fn.Kind.CONSTANT and all(x.is_number() for x in arguments):
            known = self.reader.rational(Call(node.function, tuple(map(self.frame.node, arguments))))
            return self._special(known)
        return self._opaque(node.function, arguments)

    def _exponential_of_arcsinh(self, x: RationalFunction) -> RationalFunction:
        return x + self._raised(self._reduced(1 + x**2), x**0 / 2)

    def _special(self, known: RationalFunction) -> RationalFunction:
        """Take in a value from the reader, which may hold constants that have a normal form here."""
        tree = self.frame.node(known)
        return known if (other := spelled(tree)) == tree else self(other)

    def _is_backward(self, x: RationalFunction) -> bool:
        """Tell for just one of `x` and `-x` that it is."""
        return str(x.num) < str((-x).num)

    def _opaque(self, function: fn.Function, arguments: tuple[RationalFunction, ...]) -> RationalFunction:
        atom = self._atom((function, arguments), Call(function, tuple(map(self.tree, arguments))))
        if function == fn.ARCSINH:
            self._sines[atom] = arguments[0]
        return self.reader.rational(atom)

    def _zeta(self, s: RationalFunction, z: RationalFunction) -> RationalFunction:
        def basic(w: RationalFunction) -> Node:
            order, place = self.tree(s), self.tree(w)
            name = -call(fn.PSI, place) if s == 1 else call(fn.ZETA, order) if w == 1 else hurwitz(order, place)
            return self._atom((fn.HURWITZ_ZETA, s, w), name)

        flat = (x for x in self._zetas if sum(is_call(y, fn.HURWITZ_ZETA) for y in x.calls()) == 1)
        arguments = [self(x.arguments[1]) for x in flat if self(x.arguments[0]) == s]
        return self(Family(self.frame, s, arguments, basic).normal(z))

    def _reduced(self, f: RationalFunction) -> RationalFunction:
        """Put for each atom that stands for a polynomial that polynomial, and keep only its proper roots."""
        for atom, radicand in reversed(self._radicands.items()):
            index = self.frame.index(atom)
            if index is None or index not in f.variables():
                continue
            order = self.frame.generators[index].unit.denominator
            above, below = (RationalFunction(f.ring, p) for p in (f.num, f.den))
            if max(above.degree(index), below.degree(index)) >= order:
                f = _lowered(above, index, order, radicand) / _lowered(below, index, order, radicand)
        return f

    def _power(self, base: Node, exponent: RationalFunction) -> RationalFunction:
        if base == EULER:
            return self._exponential(exponent)
        if (e := exponent.integer()) is None:
            return self._raised(self(base), exponent)
        limits._check("exponent", e, base)
        check_product([(p, abs(e)) for p in (self(base).num, self(base).den)], base)
        return self(base) ** e

    def _exponential(self, exponent: RationalFunction) -> RationalFunction:
        """Return `exp(exponent)`. A multiple of a logarithm in it gives a power."""
        result, generators = exponent**0, self.frame.generators
        for index in sorted(exponent.variables()):
            atom = generators[index].base
            base = atom.arguments[0] if is_call(atom, fn.LOG) else self._logarithms.get(atom)
            is_linear = exponent.degree(index) == 1 and exponent.den.degrees()[index] <= 0
            if not is_linear or generators[index].power() != atom:
                continue
            rest, slope = exponent.coefficients(index)
            if base is not None:
                exponent, result = rest, result * self._simple_power(base, slope)
            elif (x := self._sines.get(atom)) is not None and (e := slope.integer()):
                limits._check("exponent", e, "the multiple of an angle")
                exponent, result = rest, result * self._exponential_of_arcsinh(x) ** e
        return result * self._simple_power(EULER, exponent)

    def _simple_power(self, base: Node, exponent: RationalFunction) -> RationalFunction:
        """Return a power of a symbol or a constant. A part of the exponent that the reader refuses gets an atom."""
        if not exponent:
            return exponent**0
        try:
            return self.reader.rational(base ** self.frame.node(exponent))
        except NotHypergeometricError:
            pass
        ring = exponent.ring
        if exponent.den.is_constant() and len(exponent.num) > 1:
            terms = (ring.context.from_dict({powers: c}) for powers, c in exponent.num.terms())
            parts = (RationalFunction.quotient(ring, term, exponent.den) for term in terms)
            return product(ring, (self._simple_power(base, part) for part in parts))
        if (offset := self._offset(exponent)) and offset != exponent:
            return self._simple_power(base, offset) * self._simple_power(base, exponent - offset)
        scale = next((x for x in self._scales if (exponent / x).rational()), None)
        self._scales += [scale := scale or exponent]
        multiple = (exponent / scale).rational() or 1
        return self.reader.rational(base ** (multiple * self._atom(("exponent", scale), self.tree(scale))))

    def _offset(self, exponent: RationalFunction) -> RationalFunction:
        """Return the part of a fraction that is a number, or that of a multiple of `pi` which is a part of a turn."""
        ring = exponent.ring
        if not exponent.den.is_constant():
            leading, _ = next(iter(exponent.den.terms()))
            above, below = (dict(p.terms()).get(leading, 0) for p in (exponent.num, exponent.den))
            return RationalFunction.quotient(ring, ring.context.constant(above), ring.context.constant(below))
        if self.frame.index(PI) is None:
            return exponent * 0
        half_turn = self.reader.rational(PI * IMAGINARY_UNIT)
        turns = exponent / half_turn
        return (turns - without_offset(turns)) * half_turn

    def _raised(self, u: RationalFunction, exponent: RationalFunction) -> RationalFunction:
        """Return the principal value of a power."""
        if not u:
            if sign(self.tree(exponent)) != 1:
                raise UndecidedError("a power of 0 has no known value")
            return u
        split, direction = self._split(u), 1
        if not self._is_principal(u, split):
            if self._signs is None or (exponent.rational() or Fraction(0)).denominator != 2:
                split = self._whole(u, split)
            elif u not in self._signs:
                raise SignNeeded(u)
            else:
                direction = self._signs[u]
        powers = [self._simple_power(base, exponent * e) for base, e in split.bases.items()]
        if split.number != 1:
            powers.append(self._simple_power(self.frame.node(split.number), exponent))
        return self._reduced(product(u.ring, powers) * direction)

    def _logarithm(self, u: RationalFunction) -> RationalFunction:
        if not u:
            raise UndefinedSumError("log(0) is undefined")
        if (x := self._sine(u)) is not None:
            return self(call(fn.ARCSINH, self.frame.node(x)))
        split = self._split(u)
        split = split if self._is_principal(u, split) else self._whole(u, split)
        parts = [e * self._simple_logarithm(base) for base, e in split.bases.items()]
        return self.reader.rational(
            add([*parts, call(fn.LOG, self.frame.node(split.number)) if split.number != 1 else 0])
        )

    def _sine(self, u: RationalFunction) -> RationalFunction | None:
        """Return `x` if `u` is `x + sqrt(1 + x^2)`."""
        for atom, radicand in self._radicands.items():
            index = self.frame.index(atom)
            if index is not None and index in u.variables():
                x = u - self.reader.rational(atom**_HALF)
                if self._reduced(1 + x**2) == radicand:
                    return x
        return None

    def _simple_logarithm(self, base: Node) -> Node:
        if base == EULER:
            return ONE
        atom = self._atom((fn.LOG, base), call(fn.LOG, base.substitute(self._meanings)))
        self._logarithms[atom] = base
        return atom

    def _base(self, u: RationalFunction) -> Node:
        """Return the atom that stands for ``u`` under roots, powers and logarithms."""
        atom = self._atom(("base", u), self.tree(u))
        self._radicands[atom] = u
        return atom

    def _split(self, u: RationalFunction) -> _Split:
        """Factor a value that is not 0, with no regard to branches."""
        factored = Factored.of(u)
        result = _Split(factored.unit, {})
        for p, e in factored.factors.items():
            result = result.times(self._split_irreducible(RationalFunction.of(p)), e)
        return result

    def _split_irreducible(self, f: RationalFunction) -> _Split:
        generators = self.frame.generators
        if len(f.num) == 1:
            generator = generators[min(f.variables())]
            if generator.monomial == ONE and isinstance(generator.base, Symbol | Constant):
                return _Split(
                    f / RationalFunction.variable(f.ring, min(f.variables())), {generator.base: generator.unit}
                )
        number, normal = self._normalised(f)
        for index in f.variables():
            if (
                generators[index].base in self._radicands
                and generators[index].power() == generators[index].base ** _HALF
            ):
                # Of 1 - s and 1 + s, whose product is free of the root s, only the one nearer to the axis is kept.
                conjugate = f.substitute(index, -RationalFunction.variable(f.ring, index))
                own, other = (self._rank(self._normalised(x)[1]) for x in (f, conjugate))
                if other < own and (norm := self._reduced(f * conjugate)):
                    scale, kept = self._normalised(conjugate)
                    return self._split(norm).times(_Split(scale, {self._base(kept): Fraction(1)}), -1)
        return _Split(number, {self._base(normal): Fraction(1)})

    def _rank(self, f: RationalFunction) -> tuple[Angle, str]:
        return self.region.angle(self.tree(f)), str(f.num)

    def _normalised(self, f: RationalFunction) -> tuple[RationalFunction, RationalFunction]:
        """Write a polynomial as a number times one that is 1 at the origin, or else as near to the axis as is known."""
        constant = f
        for index in f.variables():
            constant = constant.substitute(index, 0)
        scale = constant or Factored.of(f).unit
        scale = min(scale, -scale, key=lambda c: self.region.angle(self.tree(f / c)))
        return scale, f / scale

    def _is_principal(self, u: RationalFunction, split: _Split) -> bool:
        """Tell whether the logarithm of ``u`` is the sum of those of its factors. They differ by whole turns."""
        tree, number = self.tree(u), self.frame.node(split.number)
        bases = [(base.substitute(self._meanings), e) for base, e in split.bases.items()]
        powers = [self.region.angle(base).times(e) for base, e in bases]
        reach = added([self.region.angle(number), *powers])
        if added([reach, min(self.region.angle(tree), reach)]) <= BELOW_A_TURN:
            return True
        # With one factor that is not positive, the sum is a principal argument, if its exponent is in (0, 1].
        turning = [e for (_, e), angle in zip(bases, powers, strict=True) if angle != FLAT]
        if not turning or self.region.angle(number) == FLAT and len(turning) == 1 and 0 < turning[0] <= 1:
            return True
        # Logarithms that never meet their cut are continuous on a product of discs, and at its centre all is positive.
        discs, origin = self.region.discs(), dict.fromkeys(tree.names(), 0)
        trees = [tree, number, *(base for base, _ in bases)]
        is_algebraic = not any(x.calls() or any(map(_is_root, x.walk())) for x in trees)
        return is_algebraic and all(discs.angle(x) <= OFF_THE_CUT and sign(x.substitute(origin)) == 1 for x in trees)

    def _whole(self, u: RationalFunction, split: _Split) -> _Split:
        """Take only the positive factors out of a value."""
        positive = {x: e for x, e in split.bases.items() if self.region.angle(x.substitute(self._meanings)) == FLAT}
        size = u**0 * abs(split.number.rational() or Fraction(1))
        rest = self._reduced(u / size / self.reader.rational(multiply(x**e for x, e in positive.items())))
        return _Split(size, positive).times(_Split(u**0, {self._base(rest): Fraction(1)}), 1)


def _lowered(p: RationalFunction, index: int, order: int, radicand: RationalFunction) -> RationalFunction:
    """Reduce a polynomial in a generator whose power ``order`` is the ``radicand``."""
    root, coefficients = RationalFunction.variable(p.ring, index), enumerate(p.coefficients(index))
    return total(p.ring, (c * root ** (i % order) * radicand ** (i // order) for i, c in coefficients if c))


def _is_root(node: Node) -> bool:
    is_whole = isinstance(node, Power) and isinstance(node.exponent, Number) and node.exponent.value.denominator == 1
    return isinstance(node, Power) and not is_whole and bool(node.names())


def _is_gamma(node: Node) -> bool:
    """Tell whether a tree is a whole power of a gamma function, a binomial, a `q`-product or the like."""
    if isinstance(node, Power) and isinstance(node.exponent, Number) and node.exponent.value.denominator == 1:
        node = node.base
    return isinstance(node, Call) and node.function.kind is fn.Kind.GAMMA


def _outside_sums(node: Node) -> Iterator[Node]:
    yield node
    for child in () if isinstance(node, Sum) else node.children():
        yield from _outside_sums(child)
