"""Pictures: the support of a sum in the `(n, k)` plane, the cells of a proof, and poles along their orbits."""

from __future__ import annotations

import importlib
import itertools
from collections.abc import Iterable, Sequence
from typing import Any

from sage.rings.integer_ring import ZZ

from ..errors import TelescopeError
from ..sums.telescoped import TelescopedSum
from ..systems.affine import Slopes
from ..systems.claims import Identity

_MARGIN = 3
_COLOURS = "#1f5fa8", "#c62828", "#2e7d32", "#e08a00", "#7b4fa3", "#00939c", "#8d6e3f", "#d4639c"
_STYLES = {
    "nonzero": {"color": "#1f5fa8", "size": 40},
    "zero": {"color": "white", "markeredgecolor": "#1f5fa8", "size": 30},
    "outside the range": {"color": "#b5b5b5", "size": 14},
    "pole": {"color": "#c62828", "marker": "X", "size": 60},
}


def _sage_plot() -> Any:
    try:
        return importlib.import_module("sage.plot.all")
    except ImportError:
        raise TelescopeError("plots need Sage's graphics: pip install passagemath-plot") from None


def extent(last: Any) -> int:
    """Read the last index of a picture."""
    if isinstance(last, float) or last not in ZZ:
        raise TelescopeError(f"the last index must be an integer, not {last}")
    if last < 0:
        raise TelescopeError(f"the last index must be at least 0, not {last}")
    return int(ZZ(last))


def support(total: TelescopedSum, last: int) -> Any:
    """Draw the terms for `n` up to ``last``, the finite bounds, and the critical lines."""
    plot, points = _sage_plot(), {kind: list[tuple[int, int]]() for kind in _STYLES}
    ranges = [total.range(n) for n in range(last + 1)]
    low, high = min(min(ends) for ends in ranges) - _MARGIN, max(max(ends) for ends in ranges) + _MARGIN
    for n, (first, final) in enumerate(ranges):
        for k in range(low, high + 1):
            terms, inside = total.terms_at(n, k), first <= k <= final
            if terms is None:
                points["pole"].append((n, k))
            elif not total.space.is_zero(terms):
                points["nonzero" if inside else "outside the range"].append((n, k))
            elif inside:
                points["zero"].append((n, k))
    picture = plot.Graphics()
    for slope, offset in {line for lines in total.lines.values() for line in lines}:
        ends = [(offset, low), (offset, high)] if slope is None else [(n, slope * n + offset) for n in (-1, last + 1)]
        if slope is not None or offset >= 0:
            label = {} if len(picture) else {"legend_label": "critical line"}
            picture += plot.line([(float(x), float(y)) for x, y in ends], color="#e08a00", linestyle="--", **label)
    for i, bound in enumerate(filter(None, total.given)):
        label = {} if i else {"legend_label": "bound"}
        picture += plot.line([(n, bound(n)) for n in range(last + 1)], color="black", **label)
    for kind, style in _STYLES.items():
        if points[kind]:
            picture += plot.points(points[kind], legend_label=kind, legend_color="black", zorder=5, **style)
    picture.set_axes_range(-0.5, last + 0.5, low - 0.5, high + 0.5)
    return _framed(picture, {"loc": "upper left", "bbox_to_anchor": (1.02, 1)}, axes_labels=[total.n, total.k])


def cells(identity: Identity, last: int) -> Any:
    """Draw the points of each cell in a colour: wide cells as discs, walls as squares, and single points in black."""
    plot, setting = _sage_plot(), identity.setting
    axes, picture = sorted(setting.integers, key=lambda name: name != "n"), plot.Graphics()
    colours, labels = itertools.cycle(_COLOURS), dict(enumerate(("single point", "wall", "cell")))

    def places(points: Iterable[Slopes]) -> list[tuple[int, ...]]:
        pairs = (tuple(setting.named(point)[name] for name in axes) for point in points)
        return [pair for pair in pairs if max(pair) <= last]

    for piece, _ in sorted(identity.cells, key=lambda cell: -len(cell[0].active)):
        # A free variable of a piece is an integer of the claim, or its quotient by a modulus: so it is at most `last`.
        box = itertools.product(*(range(last + 1) if i in piece.active else [0] for i in range(setting.size)))
        if points := places(piece.image(x) for x in box if x in piece.polyhedron):
            dimension = len(piece.active)
            style = {"color": next(colours) if dimension else "black", "marker": "Dso"[dimension], "size": 35}
            legend = {"legend_label": labels.pop(dimension), "legend_color": "black"} if dimension in labels else {}
            picture += plot.points(points, zorder=5, **style, **legend)
    if evaluated := places(point for _, reason in identity.cells for point in reason.points):
        style = {"color": "white", "markeredgecolor": "black", "size": 150, "legend_color": "black"}
        picture += plot.points(evaluated, legend_label="evaluated", **style)
    picture.set_axes_range(-0.5, last + 0.5, -0.5, last + 0.5)
    picture.set_aspect_ratio(1)
    return _framed(picture, {"loc": "upper left", "bbox_to_anchor": (1.02, 1)}, axes_labels=axes)


def orbits(names: Sequence[str], rows: Sequence[Sequence[dict[int, int]]], labels: Sequence[str]) -> Any:
    """Draw one line for each orbit, and on it the poles of each function: ``rows[function][orbit][offset]``."""
    plot = _sage_plot()
    offsets = [offset for row in rows for poles in row for offset in poles] or [0]
    left, right, picture = min(offsets) - 1, max(offsets) + 1, plot.Graphics()
    for i, row in enumerate(rows):
        height = 0.5 * (0.5 - (i + 0.5) / len(rows))
        poles = [(offset, height - j, order) for j, found in enumerate(row) for offset, order in found.items()]
        colour = _COLOURS[i % len(_COLOURS)]
        if poles:
            places = [(x, y) for x, y, _ in poles]
            picture += plot.points(places, color=colour, size=220, legend_label=labels[i], legend_color="black")
        picture += sum(
            plot.text(str(order), (x, y), color="white", fontweight="bold", zorder=6) for x, y, order in poles
        )
    for j in range(len(names)):
        picture += plot.line([(left, -j), (right, -j)], color="#b5b5b5", zorder=-1)
    picture.set_axes_range(left, right + 0.3 * (right - left), 0.5 - max(len(names), 1), 0.5)
    ticks = [list(range(left, right + 1, 1 + (right - left) // 20)), [-j for j in range(len(names))]]
    return _framed(
        picture,
        {"loc": "center right"},
        ticks=ticks,
        tick_formatter=[None, list(names)],
        axes_labels=["steps along the orbit", ""],
        figsize=(7, 1.2 + 0.9 * len(names)),
    )


def _framed(picture: Any, legend: dict[str, Any], **options: Any) -> Any:
    picture.legend(True)
    picture.set_legend_options(font_weight="normal", handlelength=2, labelspacing=0.6, **legend)
    picture._set_extra_kwds({"frame": True, "axes": False, "axes_labels_size": 1.1, **options})
    return picture
