"""Write a combination of atoms as a tree that has its values deep inside its chamber."""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from ..arithmetic.factored import Factored, common_part
from ..arithmetic.rings import Irreducible
from ..formulas.coefficients import affordably_factored, coefficient_node, in_order
from ..syntax import functions as fn
from ..syntax.cases import Cases
from ..syntax.nodes import ONE, ZERO, Node, Sum, Symbol, add, call, multiply
from .affine import Affine, Slopes
from .atoms import Atom, Generator, Vector, atom_of
from .chambers import Combination
from .forms import Ratio
from .generators import Exponential, GammaClass, Plain, Rising
from .recursive import Member
from .setting import Setting
from .summing import Total


class _Symbol(NamedTuple):
    """A (`q`-)Pochhammer symbol from the origin of its class."""

    kind: GammaClass
    length: Affine


class AtomWriter:
    """
    Writes the vectors of a setting. ``poles`` collects the factors that it has left in denominators.

    The ``models`` are functions with their values. One that holds a parameter is used as it stands where it fits:
    as a quotient of Pochhammer symbols, ``binomial(k, m)`` would be undefined at integers `m`.
    """

    def __init__(self, setting: Setting, models: Mapping[Node, Vector] | None = None) -> None:
        self.setting, self.frame, self.scalars = setting, setting.frame, setting.scalars
        self._models = {node: next(iter(vector.items())) for node, vector in (models or {}).items() if len(vector) == 1}
        self.poles: set[Irreducible] = set()

    def combination(self, vector: Combination, moduli: Slopes) -> Node:
        """Return the tree of a vector, by cases if it depends on residues."""
        classes: dict[Slopes, Vector] = defaultdict(dict)
        split = [(i, Symbol(self.frame.variables[i]), modulus) for i, modulus in enumerate(moduli) if modulus > 1]
        for (atom, residues), c in vector.items():
            place = tuple(x * m + r for x, m, r in zip(self.scalars.identity, moduli, residues, strict=True))
            classes[residues][atom] = self.scalars.substitute(c, place)
        quotients = {x.name: call(fn.FLOOR, x / modulus) for _, x, modulus in split}
        nodes = {residues: self.vector(part).substitute(quotients) for residues, part in classes.items()}
        for i, x, modulus in split:
            rows: dict[Slopes, dict[int, Node]] = defaultdict(dict)
            for residues, node in nodes.items():
                rows[(*residues[:i], 0, *residues[i + 1 :])][residues[i]] = node
            nodes = {residues: _by_residue(x, modulus, values) for residues, values in rows.items()}
        return add(nodes.values())

    def vector(self, vector: Vector) -> Node:
        """Return the tree of a vector. Atoms with the same hypergeometric factor share a bracket."""
        groups: dict[Atom, dict[Atom, Factored]] = defaultdict(dict)
        for atom, c in vector.items():
            term = tuple(pair for pair in atom if pair[0].is_hypergeometric)
            groups[term][tuple(pair for pair in atom if pair not in term)] = affordably_factored(c)
        return in_order(self._group(term, parts) for term, parts in groups.items())

    def _group(self, term: Atom, parts: dict[Atom, Factored]) -> Node:
        coefficients = list(parts.values())
        common = coefficients[0] if len(parts) == 1 else common_part(coefficients)
        bracket = in_order(
            multiply([coefficient_node(self.frame, c / common), *(self._other(x) ** e for x, e in atom)])
            for atom, c in sorted(parts.items(), key=lambda part: -sum(e for _, e in part[0]))
        )
        functions, term, common = self._by_models(term, common)
        symbols, exponents = Counter[_Symbol](), defaultdict[Node, list[Node]](list)
        for generator, e in term:
            if isinstance(generator, Rising):
                for _ in range(abs(int(e))):
                    symbol, common = self._absorbing(generator, 1 if e > 0 else -1, common)
                    symbols[symbol] += 1 if e > 0 else -1
            else:
                assert isinstance(generator, Exponential)
                exponents[generator.growth.base].append(e * self._exponent(generator))
        powers = [base ** add(terms) for base, terms in exponents.items()]
        self.poles |= {p for p, e in common.factors.items() if e < 0}
        return multiply([coefficient_node(self.frame, common), *powers, *functions, *self._symbols(symbols), bracket])

    def _by_models(self, term: Atom, coefficient: Factored) -> tuple[list[Node], Atom, Factored]:
        """Return powers of the models, with what is left of a term and of its coefficient."""
        exponents, functions = dict(term), []
        for node, (atom, c) in self._models.items():
            generic = [(x, e) for x, e in atom if isinstance(x, Rising) and not x.kind.has_poles]
            counts = [int(Fraction(exponents.get(x, 0)) / e) for x, e in generic]
            if counts and min(counts) * max(counts) > 0:
                count = min(counts, key=abs)
                exponents |= {x: exponents.get(x, 0) - count * e for x, e in atom}
                functions.append(node**count)
                coefficient /= Factored.of(c) ** count
        return functions, atom_of(exponents), coefficient

    def _absorbing(self, rising: Rising, sign: int, coefficient: Factored) -> tuple[_Symbol, Factored]:
        """Take the next or the last factors of a symbol out of a coefficient. That leaves no `0/0` at its ends."""
        gamma, offset = rising.kind.along(rising.length), 0
        for step in 1, -1:
            while True:
                factor = Factored.of(gamma.step(offset + min(step, 0)).factor()) ** (sign * step)
                # A power of q^k comes with a factor of a q-symbol, and has no zero.
                with_zeros = [(p, e) for p, e in factor.factors.items() if len(p.polynomial) > 1 or gamma.base is None]
                if not with_zeros or any(coefficient.factors.get(p, 0) * e <= 0 for p, e in with_zeros):
                    break
                coefficient, offset = coefficient / factor, offset + step
        return _Symbol(rising.kind, rising.length + offset), coefficient

    def _symbols(self, symbols: Counter[_Symbol]) -> list[Node]:
        """Return the powers of some symbols, with a binomial for three that make one."""
        nodes = []
        for top, (low, rest) in itertools.product(symbols, itertools.combinations_with_replacement(symbols, 2)):
            if top.kind.has_poles and top.kind is low.kind is rest.kind and top.length == low.length + rest.length:
                below = min(-symbols[low], -symbols[rest]) // (2 if low == rest else 1)
                if (count := min(symbols[top], below)) > 0:
                    symbols[top] -= count
                    symbols.update([low, rest] * count)
                    lower = min(low.length, rest.length, key=lambda form: len(form.variables))
                    base = [] if top.kind.origin.base is None else [self.frame.node(top.kind.origin.base)]
                    function = fn.QBINOMIAL if base else fn.BINOMIAL
                    nodes.append(call(function, self._form(top.length), self._form(lower), *base) ** count)
        return nodes + [self._symbol(symbol) ** e for symbol, e in symbols.items() if e]

    def _symbol(self, symbol: _Symbol) -> Node:
        (z, base), length = symbol.kind.origin, self._form(symbol.length)
        if base is not None:
            return call(fn.QPOCHHAMMER, self.frame.node(z), self.frame.node(base), length)
        return call(fn.FACTORIAL, length) if symbol.kind.has_poles else call(fn.POCHHAMMER, self.frame.node(z), length)

    def _exponent(self, power: Exponential) -> Node:
        x, *rest = (Symbol(self.frame.variables[i]) for i in power.monomial)
        cofactor = ONE if not rest else (x - 1) / 2 if rest == [x] else rest[0]
        return self.frame.node(power.growth.scale) * x * cofactor

    def _other(self, generator: Generator) -> Node:
        if isinstance(generator, Member):
            name = generator.sequence.name
            return call(name.function, self._form(generator.index), *name.arguments[1:])
        if isinstance(generator, Total):
            term, index = self.vector({generator.atom: generator.factor}), self.frame.variables[generator.index]
            return Sum(term, index, self._form(generator.lo), self._form(generator.hi))
        assert isinstance(generator, Plain)
        return Symbol(self.frame.variables[generator.variables[0]])

    def _form(self, form: Affine) -> Node:
        return self.setting.forms.node(Ratio(form))


def _by_residue(x: Node, modulus: int, values: dict[int, Node]) -> Node:
    *first, last = (values.get(residue, ZERO) for residue in range(modulus))
    return Cases(x, modulus, {residue: node for residue, node in enumerate(first) if node != last}, last).node()
