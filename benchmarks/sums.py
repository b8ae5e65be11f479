"""
Run the sums of literature.jsonl through ``summation`` and through Sage's ``sum``, and judge both by brute force.

    python -m benchmarks.sums [--seconds 20]

Each call runs in a fresh child process that has first summed another term, and is timed by its CPU time. Sage's
``sum`` needs Maxima, is told that n is an integer >= 0, and has no q-functions. An answer is right if it has the value
of the sum at seven consecutive n, from where the identity is stated; one that cannot be evaluated there is an error.
One that still holds a sum or a hypergeometric function is unevaluated. That is the right answer where no closed form
exists, so the sums for which the case file knows none are counted apart.
"""

import argparse
import math
import statistics
import sys
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import sage_telescope as st
from sage_telescope._bootstrap import QQ, SR, assume, gamma, sage_eval

from .children import Outcome, in_child

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
import brute  # noqa: E402

VERDICTS = ["right", "wrong", "unevaluated", "error", "time-out", "not expressible"]
SPAN = 7


def ours(term: str, lo: str, hi: str) -> Callable[[], Any]:
    return lambda: st.summation(term, "k", lo, hi)


def sages(term: str, lo: str, hi: str) -> Callable[[], Any]:
    names = {name: SR.var(name) for name in {*brute.names(term), "n", "k"}}
    functions = {"pochhammer": lambda a, m: gamma(a + m) / gamma(a)}
    f, first, last = (SR(sage_eval(text, {**names, **functions})) for text in (term, lo, hi))
    return lambda: f.sum(names["k"], first, last)


def judge(result: Any, case: dict[str, Any]) -> str:
    if any(word in str(result) for word in ("sum(", "hypergeometric(")):
        return "unevaluated"
    point = brute.parameters(case["term"])
    for n in range(case["from"], case["from"] + SPAN):
        expected = QQ(str(brute.total(case["term"], case["lo"], case["hi"], n=n, **point)))
        try:
            value = result.subs({SR.var(name): QQ(str(x)) for name, x in {**point, "n": n}.items()}).n(400)
            if not abs(value - expected) <= max(1, abs(expected)) / 10**60:
                return "wrong"
        except (ArithmeticError, RuntimeError, TypeError, ValueError):
            return "error"
    return "right"


def measure(system: Callable[..., Callable[[], Any]], case: dict[str, Any], limit: float) -> tuple[str, float]:
    if system is sages and "q" in brute.names(case["term"]):
        return "not expressible", math.nan

    def run() -> Outcome:
        system("k*binomial(n,k)*3^k", "0", "n")()
        call = system(case["term"], case["lo"], case["hi"])
        start = time.process_time()
        try:
            result = call()
        except Exception:
            return Outcome(time.process_time() - start, 0, details={"verdict": "error"})
        return Outcome(time.process_time() - start, 0, details={"verdict": judge(result, case)})

    outcome = in_child(run, limit, allowance=5)
    if outcome.details is None:
        return ("error", math.nan) if outcome.skipped else ("time-out", limit)
    return outcome.details["verdict"], outcome.seconds


def has_maxima() -> bool:
    try:
        assume(SR.var("n"), "integer")
        assume(SR.var("n") >= 0)
        sages("k", "0", "n")()
    except (ImportError, RuntimeError):
        return False
    return True


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seconds", type=float, default=20, help="the CPU time allowed for one sum")
    limit, cases = parser.parse_args().seconds, brute.cases("literature", kind="sum")
    systems = {"`summation`": ours}
    if has_maxima():
        systems["Sage's `sum`"] = sages
    else:
        print("Sage's sum is skipped: this Sage has no Maxima")
    results: dict[str, list[tuple[str, float]]] = {name: [] for name in systems}
    for case in cases:
        for name, system in systems.items():
            results[name].append(measure(system, case, limit))
        print(
            f"{case['id']:36}", *(f"{found[-1][0]:>16} {found[-1][1]:6.2f}" for found in results.values()), flush=True
        )
    print("\n| sums | system |", " | ".join(VERDICTS), "| median s | slowest s | total s |")
    print("| --- " * (len(VERDICTS) + 5) + "|")
    solvable = [bool(case["closed"] or case.get("solvable")) for case in cases]
    selections = {"with a closed form": solvable, "without": [not x for x in solvable], "all": [True] * len(cases)}
    if "Sage's `sum`" in results:
        selections["that Sage gets right"] = [verdict == "right" for verdict, _ in results["Sage's `sum`"]]
    for label, selection in selections.items():
        for name, found in results.items():
            chosen = [x for x, is_chosen in zip(found, selection, strict=True) if is_chosen]
            counts, times = Counter(verdict for verdict, _ in chosen), [t for _, t in chosen if not math.isnan(t)]
            figures = [f"{x:.2f}" for x in (statistics.median(times), max(times), sum(times))]
            print("|", " | ".join([f"{len(chosen)} {label}", name, *(str(counts[v]) for v in VERDICTS), *figures]), "|")


if __name__ == "__main__":
    main()
