"""The value of a convergent series: it is cut into series of single terms from 0 on, and each goes to its method."""

from __future__ import annotations

from collections.abc import Iterable

from ..errors import NotHypergeometricError
from ..syntax.nodes import INFINITY, Node, Sum, Symbol
from .masters import ROWS
from .neighbours import by_rows
from .rows import Evaluation as Evaluation


def evaluate(total: Sum, integers: Iterable[str] = (), q: Node | None = None) -> Evaluation | None:
    """Return the value of a series that is known to converge. ``None`` says that none was found, and proves nothing."""
    if total.hi != INFINITY or INFINITY in total.lo.walk():
        return None
    try:
        return by_rows(total.term.substitute({total.index: Symbol(total.index) + total.lo}), total.index, ROWS, q)
    except NotHypergeometricError:
        return None
