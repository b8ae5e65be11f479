"""Integer-linear polynomials: their classes under both shifts, and their univariate form."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction, total
from ..arithmetic.rings import Irreducible
from .automorphism import Automorphism


@dataclass
class PoleClass:
    """
    The images of an integer-linear ``origin`` under all shifts in `k` and `n`.

    They fall into ``period`` orbits of the shift in `k`, which the shift in `n` permutes cyclically.
    """

    sigma_k: Automorphism
    sigma_n: Automorphism
    origin: Irreducible
    direction: Fraction
    members: list[Irreducible] = field(default_factory=list)

    @property
    def period(self) -> int:
        return self.direction.denominator

    def position(self, p: Irreducible) -> int | None:
        """Return the number of shifts in `n`, below the period, that take the origin into the orbit of ``p``."""
        steps = self.sigma_k.fractional_distance(self.origin, p, self.period)
        if steps is None:
            return None
        # With the direction l/m, one shift in n acts as l/m shifts in k. So count*l/m must be steps up to an integer,
        # which is a congruence modulo m. The invariant gave only a candidate, so the orbit is then checked.
        count = int(steps * self.period) * pow(self.direction.numerator, -1, self.period) % self.period
        moved = self.sigma_n.member(self.origin, count) if count else self.origin
        return None if self.sigma_k.distance(moved, p) is None else count


def pole_classes(sigma_k: Automorphism, sigma_n: Automorphism, poles: Iterable[Irreducible]) -> list[PoleClass]:
    """Group normal integer-linear polynomials into their classes."""
    classes: list[PoleClass] = []
    for p in poles:
        home = next((c for c in classes if c.position(p) is not None), None)
        if home is None:
            direction = sigma_k.direction(p, sigma_n)
            assert direction is not None
            classes.append(home := PoleClass(sigma_k, sigma_n, p, direction))
        home.members.append(p)
    return classes


def first_nonlinear(sigma_k: Automorphism, sigma_n: Automorphism, f: Factored) -> Irreducible | None:
    """Return a factor of ``f`` that is not integer-linear, if it has one."""
    return next((p for p in f.factors if sigma_k.is_normal(p) and sigma_k.direction(p, sigma_n) is None), None)


def univariate_forms(
    sigma_k: Automorphism, sigma_n: Automorphism, f: Factored
) -> tuple[RationalFunction, dict[tuple[int, int], Factored]]:
    """
    Write ``f`` as a rest times `F(z)` for each pair `(l, m)`, where `z` is `l*x + m*y` or `x^l * y^m`.

    Each `F` is returned in the variable `y`. The rest has no normal integer-linear factor. The two shifts must
    have the same base.
    """
    rest, forms = f, dict[tuple[int, int], Factored]()
    for p, e in f.factors.items():
        if sigma_k.is_normal(p):
            direction = sigma_k.direction(p, sigma_n)
            pair = None if direction is None else (direction.numerator, direction.denominator)
        else:  # a polynomial in x alone is integer-linear, with z = x
            pair = (1, 0) if sigma_n.is_normal(p) else None
        if pair is None:
            continue
        across, along = pair
        form = Factored.of(_univariate(sigma_k, sigma_n, p, along)).part(lambda p, e: p.degrees[sigma_k.index])
        forms[pair] = forms.get(pair, Factored.one(f.ring)) * form**e
        # F(z) is p only up to a constant or a monomial. Dividing by F(z) itself leaves that in the rest.
        x, y = sigma_n.variable, sigma_k.variable
        z = x**across * y**along if sigma_k.is_q_shift else across * x + along * y
        rest /= Factored.of(form.expand().substitute(sigma_k.index, z)) ** e
    return rest.expand(), forms


def _univariate(sigma_k: Automorphism, sigma_n: Automorphism, p: Irreducible, m: int) -> RationalFunction:
    """Return the `P` of *Unified reduction*, Proposition 5.4, in the variable `y`. In `z`, `y` has the weight `m`."""
    f, y = RationalFunction.of(p), sigma_k.variable
    if not m:
        return f.substitute(sigma_n.index, y)
    # At n = 0 the argument z is m*y, or y^m.
    f = f.substitute(sigma_n.index, sigma_n.at(0))
    if sigma_k.is_q_shift:
        return total(p.ring, (c * y**i for i, c in enumerate(f.coefficients(sigma_k.index)[::m])))
    return f.substitute(sigma_k.index, y / m)
