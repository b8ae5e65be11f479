"""
Symbols in place of large constants.

The 1000 in ``binomial(k, 1000)`` brings polynomials of that degree into the reduction, and as many indices before a
recurrence is proved. With a symbol there, neither occurs. What is found for the symbol is then specialised.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction, total
from ..errors import InternalError, TelescopeError
from ..sequences.reading import FramedSpace
from ..syntax import functions as fn
from ..syntax.nodes import ONE, Add, Call, Node, Number, Power, Sum, Symbol, add, fresh_name, is_call, linear_form
from ..telescoping.certificate import Telescoping
from ..terms.gammas import LONGEST_WRITTEN_OUT
from ..terms.parts import denominators
from ..terms.products import Product
from ..terms.quotients import read_term

_LEAST_LARGE = {False: 32, True: 9}
"""From here on a constant is large: in the ordinary case, and in the `q`-case, where degrees grow with its square."""

NEAR = 4
"""Constants that differ by no more than this share a symbol. The symbols are at least this, and as far apart."""

_MOST_SYMBOLS = 2

_MOST_FUNCTIONS = 6
"""With more functions in the term, a further integer costs more than the constant does."""


def with_symbols(node: Node, q_case: bool, names: Iterable[str]) -> tuple[Node, dict[str, int]] | None:
    """
    Return a tree with new symbols for its large constants, and their values from the least on, if that may pay.

    The symbols are none of the ``names``.
    """
    sizes = sorted({abs(c) for c in _constants(node) if abs(c) >= _LEAST_LARGE[q_case]})
    if not sizes or _functions(node) > _MOST_FUNCTIONS:
        return None
    values: dict[str, int] = {}
    taken = {*names, *node.names(), *(x.index for x in node.walk() if isinstance(x, Sum))}
    for size in sizes:
        if _by_symbols(size, values) is None:
            values[fresh_name("m", {*taken, *values})] = size
    return (_mapped(node, lambda c: _by_symbols(c, values)), values) if len(values) <= _MOST_SYMBOLS else None


def specialised_telescoper(
    space: FramedSpace, node: Node, term: Product
) -> tuple[list[RationalFunction], RationalFunction] | None:
    """
    Return the coefficients and the certificate of a telescoper of ``node``, from those for symbolic constants.

    It need not be minimal. So it is sought only where the ``term`` of the tree would have a long shell.
    """
    reader, frame, q_case = space.reader, space.reader.frame, space.sigma.is_q_shift
    # The poles of a rational function jump any distance in one step.
    if not has_gamma(node) or (symbolic := with_symbols(node, frame.has_base, frame.ring.names)) is None:
        return None
    sigma, (down, across) = (
        reader.shifts(frame.variables[0])[q_case],
        (reader.shift_quotient(term, x) for x in frame.variables),
    )
    gaps = (
        j - i
        for orbit in sigma.orbits(down).values()
        for i, j in itertools.pairwise(sorted(orbit))
        if orbit[i] * orbit[j] < 0
    )
    if max(gaps, default=0) <= LONGEST_WRITTEN_OUT[q_case]:
        return None
    try:
        found = Telescoping(read_term(symbolic[0], frame.variables, frame.base and frame.base**frame.base_unit))
        general = [*(RationalFunction(found.ring, c) for c in found.coefficients), found.certificate]
        *coefficients, certificate = (
            reader.rational(found.term.frame.node(f).substitute(symbolic[1])) for f in general
        )
    except (TelescopeError, InternalError):  # a pole at the constants, or a root that the sealed frame lacks
        return None
    # The relation is checked for the term itself, so nothing rests on how the symbols were put in.
    shifts = itertools.accumulate(
        (space.sigma.factored(across, i) for i in range(len(coefficients) - 1)), Factored.__mul__, initial=reader.one
    )
    applied = total(space.ring, (c * f.expand() for c, f in zip(coefficients, shifts, strict=True)))
    is_operator = coefficients[-1] and all(c.variables() & frame.moving <= {space.sigma.index} for c in coefficients)
    holds = is_operator and applied == reader.shift(certificate, frame.variables[0]) * down.expand() - certificate
    return (coefficients, certificate) if holds else None


def _offset(node: Node) -> int:
    """Return the number that is added in a tree, if it is an integer; else 0."""
    value = linear_form(node).get(ONE, 0)
    return value.numerator if value.denominator == 1 else 0


def has_gamma(node: Node) -> bool:
    return any(map(_is_gamma, node.calls()))


def _is_gamma(node: Node) -> bool:
    return isinstance(node, Call) and node.function.kind is fn.Kind.GAMMA


def _levels(node: Call) -> Iterator[int]:
    """Yield the positions of the arguments that count steps: not the base, nor the start of a `q`-product."""
    others = {node.function.base, 0 if node.function == fn.QPOCHHAMMER else None}
    return (i for i in range(len(node.arguments)) if i not in others)


def _constants(node: Node) -> Iterator[int]:
    """Yield the constants that place the bounds, the poles, and the zeros of the functions."""
    for x in node.walk():
        if isinstance(x, Power):
            linear = (y for y in denominators(x) if all(z == ONE or isinstance(z, Symbol) for z in linear_form(y)))
            yield from map(_offset, linear)
        if isinstance(x, Sum):
            yield from map(_offset, (x.lo, x.hi))
        elif isinstance(x, Call) and _is_gamma(x):
            yield from (_offset(x.arguments[i]) for i in _levels(x))
            if x.function == fn.QPOCHHAMMER:
                powers = (y for y in x.arguments[0].walk() if isinstance(y, Power))
                yield from (_offset(y.exponent) for y in powers)


def _functions(node: Node) -> int:
    """Count the functions of a tree. A power of one counts as so many, and a binomial as two."""
    if isinstance(node, Power) and isinstance(node.exponent, Number):
        return _functions(node.base) * math.ceil(abs(node.exponent.value))
    return sum(map(_functions, node.children())) + _is_gamma(node) + is_call(node, *fn.BINOMIALS)


def _by_symbols(c: int, values: dict[str, int]) -> Node | None:
    """Write an integer as a small combination of the symbols and a small rest, if it is one and is not small itself."""
    choices = sorted(itertools.product(range(-3, 4), repeat=len(values)), key=lambda js: sum(map(abs, js)))
    for js in choices:
        if abs(rest := c - sum(j * value for j, value in zip(js, values.values(), strict=True))) <= NEAR:
            return add([*(j * Symbol(name) for j, name in zip(js, values, strict=True) if j), rest])
    return None


def _mapped(node: Node, symbolic: Callable[[int], Node | None], base_names: frozenset[str] | None = None) -> Node:
    """Put the ``symbolic`` form, where there is one, for each constant that may be tied to those of the functions."""
    if base_names is None:
        base_names = frozenset(name for x in node.calls() if x.base is not None for name in x.base.names())

    def inside(x: Node) -> Node:
        return _mapped(x, symbolic, base_names)

    def whole(x: Node) -> Node:
        return symbolic(_offset(x)) or x if isinstance(x, Number) and _offset(x) else inside(x)

    def throughout(x: Node) -> Node:
        return whole(x) if isinstance(x, Number) else x.map(throughout)

    match node:
        case Add():
            return node.map(whole)
        case Sum():
            return replace(node, term=inside(node.term), lo=whole(node.lo), hi=whole(node.hi))
        case Call(function, arguments) if _is_gamma(node):
            levels = set(_levels(node))
            return Call(function, tuple(whole(x) if i in levels else inside(x) for i, x in enumerate(arguments)))
        case Power(base, exponent) if base.names() & base_names and not isinstance(base, Add):
            return base ** throughout(exponent)
    return node.map(inside)
