"""
Write the vector of a cell without its sums, mostly by recurrences of the first order.

A sum `v` with the shifts `r*v + e` is a term `h` with the quotients `r`, times a function with the differences
`e/(r*h)`. That is found by reduction in one variable after the other, with harmonic numbers for what remains, and one
value gives the constant. All of this only proposes a formula: nothing here has to be rigorous.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..ore.modules import MatrixModule
from ..ore.operator import Operator, minimal_operator
from ..ore.vectors import combination, echelon
from ..recurrences.hypergeometric_solutions import hypergeometric_solutions
from ..syntax import functions as fn
from ..syntax.nodes import call
from .atoms import Atom, Vector
from .forms import Ratio
from .generators import Plain
from .ore_sato import NoFormulaError, Products
from .summing import Element, Summing, Total

_MOST_HARMONIC_NUMBERS = 16
_LARGEST_SYSTEM = 5
_MOST_TERMS = 400
_SPARE_VALUES = 4


def has_sum(atom: Atom) -> bool:
    return any(isinstance(generator, Total) for generator, _ in atom)


def _is_small(entries: Iterable[RationalFunction]) -> bool:
    """Tell whether a search is worth its time. A sum with a short formula has small recurrences."""
    return sum(len(c.num) + len(c.den) for c in entries) <= _MOST_TERMS


def _quotients(operator: Operator) -> Iterator[Factored]:
    """Yield the shift quotients of the hypergeometric solutions that need no algebraic numbers."""
    for family in hypergeometric_solutions(operator) if _is_small(operator) else ():
        if family.field.degree == 1:
            above, below = family.quotient()
            yield from (Factored.of(above * operator.sigma(y)) / Factored.of(below * y) for y in family.polynomials)


class Solver:
    """Removes the sums from the vectors of one cell."""

    def __init__(self, products: Products) -> None:
        self.products, self.algebra, self.scalars = products, products.algebra, products.scalars
        self.cone, self.active = products.cone, products.active
        self._summing = Summing(self.algebra)

    def solved(self, vector: Vector) -> Vector:
        """Return a vector without sums that has the same values deep inside the cell, in normal form."""
        sums = {atom: c for atom, c in vector.items() if has_sum(atom)}
        plain = self.products.normal({atom: c for atom, c in vector.items() if atom not in sums})
        if not sums:
            return plain
        reach = {atom: set(filter(has_sum, self.algebra.system([atom], self.active, self.cone))) for atom in sums}
        # All sums at once first, since they may have a formula that none of them has alone.
        top = max(reach.values(), key=len)
        for chosen in set[Atom]().union(*reach.values()), top, {x for x in top if self._reaches(x, top)}:
            part = {atom: c for atom, c in sums.items() if atom in chosen}
            if (found := self._first_order(part, chosen)) is not None:
                rest = self.solved({atom: c for atom, c in sums.items() if atom not in chosen})
                return self.algebra.total([plain, found, rest])
        return self.algebra.total([plain, self._by_terms(sums)])

    def _by_terms(self, vector: Vector) -> Vector:
        """Fit a vector whose recurrences have a higher order by the terms that satisfy all of them."""
        shifts = self.algebra.system(vector, self.active, self.cone)
        choices: list[tuple[Factored, ...]] = [()]
        sigmas = [self.scalars.sigmas[i] for i in self.active]
        for j, sigma in enumerate(sigmas):
            matrix = {atom: images[j] for atom, images in shifts.items()}
            entries = (c for row in (vector, *matrix.values()) for c in row.values())
            if len(matrix) > _LARGEST_SYSTEM or not _is_small(entries):
                raise NoFormulaError("a sum has a system that is too large to be solved")
            quotients = list(_quotients(minimal_operator(MatrixModule(sigma, matrix), vector))) if choices else []
            # The quotients of one term commute: both orders of two steps give the same factor.
            choices = [
                (*known, r)
                for known, r in itertools.product(choices, quotients)
                if all(s * other.factored(r) == r * sigma.factored(s) for s, other in zip(known, sigmas, strict=False))
            ]
        if terms := [self.products.term(choice) for choice in choices]:
            values = itertools.islice(self.products.values([*terms, vector]), len(terms) + _SPARE_VALUES)
            rows = echelon({i: x for i, x in enumerate(row) if x} for row in values)
            if all(min(row) < len(terms) for row in rows):
                return combination((row[len(terms)], terms[min(row)]) for row in rows if len(terms) in row)
        raise NoFormulaError("a sum is not found to be a combination of terms")

    def _reaches(self, atom: Atom, others: set[Atom]) -> bool:
        return others <= self.algebra.system([atom], self.active, self.cone).keys()

    def _first_order(self, vector: Vector, chosen: set[Atom]) -> Vector | None:
        """Solve for a vector whose shifts are multiples of it, up to atoms that are not ``chosen``."""
        algebra, products, one = self.algebra, self.products, self.scalars.one
        pivot, c = next(iter(vector.items()))
        shifts = products.shifts(vector)
        ratios = [image.get(pivot, self.scalars.zero) / c for image in shifts]
        rests = [combination([(one, image), (-r, vector)]) for image, r in zip(shifts, ratios, strict=True)]
        if not all(ratios) or any(not chosen.isdisjoint(rest) for rest in rests):
            return None
        term = products.term(list(map(Factored.of, ratios)))
        ((atom, rational),) = term.items()
        reciprocal = tuple((generator, -e) for generator, e in atom)
        differences = [
            products.normal(algebra.product([self.solved(rest), {reciprocal: ~(r * rational)}]))
            for rest, r in zip(rests, ratios, strict=True)
        ]
        particular = products.normal(algebra.product([term, self._primitive(differences)]))
        constant = products.ratio(self._less(vector, particular), term)
        return algebra.total([particular, algebra.product([constant, term])])

    def _less(self, first: Vector, second: Vector) -> Vector:
        return combination([(self.scalars.one, first), (-self.scalars.one, second)])

    def _primitive(self, differences: Sequence[Vector]) -> Vector:
        """Return a vector with these differences in the active variables."""
        found: Vector = {}
        for variable, difference in zip(self.active, differences, strict=True):
            for _ in range(_MOST_HARMONIC_NUMBERS):
                known = self._less(self.algebra.at(found, self.algebra.step(variable), self.cone), found)
                remainder, certificate = self._summing.reduced(variable, self._less(difference, known), self.cone)
                if not remainder:
                    found = self.algebra.total([found, certificate])
                    break
                found = self.algebra.total([found, self._named(variable, remainder)])
            else:
                raise NoFormulaError("a sum is left that is no harmonic number")
        return found

    def _named(self, variable: int, remainder: dict[Element, RationalFunction]) -> Vector:
        """Return a multiple of a harmonic number, or of the variable, whose difference has a part of a remainder."""
        scalars, setting, options = self.scalars, self.products.setting, []
        for (atom, factor), c in remainder.items():
            if scalars.is_q_case and not atom and factor == 1:
                return combination([(c, Plain.of(self.algebra, scalars.identity[variable]))])
            poles = Factored.of(factor).factors
            if scalars.is_q_case or atom or len(poles) != 1 or min(poles.values()) > 0:
                raise NoFormulaError("a sum is left that is no harmonic number")
            ((p, e),) = poles.items()
            z, form = self.products.linear(p)
            if (offset := z.rational()) is None:
                raise NoFormulaError("a sum is left that is no harmonic number at an integer")
            stretch = offset.denominator
            residue = c * factor * ((scalars.value(form) + z) * stretch) ** -e
            options.append((stretch, form * stretch, -e, residue * int(math.copysign(1, form.slopes[variable]))))
        # The harmonic number of 2*n has the poles of that of n too, so it comes first.
        _, index, order, coefficient = max(options, key=lambda option: option[0])
        harmonic = setting.tree(call(fn.HARMONIC, setting.forms.node(Ratio(index)), order))
        return combination([(coefficient, harmonic.at(scalars.identity, self.cone))])
