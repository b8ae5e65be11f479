"""prove, closed_form and recurrence on whole expressions, against brute force."""

import math
import pickle
import random
from fractions import Fraction

import brute
import pytest
import sympy
from sage.functions.other import binomial
from sage.functions.other import symbolic_sum as held
from sage.symbolic.assumptions import GenericDeclaration, assuming
from sage.symbolic.ring import SR
from substitution import element, number

from sage_telescope import (
    DefiniteSum,
    TelescopeError,
    UndecidedError,
    UndefinedSumError,
    closed_form,
    prove,
    recurrence,
    summation,
)
from sage_telescope.interface import domains

LITERATURE = brute.cases("literature", kind="sum")
APERY = "sum(binomial({0},k)^2*binomial({0}+k,k)^2, k, 0, {0})"


def assert_recurrence(found, value, point, count=3):
    """The recurrence holds, and starts with the right values, for the sequence that ``value`` gives."""
    start, coefficients = int(found.start), list(found.operator)
    for n in range(start, start + count):
        left = sum(element(c, n=n, **point) * value(n + i) for i, c in enumerate(coefficients))
        assert left == number(found.rhs, n=n, **point)
    assert [number(x, **point) for x in found.initial_values] == [
        value(start + i) for i in range(len(found.initial_values))
    ]


@pytest.mark.parametrize("case", LITERATURE, ids=lambda case: case["id"])
def test_literature(case):
    text, point = "sum({term}, k, {lo}, {hi})".format(**case), brute.parameters(case["term"])

    def value(n):
        return brute.total(case["term"], case["lo"], case["hi"], reach=3 * n + 8, n=n, **point)

    found, form = recurrence(text, "n"), closed_form(text, integers="n")
    if all(str(x) in (*point, "n", "qn") for c in found.operator for x in SR(str(c)).variables() if str(x) != "e"):
        assert_recurrence(found, value, point, count=1)
    assert form is not None or not (case["closed"] or case.get("solvable"))
    if case["closed"]:
        assert prove(f"{text} == {case['closed']}", integers="n", where=f"n >= {case['from']}")
        assert [number(form.expression, n=n, **point) for n in range(form.start, 4)] == [
            value(n) for n in range(form.start, 4)
        ]


@pytest.mark.parametrize(
    "claim",
    [
        "sum(k^3, k, 0, n) == sum(j, j, 0, n)^2",
        "sum(binomial(n,k)^2, k, 0, n)*sum(1, k, 0, n) == (n + 1)*binomial(2*n,n)",
        "sum(1/k, k, 1, 2*n) - sum(1/k, k, 1, n) == sum((-1)^(k+1)/k, k, 1, 2*n)",
        "sum(1/binomial(n,k), k, 0, n) == (n+1)/2^(n+1)*sum(2^k/k, k, 1, n+1)",
        "(n+2)^3*{2} + (n+1)^3*{0} == (2*n+3)*(17*n^2+51*n+39)*{1}".format(*map(APERY.format, ["n", "n+1", "n+2"])),
        "sum(binomial(n-k,k),k,0,n)^2 - sum(binomial(n-1-k,k),k,0,n-1)*sum(binomial(n+1-k,k),k,0,n+1) == (-1)^n",
        "sum(qbinomial(n,k,q)*q^(k*(k-1)/2)*x^k, k, 0, n)*qpochhammer(x,q,n) == qpochhammer(x^2,q^2,n)",
        "floor(n/2)*sum(1/k, k, 1, n) + floor((n+1)/2)*sum(1/j, j, 1, n) == n*sum(1/k, k, 1, n)",
        "Sum(binomial(n,k)*x^k, k=0..n) = Sum[Binomial[n,j] x^(n-j), {j, 0, n}]",
        "k*sum(binomial(n,k), k, 0, n) == 2^n*k",
        "sum(k, k, 1, 100) == 5050",
        "binomial(m, 2) == m*(m - 1)/2",
    ],
)
def test_identities_of_sums_and_products(claim):
    proof = prove(claim)
    assert proof and proof.point is None and str(proof).startswith("True")
    assert pickle.loads(pickle.dumps(proof))


def harmonic(n, power=1):
    return sum(Fraction(1, k**power) for k in range(1, n + 1))


def test_the_least_counterexample_of_a_product():
    square = "sum(1/k, k, 1, n)^2"
    assert prove(f"{square} == {square} + binomial(n, 17)").point == {"n": 17}
    assert prove(f"{square} == sum(1/k^2, k, 1, n)").counterexample == 2 and harmonic(2) ** 2 != harmonic(2, 2)
    assert prove("sum(1/j, j, 1, m) == sum(1/k, k, 1, m + 1)").point == {"m": 0}


def random_expression(generator):
    """A polynomial in small sums, as text and as a function of n."""
    terms = ["binomial(n,k)^2", "1/(k+1)", "(-2)^k*binomial(n+k,k)", "k*binomial(2*n,k)", "binomial(n,2*k)/(k+1)"]
    factors = ["1", "n-3", "2^n", "(-1)^n+2", "1/factorial(n)", "binomial(2*n,n)/(n+1)", "floor(n/2)"]
    monomials = [
        (
            generator.choice(factors),
            [
                (generator.choice(terms), generator.choice(["0", "2"]), generator.choice(["n", "n+1", "n-2"]))
                for _ in range(size)
            ],
        )
        for size in generator.choice([(1, 1), (2,), (1, 0), (2, 0)])
    ]
    text = " + ".join("*".join([f"({c})", *("sum({}, k, {}, {})".format(*x) for x in sums)]) for c, sums in monomials)

    def value(n):
        return sum(brute.value(c, n=n) * math.prod(brute.total(*x, n=n) for x in sums) for c, sums in monomials)

    return text, value


@pytest.mark.parametrize("seed", range(16))
def test_random_expressions(seed):
    text, value = random_expression(random.Random(seed))
    assert_recurrence(recurrence(text), value, {})
    assert prove(f"{text} == {text} + kronecker_delta(n, 8)").counterexample == 8
    if seed % 2 and (form := closed_form(text)) is not None:
        assert [number(form.expression, n=n) for n in range(7)] == [value(n) for n in range(7)]


def test_a_whole_has_a_closed_form_where_its_sums_have_none():
    assert closed_form("sum(binomial(n, k)^3, k, 0, n)") is None
    form = closed_form("sum(1/k, k, 1, n + 2) - sum(1/k, k, 1, n)")
    assert [number(form.expression, n=n) for n in range(5)] == [harmonic(n + 2) - harmonic(n) for n in range(5)]


def test_the_closed_form_has_the_exceptional_values():
    form = closed_form("sum(k, k, 5, n) + sum((-1)^k*binomial(n, k), k, 0, n)")
    assert form.start == 0 and form.convergence == []
    assert [number(form.expression, n=n) for n in range(8)] == [sum(range(5, n + 1)) + (n == 0) for n in range(8)]
    assert "cases" not in str(closed_form("sum(k, k, 5, n)", where="n > 3"))
    assert str(closed_form("sum(k*x, k, 1, 100)")) == "5050*x"


def test_the_sums_of_sage_and_sympy_and_our_own():
    n, k = SR.var("n k")
    assert prove(held(binomial(n, k) ** 2, k, 0, n) == binomial(2 * n, n))
    assert prove(summation(binomial(n, k) ** 3, k, 0, n) == held(binomial(n, k) ** 2 * binomial(2 * k, n), k, 0, n))
    m, j = sympy.symbols("m j")
    assert prove(sympy.Eq(sympy.Sum(j * sympy.binomial(m, j), (j, 0, m)), m * 2 ** (m - 1)))
    assert prove("hypergeometric([-n, a], [c], 1) == pochhammer(c - a, n)/pochhammer(c, n)", integers=n)
    assert number(closed_form(DefiniteSum("k", "k", 3, "n", "n")).expression, n=1) == 0


@pytest.mark.parametrize(
    ("where", "point"),
    [(None, 0), ("n > 0", 3), ("2*n >= 7", 4), (["n >= 1", "n < 3"], None), ("1 <= n <= 3", 3), ("x > 0", 0)],
)
def test_where(where, point):
    proof = prove("x*sum((-1)^k*binomial(n, k), k, 0, n) == binomial(n, 3)", where=where)
    assert proof.counterexample == point and pickle.loads(pickle.dumps(proof)).counterexample == point


def test_assumptions_of_sage_count():
    n, claim = SR.var("n"), "sum((-1)^k*binomial(n, k), k, 0, n) == 0"
    with assuming(n > 0):
        assert "n >= 1" in str(prove(claim))
    assert not prove(claim)


@pytest.mark.parametrize("where", ["n < 0", "n <= x", "n^2 > 3", "n == 2"])
def test_a_domain_that_is_empty_or_not_a_range_is_refused(where):
    with pytest.raises(TelescopeError):
        prove("sum(k*x, k, 0, n) == 0", where=where)


def test_a_refutation_for_generic_parameters_says_so():
    total, claim = DefiniteSum("binomial(n,k)*binomial(k,m)", "k", 0, "n", "n"), "2^(n-m)*binomial(n,m)"
    proof = total.prove(claim)
    assert not proof and "for generic m" in str(proof) and "integers=" in str(proof)
    assert "integers=" not in str(DefiniteSum("binomial(n,k)*x^k", "k", 0, "n").prove("x^n"))
    with assuming(SR.var("m"), "integer"):
        assert total.prove(claim) and total.prove(claim + "+kronecker_delta(n,m+6)").point == {"m": 0, "n": 6}


def test_a_second_integer():
    vandermonde = "sum(binomial(a, k)*binomial(b, n - k), k, 0, n)"
    assert prove(f"{vandermonde} == binomial(a + b, n)", integers="a, b")
    point = prove(f"{vandermonde} == binomial(a + b + 1, n)", integers="a, b").point
    assert math.comb(point["a"] + point["b"], point["n"]) != math.comb(point["a"] + point["b"] + 1, point["n"])


def test_indices_without_a_value():
    assert prove("sum(1/(k - 3), k, 5, n)/(n - 2) == 1/(n - 2)*sum(1/k, k, 2, n - 3)")
    assert prove("sum(k, k, 0, n)/n == (n + 1)/2").counterexample == 0
    with pytest.raises(UndefinedSumError):
        closed_form("0*sum(1/k, k, 0, n)")
    with pytest.raises(UndefinedSumError):
        prove("factorial(-n - 1) == 2*factorial(-n - 1)", integers="n")


@pytest.mark.parametrize("text", ["1/sum(k, k, 1, n)", "2^sum(k, k, 1, n)", "sqrt(sum(k, k, 1, n))"])
def test_a_sum_in_a_function_is_refused(text):
    with pytest.raises(TelescopeError, match="may only be added"):
        closed_form(text)


def test_the_recurrence_of_a_term_is_homogeneous():
    found = recurrence("binomial(2*n, n) + 2^n", "n")
    assert found.operator.order() == 2 and found.terms(5) == [math.comb(2 * n, n) + 2**n for n in range(5)]
    assert pickle.loads(pickle.dumps(found)).terms(5) == found.terms(5)
    with pytest.raises(TelescopeError, match="name the variable"):
        recurrence("binomial(2*n, n)")


def test_a_definite_sum_infers_its_variable():
    sums = [
        DefiniteSum("binomial(m, k)*x^k", "k", 0, "m"),
        DefiniteSum("binomial(m, k)*x^k", ("k", 0, "m")),
        DefiniteSum("binomial(m, k)*x^k", ("k", 0, "oo"), "m"),
        DefiniteSum("binomial(m, k)*x^k", ("k", 0, "oo"), integers="m"),
        DefiniteSum("binomial(m, k)*2^k", "k", 0, "oo"),
    ]
    assert [number(total(3), x=2) for total in sums] == [27] * 5
    with pytest.raises(TelescopeError, match="m or x"):
        DefiniteSum("binomial(m, k)*x^k", "k", 0, "oo")
    narrow = pickle.loads(pickle.dumps(DefiniteSum("(-1)^k*binomial(n, k)", "k", 0, "n", where="n >= 2")))
    assert narrow.prove(0) and narrow.recurrence().start == narrow.closed_form().start == 2


@pytest.mark.parametrize(
    ("summand", "claim", "where", "truth"),
    [
        ("sqrt(x^2)^k", "(1 - x)^n", "x < 0", True),
        ("sqrt(x^2)^k", "(1 + x)^n", "x < 0", False),
        ("abs(x)^k", "(1 - x)^n", "x < 0", True),
        ("abs(x - 2)^k", "(x - 1)^n", "x >= 3", True),
        ("(1 - x)^a*(1 - y)^a", "2^n*((1 - x)*(1 - y))^a", ["x < 1", "y < 1"], True),
    ],
)
def test_where_decides_signs(summand, claim, where, truth):
    proof = prove(f"sum(binomial(n, k)*{summand}, k, 0, n) == {claim}", where=where)
    assert bool(proof) == bool(pickle.loads(pickle.dumps(proof))) == truth
    assert ("It is assumed that" in str(proof)) == truth
    assert bool(DefiniteSum(f"binomial(n, k)*{summand}", "k", 0, "n", "n", where=where).prove(claim)) == truth


def test_where_decides_the_signs_of_a_formula():
    form = closed_form("sum(sqrt(x^2)^k, k, 0, n)", where="x < 0").expression
    assert number(form, n=2, x=-3) == number(summation("sqrt(x^2)^k", "k", 0, "n", where="x < 0"), n=2, x=-3) == 13
    with pytest.raises(UndecidedError, match="sign of x"):
        prove("sum(sqrt(x^2), k, 1, n) == -n*x", where="abs(x + 2) < 1")
    with pytest.raises(TelescopeError, match="no generic values"):
        prove("sum(x^k, k, 0, n) == n + 1", where=["x >= 1", "x <= 1"])


@pytest.mark.parametrize(
    ("claim", "where"),
    [("sum(1/(k - 3), k, 0, n) == 5", "3 <= n <= 6"), ("sum(1/(k - 3), k, m, n) == 5", ["3 <= n <= 4", "m <= 1"])],
)
def test_a_claim_without_any_value_is_not_true(claim, where):
    with pytest.raises(UndefinedSumError):
        prove(claim, where=where)


def test_printed_results_are_read_back():
    total = "sum(binomial(n, k)*exp(k), k, 0, n)"
    assert prove(f"{total} == {closed_form(total).expression}") and prove(f"(1 + E)^n == {total}")
    assert not prove(f"e*{total} == exp(1)*(1 + exp(1))^n")
    assert prove(summation("binomial(2*n, 2*k)", "k", 0, "n") == 4 ** SR.var("n") / 2).point == {"n": 0}


def test_the_declarations_of_sympy_count():
    (k, c), n, x = (
        sympy.symbols("k c"),
        sympy.Symbol("n", integer=True, nonnegative=True),
        sympy.Symbol("x", negative=True),
    )
    assert number(closed_form(sympy.hyper([-n, 2], [c], 1)).expression, n=1, c=3) == Fraction(1, 3)
    assert prove(sympy.Eq(sympy.Sum(sympy.Abs(x, evaluate=False), (k, 1, n)), -n * x))


def test_an_unevaluated_sum_becomes_one_of_sympy():
    total = summation("binomial(n, k)^3 + 1", "k", 3, "n")._sympy_()
    assert [total.subs("n", n).doit() for n in (0, 4)] == [0, 67]


def test_a_formula_by_residues_has_no_value_at_a_fraction():
    with pytest.raises(ValueError, match="no value at 1/2"):
        number(summation("(-1)^k*binomial(a, k)^2", "k", 0, "oo", integers="a"), a=Fraction(1, 2))


@pytest.mark.parametrize("order", [5, 7])
def test_cyclotomic_constants_are_written_by_cosines(order):
    total = f"sum(sin(pi*k/{order}), k, 0, n)"
    form = closed_form(total)
    assert "?" not in str(form) and "Root" not in form.maple() + form.mathematica()
    assert complex(form.expression.subs(n=3).n()) == pytest.approx(sum(math.sin(math.pi * k / order) for k in range(4)))


def test_no_counterexample_is_one_that_sage_rules_out(monkeypatch):
    # Without Maxima, Sage cannot forget a parity, so none is really assumed.
    n, claim = SR.var("n"), "sum((-1)^k, k, 0, n) == 1"
    monkeypatch.setattr(domains, "assumptions", lambda: [GenericDeclaration(n, "even")])
    with pytest.raises(UndecidedError, match="n is even"):
        prove(claim)
    with pytest.raises(UndecidedError):
        closed_form("(1 - (-1)^n)*sum(binomial(n, k)^3, k, 0, n)")
    monkeypatch.setattr(domains, "assumptions", lambda: [GenericDeclaration(n, "odd"), n != 2])
    assert prove(claim).point == {"n": 1}
    monkeypatch.setattr(domains, "assumptions", lambda: [n != 1])
    with pytest.raises(UndecidedError, match="n != 1"):
        prove(claim)


def test_the_latex_of_a_power_of_a_sum_is_no_sum_of_powers():
    square = summation("binomial(n, k)^3", "k", 0, "n") ** 2
    assert square._latex_().startswith(r"\left(\sum") and square._latex_().endswith(r"\right)^{2}")


def test_the_derivative_of_a_q_product_gets_its_value():
    x, q = SR.var("x q")
    form = summation("q^(k*(k - 1)/2)*qbinomial(n, k, q)*x^k", "k", 0, "n")
    direct = (1 + x) * (1 + q * x) * (1 + q**2 * x)
    for by in [x], [q], [x, x, q]:
        derivative = pickle.loads(pickle.dumps(form.diff(*by)))
        assert number(derivative, n=3, x=-1, q=2) == number(direct.diff(*by), x=-1, q=2)
    assert str(form.diff(x)) == "-D[0](qpochhammer)(-x, q, n)"


def test_sums_may_stand_in_cases():
    claim = "cases([(mod(n, 2) == 0, sum(1, k, 1, n)), (True, sum(2, k, 1, n) - n)]) == n"
    assert prove(claim) and prove(claim.replace("- n", "- 1")).point == {"n": 3}
