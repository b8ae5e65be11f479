"""Start Sage, be it the full library or the passagemath wheels. No part of Sage imports cold."""

try:
    from sage.all import *  # noqa: F403
except ImportError:
    try:
        from sage.all__sagemath_symbolics import *  # noqa: F403
    except ImportError as error:
        raise ImportError(
            "sage_telescope needs SageMath: install it with `sage -pip install .`, "
            'or without Sage with `pip install ".[passagemath]"`'
        ) from error
