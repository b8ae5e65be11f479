r"""
The value of a series from those of its neighbours in a table, for either automorphism.

The term `t` and instances `m_i` of the rows are reduced by one reducer, until `t = \sum c_i m_i + G(k+1) - G(k)`.
All is said of rational multiples of a term `H` that has the kernel for its quotient, and is 1 at the index ``start``.
"""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from ...arithmetic.factored import Factored
from ...arithmetic.rational import RationalFunction, total
from ...difference.automorphism import past_roots
from ...difference.normal_forms import rational_shell
from ...errors import InternalError, UndefinedSumError
from ...formulas.coefficients import coefficient_node, has_minus
from ...reduction.decomposition import Decomposition
from ...reduction.reducer import Remainder
from ...size_limits import limits
from ...syntax import functions as fn
from ...syntax.nodes import EULER, INFINITY, MINUS_ONE, ZERO, Node, Power, add, call, multiply
from ...terms.definitions import definition
from ...terms.products import Gamma
from ...terms.quotients import Quotients, compact, reading
from ...terms.reader import Reader
from ...terms.values import Value, Values, gammas_of
from ..book.elementary import ROOT
from .matching import Instance, Matcher, Shape, levels_off, parameter, stepped
from .q_products import infinite_product
from .rows import Evaluation, Row, tree
from .spans import spanning

_MOST_STEPS = 40
"""How far an instance is moved in the direction of its row, to make it converge."""

_MOST_SINGLES = 12
_MOST_INSTANCES = 24
"""A row is given up after so many."""


class Master(NamedTuple):
    """An instance whose term is a constant times ``core * weight * H``."""

    instance: Instance
    core: Factored
    weight: RationalFunction
    remainder: Remainder


class Series:
    """The sum of one term from the index 0 on, or over all integers. From ``regular`` on it follows its quotient."""

    def __init__(self, term: Node, quotients: Quotients, regular: int, bilateral: bool, q: Node | None) -> None:
        self.term, self.frame, self.bilateral, self.q = term, quotients.frame, bilateral, q
        self.sigma = sigma = quotients.sigmas[0]
        parts = Decomposition(sigma, quotients.quotients[0])
        self.reducer, self.shell = parts.reducer, parts.shell
        self.kernel = self.reducer.u / sigma.factored(self.reducer.v)
        self.shape = Shape.of(sigma, self.kernel)
        self.remainder = parts.remainder
        self.quotients, self.regular = quotients, regular

    def node(self, f: RationalFunction) -> Node:
        return coefficient_node(self.frame, f) if f else ZERO

    def at(self, f: RationalFunction, index: int) -> RationalFunction:
        return f.substitute(0, self.sigma.at(index))

    def start(self, others: Sequence[Factored]) -> int:
        """Return an index past the zeros and poles of the kernel and the poles of the shell and of ``others``."""
        functions = [self.shell, *others]
        singular = [self.kernel, self.kernel**-1, *(f**-1 for f in functions)]
        start = max(self.regular, *(past_roots([self.sigma], f) for f in singular))
        limits._check("dispersion", start, "the number of terms before the series is regular")
        return next(i for i in itertools.count(start) if all(self.at(f.expand(), i) for f in functions))

    def first_terms(self, last: int) -> list[Node]:
        return _terms(self.term, self.frame.variables[0], range(last if self.bilateral else 0, last + 1), self.q)

    def completed(self, start: int, tail: Node) -> Node:
        """Return the value of the series, given that of the sum of ``shell * H`` from ``start`` on."""
        *head, first = self.first_terms(start)
        return add([*head, first * self.node(~self.at(self.shell.expand(), start)) * tail])

    def telescoped(self, preimage: RationalFunction, start: int) -> Node | None:
        """Return the sum of the differences of `G`, which is ``preimage * v * H``."""
        g = preimage * self.reducer.v.expand()
        last = self.limit(g, start, 1)
        first = self.limit(g, start, -1) if self.bilateral else self.node(self.at(g, start))
        return None if last is None or first is None else last - first

    def limit(self, g: RationalFunction, start: int, end: int) -> Node | None:
        """Return the limit of ``g * H`` at one end. It exists, so it is 0 unless the quotient tends to 1 quickly."""
        sigma, shape = self.sigma, self.shape
        if not g:
            return ZERO
        if shape is None and sigma.is_q_shift:
            quotient = self.kernel.expand() * sigma(g) / g
            if not levels_off(sigma, quotient if end > 0 else quotient.substitute(0, ~sigma.variable)):
                return ZERO
            product = infinite_product(self.frame, sigma, Factored.of(sigma(quotient, start))) if end > 0 else None
            # The limit is a product only if G has no zero on the way.
            is_read = product is not None and past_roots([sigma], Factored.of(g)) <= start
            return self.node(self.at(g, start)) * product if product is not None and is_read else None
        if shape is None:
            return None if levels_off(sigma, self.kernel.expand() * sigma(g) / g) else ZERO
        upper, lower = ([stepped(sigma, a, start) for a in side] for side in (shape.upper, shape.lower))
        above, below = (RationalFunction(g.ring, p).coefficients() for p in (g.num, g.den))
        if not sigma.is_q_shift:
            if shape.exponent is None or shape.exponent + len(above) - len(below):
                return ZERO
            if end < 0:
                upper, lower = [1 - b for b in lower], [1 - a for a in upper]
            gammas = [call(fn.GAMMA, self.node(a)) ** e for side, e in ((lower, 1), (upper, -1)) for a in side]
            return multiply([self.node(above[-1] / below[-1]), end ** (len(above) + len(below)), *gammas])
        # The function g behaves like a power of y, whose quotient must make up for that of H.
        i, j = ([n for n, c in enumerate(side) if c][0 if end > 0 else -1] for side in (above, below))
        z, degree = shape.z * sigma.q ** (i - j), shape.gaussian
        if end < 0:
            degree += len(upper) - len(lower)
            for side, e in (shape.upper, 1), (shape.lower, -1):
                for a in side:
                    z *= (-a) ** e
            upper, lower = [sigma.q / b for b in lower], [sigma.q / a for a in upper]
        if degree or z != 1:
            return ZERO
        q = self.node(sigma.q)
        products = [
            call(fn.QPOCHHAMMER, self.node(a), q, INFINITY) ** e for side, e in ((upper, 1), (lower, -1)) for a in side
        ]
        return multiply([self.node(above[i] / below[j] * sigma.at(start) ** (i - j)), *products])

    @cached_property
    def exponent(self) -> RationalFunction | None:
        """The `s` for which the terms behave like `k^s`, if they do."""
        s = None if self.shape is None else self.shape.exponent
        return None if s is None else s + self.shell.degree()

    def by_rows(self, rows: Sequence[Row]) -> Evaluation | None:
        """Return the value if the term telescopes, or does so once multiples of instances of the rows are taken off."""
        masters, again = itertools.tee(self._masters(rows))
        combination = spanning(self.remainder, masters)
        if combination is None:
            return None
        # One master makes a shorter formula than two.
        singles = (spanning(self.remainder, iter([x])) for x in itertools.islice(again, _MOST_SINGLES))
        combination = next(filter(None, singles), combination) if len(combination) > 1 else combination
        start, ring = self.start([master.core for _, master in combination]), self.sigma.ring
        preimage = total(ring, self.remainder.preimage.summands())
        tail = []
        for c, master in combination:
            preimage -= c * total(ring, master.remainder.preimage.summands())
            tail.append(self._tail(c, master, start))
        if (ends := self.telescoped(preimage, start)) is None:
            return None
        theorems = dict.fromkeys(master.instance.row.theorem for _, master in combination)
        return Evaluation(self.completed(start, add([*tail, ends])), tuple(theorems))

    def _tail(self, c: RationalFunction, master: Master, start: int) -> Node:
        """Return the sum of ``c * core * weight * H``."""
        quotient, term, head = master.instance.shape.quotient.expand(), c**0, c * 0
        for i in range(start):
            head += 0 if self.bilateral else term * self.at(master.weight, i)
            term *= self.at(quotient, i)
        scale = c * self.at(master.core.expand(), start) / term
        return self.node(scale) * self._value(master.instance) - self.node(scale * head)

    def _value(self, instance: Instance) -> Node:
        value = tree(instance.row.value)
        nodes = {name: self.node(a) for name, a in instance.values.items()} | {"q": self.node(self.sigma.q)}
        if "w" in value.names():
            nodes["w"] = self.root(instance.shape.z, instance.row.root)
        return value.substitute(nodes)

    def root(self, f: RationalFunction, degree: int) -> Node:
        """Return one of the roots of an element, with a root of -1 in front if it is written with a minus."""
        if has_minus(self.node(f)):
            return MINUS_ONE ** (1 if degree % 2 else Fraction(1, degree)) * self.root(-f, degree)
        factored, roots = Factored.of(f), []
        nodes = {p: self.node(RationalFunction.of(p)) for p in factored.factors}
        is_plain = not any(EULER in node.walk() for p, node in nodes.items() if len(p.polynomial) > 1)
        for p, e in list(factored.factors.items()):
            if isinstance(node := nodes[p], Power) and node.base == EULER and is_plain:
                roots.append(EULER ** (node.exponent * Fraction(e, degree)))
            else:
                e = int(e / degree) * degree if is_plain else 0
                roots.append(node ** (e // degree))
            factored /= Factored.power(p, e)
        return multiply([*roots, call(ROOT, self.node(factored.expand()), degree)])

    def _masters(self, rows: Sequence[Row]) -> Iterator[Master]:
        if self.shape is None:
            return
        sigma, seen, counts = self.sigma, set(), Counter[Row]()
        poles = [parameter(sigma, p) for p in self.remainder.poles if p.degrees[0] == 1]
        matcher = Matcher(self.shape, poles)
        for first in matcher.instances([row for row in rows if row.bilateral == self.bilateral]):
            if counts[first.row] > _MOST_INSTANCES or not (instance := self._convergent(first)):
                continue
            quotient, weight = instance.shape.quotient, instance.at(tree(instance.row.weight))
            if (quotient, weight) in seen or not matcher.fits(instance):
                continue
            seen.add((quotient, weight))
            counts[first.row] += 1
            if (core := rational_shell(sigma, quotient / self.kernel)) is None:
                raise InternalError(f"an instance of {instance.row.theorem} is no multiple of {self.term}")
            yield Master(instance, core, weight, self.reducer.reduce(core * weight))

    def _convergent(self, instance: Instance) -> Instance | None:
        """Move an instance in the direction of its row until it is regular, and converges wherever the series does."""
        direction = Counter(x.lstrip("-") for x in instance.row.direction.split())
        steps = {name: -m if f"-{name}" in instance.row.direction else m for name, m in direction.items()}
        for _ in range(_MOST_STEPS if direction else 1):
            if instance.is_regular() and self._converges(instance):
                return instance
            instance = instance.moved(steps)
        return None

    def _converges(self, instance: Instance) -> bool:
        shape, weight = instance.shape, instance.at(tree(instance.row.weight))
        if self.sigma.is_q_shift:
            own = Shape.of(self.sigma, self.kernel)
            assert own is not None
            ends = (1, -1) if self.bilateral else (1,)
            return all(_decays_like(shape, weight, own, self.shell.expand(), end) for end in ends)
        # At another point of the circle than 1, the rows and all steps hold for Abel's sums, which always exist.
        if shape.exponent is None or self.exponent is None:
            return True
        s = shape.exponent + weight.degree()
        value = s.rational()
        return value < -1 if value is not None else ((s - self.exponent).integer() or 0) <= 0


def _decays_like(shape: Shape, weight: RationalFunction, own: Shape, shell: RationalFunction, end: int) -> bool:
    """Tell whether a `q`-term is summable at one end wherever another of its class is, or for all small `q`."""
    sigma = shape.sigma
    if shape.gaussian + (len(shape.upper) - len(shape.lower) if end < 0 else 0) > 0:
        return True

    def ratio(shape: Shape, f: RationalFunction) -> RationalFunction:
        sides = (RationalFunction(f.ring, p).coefficients() for p in (f.num, f.den))
        i, j = ([n for n, c in enumerate(side) if c][0 if end > 0 else -1] for side in sides)
        z = shape.z * sigma.q ** (i - j)
        for side, e in ((shape.upper, 1), (shape.lower, -1)) if end < 0 else ():
            for a in side:
                z *= (-a) ** e
        return z**end

    limit = ratio(shape, weight)
    gain, level = sigma.position(limit / ratio(own, shell)), sigma.position(limit)
    return gain is not None and gain >= 0 or level is not None and level > 0


def read_series(term: Node, index: str, q: Node | None = None, bilateral: bool = False) -> Series | Evaluation | None:
    """
    Read a single (`q`-)hypergeometric term that is summed from 0 on, or over all integers.

    A series that terminates is added up. A bilateral one gives ``None`` if a gamma function in it can meet a pole.
    """

    def read(reader: Reader) -> tuple[Value, Quotients | None, bool]:
        value = Values(reader)(term)
        if value.zero or value.pole:
            return value, None, False
        quotient = reader.shift_quotient(reader.product(value.node), index)
        return value, compact(reader, [quotient], q is not None), bilateral and _meets_poles(reader, term, index)

    value, quotients, meets_poles = reading([index], [term], q, read)
    if value.pole:
        raise UndefinedSumError(f"the series of {term} is undefined: its terms have poles")
    if bilateral and (quotients is None or meets_poles):
        return None
    if quotients is not None:
        series = Series(term, quotients, value.start, bilateral, q)
        roots = [*series.kernel.factors, *series.shell.denominator().factors] if bilateral else []
        is_singular = any(series.sigma.is_normal(p) and series.sigma.root_position(p) is not None for p in roots)
        return None if is_singular else series
    limits._check("dispersion", value.start, "the number of terms")
    return Evaluation(add(_terms(term, index, range(value.start), q)))


def _terms(term: Node, index: str, places: range, q: Node | None) -> list[Node]:
    points = [term.substitute({index: i}) for i in places]
    values = reading([index], [term], q, lambda reader: list(map(Values(reader), points)))
    if any(value.pole for value in values):
        raise UndefinedSumError(f"the series of {term} is undefined: a term has a pole")
    return [ZERO if value.zero else value.node for value in values]


def _meets_poles(reader: Reader, term: Node, index: str) -> bool:
    calls = [x for x in term.calls() if index in x.names()]
    if any(x.function.kind is not fn.Kind.GAMMA or x.function in (fn.UNIT_STEP, fn.KRONECKER_DELTA) for x in calls):
        return True
    gammas = [gamma for x in calls for piece in definition(x) for gamma in gammas_of(reader, piece)]
    moving = [gamma for gamma in gammas if gamma.z.variables() & reader.frame.moving]
    return any(Gamma(reader.at(gamma.z, index, 0), gamma.base).level() is not None for gamma in moving)


def by_rows(
    term: Node, index: str, rows: Sequence[Row], q: Node | None = None, bilateral: bool = False
) -> Evaluation | None:
    """Return the sum of a single term from 0 on, or over all integers, if it converges. The value is not tidied."""
    series = read_series(term, index, q, bilateral)
    return series.by_rows(rows) if isinstance(series, Series) else series
