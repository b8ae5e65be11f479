"""Sums between two integers, right at every value of the parameters at which their terms are defined."""

from __future__ import annotations

from contextlib import suppress

from ..errors import SizeLimitError, UndefinedSumError
from ..size_limits import limits
from ..syntax.nodes import ONE, ZERO, Call, Mul, Node, Power, Sum, Symbol, add, as_node, fresh_name, multiply
from ..syntax.sage_functions import visible_integer
from ..syntax.to_sage import expression
from .expressions import has_sum
from .single_sum import SingleSum

_LONGEST_DIRECT_SUM = 2000


def factors_of(term: Node) -> tuple[Node, ...]:
    """Return the factors of a term, those below the bar one by one."""
    match term:
        case Mul(factors):
            return tuple(x for factor in factors for x in factors_of(factor))
        case Power(Mul(factors), exponent) if _is_integer(exponent):
            return tuple(x for factor in factors for x in factors_of(factor**exponent))
    return (term,)


def _is_integer(node: Node) -> bool:
    return not node.names() and visible_integer(expression(node)) is not None


def is_rational_in_parameters(term: Node, *variables: str) -> bool:
    """
    Tell whether a term is a rational function of its parameters, or of their roots, at integer ``variables``.

    Then its value for generic parameters is its value wherever it is defined. Else it need not be: the generic value
    of ``binomial(1, m)`` is ``binomial(0, m)/(1 - m)``.
    """

    def is_fixed(node: Node) -> bool:
        return node.names() <= set(variables)

    def is_whole(node: Node) -> bool:
        return all(_is_integer(node.substitute(dict.fromkeys(variables, i))) for i in range(4))

    def is_rational(node: Node) -> bool:
        match node:
            case Sum():
                return False
            case Call(function, arguments) if not is_fixed(node):
                others = [x for i, x in enumerate(arguments) if i not in function.rational_in]
                return all(is_fixed(x) and is_whole(x) for x in others)
            case Power(base, exponent) if not is_fixed(node):
                return is_fixed(exponent) and (isinstance(base, Symbol) or is_whole(exponent))
        return True

    return all(map(is_rational, term.walk()))


def without_constant(tree: Sum) -> tuple[Node, Sum]:
    """Take out of a sum those factors free of its index that would not stay as they are written."""
    factors = factors_of(tree.term)
    constant = [x for x in factors if tree.index not in x.names() and not is_rational_in_parameters(x)]
    if not constant:
        return ONE, tree
    return multiply(constant), Sum(multiply(x for x in factors if x not in constant), tree.index, tree.lo, tree.hi)


def spare_name(tree: Sum) -> str:
    """Return a name for the variable of a sequence, of which the sum is free."""
    return fresh_name("n", tree.names() | {tree.index})


def partial_sums(tree: Sum, q: Node | None) -> SingleSum:
    """Return the sums of the first `n + 1` terms."""
    n = spare_name(tree)
    return SingleSum(Sum(tree.term, tree.index, tree.lo, tree.lo + Symbol(n)), n, q)


def finite_sum(term: Node, index: str, first: int, last: int, q: Node | None) -> Node:
    """Return the sum from ``first`` to ``last``: over one denominator where that is faithful, else term by term."""
    if last < first:
        return ZERO
    constant, tree = without_constant(Sum(term, index, as_node(first), as_node(last)))
    faithful = is_rational_in_parameters(tree.term, index)
    is_long = last - first > _LONGEST_DIRECT_SUM
    total = SingleSum.accepted(tree, spare_name(tree), q) if (faithful or is_long) and not has_sum(tree.term) else None
    value = _by_closed_form(total, first, last - first, q) if total and is_long else None
    if value is None:
        value = total.value(0) if total and faithful else _term_by_term(tree, first, last)
    _check_defined(constant, term, index, first)
    return constant * value


def _by_closed_form(total: SingleSum, first: int, length: int, q: Node | None) -> Node | None:
    """Return a long sum from the closed form of its partial sums, if there is one and if that pays."""
    # A closed form may take each step between the zeros and poles of the term, and the partial sums up to them.
    places = total.zeros_and_poles() or [first]
    spread = max(places) - min([first, *places])
    with suppress(SizeLimitError):  # the terms may be too many even to look at
        count = total.length(0)
        if count <= _LONGEST_DIRECT_SUM or count <= min(spread**2, limits.terms):
            return None
    partial = partial_sums(total.tree, q)
    form = partial.closed_form()
    if form is None or form.start > length or form.hidden:
        return None
    # With conditions it has poles that the sum lacks, as that of x^k has at 1. The terms have none.
    if form.conditions and length <= limits.terms:
        return None
    return form.node.substitute({partial.n: length})


def _term_by_term(tree: Sum, first: int, last: int) -> Node:
    limits._check("terms", last - first + 1, f"the range of {tree.index}")
    terms = []
    for k in range(first, last + 1):
        terms.append(tree.term.substitute({tree.index: k}))
        _check_defined(terms[-1], tree.term, tree.index, k)
    return add(terms)


def _check_defined(value: Node, term: Node, index: str, k: int) -> None:
    try:
        is_pole = expression(value).is_infinity()
    except UndefinedSumError:
        is_pole = True
    if is_pole:
        raise UndefinedSumError(f"the summand {term} has a pole at {index} = {k}")
