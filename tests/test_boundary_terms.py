"""Boundary terms that are found without the certificate: against brute force, and against the certificate."""

import random
from fractions import Fraction

import brute
import pytest
from sage.misc.latex import latex
from sage.misc.persist import dumps, loads
from substitution import number
from test_definite_sums import assert_holds, definite

from sage_telescope import UndefinedSumError, prove
from sage_telescope.sums.ledgers import ledger
from sage_telescope.telescoping.certificate import Telescoping


def steps_of(total):
    return total._subject.workspace.expressions[0].sums[0].steps


def check(term, lo, hi, count=4, **given):
    total = definite(term, lo, hi)
    assert_holds(total.recurrence(), term, lo, hi, count, **given)
    for step in steps_of(total):
        ledger(step)  # it takes G from the whole certificate, and raises unless the totals agree
    return total


NEAR_THE_END_OF_THE_SUPPORT = [
    ("binomial(n,k)^4", "0", "n"),
    ("binomial(n,k)^3", "3", "n-2"),
    ("binomial(n,2*k)^2*3^k", "1", "floor(n/2)"),
    ("binomial(n-k,k)^2", "0", "floor(n/2)-1"),
    ("binomial(n,k)^2/(k+1)^3", "0", "n"),  # the term has a pole between the run and the line where G is 0
    ("binomial(n,k)/(n-k+1)^2", "0", "n"),
    ("binomial(n+k,2*k)*binomial(-n-1,k-2)", "0", "n+3"),
    ("qbinomial(n,k,q)^2*q^k", "2", "n-1"),
]
INSIDE_THE_SUPPORT = [
    ("binomial(2*n,k)^3", "0", "n"),
    ("binomial(n,k)^2*x^k", "floor(n/3)", "floor(n/2)"),
    ("binomial(n,k)^2", "25", "n"),
    ("binomial(3*n,k)/(n+2*k+1)", "n", "2*n"),
    ("qbinomial(2*n,k,q)*a^k", "1", "n"),
    ("qbinomial(n,k,q)*q^(k^2)", "floor(n/2)", "n"),
    ("2^k/((k+1)*(k+n+9))", "0", "n"),
]
# The parts of each certificate have poles in the range that their sum lacks.
IDLE_POLES = [
    ("binomial(2*n,k)*(k-n)*(k-n+3)", "0", "n"),
    ("binomial(2*n,k)*binomial(k,4)", "2", "n+1"),
    ("binomial(n+k+3,k)*binomial(n+k,k-3)*(k-5)", "0", "6+n"),
    ("factorial(2*n-k+4)/factorial(2*n-k)*binomial(3*n,k)", "0", "2*n"),
    ("binomial(n,k)*(n-4)*(2*k-n)^2", "0", "floor(n/2)"),
    ("qbinomial(2*n,k,q)*(1-q^(k-n))*(1-q^(k-3))", "0", "n+1"),
]


@pytest.mark.parametrize(("term", "lo", "hi"), NEAR_THE_END_OF_THE_SUPPORT + INSIDE_THE_SUPPORT + IDLE_POLES)
def test_right_hand_side(term, lo, hi):
    check(term, lo, hi)


def test_numeric_bases():
    check("qbinomial(n,k,1/3)/(1-(1/3)^(k+1))^2", "0", "n", q=Fraction(1, 3))
    check("qbinomial(n,k,2)", "0", "floor(n/4)", q=2)


@pytest.mark.parametrize(
    "term", ["binomial(n,k)^2/(3*n-2*k+1)", "binomial(n,k)*factorial(2*n-k-3)", "binomial(n+3,k)/(3*n-2*k-8)"]
)
def test_a_line_that_leaves_the_range_late(term):
    recurrence = check(term, "0", "n").recurrence()
    assert recurrence.start <= 9


def test_some_poles_of_the_parts_are_idle():
    steps = [step for case in IDLE_POLES for step in steps_of(definite(*case))]
    assert any(step.identity.poles > step.certified().poles for step in steps)


def test_a_recurrence_and_a_verdict_need_no_certificate(monkeypatch):
    monkeypatch.delattr(Telescoping, "scaled_certificate")
    assert_holds(definite("binomial(2*n,k)^2/(k+2)", "1", "n").recurrence(), "binomial(2*n,k)^2/(k+2)", "1", "n")
    assert prove("sum(binomial(2*n,k),k,0,n) == (4^n+binomial(2*n,n))/2")


def random_sum(rng):
    def linear(*slopes):
        return f"{rng.choice([0, 1, 1, 2])}*n+({rng.choice(slopes)})*k+({rng.randint(-3, 3)})"

    factors = [f"binomial({linear(0, 0, 1, -1)},{rng.choice([1, 1, 2])}*k+({rng.randint(-2, 2)}))"]
    factors += [f"({linear(1, -1, 2)})^({rng.choice([1, 1, 2, -1, -2])})" for _ in range(2)]
    lo, hi = rng.choice(["0", "2", "-1", "floor(n/2)"]), rng.choice(["n", "n-1", "n+2", "2*n"])
    return "*".join([*factors, rng.choice(["1", "(-1)^k", "2^k"])]), lo, hi


@pytest.mark.parametrize("seed", range(10))
def test_random_zeros_and_poles(seed):
    term, lo, hi = random_sum(random.Random(seed))
    try:
        check(term, lo, hi)
    except UndefinedSumError:
        with pytest.raises(ZeroDivisionError):
            [brute.total(term, lo, hi, n=n) for n in range(20, 24)]


@pytest.mark.parametrize(
    ("term", "lo", "hi", "order"),
    [
        ("binomial(n,floor(k/3))*binomial(n,floor(k/2))", "0", "n", 5),
        ("binomial(n,floor(k/2))^3", "1", "n-1", 3),
        ("binomial(n,floor(k/3))*2^k", "n+1", "2*n-3", 3),
        ("binomial(n,floor((n+k)/2))*k", "4", "n", 2),
        ("binomial(n,floor(k/2))*3^k", "-oo", "oo", 1),
        ("qbinomial(n,floor(k/3),q)", "2", "n", 2),
    ],
)
def test_similar_residue_classes_share_one_telescoper(term, lo, hi, order):
    total = check(term, lo, hi)
    assert [step.identity.operator.order <= order for step in steps_of(total) if step.identity] == [True]


def test_poles_far_apart():
    form = definite("1/((k+1)*(k+320))").closed_form()
    for n in 0, 1, 7:
        assert number(form.expression, n=n) == sum(Fraction(1, (k + 1) * (k + 320)) for k in range(n + 1))


def test_a_long_right_hand_side_is_summarised_and_written_on_request():
    term = "qbinomial(2*n,k,q)^3*q^(k^2)"
    recurrence = definite(term).recurrence()
    assert "<right-hand side with" in str(recurrence) and "right-hand side with" in latex(recurrence)
    assert_holds(recurrence, term, "0", "n", count=1, q=2)


def test_a_saved_recurrence_has_its_right_hand_side():
    recurrence = loads(dumps(definite("binomial(2*n,k)^2").recurrence()))
    assert_holds(recurrence, "binomial(2*n,k)^2", "0", "n")
