"""The theorems by which generators are algebraically independent, and what is left in doubt."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from ..constants.balls import diverges
from ..constants.logarithms import relation as logarithmic_relation
from ..constants.signs import sign
from ..constants.transcendence import are_independent, are_linearly_independent
from ..errors import shortened
from ..syntax import functions as fn
from ..syntax.nodes import EULER, ONE, Algebraic, Call, Constant, Node, Number, Symbol, multiply, top_factors
from .gamma_identities import relation
from .products import Gamma
from .protocols import Reading

Key = tuple[Node, Node]
"""The base and the monomial of a generator."""


class Doubt(NamedTuple):
    """Why independence is not proved. A ball at one point cannot dispel a doubt that is ``regional``."""

    reason: str
    regional: bool = False


def _unknown(keys: Iterable[Key]) -> Doubt:
    names = [shortened(base**monomial) for base, monomial in keys]
    if len(names) == 1:
        return Doubt(f"{names[0]} is not known to be transcendental; put a parameter in its place")
    return Doubt(
        f"there may be a relation between the constants {', '.join(names)}; "
        "write equal constants alike, or put parameters in their place"
    )


def doubt_of(reader: Reading, generators: Sequence[Key]) -> Doubt | None:
    """Return what keeps these generators from being proved independent, if anything does."""
    # Numbers, powers, gamma functions and q-products solve equations of different kinds, and so can be judged apart.
    keys = _with_inner_generators(reader, generators)
    functions = [(b, m) for b, m in keys if b.names() | m.names()]
    powers = [(b, m) for b, m in functions if m != ONE]
    calls = [b for b, m in functions if m == ONE and isinstance(b, Call)]
    numbers = [key for key in keys if key not in functions]
    for base, _ in keys:
        if diverges(base):
            return Doubt(f"{base} diverges", regional=True)
    groups: dict[Node, list[Key]] = {}
    for base, monomial in powers:
        groups.setdefault(_part(monomial, with_names=True), []).append((base, monomial))
    doubts = [_doubt_of_powers(reader, group) for group in groups.values()]
    doubts += [_doubt_of_gammas(reader, [x for x in calls if x.function == fn.GAMMA], powers)]
    doubts += [_doubt_of_other_calls([x for x in calls if x.function == fn.QPOCHHAMMER])]
    doubts += [_doubt_of_named_value(reader, x, functions) for x in calls if x.function.kind is not fn.Kind.GAMMA]
    doubts += [None if are_independent(numbers) else _unknown(numbers)]
    return max(filter(None, doubts), key=lambda found: found.regional, default=None)


def _keys_in(reader: Reading, node: Node) -> list[Key]:
    generators = (reader.frame.generators[i] for i in sorted(reader.rational(node).variables()))
    return [(g.base, g.monomial) for g in generators]


def _with_inner_generators(reader: Reading, generators: Sequence[Key]) -> list[Key]:
    """Add the generators that stand in the bases, exponents and arguments of others."""
    keys = list(generators)
    for base, monomial in keys:
        trees = [monomial]
        if isinstance(base, Call):
            trees += base.arguments[:2] if base.function == fn.QPOCHHAMMER else base.arguments
        if monomial != ONE and not isinstance(base, Constant):
            trees += [base]
        for tree in trees:
            keys += [key for key in _keys_in(reader, tree) if key not in keys]
    return keys


def _part(monomial: Node, with_names: bool) -> Node:
    return multiply(sorted((x for x in top_factors(monomial) if bool(x.names()) == with_names), key=str))


def _doubt_of_powers(reader: Reading, powers: Sequence[Key]) -> Doubt | None:
    """
    Judge powers whose exponents are constant multiples `c*m` of one monomial in the parameters.

    By Ostrowski's theorem they are independent if the `c*log(base)` are linearly independent over the rationals.
    """
    bases = list(dict.fromkeys(base for base, _ in powers))
    if not _have_independent_factors(reader, varying := [base for base in bases if base.names()]):
        return Doubt(
            f"how the powers of {', '.join(map(str, varying))} are related depends on signs; "
            "state them with assume(), or write the powers alike",
            regional=True,
        )
    # For one base, the c are algebraic numbers times distinct monomials in independent constants.
    coefficients: dict[Key, list[object]] = {}
    for base, monomial in powers:
        rest = multiply(x for x in top_factors(monomial) if not isinstance(x, Algebraic))
        number = math.prod(x.value for x in top_factors(monomial) if isinstance(x, Algebraic))
        coefficients.setdefault((base, rest), []).append(number)
    if not all(map(are_linearly_independent, coefficients.values())):
        return _unknown(powers)
    fixed = [(base, monomial) for base, monomial in powers if not base.names()]
    return None if _have_independent_logarithms(reader, fixed) else _unknown(fixed)


def _have_independent_logarithms(reader: Reading, powers: Sequence[Key]) -> bool:
    """Tell whether the `c*log(base)` for different numbers as bases are proved linearly independent."""
    bases = list(dict.fromkeys(base for base, _ in powers))
    if len(bases) < 2:
        return True
    algebraic = [base.value for base in bases if isinstance(base, Number | Algebraic)]
    if len(algebraic) > 1 and logarithmic_relation(algebraic) is not None:
        return False
    others = [base for base in bases if not isinstance(base, Number | Algebraic)]
    multiples = {_part(monomial, with_names=False) for _, monomial in powers}
    if len(multiples) > 1:
        # Baker: such logarithms and 1 are independent over the algebraic numbers.
        return set(others) <= {EULER} and all(isinstance(c, Number | Algebraic) for c in multiples)
    inner = {key for base in others for key in _keys_in(reader, base)}
    return are_independent(inner) and _have_independent_factors(reader, others)


def _have_independent_factors(reader: Reading, bases: Sequence[Node]) -> bool:
    """Tell whether no product of powers of the bases is free of what they depend on."""
    if len(bases) < 2:
        return True
    rows: list[Mapping] = [reader.factored(base).factors for base in bases]
    columns = {p for row in rows for p in row}
    if bases[0].names():
        columns = {p for p in columns if reader.frame.polynomial_node(p.polynomial).names()}
    return bool(matrix(QQ, [[row.get(p, 0) for p in columns] for row in rows]).rank() == len(rows))


def _doubt_of_gammas(reader: Reading, calls: Sequence[Call], powers: Sequence[Key]) -> Doubt | None:
    """At linear arguments, all relations come from the formulas of multiplication and reflection."""
    frame, unknown = reader.frame, [(x, ONE) for x in calls]
    values = [Gamma(reader.rational(x.arguments[0])) for x in calls]
    if not all(x.z.den.is_constant() and x.z.num.total_degree() == 1 for x in values):
        return _doubt_of_other_calls(calls)
    # A reflection gives a sine. That is one more independent function, unless another periodic one shares a parameter.
    turning = (monomial for base, monomial in powers if not base.names() and not _is_real_power(base, monomial))
    periodic = set().union(*(monomial.names() for monomial in turning))
    for i, value in enumerate(values):
        if relation(frame, [value, *values[:i]], reflect=True):
            if calls[i].names() & periodic or relation(frame, [value, *values[:i]], reflect=False):
                return _unknown(unknown)
            periodic |= calls[i].names()
    return None


def _doubt_of_named_value(reader: Reading, value: Call, functions: Sequence[Key]) -> Doubt | None:
    """A function like `log`, at a rational function of parameters that no other constant has, is transcendental."""
    frame, names = reader.frame, value.names()
    sharing = [(b, m) for b, m in functions if (b**m).names() & names and not (isinstance(b, Symbol) and m == ONE)]
    is_rational = all(isinstance(b, Symbol) and m == ONE for b, m in _keys_in(reader, value.arguments[0]))
    if value.function.kind is fn.Kind.CONSTANT and value.function.arity == 1 and is_rational and len(sharing) == 1:
        return None
    # Balls are taken at positive fractions. Across a branch cut from there, a relation may hold that fails at them.
    positive = [Symbol(name) for premise in frame.premises.positive for name in premise.names()]
    premises = [x for x in frame.premises.positive if sign(x, positive) != 1] + list(frame.premises.integers)
    return _unknown(sharing)._replace(regional=any(x.names() & names for x in premises))


def _is_real_power(base: Node, monomial: Node) -> bool:
    is_positive = isinstance(base, Constant) or isinstance(base, Number) and base.value > 0
    return is_positive and all(isinstance(x, Symbol) for x in top_factors(monomial))


def _doubt_of_other_calls(calls: Sequence[Call]) -> Doubt | None:
    """A transcendental function of a parameter is independent of those that lack it. Theta functions allow no more."""
    left = list(calls)
    while len(left) > 1:
        shared = [x for x in left if x.names() <= set().union(*(y.names() for y in left if y != x))]
        if shared == left:
            return _unknown((x, ONE) for x in left)
        left = shared
    return None
