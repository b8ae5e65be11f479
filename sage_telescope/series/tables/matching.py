"""Find the instances of the rows of a table that are rational multiples of a given term, for either automorphism."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ...arithmetic.factored import Factored
from ...arithmetic.rational import RationalFunction, product, total
from ...arithmetic.rings import Irreducible
from ...difference.automorphism import Automorphism
from ...errors import InternalError
from ...syntax.nodes import MINUS_ONE, ONE, Add, Mul, Node, Number, Power, Symbol, linear_form, top_factors
from .rows import Row, tree, trees

_LONGEST_SHIFT = 2


@dataclass(frozen=True)
class Shape:
    r"""
    The quotient `z \prod (k + a)/\prod (k + b)`, or `z y^g \prod (1 - ay)/\prod (1 - by)` with `g` ``gaussian``.

    The `a` are the ``upper`` parameters, and the `b` the ``lower`` ones.
    """

    sigma: Automorphism
    z: RationalFunction
    upper: tuple[RationalFunction, ...]
    lower: tuple[RationalFunction, ...]
    gaussian: int = 0

    @staticmethod
    def of(sigma: Automorphism, quotient: Factored) -> Shape | None:
        """Return the shape of a quotient whose factors are all linear."""
        upper, lower, gaussian, z = [], [], 0, quotient
        for p, e in quotient.factors.items():
            if p.degrees[0] > 1:
                return None
            if sigma.is_normal(p):
                a = parameter(sigma, p)
                upper += [a] * e
                lower += [a] * -e
                z /= _factor(sigma, a) ** e
            elif p.degrees[0]:
                gaussian, z = e, z / Factored.power(p, e)
        return Shape(sigma, z.expand(), tuple(upper), tuple(lower), gaussian)

    @cached_property
    def quotient(self) -> Factored:
        result = Factored.of(self.z) * Factored.of(self.sigma.variable) ** self.gaussian
        for side, e in (self.upper, 1), (self.lower, -1):
            result = math.prod((_factor(self.sigma, a) ** e for a in side), start=result)
        return result

    @property
    def exponent(self) -> RationalFunction | None:
        """The `s` for which the terms behave like `k^s`, if they do."""
        if self.sigma.is_q_shift or len(self.upper) != len(self.lower) or self.z != 1:
            return None
        return total(self.sigma.ring, [*self.upper, *(-b for b in self.lower)])


def levels_off(sigma: Automorphism, quotient: RationalFunction) -> bool:
    """
    Tell whether a quotient is `1 + O(1/k^2)`, or 1 at `y = 0`.

    If not, a term that has a limit for generic parameters tends to 0.
    """
    excess = quotient - 1
    if sigma.is_q_shift:
        return not RationalFunction(excess.ring, excess.num).coefficient(0)
    return not excess or excess.ring.degree(excess.num) < excess.ring.degree(excess.den) - 1


def parameter(sigma: Automorphism, p: Irreducible) -> RationalFunction:
    """Return the `a` for which a linear ``p`` is a multiple of `k + a`, or of `1 - ay`."""
    constant, slope = RationalFunction.of(p).coefficients()
    return -slope / constant if sigma.is_q_shift else constant / slope


def _factor(sigma: Automorphism, a: RationalFunction) -> Factored:
    return Factored.of(1 - a * sigma.variable if sigma.is_q_shift else sigma.variable + a)


def stepped(sigma: Automorphism, a: RationalFunction, steps: int) -> RationalFunction:
    """Return a parameter some steps on: `a + m`, or `a q^m`."""
    return a * sigma.at(steps) if sigma.is_q_shift else a + steps


@dataclass(frozen=True)
class Instance:
    """A row with elements of the field for its parameters."""

    sigma: Automorphism
    row: Row
    values: Mapping[str, RationalFunction]

    def at(self, node: Node) -> RationalFunction:
        """Return a rational formula of the row."""
        ring = self.sigma.ring
        match node:
            case Number(value):
                return RationalFunction.number(ring, value)
            case Symbol("q"):
                return self.sigma.q
            case Symbol("k" | "y"):
                return self.sigma.variable
            case Symbol(name):
                return self.values[name]
            case Add(terms):
                return total(ring, map(self.at, terms))
            case Mul(factors):
                return product(ring, map(self.at, factors))
            case Power(base, Number(e)) if e.denominator == 1:
                return self.at(base) ** int(e)
        raise InternalError(f"{node} in the row of {self.row.theorem} is not rational")

    @cached_property
    def shape(self) -> Shape:
        row = self.row
        upper, lower = (tuple(map(self.at, trees(side))) for side in (row.upper, row.lower))
        return Shape(self.sigma, self.at(tree(row.argument)), upper, lower, row.gaussian)

    def moved(self, steps: Mapping[str, int]) -> Instance:
        values = {name: stepped(self.sigma, a, steps.get(name, 0)) for name, a in self.values.items()}
        return Instance(self.sigma, self.row, values)

    def is_regular(self) -> bool:
        """Tell whether the series has no last term on either side, and neither it nor its value has a pole."""
        levels = (self.sigma.position(a) for a in self.shape.upper + self.shape.lower)
        divisors = (x.base for x in tree(self.row.value).walk() if isinstance(x, Power) and x.exponent == MINUS_ONE)
        factors = (y for x in divisors for y in top_factors(x))
        linear = (x for x in factors if all(y == ONE or str(y) in self.values for y in linear_form(x)))
        has_value = all(map(self.at, linear))
        return has_value and all(level is None or level > 0 and not self.row.bilateral for level in levels)


class Matcher:
    """Matches rows to the class of a ``kernel``, which may be padded by pairs in the orbits of some ``poles``."""

    def __init__(self, kernel: Shape, poles: Sequence[RationalFunction]) -> None:
        self.kernel, self.sigma = kernel, kernel.sigma
        self._origins: list[RationalFunction] = []
        self._orbits: dict[RationalFunction, int] = {}
        self._class = self._class_of(kernel)
        # The rows have their k! at level 1, so the index is moved to put that of the kernel there.
        levels = [level for b in kernel.lower if (level := self.sigma.position(b)) is not None]
        self._offset = 1 - min(levels, default=1)
        self._pads = [self.sigma.at(1), *(self._aligned(a) for a in poles)]

    def _aligned(self, a: RationalFunction) -> RationalFunction:
        a = stepped(self.sigma, a, self._offset)
        level = self.sigma.position(a)
        return self.sigma.at(1) if level is not None and level < 1 else a

    def _orbit(self, a: RationalFunction) -> int:
        if a not in self._orbits:
            gaps = (a / b if self.sigma.is_q_shift else a - b for b in self._origins)
            found = (i for i, gap in enumerate(gaps) if self.sigma.position(gap) is not None)
            self._orbits[a] = next(found, len(self._origins))
            if self._orbits[a] == len(self._origins):
                self._origins.append(a)
        return self._orbits[a]

    def _class_of(self, shape: Shape) -> dict[int, int]:
        counts = Counter(map(self._orbit, shape.upper))
        counts.subtract(map(self._orbit, shape.lower))
        return {orbit: e for orbit, e in counts.items() if e}

    def fits(self, instance: Instance) -> bool:
        """Tell whether the term of an instance is a rational multiple of that of the kernel."""
        ratio = instance.shape.z / self.kernel.z
        same_argument = self.sigma.position(ratio) is not None if self.sigma.is_q_shift else ratio == 1
        return same_argument and self._class_of(instance.shape) == self._class

    def instances(self, rows: Sequence[Row]) -> Iterator[Instance]:
        """Yield instances that fit, those nearest to the kernel first. One may come twice."""
        seeds: list[Instance] = []
        for seed in (seed for row in rows for seed in self._seeds(row)):
            seeds.append(seed)
            yield seed
        for length in range(1, _LONGEST_SHIFT + 1):
            for seed in seeds:
                yield from filter(self.fits, map(seed.moved, _shifts(self._movable(seed.row), length)))

    def _movable(self, row: Row) -> list[str]:
        return [x for x in row.parameters if self.sigma.is_q_shift or x not in tree(row.argument).names()]

    def _seeds(self, row: Row) -> Iterator[Instance]:
        """Yield an instance for each way to give the parameters of a row their orbits."""
        kernel, upper, lower, argument = self.kernel, trees(row.upper), trees(row.lower), tree(row.argument)
        padding = len(upper) - len(kernel.upper)
        if padding < 0 or len(lower) - len(kernel.lower) != padding or row.gaussian != kernel.gaussian:
            return
        if isinstance(argument, Number) and not self.sigma.is_q_shift and kernel.z != argument.value:
            return
        choices = []
        for name in row.parameters:
            if Symbol(name) in upper + lower:
                side = kernel.upper if Symbol(name) in upper else kernel.lower
                choices.append(list(dict.fromkeys([*map(self._aligned, side), *(self._pads if padding else ())])))
            else:
                choices.append([kernel.z if argument == Symbol(name) else -kernel.z])
        # Where a row halves its parameters, their parity decides on the class.
        has_halves = not self.sigma.is_q_shift and any("/2" in x for x in (row.upper, row.lower))
        parities: list[dict[str, int]] = [{}, *(_shifts(self._movable(row), 1) if has_halves else ())]
        seen = set()
        for values in itertools.product(*choices):
            first = Instance(self.sigma, row, dict(zip(row.parameters, values, strict=True)))
            if self._covers(first) and (seed := next(filter(self.fits, map(first.moved, parities)), None)):
                key = frozenset(Counter(seed.shape.upper).items()), frozenset(Counter(seed.shape.lower).items())
                if key not in seen:
                    seen.add(key)
                    yield seed

    def _covers(self, instance: Instance) -> bool:
        """Tell, as a quick first test, whether the upper parameters take in those of the kernel."""
        upper = Counter(self._orbit(instance.at(x)) for x in trees(instance.row.upper))
        return all(upper[orbit] >= e for orbit, e in self._class.items())


def _shifts(names: Sequence[str], length: int) -> Iterator[dict[str, int]]:
    """Yield the integer vectors whose entries have absolute values that add up to ``length``."""
    for support in itertools.combinations_with_replacement(names, length):
        counts = Counter(support)
        for signs in itertools.product((1, -1), repeat=len(counts)):
            yield {name: sign * m for (name, m), sign in zip(counts.items(), signs, strict=True)}
