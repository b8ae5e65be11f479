"""Write sequences as a book would: few symbols, short rational factors, and no pole that can be avoided."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Set
from dataclasses import dataclass, replace

from flint import nmod_poly

from ..arithmetic.extensions import Field
from ..arithmetic.factored import Factored
from ..arithmetic.protocols import as_flint
from ..arithmetic.rational import RationalFunction
from ..arithmetic.rings import Irreducible, Polynomial
from ..arithmetic.scaled import factor_with_hints, on_line
from ..sequences.closed import ClosedSequence, Term
from ..sequences.coarsening import coarse_parts
from ..sequences.reading import FramedSpace
from ..syntax import functions as fn
from ..syntax.cases import Cases
from ..syntax.nodes import ZERO, Node, Symbol, add, call, multiply
from .finite_products import finite_products
from .hypergeometric_terms import algebraic_product, product, split_kernel
from .real_forms import real_form
from .roots import roots, square_root
from .tidying import in_class, joined_powers
from .waves import as_waves, fourier_terms

_HIGH_DEGREE = 24
_MOST_TERMS_TIDIED = 300
"""A factor with more terms is read by nobody, and is written in the quickest way."""

_HIGHEST_DEGREE_FACTORED = 100


@dataclass(frozen=True)
class Written:
    """
    A term at the index `modulus*m + residue` as the tree ``full``, in which the variable stands for `m`.

    So that it can be evaluated exactly, it is also given without radicals and cosines: as the sum over the roots
    of the ``field`` of ``node`` times the product of ``rest`` below `m`. A ``bulk`` of very long factors is left out of
    ``node``, since a polynomial is evaluated far faster than its tree.
    """

    full: Node
    node: Node
    rest: Factored
    field: Field | None
    modulus: int
    residue: int
    space: FramedSpace
    bulk: RationalFunction | None = None

    def in_all_classes(self) -> Node:
        """Return the tree in `n`, continued from the residue class to its neighbours."""
        n = Symbol(self.space.variable)
        return self.full.substitute({n.name: call(fn.FLOOR, n / self.modulus)}) if self.modulus > 1 else self.full


def sequence_node(space: FramedSpace, sequence: ClosedSequence) -> Node:
    """Return a tree whose values are those of the sequence from its start on."""
    return assembled([written(space, term, sequence.start) for term in terms_of(sequence)])


def terms_of(sequence: ClosedSequence) -> Iterator[Term]:
    """Yield terms that add up to a sequence from its start on, with as few residue classes as are found."""
    space = sequence.space
    plain, others = space.zero, list[Term]()
    for part in coarse_parts(sequence):
        for kernel in dict.fromkeys(kernel for terms in part.classes for kernel in terms):
            classes = [(r, terms[kernel]) for r, terms in enumerate(part.classes) if kernel in terms]
            found = [Term(kernel, rational, part.modulus, r) for r, rational in classes]
            for term in fourier_terms(space, found, sequence.start) or found:
                if term.modulus == 1 and term.field is None:
                    plain += space.in_class({term.kernel: term.rational}, 1, 0, 0)
                else:
                    others.append(term)
    yield from (Term(kernel, rational) for kernel, rational in plain.classes[0].items())
    yield from others


def assembled(terms: Iterable[Written]) -> Node:
    """Add the terms up. Those that differ from class to class are gathered into cases."""
    terms = list(terms)
    alike: dict[tuple[Node, int], list[Written]] = {}
    for term in terms:
        alike.setdefault((term.full, term.modulus), []).append(term)
    summands, by_modulus = [], dict[int, list[Written]]()
    for (_, modulus), found in alike.items():
        if sorted(term.residue for term in found) == list(range(modulus)):
            summands.append(found[0].in_all_classes())
        else:
            by_modulus.setdefault(modulus, []).extend(found)
    node = add([*summands, *(_by_residue(found, modulus) for modulus, found in by_modulus.items())])
    return real_form(terms[0].space.reader.frame, node) if terms else node


def _by_residue(terms: list[Written], modulus: int) -> Node:
    space = terms[0].space
    branches = {
        residue: add(in_class(space, term.full, modulus, residue) for term in terms if term.residue == residue)
        for residue in range(modulus)
    }
    general = ZERO if ZERO in branches.values() else branches[modulus - 1]
    values = {residue: branch for residue, branch in branches.items() if branch != general}
    return Cases(Symbol(space.variable), modulus, values, general).node()


def written(space: FramedSpace, term: Term, start: int, lengths: Set[str] = frozenset()) -> Written:
    """
    Write a term that has no pole from `n` = ``start`` on, so that the tree has none there either.

    The parameters in ``lengths`` are those that the question has in the lengths of its products.
    """
    first = -((term.residue - start) // term.modulus)  # the least m with modulus*m + residue >= start

    def tidy(node: Node) -> Node:
        return joined_powers(space, finite_products(space, node, lengths))

    def result(full: Node, node: Node, rest: Factored, field: Field | None) -> Written:
        return Written(full * _radical_symbols(space, rest), node, rest, field, term.modulus, term.residue, space)

    if term.field is None:
        rational = _factored(space, term.rational)
        bulk = rational.part(lambda p, e: e > 0 and len(p.polynomial) > _MOST_TERMS_TIDIED)
        node, rest = product(space, term.kernel, rational / bulk, first)
        node, long = tidy(node), [_by_powers(space, p.polynomial) ** e for p, e in bulk.factors.items()]
        return replace(result(multiply([node, *long]), node, rest, None), bulk=bulk.expand() if long else None)
    if term.field.degree == 2:
        term = _by_square_root(term, term.field)
    field = term.field
    assert field is not None
    moving, base = split_kernel(space, term.kernel, field)
    if 0 not in moving.variables() and (waves := as_waves(space, field, base, term.rational)):
        shown, exact = [], []
        for wave, coefficient in waves.summands:
            node, rest = product(space, moving * Factored.of(waves.scale), Factored.of(coefficient), first)
            node = tidy(node)
            shown.append(node * wave.node)
            exact.append(node * waves.without_cosines(space, wave))
        return result(add(shown), add(exact), rest, field)
    node, rest = algebraic_product(space, moving, base, term.rational, field, first)
    one_root = result(node := tidy(node), node, rest, field)
    frame = space.reader.frame
    conjugates = roots(frame, RationalFunction.of(field.modulus), 0)
    return replace(one_root, full=add(one_root.full.substitute({frame.variables[0]: root}) for root in conjugates))


def _factored(space: FramedSpace, f: RationalFunction) -> Factored:
    """Factor a function. One of high degree is mostly a long product multiplied out, whose factors are known."""
    ring = space.ring
    if max(ring.degree(p, i) for p in (f.num, f.den) for i in space.moving) < _HIGH_DEGREE:
        return Factored.of(f)
    if _hardly_splits(space, f.num):
        term = ring.unit(f.num) * as_flint(f.num).term_content()
        # Made directly, it stays out of the ring's table of irreducible polynomials.
        return Factored.of(RationalFunction(ring, term, f.den)) * Factored.power(Irreducible(ring, f.num / term))
    hints = sorted(ring.irreducibles(), key=lambda p: not any(p.degrees[i] for i in space.moving))
    return factor_with_hints(ring, f.num, hints) / factor_with_hints(ring, f.den, hints)


def _hardly_splits(space: FramedSpace, p: Polynomial) -> bool:
    """Tell whether a polynomial is long and has few linear factors for its high degree: then it is not factored."""
    if not space.ring.is_rational or len(p) <= _MOST_TERMS_TIDIED or not (line := on_line(p, space.sigma.index)):
        return False
    distinct, x = line // line.gcd(line.derivative()), nmod_poly([0, 1], line.modulus())
    if distinct.degree() <= _HIGHEST_DEGREE_FACTORED:
        return False
    # Modulo a prime p, the product of the linear factors is the gcd with x^p - x.
    return 10 * distinct.gcd(pow(x, line.modulus(), distinct) - x).degree() < distinct.degree()


def _by_powers(space: FramedSpace, p: Polynomial) -> Node:
    """Write a polynomial by the powers of `n` or `q^n`, so that no powers of `q` need to be joined."""
    frame, index = space.reader.frame, space.sigma.index
    coefficients = reversed(list(enumerate(space.ring.coefficients(p, index))))
    return add(
        frame.polynomial_node(c) * frame.generators[index].power(i) if i else frame.polynomial_node(c)
        for i, c in coefficients
        if c
    )


def _radical_symbols(space: FramedSpace, rest: Factored) -> Node:
    """Return the product of ``rest`` below `n`: a Pochhammer symbol for each root of each of its factors."""
    frame, n, symbols = space.reader.frame, Symbol(space.variable), list[Node]()
    for sigma in space.shifts:
        for p, e in rest.factors.items():
            f, x, degree = RationalFunction.of(p), sigma.variable, p.degrees[sigma.index]
            if degree and sigma.is_q_shift:
                # The factors are 1 - z*x, so the z are the roots of the reversed polynomial.
                starts = roots(frame, f.substitute(sigma.index, ~x) * x**degree, sigma.index)
                symbols += [call(fn.QPOCHHAMMER, z, frame.node(sigma.q), n) ** e for z in starts]
            elif degree:
                starts = roots(frame, f.substitute(sigma.index, -x), sigma.index)
                symbols += [call(fn.POCHHAMMER, z, n) ** e for z in starts]
    return multiply(symbols)


def _by_square_root(term: Term, field: Field) -> Term:
    """Let the root of a quadratic field be a square root."""
    constant, linear, leading = RationalFunction.of(field.modulus).coefficients()
    scale, radicand = square_root((linear**2 - constant * leading * 4) / (leading**2 * 4))
    old_root = field.root * scale.expand() - linear / leading / 2
    (modulus,) = Factored.of(field.root**2 - radicand.expand()).factors
    moved = (Factored.of(RationalFunction.of(p).substitute(0, old_root)) ** e for p, e in term.kernel.factors.items())
    kernel = math.prod(moved, start=Factored(term.kernel.unit))
    rational = term.rational.substitute(0, old_root)
    return replace(term, kernel=kernel, rational=rational, field=Field(modulus, field.index))
