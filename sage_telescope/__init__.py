r"""
Symbolic summation of hypergeometric and `q`-hypergeometric terms.

The names in ``__all__`` are the whole public interface; every module of the package is private.
"""

from . import _bootstrap  # noqa: F401  (first: it starts Sage)
from .errors import NoTelescoperError, NotSummableError, TelescopeError, UndefinedSumError
from .size_limits import limits
from .telescopers import creative_telescoping, has_telescoper, telescoper
from .term import HypergeometricTerm
from .terms.symbolic import pochhammer, qbinomial, qfactorial, qpochhammer

__version__ = "0.1.0"

__all__ = [
    "HypergeometricTerm",
    "NoTelescoperError",
    "NotSummableError",
    "TelescopeError",
    "UndefinedSumError",
    "creative_telescoping",
    "has_telescoper",
    "limits",
    "pochhammer",
    "qbinomial",
    "qfactorial",
    "qpochhammer",
    "telescoper",
]
