"""Trees in several integers, with the sealed frame and the algebra in which their values are computed."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from ..arithmetic.rational import RationalFunction
from ..errors import NotHypergeometricError, shortened
from ..size_limits import limits
from ..syntax import functions as fn
from ..syntax.cases import lowered
from ..syntax.defined import Defined
from ..syntax.nodes import (
    MINUS_ONE,
    Add,
    Call,
    Mul,
    Node,
    Number,
    Power,
    Sum,
    Symbol,
    as_node,
    fresh_name,
    is_call,
)
from ..terms.frames import Frame, rational_gcd
from ..terms.named_sequences import definition_of, is_named
from ..terms.products import Gamma, Product, UndefinedTermError
from ..terms.quotients import reading
from ..terms.reader import Reader
from .affine import Affine, Slopes, at_point
from .atoms import Algebra, Vector
from .cones import Cone
from .forms import PIECEWISE, Forms, denominator
from .prepared_trees import SPECIAL, Tree, Trees
from .scalars import Scalars

_MOST_CLASSES = 64


class Setting:
    """
    Some ``nodes`` in the ``integers``. ``q`` is the base, if it is named.

    The variables are the spare one, an index for each depth of nesting from the innermost on, and the integers.
    """

    def __init__(self, nodes: Sequence[Node], integers: Sequence[str], q: Node | None = None) -> None:
        self.nodes, self.integers, self.q = tuple(nodes), tuple(integers), q
        limits._check("integers", len(integers), "the expression")
        limits._check("depth", max(map(_depth, nodes)), "the expression")
        indices = _indices(nodes, set(integers).union(*(node.names() for node in nodes)))
        self._indices, variables = indices, (*indices, *integers)
        renamed = [_renamed(node, indices) for node in nodes]
        survey = partial(_survey, nodes=renamed)
        # The ordinary case is preferred, so a named base counts only if some base is needed.
        frame = reading(variables, renamed, None, survey)
        if frame.base is not None and q is not None:
            frame = reading(variables, renamed, q, survey)
        self.frame = frame.sealed()
        self.scalars = Scalars(Reader(self.frame))
        self.algebra = Algebra(self.scalars)
        self._trees = Trees(self.algebra)
        self.trees = [self._trees(node) for node in renamed]
        self.forms, self.size = self._trees.forms, len(variables)
        self.active = tuple(range(len(indices), len(variables)))
        self._cones: dict[tuple[Slopes, ...], Cone] = {}

    def tree(self, node: Node) -> Tree:
        """Return a tree that is built from the ``nodes`` by sums and products, and so needs no larger frame."""
        return self._trees(_renamed(node, self._indices))

    def cone(self, rays: Sequence[Slopes]) -> Cone:
        """Return the cone of some rays. It keeps what was computed in it, for all parallel hyperplanes."""
        if (key := tuple(rays)) not in self._cones:
            self._cones[key] = Cone(key)
        return self._cones[key]

    def value(self, tree: Tree, point: Sequence[int]) -> RationalFunction:
        """Return the value at a point, by direct summation, or raise :class:`Pole`."""
        return self.number(tree.at(at_point(point), self.cone(())))

    def number(self, vector: Vector) -> RationalFunction:
        assert vector.keys() <= {()}
        return vector.get((), self.scalars.zero)

    def point(self, values: Sequence[int]) -> Slopes:
        """Return the point at which the integers have these values."""
        return (0,) * len(self._indices) + tuple(values)

    def named(self, point: Sequence[int]) -> dict[str, int]:
        return {name: point[i] for name, i in zip(self.integers, self.active, strict=True)}

    def inequalities(self, nonnegative: Iterable[Node]) -> list[Affine]:
        """Return the inequalities which say that some linear trees are `>= 0`."""
        return [self.forms.ratio(node, self.scalars.identity, self.cone(())).numerator for node in nonnegative]

    def variable(self, name: str) -> Affine:
        return self.scalars.identity[self.frame.variables.index(name)]


def _depth(node: Node) -> int:
    return max(map(_depth, node.children()), default=0) + isinstance(node, Sum)


def _indices(nodes: Sequence[Node], taken: set[str]) -> list[str]:
    """Name the spare variable and the index of each depth, as the user did if that is possible."""
    names = {_depth(x): x.index for node in nodes for x in node.walk() if isinstance(x, Sum)}
    chosen: list[str] = []
    for depth in (*range(1, len(names) + 1), 0):
        chosen.append(fresh_name(names.get(depth, "m"), {*taken, *chosen}))
    return [chosen[-1], *chosen[:-1]]


def _renamed(node: Node, indices: Sequence[str], bound: dict[str, Node] | None = None) -> Node:
    """Give each sum the index of its depth. A sum holds only shallower ones, so nothing is captured."""
    bound = bound or {}
    if isinstance(node, Symbol):
        return bound.get(node.name, node)
    if not isinstance(node, Sum):
        return node.map(lambda child: _renamed(child, indices, bound))
    index = indices[_depth(node)]
    term = _renamed(node.term, indices, bound | {node.index: Symbol(index)})
    return Sum(term, index, _renamed(node.lo, indices, bound), _renamed(node.hi, indices, bound))


def _survey(reader: Reader, nodes: Sequence[Node]) -> Frame:
    """Read all that the values of some trees will need a generator for. Only here can the frame still grow."""
    frame, forms = reader.frame, Forms(reader.frame.variables)
    leaves = {y: x for node in nodes for x in _leaves(node, frame.variables[0]) for y in _linearised(x, forms)}

    @contextmanager
    def as_written(leaf: Node) -> Iterator[None]:
        try:
            yield
        except (NotHypergeometricError, UndefinedTermError):
            if leaf == leaves[leaf]:
                raise
            raise NotHypergeometricError(f"{shortened(leaves[leaf])} is not hypergeometric on its pieces") from None

    for leaf in leaves:  # first those that can name the base
        if isinstance(leaf, Call) and leaf.function.base is not None:
            with as_written(leaf):
                reader.product(leaf)
    for c in (c for node in nodes for c in _coefficients(node, frame.variables[0])):
        reader.rational(c)
    for leaf in leaves:
        with as_written(leaf):
            _read_constants(reader, reader.product(leaf), leaf)
    if frame.base is not None:  # any variable may be put for any other, so all need the same root of their power of q
        symbols = set[Node](map(Symbol, frame.variables))
        units = [g.unit for g in frame.generators if g.base == frame.base and g.monomial in symbols]
        for name in frame.variables:
            frame.power(frame.base, Symbol(name), rational_gcd(units))
            reader.shifts(name)
    return frame


def _coefficients(node: Node, spare: str) -> Iterator[Node]:
    """Yield the coefficients in the recurrences of a user's own sequences, which may name the base too."""
    for x in node.walk():
        if isinstance(x, Call) and isinstance(x.function, Defined):
            definition = definition_of(x.function, spare, x.arguments[1:])
            yield from map(as_node, definition.coefficients)
            yield from _coefficients(as_node(definition.rhs), spare)


def _leaves(node: Node, spare: str, is_below: bool = False) -> Iterator[Node]:
    """Yield the functions and powers of a tree, and the sums of plain terms that it divides by."""
    match node:
        case Sum(term):
            yield from _leaves(term, spare)
        case Mul(factors) | Add(factors):
            others = (x for x in node.walk() if isinstance(x, Call | Sum) and not is_call(x, *PIECEWISE))
            if isinstance(node, Add) and is_below and next(others, None) is None:
                yield node
            for factor in factors:
                yield from _leaves(factor, spare, is_below and isinstance(node, Mul))
        case Power(base, Number(e)) if e.denominator == 1:
            yield from _leaves(base, spare, is_below != (e < 0))
        case Call(fn.HARMONIC, (_, order)) if order.names() or denominator(order) > 1:
            raise NotHypergeometricError(f"the order of a harmonic number must be a given integer, not {order}")
        case Call(function, (_, *arguments)) if is_named(node):
            coefficients, initial, rhs, *_ = definition_of(function, spare, arguments)
            for x in (*coefficients, *initial, rhs):
                yield from _leaves(as_node(x), spare)
        case Call(fn.CASES, (_, *branches)):
            for branch in branches:
                yield from _leaves(branch, spare, is_below)
        case Call(fn.KRONECKER_DELTA | fn.UNIT_STEP | fn.MIN | fn.MAX):
            pass
        case Call(function) if function not in (*SPECIAL, fn.ABS) and (plainer := lowered(node)) != node:
            yield from _leaves(plainer, spare)
        case _ if not any(isinstance(x, Sum) or is_named(x) for x in node.walk()):
            yield node


def _linearised(leaf: Node, forms: Forms) -> list[Node]:
    """
    Return trees without piecewise parts which need all the generators that a leaf needs on any piece.

    Each part in turn becomes the spare variable, which cancels against nothing, over the denominator of its values.
    """

    def plain(node: Node, chosen: Node) -> Node:
        if not forms.is_piecewise(node):
            return node.map(lambda child: plain(child, chosen))
        return Symbol(forms.variables[0] if node == chosen else min(node.names())) / denominator(node)

    return [plain(leaf, x) for x in _pieces(leaf, forms)] or [leaf]


def _pieces(node: Node, forms: Forms) -> list[Node]:
    return [node] if forms.is_piecewise(node) else [x for child in node.children() for x in _pieces(child, forms)]


def _read_constants(reader: Reader, term: Product, leaf: Node) -> None:
    """Absorb the powers of a product in each direction, and its gamma functions in each residue class."""
    variables = [name for name in reader.frame.variables if name in leaf.names()]
    for base, exponent in term.powers.items():
        for name in variables if base != MINUS_ONE else ():  # a sign may need residue classes, but no generator
            reader.shift_quotient(Product(reader.one, {}, {base: exponent}), name)
    fractions = [x.value.denominator for x in leaf.walk() if isinstance(x, Number)]
    period = min(math.lcm(2, *fractions), limits.parts) if max(fractions, default=1) > 1 else 2
    points = [{name: i} for name in variables for i in range(1, period)] + [{}]
    points += [dict.fromkeys(pair, 1) for pair in itertools.combinations(variables, 2)]
    for point in points + _class_points(reader, term, variables):
        fixed = term
        for name in variables:
            fixed = fixed.mapped(partial(reader.at, variable=name, value=point.get(name, 0)))
        reader.absorb(fixed.off_poles())


def _class_points(reader: Reader, term: Product, variables: Sequence[str]) -> list[dict[str, int]]:
    """Return a point for each way in which the gamma functions of a product fall into classes, if these are few."""
    pending = [(dict.fromkeys(variables, 0), list(term.gammas))]
    found: list[tuple[dict[str, int], list[Gamma]]] = []
    for point, gammas in pending:  # the list grows while it is read
        if any(all(x.distance(y) is not None for x, y in zip(gammas, known, strict=True)) for _, known in found):
            continue
        if len(found) == _MOST_CLASSES:  # as for gamma(a*n), which is refused later
            return []
        found.append((point, gammas))
        for name in variables:
            pending.append((point | {name: point[name] + 1}, [Gamma(reader.shift(z, name), b) for z, b in gammas]))
    return [point for point, _ in found[1:]]
