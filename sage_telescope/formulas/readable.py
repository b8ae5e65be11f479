"""An element of the field as the shortest tree that is cheap to find."""

from __future__ import annotations

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..syntax.nodes import Node
from ..terms.frames import Frame

_MOST_TERMS_FACTORED = 300


def readable_node(frame: Frame, f: RationalFunction) -> Node:
    """Return an element of the field as a tree, factored unless that is long work or makes it longer."""
    expanded = frame.node(f)
    if f.is_number() or len(f.num) + len(f.den) > _MOST_TERMS_FACTORED:
        return expanded
    factored = frame.node(Factored.of(f))
    return factored if len(str(factored)) <= len(str(expanded)) else expanded
