"""Rational multiples of a term, written for reading and for evaluating at integers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..errors import NotHypergeometricError, TelescopeError
from ..syntax import functions as fn
from ..syntax.nodes import ZERO, Add, Call, Mul, Node, Number, Power, add, is_call, multiply
from .frames import Frame
from .products import NotRationalError, UndefinedTermError
from .reader import Reader

Powers = list[tuple[Node, int]]

_MOST_SUMMANDS_TRIED = 3
_LONGEST_DETOUR = 4


def multiple(term: Node, frame: Frame, weight: Factored, summands: Sequence[RationalFunction]) -> Node:
    """
    Return ``term * weight * sum(summands)``, where the rational functions are in ``frame``.

    The functions in the term stay as they were written. Its rational factors are cancelled against the others,
    and a pole that is the next factor of a factorial, a binomial or the like is taken into that function. This
    leaves no `0/0` where the pole met a zero of the term.
    """

    def write(larger: Frame) -> Node:
        reader = Reader(larger)
        writer = _Writer(reader)
        factor = Factored(reader.convert(weight.unit, frame))
        for p, e in weight.factors.items():
            factor *= Factored.of(reader.convert(RationalFunction(p.ring, p.polynomial), frame)) ** e
        factors = [factor * reader.convert(f, frame) for f in summands]
        forms = [
            add(writer.absorbed(rational * f, powers) for f in factors) for rational, powers in writer.splits(term)
        ]
        return min(forms, key=lambda form: sum(1 for _ in form.walk()), default=ZERO)

    return _with_symbols(frame, term).run(write)


def ratio(term: Node, other: Node, frame: Frame) -> Factored:
    """Return the quotient of two similar terms, which must lie in ``frame``."""

    def read(larger: Frame) -> Factored:
        reader = Reader(larger)
        try:
            quotient = reader.ratio(reader.product(term), reader.product(other))
        except (NotRationalError, ZeroDivisionError):
            raise TelescopeError(f"{term} is not a rational multiple of {other}") from None
        return Factored.of(restricted(quotient.expand(), larger, frame))

    return _with_symbols(frame, term, other).run(read)


def restricted(f: RationalFunction, source: Frame, target: Frame) -> RationalFunction:
    """Return an element of one frame in another, which must not grow."""

    def convert(frame: Frame) -> RationalFunction:
        if frame is not target:
            raise TelescopeError(f"{source.node(f)} is not a rational function of {', '.join(target.ring.names)}")
        return Reader(frame).convert(f, source)

    return target.run(convert)


def _with_symbols(frame: Frame, *terms: Node) -> Frame:
    known = {(g.base, g.monomial) for g in frame.generators}
    missing = [g for g in Frame.of(frame.variables, terms).generators if (g.base, g.monomial) not in known]
    return replace(frame, generators=(*frame.generators, *missing))


class _Writer:
    def __init__(self, reader: Reader) -> None:
        self.reader, self.k = reader, reader.frame.variables[0]
        self.indices = reader.frame.indices_of(self.k)
        self._steps: dict[Node, list[tuple[Node, Factored] | None]] = {}

    def splits(self, term: Node) -> Iterator[tuple[Factored, Powers]]:
        """Yield ways to write a nonzero term as an element of the field times the powers of what is not."""
        reader = self.reader
        choices = range(_MOST_SUMMANDS_TRIED if reader.product(term).rational else 0)
        for powers in dict.fromkeys(tuple(self._opaque(term, 1, choice)) for choice in choices):
            yield reader.ratio(reader.product(term), reader.product(multiply(x**e for x, e in powers))), list(powers)

    def _opaque(self, node: Node, exponent: int, choice: int) -> Iterator[tuple[Node, int]]:
        """Yield the factors that are no rational functions; those of a sum are those of the term at ``choice``."""
        product = self.reader.product(node)
        match node:
            case Mul(factors):
                for factor in factors:
                    yield from self._opaque(factor, exponent, choice)
            case Power(base, Number(value)) if value.denominator == 1:
                yield from self._opaque(base, exponent * value.numerator, choice) if value else ()
            case Add(terms) if product.gammas or product.powers:
                nonzero = [x for x in terms if self.reader.product(x).rational]
                yield from self._opaque(nonzero[choice % len(nonzero)], exponent, choice)
            case Call(fn.BINOMIAL | fn.QBINOMIAL) if self._is_polynomial(node):
                pass
            case Power() | Call() if product.gammas or product.powers and not self._is_q_power(node):
                yield node, exponent

    def _is_polynomial(self, node: Call) -> bool:
        """Tell whether a binomial like that of `k + 3` and `k` equals a polynomial for all `k >= 0`."""
        reader = self.reader
        u, v = map(reader.rational, node.arguments[:2])
        slope, first = (reader.shift(u, self.k) - u).integer(), reader.at(u, self.k, 0).integer()
        return (u - v).integer() is not None and (slope or 0) > 0 and (first or 0) >= 0

    def _is_q_power(self, node: Node) -> bool:
        """Tell whether a tree is a monomial in `q^k` and the like."""
        frame, product = self.reader.frame, self.reader.product(node)
        if set(product.powers) != {frame.base}:
            return False
        exponent = product.powers[frame.q_base]
        return exponent.den.is_one() and exponent.num.total_degree() <= 1

    def absorbed(self, rational: Factored, powers: Powers) -> Node:
        """Return the product, with as few poles in the rational function as single steps can leave."""
        if not rational:
            return ZERO
        powers = list(powers)
        while poles := self._poles(rational):
            steps = [(f, i, there) for i, (node, e) in enumerate(powers) for f, there in self._moves(rational, node, e)]
            best = min(steps, key=lambda x: (self._poles(x[0]), len(x[0].factors)), default=None)
            if best is None or self._poles(best[0]) >= poles:
                break
            rational, i, neighbour = best
            powers[i] = neighbour, powers[i][1]
        return multiply([self.reader.frame.node(rational), *(node**e for node, e in powers)])

    def _moves(self, rational: Factored, node: Node, e: int) -> Iterator[tuple[Factored, Node]]:
        """
        Yield other ways to write ``rational*node^e``: one step away.

        A binomial in the numerator may go on in one direction until the number of poles changes, since a step
        brings no pole into it.
        """
        entire, poles = is_call(node, *fn.BINOMIALS) and e > 0, self._poles(rational)
        for direction in range(len(self._neighbours(node))):
            f, here = rational, node
            for _ in range(_LONGEST_DETOUR if entire else 1):
                if (step := self._neighbours(here)[direction]) is None:
                    break
                f, here = f * step[1] ** e, step[0]
                if self._poles(f) != poles:
                    yield f, here
                    break

    def _poles(self, f: Factored) -> int:
        """Count the poles in `k`. A power of `q^k` is none."""
        poles = ((p, e) for p, e in f.factors.items() if e < 0 and any(p.degrees[i] for i in self.indices))
        return -sum(e for p, e in poles if not any(sigma.is_special(p) for sigma in self.reader.shifts(self.k)))

    def _neighbours(self, node: Node) -> list[tuple[Node, Factored] | None]:
        """Return for each direction the function one step away, if any, with the quotient of ``node`` by it."""
        if node not in self._steps:
            others = _steps(node, self.k) if isinstance(node, Call) and self.k in node.names() else ()
            self._steps[node] = [self._step(node, there) if self._is_exact(node, there) else None for there in others]
        return self._steps[node]

    def _is_exact(self, node: Node, there: Call) -> bool:
        """
        Tell whether the formal quotient of two neighbours is true of their values.

        For binomials it has one factor above and one below. It is not if these vanish together, as for `2k` and
        `k`, or if the binomial is a polynomial that is cut off at 0.
        """
        if not is_call(node, *fn.BINOMIALS):
            return True
        u, v, s, t = map(self.reader.rational, (*node.arguments[:2], *there.arguments[:2]))
        top, low = (s, t) if s + t - u - v in (1, 2) else (u, v)
        x, y = (low, top - low + 1) if s == u else (top, top - low) if t == v else (top, low)
        return (u - v).integer() is None and bool(x and y) and not (x / y).is_number()

    def _step(self, node: Node, there: Node) -> tuple[Node, Factored] | None:
        reader = self.reader
        try:
            return there, reader.absorb(reader.product(node) / reader.product(there))
        except (NotHypergeometricError, UndefinedTermError, ZeroDivisionError):  # the step crosses a zero or a pole
            return None


def _steps(node: Call, k: str) -> Iterator[Call]:
    for d in (1, -1):
        match node.function, node.arguments:
            case ((fn.FACTORIAL | fn.GAMMA | fn.QFACTORIAL), (m, *base)):
                options = [(m + d, *base)]
            case ((fn.BINOMIAL | fn.QBINOMIAL), (u, v, *base)):
                options = [(u, v + d, *base), (u + d, v, *base), (u + d, v + d, *base)]
            case ((fn.POCHHAMMER | fn.QPOCHHAMMER), (a, *base, m)):
                start = a * base[0] ** d if base else a + d
                options = [(a, *base, m + d)] + [(start, *base, m - d)] * (k in a.names())
            case _:
                options = []
        yield from (Call(node.function, arguments) for arguments in options)
