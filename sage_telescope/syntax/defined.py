"""A user's own sequence. Its record holds its definition, so a tree means the same wherever it travels."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..errors import TelescopeError
from . import functions as fn
from .nodes import ZERO, Call, Node, Symbol, add, call, linear_form


class Rule(NamedTuple):
    """
    Says that the sum of ``coefficients[i]*u(n + i)`` is ``rhs``.

    The sequence begins at the least index of the ``values``, and the equation gives each term that these do not.
    """

    n: str
    coefficients: tuple[Node, ...]
    rhs: Node
    values: tuple[tuple[int, Node], ...]

    def trees(self) -> list[Node]:
        return [*self.coefficients, self.rhs, *(value for _, value in self.values)]


class Defined(fn.Function):
    """The record of such a sequence. Its arguments are the index, and the values of the rule's ``parameters``."""

    def __init__(self, name: str, rule: Rule) -> None:
        self.rule = rule
        self.parameters = sorted(set[str]().union(*(tree.names() for tree in rule.trees())) - {rule.n})
        # As an unknown it stays out of the table.
        super().__init__(name, ", ".join([rule.n, *self.parameters]), fn.Kind.UNKNOWN, mathematica=name)
        self.kind, self.latex = fn.Kind.SEQUENCE, ""

    @staticmethod
    def of(name: str, n: str, terms: Mapping[int, Node], rhs: Node, values: Mapping[int, Node]) -> Defined:
        """Return the sequence with the coefficient ``terms[i]`` at `u(n + i)`, unless the values leave it open."""
        shifts = [shift for shift, c in terms.items() if linear_form(c)]
        if len(shifts) < 2:
            raise TelescopeError(f"the equation must relate at least two terms of {name}; else write its formula")
        lowest, order, first = min(shifts), max(shifts) - min(shifts), min(values, default=0)
        if missing := [i for i in range(first, first + order) if i not in values]:
            raise TelescopeError(f"the recurrence has the order {order}: give a value for {name}({missing[0]})")
        moved = {n: Symbol(n) - lowest}
        coefficients = tuple(terms.get(lowest + i, ZERO).substitute(moved) for i in range(order + 1))
        return Defined(name, Rule(n, coefficients, rhs.substitute(moved), tuple(sorted(values.items()))))

    def at(self, arguments: Sequence[Node]) -> Call:
        """Return a term. Parameters that are left out stand for themselves."""
        if len(arguments) not in (1, self.arity):
            raise TelescopeError(f"{self} has the wrong number of arguments: write {self}({self.usage})")
        return Call(self, (*arguments, *map(Symbol, self.parameters[len(arguments) - 1 :])))

    def equations(self) -> list[tuple[Node, Node]]:
        """Return the two sides of the recurrence and of each value."""
        (n, coefficients, rhs, values), u = self.rule, fn.unknown(str(self))
        terms = [c * call(u, Symbol(n) + i) for i, c in enumerate(coefficients) if c != ZERO]
        return [(add(reversed(terms)), rhs), *((call(u, i), value) for i, value in values)]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Defined) and str(self) == str(other) and self.rule == other.rule

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = fn.Function.__hash__

    def __reduce__(self) -> tuple[Any, ...]:
        return Defined, (str(self), self.rule)
