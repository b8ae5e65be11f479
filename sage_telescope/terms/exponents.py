"""Polynomial exponents, judged by their values at integers."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from ..arithmetic.rational import RationalFunction
from ..size_limits import limits
from ..syntax.nodes import Symbol
from .protocols import Reading


def plain_variables(reader: Reading) -> set[int]:
    """Return the positions of `k` and `n`."""
    return {reader.frame.power(Symbol(variable))[0] for variable in reader.frame.variables}


def is_integral(reader: Reading, exponent: RationalFunction) -> bool:
    """Tell whether an exponent is an integer at all integer values of the variables and of assumed integers."""
    indices = sorted(exponent.variables())
    parameters = (reader.frame.generators[i].power() for i in set(indices) - plain_variables(reader))
    if not exponent.den.is_constant() or not reader.frame.premises.integers.issuperset(parameters):
        return False
    if exponent.den.is_one() and reader.ring.is_rational:
        return True
    return all(value.integer() is not None for value in on_grid(exponent, indices))


def on_grid(f: RationalFunction, indices: Sequence[int]) -> Iterator[RationalFunction]:
    """Yield the values of a polynomial at enough small integers to determine it."""
    if not indices:
        yield f
        return
    limits._check("degree", math.prod(f.degree(i) + 1 for i in indices), "an exponent")
    for value in range(max(f.degree(indices[0]), 0) + 1):
        yield from on_grid(f.substitute(indices[0], value), indices[1:])
