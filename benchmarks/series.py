"""
Run the series of series.jsonl through ``summation``, Sage's ``sum`` and SymPy, and judge each by the known value.

    python -m benchmarks.series [--seconds 10] [--match TEXT]

Each call runs in a fresh child process that has first summed another series, and is timed by its CPU time. Sage's
``sum`` needs Maxima, and is told the integers and the conditions of convergence. SymPy gets ``doit`` and then
``hyperexpand``. Neither has q-functions. An answer is right if at the point of the case it has the value that mpmath
gives to the known formula. One that still holds a sum or a hypergeometric function there is unevaluated.
"""

import argparse
import json
import math
import re
import statistics
import time
import warnings
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import mpmath

import sage_telescope as st
from sage_telescope._bootstrap import QQ, SR, assume, gamma, sage_eval

from .children import Outcome, in_child
from .sums import VERDICTS
from .tables import heading, line

Case = dict[str, Any]
Call = tuple[Callable[[], Any], Callable[[Any], Any]]
"""What is timed, and what puts the point of the case into its result."""

WARM_UP: Case = {"term": "k/3^k", "k": "k", "lo": "0", "hi": "oo", "integers": [], "where": [], "at": {}}
DIGITS = 50


def _in_sage(case: Case) -> Callable[[Any], Any]:
    return lambda result: SR(result).subs({SR.var(name): QQ(x) for name, x in case["at"].items()})


def ours(case: Case) -> Call:
    arguments = [case[key] for key in ("term", "k", "lo", "hi")]
    return lambda: st.summation(*arguments, integers=case["integers"], where=case["where"]), _in_sage(case)


def sages(case: Case) -> Call:
    from sage.functions.log import harmonic_number

    names = {name: SR.var(name) for name in (*case["at"], case["k"])}
    known = {"pochhammer": lambda a, m: gamma(a + m) / gamma(a), "harmonic": harmonic_number, **names}
    for name in case["integers"]:
        assume(names[name], "integer")
        assume(names[name] >= 0)
    for inequality in case["where"]:
        with suppress(ValueError):  # Maxima calls some redundant
            assume(sage_eval(inequality, known))
    term, lo, hi = (SR(sage_eval(case[key], known)) for key in ("term", "lo", "hi"))
    return lambda: term.sum(names[case["k"]], lo, hi), _in_sage(case)


def sympys(case: Case) -> Call:
    import sympy

    names = {name: sympy.Symbol(name) for name in case["at"]}
    names |= {name: sympy.Symbol(name, integer=True, nonnegative=True) for name in case["integers"]}
    known = {"pochhammer": sympy.rf, "legendre_P": sympy.legendre, case["k"]: sympy.Symbol(case["k"], integer=True)}
    term, *limits = (sympy.sympify(case[key], known | names) for key in ("term", "k", "lo", "hi"))
    point = {names[name]: sympy.Rational(x) for name, x in case["at"].items()}
    return lambda: sympy.hyperexpand(sympy.Sum(term, tuple(limits)).doit()), lambda result: result.subs(point)


def known_value(case: Case) -> Any:
    def qpochhammer(a: Any, q: Any, m: Any) -> Any:
        return mpmath.qp(a, q) if m == mpmath.inf else mpmath.qp(a, q, int(m))

    def value(text: str, names: dict[str, Any]) -> Any:
        return eval(re.sub(r"\b\d+\b", r"mpf(\g<0>)", text).replace("^", "**"), vars(mpmath) | names)

    functions = {"arcsin": mpmath.asin, "arctan": mpmath.atan, "qpochhammer": qpochhammer, "oo": mpmath.inf}
    return value(case["equals"], functions | {name: value(x, {}) for name, x in case["at"].items()})


def judge(result: Any, case: Case) -> str:
    if re.search(r"[sS]um\(|hypergeometric\(|hyper\(", str(result)):
        return "unevaluated"
    with mpmath.workdps(DIGITS):
        if hasattr(result, "evalf"):
            parts = result.evalf(DIGITS).as_real_imag()
        else:
            parts = (number := result.n(digits=DIGITS)).real(), number.imag()
        expected = known_value(case)
        return "right" if abs(mpmath.mpc(*map(str, parts)) - expected) <= max(1, abs(expected)) / 10**30 else "wrong"


def measure(system: Callable[[Case], Call], case: Case, limit: float) -> tuple[str, float]:
    if system is not ours and re.search("qpochhammer|qbinomial", case["term"]):
        return "not expressible", math.nan

    def run() -> Outcome:
        warnings.simplefilter("ignore")
        system(WARM_UP)[0]()
        call, at_point = system(case)
        start, seconds = time.process_time(), None
        try:
            result = call()
            seconds = time.process_time() - start
            verdict = judge(at_point(result), case)
        except Exception:
            verdict = "error"
        return Outcome(time.process_time() - start if seconds is None else seconds, 0, details={"verdict": verdict})

    outcome = in_child(run, limit, allowance=5)
    if outcome.details is None:
        return ("error", math.nan) if outcome.skipped else ("time-out", limit)
    return outcome.details["verdict"], outcome.seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seconds", type=float, default=10, help="the CPU time allowed for one series")
    parser.add_argument("--match", default="", help="only the cases whose id holds this text")
    options = parser.parse_args()
    every = map(json.loads, Path(__file__).with_suffix(".jsonl").read_text().splitlines())
    cases = [case for case in every if options.match in case["id"]]
    systems = {"`summation`": ours}
    try:
        sages(WARM_UP)[0]()
        systems["Sage's `sum`"] = sages
    except (ImportError, RuntimeError):
        print("Sage's sum is skipped: this Sage has no Maxima")
    if find_spec("sympy"):
        sympys(WARM_UP)[0]()
        systems["SymPy"] = sympys
    else:
        print("SymPy is skipped: it is not installed")
    results: dict[str, list[tuple[str, float]]] = {name: [] for name in systems}
    for case in cases:
        for name, system in systems.items():
            results[name].append(measure(system, case, options.seconds))
        print(f"{case['id']:36}", *(f"{x[-1][0]:>16} {x[-1][1]:6.2f}" for x in results.values()), flush=True)
    heading(f"{len(cases)} series", *VERDICTS, "median s", "slowest s", "total s")
    for name, found in results.items():
        counts, times = Counter(verdict for verdict, _ in found), [t for _, t in found if not math.isnan(t)] or [0]
        figures = (f"{x:.2f}" for x in (statistics.median(times), max(times), sum(times)))
        line(name, *(counts[verdict] for verdict in VERDICTS), *figures)


if __name__ == "__main__":
    main()
