"""
The recurrence of a linear combination of series: a common left multiple of theirs.

EXAMPLES::

    sage: from sage_telescope.series.operators.recurrences import recurrence_of_series
    sage: from sage_telescope.series.operators.relations import Context
    sage: from sage_telescope.syntax.from_sage import read
    sage: tails = read('sum(1/factorial(k), k, n, oo) + sum(1/2^k, k, n, oo)')
    sage: len(recurrence_of_series(tails, 'n', None, Context(('n',))).coefficients)
    2
"""

from __future__ import annotations

from collections.abc import Sequence

from ...arithmetic.factored import Factored
from ...arithmetic.rational import RationalFunction
from ...errors import UndecidedError
from ...formulas.coefficients import coefficient_node
from ...ore.operator import Operator, lclm
from ...sequences.reading import FramedSpace
from ...syntax.nodes import ONE, ZERO, Node, Symbol, add
from ...terms.quotients import reading
from ...terms.reader import Reader
from ..comparison.equality import simplified, vanishes
from ..growth.inequalities import Facts, essential
from ..proving.merging import summands
from ..proving.walls import outer_sums, past_poles, poles
from .relations import Context, Dependency, along, as_one_sum


def recurrence_of_series(
    node: Node, n: str, base: Node | None, context: Context, homogeneous: bool = False
) -> Dependency:
    """Return a recurrence of a sum of multiples of series, and of formulas. These go to the right side."""

    def of_part(part: Node) -> Dependency:
        has_sum = any(outer_sums(part))
        own = along(as_one_sum(part), n, lambda i: Symbol(n) + i, context) if has_sum else Dependency((ONE,), part)
        return _made_homogeneous(own, n, base) if homogeneous and own.rhs != ZERO else own

    found = [of_part(coefficient * part) for coefficient, part in summands(node, ONE)]
    if len(found) == 1:
        return found[0]

    def attempt(reader: Reader) -> Dependency:
        operators = [shift_operator(reader, x.coefficients, base) for x in found]
        common = lclm(operators[0].action, operators)
        rhs, inequalities, divisors = list[Node](), [], list(poles(node))
        for own, operator in zip(found, operators, strict=True):
            terms = list[Node]()
            for i, c in enumerate(common.cofactor(operator)):
                # The part's own recurrence is used at n + i, and is divided by the denominator of c.
                place = {n: Symbol(n) + i}
                terms += [coefficient_node(reader.frame, c) * own.rhs.substitute(place)] if c else []
                inequalities += [x.substitute(place) for x in own.convergence]
                divisors.append(reader.frame.node(Factored.of(RationalFunction(c.ring, c.den))))
            rhs.append(ZERO if vanishes(add(terms)) else simplified(add(terms)))
        facts, right = Facts(context.where, context.integers), add(rhs)
        inequalities += past_poles([*divisors, *poles(right)], facts.including(inequalities), node)
        return Dependency(
            _nodes(reader, common), ZERO if vanishes(right) else right, tuple(essential(inequalities, facts))
        )

    return reading([n], [c for x in found for c in x.coefficients], base, attempt)


def _made_homogeneous(found: Dependency, n: str, base: Node | None) -> Dependency:
    """Multiply a recurrence by the operator of the first order that annihilates its right side."""

    def attempt(reader: Reader) -> Dependency:
        quotient = reader.shift_quotient(reader.product(found.rhs), n).expand()
        above, below = (reader.frame.node(RationalFunction(quotient.ring, p)) for p in (quotient.num, quotient.den))
        product = shift_operator(reader, [-above, below], base) * shift_operator(reader, found.coefficients, base)
        following = (y.substitute({n: Symbol(n) + 1}) for y in found.convergence)
        return Dependency(_nodes(reader, product), ZERO, (*found.convergence, *following))

    return reading([n], [*found.coefficients, found.rhs], base, attempt)


def shift_operator(reader: Reader, coefficients: Sequence[Node], base: Node | None) -> Operator:
    """Return an operator in the variable of a frame. Its shift must move all that the variable does."""
    values, space = list(map(reader.rational, coefficients)), FramedSpace(reader, base is not None)
    for index in set().union(*(f.variables() for f in values)) - {space.sigma.index}:
        if space.variable in (power := reader.frame.generators[index].power()).names():
            own = reader.frame.node(space.sigma.variable)
            raise UndecidedError(f"the coefficients of a recurrence would hold {power}, which is not rational in {own}")
    return Operator(space.sigma, values)


def _nodes(reader: Reader, operator: Operator) -> tuple[Node, ...]:
    return tuple(coefficient_node(reader.frame, c) if c else ZERO for c in operator)
