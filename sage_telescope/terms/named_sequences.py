"""What the named sequences mean, such as harmonic numbers, and a user's own: a recurrence and initial values."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..syntax import functions as fn
from ..syntax.defined import Defined
from ..syntax.nodes import ZERO, Call, Node, Operand, Symbol, as_node


class Definition(NamedTuple):
    """
    The sequence with ``sum(coefficients[i]*u(m + i)) = rhs`` for each term that has none of the values ``initial``.

    These are at the ``indices``, or else from 0 on. Before the first it is undefined, unless it ``runs_backwards``.
    """

    coefficients: Sequence[Operand]
    initial: Sequence[Operand]
    rhs: Operand = ZERO
    runs_backwards: bool = False
    indices: Sequence[int] = ()

    def values(self) -> dict[int, Node]:
        return dict(zip(self.indices or range(len(self.initial)), map(as_node, self.initial), strict=True))


def _gegenbauer(m: Node, a: Operand, x: Node) -> Definition:
    return Definition([m + 2 * a, -2 * (m + a + 1) * x, m + 2], [1, 2 * a * x])


def _laguerre(m: Node, a: Operand, x: Node) -> Definition:
    return Definition([m + a + 1, x - 2 * m - 3 - a, m + 2], [1, 1 + a - x])


def _jacobi(m: Node, a: Node, b: Node, x: Node) -> Definition:
    s = 2 * m + a + b + 2
    low, high = 2 * (m + a + 1) * (m + b + 1) * (s + 2), 2 * (m + 2) * (m + a + b + 2) * s
    return Definition([low, -(s + 1) * (s * (s + 2) * x + a**2 - b**2), high], [1, (a - b + (a + b + 2) * x) / 2])


DEFINITIONS: dict[fn.Function, Callable[..., Definition]] = {
    fn.HARMONIC: lambda m, r: Definition([-1, 1], [0], (m + 1) ** -r),
    fn.FIBONACCI: lambda m: Definition([-1, -1, 1], [0, 1], runs_backwards=True),
    fn.LUCAS: lambda m: Definition([-1, -1, 1], [2, 1], runs_backwards=True),
    fn.CHEBYSHEV_T: lambda m, x: Definition([1, -2 * x, 1], [1, x]),
    fn.CHEBYSHEV_U: lambda m, x: Definition([1, -2 * x, 1], [1, 2 * x]),
    fn.HERMITE: lambda m, x: Definition([2 * m + 2, -2 * x, 1], [1, 2 * x]),
    fn.LEGENDRE_P: lambda m, x: _gegenbauer(m, as_node(1) / 2, x),
    fn.GEGENBAUER: _gegenbauer,
    fn.LAGUERRE: lambda m, x: _laguerre(m, 0, x),
    fn.GEN_LAGUERRE: _laguerre,
    fn.JACOBI_P: _jacobi,
}
"""For each named sequence, its definition from the index and its other arguments."""


def definition_of(function: fn.Function, spare: str, arguments: Sequence[Node]) -> Definition:
    """Return the definition of a sequence in the variable ``spare``, with its arguments after the index."""
    if not isinstance(function, Defined):
        return DEFINITIONS[function](Symbol(spare), *arguments)
    n, coefficients, rhs, values = function.rule
    names = dict(zip([n, *function.parameters], [Symbol(spare), *arguments], strict=True))
    initial, indices = [x.substitute(names) for _, x in values], [i for i, _ in values]
    return Definition([c.substitute(names) for c in coefficients], initial, rhs.substitute(names), indices=indices)


def is_named(node: Node) -> bool:
    """Tell whether the top of a tree is a named sequence."""
    return isinstance(node, Call) and node.function.is_sequence
