"""Rational functions as a book has them: `(n + 1)*(2*n + a)`, `(1 - a*q^(n + 1))`, and long factors collected."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..arithmetic.factored import Factored, common_part
from ..arithmetic.protocols import Monomial
from ..arithmetic.rational import RationalFunction
from ..arithmetic.rings import Irreducible, Polynomial
from ..syntax.nodes import MINUS_ONE, ZERO, Add, Mul, Node, Number, add, multiply
from ..terms.frames import Frame

MOST_TERMS_PLAIN = 6
"""A polynomial with no more terms is read at a glance, so no other form of it is sought."""

_MOST_TERMS_COLLECTED = 1500
_MOST_TERMS_FACTORED = 5000


def coefficient_node(frame: Frame, f: RationalFunction | Factored) -> Node:
    """Return an element of the field as a product, with the powers of each base merged."""
    return _Writer(frame).product(f if isinstance(f, Factored) else affordably_factored(f))


def bracket_node(frame: Frame, parts: Sequence[Factored]) -> Node:
    """Return a sum of products, with their common factors and the sign of the first taken out."""
    writer, common = _Writer(frame), common_part(parts)
    # Bringing a factor to the form 1 - a*q^n frees a power of q, so those are compared once that is done.
    powers = [writer.freed_powers(part / common) for part in parts]
    least = list(map(min, zip(*powers, strict=True)))
    terms = [writer.product(part / common, exponents=[-e for e in least]) for part in parts]
    sign = -1 if has_minus(terms[0]) else 1
    return multiply([sign, writer.product(common, exponents=least), in_order(sign * term for term in terms)])


def affordably_factored(f: RationalFunction) -> Factored:
    """Factor a rational function for display. A huge numerator or denominator stays whole, though it may split."""
    ring = f.ring

    def split(p: Polynomial) -> Factored:
        if len(p) <= (_MOST_TERMS_FACTORED if ring.is_rational else _MOST_TERMS_FACTORED // 20):
            return Factored.of(RationalFunction(ring, p))
        # Made directly, it stays out of the ring's table of irreducible polynomials.
        return Factored.power(Irreducible(ring, p))

    return split(f.num) / split(f.den)


def in_order(terms: Iterable[Node]) -> Node:
    """Return the sum with its terms as they come, where ``add`` would move a number to the end."""
    kept = [x for term in terms for x in (term.terms if isinstance(term, Add) else (term,)) if x != ZERO]
    return Add(tuple(kept)) if len(kept) > 1 else kept[0] if kept else ZERO


def has_minus(node: Node) -> bool:
    """Tell whether a product is printed with a minus sign."""
    first = node.factors[0] if isinstance(node, Mul) else node
    return isinstance(first, Number) and first.value < 0


def negated(node: Node) -> Node:
    """Return the negative of a tree; that of a sum term by term, the positive ones first."""
    return in_order(sorted(map(negated, node.terms), key=has_minus)) if isinstance(node, Add) else -node


def size(node: Node) -> int:
    """Return the length of the text of a tree."""
    return len(str(node))


class _Writer:
    def __init__(self, frame: Frame) -> None:
        self.frame, self.ring, generators = frame, frame.ring, frame.generators
        self.moving = sorted(frame.moving, reverse=True)  # n before k
        has_symbolic_base = frame.has_base and not isinstance(frame.base, Number)
        self.powers_of_q = [i for i, g in enumerate(generators) if has_symbolic_base and g.base == frame.base]
        self.parameters = [i for i in range(len(generators)) if i not in (*self.moving, *self.powers_of_q)]
        self.plain_variables = [i for i in self.moving if i not in self.powers_of_q]

    def product(self, f: Factored, exponents: Sequence[int] | None = None) -> Node:
        """Write ``f`` times the monomial with these ``exponents``."""
        if not f:
            return ZERO
        monomial, sign, factors = self.freed_powers(f), 1, []
        if exponents is not None:
            monomial = [x + y for x, y in zip(monomial, exponents, strict=True)]
        for p, e in f.factors.items():
            if len(p.polynomial) == 1:
                node = self.frame.node(self._number(p.polynomial.leading_coefficient()))
            else:
                node = self._polynomial(p.polynomial, [-x for x in self._power_to_extract(p.polynomial)])
                if isinstance(node, Add) and has_minus(node.terms[0]):
                    node, sign = in_order(map(negated, node.terms)), sign * (-1) ** (e % 2)
            rank = len(p.polynomial) > MOST_TERMS_PLAIN, sum(p.degrees[i] for i in self.moving), len(p.polynomial)
            factors.append(((*rank, size(node), str(node)), node**e))
        ordered = (node for _, node in sorted(factors, key=lambda item: item[0]))
        return multiply([self.frame.node(f.unit * sign), self._monomial(monomial), *ordered])

    def freed_powers(self, f: Factored) -> list[int]:
        """Return the exponents of the monomial that stands before the brackets of a product."""
        monomial = [0] * len(self.ring.names)
        for p, e in f.factors.items():
            outside = p.degrees if len(p.polynomial) == 1 else self._power_to_extract(p.polynomial)
            monomial = [x + e * y for x, y in zip(monomial, outside, strict=True)]
        return monomial

    def _number(self, coefficient: object) -> RationalFunction:
        return RationalFunction(self.ring, self.ring.context.constant(coefficient))

    def _ascends(self, p: Polynomial) -> bool:
        """Books write `n + 1`, but `1 - q^n`."""
        degrees = p.degrees()
        return bool(self.powers_of_q) and not any(degrees[i] for i in self.plain_variables)

    def _rank(self, exponents: Monomial, ascends: bool) -> tuple[int, ...]:
        moving, parameters = ([int(exponents[i]) for i in part] for part in (self.moving, self.parameters))
        of_q = [int(exponents[i]) for i in self.powers_of_q]
        if ascends:
            return (*moving, sum(parameters), *(-e for e in parameters), *of_q)
        return tuple(-e for e in (sum(moving), *moving, sum(parameters), *parameters, *of_q))

    def _power_to_extract(self, p: Polynomial) -> list[int]:
        """Return the power of `q` whose removal turns `q - a*q^n` into `1 - a*q^(n - 1)`."""
        degrees = p.degrees()
        if not self._ascends(p) or not any(degrees[i] for i in self.moving):
            return [0] * len(degrees)
        first = min(p.monoms(), key=lambda exponents: self._rank(exponents, True))
        return [int(e) if i in self.powers_of_q else 0 for i, e in enumerate(first)]

    def _polynomial(self, p: Polynomial, scale: Sequence[int]) -> Node:
        """Write ``p`` times a monomial: multiplied out, or by the powers of one variable if that is clearly shorter."""
        ascends = self._ascends(p)
        expanded = in_order(
            self.frame.node(self._number(c)) * self._monomial([int(x) + y for x, y in zip(m, scale, strict=True)])
            for m, c in sorted(p.terms(), key=lambda term: self._rank(term[0], ascends))
        )
        variables = [i for i, degree in enumerate(p.degrees()) if degree]
        if len(variables) < 2 or not MOST_TERMS_PLAIN < len(p) <= _MOST_TERMS_COLLECTED:
            return expanded
        # The variable is chosen by one level of collecting, which keeps the whole search polynomial.
        best = min(variables, key=lambda i: self._collected_length(p, i))
        collected = self._collected(p, best, scale)
        return collected if 10 * size(collected) < 9 * size(expanded) else expanded

    def _collected_length(self, p: Polynomial, index: int) -> int:
        """Count the names and the terms in the factored coefficients of the powers of one variable."""
        parts = (Factored.of(RationalFunction(self.ring, c)) for c in self.ring.coefficients(p, index) if c)
        factors = (f.polynomial for part in parts for f in part.factors)
        return sum(1 + sum(map(bool, exponents)) for f in factors for exponents in f.monoms())

    def _collected(self, p: Polynomial, index: int, scale: Sequence[int]) -> Node:
        terms = []
        for power, c in enumerate(self.ring.coefficients(p, index)):
            if c:
                exponents = [e + power * (i == index) for i, e in enumerate(scale)]
                term = self.product(Factored.of(RationalFunction(self.ring, c)), exponents)
                if isinstance(term, Mul) and len(term.factors) == 2 and term.factors[0] == MINUS_ONE:
                    term = negated(term.factors[1])
                terms.append(term)
        return in_order(terms if self._ascends(p) else reversed(terms))

    def _monomial(self, exponents: Sequence[int]) -> Node:
        """Write the parameters, then the variables, then one power of `q`."""
        by_base: dict[Node, list[Node]] = {}
        for i in dict.fromkeys([*self.parameters, *self.plain_variables, *self.moving, *self.powers_of_q]):
            if exponents[i]:
                generator = self.frame.generators[i]
                by_base.setdefault(generator.base, []).append(generator.unit * int(exponents[i]) * generator.monomial)
        return multiply(base ** add(sorted(parts, key=has_minus)) for base, parts in by_base.items())
