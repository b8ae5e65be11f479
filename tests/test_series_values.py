"""The values of ordinary series, against mpmath and against books."""

import random
from contextlib import suppress
from fractions import Fraction

import mpmath
import pytest
from flint import acb
from sage.symbolic.assumptions import assuming
from sage.symbolic.ring import SR

from sage_telescope import (
    AssumptionWarning,
    DivergentSeriesError,
    TelescopeError,
    UndefinedSumError,
    closed_form,
    summation,
)
from sage_telescope.constants.balls import ball, precision
from sage_telescope.series.evaluation import evaluate
from sage_telescope.series.growth.convergence import convergence
from sage_telescope.series.numerics.enclosures import enclosure
from sage_telescope.series.tables.masters import ROWS
from sage_telescope.series.tables.rows import tree, trees
from sage_telescope.syntax import functions as fn
from sage_telescope.syntax.from_sage import read
from sage_telescope.syntax.nodes import INFINITY, ZERO, Sum, Symbol, call, multiply
from sage_telescope.syntax.to_sage import expression

POINT = {"a": "1/3", "b": "2/7", "c": "3/11", "d": "4/13", "e": "2/17", "f": "5/19", "z": "-3/7"}
POINT = {name: Fraction(x) for name, x in (POINT | {"x": "3/17", "t": "7/5", "s": "7/2"}).items()}


def inside(row):
    """A point at which the series of a row converges quickly, also on the circle."""
    point = dict(POINT)
    for step in row.direction.split() or ["c"]:
        point[step.lstrip("-")] += -6 if step.startswith("-") else 6
    return point


def number(node, point):
    with precision(100):
        return complex(ball(node.substitute(point)).mid())


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row.theorem} {row.lower}")
def test_row(row):
    point = inside(row)
    upper, lower = ([number(x, point).real for x in trees(side)] for side in (row.upper, row.lower))
    z, first = number(tree(row.argument), point).real, number(tree(row.weight), point | {"k": 0}).real
    if slope := number(tree(row.weight), point | {"k": 1}).real - first:
        upper, lower = [*upper, first / slope + 1], [*lower, first / slope]
    expected = mpmath.hyper([*upper, 1], lower, z)
    if row.bilateral:
        expected += mpmath.hyper([*(1 - b for b in lower), 1], [1 - a for a in upper], 1 / z) - 1
    value = tree(row.value).substitute({"w": Symbol("z") ** Fraction(1, row.root)})
    assert number(value, point) == pytest.approx(complex(first * expected), rel=1e-9)


def agrees(total, value, point):
    found = expression(value).subs({SR.var(name): SR(str(x)) for name, x in point.items()})
    return complex(found.n(200)) == pytest.approx(complex(enclosure(total, point, 64).mid()), rel=1e-12, abs=1e-14)


def neighbour(row, rng):
    """Move each parameter by itself. A very well-poised series must keep its symmetry, so its row's parameters move."""
    k = Symbol("k")
    if row.weight == "1":
        upper, lower = ([x + rng.randint(0, n) for x in trees(text)] for text, n in ((row.upper, 1), (row.lower, 2)))
        weight = k + rng.randint(-3, 3)
    else:
        steps = {name: Symbol(name) + rng.randint(0, 1) for name in row.parameters}
        upper, lower = ([x.substitute(steps) for x in trees(text)] for text in (row.upper, row.lower))
        odd = tree(row.weight).substitute(steps)
        weight = odd * (odd**2 + rng.randint(-3, 3))
    factors = [call(fn.POCHHAMMER, x, k) ** e for side, e in ((upper, 1), (lower, -1)) for x in side]
    return Sum(
        multiply([*factors, tree(row.argument) ** k, weight]), "k", -INFINITY if row.bilateral else ZERO, INFINITY
    )


def converges(total):
    with suppress(DivergentSeriesError):
        return not convergence(total)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row.theorem} {row.lower}")
def test_random_neighbours_lie_in_their_balls(row):
    rng, point = random.Random(row.theorem + row.lower), inside(row)
    for symbols in ([], row.parameters[:1]):
        drawn = (neighbour(row, rng) for _ in range(20))
        total = next(x for x in drawn if converges(x.substitute(point)))
        total = total.substitute({name: x for name, x in point.items() if name not in symbols})
        assert agrees(total, evaluate(total).value, {name: point[name] for name in symbols}), total


@pytest.mark.parametrize(
    ("series", "expected"),
    [
        ("1/k^2, k, 1", "pi^2/6"),
        ("1/(k*(2*k + 1)), k, 1", "2 - 2*log(2)"),
        ("1/(k^2 + 1), k, -oo", "pi*coth(pi)"),
        ("(-1)^k/(k + a), k, -oo", "pi/sin(pi*a)"),
        ("(-1)^k/(2*k + 1)^2, k, 0", "catalan"),
        ("(-1)^k/(2*k + 1)^3, k, 0", "pi^3/32"),
        ("(4/(8*k + 1) - 2/(8*k + 4) - 1/(8*k + 5) - 1/(8*k + 6))/16^k, k, 0", "pi"),
        ("(-1)^k*x^(2*k + 1)/factorial(2*k + 1), k, 0", "sin(x)"),
        ("(-1)^k*x^(2*k + 1)/(2*k + 1), k, 0", "arctan(x)"),
        ("sin(k)/k, k, 1", "pi/2 - 1/2"),
        ("cos(k*t)/factorial(k), k, 0", "exp(cos(t))*cos(sin(t))"),
        ("binomial(2*k, k)/(4^k*(2*k + 1)^2), k, 0", "pi*log(2)/2"),
        ("binomial(1/2, k)^2, k, 0", "4/pi"),
        ("4^k/(k^2*binomial(2*k, k)), k, 1", "pi^2/2"),
        ("k/(k + 1)^s, k, 0", "zeta(s - 1) - zeta(s)"),
        ("binomial(a, k)^2, k, 0", "gamma(2*a + 1)/gamma(a + 1)^2"),
    ],
)
def test_form_is_that_of_a_book(series, expected):
    assert str(expression(evaluate(read(f"sum({series}, oo)")).value)) == str(expression(read(expected)))


@pytest.mark.parametrize(
    "term",
    [
        "x^k/(3*k + 1)",
        "x^k/(k - 5/2)^2",
        "1/(k^3 + 1)",
        "1/(k^4 + k^2 + 3)^2",
        "(-1)^floor(k/2)/(k + 1)",
        "x^k*sin(k*t)/(k + 1)",
        "binomial(a, k)*x^k*cos(k*t)",
        "cos(t)^k*cos(k*t)/(2*k + 1)",
        "cos(2*k*pi/7)/(k + 1)^2",
        "(-1)^k/(2*k + 1)^s",
        "1/gamma(k/2 + 1)",
        "(a*b + k*(a + b - 1))*gamma(k + a)*gamma(k + b)/(gamma(k + a + b + 2)*factorial(k + 1))",
    ],
)
def test_value(term):
    total = read(f"sum({term}, k, 0, oo)")
    assert agrees(total, evaluate(total).value, {name: POINT[name] for name in total.names()})


@pytest.mark.parametrize(
    "series",
    ["1/(k*(k + n)), k, 1", "binomial(k, n)/3^k, k, 1", "1/(k^2 - n^2), k, n + 1", "binomial(2*k, k + n)/5^k, k, 0"],
)
def test_integer_parameter(series):
    total = read(f"sum({series}, oo)")
    value = read(closed_form(f"sum({series}, oo)", integers="n").expression)
    for n in range(4):
        assert agrees(total.substitute({"n": n}), value, {"n": n})


@pytest.mark.parametrize(
    ("term", "where", "t", "expected"),
    [
        ("sin(k*t)/k", "7 < t < 8", 7.5, mpmath.clsin(1, 7.5)),
        ("(-1)^k*cos(k*t)/k^2", "-pi <= t <= pi", -3, mpmath.clcos(2, mpmath.pi - 3)),
    ],
)
def test_a_fourier_series_is_a_polynomial_on_one_period(term, where, t, expected):
    form = closed_form(f"sum({term}, k, 1, oo)", where=where)
    assert form.convergence == [] and form.expression.is_polynomial(SR.var("t"))
    assert float(form.expression.subs(t=t)) == pytest.approx(float(mpmath.re(expected)))


def test_two_integers_at_which_the_formula_fails():
    value = closed_form("sum(1/(k*(k + n)*(k + m)), k, 1, oo)", integers="m, n").expression
    for m, n in (0, 0), (0, 2), (3, 0), (1, 2):
        expected = mpmath.nsum(lambda k: 1 / (k * (k + n) * (k + m)), [1, mpmath.inf])  # noqa: B023
        assert float(value.subs(m=m, n=n)) == pytest.approx(float(expected))


@pytest.mark.parametrize(
    "series",
    ["hypergeometric([1/2, b], [5/2 - 2*b], 1/4)", "hypergeometric([1/2, b + 1], [1/2 - 2*b], 1/4)"],
)
def test_gospers_series_is_found_by_a_shift_and_a_limit(series):
    found = evaluate(read(series))
    assert "limit" in found.theorems[0]
    for b in Fraction(2, 7), Fraction(-40, 3):
        assert agrees(read(series), found.value, {"b": b})


def test_summation_takes_no_symbol_for_an_integer_that_brings_poles():
    term = "gamma(a + k)*gamma(1/3 + k)/(gamma(c + k)*gamma(5/2 + k))"
    value = summation(term, "k", "-oo", "oo", where="c > a").subs(a=SR("2/7"), c=SR("21/2"))
    expected = sum(mpmath.gammaprod([2 / 7 + k, 1 / 3 + k], [10.5 + k, 2.5 + k]) for k in range(-60, 60))
    assert float(value) == pytest.approx(float(expected), rel=1e-9)


@pytest.mark.parametrize(
    ("z", "s"), [("1", "3/2 + I"), ("-1", "1/3"), ("exp(I)", "1/2"), ("(3 + 4*I)/5", "2"), ("999*I/1000", "-5/2")]
)
def test_a_slow_series_has_a_narrow_ball(z, s):
    found = enclosure(read(f"sum(({z})^k/(k + 2/3)^({s}), k, 0, oo)"), bits=200)
    with precision(400):
        z, s, a = (acb(ball(read(x))) for x in (z, s, "2/3"))
        assert found.overlaps(s.zeta(a) if z == 1 else z.lerch_phi(s, a)) and found.rel_accuracy_bits() >= 200


def test_a_steep_power_has_a_ball():
    expected = float(mpmath.zeta(mpmath.mpf(1001) / 2, mpmath.mpf(4) / 3))
    assert float(enclosure(read("sum((k + 4/3)^(-1001/2), k, 0, oo)")).real) / expected == pytest.approx(1)


def test_theorems_and_conditions():
    found = evaluate(read("sum((-1)^k*pochhammer(a, k)*pochhammer(b, k)/(pochhammer(2 + a - b, k)*k!), k, 0, oo)"))
    assert [name.split()[0] for name in found.theorems] == ["Kummer's"]
    assert list(map(str, found.conditions)) == ["b - 1"]


@pytest.mark.parametrize("term", ["x^k/factorial(k)^2", "binomial(n - k, k - n)*x^k/factorial(k)", "1/(k^5 + k + 3)"])
def test_no_value(term):
    assert evaluate(read(f"sum({term}, k, 0, oo)"), ["n"]) is None


@pytest.mark.parametrize(
    ("term", "integers", "allowed", "forbidden"),
    [
        ("n/((k + n)*(k + n + 1))", "n", {"n": 1}, {"n": 0}),
        ("1/(k - 7*n + 50)^2", "n", {"n": 7}, {"n": 8}),
        ("1/(k + a)^s", "", {"a": "1/2", "s": 3}, {"a": -2, "s": 3}),
        ("1/(k^2 + a*k + b)", "", {"a": 4, "b": 3}, {"a": -3, "b": 2}),
        ("q^k/((1 - a*q^k)*(1 - a*q^(k + 1)))", "", {"a": 3, "q": "1/2"}, {"a": 4, "q": "1/2"}),
        # Here the series has a value, and the formula has another.
        ("(k + a)/k!^2", "", {"a": 2}, {"a": 0}),
        ("binomial(a + 2*k, k)/k!", "", {"a": 1}, {"a": -2}),
        ("1/(3^k*gamma(k + a))", "", {"a": 2}, {"a": -1}),
        ("binomial(k + a, a)/3^k", "", {"a": 2}, {"a": -1}),
    ],
)
def test_conditions_vanish_where_a_term_or_the_formula_fails(term, integers, allowed, forbidden):
    form = closed_form(f"sum({term}, k, 0, oo)", integers=integers.split())
    good, bad = ({SR.var(name): SR(x) for name, x in point.items()} for point in (allowed, forbidden))
    assert any(x.subs(bad).n() == 0 for x in form.conditions)
    assert all(x.subs(good).n() != 0 for x in form.conditions)
    summand, k = expression(read(term)).subs(good), SR.var("k")
    with mpmath.workdps(30):
        expected = mpmath.nsum(lambda i: mpmath.mpf(str(summand.subs({k: int(i)}).n(300))), [0, mpmath.inf])
    assert complex(form.expression.subs(good).n()) == pytest.approx(complex(expected))


def test_a_bare_hypergeometric_function_warns_of_poles_that_the_series_has_not():
    with pytest.warns(AssumptionWarning, match=r"unless 1/gamma\(a\) != 0"):
        summation("(k + a)/k!^2", "k", 0, "oo")


@pytest.mark.parametrize(("term", "integers"), [("1/k^2", []), ("1/(k - n)^2", ["n"])])
def test_a_pole_at_all_values_of_the_integers_is_refused(term, integers):
    with pytest.raises(UndefinedSumError, match="has a pole") as refusal:
        summation(term, "k", 0, "oo", integers=integers)
    assert integers or "n = " not in str(refusal.value)
    with pytest.raises(UndefinedSumError):
        closed_form(f"sum({term}, k, 0, oo)", integers=integers)


def test_convergence_that_follows_from_signs_is_left_out():
    assert closed_form("sum(k*exp(-k*(a*x + 1)), k, 0, oo)", where=["x > 0", "a > 0"]).convergence == []
    assert len(closed_form("sum(q^(k*n + k)/qpochhammer(q, q, k), k, 0, oo)", integers="n").convergence) == 1


def test_a_series_that_starts_far_out_has_a_numerical_value():
    assert float(closed_form("sum(k^(-3/2), k, 10^9, oo)").n()) == pytest.approx(float(mpmath.zeta(1.5, 10**9)))
    quarters = (mpmath.zeta(2, mpmath.mpf(k) / 4) * (-1) ** (k // 2) / 16 for k in range(1001, 1005))
    found = enclosure(read("sum((-1)^floor(k/2)/k^2, k, 1001, oo)"))
    assert complex(found.mid()) == pytest.approx(complex(sum(quarters)), rel=1e-8, abs=0)


def test_a_symbol_that_sage_assumes_to_be_real_is_so():
    with assuming(SR.var("t"), "real"):
        form = closed_form("sum(cos(k*t)/k^2, k, 1, oo)")
    assert form.convergence == []
    assert complex(form.expression.subs(t=7).n()) == pytest.approx(float(mpmath.clcos(2, 7)))


def test_a_series_diverges_if_only_its_excluded_point_is_left():
    with pytest.raises(DivergentSeriesError, match="x != 1"):
        closed_form("sum(x^k/k, k, 1, oo)", where="x >= 1")


@pytest.mark.parametrize("start", ["1/2", "n/2 + 1"])
def test_a_series_starts_at_an_integer(start):
    with pytest.raises(TelescopeError, match="not an integer"):
        closed_form(f"sum(1/k^2, k, {start}, oo)")


def test_a_value_that_is_left_by_much_cancellation_is_not_taken_for_zero():
    found = closed_form("sum(x^k/k!, k, 0, oo)").n(x=-1000)
    assert float(found.log()) == pytest.approx(-1000)
