"""Claims that are true but for one far point, wall or class, and others aimed at the argument behind the cells."""

import itertools
import pickle
import re
from fractions import Fraction

import brute
import pytest
from sage.misc.latex import latex

from sage_telescope import TelescopeError, prove
from sage_telescope.systems.affine import Affine
from sage_telescope.systems.reducer import SystemReducer
from sage_telescope.systems.zero_test import reachable

ROOT = Fraction(2, 3)
"""The fourth root of the value of q."""

TWENTY = "80*(arctan(1/2) + arctan(1/3))/pi"


def harmonic(m):
    return sum(Fraction(1, i) for i in range(1, m + 1))


def point_of(claim, **keywords):
    proof = prove(claim, integers="m, n", **keywords)
    assert not proof
    return {name: int(x) for name, x in proof.point.items()}


IDENTITIES = [
    ("binomial(n, k)*binomial(m, k)", "0", "n", "binomial(n + m, n)"),
    ("(-1)^(k - m)*binomial(n, k)*binomial(k, m)", "m", "n", "kronecker_delta(n, m)"),
    ("(-1)^k*binomial(n, k)", "0", "m", "(-1)^m*binomial(n - 1, m)"),
]
FLAWS = [
    "kronecker_delta(n, 17)*kronecker_delta(m, 23)",
    "kronecker_delta(n, 2*m + 9)*binomial(m, 5)",
    "kronecker_delta(3*n, 2*m + 20)",
    "binomial(m, n + 12)*(m - n - 12)",
    "binomial(11, n)*binomial(n, 11)*binomial(m, 6)",
    "(floor((n + m)/3) - floor((n + m - 1)/3))*binomial(n, 7)*(n - 7)",
]


@pytest.mark.parametrize(("term", "lo", "hi", "value"), IDENTITIES)
@pytest.mark.parametrize("flaw", FLAWS)
def test_a_spoilt_identity_is_refuted_where_it_fails(term, lo, hi, value, flaw):
    point = point_of(f"sum({term}, k, {lo}, {hi}) == {value} + {flaw}")
    assert brute.total(term, lo, hi, **point) != brute.value(f"{value} + {flaw}", **point)


@pytest.mark.parametrize(("term", "lo", "hi", "value"), IDENTITIES)
def test_a_spoilt_summand_is_refuted_where_it_fails(term, lo, hi, value):
    assert prove(f"sum({term}, k, {lo}, {hi}) == {value}", integers="m, n")
    term += " + kronecker_delta(2*k, n + 9)*kronecker_delta(m, k)"
    point = point_of(f"sum({term}, k, {lo}, {hi}) == {value}")
    assert brute.total(term, lo, hi, **point) != brute.value(value, **point)


@pytest.mark.parametrize("below", [2, 4])
def test_the_root_of_q_in_a_square_exponent_is_kept(below):
    factor = "qbinomial(n, m + 6, q)*(1 - q^(n - m - 6))"
    point = point_of(f"q^(n^2/{below})*{factor} == q^(n*(n - 1)/{below})*{factor}")
    # The sides differ by the factor q^(n/below).
    assert point["n"] and brute.value(factor, q=ROOT**4, **point)
    assert prove(f"q^(n^2/{below})*q^(n^2/{below})*{factor} == q^(2*n^2/{below})*{factor}", integers="m, n")


def test_a_square_exponent_in_a_summand():
    assert prove("sum((-1)^k*q^(k^2/2)*qbinomial(n, k, q), k, 0, n + m) == qpochhammer(q^(1/2), q, n)")
    term = "qbinomial(n, k, q)*qbinomial(k, 6, q)*(1 - q^(n - 6))"
    point = point_of(f"sum(q^(k^2/2)*{term}, k, m, n) == sum(q^(k*(k - 1)/2)*{term}, k, m, n)")
    assert brute.total(f"(r^(2*k^2) - r^(2*k*(k - 1)))*{term}", "m", "n", r=ROOT, q=ROOT**4, **point)


@pytest.mark.parametrize("base", ["2", "x", "q"])
def test_pieces_with_fractions_in_an_exponent(base):
    factor = "qbinomial(n, m, q)" if base == "q" else "binomial(n, m)"
    point = point_of(f"{base}^min(n/2, m)*{factor} == {base}^min(floor(n/2), m)*{factor}")
    assert point["n"] % 2 and point["m"] <= point["n"] < 2 * point["m"]
    point = point_of(f"{base}^((min(n, m) - m)/2) == 1")
    assert point["n"] < point["m"]


@pytest.mark.parametrize(
    "claim",
    [
        "gamma(n/2 + m/3 + a)*(n/2 + m/3 + a) == gamma(n/2 + m/3 + a + 1)",
        "qpochhammer(q^(n + 2*m), q^5, oo) == (1 - q^(n + 2*m))*qpochhammer(q^(n + 2*m + 5), q^5, oo)",
        "1/(1 - q^(abs(n - m) + 1)) == 1/(1 - q^(max(n, m) - min(n, m) + 1))",
        "(-1)^(n*m/3)*(-1)^(2*n*m/3) == (-1)^(n*m)",
    ],
)
def test_claims_that_hold_by_definition_in_every_class(claim):
    assert prove(claim, integers="m, n")


def test_a_unit_step_hides_poles():
    assert prove("sum(unit_step(k - m - 1)/(k - m), k, 0, n) == harmonic(max(n - m, 0))")
    point = point_of("sum(unit_step(k - m - 1)/(k - m), k, 0, n) == harmonic(min(max(n - m, 0), 9))")
    assert harmonic(point["n"] - point["m"]) > harmonic(9)


def test_a_power_of_a_number_is_a_number():
    assert prove("min(n, 2^3) == n", integers="n", where="n <= 2^3")
    assert prove("min(n, 10^7) == n", integers="n").point["n"] > 10**7


def test_a_late_zero_of_a_coefficient_is_passed():
    # The generating function (1 - 2*x*t + t^2)^7 has the degree 14.
    assert prove("gegenbauer(n, -7, x)*binomial(n, 15) == 0")
    assert prove("gegenbauer(n, -7, x)*binomial(n, 14) == 0").point == {"n": 14}


@pytest.mark.parametrize(
    "slopes", [[(1, 1, -1), (1, -1, 1)], [(1, 1, -1), (1, -1, 1), (-1, 1, 1)], [(2, -1, -1), (0, 3, -2), (-1, 0, 2)]]
)
def test_paths_reach_all_that_is_promised(slopes):
    needs, box = [Affine(x) for x in slopes], list(itertools.product(range(6), repeat=3))
    inside = [x for x in box if all(form.at(x) >= 0 for form in reachable(needs, range(3)))]
    assert len(inside) > 5
    for start in inside:
        reached = {start}
        for x in box:  # each point comes after those that lead to it
            before = ((*x[:i], x[i] - 1, *x[i + 1 :]) for i in range(3))
            if all(form.at(x) >= 0 for form in needs) and not reached.isdisjoint(before):
                reached.add(x)
        assert reached >= {x for x in inside if all(a >= b for a, b in zip(x, start, strict=True))}


@pytest.mark.parametrize(
    ("claim", "where", "words"),
    [
        ("sum((-1)^k*binomial(n, k)*k^m, k, 0, n) == 0", None, "k^m is not hypergeometric in k and m"),
        ("sqrt(max(n, m) - m) == 0", None, "sqrt(max(n, m) - m) is not hypergeometric"),
        (f"(n + m - {TWENTY})/(2*n + 2*m - 2*{TWENTY}) == 1/2", None, "at which integers the denominator"),
        ("(n^2*m^2 - 900)/(n*m - 30) == n*m + 30", None, "m*n - 30"),
        ("sum(k, k, m, n) == 7", ["m < n", "n < m"], "no integers"),
        ("sum(k, k, m, n) == 7", ["2*m >= 2*n + 1", "2*m <= 2*n + 1"], "no integers"),
    ],
)
def test_a_refusal_names_its_cause(claim, where, words):
    with pytest.raises(TelescopeError, match=re.escape(words)):
        prove(claim, integers="m, n", where=where)


@pytest.mark.parametrize("claim", ["harmonic(5) == 137/60", "sum(k, k, m, 9) == (m + 9)*(10 - m)/2 + 0*harmonic(m)"])
def test_a_proof_speaks_only_of_the_integers_of_its_claim(claim):
    proof = prove(claim)
    assert not re.search(r"\bn\b", str(proof)) and latex(proof)
    assert str(pickle.loads(pickle.dumps(proof))) == str(proof)


def test_a_row_that_comes_again_is_not_reduced_again(monkeypatch):
    seen, reduce = [], SystemReducer.reduce

    def noted(reducer, row):
        seen.append((reducer, tuple(row)))
        return reduce(reducer, row)

    monkeypatch.setattr(SystemReducer, "reduce", noted)
    assert prove("sum((2^m + 3^m)*k*binomial(n, k), k, 0, n) == (2^m + 3^m)*n*2^(n - 1)", integers="m, n")
    assert seen
    assert len(set(seen)) == len(seen)
