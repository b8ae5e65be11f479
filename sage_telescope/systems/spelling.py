"""
The ways to write a vector without sums as a tree.

All of them agree deep inside the cell. Beyond its walls they differ, since ``binomial(n + m, n)``,
``binomial(n + m, m)`` and the quotient of factorials are three functions there.
"""

from __future__ import annotations

import heapq
import itertools
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from ..arithmetic.factored import Factored, common_part
from ..arithmetic.rational import RationalFunction
from ..syntax import functions as fn
from ..syntax.nodes import Call, Node, Symbol, add, call, multiply
from ..terms.products import Gamma
from .affine import Affine, dot
from .atoms import Atom, Generator, Vector
from .forms import Ratio
from .generators import Plain, Rising
from .merged_powers import product_node
from .ore_sato import NoFormulaError, Products
from .recursive import Member

_MOST_GROUPINGS = 24
_MOST_STATES = 48
_MOST_OFFSETS = 8
_MOST_TERMS = 3000
_MOST_COMBINATIONS = 60


class Block(NamedTuple):
    """
    A power of the gamma function at ``top`` steps from ``origin``, over that at ``bottom``.

    It is a Pochhammer symbol. If it ``is_binomial``, it is also divided by the factorial of its length.
    """

    origin: Gamma
    top: Affine
    bottom: Affine
    exponent: int
    is_binomial: bool = False

    @property
    def is_factorial(self) -> bool:
        return not self.is_binomial and self.origin.level() is not None

    def neighbours(self) -> Iterator[Block]:
        """Yield the blocks that differ from this by few linear factors."""
        moves = [(1, 0)] if self.is_factorial else [(1, 0), (0, 1), (1, 1)]
        for (up, down), sign in itertools.product(moves, (1, -1)):
            yield self._replace(top=self.top + sign * up, bottom=self.bottom + sign * down)


Blocks: TypeAlias = tuple[Block, ...]


class Spelling:
    """Writes the vectors of one cell, which are in the normal form of its ``products``."""

    def __init__(self, products: Products) -> None:
        self.products, self.setting, self.algebra = products, products.setting, products.algebra
        self.scalars, self.frame = products.scalars, products.setting.frame
        self._zero = Affine.number(self.scalars.size, 0)
        self._gains: dict[Block, Factored] = {}
        self._factors: dict[tuple[Gamma, Affine], Factored] = {}

    def trees(self, vector: Vector) -> list[Node]:
        """Return trees for a vector, the plainest first."""
        if sum(map(_terms, vector.values())) > _MOST_TERMS:
            raise NoFormulaError("a formula is too long to be of use")
        groups: dict[Atom, Vector] = {}
        for atom, c in vector.items():
            term = tuple(pair for pair in atom if pair[0].is_hypergeometric)
            groups.setdefault(term, {})[tuple(pair for pair in atom if pair not in term)] = c
        options = [self._group(term, rest) for term, rest in groups.items()]
        depth = int(_MOST_COMBINATIONS ** (2 / max(len(options), 1)))
        near = itertools.product(*(range(len(x))[:depth] for x in options))
        ranks = heapq.nsmallest(_MOST_COMBINATIONS, near, key=sum)
        return [add(x[i] for x, i in zip(options, rank, strict=True)) for rank in ranks]

    def _size(self, f: Factored) -> int:
        """Measure a rational function. A pole counts more, since it may lie in the domain; a power of `q` is free."""
        least = 2 if self.scalars.is_q_case else 1
        return sum(abs(e) * (3 if e < 0 else 2) for p, e in f.factors.items() if len(p.polynomial) >= least)

    def _form(self, form: Affine) -> Node:
        return self.setting.forms.node(Ratio(form))

    def _group(self, term: Atom, rest: Vector) -> list[Node]:
        """Write a term times a polynomial in named sequences."""
        leading = max(rest, key=lambda atom: sum(e for _, e in atom))
        common = common_part(list(map(Factored.of, rest.values()))).expand() if len(rest) > 1 else rest[leading]
        # A book prints binomial(n + 1, m + 1)*(H(n + 1) - 1/(m + 1)), but (n + 1)*H(n) - m*H(m).
        is_factor = all((c / rest[leading]).den.is_constant() for atom, c in rest.items() if atom)
        # The first way can bring in a pole, so the second is always offered too.
        ways = [self._scaled(term, rest, scale) for scale in dict.fromkeys([rest[leading]] * is_factor + [common])]
        trees = [tree for row in itertools.zip_longest(*ways) for tree in row if tree is not None]
        if not trees:
            raise NoFormulaError("no way was found to write a term")
        return trees

    def _scaled(self, term: Atom, rest: Vector, scale: RationalFunction) -> list[Node]:
        rest = {atom: c / scale for atom, c in rest.items()}
        cofactors = [self._polynomial(rest, offsets) for offsets in self._sequence_offsets(rest)]
        return [tree * cofactor for tree in self._term(term, scale) for cofactor in cofactors]

    def _sequence_offsets(self, vector: Vector) -> list[dict[Generator, int]]:
        """Return the best few choices of the constants in the indices of harmonic numbers."""
        members = list(dict.fromkeys(x for atom in vector for x, _ in atom if _is_harmonic(x)))
        steps = (0, 1, -1, 2, -2) if len(members) <= 3 else (0, 1) if len(members) <= 6 else (0,)
        choices = [dict(zip(members, x, strict=True)) for x in itertools.product(steps, repeat=len(members))]
        return heapq.nsmallest(3, choices, key=lambda x: sum(map(_terms, self._shifted(vector, x).values())))

    def _shifted(self, vector: Vector, offsets: dict[Generator, int]) -> Vector:
        """Return the coefficients that a vector has when each harmonic number stands for one at a later index."""

        def image(x: Generator) -> Vector:
            own: Atom = ((x, 1),)
            if not isinstance(x, Member) or not offsets.get(x):
                return {own: self.scalars.one}
            later = x.sequence.at(x.index + offsets[x], self.products.cone)
            return {own: self.scalars.one, (): -later[()]}

        return self.algebra.total(
            self.algebra.product([{(): c}, *(image(x) for x, e in atom for _ in range(int(e)))])
            for atom, c in vector.items()
        )

    def _polynomial(self, vector: Vector, offsets: dict[Generator, int]) -> Node:
        def node(x: Generator) -> Node:
            if isinstance(x, Plain):
                return Symbol(self.frame.variables[x.variables[0]])
            if not isinstance(x, Member) or not isinstance(name := x.sequence.name, Call):
                raise NoFormulaError("a sequence has no name")
            return Call(name.function, (self._form(x.index + offsets.get(x, 0)), *name.arguments[1:]))

        return add(
            product_node(self.scalars, Factored.of(c), ()) * multiply(node(x) ** e for x, e in atom)
            for atom, c in self._shifted(vector, offsets).items()
        )

    def _term(self, atom: Atom, coefficient: RationalFunction) -> list[Node]:
        """Write a hypergeometric term, by each grouping of its factorials with its best few offsets."""
        loose: list[Block] = []
        for x, e in atom:
            if isinstance(x, Rising):
                loose += [Block(x.kind.origin, x.length, self._zero, 1 if e > 0 else -1)] * abs(int(e))
        _, loose_blocks = self._descended(Factored.of(coefficient), tuple(loose))
        found: dict[Node, tuple[int, int]] = {}
        groupings = dict.fromkeys(itertools.islice(self._groupings(loose_blocks), 2 * _MOST_GROUPINGS))
        wider = dict.fromkeys(itertools.islice(self._wider_groupings(loose_blocks), _MOST_GROUPINGS // 3))
        for blocks in groupings | wider:
            vectors = [self.setting.tree(self._node(x) ** -x.exponent) for x in blocks]
            values = [self.products.normal(x.at(self.scalars.identity, self.products.cone)) for x in vectors]
            rest = self.products.normal(self.algebra.product([{atom: coefficient}, *values]))
            if len(rest) != 1 or any(isinstance(x, Rising) for x, _ in next(iter(rest))):
                continue
            ((powers, c),) = rest.items()
            # Binomials are plainer than factorials only if none of those is left beside them.
            is_mixed = any(x.is_binomial for x in blocks) and any(x.is_factorial for x in blocks)
            count = len(loose) + 1 if is_mixed or blocks not in groupings else len(blocks)
            # Each choice is written out, so a long polynomial gets few.
            for left, moved in self._offsets(Factored.of(c), blocks)[: 1 + _MOST_TERMS // (4 * _terms(c))]:
                symbols = Counter[Node]()
                for block in moved:
                    symbols[self._node(block)] += block.exponent
                tree = product_node(self.scalars, left, powers) * multiply(x**e for x, e in symbols.items() if e)
                found[tree] = self._size(left) + 2 * count, len(str(tree))
        return sorted(found, key=found.__getitem__)

    def _groupings(self, loose: Blocks) -> Iterator[Blocks]:
        """Yield the ways to join blocks into binomials, until no more can be; and at last the blocks as they are."""
        count, is_first = 0, not any(block.is_binomial for block in loose)
        options = dict.fromkeys(self._joined(loose))
        shares = itertools.chain.from_iterable(
            itertools.islice(self._groupings(blocks), max(1, _MOST_GROUPINGS // len(options))) for blocks in options
        )
        for blocks in shares:
            count += 1
            yield tuple(sorted(blocks, key=lambda x: (x.top, x.bottom, x.exponent)))
            if is_first and count == 1:
                yield loose
        if not count:
            yield loose

    def _wider_groupings(self, loose: Blocks) -> Iterator[Blocks]:
        """Yield products of binomials in which a factorial cancels, as in ``binomial(n, m)*binomial(2*n - m, n)``."""
        factorials = [block for block in loose if block.is_factorial]
        if len(factorials) != 4:
            return
        for first, second in dict.fromkeys(itertools.permutations(factorials, 2)):
            rest = first.top - second.top
            if first.exponent == -second.exponent and not rest.is_constant and self._is_positive(rest):
                pair = (first._replace(top=rest, exponent=e) for e in (1, -1))
                yield from (x for x in self._groupings((*loose, *pair)) if not any(y.is_factorial for y in x))

    def _is_positive(self, form: Affine) -> bool:
        return all(dot(form.slopes, ray) >= 0 for ray in self.products.cone.rays)

    def _joined(self, blocks: Blocks) -> Iterator[Blocks]:
        """Yield the blocks with one more binomial, which takes up a factorial and one or two others."""
        free = [i for i, block in enumerate(blocks) if not block.is_binomial]
        for i in (i for i in free if blocks[i].is_factorial):
            length, sign, base = blocks[i].top, -blocks[i].exponent, blocks[i].origin.base
            ends = [(j, end) for j in free if j != i for end in self._ends(blocks[j]) if end[0].base == base]
            tops, bottoms = ([(j, end) for j, end in ends if end[2] == side] for side in (sign, -sign))
            for (j, (origin, top, _)), (k, (other, bottom, _)) in itertools.product(tops, bottoms):
                # The ends of one block make a binomial too. Two blocks must both give the end that moves.
                is_whole = j == k or not (top.is_constant or bottom.is_constant)
                if is_whole and (top - bottom).slopes == length.slopes and origin.distance(other) is not None:
                    rest = (block for position, block in enumerate(blocks) if position not in (i, j, k))
                    yield *rest, Block(origin, top, top - length, sign, is_binomial=True)

    def _ends(self, block: Block) -> Iterator[tuple[Gamma, Affine, int]]:
        """Yield the gamma functions of a block with their exponents, and those that reflection makes of them."""
        origin, top, bottom, e, _ = block
        if block.is_factorial:
            yield origin, top, e
        elif origin.base is None and not origin.z.is_number():
            yield from ((origin, top, e), (origin, bottom, -e))
            yield from ((Gamma(1 - origin.z), -top, -e), (Gamma(1 - origin.z), -bottom, e))

    def _node(self, block: Block) -> Node:
        (z, base), top, bottom, _, is_binomial = block
        length, node = self._form(top - bottom), self.frame.node
        if base is None and is_binomial:
            return call(fn.BINOMIAL, node(z - 1 + self.scalars.value(top)), length)
        if base is None and block.is_factorial:
            return call(fn.FACTORIAL, length)
        if base is None:
            return call(fn.POCHHAMMER, node(z + self.scalars.value(bottom)), length)
        if is_binomial:
            return call(fn.QBINOMIAL, self._form(top), length, node(base))
        return call(fn.QPOCHHAMMER, node(z * base**bottom.constant), node(base), length)

    def _gain(self, block: Block) -> Factored:
        """Return the quotient of a block by that whose forms have no constants."""
        if block not in self._gains:
            origin, top, bottom, e, is_binomial = block
            result = self._factor(origin, top) / self._factor(origin, bottom)
            if is_binomial:
                result /= self._factor(Gamma(origin.base or self.scalars.one, origin.base), top - bottom)
            self._gains[block] = result**e
        return self._gains[block]

    def _factor(self, origin: Gamma, form: Affine) -> Factored:
        if (origin, form) not in self._factors:
            kind, steps = self.products.factorials.locate(origin)
            self._factors[origin, form] = kind.along(Affine(form.slopes)).step(steps).rising(form.constant)
        return self._factors[origin, form]

    def _moves(self, rational: Factored, blocks: Blocks) -> Iterator[tuple[Factored, Blocks]]:
        for i, block in enumerate(blocks):
            without = rational * self._gain(block)
            for other in block.neighbours():
                yield without / self._gain(other), (*blocks[:i], other, *blocks[i + 1 :])

    def _descended(self, rational: Factored, blocks: Blocks) -> tuple[Factored, Blocks]:
        """Move linear factors into the blocks, as long as that shortens the rational function."""
        while better := [x for x in self._moves(rational, blocks) if self._size(x[0]) < self._size(rational)]:
            rational, blocks = min(better, key=lambda x: self._size(x[0]))
        return rational, blocks

    def _offsets(self, rational: Factored, blocks: Blocks) -> list[tuple[Factored, Blocks]]:
        """Return the choices of constants in the blocks that leave the shortest rational functions, best first."""
        rational, blocks = self._descended(rational, blocks)
        seen, pending = {blocks}, [(self._size(rational), 0, rational, blocks)]
        found: list[tuple[int, int, Factored, Blocks]] = []
        while pending and len(found) < _MOST_STATES // max(len(blocks), 1):
            size, _, rational, blocks = heapq.heappop(pending)
            found.append((size, len(found), rational, blocks))
            for other, moved in self._moves(rational, blocks):
                if moved not in seen and self._size(other) <= found[0][0] + 4:
                    seen.add(moved)
                    heapq.heappush(pending, (self._size(other), len(seen), other, moved))
        return [(rational, blocks) for _, _, rational, blocks in sorted(found)[:_MOST_OFFSETS]]


def _is_harmonic(x: Generator) -> bool:
    return isinstance(x, Member) and isinstance(x.sequence.name, Call) and x.sequence.name.function == fn.HARMONIC


def _terms(f: RationalFunction) -> int:
    return len(f.num) + len(f.den)
