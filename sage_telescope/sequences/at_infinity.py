"""The value of an infinite series whose partial sums have a closed form with an evident limit."""

from __future__ import annotations

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from .recurrent import RecurrentSequence


def limit(sequence: RecurrentSequence) -> RationalFunction | None:
    """
    Return the limit of a sequence as `n` grows, if the ratio test proves it.

    Each term of the closed form must be a rational function that has a limit, or must tend to 0 geometrically.
    """
    relation, space = sequence.relation, sequence.space
    if relation.order or space.sigma.is_q_shift:
        return None
    index, limits = space.sigma.index, set()
    for terms in relation.rhs.classes:
        value = space.one.unit * 0
        for kernel, rational in terms.items():
            if kernel == space.one and (end := at_infinity(rational, index)) is not None:
                value = end
            elif not _decays(kernel, index):
                return None
        limits.add(value)
    return limits.pop() if len(limits) == 1 else None


def at_infinity(f: RationalFunction, index: int) -> RationalFunction | None:
    """Return the limit of a rational function in one variable, if it is finite."""
    ring = f.ring
    degree = ring.degree(f.den, index)
    if f.degree(index) > degree:
        return None
    return RationalFunction.quotient(ring, *(ring.coefficient(p, degree, index) for p in (f.num, f.den)))


def _decays(kernel: Factored, index: int) -> bool:
    ratio = at_infinity(kernel.expand(), index)
    value = None if ratio is None else ratio.rational()
    return value is not None and abs(value) < 1
