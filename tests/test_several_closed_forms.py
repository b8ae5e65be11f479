"""Closed forms in several integers, against brute force on a box that holds the walls."""

import itertools
import pickle
import random
from fractions import Fraction

import brute
import pytest
from sage.misc.latex import latex
from sage.rings.rational_field import QQ
from sage.symbolic.assumptions import assume, forget
from sage.symbolic.ring import SR
from test_systems import PARAMETERS, brute_sum, random_sum, text_of

from sage_telescope import (
    EndlessSumError,
    TelescopeError,
    UndecidedError,
    UndefinedSumError,
    closed_form,
    prove,
    summation,
)


def put(x, point, generator):
    """Substitute one symbol after the other, in a random order."""
    for name, value in generator.sample(sorted(point.items()), len(point)):
        x = SR(x).subs({SR.symbol(name): QQ(value)})
    return QQ(x.expand())


def check(x, term, ranges, integers, size, where="True"):
    generator, compared = random.Random(term), 0
    for values in itertools.product(range(size), repeat=len(integers)):
        point = dict(zip(integers, values, strict=True))
        if eval(where, dict(point)):
            try:
                expected = brute_sum(term, ranges, PARAMETERS | point)
            except ZeroDivisionError:
                continue
            assert put(x, PARAMETERS | point, generator) == QQ(expected), (term, ranges, point, x)
            compared += 1
    assert compared


@pytest.mark.parametrize(
    "term, lo, hi, integers, where, shown",
    [
        ("binomial(n,k)*binomial(k,m)", "0", "n", "nm", None, "2^(-m + n)*binomial(n, m)"),
        ("(-1)^k*binomial(n,k)", "0", "m", "nm", None, "(-1)^m*binomial(n - 1, m)"),
        ("binomial(l,k)*binomial(m,n-k)", "0", "n", "nml", None, "binomial(l + m, n)"),
        ("(-1)^(k-m)*binomial(n,k)*binomial(k,m)", "m", "n", "nm", None, "kronecker_delta("),
        (
            "(-1)^k*binomial(n+m,n+k)*binomial(m+l,m+k)*binomial(l+n,l+k)",
            "-n",
            "n",
            "nml",
            None,
            "factorial(l + m + n)",
        ),
        ("q^(k-m)*qbinomial(k,m,q)", "m", "n", "nm", None, "qbinomial(n + 1, m + 1, q)"),
        ("binomial(n-k+m,m)/k", "1", "n", "nm", None, "harmonic_number(m + n)"),
        ("binomial(n+1,2*k+1)*binomial(k,m)", "0", "floor(n/2)", "nm", "m <= n", "binomial(-m + n, m)"),
        ("binomial(a,k)*binomial(-a,n-k)", "0", "m", "nm", None, "binomial(a - 1, m)"),
        ("binomial(n,k)^2*binomial(k,m)", "0", "n", "nm", None, "binomial(-m + 2*n, n)"),
        (
            "(-1)^k*q^(k*(3*k+1)/2)*qbinomial(n+m,n+k,q)*qbinomial(m+l,m+k,q)*qbinomial(l+n,l+k,q)",
            "-n",
            "n",
            "nml",
            None,
            "qpochhammer(q, q, l + m + n)",
        ),
        ("k", "m", "n", "nm", None, "cases([(m <= n, "),
        ("1/(k+1)", "m", "2*n", "nm", None, "harmonic_number(m)"),
        ("(-2)^k", "floor(m/2)", "n", "nm", None, "floor("),
    ],
)
def test_sums_from_books(term, lo, hi, integers, where, shown):
    ranges = [("k", lo, hi)]
    form = closed_form(text_of(term, ranges), integers=list(integers), where=where)
    assert shown in str(form.expression)
    check(form.expression, term, ranges, integers, 8 if len(integers) == 2 else 4, where or "True")


def check_seed(seed, indices):
    generator = random.Random(f"closed {seed} {indices}")
    while True:
        term, ranges = random_sum(generator, indices, ["n", "m"], q_case=seed % 3 == 2)
        result = summation(term, *ranges, integers="n, m")
        if "definite_sum" not in str(result):
            return check(result, term, ranges, "nm", 8)


@pytest.mark.parametrize("seed", range(2, 12))
def test_random_sums(seed):
    check_seed(seed, ["k"])


def test_a_root_of_the_base_is_kept():
    form = closed_form("sum(q^(k/2), k, m, n)*qbinomial(n, m, q)")
    for n, m in itertools.product(range(5), repeat=2):
        expected = sum(2**k for k in range(m, n + 1)) * brute.value("qbinomial(n,m,4)", n=n, m=m)
        assert form.expression.subs(n=n, m=m).subs(q=4) == QQ(expected)


def test_cases_by_inequalities_are_saved_and_read_back():
    total = "sum(1, k, max(m, l), n)"
    form = closed_form(total)
    assert str(form).count("cases(") == 1 and r"\leq" in latex(form) and latex(form).count(r"\begin{cases}") == 1
    assert str(pickle.loads(pickle.dumps(form))) == str(form)
    for n, m, j in itertools.product(range(4), repeat=3):
        assert pickle.loads(pickle.dumps(form.expression)).subs(n=n).subs(l=j).subs(m=m) == len(range(max(m, j), n + 1))
    assert prove(f"{total} == {form.expression}") and prove(
        summation(1, "k", "max(m, l)", "n") == form.expression, integers="l m n"
    )
    assert not prove(f"{total} == cases([(m <= n, n - m + 1), (True, 0)])")


def test_the_domain_and_the_conditions_are_shown():
    form = closed_form("sum(x^k, k, m, n)", where=["m >= 2", "m <= n"])
    assert str(form).endswith("for n >= 0, m >= 2, n >= m, x - 1 != 0")
    assert str(pickle.loads(pickle.dumps(form))) == str(form) == str(closed_form(form))


def test_a_parameter_in_a_length_is_no_integer():
    form = closed_form("sum(binomial(b + k, b), k, m, n)", where="m <= n")
    assert any("gamma(b)" in str(x) for x in form.conditions)


def test_none_is_a_theorem():
    assert (
        closed_form("sum(binomial(n, k)^2*binomial(m, k), k, 0, n)", integers="m") is None
    )  # Franel's numbers at m = n
    with pytest.raises(UndecidedError):
        closed_form("sum(1/factorial(k), k, m, n)")
    with pytest.raises(UndefinedSumError, match="where="):
        closed_form("sum(1/k, k, m, n)")


def test_summation_heeds_assumptions():
    k, m, n = SR.var("k m n")
    assert summation(1, k, m, n).subs(m=5, n=1) == 0
    assert (summation(1, k, m, n, where=m <= n) - (n - m + 1)).is_trivial_zero()
    try:
        assume(m <= n)
    except ImportError:
        pytest.skip("Sage's assume needs Maxima")
    try:
        assert (summation(1, k, m, n) - (n - m + 1)).is_trivial_zero()
    finally:
        forget()


def test_several_ranges():
    term, ranges = "binomial(j+k,k)", [("j", "0", "m"), ("k", "0", "n")]
    check(summation(term, *ranges), term, ranges, "nm", 5)
    with pytest.raises(TelescopeError, match="innermost range comes first"):
        summation("j", ("k", 0, "n"), ("j", 0, "k"))


def test_unevaluated_sums_get_their_values():
    term, ranges = "binomial(k,j)^3*binomial(n,k)", [("j", "0", "k"), ("k", "0", "n")]
    check(summation(term, *ranges), term, ranges, "n", 5)
    held = summation("harmonic(k)*binomial(n,k)", "k", 0, "m")
    harmonic = [sum(Fraction(1, i) for i in range(1, k + 1)) for k in range(4)]
    expected = sum(harmonic[k] * brute.value("binomial(5,k)", k=k) for k in range(4))
    assert "definite_sum" in str(held) and held.subs(m=3).subs(n=5) == held.subs(n=5).subs(m=3) == QQ(expected)


def test_series_in_whole_formulas():
    assert prove("sum(k/2^k, k, 1, oo) == 2") and not prove("sum(k/2^k, k, 1, oo) == 3")
    assert closed_form("sum(k/2^k, k, 1, oo)").expression == 2
    form = closed_form("hypergeometric([-n, a], [c], 1)")
    assert "n >= 0" in str(form) and form.expression.subs(n=1, a=2, c=5) == 1 - QQ((2, 5))
    with pytest.raises(EndlessSumError):
        closed_form("sum(1/k, k, 1, oo)")
