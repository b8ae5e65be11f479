"""Start python-flint and Sage, be it the full library or the passagemath wheels. No part of Sage imports cold."""

import sys as _sys
import threading as _threading

from . import _flint

_LEAST_VERSION = "9.5"
_NO_SAGE = (
    "sage_telescope needs SageMath: install it with `sage -pip install .`, "
    'or without Sage with `pip install ".[passagemath]"`'
)

if _threading.current_thread() is not _threading.main_thread() and "sage.symbolic.ring" not in _sys.modules:
    raise ImportError("Sage starts only in the main thread: import sage_telescope there first")

try:
    from sage.version import version as _version
except ImportError as error:
    raise ImportError(_NO_SAGE) from error

if [*map(int, _version.split(".")[:2])] < [*map(int, _LEAST_VERSION.split("."))]:
    raise ImportError(f"sage_telescope needs SageMath {_LEAST_VERSION} or later, and this is {_version}")

_flint.load()  # before Sage, if that has not started yet: then no foreign FLINT is in the way

try:
    from sage.all import *  # noqa: F403
except ImportError:
    try:
        from sage.all__sagemath_symbolics import *  # noqa: F403
    except ImportError as error:
        raise ImportError(_NO_SAGE) from error
