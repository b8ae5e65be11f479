"""
The function `G` of a telescoping relation, on the few lines where a sum needs it.

The certificate is many times larger than the telescoper. But `G` is `sum(c_i * G_i)` with the coefficients `c_i` of
the telescoper and small `G_i`, so only those are evaluated. Near the end of the support not even that is needed:
there `G` is 0, and the relation itself carries it a few steps on.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import cache, cached_property
from typing import Protocol, TypeAlias

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..arithmetic.rings import Irreducible
from ..arithmetic.scaled import Scaled, factor_with_hints
from ..errors import InternalError
from ..sequences.reading import FramedSpace
from ..telescoping.certificate import Telescoping
from .restrictions import Restriction, multiplied

Multiples: TypeAlias = list[tuple[int | None, Scaled]]
"""A sum of functions of `m`, each times that coefficient of the telescoper whose index it has, or ``None`` for 1."""

_SPARE_STEPS = 8
"""The end of the support is sought this much farther away than the shifts of the term move it."""


class Weight(Protocol):
    """The rational function by which `G` is a multiple of the core of the summand."""

    @property
    def poles(self) -> Iterable[Irreducible]:
        """Factors off whose zeros it is defined."""

    def on_line(self, line: Restriction, offset: int) -> Multiples:
        """Return it on a line on which none of the ``poles`` vanishes."""

    def whole(self) -> WholeWeight:
        """Return it as one fraction."""


class WholeWeight:
    """The weight from the ``certificate`` in lowest terms, as a printed proof shows it. It has no idle poles."""

    def __init__(self, certificate: RationalFunction, rational: Factored, hints: Iterable[Irreducible] = ()) -> None:
        self.certificate, self._weight = certificate, certificate * rational.expand()
        self.poles = factor_with_hints(rational.ring, self._weight.den, [*rational.factors, *hints]).factors

    def on_line(self, line: Restriction, offset: int) -> Multiples:
        return [(None, f) for f in Scaled.all_of([line(self._weight, offset)])]

    def whole(self) -> WholeWeight:
        return self


class WeightInParts:
    """The weight for the term ``rational * core``, from what its reduction has left behind."""

    def __init__(self, space: FramedSpace, found: Telescoping, rational: Factored) -> None:
        self.reader, self.found, self.rational = space.reader, found, rational
        self.order = len(found.tables) - 1
        q_case = space.sigma.is_q_shift
        self.sigma_k, self.sigma_n = (self.reader.shifts(x)[q_case] for x in self.reader.frame.variables)
        self._factors: dict[Irreducible, Factored] = {}
        self._shed = cache(self._converted_shed)
        self._quotient = self._converted(found.term.quotients[0])
        self._shifted = [self._converted(found.term.shifted(i)) for i in range(self.order + 1)]
        self._shape = self._converted(found.shape)

    def convert(self, f: RationalFunction) -> RationalFunction:
        """Take a function from the least frame of the term to that of the sum."""
        return self.reader.convert(f, self.found.term.frame)

    def _converted(self, f: Factored) -> Factored:
        # A factor may split in this frame, which can have roots and more numbers.
        for p in f.factors.keys() - self._factors.keys():
            self._factors[p] = Factored.of(self.convert(RationalFunction.of(p)))
        return multiplied(self.convert(f.unit), [(self._factors[p], e) for p, e in f.factors.items()])

    def _converted_shed(self, j: int) -> list[tuple[RationalFunction, Factored]]:
        ring = self.found.ring
        return [(self.convert(RationalFunction(ring, p)), self._converted(scale)) for p, scale in self.found.shed(j)]

    @cached_property
    def poles(self) -> list[Irreducible]:
        """The poles of all parts. Some may cancel in their sum: that only makes more points count by their values."""
        products = self._shape * self.rational, self._converted(self.found.vertical_poles())
        return [p for f in products for p, e in f.factors.items() if e < 0]

    def whole(self) -> WholeWeight:
        return WholeWeight(self.convert(self.found.certificate), self.rational, self.poles)

    def on_line(self, line: Restriction, offset: int) -> Multiples:
        for direction in () if self.found.has_constant_kernel else (-1, 1):  # a rational term has no end
            if (found := self._from_zero(line, offset, direction)) is not None:
                return found
        return self._from_parts(line, offset)

    def _from_zero(self, line: Restriction, offset: int, direction: int) -> Multiples | None:
        """
        Return the weight by way of a parallel line nearby on which `G` vanishes, if there is one in this direction.

        `G(k + d) - G(k)` is the sum of the `c_i * T(n + i, k + j)` in between. Over the core at `(n, k)` this is an
        identity of rational functions. It can be restricted to the line, if none of its summands has a pole there.
        """
        if (distance := self._distance_to_zero(line, offset, direction)) is None:
            return None
        sigma, terms = self.sigma_k, [self.rational]  # terms[j] is T(n, k + direction*j) over the core
        for j in range(distance):
            terms.append(terms[-1] * self._step(self._quotient, j, direction))
        # G is the shape times the term, times a polynomial in y.
        bound = line.factored(sigma.factored(self._shape, direction * distance) * terms[-1], offset)
        if bound is None or bound:
            return None
        found: Multiples = []
        for j in range(distance) if direction > 0 else range(1, distance + 1):
            for i, shifted in enumerate(self._shifted):
                if (value := line.factored(sigma.factored(shifted, direction * j) * terms[j], offset)) is None:
                    return None
                if value:
                    found.append((i, Scaled(value.ring.one * -direction, value)))
        return found

    def _distance_to_zero(self, line: Restriction, offset: int, direction: int) -> int | None:
        """Find a line nearby on which the shape times the term vanishes. Only factors parallel to it can tell."""
        sigma, slope = self.sigma_k, Fraction(line.slope, line.modulus)

        def is_parallel(p: Irreducible, _: int) -> bool:
            return sigma.is_normal(p) and sigma.direction(p, self.sigma_n) == -slope

        quotient, shape, term = (f.part(is_parallel) for f in (self._quotient, self._shape, self.rational))
        for j in range(int(self.order * abs(slope)) + _SPARE_STEPS if quotient.factors else 0):
            term *= self._step(quotient, j, direction)
            bound = line.factored(sigma.factored(shape, direction * (j + 1)) * term, offset)
            if bound is not None and not bound:
                return j + 1
        return None

    def _step(self, quotient: Factored, done: int, direction: int) -> Factored:
        """Return the factor by which a term changes in the next step along `k`."""
        return self.sigma_k.factored(quotient, done if direction > 0 else -done - 1) ** direction

    def _from_parts(self, line: Restriction, offset: int) -> Multiples:
        """Evaluate the summands of :meth:`Telescoping.part`, each of which has only poles of the shape."""
        found: Multiples = []
        for t, shifted in enumerate(self._shifted):
            moved, term = line.moved(t), shifted * self.rational
            for j in range(self.order - t + 1):
                for polynomial, scale in self._shed(j):
                    if (value := line.factored(self.sigma_n.factored(scale, t) * term, offset)) is None:
                        raise InternalError("a part of a certificate has a pole at the end of a run")
                    if value:
                        found += [(t + j, f.multiply(scale=value)) for f in Scaled.all_of([moved(polynomial, offset)])]
        return found
