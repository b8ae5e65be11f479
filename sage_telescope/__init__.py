r"""
Symbolic summation of hypergeometric and `q`-hypergeometric terms.

The names in ``__all__`` are the whole public interface; every module of the package is private.
"""

from . import _bootstrap, _flint, _threads  # noqa: F401  (first: it starts Sage)
from .errors import (
    AssumptionWarning,
    DivergentSeriesError,
    EndlessSumError,
    NoTelescoperError,
    NotHypergeometricError,
    NotSummableError,
    TelescopeError,
    UndecidedError,
    UndefinedSumError,
)
from .interface.definite_sums import DefiniteSum
from .interface.given_recurrences import solve_recurrence
from .interface.hypergeometric_terms import HypergeometricTerm
from .interface.indefinite import additive_decomposition, antidifference, is_summable
from .interface.integrands import RationalIntegrand
from .interface.questions import closed_form, prove, recurrence
from .interface.recursive_sequences import recursive_sequence
from .interface.series_questions import contiguous_relation, differential_equation
from .interface.structure import factored_telescoper, order_bounds, prescoper
from .interface.submodules import KernelSubmodule
from .interface.summands import hypergeometric_summand, qhypergeometric_summand
from .interface.summation import summation
from .interface.telescopers import creative_telescoping, has_telescoper, telescoper
from .ring_level.field import DifferenceField
from .size_limits import limits
from .syntax.sage_functions import pochhammer, qbinomial, qfactorial, qpochhammer

__version__ = "0.1.0"

__all__ = [
    "AssumptionWarning",
    "DefiniteSum",
    "DifferenceField",
    "DivergentSeriesError",
    "EndlessSumError",
    "HypergeometricTerm",
    "KernelSubmodule",
    "NoTelescoperError",
    "NotHypergeometricError",
    "NotSummableError",
    "RationalIntegrand",
    "TelescopeError",
    "UndecidedError",
    "UndefinedSumError",
    "additive_decomposition",
    "antidifference",
    "closed_form",
    "contiguous_relation",
    "creative_telescoping",
    "differential_equation",
    "factored_telescoper",
    "has_telescoper",
    "hypergeometric_summand",
    "is_summable",
    "limits",
    "order_bounds",
    "pochhammer",
    "prescoper",
    "prove",
    "qbinomial",
    "qfactorial",
    "qhypergeometric_summand",
    "qpochhammer",
    "recurrence",
    "recursive_sequence",
    "solve_recurrence",
    "summation",
    "telescoper",
]

_flint.give_back()
_threads.guard(__name__)
