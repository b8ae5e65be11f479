"""The finite-dimensional space that holds the remainders of all shifts of a term, and the action of `S_n` on it."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple, TypeAlias

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction, total
from ..arithmetic.rings import Irreducible, Polynomial
from ..arithmetic.scaled import ScaledVector, common_scale, times
from ..arithmetic.univariate import digits
from ..difference.automorphism import Automorphism
from ..errors import NoTelescoperError, TelescopeError
from ..reduction.decomposition import Decomposition
from ..reduction.reducer import Remainder
from ..terms.quotients import Quotients


class Basis(NamedTuple):
    """The basis element `y^degree / pole^order`. Those without a pole span the kernel submodule."""

    degree: int
    pole: Irreducible | None = None
    order: int = 0


Vector: TypeAlias = dict[Basis, RationalFunction]
"""The nonzero coordinates of a remainder. They are free of `y`."""


class RemainderModule:
    """
    The rational multiples of `H` modulo differences, where `T = shell*H`, as a module over the operators in `n`.

    The image of a basis element under `S_n` is reduced once, when it is first needed.
    """

    def __init__(self, term: Quotients) -> None:
        self.term, self.ring = term, term.ring
        if len(term.sigmas) < 2:
            raise TelescopeError("a telescoper needs a second variable, but n is None")
        self.sigma_k, self.sigma_n = term.sigmas
        self.decomposition = Decomposition(self.sigma_k, term.quotients[0])
        self.reducer = self.decomposition.reducer
        self._images: dict[Basis, tuple[Vector, Remainder]] = {}
        self._columns: dict[Basis, ScaledVector] = {}

    @cached_property
    def quotient(self) -> Factored:
        """The quotient `H(n+1)/H`."""
        shell = self.decomposition.shell
        return self.term.quotients[1] * shell / self.sigma_n.factored(shell)

    @cached_property
    def vector(self) -> Vector:
        """The coordinates of the term."""
        return self.coordinates(self.decomposition.remainder)

    def obstruction(self) -> Irreducible | None:
        """Return a pole of the term's remainder that is not integer-linear. There is no telescoper if it has one."""
        poles = self.decomposition.remainder.poles
        return next((p for p in poles if self.sigma_k.direction(p, self.sigma_n) is None), None)

    def require_telescoper(self) -> None:
        if (p := self.obstruction()) is not None:
            raise NoTelescoperError(
                f"no telescoper exists: the factor {self.term.frame.polynomial_node(p.polynomial)} of the "
                "denominator is not integer-linear, and no reduction removes it"
            )

    def coordinates(self, remainder: Remainder) -> Vector:
        vector = {Basis(i): c for i, c in enumerate(remainder.polynomial.coefficients()) if c}
        for p, (a, m) in remainder.poles.items():
            for j, digit in enumerate(digits(a, p, m)):
                vector |= {Basis(i, p, m - j): c for i, c in enumerate(digit.coefficients()) if c}
        return vector

    def function(self, element: Basis) -> Factored:
        """Return a basis element as a rational function."""
        monomial = Factored.power(self.ring.irreducible(self.ring.gens[0]), element.degree)
        return monomial if element.pole is None else monomial / Factored.power(element.pole, element.order)

    def image(self, element: Basis) -> tuple[Vector, Remainder]:
        """Return the shift in `n` of a basis element: its coordinates, and the reduction that gave them."""
        if element not in self._images:
            remainder = self.reducer.reduce(self.sigma_n.factored(self.function(element)) * self.quotient)
            self._images[element] = self.coordinates(remainder), remainder
        return self._images[element]

    def reductions(self) -> dict[Basis, Remainder]:
        """Return the reductions of the shifted basis elements that have been needed so far."""
        return {element: remainder for element, (_, remainder) in self._images.items()}

    def shift(self, vector: Vector) -> Vector:
        """Apply `S_n`: return `A * sigma(vector)`."""
        summands: dict[Basis, list[RationalFunction]] = {}
        for element, c in vector.items():
            shifted = self.sigma_n(c)
            for target, entry in self.image(element)[0].items():
                summands.setdefault(target, []).append(entry * shifted)
        return {target: c for target, terms in summands.items() if (c := total(self.ring, terms))}

    def scaled(self, vector: Vector) -> ScaledVector:
        return ScaledVector.of(self.ring, vector, self.reducer.likely_factors())

    def scaled_shift(self, vector: ScaledVector) -> ScaledVector:
        """Apply `S_n` to a vector whose denominator is kept apart, factored."""
        columns = {element: self._column(element) for element in vector.entries}
        cofactors, scale = common_scale([column.scale for column in columns.values()])
        shifted, below = shift_polynomials(self.sigma_n, list(vector.entries.values()))
        sums: dict[Basis, Polynomial] = {}
        for column, cofactor, c in zip(columns.values(), cofactors, shifted, strict=True):
            c = times(c, cofactor)
            for target, entry in column.entries.items():
                sums[target] = sums[target] + entry * c if target in sums else entry * c
        scale *= self.sigma_n.factored(vector.scale) / below
        return ScaledVector({target: c for target, c in sums.items() if c}, scale).primitive()

    def _column(self, element: Basis) -> ScaledVector:
        if element not in self._columns:
            self._columns[element] = self.scaled(self.image(element)[0])
        return self._columns[element]

    def singular_factors(self) -> set[Irreducible]:
        """Return the factors at which the powers of `S_n`, or their inverses, have poles on the basis met so far."""
        found: set[Irreducible] = set()
        for element, column in self._columns.items():
            back = self.reducer.reduce(self.sigma_n.factored(self.function(element) / self.quotient, -1))
            found |= {*column.scale.factors, *self.scaled(self.coordinates(back)).scale.factors}
        steps = range(len(self._columns) + 2)
        return {f for p in found for i in steps for f in self.sigma_n.factored(Factored.power(p), i).factors}

    def closure(self, vector: Vector) -> list[Basis]:
        """Return the basis elements that all shifts of ``vector`` can involve. Its poles must be integer-linear."""
        basis = list(vector)
        for element in basis:
            basis += [target for target in self.image(element)[0] if target not in basis]
        return basis


def shift_polynomials(sigma: Automorphism, polynomials: list[Polynomial]) -> tuple[list[Polynomial], Factored]:
    """Apply ``sigma`` to some polynomials. Return the numerators, and their common denominator."""
    ring, image = sigma.ring, sigma.image()
    moved = [ring.substitute(p, sigma.index, image.num, image.den) for p in polynomials]
    if image.den.is_one():
        return [p for p, _ in moved], Factored.one(ring)
    degree = max(0, *(ring.degree(p, sigma.index) for p in polynomials))
    below = image.den**degree
    return [p * (below / den) for p, den in moved], Factored.of(RationalFunction(ring, image.den)) ** degree
