"""The homogeneous recurrence of least order for a sequence in closed form."""

from __future__ import annotations

from ..arithmetic.factored import Factored
from ..ore.modules import MatrixModule
from ..ore.operator import Operator, minimal_operator
from ..ore.vectors import Coordinates
from .closed import ClosedSequence


def sequence_annihilator(sequence: ClosedSequence) -> Operator:
    """
    Return the operator, whose coefficients are polynomials in `n` or `q^n`.

    The sequence is a vector over the rational functions of those. A basis element is the product of one kernel in
    one residue class `n = M*m + r`, in the `q`-case times one of the first `M` powers of `q^m`.
    """
    space, modulus = sequence.space, sequence.modulus
    for terms in sequence.classes:
        for kernel, rational in terms.items():
            space.require_unmixed(kernel.variables() | rational.variables())

    def vector(x: ClosedSequence) -> Coordinates:
        return {
            (residue, kernel, i): c
            for residue, terms in enumerate(x.classes)
            for kernel, rational in terms.items()
            for i, c in enumerate(space.coordinates(rational, modulus, residue))
            if c
        }

    def image(label: tuple[int, Factored, int]) -> Coordinates:
        residue, kernel, i = label
        return vector(space.in_class({kernel: space.sigma.variable**i}, modulus, residue, 0).shifted())

    return minimal_operator(MatrixModule(space.sigma, image), vector(sequence))
