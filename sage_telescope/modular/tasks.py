"""Run an endless supply of independent tasks, here or on an executor, until the caller has seen enough."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import TypeVar

from .._threads import waiting
from ..progress import report
from .randomness import new_key, stream

T = TypeVar("T")

_POLL_SECONDS = 0.25


def results(
    function: Callable[..., T], tasks: Iterator[tuple[object, ...]], executor: Executor | None
) -> Generator[T, None, None]:
    """
    Yield the value of ``function`` on each tuple of arguments, in any order. Closing cancels what is pending.

    One task is pending for each worker. If their number is unknown, as many are pending as are done.
    """
    keyed_tasks = _with_keys(tasks)
    if executor is None:
        for done, (key, arguments) in enumerate(keyed_tasks):
            report("primes", done)
            yield _run(function, key, *arguments)
        return
    pending: set[Future[T]] = set()
    done = 0
    try:
        while True:
            # The standard executors have no public way to tell the number of their workers.
            room = getattr(executor, "_max_workers", max(4, done)) - len(pending)
            for key, arguments in itertools.islice(keyed_tasks, room):
                pending.add(executor.submit(_run, function, key, *arguments))
            if not pending:
                return
            report("primes", done)
            with waiting():
                finished = wait(pending, timeout=_POLL_SECONDS, return_when=FIRST_COMPLETED).done
            for future in finished:
                pending.remove(future)
                done += 1
                yield future.result()
    finally:
        for future in pending:
            future.cancel()


def _with_keys(tasks: Iterator[tuple[object, ...]]) -> Iterator[tuple[str, tuple[object, ...]]]:
    """
    Give each task the key of its own random choices, and make its arguments from another such stream.

    How many tasks are made depends on timing. This way it affects neither their choices nor the caller's later ones.
    """
    key = new_key()
    for number in itertools.count():
        with stream(f"{key}/arguments {number}"):
            arguments = next(tasks, None)
        if arguments is None:
            return
        yield f"{key}/task {number}", arguments


def _run(function: Callable[..., T], key: str, *arguments: object) -> T:
    with stream(key):
        return function(*arguments)
