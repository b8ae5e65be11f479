"""Direct sums from endomorphisms: the primary components of commuting maps are submodules."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction, total
from ..arithmetic.rings import Irreducible, Polynomial, Ring
from ..arithmetic.scaled import ScaledVector
from ..arithmetic.univariate import residue
from ..difference.actions import Action
from .modules import MatrixModule, Module
from .operator import Operator, minimal_operator
from .vectors import Coordinates, Matrix, combination

Component = tuple[Irreducible, ...]
"""The name of a primary component: one irreducible factor of the minimal polynomial of each map."""


def _composition(first: Matrix, second: Matrix) -> Matrix:
    return {label: combination((c, second[target]) for target, c in row.items()) for label, row in first.items()}


def commuting(matrices: Iterable[Matrix]) -> list[Matrix]:
    """Keep each map that commutes with all that were kept before it."""
    kept: list[Matrix] = []
    for a in matrices:
        if all(_composition(a, b) == _composition(b, a) for b in kept):
            kept.append(a)
    return kept


def components(ring: Ring, matrices: Sequence[Matrix], vector: Coordinates) -> dict[Component, Coordinates]:
    """Return the nonzero projections of a vector to the common primary components of commuting endomorphisms."""
    parts: dict[Component, Coordinates] = {(): vector} if vector else {}
    for matrix in matrices:
        # An endomorphism is linear, so its polynomials are the operators of the trivial action.
        module = MatrixModule(Action(ring), matrix)
        parts = {(*name, p): piece for name, part in parts.items() for p, piece in _primary(module, part)}
    return parts


def scaled_components(module: Module, matrices: Sequence[Matrix], vector: ScaledVector) -> list[ScaledVector]:
    """Do the same for a large vector. Only the basis is projected, so that no large fraction is cancelled."""
    one, terms = RationalFunction.one(module.ring), dict[Component, list[tuple[Polynomial, ScaledVector]]]()
    for label, p in vector.entries.items():
        for name, piece in components(module.ring, matrices, {label: one}).items():
            terms.setdefault(name, []).append((p, module.scaled(piece)))
    sums = map(ScaledVector.combination, terms.values())
    return [ScaledVector(entries, scale * vector.scale).primitive() for entries, scale in sums if entries]


def _primary(module: MatrixModule, vector: Coordinates) -> Iterable[tuple[Irreducible, Coordinates]]:
    """Project by the partial fractions of the vector's minimal polynomial, whose coefficients are constants."""
    y = RationalFunction.variable(module.ring)
    minimal = Factored.of(total(module.ring, (c * y**i for i, c in enumerate(minimal_operator(module, vector)))))
    for p, e in minimal.numerator().factors.items():
        # This polynomial is 1 modulo p^e and 0 modulo the other factors, so it projects to the component of p.
        others = minimal / Factored.power(p, e)
        projector = others.expand() * residue(others**-1, p, e)
        yield p, Operator(module.action, projector.coefficients()).apply(module, vector)
