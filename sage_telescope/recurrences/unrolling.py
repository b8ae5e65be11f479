"""Compute the terms of a sequence from its recurrence."""

from __future__ import annotations

import itertools
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias

Value: TypeAlias = Any
"""An element of the field of the values: a rational function, a residue or a Sage number."""


def unroll(
    coefficients: Sequence[Callable[[int], Value]], rhs: Iterator[Value], initial: Sequence[Value], start: int
) -> Iterator[Value]:
    """
    Yield the solution of `sum(c_i(n) * S(n+i)) = rhs(n)` from the index ``start`` on, over any field.

    ``rhs`` runs from ``start`` too. The ``initial`` values must reach past every root of the leading coefficient.
    """
    *lower, leading = coefficients
    yield from initial
    # The window holds the last values, as many as the order. The initial values already cover so many equations.
    window, given = deque(initial, maxlen=len(lower)), len(initial) - len(lower)
    for n, value in enumerate(itertools.islice(rhs, given, None), start + given):
        for c, earlier in zip(lower, window, strict=True):
            value -= c(n) * earlier
        value /= leading(n)
        window.append(value)
        yield value
