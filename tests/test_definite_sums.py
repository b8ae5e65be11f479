"""Values and recurrences of definite sums, against brute force."""

import math
import random
from fractions import Fraction

import brute
import pytest
from sage.symbolic.ring import SR
from substitution import element, number

from sage_telescope import DefiniteSum, NoTelescoperError, TelescopeError, UndefinedSumError

SUMS = brute.cases("papers", "literature", "reports", kind="sum")

WATSON = "pochhammer(-n,k)*pochhammer(b,k)*pochhammer(c,k)/(pochhammer((b-n+1)/2,k)*pochhammer(2*c,k)*factorial(k))"


def definite(term, lo="0", hi="n", **options):
    return DefiniteSum(term, "k", lo, hi, "n", **options)


def assert_holds(recurrence, term, lo, hi, count=6, **given):
    point, start, order = brute.parameters(term) | given, int(recurrence.start), recurrence.operator.order()
    values = [brute.total(term, lo, hi, reach=60, n=start + i, **point) for i in range(count + order)]
    for i in range(count):
        left = sum(element(c, n=start + i, **point) * values[i + j] for j, c in enumerate(recurrence.operator))
        assert left == number(recurrence.rhs, n=start + i, **point)
    initial = [number(x, **point) for x in recurrence.initial_values[: len(values)]]
    assert initial == values[: len(initial)] and len(recurrence.initial_values) >= order
    shown = count if len(point) < 2 else order + 1
    assert [number(x, **point) for x in recurrence.terms(shown)] == values[:shown]


@pytest.mark.parametrize("case", SUMS, ids=lambda case: case["id"])
def test_case(case):
    recurrence = definite(case["term"], case["lo"], case["hi"]).recurrence()
    assert recurrence.start <= case["from"] + 3
    assert_holds(recurrence, case["term"], case["lo"], case["hi"], count=4)


@pytest.mark.parametrize("case", brute.cases("reports", kind="undefined"), ids=lambda case: case["id"])
def test_pole_in_the_range(case):
    total, pole = definite(case["term"], case["lo"], case["hi"]), case["pole"]
    with pytest.raises(UndefinedSumError, match=f"n = {pole['n']}, k = {pole['k']}"):
        total(pole["n"])
    with pytest.raises(UndefinedSumError, match="infinitely many n"):
        total.recurrence()


def random_sum(rng, q_case):
    def linear():
        a, b = rng.choice([-1, 0, 0, 1, 1]), rng.choice([-1, 0, 1, 1, 1 if q_case else 2])
        return f"{a}*n+({b})*k+({rng.randint(-3, 3)})"

    def bound(slopes):
        slope, offset = rng.choice(slopes), rng.randint(-2, 2)
        return f"floor(({slope}*n+({offset}))/2)" if rng.random() < 0.15 and not q_case else f"{slope}*n+({offset})"

    if q_case:
        term = f"qbinomial({linear()},{linear()},q)*{rng.choice(['1', 'q^k', '(-1)^k*q^(k*(k-1)/2)'])}"
    else:
        factors = [f"binomial({linear()},{linear()})" for _ in range(rng.randint(1, 2))]
        term = "*".join(
            [
                *factors,
                rng.choice(["1", "(-1)^k", "k", "2^k", f"1/({linear()}+1/2)", f"1/(2*n+k+{rng.randint(-1, 4)})"]),
            ]
        )
    return term, bound([0, 0, -1, 1]), bound([1, 1, 0, 1 if q_case else 2])


def is_undefined(term, lo, hi, n):
    try:
        brute.total(term, lo, hi, n=n, q=2)
    except ZeroDivisionError:
        return True
    return False


@pytest.mark.parametrize("seed", range(80))
def test_random_binomials_over_random_ranges(seed):
    term, lo, hi = random_sum(random.Random(seed), q_case=seed % 5 == 0)
    try:
        recurrence = definite(term, lo, hi).recurrence()
    except UndefinedSumError:
        assert is_undefined(term, lo, hi, 20) or is_undefined(term, lo, hi, 21)
    else:
        assert_holds(recurrence, term, lo, hi, count=9)


@pytest.mark.parametrize(
    ("term", "lo", "hi"),
    [
        ("binomial(n,k)", "0", "floor(n/2)"),
        ("binomial(n-k-1,k)", "0", "floor((n-1)/2)"),
        ("binomial(n,k)", "floor(n/3)", "floor(n/2)+floor(n/3)"),
        ("qbinomial(n,k,q)", "0", "floor(n/2)"),
        ("binomial(n,k)*(2^k+3^k)+k^2", "1", "n"),
        ("binomial(k,k)+1", "-n", "n"),
        ("binomial(n,k)+binomial(n,k+1)-binomial(n+1,k+1)", "-3", "n"),
        ("binomial(n,k+1)/(n^2+(k+1)^2)-binomial(n,k)/(n^2+k^2)", "1", "n"),
        ("binomial(n,k)*binomial(30,k)", "0", "n"),
        ("binomial(n,k)", "0", "20"),
        ("1/(n^2+k^2+1)", "0", "15"),
        ("1/(a*n+k+1)-1/(a*n+k+2)", "0", "n"),
        ("1/((k+7/2)*(k+8))", "1", "n"),
        ("k", "5", "n"),
        ("gamma(n)", "0", "n"),
        ("factorial(n+k)*binomial(-k-1,2*n+2*k+2)", "2", "n-3"),
        ("k", "n", "5"),
        ("pochhammer(2-n,k)/factorial(k)^2", "0", "oo"),
        ("binomial(n,k)/(n-4)", "0", "n"),
        ("(1+q^k)^3/(1-a*q^k)", "0", "n"),
        ("q^(k^2)/qpochhammer(q,q,n-k)", "0", "n"),
    ],
)
@pytest.mark.parametrize("homogeneous", [False, True])
def test_awkward_sum(term, lo, hi, homogeneous):
    if homogeneous and hi == "15":
        hi = "2"
    recurrence = definite(term, lo, hi).recurrence(homogeneous=homogeneous)
    assert not (homogeneous and recurrence.rhs)
    assert_holds(recurrence, term, lo, hi)


@pytest.mark.parametrize(
    ("name", "order"),
    [
        ("sm-3.9", 1),
        ("sm-3.10", 1),
        ("sm-antisymmetric", 0),
        ("over-paule-schorn-5", 1),
        ("over-weighted-squares-zero", 0),
        ("over-hagen-rothe-3", 1),
        ("over-linear-top", 1),
        ("over-almkvist-zudilin-eta", 2),
        ("q-dixon-cubes", 1),
        ("q-finite-pentagonal", 1),
        ("q-rogers-ramanujan-1-theta", 2),
    ],
)
def test_overshoot_is_shortened(name, order):
    (case,) = [case for case in SUMS if case["id"] == name]
    assert definite(case["term"], case["lo"], case["hi"]).recurrence(homogeneous=True).operator.order() == order


def test_a_late_change_is_not_guessed_away():
    term = "(-1)^k*binomial(n,k)*(binomial(3*k,n)+binomial(k,17))"
    recurrence = definite(term).recurrence()
    values = [brute.total(term, "0", "n", n=int(recurrence.start) + i) for i in range(22)]
    assert [number(x) for x in recurrence.terms(22)] == values


def test_many_terms():
    terms = definite("binomial(n,k)^2*binomial(n+k,k)^2").recurrence().terms(501)
    assert terms[500] == sum((math.comb(500, k) * math.comb(500 + k, k)) ** 2 for k in range(501))


def test_values_follow_the_conventions():
    assert definite("binomial(n-k-1,n-k)")(4) == 1
    assert definite("k", "5", "n")(1) == 0
    assert definite("1/factorial(k)", "-n", "0")(3) == 1
    assert definite("gamma(k+1/2)")(1) == SR.pi().sqrt() * 3 / 2
    assert number(definite("binomial(x,k)")(2), x=Fraction(1, 2)) == Fraction(11, 8)
    with pytest.raises(UndefinedSumError, match="k = 3"):
        definite("binomial(n,k)*factorial(n-k)", "0", "n+1")(2)


def test_a_sum_that_is_undefined_at_first_starts_later():
    assert definite("binomial(3,k)*gamma(n-k+1)/gamma(n+1)", "0", "3").recurrence().start == 3
    assert definite("binomial(n,k)/(n-4)").recurrence().start == 5


@pytest.mark.parametrize(
    ("term", "lo", "hi", "error", "message"),
    [
        ("binomial(n-k,k)", "-oo", "oo", TelescopeError, "does not terminate"),
        ("binomial(2*k,k)/5^k", "-oo", "oo", TelescopeError, "does not terminate"),
        ("k", "1", "3/2", TelescopeError, "not an integer"),
        ("k", "1", "n/2", TelescopeError, r"floor\(n/2\)"),
        ("k", "1", "n^2", TelescopeError, "not linear"),
        ("k", "oo", "n", TelescopeError, "cannot run"),
        ("1/(n^2+k^2+1)", "0", "n", NoTelescoperError, "integer-linear"),
        ("1/(n^2-2*(k+1)^2+1)-1/(n^2-2*k^2+1)", "0", "n", TelescopeError, "cannot decide"),
    ],
)
def test_refusal(term, lo, hi, error, message):
    with pytest.raises(error, match=message):
        definite(term, lo, hi).recurrence()


def test_plot_shows_the_support():
    graphics = definite("binomial(n,2*k)").plot(6)
    nonzero = next(p for p in graphics if p.options().get("legend_label") == "nonzero")
    assert sorted(zip(nonzero.xdata, nonzero.ydata, strict=True)) == [
        (n, k) for n in range(7) for k in range(n // 2 + 1)
    ]


@pytest.mark.parametrize(
    ("term", "lo", "hi"),
    [
        ("floor(k/2)*k", "-n", "floor(n/2)"),
        ("floor(floor(k/2)/2)", "3", "n"),
        ("(-1)^(k*(k-1)/2)*binomial(n,k)", "0", "n"),
        ("(-1)^k*binomial(n,k)*binomial(k,floor(k/2))", "0", "n"),
        ("binomial(floor((n+k)/2),k)", "0", "n"),
        ("binomial(n,floor(k/3))*x^k", "-oo", "oo"),
        ("(-1)^(k*(k+1)/2)*qbinomial(n,k,q)", "0", "n"),
        ("1/(1-q^floor(k/2))-1/(1-q^(floor(k/2)+1))", "2", "n"),
        ("1/(1-q^k)", "1", "floor(n/2)"),
    ],
)
def test_residue_classes(term, lo, hi):
    assert_holds(definite(term, lo, hi).recurrence(), term, lo, hi)


def test_pole_in_a_residue_class():
    with pytest.raises(UndefinedSumError, match="n = 6, k = 6"):
        definite("1/(floor(k/2)-3)").recurrence()
    with pytest.raises(UndefinedSumError, match="k = 35"):
        definite("gamma(1-k/35)/gamma(-k/35)", "1", "35*n").recurrence()


def test_binomial_that_is_zero_in_one_residue_class():
    terms = [(1 - Fraction(k, 7)) * (2 - Fraction(k, 7)) / 2 if k % 7 else 0 for k in range(1, 40)]
    recurrence = definite("binomial(2-k/7,-k/7)", "1", "n").recurrence()
    assert list(map(number, recurrence.terms(30))) == [sum(terms[: recurrence.start + i]) for i in range(30)]
    cubic = [math.prod(i - Fraction(n, 7) for i in (1, 2, 3)) / 6 if n % 7 or not n else 0 for n in range(30)]
    recurrence = definite("binomial(3-n/7,-n/7)*binomial(n,k)").recurrence()
    assert list(map(number, recurrence.terms(20))) == [2**n * cubic[n] for n in range(30)][recurrence.start :][:20]
    with pytest.raises(TelescopeError, match="drops to 0"):
        definite("binomial(3-n/13,-n/13)*binomial(n,k)")


@pytest.mark.parametrize(
    ("term", "hi", "has_form"),
    [
        (WATSON, "n", True),
        (WATSON, "oo", True),
        ("binomial(floor(n/2),k)^3", "oo", False),
        ("binomial(floor(n/3),floor(k/2))*2^k", "n", True),
        ("(-1)^k*binomial(n/2,k)", "n", True),
        ("qpochhammer(q^(-n),q^2,k)*q^(2*k)/qpochhammer(q^2,q^2,k)", "n", True),
        ("qbinomial(floor(n/2),k,q)*q^(k*(k-1)/2)", "n", True),
    ],
)
def test_residue_classes_of_the_variable(term, hi, has_form):
    total, point = definite(term, "0", hi), brute.parameters(term)
    expected = [brute.total(term, "0", hi, reach=15, n=n, **point) for n in range(12)]
    recurrence, form = total.recurrence(), total.closed_form()
    assert [number(total(n), **point) for n in range(12)] == expected
    assert [number(x, **point) for x in recurrence.terms(12 - recurrence.start)] == expected[recurrence.start :]
    assert (form is not None) == has_form
    if form is not None:
        assert [number(form.expression, n=n, **point) for n in range(form.start, 12)] == expected[form.start :]
        assert total.prove(form, start=form.start)
