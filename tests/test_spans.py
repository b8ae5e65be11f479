"""The dimension of the span of all shifts, on systems that are diagonal in a hidden basis."""

from itertools import product
from random import Random

import pytest

from sage_telescope.arithmetic.rational import RationalFunction
from sage_telescope.arithmetic.rings import Ring
from sage_telescope.difference.automorphism import Shift
from sage_telescope.modular.curves import guessed_null_vector
from sage_telescope.modular.points import Point
from sage_telescope.ore.vectors import combination
from sage_telescope.systems import spans

RING = Ring(["n", "m"])
N, M = (RationalFunction.variable(RING, i) for i in range(2))
ONE = RationalFunction.one(RING)
SIGMAS = [Shift(RING, 0), Shift(RING, 1)]


def hidden(bases, weights):
    """The sum of ``weights`` times `a^n*b^m` for some ``bases``, on the basis `F[i] = G[i] + (n + i*m)*G[i + 1]`."""
    size = len(bases)
    terms = {size - 1: {size - 1: ONE}}
    for i in reversed(range(size - 1)):
        terms[i] = combination([(ONE, {i: ONE}), (-N - i * M, terms[i + 1])])

    def image(i, direction):
        parts = {i: ONE, i + 1: SIGMAS[direction](N + i * M)}
        return combination((c * bases[j][direction], terms[j]) for j, c in parts.items() if j < size)

    matrices = [{i: image(i, direction) for i in range(size)} for direction in range(2)]
    return matrices, combination((ONE * c, terms[i]) for i, c in enumerate(weights))


@pytest.mark.parametrize(
    ("bases", "weights", "dimension"),
    [
        ([(2, 3), (2, 5), (3, 5)], [1, N, M], 3),
        ([(2, 3), (2, 5), (3, 5), (7, 1)], [0, N, 0, M], 2),
        ([(2, 3), (2, 3), (2, 3), (2, 3)], [1, N, M, N + M], 3),
        ([(2, 3), (5, 1), (2, 3), (5, 1), (2, 3)], [N, M, 2 * N, -M, 3 * N], 2),
        ([(2, 3), (2, 3), (2, 3)], [N, 0, 0], 1),
    ],
)
def test_dimension(bases, weights, dimension):
    assert spans.span_dimension(SIGMAS, *hidden(bases, weights)) == dimension


@pytest.mark.parametrize("weight", [(N - 5) * (N - 6), 1 / (N - 5), 1 + (N - 5) * (N - 6) * (N - 7)])
@pytest.mark.parametrize("first", [1, (N - 5) * (N - 6) + 1, N - 5])
def test_a_point_at_which_the_rank_drops_is_not_believed(monkeypatch, first, weight):
    unlucky = [Point(RING).with_values({0: 5})]
    monkeypatch.setattr(spans, "Point", lambda ring: unlucky.pop() if unlucky else Point(ring))
    assert spans.span_dimension(SIGMAS, *hidden([(2, 3)] * 3, [first, weight, 0])) == 2


@pytest.mark.parametrize("wrong", [[0, 0], [1, 0], [0, 1], [1, 7]])
def test_a_false_relation_is_not_believed(monkeypatch, wrong):
    proposals, solve = [[RING.one * c for c in wrong]], spans.column_relation
    monkeypatch.setattr(spans, "column_relation", lambda *data: proposals.pop() if proposals else solve(*data))
    assert spans.span_dimension(SIGMAS, *hidden([(2, 3)] * 2, [1, 2])) == 1
    assert not proposals


def rows_that_obey(relation, degree):
    """Rows of dense polynomials that are orthogonal to a relation. Their minors have a long common factor."""
    random, (n, m) = Random(1), RING.gens
    rows = []
    for _ in relation[1:]:
        row = [
            sum(random.randint(-9, 9) * n**i * m**j for i, j in product(range(degree), repeat=2)) for _ in relation[1:]
        ]
        rows.append([*(p * relation[-1] for p in row), -sum(p * c for p, c in zip(row, relation, strict=False))])
    return rows


@pytest.mark.parametrize(
    "relation",
    [
        (N**3, M**2, N * M - 1),
        (ONE - N, 1 - M, 3 - 3 * N * M, 5 * (N - M)),
        (ONE * 2, ONE * 0, ONE * 3),
        (M, N**9, M**4 * 7),
    ],
)
def test_a_short_null_vector_is_guessed(relation):
    expected = [c.num for c in relation]
    assert guessed_null_vector(RING, rows_that_obey(expected, 5)) in (expected, [-p for p in expected])


def test_dependent_rows_give_no_guess():
    assert guessed_null_vector(RING, [[N.num, M.num, RING.one]] * 2) is None


@pytest.mark.parametrize("c", [3, 10**30 + 1])
def test_a_guess_is_taken_only_if_it_holds(monkeypatch, c):
    monkeypatch.setattr(spans, "_WORTH_A_GUESS", 0)
    assert spans.span_dimension(SIGMAS, *hidden([(2, 3), (5, 1), (2, 3)], [N, M, c * N])) == 2
