"""The rational functions of the integer variables, or of their powers of `q`: substitution, and where they vanish."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..arithmetic.rings import Irreducible, Polynomial
from ..difference.automorphism import logarithm
from ..errors import UndecidedError
from ..syntax.nodes import Symbol
from ..terms.reader import Reader
from ..terms.separation import has_hidden_zero
from .affine import Affine, Place, identity
from .cones import Cone, Wall


class _Zeros(NamedTuple):
    """A polynomial has no zero where none of the ``forms`` vanishes and all ``positive`` variables are at least 1."""

    forms: tuple[Affine, ...] = ()
    positive: tuple[int, ...] = ()


class Scalars:
    """
    The field of a frame. Variable `i` has the generator ``indices[i]``, which is `x` or in the `q`-case `step^x`.

    Variable 0 is spare: it is the index in a reduction, and in the recurrence of a named sequence.
    """

    def __init__(self, reader: Reader) -> None:
        self.reader, self.ring, self.frame = reader, reader.ring, reader.frame
        self.sigmas = [reader.shifts(name)[-1] for name in self.frame.variables]
        self.indices = [sigma.index for sigma in self.sigmas]
        self.size, self.step = len(self.sigmas), self.sigmas[0].q
        self.is_q_case = self.sigmas[0].is_q_shift
        self.identity = identity(self.size)
        self.zero, self.one = RationalFunction.zero(self.ring), RationalFunction.one(self.ring)
        self._values: dict[Affine, RationalFunction] = {}
        self._zeros: dict[str, list[tuple[Irreducible, _Zeros]]] = {}

    def number(self, value: int | Fraction) -> RationalFunction:
        return RationalFunction.number(self.ring, value)

    def value(self, form: Affine) -> RationalFunction:
        """Return a form as an element of the field; in the `q`-case, ``step`` to that power."""
        if form not in self._values:
            result = self.sigmas[0].at(form.constant)
            for sigma, slope in zip(self.sigmas, form.slopes, strict=True):
                if slope:
                    result = result * sigma.variable**slope if self.is_q_case else result + sigma.variable * slope
            self._values[form] = result
        return self._values[form]

    def variables(self, f: RationalFunction) -> set[int]:
        present = f.variables()
        return {i for i, index in enumerate(self.indices) if index in present}

    def substitute(self, f: RationalFunction, place: Place) -> RationalFunction:
        """Put a form for each variable. At a pole this raises ``ZeroDivisionError``."""
        if f.is_number():
            return f
        images = {self.indices[i]: self.value(place[i]) for i in self.variables(f) if place[i] != self.identity[i]}
        if not images:
            return f
        if len(images) == 1:
            return f.substitute(*next(iter(images.items())))
        if all(image.den.is_one() for image in images.values()):
            gens = [images[i].num if i in images else x for i, x in enumerate(self.ring.gens)]
            return RationalFunction.quotient(self.ring, f.num.compose(*gens), f.den.compose(*gens))
        return self._laurent(f.num, images) / self._laurent(f.den, images)

    def _laurent(self, p: Polynomial, images: dict[int, RationalFunction]) -> RationalFunction:
        """Substitute fractions at once: each term gets the powers of their denominators that it lacks."""
        ring, degrees = self.ring, p.degrees()
        summands = []
        for exponents, c in p.terms():
            term = ring.context.from_dict({tuple(0 if i in images else int(e) for i, e in enumerate(exponents)): c})
            for i, image in images.items():
                term *= image.num ** int(exponents[i]) * image.den ** int(degrees[i] - exponents[i])
            summands.append(term)
        below = ring.product([image.den ** max(int(degrees[i]), 0) for i, image in images.items()])
        return RationalFunction.quotient(ring, sum(summands, start=ring.zero), below)

    def require_nonzero(self, p: Polynomial, cone: Cone, shift: Place | None = None) -> None:
        """Record where a nonzero polynomial does not vanish; with ``shift``, at the shifted point too."""
        if p.is_constant():
            return
        for factor, zeros in self._zeros_of(p):
            for place in (self.identity, shift) if shift else (self.identity,):
                for form in zeros.forms:
                    if cone.vanishes(form.compose(place)):
                        raise self._undecided(factor)
                try:
                    if not all(cone.holds(place[i] - 1) for i in zeros.positive):
                        raise self._undecided(factor)
                except Wall:
                    raise self._undecided(factor) from None

    def has_plain_zeros(self, p: Polynomial) -> bool:
        """Tell whether each factor of a polynomial is in a single linear form of the integers, or in none."""
        factors = [x for x in Factored.of(RationalFunction(self.ring, p)).factors if self._moves(x)]
        return all(len(x.polynomial) <= 2 if self.is_q_case else self._is_in_one_form(x) for x in factors)

    def _zeros_of(self, p: Polynomial) -> list[tuple[Irreducible, _Zeros]]:
        if (key := str(p)) not in self._zeros:
            factors = [x for x in Factored.of(RationalFunction(self.ring, p)).factors if self._moves(x)]
            for factor in factors:
                # Constants are taken for independent below. With a hidden relation, n - c could have a zero.
                if has_hidden_zero(self.frame, RationalFunction.of(factor), self.step if self.is_q_case else None):
                    raise self._undecided(factor)
            find = self._q_zeros if self.is_q_case else self._plain_zeros
            self._zeros[key] = [(factor, zeros) for factor in factors for zeros in find(factor)]
        return self._zeros[key]

    def _moves(self, p: Irreducible) -> bool:
        return any(p.degrees[index] for index in self.indices)

    def _undecided(self, p: Irreducible) -> UndecidedError:
        return UndecidedError(
            f"cannot decide at which integers the denominator {self.frame.polynomial_node(p.polynomial)} vanishes"
        )

    def _plain_zeros(self, p: Irreducible) -> Iterator[_Zeros]:
        components = p.components(self.indices)
        terms = min(components, key=lambda terms: (max(map(sum, terms)), len(terms)))
        if (degree := max(map(sum, terms))) == 1:
            scale = math.lcm(*(c.denominator for c in terms.values()))
            slopes = tuple(int(scale * terms.get(unit.slopes, 0)) for unit in self.identity)
            yield _Zeros((Affine(slopes, int(scale * terms.get((0,) * self.size, 0))),))
        elif degree and len(components) > 1:
            # The parameters are generic, so it vanishes only where each component does: one of them is enough.
            component = sum((self._monomial(exponents) * c for exponents, c in terms.items()), start=self.zero)
            yield from (zeros for _, zeros in self._zeros_of(component.num))
        elif degree and not self._is_in_one_form(p):  # of degree over 1 in one form, it has no rational zero
            if len({c > 0 for c in terms.values()}) > 1:
                raise self._undecided(p)
            yield _Zeros(positive=tuple(i for i, index in enumerate(self.indices) if p.degrees[index]))

    def _monomial(self, exponents: Sequence[int]) -> RationalFunction:
        return math.prod((sigma.variable**e for sigma, e in zip(self.sigmas, exponents, strict=True)), start=self.one)

    def _is_in_one_form(self, p: Irreducible) -> bool:
        first, *others = (p.polynomial.derivative(index) for index in self.indices if p.degrees[index])
        return all(RationalFunction.quotient(self.ring, x, first).is_number() for x in others)

    def _q_zeros(self, p: Irreducible) -> Iterator[_Zeros]:
        groups: dict[tuple[int, ...], RationalFunction] = {}
        for exponents, c in p.polynomial.terms():
            rest = tuple(0 if i in self.indices else int(e) for i, e in enumerate(exponents))
            slopes = tuple(int(exponents[index]) for index in self.indices)
            groups[slopes] = RationalFunction(self.ring, self.ring.context.from_dict({rest: c})) + groups.get(slopes, 0)
        if len(groups) == 2:
            (first, a), (second, b) = groups.items()
            if (offset := logarithm(-a / b, self.step)) is not None:
                yield _Zeros((Affine(first, offset) - Affine(second),))
        elif len(groups) > 2:
            yield self._sporadic_zeros(p)

    def _sporadic_zeros(self, p: Irreducible) -> _Zeros:
        """A sum of powers of a symbol `q` vanishes only where its first term meets one of the opposite sign."""
        base, index = self.frame.base, self.frame.index(self.frame.base)
        if not isinstance(base, Symbol) or index is None:
            is_positive = (self.step.rational() or 0) > 0
            if is_positive and any(len({c > 0 for c in x.values()}) == 1 for x in p.components(self.indices)):
                return _Zeros()
            raise self._undecided(p)
        ratio = self.frame.generators[self.indices[0]].unit / self.frame.generators[index].unit
        options = []
        for terms in p.components([*self.indices, index]):
            powers = [(Affine(e[:-1]) * ratio.numerator + e[-1] * ratio.denominator, c) for e, c in terms.items()]
            for power, c in powers[0], powers[-1]:
                options.append(tuple(power - other for other, d in powers if c * d < 0))
        return _Zeros(min(options, key=lambda forms: sum(not form.is_constant for form in forms)))
