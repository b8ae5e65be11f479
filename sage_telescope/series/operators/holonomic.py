"""
Functions of one variable as vectors of a module, under `d/dx` or under `x -> qx`.

A basis element is a product of atoms. An atom is a constant, an elementary function, a `q`-product, or a sum or one
of its first images. Atoms may be related in ways that the module does not know, which costs order but never truth.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache, reduce

from ...arithmetic.factored import Factored
from ...arithmetic.rational import RationalFunction
from ...difference.actions import Action, Derivation
from ...difference.automorphism import QShift
from ...errors import NotHypergeometricError, UndecidedError, shortened
from ...ore.modules import MatrixModule
from ...ore.vectors import Coordinates, combination
from ...size_limits import limits
from ...syntax import functions as fn
from ...syntax.nodes import EULER, ONE, PI, ZERO, Add, Call, Mul, Node, Number, Power, Sum, Symbol, call, multiply
from ...terms.reader import Reader
from ..growth.convergence import convergence
from ..growth.inequalities import Inequality
from ..growth.tails import is_series
from .generating import power_series
from .relations import Context, Dependency, along, interior, logarithmic_derivative, of_derivatives, require_rational

_HALF = Fraction(1, 2)

DERIVATIVES: dict[fn.Function, Callable[[Node], Node]] = {
    fn.LOG: lambda u: 1 / u,
    fn.SIN: lambda u: call(fn.COS, u),
    fn.COS: lambda u: -call(fn.SIN, u),
    fn.SINH: lambda u: call(fn.COSH, u),
    fn.COSH: lambda u: call(fn.SINH, u),
    fn.ARCSIN: lambda u: (1 - u**2) ** -_HALF,
    fn.ARCSINH: lambda u: (1 + u**2) ** -_HALF,
    fn.ARCTAN: lambda u: 1 / (1 + u**2),
    fn.ARCTANH: lambda u: 1 / (1 - u**2),
    fn.ERF: lambda u: 2 * PI**-_HALF * EULER ** -(u**2),
    fn.ERFI: lambda u: 2 * PI**-_HALF * EULER ** (u**2),
}

_CLASSICAL: dict[fn.Function, Callable[..., list[Node]]] = {
    fn.JACOBI_P: lambda n, a, b, u: [n * (n + a + b + 1), b - a - (a + b + 2) * u, 1 - u**2],
    fn.GEGENBAUER: lambda n, a, u: [n * (n + 2 * a), -(2 * a + 1) * u, 1 - u**2],
    fn.LEGENDRE_P: lambda n, u: [n * (n + 1), -2 * u, 1 - u**2],
    fn.CHEBYSHEV_T: lambda n, u: [n**2, -u, 1 - u**2],
    fn.CHEBYSHEV_U: lambda n, u: [n * (n + 2), -3 * u, 1 - u**2],
    fn.GEN_LAGUERRE: lambda n, a, u: [n, a + 1 - u, u],
    fn.LAGUERRE: lambda n, u: [n, 1 - u, u],
    fn.HERMITE: lambda n, u: [2 * n, -2 * u, ONE],
}
"""The coefficients of the equations of the orthogonal polynomials: DLMF, Table 18.8.1."""


def derivative(node: Call) -> Node | None:
    """Return the derivative of an elementary function in its last argument."""
    *others, u = node.arguments
    if node.function == fn.POLYLOG and isinstance(s := others[0], Number) and s.value.denominator == 1 and s.value > 0:
        return 1 / (1 - u) if s == ONE else call(fn.POLYLOG, s - 1, u) / u
    return DERIVATIVES[node.function](u) if node.function in DERIVATIVES else None


def is_rational(node: Node) -> bool:
    """Tell whether a tree is made of numbers and symbols by arithmetic alone."""
    if isinstance(node, Power):
        return isinstance(node.exponent, Number) and node.exponent.value.denominator == 1 and is_rational(node.base)
    return not isinstance(node, Call | Sum) and all(map(is_rational, node.children()))


def is_rational_in(node: Node, x: str) -> bool:
    return is_rational(_with_plain_constants(node, x))


def _with_plain_constants(node: Node, x: str) -> Node:
    if x in node.names():
        return node.map(lambda child: _with_plain_constants(child, x))
    return node if isinstance(node, Number) else Symbol("#")


@lru_cache(maxsize=128)
def _equation(whole: Sum, x: str, base: Node | None, context: Context) -> Dependency:
    if base is None:
        return of_derivatives(whole, x, context)
    return along(whole, x, lambda i: Symbol(x) * base**i if i else Symbol(x), context)


class Functions:
    """The module of the functions of ``x``; with a ``base``, under the `q`-shift. Use it under :meth:`Frame.run`."""

    def __init__(self, reader: Reader, x: str, base: Node | None, context: Context) -> None:
        self.reader, self.x, self.base, self.context = reader, x, base, context
        self.one, self.index = RationalFunction.one(reader.ring), reader.frame.power(Symbol(x))[0]
        self.action: Action = Derivation(reader.ring, self.index)
        if base is not None:
            self.action = QShift(reader.ring, self.index, reader.rational(base))
        self.module = MatrixModule(self.action, self._image)
        self.convergence: list[Inequality] = []
        self.atoms: list[Node | None] = []
        """The tree of each atom, or ``None`` for a sum and its like."""
        self._images: dict[int, Coordinates] = {}
        self._vectors: dict[Node, Coordinates] = {}

    def rational(self, node: Node) -> RationalFunction:
        try:
            f = self.reader.rational(node)
        except NotHypergeometricError:
            raise UndecidedError(f"no equation in {self.x} is known: {shortened(node)} is not rational") from None
        require_rational(self.reader.frame, f.variables(), self.x)
        return f

    def __call__(self, node: Node) -> Coordinates:
        if node not in self._vectors:
            self._vectors[node] = self._vector(node)
        return self._vectors[node]

    def _vector(self, node: Node) -> Coordinates:
        match node:
            case _ if is_rational(node):
                return {(): f} if (f := self.rational(node)) else {}
            case Add(terms):
                return combination((self.one, self(term)) for term in terms)
            case Mul(factors):
                return reduce(_times, map(self, factors))
            case _ if self.x not in node.names():
                return self._atom(node, lambda own: {} if self.base is None else own)
            case Power(Mul(factors), Number(e)) if e.denominator == 1:
                return self(multiply(factor**e for factor in factors))
            case Power(base, Number(e)) if e.denominator == 1 and e >= 0:
                limits._check("exponent", int(e), node)
                return reduce(_times, [self(base)] * int(e), {(): self.one})
            case Sum():
                return self._sum(node)
            case Call() if self.base is None:
                return self._call(node)
        if self.base is None:
            factor = logarithmic_derivative(node, self.x)
        else:
            factor = node.substitute({self.x: self.base * Symbol(self.x)}) / node
        return self._atom(node, lambda own: combination([(self._regular(self.rational(factor)), own)]))

    def _atom(self, node: Node, image: Callable[[Coordinates], Coordinates]) -> Coordinates:
        number = len(self.atoms)
        self.atoms.append(node)
        self._vectors[node] = own = {(number,): self.one}
        self._images[number] = image(own)
        return own

    def _call(self, node: Call) -> Coordinates:
        *others, u = node.arguments
        if not any(self.x in y.names() for y in others):
            if node.function in _CLASSICAL:
                return self._solution(_CLASSICAL[node.function](*node.arguments), ZERO, self._slope(u))
            if (outer := derivative(node)) is not None:
                return self._atom(node, lambda _: combination([(self._slope(u), self(outer))]))
        raise UndecidedError(f"no linear differential equation in {self.x} is known for {shortened(node)}")

    def _slope(self, u: Node) -> RationalFunction:
        return self.action.delta(self.rational(u))

    def _sum(self, whole: Sum) -> Coordinates:
        if self.x in whole.lo.names() | whole.hi.names():
            raise UndecidedError(f"{self.x} stands in a bound of {shortened(whole)}")
        if any(isinstance(y, Sum) for y in whole.term.walk()):
            if self.base is not None or not is_series(whole):
                raise UndecidedError(f"no equation is known for {shortened(whole)}: only a power series may hold a sum")
            return self._power_series(whole)
        try:
            found = _equation(whole, self.x, self.base, self.context)
        except NotHypergeometricError:
            if self.base is not None or not is_series(whole):
                raise UndecidedError(f"no equation in {self.x} is known for {shortened(whole)}") from None
            return self._power_series(whole)
        self.convergence += found.convergence
        return self._solution(found.coefficients, found.rhs, self.one)

    def _power_series(self, whole: Sum) -> Coordinates:
        if whole.names() & set(self.context.integers):
            raise UndecidedError(f"no equation in {self.x} is known for {shortened(whole)} at all integers")
        series = power_series(whole, self.x)
        try:
            self.convergence += interior(convergence(whole, (), None, self.context.where), self.x)
        except UndecidedError:
            self.convergence += series.disc()
        speed = self._slope(series.argument) / self.rational(series.argument)
        return _times(self(series.prefactor), self._solution(*series.equation, speed))

    def _solution(self, coefficients: Sequence[Node], rhs: Node, speed: RationalFunction) -> Coordinates:
        """Return a solution of an equation in the operator which, times ``speed``, is the generator."""
        *lower, leading = map(self.rational, coefficients)
        scale, right, first = self._regular(~leading), self(rhs), len(self.atoms)
        self.atoms += [None] * len(lower)
        images: list[Coordinates] = [{(first + i,): self.one} for i in range(len(lower))]
        images.append(combination([(scale, right), *((-c * scale, y) for c, y in zip(lower, images, strict=True))]))
        for i, image in enumerate(images[1:]):
            self._images[first + i] = combination([(speed, image)])
        return images[0]

    def _regular(self, f: RationalFunction) -> RationalFunction:
        """Return an entry of the matrix, if no values of the integers make its denominator 0 for all other symbols."""
        integers = set(self.context.integers)
        powers = [g.power() for g in self.reader.frame.generators]
        bases = {g.base for g in self.reader.frame.generators if g.monomial.names() & integers}
        tied = [i for i, y in enumerate(powers) if y.names() & integers or y in bases]

        def is_nonzero(component: dict[tuple[int, ...], Fraction]) -> bool:
            plain = [j for j, i in enumerate(tied) if isinstance(powers[i], Symbol) and powers[i] not in bases]
            return len({c > 0 for c in component.values()}) == 1 and any(
                not any(m[j] for j in plain) for m in component
            )

        for p in Factored.of(RationalFunction(f.ring, f.den)).factors if tied else ():
            if not any(map(is_nonzero, p.components(tied))):
                raise UndecidedError(f"the equation in {self.x} degenerates where {p} is 0")
        return f

    def _image(self, label: tuple[int, ...]) -> Coordinates:
        if self.base is not None:
            return reduce(_times, (self._images[i] for i in label), {(): self.one})
        others = ({label[:j] + label[j + 1 :]: self.one} for j in range(len(label)))
        return combination((self.one, _times(rest, self._images[i])) for i, rest in zip(label, others, strict=True))


def _times(first: Coordinates, second: Coordinates) -> Coordinates:
    return combination((c, {tuple(sorted(a + b)): d for b, d in second.items()}) for a, c in first.items())
