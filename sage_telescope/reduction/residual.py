"""The reduction in the papers' terms: modulo `K*sigma(g) - g`, with remainders `a/b + p/v`."""

from __future__ import annotations

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction, total
from ..arithmetic.univariate import remainder, residue
from ..difference.automorphism import Automorphism
from .reducer import Preimage, Reducer, fraction


class ResidualForms:
    """
    Reduces `f` for a kernel `K = u/v`, by handing `v*f` to a :class:`Reducer`.

    Each step returns `g` and what is left of `f = K*sigma(g) - g + ...`.
    """

    def __init__(self, sigma: Automorphism, kernel: Factored) -> None:
        v = kernel.part(lambda p, e: e < 0) ** -1
        self.ring, self.reducer, self.v = sigma.ring, Reducer(sigma, kernel * v, v), v.expand()

    def normal(self, f: RationalFunction) -> tuple[RationalFunction, RationalFunction, RationalFunction]:
        """Return ``(g, h, rest)``: ``h`` is proper with a minimal denominator, and ``v*rest`` has no normal pole."""
        reducer, preimage = self.reducer, Preimage()
        polynomial, poles, special = reducer.partial_fractions(Factored.of(f) * reducer.v)
        poles, leftover = reducer.reduce_normal(poles, preimage)
        rest, proper = [polynomial, leftover, *(fraction(a, p, m) for p, (a, m) in special.items())], []
        # The pole a/p^m belongs to v*f. With b*v = a modulo p^m it is v*b/p^m plus a polynomial, which gives the h of
        # Theorem 3.5. Such a b exists because p is strongly coprime with the kernel.
        for p, (a, m) in poles.items():
            b = remainder(a * residue(reducer.v**-1, p, m), p.polynomial**m)
            proper.append(fraction(b, p, m))
            rest.append(fraction(a - b * self.v, p, m))
        return total(self.ring, preimage.summands()), total(self.ring, proper), total(self.ring, rest) / self.v

    def special(self, f: RationalFunction) -> tuple[RationalFunction, RationalFunction]:
        """Return ``(g, b/v)`` with a polynomial ``b``, where ``v*f`` has no normal pole."""
        preimage = Preimage()
        polynomial, _, special = self.reducer.partial_fractions(Factored.of(f) * self.reducer.v)
        polynomial += self.reducer.reduce_special(special, preimage)
        return total(self.ring, preimage.summands()), polynomial / self.v

    def polynomial(self, f: RationalFunction) -> tuple[RationalFunction, RationalFunction]:
        """Return ``(g, p/v)`` with ``p`` in the standard complement, where ``v*f`` is a polynomial."""
        parts, p = self.reducer.polynomials.reduce(f * self.v)
        return total(self.ring, parts), p / self.v

    def reduce(self, f: RationalFunction) -> tuple[RationalFunction, RationalFunction]:
        """Return ``(g, remainder)``."""
        first, proper, rest = self.normal(f)
        second, rest = self.special(rest)
        third, rest = self.polynomial(rest)
        return first + second + third, proper + rest
