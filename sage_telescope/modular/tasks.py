"""Run an endless supply of independent tasks, here or on an executor, until the caller has seen enough."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Any, TypeVar

from ..progress import report

T = TypeVar("T")

_POLL_SECONDS = 0.25


def results(
    function: Callable[..., T], tasks: Iterator[tuple[Any, ...]], executor: Executor | None
) -> Generator[T, None, None]:
    """
    Yield the value of ``function`` on each tuple of arguments, in any order. Closing cancels what is pending.

    One task is pending for each worker. If their number is unknown, as many are pending as are done.
    """
    if executor is None:
        for done, arguments in enumerate(tasks):
            report("primes", done)
            yield function(*arguments)
        return
    pending: set[Future[T]] = set()
    done = 0
    try:
        while True:
            room = getattr(executor, "_max_workers", max(4, done)) - len(pending)
            for arguments in itertools.islice(tasks, room):
                pending.add(executor.submit(function, *arguments))
            if not pending:
                return
            report("primes", done)
            for future in wait(pending, timeout=_POLL_SECONDS, return_when=FIRST_COMPLETED).done:
                pending.remove(future)
                done += 1
                yield future.result()
    finally:
        for future in pending:
            future.cancel()
