"""Terms, operators and results survive pickling, and what was stored once opens for ever."""

import copy
import json
import math
import pickle
import pickletools
from pathlib import Path

import pytest

import sage_telescope as st
from sage_telescope import storage
from sage_telescope._bootstrap import QQ, SR, OrePolynomialRing, QQbar, binomial, load, save

TERMS = [
    "binomial(n,k)^2",
    "binomial(n,k)*binomial(a,k)*x^k",
    "qbinomial(n,k,q)*q^(k^2)*qpochhammer(a,q,k)/qpochhammer(a,q,k+1)^0",
    "qbinomial(n,k,q)*q^(k^2/2)",
    "binomial(n,k)*sqrt(2)^k*a^k",
    "binomial(n,k)*(1+I)^k*pi^k",
    "binomial(n,k)*root_of(x^3-x-1,1)^k",
    "binomial(n,k)*lambda^k*Sn^k",
]


def reopened(x):
    """The object after a round trip, whose pickle names nothing but the entry point and holds plain data."""
    data = pickle.dumps(x)
    assert [op.name for op, _, _ in pickletools.genops(data)].count("STACK_GLOBAL") == 1
    entry, (_, plain) = storage.reduced(x)
    assert entry.__name__.encode() in data
    assert (entry.__module__, entry.__name__) == ("sage_telescope.storage", "restore")
    assert json.loads(json.dumps(plain)) == plain
    return pickle.loads(data)


@pytest.mark.parametrize("text", TERMS)
def test_terms_and_pairs(text):
    term = st.HypergeometricTerm(text, "k", "n")
    assert (str(reopened(term)), reopened(term).quotient("n")) == (str(term), term.quotient("n"))
    pair = st.creative_telescoping(term, "k", "n")
    before = reopened(pair)
    assert before.telescoper == pair.telescoper and before.telescoper.parent() is pair.telescoper.parent()
    assert before.certificate == pair.certificate
    after = reopened(pair)
    assert vars(after)["certificate"] == pair.certificate and after.verify()


@pytest.mark.parametrize("text", TERMS)
def test_operators(text):
    operator = st.telescoper(text, "k", "n")
    for x in operator, operator * operator - 1:
        assert pickle.loads(pickle.dumps(x)) == x
        if type(x).__module__.startswith("sage_telescope"):
            assert reopened(x) == x and reopened(x.parent()) is x.parent() and reopened(x).order() == x.order()


def test_loading_does_not_solve_again(monkeypatch):
    pair = st.creative_telescoping("binomial(n,k)^3", "k", "n")
    certificate = pair.certificate
    monkeypatch.setattr("sage_telescope.interface.telescopers.Telescoping", None)
    assert (reopened(pair).telescoper, reopened(pair).certificate) == (pair.telescoper, certificate)


def test_a_pair_that_was_altered_is_not_verified():
    pair = st.creative_telescoping("binomial(n,k)", "k", "n")
    pair.certificate += 1
    with pytest.raises(st.TelescopeError, match="stored pair"):
        reopened(pair).verify()


def test_terms_keep_their_base_their_quotients_and_held_binomials():
    k = SR.var("k")
    assert str(reopened(st.HypergeometricTerm(binomial(k - 1, k, hold=True), k))) == "binomial(k - 1, k)"
    assert str(reopened(st.HypergeometricTerm("qpochhammer(a,q,k)", "k", q=2)).quotient("k")) == "-qk*a + 1"
    term = st.HypergeometricTerm.from_quotients("(n-k)/(k+1)", "k", "(n+1)/(n+1-k)", "n")
    assert list(st.telescoper(reopened(term), "k", "n")) == [-2, 1]


def test_the_users_algebra_is_kept():
    field = QQ["n"].fraction_field()
    algebra = OrePolynomialRing(field, field.hom([field.gen() + 1]), "N")
    pair = pickle.loads(pickle.dumps(st.creative_telescoping("binomial(n,k)", "k", "n", algebra=algebra)))
    assert str(pair.telescoper) == "N - 2" and pair.verify()


def test_decompositions_and_factored_telescopers():
    parts = reopened(st.additive_decomposition("k^2*factorial(k)", "k"))
    assert (str(parts.summable), str(parts.remainder)) == ("(k - 1)*factorial(k)", "-factorial(k)")
    factored = st.factored_telescoper("binomial(n,k)/(n+k)", "k", "n")
    assert (reopened(factored).left, reopened(factored).right) == (factored.left, factored.right)
    assert reopened(factored).expand() == st.telescoper("binomial(n,k)/(n+k)", "k", "n")


@pytest.mark.parametrize(
    "term, hi, claim",
    [
        ("binomial(n,k)^2", "n", "binomial(2*n,n)"),
        ("(-1)^k*binomial(n,k)", "n", "binomial(n-1,n)"),
        ("binomial(n,k)*x^k*gamma(a)", "n", "gamma(a)*(1+x)^n + binomial(n,5)"),
        ("binomial(n-k,k)", "floor(n/2)", "n"),
        ("1/binomial(n,k)", "n", "2"),
        ("qbinomial(n,k,q)*q^(k*(k-1)/2)*z^k", "n", "qpochhammer(-z,q,n)"),
    ],
)
def test_sums_and_their_results(term, hi, claim):
    total = st.DefiniteSum(term, "k", 0, hi, "n")
    recurrence, form, proof = total.recurrence(), total.closed_form(), total.prove(claim)
    for x in total, recurrence, proof, *([form] if form else []):
        assert str(reopened(x)) == str(x)
    assert str(reopened(total)(4)) == str(total(4))
    assert str(reopened(recurrence).initial_values) == str(recurrence.initial_values)
    assert str(reopened(recurrence).terms(4)) == str(recurrence.terms(4))
    assert reopened(proof).counterexample == proof.counterexample


def test_a_proof_between_two_sums():
    strehl = st.DefiniteSum("binomial(n,j)^2*binomial(2*j,n)", "j", 0, "n", "n")
    proof = st.DefiniteSum("binomial(n,k)^3", "k", 0, "n", "n").prove(strehl)
    assert reopened(proof) and str(reopened(proof)) == str(proof)


def test_certificate_parts():
    pair = st.creative_telescoping("binomial(n,k)^2", "k", "n")
    assert sum(reopened(part).value() for part in pair.certificate_parts) == pair.certificate


def test_difference_fields():
    y, q = QQ["y, q"].gens()
    for options in {}, {"q": q}, {"sigma": y / (y + 1)}, {"sigma": 1 / (y + 1)}:
        field = st.DifferenceField(y.parent(), y, **options)
        assert reopened(field) is field


def test_symbolic_functions():
    a, q, k = SR.var("a q k")
    assert reopened(st.qpochhammer) is st.qpochhammer
    assert pickle.loads(pickle.dumps(st.pochhammer(a, k) * st.qfactorial(k, q))).subs(a=3, q=2, k=2) == 36


def test_save_load_and_copy(tmp_path):
    pair = st.creative_telescoping("binomial(n,k)^3", "k", "n")
    save(pair, str(tmp_path / "pair"))
    assert load(str(tmp_path / "pair.sobj")).telescoper == copy.deepcopy(pair).telescoper == pair.telescoper


@pytest.mark.parametrize("version, data", [(storage.VERSION + 1, 0), (storage.VERSION, ["novelty", {}])])
def test_data_of_a_later_release_is_refused(version, data):
    with pytest.raises(st.TelescopeError, match="upgrade"):
        storage.restore(version, data)


def test_the_sample_of_format_1_opens():
    """The file is never written again: if this fails, the code must change."""
    x = pickle.loads((Path(__file__).parent / "stored/format_1.pickle").read_bytes())
    assert (str(x["term"]), str(x["term"].quotient("k"))) == ("qpochhammer(a, q, k)*(pi*I/2)^n", "-qk*a + 1")
    assert list(st.telescoper(x["quotients"], "k", "n")) == [-2, 1]
    assert x["operator"].to_list([1, 2], 5) == [1, 2, 10, 56, 346]
    assert x["pair"].telescoper.to_list([1], 4) == [1, 2, 6, 20]
    assert QQbar(x["algebraic pair"].telescoper.to_list([1], 2)[1]) == 1 + QQbar(2).sqrt()
    assert x["q pair"].telescoper.to_list([1], 3)[2](q=2, z=3) == (1 + 3) * (1 + 6)
    assert all(x[name].verify() for name in ("pair", "algebraic pair", "q pair"))
    assert sum(part.value() for part in x["certificate parts"]) == x["pair"].certificate
    assert str(x["decomposition"].remainder) == "-factorial(k)"
    assert list(x["factored"].expand()) == [-1, -1, 0, 1, 1] and len(x["factored"].right) == 2
    assert x["recurrence"].terms(4) == [x["sum"](n) for n in range(4)] == [1, 2, QQ((5, 2)), QQ((8, 3))]
    assert x["recurrence"].rhs.subs(n=3) == 8 and x["recurrence"].initial_values == [1]
    assert x["closed form"].expression.subs(n=2, a=3) == QQ((1, 3)) - QQ((2, 4)) + QQ((1, 5))
    assert x["proof"] and x["refutation"].counterexample == 2
    assert str(x["field"].sigma(x["field"].field()("y"))) == "y*q" and x["function"] is st.qbinomial
    assert x["submodule"].dimension() == st.KernelSubmodule("binomial(n,k)^3", "k", "n").dimension()
    assert str(x["integrand"]) == str(st.RationalIntegrand("1/(t^2+z)", "t", "z"))


def test_the_symbolic_sample_of_format_1_opens():
    """Sage pickled these itself, so they name modules of the package. This file is never written again either."""
    x = pickle.loads((Path(__file__).parent / "stored/format_1_symbolic.pickle").read_bytes())
    assert x["unevaluated"].subs(n=4) == 346 and x["two bounds"].subs(m=2, n=3, x=2) == 2 * 4 + 3 * 8
    assert x["q"].subs(n=2).subs(q=3) == 1 + 4**2 + 1 and x["scaled"].subs(n=2, x=3) == 2 * (1 + 12 + 9) + 1
    assert [x["mended"].subs(n=n) for n in range(3)] == [1, 0, 0]
    assert all(isinstance(x[name], st.TelescopeError) for name in ("endless", "undecided"))
    assert x["limits"].slope == 1000


def test_the_sample_of_whole_formulas_opens():
    """Results in several integers, with sequences, and of series. This file is never written again either."""
    x = pickle.loads((Path(__file__).parent / "stored/format_1_formulas.pickle").read_bytes())
    assert x["double sum"](2) == 1 + 2 * 2 + 10 and x["recurrence of a square"].terms(5)[4] == 346**2
    assert x["harmonic form"].expression.subs(n=2) == 4 + QQ((3, 2))
    assert [x["form in two integers"].expression.subs(m=m, n=4) for m in (2, 9)] == [9, 0]
    assert x["regional recurrence"].rhs.subs(n=4, m=2) == 10
    assert x["system proof"] and x["system refutation"].point == {"m": 2, "n": 0}
    assert list(x["system pair"].telescoper) == [1, -3, 1] and x["system pair"].verify()
    assert x["sequence"](10) == x["sequence term"].subs(n=10) == (2**10 - 1) // 3
    assert float(x["series form"].expression.subs(x=-1)) == pytest.approx(math.log(2))
    assert x["series proof"] and not x["series refutation"] and x["series proof"].convergence
    assert list(map(str, x["differential equation"].coefficients)) == ["-1", "1", "x"]
    assert [c.subs(a=5, b=2) for c in x["contiguous relation"].coefficients] == [3, -5, 2]
    assert [c.subs(x=3, n=1) for c in x["series recurrence"].coefficients] == [3, -4, 3]
    assert float(x["held series"].n()) == pytest.approx(sum(k**-2.5 / math.factorial(k) for k in range(1, 20)))
