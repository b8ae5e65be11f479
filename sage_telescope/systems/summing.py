"""
The sum of a vector over one index, as a vector again.

Between two walls the summand is a system in the index. Its reduction leaves a certificate and a few remainders; the
sums of those are new generators. The identity is used only where every equation in it holds point by point, and the
few points beyond, at both ends, are added by their true values. So the result is exact.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias

from ..arithmetic.rational import RationalFunction
from ..errors import EndlessSumError
from ..ore.vectors import combination
from ..size_limits import limits
from .affine import Affine, Place, moved
from .atoms import Algebra, Atom, Exponent, Generator, Vector
from .cones import Classes, Cone, Needs, Wall, floor, inequalities
from .reducer import Remainder, Row, SystemReducer

Summand: TypeAlias = Callable[[Affine, Cone], Vector]
"""Gives the summand, with a form put for its index."""

Bound: TypeAlias = Affine | None
"""An end of a range, or ``None`` for an infinite one."""

Element: TypeAlias = tuple[Atom, RationalFunction]
"""An atom times a power of the index or a partial fraction: a basis element of the remainders."""


class Total(Generator):
    """The sum of ``factor*atom`` over the variable ``index`` from ``lo`` to ``hi``."""

    def __init__(self, summing: Summing, index: int, element: Element, lo: Affine, hi: Affine, domain: Needs) -> None:
        self.summing, self.index, (self.atom, self.factor), self.lo, self.hi = summing, index, element, lo, hi
        inside = {i for generator, _ in self.atom for i in generator.variables}
        inside |= summing.scalars.variables(self.factor)
        self.variables = tuple(sorted(inside - {index} | lo.variables | hi.variables))
        self._domain = inequalities(domain)

    def at(self, algebra: Algebra, place: Place, cone: Cone, exponent: Exponent) -> Vector:
        if exponent != 1:
            return algebra.power(algebra.atom_at(((self, 1),), place, cone), int(exponent), cone)
        scalars = algebra.scalars
        numerator, denominator = (RationalFunction(scalars.ring, p) for p in (self.factor.num, self.factor.den))

        def summand(k: Affine, cone: Cone) -> Vector:
            there = moved(place, self.index, k)
            above, below = (algebra.constant(scalars.substitute(f, there)) for f in (numerator, denominator))
            return algebra.product([above, algebra.power(below, -1, cone), algebra.atom_at(self.atom, there, cone)])

        return self.summing.sum(self.index, summand, self.lo.compose(place), self.hi.compose(place), cone)

    def domain(self) -> Iterable[Affine]:
        return self._domain


class Summing:
    """Sums in one algebra. Equal systems share a reducer, so equal sums get equal coordinates and cancel."""

    def __init__(self, algebra: Algebra) -> None:
        self.algebra, self.scalars = algebra, algebra.scalars
        self._reducers: dict[tuple[int, tuple[RationalFunction, ...]], SystemReducer] = {}
        self._reductions: dict[tuple[SystemReducer, tuple[RationalFunction, ...]], tuple[Remainder, Row]] = {}

    def sum(self, index: int, summand: Summand, lo: Bound, hi: Bound, cone: Cone) -> Vector:
        """Return the sum over the variable ``index``, which the cone lacks. It is 0 where ``hi < lo``."""
        if lo is None and hi is None:
            return self._cut(index, summand, lo, Affine.number(self.scalars.size, 0), hi, cone)
        if lo is not None and hi is not None:
            length = hi - lo + 1
            if length.is_constant:
                return self._term_by_term(summand, lo, length.constant, cone)
            if cone.sign(length) < 0:
                cone.require(-length)
                return {}
        try:
            return self._telescoped(index, summand, lo, hi, cone)
        except Wall as wall:
            if index not in wall.form.variables:
                raise
            form = wall.form if wall.form.slopes[index] > 0 else wall.form.negation()
        except Classes as classes:
            if index not in classes.variables:
                raise
            return self._by_classes(index, summand, lo, hi, cone, classes.modulus)
        # If the wall leaves the range somewhere in the cone, the cone itself is cut first.
        for bound in filter(None, (lo, hi)):
            cone.sign(form.compose(moved(self.scalars.identity, index, bound)))
        slope = form.slopes[index]
        last_below = floor(self.scalars.identity[index] * slope - form - 1, slope)
        return self._cut(index, summand, lo, last_below, hi, cone)

    def _cut(self, index: int, summand: Summand, lo: Bound, middle: Affine, hi: Bound, cone: Cone) -> Vector:
        if lo is not None:
            cone.require(middle - lo + 1)
        if hi is not None:
            cone.require(hi - middle)
        ranges = (lo, middle), (middle + 1, hi)
        return self.algebra.total([self.sum(index, summand, first, last, cone) for first, last in ranges])

    def _by_classes(self, index: int, summand: Summand, lo: Bound, hi: Bound, cone: Cone, modulus: int) -> Vector:
        def in_class(residue: int) -> Vector:
            first = None if lo is None else floor(lo - residue + modulus - 1, modulus)
            last = None if hi is None else floor(hi - residue, modulus)
            return self.sum(index, lambda k, cone: summand(k * modulus + residue, cone), first, last, cone)

        limits._check("parts", modulus, "the split into residue classes")
        return self.algebra.total([in_class(residue) for residue in range(modulus)])

    def _term_by_term(self, summand: Summand, first: Affine, count: int, cone: Cone) -> Vector:
        limits._check("terms", max(count, 0), "a range that is added up term by term")
        return self.algebra.total([summand(first + i, cone) for i in range(count)])

    def _telescoped(self, index: int, summand: Summand, lo: Bound, hi: Bound, cone: Cone) -> Vector:
        algebra, inner = self.algebra, cone.between(index, lo, hi)
        with inner.recording() as needs:
            vector = summand(self.scalars.identity[index], inner)
            if vector and (lo is None or hi is None):
                raise EndlessSumError("a series does not terminate: its terms are not eventually 0")
            remainder, certificate = self.reduced(index, vector, inner)
        first, last = self._run(index, needs, lo, hi, cone)
        pieces = []
        if lo is not None and first is not None:
            pieces.append(self._term_by_term(summand, lo, (first - lo).constant, cone))
        if hi is not None and last is not None:
            pieces.append(self._term_by_term(summand, last + 1, (hi - last).constant, cone))
        if first is None or last is None:
            return algebra.total(pieces)
        # What is left is a multiple of some atoms on each of a few lines.
        one = self.scalars.one
        lines = {last + 1: [(one, certificate)]}
        lines.setdefault(first, []).append((-one, certificate))
        for (atom, factor), c in remainder.items():
            outside, total = self._total(index, (atom, factor), lo or first, hi or last, inner, cone)
            pieces.append({algebra.joined(outside, ((total, 1),)): c})
            cone.require(total.hi - total.lo + 1)
            for k, sign in (*_between(first, total.lo), *_between(total.hi + 1, last + 1)):
                there = moved(self.scalars.identity, index, k)
                below = self.scalars.substitute(RationalFunction(factor.ring, factor.den), there)
                self.scalars.require_nonzero(below.num, cone)
                lines.setdefault(k, []).append((c * sign, {atom: factor}))
        for k, terms in lines.items():
            pieces.append(algebra.at(combination(terms), moved(self.scalars.identity, index, k), cone))
        return algebra.total(pieces)

    def _run(self, index: int, needs: Needs, lo: Bound, hi: Bound, cone: Cone) -> tuple[Bound, Bound]:
        """Return the part of a range on which some inequalities hold. What they ask of the rest goes to ``cone``."""
        forms = inequalities(needs)
        first, last = (x and self._end(index, forms, x, side) or x for x, side in ((lo, -1), (hi, 1)))
        if lo is not None and first is not None and (first - lo).constant < 0:
            first = lo
        if hi is not None and last is not None and (hi - last).constant < 0:
            last = hi
        # A linear form is least at an end of the run.
        for form in forms:
            end = first if form.slopes[index] > 0 else last if form.slopes[index] else None
            cone.require(form if end is None else form.compose(moved(self.scalars.identity, index, end)))
        if first is not None and last is not None:
            cone.require(last - first + 1)
        return first, last

    def _end(self, index: int, forms: Iterable[Affine], bound: Affine, side: int) -> Bound:
        """Return the outermost line parallel to a lower (``side`` -1) or upper (1) bound that parallel forms allow."""
        there = moved(self.scalars.identity, index, bound)
        facing = ((form.compose(there), abs(form.slopes[index])) for form in forms if form.slopes[index] * side < 0)
        room = [value.constant // slope for value, slope in facing if value.is_constant]
        return bound + side * min(room) if room else None

    def _total(
        self, index: int, element: Element, lo: Affine, hi: Affine, inner: Cone, cone: Cone
    ) -> tuple[Atom, Total]:
        """Return the factors of an element that are free of the index, and the generator for the sum of the rest."""
        atom, factor = element
        inside = tuple(pair for pair in atom if index in pair[0].variables)

        def make() -> Total:
            # On its whole natural range, the certificates of its shifts vanish at the ends and bring in no atoms.
            with inner.recording() as needs:
                self.scalars.require_nonzero(factor.den, inner)
            forms = [*inequalities(needs), *(form for generator, _ in inside for form in generator.domain())]
            first, last = (self._end(index, forms, x, side) or Affine(x.slopes) for x, side in ((lo, -1), (hi, 1)))
            domain = {(last - first).slopes: (last - first).constant + 1}
            for form in forms:
                end = first if form.slopes[index] > 0 else last
                slopes, constant = form.compose(moved(self.scalars.identity, index, end))
                domain[slopes] = min(constant, domain.get(slopes, constant))
            return Total(self, index, (inside, factor), first, last, domain)

        total = self.algebra.generator((index, inside, factor, lo.slopes, hi.slopes), make)
        return tuple(pair for pair in atom if pair not in inside), total

    def reduced(self, index: int, vector: Vector, cone: Cone) -> tuple[dict[Element, RationalFunction], Vector]:
        """Write a vector as remainders plus the difference of a certificate, and record where all of it is regular."""
        scalars, step = self.scalars, self.algebra.step(index)
        shifts = {atom: image for atom, (image,) in self.algebra.system(vector, [index], cone).items()}
        remainder: dict[Element, RationalFunction] = {}
        certificate: Vector = {}
        # The system is block triangular. The certificate of one block adds only to the blocks below it.
        for block in _blocks(shifts, index):
            if vector.keys().isdisjoint(block):
                continue
            matrix = [[self._swapped(shifts[a].get(b, scalars.zero), index) for b in block] for a in block]
            reducer = self._reducer(index, matrix)
            rest, row = self._reduction(reducer, [vector.get(atom, scalars.zero) for atom in block], index)
            for coordinate, c in rest.items():
                remainder[block[coordinate.component], self._swapped(reducer.function(coordinate), index)] = c
            part = {atom: g for atom, g in zip(block, row, strict=True) if g}
            below = ({x: c for x, c in shifts[atom].items() if x not in block} for atom in part)
            moves = [
                (-scalars.substitute(g, step), image) for g, image in zip(part.values(), below, strict=True) if image
            ]
            vector, certificate = combination([(scalars.one, vector), *moves]), certificate | part
        for (_, factor), c in remainder.items():
            scalars.require_nonzero(factor.den, cone)
            scalars.require_nonzero(c.den, cone)
        for g in certificate.values():
            scalars.require_nonzero(g.den, cone, step)
        return remainder, certificate

    def _reduction(self, reducer: SystemReducer, row: Row, index: int) -> tuple[Remainder, Row]:
        """Reduce a row once: it comes again beside other factors that are free of the index, and in other cells."""
        known = self._reductions.get(key := (reducer, tuple(row)))
        # The reducer may have learnt to shorten the remainder since.
        if known is None or any(map(reducer.is_reducible, known[0])):
            rest, certificate = reducer.reduce([self._swapped(a, index) for a in row])
            known = self._reductions[key] = rest, [self._swapped(g, index) for g in certificate]
        return known

    def _swapped(self, f: RationalFunction, index: int) -> RationalFunction:
        """Exchange the generator of a variable with generator 0, in which polynomials are divided."""
        if f.is_number():
            return f
        ring, own = self.scalars.ring, self.scalars.indices[index]
        return f.project(ring, {i: i for i in range(len(ring.gens))} | {0: own, own: 0})

    def _reducer(self, index: int, matrix: list[list[RationalFunction]]) -> SystemReducer:
        if (key := (index, tuple(a for row in matrix for a in row))) not in self._reducers:
            scalars, own = self.scalars, self.scalars.indices[index]
            sigma = scalars.sigmas[index].on(scalars.ring, {i: i for i in range(len(scalars.ring.gens))} | {own: 0})
            self._reducers[key] = SystemReducer(sigma, matrix, scalars.has_plain_zeros)
        return self._reducers[key]


def _between(first: Affine, second: Affine) -> Iterator[tuple[Affine, int]]:
    """Yield the points from one line up to before a parallel one, with the sign that an oriented sum gives them."""
    count = (second - first).constant
    limits._check("dispersion", count, "the gap between a bound and the natural end of a term")
    return ((first + i, 1 if count > 0 else -1) for i in range(min(count, 0), max(count, 0)))


def _blocks(shifts: dict[Atom, Vector], index: int) -> list[list[Atom]]:
    """Return the diagonal blocks of a system, each before those that its shifts involve."""
    reach = {}
    for atom in shifts:
        found, pending = {atom}, [atom]
        for other in pending:
            pending += shifts[other].keys() - found
            found |= shifts[other].keys()
        reach[atom] = frozenset(found)
    blocks: dict[frozenset[Atom], list[Atom]] = {}
    # Blocks that differ by a factor free of the index must list their atoms in the same order.
    for atom in sorted(shifts, key=lambda atom: [(x.serial, e) for x, e in atom if index in x.variables]):
        blocks.setdefault(reach[atom], []).append(atom)
    return [blocks[key] for key in sorted(blocks, key=len, reverse=True)]
