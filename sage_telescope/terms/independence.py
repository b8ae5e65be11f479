"""
Whether generators of a frame are proved to be algebraically independent.

They are computed with as if they were. An equation found so is true in any case, but an inequality, such as "this is
not 0" or "there is no closed form", needs either this proof or a ball.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable

from ..arithmetic.rational import RationalFunction
from ..errors import UndecidedError
from .doubts import Doubt
from .frames import Frame
from .reader import Reader


def doubt(frame: Frame, indices: Collection[int]) -> Doubt | None:
    """Return what keeps the generators at these positions from being proved independent, if anything does."""
    return Reader(frame).doubt(indices) if frame.opaque else None


def is_independent(frame: Frame) -> bool:
    """Tell whether all generators are proved independent, so that every formal result is true."""
    return doubt(frame, range(len(frame.generators))) is None


def require_nonzero(frame: Frame, value: RationalFunction) -> None:
    """Raise :class:`UndecidedError` unless a formally nonzero value is proved not to vanish identically."""
    if frame.opaque:
        Reader(frame).require_nonzero(value)


def require_independent(frame: Frame, functions: Iterable[RationalFunction], question: str) -> None:
    """Raise :class:`UndecidedError` unless the generators in the functions are proved independent."""
    if (found := doubt(frame, set().union(*(f.variables() for f in functions)))) is not None:
        raise UndecidedError(f"cannot tell whether {question}: {found.reason}")
