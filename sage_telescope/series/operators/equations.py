"""
The differential equation of an expression, or its `q`-difference equation.

EXAMPLES::

    sage: from sage_telescope.series.operators.equations import equation_of
    sage: from sage_telescope.series.operators.relations import Context
    sage: from sage_telescope.syntax.from_sage import read
    sage: print(*equation_of(read('sum(x^k/factorial(k)^2, k, 0, oo)'), 'x', None, Context()).coefficients, sep=', ')
    -1, 1, x
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from ...arithmetic.factored import Factored
from ...arithmetic.rational import RationalFunction
from ...errors import TelescopeError
from ...formulas.coefficients import affordably_factored, coefficient_node, in_order
from ...formulas.equations import combination
from ...ore.modules import MatrixModule
from ...ore.operator import minimal_operator
from ...ore.vectors import Coordinates
from ...syntax.nodes import ZERO, Node, Sum, Symbol, add, call, multiply
from ...terms.frames import Frame
from ...terms.quotients import reading
from ...terms.reader import Reader
from ..growth.inequalities import Facts, essential
from ..proving.walls import past_poles, poles
from .holonomic import Functions
from .relations import Context, Dependency


def base_of(node: Node, q: Node | None) -> Node | None:
    """Return the base of an expression if it is in the `q`-case."""
    if q is not None:
        return q
    for whole in (x for x in node.walk() if isinstance(x, Sum)):

        def base(reader: Reader, whole: Sum = whole) -> Node | None:
            if (term := reader.product(whole.term)).rational:
                reader.shift_quotient(term, whole.index)
            frame = reader.frame
            index = frame.index(frame.base, Symbol(whole.index))
            return None if index is None else frame.q_base ** frame.generators[index].unit

        with suppress(TelescopeError):
            if (found := reading([whole.index], [whole.term], None, base)) is not None:
                return found
    return next((x.base for x in node.calls() if x.base is not None), None)


def equation_of(node: Node, x: str, base: Node | None, context: Context, homogeneous: bool = False) -> Dependency:
    """Return an equation for the derivatives, or with a ``base`` for the `q`-shifts. Its right side holds no sum."""

    def attempt(reader: Reader) -> Dependency:
        functions = Functions(reader, x, base, context)
        vector, module, atoms = functions(node), functions.module, functions.atoms

        def with_sums(vector: Coordinates) -> Coordinates:
            return {label: c for label, c in vector.items() if any(atoms[i] is None for i in label)}

        # The products without a sum form a submodule. What is annihilated modulo that has its right side there.
        if homogeneous or not with_sums(vector):
            operator = minimal_operator(module, vector)
        else:
            quotient = MatrixModule(functions.action, lambda label: with_sums(module.image(label)))
            operator = minimal_operator(quotient, with_sums(vector))
        rest = operator.apply(module, vector).items()
        rhs = add(multiply([coefficient_node(reader.frame, c), *(atoms[i] or ZERO for i in y)]) for y, c in rest)
        coefficients = tuple(collected(reader.frame, c, functions.index) for c in operator)
        facts = Facts(context.where, context.integers)
        bounds = past_poles(poles(node), facts.including(functions.convergence), node)
        inequalities = essential([*functions.convergence, *bounds], facts)
        return Dependency(coefficients, rhs, tuple(inequalities))

    return reading(["#"], [node, Symbol(x), *([base] if base else [])], None, attempt)


def collected(frame: Frame, f: RationalFunction, index: int) -> Node:
    """Write a polynomial by its factors, and a factor with many terms by the powers of one variable."""
    if not f:
        return ZERO
    factored, x, brackets = affordably_factored(f), frame.generators[index].power(), []
    for p, e in list(factored.factors.items()):
        if 0 < p.degrees[index] < len(p.polynomial) - 2 and not frame.has_base:
            terms = enumerate(RationalFunction.of(p).coefficients(index))
            powers = [coefficient_node(frame, c) * (x**j if j else 1) for j, c in terms if c]
            brackets.append(in_order(reversed(powers)) ** e)
            factored /= Factored.power(p, e)
    return multiply([coefficient_node(frame, factored), *brackets])


def applied(coefficients: Sequence[Node], name: str, x: str, base: Node | None) -> Node:
    """Return the left side of an equation for the function ``name``, with primes for its derivatives."""

    def unknown(i: int) -> Node:
        return call(name, base**i * Symbol(x)) if base and i else call(name + "'" * i, Symbol(x))

    return combination((c, unknown(i)) for i, c in enumerate(coefficients))
