"""Read a recurrence with its initial values, and the sequence that they define."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from ..errors import TelescopeError, shortened
from ..size_limits import limits
from .defined import Defined
from .nodes import ONE, Node, Sum, Symbol, add, linear_form
from .parser import Sequences
from .unknowns import is_known, linear_parts, parse_equations, unknowns


class Stated(NamedTuple):
    """Says that the sum of ``terms[i]*name(n + i)`` is ``rhs``, and gives the ``values`` at some indices."""

    name: str
    n: str
    terms: dict[int, Node]
    rhs: Node
    values: dict[int, Node]


def defined(name: str, n: str, terms: Mapping[int, Node], rhs: Node, values: Mapping[int, Node]) -> Defined:
    """Return the record of a sequence, under a name that means nothing else."""
    record = Defined.of(name, n, terms, rhs, values)
    if name in (n, *record.parameters) or is_known(name):
        raise TelescopeError(f"the name {name} has a meaning already: call the sequence something else")
    if any(isinstance(x, Sum) for tree in record.rule.trees() for x in tree.walk()):
        raise TelescopeError(f"the definition of {name} holds a sum: define that as a sequence first")
    return record


def with_definitions(text: str) -> tuple[str, Sequences]:
    """Split off the clauses ``where recurrence, values``. Each defines a sequence for all the text before it."""
    limits._check("length", len(text), "the text")
    head, *clauses = re.split(r"\swhere\s", text)
    if not clauses or not all("==" in x or re.search("[^<>]=", x) for x in clauses):
        return text, {}
    limits._check("nesting", len(clauses), "the text")
    clauses = list(dict.fromkeys(x.strip() for x in reversed(clauses)))[::-1]  # of two that are alike, the last serves
    records = [_definition(" where ".join(clauses[i:])) for i in reversed(range(len(clauses)))]
    return head, {str(record): record for record in records}


@lru_cache(maxsize=64)
def _definition(text: str) -> Defined:
    """Return the sequence that the text after the word ``where`` defines."""
    head, sequences = with_definitions(text)
    return defined(*stated(lambda variables: parse_equations(head, variables, sequences)))


def stated(read: Callable[[tuple[str, ...]], list[Node]]) -> Stated:
    """Sort equations into one recurrence and its values. They are ``read`` with some names taken for variables."""
    calls = [pair for node in read(()) for pair in unknowns(node)]
    names = sorted({name for name, _ in calls})
    if len(names) != 1:
        found = f"it has {' and '.join(names)}; for a product, write x*(...)" if names else "it has none"
        raise TelescopeError(f"a recurrence has one unknown function, as in S(n + 1) == 2*S(n), but {found}")
    (name,), variables = names, sorted(set[str]().union(*(argument.names() for _, argument in calls)))
    if len(variables) != 1:
        raise TelescopeError(f"the indices of {name} must hold one variable, but they hold {len(variables) or 'none'}")
    (n,), equations, values = variables, [], dict[int, Node]()
    # What a name means can depend on the variable, so the text is read again now that it is known.
    for node in read((n,)):
        parts, rest = linear_parts(node)
        rhs = -rest
        if any(n in argument.names() for argument in parts):
            equations.append((_terms(n, name, parts, rhs), rhs))
        elif len(parts) == 1 and (index := _offset(next(iter(parts)), None, name)) not in values:
            values[index] = rhs / add(parts.values())
        else:
            raise TelescopeError(f"state each initial value once, and by itself, as in {name}(0) = 1")
    if len(equations) != 1:
        raise TelescopeError(f"give one recurrence for {name}, not {len(equations)}")
    if any(n in value.names() for value in values.values()):
        raise TelescopeError(f"an initial value depends on the variable {n}")
    return Stated(name, n, *equations[0], values)


def _terms(n: str, name: str, parts: Mapping[Node, Node], rhs: Node) -> dict[int, Node]:
    symbols = rhs.names().union(*(c.names() for c in parts.values()))
    if f"q{n}" in symbols:
        raise TelescopeError(f"q{n} would be a parameter in the equation: write q^{n} for it, or rename it")
    shifts = [(_offset(argument, n, name), c) for argument, c in parts.items()]
    lowest, highest = min(shift for shift, _ in shifts), max(shift for shift, _ in shifts)
    limits._check("degree", highest - lowest, "the recurrence")
    return {i: add(c for shift, c in shifts if shift == i) for i, _ in shifts}


def _offset(argument: Node, n: str | None, name: str) -> int:
    """Return by how much an index exceeds ``n``; without ``n``, the index itself."""
    form = linear_form(argument if n is None else argument - Symbol(n))
    offset = form.pop(ONE, Fraction(0))
    if form or offset.denominator != 1:
        wanted = "an integer" if n is None else f"{n} plus an integer"
        raise TelescopeError(f"the index in {name}({shortened(argument)}) must be {wanted}")
    limits._check("dispersion", int(offset), f"the index in {name}({shortened(argument)})")
    return int(offset)
