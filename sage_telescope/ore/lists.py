"""Operators as lists of coefficients, for the callers that do not hold an :class:`~.operator.Operator` yet."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeAlias

from ..arithmetic.rational import RationalFunction
from ..difference.automorphism import Automorphism
from . import operator
from .modules import MatrixModule
from .vectors import Coordinates

Operator: TypeAlias = list[RationalFunction]


def minimal_operator(sigma: Automorphism, shift: Callable[[Coordinates], Coordinates], vector: Coordinates) -> Operator:
    module = MatrixModule(sigma, lambda label: shift({label: RationalFunction.one(sigma.ring)}))
    return list(operator.minimal_operator(module, vector))


def multiply(sigma: Automorphism, left: Operator, right: Operator) -> Operator:
    return list(operator.Operator(sigma, left) * operator.Operator(sigma, right))


def cofactor(sigma: Automorphism, multiple: Operator, factor: Operator) -> Operator:
    return list(operator.Operator(sigma, multiple).cofactor(operator.Operator(sigma, factor)))


def lclm(sigma: Automorphism, operators: Sequence[Operator]) -> Operator:
    return list(operator.lclm(sigma, (operator.Operator(sigma, x) for x in operators)))
