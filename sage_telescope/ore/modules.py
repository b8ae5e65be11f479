"""Modules over an operator algebra that have finite dimension over its rational functions."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..arithmetic.rings import Irreducible, Polynomial
from ..arithmetic.scaled import ScaledVector
from ..difference.actions import Action
from .vectors import Coordinates, Label, combination


class Module(ABC):
    """
    All that the annihilator and its routes know of a module: an ``action``, and the :meth:`image` of a basis element.

    The basis is never listed. It may be infinite, as long as each vector has a finite :meth:`closure`. A subclass
    that knows more can save time by overriding :meth:`variables`, :meth:`scaled`, :meth:`hints` and
    :meth:`is_inner`.
    """

    def __init__(self, action: Action) -> None:
        self.action, self.ring = action, action.ring
        self._scaled_images: dict[Label, ScaledVector] = {}

    @abstractmethod
    def image(self, label: Label) -> Coordinates:
        """Return the generator `D` of the algebra applied to a basis element. It is asked often, so keep it."""

    def shift(self, vector: Coordinates) -> Coordinates:
        """Apply the generator, by the rule `D(c*e) = sigma(c)*D(e) + delta(c)*e`."""
        action = self.action
        terms = [(action(c), self.image(label)) for label, c in vector.items()]
        if action.has_delta:
            terms.append((RationalFunction.one(self.ring), {label: action.delta(c) for label, c in vector.items()}))
        return combination(terms)

    def closure(self, vector: Iterable[Label]) -> list[Label]:
        """Return the basis elements that the shifts of ``vector`` can involve."""
        basis = list(vector)
        for label in basis:  # the list grows while it is read
            basis += [target for target in self.image(label) if target not in basis]
        return basis

    def variables(self, vector: Coordinates) -> set[int]:
        """Return indices that include those of all variables in ``vector`` and in the matrix on its closure."""
        rows = [vector, *map(self.image, self.closure(vector))]
        return {index for row in rows for c in row.values() for index in c.variables()}

    def scaled(self, vector: Coordinates) -> ScaledVector:
        """Write a vector as polynomials times one factored scale."""
        return ScaledVector.of(self.ring, vector)

    def scaled_shift(self, vector: ScaledVector) -> ScaledVector:
        """Do what :meth:`shift` does, on the scaled form, where no large fraction is added or cancelled."""
        if not vector.entries:
            return vector
        shifted, denominator = self.action.polynomials(list(vector.entries.values()))
        terms = [(weight, self._scaled_image(label)) for label, weight in zip(vector.entries, shifted, strict=True)]
        if self.action.has_delta:
            terms += self._delta_terms(vector)
        entries, scale = ScaledVector.combination(terms)
        return ScaledVector(entries, scale * self.action.factored(vector.scale) / denominator).primitive()

    def _delta_terms(self, vector: ScaledVector) -> list[tuple[Polynomial, ScaledVector]]:
        """Return the derivative of the coordinates, over their scale, as weighted vectors: one for each factor."""
        ring, delta = self.ring, self.action.delta
        derivatives = {label: delta(RationalFunction(ring, p)).num for label, p in vector.entries.items()}
        terms = [(ring.one, ScaledVector(derivatives, Factored.one(ring)))]
        # The logarithmic derivative of the scale is the sum of e*p'/p over its factors p^e.
        for p, e in vector.scale.factors.items():
            if slope := delta(RationalFunction.of(p)).num:
                terms.append((slope * e, ScaledVector(vector.entries, Factored.power(p, -1))))
        return terms

    def _scaled_image(self, label: Label) -> ScaledVector:
        if label not in self._scaled_images:
            self._scaled_images[label] = self.scaled(self.image(label))
        return self._scaled_images[label]

    def hints(self) -> Iterable[Irreducible]:
        """Return factors that the minors of the shifts made so far may share. They affect only the speed."""
        return ()

    def is_inner(self, label: Label) -> bool:
        """Tell whether a basis element is among some that span a submodule. The choice affects only the speed."""
        return True

    def quotient_module(self) -> MatrixModule:
        """Return the quotient by the submodule of the inner basis elements."""
        return MatrixModule(self.action, lambda label: self.outer_part(self.image(label)))

    def outer_part(self, vector: Coordinates) -> Coordinates:
        """Return the class of a vector in the :meth:`quotient_module`."""
        return {label: c for label, c in vector.items() if not self.is_inner(label)}


class MatrixModule(Module):
    """The module with the given ``images`` of its basis: a mapping of the labels, or a function that is asked once."""

    def __init__(self, action: Action, images: Mapping[Label, Coordinates] | Callable[[Label], Coordinates]) -> None:
        super().__init__(action)
        self._images = images.__getitem__ if isinstance(images, Mapping) else cache(images)

    def image(self, label: Label) -> Coordinates:
        return self._images(label)


def common_action(actions: Iterable[Action]) -> Action:
    """Return the action that some operators or modules share."""
    first, *others = actions
    if any(action != first for action in others):
        raise ValueError("operators and modules can be combined only if they have the same action")
    return first


def algebra_module(action: Action) -> MatrixModule:
    """Return the operators as a module over themselves, with the label `i` for `D^i`."""
    one = RationalFunction.one(action.ring)
    return MatrixModule(action, lambda i: {i + 1: one})


def direct_sum(modules: Sequence[Module]) -> MatrixModule:
    """Return the direct sum. Its label `(j, label)` is a label of summand `j`; see :func:`direct_sum_vector`."""

    def image(pair: tuple[int, Label]) -> Coordinates:
        j, label = pair
        return {(j, target): c for target, c in modules[j].image(label).items()}

    return MatrixModule(common_action(module.action for module in modules), image)


def direct_sum_vector(vectors: Iterable[Coordinates]) -> Coordinates:
    """Return the vector of a direct sum that has these components."""
    return {(j, label): c for j, vector in enumerate(vectors) for label, c in vector.items()}


def tensor_product(first: Module, second: Module) -> MatrixModule:
    """Return the module of the products. Its labels are pairs; see :func:`tensor_vector`."""
    action = common_action([first.action, second.action])
    one = RationalFunction.one(action.ring)

    def image(pair: tuple[Label, Label]) -> Coordinates:
        a, b = pair
        if not action.has_delta:  # a shift is multiplicative
            return tensor_vector(first.image(a), second.image(b))
        leibniz = tensor_vector(first.image(a), {b: one}), tensor_vector({a: one}, second.image(b))
        return combination((one, summand) for summand in leibniz)

    return MatrixModule(action, image)


def tensor_vector(first: Coordinates, second: Coordinates) -> Coordinates:
    """Return the product of two vectors, in the tensor product of their modules."""
    return {(a, b): c * d for a, c in first.items() for b, d in second.items()}
