"""Write quotients of gamma functions and of infinite products as the finite products that they are."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterator, Set
from typing import NamedTuple

from ..arithmetic.rational import RationalFunction
from ..sequences.reading import FramedSpace
from ..syntax import functions as fn
from ..syntax.nodes import INFINITY, ONE, Call, Mul, Node, Number, Power, call, linear_form, multiply
from ..terms.products import Gamma
from .symbols import argument


class _Finite(NamedTuple):
    """The tree ``node`` equals the product of the ``gammas`` to their exponents."""

    node: Node
    gammas: dict[Gamma, int]
    length: Node

    def cost(self) -> tuple[int, int, int]:
        """Prefer a symbol that takes up more gamma functions, and then a length that is short and looks positive."""
        coefficients = [c for x, c in linear_form(self.length).items() if x != ONE]
        return -len(self.gammas), sum(c < 0 for c in coefficients), len(coefficients)


def finite_products(space: FramedSpace, node: Node, lengths: Set[str]) -> Node:
    """
    Return a tree in which such quotients are Pochhammer symbols and binomial coefficients.

    Gamma functions are joined only if the length has no parameters but ``lengths``: Gauss's sum keeps its four.
    """
    node = node.map(lambda child: finite_products(space, child, lengths))
    if not isinstance(node, Mul):
        return node
    counts, trees, factors = Counter[Gamma](), dict[Gamma, Node](), list[Node]()
    for factor in node.factors:
        if (found := _gamma_power(space, factor)) is None:
            factors.append(factor)
        else:
            gamma, tree, exponent = found
            counts[gamma] += exponent
            trees[gamma] = tree
    symbols = Counter[Node]()
    while choices := list(_choices(space, counts, lengths)):
        best, sign = min(choices, key=lambda choice: choice[0].cost())
        symbols[best.node] += sign
        counts.subtract({gamma: sign * e for gamma, e in best.gammas.items()})
    if not symbols:
        return node
    left = [trees[gamma] ** (e if gamma.base is None else -e) for gamma, e in counts.items() if e]
    return multiply([*factors, *left, *(symbol**e for symbol, e in symbols.items())])


def _gamma_power(space: FramedSpace, node: Node) -> tuple[Gamma, Node, int] | None:
    """Return the gamma function of which a factor is a whole power, the call that shows it, and the exponent."""
    read = space.reader.rational
    match node:
        case Power(base, Number(e)) if e.denominator == 1 and (inner := _gamma_power(space, base)):
            return inner[0], inner[1], inner[2] * int(e)
        case Call(fn.GAMMA, (z,)):
            return Gamma(read(z)), node, 1
        case Call(fn.QPOCHHAMMER, (z, base, end)) if end == INFINITY:
            return Gamma(read(z), read(base)), node, -1
    return None


def _choices(space: FramedSpace, counts: Counter[Gamma], lengths: Set[str]) -> Iterator[tuple[_Finite, int]]:
    """Yield the symbols that divide a product of gamma functions (sign 1), and those whose reciprocals do (-1)."""
    for sign in (1, -1):
        above, below = ([gamma for gamma, e in counts.items() if e * side > 0] for side in (sign, -sign))
        for end, start in itertools.product(above, below):
            for symbol in _symbols(space, end, start, lengths):
                if all(counts[gamma] * sign * e >= e * e for gamma, e in symbol.gammas.items()):
                    yield symbol, sign


def _symbols(space: FramedSpace, end: Gamma, start: Gamma, lengths: Set[str]) -> Iterator[_Finite]:
    """Yield the Pochhammer symbol from ``start`` to ``end``, and the binomial coefficient that has it on top."""
    frame, base = space.reader.frame, start.base
    if end.base != base:
        return
    steps = end.z - start.z if base is None else argument(space, Gamma(end.z / start.z, base))
    if steps is None or not _is_length(space, steps, lengths if base is None else None):
        return
    length, bases = frame.node(steps), [] if base is None else [frame.node(base)]
    rising, choose = (fn.POCHHAMMER, fn.BINOMIAL) if base is None else (fn.QPOCHHAMMER, fn.QBINOMIAL)
    yield _Finite(call(rising, frame.node(start.z), *bases, length), {end: 1, start: -1}, length)
    if (top := argument(space, end)) is None:
        return
    # A binomial coefficient is that symbol over the factorial of its length, which is (q; q)_length in the q-case.
    gammas = Counter({end: 1, start: -1})
    if base is None:
        gammas[Gamma(steps + 1)] -= 1
    else:
        gammas[Gamma(end.z / start.z * base, base)] -= 1
        gammas[Gamma(base, base)] += 1
    binomial = call(choose, frame.node(top - 1), length, *bases)
    if all(gammas.values()):
        yield _Finite(binomial, dict(gammas), length)


def _is_length(space: FramedSpace, steps: RationalFunction, allowed: Set[str] | None) -> bool:
    """Tell whether an expression has a parameter, and is an integer whenever its symbols are."""
    tree = space.reader.frame.node(steps)
    parameters = tree.names() - {space.variable}
    if not parameters or 0 in steps.variables() or allowed is not None and not parameters <= allowed:
        return False
    return all(c.denominator == 1 and not x.children() for x, c in linear_form(tree).items())
