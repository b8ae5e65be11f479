"""Names for new variables."""

from __future__ import annotations

from collections.abc import Container


def fresh_name(name: str, taken: Container[str]) -> str:
    """Return ``name`` with as few underscores after it as make it free."""
    while name in taken:
        name += "_"
    return name
