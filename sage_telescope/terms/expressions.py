"""Read what a user passes as a term, a bound or a variable into a syntax tree."""

from __future__ import annotations

from typing import Any

from ..errors import TelescopeError
from .parser import parse
from .syntax import Node


def read(value: Any, variables: tuple[str, ...] = ()) -> Node:
    """Return the tree of a string, a number, a symbolic expression or a ring element."""
    return value if isinstance(value, Node) else parse(str(value), variables)


def variable_name(value: Any) -> str:
    """Return the name of a symbol or a ring generator; a string is its own name."""
    name = str(value).strip()
    if not name.isidentifier():
        raise TelescopeError(f"{name} is not a variable")
    return name
