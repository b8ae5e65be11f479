"""The three questions about a whole formula: is this true, what is it, and what does it satisfy?"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from ..errors import EndlessSumError, TelescopeError, UndecidedError
from ..series.growth.convergence import refuse_divergent_products
from ..series.operators.relations import Context
from ..sums.strategy import without_series
from ..syntax.from_sage import read, read_equation, variable_name
from ..syntax.named_constants import with_euler_of
from ..syntax.nodes import EULER, Node, Sum, fresh_name
from .closed_forms import ClosedForm
from .definite_sums import DefiniteSum, summand
from .domains import Domain, as_list, in_bounds, integer_symbols, named_integers, read_domain, with_declarations
from .hypergeometric_terms import HypergeometricTerm, read_with_base
from .proofs import Proof
from .recurrences import Recurrence
from .regional_recurrences import recurrence_of
from .series_forms import is_endless, read_facts, series_form
from .series_proofs import first_proof, series_proof
from .series_relations import SeriesRecurrence, series_recurrence
from .subjects import Subject
from .system_proofs import proof_of


def prove(claim: Any, *, integers: Any = None, where: Any = None, q: Any = None) -> Proof:
    r"""
    Prove an identity, or refute it by a counterexample.

    INPUT:

    - ``claim`` -- ``left == right``, as a string or as an equation of Sage or SymPy. Each side is built from terms
      and sums by ``+``, ``-``, ``*`` and positive whole powers
    - ``integers`` -- (optional) symbols that are integers `\geq 0`. So are those in a bound, and those that Sage is
      told to ``assume`` so. All others are generic
    - ``where`` -- (optional) inequalities that narrow the domain, such as ``'n >= 1'``. Sage's assumptions count too
    - ``q`` -- (optional) the base, as for :class:`HypergeometricTerm`

    OUTPUT: a :class:`Proof`, which is true or false as a ``bool``. What is neither raises :class:`UndecidedError`.

    EXAMPLES::

        sage: from sage_telescope import prove
        sage: bool(prove('sum(k^3, k, 0, n) == sum(k, k, 0, n)^2'))
        True
        sage: claim = 'Sum[(-1)^k Binomial[n, k], {k, 0, n}] == 0'
        sage: prove(claim).point, bool(prove(claim, where='n >= 1'))
        ({'n': 0}, True)

    A claim with series is one about where they converge::

        sage: prove('sum(binomial(a, k)*x^k, k, 0, oo) == (1 + x)^a').convergence
        [abs(x) < 1]
    """
    integers, where = with_declarations(claim, integers, where)
    named = tuple(integers)
    left, right = read_equation(claim, named)
    if isinstance(claim, str) and (EULER in left.walk()) != (EULER in right.walk()):
        variables = {*named, *in_bounds(left), *in_bounds(right)}
        left, right = with_euler_of(right, left, variables), with_euler_of(left, right, variables)
    sides, base = read_with_base([left, right], (), q)
    for side in sides:
        refuse_divergent_products(side)

    def without_series() -> Proof:
        finite, integers = _without_series(sides, base, named)
        if list(finite) != list(sides):  # a proof about the values alone would not say where they come from
            with suppress(TelescopeError):
                if proof := series_proof(sides, named, base, where):
                    return proof
        n, domain = _setting(finite, None, integers, where)
        return proof_of(finite, n, base, domain)

    return first_proof(sides, named, without_series, lambda: series_proof(sides, named, base, where))


def closed_form(expression: Any, *, integers: Any = None, where: Any = None, q: Any = None) -> ClosedForm | None:
    r"""
    Write an expression by hypergeometric terms, harmonic numbers and, where nothing else will do, simple nested sums.

    One that holds Fibonacci numbers or orthogonal polynomials is written in those where it can be.

    The ``expression`` is a side of a claim of :func:`prove`, or a :class:`DefiniteSum`. The keywords are as there.

    OUTPUT: a :class:`ClosedForm` whose ``expression`` has the right value at every point of the domain, or ``None``
    if it is proved that there is none. A series that does not terminate never gives ``None``: its result has the
    inequalities of its ``convergence``, and holds ``hypergeometric`` or the series itself if no value is found

    EXAMPLES::

        sage: from sage_telescope import closed_form
        sage: closed_form('sum((-1)^k*binomial(2*n, k)^3, k, 0, 2*n)')
        (-1)^n*factorial(3*n)/factorial(n)^3 for n >= 0
        sage: closed_form('sum(binomial(n, k)^2*harmonic(k), k, 0, n)')
        -(harmonic_number(2*n) - 2*harmonic_number(n))*binomial(2*n, n) for n >= 0
        sage: closed_form('Sum(binomial(n, k)^3, k=0..n)') is None
        True
        sage: closed_form('sum(x^k, k, 0, oo)').convergence
        [abs(x) < 1]
    """

    def finite() -> ClosedForm | None:
        return ClosedForm._of(_subject(expression, None, integers, where, q), everywhere=True)

    node, base, _, named, stated = _formula(expression, None, integers, where, q)
    symbols = integer_symbols([node], named)
    return series_form(node, symbols, stated, base, finite) if is_endless(node, symbols, base) else finite()


def recurrence(
    expression: Any,
    n: Any = None,
    *,
    integers: Any = None,
    where: Any = None,
    q: Any = None,
    homogeneous: bool = False,
    algebra: Any = None,
) -> Recurrence | SeriesRecurrence:
    r"""
    Return a proved recurrence of an expression in the integer ``n``, which may be left out if only one can be meant.

    The input is that of :func:`closed_form`, and the last two keywords are those of :meth:`DefiniteSum.recurrence`.
    An expression without a sum gets a homogeneous recurrence. Further integers stand in the coefficients, and the
    ``region`` of the result says at which of their values it is proved.

    EXAMPLES::

        sage: from sage_telescope import recurrence
        sage: recurrence('sum(binomial(n, k)^2*binomial(n + k, k)^2, k, 0, n)', 'n').terms(5)
        [1, 5, 73, 1445, 33001]
        sage: recurrence('sum(binomial(n, k)^3, k, 0, n)^2').operator.order()
        3
    """
    n = None if n is None else variable_name(n)
    node, base, name, named, stated = _formula(expression, n, integers, where, q)
    if is_endless(node, symbols := integer_symbols([node], named), base):
        try:
            _without_series([node], base, named)
        except (EndlessSumError, UndecidedError):
            name = name or (symbols[0] if len(symbols) == 1 else None)
            return series_recurrence(node, name, _context(node, named, stated, base), bool(homogeneous), algebra)
    subject = _subject(expression, n, integers, where, q)
    if n is None and not subject.has_variable:
        raise TelescopeError(f"name the variable of the recurrence: no symbol of {subject.node} is an integer")
    has_sum = any(isinstance(x, Sum) for x in subject.node.walk())
    return recurrence_of(subject, bool(homogeneous) or not has_sum, algebra)


def _subject(expression: Any, n: str | None, integers: Any, where: Any, q: Any) -> Subject:
    if isinstance(expression, DefiniteSum) and n in (None, expression._variables[1]) and integers is where is q is None:
        return expression._subject
    node, base, n, named, where = _formula(expression, n, integers, where, q)
    (node,), named = _without_series([node], base, named)
    n, domain = _setting([node], n, named, where)
    return Subject(node, n, base, domain)


def _formula(
    expression: Any, n: str | None, integers: Any, where: Any, q: Any
) -> tuple[Node, Node | None, str | None, tuple[str, ...], list[Any]]:
    """Return the tree and the base; and the variable, the integers and the inequalities, with those it brings along."""
    named = (*([n] if n else ()), *named_integers(integers))
    if isinstance(expression, DefiniteSum):
        (_, own), domain = expression._variables, expression._range
        named, q = (*named, own, *domain.others), expression._q if q is None else q
        expression, n, where = expression._statement, n or own, [*domain.inequalities(own), *as_list(where)]
    elif isinstance(expression, ClosedForm):
        where = [*(f"{x} >= 0" for x in expression._constraints), *expression._inequalities(False), *as_list(where)]
        expression, named = expression._solution.node, (*named, str(expression._n), *expression._others)
    elif isinstance(expression, HypergeometricTerm):
        expression, q = summand(expression), expression._q if q is None else q
    declared, where = with_declarations(expression, None, where)
    named = (*named, *declared)
    (node,), base = read_with_base([read(expression, named)], (), q)
    refuse_divergent_products(node)
    return node, base, n, named, where


def _context(node: Node, named: Sequence[str], where: Any, q: Node | None) -> Context:
    """Return what is known of the symbols of a tree, with the means to prove identities of finite sums in them."""
    integers = integer_symbols([node], named)
    facts = read_facts(node.names(), integers, where)
    narrowing = [str(x) for x in facts.inequalities if x.sign != "!=" and x.names() <= set(integers)]

    def holds(left: Node, right: Node) -> bool:
        try:
            sides, symbols = _without_series([left, right], q, integers)
            n, domain = _setting(sides, None, symbols, narrowing)
            return set(symbols) <= set(integers) and bool(proof_of(sides, n, q, domain))
        except TelescopeError:
            return False

    return Context(tuple(integers), q, facts.inequalities, holds)


def _without_series(
    nodes: Sequence[Node], q: Node | None, named: Sequence[str]
) -> tuple[tuple[Node, ...], tuple[str, ...]]:
    """Return trees whose series terminate, and the symbols that are integers, with those that are needed for that."""
    integers = integer_symbols(nodes, named)
    finite = tuple(without_series(node, q, integers) for node in nodes)
    return finite, tuple(dict.fromkeys([*named, *integers]))


def _setting(nodes: Sequence[Node], n: str | None, named: Sequence[str], where: Any) -> tuple[str, Domain]:
    """Choose the variable of a question, unless it is given, and return it with its domain."""
    integers = integer_symbols(nodes, named)
    sums = [x for node in nodes for x in node.walk() if isinstance(x, Sum)]
    if n is None:
        candidates = [name for name in integers if any(name in in_bounds(node) for node in nodes)] or integers
        taken = {x.index for x in sums}.union(*(node.names() for node in nodes))
        n = "n" if "n" in candidates else candidates[0] if candidates else fresh_name("n", taken)
    return n, read_domain(n, integers, where)
