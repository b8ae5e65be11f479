"""Antidifferences and additive decompositions, checked by substituting integers."""

import pickle
import random
from fractions import Fraction

import brute
import pytest

from sage_telescope import (
    AssumptionWarning,
    HypergeometricTerm,
    NotSummableError,
    TelescopeError,
    additive_decomposition,
    antidifference,
    is_summable,
    telescoper,
)
from sage_telescope._bootstrap import QQ, SR, factorial, function, latex


def value(expression, **point):
    number = QQ(expression.subs({SR.var(name): QQ((x.numerator, x.denominator)) for name, x in point.items()}))
    return Fraction(int(number.numerator()), int(number.denominator()))


def assert_adds_up(term, indices, **point):
    parts = additive_decomposition(term, "k")
    for k in indices:
        difference = value(parts.summable, k=k + 1, **point) - value(parts.summable, k=k, **point)
        assert difference + value(parts.remainder, k=k, **point) == brute.value(term, k=k, **point)


@pytest.mark.parametrize(
    "case", brute.cases("papers", "literature", "reports", kind="indefinite"), ids=lambda c: c["id"]
)
def test_cases(case):
    term = case["term"]
    assert is_summable(term, "k") == case["summable"] == additive_decomposition(term, "k").remainder.is_trivial_zero()
    assert_adds_up(term, (5, 6), n=61, **brute.parameters(term))
    if not case["summable"]:
        with pytest.raises(NotSummableError):
            antidifference(term, "k")


@pytest.mark.parametrize("case", brute.cases("decompositions"), ids=lambda c: c["id"])
def test_minimality(case):
    term = case.get("term") or HypergeometricTerm.from_quotients(case["quotient"], "k")
    parts = additive_decomposition(term, "k")
    assert is_summable(term, "k") == case["summable"]
    assert parts.significant_denominator.degree() == case["remainder_degree"]
    assert [parts.kernel.numerator().degree(), parts.kernel.denominator().degree()] == case["kernel_degrees"]


@pytest.mark.parametrize(
    "term, expected",
    [
        ("k*factorial(k)", "factorial(k)"),
        ("binomial(n, k + 1) - binomial(n, k)", "binomial(n, k)"),
        ("1/factorial(k + 1) - 1/factorial(k)", "1/factorial(k)"),
        ("2^k*factorial(k + 1)/factorial(k - 1)", "(k^2 - 3*k + 4)*2^k"),
        ("k*pochhammer(a, k) + (a - 1)*pochhammer(a, k)", "pochhammer(a, k)"),
        ("-q^(k + 1)*qpochhammer(q, q, k)", "qpochhammer(q, q, k)"),
        ("2^k*binomial(k + 1, k)", "2^k*(k - 1)"),
        ("gamma(a)", "k*gamma(a)"),
        ("0", "0"),
    ],
)
def test_antidifferences_are_written_plainly(term, expected):
    assert str(antidifference(term, "k")) == expected


@pytest.mark.parametrize(
    "term",
    [
        "binomial(n + 1, k)/2^(n + 1) - binomial(n, k)/2^n",
        "2^k*binomial(k, k - 3)",
        "(-1)^k*k^2*binomial(n, k)",
        "k^3*binomial(n, k)",
        "(k - 1)*binomial(2*k, k)/(2*k - 1)",
        "qbinomial(2*k, k, q)/(1 + q^k)",
        "binomial(n, k)/binomial(n + 9, k)",
        "pochhammer(k + 1, n)*binomial(k, 2)/(k + 1)^3",
        "1/((k + 1)^2*factorial(k))",
        "k^2*factorial(k)/(k + 1)",
        "qbinomial(n, k + 1, q) - qbinomial(n, k, q)",
    ],
)
def test_no_pole_arises_where_the_term_has_none(term):
    assert_adds_up(term, range(8), n=4, q=Fraction(2, 3))


KERNELS = ["1", "3^k", "factorial(k)", "binomial(2*k, k)", "1/pochhammer(1/2, k)^2", "pochhammer(1/3, k)/factorial(k)"]
Q_KERNELS = ["1", "q^(k^2)", "qpochhammer(q, q, k)", "q^(2*k)/qpochhammer(-1, q, k)", "q^(-3*k)"]


@pytest.mark.parametrize("seed", range(33))
def test_adding_a_difference_changes_no_invariant(seed):
    choices, kernel = random.Random(seed), (KERNELS + Q_KERNELS)[seed % 11]
    factors = ["k + {}", "2*k + 2*{} + 1", "(k + {})^2 + 1"] if seed % 11 < 6 else ["1 - q^(k + {})", "1 + q^(k + {})"]

    def term():
        above, *below = (f"({choices.choice(factors).format(choices.randint(0, 4))})" for _ in range(4))
        return f"{above}/({'*'.join(below)})*{kernel}"

    plain, g = term(), term()
    difference = (
        f"{g.replace('(k', '((k+1)').replace('*k', '*(k+1)').replace('^k', '^(k+1)').replace(' k', ' (k+1)')} - {g}"
    )
    assert is_summable(difference, "k")
    assert_adds_up(f"{plain} + {difference}", (7, 8), q=Fraction(2, 3))
    first, second = (additive_decomposition(x, "k") for x in (plain, f"{plain} + {difference}"))
    assert first.significant_denominator.degree() == second.significant_denominator.degree()


@pytest.mark.parametrize(
    "term",
    [
        "binomial(1-k,1-k)*2^k",
        "binomial(5,k)",
        "pochhammer(-3,k)",
        "factorial(k)/factorial(2-k)",
        "kronecker_delta(k,2)/(k+1)",
        "qbinomial(1-k,1-k,q)*q^k",
        "qpochhammer(q^(-2),q,k)",
        "(k+binomial(1-k,1-k))*2^k",
        "factorial(k)*(k+binomial(2-k,2-k))",
        "q^k*(q^k+qbinomial(1-k,1-k,q))",
        "2^k/(1+binomial(1-k,1-k))",
    ],
)
def test_parts_that_vanish_for_large_k(term):
    with pytest.warns(AssumptionWarning, match="is 0 for large k"):
        assert is_summable(term, "k")
        assert_adds_up(term, (7, 8), q=Fraction(2, 3))


def test_a_part_that_vanishes_does_not_make_the_rest_summable():
    with pytest.warns(AssumptionWarning):
        assert not is_summable("factorial(k)*(k+1-binomial(2-k,2-k))", "k")


def test_factors_that_take_turns_at_vanishing():
    with pytest.warns(AssumptionWarning):
        assert is_summable("1/(gamma(-k/2)*gamma((1-k)/2))", "k")
    assert not is_summable("1/(gamma(k/2)*gamma((1+k)/2))", "k")


@pytest.mark.filterwarnings("error::sage_telescope.AssumptionWarning")
@pytest.mark.parametrize("term", ["(-1)^k*binomial(5,k)", "(5-2*k)*binomial(5,k)", "(k-4)*pochhammer(-3,k)"])
def test_an_antidifference_that_vanishes_with_its_term_is_kept(term):
    assert is_summable(term, "k")
    assert_adds_up(term, range(8))


@pytest.mark.filterwarnings("error::sage_telescope.AssumptionWarning")
@pytest.mark.parametrize("zero", ["1/factorial(-1)", "1/(n!*gamma(0))", "1/qfactorial(-2,q)", "binomial(-1,1/2)^(-1)"])
def test_a_constant_factor_that_is_zero(zero):
    assert antidifference(f"k!*{zero}", "k") == 0 and telescoper(f"binomial(n,k)^3*{zero}", "k", "n") == 1
    assert list(telescoper(f"binomial(n,k)*(1+k*{zero})", "k", "n")) == [-2, 1]


def test_terms_that_are_undefined():
    with pytest.warns(AssumptionWarning, match="undefined for large k"):
        assert_adds_up("(5-k)*factorial(5-k)", range(5))
    with pytest.raises(TelescopeError, match="is undefined"):
        is_summable("k!*gamma(-1)", "k")


def test_distant_poles():
    assert is_summable("1/(k*(k + 10^6))", "k") and not is_summable("1/(k*(k + 10^6)^2)", "k")
    assert additive_decomposition("1/k + 2/(k + 10^30)", "k").significant_denominator.degree() == 1
    assert_adds_up("(-1)^k/((k + 1)*(k + 40))", (0, 1))
    with pytest.raises(TelescopeError, match="too large"):
        antidifference("1/(k*(k + 10^6))", "k")


def test_a_term_given_by_its_quotient_is_written_with_a_formal_function():
    k = SR.var("k")
    g = antidifference(HypergeometricTerm.from_quotients((k + 1) ** 2 / k, k), k)
    assert str(g.subs({function("T")(k): k * factorial(k)})) == "factorial(k)"


def test_the_base_and_the_second_variable_may_be_given():
    assert is_summable("q^k*qpochhammer(q, q, k)", "k", q=3)
    assert is_summable(HypergeometricTerm("(-1)^k*binomial(n, k)", "k", "n"), "k")


def test_pickling_and_latex():
    parts = additive_decomposition("k^2*factorial(k)", "k")
    assert repr(pickle.loads(pickle.dumps(parts))) == repr(parts)
    assert str(latex(parts)).startswith(r"\Delta_{k}")
