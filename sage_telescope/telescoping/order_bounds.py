"""Bounds for the order of the minimal telescoper, after Huang, *New bounds for hypergeometric creative telescoping*."""

from __future__ import annotations

from ..arithmetic.factored import Factored
from ..arithmetic.rings import Irreducible
from ..difference.integer_linear import PoleClass, first_nonlinear, pole_classes
from .module import RemainderModule


def reduction_bounds(module: RemainderModule) -> tuple[int, int]:
    """Return the bounds of Theorems 5.6 and 5.5."""
    remainder = module.decomposition.remainder
    if not remainder:
        return 0, 0
    b, lower = remainder.denominator(), 1
    for pole_class in _classes(module, b):
        for p in pole_class.members:
            # Theorem 5.6: a telescoper must cancel this pole of the term. So it reaches a shift of the term that has
            # a pole in the same orbit, of at least the same multiplicity.
            sources = [other for other in pole_class.members if b.factors[other] >= b.factors[p]]
            lower = max(lower, min(_arrival(pole_class, source, p) for source in sources))
    # Theorem 5.5: all remainders lie in a space of this dimension, so one more than that many are dependent.
    upper = len(module.reducer.polynomials.complement) + _pole_dimension(module, b)
    return lower, upper


def abramov_le_bound(module: RemainderModule) -> int:
    """Return the lower bound that ignores multiplicities, and lets the poles of `H(n+1)/H` cancel those of `T`."""
    remainder = module.decomposition.remainder
    lower = int(bool(remainder))
    others = [p for p in module.quotient.denominator().factors if module.sigma_k.is_normal(p)]
    for pole_class in _classes(module, remainder.denominator()):
        related = [p for p in others if pole_class.position(p) is not None]
        for p in pole_class.members:
            arrivals = [_arrival(pole_class, source, p) for source in pole_class.members]
            arrivals += [_arrival(pole_class, source, p) % pole_class.period + 1 for source in related]
            lower = max(lower, min(arrivals))
    return lower


def apagodu_zeilberger_bound(module: RemainderModule) -> int:
    """
    Return the upper bound for a proper term, written with one quotient of factorials for each class of poles.

    For a term that is not proper it is the bound for its remainder. See *Order bounds*, Section 6.1.
    """
    decomposition, reducer = module.decomposition, module.reducer
    poles = decomposition.shell.denominator().part(lambda p, e: module.sigma_k.is_normal(p))
    if first_nonlinear(module.sigma_k, module.sigma_n, poles) is not None:
        poles = decomposition.remainder.denominator()
    degree = max(reducer.u.degree(), reducer.v.degree(), len(reducer.polynomials.complement))
    return degree + _pole_dimension(module, poles)


def _classes(module: RemainderModule, b: Factored) -> list[PoleClass]:
    return pole_classes(module.sigma_k, module.sigma_n, b.factors)


def _pole_dimension(module: RemainderModule, b: Factored) -> int:
    """Return the degree of a common denominator for the remainders of all shifts of `1/b`."""
    # A class meets as many orbits as its period, and each can get its highest multiplicity (Proposition 5.4).
    dimension = 0
    for pole_class in _classes(module, b):
        multiplicity = max(b.factors[p] for p in pole_class.members)
        dimension += pole_class.period * pole_class.origin.degrees[0] * multiplicity
    return dimension


def _arrival(pole_class: PoleClass, source: Irreducible, target: Irreducible) -> int:
    """Return the least positive number of shifts in `n` that take ``source`` into the orbit of ``target``."""
    start, end = pole_class.position(source), pole_class.position(target)
    assert start is not None and end is not None
    return (end - start) % pole_class.period or pole_class.period
