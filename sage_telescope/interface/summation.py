"""A stand-in for Sage's ``sum``."""

from __future__ import annotations

import itertools
from contextlib import suppress
from typing import Any

from sage.misc.latex import latex
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.ring import SR

from ..arithmetic.scaled import expanded_sum
from ..errors import EndlessSumError, NoTelescoperError, TelescopeError, UndecidedError, UndefinedSumError
from ..formulas.cases import with_exceptions
from ..sequences.at_infinity import limit
from ..sequences.vanishing import less
from ..size_limits import limits
from ..sums.telescoped import TelescopedSum as Sum
from ..syntax.from_sage import refuse_collapsed
from ..syntax.nodes import INFINITY, Call, Node, Power, Symbol
from ..syntax.to_sage import expression
from .definite_sums import DefiniteSum, summand
from .hypergeometric_terms import read_with_base, variable_names
from .indefinite import antidifference
from .sum_values import readable_node, sage_value

_LONGEST_DIRECT_SUM = 2000
_MOST_UNDEFINED_TAILS = 20


def summation(term: Any, k: Any, lo: Any = None, hi: Any = None, *, q: Any = None) -> Any:
    r"""
    Return the sum of ``term`` over ``k`` from ``lo`` to ``hi`` as a symbolic expression.

    The symbol in the bounds stands for an integer `\geq 0`, and the result is right at each such integer at
    which the sum is defined. If the bounds hold no symbol and the series terminates only when some symbol of the
    term is such an integer, that is assumed. Other symbols are generic. A sum without a closed form, or with two
    symbols in its bounds, is returned unevaluated, and gets its value when integers are put into its bounds.
    Without bounds, this is :func:`antidifference`.

    EXAMPLES::

        sage: from sage_telescope import summation
        sage: n, k = var('n k')
        sage: summation(binomial(n, k), k, 0, n)
        2^n
        sage: summation((-1)^k*binomial(n, k), (k, 0, n))
        kronecker_delta(0, n)
        sage: s = summation(binomial(n, k)^3, k, 0, n); s, s.subs(n=3)
        (definite_sum(binomial(n, k)^3, k, 0, n), 56)
        sage: summation(k/((k + 2)*(k + 4)*(k + 8)), k, 1, oo)
        4/35
    """
    if isinstance(k, tuple | list) and len(k) == 3 and lo is None and hi is None:
        k, lo, hi = k
    if lo is None and hi is None:
        return antidifference(term, k, q=q)
    if lo is None or hi is None:
        raise TelescopeError("give both bounds, as in summation(F, k, 0, n)")
    refuse_collapsed(term)
    (index,) = variable_names(k)
    (node, first, last), base = read_with_base([summand(term), lo, hi], (index,), q)
    symbols = sorted(first.names() | last.names())
    if index in symbols:
        raise TelescopeError(f"a bound depends on the summation variable {index}")
    if len(symbols) > 1:
        return _unevaluated(*map(expression, (node, Symbol(index), first, last)))
    if symbols:
        total = DefiniteSum(node, index, first, last, "n" if "n" in symbols else symbols[0], q=base)
        try:
            return _for_all(total)
        except EndlessSumError:
            if (value := _tail(total)) is None:
                raise
            return value
    fresh = next(name for i in itertools.count() if (name := "n" + "_" * i) not in node.names() | {index})

    def terminating() -> Any | None:
        for name in sorted(node.names() - {index}, key=lambda name: (name != "n", name)):
            with suppress(TelescopeError):
                return _for_all(DefiniteSum(node, index, first, last, name, q=base))
        return None

    try:
        constant = DefiniteSum(node, index, first, last, fresh, q=base)
    except TelescopeError:
        if last != INFINITY and first != -INFINITY or (value := terminating()) is None:
            raise
        return value
    try:
        return _constant(constant)
    except EndlessSumError:
        if (value := terminating()) is None and (value := _series(constant)) is None:
            raise
        return value


def _partial_sums(total: DefiniteSum) -> DefiniteSum:
    statement, (k, n) = total._statement, total._variables
    return DefiniteSum(statement.term, k, statement.lo, statement.lo + Symbol(n), n, q=total._q)


def _constant(total: DefiniteSum) -> Any:
    """Return a sum whose bounds are numbers: a long one from the closed form of its partial sums, if there is one."""
    lo, hi = total._workspace.run(lambda s: s.given)
    if lo and hi and (length := hi(0) - lo(0)) > _LONGEST_DIRECT_SUM and _settles_early(total, lo(0), length):
        try:
            form = _partial_sums(total).closed_form()
        except TelescopeError:
            form = None
        if form is not None and form.start <= length:
            if any(_is_exponential(node, total._variables[1]) for node in form._solution.node.walk()):
                limits._check("digits", length, "the sum")
            return form.expression.subs({total._n: length})
    return SR(total(0))


def _settles_early(total: DefiniteSum, first: int, length: int) -> bool:
    """Tell whether a closed form pays: it takes all the partial sums up to the last zero or pole of the term."""
    try:
        lines = total._workspace.run(lambda s: [line for lines in s.lines.values() for line in lines])
    except TelescopeError:
        return False
    return length > limits.terms or all(max(0, line.offset - first) ** 2 <= length for line in lines)


def _is_exponential(node: Node, n: str) -> bool:
    if isinstance(node, Power):
        return n in node.exponent.names()
    return isinstance(node, Call) and node.function not in ("floor", "cases", "mod", "cos", "sin") and n in node.names()


def _series(total: DefiniteSum) -> Any | None:
    if total._statement.lo == -INFINITY:
        return None

    def evaluate(partial: Sum) -> Any | None:
        value = limit(partial.sequence)
        return None if value is None else SR(sage_value(partial.reader.frame, value))

    return _partial_sums(total)._workspace.run(evaluate)


def _tail(total: DefiniteSum) -> Any | None:
    """Return a series from a growing lower bound on, as the whole series less its first terms."""
    statement, (k, n) = total._statement, total._variables
    lo = total._workspace.run(lambda s: s.given[0])
    if n in statement.term.names() or lo is None or any(lo(i) > lo(i + 1) for i in range(lo.period)):
        return None
    for least in range(_MOST_UNDEFINED_TAILS):
        first = lo(least)
        with suppress(UndefinedSumError):
            if (whole := _series(DefiniteSum(statement.term, k, first, INFINITY, n, q=total._q))) is None:
                return None
            return whole - _for_all(DefiniteSum(statement.term, k, first, statement.lo - 1, n, q=total._q), least)
    return None


def _for_all(total: DefiniteSum, least: int = 0) -> Any:
    """Return the closed form, with its exceptions from the index ``least`` on, or the unevaluated sum."""
    try:
        form = total.closed_form()
    except (NoTelescoperError, UndecidedError):
        form = None
    statement, k = total._statement, total._variables[0]
    if form is None:
        return _unevaluated(*map(expression, (statement.term, Symbol(k), statement.lo, statement.hi)))
    node, start = form._solution.node, int(form.start)

    def exceptions(s: Sum) -> dict[int, Node]:
        found = {}
        for i in range(least, start):
            if (terms := s.defined_terms(i)) is None:
                continue
            if (difference := less(terms, s.space.terms(node, i))) is None or not s.space.is_zero(difference):
                found[i] = readable_node(s.reader.frame, expanded_sum(s.space.ring, terms))
        return found

    values = total._workspace.including(node).run(exceptions) if least < start else {}
    return expression(with_exceptions(node, total._variables[1], values))


class UnevaluatedSum(BuiltinFunction):
    """A sum that is held until its bounds are integers."""

    def __init__(self) -> None:
        super().__init__("definite_sum", nargs=4)

    def _eval_(self, term: Any, k: Any, lo: Any, hi: Any) -> Any:
        if not all(SR(bound).is_numeric() and SR(bound).is_integer() for bound in (lo, hi)):
            return None
        return summation(term, k, lo, hi) if SR(term).has(k) else term * max(0, hi - lo + 1)

    def _print_latex_(self, term: Any, k: Any, lo: Any, hi: Any) -> str:
        return rf"\sum_{{{latex(k)} = {latex(lo)}}}^{{{latex(hi)}}} \left({latex(term)}\right)"


_unevaluated = UnevaluatedSum()
