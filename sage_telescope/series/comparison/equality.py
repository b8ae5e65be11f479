"""
Proofs that a tree of constants and parameters is 0.

EXAMPLES::

    sage: from sage_telescope.series.comparison.equality import simplified, vanishes
    sage: from sage_telescope.syntax.from_sage import read
    sage: vanishes(read('4*arctan(1/5) - arctan(1/239) - pi/4')), vanishes(read('sqrt(x^2) - x'))
    (True, False)
    sage: print(simplified(read('psi(3/4) - psi(1/4)')))
    pi
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from typing import TypeVar

from ...arithmetic.factored import Factored
from ...arithmetic.rational import RationalFunction
from ...errors import AssumptionWarning, TelescopeError
from ...syntax.nodes import ZERO, Algebraic, Node, fresh_name
from ...terms.quotients import reading
from ...terms.reader import Reader
from .angles import Region
from .canonical_values import NormalForms, SignNeeded, spelled

T = TypeVar("T")

_MOST_SIGNS = 4
"""So many square roots are tried with both signs."""


def vanishes(node: Node, region: Region | None = None) -> bool:
    """
    Tell whether a tree is proved to be 0 for generic complex parameters, or for those in a ``region``.

    That includes the points on branch cuts. ``False`` proves nothing.
    """

    def for_all_signs(forms: NormalForms, tree: Node, signs: Mapping[RationalFunction, int] | None) -> bool:
        forms.choose(signs)
        try:
            return not forms(tree)
        except SignNeeded as needed:
            choices = ({**(signs or {}), needed.radicand: direction} for direction in (1, -1))
            return len(signs or ()) < _MOST_SIGNS and all(for_all_signs(forms, tree, x) for x in choices)

    def is_zero(forms: NormalForms, tree: Node) -> bool:
        return for_all_signs(forms, tree, None) or for_all_signs(forms, tree, {})

    return node == ZERO or bool(_with_forms(node, region, is_zero))


def simplified(node: Node, region: Region | None = None) -> Node:
    """Return the normal form of a tree if that is shorter and brings in no complex number, and else the tree."""

    def written(forms: NormalForms, tree: Node) -> Node:
        value = forms(tree)
        return min(forms.tree(Factored.of(value)), forms.tree(value), key=_length) if value else ZERO

    normal = _with_forms(node, region, written)
    if normal is None or _is_complex(normal) and not _is_complex(node):
        return node
    return min(node, normal, key=_length)


def _with_forms(node: Node, region: Region | None, function: Callable[[NormalForms, Node], T]) -> T | None:
    """Call a function on the normal forms for a tree. If they cannot be had without an assumption, return ``None``."""

    def attempt(reader: Reader) -> T | None:
        return None if reader.frame.assumed else function(NormalForms(reader, tree, region or Region()), tree)

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", AssumptionWarning)
            tree = spelled(node)
            return reading([fresh_name("k", tree.names())], [tree], None, attempt)
    except (TelescopeError, ZeroDivisionError):
        return None


def _length(node: Node) -> int:
    return sum(1 for _ in node.walk())


def _is_complex(node: Node) -> bool:
    return any(isinstance(x, Algebraic) and x.value.imag() for x in node.walk())
