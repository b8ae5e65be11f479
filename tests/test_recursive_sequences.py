"""A user's own sequences, against unrolling and published values."""

import math
import pickle
import random
from fractions import Fraction

import pytest
from sage.misc.latex import latex
from sage.misc.persist import dumps, loads
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

from sage_telescope import DefiniteSum, TelescopeError, antidifference, prove, recurrence, recursive_sequence

n, k, x, q = SR.var("n k x q")
DERANGEMENTS = "d(n) == n*d(n - 1) + (-1)^n, d(0) == 1"
APERY = "n^3*{0}(n) == (34*n^3 - 51*n^2 + 27*n - 5)*{0}(n - 1) - (n - 1)^3*{0}(n - 2)"


def test_derangements():
    d = recursive_sequence("d", DERANGEMENTS)
    assert [d(i) for i in range(8)] == [1, 0, 1, 2, 9, 44, 265, 1854]
    assert prove(f"sum(binomial(n, k)*d(k), k, 0, n) == n! where {DERANGEMENTS}")
    assert prove(f"d(n) == n!*sum((-1)^k/k!, k, 0, n) where {d}")
    assert prove(f"sum(binomial(n, k)*d(k), k, 1, n) == n! where {d}").point == {"n": 0}


def test_both_sequences_of_apery():
    a = recursive_sequence("a", recurrence("sum(binomial(n, k)^2*binomial(n + k, k)^2, k, 0, n)"))
    b = recursive_sequence("b", APERY.format("b"), [0, 6])
    assert (a(4), b(2), b(3)) == (33001, SR(351) / 4, SR(62531) / 36)
    assert prove(a(n) * b(n + 1) - a(n + 1) * b(n) == 6 / (n + 1) ** 3)
    tail = "harmonic(n, 3) + sum((-1)^(m - 1)/(2*m^3*binomial(n, m)*binomial(n + m, m)), m, 1, k)"
    assert prove(f"b(n) == sum(binomial(n, k)^2*binomial(n + k, k)^2*({tail}), k, 0, n) where {b}")


def test_a_q_recurrence():
    schur = "r(n) == r(n - 1) + q^(n - 1)*r(n - 2), r(0) == 1, r(1) == 1"
    assert prove(f"r(n) == sum(q^(k^2)*qbinomial(n - k, k, q), k, 0, floor(n/2)) where {schur}")
    assert (recursive_sequence("r", schur)(4) - (1 + q + q**2 + q**3 + q**4)).expand().is_trivial_zero()


@pytest.mark.parametrize("seed", range(8))
def test_random_sequences_against_unrolling(seed):
    chance = random.Random(seed)
    first, (a, b, c, e) = chance.randint(-2, 2), (chance.randint(1, 3) for _ in range(4))
    # The leading coefficient vanishes at n = first + e, and one more value overrules the recurrence.
    given = {i: Fraction(chance.randint(-5, 5)) for i in (first, first + 1, first + e + 2, first + 7)}
    equation = f"(n - ({first + e}))*u(n + 2) == {a}*u(n + 1) + (n + {b})*u(n) + {c}"
    u, values = recursive_sequence("u", equation, given), dict(given)
    for i in range(first, 40):
        if i + 2 not in values:
            values[i + 2] = (a * values[i + 1] + (i + b) * values[i] + c) / (i - first - e)
    assert [str(u(i)) for i in range(first, 14)] == [str(values[i]) for i in range(first, 14)]
    found = recurrence(f"sum(binomial(n, k)*u(k + 2), k, 0, n) where {u}")
    sums = [sum(math.comb(m, j) * values[j + 2] for j in range(m + 1)) for m in range(int(found.start), 30)]
    assert len(sums) > len(found.initial_values) + 3
    assert list(map(str, found.terms(len(sums)))) == list(map(str, sums))


def test_parameters_are_arguments():
    p = recursive_sequence("p", function("p")(n + 1) == x * function("p")(n) + 1, [0])
    assert (str(p(k)), latex(p(k))) == ("p(k, x)", r"p\left(k, x\right)")
    assert p(k).subs(x=3).subs(k=4) == p(4, 3) == 40
    assert prove(f"p(n, 2) == 2^n - 1 where {p}")
    g = antidifference(p(k), k)
    assert all((g.subs(k=i + 1, x=3) - g.subs(k=i, x=3)) == (3**i - 1) // 2 for i in range(5))


def test_a_name_is_no_identity():
    doubling, constant = (recursive_sequence("u", f"u(n + 1) == {c}*u(n)", [1]) for c in (2, 1))
    assert prove(doubling(n) == constant(n)).point == {"n": 1}
    with pytest.raises(TelescopeError, match="unknown function u"):
        prove("u(n) == 1")
    with pytest.raises(TelescopeError, match="one unknown function"):
        prove(f"u(n) == 1 where {doubling} where {constant}")


def test_the_definition_is_saved():
    d = recursive_sequence("d", DERANGEMENTS)
    s = recursive_sequence("s", f"s(n + 1) == s(n) + d(n), s(0) == 0 where {d}")
    assert loads(dumps(s(n))).subs(n=5) == pickle.loads(pickle.dumps(s))(5) == 13
    assert recursive_sequence("t", str(s))(5) == 13
    assert prove(f"s(n + 1) == sum(d(k), k, 0, n) where {s} where {d}")
    assert loads(dumps(DefiniteSum(f"binomial(n, k)*d(k) where {d}", "k", 0, "n")))(4) == 24


@pytest.mark.parametrize(
    ("name", "equation", "values", "message"),
    [
        ("u", "(n - 3)*u(n + 1) == u(n)", [1], r"singular where it should give u\(4\)"),
        ("u", "u(n + 1) == u(n) + 1/(n - 2)", [1], r"pole where it should give u\(3\)"),
        ("u", "u(n + 2) == u(n)", [1], r"give a value for u\(1\)"),
        ("u", "u(n + 1) == n!*u(n)", [1], "not a rational function"),
        ("u", "u(n) == n", [0], "at least two terms"),
        ("u", "u(n + 1) == u(n)^2", [2], "not linear"),
        ("gamma", "u(n + 1) == u(n)", [1], "has a meaning"),
    ],
)
def test_refusals(name, equation, values, message):
    with pytest.raises(TelescopeError, match=message):
        recursive_sequence(name, equation, values)


def test_no_value_before_the_first():
    with pytest.raises(TelescopeError, match="before the first"):
        recursive_sequence("u", "u(n + 1) == u(n)", {1: 1})(0)
