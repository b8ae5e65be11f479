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
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias, TypeVar

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..difference.automorphism import Automorphism, QShift, logarithm
from ..errors import TelescopeError
from ..size_limits import limits
from ..syntax.nodes import Node, Symbol
from ..terms.parts import parts
from ..terms.products import Gamma, Product
from ..terms.reader import Reader
from ..terms.values import ResidueClassNeeded, Values, past_roots

T = TypeVar("T")

Terms: TypeAlias = Mapping[Factored, RationalFunction]
"""The nonzero rational function `R` for each kernel `K`."""

Lift: TypeAlias = Callable[[RationalFunction], Any]
"""Maps a constant to the field in which values are wanted: to itself, to `QQ`, or modulo a prime."""


class LastingPoleError(TelescopeError):
    """An expression is undefined at infinitely many indices."""


def by_classes(function: Callable[[int], T], modulus: int = 1) -> T:
    """Call ``function`` on a modulus, and on multiples of it until its residue classes are fine enough."""
    while True:
        try:
            return function(modulus)
        except ResidueClassNeeded as needed:
            modulus *= needed.modulus
            limits._check("parts", modulus, "the split into residue classes")


class SequenceSpace:
    """The sequences in the last variable of a reader's frame. Recurrences act by ``sigma``, on `n` or on `q^n`."""

    def __init__(self, reader: Reader, q_case: bool) -> None:
        self.reader, self.ring, self.q_case = reader, reader.ring, q_case
        self.variable = reader.frame.variables[-1]
        self.values = Values(reader)
        self.sigma: Automorphism = reader.shifts(self.variable)[q_case]
        self.zero = Sequence(self, ({},))
        self._kernels: list[Factored] = []

    def at(self, f: RationalFunction, n: int) -> RationalFunction:
        return self.reader.at(f, self.variable, n)

    def past_roots(self, f: RationalFunction) -> int:
        """Return the least index `>= 0` from which the numerator of ``f`` does not vanish."""
        if not f.variables() & self.reader.frame.moving:
            return 0
        return past_roots(self.reader, self.variable, Factored.of(RationalFunction(self.ring, f.num)))

    def along(self, f: RationalFunction, variable: str, slope: int, offset: int) -> RationalFunction:
        """Put ``slope*m + offset`` for a variable."""
        frame, line = self.reader.frame, slope * Symbol(self.variable) + offset
        for index in frame.indices_of(variable) & f.variables():
            f = f.substitute(index, self.reader.rational(frame.generators[index].power().substitute({variable: line})))
        return f

    def function(self, f: RationalFunction, lift: Lift) -> Callable[[int], Any]:
        """Return the function that takes `n` to the lifted value of ``f`` there."""
        sigma = self.sigma
        if f.variables() & self.reader.frame.moving - {sigma.index}:
            return lambda n: lift(self.at(f, n))
        num, den = (
            [lift(RationalFunction(self.ring, c)) for c in reversed(self.ring.coefficients(p, sigma.index))]
            for p in (f.num, f.den)
        )
        q, zero = lift(sigma.q) if isinstance(sigma, QShift) else None, lift(f * 0)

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
        shell = self.reader.one
        for sigma in self.reader.shifts(self.variable):
            part = self.reader.one
            for origin, exponents in sigma.orbits(quotient).items():
                root = sigma.root_position(origin)
                home = 0 if root is None else root + 1
                exponents[home] = exponents.get(home, 0) - sum(exponents.values())
                limits._check("dispersion", max(exponents) - min(exponents), f"the orbit of {origin}")
                offsets = range(min(exponents), max(exponents))
                sums = itertools.accumulate(exponents.get(i, 0) for i in offsets)
                part *= Factored(part.unit, {sigma.member(origin, i): -e for i, e in zip(offsets, sums, strict=True)})
            quotient, shell = quotient * part / sigma.factored(part), shell * part
        if isinstance(sigma, QShift):
            for kernel in self._kernels:
                ratio = quotient / kernel
                if not ratio.variables() & self.reader.frame.moving and (j := logarithm(ratio.expand(), sigma.q)):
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
        result = Factored(kernel.unit**m)
        for p, e in kernel.factors.items():
            for j in range(m):
                result *= Factored.of(self.at(RationalFunction(self.ring, p.polynomial), j)) ** e
        return result

    def product(self, product: Product, cofactor: RationalFunction) -> tuple[Terms, int]:
        """Return a product whose gamma functions end up off their poles, and the index from which they are."""
        reader, core = self.reader, product.transcendental()
        quotient = reader.shift_quotient(core, self.variable)
        index = max(past_roots(reader, self.variable, quotient**e) for e in (1, -1))
        while any(Gamma(self.at(z, index), base).is_pole() for z, base in core.gammas):
            index += 1
        fixed = core.mapped(lambda f: self.at(f, index))
        kernel, rational = self.term(quotient, index, reader.absorb(fixed).expand())
        return {kernel: rational * product.rational.expand() * cofactor}, index

    def in_class(self, terms: Terms, modulus: int, residue: int, index: int) -> Sequence:
        """Return the sequence that has ``terms`` in one residue class, from `m` = ``index`` on, and 0 elsewhere."""
        classes = tuple(terms if r == residue else {} for r in range(modulus))
        return Sequence(self, classes, max(0, modulus * (index - 1) + residue + 1))

    def read(self, node: Node) -> Sequence:
        """Return the sequence of the values of a tree."""
        summands = [part.node for part in parts(self.reader, node, self.reader.frame.base is not None)]
        return self.total(by_classes(partial(self._read, x)) for x in summands)

    def _read(self, node: Node, modulus: int) -> Sequence:
        pieces = []
        for residue in range(modulus):
            value = self.values(node.substitute({self.variable: modulus * Symbol(self.variable) + residue}))
            if value.pole:
                raise LastingPoleError(f"{node} is undefined for infinitely many {self.variable}")
            terms, index = (
                ({}, 0) if value.zero else self.product(self.reader.product(value.node), self.reader.one.unit)
            )
            pieces.append(self.in_class(terms, modulus, residue, max(index, value.start)))
        return self.total(pieces)

    def total(self, sequences: Iterable[Sequence]) -> Sequence:
        return sum(sequences, start=self.zero)


@dataclass(frozen=True, eq=False)
class Sequence:
    """``classes[r]`` are the terms at `n = M*m + r`. They are defined, and are the values meant, for `n >= start`."""

    space: SequenceSpace
    classes: tuple[Terms, ...]
    start: int = 0

    @property
    def modulus(self) -> int:
        return len(self.classes)

    def __bool__(self) -> bool:
        return any(self.classes)

    def refined(self, modulus: int) -> Sequence:
        """Return the same sequence by the classes of a multiple of its modulus."""
        if modulus == self.modulus:
            return self
        space, factor, classes = self.space, modulus // self.modulus, []
        for residue in range(modulus):
            offset, terms = residue // self.modulus, dict[Factored, RationalFunction]()
            for kernel, rational in self.classes[residue % self.modulus].items():
                quotient = Factored(kernel.unit**factor)
                for (p, e), i in itertools.product(kernel.factors.items(), range(offset, offset + factor)):
                    quotient *= Factored.of(space.along(Factored.power(p).expand(), space.variable, factor, i)) ** e
                new, scale = space.term(quotient, 0, space.partial_product(kernel, offset).expand())
                terms = _add(terms, {new: scale * space.along(rational, space.variable, factor, offset)})
            classes.append(terms)
        return replace(self, classes=tuple(classes))

    def __add__(self, other: Sequence) -> Sequence:
        start = max(self.start, other.start)
        if not self or not other:
            return replace(self or other or self.space.zero, start=start)
        modulus = math.lcm(self.modulus, other.modulus)
        classes = tuple(map(_add, self.refined(modulus).classes, other.refined(modulus).classes))
        return Sequence(self.space, classes if any(classes) else ({},), start)

    def __neg__(self) -> Sequence:
        return self.scaled(-self.space.reader.one.unit)

    def __sub__(self, other: Sequence) -> Sequence:
        return self + -other

    def scaled(self, f: RationalFunction) -> Sequence:
        """Multiply by a rational function of `n`."""
        space, classes = self.space, []
        for residue, terms in enumerate(self.classes):
            scale = terms and f and space.along(f, space.variable, self.modulus, residue)
            classes.append({kernel: rational * scale for kernel, rational in terms.items()} if scale else {})
        return Sequence(space, tuple(classes), max(self.start, space.past_roots(~f) if f else 0))

    def shifted(self) -> Sequence:
        """Return the sequence at `n + 1`."""
        reader, variable = self.space.reader, self.space.variable
        last = {kernel: reader.shift(f, variable) * kernel.expand() for kernel, f in self.classes[0].items()}
        return Sequence(self.space, (*self.classes[1:], last), max(0, self.start - 1))

    def applied(self, operator: Iterable[RationalFunction]) -> Sequence:
        """Apply the operator that has these coefficients."""
        result, shifted = self.space.zero, self
        for c in operator:
            result, shifted = result + shifted.scaled(c), shifted.shifted()
        return result

    def terms_at(self, n: int) -> list[tuple[Factored, RationalFunction]]:
        """Return the value at ``n`` as a sum of products. Below ``start`` this may raise ``ZeroDivisionError``."""
        m, residue = divmod(n, self.modulus)
        return [(self.space.partial_product(k, m), self.space.at(f, m)) for k, f in self.classes[residue].items()]

    def values(self, first: int, lift: Lift) -> Iterator[Any]:
        """Yield the lifted values from the index ``first`` on."""
        space, zero = self.space, lift(self.space.reader.one.unit * 0)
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


def _add(first: Terms, second: Terms) -> dict[Factored, RationalFunction]:
    result = dict(first)
    for kernel, rational in second.items():
        if total := result.pop(kernel, 0) + rational:
            result[kernel] = total
    return result
