"""Closed forms in several integers: the formula of :mod:`..systems.closed_forms`, and what must not vanish."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence, Set

from flint import fmpz_poly

from ..formulas.tidying import collected
from ..syntax import functions as fn
from ..syntax.nodes import ONE, Add, Call, Mul, Node, Number, Power, Sum, Symbol, add, call, is_call, linear_form
from ..systems.affine import Affine, dot
from ..systems.closed_forms import closed_formula
from ..systems.polyhedra import Polyhedron
from ..systems.setting import Setting
from .closed_forms import Solution

_MOST_LINES = 5


def closed_form(setting: Setting, domain: Sequence[Affine]) -> Solution:
    """Return a formula that is proved on all of a domain, or raise :class:`UndecidedError`."""
    node = closed_formula(setting, domain)
    integers = set(setting.integers)
    hidden = tuple(dict.fromkeys(_jumps([setting.nodes[0], node], integers)))
    shown = (x for x in _divisors(node, integers) if x.names() - integers and not _never_vanishes(setting, x))
    return Solution(node, 0, tuple(dict.fromkeys([*shown, *hidden])), hidden)


def lines(setting: Setting, domain: Sequence[Affine], t: str) -> Iterator[dict[str, Node]]:
    """Yield a few half-lines in a domain, as values of the integers in ``t``. A closed form restricts to each."""
    polyhedron = Polyhedron(setting.size, setting.active, domain)
    box = sorted(itertools.product(range(6), repeat=len(setting.active)), key=sum)
    points = [setting.point(x) for x in box]
    start = next((point for point in points if point in polyhedron), None)
    if start is None:
        return
    directions = (
        x
        for x in points
        if math.gcd(*x) == 1 and all(x[i] for i in setting.active) and all(dot(f.slopes, x) >= 0 for f in domain)
    )
    for direction in itertools.islice(directions, _MOST_LINES):
        steps = setting.named(direction)
        yield {name: steps[name] * Symbol(t) + value for name, value in setting.named(start).items()}


def _divisors(node: Node, integers: Set[str], below: bool = False) -> Iterator[Node]:
    """Yield the sums, calls and symbols that a tree may divide by; ``below`` says that it is itself divided by."""
    if isinstance(node, Power):
        signs = [sign for sign in (1, -1) if not _is_natural(node.exponent * -sign, integers, whole=False)]
        for sign in signs:
            yield from _divisors(node.base, integers, below != (sign < 0))
        return
    if below and isinstance(node, Add | Call | Symbol):
        yield node
    elif is_call(node, *fn.POCHHAMMERS) and not _is_natural(node.length, integers):
        yield node**-1  # at a negative length it is a reciprocal
    for child in node.children():
        yield from _divisors(child, integers, below and isinstance(node, Mul))


def _is_natural(node: Node, integers: Set[str], whole: bool = True) -> bool:
    """Tell whether a tree is evidently `>= 0`, and if ``whole`` an integer."""
    return all(
        c > 0 and (c.denominator == 1 or not whole) and (x == ONE or isinstance(x, Symbol) and x.name in integers)
        for x, c in linear_form(node).items()
    )


def _never_vanishes(setting: Setting, node: Node) -> bool:
    """Recognise gamma functions, and what vanishes only if the base is 0 or a root of unity, which it is not."""
    base = setting.frame.base
    if isinstance(node, Power):
        return _never_vanishes(setting, node.base)
    if is_call(node, fn.GAMMA):
        return True
    if not isinstance(base, Symbol) or node.names() - {base.name, *setting.integers}:
        return False
    if is_call(node, fn.QPOCHHAMMER):
        node = 1 - node.arguments[0]
    if any(isinstance(x, Call) for x in node.walk()):
        return is_call(node, fn.QBINOMIAL)
    f = setting.scalars.reader.rational(node)
    if not {f.ring.rational(f.ring.context.constant(c)) for c in f.num.coeffs()} <= {1, -1}:
        return False
    if len(f.num) <= 2 or len(f.variables()) > 1:
        return len(f.num) <= 2
    return bool(fmpz_poly([c.integer() or 0 for c in f.coefficients(*f.variables())]).is_cyclotomic())


def _jumps(trees: Sequence[Node], integers: Set[str]) -> Iterator[Node]:
    """
    Yield expressions, one of which vanishes wherever a symbol of some trees jumps: see :mod:`..formulas.jumps`.

    A symbol can jump only where its length is an integer. So it is enough that the parameters in it never make one.
    """
    parts = [x for tree in trees for x in tree.walk()]
    whole = integers | {x.index for x in parts if isinstance(x, Sum)}
    symbols = [x for x in parts if is_call(x, *fn.BINOMIALS, *fn.POCHHAMMERS) and collected(x.length).names() - whole]
    in_lengths = set[str]().union(*(x.length.names() for x in symbols))
    for symbol in symbols:
        start = symbol.arguments[0]
        # With a parameter of its own in its start it is off the poles, and with a natural number on top it has none.
        own = [x for x in linear_form(start) if isinstance(x, Symbol) and x.name not in whole | in_lengths]
        if (
            symbol.function != fn.QPOCHHAMMER
            and own
            or symbol.function in fn.BINOMIALS
            and _is_natural(start, integers)
        ):
            continue
        form = linear_form(symbol.length)
        scale = math.lcm(*(c.denominator for x, c in form.items() if x.names() <= whole))
        level = add(c * scale * x for x, c in form.items() if not x.names() <= whole)
        if isinstance(level, Mul) and isinstance(level.factors[0], Number) and level.factors[0].value < 0:
            level = -level
        yield from (1 / call(fn.GAMMA, x) for x in (level, collected(1 - level)))
