"""Confirm that a refutation, or the lack of a closed form, does not rest on a hidden relation between constants."""

from __future__ import annotations

from ..arithmetic.rational import RationalFunction
from ..arithmetic.scaled import sum_of_products
from ..sequences.recurrent import RecurrentSequence
from ..sequences.vanishing import Pairs
from ..terms.frames import Frame
from ..terms.independence import doubt, is_independent, require_independent, require_nonzero


def require_different(frame: Frame, difference: Pairs) -> None:
    """Raise :class:`UndecidedError` unless a formally nonzero difference is proved not to vanish."""
    if doubt(frame, set().union(*(f.variables() | c.variables() for f, c in difference))) is not None:
        total = sum_of_products(frame.ring, difference)
        factors = [p.polynomial for p, e in total.scale.factors.items() if e > 0]
        for factor in total.polynomial, *factors:
            require_nonzero(frame, RationalFunction(frame.ring, factor))


def require_generic_recurrence(frame: Frame, sequence: RecurrentSequence) -> None:
    """Raise :class:`UndecidedError` unless a sequence is a nonzero constant times one over independent generators."""
    if is_independent(frame):
        return
    # The operator, the right-hand side and the initial values determine the sequence, and the last two scale with it.
    relation = sequence.derived
    terms = [term for terms in relation.rhs.classes for term in terms.items()]
    scaled = [f for f in (*sequence.initial_values(relation, lambda f: f), *(f for _, f in terms)) if f]
    for f in scaled[:1]:
        require_nonzero(frame, f)
    data = [*relation.operator, *(kernel.expand() for kernel, _ in terms), *(f / scaled[0] for f in scaled)]
    require_independent(frame, data, "there is a closed form")
