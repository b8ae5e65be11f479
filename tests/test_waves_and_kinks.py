"""Sines, cosines, absolute values and named constants in summands, against direct summation by mpmath."""

import mpmath
import pytest
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from sage_telescope import (
    AssumptionWarning,
    DefiniteSum,
    NotHypergeometricError,
    TelescopeError,
    UndecidedError,
    antidifference,
    closed_form,
    prove,
    recurrence,
    summation,
    telescoper,
)

POINT = {"t": QQ((7, 9)), "a": QQ((2, 7)), "x": QQ((3, 5))}
NAMES = vars(mpmath) | {name: mpmath.mpf(int(x.numer())) / int(x.denom()) for name, x in POINT.items()}


def brute(term, lo, hi, n):
    def value(text, **integers):
        return eval(text.replace("^", "**"), NAMES | {name: mpmath.mpf(i) for name, i in integers.items()})

    return complex(sum(value(term, n=n, k=k) for k in range(int(value(lo, n=n)), int(value(hi, n=n)) + 1)))


def at(formula, n):
    return complex(SR(formula).subs({SR.symbol(name): x for name, x in (POINT | {"n": n}).items()}).n())


@pytest.mark.parametrize(
    "term, lo, hi",
    [
        ("cos(k*t)", "0", "n"),
        ("binomial(n,k)*sin(k*t)", "0", "n"),
        ("k*cos(k*t+a)", "1", "n"),
        ("x^k*sin(k*t)", "0", "n"),
        ("(-1)^k*sin(k)^2", "0", "n"),
        ("sin(2*pi*k/3)", "0", "n"),
        ("binomial(n,k)*cos(pi*k/3)", "0", "n"),
        ("cos(k*t)*cos((n-k)*t)", "0", "n"),
        ("sinh(k*t)", "0", "n"),
        ("abs(n-2*k)*binomial(n,k)", "0", "n"),
        ("abs(k)*binomial(2*n,n+k)", "-n", "n"),
        ("x^abs(k)", "-n", "2*n"),
        ("abs(k)*factorial(abs(k))", "-n", "n"),
        ("1/(abs(k)+1)/(abs(k)+2)", "-n", "n"),
        ("abs(abs(k-2)-3)", "0", "n"),
        ("abs(k-n/3)*abs(n-4)", "0", "n"),
        ("log(6)^k*binomial(n,k) + k*zeta(3)", "0", "n"),
        ("tan(t)^k*atan(x) + erf(1) + cos(1/t)", "0", "n"),
    ],
)
def test_a_formula_is_right_and_real(term, lo, hi):
    formula = summation(term, "k", lo, hi)
    assert not any(word in str(formula) for word in ("I", "e^", "sum"))
    for n in range(8):
        assert at(formula, n) == pytest.approx(brute(term, lo, hi, n), abs=1e-9)


def test_a_recurrence_is_usable_and_reads_as_in_a_book():
    found = recurrence("sum(binomial(n,k)*sin(k*t), k, 0, n)")
    assert "cos" in str(found) and "I" not in str(found)
    term = "cos(k*t)/(k+1)"
    found = recurrence(f"sum({term}, k, 0, n)")
    assert found.operator.order() == 1
    scale = complex(found.operator[1](3))
    assert at(found.rhs, 3) == pytest.approx(scale * (brute(term, "0", "n", 4) - brute(term, "0", "n", 3)))


def test_conditions_are_listed_in_sines():
    assert list(map(str, closed_form("sum(cos(k*t), k, 0, n)").conditions)) == ["sin(1/2*t)"]


@pytest.mark.parametrize(
    "claim, truth",
    [
        ("sum(sin(k*t),k,0,n) == sin(n*t/2)*sin((n+1)*t/2)/sin(t/2)", True),
        ("sum(sin(k*t),k,0,n) == sin(n*t/2)*cos((n+1)*t/2)/sin(t/2)", False),
        ("sum(binomial(n,abs(k)),k,-n,n) == 2^(n+1) - 1", True),
        ("sum(qbinomial(n,abs(k),q),k,-n,n) == 2*sum(qbinomial(n,k,q),k,0,n) - 1", True),
        ("sum(abs(k-9),k,0,n) == 9*(n+1) - n*(n+1)/2", False),
        ("sum(1/(abs(k)+1),k,-n,n) == 0", False),
        ("sum(log(6),k,1,n) == n*(log(2) + log(3))", True),
        ("sum(log(-2),k,1,n) == n*(log(2) + I*pi)", True),
        ("sum(log(6),k,1,n) == n*log(5)", False),
        ("sum(zeta(2) + 4*atan(1),k,1,n) == n*(pi^2/6 + pi)", True),
        ("sum(sin(k*t)^2 + cos(k*t)^2,k,1,n) == n", True),
        ("sum(exp(k*log(x)),k,0,n) == sum(x^k,k,0,n)", True),
        ("sum(abs(1 - pi),k,1,n) == n*(pi - 1)", True),
    ],
)
def test_claims(claim, truth):
    assert bool(prove(claim)) is truth


@pytest.mark.parametrize(
    "left, right",
    [
        ("atan(1/2) + atan(1/3)", "pi/4"),
        ("psi(a + 1)", "psi(a) + 1/a"),
        ("log(2*x)", "log(2) + log(x)"),
        ("abs(x)^2", "x^2"),
        ("log(exp(x))", "x"),
        ("2*polylog(2,x) + 2*polylog(2,-x)", "polylog(2,x^2)"),
        ("sin(1/t)^2 + cos(1/t)^2", "1"),
    ],
)
def test_a_hidden_relation_is_never_refuted(left, right):
    with pytest.raises(UndecidedError):
        prove(f"sum({left}, k, 1, n) == n*({right})")


@pytest.mark.parametrize("term", ["sin(k^2)", "tan(k)", "abs(k - a)", "abs(k^2 - n)", "log(k + 1)", "sin(n*k)"])
def test_what_is_not_hypergeometric_is_refused(term):
    with pytest.raises(NotHypergeometricError):
        DefiniteSum(term, "k", 0, "n", "n").recurrence()


@pytest.mark.parametrize("constant", ["log(0)", "zeta(1)", "psi(-2)", "tan(pi/2)", "1/log(1)", "1/sin(0)"])
def test_an_infinite_constant_is_refused(constant):
    with pytest.raises(TelescopeError, match="undefined|pole"):
        closed_form(f"sum(k*{constant}, k, 0, n)")


def test_a_bound_must_be_linear():
    for bound in "abs(n - 3)", "n + unit_step(n - 3)":
        with pytest.raises(TelescopeError):
            closed_form(f"sum(k, k, 0, {bound})")


def test_a_term_is_taken_for_large_k():
    with pytest.warns(AssumptionWarning, match="large k"):
        assert antidifference("abs(3 - k)*2^k", "k") == antidifference("(k - 3)*2^k", "k")
    assert telescoper("cos(pi*k)*binomial(2*n, k)^2", "k", "n") == telescoper("(-1)^k*binomial(2*n, k)^2", "k", "n")


def test_nested_radicals_beside_gamma_values_are_undecided():
    value = "2^(-1/4)*3^(3/8)*sqrt(1 + sqrt(3))*gamma(1/3)*gamma(1/4)/sqrt(pi)"
    with pytest.raises(UndecidedError):
        prove(f"sum(gamma(1/12), k, 1, n) == n*{value}")
