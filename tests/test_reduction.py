"""The identity `f = u*sigma(g) - v*g + remainder` on random input, in both cases."""

import random

import pytest

from sage_telescope.arithmetic.factored import Factored
from sage_telescope.arithmetic.rational import RationalFunction
from sage_telescope.arithmetic.rings import Ring
from sage_telescope.difference.automorphism import QShift, Shift
from sage_telescope.reduction.decomposition import Decomposition


def random_setting(seed):
    """A reducer, and a maker of rational functions whose poles share orbits with each other and with the kernel."""
    rng, ring = random.Random(seed), Ring(["y", "q"])
    y, q = (RationalFunction.variable(ring, i) for i in range(2))
    sigma = QShift(ring, 0, q) if seed % 2 else Shift(ring, 0)
    origins = [y - 1, 2 * y + 3, y * y + y + 3, y]

    def product(count):
        result = Factored.of(q ** rng.randint(-2, 2) if seed % 2 else y**0 * rng.choice([1, 1, -2]))
        for _ in range(count):
            result *= Factored.of(sigma(rng.choice(origins), rng.randint(-2, 2))) ** rng.choice([-2, -1, -1, 1, 1])
        return result

    return Decomposition(sigma, product(rng.randint(0, 3))).reducer, lambda: product(rng.randint(1, 4))


def value(remainder):
    return remainder.polynomial + sum(a / RationalFunction.of(p) ** m for p, (a, m) in remainder.poles.items())


def phi(reducer, g):
    return reducer.u.expand() * reducer.sigma(g) - reducer.v.expand() * g


@pytest.mark.parametrize("seed", range(60))
def test_identity_and_shape_of_the_remainder(seed):
    reducer, function = random_setting(seed)
    f = function()
    remainder = reducer.reduce(f)
    assert f.expand() == phi(reducer, sum(remainder.preimage.summands(), RationalFunction.zero(f.ring))) + value(
        remainder
    )
    orbits = [reducer.sigma.locate(p)[0] for p in remainder.poles]
    assert len(set(orbits)) == len(orbits)
    degrees = {i for i, c in enumerate(remainder.polynomial.coefficients()) if c}
    assert degrees <= set(reducer.polynomials.complement)


@pytest.mark.parametrize("seed", range(60))
def test_remainders_are_linear_and_vanish_on_differences(seed):
    reducer, function = random_setting(seed)
    f, h, g = function(), function(), function().expand()
    total = Factored.of(f.expand() + 3 * h.expand() + phi(reducer, g))
    assert value(reducer.reduce(total)) == value(reducer.reduce(f)) + 3 * value(reducer.reduce(h))
