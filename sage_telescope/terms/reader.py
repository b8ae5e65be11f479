"""Read a syntax tree into a formal product, and take its shift quotients."""

from __future__ import annotations

import operator
from collections.abc import Collection, Sequence
from dataclasses import replace
from fractions import Fraction

from ..arithmetic.balanced import balanced
from ..arithmetic.factored import Factored, common_part
from ..arithmetic.rational import RationalFunction, product, total
from ..constants.balls import is_nonzero
from ..difference.automorphism import Automorphism, QShift, Shift
from ..difference.normal_forms import rational_normal_form
from ..errors import NotHypergeometricError, TelescopeError, UndecidedError, shortened
from ..size_limits import limits
from ..syntax import functions as fn
from ..syntax.cases import lowered
from ..syntax.nodes import (
    INFINITY,
    ONE,
    Add,
    Algebraic,
    Call,
    Constant,
    Mul,
    Node,
    Number,
    Power,
    Sum,
    Symbol,
    top_factors,
)
from ..syntax.trigonometry import is_wave
from .doubts import Doubt, doubt_of
from .frames import Frame
from .gammas import rational_gammas, read_call
from .named_values import read_constant
from .powers import rational_powers, symbolic_power
from .products import Gamma, NotRationalError, Product, UndefinedTermError
from .sizes import check_expansion, check_factoring, check_length, check_numbers, check_product, check_square_roots

_TRIAL_POINTS = (0, 1, 2, 3, 5, 11, 23)

_MOST_CLASSES = 8
"""A sum of more kinds of terms than this is refused without waiting for them to cancel."""


class Reader:
    """
    Reads trees in one frame. Use it under :meth:`Frame.run`: any method may ask for a larger frame.

    What it computes is formal: true of the quotients of a term, and silent about its zeros and poles.
    """

    def __init__(self, frame: Frame) -> None:
        self.frame, self.ring = frame, frame.ring
        self.one = Factored.one(self.ring)
        self.origins: dict[Gamma | Node, Node] = {}
        self.related: dict[Gamma, Factored] = {}
        self._rationals: dict[Node, RationalFunction] = {}
        self._products: dict[Node, Product] = {}
        self._shifts: dict[str, list[Automorphism]] = {}

    def generator(self, base: Node, monomial: Node = ONE, coefficient: Fraction = Fraction(1)) -> Factored:
        """Return ``base^(coefficient*monomial)`` as a power of a generator."""
        index, exponent = self.frame.power(base, monomial, coefficient)
        return Factored.power(self.ring.irreducible(self.ring.gens[index]), exponent)

    def rational(self, node: Node) -> RationalFunction:
        """Return a tree as an element of the field; refuse it if it is none."""
        if node not in self._rationals:
            self._rationals[node] = self._rational(node)
        return self._rationals[node]

    def _rational(self, node: Node) -> RationalFunction:
        if isinstance(node, Number):
            return RationalFunction.number(self.ring, node.value)
        if _is_plain(node):
            match node:
                case Add(terms):
                    return self._total(list(map(self.rational, terms)), node)
                case Mul(factors):
                    parts = list(map(self.rational, factors))
                    check_numbers(parts, 1, node)
                    check_product([(f.num, 1) for f in parts], node)
                    check_product([(f.den, 1) for f in parts], node)
                    return product(self.ring, parts)
        if isinstance(node, Power) and (monomial := self._q_monomial(node)):
            return monomial
        return self._expanded(self.factored(node), node)

    def _expanded(self, f: Factored, origin: Node) -> RationalFunction:
        check_expansion(f, origin)
        return f.expand()

    def _total(self, summands: Sequence[RationalFunction], origin: Node) -> RationalFunction:
        denominators = [self._factor(RationalFunction(self.ring, f.den), origin) for f in summands if len(f.den) > 1]
        if len(denominators) > 1:
            check_expansion(common_part([f**-1 for f in denominators]), origin)
        return total(self.ring, summands)

    def _factor(self, f: RationalFunction, origin: Node) -> Factored:
        check_factoring(f, origin)
        if f:
            self.require_nonzero(f)  # a sum that is secretly 0 might be divided by, or make the term 0
        return Factored.of(f)

    def doubt(self, indices: Collection[int]) -> Doubt | None:
        """Return what keeps the generators at these positions from being proved independent, if anything does."""
        frame = self.frame
        if frame.opaque.isdisjoint(indices):
            return None
        keys = tuple((frame.generators[i].base, frame.generators[i].monomial) for i in sorted(indices))
        if keys not in frame.doubts:
            # The argument may need more generators. They go into a copy, and the work in this frame goes on.
            frame.doubts[keys] = replace(frame, is_sealed=False).run(lambda larger: doubt_of(Reader(larger), keys))
        return frame.doubts[keys]

    def require_nonzero(self, value: RationalFunction) -> None:
        """Raise :class:`UndecidedError` unless a formally nonzero value is proved not to vanish identically."""
        if not self.frame.opaque or len(value.num) == 1:  # no generator is 0
            return
        if (found := self.doubt(RationalFunction(value.ring, value.num).variables())) is not None:
            node = self.frame.polynomial_node(value.num)
            if found.regional or not is_nonzero(node):
                raise UndecidedError(f"cannot tell whether {shortened(node)} is 0: {found.reason}")

    def convert(self, f: RationalFunction, source: Frame) -> RationalFunction:
        """Return an element of the field ``source`` as one of this field."""
        frame = self.frame
        if source is frame:
            return f
        for number in source.numbers:
            frame.number(number)
        generators = {i: source.generators[i] for i in sorted(f.variables())}
        # A constant that this frame lacks may be related to those that it has, which only reading it shows.
        is_new = any(frame.index(g.base, g.monomial) is None for i, g in generators.items() if i in source.opaque)
        if is_new or frame.trades != source.trades:
            return self.rational(source.node(f))
        places = {i: frame.power(g.base, g.monomial, g.unit) for i, g in generators.items()}
        result = f.project(self.ring, {i: j for i, (j, _) in places.items()})
        for j, exponent in places.values():
            if exponent != 1:  # this frame has a root of the generator
                result = result.substitute(j, RationalFunction.variable(self.ring, j) ** exponent)
        return result

    def factored(self, node: Node) -> Factored:
        """Return a tree as a factored element of the field; refuse it if it is none."""
        read = self.product(node)
        try:
            return self.absorb(read)
        except NotRationalError as error:
            # The culprit may have been met first in another factor, which is not to blame.
            inside = self.origins.get(error.culprit, node) in node.walk()
            raise self._refusal(error, node, "is not a rational function", inside) from None

    def absorb(self, term: Product) -> Factored:
        """Return a product as an element of the field, or raise ``NotRationalError``."""
        if not term.rational or not (term.gammas or term.powers):
            return term.rational
        return term.rational * rational_gammas(self, term.gammas) * rational_powers(self, term.powers)

    def product(self, node: Node) -> Product:
        """Return a tree as a formal product."""
        if node not in self._products:
            try:
                self._products[node] = self._product(node)
            except ZeroDivisionError:
                raise UndefinedTermError(f"{node} is undefined: it divides by zero") from None
        return self._products[node]

    def _product(self, node: Node) -> Product:
        match node:
            case Number():
                return Product(Factored(self.rational(node)))
            case Algebraic(value):
                return Product(Factored(self.frame.number(value)))
            case Symbol() if trade := self.frame.trade(node):
                # The parameter was given up for the root of radicand = slope*parameter + rest.
                radicand = self.generator(trade.radicand).expand()
                return Product(Factored.of((radicand - self.rational(trade.rest)) / self.rational(trade.slope)))
            case Symbol() | Constant() if node != INFINITY:
                return Product(self.generator(node))
            case Mul(factors):
                parts = list(map(self.product, factors))
                check_numbers((part.rational.unit for part in parts), 1, node)
                return balanced(operator.mul, parts)
            case Add() if _is_plain(node):
                return Product(self._factor(self.rational(node), node))
            case Add(terms) if all(monomials := list(map(self._q_monomial, terms))):
                return Product(self._factor(total(self.ring, filter(None, monomials)), node))
            case Add(terms) if _is_algebraic(node):
                check_square_roots(map(self.product, terms))
                return Product(Factored(total(self.ring, map(self.rational, terms))))
            case Add(terms):
                return self._sum(terms)
            case Power():
                return self._power(node)
            case Call(fn.CASES):
                return self.product(lowered(node))
            case Call() if is_wave(node):
                return self._wave(node)
            case Call(function) if function.kind is fn.Kind.GAMMA or function == fn.FLOOR:
                return read_call(self, node)
            case Call():
                return Product(read_constant(self, node))
            case Sum():
                raise TelescopeError(
                    f"{shortened(node)} is a sum, not a term: give the summand alone, and the range apart from it; "
                    "hypergeometric_summand and qhypergeometric_summand give that of a series"
                )
        raise TelescopeError(f"{node} cannot stand in a term")

    def _wave(self, node: Call) -> Product:
        try:
            return self.product(lowered(node))
        except NotHypergeometricError:  # it names the exponentials, which nobody typed
            raise NotHypergeometricError(
                f"{shortened(node)} is not hypergeometric; "
                "a sine or a cosine of a linear argument may stand in the summand of a definite sum"
            ) from None

    def _q_monomial(self, node: Node) -> RationalFunction | None:
        """
        Return a product of numbers, symbols and powers such as `q^(n+k+1)`.

        This short cut saves up to two fifths of the work of reading a term with sums like `1 - a*q^(2k)`.
        """
        match node:
            case Number() | Symbol():
                return self.rational(node)
            case Mul(factors) if all(monomials := list(map(self._q_monomial, factors))):
                return product(self.ring, filter(None, monomials))
            case Power(Symbol() as base, exponent) if base == self.frame.base:
                result = self.one
                for term in exponent.terms if isinstance(exponent, Add) else (exponent,):
                    match top_factors(term):
                        case (Number(c),) if c.denominator == 1:
                            result *= self.factored(base) ** c.numerator
                        case (Symbol() as name,) if not self.frame.trade(name):
                            result *= self.generator(base, name)
                        case (Number(c), Symbol() as name) if not self.frame.trade(name):
                            result *= self.generator(base, name, c)
                        case _:
                            return None
                if all(abs(e) <= limits.slope for e in result.factors.values()):
                    return result.expand()
        return None

    def _power(self, node: Power) -> Product:
        base, exponent = self.product(node.base), self.rational(node.exponent)
        if (e := exponent.integer()) is not None:
            inner = [1, *base.rational.factors.values(), *base.gammas.values()]
            is_number = len(inner) == 1 and not base.powers
            check_length(e * max(map(abs, inner)), [base.rational.unit] if is_number else None, node)
            check_numbers([base.rational.unit], e, node)
            return base**e
        if not base.rational:
            raise NotHypergeometricError(f"{node} is not hypergeometric: its base is zero")
        try:
            base = Product(base.rational * rational_gammas(self, base.gammas), {}, base.powers)
            result = symbolic_power(self, base, exponent)
        except (NotRationalError, ZeroDivisionError) as error:
            hint = f": {error.hint}" if isinstance(error, NotRationalError) and error.hint else ""
            variables = " and ".join(
                [x for x in self.frame.variables if x in node.names()] or self.frame.variables[-1:]
            )
            raise NotHypergeometricError(f"{node} is not hypergeometric in {variables}{hint}") from None
        for key in result.powers:
            self.origins[key] = node if _weight(node) >= _weight(self.origins.get(key, ONE)) else self.origins[key]
        return result

    def _sum(self, nodes: Sequence[Node]) -> Product:
        """Add terms that are similar, but for some that cancel."""
        classes: list[tuple[Node, Product, list[Factored]]] = []
        origin, hint = Add(tuple(nodes)), ""
        for node, term in ((node, term) for node in nodes if (term := self.product(node)).rational):
            for _, shared, ratios in classes:
                try:
                    ratios.append(self.ratio(term, shared))
                    break
                except NotRationalError as error:
                    hint = hint or (f" ({error.hint})" if error.hint else "")
            else:
                classes.append((node, term.transcendental(), [term.rational]))
                if len(classes) > _MOST_CLASSES:
                    break
        sums = [(node, shared * Product(self._factored_total(ratios, origin))) for node, shared, ratios in classes]
        if len(classes) <= _MOST_CLASSES:
            sums = [(node, term) for node, term in sums if term.rational]
        if len(sums) > 1:
            raise NotHypergeometricError(
                f"{origin} is not hypergeometric: {sums[0][0]} and {sums[1][0]} are dissimilar terms{hint}"
            )
        return sums[0][1] if sums else Product(self.one * 0)

    def _factored_total(self, summands: Sequence[Factored], origin: Node) -> Factored:
        common = common_part(summands)
        return common * self._factor(total(self.ring, (self._expanded(f / common, origin) for f in summands)), origin)

    def ratio(self, term: Product, other: Product) -> Factored:
        """Return the quotient of two similar terms, or raise ``NotRationalError``."""
        quotient = term / other
        try:
            return self.absorb(quotient)
        except NotRationalError as error:
            hidden = self._hidden_rational(quotient.transcendental()) if isinstance(error.culprit, Gamma) else None
            if hidden is None:
                raise
            return quotient.rational * hidden

    def _hidden_rational(self, term: Product) -> Factored | None:
        """Recognise a product that is rational by the multiplication or reflection formula."""
        result = self.one
        for variable in self.frame.variables:
            # A term whose quotient has the kernel 1 is its shell times something free of the variable. That is found
            # at a point where the shell is regular and no gamma function meets a new pole.
            shell, quotient = self.one, self.shift_quotient(term, variable)
            for sigma in self.shifts(variable):
                quotient, part = rational_normal_form(sigma, quotient)
                shell *= part
            if quotient != self.one:
                return None
            for point in _TRIAL_POINTS:
                fixed = term.mapped(lambda f: self.at(f, variable, point))  # noqa: B023
                places = [self.at(RationalFunction(self.ring, p.polynomial), variable, point) for p in shell.factors]
                new = fixed.gammas.keys() - term.gammas.keys()
                if all(places) and not any(gamma.is_pole() for gamma in new):
                    term, result = fixed, result * shell * ~self.at(shell.expand(), variable, point)
                    break
            else:
                return None
        return result * self.absorb(term)

    def shifts(self, variable: str) -> list[Automorphism]:
        """Return the automorphisms that together shift a variable: that of `k`, then that of `q^k`."""
        if variable not in self._shifts:
            frame = self.frame
            found: list[Automorphism] = [Shift(self.ring, frame.power(Symbol(variable))[0])]
            if (index := frame.index(frame.base, Symbol(variable))) is not None:
                found.append(QShift(self.ring, index, self.rational(frame.q_base ** frame.generators[index].unit)))
            self._shifts[variable] = found
        return self._shifts[variable]

    def shift(self, f: RationalFunction, variable: str, steps: int = 1) -> RationalFunction:
        for sigma in self.shifts(variable):
            f = sigma(f, steps)
        return f

    def at(self, f: RationalFunction, variable: str, value: int) -> RationalFunction:
        """Put an integer for a variable. At a pole this raises ``ZeroDivisionError``."""
        for sigma in self.shifts(variable):
            f = f.substitute(sigma.index, sigma.at(value))
        return f

    def shift_quotient(self, term: Product, variable: str) -> Factored:
        """Return the value of a nonzero term one step on in ``variable``, over its value."""
        moved = term.rational
        for sigma in self.shifts(variable):
            moved = sigma.factored(moved)
        rest, indices = Product(moved / term.rational), self.frame.indices_of(variable)
        for gamma, e in term.gammas.items():
            if gamma.z.variables() & indices:
                there = Gamma(self.shift(gamma.z, variable), gamma.base)
                origin = self.origins.setdefault(there, self.origins.get(gamma, ONE))
                if (steps := gamma.distance(there)) is None:
                    # gamma(k/2) has no rational quotient by itself, but may have one beside gamma((k + 1)/2).
                    rest *= Product(self.one, {gamma: -e, there: e})
                else:
                    limits._check("slope", steps, origin)
                    rest *= Product(gamma.rising(steps) ** e)
        powers = {base: step for base, x in term.powers.items() if (step := self.shift(x, variable) - x)}
        try:
            return self.absorb(rest * Product(self.one, {}, powers))
        except NotRationalError as error:
            raise self._refusal(error, ONE, f"is not hypergeometric in {variable}, nor q-hypergeometric") from None

    def _refusal(self, error: NotRationalError, whole: Node, complaint: str, narrow: bool = True) -> TelescopeError:
        culprit = self.origins.get(error.culprit, whole) if narrow else whole
        hint = f": {error.hint}" if error.hint else ""
        return NotHypergeometricError(f"{'the term' if culprit == ONE else culprit} {complaint}{hint}")


def _weight(node: Node) -> int:
    return sum(1 for _ in node.walk())


def _is_algebraic(node: Node) -> bool:
    """Tell whether a tree is visibly an algebraic number."""
    return not any(
        isinstance(part, Symbol | Constant | Call)
        or (isinstance(part, Power) and not isinstance(part.exponent, Number))
        for part in node.walk()
    )


def _is_plain(node: Node) -> bool:
    """Tell whether a tree is visibly a rational function of its symbols."""
    if isinstance(node, Symbol):
        return True
    for part in node.walk():
        if isinstance(part, Call):
            return False
        if isinstance(part, Power) and not (isinstance(part.exponent, Number) and part.exponent.value.denominator == 1):
            return False
    return True
