"""Powers with a symbolic exponent: split over independent bases, and turned into elements of the field."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any, NoReturn

from flint import arb, fmpz
from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..constants.balls import ball, certify
from ..constants.logarithms import relation
from ..difference.automorphism import is_root_of_unity, logarithm, rational_logarithm
from ..errors import NotHypergeometricError
from ..size_limits import limits
from ..syntax import functions as fn
from ..syntax.nodes import (
    EULER,
    MINUS_ONE,
    ONE,
    PI,
    Add,
    Algebraic,
    Mul,
    Node,
    Number,
    Power,
    Symbol,
    as_node,
    is_call,
    multiply,
    top_factors,
)
from ..syntax.radicals import fraction, joint_roots
from .branches import Bases, assume_positive, grouped_by_sign
from .exponents import is_integral, on_grid, plain_variables
from .frames import Extension, rational_gcd
from .products import NotRationalError, Product
from .protocols import Reading
from .sizes import check_numbers

_SMOOTH_BITS = 30
"""Integer bases are split into primes of up to this size, and a rest."""

_MOST_BITS_SPLIT = 500
"""From a longer base only the small primes are split off."""


def symbolic_power(reader: Reading, base: Product, exponent: RationalFunction) -> Product:
    """Raise a nonzero product without gamma functions to any power."""
    # The part of the exponent that moves with the variables is often an integer, and then has no branches.
    fixed = exponent
    for variable in reader.frame.variables:
        fixed = fixed.substitute(reader.frame.power(Symbol(variable))[0], 0)
    result = Product(reader.one)
    for part, varying in ((fixed, False), (exponent - fixed, True)):
        if part:
            bases = _independent_bases(reader, base, is_integral(reader, part))
            if varying:
                bases = dict(_in_terms_of_base(reader, Product(reader.one, {}, bases)).powers)
            for b, e in bases.items():
                result *= _single_power(reader, b, e * part)
    return _with_signs(reader, result)


def _single_power(reader: Reading, base: Node, exponent: RationalFunction) -> Product:
    """Return a power as a product. With a parameter in the exponent, a root of unity is written as a power of -1."""
    has_parameter = exponent.variables() - reader.frame.moving
    if isinstance(base, Algebraic) and has_parameter and is_root_of_unity(reader.rational(base)):
        return Product(reader.one, {}, {MINUS_ONE: exponent * 2 * base.value.rational_argument()})
    return Product(reader.one, {}, {base: exponent})


def _with_signs(reader: Reading, product: Product) -> Product:
    """Write `exp(I*pi*x)` as `(-1)^x`."""
    ring, exponent, pi = reader.ring, product.powers.get(EULER), reader.frame.index(PI)
    if exponent is None or pi is None or ring.is_rational or not exponent.den.is_constant():
        return product
    turns, power = reader.one.unit * 0, reader.rational(PI)
    for exponents, c in exponent.num.terms():
        if exponents[pi] == power.degree(pi) and (angle := QQbar(ring.algebraic(c)).imag()) and angle in QQ:
            turns += RationalFunction(ring, ring.context.from_dict({exponents: 1})) * QQ(angle) / power
    if not turns:
        return product
    angle = turns * power * reader.frame.number(QQbar.gen())
    return product * Product(reader.one, {}, {EULER: -angle, MINUS_ONE: turns})


def _independent_bases(reader: Reading, product: Product, integral: bool) -> Bases:
    """
    Write a product as powers of -1, primes, generators and irreducible polynomials.

    For an exponent that is ``integral`` the form is canonical. For another, factors of unknown sign stay together.
    """
    unit, bases = _factors(reader, product)
    if not integral:
        unit, bases = grouped_by_sign(reader, unit, bases)
    return _with_unit(reader, unit, bases, integral)


def _times(reader: Reading, base: Node, exponent: RationalFunction | int) -> Product:
    return Product(reader.one, {}, {base: reader.one.unit * exponent})


def _factors(reader: Reading, product: Product) -> tuple[RationalFunction, Bases]:
    """Write a product as a number times powers of generators and irreducible polynomials."""
    frame = reader.frame
    roots: Bases = {
        b: e for b, e in product.powers.items() if isinstance(b, Number | Algebraic) and e.rational() is not None
    }
    roots = roots if any(map(_is_complex, roots)) else {}
    result = Product(reader.one, {}, {b: e for b, e in product.powers.items() if b not in roots})
    for p, e in product.rational.factors.items():
        if len(p.polynomial) == 1:
            generator = frame.generators[p.degrees.index(1)]
            if isinstance(generator.base, Symbol) and generator.base.name in frame.variables:
                raise NotRationalError(generator.base)
            result *= _times(reader, generator.base, reader.rational(generator.monomial) * generator.unit * e)
        elif any(p.degrees[i] for i in frame.moving):
            raise NotRationalError(frame.polynomial_node(p.polynomial))
        else:
            result *= _times(reader, frame.polynomial_node(p.polynomial), e)
    return product.rational.unit * rational_powers(reader, roots).unit, dict(result.powers)


def _with_unit(reader: Reading, unit: RationalFunction, bases: Bases, integral: bool) -> Bases:
    """Multiply by a number, as powers of -1 and of primes, of the base `q`, or of itself."""
    frame, result = reader.frame, Product(reader.one, {}, bases)
    if (value := unit.rational()) is None:
        m = logarithm(unit, reader.rational(frame.base)) if isinstance(frame.base, Algebraic) else None
        if m and (integral or _keeps_branch(frame.q_base, m)):
            result *= _times(reader, frame.q_base, m)
        else:
            result *= _times(reader, Algebraic(QQbar(reader.ring.algebraic(unit.sage_number()))), 1)
    else:
        for sign, integer in ((1, abs(value.numerator)), (-1, value.denominator)):
            for prime, e in _smooth_factors(integer):
                result *= _times(reader, as_node(int(prime)), sign * int(e))
        result *= _times(reader, MINUS_ONE, int(value < 0))
    return dict(result.powers)


def _keeps_branch(base: Node, m: int) -> bool:
    """Tell whether the principal logarithm of ``base^m`` is proved to be ``m`` times that of the number ``base``."""
    return m == 1 or certify(lambda _: bool(abs(m * ball(base).arg()) < arb.pi()))


def _smooth_factors(integer: int) -> Iterable[tuple[Any, Any]]:
    if integer.bit_length() > _MOST_BITS_SPLIT:
        return ZZ(integer).factor(limit=2**16)
    return fmpz(integer).factor_smooth(_SMOOTH_BITS)


def _is_complex(base: Node) -> bool:
    return base == MINUS_ONE or isinstance(base, Algebraic)


def _in_terms_of_base(reader: Reading, product: Product) -> Product:
    """Where `q` is itself a product, such as 3/2 or `-t`, trade one of its factors for `q`."""
    if not reader.frame.has_base:
        return product
    base = reader.frame.q_base
    if len(parts := _parts(reader, base)) == 1 and base in parts:
        return product
    # With q = pivot^e * others, pivot^x is q^(x/e) over others^(x/e). The least e is the most likely to divide x.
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


def _parts(reader: Reading, node: Node) -> dict[Node, Fraction]:
    """Return the independent bases of a constant, with their exponents."""
    product = reader.product(node)
    if not product.rational or product.gammas:
        raise NotHypergeometricError(f"{node} cannot be the base q")
    unit, bases = _factors(reader, product)
    odd = next((b for b, e in bases.items() if isinstance(b, Add) and (e.integer() or 0) % 2), None)
    if odd is not None and (unit.rational() or 0) < 0:
        # A sign goes into a polynomial: the base 1 - t is kept as it is.
        unit, bases[reader.frame.node(-reader.rational(odd))] = -unit, bases.pop(odd)
    parts = {b: e.rational() for b, e in _with_unit(reader, unit, bases, integral=False).items()}
    if None in parts.values():
        raise NotHypergeometricError(f"{node} cannot be the base q: it has a symbolic exponent")
    return {b: e for b, e in parts.items() if e}


def adopt_base(reader: Reading, q: Node, primitive: bool) -> NoReturn:
    """Start the reading again with the base ``q``, or if ``primitive`` the simplest base that it is a power of."""
    if q.names() & set(reader.frame.variables):
        raise NotHypergeometricError(f"the base q = {q} depends on a variable")
    parts = _parts(reader, q)
    if is_root_of_unity(reader.rational(q)):
        raise NotHypergeometricError(f"the base q = {q} is a root of unity")
    sign = parts.pop(MINUS_ONE, Fraction(0)) % 2
    unit = rational_gcd([*parts.values(), sign])
    # Of a base and its reciprocal, take the one that has its most complicated factor above the bar.
    leading = max(parts, key=lambda b: (not isinstance(b, Number), len(str(b)), str(b)))
    if parts[leading] < 0:
        unit = -unit
    base = multiply(b ** (e / unit) for b, e in parts.items()) * (-1) ** int(sign / unit % 2)
    if isinstance(product := reader.rational(base).rational(), Fraction):
        base = Number(product)
    raise Extension(reader.frame.with_base(base, Fraction(1) if primitive else unit))


def take_roots_of_base(reader: Reading, variable: str) -> None:
    """If the field has a root `r` of the base but not `r^variable`, start again with that."""
    frame, power = reader.frame, Symbol(variable)
    if not frame.has_base:
        return
    if (index := frame.index(frame.q_base)) is not None:
        frame.power(frame.q_base, power, frame.generators[index].unit)
        return
    # The base is no generator, but a number or a product. Its own first power is in the field in any case.
    frame.power(frame.q_base, power)
    unit = frame.generators[frame.power(frame.q_base, power)[0]].unit
    if not reader.ring.is_rational and (base := reader.rational(frame.q_base)).is_number():
        value = QQbar(reader.ring.algebraic(base.sage_number()))
        for prime in ZZ(2 * reader.ring.number_field.degree()).prime_divisors():
            if frame.has_number(value ** (QQ(unit) / prime)):
                frame.power(frame.q_base, power, unit / int(prime))


def rational_powers(reader: Reading, powers: Mapping[Node, RationalFunction]) -> Factored:
    """Return a product of powers as an element of the field."""
    frame, result = reader.frame, reader.one
    # Powers like 2^k and 3^k may be a power of q only together, and roots of numbers share a smaller field together.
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


def _stray_power(reader: Reading, variable: Node, bases: dict[Node, Fraction]) -> Factored:
    """Return powers of other bases than `q` as a power of `q`. Algebraic numbers may hide such a relation."""
    frame, q = reader.frame, multiply(base**e for base, e in bases.items())
    value = reader.rational(q)
    if value == 1:
        return reader.one
    if is_root_of_unity(value):
        raise NotRationalError(next(iter(bases)), f"{q} is a root of unity, and cannot be the base q")
    if not frame.has_base:
        if any(isinstance(base, Algebraic) for base in bases):
            unit = rational_gcd(bases.values()) * (1 if max(bases.values()) > 0 else -1)
            q = multiply(base ** (e / unit) for base, e in bases.items())
        adopt_base(reader, q, primitive=True)
    exponent = rational_logarithm(value, reader.rational(frame.q_base))
    if exponent is None or reader.rational(frame.q_base**exponent) != value:
        raise NotRationalError(next(iter(bases)), f"{q} is no power of the base {frame.q_base}")
    return _power(reader, frame.q_base, variable, exponent)


def _without_periods(reader: Reading, base: Node, exponent: RationalFunction) -> RationalFunction:
    """If ``base`` is a root of unity whose power does not change with the variables, put 0 for them."""
    indices = sorted(exponent.variables() & reader.frame.moving)
    if not indices or not _is_complex(base):
        return exponent
    if not is_root_of_unity(root := reader.rational(base)):
        return exponent
    order, (first, *others) = int(root.sage_number().multiplicative_order()), on_grid(exponent, indices)
    return first if all(((value - first) / order).integer() is not None for value in others) else exponent


def _monomials(reader: Reading, base: Node, exponent: RationalFunction) -> Iterator[tuple[Node, Fraction]]:
    """Split an exponent into rational multiples of monomials that are linearly independent over `QQ`."""
    ring, den = reader.ring, reader.ring.rational(exponent.den)
    assert den
    for exponents, c in exponent.num.terms():
        monomial = reader.frame.monomial_node(exponents)
        if ring.is_rational:
            yield monomial, int(c) / den
            continue
        if not c.is_rational() and PI in top_factors(monomial):
            raise NotRationalError(base, "the multiple of pi in its exponent is irrational; name it")
        for number, x in _coordinates(reader, base, monomial, c).items():
            yield number * monomial, x / den


def _coordinates(reader: Reading, base: Node, monomial: Node, c: Any) -> dict[Node, Fraction]:
    """
    Write an algebraic ``c`` by 1 and the numbers `x` for which the frame has ``base^(x*monomial)``.

    If they do not span it, its irrational part joins them. So `exp(I)` stays as it is, however the field grows.
    """
    ring, field = reader.ring, c.parent()
    basis = {ONE: field(1)}
    for g in reader.frame.generators:
        x, *rest = top_factors(g.monomial)
        if g.base == base and isinstance(x, Algebraic) and multiply(rest) == monomial:
            basis[x] = reader.rational(x).sage_number()
    if c.vector() not in matrix(QQ, [x.vector() for x in basis.values()]).row_space():
        # Take off the rational part, and bring a multiple of a square root to its plainest form, such as I for -2*I.
        part = c - c.trace() / field.degree()
        if (square := part**2).is_rational():
            part /= (QQ(square) / QQ(square).squarefree_part()).sqrt()
        part = max(part, -part, key=ring.algebraic)
        basis[Algebraic(ring.algebraic(part))] = part
    coordinates = matrix(QQ, [x.vector() for x in basis.values()]).solve_left(c.vector())
    return {number: fraction(x) for number, x in zip(basis, coordinates, strict=True) if x}


def _power(reader: Reading, base: Node, monomial: Node, coefficient: Fraction) -> Factored:
    """Return ``base^(coefficient*monomial)``, which is constant or a power of `q^k` or `q^n`."""
    limits._check("exponent", coefficient.numerator, base ** (coefficient * monomial))
    if base == EULER and is_call(monomial, fn.LOG):
        return reader.factored(monomial.arguments[0] ** coefficient)
    if monomial == ONE:
        if coefficient.denominator == 1:
            check_numbers([reader.factored(base).unit], coefficient.numerator, base**coefficient)
            return reader.factored(base) ** coefficient.numerator
        if isinstance(base, Number | Algebraic):
            limits._check("algebraic_degree", coefficient.denominator, base**coefficient)
            value = QQ((base.value.numerator, base.value.denominator)) if isinstance(base, Number) else base.value
            return Factored(reader.frame.number(QQbar(value) ** QQ((coefficient.numerator, coefficient.denominator))))
        if isinstance(base, Add | Mul | Power) and not reader.frame.trade(base):
            if base == reader.frame.base and base not in _independent_bases(reader, reader.product(base), False):
                return reader.factored(base**coefficient)
            _adjoin_root(reader, base, coefficient.denominator)
    elif related := _related_bases(reader, base, monomial):
        powers = (_power(reader, other, monomial, coefficient * e) for other, e in related.items())
        return math.prod(powers, start=reader.one)
    return reader.generator(base, monomial, coefficient)


def _adjoin_root(reader: Reading, radicand: Node, order: int) -> NoReturn:
    """Start again with a parameter traded for the root. Failing that, a product is split on an assumption."""
    if larger := reader.frame.with_root(radicand, reader.rational(radicand)):
        raise Extension(larger)
    if isinstance(radicand, Add) or not radicand.names():
        raise NotRationalError(radicand, f"give the root {radicand ** Fraction(1, order)} a name")
    assume_positive(reader.frame, radicand, _factors(reader, reader.product(radicand))[1])


def _related_bases(reader: Reading, base: Node, monomial: Node) -> dict[Node, Fraction]:
    """Write the logarithm of a number by those of -1 and of the numbers whose power the frame has, if it can be."""
    if not isinstance(base, Number | Algebraic) or reader.frame.index(base, monomial) is not None:
        return {}
    candidates = (g.base for g in reader.frame.generators if g.monomial == monomial and g.base != MINUS_ONE)
    known = [x for x in candidates if isinstance(x, Number | Algebraic)]
    if base == MINUS_ONE or not known or all(_are_coprime(base, x) for x in known):
        return {}
    own, *others = relation([x.value for x in (base, *known)] + [-1]) or [0]
    return {x: Fraction(-e, own) for x, e in zip([*known, MINUS_ONE], others, strict=True) if e} if own else {}


def _are_coprime(x: Node, y: Node) -> bool:
    if not isinstance(x, Number) or not isinstance(y, Number):
        return False
    return math.gcd(math.prod(x.value.as_integer_ratio()), math.prod(y.value.as_integer_ratio())) == 1
