"""The value of a whole expression: each series that gets a guarded value is replaced by it, and the others stay."""

from __future__ import annotations

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from ..errors import (
    EndlessSumError,
    NotHypergeometricError,
    TelescopeError,
    UndecidedError,
    UndefinedSumError,
    shortened,
)
from ..formulas.exceptional_values import with_exceptions
from ..sums.closed_forms import Solution
from ..sums.strategy import without_series
from ..syntax import functions as fn
from ..syntax.nodes import ONE, ZERO, Call, Node, Number, Power, Sum, Symbol, as_node, linear_form
from ..syntax.to_sage import expression
from .convergence import convergence, terminates
from .evaluation import evaluate
from .guard import guard
from .inequalities import Facts, Inequality, essential, real_part
from .poles import term_conditions
from .rows import Evaluation
from .tails import has_series, is_series

FiniteSolver: TypeAlias = Callable[[Sum, Collection[str]], Solution | None]
"""Gives a formula for a sum with finitely many terms, which is right at all values of the integers."""

_FIRST_INTEGERS = range(6)
"""A formula for a generic parameter is looked at for poles at these integers, and at the roots of its conditions."""


class SeriesValue(NamedTuple):
    """``node`` equals an expression where the inequalities ``convergence`` hold and no condition vanishes."""

    node: Node
    convergence: tuple[Inequality, ...]
    conditions: tuple[Node, ...]
    hidden: tuple[Node, ...]


def value_of(node: Node, facts: Facts, q: Node | None, finite: FiniteSolver) -> SeriesValue:
    """Return an expression with as few sums as can be. Raises as :func:`~.convergence.convergence` does."""
    inequalities: list[Inequality] = []
    conditions: list[Node] = []
    hidden: list[Node] = []

    def reduced(tree: Node, facts: Facts) -> Node:
        if not isinstance(tree, Sum):
            return tree.map(lambda child: reduced(child, facts))
        if (is_endless := is_series(tree) and not terminates(tree, facts.integers, q)) or has_series(tree.term):
            # The formulas for inner sums hold where the index is an integer >= 0.
            if isinstance(tree.lo, Number) and tree.lo.value >= 0:
                unbound = (x for x in facts.inequalities if tree.index not in x.names())
                counts = len(inequalities), len(conditions)
                tree = replace(tree, term=reduced(tree.term, Facts(unbound, {*facts.integers, tree.index})))
                conditions[counts[1] :] = (x for x in conditions[counts[1] :] if tree.index not in x.names())
                if any(tree.index in x.names() for x in inequalities[counts[0] :]):
                    raise UndecidedError(f"the convergence of an inner series depends on {tree.index}")
            needed = convergence(tree, facts.integers, q, facts.inequalities)
            inequalities.extend(needed)
            if is_endless:
                found = _guarded_value(tree, facts.including(needed), q)
                conditions.extend([*term_conditions(tree, facts.integers), *(found.conditions if found else ())])
                return found.value if found else tree
        if (solution := finite(tree, facts.integers)) is None:
            return tree
        conditions.extend(solution.conditions)
        hidden.extend(solution.hidden)
        return solution.node

    value = reduced(node, facts)
    inequalities += convergence(_without_sums(value), facts.integers, q, facts.inequalities)  # of infinite products
    if facts.including(inequalities).is_contradictory():
        raise UndecidedError(f"no point is known at which all series of {shortened(node)} converge")
    known = facts.including(inequalities)
    open_conditions = (x for x in dict.fromkeys(conditions) if not known.implies(_nonzero(x)))
    return SeriesValue(value, tuple(essential(inequalities, facts)), tuple(open_conditions), tuple(hidden))


def _nonzero(condition: Node) -> Inequality:
    """Return an inequality from which it follows that a condition does not vanish."""
    match condition:
        case Power(Call(fn.GAMMA, (x,)), Number(-1)):
            return real_part(x, ">", 0)
    return Inequality(condition, "!=", ZERO)


def _without_sums(node: Node) -> Node:
    return ONE if isinstance(node, Sum) else node.map(_without_sums)


def _guarded_value(total: Sum, facts: Facts, q: Node | None) -> Evaluation | None:
    """Return the value of a series that converges by the facts. One that no ball can confirm is withheld."""
    if (found := _value(total, facts.integers, q, facts.inequalities)) is None:
        return None
    if len(integers := total.names() & facts.integers) == 1:
        found = _with_exceptions(total, found, min(integers), facts, q)
    return found if guard(total, found.value, facts.inequalities, facts.integers, found.conditions) else None


def _value(total: Sum, integers: Collection[str], q: Node | None, where: Collection[Inequality]) -> Evaluation | None:
    with suppress(UndecidedError, NotHypergeometricError):
        if (found := evaluate(total, sorted(integers), q, where)) is not None:
            return found
    with suppress(EndlessSumError, UndecidedError, NotHypergeometricError):
        if not has_series(value := without_series(total, q, sorted(integers))):
            return Evaluation(value)
    return None


def _with_exceptions(total: Sum, found: Evaluation, n: str, facts: Facts, q: Node | None) -> Evaluation:
    """Sum the series anew at those values of its integer at which the formula fails."""
    roots = {x: root for x in found.conditions if (root := _root(x, n)) is not None}
    natural = {int(root) for root in roots.values() if root >= 0 and root.denominator == 1}
    exceptions, conditions = {}, [x for x in found.conditions if x not in roots]
    for i in sorted({*_FIRST_INTEGERS, *natural}):
        there = [x.substitute({n: as_node(i)}) for x in facts.inequalities]
        if any(x.truth() is False for x in there if not x.names()) or i not in natural and not _fails_at(found, n, i):
            continue
        series = total.substitute({n: i})
        assert isinstance(series, Sum)
        try:
            convergence(series, (), q, [x for x in there if x.names()])
            special = _value(series, (), q, [x for x in there if x.names()]) or Evaluation(series)
        except (UndefinedSumError, EndlessSumError):
            conditions.append(Symbol(n) - i)
            continue
        exceptions[i] = special.value
        conditions += special.conditions
    return found._replace(value=with_exceptions(found.value, n, exceptions), conditions=tuple(conditions))


def _root(condition: Node, n: str) -> Fraction | None:
    form = linear_form(condition)
    return -form.get(ONE, Fraction(0)) / form[Symbol(n)] if form.keys() - {ONE} == {Symbol(n)} else None


def _fails_at(found: Evaluation, n: str, i: int) -> bool:
    """Tell whether a formula has a pole at an integer, or one of its conditions vanishes there."""
    try:
        value, *conditions = (expression(x.substitute({n: i})) for x in (found.value, *found.conditions))
    except TelescopeError:
        return True
    return bool(value.is_infinity()) or any(x.is_trivial_zero() for x in conditions)
