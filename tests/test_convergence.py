"""Where series converge, their balls, and how their values reach the user. The expected numbers are mpmath's."""

import json
import pickle
import random
from fractions import Fraction

import mpmath
import pytest

from sage_telescope import (
    AssumptionWarning,
    DefiniteSum,
    DivergentSeriesError,
    UndecidedError,
    UndefinedSumError,
    closed_form,
    summation,
)
from sage_telescope._bootstrap import QQ, SR
from sage_telescope.cli.command import main
from sage_telescope.errors import InternalError
from sage_telescope.interface.series_forms import read_facts
from sage_telescope.series.growth.convergence import convergence
from sage_telescope.series.numerics.enclosures import enclosure
from sage_telescope.series.numerics.guard import guard
from sage_telescope.syntax.from_sage import read


@pytest.fixture(autouse=True)
def _digits():
    with mpmath.workdps(80):
        yield


def needs(term, lo=0, where=(), integers=()):
    facts = read_facts((), integers, list(where))
    return ", ".join(map(str, convergence(read(f"sum({term}, k, {lo}, oo)"), integers, None, facts.inequalities)))


def number(x):
    return mpmath.mpf(x.numerator) / x.denominator


def assert_encloses(text, expected, bits=100):
    value = enclosure(read(text), {}, bits, relative=True)
    for part, true in (value.real, mpmath.re(expected)), (value.imag, mpmath.im(expected)):
        middle, radius = (mpmath.ldexp(*map(int, x.man_exp())) for x in (part.mid(), part.rad()))
        assert abs(middle - true) <= radius + abs(expected) * 1e-70 and radius < abs(expected) * 2 ** (2 - bits), text


@pytest.mark.parametrize(
    ("term", "lo", "expected"),
    [
        ("x^k/k!", 0, ""),
        ("k*x^k", 0, "abs(x) < 1"),
        ("x^k/k", 1, "abs(x) <= 1, x != 1"),
        ("(2*x)^(2*k)/k^2", 1, "abs(x) <= 1/2"),
        ("harmonic(k)/x^k", 1, "abs(x) > 1"),
        ("(-1)^k*(k + a)^(-s)", 0, "real_part(s) > 0"),
        ("pochhammer(a, k)/pochhammer(b, k)", 0, "real_part(-a + b) > 1"),
        ("x^k + y^k", 0, "abs(x) < 1, abs(y) < 1"),
        ("x^k/(k^2 + 1)", "-oo", "abs(x) <= 1, abs(x) >= 1"),
        ("q^(k^2)*(z^k - z^(-k))", 0, "abs(q) < 1"),
        ("qpochhammer(a, q, k)/qpochhammer(b, q, k)*z^k", "-oo", "abs(q) < 1, abs(z) < 1, abs(b/(a*z)) < 1"),
        ("1/k - 1/(k + a)", 1, ""),
    ],
)
def test_inequalities(term, lo, expected):
    assert needs(term, lo) == expected


@pytest.mark.parametrize(
    ("term", "where", "expected"),
    [
        ("x^k", ["-1 < x < 1"], ""),
        ("x^k", ["x < 1"], "abs(x) < 1"),
        ("x^k", ["-1 < Re(x) < 1"], "abs(x) < 1"),
        ("x^k", ["abs(x) <= 1"], "abs(x) < 1"),
        ("x^k/(k + 1)", ["abs(x) <= 1", "x != 1"], ""),
        ("(x*y)^k", ["abs(x) < 1/2", "abs(y) <= 2"], ""),
        ("(a/(1 + a))^k", ["a > 0"], ""),
        ("(k + 1)^(-s - t)", ["s > 1/2", "Re(t) >= 1/2"], ""),
        ("x^k*(k + 1)^(-s)", ["s > 1"], "abs(x) <= 1"),
    ],
)
def test_what_is_stated_discharges(term, where, expected):
    assert needs(term, where=where) == expected


@pytest.mark.parametrize(
    ("term", "lo", "where", "error", "reason"),
    [
        ("k!*x^k", 0, [], DivergentSeriesError, "factorial"),
        ("harmonic(k)/k", 1, [], DivergentSeriesError, "power -1"),
        ("(-1)^k*k/(k + 1)", 0, [], DivergentSeriesError, "do not tend to 0"),
        ("fibonacci(k)*(5/8)^k", 0, [], DivergentSeriesError, "above 1"),
        ("((3 + 4*I)/5)^k", 0, [], DivergentSeriesError, "do not tend to 0"),
        ("x^k", "-oo", [], DivergentSeriesError, "at once"),
        ("x^k", 0, ["abs(x) >= 1"], DivergentSeriesError, "abs"),
        ("q^(-k^2)", 0, [], DivergentSeriesError, "without bound"),
        ("sqrt(k + 1) - sqrt(k)", 0, [], UndecidedError, "may cancel"),
        ("(harmonic(k + 1) - harmonic(k))/k", 1, [], UndecidedError, "may cancel"),
        ("1/(k - 3)^2", 0, [], UndefinedSumError, "pole"),
    ],
)
def test_refusals(term, lo, where, error, reason):
    with pytest.raises(error, match=reason):
        needs(term, lo, where)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sum(k^(-1001/1000), k, 1, oo)", lambda: mpmath.zeta(mpmath.mpf(1001) / 1000)),
        ("sum((-1)^k/sqrt(k), k, 1, oo)", lambda: -mpmath.altzeta(0.5)),
        ("sum((k + I)^(-2 - I), k, 0, oo)", lambda: mpmath.zeta(2 + 1j, 1j)),
        ("sum((1 - 1/10^9)^k/k, k, 1, oo)", lambda: 9 * mpmath.log(10)),
        ("sum(sin(k)/k, k, 1, oo)", lambda: (mpmath.pi - 1) / 2),
        ("sum((-100)^k/k!, k, 0, oo)", lambda: mpmath.exp(-100)),
        ("sum(1/(k^2 + 1), k, -oo, oo)", lambda: mpmath.pi * mpmath.coth(mpmath.pi)),
        ("sum(binomial(2*k, k)/5^k, k, -oo, oo)", lambda: mpmath.sqrt(5)),
        ("sum((-1)^floor(k/2)/(2*k + 1), k, 0, oo)", lambda: mpmath.pi / mpmath.sqrt(8)),
        ("sum(harmonic(k)^2/k^2, k, 1, oo)", lambda: 17 * mpmath.pi**4 / 360),
        ("sum(harmonic(2*k)/k^2, k, 1, oo)", lambda: 11 * mpmath.zeta(3) / 4),
        ("sum((-1)^k*harmonic(k)/k, k, 1, oo)", lambda: mpmath.log(2) ** 2 / 2 - mpmath.pi**2 / 12),
        ("sum(harmonic(k, 2)/2^k, k, 1, oo)", lambda: 2 * mpmath.polylog(2, 0.5)),
        ("sum(fibonacci(k)/10^(k + 1), k, 0, oo)", lambda: 1 / mpmath.mpf(89)),
        ("sum((7/8)^(k^2), k, -oo, oo)", lambda: mpmath.jtheta(3, 0, 0.875)),
        ("sum((3*I/4)^k/qpochhammer(1/2, 1/2, k), k, 0, oo)", lambda: 1 / mpmath.qp(0.75j, 0.5)),
        ("sum(sum(1/(k + j)^2, k, 1, oo), j, 0, 1)*qpochhammer(1/4, 1/2, oo)",
         lambda: (mpmath.pi**2 / 3 - 1) * mpmath.qp(0.25, 0.5)),
    ],
)  # fmt: skip
def test_balls(text, expected):
    assert_encloses(text, expected())


def test_the_guard_tells_a_false_value():
    series = read("sum(x^k/k, k, 1, oo)")
    assert guard(series, read("-log(1 - x)"), convergence(series))
    for false in "-log(1 - x) + 1/10^12", "-log(1 - abs(x))":
        with pytest.raises(InternalError):
            guard(series, read(false), convergence(series))


def test_a_closed_form_of_a_series():
    form = closed_form("sum(binomial(a, k)*x^k, k, 0, oo)", where="x > -1/2")
    for copy in form, pickle.loads(pickle.dumps(form)):
        assert str(copy) == "(x + 1)^a for x > -1/2, abs(x) < 1" and str(copy.convergence) == "[abs(x) < 1]"
        assert float(copy.n(a="1/2", x=0.5)) == pytest.approx(1.5**0.5)
    with pytest.raises(DivergentSeriesError):
        form.ball(a="1/2", x=2)
    assert closed_form("sum(k, k, 0, n)").convergence == [] and closed_form("sum(k, k, 0, n)").n(n=4) == 10
    assert closed_form("sum(1/binomial(n + k, k), k, 0, oo)", integers="n").start == 2
    assert SR.var("a") in closed_form("sum(1/(a*k^3 + k + 1), k, 0, oo)").conditions


def test_a_series_without_a_value():
    value = closed_form("sum(x^k/k!^3, k, 2, oo)").expression
    assert "hypergeometric" in str(value)
    assert float(value.subs(x=3).n()) == pytest.approx(float(mpmath.hyper([], [1, 1], 3) - 4))
    with pytest.warns(AssumptionWarning, match=r"abs\(x\) < 1"):
        held = summation("sqrt(k^2 + 1)*x^k", "k", 1, "oo")
    assert float(held.subs(x=QQ((1, 2))).n()) == pytest.approx(sum((k * k + 1) ** 0.5 / 2**k for k in range(1, 60)))
    with pytest.raises(DivergentSeriesError):
        held.subs(x=2).n()


def test_definite_sums_and_the_command(capsys):
    assert str(DefiniteSum("x^k", "k", 0, "oo").closed_form().convergence) == "[abs(x) < 1]"
    assert float(DefiniteSum("n^k/k!", "k", 0, "oo", "n")(3)) == pytest.approx(float(mpmath.exp(3)))
    main(["sum(x^k, k, 0, oo)", "--format", "json"])
    assert json.loads(capsys.readouterr().out)["closed_form"]["convergence"] == ["abs(x) < 1"]


MASTERS = {
    "binomial": lambda a, b, c, z: ([a], [], z),
    "arcsine": lambda a, b, c, z: ([1, 1], [Fraction(3, 2)], z),
    "Catalan": lambda a, b, c, z: ([a, a + Fraction(1, 2)], [2 * a], z),
    "Gauss": lambda a, b, c, z: ([a, b], [c], 1),
    "Kummer": lambda a, b, c, z: ([a, b], [1 + a - b], -1),
    "Gauss's second": lambda a, b, c, z: ([a, b], [(a + b + 1) / 2], Fraction(1, 2)),
    "Bailey": lambda a, b, c, z: ([a, 1 - a], [c], Fraction(1, 2)),
    "Dixon": lambda a, b, c, z: ([a, b, c], [1 + a - b, 1 + a - c], 1),
    "Watson": lambda a, b, c, z: ([a, b, c], [(a + b + 1) / 2, 2 * c], 1),
    "Whipple": lambda a, b, c, z: ([a, 1 - a, c], [b, 2 * c - b + 1], 1),
}


def hypergeometric(upper, lower, z):
    return f"hypergeometric([{', '.join(map(str, upper))}], [{', '.join(map(str, lower))}], {z})"


def assert_value_in_ball(text):
    form = closed_form(text)
    assert "qhyper" in text or "hypergeometric" not in str(form) and "sum" not in str(form), text
    value = form.ball(80)
    assert abs(form.expression.n(200) - value.mid()) < 1e-20 * abs(value.mid()), text
    return value


@pytest.mark.parametrize("name", MASTERS)
def test_random_neighbours_of_the_masters(name):
    generator = random.Random(name)
    for _ in range(2):
        upper, lower, z = MASTERS[name](*(Fraction(generator.randrange(1, p), p) for p in (5, 7, 11)), Fraction(-2, 3))
        upper, lower = ([x + generator.randrange(2) for x in side] for side in (upper, lower))
        if abs(z) == 1:  # Move a lower parameter to the first whole step at which the series converges.
            edge = sum(upper) - sum(lower) + min(z, 0)
            lower[0] += edge // 1 + 1
            outside = [hypergeometric(upper, [lower[0] - step, *lower[1:]], z) for step in (1, edge // 1 + 1 - edge)]
        else:
            outside = [hypergeometric(upper, lower, Fraction(1001, 1000))]
        value = assert_value_in_ball(hypergeometric(upper, lower, z))
        if len(upper) < 3:
            expected = mpmath.hyper(list(map(number, upper)), list(map(number, lower)), number(z))
            assert float(value.real().mid()) == pytest.approx(float(mpmath.re(expected)))
        for text in outside:
            with pytest.raises(DivergentSeriesError):
                closed_form(text)


@pytest.mark.parametrize("seed", range(3))
def test_random_neighbours_of_q_gauss(seed):
    generator, q = random.Random(seed), Fraction(2, 5)
    a, b = (Fraction(generator.randrange(p + 1, 3 * p, 2), p) + Fraction(1, 13) for p in (7, 11))
    c = a * b * Fraction(generator.randrange(7, 17), 17)
    a, b, lower = (x * q ** generator.randrange(2) for x in (a, b, c))
    z = next(z for i in range(-3, 5) if (z := c / (a * b) * q**i) < 1)
    value = assert_value_in_ball(f"qhyper([{a}, {b}], [{lower}], {q}, {z})")
    expected = mpmath.qhyper([number(a), number(b)], [number(lower)], number(q), number(z), maxterms=10**5)
    assert float(value.mid()) == pytest.approx(float(expected))
    with pytest.raises(DivergentSeriesError):
        closed_form(f"qhyper([{a}, {b}], [{lower}], {q}, {z / q})")
