"""
How ``summation`` finds one formula for a sum that is right at every value of its integers.

This is the part for single sums of terms, in which one symbol at most is an integer.

- One symbol in the bounds: the closed form, with its exceptions at the first few indices; or the tail of a series.
- Two integers: the terms, added up.
- An infinite bound and no symbol: the value for generic parameters. Only failing that may a symbol end the series.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from ..errors import EndlessSumError, NotHypergeometricError, TelescopeError, UndecidedError, UndefinedSumError
from ..formulas.exceptional_values import with_exceptions
from ..formulas.readable import readable_node
from ..syntax import functions as fn
from ..syntax.cases import at_most
from ..syntax.nodes import INFINITY, Call, Node, Power, Sum, Symbol, as_node, is_call, multiply
from ..syntax.sage_functions import visible_integer
from ..syntax.to_sage import expression
from ..systems.atoms import Pole
from ..systems.setting import Setting
from ..terms.quotients import MixedTermError
from .boundary import PoleInRange
from .expressions import has_sum
from .harmonic_sums import harmonic_sum
from .numeric_bounds import (
    factors_of,
    finite_sum,
    is_rational_in_parameters,
    partial_sums,
    spare_name,
    without_constant,
)
from .routing import needs_system
from .single_sum import SingleSum

_MOST_UNDEFINED_TAILS = 20

_MOST_EXCEPTIONS = 100


@dataclass(frozen=True)
class Answer:
    r"""
    ``node`` equals the sum, provided that none of ``hidden`` vanishes.

    ``assumed`` is the symbol that was taken for an integer `\geq 0` to end the series, if one was.
    """

    node: Node
    assumed: str | None = None
    hidden: tuple[Node, ...] = ()


def evaluate(tree: Sum, q: Node | None = None, integers: Collection[str] = (), least: int = 0) -> Answer:
    """
    Return a formula for a sum, which may be the sum itself. The symbols ``integers`` are tried first to end it.

    A symbol in the bounds is at least ``least``.
    """
    symbols = tree.lo.names() | tree.hi.names()
    if symbols and (len(symbols) > 1 or _is_beyond_formulas(tree, symbols)):
        return Answer(tree)
    if symbols:
        total = SingleSum(tree, min(symbols), q)
        answer = _for_all(total, q, least) if total.terminates() else _tail(total, q)
    elif (value := generic_value(tree, q)) is not None:
        answer = Answer(value)
    else:
        answer = _ended_by_a_symbol(tree, q, integers)
    if answer is None:
        raise _endless(tree, q)
    return answer


def without_series(node: Node, q: Node | None, integers: list[str]) -> Node:
    """
    Put their values for the single series of a tree that do not terminate, or refuse them.

    A symbol that ends one which has no value is added to ``integers``.
    """
    if not isinstance(node, Sum):
        return node.map(lambda child: without_series(child, q, integers)) if has_sum(node) else node
    own = [name for name in integers if name in node.names()]
    if node.lo != -INFINITY and node.hi != INFINITY or needs_system([node], own):
        return node
    total = SingleSum.accepted(node, own[0] if own else spare_name(node), q)
    try:
        if total is None or total.terminates():
            return node
    except PoleInRange:
        raise UndefinedSumError(f"the summand of {node} has poles without end") from None
    if node.lo.names() | node.hi.names():
        answer = _tail(total, q)
        if answer is not None and not answer.hidden:
            return answer.node
    elif (value := generic_value(node, q)) is not None:
        return value
    elif (name := next(_endings(node, q, integers), None)) is not None:
        integers.append(name)
        return node
    raise _endless(node, q)


def generic_value(tree: Sum, q: Node | None = None) -> Node | None:
    """Return the value of a sum whose bounds hold no symbol, or ``None`` for a series that gets none."""
    first, last = _bound(tree.lo, -1), _bound(tree.hi, 1)
    if needs_system([tree], ()):
        value = None if first is None or last is None else harmonic_sum(tree, first, last)
        if value is not None or (value := _direct_value(tree, q, None in (first, last))) is not None:
            return value
    if first is not None and last is not None:
        return finite_sum(tree.term, tree.index, first, last, q)
    constant, series = without_constant(tree)
    if _is_beyond_formulas(series, ()) or (total := SingleSum.accepted(series, spare_name(tree), q)) is None:
        return None
    if (ends := total.range(0)) is not None:
        return finite_sum(tree.term, tree.index, *ends, q)
    try:
        value = None if first is None else partial_sums(series, q).limit()
    except UndefinedSumError:  # its message speaks of the bound of the partial sums
        raise UndefinedSumError(f"the summand of {tree} has a pole in its range") from None
    return None if value is None else constant * value


def _direct_value(tree: Sum, q: Node | None, is_series: bool) -> Node | None:
    """Return the value of a multiple sum, or of one with named sequences, if no symbol has to be an integer for it."""
    indices = [x.index for x in tree.walk() if isinstance(x, Sum)]
    products = (x for x in tree.walk() if isinstance(x, Power) or isinstance(x, Call) and x.function.length is not None)
    # The value for generic parameters need not be that at all others. Where the terms can be written out, they are.
    if not is_series and not all(is_rational_in_parameters(x, *indices) for x in products):
        return None
    try:
        setting = Setting([tree], [], q)
        return readable_node(setting.frame, setting.value(setting.trees[0], setting.point([])))
    except Pole:
        raise UndefinedSumError(f"{tree} has a pole in its range") from None
    except (EndlessSumError, NotHypergeometricError, UndecidedError):
        return None


def held_value(tree: Sum) -> Node | None:
    """Return :func:`generic_value`. A sum stays unevaluated where that cannot be decided, or a bound is a fraction."""
    bounds = [expression(node) for node in (tree.lo, tree.hi)]
    if not all(x.is_infinity() or visible_integer(x) is not None for x in bounds):
        return None
    try:
        return generic_value(tree)
    except (UndecidedError, MixedTermError):
        return None


def _bound(node: Node, side: int) -> int | None:
    """Return a lower (``side`` -1) or an upper (1) bound without symbols, or ``None`` if it is infinite."""
    if node == side * INFINITY:
        return None
    if node == -side * INFINITY:
        raise TelescopeError(f"a sum cannot run {'to' if side > 0 else 'from'} {node}")
    if (value := visible_integer(expression(node))) is None:
        raise TelescopeError(f"the bound {node} is not an integer; write floor({node}) if that is meant")
    return value


def _is_beyond_formulas(tree: Sum, integers: Collection[str]) -> bool:
    """Tell whether the term holds a sum, or a delta that is 0 or 1 by the value of a parameter."""
    known = {tree.index, *integers}
    return any(
        isinstance(x, Sum) or is_call(x, fn.KRONECKER_DELTA) and not x.names() <= known for x in tree.term.walk()
    )


def _endless(tree: Sum, q: Node | None) -> TelescopeError:
    """Return the refusal of a series. If its term is not hypergeometric, that is raised instead, as the cause."""
    if not _is_beyond_formulas(tree, ()):
        SingleSum(tree, min(tree.lo.names() | tree.hi.names(), default=spare_name(tree)), q)
    if tree.index not in tree.term.names():
        return EndlessSumError(f"the series does not terminate, and diverges: all its terms are {tree.term}")
    return EndlessSumError(
        f"the series does not terminate: {tree.term} is not eventually 0 as {tree.index} runs from {tree.lo} to "
        f"{tree.hi}, and no value is derived for it. Take a finite bound for its partial sums"
    )


def _endings(tree: Sum, q: Node | None, integers: Collection[str]) -> Iterator[str]:
    """Yield the symbols that end a series if they are integers, first those that are."""
    # A constant factor that vanishes at the integers ends nothing, so only the others are asked.
    varying = replace(tree, term=multiply(x for x in factors_of(tree.term) if tree.index in x.names()))
    for name in sorted(varying.names(), key=lambda name: (name not in integers, name != "n", name)):
        if _is_beyond_formulas(tree, [name]):
            continue
        ending = SingleSum.accepted(varying, name, q)
        with suppress(PoleInRange):  # a symbol that brings poles as an integer is not meant to be one
            if ending is not None and ending.terminates():
                yield name


def _ended_by_a_symbol(tree: Sum, q: Node | None, integers: Collection[str]) -> Answer | None:
    """Return the value of a series that terminates if one of its symbols is an integer."""
    if (name := next(_endings(tree, q, integers), None)) is not None:
        total = SingleSum.accepted(tree, name, q)
        answer = Answer(tree) if total is None else _for_all(total, q)
        # The unevaluated series is right whatever the symbol is.
        return answer if answer.node == tree else replace(answer, assumed=name)
    return Answer(tree) if _is_beyond_formulas(tree, ()) else None


def _tail(total: SingleSum, q: Node | None) -> Answer | None:
    """Return a series from a growing lower bound on, as the whole series less its first terms."""
    tree, lo = total.tree, total.given[0]
    if total.n in tree.term.names() or lo is None or any(lo(i) > lo(i + 1) for i in range(lo.period)):
        return None
    for least in range(_MOST_UNDEFINED_TAILS):
        series = replace(tree, lo=as_node(lo(least)))
        try:
            whole = generic_value(series, q)
        except UndefinedSumError:
            continue
        if whole is None:
            return None
        head = _for_all(SingleSum(replace(series, hi=tree.lo - 1), total.n, q), q, least)
        return replace(head, node=whole - head.node)
    return None


def _for_all(total: SingleSum, q: Node | None, least: int = 0) -> Answer:
    """Return a formula that is right at all indices from ``least`` on at which the sum is defined."""
    form = total.form_without_sums()
    if form is None:
        return Answer(total.tree)
    if form.start - least > _MOST_EXCEPTIONS and total.tree.term.names() - {total.tree.index, total.n}:
        # So many polynomials in the parameters would say less than the sum itself does.
        return Answer(at_most(Symbol(total.n), as_node(form.start - 1), total.tree, form.node), hidden=form.hidden)
    values = {i: _value_at(total, i, q) for i in total.exceptions(form.node, range(least, form.start))}
    exceptions = {i: value for i, value in values.items() if value is not None}
    return Answer(with_exceptions(form.node, total.n, exceptions), hidden=form.hidden)


def _value_at(total: SingleSum, n: int, q: Node | None) -> Node | None:
    """Return the sum at one index, or ``None`` at a pole. A series need not terminate there as it does later."""
    tree = total.tree.substitute({total.n: n})
    assert isinstance(tree, Sum)
    try:
        if total.range(n) is not None and is_rational_in_parameters(total.tree.term, tree.index, total.n):
            return total.value(n)
        value = generic_value(tree, q)
    except UndefinedSumError:
        return None
    if value is None:
        raise EndlessSumError(
            f"the series does not terminate at {total.n} = {n}, as it does for large {total.n}, and no value is "
            f"derived for it there: its terms are {tree.term}"
        )
    return value
