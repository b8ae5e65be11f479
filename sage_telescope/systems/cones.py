"""
Signs of linear forms far inside a cone, and the record of how far.

In one variable a result holds "from some `n` on". In several, it holds wherever some inequalities do, each of which is
true deep inside a cone. Every question that is put to the cone adds the inequality on which its answer rests.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias, TypeVar

from ..errors import InternalError
from .affine import Affine, Slopes, dot

T = TypeVar("T")

Needs: TypeAlias = dict[Slopes, int]
"""Inequalities: for each linear part, the strictest constant."""


class Wall(Exception):  # noqa: N818
    """``form`` changes its sign inside the cone. Whoever owns its variables must cut there, and ask again."""

    def __init__(self, form: Affine) -> None:
        self.form = form


class Classes(Exception):  # noqa: N818
    """The answer depends on the residues of the ``variables`` modulo ``modulus``. Their owner must split them."""

    def __init__(self, variables: set[int], modulus: int) -> None:
        self.variables, self.modulus = variables, modulus


def floor(form: Affine, divisor: int) -> Affine:
    """Return the floor of a form over a positive integer."""
    if divisor == 1:
        return form
    if uneven := {i for i, slope in enumerate(form.slopes) if slope % divisor}:
        raise Classes(uneven, divisor)
    return Affine(tuple(slope // divisor for slope in form.slopes), form.constant // divisor)


def inequalities(needs: Needs) -> list[Affine]:
    return [Affine(slopes, constant) for slopes, constant in needs.items()]


class Cone:
    """The cone that some ``rays`` span. It has full dimension in the variables that occur; a point has none."""

    def __init__(self, rays: Iterable[Slopes]) -> None:
        self.rays = tuple(dict.fromkeys(rays))
        self._records: list[Needs] = [{}]
        self._signs: dict[Slopes, int] = {}
        self._known: dict[Hashable, tuple[Any, Needs]] = {}
        self._children: dict[Hashable, Cone] = {}

    def sign(self, form: Affine) -> int:
        """Return the sign of the linear part inside the cone, which is 0 for a constant only. Nothing is recorded."""
        if form.slopes not in self._signs:
            values = [dot(form.slopes, ray) for ray in self.rays]
            is_up, is_down = any(x > 0 for x in values), any(x < 0 for x in values)
            if is_up and is_down:
                raise Wall(form)
            if not (is_up or is_down or form.is_constant):
                raise InternalError("a form has a variable that its cone lacks")
            self._signs[form.slopes] = is_up - is_down
        return self._signs[form.slopes]

    def holds(self, form: Affine) -> bool:
        """Tell whether a form is `>= 0` deep inside the cone, and record where the answer is right."""
        if not (sign := self.sign(form)):
            return form.constant >= 0
        self._record((form if sign > 0 else form.negation()).tightened())
        return sign > 0

    def require(self, form: Affine) -> None:
        """Record an inequality that is known to hold deep inside the cone."""
        if not self.holds(form):
            raise InternalError("an inequality fails that was derived for this cone")

    def vanishes(self, form: Affine) -> bool:
        """Tell whether a form is 0. If it is not, record where it has no zero."""
        if form.is_constant:
            return not form.constant
        content = form.slopes[min(form.variables)] // form.tightened().slopes[min(form.variables)]
        if not form.constant % content:  # else it has no integer zero at all
            self.require(form * self.sign(form) - 1)
        return False

    def _record(self, form: Affine) -> None:
        needs = self._records[-1]
        needs[form.slopes] = min(form.constant, needs.get(form.slopes, form.constant))

    def replay(self, needs: Needs) -> None:
        for slopes, constant in needs.items():
            self._record(Affine(slopes, constant))

    @contextmanager
    def recording(self) -> Iterator[Needs]:
        """Collect the inequalities of a block apart from those around it."""
        needs: Needs = {}
        self._records.append(needs)
        try:
            yield needs
        finally:
            self._records.pop()

    def remembered(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Compute something once, and record its inequalities each time."""
        if key not in self._known:
            with self.recording() as needs:
                self._known[key] = compute(), needs
        value, needs = self._known[key]
        if needs:
            self.replay(needs)
        return value

    def between(self, index: int, lo: Affine | None, hi: Affine | None) -> Cone:
        """Return the cone with one more variable, which runs between two bounds. ``None`` is an infinite one."""
        key = index, lo and lo.slopes, hi and hi.slopes
        if key not in self._children:
            size, rays = len((lo or hi or Affine(())).slopes), []
            for bound, side in (lo, -1), (hi, 1):
                if bound is None:
                    rays.append(tuple(side * (i == index) for i in range(size)))
                else:
                    rays += [(*ray[:index], dot(bound.slopes, ray), *ray[index + 1 :]) for ray in self.rays]
            self._children[key] = Cone(rays)
        return self._children[key]
