"""The shared steps of the modular methods, against exact arithmetic."""

import operator
import random
from fractions import Fraction

import pytest
from flint import fmpz_mat, nmod

from sage_telescope.arithmetic.balanced import balanced
from sage_telescope.arithmetic.rational import RationalFunction
from sage_telescope.arithmetic.rings import Ring
from sage_telescope.modular.elimination import Echelon, first_dependence, pivot_columns
from sage_telescope.modular.randomness import seeded
from sage_telescope.modular.reconstruction import reconstruct
from sage_telescope.modular.remaindering import combined, nearest, small_denominator

PRIMES = [2**61 - 1, 2**31 - 1, 2**89 - 1]


@pytest.mark.parametrize("count", range(1, 12))
def test_a_balanced_fold_keeps_the_order(count):
    assert balanced(operator.add, list("abcdefghijk"[:count])) == "abcdefghijk"[:count]


@pytest.mark.parametrize("seed", range(30))
def test_the_eliminations_agree_with_ranks_over_the_integers(seed):
    generator, prime = random.Random(seed), PRIMES[0]
    height, width = generator.randint(1, 5), generator.randint(1, 5)
    rows = [[generator.choice([0, 0, 1, -1, 2]) for _ in range(width)] for _ in range(height)]
    ranks = [0] + [fmpz_mat([row[: j + 1] for row in rows]).rank() for j in range(width)]
    independent = [j for j in range(width) if ranks[j + 1] > ranks[j]]

    echelon = Echelon(prime)
    assert [j for j in range(width) if echelon.extend({i: row[j] for i, row in enumerate(rows)})] == independent
    assert pivot_columns(rows, prime) == independent

    relation = first_dependence(rows, prime)
    assert len(relation) == next((j + 1 for j in range(width) if j not in independent), 0)
    assert all(sum(c * x for c, x in zip(relation, row, strict=False)) == 0 for row in rows)


@pytest.mark.parametrize("x", [0, 1, -1, Fraction(-22, 7), 3**90, Fraction(1, 5**60), Fraction(-(7**25), 3**45)])
def test_fractions_of_any_shape_are_recovered(x):
    values, modulus = [0], 1
    for p in PRIMES:
        values, modulus = combined(values, modulus, [x.numerator * pow(x.denominator, -1, p)], p), modulus * p
    assert small_denominator(values[0], modulus) == x.denominator
    assert nearest(values[0] * x.denominator, modulus) == x.numerator


def test_a_random_residue_is_no_small_fraction():
    generator = random.Random(0)
    assert not any(small_denominator(generator.randrange(PRIMES[2]), PRIMES[2]) for _ in range(200))


def test_a_vector_is_recovered_from_its_directions():
    ring = Ring(["a", "b", "unused"])
    a, b = (RationalFunction.variable(ring, i) for i in range(2))
    vector = [3**70 * a * b - 1, RationalFunction.zero(ring), b**2 / 7, 5 * a + b]
    with seeded(0):
        found = reconstruct(ring, 4, lambda point: [nmod(point(x / vector[-1]), point.prime) for x in vector])
    assert found[-1].degree() == 1 and [x / found[-1] for x in found] == [x / vector[-1] for x in vector]
