"""The worked examples of the five papers, but for the definite sums. Where a result is not unique, its invariants."""

from math import prod

import brute
import pytest

import sage_telescope as st
from sage_telescope._bootstrap import QQ, SR, QQbar, binomial, factorial, function, matrix, vector

K = QQ["n, k"].fraction_field()
n, k = K.gens()
SHIFT = st.DifferenceField(K, k)

Q = QQ["q, x, y"].fraction_field()
q, x, y = Q.gens()
SCALING = st.DifferenceField(Q, y, q)


def delta(g, kernel=1):
    return kernel * g(n, k + 1) - g


def q_delta(g, kernel=1):
    return kernel * g(q, x, q * y) - g


def degrees(f, variable=k):
    return tuple(p.degree(variable.numerator()) for p in (f.numerator(), f.denominator()))


def assert_operator(operator, expected):
    """Compare up to a factor on the left; ``qn`` is `x`."""
    field = expected[-1].parent()
    found = [field(str(c).replace("qn", "x")) for c in operator]
    assert [c / found[-1] for c in found] == [c / expected[-1] for c in expected]


# Abramov and Petkovšek: Rational normal forms and minimal decompositions of hypergeometric terms


def test_normal_forms_1():
    assert SHIFT.rational_normal_form(k * (k + 2) / ((k - 1) * (k + 1) ** 2 * (k + 3))) in [
        (1 / ((k - 1) * (k + 3)), (k + 1) / k),
        (1 / (k + 1) ** 2, (k - 1) / (k + 2)),
        (1 / ((k + 1) * (k + 3)), (k - 1) * (k + 1)),
        (1 / ((k - 1) * (k + 1)), 1 / (k * (k + 2))),
    ]


def test_normal_forms_2():
    f = (k**2 - 1) / (k**2 + 2 * k)
    assert SHIFT.polynomial_normal_form(f) == (1, k - 1, k + 2, k)
    assert SHIFT.rational_normal_form(f) == (1, 1 / (k**2 - 1))


def test_normal_forms_3():
    quotient = (k + 3) * (2 * k + 5) * (3 * k + 1) * (4 * k + 1) / ((k + 1) * (k + 4) * (2 * k + 1) * (3 * k + 4))
    kernel, shell, start = SHIFT.minimal_representation((quotient, 2, 0))
    assert degrees(kernel) == (1, 1) and start == 0
    for m in range(6):
        printed = QQ((m + 1) * (m + 2) * (2 * m + 1) * (2 * m + 3)) / (9 * m + 3)
        printed *= prod(QQ((4 * j + 1, j + 4)) for j in range(m))
        assert shell(0, m) * prod(kernel(0, j) for j in range(m)) == printed


def test_normal_forms_4():
    shell, kernel = 1 / (k + 1) - 1 / k, 1 / (k + 2)
    assert SHIFT.reduce(shell - 1, kernel) == ((k + 1) / k, 0)
    assert degrees(SHIFT.shell_reduction(shell, kernel)[2])[1] == 0
    assert not st.is_summable("(1/(k + 1) - 1/k)*2/factorial(k + 1)", "k")


def test_normal_forms_5():
    p = (2 * k + 1) * (2 * k + 3) * (2 * k + 5)
    term = (k + 2) * (k + 3) * (k + 4) * (43 * k + 35) / (8 * p * (2 * k + 7))
    parts = st.additive_decomposition(term, k)
    assert K(parts.remainder) == 156 / (256 * k + 896)
    assert delta(K(parts.summable) - (688 * k**4 + 3096 * k**3 + 1436 * k**2 - 5610 * k - 3765) / (256 * p)) == 0
    assert SHIFT.reduce((86 * k + 457) / (256 * k + 896)) == (43 * k / 128, 156 / (256 * k + 896))


def test_normal_forms_6():
    kernel, shell = k**2 / (k**2 + k + 1), 1 / (k * (k + 1))
    assert degrees(SHIFT.shell_reduction(shell, kernel)[2])[1] == 0
    assert SHIFT.reduce(-1 / K(3), (k - 1) ** 2 / (k**2 + k + 1)) == (-(k - 2) * (k**2 - k + 1) / 3, 0)
    g = st.antidifference(st.HypergeometricTerm.from_quotients(k**3 / ((k + 2) * (k**2 + k + 1)), k), k)
    certificate = K(g / function("T")(SR.var("k")))
    for m in range(3, 7):
        term = shell(0, m) * prod(kernel(0, j) for j in range(1, m))
        rest = prod(QQ(((j - 1) ** 2, j * j + j + 1)) for j in range(3, m))
        assert certificate(0, m) * term == -QQ(m**4 - 3 * m**3 + 4 * m**2 - 3 * m + 1) / (21 * m) * rest


def test_normal_forms_last_step_of_dcert_needs_a_gcd():
    _, _, shell = SHIFT.shell_reduction((k + 9) / (2 * k + 3) ** 2, (k + 1) ** 2 / (2 * k + 1) ** 2)
    assert shell and degrees(shell)[1] == 0


# Huang: New bounds for hypergeometric creative telescoping


@pytest.mark.parametrize("a, b", [(2, 1), (2, 3), (7, 2)])
def test_order_bounds_6_1(a, b):
    term = (a**2 * k**2 + a**2 * k - a * b * k + 2 * a * n * k + n**2) / ((n + a * k + a) * (n + a * k) * (n + b * k))
    assert SHIFT.reduce(term) == (1 / (n + a * k), 1 / (n + b * k))
    assert st.telescoper(term, k, n).order() == st.order_bounds(term, k, n)[1] == b
    assert st.order_bounds(term, k, n, algorithm="classical")[1] == a + b


@pytest.mark.parametrize("a", [2, 3, 5])
def test_order_bounds_6_3(a):
    term = f"1/((n - {a}*k - {a})*factorial(n - {a}*k - 2))"
    assert st.telescoper(term, k, n).order() == st.order_bounds(term, k, n)[0] == a
    assert st.order_bounds(term, k, n, algorithm="classical")[0] == 2


# Chen, Hou and Mu: Applicability of the q-analogue of Zeilberger's algorithm

SHELL = (1 + q * x + q**2 * y) / ((x + y + 1) * (x + q * y + 1))
SHELL_TERM = "q^k*(1 + q^(n + 1) + q^(k + 2))/((q^n + q^k + 1)*(q^n + q^(k + 1) + 1))"


def test_q_applicability_1():
    term, kernel = st.HypergeometricTerm(f"{SHELL_TERM}/qpochhammer(q, q, k + 1)", "k", "n"), q / (1 - q**2 * y)
    found, shell = SCALING.rational_normal_form(kernel * SCALING.sigma(SHELL) / SHELL)
    assert found == kernel and degrees(shell / SHELL, y) == (0, 0)
    _, _, rest = SCALING.shell_reduction(SHELL, kernel)
    assert rest and SCALING.is_integer_linear(rest.denominator(), x) and SCALING.dispersion(rest.denominator()) <= 0
    assert not term.is_proper() and term.obstruction() is None and st.telescoper(term, "k", "n") == 1
    point = {"q": 2, "n": 3, "k": 4}
    expected = brute.value("1/((q^n + q^k + 1)*qpochhammer(q, q, k))", **point)
    assert QQ(st.antidifference(term, "k")(**point)) == QQ((expected.numerator, expected.denominator))


def test_q_applicability_2():
    term = st.HypergeometricTerm(f"{SHELL_TERM}/qpochhammer(q, q, k)", "k", "n")
    _, _, rest = SCALING.shell_reduction(SHELL, q / (1 - q * y))
    witness = Q(str(term.obstruction()).replace("qn", "x").replace("qk", "y"))
    assert degrees(rest, y)[1] == 1 and not SCALING.is_integer_linear(rest.denominator(), x)
    assert witness in (x + y + 1, x + q * y + 1) and not st.has_telescoper(term, "k", "n")


# Chen, Kauers, Koutschan, Li, Wang and Wang: Non-minimality of minimal telescopers explained by residues


def test_submodules_introduction():
    term = "(-1)^k*binomial(2*n + 1, k)^2"
    assert_operator(st.telescoper(term, k, n), [8 * n + 8, 2 * n + 3])
    module = st.KernelSubmodule(term, k, n)
    assert module.coordinates(term) in module.zero_sum_submodule(0, "2*n + 1").row_space()


def test_submodules_2_1():
    f = 1 / (k**4 + n * k**2 + 1)
    integrand = st.RationalIntegrand(f, k, n)
    assert_operator(integrand.telescoper().list(), [K(3), 12 * n, 4 * n**2 - 16])
    parts = {K(str(part)): operator.list() for part, operator in integrand.split()}
    assert len(parts) == 2
    assert_operator(parts[(1 + k**2) * f / 2], [K(1), 2 * n + 4])
    assert_operator(parts[(1 - k**2) * f / 2], [K(1), 2 * n - 4])
    ((pole, residue),) = integrand.residues().items()
    assert K(str(pole)) == 1 / f and K(str(residue)) == k * (2 - n**2 - k**2 * n) / (2 * (n**2 - 4))
    upper = [root for root in QQ["t"]([1, 0, 7, 0, 1]).roots(QQbar, multiplicities=False) if root.imag() > 0]
    assert 2 * QQbar.gen() * sum(K(str(residue))(7, root) for root in upper) == QQ((1, 3))  # pi/sqrt(7 + 2), over pi


@pytest.mark.parametrize("m", range(1, 6))
def test_submodules_2_2(m):
    for j in range(m + 1):
        f = factorial(m) * (-k) ** j / prod(k + i for i in range(m + 1))
        assert sum(SHIFT.discrete_residues(f).values()) == sum((-1) ** i * binomial(m, i) * i**j for i in range(m + 1))
        assert bool(SHIFT.discrete_residues(f)) == (j == m)


@pytest.mark.parametrize("m", range(1, 6))
def test_submodules_2_3(m):
    f = -(2**m) * prod(2 * k + 2 * i + 1 for i in range(1, m)) / prod(k + i for i in range(m + 1))
    residues = {K(str(p)): QQ(r[0]) for p, r in st.RationalIntegrand(f, k, n).residues().items()}
    assert residues == {
        k + i: binomial(2 * i, i) * binomial(2 * m - 2 * i, m - i) / QQ(2 * i - 1) for i in range(m + 1)
    }
    assert SHIFT.discrete_residues(f) == {}


def test_submodules_3_7():
    term = "binomial(5*n, 3*k)^2/(binomial(n, k)*(2*n + k))"
    r = (
        3
        * (3 * n + 1)
        * (3 * n + 2)
        * prod(5 * n + i for i in range(1, 6)) ** 2
        * prod(6 * n + i for i in range(6)) ** 2
    )
    r /= 2 * n * (2 * n + 1) * prod(11 * n + i for i in range(1, 12)) ** 2
    for algorithm in ("direct", "reduction"):
        assert_operator(st.prescoper(term, k, n, algorithm=algorithm), [-r, K(1)])
    factored = st.factored_telescoper(term, k, n)
    assert [x.order() for x in factored.left] == [6] and factored.expand().order() == 7


def test_submodules_3_8():
    printed = matrix(
        [
            [12 * n**3 + 16 * n + 64, -64 * n**2 + 32 * n + 192, 128 * n + 192],
            [
                4 * n**4 - 2 * n**3 + 4 * n**2 - 8 * n - 48,
                -20 * n**3 + 16 * n**2 - 16 * n - 128,
                32 * n**2 - 16 * n - 96,
            ],
            [
                n**5 - 2 * n**4 + 4 * n**3 + 32,
                -4 * n**4 + 16 * n**3 - 16 * n**2 - 32 * n + 64,
                4 * n**3 - 40 * n**2 - 48 * n + 32,
            ],
        ]
    ) / (4 * (n + 2) ** 3)
    module = st.KernelSubmodule("binomial(n, 2*k)^2", k, n)

    def converted(rows):
        return matrix([[K(str(c)) for c in row] for row in rows])

    basis = converted(module.coordinates(f"k^{i}*binomial(n, 2*k)^2/(4*(2*k + 1)^2*(k + 1)^2)") for i in range(3))
    found = [basis * converted(x) / basis for x in module.automorphisms()]
    span = matrix([x.list() for x in found]).row_space()
    assert len(found) == 2 and vector(printed.list()) in span
    assert basis * converted(module.automorphisms(algorithm="symmetries")[1]) / basis in (printed, -printed)


def test_submodules_3_9():
    term = "(-1)^k*binomial(3*n + 1, k)*binomial(3*n - k, n)^3"
    assert SHIFT.standard_complement((k - 2 * n) ** 3 / ((k + 1) * (k - 3 * n) ** 2)) == [1, k**3]
    assert st.telescoper(term, k, n).order() == 2
    assert_operator(st.prescoper(term, k, n), [K(-1), K(1)])
    module = st.KernelSubmodule(term, k, n)
    image = module.coordinates(f"(-1)^k*binomial(3*n + 4, k)*binomial(3*n + 3 - k, n + 1)^3 - {term}")
    factor = (37 * n**7 + 96 * n**6 + 81 * n**5 + 22 * n**4) / (8 * (n + 1) ** 3 * (9 * n**2 + 10 * n + 3))
    assert image == module.coordinates(f"({factor})*(k - 3*n - 1)*{term}/((k + 1)*(k - 3*n)^2)")
    zero_sum = module.zero_sum_submodule(0, "2*n")
    assert zero_sum.nrows() == 1 and image and image in zero_sum.row_space()


def test_submodules_3_10():
    term, v = "(-1)^k*binomial(n, k)*binomial(3*k, n)", (3 * k - n + 1) * (3 * k - n + 2) * (3 * k - n + 3)
    kernel, step = 3 * (k - n) * (3 * k + 1) * (3 * k + 2) / v, (3 * k - n) / (n + 1 - k)
    assert_operator(st.telescoper(term, k, n), [9 * (n + 1), 3 * (5 * n + 7), 2 * (2 * n + 3)])
    assert st.prescoper(term, k, n) == 1 and SHIFT.standard_complement(kernel) == [1, k**3]
    first, second, third = (SHIFT.reduce(f, kernel)[1] * v * (3 * n + 4) for f in (1, step, step / v(n + 1, k)))
    assert first == 27 * (3 * n + 4) * k**3 - n**4 + 4 * n**3 - 12 * n**2 + 12 * n + 18
    assert second == -81 * (3 * n + 4) * k**3 + n**4 - 9 * n**3 + 41 * n**2 - 42 * n - 54
    assert third == (-9 * n**3 - 21 * n**2 + 36 * n + 84) / (2 * (n + 2) * (2 * n + 5))
    module = st.KernelSubmodule(term, k, n)
    zero_sum = module.zero_sum_submodule(0, n)
    assert zero_sum.nrows() == 1 and module.coordinates(f"{term}/({v})") in zero_sum.row_space()


# Chen, Du, Gao, Huang and Li: A unified reduction for hypergeometric and q-hypergeometric creative telescoping

KERNEL = 1 - q * y


def test_unified_reduction_introduction():
    pair = st.creative_telescoping("qbinomial(n, k, q)*qbinomial(b, k, q)*q^(k^2)", "k", "n")
    field = QQ["q, x, y, qb"].fraction_field()
    q, x, y, qb = field.gens()
    leading, certificate = (
        field(str(f).replace("qn", "x").replace("qk", "y")) for f in (pair.telescoper[1], pair.certificate)
    )
    assert_operator(pair.telescoper, [q * (1 - q * qb * x), -q * (1 - q * x)])
    assert certificate / leading == q**2 * x * (y - 1) ** 2 / (y - q * x) / (-q * (1 - q * x))


def test_unified_reduction_3_6():
    f = -q * (q - 1) * y / ((q * y - 1) * (q**2 * y - 1))
    assert SCALING.normal_reduction(f, KERNEL) == (1 / (q * y - 1), 1 / (q * (q**2 * y - 1)), 1 / q)


def test_unified_reduction_3_9():
    assert SCALING.special_reduction((q - 1) * (q**2 - 1) / y**2, KERNEL) == (q**2 * (y - q + 1) / y**2, q**2)


def test_unified_reduction_3_13():
    assert SCALING.standard_complement(KERNEL) == [1]


def test_unified_reduction_3_19():
    assert SHIFT.reduce((k**3 + 4 * k**2 + 2 * k - 2) / ((k + 1) * (k + 2)), k + 1) == ((k + 2) / (k + 1), -1 / (k + 2))


def test_unified_reduction_3_20():
    shell = y * (q**3 * y**2 - q**2 * y - q * y - q**2 + q + 1) / ((q * y - 1) * (q**2 * y - 1))
    assert SCALING.standard_kernel(q * KERNEL) == (KERNEL, y)
    assert SCALING.reduce(shell, KERNEL) == (-(q * y - q - 1) / (q * (q * y - 1)), q * y / (q**2 * y - 1))


def test_unified_reduction_4_2():
    r, s = q * y / (q**2 * y - 1), q**2 * y / (q**3 * y - 1)
    assert [SCALING.reduce(f, KERNEL)[1] == f for f in (r, s, r + s)] == [True, True, False]
    g, t = SCALING.linearize(r, s, KERNEL)
    assert s == q_delta(g, KERNEL) + t and t == q**3 * y / ((q**2 - 1) * (q**2 * y - 1))
    assert SCALING.reduce(r + t, KERNEL) == (0, q * (2 * q**2 - 1) * y / ((q**2 - 1) * (q**2 * y - 1)))


def test_unified_reduction_5_8():
    u, v, step = (n + 2 * k + 1) * (n + 2 * k + 2), (k + 1) * (n + k + 1), (n + 2 * k + 1) / (n + k + 1)
    assert [3 * v * SHIFT.reduce(f, u / v)[1] for f in (1, step, step * step(n + 1, k))] == [
        -(n**2) + n + 2 * k + 2,
        -2 * n**2 - 3 * n * k - n + k + 1,
        -(n**2) - 3 * n * k - 2 * n - k - 1,
    ]
    assert list(st.telescoper("binomial(n + 2*k, k)", k, n)) == [1, -1, 1]


def test_unified_reduction_5_9():
    u, v, step = x - y, y * (q * y - 1), y * (1 - q * x) / (y - q * x)
    remainders = [v * SCALING.reduce(f, u / v)[1] for f in (1, step, step * step(q, q * x, y))]
    assert remainders == [x - y, (q * x - 1) * y, (q * x - 1) * (x + y)]
    assert_operator(st.telescoper("qbinomial(n, k, q)", "k", "n"), [1 - q * x, Q(-2), Q(1)])


@pytest.mark.parametrize(
    "term",
    [
        "(-1)^k*q^(4*k^2)*qbinomial(2*n, n - 4*k, q)",
        "q^(2*k^2)*qbinomial(n, 2*k, q^2)*qpochhammer(-q, q^2, n - 2*k)*qpochhammer(-1, q^4, k)",
    ],
)
def test_unified_reduction_6_1(term):
    z = x**2
    expected = [-(q**3) * z * (q**2 * z - 1) * (q * z - 1), q**4 * z * ((q**3 + q**2 + q) * z - 1)]
    assert_operator(st.telescoper(term, "k", "n"), [*expected, -((q**5 + q**4 + q**3) * z + 1), Q(1)])


@pytest.mark.parametrize("a, d, order", [(1, 1, 2), (1, 2, 3), (1, 3, 4), (2, 1, 5), (2, 2, 6)])
def test_unified_reduction_table_1(a, d, order):
    below = "*".join(f"(q^({d}*(n + k + {i})) + 2*q^(n + k + {i}) + 5)" for i in (0, 1, 5))
    term = f"(2*q^n - 3*q^k + 1)/({below})*qpochhammer(q, q, {2 * a}*n + k)/qpochhammer(q, q, n + {a}*k)"
    assert st.order_bounds(term, "k", "n")[1] == order
    assert st.telescoper(term, "k", "n", q=2).order() == order
