"""The value of a convergent series: it is cut into series of single terms from 0 on, and each goes to its method."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from ..constants.signs import sign
from ..errors import NotHypergeometricError, SizeLimitError, UndecidedError, UndefinedSumError
from ..sums.numeric_bounds import factors_of
from ..syntax import functions as fn
from ..syntax.nodes import INFINITY, ONE, ZERO, Algebraic, Node, Power, Sum, Symbol, add, is_call, linear_form, multiply
from ..syntax.trigonometry import is_wave
from .book.book_forms import book_form, divisors
from .growth.inequalities import Facts, Inequality
from .growth.tails import End, Tail, ends, halves, true_value
from .harmonic_series import by_parts
from .tables import q_series
from .tables.integer_parameters import from_first_term, has_endless_poles, is_analytic, is_natural
from .tables.iteration import Normalised, by_iteration
from .tables.lerch import by_partial_fractions, dirichlet_series
from .tables.masters import ROWS
from .tables.neighbours import Series, by_rows, read_series
from .tables.rows import Evaluation as Evaluation
from .tables.rows import added

_MOST_FIRST_TERMS = 2000


def evaluate(
    total: Sum, integers: Iterable[str] = (), q: Node | None = None, where: Iterable[Inequality] = ()
) -> Evaluation | None:
    """
    Return the value of a series that is known to converge. ``None`` says that none was found, and proves nothing.

    The formula may have poles at some values of the ``integers``; :mod:`.exceptional_integers` fills them in.
    """
    integers = frozenset(integers) - {total.index} | total.lo.names() | total.hi.names()
    try:
        if q_series.bases(total, q):
            return q_series.evaluate(total, integers, q, where)
        # By gamma functions, a constant such as binomial(3, m) would get poles at the integers where it has a value.
        factors = factors_of(total.term)
        constants = [x for x in factors if total.index not in x.names() and _has_removable_poles(x, integers)]
        if constants:
            rest = replace(total, term=multiply(x for x in factors if x not in constants))
            found = evaluate(rest, integers, q, where)
            return found and found._replace(value=multiply([*constants, found.value]))
        found = _ordinary(total, Facts(where, integers))
        if found is None:
            return None
        value = book_form(found.value, integers, _is_real(total.term, integers | {total.index}))
    except (NotHypergeometricError, UndecidedError, SizeLimitError, ZeroDivisionError):
        return None
    if has_endless_poles(value, integers):
        return None
    conditions = dict.fromkeys(x for x in divisors(value) if not is_natural(x - 1, integers))
    return Evaluation(value, found.theorems, tuple(conditions))


def _has_removable_poles(factor: Node, integers: frozenset[str]) -> bool:
    return any(x.function in (*fn.BINOMIALS, fn.POCHHAMMER) and x.names() - integers for x in factor.calls())


def _is_real(term: Node, integers: frozenset[str]) -> bool:
    """Tell whether a term is written without `i`, logarithms of symbols, and roots of negative numbers."""

    def is_whole(x: Node) -> bool:
        return is_call(x, fn.FLOOR) or x == ONE or isinstance(x, Symbol) and x.name in integers

    def is_complex(x: Node) -> bool:
        if isinstance(x, Power) and (any(map(is_wave, x.base.walk())) or not x.base.names() and sign(x.base) != 1):
            return not all(c.denominator == 1 and is_whole(y) for y, c in linear_form(x.exponent).items())
        return isinstance(x, Algebraic) and bool(x.value.imag()) or is_call(x, fn.LOG) and bool(x.names())

    return not any(map(is_complex, term.walk()))


def _ordinary(total: Sum, facts: Facts) -> Evaluation | None:
    k = total.index
    found = added(_one_sided(term, k, facts) for term in halves(total))
    is_bilateral = total.lo == -INFINITY and total.hi == INFINITY
    if found is None and is_bilateral and is_analytic(total.term, k, facts.integers):
        return by_rows(total.term, k, ROWS, bilateral=True)
    return found


def _one_sided(term: Node, k: str, facts: Facts) -> Evaluation | None:
    term, surplus = from_first_term(term, k, facts.integers)
    if not is_analytic(term, k, facts.integers):
        return None
    return added([Evaluation(-surplus), *(_of_end(end, facts) for end in ends(Sum(term, k, ZERO, INFINITY)))])


def _of_end(end: End, facts: Facts) -> Evaluation | None:
    if end.start > _MOST_FIRST_TERMS:
        return None
    head = []
    for i in range(end.start):
        if (value := true_value(end.term.substitute({end.k: i}))) is None:
            raise UndefinedSumError(f"the series of {end.term} is undefined: a term has a pole")
        head.append(value)
    return added([Evaluation(add(head)), *(_of_tail(tail, end.k, end.start, facts) for tail in end.tails)])


def _of_tail(tail: Tail, k: str, start: int, facts: Facts) -> Evaluation | None:
    if tail.base is not None:
        return None
    if tail.harmonics:
        found = by_parts(tail, k, start, lambda term: _one_sided(term, k, facts))
        return found and found._replace(value=multiply([*tail.constants, found.value]))
    shift = {k: Symbol(k) + start}
    series = read_series(tail.core.substitute(shift), k)
    if not isinstance(series, Series):
        found = None if tail.radicals else series
    elif tail.radicals:
        found = dirichlet_series(series, [x.node.substitute(shift) for x in tail.radicals])
    else:
        found = _by_table(series, facts)
        found = found or by_iteration(series, series.quotients, lambda limit: _by_table(Normalised(limit), facts))
    return found and found._replace(value=multiply([*tail.constants, found.value]))


def _by_table(series: Series, facts: Facts) -> Evaluation | None:
    return series.by_rows(ROWS) if series.kernel.variables() & {0} else by_partial_fractions(series, facts)
