"""
Formulas by cases.

``cases(x, i1, v1, i2, v2, ..., general)`` is ``v1`` where the selector ``x`` is the integer ``i1``, and so
on, and ``general`` elsewhere. The selector ``mod(x, M)`` asks for the residue of ``x``, and ``max(x, 0)``
with the one index 0 asks whether ``x <= 0``. Only the branch that is chosen needs to have a value.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeVar

from ..errors import TelescopeError, shortened
from ..size_limits import limits
from . import functions as fn
from .nodes import (
    ONE,
    ZERO,
    Call,
    Node,
    Number,
    Symbol,
    add,
    as_node,
    call,
    is_call,
    linear_form,
)
from .trigonometry import by_exponentials, is_wave

T = TypeVar("T")

_SHORTEST_RUN = 3
"""So many consecutive indices with one value are printed as a range."""


class Cases(NamedTuple):
    """The ``values`` by the ``selector``, or by its residue if the ``modulus`` is not 0."""

    selector: Node
    modulus: int
    values: Mapping[int, Node]
    general: Node

    @staticmethod
    def of(node: Call) -> Cases:
        selector, *pairs, general = node.arguments
        modulus = 0
        if is_call(selector, fn.MOD):
            selector, divisor = selector.arguments
            modulus = _whole(divisor)
        return Cases(selector, modulus, dict(zip(map(_whole, pairs[::2]), pairs[1::2], strict=True)), general)

    def node(self) -> Node:
        if not self.values:
            return self.general
        selector = call(fn.MOD, self.selector, self.modulus) if self.modulus else self.selector
        pairs = (x for index in sorted(self.values) for x in (as_node(index), self.values[index]))
        return call(fn.CASES, selector, *pairs, self.general)

    def branch(self, selector: Node) -> Node | None:
        """Return the branch for a value of the selector, or ``None`` if that is no number."""
        if is_call(selector, fn.MAX) and all(isinstance(x, Number) for x in selector.arguments):
            selector = as_node(max(x.value for x in selector.arguments if isinstance(x, Number)))
        form = linear_form(selector)
        value = form.pop(ONE, Fraction(0))
        if form:
            return None
        value = value % self.modulus if self.modulus else value
        return self.values.get(value.numerator, self.general) if value.denominator == 1 else self.general


def at_most(left: Node, right: Node, value: Node, general: Node) -> Node:
    """Return ``value`` where ``left <= right``, and ``general`` elsewhere."""
    return Cases(excess(left, right), 0, {0: value}, general).node()


def excess(left: Node, right: Node) -> Node:
    """Return the selector that is 0 just where ``left <= right``."""
    return call(fn.MAX, add(c * x for x, c in linear_form(left - right).items()), 0)


class Excess(str):
    """The print of such a selector, with those of the two ``sides`` of its inequality."""

    sides: tuple[str, str]


def printed_selector(selector: Node, printer: Callable[[Node], str]) -> str:
    """Print a selector. One that stands for an inequality gives an :class:`Excess`."""
    if not is_call(selector, fn.MAX) or len(selector.arguments) != 2 or ZERO not in selector.arguments:
        return printer(selector)
    shown = Excess(printer(selector))
    shown.sides = sides_of(add(selector.arguments), printer)
    return shown


def sides_of(difference: Node, printer: Callable[[Node], str]) -> tuple[str, str]:
    """Print a linear form as the two trees without a minus sign whose difference it is."""
    form = sorted(linear_form(difference).items(), key=lambda item: str(item[0]))
    left, right = (printer(add(c * side * x for x, c in form if c * side > 0)) for side in (1, -1))
    return left, right


def _whole(node: Node) -> int:
    if not isinstance(node, Number) or node.value.denominator != 1:
        raise TelescopeError(f"a case is told by an integer, not by {shortened(node)}")
    return node.value.numerator


def from_conditions(rows: Sequence[tuple[Node, Node, Node, Node]], general: Node) -> Node:
    """Return the tree of rows ``(first, selector, last, value)``. Of two that hold, the earlier one counts."""
    if not (selectors := {row[1] for row in rows}):
        raise TelescopeError("cases(...) needs a condition, as in n == 0, m <= n or mod(n, 3) == 1")
    if len(selectors) > 1:
        for _, group in itertools.groupby(reversed(rows), lambda row: row[1]):
            general = from_conditions(list(group)[::-1], general)
        return general
    if any(is_call(x, fn.MOD) and len(x.arguments) != 2 for x in selectors):
        raise TelescopeError("mod has the wrong number of arguments: write mod(n, 3)")
    values: dict[int, Node] = {}
    for first, _, last, value in rows:
        limits._check("terms", _whole(last) - _whole(first), "a condition of cases(...)")
        values = dict.fromkeys(range(_whole(first), _whole(last) + 1), value) | values
    cases = Cases.of(call(fn.CASES, *selectors, general))
    if cases.selector not in selectors and cases.modulus < 1:
        raise TelescopeError(f"the modulus in cases(...) must be positive, not {cases.modulus}")
    return cases._replace(values=values).node()


def runs(values: Mapping[int, T], modulus: int) -> list[tuple[int, int, T]]:
    """Return the rows to print: the first index, the last one, and their common value."""
    rows: list[tuple[int, int, T]] = []
    # Along consecutive indices, the index less its position is constant.
    for _, group in itertools.groupby(enumerate(sorted(values)), lambda x: (x[1] - x[0], values[x[1]])):
        indices = [index for _, index in group]
        if len(indices) >= _SHORTEST_RUN and not modulus:
            rows.append((indices[0], indices[-1], values[indices[0]]))
        else:
            rows += [(index, index, values[index]) for index in indices]
    return rows


def cases_text(selector: str, modulus: int, values: Mapping[int, str], general: str) -> str:
    """Print cases in the notation of Sage's own ``cases``."""
    asked = f"mod({selector}, {modulus})" if modulus else selector
    rows = [
        f"({asked} == {first}, {value})" if first == last else f"({first} <= {asked} <= {last}, {value})"
        for first, last, value in runs(values, modulus)
    ]
    if isinstance(selector, Excess) and not modulus and values.keys() == {0}:
        rows = [f"({' <= '.join(selector.sides)}, {values[0]})"]
    return f"cases([{', '.join(rows)}, {_inside(general, 'cases([', '])') or f'(True, {general})'}])"


def _inside(text: str, opening: str, closing: str) -> str | None:
    """Return the rows of a print that is one formula by cases, so that they can continue a list."""
    if not text.startswith(opening) or not text.endswith(closing):
        return None
    rows = text.removeprefix(opening).removesuffix(closing)
    marks = re.findall(f"{re.escape(opening)}|{re.escape(closing)}", rows)
    return None if -1 in itertools.accumulate(1 if mark == opening else -1 for mark in marks) else rows


def cases_latex(selector: str, modulus: int, values: Mapping[int, str], general: str) -> str:
    def condition(first: int, last: int) -> str:
        if isinstance(selector, Excess) and not modulus and first == last == 0:
            return r" \leq ".join(selector.sides)
        if modulus == 2:
            return rf"{selector} \text{{ is {'odd' if first else 'even'}}}"
        if modulus:
            return rf"{selector} \equiv {first} \pmod{{{modulus}}}"
        return f"{selector} = {first}" if first == last else rf"{first} \leq {selector} \leq {last}"

    rows = [rf"{value} & \text{{if }} {condition(first, last)} \\ " for first, last, value in runs(values, modulus)]
    rest = _inside(general, r"\begin{cases} ", r" \end{cases}") or rf"{general} & \text{{otherwise}}"
    return rf"\begin{{cases}} {''.join(rows)}{rest} \end{{cases}}"


def has_cases(node: Node, variable: str) -> bool:
    """Tell whether a tree has cases by a variable."""
    return any(x.function == fn.CASES and variable in x.arguments[0].names() for x in node.calls())


def decided(node: Node, variable: str, n: int) -> Node:
    """Return a tree with each case that depends on ``variable`` alone replaced by its branch at ``n``."""
    if not has_cases(node, variable):
        return node
    if is_call(node, fn.CASES):
        cases = Cases.of(node)
        if (branch := cases.branch(cases.selector.substitute({variable: n}))) is not None:
            return decided(branch, variable, n)
    return node.map(lambda child: decided(child, variable, n))


def lowered(node: Node) -> Node:
    """
    Return a tree without cases, cosines and sines, which the reader of terms can take.

    It has the same values, but is undefined at an exception at which the general formula is: see :func:`decided`.
    """
    node = node.map(lowered)
    if not is_call(node, fn.CASES):
        return by_exponentials(node) if is_wave(node) else node
    cases = Cases.of(node)
    if (branch := cases.branch(cases.selector)) is not None:
        return branch
    if cases.modulus:
        return _by_indicators(cases)
    deltas = {index: call(fn.KRONECKER_DELTA, cases.selector, index) for index in cases.values}
    return cases.general + add(delta * (cases.values[index] - cases.general) for index, delta in deltas.items())


def _by_indicators(cases: Cases) -> Node:
    """Return the sum of the branches, each times a difference of floors that is 1 in its class and else 0."""
    form = linear_form(cases.selector)
    form.pop(ONE, None)
    (x, slope), *others = form.items()
    if others or not isinstance(x, Symbol) or slope.denominator != 1:
        raise TelescopeError(f"cases by the residue of {shortened(cases.selector)} are not read: ask about one symbol")
    modulus, terms = cases.modulus, []
    limits._check("parts", modulus, "the split into residue classes")
    for residue in range(modulus):
        branch = cases.branch(cases.selector.substitute({x.name: residue}))
        if branch is not None and branch != ZERO:
            # Outside its class a branch may have no meaning, so it is given the next member of the class.
            member = modulus * call(fn.FLOOR, (x + modulus - 1 - residue) / modulus) + residue
            indicator = call(fn.FLOOR, (x - residue) / modulus) - call(fn.FLOOR, (x - residue - 1) / modulus)
            terms.append(indicator * branch.substitute({x.name: member}))
    return add(terms)
