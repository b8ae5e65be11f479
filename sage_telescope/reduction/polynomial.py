"""The special and the polynomial reduction: Laurent polynomials modulo the image of `p -> u*sigma(p) - v*p`."""

from __future__ import annotations

import itertools
from functools import cached_property

from ..arithmetic.linear_algebra import without_content
from ..arithmetic.rational import RationalFunction, common_denominator, total
from ..arithmetic.rings import Polynomial
from ..difference.automorphism import Automorphism
from ..progress import report_step
from ..size_limits import limits


class PolynomialReducer:
    """
    Reduces modulo the image of `phi(p) = u*sigma(p) - v*p`, for a standard kernel `u/v`.

    The images of the monomials have distinct degrees but for at most one, so they are an echelon basis
    once that one is reduced by the others. The degrees that they miss span the standard complement `W`.
    This is the case distinction of Section 3.3: ``phi(y^i)`` has the degree ``i + growth``, unless `i` is the
    ``exception`` (Cases 1.2, 1.4, 2.2 and 2.3).
    """

    def __init__(self, sigma: Automorphism, u: RationalFunction, v: RationalFunction) -> None:
        self.sigma, self.ring, self.u, self.v = sigma, sigma.ring, u, v
        self.growth, self.exception = sigma.degree_growth(u, v)
        self._powers = [{0: self.ring.one}]
        # The degrees that the images of the other monomials do not have.
        self._missed = set(range(self.growth))
        if self.exception is not None and self.exception + self.growth >= 0:
            self._missed.add(self.exception + self.growth)

    def phi(self, p: RationalFunction) -> RationalFunction:
        return self.u * self.sigma(p) - self.v * p

    @cached_property
    def _coefficients(self) -> tuple[list[Polynomial], list[Polynomial], Polynomial]:
        """The coefficients of `u` and of `v`, equally many, over a common denominator."""
        ring, ((u, v), den) = self.ring, common_denominator([self.u, self.v])
        pairs = list(itertools.zip_longest(ring.coefficients(u), ring.coefficients(v), fillvalue=ring.zero))
        return [a for a, _ in pairs], [b for _, b in pairs], den

    def _shifted_powers(self, top: int) -> tuple[list[dict[int, Polynomial]], Polynomial]:
        """Return the coefficients of `sigma(y^i)` for `i <= top`, by their degrees, and their common denominator."""
        image, powers = self.sigma.image(), self._powers
        linear = [(j, c) for j, c in enumerate(self.ring.coefficients(image.num)) if c] if len(powers) <= top else []
        while len(powers) <= top:
            product: dict[int, Polynomial] = {}
            for (i, a), (j, b) in itertools.product(powers[-1].items(), linear):
                product[i + j] = product[i + j] + a * b if i + j in product else a * b
            powers.append(product)
        if not image.den.is_one():
            powers = [{j: c * image.den ** (top - i) for j, c in powers[i].items()} for i in range(top + 1)]
        return powers, image.den**top

    @cached_property
    def _exceptional_row(self) -> tuple[RationalFunction, RationalFunction] | None:
        """A preimage and its image of low degree, which comes from the exceptional monomial."""
        if self.exception is None:
            return None
        limits._check("dispersion", self.exception, "the degree at which the leading terms of the kernel cancel")
        monomial = self.sigma.variable**self.exception
        # What the other images leave of this one is the polynomial r of Cases 1.4 and 2.3. It is 0 only if the kernel
        # is 1 or a power of q (Lemma 3.11).
        parts, image = self._eliminate(self.phi(monomial))
        return (monomial - total(self.ring, parts), image) if image else None

    @cached_property
    def complement(self) -> list[int]:
        """The degrees of the monomials that span `W`."""
        degrees = set(self._missed)
        if row := self._exceptional_row:
            degrees.remove(row[1].degree())
        return sorted(degrees)

    def _eliminate(self, p: RationalFunction) -> tuple[list[RationalFunction], RationalFunction]:
        """
        Cancel the terms of ``p`` from the top down, but for the exceptional one. Return the preimage and the rest.

        This works on lists of coefficients over one denominator, which grows only when a division is not exact.
        """
        ring, top = self.ring, p.degree() - self.growth
        if p.degree() < max(self.growth, 0):
            return [], p
        us, vs, scale = self._coefficients
        powers, below = self._shifted_powers(top)
        vs, rest = [c * below for c in vs], ring.coefficients(p.num)
        # The preimage and its shift are built up side by side. Only one coefficient of the rest is needed for each
        # step, so the rest is never updated as a whole.
        preimage, shifted, den = [ring.zero] * (top + 1), [ring.zero] * (top + 1), ring.one

        def residual(degree: int) -> Polynomial:
            """Return one coefficient of ``p - phi(preimage)``, over the denominator so far."""
            value = rest[degree] * den
            for j in range(max(0, degree - top), min(degree + 1, len(us))):
                value += vs[j] * preimage[degree - j] - us[j] * shifted[degree - j]
            return value

        for i in range(top, max(0, -self.growth) - 1, -1):
            report_step()
            degree = i + self.growth
            if i == self.exception or not (c := residual(degree)):
                continue
            # The leading coefficient of phi(y^i), as in equations (20) and (21). Off the exception it is not 0.
            from_u = (us[degree - j] * x for j, x in powers[i].items() if 0 <= degree - j < len(us))
            leading = sum(from_u, start=ring.zero)
            leading -= vs[self.growth] if self.growth >= 0 else 0
            if (quotient := ring.exact_quotient(c, leading)) is None:
                c, leading = without_content(ring, [c, leading])
                preimage, shifted = [x * leading for x in preimage], [x * leading for x in shifted]
                quotient, den = c, den * leading
            preimage[i] = quotient
            for j, x in powers[i].items():
                shifted[j] += quotient * x
        remainder = [residual(degree) if degree in self._missed else ring.zero for degree in range(len(rest))]
        return (
            [RationalFunction.quotient(ring, ring.from_coefficients(preimage) * (below * scale), den * p.den)],
            RationalFunction.quotient(ring, ring.from_coefficients(remainder), den * p.den),
        )

    def reduce(self, p: RationalFunction) -> tuple[list[RationalFunction], RationalFunction]:
        """Return ``(parts, w)`` with ``p = phi(sum(parts)) + w`` and ``w`` in `W`."""
        parts, p = self._eliminate(p)
        # The exceptional image has only missed degrees, so subtracting it brings back none that was cancelled.
        if p and (row := self._exceptional_row):
            preimage, image = row
            if c := p.coefficient(image.degree()) / image.coefficient(image.degree()):
                parts.append(c * preimage)
                p -= c * image
        return parts, p

    def reduce_special(self, p: RationalFunction, order: int) -> tuple[list[RationalFunction], RationalFunction]:
        """Return ``(parts, b)`` with ``p/y^order = phi(sum(parts)) + b`` and ``b`` a polynomial (Theorem 3.8)."""
        parts, y = [], self.sigma.variable
        for m in range(order, 0, -1):
            if c := p.coefficient(0):
                # Its constant term is u(0)*q^-m - v(0). That this is never 0 is what makes a kernel standard
                # (Definition 3.7).
                image = self.phi(y**-m) * y**m
                c /= image.coefficient(0)
                parts.append(c / y**m)
                p -= c * image
            p /= y
        return parts, p
