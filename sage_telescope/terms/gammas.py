"""The functions of the syntax as formal gamma functions, and quotients of those as rational functions."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from flint import fmpz

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..difference.automorphism import is_root_of_unity
from ..errors import NotHypergeometricError
from ..size_limits import limits
from ..syntax import functions as fn
from ..syntax.nodes import INFINITY, MINUS_ONE, ONE, PI, Call, Node, call, delta_as_binomial, is_call
from .absolute_values import integer_level
from .definitions import definition
from .frames import Extension, Generator
from .gamma_identities import relation
from .powers import adopt_base
from .products import Gamma, NotRationalError, Product
from .protocols import Reading
from .sizes import check_factoring, check_length, check_numbers

LONGEST_WRITTEN_OUT = {False: 64, True: 12}
"""
A longer product in a variable stays a quotient of two gamma functions, whose shift quotient is read at once.

The key tells whether it is a `q`-product.
"""


def read_call(reader: Reading, node: Call) -> Product:
    """Return a function of the syntax as a product."""
    if node.base is not None:
        check_base(reader, node, node.base)
        # The start of a q-Pochhammer symbol asks for a base by itself, if it holds a power such as q^k.
        exponents = [node.length] if node.function == fn.QPOCHHAMMER else node.arguments[:-1]
        if not reader.frame.has_base and any(x.names() & set(reader.frame.variables) for x in exponents):
            adopt_base(reader, node.base, primitive=bool(node.base.names()))
    match node.function, node.arguments:
        case fn.BINOMIAL | fn.QBINOMIAL, _ if (reader.rational(node.length).integer() or 0) < 0:
            return Product(reader.one * 0)
        case fn.KRONECKER_DELTA, (m, n) if (gap := reader.rational(m - n)).is_number():
            return Product(reader.one * int(not gap))
        case fn.KRONECKER_DELTA, _:
            return reader.product(delta_as_binomial(node))
        case fn.UNIT_STEP, (x,) if (value := reader.rational(x).rational()) is not None:
            return Product(reader.one * int(value >= 0))
        case fn.UNIT_STEP, _:
            integer_level(node, reader.frame.variables)
            return Product(reader.one)
        case fn.FLOOR, (x,) if (value := reader.rational(x).rational()) is not None:
            return Product(reader.one * math.floor(value))
        case fn.FLOOR, _:
            raise NotHypergeometricError(
                f"{node} is not hypergeometric; "
                "a floor may stand in the bounds of a sum, or around a fraction of its index"
            )
    above, below = definition(node)
    numerator = _piece(reader, node, above)
    return numerator if below is ONE else numerator / _piece(reader, node, below)


def _piece(reader: Reading, origin: Call, piece: Node) -> Product:
    """Read one side of the definition of ``origin``, which is what a refusal will name."""
    match piece:
        case Call(fn.GAMMA, (z,)):
            return _gamma(reader, origin, reader.rational(z))
        case Call(fn.POCHHAMMER | fn.QPOCHHAMMER, (start, *_)):
            return _rising(reader, origin, start, piece.length, piece.base)
    return reader.product(piece)


def check_base(reader: Reading, node: Call, base: Node) -> None:
    """Refuse a base for which a `q`-function has no meaning."""
    value = reader.rational(base)
    if value.variables() & reader.frame.moving:
        raise NotHypergeometricError(f"the base {base} of {node} depends on a variable")
    if not value or is_root_of_unity(value):
        raise NotHypergeometricError(f"the base {base} of {node} is {'a root of unity' if value else 'zero'}")


def _gamma(reader: Reading, node: Node, z: RationalFunction) -> Product:
    """Return `Gamma(z)`. A positive integer is evaluated; a pole stays formal, and may cancel against another."""
    if (level := z.integer()) is not None and level > 0:
        check_length(level - 1, [z], node)
        return Product(reader.one * int(fmpz(1).rising(level - 1)))
    reader.origins.setdefault(Gamma(z), node)
    return Product(reader.one, {Gamma(z): 1})


def _rising(reader: Reading, node: Node, start: Node, length: Node, base: Node | None) -> Product:
    """Return the Pochhammer symbol, or with a ``base`` the `q`-Pochhammer symbol."""
    first = Gamma(reader.rational(start), None if base is None else reader.rational(base))
    if base is not None and not first.z:
        return Product(reader.one)
    if base is not None and length == INFINITY:
        reader.origins.setdefault(first, node)
        return Product(reader.one * 0) if first.is_pole() else Product(reader.one, {first: -1})
    count = reader.rational(length)
    if (steps := count.integer()) is not None:
        if steps <= LONGEST_WRITTEN_OUT[base is not None] or not first.z.variables() & reader.frame.moving:
            return Product(_written_out(first, steps, node))
        limits._check("exponent", steps, node)
    if base is None:
        return _gamma(reader, node, first.z + count) / _gamma(reader, node, first.z)
    last = Gamma(first.z * reader.rational(base**length), first.base)
    for gamma in (first, last):
        reader.origins.setdefault(gamma, node)
    return Product(reader.one, {last: 1}) / Product(reader.one, {first: 1})


def _written_out(start: Gamma, steps: int, what: object, limit: str = "exponent", power: int = 1) -> Factored:
    """Return a power of a (`q`-)Pochhammer symbol of integer length, if it is within the limits."""
    check_length(steps, [start.z, start.z + steps] if start.base is None else None, what, limit)
    check_numbers([start.z], steps * power, what)
    if start.base is not None:
        check_numbers([start.base], steps**2 // 2 * power, what)
    for end in start, start.step(steps):
        check_factoring(end.factor(), what)
    result = start.rising(steps)
    check_numbers([result.unit], power, what)
    return result**power


def rational_gammas(reader: Reading, gammas: Mapping[Gamma, int]) -> Factored:
    """Return a product of gamma functions as an element of the field."""
    classes: dict[Gamma, dict[int, int]] = {}
    for gamma, e in gammas.items():
        for origin, members in classes.items():
            if (offset := origin.distance(gamma)) is not None:
                members[offset] = e
                break
        else:
            classes[gamma] = {0: e}
    # In a class, all values are rational multiples of one. Unless its exponents cancel, that one must be a constant.
    for origin, members in classes.items():
        if sum(members.values()) and (origin.z.variables() & reader.frame.moving or origin.is_pole()):
            raise NotRationalError(origin)
    result = reader.one
    for origin, members in classes.items():
        offsets, above = sorted(members), sum(members.values())
        if above:
            result *= _constant(reader, origin.step(offsets[0])) ** above
        # The factors between two neighbours occur once for each gamma function at or above the higher one.
        for low, high in zip(offsets, offsets[1:], strict=False):
            if above := above - members[low]:
                what = reader.origins.get(origin.step(high), "a quotient of gamma functions")
                result *= _written_out(origin.step(low), high - low, what, "dispersion", above)
    return result


def _constant(reader: Reading, gamma: Gamma) -> Factored:
    """Return a gamma function of parameters by the generators. It becomes one if they do not express it."""
    frame, z = reader.frame, gamma.z
    known = _known_values(reader)
    elementary = {Gamma(z**0): ONE, Gamma(z**0 / 2): PI ** Fraction(1, 2)} if gamma.base is None else {}
    for origin in [*elementary, *known]:
        if (steps := origin.distance(gamma)) is not None:
            limits._check("exponent", steps, _function(reader, gamma))
            value = reader.factored(elementary[origin]) if origin in elementary else _value(reader, known[origin])
            return value * origin.rising(steps)
    if gamma.base is None and (x := z.rational()) is not None and x < 0:
        # At a positive argument the value is positive, so that its roots can be taken.
        steps = math.floor(x)
        limits._check("exponent", steps, call(fn.GAMMA, frame.node(z)))
        return _constant(reader, gamma.step(-steps)) * gamma.step(-steps).rising(steps)
    if gamma not in reader.related:
        reader.related[gamma] = _by_identities(reader, gamma, known) or _value(reader, _function(reader, gamma))
    return reader.related[gamma]


def _function(reader: Reading, gamma: Gamma) -> Call:
    z, node = gamma.z, reader.frame.node
    return call(fn.GAMMA, node(z)) if gamma.base is None else call(fn.QPOCHHAMMER, node(z), node(gamma.base), INFINITY)


def _value(reader: Reading, function: Call) -> Factored:
    """Return the formal gamma function that a generator stands for: of a `q`-product that is the inverse."""
    return reader.generator(function) ** (1 if function.function == fn.GAMMA else -1)


def _known_values(reader: Reading) -> dict[Gamma, Call]:
    functions = (g.base for g in reader.frame.generators if isinstance(g.base, Call) and g.monomial == ONE)
    return {Gamma(*map(reader.rational, x.arguments[:2])): x for x in functions if is_call(x, fn.GAMMA, fn.QPOCHHAMMER)}


def _by_identities(reader: Reading, gamma: Gamma, known: Mapping[Gamma, Call]) -> Factored | None:
    """Express a value by the known ones, through the formulas of multiplication, reflection and change of base."""
    frame, is_number = reader.frame, gamma.base is None and gamma.z.rational() is not None
    # A reflection alone relates nothing: it takes pi, or for a parameter a power of -1, to be there as well.
    names = frame.node(gamma.z).names()
    reflect = any(g.base == MINUS_ONE and g.monomial.names() & names for g in frame.generators)
    may_use_pi = not is_number or bool(frame.index(PI))
    if not known or not (found := relation(frame, [gamma, *known], reflect, may_use_pi)):
        return None
    order, exponents = found.exponents[0], dict(zip(known, found.exponents[1:], strict=True))
    if order > 1 and (other := next((known[x] for x, e in exponents.items() if abs(e) == 1), None)):
        # The other value can be written by this one without a root, so this one takes its place.
        kept = (g for g in frame.generators if (g.base, g.monomial) != (other, ONE))
        raise Extension(replace(frame, generators=(*kept, Generator(_function(reader, gamma)))))
    if order > 1 and not is_number or any(e % order for e in exponents.values()):
        return None
    if (root := found.identity.root(frame, order)) is None:
        return None
    values = Product(reader.one, {gamma: order}) * Product(reader.one, {x: e for x, e in exponents.items() if e})
    shifts = rational_gammas(reader, (values / Product(reader.one, found.identity.gammas)).gammas)
    # Now gamma^order times the powers of the known values is shifts*root^order.
    if order == 1:
        result = shifts * reader.factored(root)
    else:
        result = reader.factored(frame.node(shifts) ** Fraction(1, order) * root)
    return math.prod((_value(reader, known[x]) ** (-e // order) for x, e in exponents.items()), start=result)
