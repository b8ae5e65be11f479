"""The finite singularities of a recurrence, and what they allow of the valuations of its solutions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction, total
from ..arithmetic.rings import Irreducible
from ..arithmetic.univariate import remainder
from ..difference.automorphism import Automorphism
from ..ore.operator import Operator

_LONGEST_PASSAGE = 40
"""Solutions are not followed through an orbit over more steps than this. That only leaves more types to try."""


@dataclass
class Singularity:
    """
    An orbit that meets the ``trailing`` or the ``leading`` coefficient; these hold multiplicities by offset.

    The *growth* of a hypergeometric solution is the sum of the exponents of its quotient along the orbit.
    """

    operator: Operator
    origin: Irreducible
    trailing: dict[int, int]
    leading: dict[int, int]

    @property
    def sigma(self) -> Automorphism:
        return self.operator.sigma

    @property
    def degree(self) -> int:
        return self.origin.degrees[self.sigma.index]

    def least_quotient(self, growth: int) -> dict[int, int]:
        """Return the exponents, by offset, of the quotient of a term that divides all solutions of this growth."""
        order = self.operator.order

        # Far out on the orbit a solution has the valuation growth on one side, and 0 on the other. Coming in from the
        # first, it can drop only at a factor of the trailing coefficient; from the other, only at one of the leading
        # coefficient. Each way gives a lower bound.
        def valuation(offset: int) -> int:
            from_below = growth - sum(e for i, e in self.trailing.items() if i <= offset)
            from_above = -sum(e for i, e in self.leading.items() if i >= offset + order)
            return max(from_below, from_above)

        # The quotient has a factor wherever the valuation changes.
        offsets = sorted({*self.trailing, *(i - order + 1 for i in self.leading)})
        return {i: e for i in offsets if (e := valuation(i - 1) - valuation(i))}

    @property
    def conceivable_growths(self) -> range:
        """The growths that the two coefficients allow."""
        return range(-sum(self.leading.values()), sum(self.trailing.values()) + 1)

    @cached_property
    def growths(self) -> range:
        """The growths that are left when all solutions are followed through the orbit, in both directions."""
        offsets = range(min([*self.trailing, *self.leading]), max([*self.trailing, *self.leading]) + 1)
        if len(offsets) > _LONGEST_PASSAGE:
            return self.conceivable_growths
        above, below, order = sum(self.trailing.values()), sum(self.leading.values()), self.operator.order
        # A matrix carries all solutions through the orbit. The least valuation of its entries bounds the growth from
        # below, and that of its inverse from above. The determinant has the valuation above - below, so some entry
        # has at most that over the order, and no more precision is needed.
        least = self._passage(self.operator, offsets[::-1], below - (below - above) // order) - below
        most = above - self._passage(self.operator[::-1], offsets, above - (above - below) // order)
        return range(least, most + 1)

    def _passage(self, coefficients: Sequence[RationalFunction], offsets: range, precision: int) -> int:
        """Return the valuation of a product of companion matrices without denominators, or else ``precision``."""
        ring, index, order = self.sigma.ring, self.sigma.index, self.operator.order
        # Division with remainder is in variable 0, so the variable of sigma takes that place.
        swap = {i: i for i in range(len(ring.gens))} | {0: index, index: 0}
        prime = RationalFunction.of(self.origin).project(ring, swap)
        modulus = prime.num**precision
        longest = 2 * max(ring.degree(modulus), *(a.degree(index) for a in coefficients))
        rows = [[RationalFunction.number(ring, int(i == j)) for j in range(order)] for i in range(order)]
        for offset in offsets:
            *lower, top = (self.sigma(a, -offset).project(ring, swap) for a in coefficients)
            last = [-total(ring, (a * row[j] for a, row in zip(lower, rows, strict=True))) for j in range(order)]
            rows = [*([f * top for f in row] for row in rows[1:]), last]
            # Only residues modulo a power of the prime matter. Reducing is dear, so it waits until they are long.
            rows = [[f if f.degree() <= longest else remainder(f, modulus) for f in row] for row in rows]
        for valuation in range(precision):
            power = prime.num ** (valuation + 1)
            if any(f.num % power for row in rows for f in row):
                return valuation
        return precision


def singularities(operator: Operator, ends: Sequence[Factored] = ()) -> list[Singularity]:
    """Return the singular orbits of a trimmed operator in polynomials. Its two ``ends`` may be given factored."""
    ends = ends or (Factored.of(operator[0]), Factored.of(operator.leading))
    trailing, leading = map(operator.sigma.orbits, ends)
    return [Singularity(operator, p, trailing.get(p, {}), leading.get(p, {})) for p in {**trailing, **leading}]


def trimmed(operator: Operator) -> tuple[Operator, int]:
    """Return the operator `sigma^steps * operator` whose coefficient of order 0 is nonzero, and ``steps <= 0``."""
    sigma, zeros = operator.sigma, next(j for j, a in enumerate(operator) if a)
    return Operator(sigma, (sigma(a, -zeros) for a in operator[zeros:])), -zeros
