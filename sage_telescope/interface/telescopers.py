"""Minimal telescopers and their certificates."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from functools import cached_property, partial
from typing import Any

from ..arithmetic.conversion import sage_fraction
from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..errors import TelescopeError
from ..formulas.coefficients import affordably_factored, coefficient_node, size
from ..formulas.equations import coefficient_nodes, combination
from ..ore.annihilator import Route
from ..progress import shown
from ..sequences.closed import SequenceSpace
from ..storage import Stored
from ..syntax.export import equations
from ..syntax.nodes import ONE, Node, Symbol, call, fresh_name
from ..syntax.printing import latex
from ..telescoping.certificate import Telescoping
from ..telescoping.module import RemainderModule
from ..terms.frames import Frame
from .exported import Exported
from .hypergeometric_terms import HypergeometricTerm, quotients
from .sage_operators import (
    LONGEST_TEXT,
    MOST_TERMS_WRITTEN,
    latex_summary,
    native,
    native_coefficients,
    operator,
    portable,
    summary,
    term_count,
)
from .system_pairs import SystemPair
from .system_summands import SystemSummand, read_summand

_LONGEST_WITH_CERTIFICATE, _MOST_TERMS_OF_CERTIFICATE = 1500, 400


def telescoper(
    term: Any,
    k: Any,
    n: Any,
    *,
    q: Any = None,
    algebra: Any = None,
    algorithm: str | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Any:
    r"""
    Return the operator `L` in ``n`` of least order such that `L(F) = G(k+1) - G(k)` for some similar term `G`.

    INPUT:

    - ``term`` -- a hypergeometric or `q`-hypergeometric term `F`; see :class:`HypergeometricTerm`
    - ``k``, ``n`` -- the summation variable and the recurrence variable
    - ``q`` -- (optional) the base, if it cannot be read off the term
    - ``algebra`` -- (optional) the ``OreAlgebra`` or ``OrePolynomialRing`` of the result
    - ``algorithm`` -- (optional) ``'exact'`` or ``'modular'``; by default the one that promises to be faster
    - ``executor`` -- (optional) a ``concurrent.futures.Executor`` that computes the modular images
    - ``progress`` -- (optional) whether long work shows a progress bar; by default in a terminal or a notebook

    OUTPUT: a primitive operator, with coefficients that are polynomials in ``n`` or in ``qn``, which is `q^n`.
    No certificate is computed. If there is no telescoper, :class:`NoTelescoperError` names the cause.
    One that is expected to have more terms than ``limits.operator`` is refused; see :func:`factored_telescoper`.

    EXAMPLES::

        sage: from sage_telescope import telescoper
        sage: n, k = var('n k')
        sage: telescoper(binomial(n, k)^3, k, n)
        (n^2 + 4*n + 4)*Sn^2 + (-7*n^2 - 21*n - 16)*Sn - 8*n^2 - 16*n - 8
        sage: telescoper('qbinomial(n, k, q)', k, n)
        Sn^2 - 2*Sn - q*qn + 1

    Both algorithms give the same operator::

        sage: F = binomial(n, k)^3/(2*n + 3*k)
        sage: telescoper(F, k, n, algorithm='modular') == telescoper(F, k, n, algorithm='exact')
        True

    The summand may also hold harmonic numbers and other sequences, inner sums, or a polynomial in ``k`` beside a
    `q`-term. Then `G` is a combination of such functions, and the order is not promised to be the least::

        sage: telescoper('binomial(n, k)*binomial(n + k, k)*sum(binomial(k, j)^3, j, 0, k)', 'k', 'n').order()
        2
        sage: telescoper('binomial(n, k)*fibonacci(k)', 'k', 'n')
        Sn^2 - 3*Sn + 1

    ALGORITHM: Chen, Du, Gao, Huang and Li, *A unified reduction for hypergeometric and q-hypergeometric
    creative telescoping*. The modular algorithm interpolates the relation among the remainders, and confirms
    it at two random points modulo primes of 62 bits. ``creative_telescoping(F, k, n).verify()`` is exact.
    """
    options = {"q": q, "algebra": algebra, "algorithm": algorithm, "executor": executor, "progress": progress}
    return creative_telescoping(term, k, n, **options).telescoper


def creative_telescoping(
    term: Any,
    k: Any,
    n: Any,
    *,
    q: Any = None,
    algebra: Any = None,
    algorithm: str | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> TelescopingPair | SystemPair:
    r"""
    Return the minimal telescoper together with its certificate, which is computed on first use.

    The input is that of :func:`telescoper`.

    EXAMPLES::

        sage: from sage_telescope import creative_telescoping
        sage: pair = creative_telescoping('binomial(n, k)', 'k', 'n')
        sage: pair.telescoper, pair.certificate, pair.verify()
        (Sn - 2, k/(k - n - 1), True)
    """
    route = Route(algorithm, executor)
    with shown(progress):
        if isinstance(term := read_summand(term, k, n, q), SystemSummand):
            return SystemPair(term, route, algebra, progress)
        return TelescopingPair(term, Telescoping(term._quotients, route), algebra, progress)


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


class TelescopingPair(Stored, Exported, kind="telescoping pair"):
    r"""
    The result of :func:`creative_telescoping`: ``telescoper`` is `L`, and `L(F) = G(k+1) - G(k)` for `G = RF`.

    It prints both with their factors. A large certificate is left out; that of a large telescoper is not even computed.

    EXAMPLES::

        sage: from sage_telescope import creative_telescoping
        sage: creative_telescoping('binomial(n, k)', 'k', 'n')
        Telescoper Sn - 2, with the certificate -k/(n - k + 1)
    """

    _progress: bool | None = None

    def __init__(
        self, term: HypergeometricTerm, relation: Telescoping, algebra: Any, progress: bool | None = None
    ) -> None:
        self._term, self._relation, self._algebra, self._progress = term, relation, algebra, progress
        self.telescoper = operator(relation.term.sigmas[1], term._variables[1], relation.tables, algebra)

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

    @cached_property
    def certificate(self) -> Any:
        r"""
        The rational function `R`, in ``k`` and ``n``, or in ``qk`` and ``qn``.

        EXAMPLES::

            sage: from sage_telescope import creative_telescoping
            sage: creative_telescoping('k*factorial(k)', 'k', 'n').certificate
            1/k
        """
        with shown(self._progress):
            return _sage(self._relation.certificate)

    @cached_property
    def certificate_parts(self) -> list[CertificatePart]:
        r"""
        The certificate as a list of products that are not multiplied out; their sum is `R`.

        There is one :class:`CertificatePart` for each power of the shift in the telescoper.

        EXAMPLES::

            sage: from sage_telescope import creative_telescoping
            sage: pair = creative_telescoping('binomial(n, k)^3', 'k', 'n')
            sage: pair.certificate_parts
            [Certificate part of Sn^0, Certificate part of Sn^1, Certificate part of Sn^2]
            sage: sum(pair.certificate_parts) == pair.certificate
            True
        """
        with shown(self._progress):
            self._relation.preimages  # noqa: B018  (completes the data of all parts)
        return [CertificatePart(self, i) for i in range(len(self.telescoper.list()))]

    def verify(self) -> bool:
        r"""
        Check `L(F) = G(k+1) - G(k)` exactly, as an identity of rational functions.

        EXAMPLES::

            sage: from sage_telescope import creative_telescoping
            sage: creative_telescoping('qbinomial(n, k, q)', 'k', 'n').verify()
            True
        """
        with shown(self._progress):
            return self._relation.verify()

    @property
    def _frame(self) -> Frame:
        return self._term._quotients.frame

    @cached_property
    def _coefficient_nodes(self) -> list[Node]:
        quotients = self._term._quotients
        frame, sigma = quotients.frame, quotients.sigmas[1]
        stored = None if "_relation" in vars(self) else native_coefficients(frame, self.telescoper, self._algebra)
        coefficients = stored or [RationalFunction(frame.ring, c) for c in self._relation.coefficients]
        return coefficient_nodes(frame, SequenceSpace(frame.variables[1], [sigma], sigma), coefficients)

    @cached_property
    def _factored_certificate(self) -> Factored:
        ring = self._term._quotients.ring
        if "_relation" not in vars(self) and "certificate" in vars(self) and ring.is_rational:
            return affordably_factored(native(ring, self.certificate))
        with shown(self._progress):
            scaled = self._relation.scaled_certificate
        return scaled.scale * affordably_factored(RationalFunction(ring, scaled.polynomial))

    @cached_property
    def _certificate_node(self) -> Node:
        return coefficient_node(self._term._quotients.frame, self._factored_certificate)

    def _telescoper_node(self) -> Node:
        shift = Symbol(str(self.telescoper.parent().gen()))
        return combination((c, shift**i if i else ONE) for i, c in enumerate(self._coefficient_nodes))

    def _shown(self) -> tuple[Node | None, Node | None]:
        """Return the telescoper and the certificate, as far as they are short enough to print unasked."""
        if (
            term_count(self.telescoper) > MOST_TERMS_WRITTEN
            or size(telescoper := self._telescoper_node()) > LONGEST_TEXT
        ):
            return None, None
        # The size of a certificate, and the time for it, grow with the size of the telescoper.
        if size(telescoper) > _LONGEST_WITH_CERTIFICATE:
            return telescoper, None
        if sum(len(p.polynomial) for p in self._factored_certificate.factors) > _MOST_TERMS_OF_CERTIFICATE:
            return telescoper, None
        return telescoper, self._certificate_node if size(self._certificate_node) <= LONGEST_TEXT else None

    def _function(self, name: str) -> Callable[..., Node]:
        """Return a function of trees, whose name is that of no symbol of the term."""
        nodes = self._term._given if self._term._node is None else [self._term._node]
        return partial(call, fresh_name(name, set(self._term._variables).union(*(x.names() for x in nodes))))

    def _applied_node(self) -> Node:
        (k, n), f = map(Symbol, self._term._variables), self._function("F")
        return combination((c, f(n + i, k)) for i, c in enumerate(self._coefficient_nodes))

    def _exported(self) -> Node:
        (k, n), (f, g) = map(Symbol, self._term._variables), map(self._function, "FG")
        pairs = [(self._applied_node(), g(n, k + 1) - g(n, k)), (g(n, k), self._certificate_node * f(n, k))]
        return equations(pairs if self._term._node is None else [*pairs, (f(n, k), self._term._node)])

    def _repr_(self) -> str:
        telescoper, certificate = self._shown()
        ending = "its certificate" if certificate is None else f"the certificate {certificate}"
        return f"Telescoper {telescoper or summary(self.telescoper)}, with {ending}"

    def _latex_(self) -> str:
        telescoper, certificate = self._shown()
        start = latex_summary(self.telescoper) if telescoper is None else latex(telescoper)
        if certificate is None:
            return rf"\text{{Telescoper }} {start}\text{{, with its certificate}}"
        return rf"\text{{Telescoper }} {start}\text{{, with the certificate }} {latex(certificate)}"


class CertificatePart(Stored, kind="certificate part"):
    r"""
    One summand `c_i R_i` of a certificate, held as the small pieces that the reductions left behind.

    Here `c_i` is the ``coefficient`` of `S_n^i` in the telescoper, and `F(n + i)` is the difference of `R_i F`,
    plus a remainder. Adding parts multiplies them out.

    EXAMPLES::

        sage: from sage_telescope import creative_telescoping
        sage: first, second = creative_telescoping('binomial(n, k)', 'k', 'n').certificate_parts
        sage: second.coefficient, first + second
        (1, k/(k - n - 1))
    """

    def __init__(self, pair: TelescopingPair, power: int) -> None:
        self._pair, self._power, self.coefficient = pair, power, pair.telescoper.list()[power]

    def _state(self) -> dict[str, Any]:
        return {"pair": self._pair, "power": self._power}

    @property
    def _relation(self) -> Telescoping:
        return self._pair._relation

    def function(self) -> Any:
        r"""
        Return the rational function `R_i`, which is far smaller than its product with the coefficient.

        EXAMPLES::

            sage: from sage_telescope import creative_telescoping
            sage: creative_telescoping('binomial(n, k)', 'k', 'n').certificate_parts[1].function()
            k/(k - n - 1)
        """
        return _sage(self._relation.part(self._power).cancelled().expand())

    def value(self) -> Any:
        r"""
        Return the product `c_i R_i`.

        EXAMPLES::

            sage: from sage_telescope import creative_telescoping
            sage: pair = creative_telescoping('binomial(n, k)^2', 'k', 'n')
            sage: sum(part.value() for part in pair.certificate_parts) == pair.certificate
            True
        """
        relation = self._relation
        return _sage(relation.part(self._power).multiply(relation.coefficients[self._power]).cancelled().expand())

    def __add__(self, other: Any) -> Any:
        return self.value() + (other.value() if isinstance(other, CertificatePart) else other)

    __radd__ = __add__

    def _repr_(self) -> str:
        return f"Certificate part of S{self._pair._term._variables[1]}^{self._power}"

    def _latex_(self) -> str:
        return f"c_{{{self._power}}} R_{{{self._power}}}"


def _sage(f: RationalFunction) -> Any:
    return sage_fraction(f, range(len(f.ring.names)))
