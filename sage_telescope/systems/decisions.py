"""Join formulas, each right at some points, into one by cases that is right at all of them, and short."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..syntax import functions as fn
from ..syntax.cases import Cases, at_most
from ..syntax.nodes import ONE, ZERO, Node, add, call, is_call, linear_form, multiply, top_factors
from .ore_sato import NoFormulaError

_WIDTH = 4
"""So many questions are tried at the top of a tree, and fewer further down."""

_MOST_BRANCHES = 40


class Question(NamedTuple):
    """Whether ``left`` is at most ``right``, or equal to it, or with a ``modulus`` congruent to it."""

    left: Node
    right: Node
    is_equation: bool
    modulus: int = 0


class Fit(NamedTuple):
    """The points, as bits, at which a formula is ``right``, and those at which it is ``defined``."""

    right: int
    defined: int


class _Tree(NamedTuple):
    cost: int
    node: Node


class Decisions:
    """Each of the ``questions`` comes with the points at which the answer is yes. Earlier ones are preferred."""

    def __init__(self, fits: Mapping[Node, Fit], questions: Mapping[Question, int], everywhere: int) -> None:
        self.fits, self.questions, self.everywhere = fits, questions, everywhere
        self._lengths = {node: len(str(node)) for node in fits}
        self._sets = list({fit.right for fit in fits.values()})
        self._trees: dict[int, _Tree] = {}

    def formula(self) -> Node:
        node = self._tree(self.everywhere, _WIDTH).node
        if sum(is_call(x, fn.CASES) for x in node.walk()) > _MOST_BRANCHES:
            raise NoFormulaError("the formula has too many cases")
        return node

    def _tree(self, points: int, width: int) -> _Tree:
        if points not in self._trees:
            leaf = next((node for node, fit in self.fits.items() if not points & ~fit.right), None)
            if leaf is not None:
                self._trees[points] = _Tree(self._lengths[leaf], leaf)
            else:
                options = [self._split(points, question, width) for question in self._best(points)[:width]]
                if not options:
                    raise NoFormulaError("no linear condition tells the cases of the formula apart")
                self._trees[points] = min(options, key=lambda tree: tree.cost)
        return self._trees[points]

    def _best(self, points: int) -> Sequence[Question]:
        """Return the questions that split some points, first those after which two formulas get most of them."""
        scores: dict[int, tuple[tuple[int, int], Question]] = {}
        for question, yes in self.questions.items():
            sides = points & yes, points & ~yes
            if all(sides) and (min(sides) not in scores):
                missed = [min((side & ~right).bit_count() for right in self._sets) for side in sides]
                settled = sum(side.bit_count() for side, count in zip(sides, missed, strict=True) if not count)
                scores[min(sides)] = (sum(missed), -settled), question
        return [question for _, question in sorted(scores.values(), key=lambda item: item[0])]

    def _split(self, points: int, question: Question, width: int) -> _Tree:
        answers = self.questions[question]
        yes, no = (self._tree(points & side, max(1, width // 2)) for side in (answers, ~answers))
        left, right, is_equation, modulus = question
        cost = yes.cost + no.cost + 20
        if not is_equation:
            # Further cases come last, so that they print as one list; and so does 0.
            if _lateness(yes.node) > _lateness(no.node):
                return _Tree(cost, at_most(right + 1, left, no.node, yes.node))
            return _Tree(cost, at_most(left, right, yes.node, no.node))
        # A delta stands beside a formula only if that has a value wherever the delta is 0, too.
        if no.node == ZERO and not modulus and self._is_defined(yes.node, points):
            return _Tree(cost - 10, call(fn.KRONECKER_DELTA, left, right) * yes.node)
        return _Tree(cost, _by_value(left, right, modulus, yes.node, no.node))

    def _is_defined(self, node: Node, points: int) -> bool:
        factors = top_factors(node)
        formula = multiply(x for x in factors if not is_call(x, fn.KRONECKER_DELTA))
        return formula == ONE or formula in self.fits and not points & ~self.fits[formula].defined


def _lateness(node: Node) -> int:
    return 2 if is_call(node, fn.CASES) else node == ZERO


def _by_value(left: Node, right: Node, modulus: int, value: Node, general: Node) -> Node:
    """Return cases by the value of a linear form, joined with those of the general formula if they ask the same."""
    form = linear_form(left - right)
    index = -int(form.pop(ONE, 0))
    cases = Cases(add(c * x for x, c in form.items()), modulus, {index: value}, general)
    if is_call(general, fn.CASES) and (inner := Cases.of(general))[:2] == cases[:2]:
        cases = inner._replace(values={**inner.values, index: value})
    return cases.node()
