"""Write results so that they are exact and can be read back, which Sage's own printing does not promise."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from sage.misc.latex import latex
from sage.structure.element import Expression

from ..interface.ore_ring import underscored_latex
from ..syntax import printing
from ..syntax.from_sage import read
from ..syntax.nodes import Algebraic, Constant, Node, Symbol
from ..syntax.radicals import IMAGINARY_UNIT
from ..terms.frames import Frame


def exact_text(value: Any, formulas: Iterable[Any] = ()) -> str:
    """Return a value as Sage prints it, but for any of the ``formulas`` in it that would lose by that."""
    text = str(value)
    for formula, tree in _misprinted([value, *formulas]):
        text = re.sub(rf"(?<![\w.]){re.escape(str(formula))}(?![\w(])", str(tree), text)
    return text


def exact_latex(value: Any, formulas: Iterable[Any] = ()) -> str:
    """The same as :func:`exact_text`, in LaTeX."""
    if isinstance(value, Node):
        return printing.latex(value)
    text = underscored_latex(value) or str(latex(value))
    for formula, tree in _misprinted([value, *formulas]):
        if "?" in str(formula):
            text = text.replace(str(latex(formula)), printing.latex(tree))
    return text


def _misprinted(values: Iterable[Any]) -> list[tuple[Any, Node]]:
    """
    Return the expressions that do not read back, with their trees; the longest first, since it may hold another.

    Sage prints an algebraic number as ``1.16?``, and Euler's number as it does a parameter ``e``.
    """
    suspects = [x for x in values if isinstance(x, Expression) and re.search(r"\?|\be\b", str(x))]
    pairs = [(x, read(x)) for x in sorted(suspects, key=lambda x: -len(str(x)))]
    return [(x, tree) for x, tree in pairs if "?" in str(x) or Constant("e") in tree.walk()]


def definitions(frame: Frame) -> dict[str, Node]:
    """Return what the names stand for that operators and certificates use, and the term does not."""
    ring = frame.ring
    meanings = {name: generator.power() for name, generator in zip(ring.names, frame.generators, strict=True)}
    if not ring.is_rational:
        generator = ring.number_field.gen()
        meanings[str(generator)] = Algebraic(ring.algebraic(generator))
    plain = [("I", IMAGINARY_UNIT), ("pi", Constant("pi"))]
    return {name: x for name, x in meanings.items() if x != Symbol(name) and (name, x) not in plain}
