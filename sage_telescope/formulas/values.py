"""The exact value of a formula that may hold sums and named sequences."""

from __future__ import annotations

import math

from ..arithmetic.rational import RationalFunction, total
from ..arithmetic.scaled import expanded_sum
from ..sequences.reading import FramedSpace
from ..syntax.cases import decided
from ..syntax.nodes import Add, Call, Mul, Node, Number, Power, Sum, as_node
from ..terms.named_sequences import Definition, definition_of, is_named


class FormulaValues:
    """Evaluates what was written for a ``space``. It shares no step with the solvers, so it can guard them."""

    def __init__(self, space: FramedSpace) -> None:
        self.space, self._known = space, dict[Node, RationalFunction]()

    def __call__(self, node: Node, n: int) -> RationalFunction | None:
        """Return the value at an index, or ``None`` if there is none."""
        variable = self.space.variable
        try:
            return self._value(decided(node, variable, n).substitute({variable: n}))
        except ZeroDivisionError:
            return None

    def _value(self, node: Node) -> RationalFunction:
        if node not in self._known:
            self._known[node] = self._computed(node)
        return self._known[node]

    def _computed(self, node: Node) -> RationalFunction:
        space, is_plain = self.space, not any(isinstance(x, Sum) or is_named(x) for x in node.walk())
        match node:
            case Add(terms):
                return total(space.ring, map(self._value, terms))
            case Mul(factors) if not is_plain or any(isinstance(x, Add) for x in factors):
                return math.prod(map(self._value, factors), start=space.one.unit)
            case Power(base, Number(e)) if not is_plain:
                return self._value(base) ** int(e)
            case Sum(term, index, lo, hi):
                indices = range(self._integer(lo), self._integer(hi) + 1)
                return total(space.ring, (self._value(term.substitute({index: k})) for k in indices))
            case Call(function, (m, *arguments)) if is_named(node):
                return self._member(definition_of(function, space.variable, arguments), self._integer(m))
        if (pairs := space.terms(node, 0)) is None:
            raise ZeroDivisionError
        return expanded_sum(space.ring, pairs)

    def _integer(self, node: Node) -> int:
        value = self._value(node).integer()
        assert value is not None, node
        return value

    def _member(self, definition: Definition, index: int) -> RationalFunction:
        """Run the recurrence of a named sequence up to an index, or down to it."""
        known = {i: self._value(x) for i, x in definition.values().items()}
        first, order = min(known), len(definition.coefficients) - 1
        if index < first and not definition.runs_backwards:
            raise ZeroDivisionError
        indices = range(first, index + 1) if index >= first else range(first - 1, index - 1, -1)
        for wanted in (i for i in indices if i not in known):
            m = wanted - order if index >= first else wanted
            trees = (
                as_node(x).substitute({self.space.variable: m}) for x in (definition.rhs, *definition.coefficients)
            )
            rhs, *coefficients = map(self._value, trees)
            rest = total(rhs.ring, (c * known[i] for i, c in enumerate(coefficients, m) if i != wanted))
            known[wanted] = (rhs - rest) / coefficients[wanted - m]
        return known[index]
