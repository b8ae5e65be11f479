"""Power series whose coefficients have a recurrence of any order: their differential equations, and their discs."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, lru_cache

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ...arithmetic.factored import Factored
from ...arithmetic.rational import RationalFunction, total
from ...errors import TelescopeError, UndecidedError, shortened
from ...sequences.reading import FramedSpace
from ...sequences.recurrent import RecurrentSequence
from ...sums.routing import needs_system
from ...sums.workspace import Workspace
from ...syntax.nodes import INFINITY, ONE, Algebraic, Mul, Node, Number, Power, Sum, Symbol, add, linear_form, multiply
from ...systems.one_integer import SystemSequence
from ...systems.setting import Setting
from ..growth.convergence import convergence
from ..growth.inequalities import Facts, Inequality, essential, modulus
from ..growth.tails import halves, has_series


@lru_cache(maxsize=32)
def sequence_of(node: Node, k: str) -> tuple[FramedSpace, RecurrentSequence]:
    """Return the terms of a series as a sequence with a recurrence."""
    if needs_system([node], (k,)):
        setting = Setting([node], (k,), None)
        space = FramedSpace(setting.scalars.reader, setting.scalars.is_q_case)
        sequence: RecurrentSequence = SystemSequence(setting, space, node)
    else:
        workspace = Workspace([node], k, None)
        space, sequence = workspace.space, workspace.expressions[0].sequence
    if space.sigma.is_q_shift:
        raise UndecidedError(f"no equation is known for a series with the coefficients {shortened(node)}")
    return space, sequence


class PowerSeries:
    """A series from 0 on as ``prefactor`` times the sum of ``coefficient * argument^k``. Only those two hold ``x``."""

    def __init__(self, whole: Sum, x: str) -> None:
        if whole.hi != INFINITY or whole.lo.names() or whole.lo == -INFINITY or has_series(whole.term):
            raise UndecidedError(f"{shortened(whole)} is no power series in {x}")
        self.k, self.x = whole.index, x
        self.coefficient, self.argument, self.prefactor = self._split(halves(whole)[0])

    def _split(self, node: Node) -> tuple[Node, Node, Node]:
        k = self.k
        match node:
            case _ if self.x not in node.names():
                return node, ONE, ONE
            case _ if k not in node.names():
                return ONE, ONE, node
            case Mul(factors):
                coefficient, argument, prefactor = map(multiply, zip(*map(self._split, factors), strict=True))
                return coefficient, argument, prefactor
            case Power(base, Number(e)) if e.denominator == 1:
                coefficient, argument, prefactor = (part**e for part in self._split(base))
                return coefficient, argument, prefactor
            case Power(base, exponent) if k not in base.names() and self.x not in exponent.names():
                form = linear_form(exponent)
                slope = form.pop(Symbol(k), Fraction(0))
                if slope.denominator == 1 and not any(k in y.names() for y in form):
                    return ONE, base**slope, base ** add(c * y for y, c in form.items()) if form else ONE
            case Sum(term, index, lo, hi) if index != k:
                coefficient, argument, prefactor = self._split(term)
                if index not in argument.names() | prefactor.names() and self.x not in lo.names() | hi.names():
                    return Sum(coefficient, index, lo, hi), argument, prefactor
        raise UndecidedError(f"{shortened(node)} is no term of a power series in {self.x}")

    @cached_property
    def _sequence(self) -> tuple[FramedSpace, RecurrentSequence]:
        return sequence_of(self.coefficient, self.k)

    def value(self, index: int) -> Node:
        """Return a coefficient."""
        space, sequence = self._sequence
        return space.reader.frame.node(sequence.value(index))

    @cached_property
    def equation(self) -> tuple[list[Node], Node]:
        """Return the coefficients and the right side of an equation for the sum, in `z d/dz` for the argument `z`."""
        space, sequence = self._sequence
        relation, sigma, node = sequence.homogeneous_relation, space.sigma, space.reader.frame.node
        order, z = relation.operator.order, self.argument
        # The sum over k >= start of p_i(k) c(k + i) z^(k + order) is that of p_i(j - i) c(j) z^j but for its head.
        shifted = [sigma(p, -i) for i, p in enumerate(relation.operator)]
        degree = max(p.degree(sigma.index) for p in shifted)
        coefficients = [
            add(node(p.coefficient(m, sigma.index)) * z ** (order - i) for i, p in enumerate(shifted))
            for m in range(degree + 1)
        ]
        heads = (
            node(p.substitute(sigma.index, j)) * self.value(j) * z ** (j + order - i)
            for i, p in enumerate(shifted)
            for j in range(relation.start + i)
        )
        return coefficients, add(heads)

    def disc(self) -> tuple[Inequality, ...]:
        """Return inequalities that suffice for convergence, by the theorem of Poincaré and Perron."""
        space, sequence = self._sequence
        operator, sigma = sequence.homogeneous_relation.operator, space.sigma
        degree = operator.leading.degree(sigma.index)
        if any(p.degree(sigma.index) > degree for p in operator):
            raise UndecidedError(f"the coefficients {shortened(self.coefficient)} may grow like a factorial")
        powers = (p.coefficient(degree, sigma.index) * sigma.variable**i for i, p in enumerate(operator))
        factors = (p for p in Factored.of(total(sigma.ring, powers)).factors if p.degrees[sigma.index])
        rates = (rate for p in factors for rate in self._rates(RationalFunction.of(p).coefficients(sigma.index)))
        return tuple(dict.fromkeys(modulus(rate * self.argument, "<") for rate in rates))

    def _rates(self, coefficients: list[RationalFunction]) -> list[Node]:
        """Return trees that include one as large as the largest root of an irreducible polynomial."""
        node = self._sequence[0].reader.frame.node
        monic = [c / coefficients[-1] for c in coefficients]
        if len(monic) == 2:
            return [node(monic[0])] if monic[0] else []
        if len(monic) == 3:
            centre, root = -monic[1] / 2, node(monic[1] ** 2 / 4 - monic[0]) ** Fraction(1, 2)
            if (value := centre.rational()) is not None and monic[0].rational() is not None:
                return [abs(value) + root]
            return [node(centre) + root, node(centre) - root]
        if all(c.rational() is not None for c in monic):
            polynomial = PolynomialRing(QQ, "x")([QQ(c.rational()) for c in monic])
            return [Algebraic(max(polynomial.roots(QQbar, multiplicities=False), key=abs))]
        raise UndecidedError(f"cannot tell how fast the coefficients {shortened(self.coefficient)} grow")


def sufficient_convergence(
    node: Node, integers: Collection[str], q: Node | None, where: Sequence[Inequality]
) -> tuple[Inequality, ...]:
    """Do as :func:`~.convergence.convergence`, but give a disc to a power series whose terms that cannot bound."""
    discs: list[Inequality] = []

    def without_power_series(tree: Node) -> Node:
        if not isinstance(tree, Sum):
            return tree.map(without_power_series)
        try:
            convergence(tree, integers, q, where)
        except UndecidedError:
            for x in sorted(tree.names()) if tree.names().isdisjoint(integers) else ():
                with suppress(TelescopeError):
                    if (series := power_series(tree, x)).argument != ONE:
                        discs.extend(series.disc())
                        return series.prefactor
            raise
        return tree

    try:
        return convergence(node, integers, q, where)
    except UndecidedError:
        found = convergence(without_power_series(node), integers, q, where)
        if Facts([*where, *found, *discs], integers).is_contradictory():
            raise
        return tuple(essential([*found, *discs], Facts(where, integers)))


@lru_cache(maxsize=64)
def power_series(whole: Sum, x: str) -> PowerSeries:
    return PowerSeries(whole, x)
