"""Absolute values and unit steps of linear forms in the variables, which have one formula on each side of a line."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..errors import NotHypergeometricError, shortened, warn
from ..size_limits import limits
from ..syntax import functions as fn
from ..syntax.nodes import ONE, ZERO, Call, Node, Symbol, add, call, linear_form


def by_signs(node: Node, variables: Sequence[str]) -> list[tuple[tuple[Node, ...], Node]]:
    """Return the regions in which a tree has no absolute value: for each the steps that are 1 there, and the tree."""
    regions: list[tuple[tuple[Node, ...], Node]] = []
    pending: list[tuple[tuple[Node, ...], Node]] = [((), node)]
    while pending:
        steps, tree = pending.pop()
        if (kink := _innermost(tree, variables)) is None:
            regions.append((steps, tree))
            continue
        limits._check("parts", len(regions) + len(pending), node)
        level = integer_level(kink, variables)
        pending.append(((*steps, call(fn.UNIT_STEP, -level - 1)), _on_one_side(tree, kink, False)))
        pending.append(((*steps, call(fn.UNIT_STEP, level)), _on_one_side(tree, kink, True)))
    return regions


def for_large(node: Node, variables: Sequence[str]) -> Node:
    """Return a tree as it is for large values of the first variable that decides a sign, and warn of that."""
    while (kink := _innermost(node, variables)) is not None:
        form = linear_form(integer_level(kink, variables))
        variable = next((x for x in map(Symbol, variables) if x in form), ONE)
        is_positive = form.get(variable, 0) >= 0
        if variable != ONE:
            warn(f"{kink} is taken to be {_on_one_side(kink, kink, is_positive)}, as it is for large {variable}")
        node = _on_one_side(node, kink, is_positive)
    return node


def integer_level(kink: Call, variables: Sequence[str]) -> Node:
    """Return a positive multiple of the argument that is an integer wherever the variables are."""
    form = linear_form(kink.arguments[0])
    if not form.keys() <= {ONE, *map(Symbol, variables)}:
        raise NotHypergeometricError(
            f"{shortened(kink)} is not hypergeometric: "
            f"its argument must be linear in {' and '.join(variables)}, with rational coefficients and no parameter"
        )
    scale = math.lcm(*(c.denominator for c in form.values()))
    return add(c * scale * x for x, c in form.items())


def _innermost(node: Node, variables: Sequence[str]) -> Call | None:
    kinks = [x for x in node.calls() if x.function in (fn.ABS, fn.UNIT_STEP) and not x.names().isdisjoint(variables)]
    return kinks[-1] if kinks else None


def _on_one_side(node: Node, kink: Call, is_positive: bool) -> Node:
    """Return a tree as it is where the argument of ``kink`` is at least 0, or where it is negative."""
    if node != kink:
        return node.map(lambda child: _on_one_side(child, kink, is_positive))
    if kink.function == fn.UNIT_STEP:
        return ONE if is_positive else ZERO
    return kink.arguments[0] if is_positive else -kink.arguments[0]
