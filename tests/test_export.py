"""Formulas in Maple's and Mathematica's syntax: read back and compared by value, or checked against their manuals."""

import random
import re

import pytest
from test_parser import outcome, random_term
from test_whole_formulas import value

from sage_telescope._bootstrap import QQ, SR, QQbar
from sage_telescope.syntax.export import maple, mathematica
from sage_telescope.syntax.from_sage import read
from sage_telescope.syntax.nodes import Algebraic, Symbol, add, call


@pytest.mark.parametrize("export", [maple, mathematica])
def test_every_value_is_kept(export):
    rng = random.Random(0)
    for _ in range(150):
        text = f"{random_term(rng, 3)} + kronecker_delta(k, n - 1)"
        point = {"n": rng.randint(-2, 4), "k": rng.randint(-2, 4)}
        assert outcome(str(read(export(read(text)))), **point) == outcome(text, **point), text
    assert value(read(export(read("sum(sum(binomial(n,k), k, 0, n), n, 1, n)")))) == 2 + 4 + 8 + 16
    for text in (
        "exp(k)*exp(1)*pi*I*sqrt(2)*catalan*qpochhammer(a,q,oo)*cos(pi*n/3)",
        "cases([(n == 0, a), (2 <= n <= 5, 0), (True, 1/n)]) + cases([(mod(n, 3) == 1, 1), (True, 0)])",
    ):
        assert read(export(read(text))) == read(text)


def test_spellings():
    node = read("sum(gamma(k)*qbinomial(n,k,q)*kronecker_delta(k,2), k, -1, oo)") + call("S", read("n + 1"))
    assert maple(node) == (
        "Sum(GAMMA(k)*QDifferenceEquations:-QBinomial(n, k, q)*piecewise(k = 2, 1, 0), k = -1 .. infinity) + S(n + 1)"
    )
    assert mathematica(node) == "Sum[Gamma[k]*QBinomial[n, k, q]*KroneckerDelta[k, 2], {k, -1, Infinity}] + S[n + 1]"


@pytest.mark.parametrize(
    "export, taken", [(maple, "D I Pi gamma in Psi γ"), (mathematica, "D I Pi N E C Gamma a_1 k_ γ")]
)
def test_names_stay_distinct_and_avoid_those_that_are_taken(export, taken):
    names = ["k", "a1", "N0", "D0", "gamma0", "A", "N", "E", "C", "D", "I", "Pi", "Psi", "Gamma", "gamma", "γ", "in"]
    names += ["a_1", "k_", "k__", "inf"]
    printed = export(add(map(Symbol, names))).split(" + ")
    assert printed[:6] == names[:6] and len(set(printed)) == len(names) and set(printed).isdisjoint(taken.split())
    assert [read(x) for x in printed] == list(map(Symbol, printed))


@pytest.mark.parametrize("polynomial", ["x^5-x-1", "2*x^3-8*x+1"])
def test_a_root_is_told_from_its_conjugates(polynomial):
    p = QQ["x"](polynomial)
    roots = p.roots(QQbar, multiplicities=False)
    for root in roots:
        text, *corners = re.fullmatch(r"RootOf\((.*), (.*) \.\. (.*)\)", maple(Algebraic(root))).groups()
        low, high = (QQbar(SR(x)) for x in corners)
        inside = [x for x in roots if low.real() <= x.real() <= high.real() and low.imag() <= x.imag() <= high.imag()]
        assert QQ["x"](text.replace("_Z", "x")) == p and inside == [root]
        if root.imag():
            text, near, digits = re.fullmatch(
                r"Root\[{(.*) &, N\[(.*), (\d+)]}]", mathematica(Algebraic(root))
            ).groups()
            assert [x for x in roots if abs((x - QQbar(SR(near))).n()) < abs(x.n()) / 10 ** int(digits)] == [root]
        else:
            text, index = re.fullmatch(r"Root\[(.*) &, (\d)]", mathematica(Algebraic(root))).groups()
            assert sorted(x.real() for x in roots if not x.imag())[int(index) - 1] == root
        assert QQ["x"](text.replace("#", "x")) == p
