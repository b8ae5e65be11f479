"""
The field in which a term is read.

Its generators are the symbols of the term and whatever else must be computed with exactly: `q^k`, `q^b`,
`sqrt(q)`, `pi`, `gamma(a)`. Which are needed shows only while reading. So a frame that lacks one raises
:class:`Extension`, and :meth:`Frame.run` starts the reading again in the larger frame.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property
from typing import Any, TypeVar

from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..arithmetic.factored import Factored
from ..arithmetic.number_fields import NumberFieldRing, ring_containing
from ..arithmetic.rational import RationalFunction
from ..arithmetic.rings import Polynomial, Ring
from ..constants.signs import Premises
from ..errors import InternalError
from ..size_limits import limits
from ..syntax import functions as fn
from ..syntax.nodes import (
    MINUS_ONE,
    ONE,
    PI,
    Algebraic,
    Constant,
    Node,
    Number,
    Symbol,
    add,
    fresh_name,
    is_call,
    multiply,
)
from ..syntax.trigonometry import is_wave

T = TypeVar("T")


@dataclass(frozen=True)
class Generator:
    """Stands for ``base^(unit*monomial)``. A frame has at most one for each base and monomial."""

    base: Node
    monomial: Node = ONE
    unit: Fraction = Fraction(1)

    def power(self, exponent: int = 1) -> Node:
        return self.base ** (self.unit * exponent * self.monomial)

    def is_gamma(self) -> bool:
        return is_call(self.base, fn.GAMMA) and self.monomial == ONE


@dataclass(frozen=True)
class Trade:
    """A parameter given up for a root of ``radicand``, which is ``slope*parameter + rest``."""

    parameter: Node
    radicand: Node
    slope: Node
    rest: Node


class Extension(Exception):  # noqa: N818
    """The reading must start again in ``frame``. Never catch it, other than by :meth:`Frame.run`."""

    def __init__(self, frame: Frame) -> None:
        if frame.is_sealed:
            raise InternalError("a frame lacks a generator or a number after it was sealed")
        self.frame = frame


@dataclass(frozen=True, eq=False)
class Frame:
    """
    A field of rational functions whose generators have a meaning.

    - ``variables`` -- the names that take integer values and are shifted: `k`, and `n` if there is one
    - ``numbers`` -- algebraic numbers that the constants include
    - ``base``, ``base_unit`` -- the base `q` is ``base^base_unit``, and ``base`` is no perfect power
    - ``trades`` -- parameters that are written in terms of a root, so that the generators stay independent
    - ``base_names`` -- the symbols in the bases of `q`-functions, which count as positive by convention
    - ``premises`` -- what was assumed when the frame was made, so that all its readers agree
    - ``assumed`` -- symbols that had to be taken as positive to read a root; a warning has said so
    - ``waves`` -- the circular and hyperbolic functions of the question, by which the answers are written
    """

    variables: tuple[str, ...]
    generators: tuple[Generator, ...]
    numbers: tuple[Any, ...] = ()
    base: Node | None = None
    base_unit: Fraction = Fraction(1)
    trades: tuple[Trade, ...] = ()
    is_sealed: bool = False
    base_names: frozenset[str] = frozenset()
    premises: Premises = Premises()
    assumed: tuple[str, ...] = ()
    waves: frozenset[fn.Function] = frozenset()

    @staticmethod
    def of(variables: Sequence[str], nodes: Iterable[Node]) -> Frame:
        """Return the frame of the symbols in ``nodes``."""
        nodes = list(nodes)
        names = sorted({name for node in nodes for name in node.names()} - set(variables))
        limits._check("symbols", len(variables) + len(names), "the term")
        bases = (x.base for node in nodes for x in node.calls() if x.base is not None)
        base_names = frozenset(name for base in bases for name in base.names())
        generators = tuple(Generator(Symbol(name)) for name in (*variables, *names))
        return Frame(tuple(variables), generators, base_names=base_names, premises=Premises.in_force()).with_waves(
            nodes
        )

    def with_waves(self, nodes: Iterable[Node]) -> Frame:
        """Return the frame that knows of the sines and cosines in ``nodes``; this one if it does."""
        waves = {x.function for node in nodes for x in node.calls() if is_wave(x)}
        return self if waves <= self.waves else replace(self, waves=self.waves | waves)

    def run(self, function: Callable[[Frame], T]) -> T:
        """Call ``function`` on this frame, and on larger ones until it has all that it needs."""
        frame = self
        while True:
            try:
                return function(frame)
            except Extension as extension:
                frame = extension.frame

    @property
    def has_base(self) -> bool:
        """Whether the frame has a base `q`, and with it the powers `q^k` and `q^n`."""
        return self.base is not None

    @property
    def q_base(self) -> Node:
        """The ``base`` of a frame that has one."""
        assert self.base is not None
        return self.base

    def sealed(self) -> Frame:
        """Return this frame for work that must not start again. To ask for a larger one is then a fault."""
        return replace(self, is_sealed=True)

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @cached_property
    def ring(self) -> Ring:
        return ring_containing(self._names(), self.numbers)

    @cached_property
    def _indices(self) -> dict[tuple[Node, Node], int]:
        return {(g.base, g.monomial): i for i, g in enumerate(self.generators)}

    def index(self, base: Node | None, monomial: Node = ONE) -> int | None:
        """Return the position of a generator in the ring."""
        return None if base is None else self._indices.get((base, monomial))

    def indices_of(self, variable: str) -> set[int]:
        """Return the positions of `k` and of `q^k`, as far as the frame has them."""
        found = self.index(Symbol(variable)), self.index(self.base, Symbol(variable))
        return {i for i in found if i is not None}

    @cached_property
    def moving(self) -> set[int]:
        """The positions of the generators that depend on a variable."""
        return {i for variable in self.variables for i in self.indices_of(variable)}

    @cached_property
    def opaque(self) -> set[int]:
        """The positions of the generators whose independence needs an argument: not `k`, `q^k`, `sqrt(a)` or `q^a`."""

        def is_plain(g: Generator) -> bool:
            if g.monomial == ONE:
                return isinstance(g.base, Symbol) or self.trade(g.base) is not None
            return isinstance(g.base, Symbol) and isinstance(g.monomial, Symbol)

        return {i for i, g in enumerate(self.generators) if not is_plain(g)} - self.moving

    @cached_property
    def doubts(self) -> dict[Any, Any]:
        """What :mod:`.independence` has found out about sets of generators."""
        return {}

    def power(self, base: Node, monomial: Node = ONE, coefficient: Fraction = Fraction(1)) -> tuple[int, int]:
        """Write ``base^(coefficient*monomial)`` as a generator's position and an integer exponent."""
        index = self.index(base, monomial)
        if index is None:
            unit = self.base_unit if base == self.base and monomial != ONE else Fraction(1)
            kept = self._without_gammas() if base in (PI, MINUS_ONE) else self.generators
            raise Extension(replace(self, generators=(*kept, Generator(base, monomial, unit))))
        exponent = coefficient / self.generators[index].unit
        if exponent.denominator != 1:
            limits._check("exponent", exponent.denominator, f"the root of {base}")
            generators = list(self.generators)
            generators[index] = Generator(base, monomial, generators[index].unit / exponent.denominator)
            raise Extension(replace(self, generators=tuple(generators)))
        return index, exponent.numerator

    def _without_gammas(self) -> tuple[Generator, ...]:
        """Beside pi, a power of -1 or a new number, an identity may relate the gamma values. So they are read anew."""
        return tuple(g for g in self.generators if not g.is_gamma())

    def has_number(self, value: Any) -> bool:
        """Tell whether an algebraic number lies in the field."""
        return value in QQ or isinstance(self.ring, NumberFieldRing) and self.ring.element(value) is not None

    def number(self, value: Any) -> RationalFunction:
        """Return an algebraic number as an element of the field."""
        ring = self.ring
        if value in QQ:
            return RationalFunction.number(ring, QQ(value))
        if not self.has_number(value):
            limits._check("algebraic_degree", _joint_degree(ring.number_field, value), "the field of the constants")
            raise Extension(replace(self, generators=self._without_gammas(), numbers=(*self.numbers, value)))
        return RationalFunction.number(ring, value)

    def with_base(self, base: Node, unit: Fraction = Fraction(1)) -> Frame:
        """Return the frame that also has `q^k` and `q^n`, for `q` = ``base^unit``."""
        powers = (Generator(base, Symbol(variable), unit) for variable in self.variables)
        plain, others = self.generators[: len(self.variables)], self.generators[len(self.variables) :]
        return replace(self, generators=(*plain, *powers, *others), base=base, base_unit=unit)

    def trade(self, node: Node) -> Trade | None:
        """Return the trade that gave up a parameter, or that brought in the roots of a polynomial."""
        return next((trade for trade in self.trades if node in (trade.parameter, trade.radicand)), None)

    def with_root(self, radicand: Node, value: RationalFunction) -> Frame | None:
        """Return a frame that can take roots of a radicand, if it is linear in a parameter that is free to go."""
        others = [g for g in self.generators if not (isinstance(g.base, Symbol) and g == Generator(g.base))]
        trees = [g.monomial if self.trade(g.base) else g.power() for g in others]
        # The new trade is written by the roots in the value, so these must not in turn depend on its parameter.
        trees += [self.generators[i].base for i in value.variables() if self.trade(self.generators[i].base)]
        bound = set(self.variables).union(*(tree.names() for tree in trees))
        linear = [i for i in value.variables() if value.degree(i) == 1 and self.generators[i] not in others]
        free = [i for i in linear if not self.generators[i].base.names() & bound and value.den.degrees()[i] <= 0]
        if not free:
            return None
        # The fewer symbols the slope has, the fewer new denominators the trade brings.
        index = min(free, key=lambda i: (len(value.coefficient(1, i).variables()), i))
        rest, slope = map(self.node, value.coefficients(index))
        return replace(self, trades=(*self.trades, Trade(self.generators[index].base, radicand, slope, rest)))

    def restricted(self, indices: Sequence[int]) -> Frame:
        """Return the frame of some generators, in the given order, with the same constants and names."""
        frame = replace(self, generators=tuple(self.generators[i] for i in indices))
        frame.__dict__["ring"] = self.ring.with_names([self.ring.names[i] for i in indices])
        return frame

    def node(self, f: RationalFunction | Factored) -> Node:
        """Return the syntax tree of an element of the field, in the meanings of the generators."""
        if isinstance(f, Factored):
            factors = sorted(f.factors.items(), key=lambda item: self.ring.sort_key(item[0].polynomial))
            return multiply([self.node(f.unit), *(self.polynomial_node(p.polynomial) ** e for p, e in factors)])
        if (value := f.rational()) is not None:
            return Number(value)
        return self.polynomial_node(f.num) / self.polynomial_node(f.den)

    def polynomial_node(self, p: Polynomial) -> Node:
        return add(multiply([self._number_node(c), *self._powers(exponents)]) for exponents, c in p.terms())

    @cached_property
    def _power(self) -> Callable[[int, int], Node]:
        generators = self.generators
        return cache(lambda index, exponent: generators[index].power(exponent))

    def _powers(self, exponents: Sequence[int]) -> list[Node]:
        return [self._power(i, int(e)) for i, e in enumerate(exponents) if e]

    def monomial_node(self, exponents: Sequence[int]) -> Node:
        return multiply(self._powers(exponents))

    def _number_node(self, coefficient: Any) -> Node:
        if self.ring.is_rational:
            return Number(Fraction(int(coefficient)))
        value = self.ring.rational(self.ring.context.constant(coefficient))
        return Algebraic(QQbar(self.ring.algebraic(coefficient))) if value is None else Number(value)

    def _names(self) -> list[str]:
        """Name the generators. A symbol keeps its name; any other gets underscores until its name is free."""
        plain = [isinstance(g.base, Symbol) and g == Generator(g.base) for g in self.generators]
        taken = {g.base.name for g in self.generators if isinstance(g.base, Symbol)}
        names = []
        for generator, is_plain in zip(self.generators, plain, strict=True):
            name = self._name(generator) if is_plain else fresh_name(self._name(generator), taken)
            taken.add(name)
            names.append(name)
        return names

    def _name(self, generator: Generator) -> str:
        base, unit = generator.base, generator.unit
        name = base.name if isinstance(base, Symbol | Constant) else _identifier(base)
        if generator.monomial != ONE:
            exponent = _identifier(generator.monomial)
            if base == self.base:
                name, unit = "q" + exponent, unit / self.base_unit
            else:
                name = "q" + exponent if name == "q" else f"pow_{name}_{exponent}"
        return {1: "", 2: "sqrt_"}.get(unit.denominator, f"root{unit.denominator}_") + name


def _joint_degree(field: Any, value: Any) -> int:
    """Bound the degree of a number field with an algebraic number adjoined."""
    polynomial = QQbar(value).minpoly()
    if field.degree() * polynomial.degree() > limits.algebraic_degree >= polynomial.degree():
        polynomial = max((p for p, _ in polynomial.change_ring(field).factor()), key=lambda p: p.degree())
    return int(field.degree() * polynomial.degree())


def _identifier(node: Node) -> str:
    return "_".join(re.findall(r"\w+", str(node).replace("-", " minus ")))


def rational_gcd(values: Iterable[Fraction]) -> Fraction:
    values = list(values)
    return Fraction(math.gcd(*(x.numerator for x in values)), math.lcm(*(x.denominator for x in values)))
