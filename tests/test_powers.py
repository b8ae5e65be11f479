"""Branches of powers, roots of numbers and of polynomials, and formal addition."""

import cmath
import random

import pytest
from flint import fmpz_mpoly_ctx
from sage.rings.complex_double import CDF

from sage_telescope import DefiniteSum, HypergeometricTerm, TelescopeError, antidifference, is_summable, telescoper
from sage_telescope.arithmetic.two_terms import factor_binomial
from sage_telescope.terms.frames import Frame


def quotient(term, variable="k", **options):
    return HypergeometricTerm(term, "k", "n", **options).quotient(variable)


@pytest.mark.parametrize(
    "term", ["sqrt((-1)^(2*k))", "sqrt((-2)^(-k))", "((1-sqrt(2))^(2*k))^(1/2)", "exp(4*I)^(k/2)", "((-1)^k)^a"]
)
def test_a_root_of_a_power_that_turns_is_refused(term):
    with pytest.raises(TelescopeError, match="branch"):
        quotient(term)


@pytest.mark.parametrize(
    ("term", "q", "value"),
    [
        ("sqrt(-3)^k", None, cmath.sqrt(-3)),
        ("sqrt(30030)^k", None, cmath.sqrt(30030)),
        ("(-1/6)^(k/2)", None, cmath.sqrt(-1 / 6)),
        ("(-12)^(2*k/3)", None, (-12 + 0j) ** (2 / 3)),
        ("(1/I)^(k/2)", None, cmath.sqrt(-1j)),
        ("sqrt(4^k)*((-1)^(1/3))^k", None, 2 * cmath.exp(1j * cmath.pi / 3)),
        ("q^(k/2)", -4, 2j),
        ("(q^3)^(k/2)", "1+2*I", cmath.sqrt((1 + 2j) ** 3)),
    ],
)
def test_roots_of_numbers_are_principal(term, q, value):
    found = quotient(term, q=q).numerator().constant_coefficient() / quotient(term, q=q).denominator().lc()
    assert complex(CDF(found)) == pytest.approx(value)


@pytest.mark.parametrize("term", ["sqrt(30030)^k", "sqrt(-6)^k", "(-3/2)^(k/2)"])
def test_a_square_root_needs_a_quadratic_field_only(term):
    assert quotient(term).base_ring().degree() == 2


@pytest.mark.parametrize("base", ["sqrt(-2)", "sqrt(-1)*q", "(-1)^(1/3)*q"])
def test_a_base_may_hold_a_complex_root(base):
    assert str(telescoper(f"qbinomial(n,k,{base})*({base})^(k*(k-1)/2)", "k", "n")) == "Sn - qn - 1"


def test_powers_of_roots_of_unity_are_related():
    assert is_summable("1/(k+I^(2*a)) - 1/(k+1+(-1)^a)", "k")


def test_an_exponent_of_high_degree_is_refused():
    with pytest.raises(TelescopeError, match="too large"):
        quotient("(-1)^(k^999*n^999)")


def test_dissimilar_terms_may_cancel():
    assert str(telescoper("4^k + binomial(n,k) - 2^(2*k)", "k", "n")) == "Sn - 2"
    with pytest.raises(TelescopeError, match=r"binomial\(n, k\) and factorial\(k\) are dissimilar"):
        telescoper("4^k + binomial(n,k) + k! - 2^(2*k)", "k", "n")


def test_both_quotients_use_the_names_of_the_telescoper():
    assert {str(x) for x in quotient("2^(n*k)", "n").parent().gens()} == {"qn", "qk"}
    assert quotient("binomial(-n,k) + (-1)^k*binomial(n+k-1,k)", "n") == quotient("binomial(n+k-1,k)", "n")


@pytest.mark.parametrize("weight", ["x^k", "(-x)^k", "a^(n-2*k)*b^k"])
def test_a_closed_form_with_the_root_of_a_polynomial_is_read_back(weight):
    total = DefiniteSum(f"binomial(n-k,k)*{weight}", "k", 0, "floor(n/2)", "n")
    claim = total.closed_form().expression
    assert "sqrt" in str(claim) and total.prove(claim)
    assert total.prove(f"{claim} + n*(n-1)").counterexample == 2


def test_a_root_of_a_polynomial_is_related_to_its_parameter():
    assert is_summable("1/((k+sqrt(1+x))*(k-sqrt(1+x))) - 1/((k+1)^2-1-x)", "k")
    result = antidifference("k*x*sqrt(1+x)^k", "k")
    assert result(k=6, x=8) - result(k=5, x=8) == 5 * 8 * 3**5


@pytest.mark.parametrize("term", ["sqrt(x^2+1)^k", "sqrt(x^2-1)^k", "sqrt(1+x)^k*qbinomial(n,k,x)"])
def test_other_roots_of_polynomials_are_refused(term):
    with pytest.raises(TelescopeError, match="a name"):
        quotient(term)


def test_binomials_factor_as_by_the_general_method():
    context, rng = fmpz_mpoly_ctx.get(("x", 3), "lex"), random.Random(1)
    found = 0
    for _ in range(300):
        m, common = rng.choice([1, 6, 8, 15]), context.gen(rng.randrange(3)) ** rng.randrange(20)
        terms = [{tuple(m * rng.randrange(3) for _ in range(3)): rng.choice([1, -1, 2, -2, 6])} for _ in range(2)]
        p = common * sum(map(context.from_dict, terms))
        if result := factor_binomial(p):
            unit, factors = p.factor()
            assert (result[0], sorted(map(str, result[1]))) == (unit, sorted(map(str, factors)))
            found += 1
    assert found > 50


def test_many_square_roots_are_refused_before_a_field_is_built(monkeypatch):
    monkeypatch.setattr(Frame, "number", None)
    with pytest.raises(TelescopeError, match="algebraic degree is 64"):
        quotient("(" + "+".join(f"sqrt({m})" for m in (2, 3, 6, 5, 7, 11, 13, 17)) + ")^k")
