r"""
D'Alembertian sequences: combinations of hypergeometric terms times nested sums.

A *letter* `a` is a term without a pole from 1 on. A *word* `aw` stands for the sum of `a(k) w(k)` over
`1 \leq k \leq n`, and the empty word for 1. A letter is admitted only if no combination of it and the earlier ones is
summable. Then the words are linearly independent over the terms, so a sum that can be avoided never appears.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction, total
from ..arithmetic.rings import Irreducible
from ..ore.operator import Operator
from ..ore.vectors import combination
from ..progress import report_step
from ..recurrences.rational_solutions import rational_solutions
from .closed import SequenceSpace, Term


@dataclass(frozen=True, eq=False)
class Letter:
    """A term. If its sum is ``harmonic(slope*n, order)``, the pair ``harmonic`` says so."""

    term: Term
    serial: int
    harmonic: tuple[int, int] | None = None


Word: TypeAlias = tuple[Letter, ...]

Nested: TypeAlias = dict[tuple[Factored, Word], RationalFunction]
"""For a kernel and a word, the rational function that multiplies them."""

_Candidate: TypeAlias = tuple[RationalFunction, tuple[int, int] | None]


class NestedSums:
    """The sums over a ``space``, with the letters that they have needed so far. Equations hold for large `n`."""

    def __init__(self, space: SequenceSpace) -> None:
        self.space, self.sigma, self.unit = space, space.sigma, space.one.unit
        self.one = Term(*space.term(space.one, 0, self.unit))
        self._difference = Operator(self.sigma, [-self.unit, self.unit])
        self._letters: dict[Factored, list[Letter]] = {}
        self._serials = itertools.count()
        self._kernels: dict[tuple[Factored, Factored], tuple[Factored, RationalFunction]] = {}
        self._products: dict[tuple[Word, Word], Nested] = {}
        self._values: dict[Word, list[RationalFunction]] = {}

    def word(self, word: Word) -> Nested:
        return {(self.one.kernel, word): self.one.rational}

    def of(self, term: Term) -> Nested:
        """Return a term. In the `q`-case it may have a polynomial in `n`, which is the sum of 1."""
        space, n = self.space, self.space.shifts[0].index
        space.require_unmixed(term.kernel.variables() | RationalFunction(space.ring, term.rational.den).variables())
        if not self.sigma.is_q_shift or n not in term.rational.variables():
            return {(term.kernel, ()): term.rational}
        # The letter 1 is the first candidate, and no other is equivalent to it.
        (letter,), result = self._reduced(self.one.kernel, self.one.rational)[1], Nested()
        for c in reversed(term.rational.coefficients(n)):
            result = self.total([self.with_word(result, (letter,)), {(term.kernel, ()): c}])
        return result

    def total(self, summands: list[Nested]) -> Nested:
        return combination((self.unit, x) for x in summands)

    def times(self, first: Term, second: Term) -> Term:
        if (key := (first.kernel, second.kernel)) not in self._kernels:
            self._kernels[key] = self.space.term(first.kernel * second.kernel, 0, self.unit)
        kernel, shell = self._kernels[key]
        return Term(kernel, shell * first.rational * second.rational)

    def scaled(self, nested: Nested, term: Term) -> Nested:
        """Multiply by a term."""
        products = ((self.times(Term(kernel, f), term), word) for (kernel, word), f in nested.items())
        return {(x.kernel, word): x.rational for x, word in products}

    def summed(self, nested: Nested) -> Nested:
        """Return some `g` such that `g(n) - g(n - 1)` is the given sequence."""
        pieces = []
        while nested:
            report_step()
            kernel, word = key = max(nested, key=lambda key: len(key[1]))
            before, letters = self._reduced(kernel, nested[key])
            nested = {other: f for other, f in nested.items() if other != key}
            pieces += [{(self.one.kernel, (a, *word)): self.one.rational * c} for a, c in letters.items()]
            if before:
                pieces.append({key: self.sigma(before) * kernel.expand()})
                # Summation by parts leaves the summable part at n - 1, times the difference of the word.
                nested = self.total([nested, self.scaled(self._summand(word), Term(kernel, -before))])
        return self.total(pieces)

    def _summand(self, word: Word) -> Nested:
        return {(word[0].term.kernel, word[1:]): word[0].term.rational} if word else {}

    def product(self, u: Word, v: Word) -> Nested:
        """Return the product of two words, as the sum of its difference."""
        if not u or not v:
            return self.word(u or v)
        if (u, v) not in self._products:
            a, b = u[0].term, v[0].term
            both = self.times(a, Term(b.kernel, -b.rational))
            parts = (self.product(u[1:], v), a), (self.product(u, v[1:]), b), (self.product(u[1:], v[1:]), both)
            found = self.summed(self.total([self.scaled(x, term) for x, term in parts]))
            n = self.past_poles(found)
            self._products[u, v] = self._with_value(found, n, self._word_value(u, n) * self._word_value(v, n))
        return self._products[u, v]

    def with_word(self, nested: Nested, word: Word) -> Nested:
        """Multiply by a word."""
        return self.total([self.scaled(self.product(u, word), Term(kernel, f)) for (kernel, u), f in nested.items()])

    def _with_value(self, nested: Nested, n: int, value: RationalFunction) -> Nested:
        return combination([(self.unit, nested), (value - self.value(nested, n), self.word(()))])

    def past_poles(self, nested: Nested) -> int:
        return max((self.space.past_roots(~f) for f in nested.values()), default=0)

    def value(self, nested: Nested, n: int) -> RationalFunction:
        space = self.space
        terms = (
            space.partial_product(kernel, n).expand() * space.at(f, n) * self._word_value(word, n)
            for (kernel, word), f in nested.items()
        )
        return total(space.ring, terms)

    def _word_value(self, word: Word, n: int) -> RationalFunction:
        if not word:
            return self.unit
        known = self._values.setdefault(word, [self.unit * 0])
        while len(known) <= n:
            known.append(known[-1] + self.value(self._summand(word), len(known)))
        return known[n]

    def _reduced(
        self, kernel: Factored, f: RationalFunction
    ) -> tuple[RationalFunction, dict[Letter, RationalFunction]]:
        """Write a term as the forward difference of a similar one, plus a combination of letters."""
        letters = self._letters.setdefault(kernel, [])
        for candidates in [], list(self._candidates(kernel, f)):
            sides = [*(a.term.rational for a in letters), *(g for g, _ in candidates), f]
            solutions = [(y, c) for y, c in rational_solutions(self._difference, sides, kernel) if any(c)]
            by_last = {max(i for i, x in enumerate(c) if x): (y, c) for y, c in solutions}
            if len(sides) - 1 in by_last:
                break
        y, constants = by_last.pop(len(sides) - 1)
        # Every other solution writes one candidate by earlier ones. Those that are left are independent.
        for i in sorted(by_last, reverse=True):
            (z, others), scale = by_last[i], constants[i]
            y, constants = y - z * scale, tuple(c - d * scale for c, d in zip(constants, others, strict=True))
        found = {a: -c for a, c in zip(letters, constants, strict=False) if c}
        for (g, harmonic), c in zip(candidates, constants[len(letters) :], strict=False):
            if c:
                letters.append(Letter(Term(kernel, g), next(self._serials), harmonic))
                found[letters[-1]] = -c
        return y, found

    def _candidates(self, kernel: Factored, f: RationalFunction) -> Iterator[_Candidate]:
        """Yield possible letters for a term, the simplest first. The last one is a shift of the term itself."""
        sigma, x = self.sigma, self.sigma.variable
        scale = self.one.rational if kernel == self.one.kernel else self._simplest_term(kernel)
        degree = max(
            kernel.numerator(sigma.index).degree(sigma.index), kernel.denominator(sigma.index).degree(sigma.index)
        )
        for i in range(degree + 1):
            yield from ((scale * x**e, None) for e in ((i, -i) if sigma.is_q_shift else (i,)))
        in_kernel = sigma.orbits(kernel)
        for origin, poles in sigma.orbits(Factored.of(RationalFunction(f.ring, f.den))).items():
            # A pole that is moved past a factor of the kernel can gain its multiplicity.
            highest = max(poles.values()) + sum(map(abs, in_kernel.get(origin, {}).values()))
            p = self._simplest_member(origin, min(poles))
            is_harmonic = not sigma.is_q_shift and kernel == self.one.kernel and p.degree(sigma.index) == 1
            slope = p.coefficient(1, sigma.index).integer() if is_harmonic and p.variables() == {sigma.index} else None
            for order in range(1, highest + 1):
                for d in (d for d in range(1, (slope or 0) + 1) if (slope or 0) % d == 0):
                    yield total(f.ring, ((x * d - b) ** -order for b in range(d))), (d, order)
                powers = (x ** (i + sigma.is_q_shift) for i in range(p.degree(sigma.index)))
                yield from ((scale * power / p**order, None) for power in powers if slope != 1)
        for _ in range(self.space.past_roots(~f) - 1):
            f = sigma(f) * kernel.expand()
        yield f, None

    def _simplest_term(self, kernel: Factored) -> RationalFunction:
        """Return the rational factor that turns the product of a kernel into Pochhammer symbols as books have them."""
        sigma, quotient = self.sigma, kernel
        for p, e in kernel.factors.items():
            if sigma.is_normal(p) and sigma.root_position(p) is None:
                (member,) = Factored.of(self._simplest_member(*sigma.locate(p))).factors
                # Where the roots are numbers, the sum starts at 1 and the product at 0: 2*k - 1 becomes 2*k + 1.
                is_numeric = not sigma.is_q_shift and RationalFunction.of(p).variables() == {sigma.index}
                steps = sigma.locate(member)[1] - sigma.locate(p)[1] + (is_numeric and p.degrees[sigma.index] == 1)
                quotient *= (sigma.factored(Factored.power(p), steps) / Factored.power(p)) ** e
        similar, rational = self.space.term(quotient, 0, self.unit)
        return rational if similar == kernel else self.unit

    def _simplest_member(self, origin: Irreducible, near: int) -> RationalFunction:
        """Return a member of an orbit with no zero from 1 on: one whose root is in `[0, 1)`, or a short one."""
        sigma = self.sigma
        if (root := sigma.root_position(origin)) is not None:
            return RationalFunction.of(sigma.member(origin, root))
        p = RationalFunction.of(origin)
        if not sigma.is_q_shift and p.degree(sigma.index) == 1:
            low, high = p.coefficients(sigma.index)
            if (fraction := (-low / high).rational()) is not None:
                return RationalFunction.of(sigma.member(origin, fraction // 1))
        members = (RationalFunction.of(sigma.member(origin, near + i)) for i in (0, -1, 1, -2, 2, -3, 3))
        return min(members, key=lambda member: len(str(member)))
