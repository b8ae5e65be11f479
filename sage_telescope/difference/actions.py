"""How the generator `D` of an operator algebra passes a coefficient: `D*c = sigma(c)*D + delta(c)`."""

from __future__ import annotations

from collections.abc import Sequence

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..arithmetic.rings import Polynomial, Ring


class Action:
    """
    A pair `(sigma, delta)` on the rational functions of ``ring``. Calling it applies `sigma`.

    This class is the trivial pair, under which `D` commutes with everything: it is the action of an endomorphism.
    An :class:`~.automorphism.Automorphism` replaces `sigma`, and a :class:`Derivation` replaces `delta`.
    """

    has_delta = False
    """Whether :meth:`delta` can be nonzero."""

    def __init__(self, ring: Ring) -> None:
        self.ring = ring

    def __call__(self, f: RationalFunction, steps: int = 1) -> RationalFunction:
        """Apply a power of `sigma`."""
        return f

    def factored(self, f: Factored, steps: int = 1) -> Factored:
        """Apply a power of `sigma` without expanding."""
        return f

    def polynomials(self, polynomials: Sequence[Polynomial]) -> tuple[list[Polynomial], Factored]:
        """Apply `sigma` to some polynomials. Return the numerators, and their common denominator."""
        return list(polynomials), Factored.one(self.ring)

    def delta(self, f: RationalFunction) -> RationalFunction:
        return RationalFunction.zero(self.ring)

    def _key(self) -> tuple[object, ...]:
        """Return what tells this action from the others of its class on the same ring."""
        return ()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Action):
            return NotImplemented
        return self is other or (type(self) is type(other) and self.ring is other.ring and self._key() == other._key())

    def __hash__(self) -> int:
        return hash((type(self), self.ring))


class Derivation(Action):
    """The derivative in the variable ``index`` of ``ring``. Its `sigma` is the identity."""

    has_delta = True

    def __init__(self, ring: Ring, index: int) -> None:
        super().__init__(ring)
        self.index = int(index)  # FLINT takes no Sage integer here

    def delta(self, f: RationalFunction) -> RationalFunction:
        numerator = f.num.derivative(self.index) * f.den - f.num * f.den.derivative(self.index)
        return RationalFunction.quotient(self.ring, numerator, f.den**2)

    def _key(self) -> tuple[object, ...]:
        return (self.index,)
