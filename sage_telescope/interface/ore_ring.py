"""Sage's Ore polynomials, with the few methods of ``ore_algebra`` that recurrence and differential operators need."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from sage.misc.cachefunc import weak_cached_function
from sage.rings.integer_ring import ZZ
from sage.rings.laurent_series_ring_element import LaurentSeries
from sage.rings.polynomial.ore_polynomial_element import OrePolynomial_generic_dense
from sage.rings.polynomial.ore_polynomial_ring import OrePolynomialRing
from sage.rings.polynomial.skew_polynomial_element import SkewPolynomial_generic_dense
from sage.rings.polynomial.skew_polynomial_ring import SkewPolynomialRing
from sage.rings.power_series_ring_element import PowerSeries
from sage.structure.element import Expression, Vector
from sage.symbolic.ring import SR

from ..errors import TelescopeError
from ..storage import reduced, register
from ..syntax.parser import parse
from ..syntax.printing import latex


def underscored_latex(value: Any) -> str | None:
    """Typeset a value that holds a name such as ``qn_``, which Sage would show just as it does ``qn``."""
    if not re.search(r"_\b", text := str(value)):
        return None
    try:
        return latex(parse(text))
    except TelescopeError:
        return None


class RecurrenceOperator(SkewPolynomial_generic_dense):
    r"""
    A recurrence operator, for where ``ore_algebra`` is absent.

    It has all the methods of Sage's Ore polynomials, such as ``right_quo_rem`` and ``left_lcm``,
    and an ``OreAlgebra`` ``A`` converts it by ``A(L)``.

    EXAMPLES::

        sage: from sage_telescope import telescoper
        sage: L = telescoper('binomial(n,k)^2', 'k', 'n'); L
        (n + 1)*Sn - 4*n - 2
    """

    def order(self) -> int:
        r"""
        Return the highest power of the shift.

        EXAMPLES::

            sage: from sage_telescope import telescoper
            sage: telescoper('binomial(n,k)^3', 'k', 'n').order()
            2
        """
        return int(self.degree())

    def _at(self, n: int) -> list[Any]:
        """Return the values of the coefficients."""
        q = self.parent()._q
        return [c(ZZ(n) if q is None else q**n) for c in self.list()]

    def __call__(self, argument: Any) -> Any:
        r"""
        Apply the operator to a list of values from `n = 0` on, to a rational function or to an expression.

        EXAMPLES::

            sage: from sage_telescope import telescoper
            sage: telescoper('binomial(n,k)^2', 'k', 'n')([1, 2, 6, 20, 71])
            [0, 0, 0, 4]
            sage: n = var('n')
            sage: telescoper('binomial(n,k)', 'k', 'n')(3^n)
            3^(n + 1) - 2*3^n
        """
        if isinstance(argument, Expression) and self.parent()._q is None:
            n = SR.symbol(self.base_ring().variable_name())
            return sum((c(n) * argument.subs({n: n + i}) for i, c in enumerate(self.list())), SR.zero())
        if isinstance(argument, list | tuple | Vector):
            count = len(argument) - self.order()
            return [sum(c * argument[n + i] for i, c in enumerate(self._at(n))) for n in range(count)]
        f, shift = _rational_function(self.base_ring(), argument, "a list of values"), self.parent().twisting_morphism()
        result = self.base_ring().zero()
        for c in self.list():
            result, f = result + c * f, shift(f)
        return result

    def to_list(self, init: Sequence[Any], n: int, start: int = 0) -> list[Any]:
        r"""
        Return ``n`` terms of the solution with the initial values ``init``, from the index ``start`` on.

        A term that the recurrence leaves open is ``None``, and so are all after it, as in ``ore_algebra``.

        EXAMPLES::

            sage: from sage_telescope import telescoper
            sage: telescoper('binomial(n,k)^3', 'k', 'n').to_list([1, 2], 6)
            [1, 2, 10, 56, 346, 2252]
        """
        terms, order = list(init)[: max(n, 0)], self.order()
        if len(terms) < min(order, n):
            raise TelescopeError(f"an operator of order {order} needs {order} initial values")
        while len(terms) < n:
            last = terms[len(terms) - order :]
            *coefficients, leading = self._at(start + len(terms) - order)
            if not leading or any(x is None for x in last):
                return terms + [None] * (n - len(terms))
            terms.append(-sum(c * x for c, x in zip(coefficients, last, strict=True)) / leading)
        return terms

    def _latex_(self, name: str | None = None) -> str:
        return (name is None and underscored_latex(self)) or str(super()._latex_(name))

    def _polynomial_(self, ring: Any) -> Any:
        """Let ``ore_algebra`` convert the operator."""
        return ring(self.list())

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(self)


class RecurrenceRing(SkewPolynomialRing):
    """The ring of :class:`RecurrenceOperator`. Make it by :func:`recurrence_ring`."""

    Element = RecurrenceOperator

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(self)

    def _state(self) -> dict[str, Any]:
        return {"polynomials": self.base_ring().ring(), "q": self._q, "name": self.variable_name()}


@weak_cached_function(cache=16)
def recurrence_ring(polynomials: Any, q: Any, name: str) -> RecurrenceRing:
    """Return the operators over the fraction field of ``polynomials``, for the shift or, given ``q``, the `q`-shift."""
    field = polynomials.fraction_field()
    x = field.gen()
    ring = RecurrenceRing(field, field.hom([x + 1 if q is None else q * x], field, check=False), None, name, False)
    ring._q = q
    return ring


class DifferentialOperator(OrePolynomial_generic_dense):
    r"""
    A differential operator, for where ``ore_algebra`` is absent.

    It has all the methods of Sage's Ore polynomials, and an ``OreAlgebra`` ``A`` converts it by ``A(L)``.

    EXAMPLES::

        sage: from sage_telescope import RationalIntegrand
        sage: RationalIntegrand('1/(t^2 + z)', 't', 'z').telescoper()
        2*z*Dz + 1
    """

    def order(self) -> int:
        r"""
        Return the order of the highest derivative.

        EXAMPLES::

            sage: from sage_telescope import RationalIntegrand
            sage: RationalIntegrand('1/(t^4 + z*t^2 + 1)', 't', 'z').telescoper().order()
            2
        """
        return int(self.degree())

    def __call__(self, argument: Any) -> Any:
        r"""
        Apply the operator to a rational function, a power series or an expression.

        EXAMPLES::

            sage: from sage_telescope import RationalIntegrand
            sage: z = var('z')
            sage: RationalIntegrand('1/(t^2 + z)', 't', 'z').telescoper()(1/sqrt(z))
            0
        """
        field = self.base_ring()
        if isinstance(argument, Expression):
            f, z = argument, SR.symbol(field.variable_name())
        elif isinstance(argument, PowerSeries | LaurentSeries):
            f, z = argument, argument.parent().gen()
        else:
            f, z = _rational_function(field, argument, "an expression, a series"), field.gen()
        result = f.parent().zero()
        for c in self.list():
            result, f = result + c(z) * f, f.derivative(z)
        return result

    def _latex_(self, name: str | None = None) -> str:
        return (name is None and underscored_latex(self)) or str(super()._latex_(name))

    def _polynomial_(self, ring: Any) -> Any:
        """Let ``ore_algebra`` convert the operator."""
        return ring(self.list())

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(self)


class DifferentialRing(OrePolynomialRing):
    """The ring of :class:`DifferentialOperator`. Make it by :func:`differential_ring`."""

    Element = DifferentialOperator

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(self)

    def _state(self) -> dict[str, Any]:
        return {"polynomials": self.base_ring().ring(), "name": self.variable_name()}


@weak_cached_function(cache=16)
def differential_ring(polynomials: Any, name: str) -> DifferentialRing:
    """Return the operators over the fraction field of ``polynomials``, for the derivative."""
    field = polynomials.fraction_field()
    return DifferentialRing(field, None, field.derivation(field.gen()), name, False)


def _rational_function(field: Any, argument: Any, alternatives: str) -> Any:
    try:
        return field(argument)
    except TypeError:
        name = field.variable_name()
        raise TelescopeError(f"{argument} is neither {alternatives} nor a rational function of {name}") from None


register(
    "differential ring",
    lambda x: isinstance(x, DifferentialRing),
    DifferentialRing._state,
    lambda polynomials, name: differential_ring(polynomials, name),
)
register(
    "ore ring",
    lambda x: isinstance(x, RecurrenceRing),
    RecurrenceRing._state,
    lambda polynomials, q, name: recurrence_ring(polynomials, q, name),
)
register(
    "ore polynomial",
    lambda x: isinstance(x, RecurrenceOperator | DifferentialOperator),
    lambda x: {"ring": x.parent(), "coefficients": x.list()},
    lambda ring, coefficients: ring(coefficients),
)
