"""Recurrences for the terms of a solution in one residue class, and the moduli for which they can matter."""

from __future__ import annotations

from collections.abc import Sequence

from ..arithmetic.extensions import Field
from ..arithmetic.rational import RationalFunction, total
from ..ore.modules import MatrixModule
from ..ore.operator import Operator, minimal_operator
from ..ore.vectors import Coordinates
from .curvature import Curvature
from .hypergeometric_solutions import ground_field, with_root
from .local_behaviour import Asymptotics, Edge
from .polynomial_solutions import integer_roots
from .singularities import trimmed


def section(operator: Operator, modulus: int) -> tuple[Operator, Operator]:
    """
    Return the least left multiple of an operator that is a polynomial in ``sigma^modulus``, and the cofactor.

    The action of the multiple is ``sigma.power(modulus)``, and that of the cofactor is ``sigma``.
    """
    sigma = operator.sigma
    if modulus == 1 or not operator.order:
        return Operator(sigma.power(modulus), operator), Operator.one(sigma)
    companion, solution = operator.companion()

    def image(label: int) -> Coordinates:
        vector = companion.image(label)
        for _ in range(modulus - 1):
            vector = companion.shift(vector)
        return vector

    # The solutions are a module for the power of sigma too, and in it the multiple is an annihilator.
    multiple = minimal_operator(MatrixModule(sigma.power(modulus), image), solution)
    spread = [RationalFunction.zero(sigma.ring)] * (modulus * multiple.order + 1)
    spread[::modulus] = multiple
    return multiple, Operator(sigma, spread).cofactor(operator)


def interlacing_moduli(operator: Operator) -> list[int]:
    """
    Return moduli above 1 whose least common multiple `M` serves for all solutions by residue class.

    That is: a solution that is a sum of hypergeometric terms in each class of some modulus is so modulo `M`.
    Its least operator is a common multiple of irreducible ones, and one of order `m` among them is equivalent to a
    binomial `sigma^m - r` (Hendriks and Singer, "Solving difference equations in finite terms"). So `m` is at most
    the order; and at each fixed point, `m` behaviours differ only by the `m`-th roots of unity. Where `sigma` has the
    identity as a limit, the binomial divides the limit of the operator, which is an ordinary polynomial. The
    ``curvature`` does the like modulo a prime.
    """
    operator = trimmed(with_root(operator))[0].primitive()
    local = Asymptotics.of(operator.sigma)
    polygons = [local.edges(operator, sign) for sign in ((1, -1) if operator.sigma.is_q_shift else (1,))]
    limit, spare = local.classical_limit(operator), RationalFunction.variable(operator.ring)
    moduli = [m for m in range(2, len(operator)) if limit is None or _has_binomial_roots(limit, m, spare)]
    moduli = [m for m in moduli if all(any(_is_symmetric(local, edge, m) for edge in edges) for edges in polygons)]
    return list(filter(Curvature(operator).may_have_binomial, moduli)) if moduli else []


def _has_binomial_roots(coefficients: Sequence[RationalFunction], modulus: int, x: RationalFunction) -> bool:
    """Tell whether the polynomial in ``x`` with these coefficients has a factor `x^modulus - r`, `r` algebraic."""
    # Write it as the sum of x^i * P_i(x^modulus) for i < modulus. The binomial divides it just if all P_i vanish at
    # r.
    parts = [total(x.ring, (c * x**j for j, c in enumerate(coefficients[r::modulus]))) for r in range(modulus)]
    return x.ring.degree(x.ring.content([f.num for f in parts]), *x.variables()) > 0


def _is_symmetric(local: Asymptotics, edge: Edge, modulus: int) -> bool:
    """Tell whether the roots of an edge may include, up to similarity, all ``modulus``-th roots of one element."""
    index, x = local.index, local.x
    # The binomial has as many behaviours as its order, all with one slope: the degree of r over that order.
    if edge.polynomial.degree(index) < modulus or modulus % edge.slope.denominator:
        return False
    # The polynomial of such an edge lacks its twist, so nothing is ruled out. A spare modulus costs only time.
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
