"""Gamma, digamma and zeta values by few atoms: by shift, reflection and Gauss's theorem on the digamma function."""

from __future__ import annotations

import math
from fractions import Fraction

from flint import fmpz_poly

from ...arithmetic.rational import RationalFunction, product, total
from ...size_limits import limits
from ...syntax import functions as fn
from ...syntax.nodes import ONE, PI, Call, Constant, Node, Number, Power, call
from ...syntax.parser import parse
from ...syntax.trigonometry import is_wave
from ...terms.definitions import definition
from .atom_fields import FinerUnit
from .elementary import HALF, ROOT, Elementary

LERCH = fn.unknown("lerch")
"""Stands for the sum of `z^k/(k + a)^m`, where `z` is 1 or -1. For `z = m = 1` that is taken to be `-psi(a)`."""

_GAUSS_DENOMINATORS = (1, 2, 3, 4, 5, 6, 8, 10, 12)
_LONGEST_SHIFT = 200

_GAMMA_VALUES = {
    Fraction(1): "1",
    HALF: "sqrt(pi)",
    Fraction(2, 3): "2*pi/(sqrt(3)*gamma(1/3))",
    Fraction(3, 4): "sqrt(2)*pi/gamma(1/4)",
    Fraction(1, 6): "sqrt(3)*gamma(1/3)^2/(2^(1/3)*sqrt(pi))",
    Fraction(5, 6): "2*pi/gamma(1/6)",
}
_POLYLOGARITHMS = {2: "pi^2/12 - log(2)^2/2", 3: "7*zeta(3)/8 - pi^2*log(2)/12 + log(2)^3/6"}
"""The values at 1/2."""


def _without_roots(node: Node) -> Node:
    """Write the calls of :data:`ROOT` as powers, which users and balls know."""
    match node := node.map(_without_roots):
        case Call(function, (radicand, degree)) if function == ROOT:
            return ONE if radicand == ONE else radicand ** (1 / degree)
        case Power(_, Number(0)):
            return ONE
    return node


class HigherFunctions(Elementary):
    """Reads the gamma function and its relatives too."""

    def __init__(self, units: dict[tuple[Node, Node], Fraction], integers: frozenset[str], is_real: bool) -> None:
        super().__init__(units, integers, is_real)
        self.gammas: dict[int, RationalFunction] = {}
        """The arguments of the generators that are gamma functions."""
        self._classes: list[RationalFunction] = []
        self._origins: dict[tuple[int, int], list[RationalFunction]] = {}
        self._arguments: dict[RationalFunction, Node] = {}

    def function(self, node: Call, e: int) -> RationalFunction:
        match node.function, node.arguments:
            case fn.GAMMA, (z,):
                return self.gamma(self.value(z), e)
            case fn.FACTORIAL, (m,):
                return self.gamma(self.value(m + 1), e)
            case fn.BINOMIAL, (_, m) if (count := self.value(m).integer()) is not None:
                above, below = definition(node)
                return self.value(above / below, e) if count >= 0 else self.number(0) ** e
            case fn.POCHHAMMER, (a, m):
                start, length = self.value(a), self.value(m)
                if (steps := length.integer()) is not None:
                    return self.rising(start, steps) ** e
                if self.is_positive(start) or not self.is_integer(length * 2):
                    return self.gamma(start + length, e) * self.gamma(start, -e)
                return self.applied(fn.POCHHAMMER, start, length) ** e
            case fn.ZETA, (s,):
                return self.special(fn.ZETA, self.value(s)) ** e
            case fn.PSI, (a,):
                return (-self.lerch(1, 1, self.value(a))) ** e
            case fn.HARMONIC, (m, _) if (self.value(m).integer() or 0) < 0:
                raise ZeroDivisionError("a harmonic number at a pole")
            case fn.HARMONIC, (Number(size), Number(r)) if size.denominator == r.denominator == 1:
                limits._check("terms", int(size), node)
                return total(self.ring, (self.number(i + 1) ** -int(r) for i in range(int(size)))) ** e
            case fn.HURWITZ_ZETA, (s, a) if (order := self.value(s).integer() or 0) > 1:
                return self.lerch(1, order, self.value(a)) ** e
            case fn.HURWITZ_ZETA, (s, a):
                return self.applied(fn.HURWITZ_ZETA, self.value(s), self.value(a)) ** e
            case fn.POLYLOG, (s, z):
                return self._polylogarithm(self.value(s), self.value(z), z) ** e
            case function, (z, m, a) if function == LERCH:
                return self.lerch(1 if z == ONE else -1, self.value(m).integer() or 0, self.value(a)) ** e
        return super().function(node, e)

    def is_positive(self, f: RationalFunction) -> bool:
        """Tell whether an element is a positive number plus positive multiples of integer symbols."""
        terms = list(self.terms(f))
        return all(c > 0 and self.is_integer(x) for c, x in terms) and any(x == 1 for _, x in terms)

    def rising(self, a: RationalFunction, steps: int) -> RationalFunction:
        limits._check("exponent", steps, "a Pochhammer symbol")
        factors = product(self.ring, (a + i for i in range(min(steps, 0), max(steps, 0))))
        return self.reduced(factors if steps >= 0 else ~factors)

    def gamma(self, z: RationalFunction, e: int) -> RationalFunction:
        if (value := z.rational()) is not None:
            if value <= 0 and value.denominator == 1:
                return self.number(0) ** -e
            origin = self.number(value := value % 1 or Fraction(1))
            if value in _GAMMA_VALUES:
                return (
                    self.value(parse(_GAMMA_VALUES[value]), e) * self.rising(origin, (z - origin).integer() or 0) ** e
                )
        else:
            origin = next((x for x in self._classes if (z - x).integer() is not None), z)
        atom = self.applied(fn.GAMMA, origin)
        self._classes.append(origin)
        if atom.num.total_degree() == 1:  # else a root of it is the generator
            self.gammas[min(atom.variables())] = origin
        return (atom * self.rising(origin, (z - origin).integer() or 0)) ** e

    def _polylogarithm(self, s: RationalFunction, z: RationalFunction, written: Node) -> RationalFunction:
        m = s.integer()
        if m == 1:
            return -self.log(1 - z)
        if m is not None and m > 1 and z in (1, -1):
            return z * self.lerch(z.integer() or 0, m, z**0)
        if m in _POLYLOGARITHMS and z == HALF:
            return self.value(parse(_POLYLOGARITHMS[m]))
        has_waves = any(is_wave(self.generators[i].base) for i in z.variables())
        argument = self._arguments.setdefault(z, _without_roots(written) if has_waves else self.node(z))
        return self.atom(call(fn.POLYLOG, self.node(s), argument))

    def lerch(self, z: int, m: int, a: RationalFunction) -> RationalFunction:
        """Return the sum that ``LERCH`` stands for. Of a class of `a` and `-a` modulo 1, one value is kept."""
        origins, value = self._origins.setdefault((z, m), []), a.rational()
        if value is not None and value <= 0 and value.denominator == 1:
            raise ZeroDivisionError("a zeta function at a pole")
        constant: Fraction = sum((c for c, x in self.terms(a) if x == 1), Fraction(0))
        if value is not None and abs(value) <= _LONGEST_SHIFT:
            origin = self.number(value % 1 or 1)
        elif not self.node(a).names() and abs(constant) <= _LONGEST_SHIFT:
            origin = a - math.ceil(constant) + 1 if value is None else a
        else:
            origin = next((x for x in origins if abs((a - x).integer() or math.inf) <= _LONGEST_SHIFT), a)
        if steps := (a - origin).integer():
            terms = (self.reduced((origin + j) ** -m) * z ** (j % 2) for j in range(min(steps, 0), max(steps, 0)))
            between = total(self.ring, terms) * (1 if steps > 0 else -1)
            return (self.lerch(z, m, origin) - between) * z ** (steps % 2)
        if value is not None and 0 < value <= 1 and (known := self._at_fraction(z, m, value)) is not None:
            return known
        sign = z * (-1) ** m
        if a not in origins and not self.is_integer(a):
            for other in origins:
                if (gap := (a + other).integer()) is not None and abs(gap) <= _LONGEST_SHIFT:
                    if (key := (call(LERCH, z, m, self.node(other)), ONE)) not in self.units:
                        self.units[key] = Fraction(1)
                        raise FinerUnit
                    return self._bilateral(z, m, a) - self.lerch(z, m, 1 - a) * sign
        origins.append(a)
        if (call(LERCH, z, m, self.node(a)), ONE) in self.units:
            # The mirror image is to come. Both get half of their sum, which keeps conjugate values together.
            return (self._bilateral(z, m, a) + self._plain(z, m, a) - self._plain(z, m, 1 - a) * sign) / 2
        if z == -1:
            return (self.lerch(1, m, a / 2) - self.lerch(1, m, (a + 1) / 2)) / 2**m
        if value is None and self.is_integer(a) and all(c > 0 or x == 1 for c, x in self.terms(a)):
            return self.lerch(1, m, a**0) - self.applied(fn.HARMONIC, a - 1, self.number(m))
        return self._plain(z, m, a)

    def _plain(self, z: int, m: int, a: RationalFunction) -> RationalFunction:
        if z == -1:
            return (self._plain(1, m, a / 2) - self._plain(1, m, (a + 1) / 2)) / 2**m
        return -self.applied(fn.PSI, a) if m == 1 else self.applied(fn.HURWITZ_ZETA, self.number(m), a)

    def _bilateral(self, z: int, m: int, a: RationalFunction) -> RationalFunction:
        """Return the sum over all integers: a derivative of `pi cot(pi a)`, or of `pi/sin(pi a)`."""
        # Both are polynomials in c = cot(pi a), the second times 1/sin(pi a). The derivative of c is -pi (1 + c^2).
        c = fmpz_poly([0, 1])
        polynomial = c if z == 1 else fmpz_poly([1])
        for _ in range(m - 1):
            polynomial = polynomial.derivative() * (1 + c * c) + (0 if z == 1 else c * polynomial)
        pi = self.value(PI)
        if z == 1 and m % 2 == 0:
            polynomial //= 1 + c * c
        sines = 1 if z == -1 else 1 - m % 2 and 2
        terms = [(int(x), j) for j, x in enumerate(polynomial.coeffs()) if x]
        value = total(self.ring, (self.wave(fn.COT, pi * a) ** j * x if j else self.number(x) for x, j in terms))
        scale = self.wave(fn.SIN, pi * a) ** -sines if sines else 1
        return self.reduced(value * scale * pi**m / math.factorial(m - 1))

    def _at_fraction(self, z: int, m: int, a: Fraction) -> RationalFunction | None:
        """Return the sum at a fraction in `(0, 1]` by well-known constants, or by that at 1/3 or 1/4."""
        r = a.denominator
        if z == -1:
            return None if r > 6 else (self._zeta(m, a / 2) - self._zeta(m, (a + 1) / 2)) / 2**m
        if m == 1:
            if r not in _GAUSS_DENOMINATORS:
                return None
            logarithms = (
                call(fn.COS, 2 * n * a * PI) * call(fn.LOG, 2 - 2 * call(fn.COS, Fraction(2 * n, r) * PI)) / 2
                for n in range(1, r)
            )
            cotangent = PI / 2 * call(fn.COT, a * PI) if r > 1 else 0
            return self.value(Constant("euler_gamma") + call(fn.LOG, r) + cotangent - sum(logarithms))
        if r not in (1, 2, 3, 4, 6):
            return None
        zeta = self.special(fn.ZETA, self.number(m))
        # The values at all fractions with the denominator r add up to this.
        primitive = zeta * (r**m * math.prod(1 - Fraction(1, p**m) for p in (2, 3) if r % p == 0))
        if r <= 2:
            return primitive
        if a > HALF:
            return primitive - self._zeta(m, 1 - a)
        if m % 2:
            return (primitive + self._bilateral(1, m, self.number(a))) / 2
        if r == 6:
            return self._zeta(m, 2 * a) * 2**m - self._zeta(m, a + HALF)
        return primitive / 2 + self.atom(Constant("catalan")) * 8 if (r, m) == (4, 2) else None

    def _zeta(self, m: int, a: Fraction) -> RationalFunction:
        return self.lerch(1, m, self.number(a))
