"""Unevaluated sums that release 0.1.0 saved name this path. It must stay importable for them to open."""

from typing import Any

from .syntax.to_sage import definite_sum


def UnevaluatedSum() -> Any:  # noqa: N802
    """Return the function that turns the four arguments in such a pickle into a sum that binds its index."""
    return definite_sum
