"""Where the formula for a series fails at a value of an integer, that value is put into the series itself."""

from __future__ import annotations

from collections.abc import Callable, Collection
from contextlib import suppress
from fractions import Fraction
from typing import TypeAlias

from ..errors import TelescopeError
from ..formulas.exceptional_values import with_exceptions
from ..syntax.nodes import ONE, Node, Sum, Symbol, as_node, linear_form
from ..syntax.to_sage import expression
from .book.book_forms import book_form
from .growth.inequalities import Facts
from .tables.rows import Evaluation

Summer: TypeAlias = Callable[[Sum, Facts], Evaluation]
"""Gives the value of a series, and raises if it is undefined or not known to converge."""

_FIRST_INTEGERS = range(6)
"""A formula is looked at for poles at these integers, and at the roots of its conditions."""


def with_special_values(total: Sum, found: Evaluation, facts: Facts, anew: Summer) -> Evaluation:
    """Return the value by cases. An integer at which the series has none becomes a condition."""
    for n in sorted(total.names() & facts.integers):
        found = _in_one_integer(total, found, n, facts, anew)
    return found


def _in_one_integer(total: Sum, found: Evaluation, n: str, facts: Facts, anew: Summer) -> Evaluation:
    roots = {x: root for x in found.conditions if (root := _root(x, n)) is not None}
    natural = {int(root) for root in roots.values() if root >= 0 and root.denominator == 1}
    exceptions, conditions = {}, [x for x in found.conditions if x not in roots]
    for i in sorted({*_FIRST_INTEGERS, *natural}):
        there = [x.substitute({n: as_node(i)}) for x in facts.inequalities]
        if any(x.truth() is False for x in there if not x.names()):
            continue
        if i not in natural and not _fails_at(found, n, i, facts.integers):
            continue
        series = total.substitute({n: i})
        assert isinstance(series, Sum)
        try:
            special = anew(series, Facts((x for x in there if x.names()), facts.integers - {n}))
        except TelescopeError:
            conditions.append(Symbol(n) - i)
            continue
        exceptions[i] = special.value
        conditions += special.conditions
    return found._replace(value=with_exceptions(found.value, n, exceptions), conditions=tuple(conditions))


def _root(condition: Node, n: str) -> Fraction | None:
    form = linear_form(condition)
    return -form.get(ONE, Fraction(0)) / form[Symbol(n)] if form.keys() - {ONE} == {Symbol(n)} else None


def _fails_at(found: Evaluation, n: str, i: int, integers: Collection[str]) -> bool:
    """Tell whether a formula has a pole at an integer, or one of its conditions vanishes there."""
    try:
        value, *conditions = (expression(x.substitute({n: i})) for x in (found.value, *found.conditions))
        with suppress(TelescopeError):  # Sage leaves some poles standing, such as those of Hurwitz's zeta function
            book_form(found.value.substitute({n: i}), integers)
    except (TelescopeError, ZeroDivisionError, ValueError):  # Sage raises the last at a pole of psi
        return True
    return bool(value.is_infinity()) or any(x.is_trivial_zero() for x in conditions)
