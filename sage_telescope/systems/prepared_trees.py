"""Syntax trees, prepared so that their true value at any place can be had as a vector."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeAlias

from ..arithmetic.rational import RationalFunction
from ..errors import NotHypergeometricError, TelescopeError, UndecidedError, shortened
from ..syntax import functions as fn
from ..syntax.cases import Cases, lowered
from ..syntax.nodes import INFINITY, Add, Call, Mul, Node, Number, Power, Sum, Symbol, as_node, is_call
from ..terms.named_sequences import definition_of, is_named
from ..terms.parts import written_out
from ..terms.products import Product
from ..terms.values import Values, definition
from .affine import Affine, Place, moved
from .atoms import Algebra, Pole, Vector
from .cones import Classes, Cone, Wall, floor
from .factorials import Factorials, Special
from .forms import Forms
from .generators import Growth, Plain, composed
from .recursive import Recursive
from .summing import Summing

Rule: TypeAlias = Callable[[Place, Cone], Vector]

SPECIAL = frozenset({fn.GAMMA, fn.FACTORIAL, fn.POCHHAMMER, fn.BINOMIAL, fn.QPOCHHAMMER, fn.QBINOMIAL})


@dataclass(eq=False)
class Tree:
    """
    A tree in some of the ``variables``. If it ``is_entire``, it has a value at all integers.

    Its ``depth`` is that of the sums in it, which make it dear.
    """

    rule: Rule
    variables: tuple[int, ...]
    is_entire: bool
    depth: int = 0

    def at(self, place: Place, cone: Cone) -> Vector:
        """Return the value deep inside the cone and record where it is right, or raise :class:`Pole`."""
        return cone.remembered((self, *(place[i] for i in self.variables)), lambda: self.rule(place, cone))


class Trees:
    """Prepares the trees of one algebra. The index of each sum must be one of its variables."""

    def __init__(self, algebra: Algebra) -> None:
        self.algebra, self.scalars, self.reader = algebra, algebra.scalars, algebra.scalars.reader
        self.names = self.scalars.frame.variables
        self.forms, self.factorials, self.summing = Forms(self.names), Factorials(algebra), Summing(algebra)
        self._trees: dict[tuple[Node, int], Tree] = {}
        self._sequences: dict[tuple[str, tuple[Node, ...]], Recursive] = {}

    def __call__(self, node: Node, exponent: int = 1) -> Tree:
        """Return a whole power of a tree. It is taken factor by factor, since the reciprocal of a pole is 0."""
        if (node, exponent) not in self._trees:
            self._trees[node, exponent] = self._tree(node, exponent)
        return self._trees[node, exponent]

    def _variables(self, node: Node) -> tuple[int, ...]:
        present = node.names()
        return tuple(i for i, name in enumerate(self.names) if name in present)

    def _tree(self, node: Node, e: int) -> Tree:
        variables, has_sum = self._variables(node), any(isinstance(x, Sum) for x in node.walk())
        if not e:
            return self._constant(self.algebra.one)
        match node:
            case Mul(factors):
                steps = [self(factor, e) for factor in factors if is_call(factor, fn.UNIT_STEP)]
                product = self._product([self(factor, e) for factor in factors], variables)
                return _guarded(product, steps) if steps else product
            case Power(base, Number(value)) if value.denominator == 1:
                return self(base, e * value.numerator)
        if not variables and not has_sum and not any(is_named(x) for x in node.walk()):
            exact = Values(self.reader).exact(node**e)
            return (
                Tree(_undefined, (), False) if exact is None else self._constant(self.algebra.constant(exact.expand()))
            )
        if isinstance(node, Call) and node.function in SPECIAL and not self._has_pieces(node):
            return self._special(node, e, variables)
        if isinstance(node, Call) and node.function == fn.QFACTORIAL:
            above, below = definition(node)
            return self(above / below, e)
        if isinstance(node, Power | Call) and not is_named(node) and self._has_pieces(node):
            return self._piecewise(node, e, variables)
        if e != 1:
            return self._power(self(node), e, is_unit=isinstance(node, Power))
        return self._unpowered(node, variables)

    def _power(self, base: Tree, e: int, is_unit: bool) -> Tree:
        def rule(place: Place, cone: Cone) -> Vector:
            return self.algebra.power(base.at(place, cone), e, cone)

        return Tree(rule, base.variables, base.is_entire and (e > 0 or is_unit), base.depth)

    def _unpowered(self, node: Node, variables: tuple[int, ...]) -> Tree:
        algebra = self.algebra
        match node:
            case Symbol() | Add() if not self.scalars.is_q_case and _is_polynomial(node):
                f = self.reader.rational(node)
                return Tree(lambda place, _: algebra.constant(self.scalars.substitute(f, place)), variables, True)
            case Symbol():
                return Tree(lambda place, _: Plain.of(algebra, place[variables[0]]), variables, True)
            case Add(terms):
                parts = [self(term) for term in terms]
                is_entire, depth = all(x.is_entire for x in parts), max(x.depth for x in parts)
                return Tree(lambda p, cone: algebra.total([x.at(p, cone) for x in parts]), variables, is_entire, depth)
            case Sum():
                return self._sum(node, variables)
            case Power() if not any(isinstance(x, Sum) or is_named(x) for x in node.walk()):
                return self._exponential(node, variables)
            case Call(fn.KRONECKER_DELTA, (first, second)):
                return self._delta(node, first - second, variables)
            case Call(fn.UNIT_STEP, (x,)):
                return self._step(x, variables)
            case Call(fn.CASES):
                return self._cases(Cases.of(node), variables)
            case Call(function, (index, *arguments)) if function.is_sequence:
                return self._member(node, index, tuple(arguments), variables)
            case Call() if (plainer := lowered(node)) != node:
                return self(plainer)
        raise NotHypergeometricError(f"{shortened(node)} is no term, sum or named sequence in the integers")

    def _constant(self, vector: Vector) -> Tree:
        return Tree(lambda place, cone: vector, (), True)

    def _has_pieces(self, node: Node) -> bool:
        is_own = isinstance(node, Call) and node.function in (fn.CASES, fn.KRONECKER_DELTA, fn.UNIT_STEP)
        return not is_own and any(map(self.forms.is_piecewise, node.walk()))

    def _piecewise(self, node: Node, e: int, variables: tuple[int, ...]) -> Tree:
        def rule(place: Place, cone: Cone) -> Vector:
            return self(self.forms.resolved(node, place, cone), e).at(self.scalars.identity, cone)

        return Tree(rule, variables, False)

    def _special(self, node: Call, e: int, variables: tuple[int, ...]) -> Tree:
        if (plainer := written_out(self.reader, node)) != node:
            return self(plainer, e)
        special, is_binomial = Special(self.factorials, node), node.function in fn.BINOMIALS
        if is_binomial:  # it has poles only where the upper argument is an integer and the lower one is none
            lower = self.reader.rational(node.arguments[1])
            is_entire = e > 0 and lower.den.is_one() and lower.variables() <= set(range(len(self.names)))
            is_entire &= self.scalars.ring.is_rational
        else:
            is_entire = e < 0 and node.function in (fn.GAMMA, fn.FACTORIAL)
            is_entire |= e < 0 and node.function == fn.QPOCHHAMMER and node.arguments[0] == node.arguments[1]
        return Tree(lambda place, cone: special.at(place, cone, e), variables, is_entire)

    def _product(self, factors: Sequence[Tree], variables: tuple[int, ...]) -> Tree:
        factors = sorted(factors, key=lambda factor: factor.depth)

        def rule(place: Place, cone: Cone) -> Vector:
            # One factor that is 0 saves the walls of all others, except those that could hide a pole.
            for factor in factors:
                if not factor.depth and _is_zero(factor, place, cone):
                    for other in factors:
                        if other is factor or not other.is_entire:
                            other.at(place, cone)
                    return {}
            return self.algebra.product([factor.at(place, cone) for factor in factors])

        return Tree(rule, variables, all(x.is_entire for x in factors), factors[-1].depth)

    def _sum(self, node: Sum, variables: tuple[int, ...]) -> Tree:
        term, index = self(node.term), self.names.index(node.index)
        if node.lo == INFINITY or node.hi == -INFINITY:
            raise TelescopeError(f"a sum cannot run from {node.lo} to {node.hi}")

        def rule(place: Place, cone: Cone) -> Vector:
            def summand(k: Affine, cone: Cone) -> Vector:
                return term.at(moved(place, index, k), cone)

            lo, hi = (
                None if x in (INFINITY, -INFINITY) else self.forms.integer(x, place, cone) for x in (node.lo, node.hi)
            )
            try:
                return self.summing.sum(index, summand, lo, hi, cone)
            except Pole as pole:
                pole.in_sum = True
                raise

        is_finite = node.lo != -INFINITY and node.hi != INFINITY
        return Tree(rule, variables, term.is_entire and is_finite, term.depth + 1)

    def _exponential(self, node: Power, variables: tuple[int, ...]) -> Tree:
        product, size = self.reader.product(node), len(self.names)
        if product.gammas or product.rational.variables() & self.scalars.frame.moving or not product.rational:
            raise NotHypergeometricError(f"{shortened(node)} is not hypergeometric in the integers")
        exponents: dict[Growth, dict[tuple[int, ...], Fraction]] = defaultdict(lambda: defaultdict(Fraction))
        constants: dict[Node, RationalFunction] = {}
        for base, exponent in product.powers.items():
            ring, constant = exponent.ring, exponent * 0
            for powers, c in exponent.num.terms():
                monomial = tuple(i for i in range(size) for _ in range(powers[i]))
                rest = RationalFunction.quotient(
                    ring, ring.context.from_dict({(0,) * size + powers[size:]: c}), exponent.den
                )
                if len(monomial) > 2 or rest.variables() & self.scalars.frame.moving:
                    raise NotHypergeometricError(f"{shortened(node)} is not hypergeometric in the integers")
                if not monomial:
                    constant += rest
                    continue
                # The rational part of the coefficient joins the exponent, so that x^k and x^(2*k) share a generator.
                number = RationalFunction.quotient(ring, ring.context.constant(c), exponent.den).rational() or Fraction(
                    1
                )
                exponents[self.factorials.growth(base, rest / number)][monomial] += number
            constants |= {base: constant} if constant else {}
        factor = self.algebra.constant(self.reader.absorb(Product(product.rational, {}, constants)).expand())

        def rule(place: Place, cone: Cone) -> Vector:
            return self.algebra.product([factor, *(x.power(composed(e, place)) for x, e in exponents.items())])

        return Tree(rule, variables, True)

    def _delta(self, node: Node, gap: Node, variables: tuple[int, ...]) -> Tree:
        if gap.names() - set(self.names):
            raise UndecidedError(f"{node} is 0 or 1 by the value of a parameter: name that in integers=")

        def rule(place: Place, cone: Cone) -> Vector:
            return self.algebra.one if cone.vanishes(self.forms.ratio(gap, place, cone).numerator) else {}

        return Tree(rule, variables, True)

    def _step(self, level: Node, variables: tuple[int, ...]) -> Tree:
        def rule(place: Place, cone: Cone) -> Vector:
            return self.algebra.one if cone.holds(self.forms.ratio(level, place, cone).numerator) else {}

        return Tree(rule, variables, True)

    def _cases(self, cases: Cases, variables: tuple[int, ...]) -> Tree:
        branches, general = {i: self(value) for i, value in cases.values.items()}, self(cases.general)

        def rule(place: Place, cone: Cone) -> Vector:
            selector = self.forms.integer(cases.selector, place, cone)
            if cases.modulus:
                selector -= floor(selector, cases.modulus) * cases.modulus
            return next((x for i, x in branches.items() if cone.vanishes(selector - i)), general).at(place, cone)

        return Tree(rule, variables, False, max(x.depth for x in (general, *branches.values())))

    def _member(self, node: Call, index: Node, arguments: tuple[Node, ...], variables: tuple[int, ...]) -> Tree:
        if any(self._variables(x) for x in arguments):
            raise NotHypergeometricError(f"in {shortened(node)}, only the index may depend on an integer")
        if (key := (node.function, arguments)) not in self._sequences:
            defined = definition_of(node.function, self.names[0], arguments)
            self._sequences[key] = Recursive(self.algebra, node, defined, self(as_node(defined.rhs)).at)
        sequence = self._sequences[key]

        def rule(place: Place, cone: Cone) -> Vector:
            return sequence.at(self.forms.integer(index, place, cone), cone)

        return Tree(rule, variables, sequence.runs_backwards)


def _undefined(place: Place, cone: Cone) -> Vector:
    raise Pole


def _guarded(product: Tree, steps: Sequence[Tree]) -> Tree:
    """Return a product whose other factors are not asked where one of its unit steps is 0: they may have poles."""

    def rule(place: Place, cone: Cone) -> Vector:
        return product.at(place, cone) if all(step.at(place, cone) for step in steps) else {}

    return product if product.is_entire else replace(product, rule=rule)


def _is_zero(tree: Tree, place: Place, cone: Cone) -> bool:
    """Tell whether a tree is 0 on the whole cone. Nothing is recorded."""
    try:
        with cone.recording():
            return not tree.at(place, cone)
    except (Wall, Classes):
        return False


def _is_polynomial(node: Node) -> bool:
    return not any(
        isinstance(x, Call | Sum)
        or isinstance(x, Power)
        and not (isinstance(x.exponent, Number) and x.exponent.value.denominator == 1 and x.exponent.value > 0)
        for x in node.walk()
    )
