"""Terms as users hold them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.symbolic.function_factory import function

from ..arithmetic.conversion import sage_fraction
from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..difference.integer_linear import first_nonlinear
from ..errors import TelescopeError
from ..formulas.real_forms import real_form
from ..storage import Stored
from ..syntax.cases import has_cases, lowered
from ..syntax.from_sage import read, variable_name, warn_of_zero_term
from ..syntax.nodes import ONE, ZERO, Node, Symbol
from ..syntax.printing import latex
from ..syntax.to_sage import expression
from ..telescoping.module import RemainderModule
from ..terms.absolute_values import for_large
from ..terms.multiples import multiple
from ..terms.quotients import Quotients, read_quotients, read_term
from ..terms.zeros import everywhere


class HypergeometricTerm(Stored, kind="term"):
    r"""
    A hypergeometric or `q`-hypergeometric term in ``k``, or in ``k`` and ``n``.

    Every function that takes a term takes one of these too.

    INPUT:

    - ``term`` -- a symbolic expression, an element of a polynomial ring or fraction field, or a string
    - ``k``, ``n`` -- the variables: symbols, ring generators or strings
    - ``q`` -- (optional) the base: a symbol, or a number that is no root of unity. A number
      also takes the place of the symbol ``q`` in the term

    EXAMPLES::

        sage: from sage_telescope import HypergeometricTerm
        sage: T = HypergeometricTerm('binomial(n,k)', 'k', 'n'); T
        binomial(n, k)
        sage: T.quotient('n')
        (n + 1)/(n - k + 1)
    """

    def __init__(self, term: Any, k: Any, n: Any = None, q: Any = None) -> None:
        warn_of_zero_term(term)
        self._variables = variable_names(k, n)
        (node,), self._q = read_with_base([term], self._variables, q)
        node = for_large(node, self._variables)
        self._node: Node | None = node
        self._given: tuple[Node, ...] = ()
        self._quotients = read_term(everywhere(node, self._variables, self._q).node, self._variables, self._q)

    @classmethod
    def from_quotients(
        cls, k_quotient: Any, k: Any, n_quotient: Any = None, n: Any = None, q: Any = None
    ) -> HypergeometricTerm:
        r"""
        Return the term, known up to a constant factor, with `T(k+1)/T` and `T(n+1)/T` as given.

        EXAMPLES::

            sage: from sage_telescope import HypergeometricTerm, telescoper
            sage: T = HypergeometricTerm.from_quotients('(n-k)/(k+1)', 'k', '(n+1)/(n+1-k)', 'n')
            sage: telescoper(T, 'k', 'n')
            Sn - 2
        """
        if (n is None) != (n_quotient is None):
            raise TelescopeError("give both the second variable and the quotient in it, or neither")
        term = cls.__new__(cls)
        term._variables, term._node = variable_names(k, n), None
        term._given, term._q = read_with_base([k_quotient, n_quotient][: len(term._variables)], term._variables, q)
        _refuse_named_powers(term._given, term._variables)
        term._quotients = read_quotients(term._given, term._variables, term._q)
        return term

    def quotient(self, variable: Any) -> Any:
        r"""
        Return the term one step on in ``variable`` over the term, as a rational function.

        EXAMPLES::

            sage: from sage_telescope import HypergeometricTerm
            sage: HypergeometricTerm('qpochhammer(a, q, k)', 'k').quotient('k')
            -qk*a + 1
        """
        name = variable_name(variable)
        term = self._quotients if name in self._variables else quotients(self, variable)
        own = term.frame.variables.index(name)
        others = sorted(set(range(len(term.ring.names))) - {own}, key=term.ring.names.__getitem__)
        ring = term.frame.restricted([own, *others]).ring
        f = term.quotients[own].project(ring, {old: new for new, old in enumerate([own, *others])})
        return sage_fraction(f.expand(), range(len(ring.names)))

    def is_proper(self) -> bool:
        r"""
        Tell whether a term in two variables is proper, or `q`-proper: its shell has integer-linear poles only.

        A proper term has a telescoper. One that is not may have one too; see :meth:`obstruction`.

        EXAMPLES::

            sage: from sage_telescope import HypergeometricTerm
            sage: HypergeometricTerm('qbinomial(n, k, q)/(q^n + q^(2*k))', 'k', 'n').is_proper()
            True
            sage: HypergeometricTerm('1/(n^2 + (k + 1)^2) - 1/(n^2 + k^2)', 'k', 'n').is_proper()
            False
        """
        module = self._module()
        return first_nonlinear(module.sigma_k, module.sigma_n, module.decomposition.shell.denominator()) is None

    def obstruction(self) -> Any:
        r"""
        Return the witness that a term in two variables has no telescoper, or ``None`` if it has one.

        The witness is an irreducible polynomial that is not integer-linear, and is a pole of the minimal remainder.

        EXAMPLES::

            sage: from sage_telescope import HypergeometricTerm
            sage: HypergeometricTerm('qpochhammer(q, q, k)/(q^n + q^k + 1)', 'k', 'n').obstruction()
            qk + qn + 1
            sage: HypergeometricTerm('1/(n^2 + (k + 1)^2) - 1/(n^2 + k^2)', 'k', 'n').obstruction() is None
            True
        """
        if (p := self._module().obstruction()) is None:
            return None
        return sage_fraction(RationalFunction(p.ring, p.polynomial), range(len(p.ring.names))).numerator()

    def _module(self) -> RemainderModule:
        if len(self._variables) < 2:
            raise TelescopeError(f"{self} was made as a term in {self._variables[0]} alone; give the second variable")
        return RemainderModule(self._quotients)

    def _multiple(self, weight: Factored, summands: Sequence[RationalFunction]) -> Any:
        """Return the term times ``weight*sum(summands)`` as an expression; `T(k)` stands for a term without one."""
        if not summands:
            return expression(ZERO)
        frame = self._quotients.frame
        result = expression(real_form(frame, multiple(self._node or ONE, frame, weight, summands)), self._variables)
        formal = function("T")(*(expression(Symbol(x)) for x in self._variables)) if self._node is None else 1
        return result * formal

    def _state(self) -> dict[str, Any]:
        return {"term": self._node, "quotients": self._given, "variables": self._variables, "q": self._q}

    @classmethod
    def _from_state(cls, term: Any, quotients: Any, variables: Any, q: Any) -> HypergeometricTerm:
        k, n = [*variables, None][:2]
        if term is not None:
            return cls(term, k, n, q=q)
        return cls.from_quotients(quotients[0], k, n and quotients[1], n, q=q)

    def _latex_(self) -> str:
        if self._node is not None:
            return latex(self._node)
        pairs = zip(self._given, self._variables, strict=True)
        return r",\quad ".join(rf"\frac{{S_{{{latex(Symbol(x))}}} T}}{{T}} = {latex(f)}" for f, x in pairs)

    def _repr_(self) -> str:
        if self._node is not None:
            return str(self._node)
        pairs = zip(self._given, self._variables, strict=True)
        return "Term with the quotient " + " and ".join(f"{f} in {variable}" for f, variable in pairs)


def _refuse_named_powers(quotients: Sequence[Node], variables: Sequence[str]) -> None:
    """Results write `q^k` as ``qk``. Fed back in as a quotient, that would silently be a parameter."""
    names = set().union(*(f.names() for f in quotients))
    for x in variables:
        if f"q{x}" in names and x not in names:
            raise TelescopeError(f"q{x} would be a parameter in the quotient: write q^{x} for it, or rename it")


def variable_names(k: Any, n: Any = None) -> tuple[str, ...]:
    names = tuple(variable_name(x) for x in ((k,) if n is None else (k, n)))
    if len(set(names)) < len(names):
        raise TelescopeError(f"the two variables must differ, but both are {names[0]}")
    return names


def read_with_base(values: list[Any], variables: tuple[str, ...], q: Any) -> tuple[tuple[Node, ...], Node | None]:
    """Return the trees of ``values`` and of the base. A number for the base takes the place of the symbol `q`."""
    nodes = tuple(read(value, variables) for value in values)
    nodes = tuple(lowered(node) if variables and has_cases(node, variables[0]) else node for node in nodes)
    if q is None:
        return nodes, None
    base = read(q, variables)
    if not base.names() and "q" not in variables:
        nodes = tuple(node.substitute({"q": base}) for node in nodes)
    return nodes, base


def as_term(term: Any, k: Any, n: Any = None, q: Any = None) -> HypergeometricTerm:
    """Return anything that stands for a term as a term in these variables."""
    if not isinstance(term, HypergeometricTerm):
        return HypergeometricTerm(term, k, n, q)
    variables = variable_names(k, n)
    if variables == term._variables and q is None:
        return term
    q = term._q if q is None else q
    if term._node is not None:
        return HypergeometricTerm(term._node, k, n, q)
    given = dict(zip(term._variables, term._given, strict=True))
    if missing := [variable for variable in variables if variable not in given]:
        raise TelescopeError(f"the term was given without its quotient in {Symbol(missing[0])}")
    return HypergeometricTerm.from_quotients(given[variables[0]], k, None if n is None else given[variables[1]], n, q)


def quotients(term: Any, k: Any, n: Any = None, q: Any = None) -> Quotients:
    """Return the quotients of anything that stands for a term."""
    return as_term(term, k, n, q)._quotients
