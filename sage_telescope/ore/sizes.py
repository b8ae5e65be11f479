"""Estimates of the size of an operator before it is computed, to tell the user, or to refuse what would not fit."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress

from ..difference.automorphism import Automorphism
from ..errors import SizeLimitError
from ..modular.elimination import Echelon
from ..modular.points import Point
from ..progress import remark
from ..size_limits import limits
from .modules import Module
from .vectors import Coordinates, Label

_LEAST_FOR_A_TREND = 10_000


class OperatorSizeError(SizeLimitError):
    """An operator is expected to be past ``limits.operator``."""


def announce(terms: float, qualifier: str = "about") -> None:
    """Show the expected number of terms beside the progress, or refuse it."""
    text = f"{qualifier} {float(f'{terms:.2g}'):,.0f} terms"
    if terms > limits.operator:
        raise OperatorSizeError(
            f"the operator is too large: it is expected to take {text}, and the limit is {limits.operator:,} "
            "(set sage_telescope.limits.operator to raise it)"
        )
    remark(text)


def check_shifts(module: Module, vector: Coordinates, sizes: Sequence[int]) -> None:
    """Judge by the ``sizes`` of the first shifts of a vector whether all will fit. Their relation is larger still."""
    if sizes[-1] < _LEAST_FOR_A_TREND or len(sizes) < 4:
        return
    # The dimension bounds the order. Only if that is too much is it worth finding the order itself.
    if _total(sizes, len(module.closure(vector))) > limits.operator:
        announce(_total(sizes, _order(module, vector)), "over")


def _total(sizes: Sequence[int], order: int) -> float:
    """Extrapolate the sum of the sizes of the shifts. Degrees add up, so the sizes grow as a power of the index."""
    last = len(sizes) - 1
    # The slower of the last two steps counts, so that a single jump is not taken for a trend.
    power = min(math.log(sizes[j] / sizes[j - 1]) / math.log(j / (j - 1)) for j in (last - 1, last))
    power = min(power, 30)  # keeps the floating-point numbers finite
    return sum(sizes) + sum(sizes[last] * (j / last) ** power for j in range(last + 1, order + 1))


def _order(module: Module, vector: Coordinates) -> int:
    """Return a lower bound for the order of the relation. For an automorphism it is most likely exact."""
    sigma = module.action
    if not isinstance(sigma, Automorphism):
        return 0
    point = Point(module.ring)
    echelon, basis = Echelon(point.prime), module.closure(vector)
    # The value at x of the j-th shift is that of the vector at sigma^j(x), under the product of the matrices at
    # x, ..., sigma^(j-1)(x). The product is kept as the images of the basis.
    product = {label: {label: 1} for label in basis}

    def mapped(coordinates: Coordinates) -> dict[Label, int]:
        sums: dict[Label, int] = {}
        for label, c in coordinates.items():
            value = int(point(c))
            for target, x in product[label].items():
                sums[target] = (sums.get(target, 0) + value * x) % point.prime
        return sums

    with suppress(ZeroDivisionError):
        while echelon.extend(mapped(vector)):
            product = {label: mapped(module.image(label)) for label in basis}
            point = point.with_values({sigma.index: point(sigma.image())})
    return len(echelon.pivots)
