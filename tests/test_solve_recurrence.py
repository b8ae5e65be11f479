"""``solve_recurrence``, against unrolling in exact arithmetic and against operators built from known solutions."""

import pickle
import random

import pytest
import sympy
from sage.functions.other import binomial, factorial
from sage.matrix.constructor import matrix
from sage.rings.polynomial.ore_polynomial_ring import OrePolynomialRing
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

from sage_telescope import TelescopeError, recurrence, solve_recurrence, telescoper

n, q, x = SR.var("n q x")
POINT = {q: QQ(2) / 3, x: QQ(5) / 7}


def at(formula, index):
    return QQbar(SR(formula).subs({n: index}).subs(POINT))


def unrolled(step, values, last):
    """Continue a dict of values by ``step(n, S)``, which gives the value at ``n``."""
    known = {i: SR(value).subs(POINT) for i, value in values.items()}
    for i in range(min(known), last + 1):
        if i not in known:
            known[i] = SR(step(QQ(i), lambda j: known[int(j)])).subs(POINT)
    return known


@pytest.mark.parametrize(
    "equation, step, values",
    [
        ("S(n+2) == S(n+1) + S(n)", lambda m, s: s(m - 1) + s(m - 2), {0: x, 1: 1}),
        ("S(n+2) == S(n+1) + S(n)", lambda m, s: s(m - 1) + s(m - 2), {-2: 3, -1: 1}),
        ("S(n+3) == S(n+1) + S(n)", lambda m, s: s(m - 2) + s(m - 3), {4: 3, 5: 0, 6: 2}),
        ("a(n) = n*a(n-1) + n*n!", lambda m, s: m * s(m - 1) + m * factorial(m), {0: 2}),
        ("a[n+1] == (1 - x q^n) a[n]", lambda m, s: (1 - x * q ** (m - 1)) * s(m - 1), {0: 3}),
        ("a(n+1) = q*a(n) + q^n", lambda m, s: q * s(m - 1) + q ** (m - 1), {0: 1}),
        ("a(n+2) = (n+1)*a(n)", lambda m, s: (m - 1) * s(m - 2), {0: 1, 1: x}),
        (
            "a(n+3) = 3*q*a(n+2) - 3*q^2*a(n+1) + q^3*a(n)",
            lambda m, s: 3 * q * s(m - 1) - 3 * q**2 * s(m - 2) + q**3 * s(m - 3),
            {0: 1, 1: 2, 2: 5},
        ),
        ("a(n+2) = q^n*a(n)", lambda m, s: q ** (m - 2) * s(m - 2), {0: 1, 1: 2}),
        ("a(n+1) = (n-3)*a(n)", lambda m, s: (m - 4) * s(m - 1), {0: 1}),
        ("(n-3)*a(n+1) = a(n)", lambda m, s: s(m - 1) / (m - 4), {0: 0, 4: 1}),
        ("(n-2)*a(n+1) = 2*(n-2)*a(n)", lambda m, s: 2 * s(m - 1), {0: 1, 3: 5}),
        ("a(n+1) = a(n)/n", lambda m, s: s(m - 1) / (m - 1), {0: 7, 1: 1}),
        ("(n+1)*a(n+1) = a(n)", lambda m, s: s(m - 1) / m, {-1: 0, 0: 1}),
        ("a(n+1) = (n+x)*a(n)", lambda m, s: (m - 1 + x) * s(m - 1), {-2: 1}),
        ("a(n+2) = a(n+1)", lambda m, s: s(m - 1), {0: 1, 1: 2}),
        ("a(n) = a(n-1) + floor(n/3)", lambda m, s: s(m - 1) + (m / 3).floor(), {0: 0}),
        ("a(n) = a(n-2) + cos(pi*n/2)", lambda m, s: s(m - 2) + [1, 0, -1, 0][int(m) % 4], {0: 0, 1: 1}),
        ("a(n) = a(n-1) + binomial(3, n)", lambda m, s: s(m - 1) + binomial(3, m), {0: 1}),
    ],
)
def test_the_solution_is_right_from_the_first_index_on(equation, step, values):
    form = pickle.loads(pickle.dumps(solve_recurrence(equation, values)))
    assert form.start == min(values)
    for index, value in unrolled(step, values, 9).items():
        assert abs((form.expression(n=index).subs(POINT) - value).n(200)) < 1e-40


def test_values_need_not_be_consecutive():
    assert solve_recurrence("S(n+2) = 5*S(n+1) - 6*S(n)", {0: 0, 4: 65}).expression(n=7) == 3**7 - 2**7


@pytest.mark.parametrize("equation", ["a(n) = n*a(n-1) + (-1)^n", "a(n) = a(n-1) + 1/n", "a(n) = a(n-1) + q^(n^2)"])
def test_known_sequences_without_a_closed_form(equation):
    assert solve_recurrence(equation, [1]) is None


def test_all_spellings_agree():
    s, f, m = function("S"), sympy.Function("f"), sympy.Symbol("n")
    central = recurrence("sum(binomial(n,k)^2,k,0,n)")
    spellings = [
        (n + 1) * s(n + 1) == (4 * n + 2) * s(n),
        sympy.Eq(m * f(m), (4 * m - 2) * f(m - 1)),
        "C(n+1) - (4n+2)/(n+1)*C(n)",
        central,
        central.operator,
        central.equation(shift=-1),
        pickle.loads(pickle.dumps(central)),
    ]
    forms = [solve_recurrence(r, [1]) for r in spellings]
    forms += map(solve_recurrence, [central.maple(), central.mathematica(), [spellings[0], s(0) == 1]])
    assert [form.expression(n=5) for form in forms] == [252] * len(forms)


def operator_with(ring, solutions):
    """Return the least operator for terms whose values ``steps`` apart have the given quotients."""
    factors = [ring.gen() ** steps - quotient for steps, quotient in solutions]
    result = factors[0]
    for factor in factors[1:]:
        result = result.left_lcm(factor)
    return result


@pytest.mark.parametrize("seed", range(12))
def test_random_operators_with_known_solutions(seed):
    generator, is_q = random.Random(seed), seed % 3 == 2
    field = QQ["qn" if is_q else "n"].fraction_field()
    y = field.gen()
    ring = OrePolynomialRing(field, field.hom([3 * y if is_q else y + 1]), "Sn")

    def quotient():
        above, below = (y + generator.randint(1, 5) if generator.random() < 0.6 else 1 for _ in range(2))
        return field(generator.choice([-2, -1, 1, 2, 5])) * above / below

    solvable = operator_with(ring, [(1, quotient()), (generator.choice([1, 2]), quotient())])
    operator = solvable
    if seed % 4 == 0:  # a left factor that has no solution in closed form adds none
        operator = (ring.gen() ** 2 - y * ring.gen() - 1) * solvable
    basis, order = solve_recurrence(operator), solvable.degree()
    assert len(basis) == order
    values = [[at(solution, i) for i in range(30, 33 + order)] for solution in basis]
    for row in values:
        for i in range(3):
            point = QQ(3) ** (30 + i) if is_q else 30 + i
            assert sum(c(point) * row[i + j] for j, c in enumerate(solvable.list())) == 0
    assert matrix(values).rank() == order
    start = {30 + i: generator.randint(-5, 5) for i in range(order)}
    expected = list(map(QQ, start.values()))
    for i in range(3):
        *lower, leading = (c(QQ(3) ** (30 + i) if is_q else 30 + i) for c in solvable.list())
        expected.append(-sum(c * value for c, value in zip(lower, expected[i:], strict=True)) / leading)
    form = solve_recurrence(solvable, start)
    assert [at(form.expression, 30 + i) for i in range(order + 3)] == expected


@pytest.mark.parametrize(
    "coefficients",
    [[-1, -1, 1], [1, 2, -1, -2, 1], [-1, -1, 0, 1], [1, -1, 1], [1, 1, 1, 1, 1], [2, -2, 1], [1, -x, 1]],
)
def test_constant_coefficients_have_a_full_basis(coefficients):
    basis = solve_recurrence(" + ".join(f"({c})*S(n + {i})" for i, c in enumerate(coefficients)))
    order = len(coefficients) - 1
    values = [[complex(f(n=i).subs(POINT).n()) for i in range(order + 2)] for f in basis]
    assert len(basis) == order and abs(matrix([row[:order] for row in values]).det()) > 1e-3
    for row in values:
        assert all(abs(sum(complex(at(c, 0)) * row[i + j] for j, c in enumerate(coefficients))) < 1e-9 for i in (0, 1))


def test_operators_in_a_power_of_q():
    (solution,) = solve_recurrence(telescoper("qbinomial(n,k,q)*q^(k*(k-1)/2)*x^k", "k", "n"))
    assert at(solution, 4) / at(solution, 3) == at(1 + x * q**n, 3)
    assert solve_recurrence(telescoper("binomial(n,k)^3", "k", "n")) == []


@pytest.mark.parametrize(
    "equation, values, message",
    [
        ("S(n+2) = S(n+1) + S(n)", [0], r"too few values.*S\(1\)"),
        ("S(n+2) = S(n+1) + S(n)", [0, 1, 2], r"inconsistent.*S\(2\)"),
        ("(n-3)*a(n+1) = a(n)", [1], r"inconsistent.*a\(4\)"),
        ("(n-3)*a(n+1) = a(n)", [0], r"singular index leaves a\(4\) open"),
        ("a(n+1) = a(n) + 1/(n-2)", [0], r"singular index leaves a\(3\) open"),
        ("(n-10^9)*a(n+1) = a(n)", [0], "too large"),
        ("a(n+1) = a(n) + 1", None, "inhomogeneous"),
        ("a(n+1) = a(n)^2", None, "not linear"),
        ("a(n+1) = 1/a(n)", None, "not linear"),
        ("a(n) = sum(a(k), k, 0, n - 1)", None, "one variable"),
        ("a(2*n) = a(n)", None, "n plus an integer"),
        ("a(n+1) = b(n)", None, "a and b"),
        ("a(n+1) = n!*a(n)", None, "not a rational function"),
        ("a(n+1) = n*q^n*a(n)", None, "mix"),
        ("a(n+1) = qn*a(n)", None, r"write q\^n"),
        ("a(n) = a(n)", None, "says nothing"),
        ("a(n+1) = a(n)", ["n"], "depends on the variable"),
        ("a(n+1) = a(n)", 1, "list"),
        ("a(n+1) = a(n)", {0.5: 1}, "integer"),
        ("a(n+1) = a(n), a(0) = 1", [1], "not both"),
        ("n^2", None, "unknown function"),
        (function("S")(n + 1) > function("S")(n), None, "not an equation"),
        (OrePolynomialRing(QQ["t"], QQ["t"].derivation(), "D").gen(), None, "no algebra of recurrences"),
    ],
)
def test_refusals_name_the_cause(equation, values, message):
    with pytest.raises(TelescopeError, match=message):
        solve_recurrence(equation, values)
