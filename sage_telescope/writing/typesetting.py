r"""
Paragraphs of words and formulas as plain text, as LaTeX, as a whole document and as HTML.

A paragraph is a list of words, trees and formulas; a tree by itself is set inline. LaTeX has every formula in full.

EXAMPLES::

    sage: from sage_telescope.syntax.nodes import Symbol
    sage: from sage_telescope.writing.typesetting import display, inline, plain_text
    sage: n = Symbol('n')
    sage: print(plain_text([['For ', inline(n, ' >= 1'), ' we have', display(n*n, ' >= ', n)]]))
    For n >= 1 we have
        n*n >= n
"""

from __future__ import annotations

import html
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from ..syntax.nodes import Node
from .breaking import Piece, followed_by, led_by, pieces


class Formula(NamedTuple):
    """Trees, and between them signs such as ``" = "``, ``" <= "`` and ``", "``. A displayed one has its own lines."""

    parts: tuple[str | Node, ...]
    is_displayed: bool


class Heading(NamedTuple):
    """The words that open a paragraph in bold."""

    words: str


Paragraph: TypeAlias = list[str | Node | Formula | Heading]

_SIGNS = {">=": r"\geq", "<=": r"\leq", "!=": r"\neq", "...": r"\ldots", "undefined": r"\text{undefined}"}
_ESCAPES = str.maketrans({c: "\\" + c for c in "_%&#${}"} | {c: f"${c}$" for c in "<>"})

_LONGEST_ON_SCREEN = 10_000
"""A tree with more characters would flood a terminal and stall a browser."""

_PIECES_IN_PARAGRAPH = 1000
"""TeX holds a paragraph in memory, so a formula with more pieces goes on in a new one."""

_DISPLAY = r"""\providecommand{\longdisplay}[1]{\par\addvspace{\medskipamount}{\raggedright
  \leftskip=4em \binoppenalty=10000 \relpenalty=10000 \lineskiplimit=3pt \lineskip=4pt
  \noindent\hskip-2em$\displaystyle #1$\par}\addvspace{\medskipamount}}"""
"""A display that TeX breaks over lines and pages as it does text, but only where a penalty allows it."""

_PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath}
\usepackage[margin=1in]{geometry}
\setlength{\emergencystretch}{4em}"""


def inline(*parts: str | Node) -> Formula:
    return Formula(parts, False)


def display(*parts: str | Node) -> Formula:
    return Formula(parts, True)


def with_commas(items: Iterable[Node | Formula]) -> Paragraph:
    """Return ``a, b, c``."""
    separated: Paragraph = [x for item in items for x in (", ", item)]
    return separated[1:]


def listing(items: Iterable[Node | Formula], conjunction: str = "and") -> Paragraph:
    """Return ``a, b and c``."""
    *others, last = items
    return [*with_commas(others), f" {conjunction} ", last] if others else [last]


def _blocks(paragraph: Paragraph) -> Iterator[Formula | list[str | Formula | Heading]]:
    """Yield the displays of a paragraph, and the stretches of running text between them."""
    stretch: list[str | Formula | Heading] = []
    for item in paragraph:
        if isinstance(item, Formula) and item.is_displayed:
            if stretch:
                yield stretch
            yield item
            stretch = []
        elif item != "":
            stretch.append(inline(item) if isinstance(item, Node) else item)
    if stretch:
        yield stretch


def _for_screen(formula: Formula) -> Formula:
    def part(x: str | Node) -> str | Node:
        is_long = isinstance(x, Node) and (length := len(str(x))) > _LONGEST_ON_SCREEN
        return f"<{length} characters, written out in the document>" if is_long else x

    return formula._replace(parts=tuple(map(part, formula.parts)))


def plain_text(paragraphs: Sequence[Paragraph]) -> str:
    """Return a line for each stretch of words and each display. Formulas are in the syntax that the parser reads."""

    def text(item: str | Formula | Heading) -> str:
        if isinstance(item, Formula):
            return "".join(map(str, _for_screen(item).parts))
        return item.words if isinstance(item, Heading) else item

    blocks = (block for paragraph in paragraphs for block in _blocks(paragraph))
    return "\n".join(f"    {text(x)}" if isinstance(x, Formula) else "".join(map(text, x)) for x in blocks)


def _sign(text: str) -> str:
    if text.startswith("<") and text.endswith(">"):
        return rf"\langle\text{{{text[1:-1]}}}\rangle"
    for plain, spelled in _SIGNS.items():
        text = text.replace(plain, spelled)
    return text


def _pieces(formula: Formula) -> list[Piece]:
    """Cut a formula. A line may break before a sign, which stays with what follows it, but not before a comma."""
    result, pending = list[Piece](), ""
    for part in formula.parts:
        if isinstance(part, Node):
            result += led_by("{}" + pending, pieces(part, 1), 0) if pending else pieces(part, 1)
            pending = ""
        elif part.startswith(",") and result:
            result = followed_by(result, _sign(part) + r"\ ")
        else:
            pending += _sign(part)
    return followed_by(result or [Piece("", 0)], pending)


def _breakable(row: Sequence[Piece]) -> str:
    first, *others = row
    return first.latex + "".join(f"\n\\penalty{min(20 * x.depth, 500)}\\relax {x.latex}" for x in others)


def _latex_display(formula: Formula) -> str:
    cut = _pieces(formula)
    rows = (cut[i : i + _PIECES_IN_PARAGRAPH] for i in range(0, len(cut), _PIECES_IN_PARAGRAPH))
    return "\n".join(rf"\longdisplay{{{_breakable(row)}}}" for row in rows)


def _latex_words(item: str | Formula | Heading) -> str:
    if isinstance(item, Formula):
        return f"${_breakable(_pieces(item))}$"
    return rf"\textbf{{{item.words.translate(_ESCAPES)}}}" if isinstance(item, Heading) else item.translate(_ESCAPES)


def running_latex(paragraphs: Sequence[Paragraph]) -> str:
    """Return LaTeX for text mode that needs only ``amsmath``."""

    def source(block: Formula | list[str | Formula | Heading]) -> str:
        if isinstance(block, Formula):
            return _latex_display(block)
        return r"\noindent " + "".join(map(_latex_words, block))

    written = ("\n".join(map(source, _blocks(paragraph))) for paragraph in paragraphs)
    return _DISPLAY + "\n" + "\n\n\\addvspace{\\medskipamount}\n".join(written) + "\n"


def latex_document(paragraphs: Sequence[Paragraph]) -> str:
    """Return a complete LaTeX file."""
    return f"{_PREAMBLE}\n\\begin{{document}}\n{running_latex(paragraphs)}\\end{{document}}\n"


def mathjax_html(paragraphs: Sequence[Paragraph]) -> str:
    """Return HTML for a notebook. MathJax breaks no lines, so each piece is a formula by itself."""

    def element(item: str | Formula | Heading) -> str:
        if isinstance(item, Formula):
            style = r"\displaystyle " * item.is_displayed
            return "<wbr>".join(rf"\({style}{html.escape(x.latex)}\)" for x in _pieces(_for_screen(item)))
        return f"<b>{html.escape(item.words)}</b>" if isinstance(item, Heading) else html.escape(item)

    def source(block: Formula | list[str | Formula | Heading]) -> str:
        if isinstance(block, Formula):
            return f'<p style="margin-left: 4em; text-indent: -2em; text-align: left">{element(block)}</p>'
        return f"<p>{''.join(map(element, block))}</p>"

    return "\n".join(source(block) for paragraph in paragraphs for block in _blocks(paragraph))
