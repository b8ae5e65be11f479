"""A minimal telescoper and, on request, its certificate."""

from __future__ import annotations

from functools import cached_property

from ..arithmetic.rational import RationalFunction, total
from ..arithmetic.rings import Polynomial
from ..terms.quotients import Quotients
from .annihilator import annihilator
from .module import RemainderModule


class Telescoping:
    """The relation `sum(c_i * T(n+i)) = G(k+1) - G(k)` of least order, with `G = certificate * T`."""

    def __init__(self, term: Quotients) -> None:
        self.term, self.ring = term, term.ring
        self.module = RemainderModule(term)
        self.module.require_telescoper()
        self.coefficients: list[Polynomial] = annihilator(self.ring, self.module.shift, self.module.vector)

    @cached_property
    def certificate_parts(self) -> list[RationalFunction]:
        """
        The functions `R_i` such that the certificate is `sum(c_i * R_i)`.

        `T(n+i)` is the difference of `R_i * T`, plus its remainder. The next is got by shifting that identity
        and reducing the shifted remainder, which the module has done for each basis element.
        """
        module, sigma = self.module, self.module.sigma_n
        weight, quotient = module.decomposition.weight.expand(), self.term.quotients[1].expand()
        vector, parts = module.vector, [module.decomposition.remainder.g * weight]
        for i in range(1, len(self.coefficients)):
            g = total(self.ring, (sigma(c) * module.image(element)[1].g for element, c in vector.items()))
            parts.append(sigma(parts[-1]) * quotient + g * weight)
            vector = module.shift(vector) if i + 1 < len(self.coefficients) else {}
        return parts

    @cached_property
    def certificate(self) -> RationalFunction:
        pairs = zip(self.coefficients, self.certificate_parts, strict=True)
        return total(self.ring, (RationalFunction(self.ring, c) * part for c, part in pairs))

    def verify(self) -> bool:
        """Check the relation exactly, from the quotients of the term alone."""
        ring, term, certificate = self.ring, self.term, self.certificate
        left = (RationalFunction(ring, c) * term.shifted(i).expand() for i, c in enumerate(self.coefficients))
        return total(ring, left) + certificate == term.sigmas[0](certificate) * term.quotients[0].expand()
