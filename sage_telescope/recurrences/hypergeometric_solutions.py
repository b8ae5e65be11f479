"""
All (`q`-)hypergeometric solutions, over the algebraic closure of the field of the parameters.

The method is that of van Hoeij, "Finite singularities and hypergeometric solutions of linear recurrence
equations", and for the `q`-shift that of Horn, "Faktorisierung in Schief-Polynomringen". A solution has a growth
at each singular orbit and a behaviour at infinity. Fuchs' relation ties these together; the few choices that
obey it leave a polynomial to be found, and most of those are refuted modulo a prime.

Conjugate solutions are linearly independent. So a behaviour at infinity that only one more solution can have
needs no field beyond its own, and only otherwise are singular polynomials split.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from flint import nmod_poly

from ..arithmetic.extensions import Embedding, Field
from ..arithmetic.rational import RationalFunction, product
from ..difference.automorphism import Automorphism
from ..errors import UndecidedError
from ..ore.operator import Operator
from ..size_limits import limits
from .curvature import factor_orders
from .fuchs import Choice, balanced_growths
from .growths import Growths
from .local_behaviour import Asymptotics
from .polynomial_solutions import integer_roots, polynomial_solutions
from .rank_tests import Images
from .singularities import Singularity, singularities, trimmed

_FEW_TYPES = 50
"""With no more types than this, trying them is cheaper than following the solutions through the orbits."""

_largest_field = ContextVar("largest_field", default=48)


@contextmanager
def fields_up_to(degree: int) -> Iterator[None]:
    """Inside the block, a search that needs a larger field is given up as undecided."""
    token = _largest_field.set(degree)
    try:
        yield
    finally:
        _largest_field.reset(token)


@dataclass(frozen=True)
class Family:
    """
    Similar solutions over ``field``: each of the ``polynomials`` times a term whose quotient is ``base`` times the
    monic irreducible ``factors`` to their exponents. It stands for all its conjugates too.
    """

    field: Field
    base: RationalFunction
    factors: dict[RationalFunction, int]
    polynomials: Sequence[RationalFunction] = ()

    def quotient(self) -> tuple[RationalFunction, RationalFunction]:
        """Return the numerator and the denominator of the quotient of the term."""
        num = product(self.field.ring, (f**e for f, e in self.factors.items() if e > 0))
        den = product(self.field.ring, (f**-e for f, e in self.factors.items() if e < 0))
        return self.field.reduce(self.base * num), self.field.reduce(den)


class _Behaviour(NamedTuple):
    """At most ``count`` solutions have a quotient `base*x^degree + ...` with this special factor and exponent."""

    field: Field
    degree: int
    base: RationalFunction
    special: int
    exponent: RationalFunction
    count: int  # type: ignore[assignment]
    growths: Growths


class _Place(NamedTuple):
    """An irreducible ``factor`` of a singular orbit. Those that were one in the last field share a ``parent``."""

    orbit: Singularity
    factor: RationalFunction
    growths: range
    parent: int = 0


def with_root(operator: Operator) -> Operator:
    """Return the operator over a ring with a new main variable, which is spare for algebraic elements."""
    ring = operator.ring.with_names(("alpha", *operator.ring.names))
    indices = {i: i + 1 for i in range(len(operator.ring.gens))}
    return Operator(operator.sigma.on(ring, indices), (a.project(ring, indices) for a in operator))


def ground_field(sigma: Automorphism) -> Field:
    """Return the field of the parameters, for an automorphism on a ring whose main variable is spare."""
    return Field(sigma.ring.irreducible(sigma.ring.gens[0]), sigma.index)


def hypergeometric_solutions(operator: Operator) -> Iterator[Family]:
    """
    Yield families which, with their conjugates, span all hypergeometric solutions. Rational ones tend to be early.

    The main variable of the ring must be spare (:func:`with_root`). Two families are dissimilar, but where a
    singular polynomial was split, one may be a conjugate of another.
    """
    operator = trimmed(operator)[0].primitive()
    return _Search(operator).families() if operator.order > 0 else iter(())


class _Search:
    def __init__(self, operator: Operator) -> None:
        sigma = operator.sigma
        self.sigma, self.operator, self.local = sigma, operator, Asymptotics.of(sigma)
        self.index, self.x = sigma.index, sigma.variable
        self.orbits = singularities(operator)
        self._followed = Growths(operator, 0)
        self._images: dict[Field, tuple[Images, list[nmod_poly]]] = {}

    def families(self) -> Iterator[Family]:
        unfinished = []
        for behaviour in self._behaviours():
            places = self._places(behaviour)
            families = list(self._solutions(behaviour, places))
            yield from families
            # A solution that needs a larger field comes with a conjugate, so there must be room for two more.
            if behaviour.count - sum(len(family.polynomials) for family in families) > 1:
                unfinished.append((behaviour, places))
        for behaviour, places in unfinished:
            yield from self._split_solutions(behaviour, places)

    def _behaviours(self) -> Iterator[_Behaviour]:
        """Yield the behaviours at infinity, one of each class of conjugate or similar ones."""
        ground = ground_field(self.sigma)
        # The quotient is rational, so its degree is a whole slope. Bases in small fields are tried first.
        edges = [edge for edge in self.local.edges(self.operator) if edge.slope.denominator == 1]
        roots = [(edge, f) for edge in edges for f in ground.factors(edge.polynomial)]
        for (slope, polynomial), f in sorted(roots, key=lambda root: root[1].degree(self.index)):
            field, _, base = ground.adjoin(f)
            # In the q-case, bases that differ by a power of q belong to similar terms, and are counted together.
            like = self.local.bases_like(base)
            count = len(self.operator) if like is None else self._multiplicity(field, polynomial, like)
            if count:
                yield from self._exponents(field, int(slope), base, count)

    def _exponents(self, field: Field, degree: int, base: RationalFunction, most: int) -> Iterator[_Behaviour]:
        """Yield the behaviours that begin with `base*x^degree`, which at ``most`` so many solutions do."""
        local = self.local
        for special, polynomial in local.exponents(self.operator, degree, base, field.reduce):
            for f in field.factors(polynomial):
                size = f.degree(self.index)
                if size > max(most, 1):
                    continue
                growths = self._growths(local.magnitude(field, local.weight(f)) / size)
                # An exponent outside the field must come from the weight of an irrational singularity. Its
                # conjugates then belong to independent solutions, of which there are at most so many.
                if size == 1 or any(orbit.degree > 1 and len(growths(orbit)) > 1 for orbit in self.orbits):
                    larger, embed, root = self._adjoin(field, f)
                    if count := self._multiplicity(larger, embed(polynomial), local.combine(root, self.x)):
                        yield _Behaviour(larger, degree, embed(base), special, root, min(count, most // size), growths)

    def _growths(self, magnitude: float) -> Growths:
        """Return the growths of the solutions whose exponent has this magnitude, on average over its conjugates."""
        # Fuchs' relation, averaged over all conjugates, bounds the degree of the polynomial in _solutions.
        reach = magnitude + self._reach_of_orbits
        if reach > self._followed.reach:
            self._followed = Growths(self.operator, 2 * reach)
        return self._followed

    @cached_property
    def _reach_of_orbits(self) -> float:
        """The most that the weights and the moves of all singular factors can add to a degree, and a margin."""
        ground, order = ground_field(self.sigma), self.operator.order
        reach = 2.0 * order
        for orbit in self.orbits:
            weight = self.local.magnitude(ground, self.local.weight(ground.monic(RationalFunction.of(orbit.origin))))
            farthest = max(-orbit.offsets[0], orbit.offsets[-1]) + order
            reach += len(orbit.conceivable_growths) * (weight + orbit.degree * farthest)
        return reach

    def _multiplicity(self, field: Field, polynomial: RationalFunction, like: RationalFunction) -> int:
        """Count the roots among the values of ``like`` at integers; but give 0 if one has a positive integer."""
        roots = integer_roots(self.sigma, field.reduce(polynomial.substitute(self.index, like)), field)
        # Of the roots that differ by integers, the greatest stands for all: it allows the highest degree.
        return 0 if max(roots) > 0 else sum(roots.values())

    def _adjoin(self, field: Field, f: RationalFunction) -> tuple[Field, Embedding, RationalFunction]:
        if field.degree * f.degree(self.index) > _largest_field.get():
            raise UndecidedError(
                "cannot decide whether the recurrence has hypergeometric solutions: its singular polynomials "
                f"need a field of degree over {_largest_field.get()}"
            )
        return field.adjoin(f)

    def _places(self, behaviour: _Behaviour) -> list[_Place]:
        """Return the singular factors over the field. One with a single possible growth need not be split."""
        many = math.prod(len(orbit.conceivable_growths) for orbit in self.orbits) > _FEW_TYPES
        field, places = behaviour.field, []
        for orbit in self.orbits:
            # Both ranges hold every true growth. Following the solutions narrows the range, at a cost that rises
            # with the degree of the orbit; so it is done only where it can save more.
            meets_both_ends = bool(orbit.trailing and orbit.leading)
            follow = field.degree > 1 if orbit.degree > 2 else many and meets_both_ends
            growths = behaviour.growths(orbit) if follow else orbit.conceivable_growths
            f = RationalFunction.of(orbit.origin)
            factors = field.factors(f) if len(growths) > 1 else [field.monic(f)]
            places += [_Place(orbit, factor, growths) for factor in factors]
        return places

    def _split_solutions(self, behaviour: _Behaviour, places: list[_Place]) -> Iterator[Family]:
        """Yield the solutions whose growth differs between two roots of one of the ``places``."""
        # With their conjugates they span the solutions of a factor of the operator that has no algebraic numbers.
        if not factor_orders(self.operator, (behaviour.field.degree * i for i in range(2, behaviour.count + 1))):
            return
        places = [p._replace(growths=behaviour.growths(p.orbit)) for p in places]
        # Adjoin one root at a time, of the smallest factor first, up to the splitting field of all that matter.
        while whole := [p.factor for p in places if p.factor.degree(self.index) > 1 and len(p.growths) > 1]:
            field, embed, _ = self._adjoin(behaviour.field, min(whole, key=lambda f: f.degree(self.index)))
            behaviour = behaviour._replace(field=field, base=embed(behaviour.base), exponent=embed(behaviour.exponent))
            places = [
                p._replace(factor=f, parent=i)
                for i, p in enumerate(places)
                for f in (field.factors(embed(p.factor)) if len(p.growths) > 1 else [embed(p.factor)])
            ]
            yield from self._solutions(behaviour, places, only_split=True)

    def _solutions(self, behaviour: _Behaviour, places: list[_Place], only_split: bool = False) -> Iterator[Family]:
        """Yield the solutions with a behaviour that have one growth at all roots of each of the ``places``."""
        field, local = behaviour.field, self.local
        choices = [Choice(p.growths, p.factor.degree(self.index), field.reduce(local.weight(p.factor))) for p in places]
        normal_degree = behaviour.degree - behaviour.special
        for growths, rational_degree in balanced_growths(local, field, choices, normal_degree, behaviour.exponent):
            pairs = list(zip(places, growths, strict=True))
            # A choice that gives all factors of each parent one growth was tried in the smaller field.
            if only_split and len({(p.parent, g) for p, g in pairs}) == len({p.parent for p in places}):
                continue
            # Fuchs' relation gave the degree of the rational function by which a solution differs from the term
            # with all factors at the origins of their orbits. Moving them to where the term divides every solution
            # accounts for a part of that degree. The rest is the degree of a polynomial.
            moves = [(p.factor, offset, e) for p, g in pairs for offset, e in p.orbit.least_quotient(g).items()]
            degree = rational_degree - sum(f.degree(self.index) * offset * e for f, offset, e in moves)
            if degree < 0:
                continue
            factors = {field.monic(self.sigma(f, offset)): e for f, offset, e in moves}
            if behaviour.special:
                factors[self.x] = behaviour.special
            # The polynomial adds q^degree to the leading coefficient of the quotient.
            family = Family(field, behaviour.base / self.sigma.q**degree, factors)
            if polynomials := self._polynomials(family, degree):
                yield replace(family, polynomials=polynomials)

    def _polynomials(self, family: Family, degree: int) -> list[RationalFunction]:
        """Return the polynomials that make the term of a family a solution; they have at most this degree."""
        limits._check("dispersion", degree, "the degree of a polynomial solution of the recurrence")
        field = family.field
        if field not in self._images:
            images = Images(self.sigma, field)
            self._images[field] = images, [images(a) for a in self.operator]
        images, operator = self._images[field]
        # Nearly all types fail. The image of the twisted operator shows that before the large exact one is made.
        num = math.prod((images(f) ** e for f, e in family.factors.items() if e > 0), start=images(family.base))
        one = images(RationalFunction.one(field.ring))
        den = math.prod((images(f) ** -e for f, e in family.factors.items() if e < 0), start=one)
        if images.is_injective(images.twisted(operator, num, den), degree):
            return []
        twisted = self.operator.twisted(*family.quotient()).map(field.reduce)
        return [y for y, _ in polynomial_solutions(twisted, field=field)]
