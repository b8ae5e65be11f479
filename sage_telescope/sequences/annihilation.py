"""The homogeneous recurrence of least order for a sequence in closed form."""

from __future__ import annotations

from ..arithmetic.rational import RationalFunction, total
from ..errors import TelescopeError
from ..ore.lists import Operator, minimal_operator
from ..ore.vectors import Coordinates
from .closed import ClosedSequence, SequenceSpace


def sequence_annihilator(sequence: ClosedSequence) -> Operator:
    """
    Return the coefficients, which are polynomials in `n` or `q^n`, from order 0 up.

    The sequence is a vector over the rational functions of those. A basis element is the product of one kernel in
    one residue class `n = M*m + r`, in the `q`-case times one of the first `M` powers of `q^m`.
    """
    space, modulus = sequence.space, sequence.modulus

    def vector(x: ClosedSequence) -> Coordinates:
        return {
            (residue, kernel, i): c
            for residue, terms in enumerate(x.classes)
            for kernel, rational in terms.items()
            for i, c in enumerate(_coordinates(space, rational, modulus, residue))
            if c
        }

    def shift(coordinates: Coordinates) -> Coordinates:
        pieces = []
        for (residue, kernel, i), c in coordinates.items():
            rational = space.along(c, modulus, residue) * space.sigma.variable**i
            pieces.append(space.in_class({kernel: rational}, modulus, residue, 0))
        return vector(space.total(pieces).shifted())

    return minimal_operator(space.sigma, shift, vector(sequence))


def _coordinates(space: SequenceSpace, f: RationalFunction, modulus: int, residue: int) -> list[RationalFunction]:
    """Write a function of `m` as one of `n`; in the `q`-case as `sum(c_i * q^(i*m))` with functions `c_i` of `n`."""
    sigma, ring, x = space.sigma, space.ring, space.sigma.variable
    if f.variables() & space.moving - {sigma.index}:
        n = space.variable
        raise TelescopeError(f"the right-hand side mixes {n} with q^{n}, so no homogeneous recurrence is known")
    if modulus == 1 or not space.sigma.is_q_shift:
        return [f.substitute(sigma.index, (x - residue) / modulus)]
    spare = RationalFunction.variable(ring, 0)
    den = RationalFunction(ring, f.den)
    norm = RationalFunction(ring, den.substitute(sigma.index, spare).num.resultant((x - spare**modulus).num, 0))
    coefficients = (f * norm.substitute(sigma.index, x**modulus)).coefficients(sigma.index)
    power, norm = sigma.image(-residue), sigma(norm, -residue)
    return [total(ring, (c * power**j for j, c in enumerate(coefficients[i::modulus]))) / norm for i in range(modulus)]
