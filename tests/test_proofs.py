"""Proofs and refutations of identities, and the stand-in for Sage's ``sum``."""

from fractions import Fraction

import brute
import pytest
from sage.misc.latex import latex
from sage.symbolic.ring import SR
from substitution import number

from sage_telescope import DefiniteSum, TelescopeError, UndefinedSumError, summation

FILES = "papers", "literature", "reports"
SUMS = {case["id"]: case for case in brute.cases(*FILES, kind="sum")}
IDENTITIES = [case for case in SUMS.values() if case["closed"]]


def definite(case, **changes):
    case = {"lo": "0", "hi": "n", **(SUMS.get(case, {"term": case}) if isinstance(case, str) else case), **changes}
    return DefiniteSum(case["term"], "k", case["lo"], case["hi"], "n")


@pytest.mark.parametrize("case", IDENTITIES, ids=lambda case: case["id"])
def test_identity(case):
    proof = definite(case).prove(case["closed"], start=case["from"])
    assert proof and proof.counterexample is None


@pytest.mark.parametrize("case", brute.cases(*FILES, kind="false"), ids=lambda case: case["id"])
def test_false_claim(case):
    proof = definite(case).prove(case["claimed"])
    assert not proof and proof.counterexample == case["fails_at"]
    assert str(proof).startswith(f"False: at n = {case['fails_at']}")


@pytest.mark.parametrize(
    ("claim", "failure"),
    [
        ("2^n+binomial(n,200)", 200),
        ("2^n+binomial(n,30)*binomial(30,n)", 30),
        ("2^n+floor(n/17)", 17),
        ("2^n*(n-9)/(n-9)", 9),
        ("2^n+1/factorial(n-12)", 12),
        ("2^n+(1-(-1)^(n*(n-1)/2))*n*(n-2)*(n-3)", 6),
        ("2^n+a", 0),
    ],
)
def test_least_counterexample_however_late(claim, failure):
    assert definite("binomial(n,k)").prove(claim).counterexample == failure


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("sum-franel", "sum-strehl-franel"),
        ("q-stanton-left", "q-stanton-right"),
        ("q-rogers-ramanujan-1", "q-rogers-ramanujan-1-theta"),
        ("q-rogers-ramanujan-1-symmetric", "q-rogers-ramanujan-1-theta"),
    ],
)
def test_sum_against_sum(left, right):
    assert definite(left).prove(definite(right))


def test_misprint_in_stantons_identity():
    printed = SUMS["q-stanton-right"]["term"].replace("qbinomial(n,2*k,q^2)", "qbinomial(n,2*k,q)")
    assert definite("q-stanton-left").prove(definite(printed)).counterexample == 3


def test_sums_in_different_variables():
    other = DefiniteSum("binomial(n,j)*k^(n-j)", "j", 0, "n", "n")
    assert DefiniteSum("binomial(n,i)*k^i", "i", 0, "n", "n").prove(other)
    assert definite("binomial(n,k)*2^k").prove(other).counterexample == 1
    assert definite("(-1)^(k-1)*binomial(n,k)/k", lo="1").prove(definite("1/k", lo="1"))


def test_claim_by_residue_class():
    total = definite("sum-reed-dawson")
    assert total.prove("(1+(-1)^n)/2*binomial(n,floor(n/2))/2^n")
    assert total.prove("binomial(n,floor(n/2))/2^n").counterexample == 1


def test_indices_without_a_value_are_named():
    proof = definite("binomial(n,k)/(n-2)").prove("2^n/(n-2)")
    assert proof and "but n = 2" in str(proof)


def test_a_hidden_relation_between_constants_is_no_counterexample():
    total = definite("binomial(n,k)*gamma(1/3)*gamma(2/3)")
    assert total.prove("2^(n+1)*pi/sqrt(3)")
    assert total.prove("2^n*pi").counterexample == 0


def test_proof_shows_what_a_referee_needs():
    proof = definite("binomial(n,k)/(k+1)").prove("(2^(n+1)-1)/(n+1)")
    lines = [line.strip() for line in str(proof).splitlines()]
    assert {"(n + 2)*A(n + 1) - 2*(n + 1)*A(n) = 1", "H(n, n + 1) = 1", "A(0) = B(0) = 1"} <= set(lines)
    certificate = next(line for line in lines if line.startswith("R(n, k) = ")).partition("=")[2].strip()

    def term(n, k):
        return brute.value("binomial(n,k)/(k+1)", n=n, k=k)

    g = [brute.value(certificate, n=9, k=k) * term(9, k) for k in (3, 4)]
    assert 11 * term(10, 3) - 20 * term(9, 3) == g[1] - g[0]
    assert r"\sum_{k = 0}^{n}" in latex(proof) and latex(proof).count("{") == latex(proof).count("}")


@pytest.mark.parametrize("case", brute.cases("reports", kind="sum"), ids=lambda case: case["id"])
def test_summation_is_right_for_small_n_too(case):
    result, point = summation(case["term"], "k", case["lo"], case["hi"]), brute.parameters(case["term"])
    for n in range(case["from"] if "n" not in case["lo"] + case["hi"] else 0, 7):
        assert number(result, n=n, **point) == brute.total(case["term"], case["lo"], case["hi"], n=n, **point)


def test_summation_steps_around_a_pole_of_the_closed_form():
    term = "(-1)^k*binomial(n,k)/(k+1)/(k+2)*k+binomial(n,k)*(-1)^k/binomial(n+2,k)"
    for text, lo, hi in [(term, "0", "n"), ("1/(k*(k+1))", "3", "n-1"), ("k", "5", "n")]:
        result = summation(text, "k", lo, hi)
        assert [number(result, n=n) for n in range(8)] == [brute.total(text, lo, hi, n=n) for n in range(8)]


def test_summation_with_numbers_for_bounds():
    assert summation("k^2", "k", 1, 10**9) == 10**9 * (10**9 + 1) * (2 * 10**9 + 1) // 6
    assert number(summation("1/k", ("k", 1, 4))) == Fraction(25, 12)
    assert number(summation("binomial(m,k)", "k", 0, "oo", integers="m"), m=5) == 32
    with pytest.raises(UndefinedSumError, match="k = 0"):
        summation("1/k", "k", -1, 1)


@pytest.mark.parametrize(
    ("term", "value"), [("k/((k+2)*(k+4)*(k+8))", Fraction(4, 35)), ("k/2^k", 2), ("k/factorial(k+1)", 1)]
)
def test_series_with_an_evident_limit(term, value):
    assert number(summation(term, "k", 1, "oo")) == value


@pytest.mark.parametrize("term", ["1/k", "(-1)^k", "1/(5*k)+1/(5*k+1)", "2^k"])
def test_divergent_series_are_refused(term):
    with pytest.raises(TelescopeError, match="does not terminate"):
        summation(term, "k", 1, "oo")


def test_two_symbols_in_the_bounds_leave_the_sum_unevaluated():
    result = summation("binomial(n-k,m)*2^k", "k", 0, "n-m")
    assert [number(result, n=3, m=m) for m in range(1, 6)] == [11, 5, 1, 0, 0]


def test_summation_without_bounds_is_indefinite():
    assert number(summation("k*factorial(k)", "k"), k=5) == 120
    assert summation("binomial(n,k)^3", "k", 0, "n").subs({SR.var("n"): 4}) == 346


def test_claim_that_is_undefined_from_some_index_on():
    assert definite("1").prove("(n+1)*factorial(10-n)/factorial(10-n)").counterexample == 11


def test_proof_names_the_residue_classes():
    proof = definite("2^k*binomial(n,k)*binomial(n-k,floor((n-k)/2))").prove("binomial(2*n+1,n)")
    assert proof and "putting 2*k + n, 2*k + n + 1 for k" in str(proof)


def test_summation_with_a_floor_of_the_symbol_that_ends_the_series():
    term = "binomial(n,floor((n-k)/2))*(k+1)"
    answer = summation(term, "k", 0, "oo", integers="n")
    assert [number(answer, n=n) for n in range(7)] == [brute.total(term, "0", "oo", n=n) for n in range(7)]


def test_tail_of_a_series():
    tail = summation("1/(k*(k+1))", "k", "n", "oo")
    assert [number(tail, n=n) for n in range(1, 6)] == [Fraction(1, n) for n in range(1, 6)]
    tail = summation("1/2^k", "k", "floor(n/2)", "oo")
    assert [number(tail, n=n) for n in range(6)] == [Fraction(2, 2 ** (n // 2)) for n in range(6)]
    with pytest.raises(TelescopeError, match="does not terminate"):
        summation("1/(k+1)", "k", "n", "oo")


def test_long_sum_with_a_distant_pole():
    assert number(summation("1/((k-3500)*(k-3501))", "k", 0, 3000)) == Fraction(1, 500) - Fraction(1, 3501)
    with pytest.raises(UndefinedSumError, match="k = 2500"):
        summation("1/(k-2500)", "k", 0, 3000)
