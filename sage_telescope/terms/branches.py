"""
Which factors of a product may be taken out of a root or a symbolic power.

The principal value of `(xy)^a` is `x^a y^a` if the arguments of `x` and `y` add up to one in `(-pi, pi]`. So positive
factors come out, and the others stay together as one base, with their sign. Parameters in an exponent count as real.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import NoReturn

from ..arithmetic.rational import RationalFunction
from ..constants.balls import ball, certify
from ..constants.signs import sign
from ..errors import UndecidedError, warn
from ..syntax.nodes import Add, Algebraic, Node, Symbol, multiply
from .frames import Extension, Frame
from .products import NotRationalError
from .protocols import Reading

Bases = dict[Node, RationalFunction]


def sign_in(frame: Frame, node: Node) -> int | None:
    """Return the sign of a tree, if it is known. The base `q` and the symbols in it count as positive."""
    names = frame.base_names.union(frame.assumed, frame.q_base.names() if frame.has_base else ())
    found = sign(node, [*frame.premises.positive, *map(Symbol, sorted(names))])
    return 1 if found is None and node == frame.base and node.names() else found


def grouped_by_sign(
    reader: Reading, unit: RationalFunction, bases: Mapping[Node, RationalFunction]
) -> tuple[RationalFunction, Bases]:
    """Rewrite ``unit*prod(base^e)`` so that its logarithm is that of the unit plus ``sum(e*log(base))``."""
    frame, positive, others = reader.frame, Bases(), Bases()
    for base, e in bases.items():
        direction = sign_in(frame, base)
        if direction == -1 and (power := e.integer()) is not None:
            base, direction, unit = frame.node(-reader.rational(base)), 1, -unit if power % 2 else unit
        if e.rational() is None:
            _require_no_turning(frame, base, direction, e)
        kind = positive if direction == 1 else others
        kind[base] = e + kind.get(base, 0)
    if not others:
        return unit, positive
    exponents = {base: e.rational() or Fraction() for base, e in sorted(others.items(), key=lambda item: str(item[0]))}
    # The argument of base^e is at most |e|*pi, and is -|e|*pi only for a negative e.
    direction, reach = sign(frame.node(unit)), sum(abs(e) for e in exponents.values())
    if direction == 1 and (reach < 1 or reach == 1 and max(exponents.values()) > 0):
        return unit, positive | others
    size = unit * direction if direction else unit**0
    whole = multiply([frame.node(unit / size), *(base**e for base, e in exponents.items())])
    if list(exponents.values()) == [1] and isinstance(next(iter(others)), Add):
        whole = frame.node(reader.rational(whole))
    return size, positive | {whole: unit**0}


def _require_no_turning(frame: Frame, base: Node, direction: int | None, exponent: RationalFunction) -> None:
    """Refuse a root of a power that may turn about 0: the root of `(-1)^(2k)` is not `(-1)^k`."""
    is_real = not any(isinstance(x, Algebraic) and x.value.imag() for x in frame.node(exponent).walk())
    if is_real and direction is None and base.names():
        assume_positive(frame, base ** frame.node(exponent), [base])
    if not is_real or direction != 1:
        raise NotRationalError(base, "its branch depends on the inner exponent; write it as a single power")


def assume_positive(frame: Frame, radicand: Node, factors: Iterable[Node]) -> NoReturn:
    """Start again with the bare symbols among the ``factors`` of a radicand taken as positive, and warn of it."""
    unknown = [x for x in factors if sign_in(frame, x) is None]
    if not (names := sorted(x.name for x in unknown if isinstance(x, Symbol))):
        raise UndecidedError(
            f"a root of {radicand} depends on the sign of {' and of '.join(map(str, unknown or [radicand]))}: "
            "state it with where= or assume(), or give the root a name"
        )
    # With the symbols positive, the stated facts must leave room: else a result would be about other values.
    stated = [x for x in frame.premises.positive if not x.names().isdisjoint(names)]
    if not certify(lambda point: all(ball(x, point).real > 0 for x in stated), multiply(stated).names()):
        raise UndecidedError(f"a root of {radicand} depends on the sign of {' and of '.join(names)}: state it")
    message = f"a root of {radicand} is taken for {_inequalities(names)}; state the sign with assume()"
    warn(message)
    raise Extension(replace(frame, assumed=(*frame.assumed, *names)))


def require_no_assumption(frame: Frame) -> None:
    """Refuse to call a claim true that was read with signs that nobody stated."""
    if frame.assumed:
        condition = _inequalities(frame.assumed)
        raise UndecidedError(
            f"the claim holds for {condition}, but its roots may have other values otherwise: use assume({condition})"
        )


def _inequalities(names: Iterable[str]) -> str:
    return ", ".join(f"{name} > 0" for name in names)
