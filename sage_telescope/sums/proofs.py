"""Decide whether a sum equals an expression or another sum."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import mpmath
from sage.symbolic.ring import SR

from ..arithmetic.factored import expanded_combination
from ..arithmetic.rational import RationalFunction
from ..errors import TelescopeError
from ..terms.frames import Generator
from ..terms.symbolic import expression
from ..terms.syntax import Call, Constant, Node, Symbol
from .relations import Relation
from .sum import Sum
from .zero_test import Pairs

_LOOK_FIRST = 3
"""So many values are compared before any recurrence is computed."""

_DIGITS = 120


@dataclass(frozen=True)
class Verdict:
    """
    The outcome of comparing two sides from some index on.

    If there is no ``counterexample``, their difference satisfies the homogeneous ``relation`` and vanishes at the
    indices ``checked``, which determine it. At the indices ``skipped`` a sum has no value.
    """

    counterexample: int | None
    relation: Relation | None
    checked: list[int]
    skipped: list[int]


def compare(left: Sum, right: Sum | Node, start: int) -> Verdict:
    """Prove that two sides agree for all `n >= start`, or find the least `n` at which they do not."""
    checked: list[int] = []
    skipped: list[int] = []

    def fails(n: int) -> bool:
        first, second = left.defined_terms(n), side_terms(left, right, n)
        if first is None or (second is None and isinstance(right, Sum)):
            skipped.append(n)
            return False
        checked.append(n)
        return second is None or _differ(left, [*first, *((f, -c) for f, c in second)], n)

    def search(indices: Any) -> Verdict | None:
        n = next(filter(fails, indices), None)
        return None if n is None else Verdict(n, None, checked, skipped)

    if refuted := search(range(start, start + _LOOK_FIRST)):
        return refuted
    relation = left.telescoped + -(right.telescoped if isinstance(right, Sum) else _closed(left, right))
    end = relation.determined_after(start)
    if relation.rhs:
        _require_independent(left, [f for terms in relation.rhs.classes for f in terms.values()])
    refuted = search(itertools.count(start + _LOOK_FIRST) if relation.rhs else range(start + _LOOK_FIRST, end))
    return refuted or Verdict(None, relation, [n for n in checked if n < end], skipped)


def side_terms(left: Sum, side: Sum | Node, n: int) -> Pairs | None:
    return side.defined_terms(n) if isinstance(side, Sum) else left.expression_terms(side, n)


def _closed(left: Sum, node: Node) -> Relation:
    """Return an expression as a relation of order 0, from the least index at which its terms give its values."""
    sequence = left.space.read(node)

    def terms(n: int) -> Pairs | None:
        try:
            return sequence.terms_at(n)
        except ZeroDivisionError:
            return None

    start = left.agreement(node, sequence.start, terms)
    return Relation.closed(replace(sequence, start=start))


def _opaque(left: Sum, values: list[RationalFunction]) -> bool:
    """Tell whether values hold constants, such as `gamma(1/3)`, between which there may be unknown relations."""
    generators = left.reader.frame.generators
    return any(isinstance(generators[i].base, Call | Constant) for f in values for i in f.variables())


def _differ(left: Sum, difference: Pairs, n: int) -> bool:
    if left.is_zero(difference):
        return False
    if _opaque(left, [x for f, c in difference for x in (c, *map(_polynomial, f.factors))]):
        _require_independent(left, [expanded_combination(left.space.ring, difference)])
    return True


def _polynomial(p: Any) -> RationalFunction:
    return RationalFunction(p.ring, p.polynomial)


def _require_independent(left: Sum, values: list[RationalFunction]) -> None:
    """Refuse to call values nonzero if all of them vanish numerically, by a relation between their constants."""
    if not _opaque(left, values):
        return
    frame = left.reader.frame
    names = sorted({name for generator in frame.generators for name in generator.power().names()})
    with mpmath.workdps(_DIGITS):
        point = {name: 1 / mpmath.sqrt(7 + 4 * i) + mpmath.mpf(1) / 97 for i, name in enumerate(names)}
        images = [_numerical(generator, point) for generator in frame.generators]
        for f in values:
            terms = [
                _complex(f.ring.algebraic(f.ring.sage_number(c)), {}) * mpmath.fprod(map(pow, images, map(int, e)))
                for e, c in f.num.terms()
            ]
            if abs(mpmath.fsum(terms)) > max(map(abs, terms)) * mpmath.mpf(10) ** (20 - _DIGITS):
                return
    constants = ", ".join(str(g.base) for g in frame.generators if isinstance(g.base, Call | Constant))
    raise TelescopeError(
        f"the two sides agree only by a relation between the constants {constants}, which cannot be proved here; "
        "write both sides with the same constants"
    )


def _complex(x: Any, point: dict[str, Any]) -> Any:
    bits = 4 * _DIGITS
    value = SR(x).subs({SR.symbol(name): SR(mpmath.nstr(v, _DIGITS)) for name, v in point.items()}).n(bits)
    return mpmath.mpc(str(value.real()), str(value.imag()))


def _numerical(generator: Generator, point: dict[str, Any]) -> Any:
    def evaluate(node: Node) -> Any:
        functions: dict[str, Callable[..., Any]] = {"gamma": mpmath.gamma, "qpochhammer": _infinite_product}
        if isinstance(node, Symbol):
            return point[node.name]
        if isinstance(node, Call):
            return functions[node.function](*map(evaluate, node.arguments[:2]))
        return _complex(expression(node), point)

    return evaluate(generator.base) ** evaluate(generator.unit * generator.monomial)


def _infinite_product(z: Any, base: Any) -> Any:
    """Return `(z; base)_oo`, or outside the unit disc a function with the same functional equation."""
    return mpmath.qp(z, base) if abs(base) < 1 else 1 / mpmath.qp(z / base, 1 / base)
