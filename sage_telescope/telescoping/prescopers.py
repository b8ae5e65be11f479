"""
Prescopers: the operators that remove the poles of a remainder, and so map a term into the kernel submodule.

After Chen, Kauers, Koutschan, Li, Wang and Wang, *Non-minimality of minimal telescopers explained by residues*.
"""

from __future__ import annotations

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..arithmetic.univariate import remainder, residue
from ..difference.integer_linear import PoleClass, pole_classes
from ..errors import TelescopeError
from ..ore.operator import Operator, minimal_operator
from ..size_limits import limits
from .module import RemainderModule


def classes(module: RemainderModule) -> list[PoleClass]:
    """Return the classes of the poles of the remainder. The prescoper is the lclm of theirs (Lemma 3.5)."""
    module.require_telescoper()
    found = pole_classes(module.sigma_k, module.sigma_n, module.decomposition.remainder.poles)
    for pole_class in found:
        limits._check("dispersion", pole_class.period, f"the slope of the pole {pole_class.origin}")
    return found


def by_reduction(module: RemainderModule, pole_class: PoleClass) -> Operator:
    """Return the minimal prescoper for the poles in one class, as the first relation among their shifts."""
    part = {element: c for element, c in module.vector.items() if element.pole in pole_class.members}
    return minimal_operator(module.quotient_module(), part)


def is_direct(pole_class: PoleClass) -> bool:
    """Tell whether :func:`direct_factors` applies."""
    return len(pole_class.members) == 1 and pole_class.origin.degrees[0] == 1


def direct_factors(module: RemainderModule, pole_class: PoleClass) -> list[Operator]:
    """
    Return the minimal prescoper for a class with one linear pole, as factors `S^period - r` from left to right.

    The shift by ``period`` in `n`, and back in `k`, fixes the pole. So it multiplies the leading coefficient of
    the polar part by some `r`, and `S^period - r` lowers the order of the pole. Nothing is reduced or solved.
    By Lemma 3.6 no other powers of `S` are needed; the recursion is that of the text after it.
    """
    p, sigma_k, sigma_n, period = pole_class.origin, module.sigma_k, module.sigma_n, pole_class.period
    if not is_direct(pole_class):
        raise TelescopeError(
            "the direct method needs one linear pole in each class, which is not so in the class of "
            f"{module.term.frame.polynomial_node(p.polynomial)}"
        )
    back = -pole_class.direction.numerator
    a, order = module.decomposition.remainder.poles[p]
    # The polar part is a times the term H/p^order = rest*T. That term has no pole at p in its quotient under the
    # combined shift, and only the quotient modulo p^order matters.
    rest = Factored.power(p, -order) / module.decomposition.shell
    moved = sigma_k.factored(sigma_n.factored(rest, period) * module.term.shifted(period), back)
    ratio = residue(moved * module.term.shifted(back, 0) / rest, p, order)
    pole, modulus, factors = RationalFunction.of(p), p.polynomial**order, list[Operator]()
    while a:
        image = remainder(sigma_k(sigma_n(a, period), back) * ratio, modulus)
        # The leading coefficient of the polar part is the lowest digit of a in powers of p that is not zero.
        lowest = RationalFunction.one(p.ring)
        while not remainder(a / lowest, p.polynomial):
            lowest *= pole
        r = remainder(image / lowest, p.polynomial) / remainder(a / lowest, p.polynomial)
        zeros = [RationalFunction.zero(p.ring)] * (period - 1)
        factor = Operator(sigma_n, [-r, *zeros, RationalFunction.one(p.ring)]).primitive()
        # What this factor leaves is removed by the next, which so stands on its left (Lemma 3.3).
        factors.insert(0, factor)
        a = factor.leading * image + factor[0] * a
    return factors
