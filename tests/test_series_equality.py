"""Normal forms of constants. Each identity is from the DLMF, and is held against balls on and off the branch cuts."""

from fractions import Fraction

import pytest

from sage_telescope.constants.balls import ball, precision
from sage_telescope.series.comparison.angles import Region
from sage_telescope.series.comparison.equality import simplified, vanishes
from sage_telescope.syntax.from_sage import read

TRUE = [
    "4*arctan(1/5) - arctan(1/239) - pi/4",
    "psi(1/3) + euler_gamma + pi/(2*sqrt(3)) + 3/2*log(3)",
    "psi(2*a) - psi(a)/2 - psi(a + 1/2)/2 - log(2)",
    "psi(1 - a) - psi(a) - pi*cot(pi*a)",
    "psi(1, 1/4) - pi^2 - 8*catalan",
    "zeta(a, 1/6) + zeta(a, 5/6) - (2^a - 1)*(3^a - 1)*zeta(a)",
    "zeta(2, 11/5) - psi(1, 1/5) + 25 + 25/36",
    "zeta(3, 1/4) - zeta(3, 3/4) - 2*pi^3",
    "zeta(-1, x) + (x^2 - x + 1/6)/2",
    "I*(psi(1 - I) - psi(1 + I)) + 1 - pi*coth(pi)",
    "arctanh(1/sqrt(2)) - log(1 + sqrt(2))",
    "gamma(a)*gamma(1 - a) - pi/sin(pi*a)",
    "gamma(2*a) - 2^(2*a - 1)*gamma(a)*gamma(a + 1/2)/sqrt(pi)",
    "cosh(2*sqrt(-x^2/4)) - cos(x)",
    "arcsin(sqrt(x^2))^2 - arcsin(x)^2",
    "x*arctanh(sqrt(-x^2))/sqrt(-x^2) - arctan(x)",
    "(1 - x)^a - exp(a*log(1 - x))",
    "log(x + sqrt(1 + x^2)) - arcsinh(x)",
    "cos(2*arcsin(x)) - 1 + 2*x^2",
    "exp(x/(1 - x))*exp(1) - exp(1/(1 - x))",
    "polylog(2, -1) + pi^2/12",
]
TRUE_IN_THE_DISC = [
    "log(1 - x^4) - log(1 - x) - log(1 + x) - log(1 + I*x) - log(1 - I*x)",
    "log((1 + x)/(1 - x)) - 2*arctanh(x)",
    "((1 - x)/(1 + x))^a*(1 + x)^a - (1 - x)^a",
    "sqrt(1/(1 - x)) - 1/sqrt(1 - x)",
    "((1 - sqrt(1 - x))/x)^a - (1 + sqrt(1 - x))^(-a)",
    "arcsinh(x/sqrt(1 - x^2)) - arctanh(x)",
]
FALSE_IN_THE_DISC = [
    "sqrt(x^2) - x",
    "log(1/x) + log(x)",
    "log(x^2) - 2*log(x)",
    "log((1 + x)^3) - 3*log(1 + x)",
    "(x*y)^a - x^a*y^a",
    "log(exp(9*x)) - 9*x",
    "sqrt(x - 1) - I*sqrt(1 - x)",
    "zeta(3, 1/4) + zeta(3, 3/4) - 2*pi^3",
]
DISC = Region.of([(read("x"), read("1"))])


def holds_at(text, x):
    with precision(100):
        value = ball(read(text).substitute({"x": read(x), "a": Fraction(2, 7)}))
    return value.is_finite() and value.contains(0)


@pytest.mark.parametrize("text", TRUE)
def test_identities_that_hold_everywhere(text):
    assert vanishes(read(text))
    assert all(holds_at(text, x) for x in ["1/3", "-5/2", "7/2 - I"])


@pytest.mark.parametrize("text", TRUE_IN_THE_DISC)
def test_identities_that_need_the_disc(text):
    assert vanishes(read(text), DISC)
    assert all(holds_at(text, x) for x in ["1/3", "-9/10", "-7/10 + 7/10*I"])


@pytest.mark.parametrize("text", [*TRUE_IN_THE_DISC[1:2], *TRUE_IN_THE_DISC[3:4]])
def test_a_cut_outside_the_disc_is_respected(text):
    assert not holds_at(text, "3")
    assert not vanishes(read(text))


@pytest.mark.parametrize("text", FALSE_IN_THE_DISC)
def test_other_branches_are_not_confused(text):
    assert not vanishes(read(text), DISC)


def test_a_shorter_form_is_found_or_the_tree_is_kept():
    assert simplified(read("psi(3/4) - psi(1/4)")) == read("pi")
    assert simplified(read("arctan(x)")) == read("arctan(x)")
