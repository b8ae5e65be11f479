"""Sums, series, relations and constants as other systems write them. Values come from ``brute``."""

import re
from fractions import Fraction

import brute
import pytest
from sage.functions.other import symbolic_sum

from sage_telescope import AssumptionWarning, DefiniteSum, TelescopeError, order_bounds, summation, telescoper
from sage_telescope._bootstrap import SR, binomial, hypergeometric, rising_factorial
from sage_telescope.syntax.from_sage import read, read_equation, read_inequality
from sage_telescope.syntax.nodes import INFINITY, Constant, Sum, Symbol, as_node

n, m, k, j, a, x = SR.var("n m k j a x")
POINT = {"n": 4, "a": Fraction(2, 7), "q": Fraction(3, 5), "x": Fraction(-4, 11)}


def value(node):
    """The value of a tree at ``POINT``, its sums written out; an infinite one is cut after 6 terms."""

    def written_out(node):
        if not isinstance(node, Sum):
            return node.map(written_out)
        lo, hi = (5 if bound == INFINITY else int(value(bound)) for bound in (node.lo, node.hi))
        return sum((written_out(node.term.substitute({node.index: i})) for i in range(lo, hi + 1)), as_node(0))

    return brute.value(str(written_out(node)), **POINT)


@pytest.mark.parametrize(
    "typed",
    [
        "sum(k*binomial(n,k), k, 0, n)",
        "sum(i*binomial(n,i), (i, 0, n))",
        "definite_sum(I*binomial(n,I), I, 0, n)",
        "Sum(e*binomial(n,e), e=0..n);",
        "add(k*binomial(n,k), k = 1 .. 4)",
        "Sum[E Binomial[n,E], {E,0,n}]",
        "Sum[(k+1) Binomial[n,k], {k,n}] - Sum[Binomial[n,k], {k,1,n,1}]",
        "Sum[Binomial[n,k], {k,0,n}, {I,1,k}]",
        "Sum(binomial(n,k), (j,1,k), (k,0,n))",
        "sum(sum(binomial(n,k), j=1..k), k=0..n)",
        "sum(n, n, 1, n) + 22",
        symbolic_sum(k * binomial(n, k), k, 0, n, hold=True),
    ],
    ids=str,
)
def test_sums(typed):
    node = read(typed)
    assert node.names() == {"n"} and value(node) == 4 * 2**3
    assert read(str(node)) == node


GAUSS = "pochhammer(-n,k)*pochhammer(a,k)/pochhammer(3,k)*x^k/factorial(k)"


@pytest.mark.parametrize(
    "typed, term",
    [
        ("hypergeometric((-n, a), (3,), x)", GAUSS),
        ("hypergeom([-n, a], [3], x)", GAUSS),
        ("HypergeometricPFQ[{-n, a}, {3}, x]", GAUSS),
        ("Hypergeometric2F1[-n, a, 3, x]", GAUSS),
        (hypergeometric([-n, a], [3], x), GAUSS),
        ("Hypergeometric1F1[a, 3, x]", "pochhammer(a,k)/pochhammer(3,k)*x^k/factorial(k)"),
        ("hyper([], [], (x))", "x^k/factorial(k)"),
        (
            "QHypergeometricPFQ[{q^-n}, {a}, q, x]",
            "qpochhammer(q^-n,q,k)/qpochhammer(a,q,k)/qpochhammer(q,q,k)*(-x)^k*q^(k*(k-1)/2)",
        ),
    ],
    ids=str,
)
def test_series(typed, term):
    node = read(typed)
    assert node.hi == INFINITY and value(node) == brute.total(term, "0", "5", **POINT)


def test_the_index_of_a_series_captures_nothing():
    assert value(read("sum(hypergeom([-k], [], x), k, 0, n)")) == brute.total("(1-x)^k", "0", "n", **POINT)


def test_sympy():
    sympy = pytest.importorskip("sympy", reason="SymPy is optional")
    n, k, a, x = sympy.symbols("n k a x")
    dummy = sympy.Dummy("k")
    assert value(read(sympy.Sum(sympy.binomial(n, k), (dummy, 1, k), (k, 0, n)))) == 32
    assert value(read(sympy.hyper([-n, a], [3], x))) == brute.total(GAUSS, "0", "5", **POINT)
    assert read_equation(sympy.Eq(n, k)) == (Symbol("n"), Symbol("k"))
    assert read_inequality(n >= k) == [(Symbol("n"), ">=", Symbol("k"))]
    for decided in n == k, sympy.Eq(n, n):
        with pytest.raises(TelescopeError, match="sympy.Eq"):
            read_equation(decided)
    own = [sympy.Function(name)(n, k) for name in ("C", "binomial", "Pi", "Sum")]
    for term in [*own, type("binomial", (sympy.Function,), {"__module__": __name__})(n, k)]:
        with pytest.raises(TelescopeError, match="your own"):
            summation(term, k, 0, n)
    with pytest.raises(TelescopeError, match="does not commute"):
        summation(sympy.Symbol("B", commutative=False) ** k, k, 1, n)
    for name in r"\bar{n} ", "n ", " n", "a₁", "a\n", "n\u200b":
        for arguments in (sympy.Symbol(name) ** k, k, 0, n), (k, k, 0, sympy.Symbol(name)):
            with pytest.raises(TelescopeError, match="is not a letter"):
                summation(*arguments)


def test_relations():
    assert read_equation("n! = 2*m") == read_equation("n!==2m") == (read("n!"), read("2*m"))
    assert read_equation(n == m) == (Symbol("n"), Symbol("m"))
    assert read_equation("Sum(k, k=0..n) = n")[0] == read("sum(k,k,0,n)")
    assert read_inequality("0 < x ≤ 1") == [(as_node(0), "<", Symbol("x")), (Symbol("x"), "<=", as_node(1))]
    assert read_inequality(x > a) == [(Symbol("x"), ">", Symbol("a"))]
    for wrong in "n", "a = b = c", "a < b", "n!=1", n != m, n, None:
        with pytest.raises(TelescopeError):
            read_equation(wrong)
    for wrong in "n", "a < b = c", n != m, True:
        with pytest.raises(TelescopeError):
            read_inequality(wrong)


@pytest.mark.parametrize(
    "text, message",
    [
        ("sum(k, k)", "lacks a range"),
        ("sum(k for k in range(n))", "lacks a range"),
        ("sum(k,", "lacks a range"),
        ("Sum[k, {", "lacks a range"),
        ("Sum[k, {k, 0, n, 2}]", "has a step"),
        ("Sum[k, {k, 0, n}, (j, 0, n)]", "lacks a range"),
        ("sum(k, k, 0)", "expected ','"),
        ("hypergeom(a, [b], x)", "write hypergeom([upper], [lower], z)"),
        ("Sum[1" + ", {k, 2}" * 60 + "]", "nesting"),
        ("qhyper([a,b,c],[]," * 20 + "q" + ",x)" * 20, "too large"),
        ("1e3^k", "1000 for 1e3"),
        ("1e3(k+1)", "1000 for 1e3"),
        ("2e-3k", "floats"),
        ("n%i", "remainder"),
        ("%foo", "not a name"),
        *((f"k*{name}", "no number") for name in ("nan", "NaN", "zoo", "ComplexInfinity", "Indeterminate")),
        ("DirectedInfinity[I]", "write oo"),
        ("qBinomal[n,k,q]", "did you mean qBinomial"),
    ],
    ids=lambda x: x[:30],
)
def test_refusals(text, message):
    with pytest.raises(TelescopeError, match=re.escape(message)):
        read(text)


def test_a_sum_is_no_term():
    with pytest.raises(TelescopeError, match="is a sum, not a term"):
        order_bounds("binomial(n,k)*sum(1/j, j, 1, k)", k, n)


def test_constants_of_other_systems():
    for infinity in "inf", "Inf", "-minf", "DirectedInfinity[1]":
        assert summation("1/(k*(k+1))", k, 1, infinity) == 1
    assert read("%e^k*%pi*%i") == read("E^k Pi I Sqrt[1]") == read("exp(k)*pi*I")
    assert read("EulerGamma*Catalan") == read("euler_gamma*catalan") == Constant("euler_gamma") * Constant("catalan")
    assert read("GoldenRatio") == read("%phi") == read("(1+sqrt(5))/2")
    assert DefiniteSum("Binomial[n,k] E^k", k, 0, n, n).prove("(1+E)^n")
    assert read("E*e*binomial(n,k)").names() == {"E", "e", "n", "k"}
    assert read("E*Binomial[n,inf]", ("E", "inf")).names() == {"E", "n", "inf"}


@pytest.mark.parametrize(
    "typed, plain",
    [
        ("qPochhammer[a,q,n] qfac[x,q,n] qfac[q,n]", "qpochhammer(a,q,n)*qpochhammer(x,q,n)*qpochhammer(q,q,n)"),
        ("qBinomial[n,2,q] qFactorial[n,q] qBrackets[2,q]", "qbinomial(n,2,q)*qfactorial(n,q)*(1+q)"),
        ("QGAMMA(n,q)*QGamma[3,q]", "(1+q)^2*(1+q+q^2)"),
    ],
)
def test_q_functions_of_other_systems(typed, plain):
    assert value(read(typed)) == brute.value(plain, **POINT)


def test_rising_factorials_are_paired_before_the_second_variable_is_known():
    for term, plain in (rising_factorial(-2 * m, m + k), "(-2*n,n+k)"), (rising_factorial(-m, m - k), "(-n,n-k)"):
        assert str(summation(term, k, 0, m).subs(m=3)) == str(brute.total("pochhammer" + plain, "0", "n", n=3))


def test_a_sum_that_is_zero_can_be_summed_again():
    with pytest.warns(AssumptionWarning, match="taken to be 0"):
        assert summation(summation(2 * j - k, j, 0, k), k, 0, n) == 0


def test_a_power_of_one_is_dropped_unless_it_may_hide_a_pole():
    assert "1^2" not in str(DefiniteSum("binomial(n,k)^2", k, 0, n, n).prove("binomial(2*n,n)"))
    assert read("1^2*k") == Symbol("k") and read("1^(1/k)").names() == {"k"}


def test_a_refusal_blames_the_right_factor():
    for term in "binomial(n,k)*2^(k!)", "factorial(k)^2*binomial(n,k)*2^(k!)", "binomial(n,k)*gamma(k!)":
        with pytest.raises(TelescopeError, match=r"^factorial\(k\) is not"):
            telescoper(term, k, n)
