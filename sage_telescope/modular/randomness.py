"""
The one source of random choices. They all follow from the seed of the run, so that a run can be replayed.

The seed is the environment variable ``SAGE_TELESCOPE_SEED``, or else fresh entropy. Work that runs beside other work,
in a forked child or as a task, draws from a stream of its own: it neither repeats nor disturbs the other's choices.

EXAMPLES::

    sage: from sage_telescope.modular.randomness import choices, seeded
    sage: with seeded('replay'):
    ....:     first = choices().getrandbits(64)
    sage: with seeded('replay'):
    ....:     first == choices().getrandbits(64)
    True
"""

from __future__ import annotations

import os
import random
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .. import seed


class _Stream(random.Random):
    """The choices that follow from a ``key``. It is hashed, so similar keys give unrelated streams."""

    def __init__(self, key: str) -> None:
        self.start(key)

    def start(self, key: str) -> None:
        self.key, self.children = key, 0
        self.seed(os.fsencode(key))


_process = _Stream(seed.current.get())
_current = ContextVar("stream", default=_process)


def choices() -> random.Random:
    """Return the generator to draw from. Ask anew for each use: it differs between tasks."""
    return _current.get()


def new_key() -> str:
    """Draw the key of an independent stream."""
    return f"{choices().getrandbits(128):x}"


@contextmanager
def stream(key: str) -> Iterator[None]:
    """Draw from the stream of ``key`` inside the block, in this thread only. The outer stream does not advance."""
    token = _current.set(_Stream(key))
    try:
        yield
    finally:
        _current.reset(token)


@contextmanager
def seeded(value: object) -> Iterator[None]:
    """Make the choices of a run that starts with the seed ``value``. This is for tests."""
    token = seed.current.set(str(value))
    try:
        with stream(str(value)):
            yield
    finally:
        seed.current.reset(token)


def _count_child() -> None:
    for parent in {_process, _current.get()}:
        parent.children += 1


def _branch_off() -> None:
    """A child inherits the state of its parent, and would repeat the choices of the parent and of its siblings."""
    for inherited in {_process, _current.get()}:
        inherited.start(f"{inherited.key}/child {inherited.children}")


os.register_at_fork(before=_count_child, after_in_child=_branch_off)
