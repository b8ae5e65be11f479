"""The solvers find again the solutions that an operator was built from, and nothing else."""

import math
import random
import re

import pytest

import sage_telescope  # noqa: F401  (it starts Sage)

# isort: split
from sage.rings.qqbar import QQbar

from sage_telescope.arithmetic.factored import Factored
from sage_telescope.arithmetic.linear_algebra import kernel
from sage_telescope.arithmetic.number_fields import ring_containing
from sage_telescope.arithmetic.rational import RationalFunction, common_denominator, product, total
from sage_telescope.arithmetic.rings import Ring
from sage_telescope.difference.automorphism import QShift, Shift
from sage_telescope.ore.operator import Operator
from sage_telescope.recurrences.hypergeometric_solutions import hypergeometric_solutions
from sage_telescope.recurrences.polynomial_solutions import polynomial_solutions
from sage_telescope.recurrences.rational_solutions import rational_solutions
from sage_telescope.recurrences.sections import interlacing_moduli, section

RING = Ring(["alpha", "a", "x", "b", "q"])
X = 2


def read(text, ring=RING):
    scope = {name: RationalFunction.variable(ring, i) for i, name in enumerate(ring.names)}
    source = re.sub(r"(?<![\w^])\d+", r"number(\g<0>)", text).replace("^", "**")
    return eval(source, {**scope, "number": lambda c: RationalFunction.number(ring, c)})


SHIFT, Q_SHIFT, HALVING = Shift(RING, X), QShift(RING, X, read("q")), QShift(RING, X, read("1/2"))
SIGMAS = pytest.mark.parametrize(
    "sigma", [SHIFT, SHIFT.power(3), Q_SHIFT, HALVING], ids=["shift", "stride", "q", "half"]
)


def apply(sigma, operator, y):
    return total(sigma.ring, (a * sigma(y, j) for j, a in enumerate(operator)))


def relations(rows):
    return kernel(rows[0][0].ring, [common_denominator(row)[0] for row in rows], len(rows[0]))


def shifts(sigma, quotient, count):
    return [product(sigma.ring, (sigma(quotient, t) for t in range(j))) for j in range(count)]


def annihilator(sigma, quotients):
    """The least operator of the terms with these quotients."""
    (relation,) = relations([shifts(sigma, r, len(quotients) + 1) for r in quotients])
    return [RationalFunction(sigma.ring, p) for p in relation]


def rank(sigma, functions):
    return len(functions) - len(relations([[sigma(f, j) for f in functions] for j in range(len(functions))]))


def solved(sigma, operator):
    """The families, after a check that each solves the recurrence."""
    families = list(hypergeometric_solutions(Operator(sigma, operator)))
    for family in families:
        num, den = family.quotient()
        twisted = [a * r for a, r in zip(operator, shifts(sigma, num / den, len(operator)), strict=True)]
        for y in family.polynomials:
            assert y and not family.field.reduce(RationalFunction(sigma.ring, apply(sigma, twisted, y).num))
    return families


def dimension(families):
    return sum(family.field.degree * len(family.polynomials) for family in families)


@SIGMAS
def test_polynomial_solutions(sigma):
    known = [read("x^7 + a*x + 1"), read("x^2 - b")]
    operator = annihilator(sigma, [*(sigma(y) / y for y in known), read("3*x + 1")])
    found = [y for y, _ in polynomial_solutions(Operator(sigma, operator))]
    assert [y.degree(X) for y in found] == [2, 7] and rank(sigma, known + found) == 2


@SIGMAS
def test_rational_solutions(sigma):
    known = [read("(x + a)/(x^3*(x^2 + b))"), 1 / (read("x - a") ** 2 * sigma(read("x - a"), 4))]
    operator = annihilator(sigma, [*(sigma(y) / y for y in known), read("(x + 3)/(x - b)")])
    found = [y for y, _ in rational_solutions(Operator(sigma, operator))]
    assert len(found) == 2 == rank(sigma, found) == rank(sigma, known + found)
    padded = [read("0"), *map(sigma, operator), read("0")]
    assert rank(sigma, known + [y for y, _ in rational_solutions(Operator(sigma, padded))]) == 2


@SIGMAS
def test_parametrised_right_hand_sides(sigma):
    operator, y = [read("x + a"), read("b"), read("x^2 + 1")], read("(x^4 + 1)/(x^2*(x + b))")
    stray = read("1/(x + a*b + 1)")
    sides = [stray, read("1/(x - 77*a)"), apply(sigma, operator, y) - stray * read("a")]
    assert rational_solutions(Operator(sigma, operator), sides) == [(y, (read("a"), read("0"), read("1")))]
    assert rational_solutions(Operator(sigma, operator), sides[:2]) == []
    assert rational_solutions(Operator(sigma, [read("x")]), [read("a")]) == [(read("a/x"), (read("1"),))]


@SIGMAS
@pytest.mark.parametrize("zeros", [0, 2])
def test_solutions_similar_to_a_term(sigma, zeros):
    quotient, y = read("3*(x + 1)/(x*(x + a))"), read("(x + b)/(x + a)")
    operator = [*[read("0")] * zeros, read("x + 1"), read("1/(x + 7)"), read("x - b")]
    twisted = [a * r for a, r in zip(operator, shifts(sigma, quotient, len(operator)), strict=True)]
    assert rational_solutions(Operator(sigma, operator), [apply(sigma, twisted, y)], Factored.of(quotient)) == [
        (y, (read("1"),))
    ]


def test_number_field():
    ring = ring_containing(["alpha", "x"], [QQbar(2).sqrt()])
    sigma, x, root = Shift(ring, 1), read("x", ring), RationalFunction.number(ring, QQbar(2).sqrt())
    y = (x + root) / (x - root * 3)
    operator = annihilator(sigma, [sigma(y) / y, x * root + 1])
    assert rank(sigma, [y, *(f for f, _ in rational_solutions(Operator(sigma, operator)))]) == 1
    assert dimension(solved(sigma, operator)) == 2
    assert dimension(solved(sigma, [-root * (x * x + 1) * (x * x + x * 2 + 2), x * 0, x**0])) == 2


@SIGMAS
@pytest.mark.parametrize("seed", range(6))
def test_random_hypergeometric_solutions(sigma, seed):
    generator = random.Random(seed)
    factors = ["x + 1", "2*x + 1", "x + a", "x + 3", "x^2 + 1", "x", "x - a", "3*x + 2"]

    def quotient():
        chosen = [
            sigma(read(f), generator.randrange(-2, 3)) ** generator.choice([-1, 1])
            for f in generator.sample(factors, 3)
        ]
        return product(RING, chosen) * generator.choice([1, 1, -1, 2])

    quotients = [quotient() for _ in range(2 + seed % 2)]
    assert dimension(solved(sigma, annihilator(sigma, quotients))) == len(quotients)


def test_many_linear_factors():
    x = SHIFT.variable
    above, below = (product(RING, (x * 101 + c for c in cs)) for cs in (range(1, 9), range(31, 39)))
    assert dimension(solved(SHIFT, annihilator(SHIFT, [above / below, x + read("1/7")]))) == 2
    assert solved(SHIFT, [above, above + below + x**7, below]) == []


@pytest.mark.parametrize(
    "sigma, coefficients, expected",
    [
        (SHIFT, "-1, -1, 1", 2),  # Fibonacci
        (SHIFT, "-a^2 - b^2, -1, 1", 2),  # a base that is an algebraic function
        (SHIFT, "-(x + 1)*(x + 2)*(x + 3), 0, (x + 3)*(-1), 1", 3),  # x! times a root of a cubic
        (SHIFT, "1, -4, 6, -4, 1", 4),
        (SHIFT, "1, 2, 3, 2, 1", 4),  # cube roots of unity, twice
        (SHIFT, "x^2 + x - 2, -2*x - 2, 1", 2),  # the Pochhammer symbols of 2 and -1
        (SHIFT, "x^2 - 2, -2*x - 1, 1", 2),  # those of sqrt(2) and -sqrt(2)
        (SHIFT, "x^2 - a, -2*x - 1, 1", 2),
        (SHIFT, "(x + 1)^3, -(2*x + 3)*(17*x^2 + 51*x + 39), (x + 2)^3", 0),  # Apery
        (SHIFT, "-x - 1, -1, 1", 0),  # involutions
        (SHIFT, "x + 1, -(2*x + 3)*a, x + 2", 0),  # Legendre
        (SHIFT, "x + 1, -2*x - 3, x + 2", 1),  # harmonic numbers
        (Q_SHIFT, "-1, -1, 1", 2),
        (Q_SHIFT, "-q*x^2, 0, 1", 2),
        (Q_SHIFT, "-q*x, -1, 1", 0),  # Schur
        (Q_SHIFT, "q*(1 - a*x^2), -1 - q, 1", 2),  # (sqrt(a); q) and (-sqrt(a); q)
    ],
)
def test_classical_recurrences(sigma, coefficients, expected):
    families = solved(sigma, read(coefficients))
    assert dimension(families) == expected


@SIGMAS
def test_conjugate_solutions_with_one_behaviour(sigma):
    root, x = read("alpha"), sigma.variable
    quotients = [(x + s) * (x - s * 2 + 3) * (x + s + 5) for s in (root, -root)]
    if sigma.is_q_shift:
        quotients = [(x + s + 1) * (x * (s + 1) + 1) / (s + 1) for s in (root, -root)]
    operator = [
        total(RING, (c * 2 ** (i // 2) for i, c in enumerate(f.coefficients()) if c))
        for f in annihilator(sigma, quotients)
    ]
    families = solved(sigma, operator)
    assert families and all(family.field.degree == 2 for family in families)


@SIGMAS
@pytest.mark.parametrize("modulus", [2, 3])
def test_sections(sigma, modulus):
    quotients = [read("x + a"), read("2/(x + 1)")]
    operator = annihilator(sigma, quotients)
    multiple, cofactor = section(Operator(sigma, operator), modulus)
    for r in quotients:
        assert not total(RING, map(math.prod, zip(multiple, shifts(sigma, r, 2 * modulus + 1)[::modulus], strict=True)))
    y = read("1/(x + b)")
    direct = total(RING, (c * sigma(y, modulus * j) for j, c in enumerate(multiple)))
    assert apply(sigma, cofactor, apply(sigma, operator, y)) == direct


@pytest.mark.parametrize(
    "sigma, coefficients, moduli",
    [
        (SHIFT, "x + 1, 0, x + 2", [2]),
        (SHIFT, "x + 1, 0, 0, 1", [3]),
        (SHIFT, "x + 1, 1, x + a", [2]),
        (SHIFT, "-1, -1, 1", []),
        (Q_SHIFT, "x, 0, 0, 1", [3]),
        (Q_SHIFT, "-q, q - 1, 1", [2]),
        (Q_SHIFT, "q, -q - 1, 1", []),
        (Q_SHIFT, "x^2 + 1, x, x^2 + 1", []),
        (Q_SHIFT, "x^2 + 1, (q - 1)*x, x^2 + 1", [2]),
    ],
)
def test_interlacing_moduli(sigma, coefficients, moduli):
    assert interlacing_moduli(Operator(sigma, read(coefficients))) == moduli
