"""Ore operators: their arithmetic, their action on modules, and the operators of sums and products of solutions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Protocol, TypeVar, overload

from ..arithmetic.arrays import Sparse, as_polynomial
from ..arithmetic.rational import RationalFunction, primitive_part
from ..arithmetic.rings import Polynomial, Ring
from ..difference.actions import Action
from ..difference.automorphism import Automorphism
from ..errors import InternalError
from .annihilator import AUTOMATIC, Route, annihilator
from .modules import (
    MatrixModule,
    Module,
    algebra_module,
    common_action,
    direct_sum,
    direct_sum_vector,
    tensor_product,
    tensor_vector,
)
from .shifts import Shifts
from .vectors import Coordinates, combination


class Operator(Sequence[RationalFunction]):
    """
    The operator `c_0 + c_1*D + ... + c_r*D^r`, where `D*c = sigma(c)*D + delta(c)` for the ``action``.

    It is immutable, and is the sequence of its coefficients. Invariant: the last one is nonzero. So the zero
    operator has none, and the order -1.
    """

    __slots__ = ("_action", "_coefficients")

    def __init__(self, action: Action, coefficients: Iterable[RationalFunction]) -> None:
        kept = list(coefficients)
        while kept and not kept[-1]:
            kept.pop()
        self._action, self._coefficients = action, tuple(kept)

    @staticmethod
    def one(action: Action) -> Operator:
        return Operator(action, [RationalFunction.one(action.ring)])

    @staticmethod
    def of_tables(action: Action, tables: Iterable[Polynomial | Sparse]) -> Operator:
        """Return the operator whose coefficients :func:`~.annihilator.annihilator` has found."""
        return Operator(action, (RationalFunction(action.ring, as_polynomial(action.ring, p)) for p in tables))

    @property
    def action(self) -> Action:
        return self._action

    @property
    def sigma(self) -> Automorphism:
        """The action of a recurrence operator."""
        if not isinstance(self._action, Automorphism):
            raise TypeError("only a recurrence operator has an automorphism")
        return self._action

    @property
    def ring(self) -> Ring:
        return self._action.ring

    @property
    def order(self) -> int:
        return len(self._coefficients) - 1

    @property
    def leading(self) -> RationalFunction:
        return self._coefficients[-1]

    def __len__(self) -> int:
        return len(self._coefficients)

    def __iter__(self) -> Iterator[RationalFunction]:
        return iter(self._coefficients)

    @overload
    def __getitem__(self, index: int) -> RationalFunction: ...

    @overload
    def __getitem__(self, index: slice) -> tuple[RationalFunction, ...]: ...

    def __getitem__(self, index: int | slice) -> RationalFunction | tuple[RationalFunction, ...]:
        return self._coefficients[index]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Operator):
            return NotImplemented
        return self._action == other._action and self._coefficients == other._coefficients

    def __hash__(self) -> int:
        return hash(self._coefficients)

    def __repr__(self) -> str:
        return f"Operator({list(self)})"

    def map(self, function: Callable[[RationalFunction], RationalFunction]) -> Operator:
        """Apply a function to each coefficient."""
        return Operator(self._action, map(function, self))

    def polynomials(self) -> list[Polynomial]:
        """Return the coefficients of :meth:`primitive`, as polynomials."""
        return primitive_part(self)[0] if self else []

    def primitive(self) -> Operator:
        """Return the multiple by a rational function that has coprime polynomials, the leading one normalised."""
        return Operator(self._action, (RationalFunction(self.ring, p) for p in self.polynomials()))

    def apply(self, module: Module, vector: Coordinates) -> Coordinates:
        """Apply the operator to a vector of a module with the same action."""
        common_action([self._action, module.action])
        return combination(zip(self, _iterates(module, vector), strict=False))

    def __mul__(self, other: Operator) -> Operator:
        """Return the composition, in which ``other`` is applied first."""
        product = self.apply(algebra_module(other.action), dict(enumerate(other)))
        zero = RationalFunction.zero(self.ring)
        return Operator(self._action, (product.get(i, zero) for i in range(self.order + other.order + 1)))

    def cofactor(self, factor: Operator) -> Operator:
        """Divide on the right: return the `A` with ``A * factor == self``, which must be known to exist."""
        if not factor:
            raise ZeroDivisionError("division by the zero operator")
        algebra = algebra_module(common_action([self._action, factor.action]))
        iterates = _iterates(algebra, dict(enumerate(factor)))
        multiples = [next(iterates) for _ in range(self.order - factor.order + 1)]
        # D^i * factor has the order i + factor.order, so from the top down each removes one coefficient.
        rest, quotient = list(self), []
        for i, multiple in reversed(list(enumerate(multiples))):
            top = i + factor.order
            quotient.append(rest[top] / multiple[top])
            for j, c in multiple.items():
                rest[j] -= quotient[-1] * c
        if any(rest):
            raise InternalError("a common multiple of operators is not divisible by one of them")
        return Operator(self._action, reversed(quotient))

    def twisted(self, num: RationalFunction, den: RationalFunction | None = None) -> Operator:
        """
        Return the recurrence for `y`, if this one is for `y*H` and the term `H` has the quotient ``num/den``.

        Without ``den`` it takes `y` to ``self(y*H)/H``. With it, that is multiplied by the shifts of ``den``, so
        that polynomials stay polynomials.
        """
        one = RationalFunction.one(self.ring)
        factors = twist_factors(self.sigma, self.order, one, num, den)
        return Operator(self._action, (c * factor for c, factor in zip(self, factors, strict=False)))

    def companion(self) -> tuple[MatrixModule, Coordinates]:
        """Return the module with the basis `y, D(y), ...` for a generic solution `y`, and the vector of `y`."""
        if not self:
            raise ValueError("the solutions of the zero operator span no module of finite dimension")
        one = RationalFunction.one(self.ring)

        def image(i: int) -> Coordinates:
            if i + 1 < self.order:
                return {i + 1: one}
            return {j: -c / self.leading for j, c in enumerate(self[:-1]) if c}

        return MatrixModule(self._action, image), {0: one} if self.order else {}

    def lclm(self, *others: Operator) -> Operator:
        """
        Return the least common left multiple, which annihilates all sums of solutions.

        It is primitive; but without ``others`` it is this operator as it stands.
        """
        if not others:
            return self
        # An operator kills the generic solution of L if and only if it is a left multiple of L.
        modules, vectors = zip(*(operator.companion() for operator in (self, *others)), strict=True)
        return minimal_operator(direct_sum(modules), direct_sum_vector(vectors))

    def symmetric_product(self, other: Operator) -> Operator:
        """Return the primitive operator of least order that annihilates all products of solutions of the two."""
        (first, y), (second, z) = self.companion(), other.companion()
        return minimal_operator(tensor_product(first, second), tensor_vector(y, z))


def lclm(action: Action, operators: Iterable[Operator]) -> Operator:
    """Return the least common left multiple of any number of operators. That of none is 1."""
    first, *others = list(operators) or [Operator.one(action)]
    return first.lclm(*others)


def minimal_operator(module: Module, vector: Coordinates, route: Route = AUTOMATIC) -> Operator:
    """Return the primitive operator of least order that annihilates a vector."""
    return Operator.of_tables(module.action, annihilator(Shifts(module, vector), route))


_Factor = TypeVar("_Factor", bound="_Multiplicative")


class _Multiplicative(Protocol):
    def __mul__(self: _Factor, other: _Factor, /) -> _Factor: ...


def twist_factors(
    sigma: Callable[[_Factor], _Factor], order: int, one: _Factor, num: _Factor, den: _Factor | None = None
) -> list[_Factor]:
    """
    Return what :meth:`Operator.twisted` multiplies the coefficients by, in any form: expanded, factored or modular.

    The term `H(n+j)/H(n)` is the product of the first `j` shifts of ``num/den``. Times the first ``order`` shifts
    of ``den``, that leaves the shifts of ``num`` below `j`, and those of ``den`` from `j` on.
    """
    factors = [one]
    for j in range(order):
        num = sigma(num) if j else num
        last = factors[-1] * num
        if den is not None:
            den = sigma(den) if j else den
            factors = [factor * den for factor in factors]
        factors.append(last)
    return factors


def _iterates(module: Module, vector: Coordinates) -> Iterator[Coordinates]:
    """Yield `v, D(v), D^2(v), ...`, each only when it is asked for."""
    while True:
        yield vector
        vector = module.shift(vector)
