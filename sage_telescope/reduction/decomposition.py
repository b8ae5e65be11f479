"""The additive decomposition of a term, from its shift quotient."""

from __future__ import annotations

from functools import cached_property

from ..arithmetic.factored import Factored
from ..difference.automorphism import Automorphism
from ..difference.normal_forms import standard_kernel
from .reducer import Reducer, Remainder


class Decomposition:
    """
    A term written as `T = shell*H`, where the quotient of `H` is `u/sigma(v)` for a standard kernel `u/v`.

    With `shell = phi(g) + r`, the term is the difference of `g*v*H`, plus `r*H`. It is summable if and only if
    `r` is 0 (Theorem 3.18).
    """

    def __init__(self, sigma: Automorphism, quotient: Factored, outermost: bool = False) -> None:
        self.sigma = sigma
        kernel, self.shell = standard_kernel(sigma, quotient, outermost)
        u, v = kernel.numerator(), sigma.factored(kernel.denominator(), -1)
        # Only the ratio u/v matters. Scale both by what is free of y, so that no parameter is in a denominator.
        constant_in_v = v.part(lambda p, e: not p.degrees[0])
        constant_below = (u / v).part(lambda p, e: e < 0 and not p.degrees[0]) ** -1
        scale = constant_below / constant_in_v
        self.reducer = Reducer(sigma, u * scale, v * scale)

    @cached_property
    def remainder(self) -> Remainder:
        return self.reducer.reduce(self.shell)

    @cached_property
    def weight(self) -> Factored:
        """The quotient `v*H/T`, by which a preimage `g` is multiplied to give a certificate."""
        return self.reducer.v / self.shell
