"""
Time ``antidifference`` beside Sage's and SymPy's ``gosper_sum``, on the indefinite cases of literature.jsonl.

    python benchmarks/indefinite.py [--repeat 5] [--seconds 30]

Each system gets the term as an expression of its own, built outside the clock. A measurement is the CPU time of one
call in a fresh child process that has first summed another term, so no cache holds the answer; the least of several
is kept. Answers are checked by substitution. Neither peer takes q-hypergeometric terms, so those are listed apart.
"""

import argparse
import json
import multiprocessing
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import sympy
from sympy.concrete.gosper import gosper_sum

import sage_telescope as st
from sage_telescope._bootstrap import SR, gamma, sage_eval
from sage_telescope.syntax.from_sage import read
from sage_telescope.syntax.to_sage import expression

CASES = Path(__file__).parent.parent / "tests" / "cases" / "literature.jsonl"
WARM_UP = "(k^2 + 5*k + 7)*factorial(k + 2)"
POINT = {"a": "7/3", "b": "5/11", "c": "13/17", "m": "2", "q": "2/19", "z": "23/29"}


class System(NamedTuple):
    """``antidifference`` returns ``None`` for a term that is not summable."""

    read: Callable[[str], Any]
    antidifference: Callable[[Any], Any]
    value: Callable[[Any, dict[str, str]], complex]


def ours(term: Any) -> Any:
    try:
        return st.antidifference(term, SR.var("k"))
    except st.NotSummableError:
        return None


def sage_term(text: str) -> Any:
    """Sage has no symbolic Pochhammer symbol, so it gets a quotient of gamma functions."""
    names = {name: SR.var(name) for name in ("k", *POINT)}
    return sage_eval(text, locals=names | {"pochhammer": lambda a, m: gamma(a + m) / gamma(a)})


def sage(term: Any) -> Any:
    try:
        return term.gosper_sum(SR.var("k"))
    except (ValueError, RuntimeError):  # it raises either for a term that is not summable
        return None


def sage_value(x: Any, point: dict[str, str]) -> complex:
    return complex(x.subs({SR.var(name): expression(read(value)) for name, value in point.items()}).n(200))


SYSTEMS = {
    "sage_telescope": System(lambda text: expression(read(text)), ours, sage_value),
    "Sage": System(sage_term, sage, sage_value),
    "SymPy": System(
        lambda text: sympy.sympify(text, locals={"pochhammer": sympy.rf}),
        lambda term: gosper_sum(term, sympy.Symbol("k")),
        lambda x, point: complex(x.subs({name: sympy.Rational(value) for name, value in point.items()}).n(60)),
    ),
}


def run(name: str, case: dict[str, Any]) -> tuple[float, str]:
    """Return the seconds of one call, and what is wrong with its answer."""
    system = SYSTEMS[name]
    system.antidifference(system.read(WARM_UP))
    term, began = system.read(case["term"]), time.process_time()
    try:
        answer = system.antidifference(term)
    except Exception:
        return time.process_time() - began, "error"
    seconds = time.process_time() - began
    if answer is None or not case["summable"]:
        return seconds, "" if (answer is None) != case["summable"] else "wrong"
    here, there, expected = (system.value(x, POINT | {"k": k}) for x, k in ((answer, "2"), (answer, "3"), (term, "2")))
    return seconds, "" if abs(there - here - expected) <= 1e-9 * (abs(here) + abs(there)) else "wrong"


def measure(name: str, case: dict[str, Any], limit: float) -> tuple[float, str]:
    with multiprocessing.get_context("fork").Pool(1) as pool:
        try:
            return pool.apply_async(run, (name, case)).get(limit)
        except multiprocessing.TimeoutError:
            return limit, "timeout"


def table(cases: list[dict[str, Any]], names: list[str], repeat: int, limit: float) -> None:
    print(f"| case (ms) | {' | '.join(names)} |\n|{' --- |' * (len(names) + 1)}")
    totals = dict.fromkeys(names, 0.0)
    for case in cases:
        cells = []
        for name in names:
            seconds, fault = measure(name, case, limit)
            if fault != "timeout":
                seconds = min([seconds, *(measure(name, case, limit)[0] for _ in range(repeat - 1))])
            totals[name] += seconds
            cells.append(f"{1000 * seconds:.1f} {fault}".strip())
        print(f"| {case['id']} | {' | '.join(cells)} |", flush=True)
    print(f"| total of {len(cases)} | {' | '.join(f'{1000 * total:.0f}' for total in totals.values())} |\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--repeat", type=int, default=5, help="measurements of each call")
    parser.add_argument("--seconds", type=float, default=30, help="the limit for one call")
    options = parser.parse_args()
    cases = [case for case in map(json.loads, CASES.read_text().splitlines()) if case["kind"] == "indefinite"]
    for system in SYSTEMS.values():
        system.antidifference(system.read(WARM_UP))
    table([case for case in cases if "q" not in case["term"]], list(SYSTEMS), options.repeat, options.seconds)
    table([case for case in cases if "q" in case["term"]], ["sage_telescope"], options.repeat, options.seconds)
    k, began = SR.var("k"), time.process_time()
    verdict = st.is_summable(1 / (k * (k + 1000000)), k)
    print(f"is_summable(1/(k*(k + 1000000)), k) is {verdict}, in {1000 * (time.process_time() - began):.1f} ms")


if __name__ == "__main__":
    main()
