"""Indefinite summation: summability, antidifferences and the minimal additive decomposition."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from sage.misc.latex import latex

from ..arithmetic.conversion import tower_polynomial
from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction, total
from ..arithmetic.rings import Polynomial, Ring
from ..errors import NotSummableError, TelescopeError, shortened, warn
from ..reduction.decomposition import Decomposition
from ..reduction.reducer import fraction
from ..storage import Stored
from ..syntax.from_sage import read
from ..syntax.nodes import ZERO
from ..syntax.to_sage import expression
from ..telescoping.certainty import require_true_decomposition
from ..terms.zeros import eventually, everywhere
from .hypergeometric_terms import HypergeometricTerm, as_term
from .system_summands import SystemSummand, read_summand

_MOST_POLES_IN_ONE_FRACTION = 6


def is_summable(term: Any, k: Any, *, q: Any = None) -> bool:
    r"""
    Tell whether the term is `G(k+1) - G(k)` for some (`q`-)hypergeometric term `G`.

    INPUT:

    - ``term`` -- a hypergeometric or `q`-hypergeometric term; see :class:`HypergeometricTerm`
    - ``k`` -- the summation variable; every other symbol is a generic parameter
    - ``q`` -- (optional) the base, if it cannot be read off the term

    The term may also be one of the further summands of :func:`telescoper`, such as a harmonic number. Then `G` is
    sought among such functions, and where none is found the answer is :class:`UndecidedError`, never ``False``.

    EXAMPLES::

        sage: from sage_telescope import is_summable
        sage: k = var('k')
        sage: is_summable(k*factorial(k), k), is_summable(factorial(k), k)
        (True, False)
        sage: is_summable(1/(k*(k + 1000000)), k)
        True
    """
    if isinstance(summand := read_summand(term, k, None, q), SystemSummand):
        summand.antidifference()
        return True
    return not additive_decomposition(summand, k)._parts.remainder


def antidifference(term: Any, k: Any, *, q: Any = None) -> Any:
    r"""
    Return the symbolic expression `G` with `G(k+1) - G(k) = F`, or raise :class:`NotSummableError`.

    The input is that of :func:`is_summable`. `G` is a rational multiple of `F`, so it is unique unless `F` is
    rational; then any constant could be added. For a term given by its quotients, `G` is written with a formal
    function ``T`` that stands for the term.

    The identity is one of terms, for generic parameters. It holds for all large `k`, and at each integer where both
    sides are defined and `F` follows its quotient; ``pochhammer(k, k)`` does not at 0. :func:`summation` takes care
    of such points. If `F`, or a part of it, is 0 for all large `k`, an :class:`AssumptionWarning` says where the
    result holds there only. A term that is undefined for all large `k` gets one too, and is taken by its quotient.

    EXAMPLES::

        sage: from sage_telescope import HypergeometricTerm, antidifference
        sage: n, k = var('n k')
        sage: antidifference(k*factorial(k), k)
        factorial(k)
        sage: antidifference((-1)^k*binomial(n, k), k)
        -(-1)^k*k*binomial(n, k)/n
        sage: antidifference(HypergeometricTerm.from_quotients((k + 1)^2/k, k), k)
        T(k)/k
        sage: antidifference('harmonic(k)', k)
        k*(harmonic_number(k) - 1)
        sage: antidifference(1/k, k)
        Traceback (most recent call last):
        ...
        sage_telescope.errors.NotSummableError: 1/k has no hypergeometric antidifference in k: no reduction removes
        the pole at k = 0; see additive_decomposition
    """
    if isinstance(summand := read_summand(term, k, None, q), SystemSummand):
        return expression(summand.antidifference(), summand.setting.integers)
    result = additive_decomposition(summand, k)
    if remainder := result._parts.remainder:
        frame = result._term._quotients.frame
        pole = next((frame.polynomial_node(p.polynomial) for p in remainder.poles), None)
        reason = "its remainder is not 0" if pole is None else f"no reduction removes the pole at {pole} = 0"
        raise NotSummableError(
            f"{result._term} has no hypergeometric antidifference in {frame.variables[0]}: {reason}; "
            "see additive_decomposition"
        )
    return result.summable


def additive_decomposition(term: Any, k: Any, *, q: Any = None) -> AdditiveDecomposition:
    r"""
    Write the term as `G(k+1) - G(k)` plus a minimal remainder, which is 0 if and only if the term is summable.

    The input is that of :func:`is_summable`.

    EXAMPLES::

        sage: from sage_telescope import additive_decomposition
        sage: k = var('k')
        sage: parts = additive_decomposition((k^3 + 4*k^2 + 2*k - 2)/((k + 1)*(k + 2))*factorial(k), k)
        sage: parts.summable, parts.remainder
        ((k + 2)*factorial(k)/(k + 1), -factorial(k)/(k + 2))

    ALGORITHM: The unified reduction of Chen, Du, Gao, Huang and Li. It solves the problem posed by Abramov and
    Petkovšek, *Rational normal forms and minimal decompositions of hypergeometric terms*.
    """
    formal = AdditiveDecomposition(as_term(term, k, None, q))
    return formal if formal._term._node is None else _true_for_large_k(formal)


def _true_for_large_k(formal: AdditiveDecomposition) -> AdditiveDecomposition:
    """Correct a decomposition, which knows the quotient of its term only, for the zeros of the term."""
    term = formal._term
    node, (k,), q = term._node, term._variables, term._q
    assert node is not None
    constant = everywhere(node, (k,), q)
    if constant.pole:
        raise TelescopeError(f"{shortened(node)} is undefined: it has a pole whatever its symbols are")
    if constant.node != node:
        node = constant.node
        formal = AdditiveDecomposition(HypergeometricTerm(node, k, q=q))
    tail = eventually(node, k, q)
    if tail.pole:
        warn(f"{shortened(node)} is undefined for large {k}: the result is that for its shift quotient")
        return formal
    if tail.node == node:
        return formal
    # The antidifference of (-1)^k*binomial(5, k) vanishes with the term, so it is right and says more than 0 does.
    if tail.zero and not formal._parts.remainder and eventually(read(formal.summable), k, q).node == ZERO:
        return formal
    part = "" if tail.zero else "a part of "
    warn(f"{part}{shortened(node)} is 0 for large {k}, and the result holds there only; summation takes any range")
    return AdditiveDecomposition(HypergeometricTerm(tail.node, k, q=q))


class AdditiveDecomposition(Stored, kind="additive decomposition"):
    r"""
    The result of :func:`additive_decomposition`. Each part is computed on first use.

    The remainder is `(a/b + p)H`. The quotient of `H` is the ``kernel``, whose degrees are the least possible;
    `b` is the ``significant_denominator``, of least degree; `p` is a polynomial with the fewest possible terms.

    EXAMPLES::

        sage: from sage_telescope import additive_decomposition
        sage: additive_decomposition('1/(k^2*(k + 1))', 'k')
        Difference of 1/k, plus the remainder k^(-2)
    """

    def __init__(self, term: HypergeometricTerm) -> None:
        self._term = term

    def _state(self) -> dict[str, Any]:
        return {"term": self._term}

    @cached_property
    def _parts(self) -> Decomposition:
        quotients = self._term._quotients
        parts = Decomposition(quotients.sigmas[0], quotients.quotients[0], outermost=True)
        parts.reducer.keep_poles(parts.shell)
        require_true_decomposition(quotients, parts)
        return parts

    @cached_property
    def summable(self) -> Any:
        r"""
        The term `G`, as a symbolic expression.

        EXAMPLES::

            sage: from sage_telescope import additive_decomposition
            sage: additive_decomposition('k^2*factorial(k)', 'k').summable
            (k - 1)*factorial(k)
        """
        return self._multiple(self._parts.weight, self._parts.remainder.preimage.summands())

    @cached_property
    def remainder(self) -> Any:
        r"""
        The minimal remainder, as a symbolic expression.

        EXAMPLES::

            sage: from sage_telescope import additive_decomposition
            sage: additive_decomposition('k^2*factorial(k)', 'k').remainder
            -factorial(k)
        """
        remainder = self._parts.remainder
        summands = [remainder.polynomial, *(fraction(a, p, m) for p, (a, m) in remainder.poles.items())]
        return self._multiple(self._parts.shell**-1, summands)

    def _multiple(self, weight: Factored, summands: list[RationalFunction]) -> Any:
        return self._term._multiple(weight, _grouped(summands, weight))

    @cached_property
    def kernel(self) -> Any:
        r"""
        The quotient `H(k+1)/H(k)`, a standard kernel, as a univariate rational function in ``k`` or ``qk``.

        EXAMPLES::

            sage: from sage_telescope import additive_decomposition
            sage: additive_decomposition('k^2*binomial(2*k, k)', 'k').kernel
            (4*k + 2)/k
        """
        reducer = self._parts.reducer
        kernel = (reducer.u / reducer.sigma.factored(reducer.v)).expand()
        return _univariate(kernel.ring, kernel.num) / _univariate(kernel.ring, kernel.den)

    @cached_property
    def significant_denominator(self) -> Any:
        r"""
        The polynomial `b`, in ``k`` or ``qk``. No two of its roots differ by a shift.

        EXAMPLES::

            sage: from sage_telescope import additive_decomposition
            sage: additive_decomposition('2^k/((2*k + 1)*(2*k + 5))', 'k').significant_denominator
            2*k + 5
        """
        b = self._parts.remainder.denominator().expand()
        return _univariate(b.ring, b.num)

    def _repr_(self) -> str:
        return f"Difference of {self.summable}, plus the remainder {self.remainder}"

    def _latex_(self) -> str:
        k = self._term._variables[0]
        return rf"\Delta_{{{k}}}\left({latex(self.summable)}\right) + \left({latex(self.remainder)}\right)"


def _univariate(ring: Ring, p: Polynomial) -> Any:
    return tower_polynomial(ring, p, 0, range(1, len(ring.names)))


def _grouped(summands: list[RationalFunction], weight: Factored) -> list[RationalFunction]:
    """Add up the summands; if they have many poles that ``weight`` does not cancel, only those that have the same."""
    groups: dict[frozenset, list[RationalFunction]] = {}
    for f in summands:
        factors = Factored.of(RationalFunction(f.ring, f.den)).factors if f.ring.degree(f.den) > 0 else {}
        poles = frozenset(p for p in factors if p.degrees[0] and p not in weight.factors)
        groups.setdefault(poles, []).append(f)
    lists = list(groups.values()) if len(groups) > _MOST_POLES_IN_ONE_FRACTION else [summands]
    return [total(group[0].ring, group) for group in lists if group]
