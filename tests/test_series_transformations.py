"""Transformations of series from the textbooks, and series with harmonic numbers against mpmath."""

import pickle

import mpmath as mp
import pytest
from sage.rings.rational_field import QQ

from sage_telescope import UndecidedError, closed_form, prove

GAUSS = "hypergeometric([a, b], [c], x)"
QUADRATIC = "hypergeometric([2*a, 2*b], [a + b + 1/2], x) == hypergeometric([a, b], [a + b + 1/2], 4*x*(1 - x))"


def heine(a, b, c, z):
    above, below = (f"qpochhammer({u}, q, k)*qpochhammer({v}, q, k)" for u, v in ((a, b), (c, "q")))
    return f"sum({above}/({below})*({z})^k, k, 0, oo)"


TRANSFORMATIONS = {
    "Euler": f"{GAUSS} == (1 - x)^(c - a - b)*hypergeometric([c - a, c - b], [c], x)",
    "Pfaff": f"{GAUSS} == (1 - x)^(-a)*hypergeometric([a, c - b], [c], x/(x - 1))",
    "Kummer": "hypergeometric([a], [2*a], 2*x) == exp(x)*hypergeometric([], [a + 1/2], x^2/4)",
    "Clausen": "hypergeometric([a, b], [a + b + 1/2], x)^2"
    " == hypergeometric([2*a, 2*b, a + b], [a + b + 1/2, 2*a + 2*b], x)",
    "Heine": f"{heine('a', 'b', 'c', 'x')} == {heine('c/b', 'x', 'a*x', 'b')}"
    "*qpochhammer(b, q, oo)*qpochhammer(a*x, q, oo)/(qpochhammer(c, q, oo)*qpochhammer(x, q, oo))",
    "Rogers-Fine": f"{heine('a*q', 'q', 'b*q', 'x')} == sum(qpochhammer(a*q, q, k)*qpochhammer(a*x*q/b, q, k)*(b*x)^k"
    "*q^(k^2)*(1 - a*x*q^(2*k + 1))/(qpochhammer(b*q, q, k)*qpochhammer(x, q, k + 1)), k, 0, oo)",
    "Legendre": "sum(legendre_P(k, t)*x^k, k, 0, oo) == 1/sqrt(1 - 2*t*x + x^2)",
}


@pytest.mark.parametrize("name", TRANSFORMATIONS)
def test_a_transformation_is_proved(name):
    text = str(prove(TRANSFORMATIONS[name]))
    assert "indicial polynomial" in text and ("q-binomial theorem" in text) == (name == "Heine")


@pytest.mark.parametrize("name", ["Pfaff", "Legendre"])
def test_a_neighbour_of_a_transformation_is_refuted(name):
    assert not prove(f"{TRANSFORMATIONS[name]} + x^3/10^6")


def test_a_transformation_may_have_integers_or_another_centre():
    assert prove("hypergeometric([-n], [c], x) == exp(x)*hypergeometric([c + n], [c], -x)", integers="n")
    proof = prove("hypergeometric([a, 1], [c], 1 - x) == x^(c - a - 1)*hypergeometric([c - a, c - 1], [c], 1 - x)")
    assert [bool(c.subs(x=QQ(x))) for c in proof.convergence for x in ("3/2", "-1/2")] == [True, False]


def test_an_error_too_small_for_balls_is_not_proved():
    with pytest.raises(UndecidedError, match="coefficients"):
        prove(f"{TRANSFORMATIONS['Kummer']} + x^5/10^200")


def test_a_proof_names_its_domain_and_can_be_saved():
    pfaff = prove(TRANSFORMATIONS["Pfaff"])
    inside = [all(c.subs(x=QQ(x)) for c in pfaff.convergence) for x in ("-9/10", "2/5", "3/5", "-2")]
    assert inside == [True, True, False, False]
    assert str(pickle.loads(pickle.dumps(pfaff))) == str(pfaff) and "F''" in pfaff.document()


def test_an_identity_near_zero_reaches_only_the_component_of_zero():
    assert prove(QUADRATIC).point["x"] > 0.5
    assert prove(QUADRATIC, where="x < 1/2")


def test_no_proof_jumps_to_a_component_that_the_balls_miss():
    first, second = QUADRATIC.split(" == ")
    with pytest.raises(UndecidedError, match=r"they agree for abs\(x\) < 1/2"):
        prove(f"1 + {first}/10^200 == 1 + {second}/10^200")


def test_no_proof_crosses_a_branch_cut():
    series = "hypergeometric([], [c], x)/10^200"
    claim = f"1 + {series}*(1/(1 - x))^a == 1 + {series}*(1 - x)^(-a)"
    assert prove(claim, where="abs(x) < 1")
    assert prove(claim).point["x"] > 1
    with pytest.raises(UndecidedError, match="they agree for"):
        prove(claim.replace("1 + ", "exp(I) + "))


def test_a_shift_and_a_limit_give_gospers_strange_value():
    series = "hypergeometric([1/2, b], [5/2 - 2*b], 1/4)"
    value = closed_form(series).expression
    assert "hypergeometric" not in str(value)
    assert abs(float(value.subs(b=QQ("2/7"))) - mp.hyp2f1(1 / 2, 2 / 7, 5 / 2 - 4 / 7, 1 / 4)) < 1e-12
    assert prove(f"{series} == 4^b*sqrt(pi)*gamma(5/2 - 2*b)/(3*gamma(3/2 - b)^2)")


@pytest.mark.parametrize(
    ("text", "term"),
    [
        ("harmonic(k)*x^k", lambda k, h, x: h(k) * x**k),
        ("k*harmonic(k)^2*x^k", lambda k, h, x: k * h(k) ** 2 * x**k),
        ("harmonic(k + 2)*x^k/k", lambda k, h, x: h(k + 2) * x**k / k),
        ("harmonic(2*k)*x^(2*k)", lambda k, h, x: h(2 * k) * x ** (2 * k)),
        ("harmonic(k)/(k^2*2^k)", lambda k, h, x: h(k) / (k**2 * 2**k)),
        ("harmonic(k)*fibonacci(k)/3^k", lambda k, h, x: h(k) * mp.fib(k) / 3**k),
        ("fibonacci(k)*x^k/k", lambda k, h, x: mp.fib(k) * x**k / k),
        ("harmonic(k)/(k + 1)^9", lambda k, h, x: h(k) / (k + 1) ** 9),
        ("(-1)^k*harmonic(k)/k^8", lambda k, h, x: (-1) ** k * h(k) / k**8),
        ("harmonic(k, 2)/k^9", lambda k, h, x: (mp.zeta(2) - mp.zeta(2, k + 1)) / k**9),
        ("harmonic(k, 3)/(k + 1)^8", lambda k, h, x: (mp.zeta(3) - mp.zeta(3, k + 1)) / (k + 1) ** 8),
    ],
)
def test_a_series_with_harmonic_or_fibonacci_numbers_has_a_value(text, term):
    value = closed_form(f"sum({text}, k, 1, oo)").expression
    assert "sum" not in str(value)
    expected = sum(term(k, mp.harmonic, -mp.mpf(2) / 5) for k in range(1, 120))
    assert abs(complex(value.subs(x=QQ("-2/5")).n(200)) - expected) < 1e-12


@pytest.mark.parametrize("term", ["harmonic(k, 4)/k^4", *(f"harmonic(k)^2/(k + 1)^{m}" for m in (2, 3, 4))])
def test_a_slow_euler_sum_lies_in_its_ball(term):
    form = closed_form(f"sum({term}, k, 1, oo)")
    assert "sum" not in str(form.expression) and abs(form.expression.n() - form.n()) < 1e-12
