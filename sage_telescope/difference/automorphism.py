"""The shift `y -> y + 1` and the `q`-shift `y -> qy`, behind one interface."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from typing import ClassVar

from flint import fmpz_poly

from ..arithmetic.factored import Factored
from ..arithmetic.protocols import as_flint
from ..arithmetic.rational import RationalFunction
from ..arithmetic.rings import Irreducible, Polynomial, Ring
from ..errors import UndecidedError
from .actions import Action


class Automorphism(Action, ABC):
    """An automorphism of infinite order that moves the variable ``index`` of ``ring`` and fixes the others."""

    is_q_shift: ClassVar[bool] = False
    """Whether this is the `q`-case. Code outside this folder asks in no other way."""

    def __init__(self, ring: Ring, index: int, q: RationalFunction) -> None:
        super().__init__(ring)
        self.index = index
        self.q = q
        """The factor of the variable in its image. For the shift it is 1."""
        self.variable = RationalFunction.variable(ring, index)
        self._images: dict[int, RationalFunction] = {}
        self._moved: dict[tuple[Irreducible, int], Factored] = {}
        self._invariants: dict[Irreducible, RationalFunction] = {}
        self._places: dict[Irreducible, tuple[Irreducible, int]] = {}
        self._origins: list[Irreducible] = []

    @abstractmethod
    def _image(self, steps: int) -> RationalFunction:
        """Return the image of the variable under the ``steps``-th power."""

    @abstractmethod
    def _invariant(self, coefficients: list[Polynomial]) -> RationalFunction:
        """Return a function of a normal polynomial that tells the members of an orbit apart."""

    @abstractmethod
    def _steps_between(self, a: RationalFunction, b: RationalFunction, degree: int, parts: int) -> Fraction | None:
        """Return the only number of steps from the invariant ``a`` to ``b``: if ``parts > 1``, any fraction."""

    @abstractmethod
    def at(self, position: int) -> RationalFunction:
        """Return the value of the variable where the summation index is ``position``: that, or `q` to it."""

    @abstractmethod
    def position(self, value: RationalFunction) -> int | None:
        """Invert :meth:`at`."""

    @abstractmethod
    def is_special(self, p: Irreducible) -> bool:
        """Tell whether ``p``, which depends on the variable, is mapped to a multiple of itself."""

    @abstractmethod
    def degree_growth(self, u: RationalFunction, v: RationalFunction) -> tuple[int, int | None]:
        """
        Describe the degrees of `u*sigma(y^i) - v*y^i` for polynomials ``u`` and ``v``.

        Return `(d, e)`: the degree is `i + d` for all `i >= 0` but `e`, at which it is lower.
        """

    @abstractmethod
    def standardizing_power(self, u: RationalFunction, v: RationalFunction) -> int:
        """Return the least `m >= 0` such that the kernel ``u/v`` is standard once `y^m` moves to the shell."""

    @abstractmethod
    def direction(self, p: Irreducible, other: Automorphism) -> Fraction | None:
        """
        Return the ratio of steps of this automorphism to steps of ``other`` that move a normal ``p`` alike.

        There is one if and only if ``p`` is integer-linear: `l/m` for a polynomial in `l*n + m*k`.
        """

    @abstractmethod
    def on(self, ring: Ring, indices: dict[int, int]) -> Automorphism:
        """Return the same automorphism after the variables are renamed into ``ring``."""

    @abstractmethod
    def power(self, m: int) -> Automorphism:
        """Return the ``m``-th iterate, for ``m != 0``. Its summation index counts its own steps."""

    @abstractmethod
    def on_line(self, slope: int, offset: int) -> RationalFunction:
        """Return the variable at the index ``slope*m + offset``, as a function of the variable at the index `m`."""

    def _key(self) -> tuple[object, ...]:
        return self.index, self.image()

    def image(self, steps: int = 1) -> RationalFunction:
        if steps not in self._images:
            self._images[steps] = self._image(steps)
        return self._images[steps]

    def __call__(self, f: RationalFunction, steps: int = 1) -> RationalFunction:
        return f.substitute(self.index, self.image(steps)) if steps else f

    def factored(self, f: Factored, steps: int = 1) -> Factored:
        """Apply a power of the automorphism without expanding."""
        unit, factors = f.unit, dict[Irreducible, int]()
        for p, e in f.factors.items():
            moved = self._move(p, steps)
            if not (moved.unit.num.is_one() and moved.unit.den.is_one()):
                unit *= moved.unit**e
            for factor, m in moved.factors.items():
                factors[factor] = factors.get(factor, 0) + m * e
        return Factored(unit, factors)

    def polynomials(self, polynomials: Sequence[Polynomial]) -> tuple[list[Polynomial], Factored]:
        ring, image = self.ring, self.image()
        moved = [ring.substitute(p, self.index, image.num, image.den) for p in polynomials]
        if image.den.is_one():
            return [p for p, _ in moved], Factored.one(ring)
        # The base is a fraction. A polynomial of degree d leaves the d-th power of its denominator below.
        degree = max([0, *(ring.degree(p, self.index) for p in polynomials)])
        common = image.den**degree
        return [p * (common / den) for p, den in moved], Factored.of(RationalFunction(ring, image.den)) ** degree

    def _move(self, p: Irreducible, steps: int) -> Factored:
        """Return the image of ``p``: a member of its orbit, times a factor that is free of the variable."""
        if (p, steps) not in self._moved:
            still = not steps or not p.degrees[self.index]
            self._moved[p, steps] = Factored.power(p) if still else self._moved_factors(p, steps)
        return self._moved[p, steps]

    def _moved_factors(self, p: Irreducible, steps: int) -> Factored:
        return Factored.of(self(RationalFunction.of(p), steps))

    def member(self, p: Irreducible, steps: int) -> Irreducible:
        """Return the irreducible polynomial ``steps`` further along the orbit of ``p``."""
        return next(f for f in self._move(p, steps).factors if f.degrees[self.index])

    def is_normal(self, p: Irreducible) -> bool:
        """Tell whether the orbit of ``p`` is infinite (*Unified reduction*, Definition 2.2 and Lemma 2.7)."""
        return p.degrees[self.index] > 0 and not self.is_special(p)

    def distance(self, first: Irreducible, second: Irreducible) -> int | None:
        """Return the number of steps from one normal polynomial to another, if they share an orbit."""
        steps = self.fractional_distance(first, second)
        if steps is None:
            return None
        # The invariant leaves one candidate. It fixes a linear polynomial; any other has to be compared in full.
        is_member = first.degrees[self.index] == 1 or self.member(first, int(steps)) is second
        return int(steps) if is_member else None

    def fractional_distance(self, first: Irreducible, second: Irreducible, parts: int = 1) -> Fraction | None:
        """Return the only multiple of ``1/parts`` steps that can take one normal polynomial to another."""
        degree = first.degrees[self.index]
        if degree != second.degrees[self.index]:
            return None
        for p in (first, second):
            if p not in self._invariants:
                self._invariants[p] = self._invariant(self.ring.coefficients(p.polynomial, self.index))
        steps = self._steps_between(self._invariants[first], self._invariants[second], degree, parts)
        return steps if steps is not None and parts % steps.denominator == 0 else None

    def locate(self, p: Irreducible) -> tuple[Irreducible, int]:
        """Return the origin of the orbit of a normal ``p`` (its first member seen), and the steps from there."""
        if p not in self._places:
            for origin in self._origins:
                if (steps := self.distance(origin, p)) is not None:
                    self._places[p] = origin, steps
                    break
            else:
                self._origins.append(p)
                self._places[p] = p, 0
        return self._places[p]

    def orbits(self, f: Factored) -> dict[Irreducible, dict[int, int]]:
        """Return the exponents of the normal factors of ``f``, by the origin of their orbit and their offset."""
        result: dict[Irreducible, dict[int, int]] = {}
        for p, e in f.factors.items():
            if self.is_normal(p):
                origin, offset = self.locate(p)
                result.setdefault(origin, {})[offset] = e
        return result

    def root_position(self, p: Irreducible) -> int | None:
        """Return the integer value of the summation index at which ``p`` vanishes, if there is one."""
        if p.degrees[self.index] != 1:
            return None
        constant, leading = self.ring.coefficients(p.polynomial, self.index)
        return self.position(RationalFunction.quotient(self.ring, -constant, leading))


class Shift(Automorphism):
    """The shift `y -> y + 1`, or its power `y -> y + step`. Only the constants are special."""

    def __init__(self, ring: Ring, index: int, step: int = 1) -> None:
        super().__init__(ring, index, RationalFunction.one(ring))
        self.step = step

    def power(self, m: int) -> Shift:
        return self if m == 1 else Shift(self.ring, self.index, self.step * m)

    def on_line(self, slope: int, offset: int) -> RationalFunction:
        return self.variable * slope + self.at(offset)

    def _image(self, steps: int) -> RationalFunction:
        return self.variable + steps * self.step

    def _invariant(self, coefficients: list[Polynomial]) -> RationalFunction:
        # This is minus the sum of the roots. A shift adds the same amount to it for each root.
        return RationalFunction.quotient(self.ring, coefficients[-2], coefficients[-1])

    def _steps_between(self, a: RationalFunction, b: RationalFunction, degree: int, parts: int) -> Fraction | None:
        difference = (b - a).rational()
        return None if difference is None else difference / (degree * self.step)

    def _moved_factors(self, p: Irreducible, steps: int) -> Factored:
        # A shift keeps a polynomial irreducible and primitive, and keeps its leading term: nothing is factored.
        moved, _ = self.ring.substitute(p.polynomial, self.index, self.image(steps).num, self.ring.one)
        return Factored.power(self.ring.irreducible(moved))

    def at(self, position: int) -> RationalFunction:
        return RationalFunction.number(self.ring, position * self.step)

    def position(self, value: RationalFunction) -> int | None:
        integer = value.integer()
        return None if integer is None or integer % self.step else integer // self.step

    def is_special(self, p: Irreducible) -> bool:
        return False

    def degree_growth(self, u: RationalFunction, v: RationalFunction) -> tuple[int, int | None]:
        d, difference = max(u.degree(self.index), v.degree(self.index)), u - v
        if difference.degree(self.index) == d:
            return d, None
        # The leading terms cancel. The next one has the coefficient at(i)*u_d + (u - v)_(d-1), which one i can kill.
        exception: int | None = 0
        if d:
            exception = self.position(-difference.coefficient(d - 1, self.index) / u.coefficient(d, self.index))
        return d - 1, exception if exception is not None and exception >= 0 else None

    def standardizing_power(self, u: RationalFunction, v: RationalFunction) -> int:
        return 0

    def direction(self, p: Irreducible, other: Automorphism) -> Fraction | None:
        # A polynomial in l*n + m*k is one whose two partial derivatives have the constant ratio l/m.
        across, along = (p.polynomial.derivative(s.index) for s in (other, self))
        ratio = RationalFunction.quotient(self.ring, across, along).rational()
        assert isinstance(other, Shift)
        return None if ratio is None else ratio * other.step / self.step

    def on(self, ring: Ring, indices: dict[int, int]) -> Shift:
        return Shift(ring, indices[self.index], self.step)


class QShift(Automorphism):
    """The map `y -> qy`, where ``q`` is free of `y`, nonzero and no root of unity. The powers of `y` are special."""

    is_q_shift = True

    def power(self, m: int) -> QShift:
        return self if m == 1 else QShift(self.ring, self.index, self.q**m)

    def on_line(self, slope: int, offset: int) -> RationalFunction:
        return self.variable**slope * self.at(offset)

    def _image(self, steps: int) -> RationalFunction:
        return self.variable * self.q**steps

    def _invariant(self, coefficients: list[Polynomial]) -> RationalFunction:
        # Up to sign this is one over the product of the roots. A step multiplies it by q for each root.
        return RationalFunction.quotient(self.ring, coefficients[-1], coefficients[0])

    def _steps_between(self, a: RationalFunction, b: RationalFunction, degree: int, parts: int) -> Fraction | None:
        exponent = logarithm(b / a, self.q) if parts == 1 else rational_logarithm(b / a, self.q)
        return None if exponent is None else Fraction(exponent, degree)

    def _moved_factors(self, p: Irreducible, steps: int) -> Factored:
        ring, moved = self.ring, self(RationalFunction.of(p), steps)
        if ring.is_rational and moved.den.is_one() and len(self.q.num) == len(self.q.den) == 1 < len(moved.num):
            # A monomial base multiplies each term by a monomial, so no other content can arise.
            content = ring.unit(moved.num) * as_flint(moved.num).term_content()
            member = Factored.power(ring.irreducible(moved.num / content))
            return member if content.is_one() else Factored.of(RationalFunction(ring, content)) * member
        # The image is irreducible but for its content, which divides a power of the base. If that power is a
        # monomial, one gcd with it is cheaper than those of all the coefficients.
        base_power = (self.q.num * self.q.den) ** (abs(steps) * p.degrees[self.index])
        multiples = [base_power, moved.num] if len(base_power) == 1 else ring.coefficients(moved.num, self.index)
        content = ring.content(multiples) * ring.unit(moved.num)
        scale = Factored.of(RationalFunction(ring, content, moved.den))
        return scale * Factored.power(ring.irreducible(moved.num / content))

    def at(self, position: int) -> RationalFunction:
        return self.q**position

    def position(self, value: RationalFunction) -> int | None:
        return logarithm(value, self.q)

    def is_special(self, p: Irreducible) -> bool:
        return bool(p.polynomial == self.variable.num)

    def _balancing_power(self, u: RationalFunction, v: RationalFunction, power: int) -> int | None:
        """Return the `i` at which `u*q^i - v` loses its term in `y^power`."""
        below = u.coefficient(power, self.index)
        return logarithm(v.coefficient(power, self.index) / below, self.q) if below else None

    def degree_growth(self, u: RationalFunction, v: RationalFunction) -> tuple[int, int | None]:
        d = max(u.degree(self.index), v.degree(self.index))
        # The coefficient of y^(i + d) is u_d*q^i - v_d. As q is no root of unity, at most one i kills it.
        exception = self._balancing_power(u, v, d)
        return d, exception if exception is not None and exception >= 0 else None

    def standardizing_power(self, u: RationalFunction, v: RationalFunction) -> int:
        # The kernel is standard unless u(0)*q^i = v(0) for some i < 0. Moving y^m to the shell divides it by q^m,
        # which adds m to that i (Unified reduction, Definition 3.7 and Proposition 3.16).
        return max(0, -(self._balancing_power(u, v, 0) or 0))

    def direction(self, p: Irreducible, other: Automorphism) -> Fraction | None:
        # Here p must be a monomial times a polynomial in one monomial (Unified reduction, Proposition 5.4), which
        # says that its exponents lie on a line.
        (i0, j0), *rest = {(int(m[other.index]), int(m[self.index])) for m in p.polynomial.monoms()}
        slopes = {Fraction(i - i0, j - j0) if j != j0 else None for i, j in rest}
        if len(slopes) > 1 or (slope := slopes.pop()) is None:
            return None
        # The two bases may be different powers of one element.
        ratio = rational_logarithm(other.q, self.q)
        return None if ratio is None else slope * ratio

    def on(self, ring: Ring, indices: dict[int, int]) -> QShift:
        return QShift(ring, indices[self.index], self.q.project(ring, indices))


def past_roots(shifts: Sequence[Automorphism], f: Factored) -> int:
    """Return the least index `>= 0` from which the numerator of ``f`` has no zero. The ``shifts`` move that index."""
    start = 0
    for p, e in f.factors.items():
        movers = [sigma for sigma in shifts if e > 0 and p.degrees[sigma.index]]
        if len(movers) > 1:
            raise UndecidedError(f"cannot tell for which {f.ring.names[movers[0].index]} the factor {p} vanishes")
        if movers and (root := movers[0].root_position(p)) is not None:
            start = max(start, root + 1)
    return start


def _height(f: RationalFunction, variable: int | None) -> float:
    """Return a size that is multiplied by `|m|` when ``f`` is raised to the power `m`."""
    if variable is not None:
        return max(f.ring.degree(p, variable) for p in (f.num, f.den))
    if (value := f.rational()) is not None:
        return math.log(max(abs(value.numerator), value.denominator))
    # For an algebraic number take the Weil height: the logarithm of the Mahler measure, over the degree. It is
    # positive unless the number is a root of unity (Kronecker).
    minimal = f.sage_number().minpoly()
    integral = fmpz_poly([int(c) for c in minimal * minimal.denominator()])
    sizes = (abs(root) for root, _ in integral.complex_roots())  # type: ignore[misc, has-type]  # a wrong stub
    measure = math.log(int(minimal.denominator())) + sum(max(0.0, float(size.log())) for size in sizes)
    return measure / integral.degree()


def _height_ratio(value: RationalFunction, base: RationalFunction) -> float | None:
    """Return about `|m|` if ``value`` is ``base^m``. ``None`` means that it is no power of ``base``."""
    variables = base.variables()
    if not value or not value.variables() <= variables:
        return None
    variable = min(variables, default=None)
    return _height(value, variable) / _height(base, variable)


def logarithm(value: RationalFunction, base: RationalFunction) -> int | None:
    """Return the integer `m` with ``base^m == value``, if there is one. The base is no root of unity."""
    ratio = _height_ratio(value, base)
    # Floating point only proposes the exponent, up to its sign. The comparison below is exact.
    if ratio is None or abs(ratio - round(ratio)) > 0.01:
        return None
    exponent = round(ratio)
    power = base**exponent
    if power == value:
        return exponent
    return -exponent if ~power == value else None


def rational_logarithm(value: RationalFunction, base: RationalFunction) -> Fraction | None:
    """Return the fraction `l/m` with ``base^l == value^m`` for two powers of a common base."""
    ratio = _height_ratio(value, base)
    if ratio is None:
        return None
    m = Fraction(ratio).limit_denominator(10_000).denominator
    exponent = logarithm(value**m, base)
    return None if exponent is None else Fraction(exponent, m)


def is_root_of_unity(value: RationalFunction) -> bool:
    return bool(value) and value.is_number() and bool(value.sage_number().multiplicative_order() < math.inf)
