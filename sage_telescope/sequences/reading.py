"""Read trees as sequences in closed form."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from ..arithmetic.rational import RationalFunction
from ..size_limits import limits
from ..syntax.cases import decided
from ..syntax.nodes import Node, Symbol
from ..terms.parts import parts
from ..terms.products import Gamma, Product
from ..terms.reader import Reader
from ..terms.values import ResidueClassNeeded, Values
from .closed import ClosedSequence, LastingPoleError, SequenceSpace, Terms
from .vanishing import Pairs

T = TypeVar("T")


def by_classes(function: Callable[[int], T], modulus: int = 1) -> T:
    """Call ``function`` on a modulus, and on multiples of it until its residue classes are fine enough."""
    while True:
        try:
            return function(modulus)
        except ResidueClassNeeded as needed:
            modulus *= needed.modulus
            limits._check("parts", modulus, "the split into residue classes")


class FramedSpace(SequenceSpace):
    """The sequences in the last variable of a frame, whose generators have a meaning: trees can be read and written."""

    def __init__(self, reader: Reader, q_case: bool) -> None:
        shifts = reader.shifts(reader.frame.variables[-1])
        super().__init__(reader.frame.variables[-1], shifts, shifts[q_case])
        self.reader, self.values = reader, Values(reader)
        self._summands: dict[Node, list[Node]] = {}

    def product(self, product: Product, cofactor: RationalFunction) -> tuple[Terms, int]:
        """Return a product whose gamma functions end up off their poles, and the index from which they are."""
        reader, core = self.reader, product.transcendental()
        quotient = reader.shift_quotient(core, self.variable)
        index = max(self.past_roots(quotient**e) for e in (1, -1))
        while any(Gamma(self.at(z, index), base).is_pole() for z, base in core.gammas):
            index += 1
        fixed = core.mapped(lambda f: self.at(f, index))
        kernel, rational = self.term(quotient, index, reader.absorb(fixed).expand())
        return {kernel: rational * product.rational.expand() * cofactor}, index

    def read(self, node: Node) -> ClosedSequence:
        """Return the sequence of the values of a tree."""
        summands = [part.node for part in parts(self.reader, node, self.reader.frame.has_base)]
        return self.total(by_classes(partial(self._read, x)) for x in summands)

    def _read(self, node: Node, modulus: int) -> ClosedSequence:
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

    def terms(self, node: Node, n: int) -> Pairs | None:
        """Return the value of a tree at an integer, or ``None`` if it is undefined there."""
        if (branch := decided(node, self.variable, n)) not in self._summands:
            self._summands[branch] = [part.node for part in parts(self.reader, branch, self.reader.frame.has_base)]
        values = [self.values.exact(x.substitute({self.variable: n})) for x in self._summands[branch]]
        return None if None in values else [(f, self.one.unit) for f in values if f]
