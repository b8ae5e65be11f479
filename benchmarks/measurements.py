"""
Measurements of this package, each from the input string to the returned Sage operator.

The clock is that of the only thread: under a limit on CPU time, that of the process moves in coarse ticks.
"""

from __future__ import annotations

import gc
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from typing import Any

from sage_telescope import creative_telescoping, telescoper

from .children import Outcome, in_child, peak_megabytes

_WARM_UP = ["binomial(n,k)^2", "qbinomial(n,k,q)", "binomial(n,k)*y^k*z^n"]
_SHORT_SECONDS = 1
_REPEATS = 3


def warm_up() -> None:
    """Let Sage do its lazy imports and Python touch its pages, on terms that are not measured."""
    for term in _WARM_UP:
        for algorithm in ("exact", "modular"):
            telescoper(term, "k", "n", algorithm=algorithm, progress=False)
    gc.freeze()


def measure(term: str, limit: float, algorithm: str | None = None) -> Outcome:
    """Return one run; or if that is short, the best of a few, each in a fresh child."""
    outcomes = [in_child(lambda: _run(term, algorithm), limit, allowance=limit)]
    if outcomes[0].finished and outcomes[0].seconds < _SHORT_SECONDS:
        outcomes += [in_child(lambda: _run(term, algorithm), limit, allowance=limit) for _ in range(_REPEATS - 1)]
    return min(outcomes, key=lambda outcome: outcome.seconds)


def time_once(term: str, limit: float) -> Outcome:
    """Return only the time and the order of one run in a fresh child."""

    def run() -> Outcome:
        warm_up()
        start = time.thread_time()
        pair = creative_telescoping(term, "k", "n", progress=False)
        operator = pair.telescoper
        return Outcome(time.thread_time() - start, int(operator.order()))

    return in_child(run, limit)


def _run(term: str, algorithm: str | None) -> Outcome:
    warm_up()
    start = time.thread_time()
    pair = creative_telescoping(term, "k", "n", algorithm=algorithm, progress=False)
    seconds, megabytes = time.thread_time() - start, peak_megabytes()
    pair.certificate_parts  # noqa: B018
    with_parts = time.thread_time() - start
    details = {"megabytes": megabytes, "with_parts": with_parts, **_size_and_building(pair.telescoper)}
    return Outcome(seconds, int(pair.telescoper.order()), details=details)


def _size_and_building(operator: Any) -> dict[str, Any]:
    """Take the operator apart into Python integers, and time Sage's constructors in putting it together again."""
    coefficients = [c.numerator() if c.parent().is_field() else c for c in operator.list()]
    ring, field = coefficients[0].parent(), coefficients[0].base_ring()
    tables = [[_table(x) for x in c.list()] for c in coefficients]
    start = time.thread_time()
    if field.is_prime_field():
        rebuilt = operator.parent()([ring(table) for table in tables])
    else:
        rebuilt = operator.parent()([ring([field(field.ring()(x)) for x in table]) for table in tables])
    building = time.thread_time() - start
    assert rebuilt.list() == operator.list()
    numbers = [n for table in tables for x in table for n in _numbers(x) if n]
    sizes = {"terms": len(numbers), "bits": sum(map(int.bit_length, numbers))}
    return {"building": building, "degree": int(max(c.degree() for c in coefficients)), **sizes}


def _table(x: Any) -> int | list[int] | dict[tuple[int, ...], int]:
    if x.parent().is_prime_field():
        return int(x)
    if x.parent().ngens() == 1:
        return list(map(int, x.numerator().list()))
    return {tuple(exponents): int(c) for exponents, c in x.numerator().monomial_coefficients().items()}


def _numbers(table: int | list[int] | dict[tuple[int, ...], int]) -> list[int]:
    return [table] if isinstance(table, int) else list(table.values() if isinstance(table, dict) else table)


def wall_seconds(term: str, workers: int, limit: float) -> float:
    """Return the best wall time of a few runs, alone or with a pool of processes that has been started before."""

    def run() -> Outcome:
        warm_up()
        with ProcessPoolExecutor(workers, multiprocessing.get_context("fork")) as pool:
            pool.submit(int).result()
            start = time.perf_counter()
            operator = telescoper(term, "k", "n", executor=pool if workers > 1 else None, progress=False)
            return Outcome(time.perf_counter() - start, int(operator.order()))

    return min(in_child(run, limit).seconds for _ in range(_REPEATS))
