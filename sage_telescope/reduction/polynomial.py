"""The special and the polynomial reduction: Laurent polynomials modulo the image of `p -> u*sigma(p) - v*p`."""

from __future__ import annotations

from functools import cached_property

from ..arithmetic.rational import RationalFunction, total
from ..difference.automorphism import Automorphism
from ..size_limits import limits


class PolynomialReducer:
    """
    Reduces modulo the image of `phi(p) = u*sigma(p) - v*p`, for a standard kernel `u/v`.

    The images of the monomials have distinct degrees but for at most one, so they are an echelon basis
    once that one is reduced by the others. The degrees that they miss span the standard complement `W`.
    """

    def __init__(self, sigma: Automorphism, u: RationalFunction, v: RationalFunction) -> None:
        self.sigma, self.ring, self.u, self.v = sigma, sigma.ring, u, v
        self.growth, self.exception = sigma.degree_growth(u, v)
        self._rows: dict[int, tuple[RationalFunction, RationalFunction, RationalFunction]] = {}

    def phi(self, p: RationalFunction) -> RationalFunction:
        return self.u * self.sigma(p) - self.v * p

    def _row(self, power: int) -> tuple[RationalFunction, RationalFunction, RationalFunction]:
        """Return `y^power`, its image and the leading coefficient of that."""
        if power not in self._rows:
            monomial = self.sigma.variable**power
            image = self.phi(monomial)
            self._rows[power] = monomial, image, image.coefficient(power + self.growth)
        return self._rows[power]

    @cached_property
    def _exceptional_row(self) -> tuple[RationalFunction, RationalFunction] | None:
        """A preimage and its image of low degree, which comes from the exceptional monomial."""
        if self.exception is None:
            return None
        limits._check("dispersion", self.exception, "the degree at which the leading terms of the kernel cancel")
        monomial = self.sigma.variable**self.exception
        parts, image = self._eliminate(self.phi(monomial))
        return (monomial - total(self.ring, parts), image) if image else None

    @cached_property
    def complement(self) -> list[int]:
        """The degrees of the monomials that span `W`."""
        degrees = set(range(self.growth))
        if self.exception is not None and self.exception + self.growth >= 0:
            degrees.add(self.exception + self.growth)
        if row := self._exceptional_row:
            degrees.remove(row[1].degree())
        return sorted(degrees)

    def _eliminate(self, p: RationalFunction) -> tuple[list[RationalFunction], RationalFunction]:
        parts = []
        for degree in range(p.degree(), max(self.growth, 0) - 1, -1):
            if degree - self.growth != self.exception and (c := p.coefficient(degree)):
                monomial, image, leading = self._row(degree - self.growth)
                c /= leading
                parts.append(c * monomial)
                p -= c * image
        return parts, p

    def reduce(self, p: RationalFunction) -> tuple[list[RationalFunction], RationalFunction]:
        """Return ``(parts, w)`` with ``p = phi(sum(parts)) + w`` and ``w`` in `W`."""
        parts, p = self._eliminate(p)
        if p and (row := self._exceptional_row):
            preimage, image = row
            if c := p.coefficient(image.degree()) / image.coefficient(image.degree()):
                parts.append(c * preimage)
                p -= c * image
        return parts, p

    def reduce_special(self, p: RationalFunction, order: int) -> tuple[list[RationalFunction], RationalFunction]:
        """Return ``(parts, b)`` with ``p/y^order = phi(sum(parts)) + b`` and ``b`` a polynomial."""
        parts, y = [], self.sigma.variable
        for m in range(order, 0, -1):
            if c := p.coefficient(0):
                image = self.phi(y**-m) * y**m
                c /= image.coefficient(0)
                parts.append(c / y**m)
                p -= c * image
            p /= y
        return parts, p
