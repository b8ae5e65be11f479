r"""
Symbolic summation of hypergeometric and `q`-hypergeometric terms.

The names in ``__all__`` are the whole public interface; every module of the package is private.
"""

from . import _bootstrap  # noqa: F401  (first: it starts Sage)
from .definite_sums import DefiniteSum
from .errors import NoTelescoperError, NotSummableError, TelescopeError, UndefinedSumError
from .indefinite import additive_decomposition, antidifference, is_summable
from .integrands import RationalIntegrand
from .ring_level.field import DifferenceField
from .size_limits import limits
from .structure import factored_telescoper, order_bounds, prescoper
from .submodules import KernelSubmodule
from .summands import hypergeometric_summand, qhypergeometric_summand
from .symbolic_sums import summation
from .telescopers import creative_telescoping, has_telescoper, telescoper
from .term import HypergeometricTerm
from .terms.symbolic import pochhammer, qbinomial, qfactorial, qpochhammer

__version__ = "0.1.0"

__all__ = [
    "DefiniteSum",
    "DifferenceField",
    "HypergeometricTerm",
    "KernelSubmodule",
    "NoTelescoperError",
    "NotSummableError",
    "RationalIntegrand",
    "TelescopeError",
    "UndefinedSumError",
    "additive_decomposition",
    "antidifference",
    "creative_telescoping",
    "factored_telescoper",
    "has_telescoper",
    "hypergeometric_summand",
    "is_summable",
    "limits",
    "order_bounds",
    "pochhammer",
    "prescoper",
    "qbinomial",
    "qfactorial",
    "qhypergeometric_summand",
    "qpochhammer",
    "summation",
    "telescoper",
]
