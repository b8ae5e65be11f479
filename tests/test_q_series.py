"""Infinite q-series and q-products, and limits of finite q-identities. Expected values come from mpmath."""

import pickle
import random
from contextlib import suppress
from fractions import Fraction

import mpmath
import pytest

from sage_telescope import (
    AssumptionWarning,
    DivergentSeriesError,
    TelescopeError,
    UndecidedError,
    closed_form,
    prove,
    qpochhammer,
)
from sage_telescope._bootstrap import QQ, SR, oo
from sage_telescope.constants.balls import ball, precision
from sage_telescope.series.evaluation import evaluate
from sage_telescope.series.growth.convergence import convergence
from sage_telescope.series.numerics.enclosures import enclosure
from sage_telescope.series.tables.q_masters import ROWS
from sage_telescope.series.tables.rows import tree, trees
from sage_telescope.syntax import functions as fn
from sage_telescope.syntax.from_sage import read
from sage_telescope.syntax.nodes import INFINITY, ZERO, Sum, Symbol, call, multiply

POINT = {"q": "1/3", "a": "5/7", "b": "13/11", "c": "3/13", "d": "23/17", "e": "31/19", "f": "2/23", "z": "11/29"}
POINT = {name: Fraction(x) for name, x in POINT.items()}
q, k = Symbol("q"), Symbol("k")


def number(node, point):
    with precision(100):
        return complex(ball(node.substitute(point)).mid()).real


def inside(row):
    """A point at which the series of a row converges."""
    changes = {"1psi1": {"b": Fraction(1, 11)}, "6phi5": {"a": Fraction(1, 7)}}
    return POINT | next((x for name, x in changes.items() if name in row.theorem), {})


def rising(a, base, m):
    return mpmath.qp(a, base, m) if m >= 0 else 1 / mpmath.qp(a * base**m, base, -m)


def substituted(expression, point=POINT):
    return float(expression.subs({SR.var(name): QQ(x) for name, x in point.items()}).n(80))


def added_up(term, lo):
    """Add up the terms that matter, by mpmath."""
    names = {name: mpmath.mpf(x.numerator) / x.denominator for name, x in POINT.items()} | {"qpochhammer": rising}
    code = compile(term.replace("^", "**"), term, "eval")
    return float(sum(eval(code, names | {"k": i}) for i in range(-40 if lo == "-oo" else lo, 40)))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row.theorem} {row.lower}")
def test_row(row):
    point = inside(row)
    upper, lower = ([mpmath.mpf(number(x, point)) for x in trees(side)] for side in (row.upper, row.lower))
    base, z = (mpmath.mpf(number(x, point)) for x in (q, tree(row.argument)))
    first = number(tree(row.weight), point | {"y": 0})
    slope = number(tree(row.weight), point | {"y": 1}) - first

    def quotient(i):
        above, below = (mpmath.fprod(1 - x * base**i for x in side) for side in (upper, lower))
        return z * base ** (row.gaussian * i) * above / below

    terms = {0: mpmath.mpf(1)}
    for i in range(150):
        terms[i + 1] = terms[i] * quotient(i)
        terms |= {-i - 1: terms[-i] / quotient(-i - 1)} if row.bilateral else {}
    expected = sum(term * (first + slope * base ** (2 * i)) for i, term in terms.items())
    assert number(tree(row.value), point) == pytest.approx(float(expected), rel=1e-9)


def neighbour(row, rng):
    """Move each entry by a power of q. A series of higher symmetry must keep it, so there the parameters move."""
    upper, lower, z, weight = trees(row.upper), trees(row.lower), tree(row.argument), tree(row.weight)
    if row.weight == "1":
        # The other way round, an argument such as c/(a*b) would leave the class that products span.
        upper, lower = ([x * q ** (e * rng.randint(0, 1)) for x in side] for side, e in ((upper, -1), (lower, 1)))
        z *= q ** rng.randint(0, int(isinstance(z, Symbol) and z.name == "z"))
    else:
        steps = {name: Symbol(name) * q ** rng.randint(0, 1) for name in row.parameters} | {"y": q**k}
        upper, lower, (z, weight) = ([x.substitute(steps) for x in side] for side in (upper, lower, (z, weight)))
    factors = [call(fn.QPOCHHAMMER, x, q, k) ** e for side, e in ((upper, 1), (lower, -1)) for x in side]
    term = multiply([*factors, z**k, q ** (row.gaussian * k * (k - 1) / 2), weight])
    return Sum(term, "k", -INFINITY if row.bilateral else ZERO, INFINITY)


def converges(total):
    with suppress(DivergentSeriesError):
        return not convergence(total)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row.theorem} {row.lower}")
def test_random_neighbours_lie_in_their_balls(row):
    rng, point = random.Random(row.theorem + row.lower), inside(row)
    total = next(x for x in (neighbour(row, rng) for _ in range(20)) if converges(x.substitute(point)))
    assert enclosure(evaluate(total).value, point).overlaps(enclosure(total, point)), total


@pytest.mark.parametrize(
    ("term", "lo"),
    [
        ("q^(k*(k + 1)/2)", 0),
        ("q^(k^2)*z^k", "-oo"),
        ("q^(k^2 + 3*k)/qpochhammer(q, q, k)", 0),
        ("(z + 1/3)^k/(1 - a*q^k)", "-oo"),
        ("q^k/((1 - q^k)*(1 - q^(k + 2)))", 1),
        ("qpochhammer(a, q^2, k)*(-z)^k/qpochhammer(q^2, q^2, k)", 2),
    ],
)
def test_value(term, lo):
    form = pickle.loads(pickle.dumps(closed_form(f"sum({term}, k, {lo}, oo)")))
    assert "sum" not in str(form)
    assert substituted(form.expression) == pytest.approx(added_up(term, lo), rel=1e-5)


@pytest.mark.parametrize("term", ["q^k/(1 - q^k)", "k*q^(k^2)"])
def test_a_series_without_a_value_has_a_ball(term):
    form = closed_form(f"sum({term}, k, 1, oo)")
    assert "sum" in str(form)
    assert float(form.n(q=QQ(POINT["q"]))) == pytest.approx(added_up(term, 1))


def test_conditions_that_follow_from_convergence_are_left_out():
    form = closed_form("sum(qpochhammer(a, q, k)*z^k/qpochhammer(q, q, k), k, 0, oo)")
    assert (list(map(str, form.convergence)), list(form.conditions)) == (["abs(q) < 1", "abs(z) < 1"], [])


@pytest.mark.parametrize(
    ("z", "converges"), [("1/5", False), ("201/1000", True), ("-999/1000", True), ("-1", False), ("I", False)]
)
def test_the_ring_of_ramanujans_sum_is_open(z, converges):
    series = f"sum(qpochhammer(5/7, 1/2, k)*({z})^k/qpochhammer(1/7, 1/2, k), k, -oo, oo)"
    if converges:
        assert convergence(read(series)) == ()
    else:
        with pytest.raises(DivergentSeriesError):
            closed_form(series)


def test_products_cancel():
    assert str(closed_form("qpochhammer(a, q, oo)/qpochhammer(a*q^n, q, oo)", integers="n").expression) == (
        "qpochhammer(a, q, n)"
    )
    assert prove("qpochhammer(-q, q, oo) == 1/qpochhammer(q, q^2, oo)")
    assert not prove("qpochhammer(-q, q, oo) == 1/qpochhammer(q^2, q^2, oo)")


def test_products_evaluate():
    assert float(qpochhammer(QQ(-3), QQ((1, 2)), oo).n()) == pytest.approx(float(mpmath.qp(-3, 0.5)))
    assert qpochhammer(4, QQ((1, 2)), oo) == 0


def test_products_expand():
    x = SR.var("q")
    partitions = (1 / qpochhammer(x, x, oo)).series(x, 8)
    assert [partitions.coefficient(x, i) for i in range(8)] == [1, 1, 2, 3, 5, 7, 11, 15]


@pytest.mark.parametrize(
    "claim",
    [
        "sum(q^(k^2)*qbinomial(n, k, q)^2, k, 0, n) == qbinomial(2*n, n, q)",
        "sum(q^(k*(k - 1)/2)*z^k*qbinomial(n, k, q), k, 0, n) == qpochhammer(-z, q, n)",
        "sum(q^(k^2)/(qpochhammer(q, q, k)*qpochhammer(q, q, n - k)), k, 0, n)"
        " == sum((-1)^k*q^(k*(5*k - 1)/2)/(qpochhammer(q, q, n - k)*qpochhammer(q, q, n + k)), k, -n, n)",
    ],
    ids=["Durfee", "Euler", "Rogers-Ramanujan"],
)
def test_limit(claim):
    limit = prove(claim).limit()
    assert "n" not in map(str, limit.variables()) and "Infinity" in str(limit)
    assert substituted(limit.lhs()) == pytest.approx(substituted(limit.rhs()))


def test_the_limit_is_that_of_the_finite_sums():
    limit = prove("sum(q^(k^2)*qbinomial(n, k, q)^2, k, 0, n) == qbinomial(2*n, n, q)").limit()
    assert substituted(limit.lhs()) == pytest.approx(added_up("q^(k^2)/qpochhammer(q, q, k)^2", 0))


def test_a_limit_says_what_it_needs():
    claim = (
        "sum(qpochhammer(a, q, k)*z^k*qpochhammer(z, q, n - k)*qbinomial(n, k, q), k, 0, n) == qpochhammer(a*z, q, n)"
    )
    with pytest.warns(AssumptionWarning, match=r"abs\(z\) < 1"):
        prove(claim).limit()


@pytest.mark.parametrize(
    ("claim", "error"),
    [
        ("sum(binomial(n, k), k, 0, n) == 2^n", UndecidedError),
        ("sum((-1)^k*qbinomial(2*n, k, q), k, 0, 2*n) == qpochhammer(q, q^2, n)", UndecidedError),
        ("sum(q^k, k, 0, n) == 1", TelescopeError),
    ],
    ids=["no base", "terms that do not fall", "false"],
)
def test_no_limit(claim, error):
    proof = prove(claim)
    with pytest.raises(error):
        proof.limit()
