"""Minimal telescopers and their certificates."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from sage.structure.factorization import Factorization

from .arithmetic.conversion import sage_fraction
from .arithmetic.rational import RationalFunction
from .errors import TelescopeError
from .operators import operator, portable
from .storage import Stored
from .telescoping.certificate import Telescoping
from .telescoping.module import RemainderModule
from .term import HypergeometricTerm, as_term, quotients


def telescoper(term: Any, k: Any, n: Any, *, q: Any = None, algebra: Any = None) -> Any:
    r"""
    Return the operator `L` in ``n`` of least order such that `L(F) = G(k+1) - G(k)` for some similar term `G`.

    INPUT:

    - ``term`` -- a hypergeometric or `q`-hypergeometric term `F`; see :class:`HypergeometricTerm`
    - ``k``, ``n`` -- the summation variable and the recurrence variable
    - ``q`` -- (optional) the base, if it cannot be read off the term
    - ``algebra`` -- (optional) the ``OreAlgebra`` or ``OrePolynomialRing`` of the result

    OUTPUT: a primitive operator, with coefficients that are polynomials in ``n`` or in ``qn``, which is `q^n`.
    No certificate is computed. If there is no telescoper, :class:`NoTelescoperError` names the cause.

    EXAMPLES::

        sage: from sage_telescope import telescoper
        sage: n, k = var('n k')
        sage: telescoper(binomial(n, k)^3, k, n)
        (n^2 + 4*n + 4)*Sn^2 + (-7*n^2 - 21*n - 16)*Sn - 8*n^2 - 16*n - 8
        sage: telescoper('qbinomial(n, k, q)', k, n)
        Sn^2 - 2*Sn - q*qn + 1

    ALGORITHM: Chen, Du, Gao, Huang and Li, *A unified reduction for hypergeometric and q-hypergeometric
    creative telescoping*.
    """
    return creative_telescoping(term, k, n, q=q, algebra=algebra).telescoper


def creative_telescoping(term: Any, k: Any, n: Any, *, q: Any = None, algebra: Any = None) -> TelescopingPair:
    r"""
    Return the minimal telescoper together with its certificate, which is computed on first use.

    The input is that of :func:`telescoper`.

    EXAMPLES::

        sage: from sage_telescope import creative_telescoping
        sage: pair = creative_telescoping('binomial(n, k)', 'k', 'n')
        sage: pair.telescoper, pair.certificate, pair.verify()
        (Sn - 2, k/(k - n - 1), True)
    """
    term = as_term(term, k, n, q)
    return TelescopingPair(term, Telescoping(term._quotients), algebra)


def has_telescoper(term: Any, k: Any, n: Any, *, q: Any = None) -> bool:
    r"""
    Tell whether the term has a telescoper, without searching for one.

    It has if and only if the poles that survive reduction are integer-linear.

    EXAMPLES::

        sage: from sage_telescope import has_telescoper
        sage: has_telescoper('1/(n + 2*k)', 'k', 'n'), has_telescoper('1/(n*k + 1)', 'k', 'n')
        (True, False)
    """
    return RemainderModule(quotients(term, k, n, q)).obstruction() is None


class TelescopingPair(Stored, kind="telescoping pair"):
    r"""
    The result of :func:`creative_telescoping`: ``telescoper`` is `L`, and `L(F) = G(k+1) - G(k)` for `G = RF`.

    EXAMPLES::

        sage: from sage_telescope import creative_telescoping
        sage: creative_telescoping('binomial(n, k)', 'k', 'n')
        Telescoper Sn - 2, with its certificate
    """

    def __init__(self, term: HypergeometricTerm, relation: Telescoping, algebra: Any) -> None:
        self._term, self._relation, self._algebra = term, relation, algebra
        self.telescoper = operator(relation.term.sigmas[1], term._variables[1], relation.coefficients, algebra)

    def _state(self) -> dict[str, Any]:
        stored = {"telescoper": portable(self.telescoper, self._algebra), "certificate": vars(self).get("certificate")}
        return {"term": self._term, "algebra": self._algebra, **stored}

    @classmethod
    def _from_state(cls, term: HypergeometricTerm, algebra: Any, telescoper: Any, certificate: Any) -> TelescopingPair:
        pair = cls.__new__(cls)
        pair._term, pair._algebra, pair.telescoper = term, algebra, telescoper
        if certificate is not None:
            pair.certificate = certificate
        return pair

    @cached_property
    def _relation(self) -> Telescoping:
        """Redo the work behind a pair that was stored, which must give the same pair."""
        fresh = TelescopingPair(self._term, Telescoping(self._term._quotients), self._algebra)
        if any(getattr(fresh, name) != vars(self)[name] for name in {"telescoper", "certificate"} & set(vars(self))):
            raise TelescopeError(f"the stored pair is not the one that is computed for {self._term}")
        return fresh._relation

    def _sage(self, f: RationalFunction) -> Any:
        return sage_fraction(f, range(len(f.ring.names)))

    @cached_property
    def certificate(self) -> Any:
        r"""
        The rational function `R`, in ``k`` and ``n``, or in ``qk`` and ``qn``.

        EXAMPLES::

            sage: from sage_telescope import creative_telescoping
            sage: creative_telescoping('k*factorial(k)', 'k', 'n').certificate
            1/k
        """
        return self._sage(self._relation.certificate)

    @cached_property
    def certificate_parts(self) -> list[Any]:
        r"""
        The certificate as a list of products that are not multiplied out; their sum is `R`.

        EXAMPLES::

            sage: from sage_telescope import creative_telescoping
            sage: pair = creative_telescoping('binomial(n, k)^3', 'k', 'n')
            sage: sum(part.value() for part in pair.certificate_parts) == pair.certificate
            True
        """
        relation = self._relation
        pairs = zip(relation.coefficients, relation.certificate_parts, strict=True)
        factors = ((RationalFunction(relation.ring, c), part) for c, part in pairs if c and part)
        return [Factorization([(self._sage(f), 1) for f in pair], sort=False, simplify=False) for pair in factors]

    def verify(self) -> bool:
        r"""
        Check `L(F) = G(k+1) - G(k)` exactly, as an identity of rational functions.

        EXAMPLES::

            sage: from sage_telescope import creative_telescoping
            sage: creative_telescoping('qbinomial(n, k, q)', 'k', 'n').verify()
            True
        """
        return self._relation.verify()

    def _repr_(self) -> str:
        return f"Telescoper {self.telescoper}, with its certificate"
