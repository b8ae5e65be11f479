"""Signs under roots and relations among constants: true claims are proved or left undecided, and never refuted."""

import random
from fractions import Fraction

import mpmath
import pytest

from sage_telescope import (
    AssumptionWarning,
    DefiniteSum,
    TelescopeError,
    UndecidedError,
    antidifference,
    has_telescoper,
    is_summable,
    prove,
    summation,
)
from sage_telescope._bootstrap import QQ, SR, QQbar, assume, forget
from sage_telescope.constants.balls import ball, is_nonzero, precision
from sage_telescope.constants.logarithms import relation
from sage_telescope.constants.signs import sign
from sage_telescope.syntax.from_sage import read
from sage_telescope.syntax.functions import unknown
from sage_telescope.syntax.nodes import Call, Symbol
from sage_telescope.terms.quotients import reading

HIDDEN_ONE = "(qpochhammer(-1/2,1/4,oo)^8/(qpochhammer(1/2,1/4,oo)^8 + 8*qpochhammer(-1/4,1/4,oo)^8))"
"""Jacobi's quartic identity at `q = 1/2`, which the package does not know."""

MPMATH = {
    "gamma": mpmath.gamma,
    "qpochhammer": lambda z, q, _: mpmath.qp(z, q, maxterms=10**5),
    "sqrt": mpmath.sqrt,
    "exp": mpmath.exp,
    "pi": mpmath.pi,
    "I": mpmath.j,
    "oo": None,
}


def binomial_sum(factor):
    return DefiniteSum(f"binomial(n,k)*{factor}", "k", 0, "n", "n")


def are_equal(left, right):
    return bool(binomial_sum(f"({left})").prove(f"2^n*({right})"))


def numerically(text, **point):
    """Evaluate a formula by mpmath alone, with principal values."""
    digits = "".join(f"|{c}|" if c.isdigit() else c for c in str(text).replace("^", "**")).replace("||", "")
    code = "".join(f"mpf({x})" if x.isdigit() else x for x in digits.split("|"))
    return eval(code, {"mpf": mpmath.mpf, **MPMATH, **point})


def as_read(text):
    """Return a constant as it is written in the generators of its frame."""
    node = read(text)
    return reading(["k"], [node], None, lambda reader: reader.frame.node(reader.factored(node)))


@pytest.fixture(autouse=True)
def clean():
    with mpmath.workdps(40):
        yield
    forget()


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("gamma(1/4)*gamma(3/4)", "sqrt(2)*pi"),
        ("pi", "-gamma(-1/3)*gamma(4/3)*sqrt(3)/2"),
        ("gamma(1/6)*gamma(2/3)", "2^(2/3)*sqrt(pi)*gamma(1/3)"),
        ("gamma(2*a)*sqrt(pi)", "2^(2*a-1)*gamma(a)*gamma(a+1/2)"),
        ("gamma(a)*gamma(1-a)", "2*I*pi/(exp(I*pi*a)-exp(-I*pi*a))"),
        ("qpochhammer(a,q,oo)", "qpochhammer(a,q^2,oo)*qpochhammer(a*q,q^2,oo)"),
        ("qpochhammer(a^2,q^2,oo)", "qpochhammer(a,q,oo)*qpochhammer(-a,q,oo)"),
        ("qpochhammer(-q,q,oo)", "1/qpochhammer(q,q^2,oo)"),
        ("qpochhammer(a,-q,oo)", "qpochhammer(a,q^2,oo)*qpochhammer(-a*q,q^2,oo)"),
        ("(1+I)^(2*a)", "(2*I)^a"),
        ("(1+I)^(8*a)", "16^a*(-1)^(2*a)"),
        ("((1+sqrt(5))/2)^(2*a)", "((3+sqrt(5))/2)^a"),
        ("((2^89-1)*(2^107-1))^a", "(2^89-1)^a*(2^107-1)^a"),
        ("((pi-4)^2)^a", "(4-pi)^(2*a)"),
        ("exp(3*I)", "exp(I)^3"),
        ("exp(I+sqrt(3))*exp(2*I)", "exp(3*I)*exp(sqrt(3))"),
    ],
)
def test_known_relations_are_proved(left, right):
    point = {"a": mpmath.mpf(2) / 7, "q": mpmath.mpf(1) / 3}
    assert mpmath.almosteq(numerically(left, **point), numerically(right, **point), 1e-30)
    assert are_equal(left, right)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("gamma(1/7)*gamma(2/7)", "pi"),
        ("(1+I)^(8*a)", "16^a"),
        ("exp(pi)-pi", "19999099979/10^9"),
        ("qpochhammer(a,99/100,oo)", "1"),
        ("qpochhammer(a,q,oo)", "qpochhammer(-a,q,oo)"),
    ],
)
def test_different_constants_are_refuted(left, right):
    assert not are_equal(left, right)


def test_sums_with_related_constants():
    assert binomial_sum("((1+sqrt(5))/2)^(k+2*m)").prove("((3+sqrt(5))/2)^(n+m)")
    assert summation("(gamma(1/4)*gamma(3/4)/(sqrt(2)*pi))^k", "k", 0, "n").subs(n=6) == 7
    zero = "gamma(k+a)*gamma(k+a+1/2)*2^(2*k+2*a-1)-sqrt(pi)*gamma(2*k+2*a)"
    assert DefiniteSum(zero, "k", 0, "n", "n").closed_form().expression.is_trivial_zero()


def test_an_exponent_keeps_its_form_in_a_larger_field():
    assert "exp(I)" in str(as_read("exp(3*I)*exp(I*pi/3)"))


def test_constants_without_a_relation_stay_as_typed():
    functions = {x for x in as_read("gamma(1/5)*gamma(4/5)*gamma(a)*gamma(1-a)").walk() if isinstance(x, Call)}
    assert sorted(map(str, functions)) == ["gamma(-a + 1)", "gamma(1/5)", "gamma(4/5)", "gamma(a)"]


@pytest.mark.parametrize(
    "question",
    [
        lambda: are_equal(HIDDEN_ONE, "1"),
        lambda: is_summable(f"1/(k+{HIDDEN_ONE}) - 1/k", "k"),
        lambda: is_summable(f"({HIDDEN_ONE} - 1)/k", "k"),
        lambda: antidifference(f"{HIDDEN_ONE}^k", "k"),
        lambda: DefiniteSum(f"{HIDDEN_ONE}^k", "k", 0, "n", "n").closed_form(),
        lambda: binomial_sum(f"binomial(n,k)*{HIDDEN_ONE}^k").closed_form(),
        lambda: has_telescoper("1/(pi*n + exp(1)*k)", "k", "n"),
        lambda: are_equal("qpochhammer(a,101/100,oo)", "1"),
        lambda: are_equal("qpochhammer(a,(3+4*I)/5,oo)", "1"),
    ],
)
def test_what_is_not_known_is_undecided(question):
    assert mpmath.almosteq(numerically(HIDDEN_ONE), 1, 1e-30)
    with pytest.raises(UndecidedError):
        question()


def test_balls_or_theorems_give_negative_results():
    assert binomial_sum("binomial(n,k)^2*gamma(1/5)*(pi+exp(1))").closed_form() is None
    assert binomial_sum("binomial(n,k)*pi^k").closed_form() is None
    assert not has_telescoper("(pi*exp(1))^k/(n^2+k^2)", "k", "n")
    for term in "1/(k+pi) - 1/(k+exp(1))", "1/(k^2+pi) - 1/(k^2+exp(1))", "1/(1-pi*exp(k))", "gamma(1/5)^k*k!":
        assert not is_summable(term, "k")


def test_negative_constants_under_roots():
    total = binomial_sum("sqrt((pi-4)^2)^k")
    assert total.prove("(5-pi)^n") and not total.prove("(pi-3)^n")
    value = summation("(-gamma(-1/3))^(k/2)", "k", 0, 1)
    assert mpmath.almosteq(numerically(value), numerically("1 + sqrt(-gamma(-1/3))"), 1e-30)


@pytest.mark.parametrize("radicand", ["(1-x)*(1-y)", "x*y", "-x", "x/y", "-2*x*(y-1)"])
def test_a_radicand_of_unknown_sign_stays_whole(radicand):
    form = binomial_sum(f"({radicand})^(k/2)").closed_form().expression
    for x, y in (3, 5), (-3, 5), (3, -5), (-3, -5):
        point = {"x": mpmath.mpf(x) / 4, "y": mpmath.mpf(y) / 4}
        assert mpmath.almosteq(numerically(form, n=2, **point), (1 + numerically(f"sqrt({radicand})", **point)) ** 2)


def test_signs_come_from_assumptions():
    total, claim = binomial_sum("(1-x)^a*(1-y)^a"), "2^n*((1-x)*(1-y))^a"
    with pytest.raises(UndecidedError, match="assume"):
        total.prove(claim)
    assume(SR.var("x") < 1, SR.var("y") < QQ((1, 2)))
    assert total.prove(claim) and binomial_sum("sqrt((x-2)^2)^k").prove("(3-x)^n")


def test_a_symbol_is_not_taken_as_positive_in_silence():
    with pytest.warns(AssumptionWarning, match="x > 0"):
        total = binomial_sum("sqrt(x^2)^k")
        assert total.closed_form().expression.subs(n=2, x=3) == 16
        with pytest.raises(UndecidedError, match="x > 0"):
            total.prove("(1+x)^n")
    assume(SR.var("x") < 0)
    assert total.prove("(1-x)^n")


@pytest.mark.parametrize(("base", "root"), [("4", "2"), ("9/4", "3/2"), ("64", "8"), ("q^2", "q"), ("2", "sqrt(2)")])
def test_a_base_that_is_a_power(base, root):
    form = DefiniteSum(f"qbinomial(n,k,{base})*({root})^k", "k", 0, "n", "n").closed_form().expression
    r = SR(root)
    assert (form.subs(n=2) - (1 + r) * (1 + r**2)).expand().is_trivial_zero()


def test_logarithms_of_algebraic_numbers():
    i, unit = QQbar.gen(), 1 + QQbar(2).sqrt()
    assert relation([unit**40, unit**-63]) == [63, 40]
    assert relation([-i - 1, 2, -1]) == [4, -2, 3]
    assert relation([2 + i, 2 - i, -1]) is None


def test_signs_of_trees():
    x, y = Symbol("x"), Symbol("y")
    assert [sign(tree, [x - y, y - 2]) for tree in (x - 1, 1 - y, x * y + 1, x - 3)] == [1, -1, 1, None]
    assert not is_nonzero(Call(unknown("unheard_of"), (read("1/2"),)))


def random_constant(rng):
    def fraction():
        return f"({Fraction(rng.choice([-7, -5, -1, 1, 5, 7]), rng.choice([2, 3, 4, 6]))})"

    def radicand():
        atoms = ["pi-4", "3-pi", "-2", "gamma(-1/3)", "x", "1-x", "y-1", "-y", "x+y"]
        return "*".join(f"({rng.choice(atoms)})^({rng.choice([1, 1, 2, -1])})" for _ in range(rng.randint(1, 3)))

    kinds = [
        lambda: f"gamma({rng.choice([-3, -1, 1, 3, 5])}/{rng.choice([2, 4])})*pi",
        lambda: f"gamma({rng.choice([1, 2, 2, -1])}*a+{rng.randint(-3, 3)}/2)",
        lambda: f"qpochhammer({rng.choice(['a', '-a', 'a^2', 'a*q', 'q', '-q'])},q^{rng.randint(1, 2)},oo)",
        lambda: f"({rng.choice(['1+I', '1-I', '2*I', '-1-I', '2', '-4', '3+4*I', '2+I'])})^({fraction()}*a)",
        lambda: f"({radicand()})^({fraction()}*a)",
    ]
    kind = rng.choice(kinds)
    return "*".join(kind() for _ in range(4))


@pytest.mark.parametrize("seed", range(30))
def test_reading_and_balls_keep_the_value(seed):
    rng = random.Random(seed)
    text = random_constant(rng)
    point = {name: Fraction(rng.choice([-9, -3, 2, 12]), d) for name, d in (("x", 7), ("y", 11), ("a", 13))}
    point["q"] = Fraction(2, 5)
    expected = numerically(text, **{name: mpmath.mpf(x.numerator) / x.denominator for name, x in point.items()})
    with precision(128):
        for tree in read(text), as_read(text):
            assert complex(ball(tree, point)) == pytest.approx(complex(expected), rel=1e-12, abs=0)


@pytest.mark.parametrize("inner", ["1", "sum(1, j, 0, 0)"], ids=["single sum", "system"])
def test_a_pole_that_hides_in_a_constant(inner):
    """By Euler's formula for pi/4 the first constant is 20, so the sum has poles. The others are no integers."""
    claim = "sum({1}/((k - {0})*(k + 1 - {0})), k, 0, n) == -1/({0}) - 1/(n + 1 - {0})"
    with pytest.raises(TelescopeError, match="cannot decide"):
        prove(claim.format("80*(arctan(1/2) + arctan(1/3))/pi", inner))
    assert prove(claim.format("zeta(3)", inner)) and prove(claim.format("pi*exp(1)", inner))
