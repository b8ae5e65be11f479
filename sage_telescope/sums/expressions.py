"""A whole expression as a sequence: a polynomial in single sums, whose coefficients are sums of terms."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, reduce
from typing import TypeAlias

from ..errors import TelescopeError, shortened
from ..sequences.closure import product
from ..sequences.reading import FramedSpace
from ..sequences.recurrent import RecurrentSequence
from ..sequences.relations import Relation
from ..sequences.vanishing import Pairs
from ..size_limits import limits
from ..syntax.nodes import ONE, Add, Mul, Node, Number, Power, Sum, add, multiply
from .telescoped import TelescopedSum

Monomials: TypeAlias = dict[tuple[Sum, ...], Node]
"""For each product of sums, its coefficient, which holds no sum."""


def has_sum(node: Node) -> bool:
    return any(isinstance(x, Sum) for x in node.walk())


def monomials(node: Node) -> Monomials:
    """Multiply a tree out as a polynomial in its sums. Nothing cancels, so it is undefined just where the tree is."""
    if not has_sum(node):
        return {(): node}
    match node:
        case Sum() if any(map(has_sum, node.children())):
            raise TelescopeError(f"{shortened(node)} is a multiple sum: only single sums are accepted")
        case Sum():
            return {(node,): ONE}
        case Add(terms):
            return _collected([pair for term in terms for pair in monomials(term).items()])
        case Mul(factors):
            return reduce(_multiplied, map(monomials, factors))
        case Power(base, Number(e)) if e.denominator == 1 and e > 0:
            limits._check("parts", int(e), node)
            return reduce(_multiplied, [monomials(base)] * int(e))
    raise TelescopeError(
        f"in {shortened(node)} a sum stands in a denominator, an exponent or an argument: "
        "sums may only be added, multiplied and raised to positive whole powers"
    )


def _multiplied(first: Monomials, second: Monomials) -> Monomials:
    limits._check("parts", len(first) * len(second), "a product of sums")
    pairs = itertools.product(first.items(), second.items())
    return _collected([(tuple(sorted(x + y, key=str)), multiply([a, b])) for (x, a), (y, b) in pairs])


def _collected(pairs: list[tuple[tuple[Sum, ...], Node]]) -> Monomials:
    summands: dict[tuple[Sum, ...], list[Node]] = {}
    for factors, coefficient in pairs:
        summands.setdefault(factors, []).append(coefficient)
    return {factors: add(coefficients) for factors, coefficients in summands.items()}


def term_sequence(space: FramedSpace, node: Node) -> RecurrentSequence:
    """Return a tree without sums as a sequence. Its relation has the order 0."""
    return RecurrentSequence(space, lambda: Relation.closed(space.read(node)), lambda n: space.terms(node, n), node)


class Expression:
    """
    The tree ``node`` in a workspace, which gives its ``sums``.

    Each of the ``monomials`` is the sequence of a coefficient, with the sums that it multiplies.
    """

    def __init__(self, node: Node, space: FramedSpace, sums: Mapping[Sum, TelescopedSum]) -> None:
        self.node, self.space = node, space
        self.monomials = [(term_sequence(space, c), [sums[x] for x in xs]) for xs, c in monomials(node).items()]
        self.sums = list(dict.fromkeys(total for _, factors in self.monomials for total in factors))

    @cached_property
    def sequence(self) -> RecurrentSequence:
        if isinstance(self.node, Sum):
            return self.sums[0].sequence
        if not self.sums:
            return self.monomials[0][0]
        return RecurrentSequence(self.space, self._derive, self._terms, self.node)

    def _derive(self) -> Relation:
        first, *others = (
            reduce(product, [*(total.sequence.relation for total in factors), coefficient.derived])
            for coefficient, factors in self.monomials
        )
        # A coefficient that is 0 drops its sums from the relation, which must still start where they have values.
        relation = sum(others, start=first)
        return replace(relation, start=max(relation.start, *(total.sequence.relation.start for total in self.sums)))

    def _terms(self, n: int) -> Pairs | None:
        if self.has_undefined_sum(n):
            return None
        pairs = []
        for coefficient, factors in self.monomials:
            if (terms := coefficient.terms(n)) is None:
                return None
            value = math.prod((total.sequence.value(n) for total in factors), start=self.space.one.unit)
            pairs += [(f, c * value) for f, c in terms]
        return pairs

    def has_undefined_sum(self, n: int) -> bool:
        return any(total.sequence.terms(n) is None for total in self.sums)
