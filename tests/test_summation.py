"""The promise of ``summation``: to sum and then substitute is to substitute and then sum."""

import pickle
import random
import warnings
from fractions import Fraction
from pathlib import Path

import brute
import mpmath
import pytest

from sage_telescope import AssumptionWarning, EndlessSumError, TelescopeError, UndefinedSumError, summation
from sage_telescope._bootstrap import QQ, SR, assume, binomial, forget, latex, oo, sin
from sage_telescope.syntax.from_sage import read
from sage_telescope.syntax.nodes import Sum
from sage_telescope.syntax.to_sage import expression

pytestmark = pytest.mark.filterwarnings("error::sage_telescope.AssumptionWarning")
a, k, m, n, x = SR.var("a k m n x")
HALF, THIRD = Fraction(1, 2), Fraction(1, 3)


def s(term, lo=0, hi="n", **options):
    return summation(term, "k", lo, hi, **options)


def put(result, **point):
    """Substitute one symbol at a time, in the order given."""
    for name, value in point.items():
        result = result.subs({SR.var(name): QQ(value)})
    return result


def assert_right(result, term, lo, hi, **point):
    expected = QQ(brute.total(term, str(lo), str(hi), **point))
    for order in point, dict(reversed(point.items())):
        assert QQ(put(result, **order)) == expected, (term, lo, hi, order)


@pytest.mark.parametrize(
    "term, hi, point",
    [
        ("binomial(n+k-1,k)*x^k", "n", {"n": 0, "x": 3}),
        ("binomial(2*n-k,n-k)^3", "2*n+2", {"n": 1}),
        ("binomial(n,k)^3*x^k", "n", {"x": 0, "n": 2}),
        ("binomial(k+a,k)^2*binomial(n,k)*x^k", "n", {"a": -1, "n": 3, "x": 2}),
        ("kronecker_delta(k,m)", "n", {"m": 2, "n": 3}),
        ("binomial(n,k)^3", "oo", {"n": 4}),
    ],
)
def test_an_unevaluated_sum_keeps_its_summand(term, hi, point):
    result = s(term, 0, hi)
    assert str(result).startswith("definite_sum(")
    for copy in result, pickle.loads(pickle.dumps(result)), result.expand(), expression(read(str(result))):
        assert_right(copy, term, 0, hi, **point)


def test_the_index_is_bound():
    franel, legendre = s("binomial(n,k)^3"), s("x^k*binomial(n,k)^2")
    assert franel.variables() == (n,) and franel.subs(n=4, k=2) == 346 and franel.diff(k).is_trivial_zero()
    assert (legendre.subs(x=k).subs(n=2) - (1 + 4 * k + k**2)).expand().is_trivial_zero()
    assert franel.subs(n=k).subs(k=3) == 56 and "k_, 0, k)" in str(franel.subs(n=k))
    assert latex(franel) == rf"\left(\sum_{{k = 0}}^{{n}} {latex(binomial(n, k) ** 3)}\right)"
    assert (legendre.subs(x=2) - s(binomial(n, k) ** 2 * 2**k)).is_trivial_zero()
    assert read(franel) == Sum(read("binomial(n,k)^3"), "k", read("0"), read("n"))
    assert SR("definite_sum(k^3, k, 0, n)").subs(n=3, k=1) == 36
    assert summation(franel, n, 0, 3) == 1 + 2 + 10 + 56


def test_floats_and_foreign_functions_in_an_unevaluated_sum():
    legendre = s("x^k*binomial(n,k)^2")
    assert legendre.subs(x=0.5).subs(n=2) == legendre.subs(n=2.0, x=0.5) == 3.25
    assert abs(legendre.subs(x=sin(a)).subs(n=1, a=1).n() - float(1 + mpmath.sin(1))) < 1e-14
    with pytest.raises(TypeError):
        legendre.subs(x=1).n()


def test_derivatives_of_an_unevaluated_sum():
    legendre = s("x^k*binomial(n,k)^2")
    assert (legendre.diff(x).subs(n=3) - (3 * x**2 + 18 * x + 9)).expand().is_trivial_zero()
    assert put(legendre.diff(x), x=0, n=3) == 9 and put(legendre.diff(x, 2), x=0, n=3) == 18
    assert put(legendre.subs(x=a**2).diff(a), a=2, n=2) == 8 * 2 + 4 * 2**3
    assert put(expression(read(legendre.diff(x))), x=2, n=3) == 57
    # 1 + 8*a + a*(a + 1)
    assert put(pickle.loads(pickle.dumps(s("pochhammer(a,k)*binomial(n,k)^3").diff(a))), a=-1, n=2) == 7
    with pytest.raises(TelescopeError, match="bounds"):
        legendre.diff(n)


@pytest.mark.parametrize(
    "term, lo, hi, point",
    [
        ("binomial(k,m)", 0, 3, {"m": 1}),
        ("kronecker_delta(k,m)", 1, 3, {"m": 2}),
        ("binomial(k+a,a)", 0, 3, {"a": -2}),
        ("1/(2*gamma(k+a))", 0, 3, {"a": -1}),
        ("1/factorial(m-k)", 0, 3, {"m": 1}),
        ("0^k*x", 0, 3, {"x": 5}),
        ("x^k*factorial(k^2)/(2^k+k)", 0, 3, {"x": 2}),
        ("x^k", 0, 2001, {"x": 1}),
        ("binomial(3,k)*binomial(k,m)", 0, "oo", {"m": 2}),
    ],
)
def test_numeric_bounds_leave_no_pole_that_the_sum_lacks(term, lo, hi, point):
    assert_right(s(term, lo, hi), term, lo, hi, **point)


@pytest.mark.parametrize("term", ["binomial(k,m)/(k-2)", "gamma(a)*gamma(2-k)*0^k", "0^(1-k)"])
def test_a_pole_among_the_terms_is_refused(term):
    with pytest.raises(UndefinedSumError, match="k = 2"):
        s(term, 0, 3)


@pytest.mark.parametrize("term", ["2^(10^k)*binomial(k,m)", "factorial(10^k)*binomial(k,m)"])
def test_terms_that_are_too_large_are_refused(term):
    with pytest.raises(TelescopeError, match="too large"):
        s(term, 11, 12)


def test_results_have_values_at_fractions():
    result = s("factorial(k-1)^2/(factorial(k-x)*factorial(k+x))", 1)
    third, f = mpmath.mpf(1) / 3, mpmath.factorial
    expected = sum(f(i - 1) ** 2 / (f(i - third) * f(i + third)) for i in range(1, 4))
    for value in put(result, x=THIRD, n=3), put(result, n=3, x=THIRD), result.subs(n=3, x=1 / 3):
        assert abs(value.n() - float(expected)) < 1e-12


def test_sage_keeps_its_binomial_where_it_is_right():
    assert (summation(binomial(n, k) ** 2, k, 0, n) - binomial(2 * n, n)).is_trivial_zero()
    own = expression(read("binomial(n+a,n)/factorial(n-1)"), ["n"])
    assert str(own) == "binomial(a + n, n)/factorial(n - 1)" and put(own, a=-1, n=0) == 0
    assert put(pickle.loads(pickle.dumps(expression(read("binomial(n-1,n)"), ["n"]))), n=0) == 1
    slope = expression(read("binomial(3,x)")).diff(x).subs(x=QQ(THIRD)).n()
    assert abs(slope - float(mpmath.diff(lambda t: mpmath.binomial(3, t), mpmath.mpf(1) / 3))) < 1e-10


def test_eulers_number_prints_apart_from_a_parameter():
    result = s("binomial(n,k)*exp(k)/e^k")
    assert "exp(1)" in str(result)
    for copy in result, expression(read(str(result))):
        assert abs(put(copy, e=2, n=3).n() - float((1 + mpmath.e / 2) ** 3)) < 1e-12


def test_a_constant_factor_ends_no_series():
    assert abs(put(s("1/(gamma(1-a)*2^k)", 0, oo), a=HALF).n() - float(2 / mpmath.gamma(0.5))) < 1e-14
    assert put(s("binomial(3,m)/(k*(k+1))", 1, oo), m=2) == 3
    assert abs(put(s("binomial(3,m)/k^2", 1, oo), m=2).n() - float(3 * mpmath.zeta(2))) < 1e-14
    for term in "1/gamma(1-a)", "1/gamma(-a)":
        with pytest.raises(EndlessSumError):
            s(term, 1, oo)


def test_a_symbol_that_ends_a_series_is_named():
    for term, name in ("binomial(n,k)^2", "n"), ("(-1)^k*binomial(a,k)^2", "a"):
        with pytest.warns(AssumptionWarning, match=f"{name} is taken for an integer"):
            result = s(term, 0, oo)
        for i in range(5):
            assert_right(result, term, 0, "oo", **{name: i})
        assert str(s(term, 0, oo, integers=name)) == str(result)


def test_assumptions_of_sage_count():
    j = SR.var("natural")
    try:
        assume(j, "integer")
        with pytest.warns(AssumptionWarning):
            s(binomial(j, k), 0, oo)
        assume(j >= 0)
        assert s(binomial(j, k), 0, oo).subs({j: 3}) == 8
    except ImportError:
        pytest.skip("assumptions need Maxima")
    finally:
        forget()


def test_a_series_that_does_not_terminate_at_the_first_index():
    result = s("(-1/2)^k*binomial(n-1,k)*binomial(k,n)", 0, oo, integers=[n])
    assert [put(result, n=i) for i in range(4)] == [2, 0, 0, 0]
    with pytest.warns(AssumptionWarning, match="if n > 0"):
        assert put(s("binomial(n-1,k)", 0, oo, integers=n), n=4) == 8


def test_a_condition_that_the_result_does_not_show_is_warned_of():
    with pytest.warns(AssumptionWarning, match="gamma"):
        s("binomial(k+a,a)")
    assert_right(s("binomial(k+a,a)", integers=a), "binomial(k+a,a)", 0, "n", a=2, n=3)


def test_a_limit_that_fails_at_a_value_of_a_parameter_is_warned_of():
    with pytest.warns(AssumptionWarning, match="a != 0"):
        assert s("a/((a*k+1)*(a*k+a+1))", 0, oo) == 1
    assert put(s("1/((a*k+1)*(a*k+a+1))", 0, oo), a=3) == QQ(THIRD)
    assert put(s("1/((k+a)*(k+a+1))", 0, oo), a=3) == QQ(THIRD)


def test_the_sample_of_held_sums_opens():
    """This file is never written again."""
    saved = pickle.loads((Path(__file__).parent / "stored/format_1_held.pickle").read_bytes())
    assert put(saved["sum"], n=0, x=5) == 1 and put(saved["derivative"], x=0, n=3) == 9
    assert put(saved["binomial"], n=0) == 1 and put(saved["factorial"], n=0) == 0 and "exp(1)" in str(saved["exp"])


FACTORS = [
    *("binomial(n,k)", "binomial(n+k-1,k)", "binomial(k+a,k)", "binomial(a,k)", "binomial(k,m)", "binomial(a,n-k)"),
    *("binomial(k+m,m)", "pochhammer(a,k)", "1/factorial(k)", "1/factorial(n-k)", "1/gamma(k+m)", "1/(k+a)"),
    *("x^k", "(-1)^k", "k", "kronecker_delta(k,m)", "binomial(n-k,k)", "binomial(2*k,k)"),
]
RANGES = [("0", "n"), ("1", "n+1"), ("2", "n"), ("0", "3"), ("-1", "2"), ("0", "n+m")]


def check_random_sum(seed):
    """Return the number of values compared. A closed form may have a pole in its parameters, but no wrong value."""
    rng = random.Random(seed)
    term, (lo, hi) = "*".join(rng.sample(FACTORS, rng.choice([1, 2, 2]))), rng.choice(RANGES)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = s(term, lo, hi)
    is_closed = hi != "3" and hi != "2" and "definite_sum" not in str(result)
    compared = 0
    for _ in range(8):
        values = {name: rng.choice([-2, -1, 0, 1, 2, HALF, -5 * THIRD]) for name in "ax"}
        values |= {"n": rng.randrange(4), "m": rng.randrange(0 if caught or "m" in hi else -2, 4)}
        point = dict(rng.sample(list(values.items()), 4))
        try:
            expected = QQ(brute.total(term, lo, hi, **point))
        except ZeroDivisionError:
            continue
        try:
            value = SR(put(rng.choice([result, pickle.loads(pickle.dumps(result))]), **point))
        except (ValueError, ZeroDivisionError, RuntimeError):
            assert is_closed, (term, lo, hi, point)
            continue
        if not (is_closed and value.is_infinity()):
            assert QQ(value.expand()) == expected, (term, lo, hi, point, result)
            compared += 1
    return compared


def test_substitution_commutes_with_summation():
    assert sum(map(check_random_sum, range(50))) > 250
