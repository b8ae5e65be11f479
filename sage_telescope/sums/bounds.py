"""The bounds of a sum: linear in `n`, with floors."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from ..errors import TelescopeError
from ..sequences.reading import by_classes
from ..syntax.nodes import Node, Symbol
from ..terms.values import Values
from .lines import Line


@dataclass(frozen=True)
class Bound:
    """The integer ``slope*n + offsets[n % period]``."""

    slope: Fraction
    offsets: tuple[Fraction, ...]

    @staticmethod
    def read(values: Values, node: Node) -> Bound:
        n = values.variable
        if strangers := node.names() - {n}:
            raise TelescopeError(f"the bound {node} may depend on {n} alone, but it depends on {min(strangers)}")

        def attempt(period: int) -> Bound:
            offsets, slopes = [], set()
            for r in range(period):
                line = values.affine(node.substitute({n: period * Symbol(n) + r}))
                if line is None:
                    raise TelescopeError(f"the bound {node} is not linear in {n}")
                if any(x.denominator != 1 for x in line):
                    raise TelescopeError(f"the bound {node} is not an integer; write floor({node}) if that is meant")
                slopes.add(line[0] / period)
                offsets.append(line[1] - line[0] / period * r)
            if len(slopes) > 1:
                raise TelescopeError(f"the bound {node} is not linear in {n}")
            return Bound(slopes.pop(), tuple(offsets))

        return by_classes(attempt)

    @property
    def period(self) -> int:
        return len(self.offsets)

    def __call__(self, n: int) -> int:
        return int(self.slope * n + self.offsets[n % self.period])

    def edge(self, side: int, margin: int = 0) -> Line:
        """Return the nearest line that is never below (``side`` 1) or above (-1) the bound, plus a margin."""
        return Line(self.slope, side * max(side * x for x in self.offsets) + margin)
