"""Closed forms of sums with :mod:`.large_constants`: a formula that is proved for all integers `m` holds at 1000."""

from __future__ import annotations

import itertools
import math
from dataclasses import replace

from ..errors import TelescopeError
from ..formulas.tidying import collected
from ..sequences.vanishing import less
from ..syntax import functions as fn
from ..syntax.cases import Cases
from ..syntax.nodes import ONE, ZERO, Call, Node, Symbol, add, is_call, linear_form
from ..systems.setting import Setting
from . import several_integers
from .closed_forms import Solution
from .expressions import has_sum
from .large_constants import NEAR, with_symbols
from .routing import needs_system
from .workspace import Workspace


def general_form(workspace: Workspace) -> Solution | None:
    r"""
    Return a formula without sums for the last tree of a workspace, if symbols for large constants lead to one.

    It is right at all `n \geq 0`, and may have cases such as `n \leq 1000` for that.
    """
    frame = workspace.frame
    if (symbolic := with_symbols(workspace.nodes[-1], frame.has_base, frame.ring.names)) is None:
        return None
    node, values = symbolic
    # The first symbol is the least. Any inequalities that the constants meet would do: these spare the small cases.
    gaps = [high - low - NEAR for low, high in itertools.pairwise([ZERO, *map(Symbol, values)])]
    try:
        setting = Setting([node], [*values, workspace.n], workspace.q)
        general = several_integers.closed_form(setting, setting.inequalities(gaps))
    except TelescopeError:
        return None
    if has_sum(general.node):
        return None
    conditions, hidden = (
        tuple(dict.fromkeys(specialised(x, values) for x in xs)) for xs in (general.conditions, general.hidden)
    )
    return Solution(specialised(general.node, values), 0, conditions, hidden)


def specialised(node: Node, values: dict[str, int]) -> Node:
    """Put the constants back into a formula."""
    return _tidied(node.substitute(values))


def without_inequalities(workspace: Workspace, solution: Solution) -> Solution | None:
    """Return what a :func:`general_form` is for large `n`, with the least index from which that holds."""
    n, walls = workspace.n, list[int]()

    def eventual(node: Node) -> Node:
        if is_call(node, fn.CASES) and not (cases := Cases.of(node)).modulus:
            level = add(cases.selector.arguments) if is_call(cases.selector, fn.MAX) else cases.selector
            form = linear_form(level)
            if form.keys() - {ONE} == {Symbol(n)}:
                # Past this wall the selector is at none of its cases, unless it is a maximum that stays at 0.
                wall = 1 + max(math.floor((i - form.get(ONE, 0)) / form[Symbol(n)]) for i in (0, *cases.values))
                if (branch := cases.branch(cases.selector.substitute({n: wall}))) is not None:
                    walls.append(wall)
                    return eventual(branch)
        return node.map(eventual)

    node = eventual(solution.node)
    if max(walls, default=0) <= 0 and not any(is_call(x, fn.MAX, fn.MIN) for x in node.calls()):
        return replace(solution, node=node)
    if needs_system([node], [n]):
        return None
    *_, question, formula = (x.sequence for x in workspace.including(node).expressions)
    start = question.least_index(max(walls), lambda i: less(question.terms(i), formula.terms(i)))
    return replace(solution, node=node, start=start)


def _tidied(node: Node) -> Node:
    """Collect the arguments of functions, and take the branch of each case that no longer depends on anything."""
    node = node.map(_tidied)
    if is_call(node, fn.CASES):
        cases = Cases.of(node)
        return cases.branch(cases.selector) or node
    return node.map(collected) if isinstance(node, Call) and node.function.kind is fn.Kind.GAMMA else node
