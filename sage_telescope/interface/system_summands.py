"""Summands that are no single term: they hold named sequences or inner sums, or a polynomial beside a `q`-term."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from ..errors import (
    InternalError,
    SizeLimitError,
    TelescopeError,
    UndecidedError,
    shortened,
    warn,
)
from ..syntax import functions as fn
from ..syntax.from_sage import warn_of_zero_term
from ..syntax.nodes import INFINITY, ZERO, Add, Call, Mul, Node, Power, Sum, add, is_call
from ..systems.atom_trees import AtomWriter
from ..systems.atoms import Pole, Vector
from ..systems.chambers import Chamber, Combination, chambers
from ..systems.cones import Classes, Wall
from ..systems.forms import PIECEWISE, Ratio
from ..systems.prepared_trees import SPECIAL
from ..systems.setting import Setting
from ..systems.telescopers import Reduction
from ..terms.branches import require_no_assumption
from ..terms.named_sequences import is_named
from ..terms.quotients import MixedTermError
from .domains import in_bounds
from .hypergeometric_terms import HypergeometricTerm, as_term, read_with_base, variable_names


def read_summand(term: Any, k: Any, n: Any, q: Any) -> HypergeometricTerm | SystemSummand:
    """Return a term wherever the input is one, since terms have the faster reduction and the stronger theorems."""
    if isinstance(term, HypergeometricTerm):
        return as_term(term, k, n, q)
    warn_of_zero_term(term)
    variables = variable_names(k, n)
    (node,), base = read_with_base([term], variables, q)
    parts = [x for x in node.walk() if isinstance(x, Sum) and INFINITY not in x.hi.walk() or is_named(x)]
    if any(not x.names().isdisjoint(variables) for x in parts):
        return SystemSummand(node, variables, base)
    try:
        return HypergeometricTerm(node, k, n, base)
    except SizeLimitError:
        raise
    except TelescopeError as error:
        refusal = error
    if parts:
        return SystemSummand(node, variables, base)
    # What is left to try are waves, series that terminate, and terms whose quotients mix k with q^k.
    has_more = any(isinstance(x, Sum) or is_call(x, fn.COS, fn.SIN, *fn.HYPERBOLIC) for x in node.walk())
    if not has_more and not isinstance(refusal, MixedTermError):
        raise refusal
    try:
        return SystemSummand(node, variables, base)
    except TelescopeError:
        raise refusal from None


class SystemSummand:
    """The tree ``node`` in the ``variables`` `k`, or `k` and `n`, with its system in one chamber where it is not 0."""

    def __init__(self, node: Node, variables: tuple[str, ...], q: Node | None) -> None:
        self.node, self.variables, self.q = node, variables, q
        self.setting = Setting([node], [*sorted(in_bounds(node) - set(variables)), *variables], q)
        self._steps = self.setting.active[-len(variables) :]
        self.chamber = self._chosen(chambers(self.setting, self.setting.trees[0], self._steps))
        require_no_assumption(self.setting.frame)

    def _chosen(self, found: list[Chamber]) -> Chamber:
        """Choose the first chamber in which the summand is not 0, and say so if the result depends on the choice."""
        name, large = shortened(self.node), f"for large {' and '.join(self.variables)}"
        if not found:
            raise TelescopeError(f"{name} is undefined {large}")
        nonzero = [chamber for chamber in found if chamber.vector]
        chosen = (nonzero or found)[0]
        # A term obeys the same equations on both sides of its walls. A sum or a piecewise function need not.
        has_pieces = any(isinstance(x, Sum) or is_call(x, *PIECEWISE) for x in self.node.walk())
        differs = has_pieces and any(chamber.vector != chosen.vector for chamber in nonzero)
        if not nonzero:
            warn(f"{name} is 0 {large}, and the result holds there only; summation takes any range")
        elif differs or any(self._value(x, chosen) == {} for x in _summands(self.node)):
            sides = [self.setting.forms.node(Ratio(wall)) for wall in chosen.walls]
            place = f"where {' and '.join(map(str, [*self.variables, *sides]))} are large" if sides else large
            warn(f"{name} changes its formula, and the result holds only {place}; recurrence takes any range")
        return chosen

    def _value(self, part: Node, chamber: Chamber) -> Vector | None:
        """Return a part of the summand in the first residue class of a chamber, if it has one formula there."""
        scalars = self.setting.scalars
        place = tuple(x * modulus for x, modulus in zip(scalars.identity, chamber.moduli, strict=True))
        try:
            with chamber.cone.recording():
                return self.setting.tree(part).at(place, chamber.cone)
        except (Wall, Classes, Pole):
            return None

    @cached_property
    def reduction(self) -> Reduction:
        return Reduction(self.setting, self.chamber, self._steps)

    def written(self, vector: Combination) -> Node:
        chamber = self.chamber
        specials = [x for x in _functions(self.node) if is_call(x, *SPECIAL)] if max(chamber.moduli) == 1 else []
        models: dict[Node, Vector] = {x: self._value(x, chamber) or {} for x in specials}
        return AtomWriter(self.setting, models).combination(vector, chamber.moduli)

    def antidifference(self) -> Node:
        """Return a tree whose difference in `k` is the summand, if one is found."""
        if not self.chamber.vector:
            return ZERO
        for reduction in self._reductions():
            remainder, certificate = reduction.reduce(reduction.reducer(is_certifying=True), reduction.vector)
            if not remainder:
                if not reduction.is_difference(reduction.vector, certificate):
                    raise InternalError(f"the antidifference of {shortened(self.node)} fails its check")
                return self.written(reduction.restored(certificate))
        raise UndecidedError(
            f"no antidifference of {shortened(self.node)} was found among the functions that it holds, and none is "
            "ruled out; closed_form of its sum may bring in new ones"
        )

    def _reductions(self) -> Iterator[Reduction]:
        """Yield the summand's own system, then one with a further power of each harmonic number, as `H(k)^2` needs."""
        yield self.reduction
        if numbers := dict.fromkeys(x for x in _functions(self.node) if is_call(x, fn.HARMONIC)):
            own, tree = self.chamber, self.setting.tree(self.node * add(numbers))
            for larger in chambers(self.setting, tree, self._steps, own.walls)[:1]:
                if (larger.walls, larger.moduli) == (own.walls, own.moduli):
                    yield Reduction(self.setting, own._replace(shifts=[own.shifts[0] | larger.shifts[0]]), self._steps)


def _summands(node: Node) -> Iterator[Node]:
    """Yield the terms of the brackets of a tree, outside its functions and sums."""
    if isinstance(node, Add | Mul | Power):
        for child in node.children()[: 1 if isinstance(node, Power) else None]:
            yield from _summands(child)
            if isinstance(node, Add) and any(isinstance(x, Call) for x in child.walk()):
                yield child


def _functions(node: Node) -> Iterator[Node]:
    """Yield the calls of a tree, outside its sums."""
    if isinstance(node, Call):
        yield node
    elif not isinstance(node, Sum):
        for child in node.children():
            yield from _functions(child)
