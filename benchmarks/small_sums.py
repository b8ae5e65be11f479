"""
Time ``closed_form`` on seeded small sums, or on short inputs that are dear if done naively.

    python -m benchmarks.small_sums [--seed 1] [--count 300] [--limit 10] [--only 3,17] [--recurrence]
    python -m benchmarks.small_sums --cliffs [--only 0,2]

A small sum has one or two binomials or q-binomials with slopes up to 2, perhaps a power, perhaps a Pochhammer symbol
or a linear pole with a parameter, and a range that takes no heed of its support. A third of them are q-sums. Sum
number i depends only on i and the seed. Each runs in a fresh child process that has first summed another term, and
is timed by its CPU time.
"""

from __future__ import annotations

import argparse
import random
import time
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import sage_telescope as st

from .children import Outcome, in_child
from .tables import heading, line, timing

THRESHOLDS = (0.1, 0.5, 1, 2, 5, 10)
SHOWN = 12

Q_DIXON = (
    "qpochhammer(q^(-2*n),q,k)*qpochhammer(b,q,k)*qpochhammer(c,q,k)*(q^(1-n)/(b*c))^k"
    "/(qpochhammer(q^(1-2*n)/b,q,k)*qpochhammer(q^(1-2*n)/c,q,k)*qpochhammer(q,q,k))"
)
CLIFFS = [
    f"D('{Q_DIXON}',0,'2*n').closed_form()",
    "D('qbinomial(2*n+k+1,k+2,q)*q^(k*(k-1))/(1-a*q^(1-k))',1,'3*n-1').recurrence()",
    "D('binomial(n+k+2,k+3)*binomial(n-k+3,k-2)*pochhammer(a,k)/(2*n+k-1+a)',-2,'n+2').closed_form()",
    "D('binomial(n+1,2*k-1)*binomial(2*n+k+3,k-1)*3^k*pochhammer(a,k)',0,'n+2').closed_form()",
    "D('binomial(n,k)^7/(2*n+3*k+1)').recurrence()",
    "D('qbinomial(n,k,2)',0,'floor(n/4)').recurrence()",
    "D('binomial(n,floor(k/3))*binomial(n,floor(k/2))').recurrence()",
    "D('binomial(n,k)*binomial(k,100)').closed_form()",
    "s('binomial(k,1000)',0,'n')",
    "s('(-1)^k*binomial(1000,k)',0,'n')",
    "s('binomial(k,5000)',1,3000)",
    "s('1/((k-5000)*(k-5001))',1,10**7)",
    "D('1/((k+1)*(k+1000))').closed_form()",
    "D('binomial(n,k)').prove('2^n',start=10**4)",
    f"D('x^k*{'*'.join(f'(k+a{i})' for i in range(10))}').closed_form()",
]
CALLS = {
    "D": lambda term, lo=0, hi="n": st.DefiniteSum(term, "k", lo, hi, "n"),
    "s": lambda term, lo, hi: st.summation(term, "k", lo, hi),
}


class SmallSum(NamedTuple):
    term: str
    lo: str
    hi: str


def linear(n: int, k: int, constant: int) -> str:
    monomials = [f"{c:+}*{x}".replace("1*", "") for c, x in ((n, "n"), (k, "k")) if c]
    return "".join([*monomials, f"{constant:+}" if constant else ""]).lstrip("+") or "0"


def binomial(rng: random.Random, is_q: bool) -> str:
    top = linear(rng.choice([0, 1, 1, 1, 2, 2]), rng.choice([-1, 0, 0, 0, 1, 1, 2]), rng.randint(0, 3))
    bottom = linear(*rng.choice([(0, 1), (0, 1), (0, 1), (0, 1), (0, 2), (1, -1), (1, 1)]), rng.randint(-2, 3))
    return f"qbinomial({top},{bottom},q)" if is_q else f"binomial({top},{bottom})"


def small_sum(seed: int, number: int) -> SmallSum:
    rng = random.Random(f"{seed} {number}")
    is_q = rng.random() < 1 / 3
    factors = [binomial(rng, is_q) for _ in range(rng.randint(1, 2))]
    powers = ["(-1)^k", "q^k", "q^(k*(k-1)/2)", "q^(k*(k-1))", "x^k"] if is_q else ["(-1)^k", "2^k", "3^k", "x^k"]
    if rng.random() < 2 / 3:
        factors.append(rng.choice(powers))
    pole = linear(rng.choice([0, 0, 1, 2]), rng.choice([-1, 1, 1, 2]), rng.randint(-1, 2))
    extras = ["*qpochhammer(a,q,k)", f"/(1-a*q^({pole}))"] if is_q else ["*pochhammer(a,k)", f"/({pole}+a)"]
    hi = linear(rng.choice([1, 1, 1, 2, 3]), 0, rng.randint(-1, 2))
    return SmallSum("*".join(factors) + rng.choice(["", *extras]), str(rng.randint(-2, 2)), hi)


def numbers(text: str) -> list[int]:
    return [int(i) for i in text.split(",")]


def warm_up() -> None:
    """What is imported on first use is not to be timed."""
    for term in "binomial(n,k)^2/(k+a)", "qbinomial(n,k,q)":
        CALLS["D"](term).closed_form()


def timed(call: Callable[[], Any], limit: float) -> tuple[Outcome, str]:
    """Return the time of a call, and the kind of its answer. A refusal is an answer."""

    def run() -> Outcome:
        CALLS["D"]("k*binomial(n,k)*3^k").closed_form()
        start = time.process_time()
        try:
            result = call()
            answer = str(result) if result is None or isinstance(result, bool) else "found"
        except st.TelescopeError as error:
            answer = type(error).__name__
        return Outcome(time.process_time() - start, 0, details={"answer": answer})

    outcome = in_child(run, limit)
    return outcome, outcome.details["answer"] if outcome.details else outcome.skipped or "time-out"


class Result(NamedTuple):
    number: int
    problem: SmallSum
    outcome: Outcome
    answer: str

    def show(self) -> None:
        line(self.number, "`{}`, {} to {}".format(*self.problem), timing(self.outcome), self.answer)


def measure(seed: int, number: int, limit: float, method: str) -> Result:
    problem = small_sum(seed, number)
    return Result(number, problem, *timed(lambda: getattr(CALLS["D"](*problem), method)(), limit))


def summary(results: list[Result], limit: float) -> None:
    finished = [x.outcome.seconds for x in results if x.outcome.finished]
    thresholds = [t for t in THRESHOLDS if t <= limit]
    heading("sums", *(f"under {t} s" for t in thresholds), "total s of those that finish")
    line(len(results), *(sum(s < t for s in finished) for t in thresholds), f"{sum(finished):.1f}")
    print("\nanswers:", ", ".join(f"{n} {answer}" for answer, n in Counter(x.answer for x in results).most_common()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--limit", type=float, default=10, help="the CPU seconds allowed for one sum")
    parser.add_argument("--only", type=numbers, help="numbers, as in 3,17")
    parser.add_argument("--slowest", type=int, default=SHOWN, help="how many of the slowest sums are listed")
    parser.add_argument("--recurrence", action="store_true", help="time recurrence() in the place of closed_form()")
    parser.add_argument("--cliffs", action="store_true", help="time short inputs that are dear if done naively")
    options = parser.parse_args()
    warm_up()
    if options.cliffs:
        heading("number", "input", "s", "answer")
        for i in options.only or range(len(CLIFFS)):
            outcome, answer = timed(lambda i=i: eval(CLIFFS[i], dict(CALLS)), options.limit)
            line(i, f"`{CLIFFS[i]}`", timing(outcome), answer)
        return
    method = "recurrence" if options.recurrence else "closed_form"
    results = [measure(options.seed, i, options.limit, method) for i in options.only or range(options.count)]
    summary(results, options.limit)
    heading("number", "sum", "s", "answer")
    results.sort(key=lambda x: (x.outcome.finished, -x.outcome.seconds))
    for place, result in enumerate(results):
        if options.only or place < options.slowest or result.answer not in ("found", "None"):
            result.show()


if __name__ == "__main__":
    main()
