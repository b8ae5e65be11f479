"""Multivariate polynomial rings in lexicographic order, and their irreducible elements."""

from __future__ import annotations

import math
import operator
from collections import deque
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import cast

from flint import fmpq_mpoly, fmpq_mpoly_ctx, fmpz, fmpz_mpoly, fmpz_mpoly_ctx, fmpz_poly
from flint.utils.flint_exceptions import DomainError
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from .balanced import balanced
from .protocols import Coefficient, Context, SageElement, SageParent, as_flint
from .protocols import Polynomial as Polynomial
from .small_roots import split_small_roots
from .two_terms import factor_binomial

_LONG = 32


class Irreducible:
    """A normalised irreducible polynomial. Its ring makes only one of each, so it hashes by identity."""

    __slots__ = ("degrees", "polynomial", "ring")

    def __init__(self, ring: Ring, polynomial: Polynomial) -> None:
        self.ring, self.polynomial = ring, polynomial
        self.degrees = tuple(map(int, polynomial.degrees()))

    def __repr__(self) -> str:
        return self.ring.text(self.polynomial)

    def components(self, indices: Sequence[int]) -> list[dict[tuple[int, ...], Fraction]]:
        """Split into polynomials over `QQ` in some variables, the shortest first. All vanish wherever this one does."""
        components: dict[tuple[tuple[int, ...], int], dict[tuple[int, ...], Fraction]] = {}
        for exponents, c in self.polynomial.terms():
            own = tuple(int(exponents[i]) for i in indices)
            rest = tuple(int(e) for i, e in enumerate(exponents) if i not in indices)
            for power, x in enumerate([int(c)] if self.ring.is_rational else self.ring.sage_number(c).list()):
                if x:
                    value = Fraction(x) if isinstance(x, int) else Fraction(int(x.numerator()), int(x.denominator()))
                    components.setdefault((rest, power), {})[own] = value
        return sorted(components.values(), key=len)


class Ring:
    """
    The polynomials over the integers in the variables ``names``, the first being the greatest.

    Variables are addressed by index. Division with remainder is in variable 0, the *main variable*.
    """

    number_field: SageParent = QQ
    is_rational = True
    """Whether the constants are the rational numbers, so that the polynomials are FLINT's own."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = tuple(names)
        self.context = self._context()
        self.gens: tuple[Polynomial, ...] = tuple(self.context.gens())
        self.zero: Polynomial = self.context.constant(0)
        self.one: Polynomial = self.context.constant(1)
        self.factorizations: dict[str, object] = {}
        self.last_factorizations: deque[tuple[Polynomial, object]] = deque(maxlen=16)
        self._irreducibles: dict[str, Irreducible] = {}

    def _context(self) -> Context:
        return fmpz_mpoly_ctx.get(("x", len(self.names)), "lex")

    def with_names(self, names: Sequence[str]) -> Ring:
        """Return a ring with the same constants and other variables."""
        return Ring(names)

    def number(self, value: SageElement) -> tuple[Polynomial, Polynomial]:
        """Return the numerator and the denominator of a Python or Sage number."""
        if not isinstance(value, int | Fraction):
            value = QQ(value)
            value = Fraction(int(value.numerator()), int(value.denominator()))
        return self.context.constant(value.numerator), self.context.constant(value.denominator)

    def rational(self, constant: Polynomial) -> Fraction | None:
        """Return a constant polynomial as a fraction, unless it is irrational."""
        return Fraction(0 if constant.is_zero() else int(constant.leading_coefficient()))

    def sage_number(self, coefficient: Coefficient) -> SageElement:
        """Return a coefficient of a polynomial as an element of ``number_field``."""
        return ZZ(int(coefficient))

    def unit(self, p: Polynomial) -> Polynomial:
        """Return the unit by which a nonzero ``p`` is divided to normalise it."""
        return -self.one if p.leading_coefficient() < 0 else self.one

    def factor(self, p: Polynomial) -> tuple[Coefficient, Sequence[tuple[Polynomial, int]]]:
        """Return a constant and the normalised irreducible factors of ``p``, with their multiplicities."""
        if not isinstance(p, fmpz_mpoly):
            return p.factor()
        if p.total_degree() == 1:
            content = fmpz(math.gcd(*map(int, p.coeffs()))) * (1 if p.leading_coefficient() > 0 else -1)
            return content, [(p / content, 1)]
        cofactor, linear = split_small_roots(p)
        try:
            constant, others = factor_binomial(p) or _factor_off_zero(cofactor)
            return constant, [*linear, *others]
        except OverflowError:  # python-flint sorts the factors over ZZ by a C integer, but not those over QQ
            unit, factors = fmpq_mpoly(p, fmpq_mpoly_ctx.get(p.context().names(), "lex")).factor()
            integral = [(self.context.from_dict({m: c.numerator for m, c in f.terms()}), e) for f, e in factors]
            return unit.numerator, integral

    def irreducible(self, p: Polynomial) -> Irreducible:
        """Return the object for ``p``, which must be irreducible, primitive and normalised."""
        # FLINT's polynomials are not hashable, and a normalised one has only one text.
        key = str(p)
        if key not in self._irreducibles:
            self._irreducibles[key] = Irreducible(self, p)
        return self._irreducibles[key]

    def irreducibles(self) -> list[Irreducible]:
        """Return those that have been met so far."""
        return list(self._irreducibles.values())

    def degree(self, p: Polynomial, index: int = 0) -> int:
        """Return the degree in one variable; that of 0 is -1."""
        return int(p.degrees()[index])

    def coefficient(self, p: Polynomial, power: int, index: int = 0) -> Polynomial:
        """Return the coefficient of one power of one variable."""
        x = self.gens[index]
        return (p // x**power) % x

    def coefficients(self, p: Polynomial, index: int = 0) -> list[Polynomial]:
        """Return the coefficients in one variable, from the constant one up."""
        x = self.gens[index]

        # Halving touches each term once on each level. Peeling off one power at a time would be quadratic.
        def split(part: Polynomial, length: int) -> list[Polynomial]:
            if length <= 1 or part.is_zero():
                return [part] * length
            high, low = divmod(part, x ** (length // 2))
            return split(low, length // 2) + split(high, length - length // 2)

        return split(p, self.degree(p, index) + 1)

    def from_coefficients(self, coefficients: Sequence[Polynomial], index: int = 0) -> Polynomial:
        """Invert :meth:`coefficients`."""
        if len(coefficients) <= 1:
            return coefficients[0] if coefficients else self.zero
        half = len(coefficients) // 2
        low, high = (self.from_coefficients(part, index) for part in (coefficients[:half], coefficients[half:]))
        return low + high * self.gens[index] ** half if high else low

    def substitute(self, p: Polynomial, index: int, a: Polynomial, b: Polynomial) -> tuple[Polynomial, Polynomial]:
        """Put ``a/b`` for one variable. Return the numerator and the power of ``b`` below it, uncancelled."""
        if p.is_constant() or (degree := self.degree(p, index)) <= 0:
            return p, self.one
        x = self.gens[index]
        if len(p) > _LONG and b.is_one() and a.is_constant() and self.is_rational and sum(p.degrees()) == degree:
            # Horner's rule spares the powers. The coefficients can be taken as they come if none between is missing.
            lowest, value = sum(as_flint(p).monomial(len(p) - 1)), a.leading_coefficient() if a else 0
            if len(p) == degree - lowest + 1:
                return self.context.constant(fmpz_poly(p.coeffs()[::-1])(value) * value**lowest), self.one
        # FLINT's own composition is taken only where it is cheap: in low degree, with a monomial, or for a small shift.
        is_small_shift = self.is_rational and len(a) == 2 and len(p) <= 128 and degree <= 50
        if b.is_one() and (degree < 4 or len(a) == 1 or is_small_shift):
            return p.compose(*self.gens[:index], a, *self.gens[index + 1 :]), self.one

        # This is b^d * part(a/b). With part = low + high*x^m, each half is made homogeneous of its own degree.
        def homogeneous(part: Polynomial, d: int) -> Polynomial:
            if d == 0 or part.is_zero():
                return part
            m = (d + 1) // 2
            high, low = divmod(part, x**m)
            return homogeneous(low, m - 1) * b ** (d - m + 1) + homogeneous(high, d - m) * a**m

        return homogeneous(p, degree), b**degree

    def exact_quotient(self, p: Polynomial, divisor: Polynomial) -> Polynomial | None:
        """Return ``p/divisor`` if that is a polynomial."""
        if not self.is_rational:
            quotient, rest = divmod(p, divisor)
            return None if rest else quotient
        try:
            return p / divisor
        except DomainError:
            return None

    def content(self, polynomials: Sequence[Polynomial]) -> Polynomial:
        """Return the greatest common divisor of some polynomials."""
        result = self.zero
        # The smallest come first: the gcd is mostly 1 before a large one is reached.
        for p in sorted(polynomials, key=len):
            result = result.gcd(p)
            if result.is_one():
                break
        return result

    def project(self, p: Polynomial, target: Ring, indices: Mapping[int, int]) -> Polynomial:
        """Rename the variables of ``p`` by ``indices``, into a ring whose constants include these."""
        if target.is_rational:
            images = [target.gens[indices[i]] if i in indices else target.zero for i in range(len(self.gens))]
            return compose_into(target, p, images)
        terms = {}
        for exponents, c in p.terms():
            moved = [0] * len(target.gens)
            for i, j in indices.items():
                moved[j] += int(exponents[i])
            terms[tuple(moved)] = target.embed(self, self.sage_number(c))
        return target.context.from_dict(terms)

    def embed(self, source: Ring, number: SageElement) -> SageElement:
        """Return a constant of the ring ``source`` as an element of ``number_field``."""
        return QQ(number if source.is_rational else source.algebraic(number))

    def algebraic(self, number: SageElement) -> SageElement:
        """Return an element of ``number_field`` as the complex algebraic number that it stands for."""
        return number

    def sort_key(self, p: Polynomial) -> tuple[int, int, str]:
        """Return a key that orders polynomials from simple to complicated, the same way in every run."""
        return int(p.total_degree()), len(p), str(p)

    def text(self, p: Polynomial) -> str:
        """Return ``p`` in the names of the variables."""
        terms = []
        for exponents, c in p.terms():
            powers = [s if e == 1 else f"{s}^{e}" for s, e in zip(self.names, exponents, strict=True) if e]
            number = f"({c})" if " " in str(c) else str(c)
            terms.append("*".join(powers if powers and c == 1 else [number, *powers]))
        with_signs = " + ".join(terms).replace("+ -", "- ")
        return with_signs.replace("- 1*", "- ").replace("-1*", "-") or "0"

    def product(self, polynomials: Sequence[Polynomial]) -> Polynomial:
        """Multiply in a balanced tree."""
        return balanced(operator.mul, polynomials) if polynomials else self.one


def compose_into(target: Ring, p: Polynomial, images: Sequence[Polynomial]) -> Polynomial:
    """Put polynomials of ``target`` for all variables of ``p``. Both rings must be rational."""
    return as_flint(p).compose(*cast("Sequence[fmpz_mpoly]", images), ctx=as_flint(target.one).context())


def _factor_off_zero(p: fmpz_mpoly) -> tuple[fmpz, list[tuple[fmpz_mpoly, int]]]:
    """
    Factor a polynomial; a dense one in two variables after a shift, which keeps each leading term and content.

    FLINT starts from the factors at 0. There ours often split into many that do not lift, and it tries all subsets.
    """
    degrees = [int(d) for d in p.degrees() if d > 0] if len(p) > _LONG else []
    if len(degrees) != 2 or min(degrees) < 3 or not 10 <= max(degrees) <= 60 or 3 * len(p) < math.prod(degrees):
        return p.factor()
    there, back = ([x + step for x in p.context().gens()] for step in (37, -37))
    constant, factors = p.compose(*there).factor()
    return constant, [(f.compose(*back), e) for f, e in factors]
