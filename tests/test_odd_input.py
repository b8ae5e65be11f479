"""One test for each entry of ``cases/odd.jsonl``: sums that other systems' users reported, and that fit no mould."""

import math
from fractions import Fraction

import brute
import mpmath
import pytest

from sage_telescope import DefiniteSum, TelescopeError, additive_decomposition, is_summable, summation
from sage_telescope._bootstrap import QQ, SR, QQbar, fibonacci

n, m, k = SR.var("n m k")


def test_every_entry_has_its_test():
    assert {"test_" + case["id"].replace("-", "_") for case in brute.cases("odd")} <= set(globals())


def test_odd_parity():
    term = "(-1)^k*binomial(m,k)*binomial(m,n-k)"
    answer = summation(term, k, 0, n).subs(m=QQ((17, 5)))
    for i in range(8):
        assert answer.subs(n=i) == QQ(brute.total(term, "0", "n", n=i, m=Fraction(17, 5)))


def test_odd_floor_bound():
    total = DefiniteSum("binomial(n-k-1,k)", k, 0, "floor((n-1)/2)", n)
    assert list(total.recurrence().operator) == [-1, -1, 1]
    answer = summation("binomial(n-k-1,k)", k, 0, "floor((n-1)/2)")
    assert [QQbar(answer.subs(n=i)) for i in range(8)] == [fibonacci(i) for i in range(8)]


@pytest.mark.parametrize("ask", [lambda total: total(2), DefiniteSum.recurrence, DefiniteSum.closed_form])
def test_odd_support_not_finite(ask):
    with pytest.raises(TelescopeError, match="terminate"):
        ask(DefiniteSum("binomial(n-k,k)", k, "-oo", "oo", n))


def test_odd_float_in_pole():
    for term in "1/((k+3.5)*(k+8))", 1 / ((k + 3.5) * (k + 8)):
        with pytest.raises(TelescopeError, match="7/2 for 3.5"):
            summation(term, k, 1, n)
    assert not is_summable("1/((k+7/2)*(k+8))", k)
    answer = summation("1/((k+7/2)*(k+8))", k, 1, n)
    assert [str(answer.subs(n=i)) for i in (1, 2, 3)] == ["2/81", "191/4455", "3293/57915"]


def test_odd_float_probability():
    with pytest.raises(TelescopeError, match="1/100 for 0.01 and 99/100 for 0.99"):
        summation("binomial(20,k)*0.01^k*0.99^(20-k)", k, 0, 10)
    term = "binomial(20,k)*(1/100)^k*(99/100)^(20-k)"
    assert summation(term, k, 0, 10) == QQ(brute.total(term, "0", "10"))


def test_odd_fractional_bound():
    with pytest.raises(TelescopeError, match="3/2"):
        summation(k, k, 1, QQ((3, 2)))


def test_odd_reversed_range():
    assert DefiniteSum(k, k, 5, n, n).closed_form().start == 4
    assert [summation(k, k, 5, n).subs(n=i) for i in range(7)] == [0, 0, 0, 0, 0, 5, 11]


def test_odd_infinite_summable():
    assert summation("k/((k+2)*(k+4)*(k+8))", k, 1, "oo") == QQ((4, 35))


def test_odd_infinite_transcendental():
    value = summation("factorial(4*k)/factorial(4*k+4)", k, 1, "oo")
    assert float(value.n()) == pytest.approx(float((6 * math.log(2) - math.pi - 1) / 24))


def test_odd_infinite_divergent_parts():
    value = summation("1/(5*k) - 1/(5*k+1)", k, 2, "oo")
    assert float(value.n()) == pytest.approx(float((mpmath.psi(0, 2.2) - mpmath.psi(0, 2)) / 5))


def test_odd_one_sided_support():
    value = summation("binomial(2*k,k)/5^k", k, "-oo", "oo")
    assert float(value.n()) == pytest.approx(float(math.sqrt(5)))


def test_odd_harmonic_answer():
    term = "(k+1)/(k*(2*k-1)*(2*k+1))"
    assert DefiniteSum(term, k, 2, n, n).closed_form() is None
    parts = additive_decomposition(term, k)
    for i in range(2, 8):
        difference = parts.summable.subs(k=i + 1) - parts.summable.subs(k=i)
        assert difference + parts.remainder.subs(k=i) == QQ(brute.value(term, k=i))


def test_odd_harmonic_summand():
    with pytest.raises(TelescopeError, match=r"H\(k\) is not hypergeometric"):
        summation("H(k)", k, 1, n)


def test_odd_second_integer_in_bound():
    total = DefiniteSum("binomial(n-k,m)*2^k", k, 0, "n-m", n)
    assert [total(3, m=i) for i in (1, 2, 3)] == [11, 5, 1] and total.recurrence().operator.order() <= 2
    assert [summation(f"binomial(3-k,{i})*2^k", k, 0, 3 - i) for i in (1, 2, 3)] == [11, 5, 1]
