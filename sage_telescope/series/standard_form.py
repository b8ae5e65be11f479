"""A series as a multiple of `pFq`, after its first terms."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from ..errors import TelescopeError
from ..syntax import functions as fn
from ..syntax.nodes import INFINITY, ONE, ZERO, Node, Sum, Symbol, add, call
from ..syntax.series import series_term
from ..terms.quotients import reading
from .book.book_forms import divisors
from .growth.convergence import convergence
from .growth.tails import ends, true_value
from .numerics.guard import guard

_LONGEST_HEAD = 5


class StandardForm(NamedTuple):
    """The value ``head + factor*hypergeometric(upper, lower, z)``."""

    head: Node
    factor: Node
    upper: list[Node]
    lower: list[Node]
    z: Node

    def conditions(self) -> list[Node]:
        """Return what must not vanish. At a pole of `pFq` the series may have a value, which the form then misses."""
        pieces = (self.head, self.factor, *self.upper, *self.lower, self.z)
        return [*(x for y in pieces for x in divisors(y)), *(1 / call(fn.GAMMA, b) for b in self.lower if b.names())]


@lru_cache(maxsize=64)
def standard_form(total: Sum) -> StandardForm | None:
    """Return the form for generic parameters, if the term is hypergeometric and its quotient has linear factors."""
    try:
        (term, k, start, tails), *others = ends(total)
    except TelescopeError:
        return None
    if others or len(tails) != 1 or start > _LONGEST_HEAD:
        return None
    (tail,) = tails
    if tail.base or tail.radicals or tail.harmonics or tail.constants or any(len(p) > 2 for p, _ in tail.factors):
        return None
    # The quotient is z*k^d times the powers (1 + a/k)^e. The k! of pFq has to be made up for.
    powers = [(p[1] + start, e) for p, e in tail.factors]
    powers += [(ZERO + start, tail.d - sum(e for _, e in powers)), (ONE, 1)]
    exponents: dict[Node, int] = {}
    for a, e in powers:
        parameter = reading([k], [a], None, lambda reader: reader.frame.node(reader.rational(a)))  # noqa: B023
        exponents[parameter] = exponents.get(parameter, 0) + e
    upper, lower = (sorted((a for a, e in exponents.items() for _ in range(side * e)), key=str) for side in (1, -1))
    values = [true_value(term.substitute({k: i})) for i in range(start + 1)]
    *head, factor = (x for x in values if x is not None)
    series = Sum(series_term(upper, lower, tail.z, Symbol(k)), k, ZERO, INFINITY)
    if None in values or not guard(total, add(head) + factor * series, convergence(total)):
        return None
    return StandardForm(add(head), factor, upper, lower, tail.z)
