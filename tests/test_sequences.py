"""Sequences that are given by a recurrence and values alone: no tree and no sum stands behind these."""

import math

import pytest

from sage_telescope.arithmetic.factored import Factored
from sage_telescope.arithmetic.rational import RationalFunction
from sage_telescope.arithmetic.rings import Ring
from sage_telescope.difference.automorphism import Shift
from sage_telescope.errors import InternalError
from sage_telescope.ore.operator import Operator
from sage_telescope.sequences import vanishing
from sage_telescope.sequences.closed import SequenceSpace
from sage_telescope.sequences.closure import product
from sage_telescope.sequences.comparison import Comparison
from sage_telescope.sequences.recurrent import RecurrentSequence
from sage_telescope.sequences.relations import Relation
from sage_telescope.sequences.solving import solve, value_at
from sage_telescope.syntax.from_sage import read
from sage_telescope.terms.frames import Frame
from sage_telescope.terms.reader import Reader

RING = Ring(["root", "n"])  # the solver adjoins roots through the first generator
SIGMA, ONE, N = Shift(RING, 1), RationalFunction.one(RING), RationalFunction.variable(RING, 1)
SPACE = SequenceSpace("n", [SIGMA], SIGMA)
APERY = [(N + 1) ** 3, -(2 * N + 3) * (17 * N**2 + 51 * N + 39), (N + 2) ** 3]


def apery(n):
    return sum((math.comb(n, k) * math.comb(n + k, k)) ** 2 for k in range(n + 1))


def relation(coefficients, start=0):
    return Relation(Operator(SIGMA, [ONE * c for c in coefficients]), SPACE.zero, start)


def sequence(values, known):
    def source(n):
        return None if (value := values(n)) is None else [(SPACE.one, ONE * value)]

    return RecurrentSequence(SPACE, lambda: known, source, "S")


def first_difference(left, right):
    return Comparison(left, right, lambda n: False, lambda difference: None).since(0).counterexample


def test_a_relation_is_extended_down_to_where_it_fails():
    assert sequence(apery, relation(APERY, 9)).derived.start == 0
    assert sequence(lambda n: apery(n) + (n == 4), relation(APERY, 9)).derived.start == 5
    assert sequence(lambda n: None if n == 2 else apery(n), relation(APERY, 9)).derived.start == 3


def test_the_guards_catch_a_wrong_relation():
    with pytest.raises(InternalError, match="fails at n = 0"):
        _ = sequence(apery, relation([-4, 1])).derived
    with pytest.raises(InternalError, match="has no value"):
        sequence(lambda n: None, relation([-2, 1])).value(3)


def test_a_left_multiple_is_shortened():
    longer = relation([N + 7, -1]).operator * relation(APERY).operator
    assert sequence(apery, Relation(longer, SPACE.zero, 0)).relation.order == 2


def test_solving():
    assert solve(sequence(apery, relation(APERY))) is None
    both = relation([-N - 1, 1]) + relation([-2, 1])
    terms = solve(sequence(lambda n: math.factorial(n) + 2**n, both)).terms
    assert sorted(value_at(SPACE, term, 6).rational() for term in terms) == [64, 720]


def test_the_product_of_two_sequences():
    squares = product(relation(APERY), relation(APERY))
    assert squares.order == 3 and sequence(lambda n: apery(n) ** 2, squares).derived.start == 0


def test_comparison_waits_for_the_last_zero_of_the_leading_coefficient():
    """Both solve (n - 30)*S(n + 1) = 0 for a long while: only the value at 31 tells them apart."""
    free = relation([0, N - 30])
    assert first_difference(sequence(lambda n: 0, free), sequence(lambda n: int(n == 31), free)) == 31
    assert first_difference(sequence(apery, relation(APERY)), sequence(apery, relation(APERY, 6))) is None


def test_the_zero_test_says_when_it_was_not_exact(monkeypatch):
    square = [(Factored.of((N + 1) ** 2), ONE), (Factored.of(N + 2), -N), (SPACE.one, -ONE)]
    is_zero = vanishing.ZeroTest(RING)
    assert is_zero(square) and not is_zero(square[:2]) and is_zero.exact
    monkeypatch.setattr(vanishing, "_MOST_TERMS_EXPANDED", 1)
    assert not is_zero(square[:2]) and is_zero.exact
    assert is_zero(square) and not is_zero.exact


def test_a_sealed_frame_does_not_grow():
    frame = Frame.of(["n"], [root := read("sqrt(2)")])
    assert frame.run(lambda larger: Reader(larger).rational(root)) ** 2 == 2
    with pytest.raises(InternalError, match="sealed"):
        frame.sealed().run(lambda same: Reader(same).rational(root))
