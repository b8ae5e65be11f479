"""Input past the limits is refused before it is computed; input well above real use is not."""

import functools

import pytest

from sage_telescope import HypergeometricTerm, TelescopeError, is_summable, limits, summation, telescoper
from sage_telescope._bootstrap import SR

PAST = {
    "length": ["k+" * 10**7 + "k", "catalan(" * 40 + "k" + ")" * 40],
    "nesting": [
        "(" * 5000 + "k" + ")" * 5000,
        "2^" * 5000 + "k",
        "gamma(" * 5000 + "k",
        functools.reduce(lambda x, _: 1 + 1 / x, range(500), SR.var("k")),
    ],
    "symbols": ["+".join(f"a{i}" for i in range(5000))],
    "exponent": [
        "9^9^9^9*k",
        "factorial(10^12)*k",
        "(k^9999)^9999+1",
        "pochhammer(a,10^9)",
        "2^(10^100*k)",
        "qfactorial(2/9^9999,q)",
    ],
    "slope": ["factorial(10^12*k)", "qpochhammer(a,q,5000*k)"],
    "dispersion": ["factorial(k+10^12)+factorial(k)"],
    "digits": ["(9^9999)^9999", "factorial(9999)^9999*k", "(9^9999+2)^(9999*k)", "*".join(["9^9999"] * 200)],
    "degree": ["k^9999+1", "(a+b+c+k)^9999", "factorial(100*k)^100", "qfactorial(9999,q)"],
    "expansion": [
        "(a+b+c+k)^9999+1",
        "(a+b+c+k)^1000",
        "*".join(f"(k+a{i})" for i in range(40)) + "+1",
        "+".join(f"1/(k+a{i})" for i in range(40)),
    ],
    "algebraic_degree": ["2^(k/1000)", "2^(k/7)*3^(k/11)", "root_of(x^1000-x-1,0)"],
}


@pytest.mark.parametrize("name, index", [(name, i) for name, terms in PAST.items() for i in range(len(terms))])
def test_past_a_limit(name, index):
    with pytest.raises(TelescopeError, match=f"set sage_telescope.limits.{name} to") as refusal:
        telescoper(PAST[name][index], "k", "n")
    assert len(str(refusal.value)) < 400


WITHIN = [
    "(1+k/" * 49 + "k" + ")" * 49,
    "(2*" * 49 + "k" + "+1)^2" * 3 + "+1)" * 46,
    "-" * 10_000 + "k",
    "9" * 10_000 + "*k",
    "(10^9999+1)^k",
    "+".join(f"{i}*k^{i}" for i in range(100)),
    "*".join(f"(k+{i})" for i in range(1000)),
    "*".join(f"qpochhammer(a*q^{i},q,k)" for i in range(100)),
    "1/((k+10^30)*(k+1)+k+1)",
]


@pytest.mark.parametrize("index", range(len(WITHIN)))
def test_within_the_limits(index):
    term = HypergeometricTerm(WITHIN[index], "k", "n")
    assert term._quotients.quotients[1] == term._quotients.quotients[1] ** 0
    assert str(HypergeometricTerm(str(term), "k")) == str(term)


def test_a_long_sum_is_evaluated_only_if_its_value_is_short():
    assert summation("k", "k", 1, 10**12) == 10**12 * (10**12 + 1) // 2
    with pytest.raises(TelescopeError, match="limits.digits"):
        summation("2^k", "k", 0, 10**12)


def test_a_limit_can_be_changed(monkeypatch):
    monkeypatch.setattr(limits, "slope", 2)
    with pytest.raises(TelescopeError, match="its slope is 3, and the limit is 2"):
        is_summable("factorial(3*k)", "k")
    monkeypatch.setattr(limits, "nesting", 10**6)
    assert is_summable("(" * 60 + "k" + ")" * 60, "k")
    with pytest.raises(TelescopeError, match="too deeply for Python"):
        is_summable("(" * 40_000 + "k" + ")" * 40_000, "k")
