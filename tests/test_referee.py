"""A referee checks proofs from their data alone, by brute force, and reads their text."""

import itertools
import re
import shutil
import subprocess
from fractions import Fraction
from functools import cache

import brute
import pytest
from sage.misc.latex import latex
from sage.repl.rich_output import get_display_manager
from sage.repl.rich_output.backend_doctest import BackendDoctest
from sage.repl.rich_output.output_browser import OutputHtml
from substitution import element, number

from sage_telescope import prove
from sage_telescope.syntax.nodes import Symbol, add, as_node, call, multiply
from sage_telescope.writing.breaking import pieces
from sage_telescope.writing.typesetting import display, latex_document, mathjax_html, plain_text

POINT = {"q": Fraction(2, 3), "x": Fraction(5, 7), "a": Fraction(3, 11)}
FRANEL, STREHL = "sum(binomial(n,k)^3,k,0,n)", "sum(binomial(n,k)^2*binomial(2*k,n),k,0,n)"
CLAIMS = {
    "boundary term": "sum(binomial(n,k)/(k+1),k,0,n) == (2^(n+1)-1)/(n+1)",
    "half a row": "sum(binomial(2*n,k),k,0,n) == (4^n+binomial(2*n,n))/2",
    "floor in a bound": "sum((-1)^k*binomial(n-k,k)*2^(n-2*k),k,0,floor(n/2)) == n+1",
    "no bounds": "sum(binomial(n,k)*x^k,k,-oo,oo) == (1+x)^n",
    "q": "sum(q^(k^2)*qbinomial(n,k,q)^2,k,0,n) == qbinomial(2*n,n,q)",
    "split": "sum(2^k*binomial(n,k)*binomial(n-k,floor((n-k)/2)),k,0,n) == binomial(2*n+1,n)",
    "classes of n": "sum(binomial(floor(n/2),k),k,0,n) == 2^floor(n/2)",
    "parts": "sum(binomial(n,k)*(2^k+k),k,0,n) == 3^n+n*2^(n-1)",
    "few terms": "sum(binomial(k,n),k,n,n+2) == binomial(n+3,2)",
    "shorter": "sum((-1)^k*binomial(n,k)*binomial(3*k,n),k,0,n) == (-3)^n",
    "two sums": f"{FRANEL} == {STREHL}",
    "term multiple": "(n+1)*sum(1/binomial(n,k),k,0,n) == (n+1)^2/2^n*sum(2^k/(k+1),k,0,n)",
    "product": "sum(binomial(n,k)/(k+1),k,0,n)^2*(n+1)^2 + 2^(n+2) == 4^(n+1)+1",
    "two terms as a factor": "(1+2^n)*sum(binomial(n,k),k,0,n) == 2^n+4^n",
    "late start": "sum(binomial(n,k)/(n-2),k,0,n) == 2^n/(n-2)",
}


@cache
def proof_of(name):
    return prove(CLAIMS[name], integers="n")


def by_brute_force(text, n):
    """The value of an expression with sums over k, which are not nested."""
    while (start := text.find("sum(")) >= 0:
        depths = list(itertools.accumulate((c == "(") - (c == ")") for c in text[start + 3 :]))
        end = start + 3 + depths.index(0)
        term, lo, hi = re.fullmatch(r"(.*), ?k,([^,]*),([^,]*)", text[start + 4 : end]).groups()
        lo, hi = (x.strip().replace("+Infinity", "oo").replace("Infinity", "oo") for x in (lo, hi))
        text = f"{text[:start]}({brute.total(term, lo, hi, n=n, **POINT)}){text[end + 1 :]}"
    return brute.value(text.strip(), n=n, **POINT)


def applied(operator, sequence, n):
    return sum(element(c, n=n, **POINT) * sequence(n + i) for i, c in enumerate(operator.list()))


def check_step(step, n):
    def at(formula, **more):
        return number(formula, n=n, **POINT, **more)

    def term(m, k):
        return brute.value(str(step.summand), n=m, k=k, **POINT)

    def span(m):
        lo, hi = (int(number(bound, n=m)) for bound in step.bounds)
        return range(lo, hi + 1)

    def point_value(k):
        return applied(step.operator, lambda m: term(m, k) if k in span(m) else 0, n)

    runs, points = ([x for x in items if x.residue == n % step.modulus] for items in (step.runs, step.points))
    covered = [at(point.k) for point in points]
    assert [at(point.value) for point in points] == [point_value(int(k)) for k in covered]
    for run in runs:
        ks, g = range(int(at(run.first)), int(at(run.last)) + 1), at(run.at_first)
        covered += ks
        for k in ks:
            if term(n, k):
                assert g == at(step.certificate, k=k) * term(n, k)
            g += point_value(k)
        assert g == at(run.after_last)
    assert sorted(covered) == sorted({k for i in range(step.operator.order() + 1) for k in span(n + i)})
    assert sum(at(run.after_last - run.at_first) for run in runs) + sum(at(x.value) for x in points) == at(step.rhs)


@pytest.mark.parametrize("name", CLAIMS)
def test_certificates_and_boundary_terms(name):
    assert proof_of(name).steps
    for step in proof_of(name).steps:
        for n in range(step.start, step.start + max(4, 2 * step.modulus)):
            check_step(step, n)


@pytest.mark.parametrize("name", CLAIMS)
def test_lemmas_and_initial_values(name):
    proof = proof_of(name)
    for lemma in proof.lemmas:
        operator, rhs, start = lemma.recurrence
        sequence = cache(lambda n, lemma=lemma: by_brute_force(str(lemma.expression).replace("definite_", ""), n))
        for n in {*range(start, start + 3), *map(int, lemma.checked)}:
            assert applied(operator, sequence, n) == number(rhs, n=n, **POINT)
    for n, value in proof.initial_values.items():
        assert [by_brute_force(side, int(n)) for side in CLAIMS[name].split("==")] == [number(value, **POINT)] * 2
    # Each other value follows from earlier ones, by the recurrence at an index where it holds and can be solved.
    operator, rhs, start = proof.recurrence
    skipped = {2} if name == "late start" else set()
    for n in set(range(30)) - set(proof.initial_values) - skipped:
        assert n - operator.order() >= start and element(operator.list()[-1], n=n - operator.order(), **POINT)
    assert rhs == 0


def test_a_shorter_recurrence_is_justified():
    proof = proof_of("shorter")
    longer, shorter = proof.lemmas
    _, remainder = (shorter.defect.operator * shorter.recurrence.operator).right_quo_rem(longer.recurrence.operator)
    assert not remainder and shorter.defect.rhs == 0
    assert shorter.checked == list(range(shorter.defect.start + shorter.defect.operator.order()))
    assert [element(c, n=0) for c in proof.recurrence.operator.list()] == [3, 1]
    assert "A(n + 1) + 3*A(n) = 0" in str(proof)


def test_values_alone_settle_some_claims():
    constant = prove("sum(k^2,k,1,100) == 338350")
    assert constant.recurrence is None and not re.search(r"\bn\b", str(constant)) and "338350" in str(constant)
    finite = prove("sum(binomial(n,k),k,0,n) == n^2/2+n/2+1", where="n <= 2")
    assert (finite.recurrence, finite.initial_values) == (None, {0: 1, 1: 2, 2: 4})
    assert "A(2) = B(2) = 4" in str(finite)
    false = prove("sum(binomial(n,k),k,0,n) == n+1")
    assert (false.recurrence, false.initial_values, false.steps, false.lemmas) == (None, {}, [], [])
    terms = prove("binomial(2*n,n) == factorial(2*n)/factorial(n)^2", integers="n")
    assert terms.recurrence.operator.order() == 0 and not terms.steps


def test_a_claim_names_the_parameters_at_which_a_binomial_jumps():
    proof = prove("sum(binomial(a+k,a),k,0,n) == binomial(a+n+1,n)")
    assert brute.total("binomial(a+k,a)", "0", "n", n=0, a=-2) != brute.value("binomial(a+n+1,n)", n=0, a=-2)
    assert [number(x, a=-2) for x in proof.conditions] == [0]
    assert "generic a" in str(proof) and "a + 1 is 0 or a negative integer" in str(proof)
    assert not proof_of("no bounds").conditions and "generic x" in str(proof_of("no bounds"))


def test_names_in_the_text_avoid_those_of_the_claim():
    text = str(prove("sum(binomial(n,k)*A^k*F^(n-k),k,0,n) == (A+F)^n"))
    assert "A(" not in text and "F(" not in text
    assert "qn" not in str(proof_of("q"))


def test_the_document_is_written_out(tmp_path):
    proof = proof_of("two sums")
    proof.document(tmp_path / "proof.tex")
    assert (tmp_path / "proof.tex").read_text() == proof.document()
    assert latex(proof) in proof.document() and "array" not in proof.document()


def test_the_notebook_gets_paragraphs():
    class Notebook(BackendDoctest):
        def supported_output(self):
            return {*super().supported_output(), OutputHtml}

    manager = get_display_manager()
    previous = manager.switch_backend(Notebook())
    try:
        manager.preferences.text = "latex"
        page = manager._rich_output_formatter(proof_of("boundary term"), {})[1].html.get_str()
    finally:
        manager.preferences.text = None
        manager.switch_backend(previous)
    assert page.startswith("<p><b>True:") and page.count(r"\(") == page.count(r"\)") and "penalty" not in page


def wide_trees():
    n = Symbol("n")
    polynomial = add((-7) ** i * n**i for i in range(2, 60))
    factors = multiply(call("qpochhammer", n + i, n, n) for i in range(30))
    cases = call("cases", call("mod", n, 2), 0, polynomial, factors)
    return [polynomial, factors / polynomial**3, 1 / factors, as_node(-(7**900)) / 3**700, cases, n**polynomial]


def test_wide_formulas_are_cut_into_short_pieces_and_lose_nothing():
    for tree in wide_trees():
        assert max(len(re.sub(r"\\[a-z]+|\W", "", piece.latex)) for piece in pieces(tree)) < 60
    digits = "".join(piece.latex for piece in pieces(as_node(7**900)))
    assert digits == str(7**900)


def test_only_the_screen_is_spared_a_huge_formula():
    paragraphs = [[display(Symbol("n"), " = ", add(i * Symbol("n") ** i for i in range(2, 1200)))]]
    assert len(plain_text(paragraphs)) < 100 and len(mathjax_html(paragraphs)) < 400
    assert all(f"n^{{{i}}}" in latex_document(paragraphs) for i in (2, 600, 1199))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs TeX")
def test_nothing_passes_the_margin(tmp_path):
    proof_of("product").document(tmp_path / "proof.tex")
    (tmp_path / "wide.tex").write_text(latex_document([[display(tree)] for tree in wide_trees()]))
    for name in "proof", "wide":
        done = subprocess.run(["pdflatex", "-halt-on-error", name], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout[-2000:]
