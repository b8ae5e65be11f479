"""Closed forms have the values of the sums, from the least index on, and read as in the books."""

import random
import re
from fractions import Fraction

import brute
import pytest

from sage_telescope import DefiniteSum, TelescopeError, summation

# isort: split
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR


def closed(term, lo="0", hi="n"):
    return DefiniteSum(term, "k", lo, hi, "n").closed_form()


def holds(expression, term, lo, hi, point):
    """Whether substitution gives the sum: exactly, or to 60 digits where radicals remain."""
    try:
        expected = brute.total(term, lo, hi, **point)
        value = expression.subs({SR.symbol(s): QQ(Fraction(x).as_integer_ratio()) for s, x in point.items()})
    except (ZeroDivisionError, ValueError):
        return False
    expected = QQ(expected.as_integer_ratio())
    if value.is_numeric() and value.pyobject() in QQ:
        return QQ(value) == expected
    return bool(abs(value.n(400) - expected) < (abs(expected) + 1) / 10**60)


def symbol_count(text):
    return len(re.findall("binomial|factorial|gamma|pochhammer|floor|cases", text))


def check(term, lo="0", hi="n", count=7, **point):
    form, point = closed(term, lo, hi), point or brute.parameters(term)
    start = int(form.start)
    for n in range(max(start - 1, 0), start + count):
        assert holds(form.expression, term, lo, hi, {**point, "n": n}) == (n >= start), f"{form} at n = {n}"
    return form


SLOW = {"over-hagen-rothe-3", "over-almkvist-zudilin-eta", "q-watson-8phi7"}
SUMS = [c for c in brute.cases("papers", "reports", "literature", kind="sum") if c["id"] not in SLOW]


@pytest.mark.parametrize("case", SUMS, ids=lambda case: case["id"])
def test_cases(case):
    arguments = case["term"], case["lo"], case["hi"]
    if case["closed"] or case.get("solvable") or case["id"] == "q-borwein-a":
        check(*arguments, count=4)
    else:
        assert closed(*arguments) is None


@pytest.mark.parametrize(
    "term, lo, hi, book",
    [
        ("binomial(a,k)*binomial(b,n-k)", "0", "n", "binomial(a + b, n)"),
        ("binomial(n,k)^2", "0", "n", "binomial(2*n, n)"),
        ("(-1)^k*binomial(2*n,k)^3", "0", "2*n", "(-1)^n*factorial(3*n)/factorial(n)^3"),
        ("binomial(n,k)^2*binomial(x+k,2*n)", "0", "n", "binomial(x, n)^2"),
        ("k*factorial(k)", "0", "n", "factorial(n + 1) - 1"),
        ("k*binomial(n,k)", "0", "n", "2^(n - 1)*n"),
        ("binomial(k,m)", "0", "n", "-binomial(0, m + 1) + binomial(n + 1, m + 1)"),
        ("binomial(n,k)*binomial(m,r+k)", "0", "n", "binomial(m + n, n + r)"),
        ("binomial(n,k)*gamma(a+k)*gamma(b+n-k)", "0", "n", "gamma(a)*gamma(b)*pochhammer(a + b, n)"),
        ("2^k", "0", "floor(n/3)", "2^(floor(1/3*n) + 1) - 1"),
        ("q^k*qbinomial(n+k,k,q)", "0", "n", "qbinomial(2*n + 1, n, q)"),
        ("q^(k^2)*qbinomial(n,k,q)*qbinomial(b,k,q)", "0", "n", "qbinomial(b + n, n, q)"),
        ("qpochhammer(q^(-n),q,k)/qpochhammer(q,q,k)*z^k", "0", "n", "qpochhammer(z/q^n, q, n)"),
        ("q^k*qbinomial(n,k,q^2)", "0", "n", "qpochhammer(-q, q, n)"),
        ("q^k*qpochhammer(x,q,k+m)", "0", "n", "qpochhammer(x,q,m)/(x*q^m) - qpochhammer(x,q,m+n+1)/(x*q^m)"),
        ("q^(k*(k-1)/2)*qbinomial(n,k,q)*qbinomial(b,m,q)", "0", "n", "qbinomial(b,m,q)*qpochhammer(-1,q,n)"),
        ("pochhammer(k+x,m)", "1", "n", "pochhammer(x+n,m+1)/(m+1) - pochhammer(x,m+1)/(m+1)"),
        (
            "binomial(n,k)*binomial(b,m)*gamma(a+k)*gamma(x+n-k)",
            "0",
            "n",
            "binomial(b,m)*gamma(a)*gamma(x)*pochhammer(a+x,n)",
        ),
    ],
)
def test_reads_as_in_a_book(term, lo, hi, book):
    """The form has the values of the book's formula, with no more symbols and about as few characters."""
    shown, point = closed(term, lo, hi).expression, {"a": 5, "b": 7, "m": 3, "r": 2, "x": 9, "z": 3, "q": 4}
    for n in range(5):
        assert brute.total(term, lo, hi, n=n, **point) == brute.value(book, n=n, **point)
        assert holds(shown, term, lo, hi, {**point, "n": n})
    assert symbol_count(str(shown)) <= symbol_count(book)
    assert len(str(shown).replace(" ", "")) <= len(book.replace(" ", "")) + 6


@pytest.mark.parametrize(
    "name", ["sum-dougall-7f6", "sum-clausen", "q-jackson-8phi7", "q-bailey-daum", "q-dixon-cubes"]
)
def test_summation_theorems_have_the_printed_symbols(name):
    (case,) = brute.cases("literature", id=name)
    form = closed(case["term"], case["lo"], case["hi"])
    shown, book = str(form.expression), case["closed"]
    assert symbol_count(shown) <= symbol_count(book)
    assert len(shown.replace(" ", "")) <= len(book) + 6


@pytest.mark.parametrize(
    "term, hi",
    [
        ("binomial(n-k,k)*x^k", "n"),
        ("binomial(n-k,k)*(x^2+y^2)^k", "n"),
        ("k*binomial(n-k,k)", "n"),
        ("binomial(n-2*k,k)", "floor(n/3)"),
        ("binomial(n-2*k,k)*x^k", "floor(n/3)"),
        ("binomial(n,3*k)*x^k", "n"),
        ("binomial(n,5*k)", "n"),
        ("(-1)^k*binomial(n,k)/(k^2+1)", "n"),
        ("(-1)^k*binomial(n,k)/(k^2+a)", "n"),
        ("(-1)^k*q^(k*(k+1)/2)*qbinomial(n,k,q)/(1-x*q^(2*k))", "n"),
        ("binomial(n,k)^2*(-1)^k+binomial(n-k,k)", "n"),
    ],
)
def test_algebraic_bases_and_arguments(term, hi):
    check(term, "0", hi)


@pytest.mark.parametrize(
    "term",
    [
        "(-1)^k*binomial(2*n,n+k)/(k^2+a)",
        "(-1)^k*binomial(2*n,n+k)/(k^4+1)",
        "(-1)^k*q^(k*(k+1)/2)*qbinomial(2*n,n+k,q)/(1+3*q^k+q^(2*k))",
    ],
)
def test_products_over_conjugate_roots(term):
    check(term, "-n", "n", count=4)


@pytest.mark.parametrize(
    "term, hi",
    [
        ("binomial(n,3*k)", "n"),
        ("binomial(n-k,k)", "n"),
        ("binomial(n,4*k)", "n"),
        ("(-1)^k*binomial(n,k)^3", "n"),
        ("k*binomial(n,k)^2", "floor(n/2)"),
        ("1/(k*(k+1))*binomial(n,1)", "floor(n/3)"),
        ("(-1)^k*qbinomial(n,k,q)", "n"),
        ("q^k+1+qbinomial(n,k,q)*q^(k*(k-1)/2)", "n"),
    ],
)
def test_forms_are_read_back(term, hi):
    form = check(term, "1", hi)
    assert DefiniteSum(term, "k", 1, hi, "n").prove(str(form.expression), start=form.start)


@pytest.mark.parametrize(
    "term, book",
    [
        ("binomial(n,3*k)", "(2^n + 2*cos(pi*n/3))/3"),
        ("binomial(n,3*k+1)", "(2^n + 2*cos(pi*(n-2)/3))/3"),
        ("binomial(n,4*k)", "2^(n-2) + 2^(n/2-1)*cos(pi*n/4)"),
        ("(-1)^k*binomial(n,2*k)", "2^(n/2)*cos(pi*n/4)"),
        ("(-1)^k*binomial(n,2*k+1)", "2^(n/2)*sin(pi*n/4)"),
        ("(-1)^k*binomial(n,3*k)", "2*3^(n/2-1)*cos(pi*n/6)"),
        ("(-1)^k*binomial(n-k,k)", "2*sin(pi*(n+1)/3)/sqrt(3)"),
        ("(-1/3)^k*binomial(n,2*k+1)", "sqrt(3)*(2/sqrt(3))^n*sin(pi*n/6)"),
        ("binomial(n,5*k)", "(2^n + 2*(2*cos(pi/5))^n*cos(pi*n/5) + 2*(2*cos(2*pi/5))^n*cos(2*pi*n/5))/5"),
        ("binomial(2*n,5*k)", "(4^n + 2*(2*cos(pi/5))^(2*n)*cos(2*pi*n/5) + 2*(2*cos(2*pi/5))^(2*n)*cos(4*pi*n/5))/5"),
    ],
)
def test_periodic_factors_are_cosines(term, book):
    form = check(term, count=13)
    shown = str(form.expression)
    assert len(re.findall("cos|sin", shown)) <= len(re.findall("cos|sin", book)) and not re.search(
        "floor|I|cases", shown
    )
    assert all(holds(SR(book), term, "0", "n", {"n": n}) for n in range(1, 6))


@pytest.mark.parametrize("term", ["binomial(n,3*k+1)", "(-1)^k*binomial(n-k,k)", "(-1)^k*binomial(n,2*k+1)"])
def test_cosines_are_read_back(term):
    total = DefiniteSum(term, "k", 0, "n", "n")
    assert total.prove(total.closed_form().expression)


def test_random_periodic_sums_are_rational_at_sight():
    generator, waves = random.Random(2), 0
    for _ in range(16):
        step, offset = generator.choice([2, 3, 3, 4, 6]), generator.randint(-1, 2)
        factor = generator.choice(["1", "k", "(k^2+n)", "1/(n+2)", "(-2)^n", "x^n", "factorial(n)"])
        term = generator.choice(
            [
                f"binomial(n,{step}*k+{offset})*{factor}",
                f"({generator.choice(['-1', '-3', '-1/3'])})^k*binomial(n,2*k+{offset})*{factor}",
                f"({generator.choice(['-1', '-1/2', '-1/3'])})^k*binomial(n-k,k)*{factor}",
                f"floor((k+{offset})/{step})*{generator.choice(['1', 'k', '2^k', '(-1)^k', 'x^k'])}",
            ]
        )
        form = check(term, count=3, x=3)
        waves += bool(re.search("cos|sin", str(form.expression)))
        for n in range(form.start, form.start + 13):
            value = form.expression.subs(n=n, x=3)
            assert value.is_numeric(), f"the sum of {term} is {value} at {n}"
            assert QQ(value) == QQ(brute.total(term, "0", "n", n=n, x=3).as_integer_ratio())
    assert waves > 7


@pytest.mark.parametrize(
    "term, hi",
    [
        ("(-1)^k*binomial(n,k)^2", "n"),
        ("(-1)^k*q^(k*(k-1)/2)*qbinomial(n-k,k,q)", "floor(n/2)"),
        ("floor(k/5)", "n"),
        ("(-1)^k*binomial(n,k)^2/(n-1)", "n"),
        ("(-1)^k*binomial(n,k)*pochhammer(a,k)*pochhammer(a,n-k)", "n"),
    ],
)
def test_different_terms_are_cases_by_residue(term, hi):
    form = check(term, "0", hi, count=11)
    assert "mod(n" in str(form.expression) and "floor" not in str(form.expression)
    total = DefiniteSum(term, "k", 0, hi, "n")
    assert total.prove(form, start=form.start) and total.prove(str(form.expression), start=form.start)


def test_right_hand_sides_are_written_alike():
    term = "(floor(k/3)-floor((k-1)/3))/(k+1)"
    recurrence = DefiniteSum(term, "k", 0, "n", "n").recurrence()
    assert "floor" not in str(recurrence.rhs)
    for n in range(recurrence.start, 9):
        values = [brute.total(term, "0", "n", n=n + i) for i in range(recurrence.operator.order() + 1)]
        left = sum(c(n) * QQ(x.as_integer_ratio()) for c, x in zip(recurrence.operator, values, strict=True))
        assert left == QQ(recurrence.rhs.subs(n=n))


@pytest.mark.parametrize(
    "term, hi, conditions",
    [
        ("k*x^k", "n-1", ["x - 1"]),
        ("k*binomial(n,k)*p^k*(1-p)^(n-k)", "n", []),
        ("binomial(n-1,k)*t^k", "n-1", []),
        ("binomial(n-k,k)*x^k", "n", ["4*x + 1"]),
        ("pochhammer(-n,k)*pochhammer(b,k)/(pochhammer(c,k)*factorial(k))", "n", ["pochhammer(c, n)"]),
        ("q^k*qbinomial(k+2,2,q)", "n", []),
        ("(-1)^k*q^(k*(k+1)/2)*qbinomial(n,k,q)/(1-x*q^k)", "n", ["qpochhammer(x, q, n + 1)"]),
    ],
)
def test_conditions(term, hi, conditions):
    assert list(map(str, closed(term, "0", hi).conditions)) == conditions


def test_roots_that_cannot_be_written_are_refused():
    term = "binomial(n-3*k,k)*x^k"
    with pytest.raises(TelescopeError, match="roots X of X\\^4"):
        closed(term, "0", "floor(n/4)")
    assert "sum" in str(summation(term, "k", 0, "floor(n/4)"))


def random_sum(generator):
    def linear():
        return (
            f"{generator.choice([0, 1, 1, 2])}*n+({generator.choice([-1, 0, 1, 1, 2])})*k+({generator.randint(-2, 2)})"
        )

    factors = [f"binomial({linear()},{linear()})" for _ in range(generator.choice([1, 1, 2]))]
    factors += generator.sample(["(-1)^k", "k", "(k+n+1)", "2^k", "1/(k+3)", "1", "1", "(-1)^k"], 2)
    return (
        "*".join(factors),
        generator.choice(["0", "0", "1", "-1"]),
        generator.choice(["n", "2*n", "n-1", "floor(n/2)"]),
    )


def test_random_sums():
    generator, found = random.Random(1), 0
    for _ in range(24):
        if closed(*(arguments := random_sum(generator))) is not None:
            check(*arguments, count=9)
            found += 1
    assert found > 6
