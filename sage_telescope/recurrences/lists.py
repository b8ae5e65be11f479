"""The solvers on lists of coefficients, for the callers that do not hold an operator yet."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..difference.automorphism import Automorphism
from ..ore.operator import Operator
from . import hypergeometric_solutions as hypergeometric
from . import rational_solutions as rational
from . import sections
from .polynomial_solutions import ParametrizedSolution

Functions = Sequence[RationalFunction]


def hypergeometric_solutions(sigma: Automorphism, operator: Functions) -> Iterator[hypergeometric.Family]:
    return hypergeometric.hypergeometric_solutions(Operator(sigma, operator))


def rational_solutions(
    sigma: Automorphism, operator: Functions, sides: Functions = (), kernel: Factored | None = None
) -> list[ParametrizedSolution]:
    return rational.rational_solutions(Operator(sigma, operator), sides, kernel)


def interlacing_moduli(sigma: Automorphism, operator: Functions) -> list[int]:
    return sections.interlacing_moduli(Operator(sigma, operator))


def section(
    sigma: Automorphism, operator: Functions, modulus: int
) -> tuple[list[RationalFunction], list[RationalFunction]]:
    multiple, cofactor = sections.section(Operator(sigma, operator), modulus)
    return list(multiple), list(cofactor)
