"""The value of a series as a book has it: like terms collected, and factors taken into gamma functions and powers."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from fractions import Fraction

from ...arithmetic.factored import Factored
from ...arithmetic.rational import RationalFunction
from ...formulas.coefficients import affordably_factored, has_minus, in_order, size
from ...syntax import functions as fn
from ...syntax.nodes import EULER, ONE, PI, Call, Mul, Node, Number, Power, Sum, add, call, is_call, multiply
from .atom_fields import FinerUnit
from .higher_functions import HigherFunctions


def book_form(node: Node, integers: Iterable[str] = (), is_real: bool = False) -> Node:
    """
    Return a tree with the same value, for generic values of its symbols. A pole raises ``ZeroDivisionError``.

    With ``is_real``, the caller vouches that the argument of a logarithm and its conjugate have positive real parts.
    """
    units: dict[tuple[Node, Node], Fraction] = {}
    while True:
        try:
            writer = _Writer(units, frozenset(integers), is_real)
            return writer.written(writer.value(node))
        except FinerUnit:
            continue


def divisors(node: Node) -> Iterator[Node]:
    """Yield the trees with symbols at whose zeros a formula has no value, but for the poles of gamma functions."""
    for x in node.walk():
        match x:
            case Power(base, exponent) if not isinstance(exponent, Number) or exponent.value < 0:
                yield from _factors(base) if isinstance(exponent, Number) or has_minus(exponent) else ()
            case Call(fn.LOG, (argument,)):
                yield from _factors(argument)
            case Call(fn.ZETA | fn.HURWITZ_ZETA, (s, *_)):
                yield from _factors(s - 1)
            case Call(fn.ARCTANH, (argument,)):
                yield from _factors((1 - argument) * (1 + argument))
            case Call(fn.COT | fn.TAN | fn.COTH | fn.TANH, arguments):
                below = {fn.COT: fn.SIN, fn.TAN: fn.COS, fn.COTH: fn.SINH, fn.TANH: fn.COSH}[x.function]
                yield from _factors(Call(below, arguments))


def _factors(node: Node) -> Iterator[Node]:
    if isinstance(node, Mul):
        for factor in node.factors:
            yield from _factors(factor)
    elif isinstance(node, Power):
        yield from () if has_minus(node.exponent) else _factors(node.base)
    elif node.names() and not is_call(node, fn.GAMMA, fn.FACTORIAL):
        yield node


class _Writer(HigherFunctions):
    def written(self, f: RationalFunction) -> Node:
        """Return a sum with a term for each product of atoms, or a single product if that is much shorter."""
        special = [i for i in sorted(f.variables()) if not self.is_symbol(i)]
        groups: dict[tuple[int, ...], dict[tuple[int, ...], int]] = {}
        for exponents, c in f.num.terms():
            groups.setdefault(tuple(int(exponents[i]) for i in special), {})[exponents] = c
        polynomials = [self.ring.context.from_dict(group) for group in groups.values()]
        terms = [self._product(RationalFunction.quotient(self.ring, p, f.den)) for p in polynomials]
        collected = in_order(sorted(terms, key=has_minus))
        if len(terms) < 2 or f.den.is_constant() and not collected.names():
            return collected
        single = self._product(f)
        return single if size(single) < size(collected) else collected

    def _product(self, f: RationalFunction) -> Node:
        factored = affordably_factored(f)
        alone = {
            min(RationalFunction.of(p).variables()): e for p, e in factored.factors.items() if len(p.polynomial) == 1
        }
        gammas = [(self.gammas[i], e // abs(e)) for i, e in alone.items() if i in self.gammas for _ in range(abs(e))]
        powers: dict[Node, list[Node]] = {}
        for i, e in alone.items():
            g = self.generators[i]
            is_power = (g.monomial != ONE or g.unit != 1) and g.base != EULER
            if i in self.gammas or is_power and not self.is_symbol(i):
                factored /= Factored.of(RationalFunction.variable(self.ring, i)) ** e
            if i not in self.gammas and is_power and not self.is_symbol(i):
                powers.setdefault(g.base, []).append(g.unit * e * g.monomial)
        factored, functions = self._with_gammas(factored, gammas)
        for base, exponents in powers.items():
            if base.names() and not any(isinstance(x, Sum) for x in base.walk()):
                whole = Factored.of(self.value(base))
                counts = {Fraction(factored.factors.get(p, 0), e) for p, e in whole.factors.items()}
                if len(counts) == 1 and (m := counts.pop()).denominator == 1:
                    factored, exponents = factored / whole ** int(m), [*exponents, Number(m)]
            functions.append(base ** add(exponents))
        return multiply([self.node(factored), *functions])

    def _with_gammas(self, f: Factored, gammas: list[tuple[RationalFunction, int]]) -> tuple[Factored, list[Node]]:
        """Shift gamma functions while that takes factors from their coefficient, and join those that reflect."""

        def weight(x: Factored) -> int:
            return sum(map(abs, x.factors.values()))

        functions: dict[Node, int] = {}
        for (z, e), (other, side) in itertools.combinations(list(gammas), 2):
            gap = (z + other).integer()
            if gap is not None and e == side and (z, e) in gammas and (other, e) in gammas and not self.is_integer(z):
                gammas.remove((z, e))
                gammas.remove((other, e))
                pi = self.value(PI)
                f *= Factored.of(self.rising(1 - z, gap - 1) * pi / self.wave(fn.SIN, pi * z)) ** e
        is_moving = True
        while is_moving:
            is_moving = False
            for j, step in itertools.product(range(len(gammas)), (1, -1)):
                z, e = gammas[j]
                moved = f / Factored.of(self.rising(z, step)) ** e
                if weight(moved) < weight(f):
                    f, gammas[j], is_moving = moved, (z + step, e), True
        for z, e in gammas:
            node = call(fn.FACTORIAL, self.node(z - 1)) if self.is_integer(z) else call(fn.GAMMA, self.node(z))
            functions[node] = functions.get(node, 0) + e
        return f, [x**e for x, e in functions.items() if e]
