"""The exceptions of the package."""

import inspect
import warnings

from . import seed


class TelescopeError(ValueError):
    r"""
    The input is refused; the message names the part that caused it.

    EXAMPLES::

        sage: from sage_telescope import telescoper
        sage: telescoper('binomial(n, k)', 'k', 'k')
        Traceback (most recent call last):
        ...
        sage_telescope.errors.TelescopeError: the two variables must differ, but both are k
    """


class NotHypergeometricError(TelescopeError):
    r"""
    The input is no (`q`-)hypergeometric term, as far as that can be read off it.

    EXAMPLES::

        sage: from sage_telescope import telescoper
        sage: telescoper('factorial(k^2)', 'k', 'n')
        Traceback (most recent call last):
        ...
        sage_telescope.errors.NotHypergeometricError: factorial(k^2) is not hypergeometric in k...
    """


class NoTelescoperError(TelescopeError):
    r"""
    The term provably has no telescoper.

    EXAMPLES::

        sage: from sage_telescope import telescoper
        sage: telescoper('1/(n^2 + k^2)', 'k', 'n')
        Traceback (most recent call last):
        ...
        sage_telescope.errors.NoTelescoperError: no telescoper exists: the factor k^2 + n^2 ...
    """


class NotSummableError(TelescopeError):
    r"""
    The term provably has no (`q`-)hypergeometric antidifference.

    EXAMPLES::

        sage: from sage_telescope import NotSummableError, TelescopeError
        sage: issubclass(NotSummableError, TelescopeError)
        True
    """


class UndefinedSumError(TelescopeError):
    r"""
    The summand has a pole inside the range of summation.

    EXAMPLES::

        sage: from sage_telescope import TelescopeError, UndefinedSumError
        sage: issubclass(UndefinedSumError, TelescopeError)
        True
    """


class EndlessSumError(TelescopeError):
    r"""
    A series does not terminate, and no value is derived for it. It may converge all the same.

    EXAMPLES::

        sage: from sage_telescope import DefiniteSum
        sage: DefiniteSum('1/k^2', 'k', 1, 'oo', 'n').recurrence()
        Traceback (most recent call last):
        ...
        sage_telescope.errors.EndlessSumError: the series does not terminate...
    """


class DivergentSeriesError(EndlessSumError):
    r"""
    A series diverges; the message says why. It is never given the value of a continuation.

    EXAMPLES::

        sage: from sage_telescope import DivergentSeriesError, EndlessSumError
        sage: issubclass(DivergentSeriesError, EndlessSumError)
        True
    """


class UndecidedError(TelescopeError):
    r"""
    The input is sound, but the answer can be neither proved nor ruled out.

    EXAMPLES::

        sage: from sage_telescope import TelescopeError, UndecidedError
        sage: issubclass(UndecidedError, TelescopeError)
        True
    """


class SizeLimitError(TelescopeError):
    """The input is past one of the ``limits``. That says nothing about the answer."""


class AssumptionWarning(UserWarning):
    r"""
    A result rests on an assumption that it has no place to show. The message states it.

    EXAMPLES::

        sage: import warnings
        sage: from sage_telescope import AssumptionWarning
        sage: with warnings.catch_warnings():
        ....:     warnings.simplefilter('error', AssumptionWarning)    # no result under an assumption
    """


class InternalError(RuntimeError):
    """A result failed one of the package's own checks and is withheld. This is a bug."""

    def __init__(self, *args: object) -> None:
        super().__init__(*args)
        self._seed = seed.current.get()  # Pickled with the error, so it survives the way back from another process.

    def __str__(self) -> str:
        return f"{super().__str__()} (to replay the run, set {seed.VARIABLE}={self._seed})"


def warn(message: str, category: type[Warning] = AssumptionWarning) -> None:
    """Warn at the line that called the package, however deep we are: Python shows a warning once for each line."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(f"{__package__}."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def shortened(part: object, width: int = 120) -> str:
    """Return a part of the input for a message: printable, and with its middle left out if it is long."""
    text = str(part)
    if len(text) > width:
        text = f"{text[: width // 2]} ... {text[-width // 4 :]}"
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
