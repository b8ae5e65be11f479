"""
The hypergeometric term that has given shift quotients, as Ore and Sato write it.

It is a rational function times powers and rising factorials of linear forms. Terms whose quotient is rational get the
same atom here, which those of a tree need not have.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..arithmetic.rings import Irreducible
from ..difference.automorphism import logarithm
from ..difference.normal_forms import rational_normal_form
from ..errors import UndecidedError
from ..terms.products import Gamma
from .affine import Affine, Place, at_point, moved
from .atoms import Algebra, Atom, Exponent, Generator, Vector
from .cells import Piece
from .cones import Cone, Wall, inequalities
from .factorials import Factorials
from .generators import Rising
from .setting import Setting
from .zero_test import reachable

_STRETCHES = 2, 3, 4, 5, 6
"""The multiples of a linear form whose factorials are recognised."""

_MOST_FACTORIALS = 60
_MOST_POINTS = 60


class NoFormulaError(UndecidedError):
    """The search for a formula has failed. That proves nothing."""


class Powers(Generator):
    """The term that is 1 at the origin and has the shift quotients ``ratios``: constants, times powers of `q`."""

    is_hypergeometric = True

    def __init__(self, ratios: dict[int, RationalFunction]) -> None:
        self.ratios, self.variables = ratios, tuple(ratios)

    def at(self, algebra: Algebra, place: Place, cone: Cone, exponent: Exponent) -> Vector:
        """The place must be a point, or a shift forwards."""
        scalars, is_point = algebra.scalars, place[self.variables[0]].is_constant
        here, value = at_point((0,) * scalars.size) if is_point else scalars.identity, scalars.one
        for i, ratio in self.ratios.items():
            for _ in range(place[i].constant):
                value *= scalars.substitute(ratio, here)
                here = moved(here, i, here[i] + 1)
        return {() if is_point else ((self, exponent),): value ** int(exponent)}


class Products:
    """The hypergeometric terms deep inside a ``cell``."""

    def __init__(self, setting: Setting, factorials: Factorials, cell: Piece) -> None:
        self.setting, self.algebra, self.scalars = setting, setting.algebra, setting.scalars
        self.factorials, self.cell, self.active = factorials, cell, cell.active
        self.cone = setting.cone(cell.polyhedron.rays)
        self._sigmas = [self.scalars.sigmas[i] for i in self.active]
        self._steps: dict[Atom, list[Factored]] = {}
        self._linear: dict[Irreducible, tuple[RationalFunction, Affine]] = {}
        self._normal: dict[Atom, Vector] = {(): self.algebra.one}

    def shifts(self, vector: Vector) -> list[Vector]:
        return [self.algebra.at(vector, self.algebra.step(i), self.cone) for i in self.active]

    def normal(self, vector: Vector) -> Vector:
        """Write a vector without sums so that similar terms share an atom."""
        parts = []
        for atom, c in vector.items():
            own = tuple(pair for pair in atom if pair[0].is_hypergeometric)
            if own not in self._normal:
                term = self.term(self._quotients(own))
                self._normal[own] = self.algebra.product([self.ratio({own: self.scalars.one}, term), term])
            rest = tuple(pair for pair in atom if pair not in own)
            parts.append(self.algebra.product([{rest: c}, self._normal[own]]))
        return self.algebra.total(parts)

    def ratio(self, vector: Vector, term: Vector) -> Vector:
        """Return the quotient of a vector by a term, which must be constant, from their values at one point."""
        for below, above in self.values([term, vector]):
            if below:
                return self.algebra.constant(above / below)
        raise NoFormulaError("no point was found at which a term is regular")

    def values(self, vectors: Sequence[Vector]) -> Iterator[list[RationalFunction]]:
        """Yield the values of some vectors at points at which their system holds."""
        algebra, origin = self.algebra, self.setting.cone(())
        with self.cone.recording() as needs:
            algebra.system([atom for vector in vectors for atom in vector], self.active, self.cone)
        inside = self.cell.narrowed(*reachable(inequalities(needs), self.active))
        for point in itertools.islice(inside.polyhedron.points(), _MOST_POINTS):
            with suppress(ZeroDivisionError):
                yield [self.setting.number(algebra.at(x, at_point(point), origin)) for x in vectors]

    def term(self, quotients: Sequence[Factored]) -> Vector:
        """Return a term with these quotients, one for each active variable. It has a single atom."""
        atom, left, tried = Atom(), list(quotients), set[Atom]()
        # An orbit that only the factorial of a multiple of its form has comes first.
        while factor := max(self._unmatched(left), key=lambda orbit: self._rank(orbit[0]), default=None):
            step, left = self._factorial(left, *factor, tried)
            atom = self.algebra.joined(atom, step)
            tried.add(tuple((generator, -e) for generator, e in step))
            if len(tried) > _MOST_FACTORIALS:
                raise NoFormulaError("a term has too many factorials")
        rational = Factored.one(self.scalars.ring)
        for j, sigma in enumerate(self._sigmas):
            kernel, shell = rational_normal_form(sigma, left[j])
            shell *= Factored.of(sigma.variable) ** self._power_of_step(kernel)
            rational *= shell
            left = [r * shell / other.factored(shell) for r, other in zip(left, self._sigmas, strict=True)]
        ratios = {i: r.expand() for i, r in zip(self.active, left, strict=True)}
        if any(r != 1 for r in ratios.values()):
            powers = self.algebra.generator((Powers, *ratios.items()), lambda: Powers(ratios))
            atom = self.algebra.joined(atom, ((powers, 1),))
        return {atom: rational.expand()}

    def _power_of_step(self, ratio: Factored) -> int:
        """Return the power of `q` in a shift quotient that a rational function accounts for."""
        if not self.scalars.is_q_case:
            return 0
        step = Factored.of(self.scalars.step)
        if not step.factors:
            return logarithm(ratio.unit, step.unit) or logarithm(-ratio.unit, step.unit) or 0
        p, e = next(iter(step.factors.items()))
        return ratio.factors.get(p, 0) // e

    def _quotients(self, atom: Atom) -> list[Factored]:
        quotients = [Factored.one(self.scalars.ring)] * len(self.active)
        for generator, e in atom:  # one by one, so that only small polynomials are factored
            part: Atom = ((generator, 1 if isinstance(e, int) else e),)
            if part not in self._steps and isinstance(generator, Rising):
                gamma = generator.kind.along(generator.length)
                self._steps[part] = [gamma.rising(generator.length.slopes[i]) for i in self.active]
            elif part not in self._steps:
                images = (self.algebra.atom_at(part, self.algebra.step(i), self.cone) for i in self.active)
                self._steps[part] = [Factored.of(image[part]) for image in images]
            power = e if isinstance(e, int) else 1
            quotients = [r * step**power for r, step in zip(quotients, self._steps[part], strict=True)]
        return quotients

    def _unmatched(self, quotients: Sequence[Factored]) -> Iterator[tuple[Irreducible, int]]:
        """Return the orbits whose exponents in a quotient do not cancel."""
        orbits = [x for sigma, r in zip(self._sigmas, quotients, strict=True) for x in sigma.orbits(r).items()]
        return ((p, e) for p, exponents in orbits if (e := sum(exponents.values())))

    def _rank(self, p: Irreducible) -> int:
        if self.scalars.is_q_case:
            return sum(p.degrees[i] for i in self.scalars.indices)
        return (self.linear(p)[0].rational() or 1).denominator

    def _weight(self, quotients: Sequence[Factored]) -> int:
        return sum(abs(e) * sum(p.degrees[i] for i in self.scalars.indices) for p, e in self._unmatched(quotients))

    def _factorial(
        self, quotients: Sequence[Factored], p: Irreducible, e: int, tried: set[Atom]
    ) -> tuple[Atom, list[Factored]]:
        """Return the rising factorial that accounts best for the orbit of ``p``, and the quotients without it."""
        options, weight = list[tuple[int, int, Atom, list[Factored]]](), self._weight(quotients)
        for gamma, length in self._q_proposals(p) if self.scalars.is_q_case else self._proposals(p):
            kind = self.factorials.locate(gamma)[0]
            if (kind.stride or 1) * sum(map(abs, length.slopes)) ** 2 > weight and self.scalars.is_q_case:
                continue  # it has more factors than the quotients
            try:
                (atom,) = kind.rising(length, self.cone, 1)
            except Wall:
                continue
            own = next((f for x, f in self._unmatched(self._quotients(atom)) if x is p), 0)
            atom = tuple((generator, 1 if own * e > 0 else -1) for generator, _ in atom)
            left = [r / s for r, s in zip(quotients, self._quotients(atom), strict=True)]
            if own and atom not in tried and (rest := self._weight(left)) <= weight:
                # A book prints factorial(2*n)/factorial(n) rather than pochhammer(1/2, n).
                is_factorial = gamma.base is None and gamma.level() is not None
                options.append((0 if is_factorial else rest, len(options), atom, left))
        if not options:
            raise NoFormulaError(f"no factorial has the factor {self.scalars.frame.polynomial_node(p.polynomial)}")
        return min(options)[2:]

    def oriented(self, slopes: Sequence[Fraction]) -> tuple[Affine, Fraction]:
        """Write slopes as a multiple of a primitive form, which is positive on the cell if it has a sign there."""
        scale = Fraction(math.gcd(*(x.numerator for x in slopes)), math.lcm(*(x.denominator for x in slopes)))
        form = Affine(tuple(int(x / scale) for x in slopes))
        try:
            sign = self.cone.sign(form)
        except Wall:
            sign = 1 if form.slopes[max(form.variables)] > 0 else -1
        return form * sign, scale * sign

    def linear(self, p: Irreducible) -> tuple[RationalFunction, Affine]:
        """Return `z` and a primitive form whose sum is a multiple of ``p``."""
        if p in self._linear:
            return self._linear[p]
        scalars, f = self.scalars, RationalFunction.of(p)
        slopes = [RationalFunction(scalars.ring, p.polynomial.derivative(i)) for i in scalars.indices]
        first = next(filter(None, slopes))
        ratios = [r for slope in slopes if (r := (slope / first).rational()) is not None]
        if scalars.variables(first) or len(ratios) < len(slopes):
            raise NoFormulaError(f"the factor {scalars.frame.polynomial_node(p.polynomial)} is not linear")
        form, scale = self.oriented(ratios)
        return self._linear.setdefault(p, (f / first / scale - scalars.value(form), form))

    def _proposals(self, p: Irreducible) -> Iterator[tuple[Gamma, Affine]]:
        z, form = self.linear(p)
        if (number := z.rational()) is None:
            yield from ((Gamma(z * s), form * s) for s in (1, *_STRETCHES[:3]))
            return
        if number.denominator in _STRETCHES:
            yield Gamma(self.scalars.one), form * number.denominator
        yield Gamma(self.scalars.number(number % 1 or 1)), form

    def _q_proposals(self, p: Irreducible) -> Iterator[tuple[Gamma, Affine]]:
        scalars, terms = self.scalars, dict[tuple[int, ...], RationalFunction]()
        for exponents, c in p.polynomial.terms():
            rest = tuple(0 if i in scalars.indices else int(e) for i, e in enumerate(exponents))
            slopes = tuple(int(exponents[i]) for i in scalars.indices)
            term = RationalFunction(scalars.ring, scalars.ring.context.from_dict({rest: c}))
            terms[slopes] = term + terms.get(slopes, 0)
        low, high = min(terms), max(terms)
        form, degree = self.oriented([Fraction(b - a) for a, b in zip(low, high, strict=True)])
        z, d, q = -terms[high] / terms[low], abs(int(degree)), scalars.step
        if len(terms) == 2:
            z = z if degree > 0 else ~z
            for s in (1, 2):
                yield Gamma(z**s, q), form * (d * s)
                yield Gamma(z**s, q ** (d * s)), form
            yield Gamma(z**2, q**2), form * (2 * d)
            if d % 2 == 0:
                yield Gamma(z, q**2), form * (d // 2)
        else:  # a cyclotomic polynomial
            for s in _STRETCHES:
                yield Gamma(q, q), form * s
                yield Gamma(q**s, q**s), form
