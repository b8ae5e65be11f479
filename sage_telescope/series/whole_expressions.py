"""The value of a whole expression: each series that gets a guarded value is replaced by it, and the others stay."""

from __future__ import annotations

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from ..errors import (
    EndlessSumError,
    NotHypergeometricError,
    TelescopeError,
    UndecidedError,
    UndefinedSumError,
    shortened,
)
from ..sums.closed_forms import Solution
from ..sums.expressions import has_sum
from ..sums.general_forms import specialised
from ..sums.large_constants import has_gamma, with_symbols
from ..sums.strategy import without_series
from ..syntax.nodes import ONE, Node, Number, Sum
from ..syntax.to_sage import expression
from .evaluation import evaluate
from .exceptional_integers import with_special_values
from .growth.convergence import convergence, terminates
from .growth.inequalities import Facts, Inequality, essential
from .growth.poles import (
    always_vanishes,
    binomial_conditions,
    by_integer_zeros,
    gamma_conditions,
    open_conditions,
    term_conditions,
)
from .growth.tails import has_series, is_series
from .numerics.guard import guard
from .tables.q_series import bases
from .tables.rows import Evaluation

FiniteSolver: TypeAlias = Callable[[Sum, Collection[str]], Solution | None]
"""Gives a formula for a sum with finitely many terms, which is right at all values of the integers."""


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
                found = _with_conditions(tree, facts.including(needed), q)
                conditions.extend(found.conditions)
                return found.value
        if (solution := finite(tree, facts.integers)) is None:
            return tree
        conditions.extend(solution.conditions)
        hidden.extend(solution.hidden)
        return solution.node

    value = reduced(node, facts)
    inequalities += convergence(_without_sums(value), facts.integers, q, facts.inequalities)  # of infinite products
    if facts.including(inequalities).is_contradictory():
        raise UndecidedError(f"no point is known at which all series of {shortened(node)} converge")
    left_open = open_conditions(conditions, facts.including(inequalities))
    return SeriesValue(value, tuple(essential(inequalities, facts)), left_open, tuple(hidden))


def _without_sums(node: Node) -> Node:
    return ONE if isinstance(node, Sum) else node.map(_without_sums)


def _with_conditions(total: Sum, facts: Facts, q: Node | None) -> Evaluation:
    """Return the value of a series or else the series, with all that must not vanish for its terms and the formula."""
    of_terms = list(term_conditions(total))
    if any(always_vanishes(x, facts) for x in of_terms):
        raise UndefinedSumError(f"the summand of {shortened(total)} has a pole in its range")
    found = _guarded_value(total, facts, q) or Evaluation(total)
    # A factor may have cancelled the pole of a term, so that the formula does not show it.
    conditions = [y for x in of_terms for y in by_integer_zeros(x, facts.integers)]
    conditions += [*binomial_conditions(total, facts.integers), *found.conditions]
    # The poles of the formula at values of the integers are filled in.
    conditions += [x for x in gamma_conditions(found.value) if x.names() - facts.integers]
    return found._replace(conditions=tuple(conditions))


def _guarded_value(total: Sum, facts: Facts, q: Node | None) -> Evaluation | None:
    """Return the value of a series that converges by the facts. One that no ball can confirm is withheld."""
    return _by_symbols(total, facts, q) or _confirmed_value(total, facts, q)


def _confirmed_value(total: Sum, facts: Facts, q: Node | None) -> Evaluation | None:
    if (found := _value(total, facts, q)) is None:
        return None
    return found if guard(total, found.value, facts.inequalities, facts.integers, found.conditions) else None


def _by_symbols(total: Sum, facts: Facts, q: Node | None) -> Evaluation | None:
    """Return the value by way of integers in place of large constants, if the series converges for all of those."""
    names = {*facts.integers, *(name for x in facts.inequalities for name in x.names())}
    if not has_gamma(total) or bases(total, q) or (symbolic := with_symbols(total, False, names)) is None:
        return None
    general, values = symbolic
    assert isinstance(general, Sum)
    wider = Facts(facts.inequalities, {*facts.integers, *values})
    try:
        if convergence(general, wider.integers, q, wider.inequalities):
            return None
        if (found := _confirmed_value(general, wider, q)) is None or has_sum(found.value):
            return None
        # A formula may fail where one of its conditions does, so none may depend on the constants.
        if any(x.names() & values.keys() for x in found.conditions):
            return None
        value = specialised(found.value, values)
        return None if expression(value).is_infinity() else found._replace(value=value)
    except TelescopeError:
        return None


def _value(total: Sum, facts: Facts, q: Node | None) -> Evaluation | None:
    """Return the value of a series at all values of its integers."""

    def anew(series: Sum, there: Facts) -> Evaluation:
        convergence(series, there.integers, q, there.inequalities)
        return _value(series, there, q) or Evaluation(series)

    found = _generic_value(total, facts.integers, q, facts.inequalities)
    return found and with_special_values(total, found, facts, anew)


def _generic_value(
    total: Sum, integers: Collection[str], q: Node | None, where: Collection[Inequality]
) -> Evaluation | None:
    with suppress(UndecidedError, NotHypergeometricError):
        if (found := evaluate(total, sorted(integers), q, where)) is not None:
            return found
    with suppress(EndlessSumError, UndecidedError, NotHypergeometricError):
        if not has_series(value := without_series(total, q, sorted(integers))):
            return Evaluation(value)
    return None
