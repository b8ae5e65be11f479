"""The finite singularities of a recurrence, and what they allow of the valuations of its solutions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..arithmetic.rings import Irreducible
from ..arithmetic.scaled import factor_with_hints
from ..difference.automorphism import Automorphism
from ..ore.operator import Operator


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

    @property
    def offsets(self) -> range:
        return range(min([*self.trailing, *self.leading]), max([*self.trailing, *self.leading]) + 1)


def factored_ends(operator: Operator) -> tuple[Factored, Factored]:
    """Return the trailing and the leading coefficient of a trimmed operator in polynomials, factored."""
    leading = Factored.of(operator.leading)
    # The large factors are mostly apparent singularities, and those are in the trailing coefficient one step further.
    large = leading.part(lambda p, _: p.degrees[operator.sigma.index] > 2)
    trailing = factor_with_hints(operator.ring, operator[0].num, operator.sigma.factored(large).factors)
    return trailing / Factored.of(RationalFunction(operator.ring, operator[0].den)), leading


def singularities(operator: Operator, ends: Sequence[Factored] = ()) -> list[Singularity]:
    """Return the singular orbits of a trimmed operator in polynomials. Its two ``ends`` may be given factored."""
    ends = ends or factored_ends(operator)
    trailing, leading = map(operator.sigma.orbits, ends)
    return [Singularity(operator, p, trailing.get(p, {}), leading.get(p, {})) for p in {**trailing, **leading}]


def trimmed(operator: Operator) -> tuple[Operator, int]:
    """Return the operator `sigma^steps * operator` whose coefficient of order 0 is nonzero, and ``steps <= 0``."""
    sigma, zeros = operator.sigma, next(j for j, a in enumerate(operator) if a)
    return Operator(sigma, (sigma(a, -zeros) for a in operator[zeros:])), -zeros
