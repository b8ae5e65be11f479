"""Functions of `n` and `k` along parallel lines, factor by factor."""

from __future__ import annotations

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..arithmetic.rings import Irreducible
from ..sequences.reading import FramedSpace
from ..syntax.nodes import Symbol


class Restriction:
    """Puts `n = modulus*m + residue` and `k = slope*m + offset`. In the results, the ring's `n` stands for `m`."""

    def __init__(self, space: FramedSpace, slope: int, modulus: int, residue: int) -> None:
        self.space, self.slope, self.modulus, self.residue = space, slope, modulus, residue
        self._images: dict[tuple[int, int], RationalFunction] = {}
        self._factors: dict[tuple[Irreducible, int], Factored] = {}

    def __call__(self, f: RationalFunction, offset: int = 0) -> RationalFunction:
        frame = self.space.reader.frame
        f = self.space.along(f, self.modulus, self.residue)
        for index in frame.indices_of(frame.variables[0]) & f.variables():
            f = f.substitute(index, self._image(index, offset))
        return f

    def _image(self, index: int, offset: int) -> RationalFunction:
        """Return the value of a generator that depends on `k`."""
        if (index, offset) not in self._images:
            reader = self.space.reader
            k, n = reader.frame.variables
            power = reader.frame.generators[index].power().substitute({k: self.slope * Symbol(n) + offset})
            self._images[index, offset] = reader.rational(power)
        return self._images[index, offset]

    def factored(self, f: Factored, offset: int) -> Factored | None:
        """Return the value of a product, which may be 0, or ``None`` if the line is a pole of it."""
        for p in f.factors:
            if (p, offset) not in self._factors:
                self._factors[p, offset] = Factored.of(self(RationalFunction.of(p), offset))
        powers = [(self._factors[p, offset], e) for p, e in f.factors.items()]
        if vanishing := [e for value, e in powers if not value]:
            return None if min(vanishing) < 0 else Factored(f.unit * 0)
        return multiplied(f.unit, powers)

    def moved(self, steps: int) -> Restriction:
        """Return the restriction to the same lines that takes a function at `n + steps`."""
        return Restriction(self.space, self.slope, self.modulus, self.residue + steps)


def multiplied(unit: RationalFunction, powers: list[tuple[Factored, int]]) -> Factored:
    """Return a number times powers of products, in one pass over their factors."""
    factors: dict[Irreducible, int] = {}
    for f, e in powers:
        unit *= f.unit**e
        for p, m in f.factors.items():
            factors[p] = factors.get(p, 0) + m * e
    return Factored(unit, factors)
