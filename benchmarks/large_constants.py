"""
Time sums with large constants, long ranges and late starts.

    python -m benchmarks.large_constants

Each call runs in a fresh child process, after another sum, and is timed by its CPU time.
"""

import time
from contextlib import suppress
from functools import partial

import sage_telescope as st

from .children import Outcome, in_child
from .tables import heading, line, timing

LIMIT = 10

QUESTIONS = [
    ("binomial(n,k)*binomial(k,100)", "0", "n", "closed_form()"),
    ("binomial(k,1000)", "0", "n", "summation"),
    ("(-1)^k*binomial(1000,k)", "0", "n", "summation"),
    ("binomial(1000,k)", "0", "n", "summation"),
    ("binomial(n+500,k)", "0", "n", "summation"),
    ("binomial(n,k)", "0", "n+1000", "summation"),
    ("qbinomial(300,k,q)*qbinomial(n,k,q)*q^(k^2)", "0", "n", "summation"),
    ("binomial(n,k)*binomial(1000,k)", "0", "n", "recurrence()"),
    ("binomial(n,k)/(k+1000)", "0", "n", "recurrence()"),
    ("binomial(n,k)", "0", "n", "prove('2^n', start=10**4)"),
    ("binomial(k,1000)", "0", "n", "prove('binomial(n+1,1001)')"),
    ("binomial(k,5000)", "1", "3000", "summation"),
    ("1/((k-5000)*(k-5001))", "1", "10^7", "summation"),
    ("1/k^2", "1", "10^5", "summation"),
    ("1/k!", "0", "10^5", "summation"),
]


def measure(term: str, lo: str, hi: str, question: str) -> Outcome:
    st.summation("k*binomial(n,k)*3^k", "k", 0, "n")
    start = time.process_time()
    with suppress(st.UndefinedSumError):  # a pole in the range is an answer
        if question == "summation":
            st.summation(term, "k", lo, hi)
        else:
            eval(f"total.{question}", {"total": st.DefiniteSum(term, "k", lo, hi, "n")})
    return Outcome(time.process_time() - start, 0)


def main() -> None:
    heading("summand", "range of `k`", "call", "seconds")
    for term, lo, hi, question in QUESTIONS:
        outcome = in_child(partial(measure, term, lo, hi, question), LIMIT)
        line(f"`{term}`", f"{lo} to {hi}", f"`{question}`", timing(outcome))


if __name__ == "__main__":
    main()
