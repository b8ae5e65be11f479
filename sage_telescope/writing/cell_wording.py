"""The words for a proof by systems: by the recurrence of the difference in one integer, or cell by cell in several."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence

from ..formulas.equations import recurrence_node
from ..sequences.reading import FramedSpace
from ..sequences.relations import Relation
from ..syntax.nodes import ZERO, Node, Symbol, add, fresh_name, linear_form
from ..systems.affine import Affine, Slopes
from ..systems.cells import Piece
from ..systems.claims import Identity
from ..systems.forms import Ratio
from ..systems.setting import Setting
from .typesetting import Formula, Heading, Paragraph, display, inline, listing, with_commas

_METHOD = (
    " Each sum is reduced, the innermost first, wherever all equations of the reduction hold point by point, and its "
    "other terms are added by their values. That writes the difference of the two sides as a combination, with "
    "rational coefficients, of functions that satisfy a system of first order."
)


def claim(identity: Identity, nonnegative: Sequence[Node], generic: Sequence[str]) -> Paragraph:
    """Say that the sides agree at all integers at which some trees are `>= 0`."""
    setting = identity.setting
    present = sorted(set(setting.integers) & set[str]().union(*(node.names() for node in setting.nodes)))
    scope = Paragraph()
    if present:
        scope += [" for all integers ", *with_commas(map(Symbol, present[:-1])), ", " * (len(present) > 1)]
        scope += [inline(Symbol(present[-1]), " >= 0")]
        scope += [" with ", *listing(map(_inequality, nonnegative))] if nonnegative else []
        if identity.skipped:
            scope += [" but ", *listing(_point(setting, x) for x in identity.skipped), ", where a value is missing"]
    if generic:
        scope += [", and" if scope else " for", " generic ", *with_commas(map(Symbol, generic))]
    left, right = setting.nodes
    return [Heading("True:"), *scope, "," * bool(scope), display(left, " = ", right)]


def by_recurrence(space: FramedSpace, relation: Relation, values: Mapping[Slopes, Node]) -> Iterator[Paragraph]:
    n, name = Symbol(space.variable), fresh_name("D", space.ring.names)
    equation = display(recurrence_node(space, relation.operator, name), " = 0")
    yield [
        Heading("Proof."),
        _METHOD,
        " So for ",
        inline(n, f" >= {relation.start}"),
        " the difference satisfies",
        equation,
    ]
    if values:
        regular = inline(n, f" >= {max(relation.start, relation.regular_from)}")
        yield ["The leading coefficient has no zero at ", regular, ", so these common values decide the claim:"]
        yield [display(n, f" = {point[-1]}", ": ", value) for point, value in values.items()]


def by_cells(identity: Identity, values: Mapping[Slopes, Node]) -> Iterator[Paragraph]:
    setting = identity.setting
    if not any(node.names() & {*setting.integers} for node in setting.nodes):
        yield [Heading("Proof."), " The sides are added up term by term."]
        return
    cells = sorted((cell for cell in identity.cells if cell[0].active), key=lambda cell: -len(cell[0].active))
    words = (
        " Where its shifts span a space of dimension d, it is 0 on a cell if it is 0 at d points whose rows are "
        "independent. A wall is put into the claim itself, which is then treated afresh."
    )
    yield [Heading("Proof."), _METHOD + words if cells else " The sides are added up term by term."]
    for number, (piece, reason) in enumerate(cells, 1):
        opening = [Heading(f"Cell {number}."), " ", *_cell(setting, piece), ": "]
        if not reason.points:
            yield [*opening, "all functions cancel."]
            continue
        count = f"{reason.atoms} function{'s' * (reason.atoms > 1)}, d = {len(reason.points)}. Both sides are"
        yield [*opening, count, *(_value(setting, point, values[point]) for point in reason.points)]
    single = [x for piece, reason in identity.cells if not piece.active for x in reason.points if x in values]
    if single:
        lead = "At the points that are left, both sides are" if cells else "Both sides are"
        yield [lead, *(_value(setting, point, values[point]) for point in sorted(single))]


def _assignments(setting: Setting, point: Slopes) -> list[str | Node]:
    pairs = sorted(setting.named(point).items())
    pieces: list[str | Node] = []
    for name, value in pairs:
        pieces += [", ", Symbol(name), f" = {value}"]
    return pieces[1:]


def _point(setting: Setting, point: Slopes) -> Formula:
    return (
        inline("(", *_assignments(setting, point), ")")
        if len(setting.integers) > 1
        else inline(*_assignments(setting, point))
    )


def _value(setting: Setting, point: Slopes, value: Node) -> Formula:
    return display(*_assignments(setting, point), ": ", value)


def _inequality(node: Node) -> Formula:
    """Write that a linear tree is `>= 0`, with no minus sign."""
    form = linear_form(node)
    greater, less = (add([ZERO, *(sign * c * x for x, c in form.items() if sign * c > 0)]) for sign in (1, -1))
    return inline(greater, " >= ", less)


def _cell(setting: Setting, piece: Piece) -> Paragraph:
    """Describe a cell by the integers that are not free in it, and its facets. A residue class gets a new letter."""
    names, units = setting.frame.variables, setting.scalars.identity
    letters = (
        name
        for name in itertools.chain("stuvw", (f"t{i}" for i in itertools.count()))
        if name not in setting.frame.ring.names
    )
    renaming = {names[i]: Symbol(next(letters)) for i in piece.active if piece.place[i] != units[i]}

    def node(form: Affine) -> Node:
        return setting.forms.node(Ratio(form)).substitute(renaming)

    fixed = [
        inline(Symbol(names[i]), " = ", node(piece.place[i])) for i in setting.active if piece.place[i] != units[i]
    ]
    return with_commas([*fixed, *(_inequality(node(form)) for form in piece.polyhedron.facets())])
