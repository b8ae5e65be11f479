"""Claims with series that do not terminate. The identities are those of the textbooks."""

import pickle
from contextlib import suppress

import mpmath
import pytest

from sage_telescope import DivergentSeriesError, TelescopeError, UndecidedError, prove

GAUSS = "sum(pochhammer(a,k)*pochhammer(b,k)/(pochhammer(c,k)*factorial(k)), k, 0, oo)"
CLAIMS = [
    "sum(x^k/factorial(k), k, 0, oo) == exp(x)",
    "sum((-1)^k*x^(2*k + 1)/factorial(2*k + 1), k, 0, oo) == sin(x)",
    "sum(binomial(2*k, k)*x^k, k, 0, oo) == sqrt(1/(1 - 4*x))",
    "sum(x^k/factorial(k), k, 0, oo)^2 == sum((2*x)^k/factorial(k), k, 0, oo)",
    f"{GAUSS} == gamma(c)*gamma(c - a - b)/(gamma(c - a)*gamma(c - b))",
    "sum(x^k, k, n, oo) + sum(x^k, k, 0, n - 1) == 1/(1 - x)",
    "sum(x^k/factorial(k)^3, k, 1, oo) == x*sum(x^j/factorial(j + 1)^3, j, 0, oo)",
    "psi(1, 1/4) == pi^2 + 8*catalan",
]


@pytest.mark.parametrize("claim", CLAIMS)
def test_a_true_claim_is_proved_and_its_neighbour_refuted(claim):
    assert prove(claim)
    assert not prove(f"{claim} + 1/10^12")


def test_a_series_without_a_value_is_refuted_inside_its_disc():
    proof = prove("sum(binomial(2*k, k)^3*x^k, k, 0, oo) == 1/(1 - 8*x)")
    x = mpmath.mpf(int(proof.point["x"].numerator())) / int(proof.point["x"].denominator())
    assert not proof and abs(x) <= 1 / 64
    assert mpmath.nstr(mpmath.hyper([0.5] * 3, [1, 1], 64 * x), 12)[:-2] in str(proof)


def test_a_tiny_error_is_found():
    assert not prove("sum(1/factorial(k), k, 0, oo) == exp(1) + 1/10^90")


def test_agreement_of_balls_proves_nothing():
    with pytest.raises(UndecidedError, match="balls overlap"):
        prove("sum(1/factorial(k)^3, k, 0, oo) == sum(1/factorial(k)^3, k, 0, 100)")


def test_a_divergent_series_equals_nothing():
    with pytest.raises(DivergentSeriesError):
        prove("sum(2^k, k, 0, oo) == -1")
    with pytest.raises(DivergentSeriesError):
        prove("sum(x^k, k, 0, oo) == 1/(1 - x)", where="x > 1")


def test_a_branch_depends_on_the_domain():
    claim = "sum(x^k, k, 1, oo) == sqrt(x^2)/(1 - x)"
    assert prove(claim).point["x"] < 0
    assert prove(claim, where="x > 0")


def test_a_late_failure_at_one_integer_is_found():
    proof = prove("sum(1/binomial(n + k, k), k, 0, oo) == n/(n - 1) + kronecker_delta(n, 17)", integers="n")
    assert proof.point == {"n": 17}


def test_a_proof_says_where_it_holds_and_why():
    proof = prove(CLAIMS[4])
    (condition,) = proof.convergence
    assert condition.subs(a=1, b=1, c=3) and not condition.subs(a=1, b=1, c=2)
    assert "Gauss" in str(proof) and "Gauss" in proof.document()


@pytest.mark.parametrize("claim", [CLAIMS[2], f"{CLAIMS[2]} + x"])
def test_a_proof_can_be_saved(claim):
    proof = prove(claim, where="x > 0")
    assert str(pickle.loads(pickle.dumps(proof))) == str(proof)


@pytest.mark.parametrize(("shift", "least"), [(0, 1), (-3, 4)])
def test_integers_at_which_a_term_has_a_pole_are_left_out_of_the_statement(shift, least):
    proof = prove(f"sum(1/((k + n + {shift})*(k + n + {shift} + 1)), k, 0, oo) == 1/(n + {shift})", integers="n")
    assert proof and list(map(str, proof.convergence)) == [f"n >= {least}"] and f"n >= {least}" in str(proof)


def test_a_pole_of_a_term_counts_though_the_value_has_none():
    assert list(map(str, prove("sum(n/((k + n)*(k + n + 1)), k, 0, oo) == 1", integers="n").convergence)) == ["n >= 1"]


@pytest.mark.parametrize("pole", [3, 30])
def test_a_pole_that_cancels_is_not_proved_away(pole):
    claim = f"(n^2 - {pole**2})/(n - {pole})*sum(1/k^2, k, 1, oo) == (n + {pole})*pi^2/6"
    with pytest.raises(TelescopeError, match="no value at n = 3|at which integers"):
        prove(claim, integers="n")
    assert prove(claim, integers="n", where=f"n > {pole}")


@pytest.mark.parametrize(
    ("claim", "least"),
    [
        ("sum(x^k/(k!^2*(k + n)), k, 0, oo) == sum(x^j/(j!^2*(j + n)), j, 0, oo)", 1),
        ("sum(x^k/(k!*(k + n - 2)), k, 0, oo) == exp(x)*sum((-x)^k*gamma(n - 2)/gamma(n - 1 + k), k, 0, oo)", 3),
        ("hypergeometric([n], [2*n], 2*x) == exp(x)*hypergeometric([], [n + 1/2], x^2/4)", 1),
        ("sum(z^k/(1 - q^(k + n)), k, 0, oo) - q^n*sum((q*z)^k/(1 - q^(k + n)), k, 0, oo) == 1/(1 - z)", 1),
        ("sum(1/(k^2 + n^2), k, -oo, oo) == pi*coth(pi*n)/n", 1),
    ],
)
def test_poles_of_terms_are_left_out_by_every_method(claim, least):
    proof = prove(claim, integers="n")
    assert proof and f"n >= {least}" in map(str, proof.convergence)


@pytest.mark.parametrize(
    "claim",
    [
        "sum((2*k + 1)/((k^2 - n)*((k + 1)^2 - n)), k, 1, oo)*(1 - n) == 1",  # at all squares
        "sum(1/((k + n + m)*(k + n + m + 1)), k, 0, oo)*(n + m) == 1",  # at n = m = 0 alone
        "sum(x^k/(k!*(k + n - m)), k, 0, oo) == exp(x)*sum((-x)^k*gamma(n - m)/gamma(n - m + 1 + k), k, 0, oo)",
        "polylog(n, -1) == (2^(1 - n) - 1)*zeta(n)",
        "harmonic(2*n - 4) == (harmonic(n - 2) + harmonic(n - 5/2))/2 + log(2)",
        *(
            f"{factor}*sum(x^k/k!, k, 0, oo) == {factor}*exp(x)"
            for factor in ["log(n)", "tan(pi*n/2)", "sum(1/(k - 2), k, 0, n)", "1/sum(k, k, 0, n)"]
        ),
    ],
)
def test_a_claim_without_a_value_at_some_integers_is_not_proved(claim):
    with pytest.raises(TelescopeError):
        prove(claim, integers=["n", "m"])


@pytest.mark.filterwarnings("ignore::sage_telescope.errors.AssumptionWarning")
@pytest.mark.parametrize(
    "claim",
    [
        "sum((x^2)^(k/2)/k!, k, 0, oo) == exp(x)",
        "sum(abs(x)*x^k/qpochhammer(x, x, k), k, 0, oo) == x/qpochhammer(x, x, oo)",
        "hypergeometric([a], [b], z)*exp(z*sqrt(x^2)) == exp(z + z*x)*hypergeometric([b - a], [b], -z)",
    ],
)
def test_a_claim_is_not_proved_on_an_assumed_sign(claim):
    with suppress(UndecidedError):
        assert not prove(claim)
    assert prove(claim, where="x > 0")


@pytest.mark.parametrize(
    ("claim", "where"),
    [
        ("sum(binomial(a, k)*(-1)^k, k, 0, oo) == 0", "real_part(a) > 0"),
        ("sum(binomial(a, k)*x^k, k, 0, oo) == (1 + x)^a", "0 < a < 1"),
        ("sum(binomial(a, k)*k*x^k, k, 0, oo)/a == x*(1 + x)^(a - 1)", None),
        ("sum(binomial(a, k)*(-1)^k/(k - a), k, 0, oo) == -pi/sin(pi*a)", None),
    ],
)
def test_a_symbol_that_could_end_a_series_may_stay_generic(claim, where):
    assert str(prove(claim, where=where)).startswith("True: for generic a")


@pytest.mark.filterwarnings("ignore::sage_telescope.errors.AssumptionWarning")
def test_terms_that_cancel_only_for_positive_symbols_prove_nothing():
    # At x = y = -1 the sides are opposite.
    with suppress(UndecidedError):
        assert not prove("sum(sqrt(x*y)*z^k/k!^2, k, 0, oo) == sum(sqrt(x)*sqrt(y)*z^k/k!^2, k, 0, oo)")


def test_a_divergent_product_is_refused_though_its_shifts_cancel():
    with pytest.raises(DivergentSeriesError, match="product"):
        prove("qpochhammer(a, 2, oo) == (1 - a)*qpochhammer(2*a, 2, oo)")
    assert prove("qpochhammer(a, 1/2, oo) == (1 - a)*qpochhammer(a/2, 1/2, oo)")
