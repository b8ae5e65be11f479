"""
Roots that the reader of terms splits more freely than a proof may.

It takes a base `q`, and if need be any bare symbol, to be positive, and exponents to be real. In a claim about series
all of them are complex, so each split must be confirmed by the normal forms.
"""

from __future__ import annotations

import warnings
from collections.abc import Collection
from contextlib import suppress

from ...errors import AssumptionWarning, TelescopeError
from ...syntax import functions as fn
from ...syntax.nodes import Node, Power, Sum, Symbol, is_call
from ...terms.quotients import reading
from ...terms.reader import Reader
from ..comparison.angles import Region
from ..comparison.equality import vanishes
from ..operators.equations import base_of
from ..operators.holonomic import is_rational


def doubtful_root(node: Node, integers: Collection[str], q: Node | None, region: Region) -> Node | None:
    """Return a power or a modulus in a tree that may be read as something else than its value in the region."""
    whole = {*integers, *(x.index for x in node.walk() if isinstance(x, Sum))}
    parts = (x for x in node.walk() if is_call(x, fn.ABS) or isinstance(x, Power))
    # An exponent that is linear in the integers shows all its fractions at these two values.
    samples = {x.substitute(dict.fromkeys(whole, i)): x for x in parts for i in (1, 2)}
    roots = [x for x in samples if _is_root(x)]
    if all(isinstance(x, Power) and isinstance(x.base, Symbol) for x in roots):
        return None

    def read(reader: Reader) -> dict[Node, Node]:
        """The roots are read together, since one may be split to match another."""
        trees = {}
        for root in roots:
            with suppress(TelescopeError):  # what is not read is not split
                trees[root] = reader.frame.node(reader.rational(root))
        return trees

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AssumptionWarning)
        trees = reading(["#"], roots, base_of(node, q), read)
    return next((samples[x] for x, tree in trees.items() if tree != x and not vanishes(x - tree, region)), None)


def _is_root(node: Node) -> bool:
    if isinstance(node, Power):
        return bool(node.base.names()) and not is_rational(Power(Symbol("#"), node.exponent))
    return is_call(node, fn.ABS) and bool(node.names())
