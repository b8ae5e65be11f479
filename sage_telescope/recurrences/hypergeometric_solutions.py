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
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ..arithmetic.extensions import Embedding, Field
from ..arithmetic.rational import RationalFunction, product
from ..difference.automorphism import Automorphism
from ..errors import UndecidedError
from ..ore.operator import Operator
from ..size_limits import limits
from .fuchs import Choice, balanced_growths
from .local_behaviour import Asymptotics
from .polynomial_solutions import integer_roots, polynomial_solutions
from .rank_tests import Images
from .singularities import Singularity, singularities, trimmed

_FEW_TYPES = 200
"""With no more types than this, trying them is cheaper than following the solutions through the orbits."""

_LARGEST_FIELD = 48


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
        num, den = (
            product(self.field.ring, (f ** (sign * e) for f, e in self.factors.items() if sign * e > 0))
            for sign in (1, -1)
        )
        return self.field.reduce(self.base * num), self.field.reduce(den)


class _Behaviour(NamedTuple):
    """At most ``count`` solutions have a quotient `base*x^degree + ...` with this special factor and exponent."""

    field: Field
    degree: int
    base: RationalFunction
    special: int
    exponent: RationalFunction
    count: int  # type: ignore[assignment]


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
        self._images: dict[Field, tuple[Images, list[Any]]] = {}

    def families(self) -> Iterator[Family]:
        unfinished = []
        for behaviour in self._behaviours():
            places = self._places(behaviour.field)
            families = list(self._solutions(behaviour, places))
            yield from families
            if behaviour.count - sum(len(family.polynomials) for family in families) > 1:
                unfinished.append((behaviour, places))
        for behaviour, places in unfinished:
            yield from self._split_solutions(behaviour, places)

    def _behaviours(self) -> Iterator[_Behaviour]:
        """Yield the behaviours at infinity, one of each class of conjugate or similar ones."""
        ground = ground_field(self.sigma)
        edges = [edge for edge in self.local.edges(self.operator) if edge.slope.denominator == 1]
        roots = [(edge, f) for edge in edges for f in ground.factors(edge.polynomial)]
        for (slope, polynomial), f in sorted(roots, key=lambda root: root[1].degree(self.index)):
            field, _, base = ground.adjoin(f)
            like = self.local.bases_like(base)
            count = len(self.operator) if like is None else self._multiplicity(field, polynomial, like)
            if count:
                yield from self._exponents(field, int(slope), base, count)

    def _exponents(self, field: Field, degree: int, base: RationalFunction, most: int) -> Iterator[_Behaviour]:
        for special, polynomial in self.local.exponents(self.operator, degree, base, field.reduce):
            for f in field.factors(polynomial):
                if (size := f.degree(self.index)) == 1 or (size <= most and self._has_irrational_singularity()):
                    larger, embed, root = self._adjoin(field, f)
                    if count := self._multiplicity(larger, embed(polynomial), self.local.combine(root, self.x)):
                        yield _Behaviour(larger, degree, embed(base), special, root, min(count, most // size))

    def _multiplicity(self, field: Field, polynomial: RationalFunction, like: RationalFunction) -> int:
        """Count the roots among the values of ``like`` at integers; but give 0 if one has a positive integer."""
        roots = integer_roots(self.sigma, field.reduce(polynomial.substitute(self.index, like)), field)
        return 0 if max(roots) > 0 else sum(roots.values())

    def _has_irrational_singularity(self) -> bool:
        return any(orbit.degree > 1 and len(orbit.growths) > 1 for orbit in self.orbits)

    def _adjoin(self, field: Field, f: RationalFunction) -> tuple[Field, Embedding, RationalFunction]:
        if field.degree * f.degree(self.index) > _LARGEST_FIELD:
            raise UndecidedError(
                "cannot decide whether the recurrence has hypergeometric solutions: its singular polynomials "
                f"need a field of degree over {_LARGEST_FIELD}"
            )
        return field.adjoin(f)

    def _places(self, field: Field) -> list[_Place]:
        many = math.prod(len(orbit.conceivable_growths) for orbit in self.orbits) > _FEW_TYPES
        places = []
        for orbit in self.orbits:
            follow = field.degree > 1 if orbit.degree > 2 else many and orbit.trailing and orbit.leading
            growths = orbit.growths if follow else orbit.conceivable_growths
            f = RationalFunction(field.ring, orbit.origin.polynomial)
            places += [_Place(orbit, g, growths) for g in (field.factors(f) if len(growths) > 1 else [field.monic(f)])]
        return places

    def _split_solutions(self, behaviour: _Behaviour, places: list[_Place]) -> Iterator[Family]:
        """Yield the solutions whose growth differs between two roots of one of the ``places``."""
        places = [p._replace(growths=p.orbit.growths) if p.orbit.degree > 1 else p for p in places]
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
        field, local = behaviour.field, self.local
        choices = [Choice(p.growths, p.factor.degree(self.index), field.reduce(local.weight(p.factor))) for p in places]
        normal_degree = behaviour.degree - behaviour.special
        for growths, degree in balanced_growths(local, field, choices, normal_degree, behaviour.exponent):
            pairs = list(zip(places, growths, strict=True))
            if only_split and len({(p.parent, g) for p, g in pairs}) == len({p.parent for p in places}):
                continue
            shifts = [(p.factor, i, e) for p, g in pairs for i, e in p.orbit.least_quotient(g).items()]
            if (degree := degree - sum(f.degree(self.index) * i * e for f, i, e in shifts)) >= 0:
                factors = {field.monic(self.sigma(f, i)): e for f, i, e in shifts}
                factors |= {self.x: behaviour.special} if behaviour.special else {}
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
        num, den = (
            math.prod((images(f) ** (sign * e) for f, e in family.factors.items() if sign * e > 0), start=images(c))
            for sign, c in ((1, family.base), (-1, self.x**0))
        )
        if images.is_injective(images.twisted(operator, num, den), degree):
            return []
        twisted = self.operator.twisted(*family.quotient()).map(field.reduce)
        return [y for y, _ in polynomial_solutions(twisted, field=field)]
