"""
The terms of a sum at one `n`, from the first term of each run and the quotient.

Between the points at which a gamma function reaches or leaves its poles, or a denominator vanishes, a part is 0
throughout, undefined throughout, or follows its formal quotient. So one true value settles a whole run.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from ..arithmetic.binary_splitting import hypergeometric_sum
from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..arithmetic.rings import Irreducible
from ..sequences.reading import FramedSpace
from ..size_limits import limits
from ..syntax.nodes import Call, Node, Power
from ..terms.parts import Part, denominators
from .lines import Linear, critical_levels

_FEW = 3
"""Up to so many terms are each read from the tree, which costs no more than to find the runs."""


class Run(NamedTuple):
    """Some ``indices`` at which a part is undefined, or follows its quotient. The first is ``place`` in the sum."""

    walk: Walk
    n: int
    indices: range
    place: int
    is_pole: bool

    def terms(self) -> list[Factored]:
        """Return nonzero values that add up to the terms."""
        return self.walk.terms(self.n, self.indices)


class _Plan(NamedTuple):
    """A part is ``weight`` times a core with the ``quotient``. The ``levels`` and the ``divisors`` end its runs."""

    weight: Factored
    quotient: Factored
    levels: list[Linear]
    divisors: set[Irreducible]


class Walk:
    """Goes through the values of one part of a summand."""

    def __init__(self, space: FramedSpace, part: Part) -> None:
        self.space, self.reader, self.part, self._node = space, space.reader, part, part.node
        self.k, self.n = self.reader.frame.variables
        self._values: dict[tuple[Irreducible, str, int], Factored] = {}

    @cached_property
    def _plan(self) -> _Plan | None:
        """``None`` if the formal quotient does not tell enough, so that each term has to be read from the tree."""
        reader, frame, part = self.reader, self.reader.frame, self.part
        core, levels = reader.product(part.core), [x for x in critical_levels(reader, part) if x.k]
        # With a fractional slope the poles come and go. A pole among the constants may have cancelled formally.
        if not core.rational or core.rational.variables() & frame.moving or any(x.k.denominator > 1 for x in levels):
            return None
        if any(isinstance(x, Call) and self.space.values(x).pole for x in part.rational.walk()):
            return None
        below = {x for power in self._node.walk() if isinstance(power, Power) for x in denominators(power)}
        divisors = [reader.factored(x) for x in below if x.names() & {self.k, self.n}]
        weight, quotient = reader.factored(part.rational), reader.shift_quotient(core, self.k)
        factors = (p for f in (weight, quotient, *divisors) for p in f.factors if len(p.polynomial) > 1)
        # A polynomial in constants such as gamma(1/3) might be 0 in disguise, which only the reader looks into.
        if not all(divisors) or any(p.degrees[i] for p in factors for i in frame.opaque):
            return None
        poles = weight.part(lambda _, e: e < 0)
        return _Plan(weight, quotient, levels, {p for f in (poles, *divisors) for p in f.factors})

    def runs(self, n: int, first: int, last: int) -> Iterator[Run]:
        """Yield the runs of a range in order, without those on which the part is 0. They end at the first pole."""
        cuts = self._cuts(n) if last - first >= _FEW else None
        if cuts is None:
            limits._check("terms", max(0, last - first + 1), f"the range of {self.k}")
        inner = range(first + 1, last + 1)
        starts = inner if cuts is None else sorted(k for k in cuts if k in inner)
        for start, stop in itertools.pairwise([first, *starts, last + 1] if first <= last else ()):
            # The weight has no pole in a longer run, and a zero at its start says nothing of the rest.
            value = self.space.values(self._at(self._node if stop == start + 1 else self.part.core, n, start))
            if value.pole or not value.zero:
                yield Run(self, n, range(start, stop), start, value.pole)
            if value.pole:
                return

    def _at(self, node: Node, n: int, k: int) -> Node:
        return node.substitute({self.n: n, self.k: k})

    def _cuts(self, n: int) -> set[int] | None:
        """Return the `k` at which a run begins, or ``None`` if each may be one."""
        if (plan := self._plan) is None:
            return None
        cuts = set()
        for level in plan.levels:
            # The poles of a gamma function lie below the level 1.
            crossing = (1 - level.constant - level.n * n) / level.k
            cuts.add(math.ceil(crossing) if level.k > 0 else math.floor(crossing) + 1)
        for divisor in plan.divisors:
            if not (in_row := self._value(divisor, self.n, n)):
                return None
            for p in in_row.factors:
                movers = [sigma for sigma in self.reader.shifts(self.k) if p.degrees[sigma.index]]
                if len(movers) > 1:
                    return None
                if movers and (root := movers[0].root_position(p)) is not None:
                    cuts |= {root, root + 1}
        return cuts

    def opening(self, n: int, indices: range) -> tuple[Factored, Factored, Factored]:
        """Write the part on a run without a pole as a weight times `t`. Return the first `t`, weight and quotient."""
        is_single = len(indices) == 1
        term = self.space.values.exact(self._at(self._node if is_single else self.part.core, n, indices[0]))
        assert term is not None
        if is_single or not term:
            return term, self.reader.one, self.reader.one
        assert self._plan is not None
        weight, quotient = (self._put(f, self.n, n) for f in (self._plan.weight, self._plan.quotient))
        moving = self.reader.frame.indices_of(self.k)
        constant = weight.part(lambda p, _: not any(p.degrees[i] for i in moving))
        return term * constant, weight / constant, quotient

    def terms(self, n: int, indices: range) -> list[Factored]:
        """Return nonzero values that add up to the part over a run without a pole."""
        term, weight, quotient = self.opening(n, indices)
        if len(indices) == 1 or not term:
            return [term] if term else []
        if weight.variables() | quotient.variables() <= {self.index}:
            total = hypergeometric_sum(weight.expand(), quotient.expand(), self.index, indices)
            return [term * Factored(total)] if total else []
        # With parameters the terms stay factored: their images are cheap, and their sum shares what they share.
        found = [term * self._put(weight, self.k, indices[0])]
        for k in indices[1:]:
            term *= self._put(quotient, self.k, k - 1)
            found.append(term * self._put(weight, self.k, k))
        return [f for f in found if f]

    @property
    def index(self) -> int:
        """The place of `k` among the variables of the ring."""
        return self.reader.shifts(self.k)[0].index

    def _put(self, f: Factored, variable: str, value: int) -> Factored:
        """Put an integer for a variable, factor by factor."""
        return math.prod((self._value(p, variable, value) ** e for p, e in f.factors.items()), start=Factored(f.unit))

    def _value(self, p: Irreducible, variable: str, value: int) -> Factored:
        if not any(p.degrees[sigma.index] for sigma in self.reader.shifts(variable)):
            return Factored.power(p)
        if (key := (p, variable, value)) not in self._values:
            self._values[key] = Factored.of(self.reader.at(RationalFunction.of(p), variable, value))
        return self._values[key]
