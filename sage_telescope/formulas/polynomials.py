"""Write a polynomial in sums or named sequences, whose coefficients are terms, as shortly as can be found."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from typing import TypeAlias

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..arithmetic.rings import Irreducible
from ..sequences.closed import Term
from ..sequences.reading import FramedSpace
from ..syntax.nodes import Node, Sum, add, multiply
from ..terms.named_sequences import is_named
from .display import written
from .readable import readable_node

Monomial: TypeAlias = tuple[Node, ...]
"""Trees that are multiplied, in the order of :func:`monomial`."""

Formula: TypeAlias = dict[tuple[Factored, Monomial], RationalFunction]
"""For a kernel and a monomial, the rational function that multiplies them."""

_Plain: TypeAlias = dict[Monomial, RationalFunction]


@lru_cache(maxsize=1024)
def _text(node: Node) -> str:
    return str(node)


def monomial(factors: Iterable[Node]) -> Monomial:
    return tuple(sorted(factors, key=lambda node: (len(_text(node)), _text(node))))


def depth(node: Node) -> int:
    """Return how deeply the sums of a tree are nested. A named sequence counts as one sum."""
    return max(map(depth, node.children()), default=0) + (isinstance(node, Sum) or is_named(node))


def size(node: Node) -> int:
    """Return the length of a tree in print, where brackets are free and a name counts as three letters at most."""
    return len(re.sub(r"(?<=[a-z_]{3})[a-zA-Z_]+|[() ]", "", _text(node)))


class Writer:
    """Writes formulas that are meant from the index ``first`` on."""

    def __init__(self, space: FramedSpace, first: int) -> None:
        self.space, self.first, self.frame = space, first, space.reader.frame
        self.has_radicals = False
        """Whether a term was written with roots that the frame lacks."""
        self.term, self._coefficient = cache(self._term), cache(self._rational)

    def start(self, formula: Formula) -> int:
        """Return the index from which the coefficients have no pole."""
        return max([self.first, *(self.space.past_roots(~f) for f in formula.values())])

    def _term(self, kernel: Factored, rational: RationalFunction, start: int) -> Node:
        if kernel == self.space.one and not self.space.sigma.is_q_shift:
            return self._coefficient(rational)
        shown = written(self.space, Term(kernel, rational), start)
        self.has_radicals |= bool(shown.rest.factors)
        return shown.full

    def _rational(self, f: RationalFunction) -> Node:
        """Write a rational function with its content and its sign in front."""
        unit = Factored.of(f).unit
        return self.frame.node(unit) * readable_node(self.frame, f / unit)

    def node(self, formula: Formula) -> Node:
        by_kernel: dict[Factored, _Plain] = {}
        for (kernel, factors), f in sorted(
            formula.items(), key=lambda item: (-len(item[0][1]), [*map(_text, item[0][1])])
        ):
            by_kernel.setdefault(kernel, {})[factors] = f
        start = self.start(formula)
        return _added(min(self._ways(kernel, part, start), key=size) for kernel, part in by_kernel.items())

    def _ways(self, kernel: Factored, part: _Plain, start: int) -> Iterator[Node]:
        """Yield the multiples of one kernel: term by term, and with common factors taken out."""
        yield _added(self.term(kernel, f, start) * _power_product(factors) for factors, f in part.items())
        if len(part) > 1:
            content, factors = self._factored(part)
            yield multiply([self.term(kernel, content, start), *factors])
            for common in dict.fromkeys([content, next(iter(part.values()))]):
                rest = {key: f / common for key, f in part.items()}
                if self.space.past_roots(common) <= start:
                    yield self.term(kernel, common, start) * self._by_degree(rest)

    def _by_degree(self, part: _Plain) -> Node:
        """Write a polynomial with each of its homogeneous parts factored, where that is shorter."""
        summands = []
        for degree in dict.fromkeys(map(len, part)):
            layer = {factors: f for factors, f in part.items() if len(factors) == degree}
            content, factors = self._factored(layer)
            summands.append(min(self._expanded(layer), multiply([self._coefficient(content), *factors]), key=size))
        return _added(summands)

    def _expanded(self, part: _Plain) -> Node:
        return _added(self._coefficient(f) * _power_product(factors) for factors, f in part.items())

    def _factored(self, part: _Plain) -> tuple[RationalFunction, list[Node]]:
        """Return the content of a polynomial, and the powers of its irreducible factors."""
        ring, nodes = self.space.ring, monomial({x for factors in part for x in factors})
        if not nodes:
            return part[()], []
        count = len(ring.names)
        large, same = (
            ring.with_names([*ring.names, *(f"_{i}" for i in range(len(nodes)))]),
            {i: i for i in range(count)},
        )
        variables = {x: RationalFunction.variable(large, i) for i, x in enumerate(nodes, count)}
        terms = (math.prod(map(variables.__getitem__, key), start=f.project(large, same)) for key, f in part.items())
        whole = Factored.of(sum(terms, start=RationalFunction.zero(large)))
        moving = whole.part(lambda p, _: any(p.degrees[count:]))

        def polynomial(p: Irreducible) -> Node:
            found: _Plain = {}
            for exponents, c in p.polynomial.terms():
                key = tuple(x for x, e in zip(nodes, exponents[count:], strict=True) for _ in range(e))
                term = RationalFunction(ring, ring.context.from_dict({tuple(exponents[:count]): c}))
                found[key] = term + found.get(key, 0)
            return self._expanded(dict(sorted(found.items(), key=lambda item: -len(item[0]))))

        return (whole / moving).expand().project(ring, same), [polynomial(p) ** e for p, e in moving.factors.items()]


def _power_product(factors: Monomial) -> Node:
    return multiply(x ** factors.count(x) for x in dict.fromkeys(factors))


def _added(terms: Iterable[Node]) -> Node:
    """Add, with a term in front that has no minus sign if there is one."""
    summands = list(terms)
    lead = next((i for i, x in enumerate(summands) if not _text(x).startswith("-")), 0)
    return add([*summands[lead : lead + 1], *summands[:lead], *summands[lead + 1 :]])
