"""The vectors of trees in several integers, against brute force, on and beside their walls."""

import itertools
import random
from fractions import Fraction

import brute
import pytest

from sage_telescope import TelescopeError
from sage_telescope.syntax.from_sage import read
from sage_telescope.systems.affine import at_point
from sage_telescope.systems.atoms import Pole
from sage_telescope.systems.cells import Piece, cover
from sage_telescope.systems.cones import inequalities
from sage_telescope.systems.setting import Setting

PARAMETERS = {"q": Fraction(2, 3), "a": Fraction(5, 7)}


def linear(generator, names, least=-1):
    slopes = [generator.choice([least, 0, 1, 1]) for _ in names]
    return "+".join(f"({c})*{x}" for c, x in zip(slopes, names, strict=True)) + f"+({generator.randint(-2, 2)})"


def random_factor(generator, names, q_case):
    u, v, k = linear(generator, names), linear(generator, names), names[0]
    if q_case:
        options = [f"qbinomial({u},{v},q)"] * 3 + [f"q^({k}*({k}-1)/2)", f"qpochhammer(a,q,{v})", f"({u})"]
        return generator.choice([*options, f"1/qpochhammer(q,q,{u})", f"(-1)^{k}*q^({u})"])
    options = [f"binomial({u},{v})"] * 4 + [f"(-2)^({u})", f"pochhammer(a,{v})", f"1/factorial({u})", f"({u})"]
    return generator.choice([*options, f"1/(2*({u})+1)", f"kronecker_delta({u},0)", f"binomial({u},2*{k})"])


def random_sum(generator, indices, outer, q_case):
    """A nest of sums over ``indices``, the innermost first, as (term, [(index, lo, hi), ...])."""
    names = [*indices, *outer]
    factors = [random_factor(generator, names[i:][:3], q_case) for i in (0, generator.randrange(len(indices)))]
    ranges = []
    for i, index in enumerate(indices):
        rest = names[i + 1 :]
        lo = generator.choice(["0", "1", "-2", generator.choice(rest), f"-{generator.choice(rest)}"])
        x, y = generator.choice(rest), generator.choice(rest)
        ranges.append((index, lo, generator.choice([x, f"{x}+2", f"{x}+{y}-1", f"2*{x}-{y}", f"floor({x}/2)"])))
    return "*".join(factors), ranges


def text_of(term, ranges):
    for index, lo, hi in ranges:
        term = f"sum({term}, {index}, {lo}, {hi})"
    return term


def brute_sum(term, ranges, point):
    if not ranges:
        return brute.value(term, **point)
    *inner, (index, lo, hi) = ranges
    indices = range(int(brute.value(lo, **point)), int(brute.value(hi, **point)) + 1)
    return sum((brute_sum(term, inner, point | {index: i}) for i in indices), Fraction(0))


def number(setting, f):
    """The value of an element of the field at the ``PARAMETERS``."""
    return brute.value(str(setting.frame.node(f)), **PARAMETERS)


def check_cells(term, ranges, integers, size):
    """Each point of a box lies in one cell, where the vector has the true value and its atoms obey the system."""
    setting = Setting([read(text_of(term, ranges))], integers)
    algebra, origin = setting.algebra, setting.cone(())

    def settle(piece):
        cone = setting.cone(piece.polyhedron.rays)
        with cone.recording() as needs:
            vector = setting.trees[0].at(piece.place, cone)
            shifts = algebra.system(vector, piece.active, cone)
        return (vector, shifts), inequalities(needs)

    def value(vector, point):
        return setting.number(algebra.at(vector, at_point(point), origin))

    seen = []
    for cell, (vector, shifts) in cover(Piece(setting.scalars.identity, setting.active, ()), settle):
        ranges_of_point = [range(size + 1) if i in cell.active else [0] for i in range(setting.size)]
        points = [x for x in itertools.product(*ranges_of_point) if x in cell.polyhedron and max(cell.image(x)) <= size]
        for point in points:
            seen.append(named := setting.named(cell.image(point)))
            assert number(setting, value(vector, point)) == brute_sum(term, ranges, PARAMETERS | named), named
        for point, (atom, images) in itertools.product(points[:2], shifts.items()):
            for variable, image in zip(cell.active, images, strict=True):
                there = [x + (i == variable) for i, x in enumerate(point)]
                assert value(image, point) == value({atom: setting.scalars.one}, there)
    assert sorted(tuple(x.values()) for x in seen) == list(itertools.product(range(size + 1), repeat=len(integers)))


def check_seed(seed, indices, integers, size):
    generator = random.Random(f"{seed} {indices}")
    while True:
        term, ranges = random_sum(generator, indices, integers, q_case=seed % 3 == 2)
        try:
            return check_cells(term, ranges, integers, size)
        except (Pole, TelescopeError):  # a random sum may have a pole
            continue


@pytest.mark.parametrize("seed", range(15))
def test_random_sums_in_two_integers(seed):
    check_seed(seed, ["k"], ["n", "m"], 5)


@pytest.mark.parametrize("seed", range(15))
def test_random_double_sums(seed):
    check_seed(seed, ["j", "k"], ["n"], 5)
