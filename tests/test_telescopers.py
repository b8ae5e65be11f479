"""Telescopers and certificates, against published orders and operators, and against brute force."""

import math
import random
from fractions import Fraction
from functools import partial

import brute
import pytest
from sage.rings.polynomial.ore_polynomial_ring import OrePolynomialRing
from sage.rings.rational_field import QQ
from substitution import element

from sage_telescope import (
    HypergeometricTerm,
    NoTelescoperError,
    TelescopeError,
    creative_telescoping,
    has_telescoper,
    telescoper,
)

CASES = [case for case in brute.cases("papers", "literature", "reports", "structure") if "order" in case]
GRID = [(31, 7), (23, 19), (23, 29), (8, 40), (31, -7), (13, 1), (0, 0), (5, 0)]
PRIME = 2**61 - 1


def residue(x):
    """A rational number modulo the prime."""
    return int(x.numerator) * pow(int(x.denominator), -1, PRIME) % PRIME


def coordinates(names, point):
    return [residue(point[s]) if s in point else pow(residue(point["q"]), point[s[1:]], PRIME) for s in names]


def monomial(values, exponents):
    return math.prod(pow(x, int(e), PRIME) for x, e in zip(values, exponents, strict=True))


def coefficient_residue(x, /, **point):
    """What ``element`` gives, modulo the prime."""
    parent = x.parent()
    if QQ.has_coerce_map_from(parent):
        return residue(element(x))
    if parent.is_field():
        return residue(Fraction(*(coefficient_residue(part, **point) for part in (x.numerator(), x.denominator()))))
    values = coordinates(parent.variable_names(), point)
    terms = ((e if hasattr(e, "__iter__") else [e], c) for e, c in x.dict().items())
    return sum(coefficient_residue(c, **point) * monomial(values, e) for e, c in terms) % PRIME


def certificate_residue(pair, **point):
    """The value of the certificate modulo the prime, from its factors: a large one is dear to multiply out."""
    numerator, scale = pair._relation.scaled_certificate
    values = coordinates(scale.ring.names, point)
    factors = [(numerator, 1), (scale.unit.num, 1), (scale.unit.den, -1)]
    factors += [(p.polynomial, e) for p, e in scale.factors.items()]
    numbers = ((sum(int(c) * monomial(values, m) for m, c in p.terms()) % PRIME, e) for p, e in factors)
    return residue(math.prod(Fraction(x) ** e for x, e in numbers))


def assert_telescopes(term, pair, point, exact=True):
    """Check L(F) = G(k+1) - G(k) on values, at the first point of a grid at which F is not 0. There must be one."""
    coefficient = element if exact else coefficient_residue
    certificate = partial(element, pair.certificate) if exact else partial(certificate_residue, pair)
    for n, k in GRID:
        try:
            values = [brute.value(term, n=n + i, k=k, **point) for i in range(pair.telescoper.order() + 1)]
            following = brute.value(term, n=n, k=k + 1, **point)
            if not all(values) or not following:
                continue
            right = certificate(n=n, k=k + 1, **point) * following - certificate(n=n, k=k, **point) * values[0]
        except ZeroDivisionError:
            continue
        left = sum(coefficient(c, n=n, **point) * x for c, x in zip(pair.telescoper, values, strict=True))
        assert left == right if exact else residue(left) == residue(right) != 0
        return
    pytest.fail(f"{term} is 0 or undefined near every point of the grid")


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_case(case):
    term = case["term"]
    assert has_telescoper(term, "k", "n") == (case["order"] is not None)
    if case["order"] is None:
        with pytest.raises(NoTelescoperError, match="not integer-linear"):
            telescoper(term, "k", "n")
        return
    pair = creative_telescoping(term, "k", "n")
    assert pair.telescoper.order() == case["order"]
    small = len(str(pair.telescoper)) < 3000
    assert not small or pair.verify()
    term = term.replace("gamma(", "scaled_gamma(")
    assert_telescopes(term, pair, brute.parameters(term), exact=small)


def random_term(rng, q_case):
    def linear():
        return f"{rng.randint(0, 2)}*n+({rng.choice([-1, 1, 1])})*k+{rng.randint(1, 4)}"

    if q_case:
        functions = [f"qpochhammer({rng.randint(2, 5)},q,{linear()})", "q^(k*(k-1)/2)", "qbinomial(n,k,q)", "q^(-2*k)"]
        poles = [f"(1+{rng.randint(1, 3)}*q^({linear()}))" for _ in range(rng.randint(0, 1))]
        numerator = f"({rng.randint(1, 5)}+q^k+{rng.randint(0, 1)}*q^n)"
    else:
        functions = [f"factorial({linear()})", f"pochhammer(1/3,{linear()})^(-1)", "binomial(n,k)", "(-2)^k"]
        poles = [f"(2*({linear()})+1)^{rng.randint(1, 2)}" for _ in range(rng.randint(0, 2))]
        numerator = f"(k^2+{rng.randint(0, 3)}*n*k+{rng.randint(1, 5)})"
    return "*".join([numerator, *rng.sample(functions, 2)]) + "".join(f"/{pole}" for pole in poles)


@pytest.mark.parametrize("seed", range(40))
def test_random_term_telescopes(seed):
    term = random_term(random.Random(seed), q_case=seed % 2)
    pair = creative_telescoping(term, "k", "n")
    assert pair.verify()
    assert_telescopes(term, pair, {"q": Fraction(3, 2)})


@pytest.mark.parametrize(
    ("term", "coefficients"),
    [
        ("binomial(n,k)^2*binomial(n+k,k)^2", ["(n+1)^3", "-(2*n+3)*(17*n^2+51*n+39)", "(n+2)^3"]),  # Apéry
        ("binomial(n,k)^3", ["-8*(n+1)^2", "-(7*n^2+21*n+16)", "(n+2)^2"]),  # Franel
        ("binomial(n+2*k,k)", ["1", "-1", "1"]),
        ("qbinomial(n,k,q)", ["1-q^(n+1)", "-2", "1"]),
    ],
)
def test_published_operator_is_primitive_with_positive_leading_coefficient(term, coefficients):
    for n in range(4):
        expected = [brute.value(c, n=n, q=5) for c in coefficients]
        assert [element(c, n=n, q=Fraction(5)) for c in telescoper(term, "k", "n")] == expected


def test_verify_rejects_a_wrong_operator():
    pair = creative_telescoping("binomial(n,k)^3", "k", "n")
    assert pair.verify()
    pair._relation.coefficients[0] += 1
    assert not pair.verify()


@pytest.mark.parametrize(
    ("term", "q", "value"),
    [("qbinomial(n,k,q)", 3, 3), ("qbinomial(n,k,1/4)", None, Fraction(1, 4)), ("qbinomial(n,k,-2)", None, -2)],
)
def test_numeric_base(term, q, value):
    *_, low, middle, high = (element(c, qn=7) for c in telescoper(term, "k", "n", q=q))
    assert (low / high, middle / high) == (1 - value * 7, -2)


def test_negative_base_that_first_shows_as_its_square():
    term = "qpochhammer(3,-2/3,n-2*k+3)/qpochhammer(3,-2/3,n-k)*(-1)^k"
    assert_telescopes(term, creative_telescoping(term, "k", "n"), {"q": Fraction(-2, 3)})


def test_a_root_of_q_is_adjoined_only_where_needed():
    assert "sqrt_q" in str(telescoper("q^(k/2)*qbinomial(n,k,q)", "k", "n"))
    assert "sqrt" not in str(telescoper("q^(k*(k-1)/2)*qbinomial(n,k,q)", "k", "n").parent())


def test_terms_that_are_similar_by_duplication_or_reflection_are_added():
    assert telescoper("factorial(2*k)-4^k*factorial(k)*pochhammer(1/2,k)+k*factorial(2*k)", "k", "n") == telescoper(
        "k*factorial(2*k)", "k", "n"
    )
    assert telescoper("k*binomial(-n,k)+(-1)^k*binomial(n+k-1,k)", "k", "n") == telescoper(
        "(k+1)*binomial(-n,k)", "k", "n"
    )


@pytest.mark.parametrize(
    ("term", "q", "message"),
    [
        ("factorial(k^2)", None, r"factorial\(k\^2\) is not hypergeometric"),
        ("k^k", None, r"k\^k is not hypergeometric"),
        ("binomial(n,k)+factorial(k)", None, "dissimilar"),
        ("qbinomial(n,k,q)/(k + 1)", None, "mix k .* with q\\^"),
        ("qbinomial(n,k,q)", -1, "root of unity"),
        ("qpochhammer(a,I,k)", None, "root of unity"),
        ("sin(k^3)", None, "sin"),
        ("binomial(n,k", None, r"\(|end"),
    ],
)
def test_refusal_names_the_cause(term, q, message):
    with pytest.raises(TelescopeError, match=message):
        telescoper(term, "k", "n", q=q)


def test_incompatible_quotients_are_refused():
    with pytest.raises(TelescopeError, match="do not commute"):
        HypergeometricTerm.from_quotients("n+k", "k", "2", "n")


def test_users_ore_polynomial_ring():
    field = QQ["n", "x"].fraction_field()
    n, x = field.gens()
    ring = OrePolynomialRing(field, field.hom([n + 1, x]), "T")
    assert telescoper("binomial(n,k)*x^k", "k", "n", algebra=ring) == ring.gen() - x - 1
    with pytest.raises(TelescopeError, match="lacks the variable y"):
        telescoper("binomial(n,k)*y^k", "k", "n", algebra=ring)
    with pytest.raises(TelescopeError, match="must map n to n . 1"):
        telescoper("binomial(n,k)", "k", "n", algebra=OrePolynomialRing(field, field.hom([n + 2, x]), "T"))
    with pytest.raises(TelescopeError, match="must be an Ore"):
        telescoper("binomial(n,k)", "k", "n", algebra=QQ)


@pytest.mark.parametrize("term", ["binomial(n,k)^3", "qbinomial(n,k,2)"])
def test_operator_acts_on_sequences(term):
    operator, values = telescoper(term, "k", "n"), [QQ(str(brute.total(term, "0", "n", n=n))) for n in range(9)]
    assert operator.to_list(values[:2], 9) == values
    assert operator(values) == [0] * 7
