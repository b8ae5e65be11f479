"""
The automorphisms of the kernel submodule that come from substitutions `k -> c + k` and `k -> c - k`.

Such a substitution maps differences to differences. If `c` has an integer slope in `n`, then modulo differences it
also commutes with the shift in `n`. *Submodules*, Example 3.8, has one that does and one that does not.
"""

from __future__ import annotations

from collections.abc import Iterator

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..difference.automorphism import Automorphism
from ..difference.normal_forms import rational_shell
from ..ore.vectors import Matrix
from ..terms.quotients import Quotients
from .module import Basis, RemainderModule


def kernel_basis(module: RemainderModule) -> list[Basis]:
    """Return the basis of the remainders without poles, which form a submodule (*Submodules*, Lemma 3.1)."""
    return [Basis(i) for i in module.reducer.polynomials.complement]


def symmetries(module: RemainderModule) -> Iterator[Matrix]:
    """Yield the substitutions that map `H` to a rational multiple of itself, as maps of the kernel submodule."""
    reducer, basis = module.reducer, kernel_basis(module)
    if len(basis) <= 1:  # there is nothing to split
        return
    kernel = reducer.u / module.sigma_k.factored(reducer.v)
    term = Quotients(module.term.frame, module.term.sigmas, (kernel, module.quotient))
    for image, sign, slope in _candidates(module):
        ratio = _ratio(term, image, sign, slope)
        if ratio is not None:
            # The basis element y^i * H goes to image^i * ratio * H.
            matrix = {b: module.coordinates(reducer.reduce(ratio * Factored.of(image) ** b.degree)) for b in basis}
            if all(element.pole is None for row in matrix.values() for element in row):
                yield matrix


def _candidates(module: RemainderModule) -> Iterator[tuple[RationalFunction, int, int]]:
    """
    Yield the image of `y`, the sign of `k` in it and the slope of `c` in `n`.

    A translation takes a root of `u` to a root of `u`, and a reflection takes it to one of `v`, up to shifts.
    """
    sigma, y = module.sigma_k, module.sigma_k.variable
    zeros, poles = (_roots(sigma, f) for f in (module.reducer.u, module.reducer.v))
    # One root is followed to each place where it can go. If u has none, v takes its part.
    if not zeros:
        zeros, poles = poles, zeros
    for sign, roots in ((-1, poles), (1, zeros[1:])):
        for root in roots:
            if sigma.is_q_shift:
                c = root / zeros[0] ** sign
                image, slope = c * y**sign, sigma.position(module.sigma_n(c) / c)
            else:
                c = root - sign * zeros[0]
                image, slope = c + sign * y, sigma.position(module.sigma_n(c) - c)
            if slope is not None:
                yield image, sign, slope


def _roots(sigma: Automorphism, f: Factored) -> list[RationalFunction]:
    """Return one root from each orbit of linear factors."""
    members = (sigma.member(origin, min(offsets)) for origin, offsets in sigma.orbits(f).items())
    linear = (RationalFunction.of(p) for p in members if p.degrees[0] == 1)
    return [-p.coefficient(0) / p.coefficient(1) for p in linear]


def _ratio(term: Quotients, image: RationalFunction, sign: int, slope: int) -> Factored | None:
    """Return the term after the substitution over the term, up to a constant, if that is a rational function."""
    sigma_k, sigma_n = term.sigmas

    def substitute(f: Factored) -> Factored:
        result = Factored(f.unit)
        for p, e in f.factors.items():
            result *= Factored.of(RationalFunction.of(p).substitute(0, image)) ** e
        return result

    # The ratio is found from its two quotients. That in k fixes it up to a function of n.
    first = rational_shell(sigma_k, substitute(term.shifted(sign, 0)) / term.quotients[0])
    if first is None:
        return None
    # After the substitution, a step in n also moves k by the slope. What the first factor does not explain of that
    # quotient must come from a rational function of n.
    moved = substitute(sigma_k.factored(term.quotients[1], slope) * term.shifted(slope, 0))
    second = rational_shell(sigma_n, moved / term.quotients[1] * first / sigma_n.factored(first))
    return None if second is None else first * second
