"""Direct summation by runs, long ranges, large constants and late starts, against brute force."""

import math
import random
from fractions import Fraction

import brute
import pytest

from sage_telescope import DefiniteSum, UndefinedSumError, summation
from sage_telescope._bootstrap import QQ, SR, dumps, loads
from sage_telescope.arithmetic.rings import Ring

POINT = {"q": Fraction(3, 2), "a": Fraction(5, 7)}


def at(expression, **point):
    return Fraction(str(QQ(SR(expression).subs({SR.var(x): QQ(str(v)) for x, v in (POINT | point).items()}))))


def random_term(rng, q_case):
    def linear():
        return f"({rng.randint(-1, 1)}*n+{rng.choice([-2, -1, 1, 2])}*k+{rng.randint(-3, 6)})"

    factors = [
        f"qbinomial({linear()},{linear()},q)",
        f"qpochhammer(q^{linear()},q,{linear()})",
        f"1/qpochhammer(q,q,{linear()})",
        f"1/(1-q^{linear()})",
        f"(1-a*q^{linear()})",
        "q^(k^2)",
    ]
    if not q_case:
        factors = [
            f"binomial({linear()},{linear()})",
            f"binomial({linear()},{linear()})",
            f"pochhammer({linear()},{linear()})",
            f"1/factorial({linear()})",
            f"factorial({linear()}+9)",
            f"{linear()}^{rng.choice([1, 2, '(-1)'])}",
            "binomial(n,floor(k/2))",
            "pochhammer(a,k)",
            "((-2)^k+k)",
            "(k-3)/(k-3)",
        ]
    return "*".join(rng.sample(factors, rng.randint(1, 3)))


@pytest.mark.parametrize("seed", range(80))
def test_zeros_and_poles_keep_their_true_values(seed):
    rng = random.Random(seed)
    term, lo, hi = random_term(rng, seed % 4 == 0), str(rng.randint(-6, 4)), f"n+{rng.randint(0, 7)}"
    total = DefiniteSum(term, "k", lo, hi, "n")
    for n in (0, 3, 6):
        try:
            expected = brute.total(term, lo, hi, n=n, **POINT)
        except ZeroDivisionError:
            with pytest.raises(UndefinedSumError):
                total(n)
        else:
            assert at(total(n)) == expected, (term, lo, hi, n)


@pytest.mark.parametrize(
    "term, value",
    [
        ("(-1)^k*(k^3+1)/(2*k+1)", lambda k: Fraction((-1) ** k * (k**3 + 1), 2 * k + 1)),
        ("binomial(2100,k)^3", lambda k: math.comb(2100, k) ** 3),
        ("binomial(k,700)/(k+1)", lambda k: Fraction(math.comb(k, 700), k + 1)),
        ("binomial(k,5000)", lambda k: 0),
    ],
)
def test_many_numeric_terms(term, value):
    assert at(summation(term, "k", 1, 2200)) == sum(map(value, range(1, 2201)))


def test_a_pole_in_a_long_range_is_found_without_adding():
    with pytest.raises(UndefinedSumError, match="pole at k = 5000000$"):
        summation("1/((k-5000000)*(k-5000001))", "k", 1, 10**12)
    with pytest.raises(UndefinedSumError, match="pole at k = 7001$"):
        summation("2^floor(k/2)/(k-7001)", "k", 1, 10**7)


LARGE = [
    ("binomial(n,k)*binomial(k,40)", "0", "n"),
    ("(-1)^k*binomial(70,k)", "0", "n"),
    ("binomial(70,k)", "0", "n"),
    ("binomial(70,k)*(70-2*k)", "0", "n"),
    ("binomial(n+40,k)*a^k", "0", "n+41"),
    ("binomial(40,k)*binomial(72,n-k)", "0", "n"),
    ("1/binomial(k+70,70)", "0", "n"),
    ("k*factorial(k)", "40", "n"),
    ("k^2", "n", "70"),
    ("qbinomial(k,14,q)*q^k", "0", "n"),
    ("qbinomial(14,k,q)*qbinomial(n,k,q)*q^(k^2)", "0", "n"),
]


@pytest.mark.parametrize("term, lo, hi", LARGE)
def test_large_constants(term, lo, hi):
    value, form = loads(dumps(summation(term, "k", lo, hi))), DefiniteSum(term, "k", lo, hi, "n").closed_form()
    start = int(form.start)
    for n in {0, 1, 13, 15, start} if "q" in term else {0, 1, 39, 40, 69, 71, start}:
        expected = brute.total(term, lo, hi, n=n, **POINT)
        assert at(value, n=n) == expected
        assert n < start or at(form.expression, n=n) == expected
    assert not start or at(form.expression, n=start - 1) != brute.total(term, lo, hi, n=start - 1, **POINT)


@pytest.mark.parametrize("term, lo, hi", [("1/k^2", "1", "n+100"), ("1/((k+1)*(k+300))", "0", "n"), ("1/k", "50", "n")])
def test_harmonic_numbers_with_large_shifts(term, lo, hi):
    value = summation(term, "k", lo, hi)
    assert "harmonic" in str(value)
    assert all(at(value, n=n) == brute.total(term, lo, hi, n=n) for n in (0, 1, 49, 50, 60))


def test_a_long_binomial_is_shown_whole_and_can_be_given_back():
    total = DefiniteSum("binomial(k,300)", "k", 0, "n")
    form = total.closed_form().expression
    assert str(form) == "binomial(n + 1, 301)"
    assert at(form, n=310) == sum(math.comb(k, 300) for k in range(311))
    assert total.prove(form)
    assert total.prove("binomial(n,301)").counterexample == 300


def test_a_recurrence_with_a_large_constant():
    values = [sum(math.comb(n, k) ** 2 * math.comb(70, k) for k in range(n + 1)) for n in range(80)]
    assert DefiniteSum("binomial(n,k)^2*binomial(70,k)", "k", 0, "n").recurrence().terms(80) == values


def test_a_late_start():
    total = DefiniteSum("binomial(n,k)", "k", 0, "n")
    proof = total.prove("2^n", start=10**9)
    assert proof and "n >= 1000000000" in str(proof) and proof.initial_values == {0: 1}
    assert total.prove("2^n+1", start=10**4).counterexample == 10**4
    # These hold from 31 on, and the second also at the first indices.
    for claim in "2^n+binomial(30,n)", "2^n+binomial(30,n)*binomial(n,25)":
        assert total.prove(claim, start=31)
        assert total.prove(claim, start=26).counterexample == 26


@pytest.mark.parametrize("pole", [2, 40])
def test_a_form_with_a_large_constant_starts_past_a_pole(pole):
    assert DefiniteSum(f"binomial(k,40)/(n-{pole})", "k", 0, "n").closed_form().start == pole + 1


def test_a_long_product_is_factored_by_its_small_roots():
    ring = Ring(["k", "n"])
    n = ring.gens[1]
    factors = [(2 * n + 1, 2), (n**2 + 1, 1), (11 * n - 1, 1), *((n + i, 1) for i in range(-30, 30))]
    product = -6 * math.prod(p**e for p, e in factors)
    unit, found = ring.factor(product)
    assert unit == -6 and {(str(p), e) for p, e in found} == {(str(p), e) for p, e in factors}
    assert ring.substitute(product, 1, ring.one * 50, ring.one)[0] == -6 * math.prod(p(0, 50) ** e for p, e in factors)


def test_many_terms_in_a_number_field():
    # 1/(k + sqrt(2)) is (k - sqrt(2))/(k^2 - 2). The result is far too long for exact work with its absolute value.
    rational, radical = (sum(Fraction(k**i, k * k - 2) for k in range(1, 2001)) for i in (1, 0))
    root = SR(2).sqrt()
    assert not (summation("1/(k+sqrt(2))", "k", 1, 2000) - QQ(rational) + QQ(radical) * root).expand()
    expected = sum((k - 3) * math.comb(9, k) * (-root) ** k / (k + 1) for k in range(10))
    assert not (summation("(k-3)*binomial(9,k)*(-sqrt(2))^k/(k+1)", "k", 0, 30) - expected).expand()


@pytest.mark.parametrize(
    "term, lo",
    [
        ("binomial(k,40)*a^k", 0),
        ("binomial(k+40,40)*(-a)^k*k", 2),
        ("binomial(k,40)/factorial(k)", 0),
        ("binomial(k,40)*binomial(k,41)/2^(3*k)", 0),
        ("1/binomial(k+40,41)", 1),
    ],
)
def test_a_series_with_a_large_constant(term, lo):
    value = SR(summation(term, "k", lo, "oo", where="abs(a) < 1" if "a^" in term or "a)" in term else None))
    expected = brute.total(term, str(lo), "220", a=Fraction(1, 5))
    assert abs(value.subs({SR.var("a"): QQ("1/5")}).n(600) / QQ(expected) - 1) < 1e-20


def test_many_early_values_with_a_parameter_stay_a_sum():
    value = loads(dumps(summation("binomial(120,k)*a^k", "k", 0, "n")))
    assert "(a + 1)^120" in str(value) and len(str(value)) < 200
    for n in 0, 3, 119, 120, 125:
        assert at(value.subs({SR.var("n"): n})) == brute.total("binomial(120,k)*a^k", "0", "n", n=n, **POINT)


def harmonic(m, order=1):
    return sum(Fraction(1, j**order) for j in range(1, m + 1))


@pytest.mark.parametrize(
    "term, value",
    [
        ("harmonic(k)/k^2", lambda k: harmonic(k) / k**2),
        (
            "(-1)^k*harmonic(k-1)^2*harmonic(2*k+1,3)",
            lambda k: (-1) ** k * harmonic(k - 1) ** 2 * harmonic(2 * k + 1, 3),
        ),
        (
            "binomial(k-9,20)*(k-50)*harmonic(k)+1/k",
            lambda k: brute.value("binomial(k-9,20)*(k-50)", k=k) * harmonic(k) + Fraction(1, k),
        ),
        ("binomial(40,k)*harmonic(k+3)", lambda k: math.comb(40, k) * harmonic(k + 3)),
        ("a^k*harmonic(k)", lambda k: POINT["a"] ** k * harmonic(k)),
        ("k/harmonic(k)", lambda k: k / harmonic(k)),
    ],
)
def test_many_terms_with_harmonic_numbers(term, value):
    assert at(summation(term, "k", 1, 110)) == sum(map(value, range(1, 111)))


def test_a_pole_beside_a_harmonic_number():
    with pytest.raises(UndefinedSumError):
        summation("harmonic(k)/(k-7)", "k", 1, 200)


def test_a_polynomial_that_splits_only_at_zero_is_factored():
    ring = Ring(["n", "a"])
    n, a = ring.gens
    whole = sum(a**i * math.prod((n + j for j in range(i + 1, 21)), start=ring.one) for i in range(21))
    constant, factors = ring.factor(-6 * whole * (n - a) ** 2)
    assert constant == -6 and {(str(p), e) for p, e in factors} == {(str(whole), 1), (str(n - a), 2)}
