"""Order bounds, prescopers, factored telescopers, the kernel submodule and rational integrands."""

import pickle
import random

import brute
import pytest

from sage_telescope import (
    HypergeometricTerm,
    KernelSubmodule,
    NoTelescoperError,
    RationalIntegrand,
    TelescopeError,
    additive_decomposition,
    factored_telescoper,
    order_bounds,
    prescoper,
    telescoper,
)
from sage_telescope._bootstrap import QQ, block_matrix, latex

WITH_ORDER = [
    c for c in brute.cases("papers", "literature", "structure", "decompositions") if c.get("order") is not None
]


def test_bounds_enclose_the_order_and_beat_the_classical_ones():
    for case in WITH_ORDER:
        lower, upper = order_bounds(case["term"], "k", "n")
        older = order_bounds(case["term"], "k", "n", algorithm="classical")
        assert older[0] <= lower <= case["order"] <= upper <= older[1], case["id"]
        assert (lower, upper) == (case.get("lower", lower), case.get("upper", upper)), case["id"]
        assert older == (case.get("older_lower", older[0]), case.get("older_upper", older[1])), case["id"]


@pytest.mark.parametrize(
    "term, bounds",
    [
        ("1/(n + 3*k) + 2/(n + 3*k + 1)", (2, 3)),
        ("1/(n + 5*k)^2 + 1/(n + 5*k + 1)", (5, 10)),
        ("1/(n + 10^9*k)", (10**9, 10**9)),
        ("1/(1 - q^(n + 3*k)) + 2/(1 - q^(n + 3*k + 1))", (2, 10)),
        ("1/((n + 2*k)^2 + 1) + 1/((n + 2*k + 1)^2 + 2)", (2, 8)),
    ],
)
def test_bounds_by_hand(term, bounds):
    assert order_bounds(term, "k", "n") == bounds


TERMS = [
    "binomial(n, k)^3",
    "(-1)^k*binomial(n, k)",
    "binomial(n, k)/(n + 2*k)^3",
    "binomial(n, k)/((n + 2*k)*(2*n - 3*k + 1))",
    "binomial(n, k)^3/((n + k)^2 + 1)",
    "2^k/((n + 2*k)*(n + 2*k + 1))",
    "a^k*(k + n^2)/(factorial(k)*(k + 1)^3)",
    "binomial(n, 3*k)/(k + n)",
    "1/((n - 3*k - 3)*factorial(n - 3*k - 2))",
    "qbinomial(n, k, q)/(1 + q^(n + k))",
    "qpochhammer(q, q, k)/(q^n + 2*q^k)^2",
    "1/(1 - q^(n + 2*k))",
    "I^k*binomial(n, k)/(k + n + I)",
]


@pytest.mark.parametrize("term", TERMS)
def test_factors_multiply_to_the_telescoper(term):
    factored, right = factored_telescoper(term, "k", "n"), prescoper(term, "k", "n")
    whole = telescoper(term, "k", "n")
    assert factored.expand() == whole and right == prescoper(term, "k", "n", algorithm="reduction")
    assert sum(x.order() for x in factored.left) >= whole.order() - right.order()
    assert pickle.loads(pickle.dumps(factored)).expand() == whole and str(latex(factored))


def applied(operator, term):
    shifts = (term.replace("n)", "n + 0)").replace("n ", f"n + {i} ").replace("(n,", f"(n + {i},") for i in range(99))
    return " + ".join(f"({c})*({shifted})" for c, shifted in zip(list(operator), shifts, strict=False))


@pytest.mark.parametrize("term", ["binomial(n, k)/(n + 2*k)^2", "2^k/(factorial(k)*(n + k)*(n - 2*k))"])
def test_the_prescoper_removes_the_poles(term):
    rest = applied(prescoper(term, "k", "n", algorithm="direct"), term)
    assert additive_decomposition(term, "k").significant_denominator.degree() > 0
    assert additive_decomposition(rest, "k").significant_denominator.degree() == 0
    assert KernelSubmodule(term, "k", "n").coordinates(rest) != 0


def shifted(matrix, q=None):
    x = matrix.base_ring().gen()
    return matrix.apply_map(lambda f: f(x + 1 if q is None else matrix.base_ring().base_ring()(q) * x))


@pytest.mark.parametrize(
    "term, count, dimensions",
    [
        ("binomial(n, k)^3", 2, [1, 2]),
        ("binomial(n, 3*k)", 3, [1, 2]),
        ("(-1)^k*binomial(2*n, k)^3", 2, [1, 1]),
        ("a^(2*k)*binomial(n, 2*k)", 2, [1, 1]),
        ("binomial(n, k)^2*binomial(n + k, k)^2", 1, [3]),
        ("qbinomial(n, k, q)", 1, [2]),
        ("binomial(n, k)", 1, [1]),
    ],
)
def test_automorphisms_commute_with_the_shift_and_split_the_module(term, count, dimensions):
    module, q = KernelSubmodule(term, "k", "n"), "q" if "q" in term else None
    shift, automorphisms = module.shift_matrix(), module.automorphisms()
    assert len(automorphisms) == count and automorphisms[0] == 1
    for algorithm in ("system", "symmetries"):
        assert all(shift * x == shifted(x, q) * shift for x in module.automorphisms(algorithm=algorithm))
        summands = module.summands(algorithm=algorithm)
        assert [x.nrows() for x in summands] == dimensions
        assert block_matrix([[x] for x in summands]).is_invertible()
        assert all((shifted(x, q) * shift).stack(x).rank() == x.nrows() for x in summands)


def test_the_matrix_gives_the_shifts_of_the_basis():
    module = KernelSubmodule("binomial(n + 2*k, k)*binomial(n, k)", "k", "n")
    for element, row, unit in zip(module.basis(), module.shift_matrix(), module.automorphisms()[0], strict=True):
        n = next(x for x in element.variables() if str(x) == "n")
        assert module.coordinates(element) == unit and module.coordinates(element.subs({n: n + 1})) == row
    assert repr(pickle.loads(pickle.dumps(module))) == repr(module)


@pytest.mark.parametrize(
    "term, hi, dimension", [("binomial(n, k)^3", "n", 1), ("binomial(n, k)^2", "n", 0), ("binomial(n, k)*a^k", "oo", 0)]
)
def test_zero_sum_submodules(term, hi, dimension):
    module = KernelSubmodule(term, "k", "n")
    zero_sum = module.zero_sum_submodule(0, hi)
    assert zero_sum.nrows() == dimension
    for row in zero_sum:
        element = " + ".join(f"({c})*({b})" for c, b in zip(row, module.basis(), strict=True))
        assert [brute.total(element, "0", hi, n=n) for n in range(3, 9)] == [0] * 6


def derivative_of_rational(f, t):
    """Horowitz's ansatz: an antiderivative would have the denominator gcd(d, d')."""
    ring = QQ[str(t)]
    f = ring.fraction_field()(f)
    numerator, d = f.numerator() % f.denominator(), f.denominator()
    below, x = d.gcd(d.derivative()), ring.gen()
    images = [ring((x**i / below).derivative() * d) for i in range(below.degree())]
    space = QQ ** d.degree()
    return space(numerator.padded_list(d.degree())) in space.span([p.padded_list(d.degree()) for p in images])


@pytest.mark.parametrize("seed", range(6))
def test_a_telescoped_integrand_is_a_derivative(seed):
    t, z = QQ["t, z"].gens()
    choices = random.Random(seed)
    first, second = choices.sample([t**2 + z, t**3 + z * t + 1, z * t - 1, t**4 + z * t**2 + 2, t**3 - z], 2)
    f = (t**2 + choices.randint(1, 5) * z + t) / (first ** choices.randint(1, 3) * second)
    integrand = RationalIntegrand(f, t, z)

    def telescopes(operator, g):
        total = sum(g.parent()(str(c)) * g.derivative(z, i) for i, c in enumerate(operator.list()))
        return derivative_of_rational(str(total.subs(z=QQ((13, 7)))), t)

    parts = [(f.parent()(part), operator) for part, operator in integrand.split()]
    assert telescopes(integrand.telescoper(), f) and not derivative_of_rational(str(f.subs(z=QQ((13, 7)))), t)
    assert all(telescopes(operator, part) and telescopes(integrand.telescoper(), part) for part, operator in parts)
    assert not RationalIntegrand(f - sum(part for part, _ in parts), t, z).residues()


def test_integrands_with_constant_or_no_residues():
    assert RationalIntegrand("t/(t^2 + z)", "t", "z").telescoper().list() == [0, 1]
    assert RationalIntegrand("z/(t - z)^2", "t", "z").telescoper().list() == [1]
    integrand = pickle.loads(pickle.dumps(RationalIntegrand("a/(t^2 + a*z)", "t", "z")))
    assert str(integrand.telescoper()) == "2*z*Dz + 1"


def test_refusals():
    module = KernelSubmodule("binomial(2*n, k)", "k", "n")
    for function in (order_bounds, prescoper, factored_telescoper):
        with pytest.raises(NoTelescoperError, match="k\\^2 \\+ n\\^2"):
            function("1/(n^2 + k^2)", "k", "n")
    for message, call in [
        ("unknown algorithm", lambda: order_bounds("k", "k", "n", algorithm="fast")),
        ("one linear pole", lambda: prescoper("2^k/((n + k)^2 + 1)", "k", "n", algorithm="direct")),
        ("not in the kernel submodule", lambda: module.coordinates("binomial(2*n, k)/(n + k)")),
        ("not a rational multiple", lambda: module.coordinates("factorial(k)")),
        ("not a rational function", lambda: module.coordinates("2^k*binomial(2*n, k)")),
        ("boundary terms", lambda: module.zero_sum_submodule(0, "n")),
        ("not a rational function", lambda: RationalIntegrand("2^t", "t", "z")),
        ("second variable", lambda: HypergeometricTerm("1/k", "k").is_proper()),
    ]:
        with pytest.raises(TelescopeError, match=message):
            call()
