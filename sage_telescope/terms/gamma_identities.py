"""
The multiplicative identities among values of the gamma function, and among infinite `q`-products.

A value becomes a generator of the frame only if these do not express it by the generators that are there. So a
constant stays as it was typed unless a relation is present.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field import CyclotomicField
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..arithmetic.rational import RationalFunction
from ..difference.automorphism import rational_logarithm
from ..syntax.nodes import MINUS_ONE, ONE, PI, Algebraic, Node, Number, add, as_node, multiply
from ..syntax.radicals import IMAGINARY_UNIT, fraction, radical_form
from .frames import Frame, rational_gcd
from .products import Gamma

_MOST_PIECES = 60
"""No formula is tried that splits a value into more pieces, or that needs a larger denominator."""

_LARGEST_DEGREE = 16
"""An identity is not used if its algebraic factor may have a higher degree, which would slow down all that follows."""

_HALF = Fraction(1, 2)


class Identity(NamedTuple):
    """The product of the ``gammas`` is that of the ``powers``, which are pairs of a base and an exponent."""

    gammas: Mapping[Gamma, int]
    powers: Sequence[tuple[Node, Node]] = ()

    def roots_of_pi(self) -> int:
        return sum(int(2 * e.value) for base, e in self.powers if base == PI and isinstance(e, Number))

    def root(self, frame: Frame, order: int) -> Node | None:
        """Return a root of the right side, which must be positive for an ``order`` above 1, if it is simple enough."""
        exponents: dict[Node, Node] = {}
        for base, e in self.powers:
            exponents[base] = add([e / order, exponents.get(base, 0)])
        number, degree = QQbar(1), order
        for base, e in list(exponents.items()):
            if isinstance(base, Algebraic) and isinstance(e, Number):
                number *= base.value ** int(e.value * order)
                del exponents[base]
        radicals = (e for base, e in exponents.items() if isinstance(base, Number) and isinstance(e, Number))
        degree *= number.degree() * math.lcm(*((e.value * order).denominator for e in radicals))
        if degree > _LARGEST_DEGREE:
            return None
        factor = as_node(fraction(number)) if number in QQ else Algebraic(number)
        # A number that cannot be written by a radical would spoil the answer, unless the input has brought it in.
        is_radical = number in QQ or order == 1 and radical_form(number) is not None
        if not is_radical and not frame.has_number(number ** QQ((1, order))):
            return None
        return multiply([factor ** Fraction(1, order), *(base**e for base, e in exponents.items())])


class Relation(NamedTuple):
    """The values to these ``exponents`` multiply to the left side of the ``identity``, but for integer shifts."""

    exponents: list[int]
    identity: Identity


def relation(frame: Frame, values: Sequence[Gamma], reflect: bool, with_pi: bool = True) -> Relation | None:
    """
    Return a relation in which the first value has the least positive exponent, if there is one.

    The reflection formula is used at a parameter only if ``reflect``. Unless ``with_pi``, the powers of pi must cancel.
    """
    first, *others = values
    if first.base is not None:
        identities = list(_product_identities(first, others))
    elif first.z.rational() is None:
        identities = list(_parametric_identities(frame, first, others, reflect))
    else:
        identities = list(_rational_identities(frame, first, others))
    if not identities:
        return None
    # One column for each class of values under shifts, and the last for the square root of pi.
    classes: list[Gamma] = []
    rows = [_by_classes({value: 1}, classes) for value in values]
    rows += [_by_classes({gamma: -e for gamma, e in x.gammas.items()}, classes) for x in identities]
    roots = [0] * len(values) + [0 if with_pi else x.roots_of_pi() for x in identities]
    entries = [[*(row[j] for j in range(len(classes))), last] for row, last in zip(rows, roots, strict=True)]
    # The basis is in Hermite form, so its first vector has the least first entry.
    kernel = matrix(ZZ, entries).left_kernel().basis()
    if not kernel or not kernel[0][0]:
        return None
    vector = list(map(int, kernel[0]))
    return Relation(vector[: len(values)], _combined(zip(identities, vector[len(values) :], strict=True)))


def _by_classes(gammas: Mapping[Gamma, int], classes: list[Gamma]) -> Counter[int]:
    """Add up the exponents in each class. A class that is new is appended."""
    row = Counter[int]()
    for gamma, e in gammas.items():
        column = next((j for j, origin in enumerate(classes) if origin.distance(gamma) is not None), len(classes))
        classes[column:] = classes[column:] or [gamma]
        row[column] += e
    return row


def _combined(multiples: Iterable[tuple[Identity, int]]) -> Identity:
    gammas, powers = Counter[Gamma](), list[tuple[Node, Node]]()
    for identity, count in multiples:
        if count:
            gammas.update({gamma: e * count for gamma, e in identity.gammas.items()})
            powers += [(base, e * count) for base, e in identity.powers]
    return Identity(gammas, powers)


def _quotient(above: Iterable[Gamma], below: Gamma) -> Counter[Gamma]:
    gammas = Counter(above)
    gammas[below] -= 1
    return gammas


def _multiplication(frame: Frame, z: RationalFunction, count: int) -> Identity:
    """Gauss's formula, which splits `Gamma(z)` into ``count`` pieces."""
    pieces, half = (Gamma((z + j) / count) for j in range(count)), as_node(Fraction(count - 1, 2))
    powers = [(as_node(2), half), (PI, half), (as_node(count), frame.node(-z + _HALF))]
    return Identity(_quotient(pieces, Gamma(z)), powers)


def _rational_identities(frame: Frame, first: Gamma, others: Sequence[Gamma]) -> Iterator[Identity]:
    """Yield the formulas of reflection and multiplication at all fractions with the common denominator."""
    own = (first.z.rational() or _HALF).denominator
    denominators = [r.denominator for x in others if x.base is None and (r := x.z.rational()) is not None]
    # Fractions whose denominators are coprime take part in no relation together.
    level = math.lcm(2, own, *(d for d in denominators if math.gcd(d, own) > 1))
    if not denominators or level > _MOST_PIECES:
        return
    one, turn = first.z**0, CyclotomicField(2 * level).gen()
    yield Identity({Gamma(one): 1})
    yield Identity({Gamma(one / 2): 1}, [(PI, as_node(_HALF))])
    for prime in map(int, ZZ(level).prime_divisors()):
        yield from (_multiplication(frame, one * Fraction(prime * j, level), prime) for j in range(1, level // prime))
    for j in range(1, level // 2):
        z, twice_sine = one * Fraction(j, level), turn ** (level // 2 - j) + turn ** (j - level // 2)
        powers = [(as_node(2), ONE), (PI, ONE), (Algebraic(QQbar(twice_sine)), MINUS_ONE)]
        yield Identity({Gamma(z): 1, Gamma(1 - z): 1}, powers)


def without_offset(z: RationalFunction) -> RationalFunction:
    """Return the same for all ``z`` that differ by a rational number, and a multiple of that for a multiple."""
    if not z.den.is_constant():
        return z
    constant = z
    for index in z.variables():
        constant = constant.substitute(index, 0)
    if constant.rational() is not None:
        return z - constant
    return z - fraction(constant.sage_number().trace() / z.ring.number_field.degree())


def _parametric_identities(frame: Frame, first: Gamma, others: Sequence[Gamma], reflect: bool) -> Iterator[Identity]:
    """Split the values whose arguments are proportional, up to offsets, into pieces that have one slope."""
    x = without_offset(first.z)
    slopes = {y.z: r for y in (first, *others) if y.base is None and (r := (without_offset(y.z) / x).rational())}
    unit = rational_gcd(slopes.values())
    if len(slopes) < 2 or max(map(abs, slopes.values())) > _MOST_PIECES * unit:
        return
    for z, slope in slopes.items():
        if (count := int(abs(slope) / unit)) > 1:
            yield _multiplication(frame, z, count)
        for w in ((z + j) / count for j in range(count) if reflect and slope < 0):
            turn = MINUS_ONE ** frame.node(w)
            powers = [(as_node(2), ONE), (PI, ONE), (IMAGINARY_UNIT, ONE), (turn - 1 / turn, MINUS_ONE)]
            yield Identity({Gamma(w): 1, Gamma(1 - w): 1}, powers)


def _base_change(z: RationalFunction, base: RationalFunction, count: int) -> Identity:
    """`(z; q)` is the product of the `(z q^j; q^count)`."""
    return Identity(_quotient((Gamma(z * base**j, base**count) for j in range(count)), Gamma(z, base)))


def _product_identities(first: Gamma, others: Sequence[Gamma]) -> Iterator[Identity]:
    """Bring the products in the same parameters to a common base, and there use `(z^2; q^2) = (z; q)(-z; q)`."""
    assert first.base is not None
    family, free = {}, first.z.variables() - first.base.variables()
    for z, base in (first, *others):
        # Squares are compared, so that the base -q goes with q.
        if base is None or z.variables() - base.variables() != free:
            continue
        if (size := rational_logarithm(base**2, first.base**2)) and size > 0:
            family[z, base] = size
    if len(family) < 2:
        return
    common = 1 / rational_gcd(1 / size for size in family.values())
    if common > _MOST_PIECES * min(family.values()):
        return
    if len({base ** int(common / size) for (_, base), size in family.items()}) > 1:
        common *= 2
    for (z, base), size in family.items():
        count = int(common / size)
        q = base**count
        yield _base_change(z, base, count)
        for w in (z * base**j for j in range(count)):
            if (level := Gamma(-w, q).level()) is not None:
                w *= q ** (1 - level)  # past the factor of (-w; q) that vanishes
            yield Identity(_quotient([Gamma(w, q), Gamma(-w, q)], Gamma(w**2, q**2)))
            yield from (_base_change(x, q, 2) for x in (w, -w))
