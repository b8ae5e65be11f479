"""Take out of a sequence the terms that do not need all its residue classes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from flint import fmpz

from ..arithmetic.factored import Factored
from .closed import ClosedSequence, SequenceSpace


def coarse_parts(sequence: ClosedSequence) -> list[ClosedSequence]:
    """Return sequences that add up to this one from its start on, with small moduli where such are found."""
    space, modulus, parts = sequence.space, sequence.modulus, []
    for prime in (int(p) for p, _ in fmpz(modulus).factor()):
        coarse = space.zero
        for residue in range(modulus // prime):
            for kernel in list(sequence.refined(modulus).classes[residue]):
                if (part := _common_term(sequence.refined(modulus), prime, residue, kernel)) is not None:
                    coarse, sequence = coarse + part, sequence - part
        parts += coarse_parts(replace(coarse, start=sequence.start)) if coarse else []
    return [*parts, sequence] if sequence else parts


def _roots(space: SequenceSpace, kernel: Factored, prime: int) -> Iterator[Factored]:
    """Yield the kernels of which ``prime`` steps may make this one, up to their signs."""
    steps = [sigma.q for sigma in space.shifts if sigma.is_q_shift]
    for scale in [q**j for q in steps for j in range(prime)] or [space.one.unit]:
        if (f := space.stretched(kernel.expand() * scale, prime, 0)) is None:
            return
        power = space.canonical(Factored.of(f))[0]
        value = power.unit.rational()
        if value is not None and not any(e % prime for e in power.factors.values()):
            root = Fraction(*(int(fmpz(abs(x)).root(prime)) for x in (value.numerator, value.denominator)))
            for unit in [root, -root][: 1 if prime == 2 else 2]:
                if unit**prime == value:
                    yield Factored(scale**0 * unit, {p: e // prime for p, e in power.factors.items()})


def _common_term(sequence: ClosedSequence, prime: int, residue: int, kernel: Factored) -> ClosedSequence | None:
    """Return a term that runs through ``prime`` classes; through two classes, also one with alternating signs."""
    space, modulus = sequence.space, sequence.modulus // prime
    for root in _roots(space, kernel, prime):
        root = space.canonical(root)[0]
        fine = space.in_class({root: root.unit**0}, modulus, residue, 0).refined(sequence.modulus)
        ratios = []
        for offset, r in enumerate(range(residue, sequence.modulus, modulus)):
            ((own, scale),) = fine.classes[r].items()
            if own in sequence.classes[r] and (f := space.stretched(sequence.classes[r][own] / scale, prime, offset)):
                ratios.append(f)
        if len(ratios) < prime or any(modulus * (space.past_roots(~f) - 1) + residue >= sequence.start for f in ratios):
            continue
        if all(f == ratios[0] for f in ratios):
            return space.in_class({root: ratios[0]}, modulus, residue, 0)
        if prime == 2:
            opposite, shell = space.canonical(root * -1)
            even, odd = (ratios[0] + ratios[1]) / 2, (ratios[0] - ratios[1]) / 2 * shell.expand()
            return space.in_class({k: f for k, f in ((root, even), (opposite, odd)) if f}, modulus, residue, 0)
    return None
