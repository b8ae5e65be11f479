"""Operators, and all routes to an annihilator on modules that come from no term, against unrolled values."""

import itertools
import math
import random
from fractions import Fraction

import pytest
from flint import fmpq, fmpq_mat

from sage_telescope import creative_telescoping, telescoper
from sage_telescope.arithmetic.rational import RationalFunction
from sage_telescope.arithmetic.rings import Ring
from sage_telescope.difference.actions import Action, Derivation
from sage_telescope.difference.automorphism import QShift, Shift
from sage_telescope.errors import InternalError
from sage_telescope.modular.lifting import Lifter
from sage_telescope.ore import annihilator
from sage_telescope.ore.annihilator import Route
from sage_telescope.ore.modules import MatrixModule, tensor_product, tensor_vector
from sage_telescope.ore.operator import Operator, lclm, minimal_operator
from sage_telescope.telescoping import certificate

RING = Ring(["x", "q"])
X, Q = (RationalFunction.variable(RING, i) for i in range(2))
ZERO, ONE = RationalFunction.zero(RING), RationalFunction.one(RING)
PARAMETER = Fraction(5, 3)

# Each action with the value of x at the index n, where q is PARAMETER.
RECURRENCES = {
    "shift": (Shift(RING, 0), Fraction),
    "stride": (Shift(RING, 0).power(2), lambda n: Fraction(2 * n)),
    "q": (QShift(RING, 0, Q), lambda n: PARAMETER**n),
    "two thirds": (QShift(RING, 0, ONE * 2 / 3), lambda n: Fraction(2, 3) ** n),
    "q squared": (QShift(RING, 0, Q).power(2), lambda n: PARAMETER ** (2 * n)),
}
SHIFT, DERIVATION, TRIVIAL = RECURRENCES["shift"][0], Derivation(RING, 0), Action(RING)
ACTIONS = {name: sigma for name, (sigma, _) in RECURRENCES.items()} | {"derivation": DERIVATION, "trivial": TRIVIAL}
each_recurrence = pytest.mark.parametrize(("sigma", "at"), RECURRENCES.values(), ids=RECURRENCES)
each_action = pytest.mark.parametrize("action", ACTIONS.values(), ids=ACTIONS)


def value(f, x):
    return f.substitute(0, x).substitute(1, PARAMETER).rational()


def linear(generator):
    """A polynomial without a root at any x >= 0."""
    return X * generator.randint(1, 4) + generator.randint(1, 5)


def random_operator(action, order, generator):
    return Operator(action, [linear(generator) * generator.choice([-1, 1, 2]) for _ in range(order + 1)])


def random_matrix(size, generator, parameter=ZERO):
    def entry():
        return (linear(generator) + parameter) * generator.choice([-1, 1]) / generator.choice([ONE, X + 1])

    return {i: {j: entry() for j in range(size) if generator.random() < 0.8} for i in range(size)}


def solution(operator, at, generator, length=14):
    values = [Fraction(generator.randint(1, 99)) for _ in range(operator.order)]
    for n in range(length - operator.order):
        *lower, leading = (value(c, at(n)) for c in operator)
        values.append(-sum(c * y for c, y in zip(lower, values[n:], strict=True)) / leading)
    return values


def applied(operator, at, values):
    starts = range(len(values) - operator.order)
    return [sum(value(c, at(n)) * values[n + i] for i, c in enumerate(operator)) for n in starts]


def annihilates(operator, at, values):
    defects = applied(operator, at, values)
    return bool(operator) and len(defects) >= 3 and not any(defects)


def unrolled(matrix, vector, at, start, length=12):
    """The values of vector(n) * F(n), where F(n+1) = matrix(n) * F(n) and F(0) is a unit vector."""
    column, values = {i: Fraction(i == start) for i in matrix}, []
    for n in range(length):
        values.append(sum(value(c, at(n)) * column[i] for i, c in vector.items()))
        column = {i: sum(value(c, at(n)) * column[j] for j, c in row.items()) for i, row in matrix.items()}
    return values


def rank(rows):
    return fmpq_mat([[fmpq(c.numerator, c.denominator) for c in map(Fraction, row)] for row in rows]).rank()


@pytest.fixture
def by_all_routes(monkeypatch):
    """Return a function that gives the one answer of all routes, and the names of the modular ones that gave it."""
    finished = []

    def record(name):
        original = getattr(annihilator, f"{name}_relation")

        def recorded(*arguments):
            relation = original(*arguments)
            finished.append(name)
            return relation

        monkeypatch.setattr(annihilator, f"{name}_relation", recorded)

    record("grid")
    record("orbit")

    def solve(module, vector):
        found = [minimal_operator(module, vector, Route(name)) for name in ("exact", "modular", None)]
        with monkeypatch.context() as patch:
            patch.setattr(annihilator, "_orbit_matrix", lambda *_: None)
            found.append(minimal_operator(module, vector, Route("modular")))
        assert all(operator == found[0] for operator in found)
        return found[0], set(finished)

    return solve


@each_recurrence
@pytest.mark.parametrize(("size", "parameter"), [(1, ZERO), (2, Q), (3, ZERO), (4, ZERO)])
def test_random_matrices(by_all_routes, sigma, at, size, parameter):
    generator = random.Random(size)
    matrix, vector = random_matrix(size, generator, parameter), {0: linear(generator), size - 1: 1 / (X + 2)}
    operator, routes = by_all_routes(MatrixModule(sigma, matrix), vector)
    sequences = [unrolled(matrix, vector, at, start) for start in matrix]
    assert all(annihilates(operator, at, values) for values in sequences)
    assert operator.order == rank(sequences)
    assert routes == ({"grid"} if parameter or sigma.q == Q or sigma.q == Q * Q else {"grid", "orbit"})


@each_action
@pytest.mark.parametrize(
    ("matrix", "vector", "order"),
    [
        ({0: {0: X}}, {}, 0),
        ({0: {}}, {0: ONE}, 1),
        ({0: {1: ONE}, 1: {}}, {0: ONE}, 2),
        ({0: {1: X}, 1: {1: X + 1}}, {0: ONE}, 2),
        ({0: {0: X}, 1: {1: X}}, {0: ONE, 1: ONE * 3}, 1),
        ({0: {1: ONE}, 1: {0: ONE * 2}}, {0: ONE}, 2),
    ],
)
def test_singular_and_constant_matrices(by_all_routes, action, matrix, vector, order):
    module = MatrixModule(action, matrix)
    operator, _ = by_all_routes(module, vector)
    assert operator.order == order and operator.apply(module, vector) == {}


@each_recurrence
def test_sums_and_products_of_solutions(by_all_routes, sigma, at):
    generator = random.Random(1)
    first, second = random_operator(sigma, 2, generator), random_operator(sigma, 2, generator)
    y, z, other_y = (solution(operator, at, generator) for operator in (first, second, first))
    both, product, square = first.lclm(second), first.symmetric_product(second), first.symmetric_product(first)
    assert (both.order, product.order, square.order) == (4, 4, 3)
    assert annihilates(both, at, [a + b for a, b in zip(y, z, strict=True)])
    assert annihilates(product, at, [a * b for a, b in zip(y, z, strict=True)])
    assert annihilates(square, at, [a * b for a, b in zip(y, other_y, strict=True)])
    (left, u), (right, v) = first.companion(), second.companion()
    operator, routes = by_all_routes(tensor_product(left, right), tensor_vector(u, v))
    assert operator == product and "grid" in routes


def test_a_large_dense_module_takes_the_orbit_route(monkeypatch):
    monkeypatch.delattr(annihilator, "first_relation")
    matrix = random_matrix(7, random.Random(0))
    operator = minimal_operator(MatrixModule(SHIFT, matrix), {0: ONE})
    assert operator.order == 7 and annihilates(operator, Fraction, unrolled(matrix, {0: ONE}, Fraction, 3))


def test_differential_equations(by_all_routes):
    airy, waves = Operator(DERIVATION, [-X, ZERO, ONE]), Operator(DERIVATION, [ONE, ZERO, ONE])
    assert list(airy.symmetric_product(airy)) == [-2, X * -4, 0, 1]
    # Taylor coefficients of a solution of y'' = x*y, of the sine, and of their product.
    y = [Fraction(1), Fraction(2), Fraction(0)]
    for n in range(3, 20):
        y.append(y[n - 3] / (n * (n - 1)))
    sine = [Fraction((-1) ** (n // 2) * (n % 2), math.factorial(n)) for n in range(20)]
    series = sum(X ** (i + j) * (y[i] * sine[j]) for i, j in itertools.product(range(20), repeat=2) if i + j < 20)
    (left, u), (right, v) = airy.companion(), waves.companion()
    operator, routes = by_all_routes(tensor_product(left, right), tensor_vector(u, v))
    defect = ZERO
    for c in operator:
        defect += c * series
        series = RationalFunction(RING, series.num.derivative(0)) / RationalFunction(RING, series.den)
    assert operator.order == 4 and routes == {"grid"} and not any(defect.coefficients()[:16])


def test_the_trivial_action_gives_the_characteristic_polynomial(by_all_routes):
    operator, routes = by_all_routes(MatrixModule(TRIVIAL, {0: {0: X, 1: Q}, 1: {0: X + 1, 1: ONE}}), {0: ONE})
    assert list(operator) == [X - Q * (X + 1), -X - 1, 1] and routes == {"grid"}


@each_recurrence
def test_a_product_is_a_composition(sigma, at):
    generator = random.Random(2)
    left, right = random_operator(sigma, 2, generator), random_operator(sigma, 3, generator)
    values = [generator.randint(-99, 99) for _ in range(10)]
    assert applied(left * right, at, values) == applied(left, at, applied(right, at, values))


def test_leibniz_rule():
    assert list(Operator(DERIVATION, [ZERO, ZERO, ONE]) * Operator(DERIVATION, [X * X])) == [2, X * 4, X * X]


@each_action
def test_division_and_common_multiples(action):
    generator = random.Random(3)
    left, right, zero = (
        random_operator(action, 2, generator),
        random_operator(action, 1, generator),
        Operator(action, []),
    )
    product = left * right
    assert product.cofactor(right) == left and zero.cofactor(right) == zero == left * zero == zero * left
    assert product.lclm(right, Operator.one(action)) == product.primitive()
    assert lclm(action, []) == Operator.one(action) == left.symmetric_product(Operator.one(action))


@each_recurrence
def test_twisting(sigma, at):
    generator = random.Random(4)
    operator, num, den = random_operator(sigma, 3, generator), linear(generator), X * X + Q
    term = solution(Operator(sigma, [-num, den]), at, generator)
    quotients = [y / h for y, h in zip(solution(operator, at, generator), term, strict=True)]
    cleared = operator.twisted(num, den)
    assert annihilates(cleared, at, quotients) and all(c.den.is_constant() or sigma.q != 1 for c in cleared)
    assert annihilates(operator.twisted(num / den), at, quotients) and operator.twisted(num / den)[0] == operator[0]


@each_recurrence
def test_lines_and_powers(sigma, at):
    for slope, offset, m in [(1, 0, 2), (3, -2, 4), (-2, 5, 1), (0, 3, 7)]:
        assert value(sigma.on_line(slope, offset), at(m)) == at(slope * m + offset)
    for m in (-2, 1, 3):
        power = sigma.power(m)
        assert value(power.image(), at(7)) == at(7 + m) and power.position(sigma.at(5 * m)) == 5
    assert sigma.power(3).position(sigma.at(4)) is None
    assert sigma.power(2).power(3) == sigma.power(6) != sigma


def test_an_operator_is_an_immutable_sequence():
    operator = Operator(SHIFT, [X / 2, ZERO, X * X * -2, ZERO])
    assert (len(operator), operator.order, operator.leading, operator[1]) == (3, 2, X * X * -2, 0)
    assert list(operator.primitive()) == [-1, 0, X * 4]
    assert len({operator, Operator(Shift(RING, 0), operator), Operator(DERIVATION, operator)}) == 2
    with pytest.raises(TypeError):
        operator[0] = ONE
    with pytest.raises(AttributeError):
        operator.action = DERIVATION


@pytest.mark.parametrize("method", ["__mul__", "lclm", "cofactor", "symmetric_product"])
def test_different_actions_do_not_mix(method):
    with pytest.raises(ValueError, match="same action"):
        getattr(Operator(SHIFT, [X, ONE]), method)(Operator(SHIFT.power(2), [X, ONE]))


@each_action
@pytest.mark.parametrize("order", [0, 2])
def test_a_division_with_a_remainder_is_an_internal_error(action, order):
    generator = random.Random(5)
    with pytest.raises(InternalError, match="not divisible"):
        random_operator(action, order, generator).cofactor(random_operator(action, 1, generator))


def test_exact_relations_that_always_fail_are_an_internal_error(monkeypatch):
    """The remainders of this term have three coordinates, so one row is left to check a relation of order 2."""
    monkeypatch.setattr(annihilator, "null_vector", lambda ring, rows: [ring.one] * (len(rows) + 1))
    with pytest.raises(InternalError, match="passed its check"):
        telescoper("binomial(n,k)^3", "k", "n", algorithm="exact")


def test_lifts_that_always_fail_are_an_internal_error(monkeypatch):
    candidate = Lifter.candidate

    def spoiled(self):
        if (found := candidate(self)) is not None:
            found.values.digits[0] += 1
        return found

    monkeypatch.setattr(Lifter, "candidate", spoiled)
    with pytest.raises(InternalError, match="passed its check"):
        telescoper("binomial(n,k)^2", "k", "n", algorithm="modular")


def test_a_wrong_telescoper_gets_no_certificate(monkeypatch):
    def spoiled(shifts, route):
        first, *others = annihilator.annihilator(shifts, route)
        return [first + 1, *others]

    monkeypatch.setattr(certificate, "annihilator", spoiled)
    pair = creative_telescoping("binomial(n,k)^2", "k", "n", algorithm="exact")
    with pytest.raises(InternalError, match="no telescoper"):
        pair.verify()
