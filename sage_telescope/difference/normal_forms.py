"""Rational normal forms: `f = kernel * sigma(shell)/shell`, read off the orbits of the factors."""

from __future__ import annotations

import itertools

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..arithmetic.rings import Irreducible
from ..size_limits import limits
from .automorphism import Automorphism


def rational_normal_form(sigma: Automorphism, f: Factored, outermost: bool = False) -> tuple[Factored, Factored]:
    """
    Return a strict rational normal form ``(kernel, shell)`` of a nonzero ``f`` (*Normal forms*, Theorem 1).

    In each orbit the nearest zero and pole are paired first, which keeps the shell small. If ``outermost``, the
    kernel keeps the last poles or the first zeros of an orbit instead, so that it lies beyond the shell's poles.
    """
    shell = Factored.one(f.ring)
    for origin, exponents in sigma.orbits(f).items():
        # When no pair is left, each orbit has only zeros or only poles: the kernel is reduced. Taking neighbours only
        # keeps the shell clear of what stays in the kernel, which makes the form strict.
        pole_first = outermost and sum(exponents.values()) != 0
        while pair := _nearest_pair(exponents, pole_first) or _nearest_pair(exponents):
            shell *= cancel_pair(sigma, origin, exponents, *pair)
    return f * shell / sigma.factored(shell), shell


def polynomial_normal_form(sigma: Automorphism, f: Factored) -> tuple[Factored, Factored]:
    """Return the strict polynomial normal form, or Gosper form, of a nonzero ``f`` as ``(z*a/b, c)``."""
    shell = Factored.one(f.ring)
    for origin, exponents in sigma.orbits(f).items():
        # Only a pole below a zero gives a polynomial shell. The other pairs stay (Normal forms, Definition 2).
        while pair := _nearest_pair(exponents, pole_first=True):
            shell *= cancel_pair(sigma, origin, exponents, *pair)
    return f * shell / sigma.factored(shell), shell


def dispersion(sigma: Automorphism, a: Factored, b: Factored) -> int:
    """Return the greatest `h >= 0` such that ``a`` and `sigma^h(b)` have a normal factor in common, or -1."""
    first, second = sigma.orbits(a), sigma.orbits(b)
    gaps = [max(first[origin]) - min(second[origin]) for origin in first if origin in second]
    return max([-1, *gaps])


def _nearest_pair(exponents: dict[int, int], pole_first: bool = False) -> tuple[int, int] | None:
    """Return the offsets of the closest zero and pole that have no factor between them; on a tie, pole first."""
    offsets = sorted(i for i, e in exponents.items() if e)
    pairs = [(low, high) for low, high in itertools.pairwise(offsets) if exponents[low] * exponents[high] < 0]
    if pole_first:
        pairs = [(low, high) for low, high in pairs if exponents[low] < 0]
    return min(pairs, key=lambda pair: (pair[1] - pair[0], exponents[pair[0]] > 0), default=None)


def cancel_pair(sigma: Automorphism, origin: Irreducible, exponents: dict[int, int], low: int, high: int) -> Factored:
    """Cancel the exponents at two offsets against each other, in place, and return the shell that accounts for it."""
    limits._check("dispersion", high - low, f"the gap between the factors in the orbit of {origin}")
    # The product of the members from low up to high - 1 has the quotient member(high)/member(low).
    count = min(abs(exponents[low]), abs(exponents[high])) * (1 if exponents[high] > 0 else -1)
    exponents[low] += count
    exponents[high] -= count
    return Factored(RationalFunction.one(origin.ring), {sigma.member(origin, i): count for i in range(low, high)})


def standard_kernel(sigma: Automorphism, f: Factored, outermost: bool = False) -> tuple[Factored, Factored]:
    """Return a rational normal form ``(kernel, shell)`` whose kernel is standard."""
    kernel, shell = rational_normal_form(sigma, f, outermost)
    index = sigma.index
    # A power of y has a constant quotient, so it can move freely (Unified reduction, Proposition 3.16).
    power = sigma.standardizing_power(kernel.numerator(index).expand(), kernel.denominator(index).expand())
    monomial = Factored.of(sigma.variable) ** power
    return kernel * monomial / sigma.factored(monomial), shell * monomial


def rational_shell(sigma: Automorphism, f: Factored) -> Factored | None:
    """Return a rational function with the quotient ``f``, if there is one."""
    kernel, shell = rational_normal_form(sigma, f)
    # A reduced kernel is the quotient of a rational function only if it is 1, or in the q-case a power of q, which is
    # the quotient of that power of y (Unified reduction, Proposition 2.8).
    if kernel == Factored.one(f.ring):
        return shell
    power = sigma.position(kernel.expand()) if sigma.is_q_shift else None
    return None if power is None else shell * Factored.of(sigma.variable) ** power
