"""The closed form of any expression in one integer, on whichever engine reads it."""

from __future__ import annotations

from dataclasses import replace

from ..errors import UndecidedError
from ..formulas.cases import with_exceptions
from ..formulas.conditions import conditions
from ..formulas.display import assembled
from ..formulas.jumps import possible_jumps
from ..formulas.readable import readable_node
from ..sequences.reading import FramedSpace
from ..sequences.solving import solve
from ..sequences.vanishing import less
from ..syntax.nodes import Node
from ..systems.one_integer import SystemSequence
from ..systems.setting import Setting
from .closed_forms import Solution, _formula_values, checked_formula, closed_form, mended
from .routing import needs_system
from .workspace import Workspace


def closed_form_in(node: Node, n: str, q: Node | None, first: int = 0) -> Solution | None:
    """
    Return the closed form of a tree in the integer ``n``, or ``None`` if it provably has none.

    It is right from ``first`` on, or from past the last index at which the tree is undefined: that is its ``start``.
    """
    if not needs_system([node], [n]):
        return wide_form(Workspace([node], n, q), first)
    setting = Setting([node], [n], q)
    space = FramedSpace(setting.scalars.reader, setting.scalars.is_q_case)
    return wide_form(SystemSequence(setting, space, node), first)


def wide_form(engine: Workspace | SystemSequence, first: int) -> Solution | None:
    """Return what :func:`closed_form_in` does, for a tree that has been read."""
    if isinstance(engine, Workspace):
        solution = closed_form(engine)
        return solution and mended(engine, solution, first)
    space = engine.space
    if (found := solve(engine)) is None:
        raise UndecidedError(f"no closed form is found for {engine.node}")
    formula, start = checked_formula(space, engine, found, engine.derived.order)
    node, exceptions, least = assembled(formula), {}, min(first, start)
    for n in range(first, start):
        if (terms := engine.terms(n)) is None:
            least = n + 1
        elif (difference := less(terms, _formula_values(space, formula, n))) is None or not space.is_zero(difference):
            exceptions[n] = readable_node(space.reader.frame, engine.value(n))
    hidden = possible_jumps([engine.node, node], space.variable)
    solution = Solution(node, least, tuple(dict.fromkeys([*conditions(space, formula, start), *hidden])), hidden)
    return replace(solution, node=with_exceptions(node, space.variable, exceptions))
