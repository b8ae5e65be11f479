"""Long sums and products, taken in a balanced tree."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

T = TypeVar("T")


def balanced(combine: Callable[[T, T], T], items: Sequence[T]) -> T:
    """
    Fold one or more ``items`` by an associative operation, keeping their order.

    Neighbours are combined level by level. So operands have like sizes, and the time for many stays near linear.
    """
    while len(items) > 1:
        odd_one = items[-1:] if len(items) % 2 else ()
        items = [*map(combine, items[::2], items[1::2]), *odd_one]
    return items[0]
