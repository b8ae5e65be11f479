"""
The curvature of a `q`-recurrence whose base is a power of 2: a cheap view of all its factors at once.

Modulo the prime `2^61 - 1` the base is a root of unity, so `sigma^61` is the identity, and acts on the solutions by a
matrix. The characteristic polynomial of that is the product of those of the factors of the operator, and equivalent
factors have the same. So it can show that a factor is absent, on whichever side.
"""

from __future__ import annotations

import math

from flint import nmod, nmod_mat, nmod_poly

from ..arithmetic.rational import RationalFunction
from ..modular.randomness import choices
from ..ore.operator import Operator

_PERIOD = 61
_PRIME = 2**_PERIOD - 1


class Curvature:
    """
    The characteristic ``polynomial`` at a random value of the variable, for a trimmed operator in polynomials.

    It is ``None`` if the operator has parameters or another base, or is singular there.
    """

    def __init__(self, operator: Operator) -> None:
        self.operator, self.index = operator, operator.sigma.index
        self.polynomial: nmod_poly | None = None
        base = operator.sigma.q.rational() if operator.ring.is_rational and operator.sigma.is_q_shift else None
        if base is None or (base.numerator * base.denominator).bit_count() != 1 or base < 0:
            return
        x, q = choices().randrange(1, _PRIME), nmod(base.numerator, _PRIME) / base.denominator
        self._orbit = [x * q**i for i in range(_PERIOD)]
        if operator.order < _PERIOD and all(c.variables() <= {self.index} for c in operator):
            self.polynomial = self._characteristic()

    def _values(self, f: RationalFunction) -> list[nmod]:
        """Return the values of the numerator along the orbit."""
        coefficients = [0] * (f.degree(self.index) + 1)
        for exponents, c in f.num.terms():
            coefficients[exponents[self.index]] = int(c % _PRIME)
        return list(map(nmod_poly(coefficients, _PRIME), self._orbit))

    def _characteristic(self) -> nmod_poly | None:
        order = self.operator.order
        rows = [[int(i == j) for j in range(order)] for i in range(order)]
        product = nmod_mat(order, order, [c for row in rows for c in row], _PRIME)
        for *lower, top in zip(*map(self._values, self.operator), strict=True) if order else ():
            if top == 0 or lower[0] == 0:
                return None
            product = nmod_mat([*rows[1:], [int(-c / top) for c in lower]], _PRIME) * product
        return product.charpoly()

    def may_have_binomial(self, order: int) -> bool:
        """Tell whether a factor may be equivalent to `sigma^order - r`, whose polynomial is `T^order - c`."""
        if self.polynomial is None:
            return True
        # Write it as the sum of T^i * P_i(T^order) for i < order. The binomial divides it just if all P_i vanish at c.
        common = nmod_poly([], _PRIME)
        for i in range(order):
            common = common.gcd(nmod_poly(self.polynomial.coeffs()[i::order], _PRIME))
        return common.degree() > 0

    def may_have_factor(self, order: int) -> bool:
        """Tell whether a factor over the rationals may have this order. Another value of the variable may tell more."""
        if self.polynomial is None:
            return True
        sums = {0}
        for factor, e in self.polynomial.factor()[1]:
            sums = {x + i * factor.degree() for x in sums for i in range(e + 1)}
        return order in sums

    def may_have_term(self, quotient: RationalFunction) -> bool:
        """
        Tell whether a factor may be equivalent to `sigma - c*quotient`, where a power of `c` is one of the base.

        Those are the terms that become similar to the given one in residue classes.
        """
        if self.polynomial is None or not quotient.variables() <= {self.index}:
            return True
        above, below = (math.prod(self._values(f)) for f in (quotient, ~quotient))
        if above == 0 or below == 0:
            return True
        # The conjugates of c belong to factors too, so its degree is at most the order r. Then c^d is a power of 2
        # times a root of unity of order e, with d <= r and e <= 6r. So c^61 has an order that divides (6r)! here.
        exponent = math.factorial(6 * self.operator.order)
        power = nmod_poly([0, below / above], _PRIME).pow_mod(exponent, self.polynomial)
        return self.polynomial.gcd(power - 1).degree() > 0
