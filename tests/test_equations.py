"""Recurrences and certificates as they are printed, shifted, stored and exported."""

import json
import pickle
import random
import re
from pathlib import Path

import pytest
from sage.misc.latex import latex
from sage.rings.rational_field import QQ
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

from sage_telescope import DefiniteSum, TelescopeError, closed_form, creative_telescoping, recurrence
from sage_telescope.sequences.recurrent import RecurrentSequence
from sage_telescope.storage import VERSION, plain, restore
from sage_telescope.syntax.from_sage import read
from sage_telescope.syntax.to_sage import expression

LINES = (Path(__file__).parent / "cases" / "literature.jsonl").read_text().splitlines()
CASES = {case["id"]: case for case in map(json.loads, LINES)}
n = SR.var("n")


def total(name):
    case = CASES[name]
    return DefiniteSum(case["term"], "k", case["lo"], case["hi"], "n")


def random_point(*formulas):
    generator = random.Random(1)
    symbols = sorted({x for f in formulas for x in SR(f).variables()} - {n}, key=str)
    return {x: QQ((generator.randint(2, 90), 97)) for x in symbols}


def test_aperys_recurrence_is_as_in_the_books():
    apery = total("sum-apery-zeta3").recurrence()
    left = "(n + 2)^3*S(n + 2) - (2*n + 3)*(17*n^2 + 51*n + 39)*S(n + 1) + (n + 1)^3*S(n)"
    assert str(apery) == f"{left} = 0 for n >= 0"
    u = function("u")
    book = (n + 1) ** 3 * u(n + 1) - (2 * n + 1) * (17 * n**2 + 17 * n + 5) * u(n) + n**3 * u(n - 1)
    assert (apery.equation(-1, "u").lhs() - book).is_trivial_zero()
    with pytest.raises(TelescopeError, match="shift must be an integer"):
        apery.equation(QQ(1) / 2)


@pytest.mark.parametrize("name", ["sum-jacobi", "sum-wilson", "sum-racah", "q-askey-wilson", "q-big-jacobi"])
def test_orthogonal_polynomials_are_short_and_right(name):
    polynomials = total(name)
    result = polynomials.recurrence()
    text, typeset = str(result), latex(result)
    assert len(text) < 600 and "qn" not in text and "operator" not in text + typeset
    values = [SR(polynomials(i)) for i in range(1, 4)]
    point = random_point(*values)
    values = [value.subs(point) for value in values]
    calls = {"S(n)": values[0], "S(n + 1)": values[1], "S(n + 2)": values[2]}
    left = re.sub(r"S\(.*?\)", lambda call: f"({calls[call[0]]})", text.partition(" = ")[0])
    assert expression(read(left))(n=1).subs(point) == 0
    s = function("S")
    assert result.equation(-1).lhs()(n=2).subs({s(i + 1): x for i, x in enumerate(values)}).subs(point) == 0


@pytest.mark.parametrize(
    "term", ["1/binomial(n,k)", "binomial(n,k)*sqrt(2)^k/(k+1)", "q^(k^2/2)*qpochhammer(q^a,q,k)", "floor(k/3)*k!"]
)
@pytest.mark.parametrize("shift", [-2, 0, 1])
def test_a_shifted_equation_holds_with_its_right_side(term, shift):
    values, s = DefiniteSum(term, ("k", 0, "n")), function("S")
    result = values.recurrence()
    equation = result.equation(shift)
    for first in range(result.start, result.start + 3):
        known = {s(i): values(i) for i in range(first, first + result.operator.order() + 1)}
        left, right = (side(n=first - shift).subs(known) for side in equation.operands())
        assert abs((left - right).subs(random_point(left, right)).n(100)) < 1e-20


@pytest.mark.parametrize("name", ["sum-jacobi", "q-rogers-ramanujan-1"])
def test_stored_results_print_without_new_work(name, monkeypatch):
    result, pair = total(name).recurrence(), creative_telescoping(CASES[name]["term"], "k", "n")
    expected = str(result), str(result.equation(-1)), result.maple(), str(pair)
    kind, fields = plain(result)
    del fields["equation"]  # as the first release stored it
    assert pair.certificate
    data = pickle.dumps((result, pair))
    monkeypatch.setattr(RecurrentSequence, "relation", None)
    monkeypatch.setattr("sage_telescope.interface.telescopers.Telescoping", None)
    loaded, pair = pickle.loads(data)
    for stored in loaded, restore(VERSION, [kind, fields]):
        assert (str(stored), str(stored.equation(-1)), stored.maple(), str(pair)) == expected


def test_a_huge_operator_is_summarised_only_in_print(monkeypatch):
    monkeypatch.setattr("sage_telescope.interface.recurrences.MOST_TERMS_WRITTEN", 3)
    result = pickle.loads(pickle.dumps(recurrence("sum(binomial(n,k)^3,k,0,n)")))
    assert "operator of order 2" in str(result) and "operator of order 2" in latex(result)
    assert "7*n^2 + 21*n + 16" in str(result.equation())


def test_the_sequence_is_not_named_as_a_parameter():
    assert str(recurrence("sum(binomial(n,k)*S^k,k,0,n)")).startswith("S_(n + 1) - (S + 1)*S_(n)")


@pytest.mark.parametrize("term", ["binomial(n,k)^3", "qbinomial(n,k,q)*q^(k^2)*x^k", "binomial(n,k)*binomial(a,k)*x^k"])
def test_the_printed_certificate_is_the_certificate(term):
    pair = creative_telescoping(term, "k", "n")
    point = {"n": 7, "k": 3, "q": 2, "qn": 2**7, "qk": 2**3, "x": 5, "a": 11}
    shown = read(str(pair).partition("the certificate ")[2]).substitute(point)
    assert expression(shown) == pair.certificate(*(point[name] for name in pair.certificate.parent().variable_names()))


def test_exports():
    form = closed_form("sum((-1)^k*binomial(n,k)*k,k,0,n) + 2^n")
    assert form.maple() == "piecewise(n = 1, 1, 2^n)" and form.mathematica() == "Piecewise[{{1, n == 1}}, 2^n]"
    assert recurrence("sum(binomial(n,k)*D^k,k,1,n+1)").mathematica() == "{S[n + 1] - (D0 + 1)*S[n] == D0, S[0] == 0}"
    assert creative_telescoping("binomial(n,k)", "k", "n").maple() == (
        "{F(n + 1, k) - 2*F(n, k) = G(n, k + 1) - G(n, k), G(n, k) = -k*F(n, k)/(n - k + 1), F(n, k) = binomial(n, k)}"
    )
