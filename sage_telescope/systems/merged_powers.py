"""A rational function and the powers beside it as one tree, with a single exponent for each base."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction

from flint import fmpz

from ..arithmetic.factored import Factored
from ..formulas.tidying import collected
from ..syntax.nodes import MINUS_ONE, ONE, ZERO, Add, Node, Symbol, add, as_node, linear_form, multiply
from .atoms import Atom
from .ore_sato import Powers
from .scalars import Scalars


def product_node(scalars: Scalars, rational: Factored, atom: Atom) -> Node:
    """Write a rational function times an atom that is empty, or is one of :class:`Powers`."""
    frame, exponents = scalars.frame, defaultdict[Node, Node](lambda: ZERO)
    names = [Symbol(name) for name in frame.variables]
    for powers, _ in atom:
        assert isinstance(powers, Powers)
        for i, ratio in powers.ratios.items():
            for (base, monomial), e in _factors(scalars, Factored.of(ratio), split_numbers=True).items():
                # The quotient q^m in n and the quotient q^n in m both come from q^(m*n).
                steps = [names[i] ** 2 / 2, -names[i] / 2] if monomial == names[i] else [names[i]]
                if monomial not in (ONE, names[i]):
                    steps = [multiply(sorted([monomial, names[i]], key=str)) / 2]
                exponents[base] += add(e * step for step in steps)
    has_numbers = any(not base.names() and base != MINUS_ONE for base in exponents)
    plain = []
    for (base, monomial), e in _factors(scalars, rational, has_numbers).items():
        if base in exponents or base == frame.base:
            exponents[base] += e * monomial
        else:
            plain.append(_power(base, e * monomial))
    return multiply([*plain, *(base**e for base, e in _merged(exponents).items() if e != ZERO)])


def _power(base: Node, exponent: Node) -> Node:
    value = linear_form(base).get(ONE) if not base.children() else None
    e = linear_form(exponent).get(ONE) if not exponent.children() else None
    return as_node(value ** int(e)) if value and e and e.denominator == 1 else base**exponent


def _factors(scalars: Scalars, f: Factored, split_numbers: bool) -> dict[tuple[Node, Node], Fraction]:
    """Write a rational function as a product of ``base^(e*monomial)``."""
    frame, found = scalars.frame, defaultdict[tuple[Node, Node], Fraction](Fraction)
    number = f.unit.rational()
    for p, e in f.factors.items():
        if len(p.polynomial) == 1:
            generator = frame.generators[p.degrees.index(1)]
            found[generator.base, generator.monomial] += generator.unit * e
        elif scalars.is_q_case and number is not None and _ends_with_minus(node := frame.polynomial_node(p.polynomial)):
            found[collected(-node), ONE] += e  # 1 - q^n
            number *= (-1) ** (e % 2)
        else:
            found[frame.polynomial_node(p.polynomial), ONE] += e
    if number is None:
        return {(frame.node(f.unit), ONE): Fraction(1), **found}
    if number < 0:
        found[MINUS_ONE, ONE] += 1
    for part, sign in (abs(number.numerator), 1), (number.denominator, -1):
        primes = fmpz(part).factor_smooth(20) if split_numbers else [(part, 1)] * (part > 1)
        for prime, e in primes:
            found[as_node(int(prime)), ONE] += sign * int(e)
    return found


def _ends_with_minus(node: Node) -> bool:
    return isinstance(node, Add) and node.terms[-1] == MINUS_ONE


def _merged(exponents: dict[Node, Node]) -> dict[Node, Node]:
    """Reduce the exponent of -1, and join the bases that have one exponent, as in ``6^n`` and ``(1 - x)^n``."""
    forms = {base: linear_form(e) for base, e in exponents.items()}
    sign = {x: c % 2 for x, c in forms.pop(MINUS_ONE, {}).items() if c % 2}
    merged: dict[Node, Node] = {}
    numbers = defaultdict[frozenset[tuple[Node, Fraction]], list[Node]](list)
    for base, form in forms.items():
        odd = {x: c % 2 for x, c in form.items() if c % 2}
        is_whole = all(c.denominator == 1 for c in form.values())
        if isinstance(base, Add) and is_whole and odd.keys() - {ONE} == sign.keys() - {ONE} != set():
            base, sign = collected(-base), {ONE: Fraction(1)} if (ONE in odd) != (ONE in sign) else {}
        if base.names() or base.children() or not is_whole:
            merged[base] = add(c * x for x, c in form.items())
        else:
            numbers[frozenset(form.items())].append(base)
    for bases in numbers.values():
        merged[multiply(bases)] = add(c * x for x, c in forms[bases[0]].items())
    if sign.pop(ONE, 0):
        merged[MINUS_ONE * multiply([MINUS_ONE ** add(sign)] * bool(sign))] = ONE
    elif sign:
        merged[MINUS_ONE] = add(sign)
    return merged
