"""Two FLINTs in one process, threads, and memory. What could crash runs in a process of its own."""

import gc
import os
import pickle
import re
import subprocess
import sys
import textwrap
import weakref
from pathlib import Path

import pytest
from sage.rings.power_series_ring import PowerSeriesRing
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from sage_telescope import RationalIntegrand, TelescopeError
from sage_telescope.interface import sage_operators
from sage_telescope.interface.ore_ring import recurrence_ring

START_SAGE = """
try:
    import sage.all
except ImportError:
    import sage.all__sagemath_symbolics
"""


def run(*parts):
    program = "\n".join(map(textwrap.dedent, parts))
    environment = {**os.environ, "CYSIGNALS_CRASH_NDEBUG": "1"}
    command = [sys.executable, "-c", program]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr[-3000:]
    return done.stdout.splitlines()


BOTH_FLINTS = """
import sys
earlier = sys.modules.get("flint")
from sage_telescope import telescoper
from sage_telescope._bootstrap import RBF, ZZ, matrix, pi
import flint

assert earlier in (None, flint)
assert telescoper("binomial(n,k)^14", "k", "n", algorithm="modular").order() == 7
big = 3**500  # integers beyond a word are allocated by GMP, whose memory functions Sage replaces in its own copy
assert matrix(ZZ, [[big, 1], [1, big]]).det(algorithm="flint") == big**2 - 1
assert (ZZ["x"]([big, 1]) ** 2).list() == [big**2, 2 * big, 1]
assert (RBF(0.5).gamma() ** 2).overlaps(RBF(pi))
"""


@pytest.mark.parametrize(
    "before",
    ["", START_SAGE, "import flint" + START_SAGE, START_SAGE + "import flint"],
    ids=["nothing", "sage", "flint, sage", "sage, flint"],
)
def test_each_flint_serves_its_own_callers(before):
    run(before, BOTH_FLINTS)


def test_a_flint_that_cannot_be_set_apart_is_refused_or_sound():
    """This is how it goes with a C library that has no RTLD_DEEPBIND."""
    attempt = """
    import os
    vars(os).pop("RTLD_DEEPBIND", None)
    try:
        import sage_telescope
    except ImportError as error:
        assert "import flint before Sage" in str(error)
        raise SystemExit
    """
    run(START_SAGE, attempt, BOTH_FLINTS)


def test_an_old_sage_is_told_the_least_version():
    (message,) = run("""
    import sage.version
    sage.version.version = "9.4"
    try:
        import sage_telescope
    except ImportError as error:
        print(error)
    """)
    assert message == "sage_telescope needs SageMath 9.5 or later, and this is 9.4"
    assert "SageMath 9.5 or later" in (Path(__file__).parents[1] / "README.md").read_text()


def test_sage_is_not_started_in_a_thread():
    (message,) = run("""
    from concurrent.futures import ThreadPoolExecutor
    print(repr(ThreadPoolExecutor().submit(__import__, "sage_telescope").exception()))
    """)
    assert message.startswith("ImportError") and "main thread" in message


def test_threads_get_the_answer_of_the_main_thread_or_a_refusal():
    run("""
    import pickle, sys
    from concurrent.futures import ThreadPoolExecutor
    from sage_telescope import *
    from sage_telescope._bootstrap import QQ, latex

    def D(term):
        return DefiniteSum(term, "k", 0, "n", "n")

    root = "binomial(n,k)*sqrt(2)^k"
    pair, proof = creative_telescoping(root, "k", "n"), D(root).prove("(1+sqrt(2))^n")
    stored, unevaluated = pickle.dumps(pair), summation("binomial(n,k)^3*sqrt(3)^k", "k", 0, "n")
    pool = ThreadPoolExecutor(4)
    rational = [
        lambda: telescoper("binomial(n,k)^3*a^k", "k", "n"),
        lambda: telescoper("binomial(n,k)^5", "k", "n", algorithm="modular"),
        lambda: D("q^(k^2)*qbinomial(n,k,q)^2").closed_form(),
        lambda: latex(D("binomial(n,k)^2").prove("binomial(2*n,n)")),
        lambda: summation("binomial(n,k)^3", "k", 0, "n").subs(n=4),
        lambda: summation("binomial(n,k)*pi^k", "k", 0, "n"),
        lambda: pickle.loads(pickle.dumps(creative_telescoping("binomial(n,k)*x^k", "k", "n"))).certificate,
    ]
    algebraic = [
        lambda: telescoper("binomial(n,k)*2^(k/3)", "k", "n"),
        lambda: telescoper(root, "k", "n"),
        lambda: D("binomial(n-k,k)").closed_form(),
        lambda: D("binomial(n,k)*gamma(1/4)*gamma(3/4)").closed_form(),
        lambda: pair.certificate,
        lambda: pair.verify(),
        lambda: str(proof),
        lambda: pickle.loads(stored).telescoper,
        lambda: unevaluated.subs(n=2),
        lambda: pochhammer(QQ(1) / 3, QQ(1) / 2).n(),
        lambda: summation("binomial(n,k)*(2^70+1)^(k/2)", "k", 0, "n"),
    ]

    def outcome(call):
        try:
            return str(call())
        except TelescopeError as error:
            assert "main thread" in str(error)
            return None

    sys.setswitchinterval(1e-4)
    calls = rational + algebraic
    found = list(pool.map(outcome, 2 * calls))
    assert found[len(rational)] is None
    for call, answer in zip(2 * calls, found):
        assert answer == str(call()) or (answer is None and call not in rational), calls.index(call)

    # Our tasks wait in line behind calls that wait for their turn.
    class Busy(ThreadPoolExecutor):
        def submit(self, *task):
            super().submit(telescoper, "binomial(n,k)", "k", "n")
            return super().submit(*task)

    assert telescoper("binomial(n,k)^5", "k", "n", algorithm="modular", executor=Busy(1)).order() == 3
    assert pickle.loads(pickle.dumps(telescoper)) is telescoper
    """)


def test_the_ring_of_an_operator_is_unique_and_is_not_kept_for_good():
    first = recurrence_ring(QQ["first"], None, "S")
    assert recurrence_ring(QQ["first"], None, "S") is first
    first = weakref.ref(first)
    for i in range(150):  # Sage keeps its last 128 unique objects
        recurrence_ring(QQ[f"n{i}"], None, "S")
    gc.collect()
    assert first() is None


def test_a_differential_operator_without_ore_algebra(monkeypatch):
    monkeypatch.setattr(sage_operators, "_ore_algebra", lambda: None)
    # The residues of the integrand are multiples of 1/sqrt(z + 2) and 1/sqrt(z - 2).
    L, z = RationalIntegrand("1/(t^4 + z*t^2 + 1)", "t", "z").telescoper(), SR.var("z")
    assert L.order() == 2 and (L * L).order() == 4
    assert QQ(L(1 / (z + 2).sqrt()).subs(z=7)) == 0 != QQ(L(1 / (z + 3).sqrt()).subs(z=6))
    x = PowerSeriesRing(QQ, "z", default_prec=12).gen()
    assert L(1 / (1 + x / 2).sqrt()) == 0 != L(1 / (1 + x).sqrt())
    assert L(L.base_ring().gen() ** 2) == 2 * L[2] + 2 * L[1] * L.base_ring().gen() + L[0] * L.base_ring().gen() ** 2
    with pytest.raises(TelescopeError, match="rational function of z"):
        L(object())
    restored = pickle.loads(pickle.dumps(L))
    assert restored == L and restored.parent() is L.parent() and restored.order() == 2


def test_flint_is_imported_while_the_package_is():
    """Later on, the name may belong to a module that is bound to Sage's FLINT."""
    sources = (Path(__file__).parents[1] / "sage_telescope").rglob("*.py")
    assert [path.name for path in sources if re.search(r"^ +(from|import) flint\b", path.read_text(), re.M)] == []
