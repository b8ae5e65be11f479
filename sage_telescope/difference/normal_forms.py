"""Rational normal forms: `f = kernel * sigma(shell)/shell`, read off the orbits of the factors."""

from __future__ import annotations

from ..arithmetic.factored import Factored
from ..arithmetic.rings import Irreducible
from ..size_limits import limits
from .automorphism import Automorphism, QShift


def rational_normal_form(sigma: Automorphism, f: Factored, outermost: bool = False) -> tuple[Factored, Factored]:
    """
    Return a strict rational normal form ``(kernel, shell)`` of a nonzero ``f``.

    In each orbit the nearest zero and pole are paired first, which keeps the shell small. If ``outermost``, the
    kernel keeps the last poles or the first zeros of an orbit instead, so that it lies beyond the shell's poles.
    """
    shell = Factored.one(f.ring)
    for origin, exponents in sigma.orbits(f).items():
        pole_first = outermost and sum(exponents.values()) != 0
        while pair := _nearest_pair(exponents, pole_first) or _nearest_pair(exponents):
            shell *= cancel_pair(sigma, origin, exponents, *pair)
    return f * shell / sigma.factored(shell), shell


def polynomial_normal_form(sigma: Automorphism, f: Factored) -> tuple[Factored, Factored]:
    """Return the strict polynomial normal form, or Gosper form, of a nonzero ``f`` as ``(z*a/b, c)``."""
    shell = Factored.one(f.ring)
    for origin, exponents in sigma.orbits(f).items():
        while pair := _nearest_pair(exponents, pole_first=True):
            shell *= cancel_pair(sigma, origin, exponents, *pair)
    return f * shell / sigma.factored(shell), shell


def dispersion(sigma: Automorphism, a: Factored, b: Factored) -> int:
    """Return the greatest `h >= 0` such that ``a`` and `sigma^h(b)` have a normal factor in common, or -1."""
    here, there = sigma.orbits(a), sigma.orbits(b)
    return max([-1, *(max(here[origin]) - min(there[origin]) for origin in here if origin in there)])


def _nearest_pair(exponents: dict[int, int], pole_first: bool = False) -> tuple[int, int] | None:
    offsets = sorted(i for i, e in exponents.items() if e)
    pairs = [(i, j) for i, j in zip(offsets, offsets[1:], strict=False) if exponents[i] * exponents[j] < 0]
    pairs = [(i, j) for i, j in pairs if exponents[i] < 0 or not pole_first]
    return min(pairs, key=lambda pair: (pair[1] - pair[0], exponents[pair[0]] > 0), default=None)


def cancel_pair(sigma: Automorphism, origin: Irreducible, exponents: dict[int, int], low: int, high: int) -> Factored:
    """Cancel the exponents at two offsets against each other, in place, and return the shell that accounts for it."""
    limits._check("dispersion", high - low, f"the gap between the factors in the orbit of {origin}")
    count = min(abs(exponents[low]), abs(exponents[high])) * (1 if exponents[high] > 0 else -1)
    exponents[low] += count
    exponents[high] -= count
    return Factored(Factored.one(origin.ring).unit, {sigma.member(origin, i): count for i in range(low, high)})


def standard_kernel(sigma: Automorphism, f: Factored, outermost: bool = False) -> tuple[Factored, Factored]:
    """Return a rational normal form ``(kernel, shell)`` whose kernel is standard."""
    kernel, shell = rational_normal_form(sigma, f, outermost)
    index = sigma.index
    power = sigma.standardizing_power(kernel.numerator(index).expand(), kernel.denominator(index).expand())
    monomial = Factored.of(sigma.variable) ** power
    return kernel * monomial / sigma.factored(monomial), shell * monomial


def rational_shell(sigma: Automorphism, f: Factored) -> Factored | None:
    """Return a rational function with the quotient ``f``, if there is one."""
    kernel, shell = rational_normal_form(sigma, f)
    if kernel == Factored.one(f.ring):
        return shell
    power = sigma.position(kernel.expand()) if isinstance(sigma, QShift) else None
    return None if power is None else shell * Factored.of(sigma.variable) ** power
