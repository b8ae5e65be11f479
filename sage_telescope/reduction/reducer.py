"""
The unified reduction, after Chen, Du, Gao, Huang and Li.

For a standard kernel `K = u/v` the paper reduces `f` modulo the values of `K*sigma(g) - g`. Here both are
multiplied by `v`: a rational function is reduced modulo the values of `phi(g) = u*sigma(g) - v*g`. This keeps
`v` out of every denominator. With a term `H` whose quotient is `u/sigma(v)`, `phi(g)*H` is the difference of
`g*v*H`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TypeAlias

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction, total
from ..arithmetic.rings import Irreducible, Polynomial
from ..arithmetic.scaled import factor_with_hints
from ..arithmetic.univariate import divide, quotient, remainder, residue
from ..difference.automorphism import Automorphism
from ..progress import report
from ..size_limits import limits
from .polynomial import PolynomialReducer

Poles: TypeAlias = dict[Irreducible, tuple[RationalFunction, int]]
"""A sum of proper fractions `a/p^m` in lowest terms, as ``{p: (a, m)}``."""


@dataclass
class Preimage:
    """A rational function `g` as a sum that is carried out only on request."""

    parts: list[RationalFunction] = field(default_factory=list)
    deferred: list[Callable[[], list[RationalFunction]]] = field(default_factory=list)

    def summands(self) -> list[RationalFunction]:
        while self.deferred:
            self.parts += self.deferred.pop()()
        return self.parts


@dataclass(frozen=True)
class Remainder:
    """
    What is left of `f = phi(g) + poles + polynomial`. It is zero if and only if `f` is a value of `phi`.

    The ``poles`` lie in distinct orbits, and ``polynomial`` is in the standard complement. See Definition 3.14
    and Proposition 3.15.
    """

    poles: Poles
    polynomial: RationalFunction
    preimage: Preimage

    def __bool__(self) -> bool:
        return bool(self.poles or self.polynomial)

    def denominator(self) -> Factored:
        """Return the significant denominator (Definition 3.14)."""
        return Factored(RationalFunction.one(self.polynomial.ring), {p: m for p, (_, m) in self.poles.items()})


def fraction(a: RationalFunction, p: Irreducible, m: int) -> RationalFunction:
    return a / _power(p, m)


class Reducer:
    """
    Reduces rational functions for one standard kernel ``u/v``; the main variable is that of ``sigma``.

    It keeps one representative for each orbit of poles, so that its remainders form a vector space. The paper
    gets there by moving the poles of one remainder to those of another afterwards (Theorem 4.1).
    """

    def __init__(self, sigma: Automorphism, u: Factored, v: Factored) -> None:
        self.sigma, self.ring, self.u, self.v = sigma, sigma.ring, u, v
        self.polynomials = PolynomialReducer(sigma, u.expand(), v.expand())
        self._u_orbits, self._v_orbits = sigma.orbits(u), sigma.orbits(v)
        self._representatives: dict[Irreducible, int] = {}
        self._denominators: list[Polynomial] = []
        self._unit_steps: dict[tuple[Irreducible, int, int], tuple[RationalFunction, RationalFunction]] = {}
        self._inverses: dict[tuple[Irreducible, int, int], RationalFunction] = {}

    def reduce(self, f: Factored, cofactor: RationalFunction | None = None) -> Remainder:
        """Reduce ``f`` times ``cofactor``, which is a polynomial in the main variable that need not be factored."""
        # Steps 2 to 5 of HypergeomReduction, in Section 3.4. The first two reductions leave polynomials to the last.
        preimage = Preimage()
        polynomial, poles, special = self.partial_fractions(f, cofactor)
        poles, leftover = self.reduce_normal(poles, preimage)
        polynomial = polynomial + leftover + self.reduce_special(special, preimage)
        return self.reduce_polynomial(poles, polynomial, preimage)

    def partial_fractions(
        self, f: Factored, cofactor: RationalFunction | None = None
    ) -> tuple[RationalFunction, Poles, Poles]:
        """Return the canonical representation of ``f*cofactor``: its polynomial, normal and special parts."""
        denominator, normal, special = f.denominator(), Poles(), Poles()
        for p, m in denominator.factors.items():
            # The numerator of the partial fraction at p is f*p^m modulo p^m.
            a = residue(f * Factored.power(p, m), p, m)
            self._denominators.append(a.den)
            if cofactor is not None:
                a = remainder(a * remainder(cofactor, p.polynomial**m), p.polynomial**m)
            _add_pole(special if self.sigma.is_special(p) else normal, a, p, m)
        if not f or f.degree() + (0 if cofactor is None else cofactor.degree()) < 0:
            return RationalFunction.zero(self.ring), normal, special
        numerator = (f * denominator).expand()
        if cofactor is not None:
            numerator *= cofactor
        return quotient(numerator, denominator.expand().num), normal, special

    def likely_factors(self) -> Iterator[Irreducible]:
        """Yield the factors of the small denominators that the reductions so far have multiplied together."""
        known: dict[Irreducible, None] = {}
        for den in [*self._denominators, *(inverse.den for inverse in self._inverses.values())]:
            new = [p for p in factor_with_hints(self.ring, den, known).factors if p not in known]
            known |= dict.fromkeys(new)
            yield from new

    def reduce_special(self, special: Poles, preimage: Preimage) -> RationalFunction:
        """Trade a pole at 0 for a polynomial."""
        # There is at most one: y is the only special irreducible, and only for the q-shift (Lemma 2.7).
        for a, m in special.values():
            parts, polynomial = self.polynomials.reduce_special(a, m)
            preimage.parts += parts
            return polynomial
        return RationalFunction.zero(self.ring)

    def reduce_polynomial(self, poles: Poles, polynomial: RationalFunction, preimage: Preimage) -> Remainder:
        parts, polynomial = self.polynomials.reduce(polynomial)
        preimage.parts += parts
        return Remainder(poles, polynomial, preimage)

    def reduce_normal(self, poles: Poles, preimage: Preimage) -> tuple[Poles, RationalFunction]:
        """Move all poles to the representatives of their orbits. Return them, and the polynomial that falls off."""
        orbits: dict[Irreducible, set[int]] = {}
        for p in poles:
            origin, offset = self.sigma.locate(p)
            orbits.setdefault(origin, set()).add(offset)
        poles, polynomials = dict(poles), []
        for origin, offsets in orbits.items():
            target = self._representative(origin, sorted(offsets))
            # Theorem 3.5. Where Lemma 3.4 moves each pole on its own, here the farthest goes first and takes along
            # those that it meets, so no stretch of the orbit is walked twice.
            for step in (1, -1):
                on_this_side = [i for i in offsets if (target - i) * step > 0]
                stops = [*sorted(on_this_side, reverse=step < 0), target]
                for start, stop in zip(stops, stops[1:], strict=False):
                    polynomials += self._move(poles, self.sigma.member(origin, start), stop - start, preimage)
        return poles, total(self.ring, polynomials)

    def keep_poles(self, f: Factored) -> None:
        """
        Represent each orbit by the last pole of ``f`` of highest order, or as near to it as the kernel allows.

        This may be the outermost factor of `u` or `v`. The remainders are still unique, but not the papers'.
        """
        for origin, offsets in self.sigma.orbits(f.denominator()).items():
            highest = max(offsets, key=lambda i: (offsets[i], i))
            offset = max([highest, *self._u_orbits.get(origin, ())])
            self._representatives.setdefault(origin, min([offset, *self._v_orbits.get(origin, ())]))

    def _representative(self, origin: Irreducible, offsets: list[int]) -> int:
        """Choose the member of an orbit that is strongly coprime with the kernel and nearest to the poles."""
        if origin not in self._representatives:
            # Start from the median pole. Strongly coprime means past all factors of u in the orbit and short of all
            # those of v (Definition 3.1). The kernel is reduced, so only one of the two can bind.
            offset = offsets[(len(offsets) - 1) // 2]
            offset = max([offset, *(i + 1 for i in self._u_orbits.get(origin, ()))])
            self._representatives[origin] = min([offset, *(i - 1 for i in self._v_orbits.get(origin, ()))])
        return self._representatives[origin]

    def _move(self, poles: Poles, p: Irreducible, steps: int, preimage: Preimage) -> list[RationalFunction]:
        """Move the pole at ``p`` along its orbit, or until it vanishes. Return the polynomials that fall off."""
        if p in poles and not self.u.degree() and not self.v.degree():
            self._jump(poles, p, steps, preimage)
            return []
        polynomials, step = [], 1 if steps > 0 else -1
        for done in range(abs(steps)):
            if p not in poles:
                break
            # The kernel may swallow a pole in its first steps. Only a walk that goes on is held to the limit.
            if done > self.u.degree() + self.v.degree():
                limits._check("dispersion", steps, f"the distance between the poles in the orbit of {p}")
            report("poles", done, abs(steps))
            polynomials.append(self._step(poles, p, step, preimage))
            p = self.sigma.member(p, step)
        return polynomials

    def _step(self, poles: Poles, p: Irreducible, step: int, preimage: Preimage) -> RationalFunction:
        """
        Move a pole `a/p^m` by one place. Repeating this proves Lemma 3.3.

        Upwards, choose `h` with a pole at `p` alone such that `v*h` has the polar part `a/p^m`, and add `phi(h)`:
        that leaves `u*sigma(h)` and a polynomial. Downwards, `u` and `v` swap roles, and `sigma` is inverted.
        """
        (a, m), sigma = poles.pop(p), self.sigma
        here, there = (self.v, self.u) if step > 0 else (self.u, self.v)
        # h is b/p^(m + excess): the power of p in the kernel cancels, and the rest of it is a unit modulo p.
        excess, modulus = here.factors.get(p, 0), p.polynomial**m
        here /= Factored.power(p, excess)
        if (p, m, step) not in self._inverses:
            self._inverses[p, m, step] = residue(here**-1, p, m)
        b = remainder(a * self._inverses[p, m, step], modulus)
        moved_b = sigma(b, step) if b.degree() > 0 else b
        moved_pole = sigma.factored(Factored.power(p, -m - excess), step)
        arrival = there * moved_pole
        preimage.deferred.append(lambda: [-fraction(b, p, m + excess) if step > 0 else moved_b * moved_pole.expand()])
        if b.degree() > 0:
            polynomial, rest = self._arrival(here, arrival, b, moved_b, modulus)
        else:
            # A b that is free of y passes through sigma. So the step is linear in it, and is worked out once, for 1.
            if (p, m, step) not in self._unit_steps:
                one = RationalFunction.one(self.ring)
                self._unit_steps[p, m, step] = self._arrival(here, arrival, one, one, modulus)
            polynomial, rest = (b * f for f in self._unit_steps[p, m, step])
        # The kernel can lower the order of the new pole, or cancel it: the loop runs at most once.
        for factor, order in arrival.denominator().factors.items():
            _add_pole(poles, rest, factor, order)
        return polynomial

    @staticmethod
    def _arrival(
        here: Factored, arrival: Factored, b: RationalFunction, moved_b: RationalFunction, modulus: Polynomial
    ) -> tuple[RationalFunction, RationalFunction]:
        """Return the polynomial part of ``arrival*moved_b - here*b/modulus``, and the numerator of its new pole."""
        denominator = arrival.denominator()
        polynomial, rest = divide((arrival * denominator).expand() * moved_b, denominator.expand().num)
        return polynomial - quotient(here.expand() * b, modulus), rest

    def _jump(self, poles: Poles, p: Irreducible, steps: int, preimage: Preimage) -> None:
        """Move a pole in one go, as a constant kernel `K` allows: `f` is equivalent to `K^i * sigma^i(f)`."""
        (a, m), sigma, kernel = poles.pop(p), self.sigma, (self.u / self.v).expand()
        # For the kernels 1 and -1 the power stays small, however far the jump.
        limits._check("dispersion", 0 if kernel * kernel == 1 else steps, f"the distance between the poles at {p}")
        arrival = sigma.factored(Factored.power(p, -m), steps)
        _add_pole(poles, kernel**steps * sigma(a, steps) * arrival.numerator().expand(), sigma.member(p, steps), m)

        def parts() -> list[RationalFunction]:
            limits._check("dispersion", steps, f"the antidifference between the poles in the orbit of {p}")
            # phi of this sum telescopes to the old pole less the new one.
            f = fraction(a, p, m) / self.polynomials.v * (-1 if steps > 0 else 1)
            return [kernel**i * sigma(f, i) for i in range(min(steps, 0), max(steps, 0))]

        preimage.deferred.append(parts)


def _add_pole(poles: Poles, a: RationalFunction, p: Irreducible, m: int) -> None:
    """Add the proper fraction `a/p^m`, and cancel."""
    if p in poles:
        b, other = poles.pop(p)
        top = max(m, other)
        a, m = a * _power(p, top - m) + b * _power(p, top - other), top
    while a and a.degree() >= p.degrees[0]:
        # p is primitive, so by Gauss's lemma it divides over the field just if it divides over the ring.
        lower, rest = divmod(a.num, p.polynomial)
        if rest:
            break
        a, m = RationalFunction(a.ring, lower, a.den), m - 1
    if a:
        poles[p] = a, m


def _power(p: Irreducible, m: int) -> RationalFunction:
    return RationalFunction(p.ring, p.polynomial**m)
