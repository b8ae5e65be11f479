"""A minimal telescoper and, on request, its certificate."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

from ..arithmetic.arrays import as_polynomial
from ..arithmetic.factored import Factored, common_part
from ..arithmetic.rational import RationalFunction, total
from ..arithmetic.rings import Polynomial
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
        # A route need not have shifted the vector exactly, so the basis elements that its shifts meet are found here.
        labels = dict.fromkeys(self.module.vector)
        for _ in self.tables[1:]:
            met = {target: None for label in labels for target in self.module.image(label)}
            reductions |= {label: self.module.reductions[label] for label in labels}
            labels = {label: None for label in met if label not in reductions}
        return {key: remainder.preimage.summands() for key, remainder in reductions.items()}

    @cached_property
    def _scaled_preimages(self) -> dict[Basis | None, list[Scaled]]:
        return {key: list(Scaled.all_of(filter(None, summands))) for key, summands in self.preimages.items()}

    @cached_property
    def _preimage_sums(self) -> dict[Basis, Scaled]:
        return {key: scaled_sum(self.ring, fs) for key, fs in self._scaled_preimages.items() if key is not None}

    def shed(self, j: int) -> list[Scaled]:
        """
        Return the summands of what the `j`-th reduction adds to the certificate.

        The first reduces the term. Each later one reduces the shift of the remainder before it, which the module has
        done for each basis element.
        """
        sigma, weight = self.module.sigma_n, self.module.decomposition.weight
        if not j:
            return [f.multiply(scale=weight) for f in self._scaled_preimages[None]]
        vector = self._shifts.column(j - 1)
        coordinates, below = sigma.polynomials(list(vector.entries.values()))
        pieces = (self._preimage_sums[label].multiply(c) for label, c in zip(vector.entries, coordinates, strict=True))
        shed = scaled_sum(self.ring, pieces).multiply(scale=sigma.factored(vector.scale) / below * weight)
        return [shed] if shed.polynomial else []

    def part(self, i: int) -> Scaled:
        """
        Return the function `R_i` such that `T(n+i)` is the difference of `R_i * T`, plus its remainder.

        The next is got by shifting that identity and reducing the shifted remainder. So `R_i * T` is the sum of the
        shifts by `t` of ``shed(i - t)*T``. The certificate is `sum(c_i * R_i)`. This is step 3.3 of the algorithm
        HypergeomTelescoping in *Unified reduction*.
        """
        sigma, parts = self.module.sigma_n, self._parts
        while len(parts) <= i:
            report("certificate", len(parts), len(self.tables))
            earlier = [_shifted(sigma, f).multiply(scale=self.term.quotients[1]) for f in parts[-1:]]
            parts.append(scaled_sum(self.ring, [*earlier, *self.shed(len(parts))]))
        return parts[i]

    @property
    def has_constant_kernel(self) -> bool:
        """Whether the term is rational in `y`, but for a power."""
        return not self.module.reducer.u.degree() and not self.module.reducer.v.degree()

    @cached_property
    def scaled_certificate(self) -> Scaled:
        """
        The certificate in lowest terms, its denominator factored.

        It is far smaller than the parts of which it is the sum. So they only say where its poles are, and its
        numerator is solved for. For a constant kernel, where the solution may not be unique, the parts are added.
        """
        ring = self.ring
        if self.has_constant_kernel:
            return scaled_sum(ring, (self.part(i).multiply(c) for i, c in enumerate(self.coefficients))).cancelled()
        sigma, shape, target = self.term.sigmas[0], self.shape.part(lambda p, _: p.degrees[0]), self._applied()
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

    @cached_property
    def shape(self) -> Factored:
        """
        A function by which each summand of each :meth:`part` is a polynomial in `y`: the same, on denominators alone.

        That polynomial is defined at each integer `n` past the :meth:`vertical_poles`.
        """
        sigma, weight, one = self.module.sigma_n, self.module.decomposition.weight, Factored.one(self.ring)

        def poles(summands: Iterable[Scaled]) -> Factored:
            return self._kept(common_part([one, *(f.scale for f in summands)]) * weight)

        preimages = dict(self._scaled_preimages)
        shapes, quotient = [poles(preimages.pop(None))], self._kept(self.term.quotients[1])
        fresh = poles(f for summands in preimages.values() for f in summands)
        # Each part has the shifted poles of the one before, and those of the preimages of the basis.
        for _ in self.tables[1:]:
            shapes.append(common_part([sigma.factored(shapes[-1]) * quotient, fresh]))
        return common_part(shapes)

    def vertical_poles(self) -> Factored:
        """Return one over the factors with an integer root `n` that are below the bar in the shifted remainders."""
        module = self.module
        vectors = [module.vector, *(module.image(label) for label in self.preimages if label is not None)]
        return self._kept(common_part([module.scaled(vector).scale for vector in vectors])).part(lambda _, e: e < 0)

    def _kept(self, f: Factored) -> Factored:
        """Drop the factors that are free of `y` and vanish at no integer `n`."""
        return f.part(lambda p, _: p.degrees[0] or self.module.sigma_n.root_position(p) is not None)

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
