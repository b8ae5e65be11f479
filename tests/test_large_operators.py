"""What serves large operators: blocks, shears and the estimate of the size. Small terms are sent the same way."""

import math

import numpy as np
import pytest

from sage_telescope import creative_telescoping, factored_telescoper, limits, progress, telescoper
from sage_telescope.arithmetic.arrays import Evaluation, Sparse
from sage_telescope.arithmetic.factored import Factored
from sage_telescope.arithmetic.mixed_radix import MixedRadix
from sage_telescope.arithmetic.rational import RationalFunction
from sage_telescope.arithmetic.rings import Ring
from sage_telescope.difference.automorphism import QShift
from sage_telescope.errors import SizeLimitError
from sage_telescope.interface.hypergeometric_terms import quotients
from sage_telescope.interface.sage_operators import term_count
from sage_telescope.modular import grid_images
from sage_telescope.ore import annihilator, plan, sizes
from sage_telescope.ore.dependence import Dependence
from sage_telescope.telescoping.module import RemainderModule

SLANTED = "qbinomial(n,k,q)*x^k/(1-a*q^(n+k))"
WITH_BLOCKS = [
    SLANTED,
    "qbinomial(n,k,q)/(1-a*q^(n+2*k))",
    "qbinomial(n,k,1/q)/(1-3*q^(2*n+k))^2",
    "qbinomial(n,k,2/3)*x^k/(1-5*(2/3)^(n+k))",
    "binomial(n,k)^2*x^k/(n+2*k+a)",
    "binomial(n,k)^3*x^k/((n+k+1/2)*(2*n+k+1/3))",
]


def exact(term):
    return telescoper(term, "k", "n", algorithm="exact")


@pytest.fixture
def plans(monkeypatch):
    """Let the smallest terms have blocks, shears and digits, and collect the plans."""
    found, relation = [], annihilator.grid_relation
    monkeypatch.setattr(annihilator, "_SWELL", 0)
    monkeypatch.setattr(annihilator, "_LEAST_FOR_BLOCKS", 0)
    monkeypatch.setattr(annihilator, "_LEAST_INNER_DIMENSION", 2)
    monkeypatch.setattr(plan, "_LEAST_FOR_DIGITS", 0)
    monkeypatch.setattr("sage_telescope.arithmetic.arrays._SHORT_RUN", 0)
    monkeypatch.setattr(plan, "_WORTH_A_SHEAR", 0)
    monkeypatch.setattr(annihilator, "grid_relation", lambda *x: found.append(x[1]) or relation(*x))
    return found


@pytest.mark.parametrize("term", WITH_BLOCKS)
def test_blocks_give_the_operator_of_the_exact_route(plans, term):
    assert telescoper(term, "k", "n") == exact(term)
    assert plans[-1].system.weights is not None


def test_blocks_leave_a_certificate(plans):
    assert creative_telescoping(SLANTED, "k", "n").verify()
    assert plans[-1].system.weights is not None


def test_a_product_that_is_wrong_in_any_coefficient_is_not_confirmed(plans, monkeypatch):
    holds, verdicts = Dependence.holds, []

    def with_spoiled_copies(self, tables, primes):
        for i in range(len(tables) if self.operators else 0):
            spoiled = Sparse(np.zeros((len(self.ring.gens), 1), np.int32), [1])
            verdicts.append(holds(self, [*tables[:i], spoiled, *tables[i + 1 :]], primes))
        return holds(self, tables, primes)

    monkeypatch.setattr(Dependence, "holds", with_spoiled_copies)
    assert telescoper(SLANTED, "k", "n") == exact(SLANTED)
    assert verdicts and not any(verdicts)


@pytest.mark.parametrize("term", ["qbinomial(n,k,q)^4", "qbinomial(n,k,q)^2*x^k", "qbinomial(n,k,1/q)^3*(-x)^k"])
def test_a_shear_changes_nothing_even_where_lines_are_redone(plans, monkeypatch, term):
    solve, calls = grid_images._solve_lines, []

    def spoiled(*arguments):
        lines, unlucky = solve(*arguments)
        calls.append(None)
        if len(calls) % 2:
            lines[:, 0], unlucky[0] = 17, True
        return lines, unlucky

    monkeypatch.setattr(grid_images, "_solve_lines", spoiled)
    assert telescoper(term, "k", "n", algorithm="modular") == exact(term)
    assert np.count_nonzero(plans[-1]._basis) > len(plans[-1].variables)


@pytest.mark.parametrize("algorithm", ["exact", "modular"])
def test_shifts_that_take_no_part_get_zeros(algorithm):
    pair = creative_telescoping("x^k*(1/(n+3*k)^2+n/(n+3*k))", "k", "n", algorithm=algorithm)
    assert [i for i, c in enumerate(pair.telescoper.list()) if c] == [0, 3, 6]
    assert pair.verify()


@pytest.mark.parametrize("term", ["qbinomial(n,k,q)^5", "qbinomial(n,k,q)^3*x^k", "binomial(n,k)^7*x^k"])
def test_the_expected_size_is_near_the_true_one(plans, term):
    terms = term_count(telescoper(term, "k", "n", algorithm="modular"))
    assert terms / 2 < plans[-1].expected_terms() < 2 * terms


@pytest.mark.parametrize("term", ["qbinomial(n,k,q)^4", "binomial(n,k)^5", "(-1)^k*qbinomial(n,k,q)^2*x^n", SLANTED])
def test_the_order_is_known_without_the_shifts(term):
    module = RemainderModule(quotients(term, "k", "n"))
    assert sizes.likely_order(module, module.scaled(module.vector)) == exact(term).order()


def test_the_bar_shows_the_expected_size(monkeypatch, capsys):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    telescoper("qbinomial(n,k,q)^5", "k", "n", algorithm="modular", progress=True)
    assert "00 terms" in capsys.readouterr().err


def test_past_the_limit_the_factors_are_recommended_and_found(monkeypatch):
    term = "qbinomial(n,k,q)^2/(1-2*q^(n+2*k))"
    monkeypatch.setattr(limits, "operator", 60_000)
    with pytest.raises(SizeLimitError, match="limits.operator.*factored_telescoper"):
        telescoper(term, "k", "n")
    assert [x.order() for x in factored_telescoper(term, "k", "n").left] == [1, 3]


def test_a_hopeless_term_is_refused_after_a_few_shifts():
    with pytest.raises(SizeLimitError, match="over [0-9,]+ terms.*limits.operator"):
        telescoper("qbinomial(n,k,q)^12*qpochhammer(a,q,k)*x^k", "k", "n")


def test_tables_of_long_polynomials_have_their_terms():
    ring = Ring(["y", "a", "b", "c"])
    _, a, b, c = ring.gens
    p = (1 - 2 * a + 3 * b**5 * c - c**2) ** 9 * 7**30
    table = Sparse.of(p)
    assert table.terms(range(4)) == {tuple(map(int, m)): int(x) for m, x in p.terms()}
    assert table.value(Evaluation([2, 3, 5, 7], 1009)) == p(2, 3, 5, 7) % 1009


@pytest.mark.parametrize("base", ["a", "2*a", "1/(1+a)", "(1+a)/2"])
@pytest.mark.parametrize("steps", [-2, 1])
def test_a_shifted_factor_loses_all_its_content(base, steps):
    ring = Ring(["y", "a"])
    y, a = (RationalFunction.variable(ring, i) for i in range(2))
    sigma = QShift(ring, 0, {"a": a, "2*a": 2 * a, "1/(1+a)": 1 / (1 + a), "(1+a)/2": (1 + a) / 2}[base])
    f = (y + 2 * a + 2) * (y - 2 * a) * y
    assert sigma.factored(Factored.of(f), steps) == Factored.of(sigma(f, steps))


@pytest.mark.parametrize("count", [1, 2, 5, 6])
def test_digits_stand_for_their_integers(count):
    radices, generator = [2**24 - 3 - 2 * j for j in range(count)], np.random.default_rng(count)
    # Nearly all digits and limbs are the largest possible, in a run that one floating-point sum could not hold.
    digits = np.full((count, 20_000), 2**23 - 9)
    digits[:, :50] = generator.integers(-(2**23), 2**23, (count, 50)) * generator.integers(0, 2, (count, 50))
    integers = [sum(d * math.prod(radices[:j]) for j, d in enumerate(column)) for column in digits.T.tolist()]
    found, factors, choice = MixedRadix(digits.astype(float), radices), [2**124 - 1, 5], np.arange(20_000) % 99 // 98
    assert list(found) == integers and found[7] == integers[7]
    products = [x * factors[i] for x, i in zip(integers, choice, strict=True)]
    assert found.dot_in_runs(factors, choice, [3, 20_000]) == [sum(products[:3]), sum(products[3:])]


@pytest.mark.parametrize("factor", [1, 10**3, 10**6])
def test_digits_reach_sage_as_the_exact_coefficients(plans, factor):
    term = f"qbinomial(n,k,q)*({factor}+q^k)/(1-7*q^(n+k))"
    assert telescoper(term, "k", "n", algorithm="modular") == exact(term)
