"""A term as the reduction sees it: its shift quotients, in the least field that holds them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from ..arithmetic.factored import Factored
from ..arithmetic.rings import Ring
from ..difference.automorphism import Automorphism
from ..errors import NotHypergeometricError, TelescopeError
from ..size_limits import bounded_recursion, limits
from ..syntax.nodes import Node
from .frames import Frame
from .powers import adopt_base
from .reader import Reader
from .sizes import check_expansion

T = TypeVar("T")


@dataclass(frozen=True)
class Quotients:
    """
    The quotients `T(k+1)/T` and, if there is a second variable, `T(n+1)/T`, with their automorphisms.

    Variable 0 of the ring is `y` (`k` or `q^k`), and variable 1 is `x` (`n` or `q^n`) if there is one.
    """

    frame: Frame
    sigmas: tuple[Automorphism, ...]
    quotients: tuple[Factored, ...]

    @property
    def ring(self) -> Ring:
        return self.frame.ring

    def shifted(self, steps: int, which: int = 1) -> Factored:
        """Return `T(n + steps)/T`, or for ``which = 0`` the same in `k`."""
        result = Factored.one(self.ring)
        for i in range(min(steps, 0), max(steps, 0)):
            result *= self.sigmas[which].factored(self.quotients[which], i)
        return result if steps >= 0 else result**-1


def reading(variables: Sequence[str], nodes: Iterable[Node], q: Node | None, function: Callable[[Reader], T]) -> T:
    """Call ``function`` on a reader whose frame is large enough for it. ``q`` is the base, if it is named."""

    def attempt(frame: Frame) -> T:
        reader = Reader(frame)
        if q is not None and not frame.has_base:
            adopt_base(reader, q, primitive=False)
        return function(reader)

    with bounded_recursion():
        frame = Frame.of(variables, [*nodes, *([q] if q else [])])
        return replace(frame, base_names=frame.base_names | (q.names() if q else set())).run(attempt)


def read_term(node: Node, variables: Sequence[str], q: Node | None = None) -> Quotients:
    """Return the quotients of a term in ``variables``: `k`, or `k` and `n`. Those of 0 are taken to be 1."""

    def read(reader: Reader) -> Quotients:
        term = reader.product(node)
        return compact(reader, [reader.shift_quotient(term, v) if term.rational else reader.one for v in variables])

    return reading(variables, [node], q, read)


def read_quotients(nodes: Sequence[Node], variables: Sequence[str], q: Node | None = None) -> Quotients:
    """Return the term that has the given quotients in ``variables``."""
    term = reading(variables, nodes, q, lambda reader: compact(reader, [reader.factored(x) for x in nodes]))
    if not all(term.quotients):
        raise TelescopeError("a shift quotient cannot be zero")
    if len(nodes) == 2:
        (sigma, tau), (f, g) = term.sigmas, term.quotients
        if f * sigma.factored(g) != g * tau.factored(f):
            raise TelescopeError(f"no term has the quotients {nodes[0]} and {nodes[1]}: the two shifts do not commute")
    return term


def compact(reader: Reader, quotients: Sequence[Factored], q_case: bool = False) -> Quotients:
    """Decide between the two cases, preferring the ordinary one, and drop the generators that do not occur."""
    frame = reader.frame
    used = set().union(*(f.variables() for f in quotients))
    shifts = [reader.shifts(variable) for variable in frame.variables]
    plain = {found[0].index for found in shifts}
    q_case = q_case or bool(used & frame.moving - plain)
    if q_case and used & plain:
        raise _mixed(frame, quotients, plain)
    sigmas = [found[q_case] for found in shifts]
    for variable, sigma, f in zip(frame.variables, sigmas, quotients, strict=False):
        for part in f.numerator(sigma.index), f.denominator(sigma.index):
            limits._check("degree", part.degree(sigma.index), f"the shift quotient in {variable}")
        check_expansion(f, f"the shift quotient in {variable}")
    for sigma in sigmas:
        used |= sigma.q.variables() if sigma.is_q_shift else set()
    order = [sigma.index for sigma in sigmas]
    order += sorted(used - set(order), key=lambda i: reader.ring.names[i])
    small, indices = frame.restricted(order), {old: new for new, old in enumerate(order)}
    return Quotients(
        small,
        tuple(sigma.on(small.ring, indices) for sigma in sigmas),
        tuple(f.project(small.ring, indices) for f in quotients),
    )


class MixedTermError(NotHypergeometricError):
    """The shift quotients hold both `k` and `q^k`."""


def _mixed(frame: Frame, quotients: Sequence[Factored], plain: set[int]) -> NotHypergeometricError:
    def witness(indices: set[int]) -> str:
        p, index = next((p, i) for f in quotients for p in f.factors for i in sorted(indices) if p.degrees[i])
        return f"{frame.generators[index].power()} (in the factor {frame.polynomial_node(p.polynomial)})"

    powers = frame.moving - plain
    present = any(f.variables() & powers for f in quotients)
    return MixedTermError(
        f"the term is neither hypergeometric nor q-hypergeometric: its shift quotients mix {witness(plain)} "
        f"with {witness(powers) if present else f'powers of {frame.base}'}"
    )
