"""Sequences that are given by a recurrence and initial values, as generators of a system."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from ..errors import NotHypergeometricError, TelescopeError
from ..ore.vectors import combination
from ..size_limits import limits
from ..syntax.defined import Defined
from ..syntax.nodes import Call, Node, Number, Power, Symbol, as_node, linear_form
from ..terms.named_sequences import Definition
from .affine import Affine, Place, moved
from .atoms import Algebra, Exponent, Generator, Pole, Vector
from .cones import Cone


def _divides_by(node: Node, name: str) -> bool:
    is_reciprocal = isinstance(node, Power) and isinstance(node.exponent, Number) and node.exponent.value < 0
    return is_reciprocal and Symbol(name) in linear_form(node.children()[0])


class Recursive:
    """A sequence in an algebra. Its definition is in the spare variable, and ``rhs`` gives the right side of that."""

    def __init__(
        self, algebra: Algebra, name: Call, definition: Definition, rhs: Callable[[Place, Cone], Vector]
    ) -> None:
        self.algebra, self.name, self.runs_backwards, self._rhs = algebra, name, definition.runs_backwards, rhs
        scalars, read = algebra.scalars, algebra.scalars.reader.rational
        self._coefficients = [read(as_node(c)) for c in definition.coefficients]
        self.order = len(definition.coefficients) - 1
        self._values = {i: algebra.constant(read(x)) for i, x in definition.values().items()}
        self.first, self._last_given = min(self._values), max(self._values)
        self._next = self.first + self.order
        """The least index whose value may not be known yet."""
        has_pole = any(_divides_by(x, scalars.frame.variables[0]) for x in as_node(definition.rhs).walk())
        if scalars.is_q_case and (has_pole or any(0 in c.variables() for c in self._coefficients)):
            raise NotHypergeometricError(f"{name} cannot stand beside a q-term: its recurrence would mix k with q^k")

    def at(self, index: Affine, cone: Cone) -> Vector:
        """Return a term, by those at the first few indices with the same linear part."""
        linear = Affine(index.slopes)
        if not self.runs_backwards and not cone.holds(index - self.first):
            raise Pole
        limits._check("dispersion", index.constant, f"the index of {self.name}")
        if linear.is_constant:
            known, following = self._values, self._next
        else:
            known, following = {i: self._member(linear, i) for i in range(self.order)}, self.order
            if not self.runs_backwards:  # each equation that is used must lie past the given values
                cone.require(linear - self.first)
                if not 0 <= index.constant < self.order:
                    cone.require(linear + min(index.constant, 0) + self.order - self._last_given - 1)
        for i in range(following, index.constant + 1):
            if i not in known:
                known[i] = self._solved(linear, i - self.order, self.order, known, cone)
        for i in range(min(known) - 1, index.constant - 1, -1):
            known[i] = self._solved(linear, i, 0, known, cone)
        if linear.is_constant:
            self._next = max(following, index.constant + 1)
        return known[index.constant]

    def _member(self, linear: Affine, offset: int) -> Vector:
        generator = self.algebra.generator((self, linear, offset), lambda: Member(self, linear + offset))
        return {((generator, 1),): self.algebra.scalars.one}

    def _solved(self, linear: Affine, m: int, wanted: int, known: dict[int, Vector], cone: Cone) -> Vector:
        """Solve the recurrence at the index ``linear + m`` for its term number ``wanted``."""
        algebra, scalars = self.algebra, self.algebra.scalars
        place = moved(scalars.identity, 0, linear + m)
        try:
            coefficients, rhs = [scalars.substitute(c, place) for c in self._coefficients], self._rhs(place, cone)
        except (ZeroDivisionError, Pole):
            raise self._open(linear, m + wanted, "has a pole") from None
        for c in coefficients:
            scalars.require_nonzero(c.den, cone)
        if not coefficients[wanted]:
            raise self._open(linear, m + wanted, "is singular")
        rest = combination(
            [(scalars.one, rhs), *((-c, known[m + i]) for i, c in enumerate(coefficients) if i != wanted)]
        )
        return algebra.product([rest, algebra.power(algebra.constant(coefficients[wanted]), -1, cone)])

    def _open(self, linear: Affine, offset: int, cause: str) -> TelescopeError:
        name = self.name.function
        if not linear.is_constant:
            return NotHypergeometricError(f"the recurrence of {name} {cause} at every index")
        cure = "give that value too" if isinstance(name, Defined) else "leave its parameters generic"
        return NotHypergeometricError(f"the recurrence of {name} {cause} where it should give {name}({offset}): {cure}")


class Member(Generator):
    """The term of a sequence at a linear index."""

    def __init__(self, sequence: Recursive, index: Affine) -> None:
        self.sequence, self.index, self.variables = sequence, index, tuple(sorted(index.variables))

    def at(self, algebra: Algebra, place: Place, cone: Cone, exponent: Exponent) -> Vector:
        return algebra.power(self.sequence.at(self.index.compose(place), cone), int(exponent), cone)

    def domain(self) -> Iterable[Affine]:
        return [] if self.sequence.runs_backwards else [Affine(self.index.slopes, -self.sequence.first)]
