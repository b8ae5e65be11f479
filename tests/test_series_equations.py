"""Equations that sums and series satisfy. They are put to mpmath's functions, or to sums of many terms."""

import pickle

import mpmath as mp
import pytest
from sage.misc.latex import latex
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from sage_telescope import TelescopeError, UndecidedError, contiguous_relation, differential_equation, recurrence

POINT = {"a": "2/7", "b": "3/11", "c": "17/5", "n": "4", "q": "1/3", "x": "1/50"}
a, b, c, _, q, x = (mp.mpf(float(QQ(value))) for value in POINT.values())
GAUSS = "hypergeometric([a, b], [c], x)"
HEINE = "sum(qpochhammer(a,q,k)*qpochhammer(b,q,k)/(qpochhammer(q,q,k)*qpochhammer(c,q,k))*x^k, k, 0, oo)"


def number(expression):
    return float(SR(expression).subs({SR.var(name): QQ(value) for name, value in POINT.items()}))


def assert_holds(relation, values):
    terms = [number(c) * value for c, value in zip(relation.coefficients, values, strict=False)]
    assert any(terms) and abs(sum(terms) - number(relation.rhs)) < 1e-9 * max(map(abs, terms))


def power_series(coefficient):
    return lambda x: sum(coefficient(k) * x**k for k in range(120))


def apery(n):
    return sum((mp.binomial(n, k) * mp.binomial(n + k, k)) ** 2 for k in range(n + 1))


APERY = [apery(n) for n in range(120)]


@pytest.mark.parametrize(
    ("text", "function", "order"),
    [
        (GAUSS, lambda x: mp.hyp2f1(a, b, c, x), 2),
        ("sum(binomial(n + a, n - k)*(-x)^k/factorial(k), k, 0, n)", lambda x: mp.laguerre(4, a, x), 2),
        (
            "sum(binomial(n + a, n - k)*binomial(n + b, k)*((x - 1)/2)^k*((x + 1)/2)^(n - k), k, 0, n)",
            lambda x: mp.jacobi(4, a, b, x),
            2,
        ),
        ("sum(sum(binomial(m, k)^2*binomial(m + k, k)^2, k, 0, m)*x^m, m, 0, oo)", power_series(APERY.__getitem__), 3),
        ("sum(x^k/factorial(k), k, 0, n)", lambda x: sum(x**k / mp.factorial(k) for k in range(5)), 1),
        ("sum(x^k/k, k, 1, n)", lambda x: sum(x**k / k for k in range(1, 5)), 1),
        ("sum(x^k/k^2, k, 3, oo)", lambda x: mp.polylog(2, x) - x - x**2 / 4, 2),
        ("sum(harmonic(k)*x^k, k, 1, oo)", lambda x: -mp.log(1 - x) / (1 - x), 1),
        ("exp(x)*hypergeometric([], [c], x/(1 - x))", lambda x: mp.exp(x) * mp.hyp0f1(c, x / (1 - x)), 2),
        ("hypergeometric([], [c], x)^2", lambda x: mp.hyp0f1(c, x) ** 2, 3),
        ("arcsin(x)*legendre_P(n, x)", lambda x: mp.asin(x) * mp.legendre(4, x), 4),
    ],
)
def test_a_differential_equation_holds(text, function, order):
    equation = differential_equation(text, "x")
    assert equation.operator.order() == order
    assert_holds(equation, mp.diffs(function, x, order))


def test_a_right_side_can_be_removed():
    equation = differential_equation("sum(x^k/k^2, k, 1, oo)", "x", homogeneous=True)
    assert equation.rhs == 0
    assert_holds(equation, mp.diffs(lambda x: mp.polylog(2, x), x, 3))


def test_a_q_series_has_a_q_difference_equation():
    equation = differential_equation(HEINE, "x")
    assert equation.operator.order() == 2
    assert_holds(equation, [mp.qhyper([a, b], [c], q, q**i * x) for i in range(3)])


def test_contiguous_relations_hold():
    shifts = [{}, {"a": 1}, {"b": -1, "c": 2}]
    values = [mp.hyp2f1(*upper, x) for upper in ((a, b, c), (a + 1, b, c), (a, b - 1, c + 2))]
    assert_holds(contiguous_relation(GAUSS, shifts), values)
    values = [mp.qhyper([u, v], [w], q, x) for u, v, w in ((a, b, c), (a * q, b, c), (a, b / q, c * q**2))]
    assert_holds(contiguous_relation(HEINE, shifts), values)


def test_a_contiguous_relation_needs_all_its_series_to_converge():
    relation = contiguous_relation("hypergeometric([a, b], [c], 1)", [{}, {"c": -1}])
    assert_holds(relation, [mp.hyp2f1(a, b, c - i, 1) for i in range(2)])
    (condition,) = relation.convergence
    assert condition.subs(a=0, b=0, c=QQ("3/2")) and not condition.subs(a=0, b=0, c=QQ("1/2"))


@pytest.mark.parametrize(
    ("text", "function", "start"),
    [
        ("sum((-1)^k*(x/2)^(2*k + n)/(factorial(k)*factorial(n + k)), k, 0, oo)", lambda n: mp.besselj(n, x), 0),
        ("sum(x^k/(k + n + 1), k, 0, oo)", lambda n: mp.lerchphi(x, 1, n + 1).real, 0),
        ("sum(1/binomial(n + k, k), k, 0, oo)", lambda n: mp.mpf(n) / (n - 1), 2),
    ],
)
def test_a_recurrence_of_a_series_holds(text, function, start):
    found = recurrence(text, "n")
    assert found.start == start
    assert_holds(found, map(function, range(4, 8)))


def test_relations_print_and_can_be_saved():
    results = [
        differential_equation(GAUSS, "x"),
        differential_equation(HEINE, "x"),
        contiguous_relation(GAUSS, [{}, {"a": 1}, {"b": 1}]),
        recurrence("sum(x^k/(k + n + 1), k, 0, oo)", "n"),
    ]
    for result in results:
        loaded = pickle.loads(pickle.dumps(result))
        assert (str(loaded), latex(loaded)) == (str(result), latex(result)) and "abs(x) <" in str(loaded)
    assert r"S''\left(x\right)" in latex(results[0])


def test_refusals():
    with pytest.raises(UndecidedError, match="no relation"):
        contiguous_relation(GAUSS, [{}, {"a": 1}])
    with pytest.raises(UndecidedError):
        differential_equation("sum(1/(k + x)^2, k, 1, oo)", "x")
    with pytest.raises(TelescopeError, match="diverges"):
        differential_equation("sum(factorial(k)*x^k, k, 0, oo)", "x")
    with pytest.raises(TelescopeError, match="integer"):
        contiguous_relation(GAUSS, [{}, {"a": 0.5}])


def test_a_recurrence_starts_past_the_poles_of_the_terms():
    assert recurrence("sum(x^k/(k + n - 30), k, 0, oo)", "n").start == 31
    with pytest.raises(UndecidedError, match="poles"):
        recurrence("sum(x^k/(k - n), k, 0, oo)", "n")
    with pytest.raises(TelescopeError, match="poles"):
        recurrence("hypergeometric([], [-n], x)", "n")


def test_a_relation_starts_past_the_poles_of_its_series():
    assert recurrence("sum(x^k/k!, k, 2*n, oo)/(n - 3)", "n").start == 4
    assert recurrence("sum(z^k/(1 - q^(k + n - 3)), k, 0, oo)", "n").start == 4
    assert str(differential_equation("sum(x^k/(k!*(k + n - 3)), k, 0, oo)", "x", integers="n")).endswith("for n >= 4")
    relation = contiguous_relation("hypergeometric([a, b], [n], x)", [{}, {"n": -1}, {"n": 1}], integers="n")
    assert str(relation).endswith("for abs(x) < 1 and n >= 2")


def test_a_series_on_a_circle_alone_has_no_differential_equation():
    with pytest.raises(UndecidedError, match="no open set"):
        differential_equation("sum(x^k/(gamma(a + k)*gamma(b - k)), k, -oo, oo)", "x")


@pytest.mark.parametrize("homogeneous", [False, True])
def test_a_recurrence_of_a_combination_of_series(homogeneous):
    text = "sum(x^k/(k!*(k + n)!), k, 0, oo) + n*sum(x^k/(k + n + 1), k, 0, oo) + 1/(n - 2)"
    relation = recurrence(text, "n", homogeneous=homogeneous)

    def value(n):
        return power_series(lambda k: 1 / (mp.fac(k) * mp.fac(k + n)) + mp.mpf(n) / (k + n + 1))(x) + 1 / (n - 2)

    assert relation.start == 3 and (relation.rhs == 0 or not homogeneous)
    assert_holds(relation, [value(4 + i) for i in range(len(relation.coefficients))])


@pytest.mark.parametrize("text", ["(1 + 2^n)*sum(x^k/(k + n + 1), k, 0, oo)", "n*sum(q^(k^2 + n*k), k, 0, oo)"])
def test_coefficients_that_no_operator_can_hold_are_refused(text):
    with pytest.raises(UndecidedError, match="not rational"):
        recurrence(text, "n", homogeneous=True)


def test_a_denominator_that_steps_over_zero_is_no_pole():
    relation = recurrence("sum(x^k/(2*k - 2*n + 1), k, 0, oo)", "n")
    assert relation.start == 0
    assert_holds(relation, [power_series(lambda k, n=n: mp.mpf(1) / (2 * k - 2 * n + 1))(x) for n in (4, 5)])
