"""Many integers of a few words each, as an array of digits. That spares the making of a Python object for each."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

_LONGEST_SUM = 2**13
"""So many products of a digit with a limb of 16 bits add up exactly in floating point."""


class MixedRadix(Sequence[int]):
    """
    The integers `d_0 + r_0*(d_1 + r_1*(...))`, one for each column of ``digits``.

    The ``radices`` are below `2^24`. A digit is a floating-point number of about half its radix at most, of any sign.
    """

    def __init__(self, digits: NDArray[Any], radices: Sequence[int]) -> None:
        self.digits, self.radices = digits, radices

    def __len__(self) -> int:
        return int(self.digits.shape[1])

    def __iter__(self) -> Iterator[int]:
        return iter(_integers(self.digits, self.radices).tolist())

    @overload
    def __getitem__(self, index: int) -> int: ...

    @overload
    def __getitem__(self, index: slice) -> MixedRadix: ...

    def __getitem__(self, index: int | slice) -> int | MixedRadix:
        if isinstance(index, slice):
            return MixedRadix(self.digits[:, index], self.radices)
        return int(_integers(self.digits[:, [index]], self.radices)[0])

    def words(self) -> list[tuple[NDArray[Any], int]]:
        """Return the digits joined in pairs, as machine integers with their radix, from the lowest up."""
        pairs = (slice(j, j + 2) for j in range(0, len(self.radices), 2))
        return [(_word(self.digits[j], self.radices[j]), math.prod(self.radices[j])) for j in pairs]

    def dot_in_runs(self, factors: Sequence[int], choice: NDArray[Any], ends: Sequence[int]) -> list[int]:
        """Multiply integer `i` by the natural number ``factors[choice[i]]``, and add up between the ``ends``."""
        width = max(factors).bit_length() // 16 + 1
        data = b"".join(x.to_bytes(2 * width, "little") for x in factors)
        limbs = np.frombuffer(data, "<u2").reshape(-1, width).astype(float)
        sums = np.zeros((len(ends), len(self.radices), width), np.int64)
        for run, (start, end) in enumerate(zip([0, *ends], ends, strict=False)):
            for low in range(start, end, _LONGEST_SUM):
                part = slice(low, min(low + _LONGEST_SUM, end))
                sums[run] += (self.digits[:, part] @ limbs.take(choice[part], axis=0)).astype(np.int64)
        weights = [math.prod(self.radices[:j]) << 16 * i for j in range(len(self.radices)) for i in range(width)]
        return list(sums.reshape(len(ends), -1).astype(object).dot(np.array(weights, object)))


def _word(digits: NDArray[Any], radices: Sequence[int]) -> NDArray[Any]:
    """Join one or two digits, which a floating-point number holds exactly."""
    value: NDArray[Any] = digits[0] if len(radices) == 1 else digits[0] + digits[1] * radices[0]
    return value.astype(np.int64)


def _integers(digits: NDArray[Any], radices: Sequence[int]) -> NDArray[Any]:
    """Turn columns of digits into Python integers."""
    if len(radices) <= 2:
        return _word(digits, radices).astype(object)
    half = (len(radices) + 2) // 4 * 2  # Even, so that no pair is split.
    value = _integers(digits[:half], radices[:half])
    # Most coefficients are far shorter than the longest.
    long = np.flatnonzero(digits[half:].any(axis=0))
    high = _integers(digits[half:].take(long, axis=1), radices[half:])
    high *= math.prod(radices[:half])
    high += value[long]
    value[long] = high
    return value
