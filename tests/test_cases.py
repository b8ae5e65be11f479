"""Formulas by cases print readably, and behave as functions."""

import pickle
from fractions import Fraction

import brute
import pytest

from sage_telescope import DefiniteSum, TelescopeError, summation

# isort: split
from sage.misc.latex import latex
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

n, x = SR.var("n x")

WITH_POLE = "x^k*binomial(n-1,k)/(k+1)", "0", "n-1"
SUMS = [WITH_POLE, ("binomial(2*n,2*k)", "0", "n"), ("k*x^k", "6", "n"), ("(-1)^k*k^2*binomial(n,k)", "0", "n")]


def exact(value):
    return QQ(Fraction(value).as_integer_ratio())


@pytest.mark.parametrize("term, lo, hi", SUMS)
def test_substitution_in_any_order(term, lo, hi):
    result = summation(term, "k", lo, hi)
    copy = pickle.loads(pickle.dumps(result))
    assert str(result).startswith("cases(") and str(copy) == str(result)
    for i in range(8):
        expected = exact(brute.total(term, lo, hi, n=i, x=3))
        values = result.subs(n=i, x=3), result.subs(n=i).subs(x=3), result.subs(x=3).subs(n=i), copy(n=i, x=3)
        assert [QQ(value) for value in values] == [expected] * 4
        assert float(result.subs(n=n - 2).subs(n=i + 2, x=3.0).n()) == pytest.approx(float(expected))


def test_printing():
    result = summation("binomial(2*n,2*k)", "k", 0, "n")
    assert str(result) == "cases([(n == 0, 1), (True, 1/2*4^n)])"
    assert latex(result).startswith(r"\begin{cases} 1 & \text{if } n = 0 \\ ")
    assert str(summation("1", "k", 8, "n")) == "cases([(0 <= n <= 6, 0), (True, n - 7)])"
    assert str(summation("(-1)^k*binomial(n,k)", "k", 0, "n")) == "kronecker_delta(0, n)"


def test_derivative():
    derivative = summation(WITH_POLE[0], "k", *WITH_POLE[1:]).diff(x)
    for i in range(5):
        expected = brute.total("k*x^(k-1)*binomial(n-1,k)/(k+1)", "0", "n-1", n=i, x=3)
        assert QQ(derivative.subs(x=3).subs(n=i)) == exact(expected)


def test_a_pole_counts_only_in_the_case_that_applies():
    result = summation("k*x^k", "k", 6, "n").subs(x=1)
    assert result.subs(n=2) == 0
    with pytest.raises(ValueError, match="division by zero"):
        result.subs(n=7)


def test_sympy():
    sympy = pytest.importorskip("sympy")
    result = summation("binomial(2*n,2*k)", "k", 0, "n")._sympy_()
    assert [result.subs(sympy.Symbol("n"), i) for i in range(3)] == [1, 2, 8]


@pytest.mark.parametrize("term, lo, hi", SUMS)
def test_results_are_read_back(term, lo, hi):
    total, result = DefiniteSum(term, "k", lo, hi, "n"), summation(term, "k", lo, hi)
    proof = total.prove(result)
    assert proof and total.prove(str(result)) and pickle.loads(pickle.dumps(proof))
    assert "cases(" in str(proof) and "otherwise" in latex(proof)


@pytest.mark.parametrize(
    "claim, counterexample",
    [
        ("cases((n == 3, 8), (True, 2^n*(n - 3)/(n - 3)))", None),
        ("cases((n == 40, 7), (True, 2^n))", 40),
        ("cases((2*n == 3, 7), (True, 2^n))", None),
        ("cases((n == 1, 2), (n == 1, 5), (True, 2^n))", None),
        ("cases((mod(n, 2) == 0, 4^(n/2)*(n - 1)/(n - 1)), (True, 2^n))", None),
        ("cases((mod(n + 1, 7) == 0, 1), (True, 2^n))", 6),
        ("cases((mod(n, 2) == 0, 2^n*(n - 12)/(n - 12)), (True, 2^n))", 12),
        ("2^n*(cos(pi*n/3)^2 + sin(pi*n/3)^2)", None),
        ("2^n + sin(pi*n/2)", 1),
    ],
)
def test_claims(claim, counterexample):
    assert DefiniteSum("binomial(n,k)", "k", 0, "n", "n").prove(claim).counterexample == counterexample


@pytest.mark.parametrize(
    "claim",
    [
        "cases((True, 1))",
        "cases((n == 0, 1))",
        "cases((n == a, 1), (True, 2^n))",
        "cases((a == 0, 1), (True, 2^n))",
        "cases((mod(n, 0) == 0, 1), (True, 2^n))",
        "cases((mod(n) == 0, 1), (True, 2^n))",
        "cases((mod(n + a, 2) == 0, 1), (True, 2^n))",
    ],
)
def test_refusals(claim):
    with pytest.raises(TelescopeError):
        DefiniteSum("binomial(n,k)", "k", 0, "n", "n").prove(claim)


@pytest.mark.parametrize("term", ["binomial(2*n,2*k)", "binomial(n,3*k)", "(-1)^k*binomial(n,k)^2*(n+2)/(n+1)/2^n"])
def test_results_are_summed_again(term):
    twice = DefiniteSum(summation(term, "k", 0, "n"), "n", 0, "m", "m")
    assert twice(7) == exact(sum(brute.total(term, "0", "n", n=i) for i in range(8)))
    assert twice.recurrence().terms(8)[-1] == twice(twice.recurrence().start + 7)
