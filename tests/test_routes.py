"""The exact route and the two modular ones must agree, whatever their random choices."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest
from flint import nmod_mat, nmod_poly

from sage_telescope import TelescopeError, creative_telescoping, telescoper
from sage_telescope.arithmetic.arrays import as_polynomial
from sage_telescope.interface.hypergeometric_terms import quotients
from sage_telescope.modular import grid_images as images
from sage_telescope.modular import prime_fields
from sage_telescope.modular.lifting import Lifter
from sage_telescope.modular.points import Point
from sage_telescope.modular.prime_fields import PrimeField, grids
from sage_telescope.ore import grid_route, plan, shifts
from sage_telescope.ore.annihilator import Route, first_relation
from sage_telescope.telescoping.module import RemainderModule

ORBIT_TERM = "binomial(n,k)^3/(2*n+3*k)"
GRID_TERM = "(2*q^n+3*q^k+5)/((q^(n+k)+2)*(q^(n+k+3)+2))*qpochhammer(q,q,2*n+k)/qpochhammer(q,q,n+k)"
TERMS = [
    ORBIT_TERM,
    GRID_TERM,
    "binomial(n,k)",
    "k*factorial(k)",
    "2^n/(k^2+1)",
    "1/(n+3*k)",
    "a^n/(n+3*k)",
    "binomial(n,k)^8",
    "(-1)^k*binomial(n,k)*binomial(11*k,n)",
    "binomial(n,k)/((2*k+1)*(2*k+21))",
    "qbinomial(n,k,2/3)^3",
    "qbinomial(n,k,q)^4",
    "qbinomial(n,k,1/q)^2*x^k",
    "qbinomial(n,k,q)*x^k/(1-a*q^(n+k))",
    "binomial(n,k)^5*x^k",
    "binomial(n,k)*x^k/(n+2*k+a)^2",
]


def random_term(seed):
    choose = random.Random(seed).choice

    def line():
        return f"{choose([0, 1, 1, 2])}*n+{choose([-1, 1, 1, 2])}*k+{choose([0, 1, 3])}"

    if seed % 2:
        return (
            f"qpochhammer(q,q,{line()})/qpochhammer(3,q,k)*(q^k+{choose([2, 'q^n'])})/(1-5*q^(n+{choose([1, -1])}*k))"
        )
    return f"gamma({line()})/gamma({line()}+1/2)*{choose([-1, 2, 'x'])}^k*(n+k^2)/({line()}+1/3)"


def exact(term):
    return telescoper(term, "k", "n", algorithm="exact")


def modular(term):
    return telescoper(term, "k", "n", algorithm="modular")


@pytest.mark.parametrize("term", TERMS + [random_term(seed) for seed in range(16)])
def test_the_routes_agree_and_are_certified(term):
    pair = creative_telescoping(term, "k", "n", algorithm="modular")
    assert pair.telescoper == exact(term) == telescoper(term, "k", "n")
    assert pair.verify()


@pytest.mark.parametrize("term", [ORBIT_TERM, "binomial(n,k)^6", "qbinomial(n,k,3)^2"])
def test_grids_serve_any_shift_in_one_variable(term):
    module = RemainderModule(quotients(term, "k", "n"))
    found = [first_relation(shifts.Shifts(module, module.vector), Route(name)) for name in ("exact", "modular")]
    assert found[0] == [as_polynomial(module.ring, table) for table in found[1]]


@pytest.mark.parametrize("term", TERMS[1:7] + ["binomial(n,k)^3", "qbinomial(n,k,q)^2", "binomial(n,k)^2*sqrt(2)^k"])
def test_the_parts_add_up_to_the_certificate(term):
    pair = creative_telescoping(term, "k", "n")
    assert sum(pair.certificate_parts) == pair.certificate
    assert [part.coefficient for part in pair.certificate_parts] == pair.telescoper.list()


@pytest.mark.parametrize(
    ("term", "options", "message"),
    [
        ("binomial(n,k)", {"algorithm": "fast"}, "'fast'"),
        ("binomial(n,k)", {"executor": 4}, "Executor"),
        ("binomial(n,k)*sqrt(2)^k", {"algorithm": "modular"}, "rational constants"),
    ],
)
def test_bad_options_are_refused(term, options, message):
    with pytest.raises(TelescopeError, match=message):
        telescoper(term, "k", "n", **options)


@pytest.mark.parametrize("order", [1, 2, 5])
def test_minors_are_determinants(order):
    field = PrimeField(next(grids([1]))[0])
    matrix = np.random.default_rng(order).integers(field.prime, size=(order + 1, order, 1))
    vector, divisor = images.minors(field, field.reduce(matrix.astype(float)))
    for i in range(order + 1):
        minor = nmod_mat(np.delete(matrix[:, :, 0], i, axis=0).tolist(), field.prime).det()
        assert (-1) ** (order - i) * minor * int(divisor[0]) == int(vector[i, 0])


@pytest.mark.parametrize(("size", "least", "count"), [(5, 7, 1), (40, 60, 50), (300, 331, 2), (90, 20, 3)])
def test_transforms_evaluate(size, least, count):
    prime, (length,) = next(grids([least]))
    field = PrimeField(prime)
    coefficients = np.full((size, count), float(prime // 2))
    coefficients[::7] = -3
    roots = field.transform(np.array([0.0, 1.0]), length).astype(int) % prime
    polynomial = nmod_poly((coefficients[:, 0].astype(int) % prime).tolist(), prime)
    assert len(set(roots)) == length
    assert list(field.transform(coefficients, length)[-1] % prime) == [int(polynomial(int(x))) for x in roots]


@pytest.mark.parametrize("seed", range(6))
def test_lifting_finds_the_primitive_vector_early(seed):
    generator, primes = random.Random(seed), (p for p, _ in grids([1]))
    vector = [6 * generator.randrange(-(2**200), 2**200) for _ in range(300)] + [6 * 35**seed, 0]
    vector[generator.randrange(250)] += 1
    lifter, scale = Lifter(), Fraction(7**300, 11**200)
    while (found := lifter.candidate()) is None:
        p = next(primes)
        lifter.add(p, np.array([x * scale.numerator * pow(scale.denominator, -1, p) % p for x in vector], np.int32))
    assert math.gcd(*vector) == 1 and list(found.values) == vector[:-1]
    assert len(lifter) <= 12


@pytest.fixture
def predictable_primes(monkeypatch):
    """Return a function that lists the first primes of some grids, and makes the next few searches find those."""
    highest, budget = prime_fields._highest_prime, []
    monkeypatch.setattr(prime_fields, "_highest_prime", lambda: budget.pop() if budget else highest())

    def first_primes(sizes):
        budget.extend([16_000_000] * (len(sizes) + 3))
        return math.prod({next(grids(size))[0] for size in sizes})

    return first_primes


@pytest.mark.parametrize("pattern", ["binomial(n,k)^3*{}^k", "binomial(n,k)^2*({}*x)^k", "qbinomial(n,k,{})^2"])
def test_primes_that_divide_a_constant_are_replaced(predictable_primes, pattern):
    sizes = [[a] for a in range(1, 20)] + [[a, b] for a in range(3, 7) for b in range(3, 7)]
    term = pattern.format(predictable_primes(sizes if "x" in pattern else [[1]]))
    assert modular(term) == exact(term)


def test_an_image_of_too_low_a_degree_is_dropped(predictable_primes):
    term = f"binomial(n,k)^2*({predictable_primes([[1]])}*n*k+k^2+1)"
    assert modular(term) == exact(term)


def test_a_line_through_a_bad_point_is_redone(monkeypatch):
    solve, calls = images._solve_lines, []

    def spoiled(*arguments):
        lines, unlucky = solve(*arguments)
        calls.append(len(unlucky))
        if len(calls) % 2:
            lines[:, 0], unlucky[0] = 17, True
        return lines, unlucky

    monkeypatch.setattr(images, "_solve_lines", spoiled)
    assert modular(GRID_TERM) == exact(GRID_TERM)
    assert set(calls[1::2]) == {1}


def test_a_grid_on_the_zeros_of_the_divisor_is_replaced(monkeypatch):
    """With all scalings 1 the grid meets `q = 1`, where the minors vanish."""
    outcomes = []

    def image(system, grid, window):
        found = images.image(system, grid if outcomes else grid._replace(scalings=(1, 1)), window)
        outcomes.append(found.coefficients is not None)
        return found

    monkeypatch.setattr(grid_route, "image", image)
    assert modular(GRID_TERM) == exact(GRID_TERM)
    assert not outcomes[0] and outcomes[-1]


def test_a_wrong_plan_is_noticed(monkeypatch):
    remove, calls = plan._remove, []

    def greedy(p, factor):
        rest, exponent = remove(p, factor)
        calls.append(factor)
        return rest, exponent + (len(calls) == 1)

    monkeypatch.setattr(plan, "_remove", greedy)
    assert modular(GRID_TERM) == exact(GRID_TERM)


@pytest.mark.parametrize("term", [GRID_TERM, ORBIT_TERM])
def test_a_wrong_lift_is_never_returned(monkeypatch, term):
    candidate, spoiled = Lifter.candidate, []

    def wrong_at_first(self):
        found = candidate(self)
        if found is not None and len(spoiled) < 4:
            spoiled.append(found)
            found.values.digits[0, 0] += 1
        return found

    monkeypatch.setattr(Lifter, "candidate", wrong_at_first)
    assert modular(term) == exact(term)
    assert len(spoiled) == 4


@pytest.mark.parametrize("algorithm", ["exact", "modular"])
def test_an_order_that_is_too_low_is_corrected(monkeypatch, algorithm):
    """At `x = 1` the sum has a recurrence of order 2 only."""
    term, points = "binomial(n,k)^3*x^k", []
    expected = exact(term)

    def special(ring, small):
        points.append(Point(ring, small))
        if len(points) == 1:
            points[0].values[2] = 1
        return points[-1]

    monkeypatch.setattr(shifts, "Point", special)
    assert telescoper(term, "k", "n", algorithm=algorithm) == expected
    assert expected.order() == 3 and len(points) == 2


def test_products_in_pieces_are_the_same(monkeypatch):
    term = "qbinomial(n,k,q)*x^k/(1-a*q^(n+k))"
    expected = modular(term)
    monkeypatch.setattr("sage_telescope.arithmetic.linear_algebra._MOST_PAIRS_AT_ONCE", 200)
    assert exact(term) == expected
