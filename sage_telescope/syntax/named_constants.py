"""The names that Sage, SymPy, Maple, Mathematica and Maxima give to constants."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction

from .nodes import EULER, INFINITY, Constant, Node, as_node
from .radicals import IMAGINARY_UNIT

_TABLE = {
    "I %i": IMAGINARY_UNIT,
    "pi Pi π %pi": Constant("pi"),
    "%e": Constant("e"),
    "euler_gamma EulerGamma %gamma": Constant("euler_gamma"),
    "catalan Catalan %catalan": Constant("catalan"),
    "golden_ratio GoldenRatio %phi": (1 + as_node(5) ** Fraction(1, 2)) / 2,
    "oo infinity Infinity inf Inf INF infty Infty": INFINITY,
    "minf": -INFINITY,
}
CONSTANTS: dict[str, Node] = {name: node for names, node in _TABLE.items() for name in names.split()}
"""The names that are constants in any text."""

MATHEMATICA_CONSTANTS: dict[str, Node] = {"E": Constant("e"), "Degree": Constant("pi") / 180}
"""The names that are constants in a text that calls a function with square brackets, and parameters elsewhere."""

NO_NUMBERS = {"nan", "NaN", "zoo", "ComplexInfinity", "unsigned_infinity", "Indeterminate", "undefined", "und"}
"""What other systems print for a value that does not exist."""


def with_euler_of(known: Node, claim: Node, variables: Iterable[str] = ()) -> Node:
    """If ``known`` holds Euler's number, take the ``e`` or ``E`` that it lacks for that: so other systems print it."""
    if EULER not in known.walk():
        return claim
    return claim.substitute(dict.fromkeys({"e", "E"} - {*known.names(), *variables}, EULER))
