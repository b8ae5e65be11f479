"""
Reduction for a first-order system `F(k+1) = A*F(k)`, with no cyclic vector.

A *row* `g` stands for the function `g*F`. Its shift is `tau(g) = sigma(g)*A`, and `Delta = tau - 1`. Any row is written
as a remainder plus `Delta` of a certificate. It is the reduction of the terms with a matrix for the kernel: first all
poles of an orbit are moved to one member, then the polynomial part is reduced by the images of monomials.

The images are generated only up to a little past the degrees that occur. That can cost order, never correctness.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction, common_denominator, total
from ..arithmetic.rings import Irreducible, Polynomial
from ..arithmetic.univariate import digits, divide, inverse_modulo, remainder
from ..difference.automorphism import Automorphism
from ..errors import UndecidedError
from ..progress import report_step
from ..size_limits import limits

Row: TypeAlias = list[RationalFunction]

_SLACK = 2
"""So many images are generated past the degree that is to be reduced, since leading terms may cancel."""

_POWER, _INVERSE_POWER, _POLE = range(3)


class Coordinate(NamedTuple):
    """
    In one ``component`` of a row: `y^size`, or `y^-size`, or `y^degree/pole^size`.

    Of two coordinates, the one that is greater in its first two fields is eliminated first.
    """

    kind: int
    size: int
    component: int
    degree: int = 0
    pole: Irreducible | None = None


Remainder: TypeAlias = dict[Coordinate, RationalFunction]


@dataclass
class _Split:
    """A row as ``remainder + Delta(certificate)``. For a relation, the row itself is 0."""

    remainder: Remainder
    certificate: Row

    def eliminate(self, pivot: Coordinate, relation: _Split) -> None:
        """Subtract the multiple of a relation, which is 1 at ``pivot``, that makes the remainder 0 there."""
        factor = -self.remainder[pivot]
        for coordinate, c in relation.remainder.items():
            if value := factor * c + self.remainder.pop(coordinate, 0):
                self.remainder[coordinate] = value
        pairs = zip(self.certificate, relation.certificate, strict=True)
        self.certificate = [g + factor * h if h else g for g, h in pairs]

    def normalised(self, pivot: Coordinate) -> _Split:
        scale = ~self.remainder[pivot]
        return _Split({x: c * scale for x, c in self.remainder.items()}, [g * scale for g in self.certificate])


class _Direction(NamedTuple):
    """The matrix of a step up or down, as ``numerators/sigma(below)``. The ``factors`` are those of ``below``."""

    numerators: list[Row]
    below: RationalFunction
    factors: dict[Irreducible, int]


class SystemReducer:
    """
    The reduction for the invertible ``matrix``, in variable 0.

    Dividing by a coefficient creates its zeros as poles. Where there is a choice, ``is_harmless`` tells which are best.
    Unless it ``is_certifying``, each certificate is the empty row.
    """

    def __init__(
        self,
        sigma: Automorphism,
        matrix: Sequence[Row],
        is_harmless: Callable[[Polynomial], bool],
        is_certifying: bool = True,
    ) -> None:
        self.is_certifying = is_certifying
        self.sigma, self.ring, self.matrix, self.rank = sigma, sigma.ring, list(matrix), len(matrix)
        self._zero, self._y = RationalFunction.zero(self.ring), sigma.variable
        backward = [[sigma(a, -1) for a in row] for row in _inverse(matrix)]
        self._directions = {1: self._direction(matrix, 1), -1: self._direction(backward, -1)}
        # Each orbit is represented by its highest member that divides a denominator of A or of its inverse.
        self._homes: dict[Irreducible, int] = {}
        for p in (*(sigma.member(p, 1) for p in self._directions[1].factors), *self._directions[-1].factors):
            origin, offset = sigma.locate(p)
            self._homes[origin] = max(offset, self._homes.get(origin, offset))
        self._inverses: dict[tuple[str, Irreducible, int], RationalFunction] = {}
        self._images: dict[Coordinate, _Split] = {}
        self._degrees = range(0)
        self._others: list[tuple[Coordinate, _Split]] = []
        self._relate_low_monomials(is_harmless)

    def reduce(self, row: Row) -> tuple[Remainder, Row]:
        """Return the coordinates of the remainder, and the certificate."""
        split = self._with_poles_at_home(row)
        self._sweep(split)
        for pivot, relation in self._others:
            if pivot in split.remainder:
                split.eliminate(pivot, relation)
        self._sweep(split)
        return split.remainder, split.certificate

    def is_reducible(self, coordinate: Coordinate) -> bool:
        """Tell whether one of the images generated so far eliminates a coordinate."""
        return coordinate in self._images

    def function(self, coordinate: Coordinate) -> RationalFunction:
        """Return the one nonzero entry of the row that has just this coordinate."""
        if coordinate.pole is not None:
            return self._y**coordinate.degree / RationalFunction.of(coordinate.pole) ** coordinate.size
        return self._y ** (coordinate.size if coordinate.kind == _POWER else -coordinate.size)

    def _direction(self, matrix: Sequence[Row], step: int) -> _Direction:
        poles = self._poles(common_denominator([a for row in matrix for a in row])[1])
        common = RationalFunction(self.ring, self.ring.product([p.polynomial**m for p, m in poles.items()]))
        factors = {self.sigma.member(p, -step): m for p, m in poles.items()}
        return _Direction([[a * common for a in row] for row in matrix], self.sigma(common, -step), factors)

    def _poles(self, denominator: Polynomial) -> dict[Irreducible, int]:
        if self.ring.degree(denominator) <= 0:
            return {}
        factors = Factored.of(RationalFunction(self.ring, denominator)).factors
        return {p: m for p, m in factors.items() if self.sigma.is_normal(p)}

    def _times(self, row: Row, matrix: Sequence[Row], step: int) -> Row:
        shifted = [(self.sigma(a, step), line) for a, line in zip(row, matrix, strict=True) if a]
        return [total(self.ring, (a * line[c] for a, line in shifted if line[c])) for c in range(self.rank)]

    def _unit(self, component: int, entry: RationalFunction) -> Row:
        return [entry if c == component else self._zero for c in range(self.rank)]

    def _divide(self, f: RationalFunction, modulus: Polynomial) -> tuple[RationalFunction, RationalFunction]:
        """Divide a Laurent polynomial by a polynomial. The remainder is a polynomial of lower degree."""
        if (depth := self.ring.degree(f.den)) <= 0:
            return divide(f, modulus)
        whole = RationalFunction(self.ring, modulus)
        constant = whole.coefficient(0)
        inverse_of_y = (constant - whole) / self._y / constant
        rest = remainder(f * self._y**depth * inverse_of_y**depth, modulus)
        return (f - rest) / whole, rest

    def _inverse_modulo(self, f: RationalFunction, p: Irreducible, power: int) -> RationalFunction:
        if (key := (str(f.num), p, power)) not in self._inverses:
            self._inverses[key] = inverse_modulo(RationalFunction(self.ring, f.num), p, power)
        return self._inverses[key] * RationalFunction(self.ring, f.den)

    def _add_pole(self, poles: dict[Irreducible, tuple[Row, int]], p: Irreducible, row: Row, order: int) -> None:
        """Add ``row/p^order`` to the polar parts, which stay in lowest terms."""
        if p in poles:
            (other, other_order), pole = poles.pop(p), RationalFunction.of(p)
            top = max(order, other_order)
            row = [a * pole ** (top - order) + b * pole ** (top - other_order) for a, b in zip(row, other, strict=True)]
            order = top
        while any(row):
            quotients = [self.ring.exact_quotient(a.num, p.polynomial) for a in row]
            if any(x is None for x in quotients):
                poles[p] = row, order
                return
            pairs = zip(quotients, row, strict=True)
            row, order = [RationalFunction(self.ring, x, a.den) for x, a in pairs if x is not None], order - 1

    def _partial_fractions(self, row: Row) -> tuple[Row, dict[Irreducible, tuple[Row, int]]]:
        ring, (numerators, denominator) = self.ring, common_denominator(row)
        orders, poles = self._poles(denominator), dict[Irreducible, tuple[Row, int]]()
        if not orders:
            return row, poles
        normal = ring.product([p.polynomial**m for p, m in orders.items()])
        divided = [self._divide(RationalFunction.quotient(ring, a, denominator / normal), normal) for a in numerators]
        for p, m in orders.items():
            modulus = p.polynomial**m
            inverse = self._inverse_modulo(RationalFunction(ring, normal / modulus), p, m)
            self._add_pole(poles, p, [remainder(remainder(a, modulus) * inverse, modulus) for _, a in divided], m)
        return [quotient for quotient, _ in divided], poles

    def _with_poles_at_home(self, row: Row) -> _Split:
        polynomial, poles = self._partial_fractions(row)
        polynomials, certificates = [polynomial], list[Row]()
        while poles:
            # The farthest goes first, so that it takes along all that it passes.
            ways = {p: self._homes.setdefault(o, i) - i for p in poles for o, i in [self.sigma.locate(p)]}
            p = max(ways, key=lambda p: abs(ways[p]))
            if not ways[p]:
                break
            limits._check("dispersion", ways[p], f"the gap between the poles in the orbit of {p}")
            polynomial, certificate = self._move(poles, p, 1 if ways[p] > 0 else -1)
            polynomials.append(polynomial)
            certificates.append(certificate)
        coordinates = self._coordinates(self._total(polynomials))
        for p, (numerators, order) in poles.items():
            for component, numerator in enumerate(numerators):
                for j, digit in enumerate(digits(numerator, p, order)):
                    present = ((i, c) for i, c in enumerate(digit.coefficients()) if c)
                    coordinates |= {Coordinate(_POLE, order - j, component, i, p): c for i, c in present}
        return _Split(coordinates, self._total(certificates) if self.is_certifying else [])

    def _total(self, rows: list[Row]) -> Row:
        return [total(self.ring, (row[c] for row in rows if row[c])) for c in range(self.rank)]

    def _move(self, poles: dict[Irreducible, tuple[Row, int]], p: Irreducible, step: int) -> tuple[Row, Row]:
        """Move a polar part one step along its orbit. Return what that adds to the polynomial and the certificate."""
        report_step()
        (row, order), direction = poles.pop(p), self._directions[step]
        modulus, extra = p.polynomial**order, direction.factors.get(p, 0)
        # The row h = cofactor*b/p^order has this polar part, and the factor that cancels the denominator of the step.
        cofactor = direction.below / RationalFunction.of(p) ** extra
        inverse = self._inverse_modulo(cofactor, p, order)
        b = [remainder(a * inverse, modulus) for a in row]
        there = self.sigma.member(p, step)
        unit = self.sigma(RationalFunction.of(p), step) / RationalFunction.of(there)
        arrival = [a / unit ** (order + extra) for a in self._times(b, direction.numerators, step)]
        new_modulus = there.polynomial ** (order + extra)
        divided = [self._divide(a, new_modulus) for a in arrival]
        self._add_pole(poles, there, [rest for _, rest in divided], order + extra)
        polynomial = [
            quotient - self._divide(cofactor * a, modulus)[0] for (quotient, _), a in zip(divided, b, strict=True)
        ]
        if not self.is_certifying:
            return polynomial, []
        # The row has become row - h + tau(h) or row - h + tau^-1(h).
        if step > 0:
            return polynomial, [-a * cofactor / RationalFunction(self.ring, modulus) for a in b]
        return polynomial, [a / RationalFunction(self.ring, new_modulus) for a in arrival]

    def _coordinates(self, polynomial: Row) -> Remainder:
        coordinates = {}
        for component, f in enumerate(polynomial):
            depth = self.ring.degree(f.den)
            for i, c in enumerate((f * self._y**depth).coefficients(), -depth):
                if c:
                    coordinates[Coordinate(_POWER if i >= 0 else _INVERSE_POWER, abs(i), component)] = c
        return coordinates

    def _sweep(self, split: _Split) -> None:
        """Reduce the polynomial part by the images of monomials, after generating those that could serve."""
        powers = [x.size if x.kind == _POWER else -x.size for x in split.remainder if x.pole is None]
        highest = max([0, *powers]) - self._directions[1].below.degree() + _SLACK
        lowest = min([0, *powers]) - _SLACK + 1 if self.sigma.is_q_shift else 0
        known = self._degrees
        for degree in (*range(known.stop, highest + 1), *range(known.start - 1, lowest - 1, -1)):
            for component in range(self.rank):
                self._add_image(component, degree)
        self._degrees = range(min(known.start, lowest), max(known.stop, highest + 1))
        while pivots := [x for x in split.remainder if x in self._images]:
            split.eliminate(max(pivots), self._images[max(pivots)])

    def _add_image(self, component: int, degree: int) -> None:
        """Take in `Delta(v*y^degree)`, where `v` cancels the denominator of `A`. It is a polynomial."""
        up, monomial = self._directions[1], self._y**degree
        row, shifted = self._unit(component, up.below * monomial), self.sigma(monomial)
        image = [shifted * a - b for a, b in zip(up.numerators[component], row, strict=True)]
        relation = _Split(self._coordinates(image), [-a for a in row if self.is_certifying])
        while relation.remainder and (pivot := max(relation.remainder)) in self._images:
            relation.eliminate(pivot, self._images[pivot])
        if relation.remainder:
            self._images[pivot] = relation.normalised(pivot)

    def _relate_low_monomials(self, is_harmless: Callable[[Polynomial], bool]) -> None:
        """Take in `Delta(y^i)` below the degree of `v`. With the other images, these span all polynomial rows."""
        relations = []
        for degree in range(self._directions[1].below.degree()):
            for component in range(self.rank):
                row = self._unit(component, self._y**degree)
                image = [a - b for a, b in zip(self._times(row, self.matrix, 1), row, strict=True)]
                relation = self._with_poles_at_home(image)
                relation.certificate = [g - a for g, a in zip(relation.certificate, row, strict=self.is_certifying)]
                relations.append(relation)
        for relation in relations * 2:  # a later sweep may generate images that an earlier one lacked
            self._sweep(relation)
        while relations := [relation for relation in relations if relation.remainder]:
            level = max(x[:2] for relation in relations for x in relation.remainder)
            options = [(i, x) for i, relation in enumerate(relations) for x in relation.remainder if x[:2] == level]
            options.sort(key=lambda option: len(relations[option[0]].remainder[option[1]].num))
            harmless = (option for option in options if is_harmless(relations[option[0]].remainder[option[1]].num))
            i, pivot = next(harmless, options[0])
            chosen = relations.pop(i).normalised(pivot)
            self._others.append((pivot, chosen))
            for relation in relations:
                if pivot in relation.remainder:
                    relation.eliminate(pivot, chosen)


def _inverse(matrix: Sequence[Row]) -> list[Row]:
    size, ring = len(matrix), matrix[0][0].ring
    rows = [[*row, *(RationalFunction.number(ring, int(i == j)) for j in range(size))] for i, row in enumerate(matrix)]
    for c in range(size):
        if not (candidates := [i for i in range(c, size) if rows[i][c]]):
            raise UndecidedError("the system of an inner sum is singular, so it cannot be summed again")
        best = min(candidates, key=lambda i: len(rows[i][c].num))
        rows[c], rows[best] = rows[best], rows[c]
        pivot = rows[c] = [a / rows[c][c] for a in rows[c]]
        for i, row in enumerate(rows):
            if i != c and row[c]:
                rows[i] = [a - row[c] * b if b else a for a, b in zip(row, pivot, strict=True)]
    return [row[size:] for row in rows]
