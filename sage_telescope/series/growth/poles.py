"""What must not vanish for the terms of a series to be defined, and to fall as they do for generic parameters."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator

from ...arithmetic.rational import RationalFunction
from ...errors import TelescopeError
from ...sums.numeric_bounds import factors_of
from ...syntax import functions as fn
from ...syntax.nodes import INFINITY, ONE, ZERO, Add, Call, Node, Number, Power, Sum, Symbol, add, call, linear_form
from ...syntax.to_sage import expression
from ...terms.quotients import reading
from ...terms.reader import Reader
from .inequalities import Facts, Inequality, modulus, not_one, real_part
from .tails import halves


def term_conditions(total: Sum, integers: Collection[str]) -> Iterator[Node]:
    """Yield the conditions that come from Pochhammer symbols, gamma functions, powers and polynomials."""
    for term in halves(total):
        for condition in _conditions(term, total.index, False):
            is_product = any(isinstance(x, Call) for x in condition.walk())
            if condition.names() - set(integers if is_product else ()):
                yield condition


def open_conditions(conditions: Iterable[Node], facts: Facts) -> tuple[Node, ...]:
    """Return the conditions that the facts do not keep from vanishing, each once."""
    distinct = {str(expression(x)): x for x in conditions}
    return tuple(x for x in distinct.values() if not _is_excluded(x, facts))


def _is_excluded(condition: Node, facts: Facts) -> bool:
    match condition:
        case Power(Call(fn.GAMMA, (x,)), Number(-1)):
            return facts.implies(real_part(x, ">", 0))
        case Call(fn.QPOCHHAMMER, (start, base, length)) if length == INFINITY:
            return facts.implies(modulus(start, "<")) and facts.implies(modulus(base, "<"))
    form = linear_form(condition)
    if (constant := form.pop(ONE, 0)) and facts.implies(not_one(add(-c / constant * x for x, c in form.items()))):
        return True
    return facts.implies(Inequality(condition, "!=", ZERO))


def _conditions(node: Node, k: str, is_below: bool) -> Iterator[Node]:
    def slope(x: Node) -> int:
        c = linear_form(x).get(Symbol(k), 0)
        return (c > 0) - (c < 0)

    for factor in (x for x in factors_of(node) if k in x.names()):
        match factor:
            case Power(base, exponent) if k not in exponent.names():
                is_positive = isinstance(exponent, Number) and exponent.value > 0
                yield from _conditions(base, k, is_below == is_positive)
            case Power(base, exponent) if k not in base.names() and slope(exponent) == (1 if is_below else -1):
                yield base
            case Add(terms) if not is_below:
                yield from (x for term in terms for x in _conditions(term, k, False))
            case Add():
                yield from _of_polynomial(factor, k)
            case Call(fn.POCHHAMMER, (a, m)) if k not in a.names() and slope(m) == (1 if is_below else -1):
                yield 1 / call(fn.GAMMA, a if is_below else 1 - a)
            case Call(fn.QPOCHHAMMER, (a, q, m)) if k not in a.names() and slope(m) == (1 if is_below else -1):
                if a.names() - q.names():
                    yield call(fn.QPOCHHAMMER, a if is_below else q / a, q, INFINITY)
            case Call(fn.GAMMA | fn.FACTORIAL as function, (x,)) if not is_below and slope(x):
                first = x.substitute({k: 0}) + int(function == fn.FACTORIAL)
                yield 1 / call(fn.GAMMA, first if slope(x) > 0 else 1 - first)


def _of_polynomial(node: Node, k: str) -> list[Node]:
    """Return the leading coefficient of each factor, and for a linear one what vanishes if it has a root `k >= 0`."""

    def read(reader: Reader) -> list[Node]:
        index, found = reader.shifts(k)[0].index, []
        for p, e in reader.factored(node).factors.items():
            if e > 0 and p.degrees[index]:
                *lower, lead = RationalFunction.of(p).coefficients(index)
                found.append(reader.frame.node(lead))
                found += [1 / call(fn.GAMMA, reader.frame.node(lower[0] / lead))] * (len(lower) == 1)
        return found

    try:
        return reading([k], [node], None, read) if node.names() - {k} else []
    except TelescopeError:
        return []
