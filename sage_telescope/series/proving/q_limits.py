"""
The limit of a finite `q`-identity as its integer `n` grows, for a base inside the unit circle.

A term is written as a part that is free of `n`, times products `(c q^e; q^m)_oo` and their reciprocals, whose
exponents `e` grow with `n`. These tend to 1. If they are bounded on the whole range and the series of the free part
converges, which for a `q`-series is absolute, then Tannery's theorem says that this series is the limit.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

from ...arithmetic.factored import Factored
from ...arithmetic.rational import RationalFunction
from ...difference.automorphism import logarithm, rational_logarithm
from ...errors import DivergentSeriesError, NotHypergeometricError, UndecidedError, shortened
from ...formulas.coefficients import coefficient_node
from ...syntax import functions as fn
from ...syntax.nodes import (
    INFINITY,
    ONE,
    ZERO,
    Add,
    Call,
    Mul,
    Node,
    Number,
    Power,
    Sum,
    Symbol,
    add,
    call,
    fresh_name,
    is_call,
    linear_form,
    multiply,
)
from ...terms.definitions import definition
from ...terms.frames import Frame
from ...terms.products import Product
from ...terms.quotients import reading
from ...terms.reader import Reader
from ..growth.convergence import convergence
from ..growth.inequalities import Inequality, modulus
from ..growth.tails import is_large
from ..tables.q_products import has_products

Line = tuple[Fraction, Fraction]
"""The slope in `n` and the constant term of a bound or an exponent."""


def limit_of_identity(sides: Sequence[Node], n: str, frame: Frame) -> tuple[list[Node], list[Inequality]]:
    """Return the limits of the two sides, and what they need beside a small base, which ``frame`` has."""
    if not frame.has_base:
        raise UndecidedError("only the limit of a q-identity can be taken")
    q = frame.q_base**frame.base_unit
    q = 1 / q if is_large(q) else q
    limits = _Limits(n, q)
    try:
        left, right = map(limits, sides)
        # A series that is multiplied by 0 in the limit must converge too.
        whole = add([left, right, *limits.series])
        needed = convergence(whole, (), q, [modulus(q, "<")] if q.names() else [])
    except (NotHypergeometricError, DivergentSeriesError) as error:
        raise UndecidedError(f"the limit cannot be taken term by term: {error}") from None
    if any(isinstance(x, Sum) for x in left.walk()):
        # Products in the base alone are not 0.
        fixed = [(x, e) for x, e in _factors(left) if is_call(x, fn.QPOCHHAMMER) and _is_unit(x)]
        left, right = (_collected([*_factors(side), *((x, -e) for x, e in fixed)]) for side in (left, right))
    return [left, right], list(needed)


def _is_unit(product: Call) -> bool:
    start, base, _ = product.arguments
    return has_products(product) and start in (base, -base)


def _factors(node: Node, e: int = 1) -> Iterator[tuple[Node, int]]:
    match node:
        case Mul(factors):
            yield from (pair for x in factors for pair in _factors(x, e))
        case Power(base, Number(m)) if m.denominator == 1:
            yield from _factors(base, e * int(m))
        case _:
            yield node, e


def _collected(factors: Sequence[tuple[Node, int]]) -> Node:
    exponents = Counter[Node]()
    for x, e in factors:
        exponents[x] += e
    return multiply(x**e for x, e in exponents.items() if e)


class _Limits:
    """Takes limits of trees, and keeps the ``series`` that must converge."""

    def __init__(self, n: str, q: Node) -> None:
        self.n, self.q = n, q
        self.series: list[Sum] = []

    def __call__(self, node: Node) -> Node:
        if self.n not in node.names():
            return node
        if isinstance(node, Add):
            return node.map(self)
        if isinstance(node, Sum):
            return self._of_sum(node)
        inner = [(x, e) for x, e in _factors(node) if e > 0 and any(isinstance(y, Sum) for y in x.walk())]
        if inner and inner != [(node, 1)]:
            outer = _collected([pair for pair in _factors(node) if pair not in inner])
            return _collected([*_factors(self(outer)), *(pair for x, e in inner for pair in _factors(self(x), e))])
        free, survives = self._of_term(node, fresh_name("k", node.names()), [(Fraction(0), Fraction(0))] * 2)
        return free if survives else ZERO

    def _of_sum(self, total: Sum) -> Node:
        if isinstance(total.term, Add):
            return add(self(Sum(x, total.index, total.lo, total.hi)) for x in total.term.terms)
        lo, hi = self._line(total.lo), self._line(total.hi)
        if total.index == self.n or lo and lo[0] > 0 or hi and hi[0] < 0:
            raise NotHypergeometricError(f"the range of {shortened(total)} moves away")
        free, survives = self._of_term(total.term, total.index, [lo, hi])
        first = -INFINITY if lo is None or lo[0] else total.lo
        last = INFINITY if hi is None or hi[0] else total.hi
        constant = [(x, e) for x, e in _factors(free) if has_products(x) and total.index not in x.names()]
        series = Sum(_collected([pair for pair in _factors(free) if pair not in constant]), total.index, first, last)
        self.series.append(series)
        return _collected(constant) * series if survives else ZERO

    def _line(self, bound: Node) -> Line | None:
        """Return a bound, or ``None`` if it is infinite. A floor counts as its argument, which is no less."""
        if bound in (INFINITY, -INFINITY):
            return None
        form = linear_form(bound)
        if form.keys() <= {ONE, Symbol(self.n)}:
            return form.get(Symbol(self.n), Fraction(0)), form.get(ONE, Fraction(0))
        floors = [x for x in form if is_call(x, fn.FLOOR)]
        if len(floors) == 1 and (inner := self._line(floors[0].arguments[0])) and inner[0] > 0:
            # With either sign, to leave the floor out widens the range at the end that grows that way.
            rest = {x: c for x, c in form.items() if x != floors[0]}
            if rest.keys() <= {ONE}:
                return form[floors[0]] * inner[0], form[floors[0]] * inner[1] + rest.get(ONE, 0)
        raise NotHypergeometricError(f"the bound {bound} is not linear in {self.n}")

    def _of_term(self, term: Node, k: str, bounds: Sequence[Line | None]) -> tuple[Node, bool]:
        return reading([k, self.n], [term], self.q, lambda reader: _Splitter(reader, bounds).split(term))


class _Splitter:
    """Takes the factors out of a term that tend to 1 and are bounded while the index is between the ``bounds``."""

    def __init__(self, reader: Reader, bounds: Sequence[Line | None]) -> None:
        self.reader, self.bounds = reader, bounds
        self.k, self.n = reader.frame.variables
        self.sigmas = [reader.shifts(name)[-1] for name in (self.k, self.n)]
        if is_large(base := reader.frame.node(self.sigmas[0].q)):
            raise NotHypergeometricError(f"the base {base} is not small")

    def split(self, term: Node) -> tuple[Node, bool]:
        """Return the part that is free of `n`, and whether the rest tends to 1. If not, it tends to 0."""
        kept, powers = list[tuple[Node, int]](), list[Node]()
        for x, e in self._symbols(term):
            if self.n not in x.names():
                kept.append((x, e))
            elif is_call(x, fn.QPOCHHAMMER):
                fixed, power = self._of_symbol(x, e)
                kept += _factors(fixed, e)
                powers.append(power**e)
            else:
                powers.append(x**e)
        rest, survives = self._of_powers(self.reader.product(multiply(powers)))
        return _collected([*kept, *_factors(rest)]), survives

    def _symbols(self, term: Node) -> Iterator[tuple[Node, int]]:
        """Yield the factors of a term, with `q`-Pochhammer symbols for the other functions."""
        for x, e in _factors(term):
            if self.n not in x.names() or not is_call(x, fn.QBINOMIAL, fn.QFACTORIAL):
                yield x, e
            elif x.function == fn.QFACTORIAL:
                above, below = definition(x)
                yield from ((above, e), (below, -e))
            else:
                # This is true for all u >= 0. That is checked when the first symbol is found to be bounded.
                u, v, base = x.arguments
                if self.n not in u.names() or e < 0:
                    raise NotHypergeometricError(f"no bound is known for {x**e}")
                yield from ((call(fn.QPOCHHAMMER, base, base, m), s * e) for m, s in ((u, 1), (v, -1), (u - v, -1)))

    def _of_symbol(self, symbol: Call, e: int) -> tuple[Node, Node]:
        """Return what is left of a `q`-Pochhammer symbol in the limit, and a power that has come out of it."""
        reader, (start, base, length), power = self.reader, symbol.arguments, ONE
        if not (rational_logarithm(reader.rational(base) ** 2, self.sigmas[0].q ** 2) or 0) > 0:
            raise NotHypergeometricError(f"the base of {symbol} is not known to be small")
        if self._monomial(reader.rational(start))[2] < 0 and length != INFINITY:
            # Take the factors in reverse order.
            power = (-start) ** length * base ** (length * (length - 1) / 2)
            start = base ** (1 - length) / start
        # The symbol is (start; base)_oo over (end; base)_oo.
        ends = [(start, 1)] + ([] if length == INFINITY else [(start * base**length, -1)])
        fixed = []
        for z, side in ends:
            value = reader.rational(z)
            if self.sigmas[1].index in value.variables():
                self._require_bounded(value, reader.rational(base), side * e > 0, symbol)
            else:
                fixed.append(call(fn.QPOCHHAMMER, reader.frame.node(Factored.of(value)), base, INFINITY) ** side)
        return multiply(fixed), power

    def _monomial(self, z: RationalFunction) -> tuple[RationalFunction, int, int]:
        """Return `c`, `i` and `j` for `c q^{ik + jn}`."""
        (i, j), (y, x) = (self._degree(z, sigma.index) for sigma in self.sigmas), (s.variable for s in self.sigmas)
        c = z / y**i / x**j
        if c.variables() & self.reader.frame.moving or self.sigmas[0].q != self.sigmas[1].q:
            raise NotHypergeometricError(f"no bound is known for a factor with {self.reader.frame.node(z)}")
        return c, i, j

    @staticmethod
    def _degree(z: RationalFunction, index: int) -> int:
        return z.ring.degree(z.num, index) - z.ring.degree(z.den, index)

    def _least(self, i: int, j: int) -> Line | None:
        """Return the least value of `ik + jn` on the range, if it has one."""
        bound = self.bounds[i < 0] if i else (Fraction(0), Fraction(0))
        return None if bound is None else (i * bound[0] + j, i * bound[1])

    def _require_bounded(self, z: RationalFunction, base: RationalFunction | None, above: bool, origin: Node) -> None:
        """Check `(z; base)_oo`, or without a base `1 - z`, as a factor ``above`` the bar or below it."""
        c, i, j = self._monomial(z)
        q, least = self.sigmas[0].q, self._least(i, j)
        # A product that starts at a whole power of its base is 0 wherever its factors would be large.
        if j > 0 and above and base is not None and all(logarithm(x, base) is not None for x in (c, q**i, q**j)):
            return
        if j > 0 and least is not None and least[0] >= 0:
            # Below the bar no factor may be 0. Squares are compared, for the base may be negative.
            level = rational_logarithm(c**2, q**2)
            is_plain = base is None or logarithm(base, q) is not None
            never_one = level is None or is_plain and logarithm(c, q) is None
            if above or never_one or least[0] > 0 or level is not None and level + least[1] > 0:
                return
        raise NotHypergeometricError(f"{shortened(origin)} is not seen to be bounded on the whole range")

    def _of_powers(self, rest: Product) -> tuple[Node, bool]:
        """Split a product of powers and of a rational function."""
        reader, frame, x = self.reader, self.reader.frame, self.sigmas[1]
        if rest.gammas:
            raise NotHypergeometricError("no bound is known for a factor that is no q-Pochhammer symbol")
        rational = rest.rational
        for p, e in rest.rational.factors.items():
            if p.degrees[x.index] and len(p.polynomial) > 1:
                # Beside its part that is free of q^n, which must be a monomial, each term is bounded and tends to 0.
                f = RationalFunction.of(p)
                lowest = f.coefficient(0, x.index)
                others = [p.ring.context.from_dict({m: c}) for m, c in (f - lowest).num.terms()]
                if len(lowest.num) > 1 or e < 0 and len(others) > 1:
                    raise NotHypergeometricError(f"no bound is known for the factor {frame.node(f)}")
                for other in others:
                    self._require_bounded(-RationalFunction(p.ring, other) / lowest, None, e > 0, frame.node(f))
                rational *= (Factored.of(lowest) / Factored.power(p)) ** e
        rest = Product(rational, {}, rest.powers)
        step = reader.shift_quotient(rest, self.n).expand()
        c, i, j = self._monomial(step)
        decays = not i and (j > 0 or not j and (rational_logarithm(c**2, x.q**2) or 0) > 0)
        if step != 1 and not decays:
            raise NotHypergeometricError(f"a factor with the quotient {frame.node(step)} in {self.n} is left")
        exponents = ((base, reader.at(e, self.n, 0)) for base, e in rest.powers.items())
        powers = [base ** coefficient_node(frame, e) for base, e in exponents if e]
        return multiply([coefficient_node(frame, reader.at(rational.expand(), self.n, 0)), *powers]), not decays
