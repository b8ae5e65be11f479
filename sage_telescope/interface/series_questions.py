"""What an expression satisfies in a continuous variable, or under shifts of its parameters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from sage.rings.integer_ring import ZZ

from ..errors import TelescopeError
from ..series.growth.inequalities import Facts
from ..series.operators.equations import base_of, equation_of
from ..series.operators.relations import among, as_one_sum
from ..syntax.from_sage import variable_name
from ..syntax.nodes import Node, Power, Symbol
from .questions import _context, _formula
from .series_relations import ContiguousRelation, DifferentialEquation


def differential_equation(
    expression: Any, x: Any, *, integers: Any = None, where: Any = None, q: Any = None, homogeneous: bool = False
) -> DifferentialEquation:
    r"""
    Return a proved linear differential equation in ``x``; in the `q`-case, one for `x \mapsto qx`.

    The ``expression`` is built from series, finite sums, elementary functions and orthogonal polynomials, and the
    keywords are those of :func:`recurrence`. The order is not promised to be the least.

    EXAMPLES::

        sage: from sage_telescope import differential_equation
        sage: differential_equation('sum(binomial(n, k)*(-x)^k/factorial(k), k, 0, n)', 'x')
        x*S''(x) - (x - 1)*S'(x) + n*S(x) = 0
        sage: differential_equation('hypergeometric([a, b], [c], x)', 'x').operator
        (x^2 - x)*Dx^2 + ((a + b + 1)*x - c)*Dx + a*b
    """
    node, base, _, named, where = _formula(expression, None, integers, where, q)
    x, context = variable_name(x), _context(node, named, where, base)
    base = base_of(node, base)
    if x in context.integers or base is not None and x in base.names():
        raise TelescopeError(f"{x} is an integer or the base, and no variable of an equation; see recurrence")
    found = equation_of(node, x, base, context, bool(homogeneous))
    return DifferentialEquation(x, base, **found._asdict(), stated=context.where, integers=context.integers)


def contiguous_relation(
    expression: Any, shifts: Any, *, integers: Any = None, where: Any = None, q: Any = None
) -> ContiguousRelation:
    r"""
    Return a proved linear relation among shifts of a sum or a series of (`q`-)hypergeometric terms.

    Each of the ``shifts`` is a dictionary from symbols to whole numbers of steps. A step adds 1; in the `q`-case it
    multiplies by `q`, unless the symbol is an integer or stands in an exponent. The keywords are those of
    :func:`prove`. If no relation is found this raises :class:`UndecidedError`.

    EXAMPLES::

        sage: from sage_telescope import contiguous_relation
        sage: contiguous_relation('hypergeometric([a, b], [c], x)', [{}, {'a': 1}, {'b': 1}])
        b*S(a, b + 1) - a*S(a + 1, b) + (a - b)*S(a, b) = 0 for abs(x) < 1
    """
    node, base, _, named, where = _formula(expression, None, integers, where, q)
    context, steps = _context(node, named, where, base), _read_shifts(shifts, node)
    names, base = sorted(set[str]().union(*steps)), base_of(node, base)
    if base is not None and not base.names().isdisjoint(names):
        raise TelescopeError(f"the base {base} cannot be shifted")
    additive = {*context.integers, *_in_exponents(node)}

    def moved(name: str, count: int) -> Node:
        return Symbol(name) + count if base is None or name in additive or not count else base**count * Symbol(name)

    places = [[moved(name, step.get(name, 0)) for name in names] for step in steps]
    lowest = ((name, -min(step.get(name, 0) for step in steps)) for name in names if name in context.integers)
    context = _context(node, named, [*where, *(f"{name} >= {i}" for name, i in lowest if i > 0)], context.q)
    found = among([as_one_sum(node.substitute(dict(zip(names, x, strict=True)))) for x in places], context)
    stated = [x for x in context.where if not Facts(found.convergence, context.integers).implies(x)]
    return ContiguousRelation(names, places, **found._asdict(), stated=stated, integers=context.integers)


def _in_exponents(node: Node) -> set[str]:
    return {name for x in node.walk() if isinstance(x, Power) for name in x.exponent.names()}


def _read_shifts(shifts: Any, node: Node) -> list[dict[str, int]]:
    if not isinstance(shifts, Sequence) or not shifts or not all(isinstance(x, Mapping) for x in shifts):
        raise TelescopeError("the shifts must be a list of dictionaries, such as [{}, {a: 1}, {c: 1}]")
    for name, count in (item for shift in shifts for item in shift.items()):
        if variable_name(name) not in node.names():
            raise TelescopeError(f"{name} cannot be shifted: it is no free symbol of the expression")
        if isinstance(count, float | str) or count not in ZZ:
            raise TelescopeError(f"the shift of {name} must be an integer, not {count}")
    return [{variable_name(name): int(count) for name, count in shift.items()} for shift in shifts]
