"""
Write d'Alembertian sequences by harmonic numbers, and by sums that are nested no deeper than they must be.

Products of words are combinations of words. Conversely, each word is a polynomial in Lyndon words, and in one way
only (Radford; Hoffman for sums). So if a sequence is a polynomial in single sums, this finds it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache, reduce
from typing import TypeAlias

from ..arithmetic.rational import total
from ..ore.vectors import combination
from ..sequences.closed import Term
from ..sequences.nested import Letter, Nested, NestedSums, Word
from ..syntax import functions as fn
from ..syntax.nodes import Call, Node, Number, Sum, Symbol, as_node, call, fresh_name
from .polynomials import Formula, Writer, depth, monomial, size

_INDICES = "kjilm"
_MOST_TERMS_COMPARED, _FARTHEST_MOVE = 6, 4

_Move: TypeAlias = dict[Node, tuple[Node, Term]]
"""For some trees, another tree and a term that add up to it."""


class NestedWriter:
    """Writes the elements of ``sums``. The indices get other names than those that are ``taken``."""

    def __init__(self, sums: NestedSums, writer: Writer, taken: set[str]) -> None:
        self.sums, self.writer, self.space, self.taken = sums, writer, writer.space, taken
        self.n, self._word = Symbol(self.space.variable), cache(self._whole_word)

    def formula(self, nested: Nested) -> Formula:
        ways = [self._by_lyndon_words(nested, 1)]
        if any(depth(x) > 1 for _, factors in ways[0] for x in factors):
            ways += [self._by_lyndon_words(nested, -1), self._by_first_letters(nested)]
        letters = dict.fromkeys(letter for _, word in nested for letter in word)
        formula = min(ways, key=self._cost) if len(ways) > 1 else ways[0]
        # Each sum may end a little later or start at 0. Harmonic numbers at one multiple of n move together.
        for slope in dict.fromkeys(a.harmonic[0] for a in letters if a.harmonic):
            # There is no harmonic number at a negative index, so it moves down only as far as the formula starts late.
            lowest = -min(slope * self.writer.start(formula), _FARTHEST_MOVE)
            offsets = sorted(range(lowest, 2 * slope + _FARTHEST_MOVE), key=abs)
            moves = (self._harmonic_move(formula, slope, offset) for offset in offsets)
            formula = self._best(formula, moves)
        for letter in (a for a in letters if not a.harmonic):
            formula = self._best(formula, self._range_moves(letter))
        return formula

    def _best(self, formula: Formula, moves: Iterable[_Move]) -> Formula:
        """Return the shortest of a formula and its variants. Writing them is dear, so few are written."""

        def bulk(way: Formula) -> int:
            return sum(len(f.num) + len(f.den) for f in way.values())

        present = {x for _, factors in formula for x in factors}
        variants = [self._moved(formula, move) for move in moves if present & move.keys()]
        ways = sorted([formula, *variants], key=bulk)[: 3 if len(formula) <= _MOST_TERMS_COMPARED else 1]
        return min(ways, key=lambda way: (self._cost(way), way is not formula)) if len(ways) > 1 else ways[0]

    def _cost(self, formula: Formula) -> tuple[int, int, int]:
        node = self.writer.node(formula)
        return self.writer.start(formula), depth(node), size(node)

    def _by_lyndon_words(self, nested: Nested, order: int) -> Formula:
        sums, pieces = self.sums, []

        def rank(word: Word) -> list[int]:
            return [order * letter.serial for letter in word]

        while nested:
            kernel, word = key = max(nested, key=lambda key: (len(key[1]), rank(key[1])))
            # A word is the greatest one in the product of its Lyndon factors. The last factor is the least suffix.
            factors, rest = [], word
            while rest:
                factors.append(min((rest[i:] for i in range(len(rest))), key=rank))
                rest = rest[: -len(factors[-1])]
            product = reduce(sums.with_word, factors, sums.word(()))
            coefficient = nested[key] * sums.one.rational / product[sums.one.kernel, word]
            pieces.append({(kernel, monomial(map(self._word, factors))): coefficient})
            nested = sums.total([nested, sums.scaled(product, Term(kernel, -coefficient))])
        return combination((sums.unit, piece) for piece in pieces)

    def _by_first_letters(self, nested: Nested) -> Formula:
        """Gather the words that start alike, and whose coefficients differ by constants, into one sum."""
        formula: Formula = {}
        groups: list[tuple[Term, Letter, Nested]] = []
        for (kernel, word), f in sorted(nested.items(), key=lambda item: -len(item[0][1])):
            if not word:
                formula[kernel, ()] = f
                continue
            for term, letter, inner in groups:
                if (term.kernel, letter) == (kernel, word[0]) and not (
                    f / term.rational
                ).variables() & self.space.moving:
                    inner |= combination([(f / term.rational, self.sums.word(word[1:]))])
                    break
            else:
                groups.append((Term(kernel, f), word[0], self.sums.word(word[1:])))
        pieces: list[Formula] = [
            {(term.kernel, (self._sum(letter, inner),)): term.rational} for term, letter, inner in groups
        ]
        return combination((self.sums.unit, piece) for piece in (formula, *pieces))

    def _whole_word(self, word: Word) -> Node:
        return self._sum(word[0], self.sums.word(word[1:]))

    def _sum(self, letter: Letter, inner: Nested, lo: int = 1, offset: int = 0) -> Node:
        """Return the sum of a letter times a combination of words with constant coefficients."""
        is_single = inner == self.sums.word(())
        if is_single and letter.harmonic:
            return call(fn.HARMONIC, letter.harmonic[0] * self.n, letter.harmonic[1])
        if is_single and letter.term == self.sums.one:
            return self.n + (offset + 1 - lo)
        ways = [self._by_lyndon_words(inner, 1)]
        ways += [self._by_first_letters(inner)] if any(word for _, word in inner) else []
        factor = min((self.writer.node(way) for way in ways), key=lambda node: (depth(node), size(node)))
        term = self.writer.term(letter.term.kernel, letter.term.rational, lo) * factor
        inside = {x.index for x in term.walk() if isinstance(x, Sum)}
        free = [name for name in _INDICES if name not in self.taken | inside]
        index = free[0] if free else fresh_name("k", self.taken | inside)
        return Sum(term.substitute({self.n.name: Symbol(index)}), index, as_node(lo), self.n + offset)

    def _harmonic_move(self, formula: Formula, slope: int, offset: int) -> _Move:
        """For each harmonic number at ``slope*n``, return that at a shifted index and what must be added to it."""
        x, move = self.space.sigma.variable * slope, _Move()
        for node in {node for _, factors in formula for node in factors}:
            if isinstance(node, Call) and node.arguments[0] == slope * self.n and offset:
                order = node.arguments[1]
                assert isinstance(order, Number)
                between = range(1, offset + 1) if offset > 0 else range(offset + 1, 1)
                terms = total(x.ring, ((x + i) ** -int(order.value) for i in between))
                moved = call(fn.HARMONIC, slope * self.n + offset, order)
                move[node] = moved, Term(self.space.one, -terms if offset > 0 else terms)
        return move

    def _range_moves(self, letter: Letter) -> Iterator[_Move]:
        space, sums, (kernel, f) = self.space, self.sums, (letter.term.kernel, letter.term.rational)
        node, one = self._word((letter,)), sums.word(())
        if not isinstance(node, Sum):
            return
        yield {node: (self._sum(letter, one, 1, 1), Term(kernel, -space.sigma(f) * kernel.expand()))}
        if not space.past_roots(~f) and (first := space.at(f, 0)):
            yield {node: (self._sum(letter, one, 0), Term(sums.one.kernel, -first * sums.one.rational))}

    def _moved(self, formula: Formula, move: _Move) -> Formula:
        """Put a tree plus a term for some trees."""
        pieces = []
        for (kernel, factors), f in formula.items():
            expanded: list[tuple[Term, tuple[Node, ...]]] = [(Term(kernel, f), ())]
            for x in factors:
                kept = [(term, (*others, move[x][0] if x in move else x)) for term, others in expanded]
                expanded = kept + [
                    (self.sums.times(term, move[x][1]), others) for term, others in expanded if x in move
                ]
            pieces += [{(term.kernel, monomial(others)): term.rational} for term, others in expanded]
        return combination((self.sums.unit, piece) for piece in pieces)
