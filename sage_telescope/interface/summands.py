"""The summands of hypergeometric and basic hypergeometric series, from their parameters."""

from __future__ import annotations

from typing import Any

from ..errors import TelescopeError, shortened
from ..syntax.from_sage import read, variable_name
from ..syntax.nodes import Node, Symbol
from ..syntax.series import q_series_term, series_term
from ..syntax.to_sage import expression


def hypergeometric_summand(upper: Any, lower: Any, z: Any, k: Any) -> Any:
    r"""
    Return the summand `\frac{(a_1)_k \cdots (a_p)_k}{(b_1)_k \cdots (b_q)_k} \frac{z^k}{k!}` of a series `{}_pF_q`.

    INPUT:

    - ``upper``, ``lower`` -- the lists of the `a_i` and the `b_i`, as for Sage's ``hypergeometric``
    - ``z`` -- the argument; it and the parameters may be expressions, numbers or strings
    - ``k`` -- the summation variable

    OUTPUT: a symbolic expression

    EXAMPLES::

        sage: from sage_telescope import DefiniteSum, hypergeometric_summand
        sage: a, c, n, k = var('a c n k')
        sage: F = hypergeometric_summand([-n, a], [c], 1, k); F
        pochhammer(a, k)*pochhammer(-n, k)/(factorial(k)*pochhammer(c, k))
        sage: bool(DefiniteSum(F, k, 0, n, n).prove('pochhammer(c - a, n)/pochhammer(c, n)'))
        True
    """
    index = Symbol(variable_name(k))
    (argument,) = _constants([z], index)
    return expression(series_term(_constants(upper, index), _constants(lower, index), argument, index), [index.name])


def qhypergeometric_summand(upper: Any, lower: Any, q: Any, z: Any, k: Any) -> Any:
    r"""
    Return the summand of a series `{}_r\phi_s`, as Gasper and Rahman define it in *Basic Hypergeometric Series*:

    .. MATH::

        \frac{(a_1, \ldots, a_r; q)_k}{(q, b_1, \ldots, b_s; q)_k} \left((-1)^k q^{k(k-1)/2}\right)^{1+s-r} z^k.

    The input is that of :func:`hypergeometric_summand`, with the base ``q`` before the argument.

    EXAMPLES::

        sage: from sage_telescope import DefiniteSum, qhypergeometric_summand
        sage: q, z, n, k = var('q z n k')
        sage: F = qhypergeometric_summand([q^-n], [], q, z*q^n, k)
        sage: bool(DefiniteSum(F, k, 0, n, n).prove('qpochhammer(z, q, n)'))
        True
    """
    index = Symbol(variable_name(k))
    base, argument = _constants([q, z], index)
    return expression(
        q_series_term(_constants(upper, index), _constants(lower, index), base, argument, index), [index.name]
    )


def _constants(values: Any, index: Symbol) -> list[Node]:
    if not isinstance(values, list | tuple):
        raise TelescopeError(f"the parameters of a series come in a list, not as {shortened(repr(values))}")
    nodes = [read(value, (index.name,)) for value in values]
    for node in nodes:
        if index.name in node.names():
            raise TelescopeError(f"the parameter {shortened(node)} of a series depends on its index {index}")
    return nodes
