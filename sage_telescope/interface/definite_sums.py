"""Definite sums."""

from __future__ import annotations

from contextlib import nullcontext, suppress
from functools import cached_property
from typing import Any

from sage.rings.integer_ring import ZZ

from ..constants.signs import stating
from ..errors import EndlessSumError, NotHypergeometricError, TelescopeError, UndecidedError
from ..series.growth.tails import is_series
from ..storage import Stored
from ..sums.routing import needs_system
from ..sums.workspace import Workspace
from ..syntax.from_sage import read, warn_of_zero_term
from ..syntax.named_constants import with_euler_of
from ..syntax.nodes import Node, Sum, Symbol, fresh_name
from ..syntax.printing import latex
from ..syntax.to_sage import expression
from .closed_forms import ClosedForm
from .domains import Domain, in_bounds, integer_symbols, named_integers, read_domain
from .exported import Exported
from .hypergeometric_terms import HypergeometricTerm, read_with_base, variable_names
from .plots import extent, support
from .proofs import Proof
from .recurrences import Recurrence
from .regional_recurrences import recurrence_of
from .series_forms import bare_value, is_endless, series_form, series_value
from .subjects import Subject
from .sum_values import sage_value
from .system_proofs import proof_of, within_assumptions


def summand(term: Any) -> Any:
    """Return what was written for a term, since a sum needs values and not just quotients."""
    if not isinstance(term, HypergeometricTerm):
        return term
    if term._node is None:
        raise TelescopeError("a term that is given by its quotients has no values to sum")
    return term._node


def _index(value: Any, what: str) -> int:
    if isinstance(value, float) or value not in ZZ:
        raise TelescopeError(f"{what} must be an integer, not {value}")
    return int(ZZ(value))


def _only_variable(term: Any, k: Any, lo: Any, hi: Any, named: list[str]) -> str:
    """Return the one symbol that can be meant as the variable of a sum."""
    (index,) = variable_names(k)
    node, first, last = (read(x, (index, *named)) for x in (term, lo, hi))
    tree = Sum(node, index, first, last)
    candidates = sorted(in_bounds(tree) - {index}) or integer_symbols([tree], named)
    if not candidates and not is_endless(tree, tree.names(), None):
        candidates = sorted(tree.names() - {"q"})
    if len(candidates) > 1:
        raise TelescopeError(
            f"name the variable of the sum, as the last argument: it could be {' or '.join(candidates)}"
        )
    return candidates[0] if candidates else fresh_name("n", {index, *tree.names()})


class DefiniteSum(Stored, Exported, kind="definite sum"):
    r"""
    The sum of a term over ``k`` from ``lo`` to ``hi``, as a sequence in the integer `n \geq 0`.

    INPUT:

    - ``term`` -- a (`q`-)hypergeometric term, or a sum of such terms; it may be so only in
      residue classes of ``k``, as with ``floor(k/2)``
    - ``k`` -- the summation variable
    - ``lo``, ``hi`` -- the bounds, both included: linear in ``n``, floors allowed, or infinite.
      The sum is 0 where ``hi < lo``.
      They may be given with the index, as ``(k, lo, hi)``
    - ``n`` -- the variable of the sequence; it may be left out where only one symbol can be meant. All other symbols
      are generic parameters
    - ``integers``, ``where`` -- (optional) as for :func:`prove`
    - ``q`` -- (optional) the base, as for :class:`HypergeometricTerm`
    - ``progress`` -- (optional) as for :func:`telescoper`

    EXAMPLES::

        sage: from sage_telescope import DefiniteSum
        sage: n, k = var('n k')
        sage: S = DefiniteSum(binomial(n, k)^2, k, 0, n, n); S
        sum(binomial(n, k)^2, k, 0, n)
        sage: S.recurrence()
        (n + 1)*S(n + 1) - 2*(2*n + 1)*S(n) = 0 for n >= 0
        sage: bool(S.prove(binomial(2*n, n)))
        True
    """

    def __init__(
        self,
        term: Any,
        k: Any,
        lo: Any = None,
        hi: Any = None,
        n: Any = None,
        *,
        q: Any = None,
        progress: bool | None = None,
        integers: Any = None,
        where: Any = None,
    ) -> None:
        if isinstance(k, tuple | list) and len(k) == 3 and hi is None and (lo is None or n is None):
            (k, lo, hi), n = k, n if lo is None else lo
        if lo is None or hi is None:
            raise TelescopeError("give both bounds, as in DefiniteSum(F, k, 0, n) or DefiniteSum(F, (k, 0, n))")
        warn_of_zero_term(term)
        q = term._q if q is None and isinstance(term, HypergeometricTerm) else q
        named = named_integers(integers)
        self._variables = variable_names(k, _only_variable(summand(term), k, lo, hi, named) if n is None else n)
        (k, n), ((node, first, last), self._q) = (
            self._variables,
            read_with_base([summand(term), lo, hi], self._variables, q),
        )
        if k in first.names() | last.names():
            raise TelescopeError(f"a bound depends on the summation variable {k}")
        self._statement = Sum(node, k, first, last)
        # Sage's assumptions bear on proofs alone. The other results say from where they hold, for generic parameters.
        free = self._statement.names()
        others = dict.fromkeys(name for name in (*sorted(in_bounds(self._statement)), *named) if name in free)
        self._range, self._progress = read_domain(n, others, where, assumed=False), progress
        try:
            self._subject  # noqa: B018  (it refuses a bad term at once)
        except NotHypergeometricError:
            if not is_series(self._statement):  # a series may have a value all the same, as that of k^-s has
                raise

    @cached_property
    def _subject(self) -> Subject:
        return Subject(self._statement, self._variables[1], self._q, self._range, self._progress)

    @property
    def _n(self) -> Any:
        return expression(Symbol(self._variables[1]))

    def __call__(self, n: Any, **others: Any) -> Any:
        r"""
        Return the exact value at an integer, by direct summation. Further integers are given by name.

        EXAMPLES::

            sage: from sage_telescope import DefiniteSum
            sage: DefiniteSum('1/binomial(n, k)', 'k', 0, 'n', 'n')(10)
            1433/630
            sage: DefiniteSum('binomial(n, k)/(k - 3)', 'k', 0, 'n', 'n')(4)
            Traceback (most recent call last):
            ...
            sage_telescope.errors.UndefinedSumError: the summand binomial(n, k)/(k - 3) has a pole at n = 4, k = 3
        """
        point = {name: _index(value, name) for name, value in ({self._variables[1]: n} | others).items()}
        try:
            with self._subject.working():
                return sage_value(self._subject.frame, self._subject.value(point))
        except (EndlessSumError, NotHypergeometricError):
            if not is_series(self._statement):
                raise
        where = [f"{x} > 0" for x in self._range.positive]
        return bare_value(series_value(self._statement.substitute(point), (), where, self._q)[0], ())

    def recurrence(self, *, homogeneous: bool = False, algebra: Any = None) -> Recurrence:
        r"""
        Return a proved recurrence of the sum, with its right-hand side and the index from which it holds.

        It comes from the minimal telescoper, unless a shorter one is found and proved.

        INPUT:

        - ``homogeneous`` -- (default: ``False``) raise the order until the right-hand side is 0
        - ``algebra`` -- (optional) the parent of the operator, as for :func:`telescoper`

        EXAMPLES::

            sage: from sage_telescope import DefiniteSum
            sage: S = DefiniteSum('(-1)^k*factorial(n)/factorial(k)', 'k', 0, 'n', 'n')
            sage: S.recurrence()
            S(n + 1) - (n + 1)*S(n) = -(-1)^n for n >= 0
            sage: S.recurrence(homogeneous=True)
            S(n + 2) - (n + 1)*S(n + 1) - (n + 1)*S(n) = 0 for n >= 0
        """
        return recurrence_of(self._subject, bool(homogeneous), algebra)

    def closed_form(self, *, extended: bool = False) -> ClosedForm | None:
        r"""
        Return the sum as a linear combination of (`q`-)hypergeometric terms, by residue class of `n` if need be.

        With ``extended``, harmonic numbers, nested sums and named sequences are allowed, as by :func:`closed_form`.

        OUTPUT: a :class:`ClosedForm`, or ``None`` if it is proved that there is none. A series that does not terminate
        gets the result of :func:`closed_form`

        EXAMPLES::

            sage: from sage_telescope import DefiniteSum
            sage: DefiniteSum('binomial(n, k)', 'k', 0, 'n', 'n').closed_form()
            2^n for n >= 0
            sage: S = DefiniteSum('1/k', 'k', 1, 'n', 'n')
            sage: S.closed_form(), S.closed_form(extended=True)
            (None, harmonic_number(n) for n >= 0)
        """
        n = self._variables[1]
        integers = [name for name in (n, *self._range.others) if name in self._statement.names()]

        def finite() -> ClosedForm | None:
            return ClosedForm._of(self._subject, everywhere=False, extended=extended)

        if not is_endless(self._statement, integers, self._q):
            return finite()
        with suppress(TelescopeError):  # it may terminate for large n, or be summed as it is
            return finite()
        return series_form(self._statement, integers, self._range.inequalities(n), self._q, finite)

    def prove(self, other: Any, start: Any = 0) -> Proof:
        r"""
        Prove that the sum equals ``other`` for all `n \geq` ``start``, or find the least `n` at which it does not.

        INPUT:

        - ``other`` -- an expression in `n`, a closed form, or another :class:`DefiniteSum`
        - ``start`` -- (default: 0) an integer `\geq 0`

        OUTPUT: a :class:`Proof`

        EXAMPLES::

            sage: from sage_telescope import DefiniteSum
            sage: franel = DefiniteSum('binomial(n, k)^3', 'k', 0, 'n', 'n')
            sage: bool(franel.prove(DefiniteSum('binomial(n, j)^2*binomial(2*j, n)', 'j', 0, 'n', 'n')))
            True
            sage: franel.prove('2^n').counterexample
            2
        """
        if (first := _index(start, "start")) < 0:
            raise TelescopeError(f"start must be at least 0, not {first}")
        n = self._variables[1]
        if isinstance(other, DefiniteSum):
            if other._variables[1] != n:
                raise TelescopeError(f"one sum is a sequence in {n}, the other in {other._variables[1]}")
            return self._proof(other._statement, self._q or other._q, first, other._subject.domain)
        other = other._solution.node if isinstance(other, ClosedForm) else other
        (claim,), _ = read_with_base([summand(other)], self._variables, self._q)
        if isinstance(other, str):
            claim = with_euler_of(self._statement.term, claim, self._variables)
        if self._variables[0] in claim.names():
            raise TelescopeError(f"the claim {claim} depends on the summation variable {self._variables[0]}")
        return self._proof(claim, self._q, first, Domain())

    def _proof(self, claim: Node, q: Node | None, first: int, other: Domain) -> Proof:
        subject, sides = self._subject, [self._statement, claim]
        n, own = subject.n, subject.domain
        named = [*own.others, *other.others, *sorted(in_bounds(claim))]
        where = [*own.inequalities(n), *other.inequalities(n)]
        if not needs_system(sides, {n, *named}):
            # What holds for generic parameters needs no assumption about them, and says so.
            is_final = set(integer_symbols(sides)) <= {n}
            domain = read_domain(n, (), where, first)
            with nullcontext() if is_final else suppress(UndecidedError), stating(domain.positive):
                workspace = subject.workspace.including(claim) if q == self._q else Workspace(sides, n, q)
                if (proof := Proof(workspace, domain, subject.progress)) or is_final:
                    return within_assumptions(proof)
        return proof_of(sides, n, q, read_domain(n, integer_symbols(sides, named), where, first), subject.progress)

    def plot(self, last: Any = 10) -> Any:
        r"""
        Draw the summand in the `(n, k)` plane for `n` from 0 to ``last``.

        The picture shows its nonzero values, zeros and poles, the bounds, and the lines at which its factors
        turn to zero or infinity. Boundary terms come from the points near those lines and bounds.

        EXAMPLES::

            sage: from sage_telescope import DefiniteSum
            sage: DefiniteSum('binomial(n, 2*k)/(k + 1)', 'k', 0, 'n', 'n').plot()
            Graphics object consisting of ... graphics primitives
        """
        n = extent(last)
        if self._subject.is_system:
            raise TelescopeError("only a single sum of terms in one integer has this picture; see the plot of a proof")
        return support(self._subject.workspace.expressions[0].sums[0], n)

    def _state(self) -> dict[str, Any]:
        statement, (k, n), domain = self._statement, self._variables, self._range
        narrowing = {"integers": domain.others, "where": domain.inequalities(n)} if domain != Domain() else {}
        return {
            "term": statement.term,
            "k": k,
            "lo": statement.lo,
            "hi": statement.hi,
            "n": n,
            "q": self._q,
        } | narrowing

    def _symbolic_(self, ring: Any) -> Any:
        """Let ``SR(S)`` give the unevaluated sum."""
        return expression(self._statement)

    def _exported(self) -> Sum:
        return self._statement

    def _repr_(self) -> str:
        return str(self._statement)

    def _latex_(self) -> str:
        return latex(self._statement)
