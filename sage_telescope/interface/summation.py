"""A stand-in for Sage's ``sum``."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from .._threads import guarded
from ..errors import TelescopeError, warn
from ..sums.strategy import evaluate, held_value
from ..syntax import functions as fn
from ..syntax.from_sage import warn_of_zero_term
from ..syntax.nodes import Call, Node, Power, Sum, linear_form
from ..syntax.to_sage import expression, held_sum
from .definite_sums import summand
from .domains import is_assumed_natural, named_integers
from .hypergeometric_terms import read_with_base, variable_names
from .indefinite import antidifference

# Sage evaluates an unevaluated series again in each step of arithmetic.
held_sum.add_up = lru_cache(maxsize=64)(guarded(held_value))


def summation(term: Any, k: Any, lo: Any = None, hi: Any = None, *, q: Any = None, integers: Any = ()) -> Any:
    r"""
    Return the sum of ``term`` over ``k`` from ``lo`` to ``hi`` as a symbolic expression.

    The symbol in the bounds stands for an integer `\geq 0`, and the result is right at each such integer at
    which the sum is defined. Other symbols are generic. A sum without a closed form, or with two symbols in its
    bounds, is returned unevaluated, and gets its value when integers are put into its bounds.
    Without bounds, this is :func:`antidifference`.

    If a series gets no value for generic parameters, but terminates when one of them is an integer `\geq 0`, that
    is assumed, with an :class:`AssumptionWarning`.

    INPUT:

    - ``q`` -- (optional) the base, as for :class:`HypergeometricTerm`
    - ``integers`` -- (optional) a symbol, or several, that are integers `\geq 0`, so that no warning need say so.
      Sage's assumptions count too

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
    """
    if isinstance(k, tuple | list) and len(k) == 3 and lo is None and hi is None:
        k, lo, hi = k
    if lo is None and hi is None:
        return antidifference(term, k, q=q)
    if lo is None or hi is None:
        raise TelescopeError("give both bounds, as in summation(F, k, 0, n)")
    warn_of_zero_term(term)
    (index,) = variable_names(k)
    (node, first, last), base = read_with_base([summand(term), lo, hi], (index,), q)
    in_bounds = first.names() | last.names()
    if index in in_bounds:
        raise TelescopeError(f"a bound depends on the summation variable {index}")
    tree = Sum(node, index, first, last)
    known = in_bounds | set(named_integers(integers)) | set(filter(is_assumed_natural, tree.names()))
    answer = evaluate(tree, base, known)
    if answer.assumed is not None and answer.assumed not in known:
        known.add(answer.assumed)
        warn(
            f"{answer.assumed} is taken for an integer >= 0, since nothing else ends the series; the result may be "
            f"wrong at other values. Pass integers='{answer.assumed}' if that is meant"
        )
    if hidden := [x for x in answer.hidden if not _is_nonzero(x, known)]:
        warn(f"the result may be wrong unless {' and '.join(f'{x} != 0' for x in hidden)}")
    return expression(answer.node, known)


def _is_nonzero(condition: Node, integers: Iterable[str]) -> bool:
    r"""Tell whether a condition evidently holds, since its symbols are integers `\geq 0`."""
    match condition:
        case Power(Call(fn.GAMMA, (argument,)), _):
            condition = argument
    form = linear_form(condition)
    natural = {"1", *integers}
    return "1" in map(str, form) and all(str(x) in natural and c > 0 for x, c in form.items())
