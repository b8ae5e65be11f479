"""A tree in one integer as a sequence: its system gives a recurrence, and direct summation the values."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

from ..arithmetic.factored import Factored
from ..errors import UndefinedSumError
from ..ore.modules import MatrixModule
from ..ore.operator import minimal_operator
from ..sequences.closed import ClosedSequence, LastingPoleError
from ..sequences.closure import interlaced
from ..sequences.reading import FramedSpace
from ..sequences.recurrent import RecurrentSequence
from ..sequences.relations import Relation
from ..sequences.vanishing import Pairs
from ..size_limits import limits
from ..syntax.nodes import Node
from .affine import Affine, moved
from .atoms import Atom, Pole, Vector, is_hypergeometric
from .cones import Classes, inequalities
from .setting import Setting


class SystemSequence(RecurrentSequence):
    """The values of ``node`` in a setting with one integer. ``space`` holds the sequences of its frame."""

    def __init__(self, setting: Setting, space: FramedSpace, node: Node) -> None:
        super().__init__(space, self._relation, self._direct, node)
        self.setting, self.node, self.tree = setting, node, setting.tree(node)
        (self._index,) = setting.active
        self._cone = setting.cone([setting.scalars.identity[self._index].slopes])

    def pole(self, n: int) -> Pole | None:
        """Return why there is no value at an index, if there is none."""
        try:
            self.setting.value(self.tree, self.setting.point([n]))
        except Pole as pole:
            return pole
        return None

    def _direct(self, n: int) -> Pairs | None:
        try:
            return [(self.space.one, self.setting.value(self.tree, self.setting.point([n])))]
        except Pole:
            return None

    def _relation(self) -> Relation:
        return self.by_class[0] if len(self.by_class) == 1 else interlaced(self.by_class)

    @cached_property
    def by_class(self) -> list[Relation]:
        """A relation for each of the residue classes that the system keeps apart, in the index of the class."""
        modulus = 1
        while True:
            try:
                relations = [self._in_class(modulus, residue) for residue in range(modulus)]
            except Classes as classes:
                modulus *= classes.modulus
                limits._check("parts", modulus, "the split into residue classes")
            except Pole as pole:
                n = next(n for n in range(limits.terms) if self.pole(n))
                error = UndefinedSumError if pole.in_sum else LastingPoleError
                raise error(f"{self.node} is undefined at {self.space.variable} = {n}, and infinitely often") from None
            else:
                return relations

    def _in_class(self, modulus: int, residue: int) -> Relation:
        algebra, units = self.setting.algebra, self.setting.scalars.identity
        with self._cone.recording() as needs:
            vector = self.tree.at(moved(units, self._index, units[self._index] * modulus + residue), self._cone)
            shifts = {atom: image for atom, (image,) in algebra.system(vector, [self._index], self._cone).items()}
        start = max([0, *(-form.constant for form in inequalities(needs))])

        def without_terms(vector: Vector) -> Vector:
            return {atom: c for atom, c in vector.items() if not is_hypergeometric(atom)}

        # The hypergeometric atoms span a submodule. The operator works modulo it, and what is left is the right side.
        sigma = self.space.sigma
        operator = minimal_operator(
            MatrixModule(sigma, lambda atom: without_terms(shifts[atom])), without_terms(vector)
        )
        rest = operator.apply(MatrixModule(sigma, shifts), vector)
        rhs = self.space.total(self.term(atom, shifts, start).scaled(c) for atom, c in rest.items())
        return Relation.of(operator, replace(rhs, start=max(start, rhs.start)), start)

    def term(self, atom: Atom, shifts: dict[Atom, Vector], start: int) -> ClosedSequence:
        """Return a hypergeometric atom, whose shift is right from ``start`` on."""
        setting, quotient = self.setting, Factored.of(shifts[atom][atom])
        place = tuple(Affine.number(setting.size, x) for x in setting.point([start]))
        value = setting.number(setting.algebra.atom_at(atom, place, setting.cone(())))
        kernel, rational = self.space.term(quotient, start, value)
        return self.space.in_class({kernel: rational}, 1, 0, start)
