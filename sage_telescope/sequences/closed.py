"""
Sequences that are sums of (`q`-)hypergeometric terms in each residue class, in a form that decides equality.

At `n = M*m + r` such a sequence is a sum of terms `R(m) * K(0) * ... * K(m-1)`. The kernels `K` are canonical:
similar terms have the same one, and none has a zero or a pole at an integer `m >= 0`. Dissimilar terms are
linearly independent, so a sequence vanishes for large `n` if and only if it has no term.
In `R` and `K`, the ring's variable `n` stands for `m`.
"""

from __future__ import annotations

import itertools
import math
import operator
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, TypeAlias

from flint import fmpz_poly

from ..arithmetic.balanced import balanced
from ..arithmetic.extensions import Field
from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction, total
from ..arithmetic.rings import Polynomial, Ring
from ..difference.automorphism import Automorphism, logarithm, past_roots
from ..errors import UndecidedError, UndefinedSumError
from ..size_limits import limits
from .vanishing import Pairs, ZeroTest

Terms: TypeAlias = Mapping[Factored, RationalFunction]
"""The nonzero rational function `R` for each kernel `K`."""

Lift: TypeAlias = Callable[[RationalFunction], Any]
"""Maps a constant to the field in which values are wanted: to itself, to `QQ`, or modulo a prime."""

_LONG = 32


class LastingPoleError(UndefinedSumError):
    """An expression is undefined at infinitely many indices."""


class SequenceSpace:
    """
    The sequences in one ``variable``, over a ring and its automorphisms alone.

    The ``shifts`` together move the variable by one: that of `n`, then that of `q^n` if the ring has it.
    Recurrences act by ``sigma``, which is one of them.
    """

    def __init__(self, variable: str, shifts: list[Automorphism], sigma: Automorphism) -> None:
        self.variable, self.shifts, self.sigma, self.ring = variable, shifts, sigma, sigma.ring
        self.one = Factored.one(self.ring)
        self.moving = {shift.index for shift in shifts}
        self.is_zero = ZeroTest(self.ring)
        self.zero = ClosedSequence(self, ({},))
        self._kernels: list[Factored] = []
        self._partial_products: dict[Factored, dict[int, Factored]] = {}

    def at(self, f: RationalFunction, n: int) -> RationalFunction:
        """Put an integer for the variable. At a pole this raises ``ZeroDivisionError``."""
        for shift in self.shifts:
            f = f.substitute(shift.index, shift.at(n))
        return f

    def evaluator(self, f: RationalFunction) -> Callable[[int], RationalFunction]:
        """Return :meth:`at` for one function that is asked for at many indices. A long one is taken apart only once."""
        index = self.shifts[0].index
        is_long = max(self.ring.degree(p, index) for p in (f.num, f.den)) >= _LONG
        if not is_long or not self.ring.is_rational or f.variables() & self.moving != {index}:
            return partial(self.at, f)
        above, below = (_evaluator(self.ring, p, index) for p in (f.num, f.den))
        return lambda n: RationalFunction.quotient(self.ring, above(n), below(n))

    def along(self, f: RationalFunction, slope: int, offset: int) -> RationalFunction:
        """Put ``slope*m + offset`` for the variable."""
        for shift in self.shifts:
            if (slope, offset) != (1, 0):
                f = f.substitute(shift.index, shift.on_line(slope, offset))
        return f

    def coordinates(self, f: RationalFunction, modulus: int, residue: int) -> list[RationalFunction]:
        """
        Write a function of `m` as one of `n = modulus*m + residue`, which inverts :meth:`along`.

        That takes a root of `q^n`, unless ``f`` is split as `sum(c[i] * q^(i*m))` for `i` below the modulus.
        So the functions `c[i]` of `n` are returned; without `q^m` there is only one.
        """
        for shift in self.shifts:
            if not shift.is_q_shift:
                f = f.substitute(shift.index, (shift.variable - residue) / modulus)
        sigma, ring, x = self.shifts[-1], self.ring, self.shifts[-1].variable
        if modulus == 1 or not sigma.is_q_shift or sigma.index not in f.variables():
            return [f]
        # The denominator divides its norm over the roots of x, which is a polynomial in x^modulus.
        large = ring.with_names(["root", *ring.names])
        up, root = {i: i + 1 for i in range(len(ring.names))}, RationalFunction.variable(large)
        below = RationalFunction(ring, f.den).project(large, up | {sigma.index: 0})
        resultant = below.num.resultant((x.project(large, up) - root**modulus).num, 0)
        norm = RationalFunction(large, resultant).project(ring, {j: i for i, j in up.items()})
        numerator = (f * norm.substitute(sigma.index, x**modulus)).coefficients(sigma.index)
        power, norm = sigma.image(-residue), sigma(norm, -residue)  # x^modulus is q^(n - residue)
        sums = (total(ring, (c * power**j for j, c in enumerate(numerator[i::modulus]))) for i in range(modulus))
        return [c / norm for c in sums]

    def stretched(self, f: RationalFunction, modulus: int, residue: int) -> RationalFunction | None:
        """Write a function of `m` as one of `n = modulus*m + residue`, if that takes no root of `q^n`."""
        whole, *roots = self.coordinates(f, modulus, residue)
        return None if any(roots) else whole

    def require_unmixed(self, variables: set[int]) -> None:
        """Refuse a function of these ``variables`` as a coefficient of a recurrence if it has both `n` and `q^n`."""
        if variables & self.moving - {self.sigma.index}:
            n = self.variable
            raise UndecidedError(f"no recurrence is known, since it would mix {n} with a power to the exponent {n}")

    def past_roots(self, f: RationalFunction | Factored) -> int:
        """Return the least index `>= 0` from which the numerator of ``f`` does not vanish."""
        if not f.variables() & self.moving:
            return 0
        return past_roots(
            self.shifts, f if isinstance(f, Factored) else Factored.of(RationalFunction(self.ring, f.num))
        )

    def function(self, f: RationalFunction, lift: Lift) -> Callable[[int], Any]:
        """Return the function that takes `n` to the lifted value of ``f`` there."""
        sigma = self.sigma
        if f.variables() & self.moving - {sigma.index}:
            return lambda n: lift(self.at(f, n))
        num, den = (
            [lift(RationalFunction(self.ring, c)) for c in reversed(self.ring.coefficients(p, sigma.index))]
            for p in (f.num, f.den)
        )
        q, zero = lift(sigma.q) if sigma.is_q_shift else None, lift(f * 0)

        def value(n: int) -> Any:
            x, above, below = n if q is None else q**n, zero, zero
            for c in num:
                above = above * x + c
            for c in den:
                below = below * x + c
            return above / below

        return value

    def canonical(self, quotient: Factored) -> tuple[Factored, Factored]:
        """Return the canonical kernel `K` and a shell `S` with ``quotient`` equal to `K * S(m+1)/S(m)`."""
        shell = self.one
        for sigma in self.shifts:
            part = self.one
            # Each orbit's factors are moved to one member, the first past the integer zero of the orbit if it has one.
            for origin, exponents in sigma.orbits(quotient).items():
                root = sigma.root_position(origin)
                home = 0 if root is None else root + 1
                exponents[home] = exponents.get(home, 0) - sum(exponents.values())
                limits._check("dispersion", max(exponents) - min(exponents), f"the orbit of {origin}")
                offsets = range(min(exponents), max(exponents))
                sums = itertools.accumulate(exponents.get(i, 0) for i in offsets)
                part *= Factored(part.unit, {sigma.member(origin, i): -e for i, e in zip(offsets, sums, strict=True)})
            quotient, shell = quotient * part / sigma.factored(part), shell * part
        if sigma.is_q_shift:
            # The quotient of q^m is a constant, so kernels that differ by a power of q are similar: keep the first.
            for kernel in self._kernels:
                ratio = quotient / kernel
                if not ratio.variables() & self.moving and (j := logarithm(ratio.expand(), sigma.q)):
                    return kernel, shell * Factored.of(sigma.variable) ** j
            if quotient not in self._kernels:
                self._kernels.append(quotient)
        return quotient, shell

    def term(self, quotient: Factored, index: int, value: RationalFunction) -> tuple[Factored, RationalFunction]:
        """Return `K` and `R` for the term with this quotient and this value at an ``index`` past its zeros."""
        kernel, shell = self.canonical(quotient)
        rational = shell.expand()
        return kernel, rational * value / (self.at(rational, index) * self.partial_product(kernel, index).expand())

    def partial_product(self, kernel: Factored, m: int) -> Factored:
        """Return `K(0) * ... * K(m-1)`."""
        known = self._partial_products.setdefault(kernel, {})
        if m not in known:
            # Values are asked for in a row, upwards or downwards, so a neighbour is mostly known.
            if m + 1 in known and known[m + 1]:
                known[m] = known[m + 1] / self._product(kernel, range(m, m + 1))
            else:
                first = max((j for j in known if j < m), default=0)
                known[m] = known.get(first, self.one) * self._product(kernel, range(first, m))
        return known[m]

    def _product(self, kernel: Factored, indices: range) -> Factored:
        powers = [Factored(kernel.unit ** len(indices))]
        for p, e in kernel.factors.items() if indices else ():
            if any(p.degrees[i] for i in self.moving):
                values = [Factored.of(self.at(RationalFunction.of(p), j)) for j in indices]
                powers.append(balanced(operator.mul, values) ** e)
            else:
                powers.append(Factored.power(p, e * len(indices)))
        return balanced(operator.mul, powers)

    def in_class(self, terms: Terms, modulus: int, residue: int, index: int) -> ClosedSequence:
        """Return the sequence that has ``terms`` in one residue class, from `m` = ``index`` on, and 0 elsewhere."""
        classes = tuple(terms if r == residue else {} for r in range(modulus))
        return ClosedSequence(self, classes, max(0, modulus * (index - 1) + residue + 1))

    def total(self, sequences: Iterable[ClosedSequence]) -> ClosedSequence:
        return sum(sequences, start=self.zero)


@dataclass(frozen=True, eq=False)
class ClosedSequence:
    """``classes[r]`` are the terms at `n = M*m + r`. They are defined, and are the values meant, for `n >= start`."""

    space: SequenceSpace
    classes: tuple[Terms, ...]
    start: int = 0

    @property
    def modulus(self) -> int:
        return len(self.classes)

    def __bool__(self) -> bool:
        return any(self.classes)

    def refined(self, modulus: int) -> ClosedSequence:
        """Return the same sequence by the classes of a multiple of its modulus."""
        if modulus == self.modulus:
            return self
        space, factor, classes = self.space, modulus // self.modulus, []
        for residue in range(modulus):
            offset, terms = residue // self.modulus, dict[Factored, RationalFunction]()
            for kernel, rational in self.classes[residue % self.modulus].items():
                quotient = Factored(kernel.unit**factor)
                for (p, e), i in itertools.product(kernel.factors.items(), range(offset, offset + factor)):
                    quotient *= Factored.of(space.along(Factored.power(p).expand(), factor, i)) ** e
                new, scale = space.term(quotient, 0, space.partial_product(kernel, offset).expand())
                terms = _add(terms, {new: scale * space.along(rational, factor, offset)})
            classes.append(terms)
        return replace(self, classes=tuple(classes))

    def __add__(self, other: ClosedSequence) -> ClosedSequence:
        start = max(self.start, other.start)
        if not self or not other:
            return replace(self or other or self.space.zero, start=start)
        modulus = math.lcm(self.modulus, other.modulus)
        classes = tuple(map(_add, self.refined(modulus).classes, other.refined(modulus).classes))
        return ClosedSequence(self.space, classes if any(classes) else ({},), start)

    def __neg__(self) -> ClosedSequence:
        return self.scaled(-self.space.one.unit)

    def __sub__(self, other: ClosedSequence) -> ClosedSequence:
        return self + -other

    def __mul__(self, other: ClosedSequence) -> ClosedSequence:
        space, start = self.space, max(self.start, other.start)
        modulus, classes = math.lcm(self.modulus, other.modulus), []
        for first, second in zip(self.refined(modulus).classes, other.refined(modulus).classes, strict=True):
            terms: Terms = {}
            for (kernel, f), (other_kernel, g) in itertools.product(first.items(), second.items()):
                # Both kernels are regular from 0 on, and their product has the value 1 there.
                joint, shell = space.term(kernel * other_kernel, 0, space.one.unit)
                terms = _add(terms, {joint: shell * f * g})
            classes.append(terms)
        return ClosedSequence(space, tuple(classes) if any(classes) else ({},), start)

    def scaled(self, f: RationalFunction) -> ClosedSequence:
        """Multiply by a rational function of `n`."""
        space, classes = self.space, []
        for residue, terms in enumerate(self.classes):
            scale = terms and f and space.along(f, self.modulus, residue)
            classes.append({kernel: rational * scale for kernel, rational in terms.items()} if scale else {})
        return ClosedSequence(space, tuple(classes), max(self.start, space.past_roots(~f) if f else 0))

    def shifted(self) -> ClosedSequence:
        """Return the sequence at `n + 1`."""
        last = {kernel: self.space.along(f, 1, 1) * kernel.expand() for kernel, f in self.classes[0].items()}
        return ClosedSequence(self.space, (*self.classes[1:], last), max(0, self.start - 1))

    def applied(self, coefficients: Iterable[RationalFunction]) -> ClosedSequence:
        """Apply the operator that has these coefficients."""
        result, shifted = self.space.zero, self
        for c in coefficients:
            result, shifted = result + shifted.scaled(c), shifted.shifted()
        return result

    def terms(self) -> list[Term]:
        classes = enumerate(self.classes)
        return [Term(kernel, f, self.modulus, residue) for residue, terms in classes for kernel, f in terms.items()]

    def terms_at(self, n: int) -> list[tuple[Factored, RationalFunction]]:
        """Return the value at ``n`` as a sum of products. Below ``start`` this may raise ``ZeroDivisionError``."""
        m, residue = divmod(n, self.modulus)
        return [(self.space.partial_product(kernel, m), at(m)) for kernel, at in self._evaluators[residue]]

    @cached_property
    def _evaluators(self) -> list[list[tuple[Factored, Callable[[int], RationalFunction]]]]:
        return [[(kernel, self.space.evaluator(f)) for kernel, f in terms.items()] for terms in self.classes]

    def defined_terms(self, n: int) -> Pairs | None:
        """Return :meth:`terms_at`, or ``None`` at a pole."""
        try:
            return self.terms_at(n)
        except ZeroDivisionError:
            return None

    def values(self, first: int, lift: Lift) -> Iterator[Any]:
        """Yield the lifted values from the index ``first`` on."""
        space, zero = self.space, lift(self.space.one.unit * 0)
        states = [
            [[space.function(k.expand(), lift), space.function(f, lift), zero + 1] for k, f in terms.items()]
            for terms in self.classes
        ]
        for n in itertools.count():
            m, residue = divmod(n, self.modulus)
            if n >= first:
                yield sum((rational(m) * product for _, rational, product in states[residue]), start=zero)
            for state in states[residue]:
                state[2] *= state[0](m)


def _evaluator(ring: Ring, p: Polynomial, index: int) -> Callable[[int], Polynomial]:
    """Return the function that puts an integer for one variable, by a dense polynomial for each other monomial."""
    degree = ring.degree(p, index)
    rows: dict[tuple[int, ...], list[Any]] = defaultdict(lambda: [0] * (degree + 1))
    for exponents, c in p.terms():
        rows[(*exponents[:index], 0, *exponents[index + 1 :])][exponents[index]] = c
    dense = {monomial: fmpz_poly(row) for monomial, row in rows.items()}
    return lambda n: ring.context.from_dict({monomial: c for monomial, row in dense.items() if (c := row(n))})


def _add(first: Terms, second: Terms) -> dict[Factored, RationalFunction]:
    result = dict(first)
    for kernel, rational in second.items():
        if combined := result.pop(kernel, 0) + rational:
            result[kernel] = combined
    return result


@dataclass(frozen=True)
class Term:
    """
    The term `rational(m) * kernel(0) * ... * kernel(m-1)` at `n = modulus*m + residue`, and 0 at other `n`.

    With a ``field``, variable 0 of the ring stands for its root, and the sum over all roots is meant.
    """

    kernel: Factored
    rational: RationalFunction
    modulus: int = 1
    residue: int = 0
    field: Field | None = None
