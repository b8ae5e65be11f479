"""Time proved recurrences beside the telescopers that they rest on, in CPU seconds. Each run has a fresh process."""

from __future__ import annotations

import argparse
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from sage_telescope import DefiniteSum, telescoper

from .children import Outcome, in_child
from .tables import heading, line, number, timing

SUMS = [
    ("binomial(n,k)^14", "0", "n"),
    ("binomial(n,k)^20", "0", "n"),
    ("binomial(n,k)^7/(2*n+3*k+1)", "0", "n"),
    ("binomial(n,k)^9*x^k", "0", "n"),
    ("binomial(n,k)^2*binomial(a,k)*binomial(n+b,k)*x^k", "0", "n"),
    ("binomial(2*n,k)^12", "0", "n"),
    ("binomial(2*n,k)^6*binomial(n+k,k)^5", "1", "n-1"),
    ("binomial(n,k)^12*2^k", "0", "floor(n/2)"),
    ("binomial(n+k+2,k+3)*binomial(n-k+3,k-2)*pochhammer(a,k)/(2*n+k-1+a)", "-2", "n+2"),
    ("qbinomial(n,k,q)^6", "0", "n"),
    ("qbinomial(n,k,2)^9", "0", "n"),
    ("qbinomial(n,k,q)^2/(1-q^(n+2*k+1))", "0", "n"),
    ("qbinomial(2*n,k,q)^3*q^(k^2)", "0", "n"),
    ("qbinomial(2*n+k+1,k+2,q)*q^(k*(k-1))/(1-a*q^(1-k))", "1", "3*n-1"),
    ("qbinomial(n,k,2)", "0", "floor(n/4)"),
    ("1/((k+1)*(k+1000))", "0", "n"),
    ("binomial(n,floor(k/3))*binomial(n,floor(k/2))", "0", "n"),
]


def measured(operator: Callable[[], Any]) -> Outcome:
    began = time.process_time()
    order = int(operator().order())
    return Outcome(time.process_time() - began, order)


def proved(term: str, lo: str, hi: str) -> Any:
    return DefiniteSum(term, "k", lo, hi, "n").recurrence().operator


def best(operator: Callable[[], Any], repeat: int, limit: float) -> Outcome:
    outcomes = [in_child(partial(measured, operator), limit)]
    while outcomes[-1].finished and len(outcomes) < repeat:
        outcomes.append(in_child(partial(measured, operator), limit))
    return min(outcomes, key=lambda outcome: outcome.seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--match", default="", help="take only the terms that hold this text")
    parser.add_argument("--repeat", type=int, default=2, help="runs of each, of which the fastest counts")
    parser.add_argument("--seconds", type=float, default=20, help="the limit for one run")
    options = parser.parse_args()
    proved("qbinomial(2*n,k,q)", "0", "n")  # Sage loads some of its modules on first use
    heading("term", "range of `k`", "order", "telescoper (s)", "proved recurrence (s)", "ratio")
    for term, lo, hi in SUMS:
        if options.match in term:
            whole = best(partial(proved, term, lo, hi), options.repeat, options.seconds)
            # A term with a floor is hypergeometric only by residue classes, and has no telescoper of its own.
            alone = (
                Outcome(skipped="none")
                if "floor" in term
                else best(partial(telescoper, term, "k", "n"), options.repeat, options.seconds)
            )
            ratio = number(whole.seconds / alone.seconds) if whole.finished and alone.finished else ""
            line(
                f"`{term}`", f"`{lo}..{hi}`", whole.order if whole.finished else "", timing(alone), timing(whole), ratio
            )


if __name__ == "__main__":
    main()
