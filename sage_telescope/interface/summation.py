"""A stand-in for Sage's ``sum``."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

from .._threads import guarded
from ..constants.signs import stating
from ..errors import (
    DivergentSeriesError,
    EndlessSumError,
    NotHypergeometricError,
    TelescopeError,
    UndecidedError,
    UndefinedSumError,
    warn,
)
from ..series.growth.tails import has_series
from ..sums import several_integers
from ..sums.closed_forms import Solution
from ..sums.routing import needs_system
from ..sums.strategy import Answer, evaluate, held_value
from ..sums.wide_forms import closed_form_in, is_simpler
from ..syntax import functions as fn
from ..syntax.from_sage import warn_of_zero_term
from ..syntax.nodes import INFINITY, Call, Node, Power, Sum, fresh_name, linear_form
from ..syntax.to_sage import expression, held_sum
from .definite_sums import summand
from .domains import Domain, in_bounds, is_assumed_natural, read_domain, with_declarations
from .hypergeometric_terms import read_with_base, variable_names
from .indefinite import antidifference
from .numbers import exact_point, sage_float
from .series_forms import bare_value, is_endless, series_value
from .subjects import Subject

# Sage evaluates an unevaluated series again in each step of arithmetic.
held_sum.add_up = lru_cache(maxsize=64)(guarded(held_value))
held_sum.approximate = guarded(lambda tree, values, bits: sage_float(tree, exact_point(values), bits))


def summation(
    term: Any,
    k: Any,
    lo: Any = None,
    hi: Any = None,
    *ranges: Any,
    q: Any = None,
    integers: Any = (),
    where: Any = None,
) -> Any:
    r"""
    Return the sum of ``term`` over ``k`` from ``lo`` to ``hi`` as a symbolic expression.

    A range may be given as a triple ``(k, lo, hi)``, and several triples make a multiple sum, the innermost first.
    Without bounds, this is :func:`antidifference`.

    The symbols in the bounds stand for integers `\geq 0`, and the result is right at all such integers at which
    the sum is defined. Other symbols are generic. A sum for which no closed form is found is returned unevaluated,
    and gets its value when integers are put into its bounds.

    An :class:`AssumptionWarning` names the conditions of convergence that ``where`` and Sage's assumptions leave open.
    If a series gets no value for generic parameters, but terminates when one of them is an integer `\geq 0`, that
    is assumed, with an :class:`AssumptionWarning`.

    INPUT:

    - ``q`` -- (optional) the base, as for :class:`HypergeometricTerm`
    - ``integers`` -- (optional) further symbols that are integers `\geq 0`. Sage's assumptions count too
    - ``where`` -- (optional) inequalities. The result need be right only where they hold, and where
      those that Sage assumes do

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
        sage: summation(binomial(n, k)^2, k, 0, oo, integers=n)
        binomial(2*n, n)
        sage: j, m = var('j m')
        sage: summation(binomial(k, m), k, m, n)
        binomial(n + 1, m + 1)
        sage: summation(1, k, m, n), summation(1, k, m, n, where=m <= n)
        (cases([(m <= n, -m + n + 1), (True, 0)]), -m + n + 1)
        sage: summation(binomial(j + k, k), (j, 0, m), (k, 0, n))
        binomial(m + n + 2, m + 1) - 1
    """
    if lo is None and hi is None and not ranges and not _is_range(k):
        return antidifference(term, k, q=q)
    given = [x for x in (k, lo, hi, *ranges) if x is not None] if _is_range(k) else [(k, lo, hi), *ranges]
    if not all(_is_range(x) and all(part is not None for part in x) for x in given):
        raise TelescopeError("give both bounds, as in summation(F, k, 0, n) or summation(F, (j, 0, k), (k, 0, n))")
    warn_of_zero_term(term)
    tree, base = _read(term, given, q)
    integers, where = with_declarations(term, integers, where)
    declared = [*integers, *filter(is_assumed_natural, sorted(tree.names()))]
    known = in_bounds(tree) | tree.names().intersection(declared)
    n = min(in_bounds(tree) or known or ["n"], key=lambda name: (name != "n", name))
    domain = read_domain(n, sorted(known), where) if known else read_domain(fresh_name(n, tree.names()), (), where)
    try:
        with stating(domain.positive):
            answer = _answer(tree, base, known, n, domain)
    except (EndlessSumError, NotHypergeometricError, UndecidedError) as refusal:
        if not has_series(tree):
            raise
        try:
            return bare_value(series_value(tree, known, where, base)[0], known)
        except UndecidedError:
            if isinstance(refusal, EndlessSumError):
                return expression(tree, known)
            raise refusal from None
    # A value for generic parameters beats the series itself; and an assumed integer, if it needs no assumption.
    if (answer.node == tree or answer.assumed not in {None, *known}) and is_endless(tree, known, base):
        with suppress(UndecidedError, *[DivergentSeriesError] * (answer.node != tree)):
            value, _ = series_value(tree, known, where, base)
            if not has_series(value.node) and (answer.node == tree or not value.convergence):
                return bare_value(value, known)
    if answer.assumed is not None and answer.assumed not in known:
        known.add(answer.assumed)
        warn(
            f"{answer.assumed} is taken for an integer >= 0, since nothing else ends the series; the result may be "
            f"wrong at other values. Pass integers='{answer.assumed}' if that is meant"
        )
    if hidden := [x for x in answer.hidden if not _is_nonzero(x, known)]:
        warn(f"the result may be wrong unless {' and '.join(f'{x} != 0' for x in hidden)}")
    return expression(answer.node, known)


def _is_range(x: Any) -> bool:
    return isinstance(x, tuple | list) and len(x) == 3


def _read(term: Any, ranges: Sequence[Sequence[Any]], q: Any) -> tuple[Sum, Node | None]:
    """Return the nested sum, and the base."""
    indices = tuple(name for k, _, _ in ranges for name in variable_names(k))
    if len(set(indices)) < len(indices):
        raise TelescopeError("each range needs a summation variable of its own")
    (tree, *bounds), base = read_with_base([summand(term), *(x for _, *ends in ranges for x in ends)], indices, q)
    for depth, (index, first, last) in enumerate(zip(indices, bounds[::2], bounds[1::2], strict=True)):
        if inner := (first.names() | last.names()).intersection(indices[: depth + 1]):
            hint = "" if index in inner else ": the innermost range comes first"
            raise TelescopeError(f"a bound depends on the summation variable {min(inner)}{hint}")
        tree = Sum(tree, index, first, last)
    assert isinstance(tree, Sum)
    return tree, base


def _answer(tree: Sum, q: Node | None, integers: set[str], n: str, domain: Domain) -> Answer:
    """Choose between the strategy for single sums and the search for a closed form, which is the dearer."""
    bounding = in_bounds(tree)
    if not integers:
        return evaluate(tree, q)
    is_single = not needs_system([tree], bounding)
    if is_single and not bounding and tree.lo != -INFINITY and tree.hi != INFINITY:
        return evaluate(tree, q, integers)
    if (domain.others or not is_single) and (found := _closed_form(tree, n, q, domain)) is not None:
        return found
    if not is_single:
        return Answer(tree)
    if not domain.others:
        return evaluate(tree, q, integers, domain.first)
    # The other integers are now generic. That is right wherever it has a value, unless a condition is hidden.
    with suppress(UndefinedSumError, NotHypergeometricError):
        answer = evaluate(tree, q, integers)
        if all(_is_nonzero(x, integers) for x in answer.hidden):
            return answer
    return Answer(tree)


def _closed_form(tree: Sum, n: str, q: Node | None, domain: Domain) -> Answer | None:
    """Return a formula without sums that is right on all of a domain, if one is found."""
    try:
        subject = Subject(tree, n, q, domain)
        with subject.working():
            if domain.others:
                solution: Solution | None = several_integers.closed_form(subject.setting, subject.inequalities)
            else:
                solution = closed_form_in(tree, n, q, domain.first)
    except TelescopeError:  # the sum itself is always a right answer
        return None
    if solution is None or not is_simpler(solution.node, tree):
        return None
    # A later start is fine only if the sum is undefined at all indices before it.
    if not all(_is_undefined(subject, i) for i in range(domain.first, solution.start)):
        return None
    return Answer(solution.node, hidden=solution.hidden)


def _is_undefined(subject: Subject, n: int) -> bool:
    try:
        subject.value({subject.n: n})
    except UndefinedSumError:
        return True
    return False


def _is_nonzero(condition: Node, integers: Iterable[str]) -> bool:
    r"""Tell whether a condition evidently holds, since its symbols are integers `\geq 0`."""
    match condition:
        case Power(Call(fn.GAMMA, (argument,)), _):
            condition = argument
    form = linear_form(condition)
    natural = {"1", *integers}
    return "1" in map(str, form) and all(str(x) in natural and c > 0 for x, c in form.items())
