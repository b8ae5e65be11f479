"""
The dimension of the span of all shifts of a vector.

Shifts that are independent modulo a prime bound it from below. *Relations*, that is columns `r` with `w*r = 0` for each
shift `w`, bound it from above. If `r` is one, so is its *pullback* `sigma^-1(A*r)` under a step with the matrix `A`.
Conversely, a space of columns that is closed under pullbacks consists of relations as soon as the vector itself obeys
them. That is checked exactly. Relations are short, even where an elimination among the shifts swells.
"""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from contextlib import suppress
from typing import TypeAlias

from flint import nmod_mat

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction, total
from ..arithmetic.rings import Polynomial
from ..arithmetic.scaled import ScaledVector
from ..difference.automorphism import Automorphism
from ..errors import InternalError
from ..modular.curves import guessed_null_vector
from ..modular.elimination import Echelon, reduced_echelon
from ..modular.points import Point
from ..ore.annihilator import column_relation
from ..ore.confirmation import UnluckyError
from ..ore.modules import MatrixModule
from ..ore.vectors import Coordinates, Label, Matrix, combination
from ..progress import report_step

_ATTEMPTS = 8
_WORTH_A_GUESS = 2000

Word: TypeAlias = tuple[int, ...]
"""A shift, by the directions of its steps. The matrices need not commute, since atoms need not be independent."""


def span_dimension(sigmas: Sequence[Automorphism], matrices: Sequence[Matrix], vector: Coordinates) -> int:
    """Return it for a nonzero vector, with a matrix for each of the ``sigmas``."""
    if len(matrices[0]) == 1:
        return 1
    for _ in range(_ATTEMPTS):
        with suppress(UnluckyError, ZeroDivisionError):
            span = _Span(sigmas, matrices, vector)
            span.confirm()
            return len(span.basis)
    raise InternalError("no span of the shifts of the claim passed its check")


class _Span:
    """The shifts at a random point. The ``basis`` has the values of independent ones, the cheapest first."""

    def __init__(self, sigmas: Sequence[Automorphism], matrices: Sequence[Matrix], vector: Coordinates) -> None:
        self.sigmas, self.matrices, self.vector = sigmas, matrices, vector
        self.ring, self.labels = sigmas[0].ring, list(matrices[0])
        self._point = Point(self.ring)
        self._steps: dict[tuple[int, Word], nmod_mat] = {}
        self._modules = [MatrixModule(*pair) for pair in zip(sigmas, matrices, strict=True)]
        self._exact: dict[Word, ScaledVector] = {}
        self.basis: dict[Word, dict[Label, int]] = {}
        costs = [
            max((c.num.total_degree() for row in matrix.values() for c in row.values()), default=0) + 1
            for matrix in matrices
        ]
        echelon = Echelon(self._point.prime)
        pending: list[tuple[int, Word]] = [(0, ())]
        while pending:
            report_step()
            cost, word = heapq.heappop(pending)
            if echelon.extend(row := self._value(word)):
                self.basis[word] = row
                for direction, extra in enumerate(costs):
                    heapq.heappush(pending, (cost + extra, (*word, direction)))

    def _value(self, word: Word) -> dict[Label, int]:
        row = self._image([self.vector], word)
        for i, direction in enumerate(word):
            # The later steps shift the matrix of this one.
            if (key := (direction, tuple(sorted(word[i + 1 :])))) not in self._steps:
                self._steps[key] = self._image([self.matrices[direction][x] for x in self.labels], key[1])
            row *= self._steps[key]
        return dict(zip(self.labels, map(int, row.entries()), strict=True))

    def _image(self, rows: Sequence[Coordinates], word: Word) -> nmod_mat:
        point = self._point
        at = point.with_values({s.index: point(s(s.variable, word.count(i))) for i, s in enumerate(self.sigmas)})
        return nmod_mat([[at(row[x]) if x in row else 0 for x in self.labels] for row in rows], point.prime)

    def confirm(self) -> None:
        """Prove that the basis spans all shifts, or raise ``UnluckyError``."""
        if not self.basis:
            raise UnluckyError
        # Each relation is 1 at a label of its own, at which the others are 0. So they are independent.
        supports, relations, pullbacks = self._supports(), dict[Label, Coordinates](), list[Coordinates]()
        while (missing := supports.keys() - relations.keys()) or pullbacks:
            report_step()
            # A pullback gives the next relation for nothing, unless it mixes several that are missing.
            ready = next((i for i, column in enumerate(pullbacks) if len(missing & column.keys()) <= 1), None)
            if ready is None:
                own = min((x for x in supports if x in missing), key=lambda x: len(supports[x]))
                column = self._solved([*supports[own], own])
            else:
                column = pullbacks.pop(ready)
                known = ((-c, relations[x]) for x, c in column.items() if x in relations)
                if not (column := combination([(RationalFunction.one(self.ring), column), *known])):
                    continue
            if missing.isdisjoint(column) or self._product(self.vector, column):
                raise UnluckyError
            (own,) = missing & column.keys()
            relations[own] = combination([(~column[own], column)])
            pullbacks += [self._pullback(relations[own], direction) for direction in range(len(self.sigmas))]

    def _supports(self) -> dict[Label, list[Label]]:
        """Return, for each coordinate that depends on earlier ones at the point, those that it needs."""
        rows = [list(row.values()) for row in self.basis.values()]
        echelon, pivots = reduced_echelon(rows, self._point.prime)
        return {
            label: [self.labels[pivot] for i, pivot in enumerate(pivots) if echelon[i, j] != 0]
            for j, label in enumerate(self.labels)
            if j not in pivots
        }

    def _solved(self, labels: Sequence[Label]) -> Coordinates:
        """Propose the relation on some labels, from as few and as cheap shifts as will fix it."""
        minors = Echelon(self._point.prime)
        for x in labels[:-1]:
            minors.extend({word: row[x] for word, row in self.basis.items()})
        rows = {word: self._shift(word).entries for word in minors.pivots}
        found = self._guessed(labels, [[row.get(x, self.ring.zero) for x in labels] for row in rows.values()])
        if found is None:
            columns = [{word: row[x] for word, row in rows.items() if x in row} for x in labels]
            found = column_relation([ScaledVector(column, Factored.one(self.ring)) for column in columns], list(rows))
        return {x: RationalFunction(self.ring, p) for x, p in zip(labels, found, strict=True) if p}

    def _guessed(self, labels: Sequence[Label], rows: Sequence[Sequence[Polynomial]]) -> list[Polynomial] | None:
        """Return a short relation among long entries, if one is guessed that holds at the point."""
        if len(rows) < 2 or not self.ring.is_rational or sum(len(p) for row in rows for p in row) < _WORTH_A_GUESS:
            return None
        if (guess := guessed_null_vector(self.ring, rows)) is None:
            return None
        values = dict(zip(labels, map(self._point.polynomial, guess), strict=True))
        return None if any(sum(c * row[x] for x, c in values.items()) for row in self.basis.values()) else guess

    def _shift(self, word: Word) -> ScaledVector:
        if word not in self._exact:
            if word:
                self._exact[word] = self._modules[word[-1]].scaled_shift(self._shift(word[:-1]))
            else:
                self._exact[word] = ScaledVector.of(self.ring, self.vector)
        return self._exact[word]

    def _pullback(self, column: Coordinates, direction: int) -> Coordinates:
        products = ((x, self._product(row, column)) for x, row in self.matrices[direction].items())
        return {x: self.sigmas[direction](c, -1) for x, c in products if c}

    def _product(self, row: Coordinates, column: Coordinates) -> RationalFunction:
        return total(self.ring, (row[x] * c for x, c in column.items() if x in row))
