"""Sequences given by a recurrence and initial values: harmonic and Fibonacci numbers, orthogonal polynomials."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ..errors import NotHypergeometricError
from ..ore.vectors import combination
from ..size_limits import limits
from ..syntax.nodes import ZERO, Node, Operand, Symbol, as_node
from .affine import Affine, Place, moved
from .atoms import Algebra, Exponent, Generator, Pole, Vector
from .cones import Cone


class Definition(NamedTuple):
    """
    The sequence with ``sum(coefficients[i]*u(m + i)) = rhs`` and the values ``initial`` from the index 0 on.

    It is undefined at negative indices, unless it ``runs_backwards``.
    """

    coefficients: Sequence[Operand]
    initial: Sequence[Operand]
    rhs: Operand = ZERO
    runs_backwards: bool = False


def _gegenbauer(m: Node, a: Operand, x: Node) -> Definition:
    return Definition([m + 2 * a, -2 * (m + a + 1) * x, m + 2], [1, 2 * a * x])


def _laguerre(m: Node, a: Operand, x: Node) -> Definition:
    return Definition([m + a + 1, x - 2 * m - 3 - a, m + 2], [1, 1 + a - x])


def _jacobi(m: Node, a: Node, b: Node, x: Node) -> Definition:
    s = 2 * m + a + b + 2
    low, high = 2 * (m + a + 1) * (m + b + 1) * (s + 2), 2 * (m + 2) * (m + a + b + 2) * s
    return Definition([low, -(s + 1) * (s * (s + 2) * x + a**2 - b**2), high], [1, (a - b + (a + b + 2) * x) / 2])


DEFINITIONS: dict[str, Callable[..., Definition]] = {
    "harmonic": lambda m, r: Definition([-1, 1], [0], (m + 1) ** -r),
    "fibonacci": lambda m: Definition([-1, -1, 1], [0, 1], runs_backwards=True),
    "lucas": lambda m: Definition([-1, -1, 1], [2, 1], runs_backwards=True),
    "chebyshev_T": lambda m, x: Definition([1, -2 * x, 1], [1, x]),
    "chebyshev_U": lambda m, x: Definition([1, -2 * x, 1], [1, 2 * x]),
    "hermite": lambda m, x: Definition([2 * m + 2, -2 * x, 1], [1, 2 * x]),
    "legendre_P": lambda m, x: _gegenbauer(m, as_node(1) / 2, x),
    "gegenbauer": _gegenbauer,
    "laguerre": lambda m, x: _laguerre(m, 0, x),
    "gen_laguerre": _laguerre,
    "jacobi_P": _jacobi,
}
"""For each named sequence, its definition from the index and its other arguments."""


def definition_of(name: str, spare: str, arguments: Sequence[Node]) -> Definition:
    return DEFINITIONS[name](Symbol(spare), *arguments)


class Recursive:
    """A sequence in an algebra. Its definition is in the spare variable."""

    def __init__(self, algebra: Algebra, name: Node, definition: Definition) -> None:
        self.algebra, self.name, self.runs_backwards = algebra, name, definition.runs_backwards
        read = algebra.scalars.reader.rational
        self._coefficients = [read(as_node(c)) for c in definition.coefficients]
        self._rhs, self.order = read(as_node(definition.rhs)), len(definition.coefficients) - 1
        self._values = {i: algebra.constant(read(as_node(x))) for i, x in enumerate(definition.initial)}
        if algebra.scalars.is_q_case and any(0 in c.variables() for c in (*self._coefficients, self._rhs)):
            raise NotHypergeometricError(f"{name} cannot stand beside a q-term: its recurrence would mix k with q^k")

    def at(self, index: Affine, cone: Cone) -> Vector:
        """Return a term, by those at the first few indices with the same linear part."""
        linear = Affine(index.slopes)
        if not self.runs_backwards:
            if not cone.holds(index):
                raise Pole
            cone.require(linear)
        limits._check("dispersion", index.constant, f"the index of {self.name}")
        known = self._values if linear.is_constant else {i: self._member(linear, i) for i in range(self.order)}
        for i in range(max(known) + 1, index.constant + 1):
            known[i] = self._solved(linear, i - self.order, self.order, known, cone)
        for i in range(min(known) - 1, index.constant - 1, -1):
            known[i] = self._solved(linear, i, 0, known, cone)
        return known[index.constant]

    def _member(self, linear: Affine, offset: int) -> Vector:
        generator = self.algebra.generator((self, linear, offset), lambda: Member(self, linear + offset))
        return {((generator, 1),): self.algebra.scalars.one}

    def _solved(self, linear: Affine, m: int, wanted: int, known: dict[int, Vector], cone: Cone) -> Vector:
        """Solve the recurrence at the index ``linear + m`` for its term number ``wanted``."""
        algebra, scalars = self.algebra, self.algebra.scalars
        place = moved(scalars.identity, 0, linear + m)
        coefficients = [scalars.substitute(c, place) for c in self._coefficients]
        try:
            rhs = scalars.substitute(self._rhs, place)
        except ZeroDivisionError:
            raise Pole from None
        for c in (*coefficients, rhs):
            scalars.require_nonzero(c.den, cone)
        if not coefficients[wanted]:
            raise NotHypergeometricError(f"the recurrence of {self.name} leaves one of its terms open")
        rest = combination(
            [(rhs, algebra.one), *((-c, known[m + i]) for i, c in enumerate(coefficients) if i != wanted)]
        )
        return algebra.product([rest, algebra.power(algebra.constant(coefficients[wanted]), -1, cone)])


class Member(Generator):
    """The term of a sequence at a linear index."""

    def __init__(self, sequence: Recursive, index: Affine) -> None:
        self.sequence, self.index, self.variables = sequence, index, tuple(sorted(index.variables))

    def at(self, algebra: Algebra, place: Place, cone: Cone, exponent: Exponent) -> Vector:
        return algebra.power(self.sequence.at(self.index.compose(place), cone), int(exponent), cone)

    def domain(self) -> Iterable[Affine]:
        return [] if self.sequence.runs_backwards else [Affine(self.index.slopes)]
