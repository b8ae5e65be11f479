"""Powers with a symbolic exponent: split over independent bases, and turned into elements of the field."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NoReturn

from flint import fmpz
from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..difference.automorphism import is_root_of_unity, logarithm, rational_logarithm
from ..errors import NotHypergeometricError, TelescopeError
from ..size_limits import limits
from ..syntax.nodes import MINUS_ONE, ONE, Add, Algebraic, Constant, Node, Number, Symbol, as_node, multiply
from ..syntax.radicals import joint_roots
from .exponents import is_integral, on_grid, plain_variables
from .frames import Extension, rational_gcd
from .products import Gamma, Product
from .sizes import check_numbers

if TYPE_CHECKING:
    from .reader import Reader

_SMOOTH_BITS = 30
"""Integer bases are split into primes of up to this size, and a rest."""

_MOST_BITS_SPLIT = 500
"""From a longer base only the small primes are split off."""


class NotRationalError(NotHypergeometricError):
    """A product is no rational function, because of its gamma function or its power of the base ``culprit``."""

    def __init__(self, culprit: Gamma | Node, hint: str = "") -> None:
        super().__init__(hint)
        self.culprit, self.hint = culprit, hint


def symbolic_power(reader: Reader, base: Product, exponent: RationalFunction) -> Product:
    """Raise a nonzero product without gamma functions to any power."""
    fixed = exponent
    for variable in reader.frame.variables:
        fixed = fixed.substitute(reader.frame.power(Symbol(variable))[0], 0)
    result = Product(reader.one)
    for part, varying in ((fixed, False), (exponent - fixed, True)):
        if part:
            integral = is_integral(reader, part)
            if not integral:
                _check_branch(reader, base)
            bases = _independent_bases(reader, base, varying, integral)
            for b, e in bases.items():
                result *= _single_power(reader, b, e * part)
    return _with_signs(reader, result)


def _single_power(reader: Reader, base: Node, exponent: RationalFunction) -> Product:
    """Return a power as a product. With a parameter in the exponent, a root of unity is written as a power of -1."""
    has_parameter = exponent.variables() - reader.frame.moving
    if isinstance(base, Algebraic) and has_parameter and is_root_of_unity(reader.rational(base)):
        return Product(reader.one, {}, {MINUS_ONE: exponent * 2 * base.value.rational_argument()})
    return Product(reader.one, {}, {base: exponent})


def _check_branch(reader: Reader, product: Product) -> None:
    """Refuse a root of a power that turns about 0: the root of `(-1)^(2k)` is not `(-1)^k`."""
    for base, exponent in product.powers.items():
        is_positive = base != MINUS_ONE
        if isinstance(base, Algebraic):
            is_positive = not base.value.imag() and base.value > 0
        if base == reader.frame.base:
            is_positive &= MINUS_ONE not in _parts(reader, base)
        turns = any(isinstance(x, Algebraic) and x.value.imag() for x in reader.frame.node(exponent).walk())
        if exponent.rational() is None and (turns or not is_positive):
            raise NotRationalError(base, "its branch depends on the inner exponent; write it as a single power")


def _with_signs(reader: Reader, product: Product) -> Product:
    """Write `exp(I*pi*x)` as `(-1)^x`."""
    ring, exponent, pi = reader.ring, product.powers.get(Constant("e")), reader.frame.index(Constant("pi"))
    if exponent is None or pi is None or ring.is_rational or not exponent.den.is_constant():
        return product
    turns, power = reader.one.unit * 0, reader.rational(Constant("pi"))
    for exponents, c in exponent.num.terms():
        if exponents[pi] == power.degree(pi) and (angle := QQbar(ring.algebraic(c)).imag()) and angle in QQ:
            turns += RationalFunction(ring, ring.context.from_dict({exponents: 1})) * QQ(angle) / power
    if not turns:
        return product
    angle = turns * power * reader.frame.number(QQbar.gen())
    return product * Product(reader.one, {}, {Constant("e"): -angle, MINUS_ONE: turns})


def _independent_bases(
    reader: Reader, product: Product, varying: bool = False, integral: bool = False
) -> dict[Node, RationalFunction]:
    """
    Write a product as powers of -1, primes, generators and irreducible polynomials.

    For an exponent that is ``varying`` the form has `q` as one base, and for one that is ``integral`` it is
    canonical. For another, a sign stays inside a polynomial, so that `(1 - x)^a` keeps its branch.
    """
    frame, ring = reader.frame, reader.ring
    roots: dict[Node, RationalFunction] = {
        b: e for b, e in product.powers.items() if isinstance(b, Number | Algebraic) and e.rational() is not None
    }
    roots = roots if any(map(_is_complex, roots)) else {}
    result = Product(reader.one, {}, {b: e for b, e in product.powers.items() if b not in roots})
    unit = product.rational.unit * rational_powers(reader, roots).unit

    def times(base: Node, exponent: RationalFunction | int) -> Product:
        return Product(reader.one, {}, {base: reader.one.unit * exponent})

    for p, e in product.rational.factors.items():
        if len(p.polynomial) == 1:
            generator = frame.generators[p.degrees.index(1)]
            if isinstance(generator.base, Symbol) and generator.base.name in frame.variables:
                raise NotRationalError(generator.base)
            result *= times(generator.base, reader.rational(generator.monomial) * generator.unit * e)
        elif any(p.degrees[i] for i in frame.moving):
            raise NotRationalError(frame.polynomial_node(p.polynomial))
        elif not integral and e % 2 and (unit.rational() or 0) < 0:
            result, unit = result * times(frame.polynomial_node(-p.polynomial), e), -unit
        else:
            result *= times(frame.polynomial_node(p.polynomial), e)
    if (value := unit.rational()) is None:
        q = reader.rational(frame.base) if isinstance(frame.base, Algebraic) else None
        if frame.base and q and (m := logarithm(unit, q)) and (integral or _keeps_branch(frame.base, m)):
            result *= times(frame.base, m)
        else:
            result *= times(Algebraic(QQbar(ring.algebraic(unit.sage_number()))), 1)
    else:
        for sign, integer in ((1, abs(value.numerator)), (-1, value.denominator)):
            for prime, e in _smooth_factors(integer):
                result *= times(as_node(int(prime)), sign * int(e))
        result *= times(MINUS_ONE, int(value < 0))
    return dict((_in_terms_of_base(reader, result) if varying else result).powers)


def _keeps_branch(base: Any, m: int) -> bool:
    """Tell whether the principal logarithm of ``base^m`` is ``m`` times that of the algebraic ``base``."""
    return m == 1 or abs(m * cmath.phase(complex(base.value))) < 3


def _smooth_factors(integer: int) -> Iterable[tuple[Any, Any]]:
    if integer.bit_length() > _MOST_BITS_SPLIT:
        return ZZ(integer).factor(limit=2**16)
    return fmpz(integer).factor_smooth(_SMOOTH_BITS)


def _is_complex(base: Node) -> bool:
    return base == MINUS_ONE or isinstance(base, Algebraic)


def _in_terms_of_base(reader: Reader, product: Product) -> Product:
    """Where `q` is itself a product, such as 3/2 or `-t`, trade one of its factors for `q`."""
    base = reader.frame.base
    if base is None or len(parts := _parts(reader, base)) == 1 and base in parts:
        return product
    pivot = min((b for b in parts if b != MINUS_ONE), key=lambda b: abs(parts[b]))
    if pivot not in product.powers:
        return product
    count = product.powers[pivot] / parts[pivot]
    if not count.den.is_one():
        return product
    return (
        product
        * Product(reader.one, {}, {base: count})
        * Product(reader.one, {}, {b: -count * e for b, e in parts.items()})
    )


def _parts(reader: Reader, node: Node) -> dict[Node, Fraction]:
    """Return the independent bases of a constant, with their exponents."""
    product = reader.product(node)
    if not product.rational or product.gammas:
        raise TelescopeError(f"{node} cannot be the base q")
    parts = {b: e.rational() for b, e in _independent_bases(reader, product).items()}
    if None in parts.values():
        raise TelescopeError(f"{node} cannot be the base q: it has a symbolic exponent")
    return {b: e for b, e in parts.items() if e}


def adopt_base(reader: Reader, q: Node, primitive: bool) -> NoReturn:
    """Start the reading again with the base ``q``, or if ``primitive`` the simplest base that it is a power of."""
    if q.names() & set(reader.frame.variables):
        raise TelescopeError(f"the base q = {q} depends on a variable")
    parts = _parts(reader, q)
    if is_root_of_unity(reader.rational(q)):
        raise TelescopeError(f"the base q = {q} is a root of unity")
    sign = parts.pop(MINUS_ONE, Fraction(0)) % 2
    unit = rational_gcd([*parts.values(), sign])
    if parts[max(parts, key=lambda b: (not isinstance(b, Number), len(str(b)), str(b)))] < 0:
        unit = -unit
    base = multiply(b ** (e / unit) for b, e in parts.items()) * (-1) ** int(sign / unit % 2)
    if isinstance(product := reader.rational(base).rational(), Fraction):
        base = Number(product)
    raise Extension(reader.frame.with_base(base, Fraction(1) if primitive else unit))


def rational_powers(reader: Reader, powers: Mapping[Node, RationalFunction]) -> Factored:
    """Return a product of powers as an element of the field."""
    frame, result = reader.frame, reader.one
    strays: dict[Node, dict[Node, Fraction]] = {}
    roots: dict[Fraction, Fraction] = {}
    for base, exponent in powers.items():
        if not exponent.den.is_constant() or exponent.variables() & (frame.moving - plain_variables(reader)):
            raise NotRationalError(base)
        for monomial, coefficient in _monomials(reader, base, _without_periods(reader, base, exponent)):
            varying = bool(monomial.names() & set(frame.variables))
            if varying and not isinstance(monomial, Symbol):
                raise NotRationalError(base)
            if varying and base != frame.base:
                strays.setdefault(monomial, {})[base] = coefficient
            elif isinstance(base, Number) and (base.value > 0 or base == MINUS_ONE) and monomial == ONE:
                result *= _power(reader, base, ONE, Fraction(math.floor(coefficient)))
                roots[base.value] = coefficient % 1
            else:
                result *= _power(reader, base, monomial, coefficient)
    for variable, bases in strays.items():
        result *= _stray_power(reader, variable, bases)
    for number in joint_roots(roots):
        result *= Factored(frame.number(number))
    return result


def _stray_power(reader: Reader, variable: Node, bases: dict[Node, Fraction]) -> Factored:
    """Return powers of other bases than `q` as a power of `q`. Algebraic numbers may hide such a relation."""
    frame, q = reader.frame, multiply(base**e for base, e in bases.items())
    value = reader.rational(q)
    if value == 1:
        return reader.one
    if is_root_of_unity(value):
        raise NotRationalError(next(iter(bases)), f"{q} is a root of unity, and cannot be the base q")
    if frame.base is None:
        if any(isinstance(base, Algebraic) for base in bases):
            unit = rational_gcd(bases.values()) * (1 if max(bases.values()) > 0 else -1)
            q = multiply(base ** (e / unit) for base, e in bases.items())
        adopt_base(reader, q, primitive=True)
    exponent = rational_logarithm(value, reader.rational(frame.base))
    if exponent is None or reader.rational(frame.base**exponent) != value:
        raise NotRationalError(next(iter(bases)), f"{q} is no power of the base {frame.base}")
    return _power(reader, frame.base, variable, exponent)


def _without_periods(reader: Reader, base: Node, exponent: RationalFunction) -> RationalFunction:
    """If ``base`` is a root of unity whose power does not change with the variables, put 0 for them."""
    indices = sorted(exponent.variables() & reader.frame.moving)
    if not indices or not _is_complex(base):
        return exponent
    if not is_root_of_unity(root := reader.rational(base)):
        return exponent
    order, (first, *others) = int(root.sage_number().multiplicative_order()), on_grid(exponent, indices)
    return first if all(((value - first) / order).integer() is not None for value in others) else exponent


def _monomials(reader: Reader, base: Node, exponent: RationalFunction) -> Iterator[tuple[Node, Fraction]]:
    """Split an exponent into rational multiples of monomials that are linearly independent over `QQ`."""
    ring, den = reader.ring, reader.ring.rational(exponent.den)
    assert den
    for exponents, c in exponent.num.terms():
        monomial = reader.frame.monomial_node(exponents)
        if ring.is_rational:
            yield monomial, int(c) / den
            continue
        if not c.is_rational() and "pi" in str(monomial).split("*"):
            raise NotRationalError(base, "the multiple of pi in its exponent is irrational; name it")
        for i, x in enumerate(c.list()):
            number = Algebraic(ring.algebraic(ring.number_field.gen() ** i)) if i else ONE
            if x:
                yield number * monomial, Fraction(int(x.numerator()), int(x.denominator())) / den


def _power(reader: Reader, base: Node, monomial: Node, coefficient: Fraction) -> Factored:
    """Return ``base^(coefficient*monomial)``, which is constant or a power of `q^k` or `q^n`."""
    limits._check("exponent", coefficient.numerator, base ** (coefficient * monomial))
    if monomial == ONE:
        if coefficient.denominator == 1:
            check_numbers([reader.factored(base).unit], coefficient.numerator, base**coefficient)
            return reader.factored(base) ** coefficient.numerator
        if isinstance(base, Number | Algebraic):
            limits._check("algebraic_degree", coefficient.denominator, base**coefficient)
            value = QQ((base.value.numerator, base.value.denominator)) if isinstance(base, Number) else base.value
            return Factored(reader.frame.number(QQbar(value) ** QQ((coefficient.numerator, coefficient.denominator))))
        if isinstance(base, Add) and not reader.frame.trade(base):
            if larger := reader.frame.with_root(base, reader.rational(base)):
                raise Extension(larger)
            raise NotRationalError(base, f"give the root {base ** Fraction(1, coefficient.denominator)} a name")
        if base == reader.frame.base and reader.frame.index(base) is None:
            return reader.factored(base**coefficient)
    return reader.generator(base, monomial, coefficient)
