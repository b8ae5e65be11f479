"""Recurrences as people write them: the highest shift first, with factored coefficients, and `q^n` for ``qn``."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..arithmetic.rational import RationalFunction
from ..errors import TelescopeError
from ..sequences.closed import SequenceSpace
from ..sequences.reading import FramedSpace
from ..syntax.nodes import ONE, ZERO, Add, Mul, Node, Number, Power, Symbol, call, fresh_name, multiply
from ..terms.frames import Frame
from ..terms.quotients import reading
from ..terms.reader import Reader
from .coefficients import (
    MOST_TERMS_PLAIN,
    affordably_factored,
    bracket_node,
    coefficient_node,
    has_minus,
    in_order,
    negated,
    size,
)
from .real_forms import real_multiples
from .three_terms import splittings

_MOST_TERMS_COMPARED = 100
"""A polynomial with more terms is not expected to have a collected form that is shorter than three products."""


class Equation(NamedTuple):
    """
    Says that the sum of ``coefficients[i] * S(n + lowest + i)`` is ``rhs``. It is plain data: trees and names.

    ``q`` is the base, if the coefficients are functions of `q^n`.
    """

    n: str
    coefficients: tuple[Node, ...]
    rhs: Node = ZERO
    q: Node | None = None
    lowest: int = 0

    @staticmethod
    def of(space: FramedSpace, operator: Sequence[RationalFunction], rhs: Node, lowest: int = 0) -> Equation:
        """Write a recurrence. A homogeneous one may change its sign, so as to open with `1 - q^n`."""
        frame = space.reader.frame
        nodes = coefficient_nodes(frame, space, operator)
        *nodes, rhs = real_multiples(frame, [*nodes, rhs])
        if rhs == ZERO and has_minus(nodes[-1]):
            nodes = [-node for node in nodes]
        return Equation(space.variable, tuple(nodes), rhs, frame.base if space.sigma.is_q_shift else None, lowest)

    def shifted(self, steps: int) -> Equation:
        """Put `n + steps` for `n`, and write the coefficients anew."""
        if not steps:
            return self
        *nodes, rhs = (x.substitute({self.n: Symbol(self.n) + steps}) for x in (*self.coefficients, self.rhs))

        def rewritten(reader: Reader) -> Equation:
            operator = list(map(reader.rational, nodes))
            return Equation.of(FramedSpace(reader, self.q is not None), operator, rhs, self.lowest + steps)

        try:
            return reading([self.n], nodes, self.q, rewritten)
        except TelescopeError:  # the limits on input may refuse a large result, which is right as it stands
            return self._replace(coefficients=tuple(nodes), rhs=rhs, lowest=self.lowest + steps)

    def free_name(self, others: Iterable[Node] = ()) -> str:
        """Return a name for the sequence that is no symbol of the equation, nor of the ``others``."""
        return fresh_name("S", {self.n}.union(*(x.names() for x in (*self.coefficients, self.rhs, *others))))

    def left(self, name: str) -> Node:
        return combination((c, call(name, Symbol(self.n) + i)) for i, c in enumerate(self.coefficients, self.lowest))

    def __str__(self) -> str:
        return f"{self.left(self.free_name())} = {self.rhs}"


def recurrence_node(space: FramedSpace, operator: Sequence[RationalFunction], name: str, shift: int = 0) -> Node:
    """
    Return the operator applied to the function ``name``, with `n + shift` put for `n`.

    Nothing is scaled, so a right-hand side or a certificate that belongs to the operator belongs to this tree.
    """
    nodes = coefficient_nodes(space.reader.frame, space, [space.along(c, 1, shift) for c in operator])
    return Equation(space.variable, tuple(nodes), lowest=shift).left(name)


def coefficient_nodes(frame: Frame, space: SequenceSpace, coefficients: Sequence[RationalFunction]) -> list[Node]:
    """Return the shortest trees that are found for the coefficients of an operator."""
    factored = [affordably_factored(c) for c in coefficients]
    longest = max((len(p.polynomial) for p in factored[1].factors), default=0) if len(factored) == 3 else 0
    splitting = next(splittings(space, *factored), None) if longest > MOST_TERMS_PLAIN else None
    if splitting is None:
        return [coefficient_node(frame, c) for c in factored]
    middle = bracket_node(frame, splitting)
    if longest <= _MOST_TERMS_COMPARED:
        middle = min(coefficient_node(frame, factored[1]), middle, key=size)
    return [coefficient_node(frame, factored[0]), middle, coefficient_node(frame, factored[2])]


def combination(pairs: Iterable[tuple[Node, Node]]) -> Node:
    """Return the sum of coefficients times unknowns, given from the lowest up, with the highest first."""
    *lower, (leading, highest) = pairs
    return in_order(c * unknown for c, unknown in [(_without_minus(leading), highest), *lower[::-1]] if c != ZERO)


def _without_minus(node: Node) -> Node:
    """Move the sign of a product into a bracket, so that an equation need not open with a minus."""
    if not has_minus(node) or not isinstance(node, Mul):
        return node
    factors = list(node.factors)
    for i, factor in enumerate(factors):
        base, exponent = (factor.base, factor.exponent) if isinstance(factor, Power) else (factor, ONE)
        is_odd = isinstance(exponent, Number) and exponent.value % 2 == 1
        if is_odd and isinstance(base, Add) and any(map(has_minus, base.terms)):
            return -multiply([*factors[:i], negated(base) ** exponent, *factors[i + 1 :]])
    return node
