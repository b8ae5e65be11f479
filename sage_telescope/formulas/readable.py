"""An element of the field as the shortest tree that is cheap to find."""

from __future__ import annotations

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..syntax.nodes import Node
from ..terms.frames import Frame
from .real_forms import real_form

_MOST_TERMS_FACTORED = 300


def readable_node(frame: Frame, f: RationalFunction) -> Node:
    """Return an element of the field as a tree, factored unless that is long work or makes it longer."""
    expanded = frame.node(f)
    if f.is_number() or len(f.num) + len(f.den) > _MOST_TERMS_FACTORED:
        return real_form(frame, expanded)
    factored = frame.node(Factored.of(f))
    return min(real_form(frame, factored), real_form(frame, expanded), key=lambda node: len(str(node)))
