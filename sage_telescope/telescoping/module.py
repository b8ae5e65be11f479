"""The finite-dimensional space that holds the remainders of all shifts of a term, and the action of `S_n` on it."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

from ..arithmetic.factored import Factored
from ..arithmetic.rings import Irreducible
from ..arithmetic.scaled import ScaledVector
from ..arithmetic.univariate import digits
from ..errors import NoTelescoperError, TelescopeError
from ..ore.modules import Module
from ..ore.vectors import Coordinates, Matrix
from ..reduction.decomposition import Decomposition
from ..reduction.reducer import Remainder
from ..terms.quotients import Quotients
from .certainty import certain_obstruction


class Basis(NamedTuple):
    """The basis element `y^degree / pole^order`. Those without a pole span the kernel submodule."""

    degree: int
    pole: Irreducible | None = None
    order: int = 0


class RemainderModule(Module):
    """
    The rational multiples of `H` modulo differences, where `T = shell*H`, as a module over the operators in `n`.

    The labels are of the class :class:`Basis`, and the coordinates are free of `y`. The image of a basis element
    under `S_n` is reduced once, when it is first needed. A vector has a finite closure if its poles are integer-linear.
    """

    def __init__(self, term: Quotients) -> None:
        if len(term.sigmas) < 2:
            raise TelescopeError("a telescoper needs a second variable, but n is None")
        self.term = term
        self.sigma_k, self.sigma_n = term.sigmas
        super().__init__(self.sigma_n)
        self.decomposition = Decomposition(self.sigma_k, term.quotients[0])
        self.reducer = self.decomposition.reducer
        self._images: Matrix = {}
        self.reductions: dict[Basis, Remainder] = {}
        """The reductions behind the images that have been needed so far. The certificate is made of them."""

    @cached_property
    def quotient(self) -> Factored:
        """The quotient `H(n+1)/H`."""
        # H is T over the shell.
        shell = self.decomposition.shell
        return self.term.quotients[1] * shell / self.sigma_n.factored(shell)

    @cached_property
    def vector(self) -> Coordinates:
        """The coordinates of the term."""
        return self.coordinates(self.decomposition.remainder)

    def obstruction(self) -> Irreducible | None:
        """Return a pole of the term's remainder that is not integer-linear. There is no telescoper if it has one."""
        # This is the criterion of Unified reduction, Theorem 5.5. The shifts of an integer-linear pole meet only
        # finitely many orbits, which makes the closure finite (Order bounds, Proposition 5.4).
        poles = self.decomposition.remainder.poles
        found = [p for p in poles if self.sigma_k.direction(p, self.sigma_n) is None]
        return certain_obstruction(self.term, self.decomposition, found) if found else None

    def require_telescoper(self) -> None:
        if (p := self.obstruction()) is not None:
            raise NoTelescoperError(
                f"no telescoper exists: the factor {self.term.frame.polynomial_node(p.polynomial)} of the "
                "denominator is not integer-linear, and no reduction removes it"
            )

    def coordinates(self, remainder: Remainder) -> Coordinates:
        vector = {Basis(i): c for i, c in enumerate(remainder.polynomial.coefficients()) if c}
        for p, (a, m) in remainder.poles.items():
            # Expanding a in powers of p gives the partial fractions of a/p^m. The reducer keeps one pole for each
            # orbit, so sums of remainders are remainders (the aim of Unified reduction, Theorem 4.1).
            for j, digit in enumerate(digits(a, p, m)):
                vector |= {Basis(i, p, m - j): c for i, c in enumerate(digit.coefficients()) if c}
        return vector

    def function(self, element: Basis) -> Factored:
        """Return a basis element as a rational function."""
        monomial = Factored.power(self.ring.irreducible(self.ring.gens[0]), element.degree)
        return monomial if element.pole is None else monomial / Factored.power(element.pole, element.order)

    def image(self, label: Basis) -> Coordinates:
        if label not in self._images:
            # The shift of f*H is sigma(f) * H(n+1)/H times H, and its remainder stands for its class.
            remainder = self.reducer.reduce(self.sigma_n.factored(self.function(label)) * self.quotient)
            self._images[label] = self.coordinates(remainder)
            self.reductions[label] = remainder
        return self._images[label]

    def variables(self, vector: Coordinates) -> set[int]:
        """Return all but `y`. The ring has no idle variable, so a look at the images would tell little more."""
        return set(range(1, len(self.ring.gens)))

    def scaled(self, vector: Coordinates) -> ScaledVector:
        return ScaledVector.of(self.ring, vector, self.reducer.likely_factors())

    def is_inner(self, label: Basis) -> bool:
        return label.pole is None

    def hints(self) -> set[Irreducible]:
        """Return the factors at which the powers of `S_n`, or their inverses, have poles on the basis met so far."""
        found: set[Irreducible] = set()
        for label, forward in self._scaled_images.items():
            remainder = self.reducer.reduce(self.sigma_n.factored(self.function(label) / self.quotient, -1))
            backward = self.scaled(self.coordinates(remainder))
            found |= {*forward.scale.factors, *backward.scale.factors}
        # A power of S_n is a product of shifts of its matrix, and so has its poles at the shifts of these.
        steps = range(len(self._scaled_images) + 2)
        return {f for p in found for i in steps for f in self.sigma_n.factored(Factored.power(p), i).factors}
