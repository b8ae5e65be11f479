"""The ways round a long recurrence or a swollen solver give what brute force and the long way give."""

import itertools
from fractions import Fraction

import brute
import pytest
from substitution import element, number
from test_recurrence_solvers import RING, SHIFT, X, read

from sage_telescope import DefiniteSum, closed_form, prove, telescoper
from sage_telescope.difference.automorphism import QShift
from sage_telescope.errors import UndefinedSumError
from sage_telescope.ore.operator import Operator
from sage_telescope.recurrences.curvature import Curvature, factor_orders
from sage_telescope.recurrences.growths import Growths
from sage_telescope.recurrences.hypergeometric_solutions import fields_up_to, hypergeometric_solutions
from sage_telescope.recurrences.singularities import singularities
from sage_telescope.sums.closed_forms import closed_form as by_the_sum_itself
from sage_telescope.sums.specialisation import Specialisation
from sage_telescope.sums.workspace import Workspace
from sage_telescope.syntax.from_sage import read as tree

DOUBLING = QShift(RING, X, read("2"))


def workspace(term, lo, hi):
    return Workspace([tree(f"sum({term}, k, {lo}, {hi})")], "n")


def checked_recurrence(term, lo, hi):
    """The recurrence, once it has been compared with brute force; and the one step that gave it."""
    total, point = DefiniteSum(term, "k", lo, hi, "n"), brute.parameters(term)
    recurrence = total.recurrence()
    for n in range(int(recurrence.start), int(recurrence.start) + 3):
        coefficients = enumerate(recurrence.operator.list())
        left = sum(element(c, n=n, **point) * brute.total(term, lo, hi, n=n + i, **point) for i, c in coefficients)
        assert left == number(recurrence.rhs, n=n, **point)
    (step,) = total._subject.workspace.expressions[0].sums[0].steps
    return recurrence, step


@pytest.mark.parametrize(
    "term, lo, hi",
    [
        ("binomial(n,k)^3/(2*n+3*k+1)", "0", "n"),
        ("binomial(n,k)^3/(k+a)", "1", "n+2"),
        ("binomial(n,k)^3/(n+k+1)", "-1", "3*n"),
        ("(-1)^k*binomial(2*n,k)^3/(k+a)", "0", "oo"),
        ("(-1)^k*k^2*binomial(2*n+1,k)^3", "0", "2*n+1"),
        ("(-1)^k*q^(k*(3*k+1)/2)*qbinomial(2*n,n+k,q)^3", "-n", "n"),
    ],
)
def test_a_symmetry_shortens_the_telescoper(term, lo, hi):
    _, step = checked_recurrence(term, lo, hi)
    assert step.centre is not None
    assert step.relation.order < telescoper(term, "k", "n").order()


@pytest.mark.parametrize(
    "term, lo, hi",
    [
        ("(-1)^k*binomial(n,k)^3/(k+a)", "0", "n"),  # the sign of the mirror image alternates with n
        ("binomial(n,k)^3", "1", "n"),  # the mirror image is the summand, but for a shift
        ("binomial(n,k)^3*2^k", "0", "n"),
        ("binomial(n,k)^3/(k+1)", "6", "n"),  # too far off the centre
        ("1/((k+1)*(k+a)*(2*k+1))", "0", "n"),
    ],
)
def test_without_a_symmetry_that_helps(term, lo, hi):
    assert checked_recurrence(term, lo, hi)[1].centre is None


@pytest.mark.parametrize(
    "term, lo, hi",
    [
        ("binomial(3,k-1)*binomial(2*n+k,2*k+3)/(n+k+a)", "2", "n+1"),
        ("binomial(2,n-k)*binomial(2*n+k,2*k)", "0", "3*n"),
        ("binomial(2,n-2*k)*binomial(n+k,k)", "0", "n"),
        ("qbinomial(n+k+1,n+k+3,q)*qbinomial(n+2*k,k+3,q)/(1-a*q^(n+k))", "0", "2*n"),
        ("qbinomial(1,k,q)*qbinomial(2*n+k,2*k+3,q)*q^k", "0", "n+2"),
    ],
)
def test_a_short_support_is_written_out(term, lo, hi):
    recurrence, step = checked_recurrence(term, lo, hi)
    assert step.is_narrowed
    assert recurrence.operator.order() == 0


def test_a_factor_that_vanishes_on_one_line_does_not_narrow_the_support():
    _, step = checked_recurrence("(2*k-n)*k*(k-1)*(k+1)*binomial(n+k,2*k)*binomial(k+2,k)", "0", "n")
    assert not step.is_narrowed


def test_a_pole_beyond_the_support_is_still_refused():
    with pytest.raises(UndefinedSumError):
        DefiniteSum("binomial(3,k)*binomial(n+k,2*k)/(n-k)", "k", 0, "2*n", "n").recurrence()


def test_proofs_say_how_the_sum_was_reshaped():
    claim = "sum((-1)^k*q^(k*(3*k+1)/2)*qbinomial(2*n,n+k,q)^3, k, -n, n) == qfactorial(3*n,q)/qfactorial(n,q)^3"
    proof = prove(claim)
    assert proof
    assert "the mean of the two" in " ".join(str(proof).split())
    (step,) = proof.steps
    term, q = "(-1)^k*q^(k*(3*k+1)/2)*qbinomial(2*n,n+k,q)^3", Fraction(2, 3)
    assert sum(number(step.summand, n=2, k=k, q=q) for k in range(-2, 3)) == brute.total(term, "-n", "n", n=2, q=q)
    short = prove("sum(binomial(1,k)*binomial(n+k,2*k), k, 0, n) == 1 + n*(n+1)/2")
    assert short
    assert "counts" in str(short)


@pytest.mark.parametrize(
    "term, lo, hi, has_nested_form",
    [
        ("qbinomial(n,k,q)^2*x^k", "0", "n", False),
        ("qbinomial(n+k,k,q)*qbinomial(n+1,k,q)", "1", "n-1", False),
        ("qbinomial(n,k,q)/(1-a*q^(2*k))", "0", "n", False),
        ("qpochhammer(a,q,k)*qpochhammer(b,q,k)*qpochhammer(c,q,k)*x^k", "0", "n", True),
    ],
)
def test_a_specialised_sum_refutes_what_the_sum_itself_does(term, lo, hi, has_nested_form):
    special = Specialisation(workspace(term, lo, hi))
    assert special.rules_out_terms()
    assert special.rules_out_nested_sums != has_nested_form
    assert by_the_sum_itself(workspace(term, lo, hi)) is None


def test_terms_that_become_similar_at_the_point_are_not_refuted():
    # It telescopes to a difference of two products, which are similar at a = 3, b = 5 and q = 2.
    product = "qpochhammer({},q,{})*qpochhammer(c,q,{})^2"
    differences = [f"({product.format(x, 'k+1', 'k+1')}-{product.format(x, 'k', 'k')})" for x in ("(a+7)", "b")]
    term = "-".join(differences)
    special = Specialisation(workspace(term, "0", "n"))
    assert not special.rules_out_terms()
    form, point = DefiniteSum(term, "k", 0, "n", "n").closed_form(), brute.parameters(term)
    assert number(form.expression, n=3, **point) == brute.total(term, "0", "n", n=3, **point)


def test_a_pole_at_the_point_leaves_the_question_to_the_sum_itself():
    term = "(-1)^k*q^(k*(k+1)/2)*qbinomial(n,k,q)/((1-(a-2)*q^k)*(1-(a-2)*q^(k+1)))"
    form, point = closed_form(f"sum({term}, k, 0, n)"), brute.parameters(term)
    assert number(form.expression, n=4, **point) == brute.total(term, "0", "n", n=4, **point)


def first_order(sigma, quotient):
    return Operator(sigma, [-read(quotient), read("1")])


@pytest.mark.parametrize("sigma", [SHIFT, DOUBLING], ids=["shift", "q"])
def test_the_curvature_sees_a_binomial_on_either_side(sigma):
    binomial = Operator(sigma, [read("x+a"), read("0"), read("x+7")])
    other = Operator(sigma, [read("x+3"), read("x^2+b"), read("5")])
    for operator in binomial * other, other * binomial, binomial.lclm(other):
        assert Curvature(operator.primitive()).may_have_binomial(2)
        assert Curvature(operator.primitive()).may_have_factor(2)
    without = (other * first_order(sigma, "x+a")).primitive()
    assert not all(Curvature(without).may_have_binomial(2) for _ in range(3))


@pytest.mark.parametrize("sigma", [SHIFT, DOUBLING], ids=["shift", "q"])
def test_conjugate_solutions_survive_the_curvature(sigma):
    # The pair annihilates the term with the quotient (x + sqrt(3))/(x - sqrt(3)) = t + d*sqrt(3), and its conjugate.
    t, d = read("(x^2+3)/(x^2-3)"), read("2*x/(x^2-3)")
    real, surd = t * sigma(t) + 3 * d * sigma(d), t * sigma(d) + d * sigma(t)
    pair = Operator(sigma, [t * surd / d - real, -surd / d, read("1")])
    operator = (Operator(sigma, [read("x+3"), read("x^2+b"), read("0"), read("5")]) * pair).primitive()
    assert factor_orders(operator, [2, 3, 5]) == [2, 3, 5]
    assert {family.field.degree for family in hypergeometric_solutions(operator)} == {2}


def test_no_field_is_needed_where_the_curvature_allows_no_factor():
    # At 0 and at infinity it is (sigma - 1)^2*(sigma^2 - 10*sigma + 21), so two solutions could share a behaviour.
    texts = "21*(x^4+x+1)", "-52*(x^4+x^3+1)", "42*(x^4+x^2+1)", "-12*(x^4+1)", "x^4+5*x^3+1"
    with fields_up_to(1):
        assert not list(hypergeometric_solutions(Operator(DOUBLING, map(read, texts))))


@pytest.mark.parametrize(
    "factor", ["1/(q-2)", "(q-2)^k", "1/(a-3)^k", "(-1)^k/(q-2+q^k)", "(-1)^k*q^k/(1-2*q^k)", "(2^61-1)^k"]
)
def test_a_closed_form_that_degenerates_at_the_point_is_found(factor, monkeypatch):
    monkeypatch.setattr("sage_telescope.sums.specialisation._LEAST_DEGREE", 0)
    term = f"qbinomial(n,k,q)*q^(k*(k-1)/2)*{factor}"
    form, point = DefiniteSum(term, "k", 0, "n", "n").closed_form(), brute.parameters(term)
    assert number(form.expression, n=4, **point) == brute.total(term, "0", "n", n=4, **point)


def test_the_curvature_sees_terms_that_are_similar_in_residue_classes():
    other = Operator(DOUBLING, [read("x+3"), read("x^2+1"), read("5")])
    cube_roots = Operator(DOUBLING, [read("(1-3*x)*(1-6*x)"), read("1-6*x"), read("1")])
    square_roots = Operator(DOUBLING, [read("-2*(1-3*x)*(1-6*x)"), read("0"), read("1")])
    for factor in first_order(DOUBLING, "-8*(1-12*x)"), cube_roots, square_roots:
        curvature = Curvature((factor * other).primitive())
        assert curvature.may_have_term(read("1-3*x"))
        assert not curvature.may_have_term(read("3*(1-3*x)"))


@pytest.mark.parametrize("sigma", [SHIFT, DOUBLING, QShift(RING, X, read("q"))], ids=["shift", "two", "q"])
def test_growths_are_those_of_the_solutions(sigma):
    f = read("x^2+a")
    for first, second in itertools.combinations([-2, 0, 1], 2):
        factors = [Operator(sigma, [-(sigma(f, i) ** e) * (i + 2), read("1")]) for i, e in enumerate((first, second))]
        operator = factors[0].lclm(factors[1])
        (orbit,) = (x for x in singularities(operator) if x.origin is sigma.locate(RING.irreducible(f.num))[0])
        assert Growths(operator, 100)(orbit) == range(first, second + 1)


@pytest.mark.parametrize("power, lo, hi", [("x^k", "0", "n"), ("(-1)^k*x^k", "n", "2*n")])
def test_a_huge_coefficient_is_written_by_values(power, lo, hi):
    term = power + "".join(f"*(k+{name})" for name in "abcdef")
    form, point = DefiniteSum(term, "k", lo, hi, "n").closed_form(), brute.parameters(term)
    assert len(str(form.expression)) < 8000
    for n in range(3):
        assert number(form.expression, n=n, **point) == brute.total(term, lo, hi, n=n, **point)
