"""Linear recurrences whose right-hand sides are sequences in closed form, and their closure under addition."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction, primitive_part, total
from ..difference.automorphism import Automorphism, QShift
from ..errors import InternalError, TelescopeError
from ..recurrences.unrolling import unroll
from ..telescoping.annihilator import annihilator
from ..terms.syntax import Symbol
from .sequences import Lift, Sequence, SequenceSpace

Operator: TypeAlias = list[RationalFunction]
"""The coefficients of a recurrence operator, from order 0 up."""


def compose(sigma: Automorphism, left: Operator, right: Operator) -> Operator:
    summands: list[Operator] = [[] for _ in range(len(left) + len(right) - 1)]
    for i, a in enumerate(left):
        for j, b in enumerate(right):
            summands[i + j].append(a * sigma(b, i))
    return [total(sigma.ring, x) for x in summands]


def cofactor(sigma: Automorphism, multiple: Operator, factor: Operator) -> Operator:
    """Return the operator whose composition with ``factor`` is ``multiple``."""
    rest, result = list(multiple), []
    for i in range(len(multiple) - len(factor), -1, -1):
        result.append(rest[i + len(factor) - 1] / sigma(factor[-1], i))
        for j, b in enumerate(factor):
            rest[i + j] -= result[-1] * sigma(b, i)
    if any(rest):
        raise InternalError("a common multiple of operators is not divisible by one of them")
    return result[::-1]


def common_multiple(sigma: Automorphism, operators: list[Operator]) -> Operator:
    """Return the least common left multiple: what annihilates a generic solution of each operator."""
    proper = [x for i, x in enumerate(operators) if len(x) > 1 and x not in operators[:i]]
    if len(proper) <= 1:
        return [RationalFunction(sigma.ring, c) for c in primitive_part((proper or operators)[0])[0]]

    def shift(vector: dict[Any, RationalFunction]) -> dict[Any, RationalFunction]:
        image: dict[Any, RationalFunction] = {}
        for (which, i), c in vector.items():
            *lower, leading = proper[which]
            column = {i + 1: leading**0} if i + 1 < len(lower) else {j: -a / leading for j, a in enumerate(lower)}
            for j, entry in column.items():
                image[which, j] = sigma(c) * entry + image.get((which, j), 0)
        return {key: c for key, c in image.items() if c}

    vector: dict[Any, RationalFunction] = {(which, 0): x[-1] ** 0 for which, x in enumerate(proper)}
    return [RationalFunction(sigma.ring, c) for c in annihilator(sigma.ring, shift, vector)]


@dataclass(frozen=True, eq=False)
class Relation:
    """Says of some sequence `S` that ``operator(S) = rhs`` at every `n >= start`. The coefficients are polynomials."""

    operator: Operator
    rhs: Sequence
    start: int

    @staticmethod
    def of(operator: Operator, rhs: Sequence, start: int = 0) -> Relation:
        """Return the relation with its operator made primitive."""
        polynomials, scale = primitive_part(operator)
        rhs = rhs if scale == 1 else rhs.scaled(~scale)
        return Relation([RationalFunction(scale.ring, c) for c in polynomials], rhs, max(start, rhs.start))

    @staticmethod
    def closed(sequence: Sequence) -> Relation:
        """Return the relation of order 0 that says that `S` is this sequence."""
        return Relation([sequence.space.reader.one.unit], sequence, sequence.start)

    @property
    def space(self) -> SequenceSpace:
        return self.rhs.space

    @property
    def order(self) -> int:
        return len(self.operator) - 1

    @cached_property
    def regular_from(self) -> int:
        """The index from which the leading coefficient does not vanish."""
        return self.space.past_roots(self.operator[-1])

    def determined_after(self, first: int = 0) -> int:
        """Return the index from which each value follows from earlier ones, none of them before ``first``."""
        return max(first, self.start, self.regular_from) + self.order

    def __neg__(self) -> Relation:
        return Relation(self.operator, -self.rhs, self.start)

    def __add__(self, other: Relation) -> Relation:
        """Return a relation for the sum of two sequences."""
        sigma = self.space.sigma
        operator = common_multiple(sigma, [self.operator, other.operator])
        rhs = self.space.total(x.rhs.applied(cofactor(sigma, operator, x.operator)) for x in (self, other))
        return Relation(operator, rhs, max(self.start, other.start, rhs.start))

    def homogeneous(self) -> Relation:
        """Return a relation with the right-hand side 0."""
        if not self.rhs:
            return self
        space, modulus = self.space, self.rhs.modulus
        zero, operators = space.reader.one.unit * 0, []
        for residue, terms in enumerate(self.rhs.classes):
            for kernel, rational in terms.items():
                quotient = _in_n(space, _quotient(space, kernel, rational), modulus, residue)
                operators.append([-quotient, *[zero] * (modulus - 1), zero + 1])
        operator = compose(space.sigma, common_multiple(space.sigma, operators), self.operator)
        return Relation.of(operator, space.zero, max(self.start, self.rhs.start))

    def values(self, initial: list[Any], lift: Lift) -> Iterator[Any]:
        """Yield the sequence from ``start`` on, given its lifted values up to :meth:`determined_after`."""
        coefficients = [self.space.function(c, lift) for c in self.operator]
        return unroll(coefficients, self.rhs.values(self.start, lift), initial, self.start)


def _quotient(space: SequenceSpace, kernel: Factored, rational: RationalFunction) -> RationalFunction:
    quotient = kernel.expand() * space.reader.shift(rational, space.variable) / rational
    if quotient.variables() & space.reader.frame.moving - {space.sigma.index}:
        n = space.variable
        raise TelescopeError(f"the right-hand side mixes {n} with q^{n}, so no homogeneous recurrence is known")
    return quotient


def _in_n(space: SequenceSpace, f: RationalFunction, modulus: int, residue: int) -> RationalFunction:
    """Write a function of `m` in terms of `n = modulus*m + residue`; a root of `q^n` is taken only if it must be."""
    sigma, ring, n = space.sigma, space.ring, Symbol(space.variable)
    tables = [ring.coefficients(p, sigma.index) for p in (f.num, f.den)]
    if isinstance(sigma, QShift) and not any(c for table in tables for i, c in enumerate(table) if i % modulus):
        x = sigma.image(-residue)
        num, den = (total(ring, (RationalFunction(ring, c) * x**i for i, c in enumerate(t[::modulus]))) for t in tables)
        return num / den
    image = space.reader.frame.generators[sigma.index].power().substitute({n.name: (n - residue) / modulus})
    return f.substitute(sigma.index, space.reader.rational(image))
