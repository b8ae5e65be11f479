"""The command ``sage-telescope``."""

import io
import json
import multiprocessing
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import mpmath
import pytest

from sage_telescope import limits
from sage_telescope.cli import main
from sage_telescope.cli.answers import Question
from sage_telescope.cli.batch_files import entries
from sage_telescope.syntax.from_sage import read
from sage_telescope.syntax.to_sage import expression

FRANEL = "(n^2 + 4*n + 4)*Sn^2 + (-7*n^2 - 21*n - 16)*Sn - 8*n^2 - 16*n - 8"


@pytest.fixture
def run(capsys):
    def command(*words):
        return main(words), *capsys.readouterr()

    return command


def test_the_module_runs():
    command = [sys.executable, "-m", "sage_telescope", "--batch", "-"]
    done = subprocess.run(command, input=b"binomial(n,k)^3\nk(\n", capture_output=True, cwd=Path(__file__).parents[1])
    first, second = map(json.loads, done.stdout.splitlines())
    assert (done.returncode, done.stderr, first["telescoper"], second["status"]) == (2, b"", FRANEL, "refused")


def test_the_telescoper_in_each_format(run):
    assert run("binomial(n,k)^3") == run("-binomial(n,k)^3", "--timeout", "600") == (0, FRANEL + "\n", "")
    assert run("binomial(n,k)", "--certificate")[1] == "telescoper: Sn - 2\ncertificate: -k/(n - k + 1)\n"
    assert "n^{2}" in run("binomial(n,k)^3", "--format", "latex")[1]
    record = json.loads(run("binomial(n,k)^2", "--format", "json")[1])
    assert (record["status"], record["order"], record["coefficients"]) == ("ok", 1, ["-4*n - 2", "n + 1"])


def test_other_names_and_a_base(run):
    assert run("binomial(N,j)", "--index", "j", "--variable", "N")[1] == "SN - 2\n"
    assert run("qbinomial(n,k,q)", "--base", "2")[1] == "Sn^2 - 2*Sn - 2*qn + 1\n"


def test_sums(run):
    status, out, _ = run("binomial(n,k)", "--from", "-oo", "--to", "oo")
    assert status == 0 and "S(n + 1) - 2*S(n) = 0 for n >= 0" in out and "closed form: 2^n for n >= 0" in out
    assert "closed form: none exists" in run("binomial(n,k)^3", "--from", "0", "--to", "n", "--timeout", "600")[1]
    assert run("k", "--from", "-1", "--to", "100")[1] == "sum: 5049\n"
    record = json.loads(run("binomial(n,k)^3", "--from", "0", "--to", "n", "--format", "json")[1])
    assert record["closed_form"] is None
    assert (record["recurrence"]["operator"], record["recurrence"]["initial_values"]) == (FRANEL, ["1", "2"])


@pytest.mark.parametrize(
    "typed, x",
    [
        ("2^(1/3)+sqrt(3)", mpmath.cbrt(2) + mpmath.sqrt(3)),
        ("sqrt(2)", mpmath.sqrt(2)),
        ("alpha*root_of(x^3-x-1,2)", 5 * mpmath.findroot(lambda x: x**3 - x - 1, 1.3)),
        ("exp(1)", mpmath.e),
        ("sqrt(alpha+1)", mpmath.sqrt(6)),
    ],
)
def test_results_are_exact_and_can_be_read_back(run, typed, x):
    def number(text, record):
        meanings = {name: read(meaning) for name, meaning in record["definitions"].items()}
        return complex(expression(read(text).substitute(meanings).substitute({"n": 3, "alpha": 5})).n())

    term = f"binomial(n,k)*({typed})^k"
    record = json.loads(run(term, "--format", "json")[1])
    low, high = (number(c, record) for c in record["coefficients"])
    assert -low / high == pytest.approx(float(1 + x))
    total = term, "--from", "1", "--to", "n+1"
    record = json.loads(run(*total, "--format", "json")[1])
    low, high = (number(c, record) for c in record["recurrence"]["coefficients"])
    third, fourth = (float((1 + x) ** n - 1) for n in (3, 4))
    assert number(record["closed_form"]["expression"], record) == pytest.approx(third)
    assert number(record["recurrence"]["rhs"], record) == pytest.approx(low * third + high * fourth)
    text = run(*total)[1]
    assert all(f"where {name} = {meaning}" in run(term)[1] for name, meaning in record["definitions"].items())
    assert f"recurrence: {record['recurrence']['equation']} for" in text
    assert record["closed_form"]["expression"] in text and "?" not in text + run(*total, "--format", "latex")[1]
    value = json.loads(run(f"({typed})^k", "--from", "1", "--to", "2", "--format", "json")[1])["sum"]
    assert number(value, record) == pytest.approx(float(x + x**2))


@pytest.mark.parametrize(
    "formula", ["sum(binomial(n,k)^2,k,0,n)", "Sum(binomial(n,j)^2, j=0..n)", "Sum[Binomial[n,k]^2, {k,0,n}]"]
)
def test_a_whole_formula_or_claim(run, formula):
    assert run(formula) == run("binomial(n,k)^2", "--from", "0", "--to", "n")
    status, out, _ = run(f"{formula} == binomial(2*n,n)")
    assert status == 0 and out.startswith("True")
    status, out, _ = run(f"{formula} = 2^n", "--format", "json")
    assert (status, json.loads(out)["counterexample"], json.loads(out)["point"]) == (1, 2, {"n": 2})


def test_a_formula_names_its_own_variable(run):
    assert "closed form: 2^m + 1 for m >= 0" in run("1 + sum(binomial(m,j),j,0,m)")[1]
    assert "closed form: 2^m for m >= 0" in run("sum(binomial(m,j),j,0,oo)", "--integers", "m")[1]
    assert run("sum(binomial(m,j),j,0,oo) == 2^m", "--variable", "m")[0] == 0
    assert run("2*sum(k,k,1,100)")[1] == "sum: 10100\n"


def test_where_narrows_a_claim(run):
    claim = "sum((-1)^k*binomial(n,k),k,0,n) == 0"
    assert (run(claim)[0], run(claim, "--where", "n >= 1")[0]) == (1, 0)
    assert run("(-1)^k*binomial(n,k)", "--from", "0", "--to", "n", "--equals", "0", "--where", "n > 0")[0] == 0


def test_a_batch_of_terms_formulas_and_claims(run, tmp_path):
    (tmp_path / "lines").write_text("binomial(n,k)\nSum(binomial(n,k), k=0..n);\nsum(k,k,0,n) == n\n")
    status, out, _ = run("--batch", str(tmp_path / "lines"), "--where", "n >= 1")
    term, formula, claim = map(json.loads, out.splitlines())
    assert (status, term["status"], claim["status"], claim["counterexample"]) == (2, "refused", "false", 2)
    assert formula["recurrence"]["equation"] == "S(n + 1) - 2*S(n) = 0"
    assert formula["closed_form"] == {"expression": "2^n", "start": 1, "conditions": []}


def test_maple_and_mathematica(run):
    assert run("sum(binomial(n,k),k,0,n)", "--format", "maple")[1].splitlines() == [
        "recurrence := {S(n + 1) - 2*S(n) = 0, S(0) = 1}; # for n >= 0",
        "closedForm := 2^n; # for n >= 0",
    ]
    assert run("binomial(n,k)", "--certificate", "--format", "mathematica")[1].splitlines() == [
        "telescoper = F[n + 1, k] - 2*F[n, k];",
        "certificate = -k/(n - k + 1);",
    ]
    assert "closedForm = None; (* none exists *)" in run("sum(binomial(n,k)^3,k,0,n)", "--format", "mathematica")[1]
    assert run("sum(k!,k,0,3)", "--format", "maple")[1] == "total := 10;\n"
    status, out, _ = run("sum(k,k,0,n) == n", "--format", "maple")
    *comments, verdict = out.splitlines()
    assert (status, verdict) == (1, "claim := false;") and all(line.startswith("#") for line in comments)


def test_claims(run):
    total = "(-1)^k*binomial(n,k)", "--from", "0", "--to", "n", "--equals", "0"
    status, out, _ = run(*total, "--start", "1")
    assert status == 0 and out.startswith("True") and "certificate" in out
    status, out, _ = run(*total, "--format", "json")
    assert (status, json.loads(out)["status"], json.loads(out)["counterexample"]) == (1, "false", 0)


@pytest.mark.parametrize(
    "words, message",
    [
        (["0.5^k"], "1/2"),
        (["1/(n^2+k^2)"], "no telescoper"),
        (["1/(k-2)", "--from", "0", "--to", "n", "--equals", "1.5"], "3/2"),
        (["F = binomial(n,k)"], "give the term alone"),
        (["sum(k,k,0,n) < n"], "not one equation"),
        (["sum(k,k,0,n)", "--certificate"], "needs a term alone"),
        (["sum(k,k,0,n)", "--where", "n"], "not an inequality"),
        (["binomial(n,k)", "--where", "n > 1"], "need a sum or a claim"),
        (["k", "--index", "n"], "must differ"),
        (["--batch", "no such file"], "cannot read no such file"),
        (["--batch", os.devnull], "holds no term"),
    ],
)
def test_a_refusal_is_one_line_on_standard_error(run, words, message):
    status, out, err = run(*words)
    assert (status, out, err.count("\n")) == (2, "", 1) and message in err


def test_limits_can_be_set(run, monkeypatch):
    monkeypatch.setattr(limits, "slope", limits.slope)
    assert "the limit is 2" in run("factorial(3*k)", "--limit", "slope=2")[2]


@pytest.mark.parametrize(
    "line",
    [
        "",
        "k --batch f",
        "k --from 0",
        "k --equals 1",
        "k --jobs 0",
        "k --timeout -1",
        "k --timeout nan",
        "k --limit x=1",
    ],
)
def test_wrong_usage(line):
    with pytest.raises(SystemExit) as stop:
        main(line.split())
    assert stop.value.code == 2


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_files_as_editors_save_them(encoding, end):
    lines = ["# Apéry", "", " k·n \t# a note", '"binomial(n,k)"', "\t", "k!\x1a"]
    assert list(entries(end.join(lines).encode(encoding))) == [(3, "k·n"), (4, "binomial(n,k)"), (6, "k!")]


def test_a_bad_endless_or_fatal_term_costs_its_own_line(run, monkeypatch):
    parts = Question._parts
    mishaps = {"endless": lambda: time.sleep(600), "fatal": lambda: os.kill(os.getpid(), signal.SIGKILL), "bug": abs}
    monkeypatch.setattr(
        Question, "_parts", lambda self, term: mishaps[term]() if term in mishaps else parts(self, term)
    )
    data = b"endless\nbinomial(n,k)\nk\xb7n\nfatal\nbug\nbinomial(n,k)^3\n"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    status, out, _ = run("--batch", "-", "--jobs", "2", "--timeout", "5")
    records = {record["line"]: record for record in map(json.loads, out.splitlines())}
    assert [records[i]["status"] for i in range(1, 7)] == ["timeout", "ok", "refused", "failed", "failed", "ok"]
    assert "UTF-8" in records[3]["error"] and records[6]["telescoper"] == FRANEL
    assert status == 4 and not multiprocessing.active_children()


def test_a_batch_of_sums(run, tmp_path):
    (tmp_path / "terms").write_text("binomial(n,k)\nbinomial(n,k)*2^k\n")
    status, out, _ = run("--batch", str(tmp_path / "terms"), "--from", "0", "--to", "n")
    assert status == 0 and [json.loads(line)["closed_form"]["expression"] for line in out.splitlines()] == [
        "2^n",
        "3^n",
    ]
