"""
How the solutions of a recurrence behave at the fixed points of the automorphism.

The operators here have polynomial coefficients. Polynomials whose roots describe a behaviour are
written in that same variable.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple, TypeVar

from ..arithmetic.extensions import Field
from ..arithmetic.protocols import as_flint
from ..arithmetic.rational import RationalFunction, total
from ..difference.automorphism import Automorphism
from ..ore.operator import Operator

Reduce = Callable[[RationalFunction], RationalFunction]
Exponents = tuple[int, RationalFunction]
Exponent = TypeVar("Exponent", RationalFunction, Fraction)


class Edge(NamedTuple):
    """A solution may have the quotient `c*x^slope + ...`, where `c` is a root of ``polynomial``."""

    slope: Fraction
    polynomial: RationalFunction


class Asymptotics(ABC):
    """
    The local theory of one automorphism.

    An *exponent* is an element of a group in which the integer `i` is ``sigma.at(i)``: the additive group of the
    constants for the shift, the multiplicative one for the `q`-shift. Fuchs' relation is an equation in it.
    """

    def __init__(self, sigma: Automorphism) -> None:
        self.sigma, self.ring, self.index, self.x = sigma, sigma.ring, sigma.index, sigma.variable

    @staticmethod
    def of(sigma: Automorphism) -> Asymptotics:
        return _Multiplicative(sigma) if sigma.is_q_shift else _Additive(sigma)

    @abstractmethod
    def indicial(self, operator: Operator) -> tuple[int, RationalFunction]:
        """Return `(d, I)` with `I` nonzero: the operator takes `x^i` to `I(at(i))*x^(i + d)` plus lower terms."""

    @abstractmethod
    def combine(self, first: Exponent, second: Exponent, times: int = 1) -> Exponent:
        """Add a multiple of one exponent to another."""

    @abstractmethod
    def descend(self, field: Field, exponent: RationalFunction) -> RationalFunction:
        """Map exponents from a field to the parameters by a homomorphism, under which ``sigma.at(1)`` survives."""

    @abstractmethod
    def residue(self, exponent: Fraction, one: Fraction) -> Fraction:
        """Return a rational exponent modulo the multiples of ``one``."""

    @abstractmethod
    def weight(self, monic: RationalFunction) -> RationalFunction:
        """Return the exponent that a normal factor of the quotient of a term adds to Fuchs' relation."""

    @abstractmethod
    def _steps(self, field: Field, exponent: RationalFunction) -> float:
        """Map exponents to the reals by a homomorphism that takes ``sigma.at(1)`` to 1, and all conjugates alike."""

    def magnitude(self, field: Field, exponent: RationalFunction) -> float:
        """Return the absolute value of such a map, or infinity where it is undefined."""
        try:
            return abs(self._steps(field, field.reduce(exponent)))
        except (ArithmeticError, ValueError):
            return math.inf

    @abstractmethod
    def bases_like(self, base: RationalFunction) -> RationalFunction | None:
        """Return the base of ``base^n`` times a rational function whose degree has the exponent `x`, if it varies."""

    @abstractmethod
    def exponents(self, operator: Operator, degree: int, base: RationalFunction, reduce: Reduce) -> list[Exponents]:
        """
        Describe the solutions with the quotient `base*x^degree + ...` at infinity by pairs `(w, I)`.

        The quotient of such a solution has the special factor `x^w`, and the weights of its normal factors add
        up to a root of `I`. ``reduce`` gives the canonical form in the field of ``base``.
        """

    def classical_limit(self, operator: Operator) -> list[RationalFunction] | None:
        """Return the coefficients at a value of a parameter where `sigma` is the identity, if both ends survive."""
        for index in self.sigma.q.variables():
            if (self.sigma.q - 1).num % (self.ring.gens[index] - 1) == 0:
                limit = [a.substitute(index, 1) for a in operator]
                return limit if limit[0] and limit[-1] else None
        return None

    def valuation(self, f: RationalFunction) -> int:
        """Return the lowest power of the variable in the numerator."""
        if self.ring.is_rational:
            return int(as_flint(f.num).term_content().degrees()[self.index])
        return min(int(m[self.index]) for m in f.num.monoms())

    def lowest_term(self, f: RationalFunction) -> tuple[int, RationalFunction]:
        """Return the exponent and the coefficient of the first term in the expansion at 0."""
        num, den = (RationalFunction(self.ring, p) for p in (f.num, f.den))
        above, below = self.valuation(num), self.valuation(den)
        return above - below, num.coefficient(above, self.index) / den.coefficient(below, self.index)

    def edges(self, operator: Operator, sign: int = 1) -> list[Edge]:
        """Return the Newton polygon at infinity, or with ``sign = -1`` at 0. Only whole slopes get their twist."""
        sizes = {j: a.degree(self.index) if sign > 0 else self.valuation(a) for j, a in enumerate(operator) if a}
        edges, first = [], min(sizes)
        # On a solution whose quotient has the size s, term j has the size sizes[j] + j*s. The dominant terms must
        # cancel, so two of them tie: s is a slope of the convex hull, which is walked from corner to corner.
        while ties := {j: Fraction(sizes[first] - size, j - first) for j, size in sizes.items() if j > first}:
            slope = min(ties.values()) if sign > 0 else max(ties.values())
            members = [first, *(j for j, tie in ties.items() if tie == slope)]
            # The first j shifts of c*x^s multiply to c^j * q^(s*binomial(j, 2)) * x^(j*s), to leading order.
            twist = self.sigma.q ** int(slope) if slope.denominator == 1 else RationalFunction.one(self.ring)
            dominant = {j: operator[j].coefficient(sizes[j], self.index) * twist ** math.comb(j, 2) for j in members}
            edges.append(Edge(slope, total(self.ring, (c * self.x ** (j - first) for j, c in dominant.items()))))
            first = members[-1]
        return edges


class _Additive(Asymptotics):
    """The shift. Its only fixed point is infinity."""

    def indicial(self, operator: Operator) -> tuple[int, RationalFunction]:
        # Write the operator in the difference sigma - 1, whose i-th power lowers the degree of x^m by i and
        # multiplies it by a falling factorial of m. These are independent, so the top terms cannot all cancel.
        differences = [
            total(self.ring, (a * math.comb(j, i) for j, a in enumerate(operator) if j >= i))
            for i in range(len(operator))
        ]
        excess = max(b.degree(self.index) - i for i, b in enumerate(differences) if b)
        terms, falling = [], RationalFunction.one(self.ring)
        for i, b in enumerate(differences):
            if excess + i >= 0:
                terms.append(b.coefficient(excess + i, self.index) * falling)
            falling *= self.x - self.sigma.at(i)
        return excess, total(self.ring, terms)

    def combine(self, first: Exponent, second: Exponent, times: int = 1) -> Exponent:
        return first + second * times

    def descend(self, field: Field, exponent: RationalFunction) -> RationalFunction:
        # Putting any number for the root is additive on canonical forms. An unusual one merges few exponents.
        return exponent.substitute(0, Fraction(1009, 1013))

    def residue(self, exponent: Fraction, one: Fraction) -> Fraction:
        return exponent % one

    def weight(self, monic: RationalFunction) -> RationalFunction:
        # A factor x^d + w*x^(d-1) + ... is x^d * (1 + w/x + ...), and in a product these w add up.
        return monic.coefficient(monic.degree(self.index) - 1, self.index)

    def _steps(self, field: Field, exponent: RationalFunction) -> float:
        return _complex(field.trace(exponent) / self.sigma.at(1)).real / field.degree

    def bases_like(self, base: RationalFunction) -> None:
        return None

    def exponents(self, operator: Operator, degree: int, base: RationalFunction, reduce: Reduce) -> list[Exponents]:
        # Dividing by a term with the quotient base*x^degree leaves solutions that grow like powers of x.
        twisted = operator.twisted(base * self.x ** max(degree, 0), self.x ** max(-degree, 0))
        return [(0, self.indicial(twisted.map(reduce))[1])]


class _Multiplicative(Asymptotics):
    """The `q`-shift. Its fixed points are 0 and infinity."""

    def indicial(self, operator: Operator) -> tuple[int, RationalFunction]:
        # Each x^i is an eigenvector of the shift, so the terms with one power of x act by a polynomial.
        power = max(a.degree(self.index) for a in operator)
        return power, total(self.ring, (a.coefficient(power, self.index) * self.x**j for j, a in enumerate(operator)))

    def combine(self, first: Exponent, second: Exponent, times: int = 1) -> Exponent:
        return first * second**times

    def descend(self, field: Field, exponent: RationalFunction) -> RationalFunction:
        return field.norm(exponent)

    def residue(self, exponent: Fraction, one: Fraction) -> Fraction:
        # Bring the absolute value into [1, step). Logarithms get close from above, and exact divisions finish.
        size, step = abs(exponent), max(abs(one), 1 / abs(one))
        if step == 1:
            return size
        logarithms = [math.log(f.numerator) - math.log(f.denominator) for f in (size, step)]
        size /= step ** (math.floor(logarithms[0] / logarithms[1]) - 1)
        while size >= step:
            size /= step
        return size

    def weight(self, monic: RationalFunction) -> RationalFunction:
        # The factors are monic, so their values at 0 are the ratio of the quotient's two end coefficients.
        return ~monic.coefficient(0, self.index)

    def _steps(self, field: Field, exponent: RationalFunction) -> float:
        above, below = (_logarithm(f) for f in (field.norm(exponent), self.sigma.q))
        return above / below / field.degree

    def bases_like(self, base: RationalFunction) -> RationalFunction:
        return base * self.x

    def exponents(self, operator: Operator, degree: int, base: RationalFunction, reduce: Reduce) -> list[Exponents]:
        found = []
        for slope, f in self.edges(operator, -1):
            if slope.denominator == 1:
                # A root c of f is the lowest coefficient of the quotient, and the weights multiply to base/c.
                terms = enumerate(reversed(f.coefficients(self.index)))
                found.append((int(slope), reduce(total(self.ring, (c * (self.x / base) ** j for j, c in terms)))))
        return found


def _at_point(f: RationalFunction) -> RationalFunction:
    """Put fixed numbers for all variables. They are small, and unlikely to be special."""
    for i in f.variables():
        f = f.substitute(i, Fraction(2027 + 101 * i, 1013))
    return f


def _complex(f: RationalFunction) -> complex:
    value = _at_point(f)
    rational = value.rational()
    return complex(f.ring.algebraic(value.sage_number()) if rational is None else rational)


def _logarithm(f: RationalFunction) -> float:
    """Return the logarithm of the absolute value at the point, which may be beyond the range of floats."""
    if (value := _at_point(f).rational()) is None:
        return math.log(abs(_complex(f)))
    return math.log(abs(value.numerator)) - math.log(value.denominator)
