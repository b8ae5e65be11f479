"""Recurrences for the terms of a solution in one residue class, and the moduli for which they can matter."""

from __future__ import annotations

from ..arithmetic.extensions import Field
from ..arithmetic.rational import RationalFunction, total
from ..difference.automorphism import Automorphism
from ..difference.local_behaviour import Asymptotics, Edge, Operator
from ..ore.operator import Coordinates, cofactor, combination, minimal_operator
from .hypergeometric_solutions import ground_field, with_root
from .polynomial_solutions import cleared, integer_roots
from .singularities import trimmed


def section(
    sigma: Automorphism, operator: Operator, modulus: int
) -> tuple[list[RationalFunction], list[RationalFunction]]:
    """
    Return the least left multiple of an operator that is a polynomial in ``sigma^modulus``, and the cofactor.

    The first list holds the coefficients of `1, sigma^modulus, ...`. The last coefficient of ``operator`` is nonzero.
    """
    ring, order, one = sigma.ring, len(operator) - 1, sigma.variable**0
    if modulus == 1 or not order:
        return list(operator), [one]
    companion = {i: -a / operator[-1] for i, a in enumerate(operator[:-1])}

    def shift(vector: Coordinates) -> Coordinates:
        for _ in range(modulus):
            vector = combination((sigma(c), {i + 1: one} if i + 1 < order else companion) for i, c in vector.items())
        return vector

    multiple = minimal_operator(ring, shift, {0: one})
    spread = [f for c in multiple for f in (c, *[one * 0] * (modulus - 1))][: 1 - modulus]
    return multiple, cofactor(sigma, spread, list(operator))


def interlacing_moduli(sigma: Automorphism, operator: Operator) -> list[int]:
    """
    Return moduli above 1 whose least common multiple `M` serves for all solutions by residue class.

    That is: a solution that is a sum of hypergeometric terms in each class of some modulus is so modulo `M`.
    Its least operator is a common multiple of irreducible ones, and one of order `m` among them is equivalent to a
    binomial `sigma^m - r` (Hendriks and Singer, "Solving difference equations in finite terms"). So `m` is at most
    the order; and at each fixed point, `m` behaviours differ only by the `m`-th roots of unity. Where `sigma` has the
    identity as a limit, the binomial divides the limit of the operator, which is an ordinary polynomial.
    """
    sigma, lift = with_root(sigma)
    operator = cleared(trimmed(sigma, [lift(a) for a in operator])[0])[0]
    local = Asymptotics.of(sigma)
    polygons = [local.edges(operator, sign) for sign in ((1, -1) if local.special_indicial(operator) else (1,))]
    limit, spare = local.classical_limit(operator), RationalFunction.variable(sigma.ring)
    moduli = [m for m in range(2, len(operator)) if limit is None or _has_binomial_roots(limit, m, spare)]
    return [m for m in moduli if all(any(_is_symmetric(local, edge, m) for edge in edges) for edges in polygons)]


def _has_binomial_roots(coefficients: Operator, modulus: int, x: RationalFunction) -> bool:
    """Tell whether the polynomial in ``x`` with these coefficients has a factor `x^modulus - r`, `r` algebraic."""
    parts = [total(x.ring, (c * x**j for j, c in enumerate(coefficients[r::modulus]))) for r in range(modulus)]
    return x.ring.degree(x.ring.content([f.num for f in parts]), *x.variables()) > 0


def _is_symmetric(local: Asymptotics, edge: Edge, modulus: int) -> bool:
    """Tell whether the roots of an edge may include, up to similarity, all ``modulus``-th roots of one element."""
    index, x = local.index, local.x
    if edge.polynomial.degree(index) < modulus or modulus % edge.slope.denominator:
        return False
    if edge.slope.denominator > 1:
        return True
    if local.bases_like(x) is None:
        return _has_binomial_roots(edge.polynomial.coefficients(index), modulus, x)
    ground = ground_field(local.sigma)
    roots = [ground.adjoin(f) for f in ground.factors(edge.polynomial)]
    return any(_has_all_turns(local, field, root, edge.polynomial, modulus) for field, _, root in roots)


def _has_all_turns(local: Asymptotics, field: Field, root: RationalFunction, f: RationalFunction, order: int) -> bool:
    """Tell whether ``f`` has a root similar to ``root`` times each root of unity whose order divides ``order``."""
    for cyclotomic in field.factors(local.x**order - 1):
        larger, embed, turn = field.adjoin(cyclotomic)
        like = local.bases_like(embed(root) * turn)
        assert like is not None
        if not integer_roots(local.sigma, larger.reduce(f.substitute(local.index, like)), larger):
            return False
    return True
