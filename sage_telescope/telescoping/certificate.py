"""A minimal telescoper and, on request, its certificate."""

from __future__ import annotations

from functools import cached_property

from ..arithmetic.arrays import as_polynomial
from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction, total
from ..arithmetic.rings import Polynomial, Ring
from ..arithmetic.scaled import Scaled, common_scale, scaled_sum, times
from ..difference.automorphism import Automorphism
from ..errors import InternalError, SizeLimitError
from ..ore.annihilator import AUTOMATIC, Route, annihilator
from ..ore.shifts import Shifts
from ..ore.sizes import OperatorSizeError
from ..progress import report
from ..reduction.polynomial import PolynomialReducer
from ..reduction.reducer import Remainder
from ..terms.quotients import Quotients
from .module import Basis, RemainderModule


class Telescoping:
    """
    The relation `sum(c_i * T(n+i)) = G(k+1) - G(k)` of least order, with `G = certificate * T`.

    ``tables`` holds the `c_i` in the form in which they were found, which is the quickest to hand to Sage.
    """

    def __init__(self, term: Quotients, route: Route = AUTOMATIC) -> None:
        self.term, self.ring = term, term.ring
        self.module = RemainderModule(term)
        self.module.require_telescoper()
        self._shifts = Shifts(self.module, self.module.vector)
        try:
            self.tables = annihilator(self._shifts, route)
        except OperatorSizeError as error:
            raise SizeLimitError(f"{error}; factored_telescoper may give it as a product of smaller ones") from None
        self._parts: list[Scaled] = []

    @cached_property
    def coefficients(self) -> list[Polynomial]:
        return [as_polynomial(self.ring, c) for c in self.tables]

    @cached_property
    def preimages(self) -> dict[Basis | None, list[RationalFunction]]:
        """The summands of `g` in the reduction of the term (at ``None``) and of each shifted basis element."""
        reductions: dict[Basis | None, Remainder] = {None: self.module.decomposition.remainder}
        reductions.update(self.module.reductions.items())
        return {key: remainder.preimage.summands() for key, remainder in reductions.items()}

    @cached_property
    def _preimage_sums(self) -> dict[Basis | None, Scaled]:
        ring = self.ring
        return {key: scaled_sum(ring, Scaled.all_of(summands)) for key, summands in self.preimages.items()}

    def part(self, i: int) -> Scaled:
        """
        Return the function `R_i` such that `T(n+i)` is the difference of `R_i * T`, plus its remainder.

        The next is got by shifting that identity and reducing the shifted remainder, which the module has done
        for each basis element. The certificate is `sum(c_i * R_i)`. This is step 3.3 of the algorithm
        HypergeomTelescoping in *Unified reduction*.
        """
        sigma, weight, sums = self.module.sigma_n, self.module.decomposition.weight, self._preimage_sums
        self._parts = self._parts or [sums[None].multiply(scale=weight)]
        while len(self._parts) <= i:
            report("certificate", len(self._parts), len(self.tables))
            vector = self._shifts.column(len(self._parts) - 1)
            coordinates, below = sigma.polynomials(list(vector.entries.values()))
            # Reducing the shifted remainder sheds the preimage of each basis element, times its shifted coordinate.
            pieces = (sums[label].multiply(c) for label, c in zip(vector.entries, coordinates, strict=True))
            shed = scaled_sum(self.ring, pieces).multiply(scale=sigma.factored(vector.scale) / below * weight)
            earlier = _shifted(sigma, self._parts[-1]).multiply(scale=self.term.quotients[1])
            self._parts.append(scaled_sum(self.ring, [earlier, shed]))
        return self._parts[i]

    @cached_property
    def scaled_certificate(self) -> Scaled:
        """
        The certificate in lowest terms, its denominator factored.

        It is far smaller than the parts of which it is the sum. So they only say where its poles are, and its
        numerator is solved for. For a constant kernel, where the solution may not be unique, the parts are added.
        """
        ring, reducer = self.ring, self.module.reducer
        if not reducer.u.degree() and not reducer.v.degree():
            return scaled_sum(ring, (self.part(i).multiply(c) for i, c in enumerate(self.coefficients))).cancelled()
        sigma, shape, target = self.term.sigmas[0], self._shape(), self._applied()
        # With the certificate shape*P, the relation over a common scale reads u*sigma(P) - v*P = w*polynomial. That
        # is Gosper's equation, which the polynomial reduction solves if it leaves no rest.
        (u, v, w), _ = common_scale([sigma.factored(shape) * self.term.quotients[0], shape, target.scale])
        # A factor free of y passes through the equation, so it stays factored and is put back at the end.
        constant = w.part(lambda p, _: not p.degrees[0]) * Factored(w.unit)
        right = RationalFunction(ring, times(target.polynomial, w / constant))
        parts, rest = PolynomialReducer(sigma, u.expand(), v.expand()).reduce(right)
        if rest:
            raise InternalError("the operator that was found is no telescoper")
        (result,) = Scaled.all_of([total(ring, parts)])
        return result.multiply(scale=shape * constant).cancelled()

    def _shape(self) -> Factored:
        """Return a function by which the certificate is a polynomial in `y`: :meth:`part`, on denominators alone."""
        sigma, weight = self.module.sigma_n, self.module.decomposition.weight
        poles = {key: _poles(self.ring, summands) for key, summands in self.preimages.items()}
        shapes = [poles.pop(None) * weight]
        fresh = common_scale([Factored.one(self.ring), *poles.values()])[1] * weight
        # Each part has the shifted poles of the one before, and those of the preimages of the basis.
        for _ in self.tables[1:]:
            shapes.append(common_scale([sigma.factored(shapes[-1]) * self.term.quotients[1], fresh])[1])
        return common_scale(shapes)[1].part(lambda p, _: p.degrees[0])

    def _applied(self) -> Scaled:
        """Return the telescoper applied to the term, over the term."""
        return scaled_sum(self.ring, (Scaled(c, self.term.shifted(i)) for i, c in enumerate(self.coefficients)))

    @cached_property
    def certificate(self) -> RationalFunction:
        return self.scaled_certificate.expand()

    def verify(self) -> bool:
        """Check the relation exactly, from the quotients of the term alone."""
        ring, term, certificate = self.ring, self.term, self.scaled_certificate
        # Divided by the term, the claim is R - sigma(R)*T(k+1)/T + L(T)/T = 0.
        minus_next = _shifted(term.sigmas[0], certificate).multiply(-ring.one, term.quotients[0])
        return not scaled_sum(ring, [certificate, minus_next, self._applied()]).polynomial


def _shifted(sigma: Automorphism, f: Scaled) -> Scaled:
    (polynomial,), below = sigma.polynomials([f.polynomial])
    return Scaled(polynomial, sigma.factored(f.scale) / below)


def _poles(ring: Ring, summands: list[RationalFunction]) -> Factored:
    """Return one over the common denominator of polynomials in `y`."""
    poles = []
    for f in summands:
        free_of_y = ring.content(ring.coefficients(f.den))
        poles.append(RationalFunction(ring, ring.one, f.den / free_of_y))
    return common_scale([Factored.one(ring), *(f.scale for f in Scaled.all_of(poles))])[1]
