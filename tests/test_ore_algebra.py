"""Composition with ore_algebra."""

import pickle

import brute
import pytest
from sage.rings.rational_field import QQ

from sage_telescope import DefiniteSum, creative_telescoping, telescoper
from sage_telescope.interface import sage_operators as operators

ore_algebra = pytest.importorskip(
    "ore_algebra", reason="ore_algebra is on no package registry; put its src folder on PYTHONPATH to run these tests"
)

APERY = "binomial(n,k)^2*binomial(n+k,k)^2"


def values(term, count):
    return [QQ(str(brute.total(term, "0", "n", n=n))) for n in range(count)]


@pytest.mark.parametrize("term", [APERY, "binomial(n,k)*x^k*y^n", "qbinomial(n,k,q)*a^k", "binomial(n,k)^2*I^k"])
def test_results_are_native(term):
    assert isinstance(telescoper(term, "k", "n"), ore_algebra.ore_operator.OreOperator)


def test_to_list_takes_our_initial_values():
    recurrence = DefiniteSum(APERY, "k", 0, "n", "n").recurrence()
    assert recurrence.operator.to_list(recurrence.initial_values, 12) == values(APERY, 12)


def test_lclm_annihilates_a_sum_of_sums():
    operator = telescoper(APERY, "k", "n").lclm(telescoper("binomial(n,k)^3", "k", "n"))
    assert operator.order() == 4
    assert not any(operator(values(f"{APERY}+binomial(n,k)^3", 12)))


@pytest.mark.parametrize("term", [APERY, "(-1)^k*binomial(n,k)*binomial(3*k,n)"])
def test_guess_agrees(term):
    operator = DefiniteSum(term, "k", 0, "n", "n").recurrence().operator
    assert ore_algebra.guess(values(term, 50), operator.parent()).normalize() == operator.normalize()


def test_asymptotics_of_the_apery_numbers():
    series = telescoper(APERY, "k", "n").generalized_series_solutions(1)
    assert len(series) == 2 and all("n^(-3/2)" in str(s) for s in series)
    assert any(str(s).startswith("(33.9705627") for s in series)  # (1 + sqrt(2))^4


def test_users_algebra():
    ring = QQ["x"].fraction_field()["m"]
    algebra = ore_algebra.OreAlgebra(ring, "Sm")
    assert telescoper("binomial(m,k)*x^k", "k", "m", algebra=algebra) == algebra.gen() - 1 - ring.base_ring().gen()
    ring = QQ["q"].fraction_field()["z"]
    q, z = ring.base_ring().gen(), ring.gen()
    algebra = ore_algebra.OreAlgebra(ring, ("Q", {z: q * z}, {}))
    assert telescoper("qbinomial(n,k,q)", "k", "n", algebra=algebra) == algebra([1 - q * z, -2, 1])


@pytest.mark.parametrize("term", [APERY, "qbinomial(n,k,q)*a^k"])
def test_fallback_operator_converts(term, monkeypatch):
    native = telescoper(term, "k", "n")
    with monkeypatch.context() as patch:
        patch.setattr(operators, "_ore_algebra", lambda: None)
        fallback, stored = telescoper(term, "k", "n"), pickle.dumps(creative_telescoping(term, "k", "n"))
    assert not isinstance(fallback, type(native))
    assert native.parent()(fallback) == native
    assert pickle.loads(stored).telescoper == native
