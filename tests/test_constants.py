"""Algebraic numbers are exact and transcendental ones are independent, checked against sums in floating point."""

import pytest

import sage_telescope as st
from sage_telescope._bootstrap import (
    AA,
    QQ,
    SR,
    ComplexField,
    CyclotomicField,
    NumberField,
    QQbar,
    QuadraticField,
    prod,
)

C = ComplexField(300)
I, PI, A = C.gen(), C.pi(), C(QQ((2, 7)))  # noqa: E741
GOLDEN = (1 + C(5).sqrt()) / 2


def number(x, **values):
    """Evaluate an element of a tower of rings; a number field is taken by its embedding."""
    parent = x.parent()
    if QQbar.has_coerce_map_from(parent):
        return C(QQbar(x))
    if parent.is_field():
        return number(x.numerator(), **values) / number(x.denominator(), **values)
    point = [values[name] for name in parent.variable_names()]
    terms = ((e if hasattr(e, "__iter__") else [e], c) for e, c in x.dict().items())
    return sum((number(c, **values) * prod(v**i for v, i in zip(point, e, strict=True)) for e, c in terms), C(0))


def gaussian(n, k, q):
    return (
        prod((1 - q ** (n - i)) / (1 - q ** (i + 1)) for i in range(k))
        if q
        else prod(C(n - i) / (i + 1) for i in range(k))
    )


def close(a, b):
    return abs(a - b) < 1e-60 * (1 + abs(b))


POWERS = [
    ("I^k", I, {}),
    ("sqrt(5)^k", C(5).sqrt(), {}),
    ("((1 + sqrt(5))/2)^k", GOLDEN, {}),
    ("2^(k/3)", C(2) ** (1 / C(3)), {}),
    ("sqrt(1 + sqrt(2))^k", (1 + C(2).sqrt()).sqrt(), {}),
    ("(sqrt(2)*sqrt(3) - sqrt(6) + 2)^k", C(2), {}),
    ("(I^k + (-I)^k*(-1)^k)/2", I, {}),
    ("exp(2*I*pi*k/3)", (2 * I * PI / 3).exp(), {}),
    ("exp(I*pi*k*(k - 1))*2^k", C(2), {}),
    ("sqrt(exp(3*I*pi/2))^k", (-I).sqrt(), {}),
    ("exp(pi*k + I*pi*k)", -PI.exp(), {"pow_e_pi": PI.exp()}),
    ("exp(a*k)", A.exp(), {"pow_e_a": A.exp()}),
    ("pi^k", PI, {"pi": PI}),
]


@pytest.mark.parametrize("power, base, names", POWERS, ids=[x[0] for x in POWERS])
def test_powers(power, base, names):
    term = f"{power}*binomial(n, k)^2"
    operator, sums = (
        st.telescoper(term, "k", "n"),
        [sum(base**k * gaussian(n, k, 0) ** 2 for k in range(n + 1)) for n in range(3, 6)],
    )
    assert operator.order() == 2 and st.order_bounds(term, "k", "n") == (1, 2)
    assert close(sum(number(c, n=3, **names) * s for c, s in zip(operator, sums, strict=True)), 0)
    assert st.factored_telescoper(term, "k", "n").expand() == operator
    g = st.antidifference(f"k*{power}", "k")
    here, there = (C(g.subs({SR.var("k"): k, SR.var("a"): QQ((2, 7))})) for k in (4, 5))
    assert close(there - here, 4 * base**4)


BASES = [
    ("1 + I", 1 + I, {}),
    ("(1 + sqrt(5))/2", GOLDEN, {}),
    ("(3 + 4*I)/5", (3 + 4 * I) / 5, {}),
    ("pi", PI, {"pi": PI}),
    ("I*q", I * A, {"q": A}),
]


@pytest.mark.parametrize("text, q, names", BASES, ids=[x[0] for x in BASES])
def test_bases(text, q, names):
    term = f"qbinomial(n, k, {text})*({text})^(2*k)"
    operator = st.telescoper(term, "k", "n")
    sums = [sum(q ** (2 * k) * gaussian(n, k, q) for k in range(n + 1)) for n in range(3, 6)]
    assert close(sum(number(c, qn=q**3, **names) * s for c, s in zip(operator, sums, strict=True)), 0)
    assert st.is_summable(f"({text})^k*qpochhammer({text}, {text}, k)", "k")
    assert not st.is_summable(f"qpochhammer({text}, {text}, k)", "k")


def test_a_root_of_the_base():
    operator, q = st.telescoper("sqrt(q)^k*qbinomial(n, k, q)", "k", "n"), A**2
    sums = [sum(A**k * gaussian(n, k, q) for k in range(n + 1)) for n in range(3, 6)]
    assert close(sum(number(c, qn=q**3, sqrt_q=A) * s for c, s in zip(operator, sums, strict=True)), 0)


@pytest.mark.parametrize(
    "term, summable",
    [
        ("1/(k^2 + 1) - I/2*(1/(k + 3 + I) - 1/(k - I))", True),
        ("1/(k^2 + 1) - a/2*(1/(k + 3 + a) - 1/(k - a))", False),
        ("1/(k + (1 + sqrt(5))^2/4) - 1/(k + (1 + sqrt(5))/2)", True),
        ("1/(k + pi) - 1/(k + 22/7)", False),
        ("1/(k + pi) - 1/(k + pi + 7)", True),
        ("exp(I*pi*k)*(1/k + 1/(k + 1))", True),
        ("1/(1 + (1 + I)^k) - 1/(1 + 2*I*(1 + I)^k)", True),
        ("1/(1 + (1 + I)^k) - 1/(1 + 2*(1 + I)^k)", False),
    ],
)
def test_relations_among_constants_decide_summability(term, summable):
    assert st.is_summable(term, "k") == summable


def test_an_irrational_slope_is_not_integer_linear():
    assert not st.has_telescoper("1/(n + sqrt(2)*k)", "k", "n") and not st.has_telescoper("1/(n + pi*k)", "k", "n")
    assert st.order_bounds("1/(sqrt(8)*n + sqrt(18)*k)", "k", "n") == (3, 3)
    assert st.order_bounds("1/(1 - (1 + sqrt(2))^n*(3 + 2*sqrt(2))^k)", "k", "n")[0] == 2


NUMBERS = [
    QuadraticField(5, "s").gen(),
    CyclotomicField(5).gen(),
    NumberField(QQ["x"]([-2, 0, 0, 1]), "c", embedding=AA(2) ** QQ((1, 3))).gen(),
    QQbar(2).sqrt() + QQbar.gen(),
    AA(3).sqrt(),
]


@pytest.mark.parametrize("tower", [False, True])
@pytest.mark.parametrize("c", NUMBERS, ids=str)
def test_terms_from_rings_over_algebraic_numbers(c, tower):
    ring = c.parent()["n"].fraction_field()["k"] if tower else c.parent()["n, k"]
    n, k, z = ring("n"), ring("k"), C(QQbar(c))
    g = st.antidifference(1 / ((k + c) * (k + c + 2)), k)
    assert close(C(g(k=4)) - C(g(k=3)), 1 / ((3 + z) * (5 + z)))
    low, high = (number(x, n=3) for x in st.telescoper(1 / ((n + c**2) * (n + k + c)), k, n))
    assert close(low / high, -(3 + z**2) / (4 + z**2))
