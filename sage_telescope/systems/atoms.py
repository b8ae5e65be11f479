"""
Functions of the integers as vectors: rational coefficients on products of generators.

A generator knows one thing: its value at a *place*, as such a vector again. That one operation is the shift, the
restriction to a hyperplane, and the evaluation at a point. Atoms need not be linearly independent. If they are not,
systems are larger than they could be, and no less true.
"""

from __future__ import annotations

import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Sequence
from fractions import Fraction
from typing import Any, ClassVar, TypeAlias, TypeVar

from ..arithmetic.rational import RationalFunction
from ..errors import UndecidedError
from ..ore.vectors import combination
from ..progress import report_step
from ..size_limits import limits
from .affine import Affine, Place, moved
from .cones import Cone
from .scalars import Scalars

Exponent: TypeAlias = int | Fraction
Atom: TypeAlias = tuple[tuple["Generator", Exponent], ...]
"""A product of generators, in the order in which they were made."""

Vector: TypeAlias = dict[Atom, RationalFunction]
G = TypeVar("G", bound="Generator")


class Pole(Exception):  # noqa: N818
    """What was asked for is undefined, deep inside the cone."""

    in_sum = False


class Generator(ABC):
    """A function of the ``variables``. An algebra makes one of each, so it hashes by identity."""

    is_hypergeometric: ClassVar[bool] = False
    """Whether it has no zero, and a rational shift quotient. Only then may its exponent be other than natural."""

    period = 0
    """The exponent at which it is 1, if there is one."""

    variables: tuple[int, ...]
    serial: int

    @abstractmethod
    def at(self, algebra: Algebra, place: Place, cone: Cone, exponent: Exponent) -> Vector:
        """Return a power of its value at a place, and record in the cone where that is right."""

    def domain(self) -> Iterable[Affine]:
        """Return the inequalities that bound its natural range. They choose the ends of sums, and prove nothing."""
        return ()


class Algebra:
    """The vectors over some ``scalars``."""

    def __init__(self, scalars: Scalars) -> None:
        self.scalars = scalars
        self.one: Vector = {(): scalars.one}
        self._generators: dict[Hashable, Any] = {}
        self._serials = itertools.count()
        self._products: dict[tuple[Atom, Atom], Atom] = {}

    def generator(self, key: Hashable, make: Callable[[], G]) -> G:
        if key not in self._generators:
            self._generators[key] = generator = make()
            generator.serial = next(self._serials)
        return self._generators[key]

    def constant(self, c: RationalFunction) -> Vector:
        return {(): c} if c else {}

    def total(self, vectors: Iterable[Vector]) -> Vector:
        return combination((self.scalars.one, vector) for vector in vectors)

    def joined(self, first: Atom, second: Atom) -> Atom:
        if not first or not second:
            return first or second
        if (first, second) not in self._products:
            exponents = dict(first)
            for generator, e in second:
                exponents[generator] = exponents.get(generator, 0) + e
            self._products[first, second] = atom_of(exponents)
        return self._products[first, second]

    def product(self, vectors: Sequence[Vector]) -> Vector:
        result = vectors[0] if vectors else self.one
        for vector in vectors[1:]:
            if len(result) == 1 == len(vector):
                ((a, c),), ((b, d),) = result.items(), vector.items()
                result = {self.joined(a, b): c * d}
            else:
                limits._check("parts", len(result) * len(vector) // 10, "a product of sums")
                result = combination((c, {self.joined(a, b): d for b, d in vector.items()}) for a, c in result.items())
        return result

    def power(self, vector: Vector, exponent: int, cone: Cone) -> Vector:
        """Return a whole power. A negative one records where the base has no zero."""
        if exponent >= 0:
            if len(vector) != 1:
                return self.product([vector] * exponent)
        elif not vector:
            raise Pole
        elif len(vector) > 1 or not is_hypergeometric(next(iter(vector))):
            raise UndecidedError("only a rational function or a hypergeometric term can stand in a denominator")
        ((atom, c),) = vector.items()
        if exponent < 0:
            self.scalars.require_nonzero(c.num, cone)
        return {atom_of({generator: e * exponent for generator, e in atom}): c**exponent}

    def atom_at(self, atom: Atom, place: Place, cone: Cone) -> Vector:
        """Return the value of an atom at a place."""

        def factor(generator: Generator, e: Exponent) -> Vector:
            key = generator, e, tuple(place[i] for i in generator.variables)
            return cone.remembered(key, lambda: generator.at(self, place, cone, e))

        return cone.remembered((atom, place), lambda: self.product([factor(*pair) for pair in atom]))

    def at(self, vector: Vector, place: Place, cone: Cone) -> Vector:
        """Return the value of a vector at a place at which its coefficients are known to be regular."""
        coefficients = ((self.scalars.substitute(c, place), atom) for atom, c in vector.items())
        return combination((c, self.atom_at(atom, place, cone)) for c, atom in coefficients if c)

    def step(self, variable: int) -> Place:
        return moved(self.scalars.identity, variable, self.scalars.identity[variable] + 1)

    def system(self, atoms: Iterable[Atom], variables: Sequence[int], cone: Cone) -> dict[Atom, list[Vector]]:
        """Return the shifts in each variable of some atoms, and of all atoms that those bring in."""
        pending, shifts = list(atoms), dict[Atom, list[Vector]]()
        for atom in pending:  # the list grows while it is read
            if atom not in shifts:
                report_step()
                limits._check("rank", len(shifts) + 1, "the system of the expression")
                shifts[atom] = [self.atom_at(atom, self.step(i), cone) for i in variables]
                pending += [other for image in shifts[atom] for other in image]
        return shifts


def atom_of(exponents: dict[Generator, Exponent]) -> Atom:
    reduced = ((x, e % x.period if x.period else e) for x, e in exponents.items())
    return tuple(sorted(((x, e) for x, e in reduced if e), key=lambda pair: pair[0].serial))


def is_hypergeometric(atom: Atom) -> bool:
    return all(generator.is_hypergeometric for generator, _ in atom)
