"""
Pickling through versioned plain data.

A pickle names one function of the package, :func:`restore`, and gives it nested lists of strings and integers.
That name, the kinds and the names of their fields are frozen: every later release must open what this one stores.
"""

from __future__ import annotations

import copyreg
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from sage.structure.element import Element, Expression
from sage.structure.parent import Parent
from sage.structure.sage_object import SageObject

from ._threads import guarded
from .arithmetic.tables import element_from_table, element_table, ring_from_table, ring_table
from .errors import TelescopeError
from .syntax.cases_function import by_cases
from .syntax.defined_terms import defined_term
from .syntax.from_sage import read
from .syntax.nodes import Node
from .syntax.plain_trees import plain_tree, restored_tree
from .syntax.sage_functions import FUNCTIONS
from .syntax.to_sage import definite_sum, expression, held_sum, integers_of

VERSION = 1


class _Kind(NamedTuple):
    accepts: Callable[[Any], bool]
    state: Callable[[Any], dict[str, Any]]
    build: Callable[..., Any]


_KINDS: dict[str, _Kind] = {}


def register(
    kind: str, accepts: Callable[[Any], bool], state: Callable[[Any], dict[str, Any]], build: Callable[..., Any]
) -> None:
    """Store each ``x`` that is accepted as the fields ``state(x)``, and restore it as ``build(**fields)``."""
    _KINDS[kind] = _Kind(accepts, state, build)


class Stored(SageObject):
    """
    An object that pickles as plain data: derive ``class Result(Stored, kind="result")`` and define ``_state``.

    A field is ``None``, a number, a string, a tree, an expression, a Sage ring or ring element,
    ``portable(operator)``, another stored object, or a list or tuple of those.
    """

    def __init_subclass__(cls, kind: str) -> None:
        register(kind, lambda x: type(x) is cls, cls._state, cls._from_state or cls)

    _from_state: Any = None
    """Makes the object from its fields, if the constructor does not."""

    def _state(self) -> dict[str, Any]:
        """Return the fields by name."""
        raise NotImplementedError

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(self)


def reduced(value: Any) -> tuple[Any, ...]:
    """Return the ``__reduce__`` of an object whose kind is registered."""
    return restore, (VERSION, plain(value))


@guarded
def restore(version: int, data: Any) -> Any:
    """Return the object that was stored as ``data``."""
    if version > VERSION:
        raise TelescopeError(f"the data has format {version}, and this release reads up to {VERSION}: upgrade it")
    return _restored(data)


def plain(value: Any) -> Any:
    """Return ``value`` as plain data: an atom, or a list that starts with a tag."""
    if value is None or isinstance(value, int | str):
        return value
    for name, kind in _KINDS.items():
        if kind.accepts(value):
            return [name, {key: plain(field) for key, field in kind.state(value).items()}]
    if isinstance(value, list | tuple):
        return ["list" if isinstance(value, list) else "tuple", *map(plain, value)]
    if isinstance(value, Fraction):
        return ["fraction", value.numerator, value.denominator]
    if isinstance(value, Node):
        return ["tree", plain_tree(value)]
    if isinstance(value, Parent):
        table = ring_table(value)
        return ["foreign", value] if table is None else ["ring", table]
    if isinstance(value, Element):
        table = ring_table(value.parent())
        return ["foreign", value] if table is None else ["element", table, element_table(value)]
    raise TypeError(f"an object of {type(value)} has no plain form")


def _restored(data: Any) -> Any:
    match data:
        case ["list", *items]:
            return list(map(_restored, items))
        case ["tuple", *items]:
            return tuple(map(_restored, items))
        case ["fraction", numerator, denominator]:
            return Fraction(numerator, denominator)
        case ["tree", tree]:
            return restored_tree(tree)
        case ["ring", ring]:
            return ring_from_table(ring)
        case ["element", ring, table]:
            return element_from_table(ring_from_table(ring), table)
        case ["foreign", value]:
            return value
        case [name, dict(state)] if name in _KINDS:
            return _KINDS[name].build(**{key: _restored(field) for key, field in state.items()})
        case [name, *_]:
            raise TelescopeError(f"the data holds a {name}, which this release does not know: upgrade it")
    return data


def _expression_state(x: Any) -> dict[str, Any]:
    integers = sorted(integers_of(x))
    return {"tree": read(x)} | ({"integers": integers} if integers else {})


_FUNCTIONS = {f.name(): f for f in (*FUNCTIONS, by_cases, defined_term, held_sum, definite_sum)}
for _function in _FUNCTIONS.values():
    copyreg.pickle(type(_function), reduced)
register(
    "function",
    lambda x: any(x is f for f in _FUNCTIONS.values()),
    lambda f: {"name": f.name()},
    lambda name: _FUNCTIONS[name],
)
# As a tree, because Sage's own pickles drop `hold`, and so turn binomial(n - 1, n) into 0.
register(
    "expression",
    lambda x: isinstance(x, Expression),
    _expression_state,
    lambda tree, integers=(): expression(tree, integers),
)
