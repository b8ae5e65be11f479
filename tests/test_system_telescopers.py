"""Formal telescopers and antidifferences of systems, and recurrences in several integers, against direct summation."""

import itertools
import pickle
import random
from fractions import Fraction
from math import comb

import pytest
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from sage_telescope import (
    AssumptionWarning,
    DefiniteSum,
    TelescopeError,
    UndecidedError,
    antidifference,
    creative_telescoping,
    is_summable,
    recurrence,
    telescoper,
)


def harmonic(m):
    return sum(Fraction(1, i) for i in range(1, m + 1))


def fibonacci(m):
    return sum(comb(m - 1 - i, i) for i in range(m))


def gauss(n, k):
    """The q-binomial at q = 2."""
    return int(k == 0) if n == 0 or k <= 0 else gauss(n - 1, k - 1) + 2**k * gauss(n - 1, k)


def binomial(u, v):
    return 0 if v < 0 else comb(u, v) if u >= 0 else (-1) ** v * comb(v - u - 1, v)


def at(x, **point):
    """Return an expression or a coefficient at a point, with q = 2."""
    powers = {f"q{name}": 2**value for name, value in point.items()}
    x = x if x.parent() is SR else SR(str(x))
    return Fraction(str(QQ(x.subs({SR.symbol(name): value for name, value in (point | powers | {"q": 2}).items()}))))


SUMMANDS = [
    ("binomial(n, k)^3*harmonic(k)", 4, lambda n, k: comb(n, k) ** 3 * harmonic(k)),
    ("binomial(n, k)^3*fibonacci(k)", 6, lambda n, k: comb(n, k) ** 3 * fibonacci(k)),
    ("binomial(n, k)*harmonic(n + k)", 3, lambda n, k: comb(n, k) * harmonic(n + k)),
    ("k*qbinomial(n, k, q)", 4, lambda n, k: k * gauss(n, k)),
    (
        "binomial(n, k)*binomial(n + k, k)*sum(binomial(k, j)^3, j, 0, k)",
        2,
        lambda n, k: comb(n, k) * comb(n + k, k) * sum(comb(k, j) ** 3 for j in range(k + 1)),
    ),
    (
        "binomial(n, k)*sum(binomial(k, 2*j)*binomial(2*j, j), j, 0, k)",
        1,
        lambda n, k: comb(n, k) * sum(comb(k, 2 * j) * comb(2 * j, j) for j in range(k + 1)),
    ),
]


@pytest.mark.parametrize(("text", "order", "term"), SUMMANDS, ids=[row[0] for row in SUMMANDS])
def test_telescoper_and_certificate(text, order, term):
    pair = pickle.loads(pickle.dumps(creative_telescoping(text, "k", "n")))
    assert pair.telescoper.order() <= order and pair.verify()
    for n, k in (7, 3), (8, 4):
        left = sum(at(c, n=n) * term(n + i, k) for i, c in enumerate(pair.telescoper.list()))
        assert left == at(pair.certificate, n=n, k=k + 1) - at(pair.certificate, n=n, k=k)


def test_both_routes_agree():
    found = [telescoper("binomial(n, k)^3*harmonic(k)", "k", "n", algorithm=x) for x in ("exact", "modular")]
    assert found[0] == found[1]


@pytest.mark.parametrize(
    ("text", "term"),
    [
        ("harmonic(k)^2", lambda k: harmonic(k) ** 2),
        ("2*harmonic(k)/(k + 1) + 1/(k + 1)^2", lambda k: harmonic(k + 1) ** 2 - harmonic(k) ** 2),
        ("binomial(k, m)*harmonic(k)", lambda k: comb(k, 3) * harmonic(k)),
        ("harmonic(floor(k/2))", lambda k: harmonic(k // 2)),
        ("k*fibonacci(2*k)", lambda k: k * fibonacci(2 * k)),
        ("k^2*q^k", lambda k: k**2 * 2**k),
        ("k*q^k*qbinomial(k + 1, 1, q)", lambda k: k * 2**k * gauss(k + 1, 1)),
        ("sum(1/j!, j, 0, k)", lambda k: sum(1 / Fraction(int(SR(j).factorial())) for j in range(k + 1))),
    ],
)
def test_antidifference(text, term):
    g = antidifference(text, "k")
    assert is_summable(text, "k")
    assert all(at(g, k=k + 1, m=3) - at(g, k=k, m=3) == term(k) for k in range(1, 7))


def test_what_is_not_found_is_undecided():
    with pytest.raises(UndecidedError):
        is_summable("harmonic(k)/k", "k")
    with pytest.raises(UndecidedError, match="integer-linear"):
        telescoper("harmonic(k)/(n^2 + k^2)", "k", "n")


@pytest.mark.parametrize("text", ["sum(binomial(n, j), j, 0, k)", "binomial(5, k) + harmonic(k)", "C(5, k)*lucas(k)"])
def test_a_choice_of_formula_is_told(text):
    with pytest.warns(AssumptionWarning):
        telescoper(text, "k", "n")


def holds_on_its_region(found, total):
    """Compare a recurrence with direct sums on a box, and return the points of the box that its region has."""
    inside = [
        (n, m)
        for n, m in itertools.product(range(7), repeat=2)
        if any(all(x.operator()(at(x.lhs() - x.rhs(), n=n, m=m), 0) for x in rows) for rows in found.region)
    ]
    coefficients = [SR(str(c)) for c in found.operator.list()]
    for n, m in inside:
        left = sum(at(c, n=n, m=m) * total(n + i, m) for i, c in enumerate(coefficients))
        assert left == at(found.rhs, n=n, m=m), (n, m)
    return inside


@pytest.mark.parametrize(
    ("text", "total", "is_inside"),
    [
        ("sum(C(n, k)*C(k, m), k, m, n)", lambda n, m: comb(n, m) * Fraction(2) ** (n - m), None),
        ("sum(C(m, k), k, 0, n)", lambda n, m: sum(comb(m, k) for k in range(n + 1)), None),
        ("sum(C(n, k), k, 0, floor(m/2))", lambda n, m: sum(comb(n, k) for k in range(m // 2 + 1)), None),
        ("sum(q^(k^2)*qbinomial(m, k, q)*qbinomial(n, k, q), k, 0, n)", lambda n, m: gauss(n + m, m), None),
        ("sum((-1)^(k - m)*C(n, k)*C(k, m), k, m, n)", lambda n, m: int(n == m), lambda n, m: n != m),
        ("sum(1/k, k, m, n)", lambda n, m: sum(Fraction(1, k) for k in range(m, n + 1)), lambda n, m: 0 < m <= n + 1),
        (
            "sum(1/C(m, k), k, 0, n)",
            lambda n, m: sum(Fraction(1, comb(m, k)) for k in range(n + 1)),
            lambda n, m: n < m,
        ),
    ],
)
def test_regions(text, total, is_inside):
    found = pickle.loads(pickle.dumps(recurrence(text, "n", integers="m")))
    box = itertools.product(range(7), repeat=2)
    assert holds_on_its_region(found, total) == [x for x in box if is_inside is None or is_inside(*x)]


@pytest.mark.parametrize("seed", range(8))
def test_random_sums_over_unnatural_ranges(seed):
    chance = random.Random(seed)
    lo, hi = chance.choice(["0", "1", "m - 1", "m"]), chance.choice(["n", "n + 2", "n + m", "2*n - 1"])
    term = (
        f"C({chance.choice(['n', 'm', 'n + k', 'n - m'])}, k)*{chance.choice(['C(m, k - 1)', '(-1)^k*k', 'C(k, m)'])}"
    )

    def total(n, m):
        names = {"n": n, "m": m, "C": binomial}
        indices = range(eval(lo, names), eval(hi, names) + 1)
        return sum(eval(term.replace("(-1)^k", "(1 - k % 2 * 2)"), names | {"k": k}) for k in indices)

    found = recurrence(f"sum({term}, k, {lo}, {hi})", "n", integers="m", homogeneous=bool(seed % 2))
    assert len(holds_on_its_region(found, total)) > 15


def test_dixon_in_three_integers():
    term = "(-1)^k*C(a + b, a + k)*C(b + c, b + k)*C(c + a, c + k)"
    found = DefiniteSum(term, "k", "-a", "a", "a", integers="b c").recurrence()
    a, b, c = SR.var("a b c")
    low, high = (SR(str(x)) for x in found.operator.list())
    assert (low * (a + 1) + high * (a + b + c + 1)).expand().is_trivial_zero()
    assert (found.start, found.rhs, str(found.region)) == (0, 0, "[[a >= 0, b >= 0, c >= 0]]")


def test_an_empty_domain_is_refused():
    with pytest.raises(TelescopeError, match="no integer"):
        recurrence("sum(k, k, m, n)", "n", where=["n > m", "n <= m"])


def test_what_depends_on_the_other_integers_is_refused():
    found = recurrence("sum(1/k, k, m, n)", "n")
    for ask in lambda: found.start, lambda: found.initial_values, lambda: found.terms(3):
        with pytest.raises(TelescopeError, match="put numbers"):
            ask()
