"""Terms from the Sage prompt, from rings and from SymPy, with the traps that Sage sets on the way."""

import math
import re
from fractions import Fraction

import brute
import pytest
from sage.combinat.q_analogues import q_binomial, q_factorial, q_pochhammer
from sage.symbolic.expression import symbol_table
from sage.symbolic.function_factory import function

import sage_telescope as st
from sage_telescope import DefiniteSum, TelescopeError, pochhammer, qbinomial, qfactorial, qpochhammer, summation
from sage_telescope import _bootstrap as sage
from sage_telescope._bootstrap import (
    GF,
    QQ,
    RR,
    SR,
    I,
    QQbar,
    binomial,
    factorial,
    falling_factorial,
    gamma,
    oo,
    pi,
    rising_factorial,
    sqrt,
)
from sage_telescope.syntax.from_sage import read
from sage_telescope.syntax.to_sage import expression

n, k, j, a, q = SR.var("n k j a q")
HALF = QQ((1, 2))
POINT = {"a": Fraction(2, 7), "q": Fraction(3, 5)}


def number(x):
    return Fraction(str(SR(x).subs({SR.var(name): QQ(value) for name, value in POINT.items()})))


@pytest.mark.parametrize(
    "term, meaning",
    [
        (rising_factorial(-n, k), "pochhammer(-n,k)"),
        (
            rising_factorial(-n, k) ** 2 * rising_factorial(a, k) / rising_factorial(-2 * n - 1, k),
            "pochhammer(-n,k)^2*pochhammer(a,k)/pochhammer(-2*n-1,k)",
        ),
        (rising_factorial(-k, n) * rising_factorial(-n, 2 * k), "pochhammer(-k,n)*pochhammer(-n,2*k)"),
        (falling_factorial(-n, k), "pochhammer(-n-k+1,k)"),
        (rising_factorial(HALF, k), "pochhammer(1/2,k)"),
        (falling_factorial(3, k), "pochhammer(4-k,k)"),
        (pochhammer(-3, k), "pochhammer(-3,k)"),
        (binomial(k - 1, k, hold=True) * (n + 1), "binomial(k-1,k)*(n+1)"),
        (binomial(k - 2, k - 2, hold=True), "binomial(k-2,k-2)"),
        (binomial(k, 2) + binomial(k + 1, k), "k*(k-1)/2+k+1"),
        (binomial(-1, k), "(-1)^k"),
        (1 / factorial(k - 1) + 1 / gamma(k), "2/factorial(k-1)"),
        ((k - 2) * binomial(n, k) / (k - 2), "binomial(n,k)"),
        ((binomial(n, k) ** 2).function(n, k), "binomial(n,k)^2"),
        (q ** binomial(k, 2) * qbinomial(n, k, q), "q^(k*(k-1)/2)*qbinomial(n,k,q)"),
        ((q**2) ** k * q**k * q**n * qpochhammer(a, q, k), "q^(3*k+n)*qpochhammer(a,q,k)"),
        (qfactorial(k, q), "qfactorial(k,q)"),
        (SR("n!/(k!*(n-k)!)*2k"), "binomial(n,k)*2*k"),
        (rising_factorial(-2 * n, n + k), "pochhammer(-2*n,n+k)"),
        (rising_factorial(-n, n - k), "pochhammer(-n,n-k)"),
        (rising_factorial(-n - k, n) * rising_factorial(-3 * n, n + k), "pochhammer(-n-k,n)*pochhammer(-3*n,n+k)"),
        (sage.kronecker_delta(k, 2) * n, "binomial(k,2)*binomial(2,k)*n"),
        ("binomial(k-1,k)+binomial(n-k-1,n-k)", "binomial(0,k)+binomial(0,n-k)"),
    ],
    ids=str,
)
def test_values(term, meaning):
    total = DefiniteSum(term, k, 0, n, n)
    assert [number(total(m)) for m in range(5)] == [brute.total(meaning, "0", "n", n=m, **POINT) for m in range(5)]


def test_zeros_at_negative_indices_are_kept():
    assert DefiniteSum("binomial(k,k)+binomial(k+1,k)", k, -3, n, n)(0) == 2


def test_gammas_whose_limit_is_ambiguous_stay_undefined():
    with pytest.raises(st.UndefinedSumError):
        DefiniteSum(gamma(k) / gamma(2 * k), k, 0, n, n)(1)


@pytest.mark.parametrize("term", [rising_factorial(-3, k), rising_factorial(0, k), binomial(k - 1, k) * n])
def test_a_term_that_sage_collapsed_is_warned_of(term):
    for attempt in st.telescoper, lambda *x: DefiniteSum(*x[:2], 0, n, n), lambda *x: summation(*x[:2], 0, n):
        with pytest.warns(st.AssumptionWarning, match="Sage rewrote"):
            attempt(term, k, n)


def test_a_factor_that_is_a_pole_is_refused():
    with pytest.raises(TelescopeError, match="is undefined"):
        st.antidifference("k*gamma(-1)", k)


def test_zero_may_be_meant():
    assert st.telescoper("0", k, n) == st.telescoper(QQ["n, k"](0), k, n) == 1
    assert DefiniteSum((-1) ** k * binomial(n, k), k, SR(0), n, n).prove(SR(0), start=1)


@pytest.mark.parametrize(
    "term, message",
    [
        (RR(0.5) ** k * binomial(n, k), "write 1/2 for 0.5"),
        ((1 / 2) ** k * (k + 1 / 3), "1/3 for 0.3333333333333333"),
        (0.1, "write 1/10 for 0.1"),
        (RR["k"]([0.25, 1]), "1/4 for 0.25"),
        (SR("k(k+1)"), "write k*(...)"),
        (function("f")(k), "unknown function f"),
        (function("C")(n, k), "unknown function C"),
        (SR("GAMMA(k+1)"), "give a string"),
        (gamma(k, a), "write gamma(x)"),
        (sage.product(1 - a * q**j, j, 0, k - 1, hold=True), "qpochhammer(a, q, m)"),
        (sage.hypergeometric([a], [n], k), "hypergeometric_summand"),
        (sage.log(k), "not hypergeometric"),
        (qpochhammer(k, a, q), "swapped"),
        (qpochhammer(2, a, q) * k, "swapped"),
        (k == n, "a relation"),
        (GF(5)["k"].gen(), "characteristic zero"),
        (QQ[["k"]].gen(), "must be exact"),
        (SR(sage.NaN), "NaN"),
        (lambda n, k: k, "the function <lambda> is no term"),
        (None, "NoneType"),
        (True, "bool"),
        ([k], "list"),
        (b"k", "bytes"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_refusals(term, message):
    with pytest.raises(TelescopeError, match=re.escape(message)):
        st.telescoper(term, k, n)


def test_a_users_own_function_is_not_taken_for_ours(monkeypatch):
    # Declaring it replaces Sage's binomial in the table by which SR reads text; that is undone afterwards.
    monkeypatch.setitem(symbol_table["functions"], "binomial", binomial)
    with pytest.raises(TelescopeError, match="your own"):
        st.telescoper(function("binomial")(n, k), k, n)


@pytest.mark.parametrize("variable", [sage.numerical_approx, I, 2 * k, 3, "", "k n", "_k", object()], ids=type)
def test_what_an_undeclared_name_holds_is_no_variable(variable):
    with pytest.raises(TelescopeError):
        st.telescoper("binomial(n,k)", variable, n)


def test_symbols_are_told_from_constants_of_the_same_name():
    symbols, constants = SR.symbol("e") * SR.symbol("I") * SR.symbol("pi"), sage.e * I * pi * sage.golden_ratio
    assert (read(symbols).names(), read(constants).names()) == ({"e", "I", "pi"}, set())
    assert abs(expression(read(constants)).n() - constants.n()) < 1e-12


def test_ring_elements():
    x = QQ["x"].gen()
    for ring in QQ["k, n, a"], QQ["a"].fraction_field()["n"]["k"], QQ["a, n"]["k"], QQbar["k, n, a"]:
        y, m, c = (ring(name) for name in "kna")
        f = (c * y**2 - m) / (y + m / 3 + 1)
        assert brute.value(str(read(f)), k=2, n=6, a=5) == Fraction(14, 5)
        assert list(st.telescoper(1 / (y + m), y, m)) == [-1, 1]
    assert brute.value(str(read(sage.LaurentPolynomialRing(QQ, "q").gen() ** -2 + 1)), q=2) == Fraction(5, 4)
    assert brute.value(str(read((2 * x**2 - 2).factor())), x=3) == 16
    numbers = Fraction(-1, 2), 7, oo, -oo, SR(-oo), math.inf
    assert [str(read(x)) for x in numbers] == ["-1/2", "7", "oo", "-oo", "-oo", "oo"]


def test_number_fields():
    x = QQ["x"].gen()
    fields = {
        sage.QuadraticField(5): sqrt(5),
        sage.NumberField(x**2 - 5, "r", embedding=RR(-2)): -sqrt(5),
        sage.NumberField(x**2 + 3, "r"): sqrt(3) * I,
        sage.NumberField([x**2 - 2, x**2 - 3], "r, s"): sqrt(2),
        sage.CyclotomicField(8): (1 + I) / sqrt(2),
    }
    for field, value in fields.items():
        assert QQbar(expression(read(field["k"]([1, field.gen()]))).subs(k=2)) == QQbar(2 * value + 1)


def test_sympy():
    sympy = pytest.importorskip("sympy", reason="SymPy is optional")
    m, i = sympy.symbols("n k", integer=True)
    term = sympy.rf(-m, i) * sympy.binomial(m, i) * sympy.catalan(i) * sympy.ff(m, i) / sympy.factorial(i) / 3
    meaning = "pochhammer(-n,k)*binomial(n,k)^2*binomial(2*k,k)/(k+1)/3"
    assert number(DefiniteSum(term, i, 0, m, m)(4)) == brute.total(meaning, "0", "n", n=4)
    assert read(sympy.exp(i) * sympy.pi, ("k",)) == read("pi*exp(k)")
    assert str(read(-sympy.oo)) == "-oo" and read(sympy.Poly(i**2, i)) == read("k^2")
    for refused, message in (sympy.Float(0.5) ** i, "1/2"), (sympy.LambertW(i), "LambertW"), (sympy.zoo, "zoo"):
        with pytest.raises(TelescopeError, match=message):
            read(refused)


@pytest.mark.parametrize("m", range(-3, 5))
def test_symbolic_functions_follow_the_conventions(m):
    texts = ["pochhammer(a,k)", "pochhammer(-2,k)", "1/pochhammer(2,k)", "qpochhammer(a,q^2,k)", "1/qfactorial(k,q)"]
    texts += ["1/qpochhammer(q,q,k)", "binomial(k-1,k)", "binomial(k,k)", *(f"qbinomial({u},k,q)" for u in (-2, 0, 3))]
    for text in texts:
        assert number(expression(read(text)).subs(k=m)) == brute.value(text, k=m, **POINT), text


def test_symbolic_functions_agree_with_sages_and_do_not_shadow_them():
    t = QQ["q"].gen()
    assert t.parent()(qbinomial(n, k, q).subs(n=6, k=3)) == q_binomial(6, 3)
    assert t.parent()(qfactorial(4, t)) == q_factorial(4) and t.parent()(qpochhammer(2, t, 3)) == q_pochhammer(3, 2, t)
    assert qbinomial(6, 3, 1) == 20 and qfactorial(4, 1) == 24
    assert not {"q_binomial", "q_pochhammer", "q_factorial", "q_int", "rising_factorial"} & set(st.__all__)


def test_symbolic_functions_have_numerical_values():
    assert abs(pochhammer(HALF, HALF).n(200) - (1 / sqrt(pi)).n(200)) < 1e-55
    euler = sum((-1) ** i * RR(0.3) ** (i * (3 * i - 1) // 2) for i in range(-9, 10))
    assert abs(qpochhammer(q, q, oo).subs(q=QQ((3, 10))).n() - euler) < 1e-14
    x = RR(0.5)
    assert abs(qfactorial(1 + x, x) / qfactorial(x, x) - (1 - x**1.5) / (1 - x)) < 1e-14
    assert abs(qbinomial(2, x, x) - qfactorial(2, x) / qfactorial(x, x) / qfactorial(1 + x, x)) < 1e-14


def test_the_forms_of_a_call_of_sum():
    assert summation(k, (k, 0, n)).subs(n=4) == summation(k, k, 0, n).subs(n=4) == 10
    assert summation(k, k).subs(k=5) - summation(k, k).subs(k=0) == 10
    assert summation(1 / binomial(n, k), k, 0, n).subs(n=3) == QQ((8, 3))


@pytest.mark.parametrize(
    "term, hi",
    [("binomial(n-k,k)", "floor(n/2)"), ("(-1)^k*binomial(n,k)", "n"), ("binomial(n,2*k)*(-1)^k", "n"), ("k*q^k", "n")],
)
def test_printed_answers_parse_back(term, hi):
    assert DefiniteSum(term, k, 0, hi, n).prove(str(summation(term, k, 0, hi)))


def test_a_printed_e_is_read_back_as_the_constant_of_the_sum():
    assert DefiniteSum("binomial(n,k)*exp(k)", k, 0, n, n).prove("(e + 1)^n")
    assert not DefiniteSum("binomial(n,k)*exp(k)*e^0", k, 0, n, n).prove("(e + 1)^n")


def test_the_name_of_a_power_is_not_read_back_as_a_parameter():
    with pytest.raises(TelescopeError, match=r"write q\^k"):
        st.HypergeometricTerm.from_quotients(st.HypergeometricTerm(qpochhammer(a, q, k), k).quotient(k), k)


def test_summands_of_series():
    F = st.hypergeometric_summand([-n, "a", Fraction(1, 2)], (a + 1,), -2, k)
    meaning = "pochhammer(-n,k)*pochhammer(a,k)*pochhammer(1/2,k)/pochhammer(a+1,k)*(-2)^k/factorial(k)"
    assert number(F.subs(n=5, k=3)) == brute.value(meaning, n=5, k=3, **POINT)
    for lower, excess in ([], -1), ([3], 0), ([3, 0], 1), ([3, 0, 0], 2):
        F = st.qhypergeometric_summand(["q^-n", a], lower, q**2, 5, "k")
        meaning = f"qpochhammer(q^-n,q^2,k)*qpochhammer(a,q^2,k)/qpochhammer(3,q^2,k)^{len(lower[:1])}"
        meaning += f"/qpochhammer(q^2,q^2,k)*((-1)^k*q^(k*(k-1)))^({excess})*5^k"
        assert number(F.subs(n=5, k=3)) == brute.value(meaning, n=5, k=3, **POINT)
    for upper, message in ([k], "depends on its index"), (a, "in a list"):
        with pytest.raises(TelescopeError, match=message):
            st.hypergeometric_summand(upper, [], 1, k)
