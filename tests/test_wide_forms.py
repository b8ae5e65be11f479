"""Closed forms with harmonic numbers, nested sums and named sequences, against sums added up in Python."""

import math
import random
from contextlib import suppress
from fractions import Fraction

import pytest
from sage.arith.misc import binomial
from sage.functions.orthogonal_polys import hermite, laguerre, legendre_P
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from sage_telescope import DefiniteSum, UndecidedError, closed_form, prove, summation
from sage_telescope.syntax.from_sage import read
from sage_telescope.syntax.to_sage import expression

POINT = {"x": Fraction(3, 7), "y": Fraction(-5, 2), "a": Fraction(2, 9), "q": Fraction(2, 3)}


def fraction(x):
    return Fraction(int(QQ(x).numerator()), int(QQ(x).denominator()))


def polynomial(function):
    return lambda m, x: fraction(function(int(m), QQ(x)))


def fibonacci(m):
    return (
        Fraction(m)
        if m in (0, 1)
        else fibonacci(m - 1) + fibonacci(m - 2)
        if m > 0
        else fibonacci(m + 2) - fibonacci(m + 1)
    )


FUNCTIONS = {
    "total": lambda term, lo, hi: sum((term(Fraction(k)) for k in range(int(lo), int(hi) + 1)), Fraction(0)),
    "harmonic": lambda m, r=1: sum((Fraction(1, i**r) for i in range(1, int(m) + 1)), Fraction(0)),
    "binomial": lambda a, b: fraction(binomial(QQ(a), int(b))),
    "factorial": lambda m: Fraction(math.factorial(int(m))),
    "qbinomial": lambda m, k, q: math.prod((1 - q ** (m - i)) / (1 - q ** (i + 1)) for i in range(int(k))),
    "fibonacci": fibonacci,
    "floor": lambda x: Fraction(math.floor(x)),
    **{f.name(): polynomial(f) for f in (hermite, laguerre, legendre_P)},
}


def assert_right(formula, term, lo, hi, indices=range(8)):
    for n in indices:
        text = f"total(lambda k: {term.replace('^', '**')}, {lo}, {hi})"
        expected = eval(text, FUNCTIONS | POINT | {"n": Fraction(n)})
        value = SR(formula.subs(n=n)).subs({SR.var(name): QQ(x) for name, x in POINT.items()})
        assert fraction(value.expand()) == expected, (term, n)


@pytest.mark.parametrize(
    ("term", "lo", "hi", "book"),
    [
        ("1/k", 1, "n", "harmonic(n)"),
        ("1/(k + 3)", 0, "n", "harmonic(n + 3) - 3/2"),
        ("1/k", "n + 1", "3*n", "harmonic(3*n) - harmonic(n)"),
        ("1/(2*k + 1)", 0, "n", "harmonic(2*n + 1) - harmonic(n)/2"),
        ("1/k", 1, "floor(n/2)", "harmonic(floor(n/2))"),
        ("harmonic(k)", 1, "floor(n/2)", "(floor(n/2) + 1)*harmonic(floor(n/2)) - floor(n/2)"),
        ("harmonic(k)", 1, "n", "(n + 1)*harmonic(n) - n"),
        ("harmonic(k)/(n + 1 - k)", 1, "n", "harmonic(n + 1)^2 - harmonic(n + 1, 2)"),
        ("binomial(n, k)^2*harmonic(k)", 0, "n", "binomial(2*n, n)*(2*harmonic(n) - harmonic(2*n))"),
        ("binomial(n, k)*harmonic(k)", 0, "n", "2^n*(harmonic(n) - sum(2^(-k)/k, k, 1, n))"),
        ("(-1)^k*binomial(n, k)/k^3", 1, "n", "-(harmonic(n)^3 + 3*harmonic(n)*harmonic(n, 2) + 2*harmonic(n, 3))/6"),
        ("binomial(n, k)*factorial(k)", 0, "n", "factorial(n)*sum(1/factorial(k), k, 0, n)"),
        ("(-1)^k*q^(k*(k + 1)/2)*qbinomial(n, k, q)/(1 - q^k)", 1, "n", "sum(q^k/(q^k - 1), k, 1, n)"),
        ("fibonacci(k)", 0, "n", "fibonacci(n + 2) - 1"),
        ("fibonacci(k)^2", 0, "n", "fibonacci(n)*fibonacci(n + 1)"),
        ("binomial(n, k)*2^k*fibonacci(k)", 0, "n", "fibonacci(3*n)"),
        ("legendre_P(k, x)*legendre_P(n - k, x)", 0, "n", "chebyshev_U(n, x)"),
        ("binomial(n, k)*hermite(k, x)*(2*y)^(n - k)", 0, "n", "hermite(n, x + y)"),
        ("laguerre(k, x)*laguerre(n - k, y)", 0, "n", "gen_laguerre(n, 1, x + y)"),
    ],
)
def test_forms_are_as_in_books(term, lo, hi, book):
    form = closed_form(f"sum({term}, k, {lo}, {hi})")
    assert form.start == 0 and not form.conditions
    assert_right(form.expression, term, lo, hi)
    assert str(form.expression) == str(expression(read(book), ["n"]))


@pytest.mark.parametrize(
    ("term", "lo"),
    [
        ("(-1)^k*binomial(n, k)*harmonic(k)^2", 0),
        ("binomial(n, k)*harmonic(k)^2", 0),
        ("(-1)^k*binomial(n, k)/(k + a)^2", 0),
        ("1/((k - 3)*(n + k))", 4),
        ("binomial(n, k)*fibonacci(2*k)", 0),
        ("x^k*fibonacci(k)", 0),
        ("k*fibonacci(2*k - 3)*fibonacci(k)/2^k", 0),
        ("binomial(n, 2*k)*harmonic(k)", 0),
        ("(2*k + 1)*legendre_P(k, x)*legendre_P(k, y)", 0),
        ("k*(-1)^k*q^(k*(k + 1)/2)*qbinomial(n, k, q)", 0),
    ],
)
def test_forms_are_right_everywhere_and_are_read_back(term, lo):
    text = f"sum({term}, k, {lo}, n)"
    form = closed_form(text)
    assert_right(form.expression, term, lo, "n")
    assert "sqrt" not in str(form) and prove(f"{text} == {form.expression}")


def random_term(rng):
    weights = ["1", "k", "(-1)^k", "2^k", "1/(k + 1)", "1/(2*k + 1)", "x^k", "binomial(2*k, k)"]
    kernels = ["1", "binomial(n, k)", "(-1)^k*binomial(n, k)", "(n - k)"]
    sequences = ["1", "harmonic(k)", "harmonic(k + 1)", "harmonic(k, 2)", "harmonic(n - k)", "fibonacci(k)"]
    return "*".join(map(rng.choice, (weights, kernels, sequences)))


@pytest.mark.parametrize("seed", range(10))
def test_random_sums(seed):
    rng = random.Random(seed)
    while True:
        term, lo = random_term(rng), rng.choice([0, 0, 1, 3])
        with suppress(UndecidedError):
            if (form := closed_form(f"sum({term}, k, {lo}, n)")) is not None:
                break
    assert_right(form.expression, term, lo, "n")


def test_none_is_a_theorem_about_the_class_that_is_asked_for():
    total = DefiniteSum("binomial(n, k)*harmonic(k)", "k", 0, "n", "n")
    assert total.closed_form() is None and total.closed_form(extended=True) is not None
    assert closed_form("sum(binomial(n, k)^3*harmonic(k), k, 0, n)") is None
    with pytest.raises(UndecidedError, match="algebraic"):
        closed_form("sum(binomial(n, k)*fibonacci(k)*harmonic(k), k, 0, n)")


def test_conditions_name_the_poles_inside_a_sum_and_the_jumps():
    form = closed_form("sum(1/((k + a)*(n + k)), k, 1, n)")
    assert any(x.subs(n=4).subs(a=-3) == 0 for x in form.conditions)
    form = closed_form("sum(sum(binomial(j + a, a), j, 0, k), k, 0, n)")
    assert any(x.subs(a=-2) == 0 for x in form.conditions)


def test_summation_takes_only_a_simpler_form():
    assert_right(
        summation("(-1)^k*binomial(n, k)/(k*n + n)^2", "k", 1, "n"), "(-1)^k*binomial(n, k)/(k*n + n)^2", 1, "n"
    )
    assert str(summation("1/k^2", "k", 1, "n")) == "harmonic_number(n, 2)"
    assert str(summation("1/binomial(n, k)", "k", 0, "n")) == "definite_sum(1/binomial(n, k), k, 0, n)"
