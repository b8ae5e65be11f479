"""A closed form has the value of its sum wherever both are defined and none of its conditions vanishes."""

import itertools
import random
from fractions import Fraction

import brute
import pytest

from sage_telescope import DefiniteSum, TelescopeError

# isort: split
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR


def closed(term, lo="0", hi="n"):
    return DefiniteSum(term, "k", lo, hi, "n").closed_form()


def at(expression, point):
    return expression.subs({SR.symbol(name): QQ(Fraction(x).as_integer_ratio()) for name, x in point.items()})


def compared(form, term, lo, hi, values=range(-4, 3)):
    """Compare a form with brute force at integer parameters, and count the points at which it claims to hold."""
    names, count = [x for x in brute.names(term) if x not in "knq"], 0
    for n, *parameters in itertools.product(range(form.start, form.start + 3), *[values] * len(names)):
        point = {"n": n, "q": Fraction(2, 3), **dict(zip(names, parameters, strict=True))}
        try:
            if any(at(x, point).is_trivial_zero() for x in form.conditions):
                continue
            expected, value = brute.total(term, lo, hi, reach=15, **point), QQ(at(form.expression, point))
        except (ZeroDivisionError, ValueError, TypeError, RuntimeError):
            continue
        assert value == QQ(expected.as_integer_ratio()), f"the sum of {term} from {lo} to {hi} is not {form} at {point}"
        count += 1
    return count


@pytest.mark.parametrize(
    "term, lo, hi, hidden",
    [
        ("binomial(k+a,a)", "0", "n", ["1/gamma(a + 1)"]),
        ("binomial(k+a,a)", "2", "n+2", ["1/gamma(a + 3)"]),
        ("binomial(a-k,a-n)", "0", "n", ["1/gamma(a - n + 1)"]),
        ("(-1)^k*binomial(n,k)*binomial(k+a,a)", "-oo", "oo", ["1/gamma(a + 1)"]),
        ("binomial(floor(k/2)+a,a)", "0", "n", ["1/gamma(a + 1)"]),
        ("q^k*qbinomial(k+a,a,q)", "0", "n", ["1/gamma(a + 1)"]),
        ("pochhammer(a,k+a)/pochhammer(a+1,k+a+1)", "0", "n", ["1/gamma(2*a)"]),
        ("binomial(k+a,k)", "0", "n", []),
        ("binomial(k,a)", "0", "n", []),
        ("binomial(n,k)*binomial(a,b+k)", "0", "n", []),
        ("pochhammer(k+1,a)", "0", "n", []),
    ],
)
def test_jumps_are_excluded(term, lo, hi, hidden):
    form = closed(term, lo, hi)
    assert list(map(str, form._solution.hidden)) == hidden
    assert set(form._solution.hidden) <= set(form._solution.conditions)
    assert compared(form, term, lo, hi) > 3


def test_a_jump_may_revive_the_terms_of_a_series():
    form = closed("binomial(k+a,a)", "-oo", "n")
    assert brute.value("binomial(k+a,a)", k=-5, a=2) != 0
    assert any(at(x, {"a": 2, "n": 1}).is_trivial_zero() for x in form.conditions)


def test_random_sums_at_integer_parameters():
    generator, count = random.Random(3), 0

    def linear():
        return "+".join(generator.sample(["a", "a", "b", "k", "k", "n", "(-k)", "(-a)", "1", "(-2)"], 2))

    for _ in range(40):
        u, v, w = linear(), linear(), generator.choice(["a", "a+1", "b", "a+k", "(-a)"])
        term = generator.choice(
            [
                f"binomial(k+{u},{w})",
                f"binomial({u}+{w},{w})*(-1)^k*binomial(n,k)",
                f"binomial({u},{w})*binomial(n,k)",
                f"(-1)^k*binomial(n,k)/binomial({u},{w})",
                f"pochhammer({u},{w})",
                f"(-1)^k*binomial(n,k)*pochhammer({u},{w})/pochhammer({v},{w})",
                f"q^k*qbinomial(k+{u},{w},q)",
                f"q^k*qpochhammer(q^({u}),q,{w})",
            ]
        )
        lo = generator.choice(["0", "0", "1", "-1"])
        try:
            form = closed(term, lo)
        except TelescopeError:
            continue
        count += 0 if form is None else compared(form, term, lo, "n", range(-3, 2))
    assert count > 200


@pytest.mark.parametrize(
    "term, degenerate",
    [
        ("exp(I*k)", None),
        ("exp(pi*k)", None),
        ("x^(sqrt(2)*k)", {"x": 1}),
        ("exp(I*t*k)", {"t": 0}),
        ("x^(t*k)", {"x": 1, "t": 3}),
        ("(x+1)^(-t*k)*binomial(n,k)", {"x": -1, "t": 3}),
    ],
)
def test_exponents_that_are_not_rational(term, degenerate):
    form, point = closed(term), {"x": Fraction(3, 2), "t": Fraction(2, 7), "n": 4}
    expected = sum(at(SR(term), {**point, "k": k}).n(100) for k in range(5))
    assert abs(at(form.expression, point).n(100) - expected) < 1e-20
    assert all(at(x, point).n() != 0 for x in form.conditions)
    assert any(at(x, degenerate).is_trivial_zero() for x in form.conditions) if degenerate else not form.conditions
