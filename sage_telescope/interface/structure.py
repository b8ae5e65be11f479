"""The structure of the minimal telescoper: bounds for its order, its right factor from the poles, and its splitting."""

from __future__ import annotations

from functools import cached_property, reduce
from typing import Any

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction, common_denominator
from ..arithmetic.scaled import ScaledVector
from ..errors import TelescopeError
from ..ore.annihilator import annihilator
from ..ore.blocks import inner_image
from ..ore.operator import Operator, lclm
from ..ore.shifts import Shifts
from ..ore.splitting import commuting, scaled_components
from ..storage import Stored
from ..telescoping import order_bounds as bounds
from ..telescoping import prescopers
from ..telescoping.module import RemainderModule
from ..telescoping.symmetries import symmetries
from .hypergeometric_terms import HypergeometricTerm, as_term, quotients
from .sage_operators import latex_summary, operator, portable, summary


def order_bounds(term: Any, k: Any, n: Any, *, q: Any = None, algorithm: str = "reduction") -> tuple[int, int]:
    r"""
    Return ``(lower, upper)`` for the order of the minimal telescoper, from one reduction of the term.

    INPUT:

    - ``term``, ``k``, ``n``, ``q`` -- as for :func:`telescoper`
    - ``algorithm`` -- ``'reduction'`` (default) for the bounds of Huang, *New bounds for hypergeometric creative
      telescoping*; or ``'classical'`` for the lower bound of Abramov and Le and the upper bound of Apagodu and
      Zeilberger, which are never better

    EXAMPLES::

        sage: from sage_telescope import order_bounds
        sage: order_bounds('binomial(n, k)^7/(2*n + 3*k)', 'k', 'n')
        (3, 10)
        sage: T = '1/((n - 5*k - 5)*factorial(n - 5*k - 2))'
        sage: order_bounds(T, 'k', 'n'), order_bounds(T, 'k', 'n', algorithm='classical')
        ((5, 10), (2, 10))
    """
    check_algorithm(algorithm, "reduction", "classical")
    module = RemainderModule(quotients(term, k, n, q))
    module.require_telescoper()
    if algorithm == "classical":
        return bounds.abramov_le_bound(module), bounds.apagodu_zeilberger_bound(module)
    return bounds.reduction_bounds(module)


def prescoper(term: Any, k: Any, n: Any, *, q: Any = None, algebra: Any = None, algorithm: str | None = None) -> Any:
    r"""
    Return the operator of least order that maps the term into the kernel submodule, where no poles are left.

    It is a right factor of the minimal telescoper, and the least common left multiple of one operator for each
    class of poles.

    INPUT:

    - ``term``, ``k``, ``n``, ``q``, ``algebra`` -- as for :func:`telescoper`
    - ``algorithm`` -- (optional) how to treat a class: ``'reduction'`` finds the first relation among the poles
      of the shifted remainders; ``'direct'`` reads the operator off the term, and needs one linear pole in each
      class. By default the direct method is used where it applies

    EXAMPLES::

        sage: from sage_telescope import prescoper
        sage: prescoper('2^k/(2*n + 3*k)', 'k', 'n')
        4*Sn^3 - 1
        sage: prescoper('binomial(n, k)^3', 'k', 'n')
        1

    ALGORITHM: Chen, Kauers, Koutschan, Li, Wang and Wang, *Non-minimality of minimal telescopers explained by
    residues*.
    """
    check_algorithm(algorithm, None, "reduction", "direct")
    module = RemainderModule(quotients(term, k, n, q))
    return _for_user(module, _prescoper(module, _class_factors(module, algorithm)), algebra)


def factored_telescoper(term: Any, k: Any, n: Any, *, q: Any = None, algebra: Any = None) -> FactoredTelescoper:
    r"""
    Return the minimal telescoper as a product of least common left multiples of small operators.

    The input is that of :func:`telescoper`. The right factor is the :func:`prescoper`, split by the classes of
    poles. The left factor is split by the symmetries `k \to c \pm k` of the term.

    EXAMPLES::

        sage: from sage_telescope import factored_telescoper, telescoper
        sage: factored_telescoper('1/(n + k) + 1/(n + 2*k)^2', 'k', 'n')
        lclm(Sn - 1, Sn^2 - 1)
        sage: F = 'binomial(n, k)^5/(2*n + 3*k)'
        sage: L = factored_telescoper(F, 'k', 'n')
        sage: [x.order() for x in L.left], [[x.order() for x in factors] for factors in L.right]
        ([2, 3], [[3]])
        sage: L.expand() == telescoper(F, 'k', 'n')
        True
    """
    return FactoredTelescoper(as_term(term, k, n, q), algebra)


class FactoredTelescoper(Stored, kind="factored telescoper"):
    r"""
    The result of :func:`factored_telescoper`: the telescoper is `AB`, up to a rational function on the left.

    - ``left`` -- the operators whose least common left multiple is `A`
    - ``right`` -- for each class of poles, a list of operators to be multiplied from left to right. `B` is that
      product if there is one class, and else the primitive least common left multiple of the products

    EXAMPLES::

        sage: from sage_telescope import factored_telescoper
        sage: L = factored_telescoper('binomial(n, k)/(n + k)', 'k', 'n')
        sage: len(L.left), L.right
        (1, [[(4*n + 2)*Sn + n]])
    """

    def __init__(self, term: HypergeometricTerm, algebra: Any) -> None:
        self._term, self._algebra = term, algebra
        module = self._module = RemainderModule(term._quotients)
        factors = _class_factors(module, None)
        self._right = _prescoper(module, factors)
        # The prescoper maps the term into the kernel submodule. The telescoper is the annihilator of that image times
        # the prescoper, and over a direct sum an annihilator is an lclm (Lemmas 3.3 and 3.4 of the paper).
        weights, denominator = common_denominator(self._right)
        entries, scale = inner_image(Shifts(module, module.vector), weights)
        rest = ScaledVector(entries, scale / Factored.of(RationalFunction(module.ring, denominator)))
        parts = scaled_components(module, commuting(symmetries(module)) if entries else [], rest)
        # The left factors can have millions of terms, so they go to Sage as the tables in which they are found.
        self._left = sorted((annihilator(Shifts(module, part)) for part in parts), key=len)
        self.left = [operator(module.sigma_n, module.term.frame.variables[1], x, algebra) for x in self._left]
        self.right = [[_for_user(module, x, algebra) for x in product] for product in factors]

    def _state(self) -> dict[str, Any]:
        left, *right = ([portable(x, self._algebra) for x in factors] for factors in (self.left, *self.right))
        return {"term": self._term, "algebra": self._algebra, "left": left, "right": right}

    @classmethod
    def _from_state(cls, term: HypergeometricTerm, algebra: Any, left: Any, right: Any) -> FactoredTelescoper:
        result = cls.__new__(cls)
        result._term, result._algebra, result.left, result.right = term, algebra, left, right
        return result

    @cached_property
    def _expanded(self) -> Any:
        if not hasattr(self, "_module"):  # it was stored, with its factors alone
            return FactoredTelescoper(self._term, self._algebra).expand()
        sigma = self._module.sigma_n
        left = lclm(sigma, (Operator.of_tables(sigma, tables) for tables in self._left))
        return _for_user(self._module, left * self._right, self._algebra)

    def expand(self) -> Any:
        r"""
        Return the minimal telescoper.

        EXAMPLES::

            sage: from sage_telescope import factored_telescoper
            sage: factored_telescoper('1/(n + 2*k) + 1/(n + 3*k)', 'k', 'n').expand()
            Sn^4 + Sn^3 - Sn - 1
        """
        return self._expanded

    def _text(self, show: Any, name: str, brackets: str, times: str) -> str:
        def product(factors: list[Any]) -> str:
            return show(factors[0]) if len(factors) == 1 else times.join(brackets % show(x) for x in factors)

        def pieces(products: list[list[Any]]) -> list[Any]:
            if len(products) > 1:
                return [name + brackets % ", ".join(map(product, products))]
            return [brackets % show(x) for factors in products for x in factors]

        products = [*([x] for x in self.left), *self.right]
        if len(products) <= 1:
            return product(products[0]) if products else "1"
        return times.join(pieces(products[: len(self.left)]) + pieces(self.right))

    def _repr_(self) -> str:
        return self._text(summary, "lclm", "(%s)", " * ")

    def _latex_(self) -> str:
        return self._text(latex_summary, r"\operatorname{lclm}", r"\left(%s\right)", r" \cdot ")


def _for_user(module: RemainderModule, x: Operator, algebra: Any = None) -> Any:
    """Return the primitive multiple of an operator, as an element of a Sage algebra."""
    return operator(module.sigma_n, module.term.frame.variables[1], x.polynomials(), algebra)


def check_algorithm(algorithm: str | None, *known: str | None) -> None:
    if algorithm not in known:
        raise TelescopeError(f"unknown algorithm {algorithm!r}: use {' or '.join(repr(x) for x in known if x)}")


def _class_factors(module: RemainderModule, algorithm: str | None) -> list[list[Operator]]:
    """Return the prescoper of each class of poles, as a list of factors."""
    return [
        prescopers.direct_factors(module, pole_class)
        if algorithm == "direct" or (algorithm is None and prescopers.is_direct(pole_class))
        else [prescopers.by_reduction(module, pole_class)]
        for pole_class in prescopers.classes(module)
    ]


def _prescoper(module: RemainderModule, factors: list[list[Operator]]) -> Operator:
    return lclm(module.sigma_n, (reduce(Operator.__mul__, product) for product in factors))
