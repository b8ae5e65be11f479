"""Estimates of the size of an operator before it is computed, to tell the user, or to refuse what would not fit."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ..arithmetic.arrays import Sparse
from ..arithmetic.rational import RationalFunction
from ..arithmetic.rings import Polynomial
from ..arithmetic.scaled import ScaledVector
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


def check_shifts(module: Module, columns: Sequence[ScaledVector], order: int | None = None) -> None:
    """Judge by the first shifts of a vector whether all up to ``order`` will fit; by default, up to their relation."""
    if len(columns) < 4 or columns[-1].size() < _LEAST_FOR_A_TREND:
        return
    # The dimension bounds the order. Only if that is too much is it worth finding the order itself.
    if _total(columns, order or len(module.closure(columns[0].entries))) > limits.operator:
        announce(_total(columns, order or likely_order(module, columns[0])), "over")


def check_product(right: Sequence[Polynomial], order: int) -> None:
    """Judge by its right factor whether an operator of some order will fit; see :mod:`.blocks`."""
    exponents = Sparse.of(max(right, key=len)).exponents
    dimension = np.linalg.matrix_rank(exponents - exponents[:, :1])
    # The left factor is a determinant, and each of its columns has at least about the degrees of the right factor.
    columns = order + 1 - len(right)
    announce((order + 1) * exponents.shape[1] * float(columns) ** dimension)


def _total(columns: Sequence[ScaledVector], order: int) -> float:
    """Extrapolate the sum of the sizes of the shifts. Degrees add up, so the sizes grow as a power of the index."""
    sizes, last = [column.size() for column in columns], len(columns) - 1
    # The slower of the last two steps counts, so that a single jump is not taken for a trend.
    power = min(math.log(sizes[j] / sizes[j - 1]) / math.log(j / (j - 1)) for j in (last - 1, last))
    # In the long run the degree in q grows as the square of the index, and every other in proportion to it.
    variables = sum(degree > 0 for degree in max(columns[-1].entries.values(), key=len).degrees())
    power = min(power, variables + 1)
    return sum(sizes) + sum(sizes[last] * (j / last) ** power for j in range(last + 1, order + 1))


def likely_order(module: Module, scaled: ScaledVector) -> int:
    """Return a lower bound for the order of the relation. For an automorphism it is most likely exact."""
    sigma = module.action
    if not isinstance(sigma, Automorphism):
        return 0
    # The scale changes the relation, but not its order.
    vector = {label: RationalFunction(module.ring, p) for label, p in scaled.entries.items()}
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
