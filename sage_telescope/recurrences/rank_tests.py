"""Recurrences at a random point modulo a prime. A rank can only drop there, which proves solutions absent."""

from __future__ import annotations

from collections.abc import Sequence

from flint import nmod_poly

from ..arithmetic.extensions import Field
from ..arithmetic.rational import RationalFunction
from ..difference.automorphism import Automorphism
from ..modular.points import Point
from ..ore.operator import twist_factors


class Images:
    """Maps polynomials in the variable of ``sigma``, over the parameters or a ``field``, to a prime field."""

    def __init__(self, sigma: Automorphism, field: Field | None = None) -> None:
        self.index, self.point = sigma.index, Point(sigma.ring)
        if field is not None:
            modulus = RationalFunction.of(field.modulus)
            # The algebraic element needs an image too: a root of its minimal polynomial at the point.
            while not (roots := self._univariate(modulus, 0).roots()):
                self.point = Point(sigma.ring)
            self.point.values[0] = int(roots[0][0])
        self.step = self(sigma.image())

    def _univariate(self, f: RationalFunction, index: int) -> nmod_poly:
        point = self.point
        # Long coefficients would be copied at each level of the splitting.
        short = f.num % f.ring.context.constant(point.prime) if f.ring.is_rational else f.num
        coefficients = [point.polynomial(c) for c in f.ring.coefficients(short, index)]
        return nmod_poly(coefficients, point.prime) * (1 / point.polynomial(f.den))

    def __call__(self, f: RationalFunction) -> nmod_poly:
        return self._univariate(f, self.index)

    def twisted(self, coefficients: Sequence[nmod_poly], num: nmod_poly, den: nmod_poly) -> list[nmod_poly]:
        """Return the image of :meth:`.Operator.twisted`, from the images of its input."""
        one = nmod_poly([1], self.point.prime)
        factors = twist_factors(lambda f: f.compose(self.step), len(coefficients) - 1, one, num, den)
        return [c * factor for c, factor in zip(coefficients, factors, strict=True)]

    def is_injective(self, operator: Sequence[nmod_poly], degree: int, others: Sequence[nmod_poly] = ()) -> bool:
        """Tell whether the images of `1, x, ..., x^degree` and the ``others`` are linearly independent."""
        prime = self.point.prime
        shifts, terms, rows = [nmod_poly([0, 1], prime)], list(operator), list(others)
        while len(shifts) < len(operator):
            shifts.append(shifts[-1].compose(self.step))
        # In round i, terms[j] is coefficient j times sigma^j(x)^i. So their sum is the image of x^i.
        for _ in range(degree + 1):
            rows.append(sum(terms[1:], start=terms[0]))
            terms = [a * x for a, x in zip(terms, shifts, strict=True)]
        # The images are all but triangular by degree, so few of them need any elimination.
        pivots: dict[int, nmod_poly] = {}
        for row in reversed(rows):
            while (pivot := pivots.get(row.degree())) is not None:
                row -= pivot * (row[row.degree()] / pivot[pivot.degree()])
            if row.degree() < 0:
                return False
            pivots[row.degree()] = row
        return True
