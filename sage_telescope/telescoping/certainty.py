"""Confirm that a remainder is the true one, even if the constants of the term have a hidden relation."""

from __future__ import annotations

from collections.abc import Sequence

from ..arithmetic.rational import RationalFunction
from ..arithmetic.rings import Irreducible
from ..reduction.decomposition import Decomposition
from ..terms.independence import doubt, is_independent, require_independent, require_nonzero
from ..terms.quotients import Quotients
from ..terms.separation import require_separated


def require_true_decomposition(term: Quotients, decomposition: Decomposition) -> None:
    """Raise :class:`UndecidedError` unless nothing was divided by 0, and a nonzero remainder truly is so."""
    frame, reducer = term.frame, decomposition.reducer
    if is_independent(frame):
        return
    require_separated(term)
    remainder = decomposition.remainder
    if remainder.poles:
        require_nonzero(frame, next(a for a, _ in remainder.poles.values()))
    elif remainder:
        require_nonzero(frame, remainder.polynomial)
        u, v = reducer.u.expand(), reducer.v.expand()
        if reducer.sigma.degree_growth(u, v)[1] is not None:
            # One image has lost its leading term. Which is its next one is a decision that no ball has confirmed.
            require_independent(frame, [u, v], "the term is summable")


def certain_obstruction(term: Quotients, decomposition: Decomposition, poles: Sequence[Irreducible]) -> Irreducible:
    """Of poles of the remainder that are formally not integer-linear, return one that is proved to be so."""
    frame = term.frame
    # No ball can show that a slope is irrational, so the pole itself must be over independent generators.
    factors = {p: RationalFunction(term.ring, p.polynomial) for p in poles}
    pole = min(poles, key=lambda p: doubt(frame, factors[p].variables()) is not None)
    require_independent(frame, [factors[pole]], "there is a telescoper")
    require_separated(term)
    require_nonzero(frame, decomposition.remainder.poles[pole][0])
    return pole
