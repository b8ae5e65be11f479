"""
A shorter recurrence for a sum whose telescoper overshoots: guessed, and returned only once proved.

The guess is made modulo a prime, which fixes its order and its monomials, and is lifted from such images. For the
proof, the guess applied to the sum is annihilated by a known operator, so finitely many values decide it.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from ..arithmetic.rational import RationalFunction, total
from ..modular.elimination import first_dependence
from ..modular.points import Point
from ..modular.reconstruction import reconstruct
from ..ore.operator import Operator
from .closed import ClosedSequence, Lift
from .relations import Relation

_MOST_UNKNOWNS = 250
_SPARE_DEGREES = 4
_SPARE_ROWS = 8


class _Unknown(NamedTuple):
    """The coefficient of `x^degree` times a stream: the sum at `n + which`, or for ``which < 0`` a known term."""

    degree: int
    which: int


def shortened(relation: Relation, initial: Callable[[Lift], list[Any]]) -> Relation | None:
    """
    Return a proved relation of lower order for the same sequence, if one is found.

    Its degree is sought up to a little above that of ``relation``, and its right-hand side among the terms
    similar to those there. ``initial`` gives the lifted initial values.
    """
    guesser = _Guesser(relation, initial, relation.space.is_zero.point())
    if not relation.order or not guesser.may_exist():
        return None
    for order in range(relation.order):
        if (unknowns := guesser.support(order)) and (guess := guesser.solve(unknowns)):
            return _proved(relation, guess, guesser.table_at(lambda f: f))
    return None


class _Table:
    """The values of the sum and of the known terms in one field, computed as far as they are asked for."""

    def __init__(self, relation: Relation, known: list[ClosedSequence], initial: list[Any], lift: Lift) -> None:
        self.start = relation.start
        self.x = relation.space.function(relation.space.sigma.variable, lift)
        self._sources: list[Iterator[Any]] = [relation.values(initial, lift)]
        self._sources += [sequence.values(self.start, lift) for sequence in known]
        self._values: list[list[Any]] = [[] for _ in self._sources]

    def value(self, n: int, which: int = 0) -> Any:
        """Return the sum at `n + which`, or for ``which < 0`` a known term at `n`."""
        stream, shift = (0, which) if which >= 0 else (-which, 0)
        values, index = self._values[stream], n + shift - self.start
        missing = max(0, index + 1 - len(values))
        values += itertools.islice(self._sources[stream], missing)
        return values[index]

    def row(self, n: int, unknowns: list[_Unknown]) -> list[Any]:
        x, values = self.x(n), {which: self.value(n, which) for which in {u.which for u in unknowns}}
        powers = [x**degree for degree in range(unknowns[-1].degree + 1)]
        return [powers[degree] * values[which] for degree, which in unknowns]


class _Guesser:
    """Finds a linear dependence among the unknowns from their values at consecutive indices."""

    def __init__(self, relation: Relation, initial: Callable[[Lift], list[Any]], point: Point) -> None:
        space, rhs = relation.space, relation.rhs
        self.relation, self.space, self.initial, self.point = relation, space, initial, point
        kernels = rhs.classes[0] if rhs.modulus == 1 else {}
        self.known = [ClosedSequence(space, ({k: space.one.unit},)) for k in kernels]
        self.table, self.first = self.table_at(point), relation.determined_after()
        degrees = [f.degree(space.sigma.index) for f in (*relation.operator, *kernels.values())]
        self.degree = max(degrees) + _SPARE_DEGREES

    def table_at(self, lift: Lift) -> _Table:
        return _Table(self.relation, self.known, self.initial(lift), lift)

    def _unknowns(self, order: int) -> list[_Unknown]:
        # Degree by degree, so that the first dependence among them has the least degree.
        streams = range(-len(self.known), order + 1)
        return [_Unknown(degree, which) for degree in range(self.degree + 1) for which in streams]

    def _null_vector(self, table: _Table, unknowns: list[_Unknown], prime: int) -> list[Any]:
        rows = [table.row(self.first + i, unknowns) for i in range(len(unknowns) + _SPARE_ROWS)]
        return first_dependence(rows, prime)

    def may_exist(self) -> bool:
        """Rule out all lower orders at once, if the highest of them can be tried in full."""
        order = self.relation.order - 1
        return len(self._unknowns(order)) > _MOST_UNKNOWNS or bool(self.support(order))

    def support(self, order: int) -> list[_Unknown]:
        """Return the unknowns that occur in the relation of least degree modulo the prime, if there is one."""
        unknowns = self._unknowns(order)[:_MOST_UNKNOWNS]
        vector = self._null_vector(self.table, unknowns, self.point.prime)
        return [unknown for unknown, c in zip(unknowns, vector, strict=False) if c != 0]

    def solve(self, unknowns: list[_Unknown]) -> Relation | None:
        """Return the relation in these unknowns over the parameters, as yet unproved."""
        space, ring = self.space, self.space.ring
        solution = reconstruct(
            ring, len(unknowns), lambda point: self._null_vector(self.table_at(point), unknowns, point.prime)
        )
        if solution is None:
            return None

        def polynomial(which: int) -> RationalFunction:
            pairs = zip(solution, unknowns, strict=True)
            return total(ring, (c * space.sigma.variable**u.degree for c, u in pairs if u.which == which))

        operator = [polynomial(which) for which in range(max(u.which for u in unknowns) + 1)]
        if not operator or not operator[-1]:
            return None
        # The dependence has the known terms on the left.
        rhs = -space.total(h.scaled(polynomial(-1 - i)) for i, h in enumerate(self.known))
        return Relation.of(Operator(space.sigma, operator), rhs)


def defect_relation(known: Relation, guess: Relation) -> Relation:
    """
    Return a relation for the defect `M(S) - s` of the guess `M(S) = s`, given that `L(S) = r` is ``known``.

    With a common left multiple `U*L = V*M`, the operator `V` takes the defect to `U(r) - V(s)`.
    """
    multiple = known.operator.lclm(guess.operator)
    u, v = multiple.cofactor(known.operator), multiple.cofactor(guess.operator)
    return Relation.of(v, known.rhs.applied(u) - guess.rhs.applied(v), max(known.start, guess.start))


def _proved(relation: Relation, guess: Relation, table: _Table) -> Relation | None:
    """The defect is 0 if and only if its relation is homogeneous and the values that determine it are 0."""
    space, defect = relation.space, defect_relation(relation, guess)
    if defect.rhs:
        return None
    indices = range(defect.start, defect.determined_after())
    for n, expected in zip(indices, guess.rhs.values(defect.start, lambda f: f), strict=False):
        summands = (space.at(c, n) * table.value(n + i) for i, c in enumerate(guess.operator))
        if total(space.ring, summands) != expected:
            return None
    return Relation(guess.operator, guess.rhs, defect.start)
