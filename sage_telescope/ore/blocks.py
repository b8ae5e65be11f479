"""
The relation in a module with a submodule, as the product of two shorter ones.

Let `R` be the least operator that takes `v` into the submodule. Every annihilator of `v` is a left multiple of `R`,
so the least is `A*R`, where `A` is that of `R(v)` (Chen, Kauers, Koutschan, Li, Wang and Wang, *Non-minimality of
minimal telescopers explained by residues*, Lemma 3.3). `R` is small and is found exactly. `A` is larger than the
product, and is never written down: the grid route multiplies its values with those of the shifts of `R`.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..arithmetic.rational import RationalFunction
from ..arithmetic.rings import Polynomial
from ..arithmetic.scaled import ScaledVector, factor_with_hints
from .dependence import Dependence
from .modules import algebra_module
from .shifts import Shifts
from .sizes import check_product, check_shifts, likely_order

_TERMS_FOR_A_SHIFT = 2000


def pays(shifts: Shifts, right: Sequence[Polynomial]) -> bool:
    """Tell whether applying `R` is cheaper than the shifts that it spares. A product that is too large is refused."""
    order, variables = likely_order(shifts.module, shifts.column(0)), shifts.module.variables(shifts.vector)
    check_product(right, order)
    # Both costs are proportional to the size of the last shift that R needs. The later shifts grow as a power.
    growth = (order / (len(right) - 1)) ** len(variables)
    return bool(max(map(len, right)) < _TERMS_FOR_A_SHIFT * growth)


def inner_image(shifts: Shifts, right: Sequence[Polynomial]) -> ScaledVector:
    """Apply an operator that is known to take the vector into the submodule, and skip the rows that cancel."""
    terms = []
    for j, c in enumerate(right):
        entries, scale = shifts.column(j)
        check_shifts(shifts.module, shifts.columns[: j + 1], len(right) - 1)
        inner = {label: p for label, p in entries.items() if shifts.module.is_inner(label)}
        if c:
            terms.append((c, ScaledVector(inner, scale)))
    return ScaledVector.combination(terms).primitive()


def product_dependence(shifts: Shifts, right: Sequence[Polynomial], image: ScaledVector, small: bool) -> Dependence:
    """Return the system for `A*R`, where `R` is ``right`` and takes the vector of ``shifts`` to ``image``."""
    module, ring, action = shifts.module, shifts.ring, shifts.module.action
    dependence = Shifts(module, image).dependence(small)
    multiples = Shifts(algebra_module(action), {j: RationalFunction(ring, c) for j, c in enumerate(right) if c})
    dependence.operators = [multiples.column(j) for j in dependence.powers]
    # The leading coefficient of R is a determinant that need not be a singularity of the product. Its shifts then
    # divide all coefficients.
    leading = factor_with_hints(ring, right[-1], shifts.column(len(right) - 1).scale.factors)
    dependence.suspects = {p for j in range(dependence.length) for p in action.factored(leading, j).factors}
    dependence.length += len(right) - 1
    return dependence
