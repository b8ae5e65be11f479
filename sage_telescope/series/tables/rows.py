"""What the value of a series is given as, and the form of a row in a table of masters."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

from ...syntax.nodes import Node, add
from ...syntax.parser import parse


class Evaluation(NamedTuple):
    """The ``value`` of a series where it converges and none of the ``conditions`` is 0, by the ``theorems`` named."""

    value: Node
    theorems: tuple[str, ...] = ()
    conditions: tuple[Node, ...] = ()


def added(evaluations: Iterable[Evaluation | None]) -> Evaluation | None:
    """Return the evaluation of a sum of series, if each has one."""
    found = []
    for evaluation in evaluations:
        if evaluation is None:
            return None
        found.append(evaluation)
    theorems = dict.fromkeys(name for x in found for name in x.theorems)
    conditions = dict.fromkeys(node for x in found for node in x.conditions)
    return Evaluation(add(x.value for x in found), tuple(theorems), tuple(conditions))


@dataclass(frozen=True)
class Row:
    """
    A ``theorem`` that gives the ``value`` of a series, from 0 on or ``bilateral``. All formulas are texts.

    The term is ``weight * argument^k`` times the Pochhammer symbols of the list ``upper`` over those of ``lower``; the
    `k!` is listed too. In the `q`-case they are symbols to the base ``q``, there is a factor `q^{k(k-1)/2}` to the
    power ``gaussian``, and the weight is written in ``y``, which is `q^k`. All but the value are rational functions.

    Each parameter must stand alone in one of the lists, or be the argument up to its sign. In the value, ``w`` is
    any root of the argument of the degree ``root``. A step of each parameter in ``direction`` speeds convergence;
    a minus sign marks a step down.
    """

    theorem: str
    upper: str
    lower: str
    argument: str
    value: str
    direction: str = ""
    weight: str = "1"
    gaussian: int = 0
    bilateral: bool = False
    root: int = 2

    @cached_property
    def parameters(self) -> list[str]:
        formulas = [*trees(self.upper), *trees(self.lower), tree(self.argument)]
        return sorted({name for x in formulas for name in x.names()} - {"q"})


@cache
def tree(text: str) -> Node:
    """Return a formula of a row. The letter ``e`` is a parameter there."""
    return parse(text, ("e",))


@cache
def trees(text: str) -> tuple[Node, ...]:
    return tuple(tree(entry) for entry in text.split(",") if entry)
