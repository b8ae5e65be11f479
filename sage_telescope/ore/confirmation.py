"""The loop that both modular routes end in: lift images to the integers, confirm the result, or go on."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import closing
from typing import Protocol

from ..arithmetic.arrays import Array, Sparse
from ..modular.grid_images import Image
from ..modular.lifting import Lifted, Lifter
from ..modular.tasks import results

CONFIRMATIONS = 2
"""At so many fresh points, each modulo a fresh prime of 62 bits, a relation must hold before it is believed."""

_MOST_REFUTATIONS = 2
_MOST_UNLUCKY_IMAGES = 20


class UnluckyError(Exception):
    """A random choice has turned out badly, and the work must start again."""


class ImageSource(Protocol):
    """What a modular route supplies to :func:`confirmed_relation`."""

    def tasks(self) -> Iterator[tuple[object, ...]]:
        """Yield the arguments of images modulo ever new primes."""

    def learn(self, image: Array) -> tuple[int, ...]:
        """Fit the later tasks to an image. Return its degrees, if an unlucky prime can lower them, and else ``()``."""

    def confirmed(self, lifted: Sequence[Lifted]) -> list[Sparse] | None:
        """Return the relation that the lifted coefficients stand for, if it holds at fresh points."""


def confirmed_relation(image: Callable[..., Image], source: ImageSource, executor: Executor | None) -> list[Sparse]:
    """
    Return the relation whose images the function ``image`` computes, or raise ``UnluckyError``.

    No bound for the coefficients is used: a lift is tried as soon as it looks complete, and the check decides.
    """
    lifter, unlucky, refuted = Lifter(), 0, 0
    greatest: tuple[int, ...] = ()
    with closing(results(image, source.tasks(), executor)) as images:
        for prime, residues, fits in images:
            # One failure is the fault of a prime. Many show that a choice made before the loop was bad.
            unlucky = unlucky + 1 if residues is None else 0
            if not fits or unlucky > _MOST_UNLUCKY_IMAGES or refuted > _MOST_REFUTATIONS:
                break
            if residues is None:
                continue
            # Modulo a prime the degrees can only drop, so just the images of the greatest ones can be true.
            degrees = source.learn(residues)
            if degrees < greatest:
                continue
            if degrees > greatest:
                greatest, lifter = degrees, Lifter()
            lifter.add(prime, residues.ravel())
            if (candidate := lifter.candidate()) is not None:
                if (relation := source.confirmed(candidate.rows(len(residues), residues[0].size))) is not None:
                    return relation
                refuted += 1
    raise UnluckyError
