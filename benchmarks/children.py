"""Run one measurement in a child process of its own, with a limit on its CPU time."""

from __future__ import annotations

import math
import multiprocessing
import resource
import signal
import sys
from collections.abc import Callable
from typing import Any, NamedTuple


class Outcome(NamedTuple):
    """The ``seconds`` of a run, or its limit if it has no ``order``; or else only the reason why it was ``skipped``."""

    seconds: float = math.nan
    order: int | None = None
    skipped: str = ""
    details: dict[str, Any] | None = None

    @property
    def finished(self) -> bool:
        return self.order is not None


def limit_cpu(seconds: float) -> None:
    """Have the system end this process. No handler would do: a long call into C ignores it."""
    resource.setrlimit(resource.RLIMIT_CPU, (math.ceil(seconds), math.ceil(seconds)))


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def in_child(measure: Callable[[], Outcome], limit: float, allowance: float = 1) -> Outcome:
    """Fork, and measure. The child may use ``allowance`` more seconds for what is not timed."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)

    def work() -> None:
        limit_cpu(limit + allowance)
        try:
            sender.send(measure())
        except Exception as error:
            sender.send(Outcome(skipped=f"fails: {type(error).__name__}"))

    child = context.Process(target=work)
    child.start()
    sender.close()
    try:
        return receiver.recv()
    except EOFError:
        child.join()
        return Outcome(limit) if child.exitcode in (-signal.SIGKILL, -signal.SIGXCPU) else Outcome(skipped="crashes")
    finally:
        child.kill()
        child.join()
