"""
Telescopers of a rational integrand, from its residues.

Modulo derivatives in `y`, a rational function is its residues: for each irreducible denominator `p`, an element
of the field `F[y]/(p)`. The derivative in `x` acts on that as on an algebraic function. See *Submodules*,
Section 2.1.
"""

from __future__ import annotations

from collections.abc import Iterator

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction, total
from ..arithmetic.rings import Irreducible
from ..arithmetic.univariate import inverse_modulo, remainder, residue
from ..difference.actions import Derivation
from ..ore.modules import MatrixModule
from ..ore.operator import Operator, minimal_operator
from ..ore.splitting import commuting, components
from ..ore.vectors import Coordinates, Matrix
from ..reduction.residues import derivative, laurent_coefficients

Residues = dict[Irreducible, RationalFunction]
"""The nonzero residue at the roots of each polynomial, as a polynomial in the root."""


def residues(f: Factored) -> Residues:
    """Return the coefficients of `1/(y - root)`. They are all that keeps ``f`` from being a derivative."""
    found = {}
    for p, order in f.denominator().factors.items():
        numerator = residue(f * Factored.power(p, order), p, order)
        series = laurent_coefficients(numerator, p, order)
        if 1 in series:
            found[p] = series[1]
    return found


def integrand(p: Irreducible, value: RationalFunction) -> RationalFunction:
    """Return the proper fraction with simple poles at ``p`` that has the given residue."""
    denominator = RationalFunction.of(p)
    # By Lagrange's formula, a/p has the residue a/p' at each root.
    return remainder(value * derivative(denominator), p.polynomial) / denominator


def _coordinates(values: Residues) -> Coordinates:
    return {(p, i): c for p, value in values.items() for i, c in enumerate(value.coefficients()) if c}


def _value(p: Irreducible, vector: Coordinates) -> RationalFunction:
    y = RationalFunction.variable(p.ring)
    return total(p.ring, (c * y**i for (pole, i), c in vector.items() if pole is p))


def telescoper(f: Factored, values: Residues) -> Operator:
    """Return the minimal annihilator of some residues of ``f``."""
    # A root y of p moves with x at the speed -p_x/p_y, as the derivative of p(x, y(x)) = 0 shows.
    speeds = {}
    for p in values:
        polynomial = RationalFunction.of(p)
        speeds[p] = remainder(-derivative(polynomial, 1) * inverse_modulo(derivative(polynomial), p, 1), p.polynomial)

    def image(label: tuple[Irreducible, int]) -> Coordinates:
        """Differentiate a power of a root, by the chain rule."""
        p, i = label
        power = RationalFunction.variable(f.ring) ** i
        return _coordinates({p: remainder(derivative(power) * speeds[p], p.polynomial)})

    return minimal_operator(MatrixModule(Derivation(f.ring, 1), image), _coordinates(values))


def split(p: Irreducible, value: RationalFunction) -> list[RationalFunction]:
    """Write a residue as a sum of elements of independent submodules, by the automorphisms of its field."""
    # An automorphism takes y^i to root^i. It commutes with the derivation, which has only one extension to an
    # algebraic field. So it is an endomorphism of the module.
    matrices: list[Matrix] = [
        {(p, i): _coordinates({p: remainder(root**i, p.polynomial)}) for i in range(p.degrees[0])} for root in _roots(p)
    ]
    return [_value(p, part) for part in components(p.ring, commuting(matrices), _coordinates({p: value})).values()]


def _roots(p: Irreducible) -> Iterator[RationalFunction]:
    """
    Yield the roots of ``p`` that are polynomials in one of them.

    The resultant below is the product of all `y - b - c*a` for roots `a` and `b`. A factor of the degree of ``p``
    pairs each `b` with one `a`, which is the quotient of two of its derivatives at `c = 0`.
    """
    ring, size = p.ring, len(p.ring.names)
    large, same = ring.with_names([*ring.names, "a", "c"]), {i: i for i in range(size)}
    y, a, c = (RationalFunction.variable(large, i) for i in (0, size, size + 1))
    f = RationalFunction.of(p).project(large, same)
    pairs = f.substitute(0, a).num.resultant(f.substitute(0, y - c * a).num, size)
    factors = [g for g in Factored.of(RationalFunction(large, pairs)).factors if g.degrees[0] == p.degrees[0]]
    for factor in sorted(factors, key=lambda factor: large.sort_key(factor.polynomial)):
        g = RationalFunction(large, factor.polynomial)
        along, across = (derivative(g, i).substitute(size + 1, 0).project(ring, same) for i in (0, size + 1))
        yield remainder(-across * inverse_modulo(along, p, 1), p.polynomial)
