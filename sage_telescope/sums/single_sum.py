"""The questions that :mod:`.strategy` asks of one sum, answered by trees and plain numbers."""

from __future__ import annotations

from collections.abc import Sequence

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..errors import (
    EndlessSumError,
    NoTelescoperError,
    NotHypergeometricError,
    UndecidedError,
    warn,
)
from ..formulas.readable import readable_node
from ..sequences.at_infinity import at_infinity, limit
from ..sequences.vanishing import less
from ..syntax.nodes import Node, Sum
from .closed_forms import Solution
from .routing import needs_system
from .runs import Run
from .wide_forms import Search, is_simpler
from .workspace import Workspace


class SingleSum:
    r"""A sum of (`q`-)hypergeometric terms as a sequence in the integer ``n`` `\geq 0`. Any other is refused."""

    def __init__(self, tree: Sum, n: str, q: Node | None) -> None:
        self.tree, self.n = tree, n
        self._workspace = Workspace([tree], n, q)
        self._total = self._workspace.expressions[0].sums[0]
        self.given = self._total.given

    @staticmethod
    def accepted(tree: Sum, n: str, q: Node | None) -> SingleSum | None:
        """Return the sequence, or ``None`` if the term cannot be read as one of this kind in the index and ``n``."""
        try:
            return SingleSum(tree, n, q)
        except NotHypergeometricError:
            return None

    def range(self, n: int) -> tuple[int, int] | None:
        """Return integers outside which all terms at ``n`` vanish, or ``None`` if there are none."""
        try:
            return self._total.range(n)
        except EndlessSumError:
            return None

    def terminates(self) -> bool:
        """Tell whether only finitely many terms are nonzero, for each large `n`."""
        try:
            return all(piece.bounds for piece in self._total.pieces)
        except EndlessSumError:
            return False

    def zeros_and_poles(self) -> list[int]:
        """Return the indices at which a factor of a term that is free of `n` turns to zero or infinity."""
        return [int(line.offset) for lines in self._total.lines.values() for line in lines if line.slope is not None]

    def runs(self, n: int) -> list[Run]:
        """Return the runs of the terms at ``n``. A pole is refused."""
        return self._total.defined_runs(n)

    def length(self, n: int) -> int:
        """Count the terms at ``n`` that are not evidently 0, without adding them. A pole is refused."""
        return sum(run.indices.stop - run.indices.start for run in self.runs(n))

    def value(self, n: int) -> Node:
        """Return the value for generic parameters, over one denominator."""
        return readable_node(self._workspace.frame, self._total.value(n))

    def closed_form(self) -> Solution | None:
        """Return the combination of hypergeometric terms, or ``None`` if there is none or that cannot be decided."""
        try:
            return Search(self._workspace, None, piecewise=True).hypergeometric()
        except (NoTelescoperError, UndecidedError):
            return None

    def form_without_sums(self) -> Solution | None:
        """Return a closed form that may also hold harmonic numbers, or ``None`` if none is found."""
        try:
            solution = Search(self._workspace, None, piecewise=True).widest()
        except (NoTelescoperError, UndecidedError):
            return None
        return solution if solution is not None and is_simpler(solution.node, self.tree) else None

    def limit(self) -> Node | None:
        """Return the limit as `n` grows, if it is evident."""
        value = None if self._grows_by_a_parameter() else limit(self._total.sequence)
        if value is None:
            return None
        if hidden := self._hidden_in_limit(value):
            warn(f"the result may be wrong unless {' and '.join(f'{x} != 0' for x in hidden)}")
        return readable_node(self._workspace.frame, value)

    def _grows_by_a_parameter(self) -> bool:
        """Tell whether the quotient of the term tends to a parameter. Then no limit of the sum is evident."""
        total, reader = self._total, self._total.reader
        if total.pieces != [total] or len(total.parts) > 1 or self._workspace.space.sigma.is_q_shift:
            return False
        if not total.parts or not (core := reader.product(total.parts[0].core)).rational:
            return False
        ratio = at_infinity(reader.shift_quotient(core, total.k).expand(), reader.shifts(total.k)[0].index)
        return ratio is not None and not ratio.is_number()

    def _hidden_in_limit(self, value: RationalFunction) -> list[Node]:
        """
        Return what must not vanish for a limit to hold, and is no pole of it.

        The limit of `a n/(a n + 1)` is 1, but not where the leading coefficient of its denominator is 0.
        """
        ring, index = value.ring, self._workspace.space.sigma.index
        shown = {p for p, e in Factored.of(value).factors.items() if e < 0} if value else set()
        hidden = []
        for terms in self._total.sequence.relation.rhs.classes:
            for kernel, rational in terms.items():
                for f in kernel.expand(), rational:
                    leading = ring.coefficient(f.den, ring.degree(f.den, index), index)
                    factors = Factored.of(RationalFunction.quotient(ring, leading, leading**0)).factors
                    hidden += [p for p in factors if p not in shown]
        return [self._workspace.frame.polynomial_node(p.polynomial) for p in dict.fromkeys(hidden)]

    def exceptions(self, formula: Node, indices: Sequence[int]) -> list[int]:
        """Return the indices at which a formula is not seen to be the sum, for generic parameters."""
        if not indices or needs_system([formula], [self.n]):
            return list(indices)
        workspace = self._workspace.including(formula)
        total, space = workspace.expressions[0].sums[0], workspace.space
        differences = {i: less(total.defined_terms(i), space.terms(formula, i)) for i in indices}
        return [i for i, difference in differences.items() if difference is None or not space.is_zero(difference)]
