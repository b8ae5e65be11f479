"""Claims in several integers, with multiple sums or named sequences, as users ask them and use the answers."""

import math
import pickle

import brute
import pytest
from sage.misc.latex import latex
from sage.symbolic.assumptions import assuming
from sage.symbolic.ring import SR

from sage_telescope import DefiniteSum, TelescopeError, limits, prove
from sage_telescope.interface import system_proofs

DIXON = "sum((-1)^k*binomial(a+b,a+k)*binomial(b+c,b+k)*binomial(c+a,c+k), k, -a, a) == (a+b+c)!/(a!*b!*c!)"
INVERSION = "sum((-1)^(k-m)*binomial(n,k)*binomial(k,m), k, m, n) == kronecker_delta(n,m)"
STREHL = (
    "sum(binomial(n,k)*binomial(n+k,k)*sum(binomial(k,j)^3, j, 0, k), k, 0, n)"
    " == sum(binomial(n,k)^2*binomial(n+k,k)^2, k, 0, n)"
)
CLASSICS = {
    "Dixon": DIXON,
    "Strehl": STREHL,
    "inversion": INVERSION,
    "Andrews-Paule": "sum(sum(binomial(i+j,i)^2*binomial(4*n-2*i-2*j,2*n-2*i), j, 0, n), i, 0, n)"
    " == (2*n+1)*binomial(2*n,n)^2",
    "Calkin": "sum(sum(binomial(n,j), j, 0, k)^3, k, 0, n) == (n/2+1)*8^n - 3*n/4*2^n*binomial(2*n,n)",
    "harmonic": "sum(binomial(n,k)^2*harmonic(k), k, 0, n) == binomial(2*n,n)*(2*harmonic(n) - harmonic(2*n))",
    "Fibonacci": "sum(binomial(n,k)*fibonacci(k+m), k, 0, n) == fibonacci(2*n+m)",
    "Christoffel-Darboux": "(x-y)*sum((2*k+1)*legendre_P(k,x)*legendre_P(k,y), k, 0, n)"
    " == (n+1)*(legendre_P(n+1,x)*legendre_P(n,y) - legendre_P(n,x)*legendre_P(n+1,y))",
    "Abel summation": "sum(k*q^(k*(k-1)/2)*(1-q^k), k, 1, n) == sum(q^(k*(k-1)/2), k, 1, n) - n*q^(n*(n+1)/2)",
    "q-Vandermonde": "sum(qbinomial(m,k,q)*qbinomial(n,k,q)*q^(k^2), k, 0, m) == qbinomial(m+n,n,q)",
}
INTEGERS = "a b c m n"


@pytest.mark.parametrize("name", CLASSICS)
def test_classics_are_proved_and_spoilt_ones_refuted(name):
    assert prove(CLASSICS[name], integers=INTEGERS)
    first = "a" if name == "Dixon" else "n"
    assert prove(f"{CLASSICS[name]} + binomial({first}, 6)", integers=INTEGERS).point[first] >= 6


def test_a_claim_that_fails_on_one_far_wall():
    point = prove(f"{DIXON} + kronecker_delta(a, b + 9)", integers=INTEGERS).point
    assert point["a"] == point["b"] + 9


def test_the_least_counterexample_in_one_integer():
    assert prove(f"{STREHL} + binomial(n, 7)").counterexample == 7


def test_the_domain():
    claim = "sum(k, k, m, n) == (n + m)*(n - m + 1)/2"
    point = prove(claim).point
    assert point["m"] > point["n"] + 1 and prove(claim, where="m <= n + 1") and not prove(claim, where="m <= n + 2")
    with assuming(SR.var("m") <= SR.var("n")):
        assert prove(claim)


def test_values_of_a_definite_sum():
    total = DefiniteSum("binomial(n,k)*binomial(m,k)*2^k", "k", 0, "n", "n", integers="m")
    for copy in total, pickle.loads(pickle.dumps(total)):
        assert copy(4, m=3) == sum(math.comb(4, k) * math.comb(3, k) * 2**k for k in range(5))
    assert total.prove("sum(binomial(n,k)*binomial(m+k,n), k, 0, n)")
    with pytest.raises(TelescopeError, match="integers are put for"):
        total(4)


def test_a_proof_in_one_integer_shows_its_recurrence():
    proof = prove(STREHL)
    assert proof.recurrence.operator.order() == 2 and proof.initial_values == {0: 1, 1: 5}
    assert "(n + 2)^3*D(n + 2)" in str(proof)


@pytest.mark.parametrize("claim", [DIXON, STREHL, INVERSION + " + 1"])
def test_a_proof_is_saved_and_typeset(claim):
    proof = prove(claim, integers=INTEGERS, where=["a >= 1"] if claim is DIXON else None)
    copy = pickle.loads(pickle.dumps(proof))
    assert (bool(copy), copy.point, str(copy)) == (bool(proof), proof.point, str(proof))
    assert r"\sum" in latex(proof) and proof.document().rstrip().endswith(r"\end{document}")


def test_the_values_of_a_proof_are_true():
    values = prove(DIXON, integers=INTEGERS).initial_values
    assert values and all(x == math.factorial(sum(p)) // math.prod(map(math.factorial, p)) for p, x in values.items())


def test_a_proof_names_the_parameters_at_which_it_claims_nothing():
    """At a = -2 each binomial(a + j, a) is 0 by convention, and the right side is not."""
    proof = prove("sum(sum(binomial(a+j,a), j, 0, k), k, 0, n) == binomial(a+n+2,n)")
    assert proof and 0 in [condition.subs(a=-2) for condition in proof.conditions]


def test_the_picture_shows_each_point_once():
    picture = prove(INVERSION).plot(6)
    drawn = [(x, y) for part in picture if part.options()["size"] < 100 for x, y in part]
    assert sorted(drawn) == [(n, m) for n in range(7) for m in range(7)]
    with pytest.raises(TelescopeError, match="two integers"):
        prove(STREHL).plot()


@pytest.mark.parametrize(("name", "size"), [("integers", 2), ("cells", 3), ("rank", 1)])
def test_limits(name, size, monkeypatch):
    monkeypatch.setattr(limits, name, size)
    with pytest.raises(TelescopeError, match=f"limits.{name}"):
        prove(DIXON, integers=INTEGERS)


def test_the_limit_of_depth(monkeypatch):
    monkeypatch.setattr(limits, "depth", 1)
    with pytest.raises(TelescopeError, match="limits.depth"):
        prove(STREHL)


@pytest.mark.parametrize(
    "case", [x for x in brute.cases("literature", kind="sum") if x["closed"]][::4], ids=lambda x: x["id"]
)
def test_systems_agree_with_the_literature_on_single_sums(case, monkeypatch):
    monkeypatch.setattr(system_proofs, "needs_system", lambda *_: True)
    claim = "sum({term}, k, {lo}, {hi}) == {closed}".format(**case)
    assert prove(claim, integers="n", where=f"n >= {case['from']}")
