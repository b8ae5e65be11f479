"""
The curvature of a recurrence: a cheap view of all its factors at once.

Modulo a suitable prime `sigma^61` is the identity: modulo 61 for the shift, and modulo `2^61 - 1` for a base that is a
power of 2. Then it acts on the solutions by a matrix. The characteristic polynomial of that is the product of those of
the factors of the operator, and equivalent factors have the same. So it can show that a factor is absent, on whichever
side.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

from flint import nmod_mat, nmod_poly

from ..arithmetic.protocols import as_flint
from ..arithmetic.rational import RationalFunction
from ..modular.randomness import choices
from ..ore.operator import Operator

_PERIOD = 61
_TRIES = 4
_POINTS = 12


class Curvature:
    """
    The characteristic ``polynomial`` at a random point, for a trimmed operator in polynomials; or ``None``.

    For the shift the variable must avoid the integers. So it is put in a field of degree 3, and the polynomial is the
    product over the three conjugates.
    """

    def __init__(self, operator: Operator) -> None:
        self.operator, self.sigma = operator, operator.sigma
        self._prime = 2**_PERIOD - 1 if self.sigma.is_q_shift else _PERIOD
        found = (self._characteristic() for _ in range(_TRIES if self._applies() else 0))
        self.polynomial = next((f for f in found if f is not None), None)

    def _applies(self) -> bool:
        if not self.operator.ring.is_rational or not 0 < self.operator.order < _PERIOD:
            return False
        base = self.sigma.q.rational()
        return base is not None and base > 0 and (base.numerator * base.denominator).bit_count() == 1

    def _random_point(self) -> None:
        """Choose the parameters, and the variable as a root of an irreducible modulus."""
        degree, draw = 1 if self.sigma.is_q_shift else 3, choices().randrange
        parameters = set(range(len(self.operator.ring.gens))) - {self.sigma.index}
        self._values: dict[str | int, int] = {i: draw(1, self._prime) for i in sorted(parameters)}
        while True:
            self._modulus = nmod_poly([*(draw(1, self._prime) for _ in range(degree)), 1], self._prime)
            if degree == 1 or not self._modulus.roots():
                return

    def _along_orbit(self, f: RationalFunction) -> Iterator[nmod_poly]:
        """Yield the values of the numerator at the shifts of the point."""
        image, x = self._image(f), nmod_poly([0, 1], self._prime) % self._modulus
        step = self._image(self.sigma.image()) * pow(int(self.sigma.image().den.coeffs()[0]), -1, self._prime)
        for _ in range(_PERIOD):
            yield image.compose_mod(x, self._modulus) if x.degree() > 0 else image.compose(x)
            x = step.compose(x)

    def _image(self, f: RationalFunction) -> nmod_poly:
        index = self.sigma.index
        coefficients = [0] * (f.degree(index) + 1)
        for exponents, c in as_flint(f.num).subs(self._values).terms():
            coefficients[exponents[index]] = int(c % self._prime)
        return nmod_poly(coefficients, self._prime)

    def _characteristic(self) -> nmod_poly | None:
        self._random_point()
        modulus, degree = self._modulus, self._modulus.degree()
        size = self.operator.order * degree
        identity = [[int(i == j) for j in range(size)] for i in range(size)]
        product = nmod_mat(identity, self._prime)
        for *lower, top in zip(*map(self._along_orbit, self.operator), strict=True):
            if not top or not lower[0]:
                return None
            # An element of the field stands as the matrix of the multiplication by it.
            scale = -top.xgcd(modulus)[1]
            blocks = [[c * scale.left_shift(i) % modulus for c in lower] for i in range(degree)]
            last = [[int(f[j]) for f in row for j in range(degree)] for row in blocks]
            product = nmod_mat([*identity[degree:], *last], self._prime) * product
        return product.charpoly()

    def may_have_binomial(self, order: int) -> bool:
        """Tell whether a factor may be equivalent to `sigma^order - r`, whose polynomial is `T^order - c`."""
        if self.polynomial is None:
            return True
        # Write it as the sum of T^i * P_i(T^order) for i < order. The binomial divides it just if all P_i vanish at c.
        common = nmod_poly([], self._prime)
        for i in range(order):
            common = common.gcd(nmod_poly(self.polynomial.coeffs()[i::order], self._prime))
        return common.degree() > 0

    def may_have_factor(self, order: int) -> bool:
        """Tell whether a factor without algebraic numbers may have this order. Another point may tell more."""
        if self.polynomial is None:
            return True
        sums = {0}
        for factor, e in self.polynomial.factor()[1]:
            sums = {x + i * factor.degree() for x in sums for i in range(e + 1)}
        return order * self._modulus.degree() in sums

    def may_have_term(self, quotient: RationalFunction) -> bool:
        """
        Tell whether a factor may be equivalent to `sigma - c*quotient`, where a power of `c` is one of the base.

        Those are the terms that become similar to the given one in residue classes. This tells only in the `q`-case.
        """
        if self.polynomial is None or not self.sigma.is_q_shift:
            return True
        num, den = (RationalFunction(quotient.ring, p) for p in (quotient.num, quotient.den))
        above, below = (math.prod(int(x[0]) for x in self._along_orbit(f)) % self._prime for f in (num, den))
        if above == 0 or below == 0:
            return True
        # The conjugates of c belong to factors too, so its degree is at most the order r. Then c^d is a power of 2
        # times a root of unity of order e, with d <= r and e <= 6r. So c^61 has an order that divides (6r)! here.
        exponent = math.factorial(6 * self.operator.order)
        power = nmod_poly([0, below * pow(above, -1, self._prime)], self._prime).pow_mod(exponent, self.polynomial)
        return self.polynomial.gcd(power - 1).degree() > 0


def factor_orders(operator: Operator, orders: Iterable[int]) -> list[int]:
    """Return those of some orders that a factor without algebraic numbers may have, as far as several points tell."""
    orders = list(orders)
    for _ in range(_POINTS):
        # The operator itself is a factor, so no point can rule out its order.
        if any(order != operator.order for order in orders):
            orders = list(filter(Curvature(operator).may_have_factor, orders))
    return orders
