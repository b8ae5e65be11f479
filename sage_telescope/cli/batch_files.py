"""Read a file of terms, and answer each in a process of its own: FLINT can be stopped in no other way."""

from __future__ import annotations

import codecs
import itertools
import math
import multiprocessing
import re
import signal
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from multiprocessing.connection import Connection, wait
from typing import NamedTuple

from .answers import Record

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LONGEST_WAIT = 3600


class Entry(NamedTuple):
    line: int
    term: str


def entries(data: bytes) -> Iterator[Entry]:
    """Yield the terms of a file, without comments and without the quotes that a spreadsheet puts around them."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8")
    text = data.decode(encoding, errors="replace").removesuffix("\x1a").replace("\ufeff", "")
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        term = line.strip()
        if len(term) > 1 and term[0] == term[-1] and term[0] in "'\"":
            term = term[1:-1]
        if term := term.partition("#")[0].strip():
            yield Entry(number, term)


class _Job:
    """A child process that answers one entry."""

    def __init__(self, answer: Callable[[str], Record], entry: Entry) -> None:
        context = multiprocessing.get_context("fork")
        self.entry, self.started = entry, time.monotonic()
        self.connection, sender = context.Pipe(duplex=False)
        self.process = context.Process(target=_work, args=(answer, entry.term, sender))
        self.process.start()
        sender.close()

    def age(self) -> float:
        return time.monotonic() - self.started

    def record(self, timeout: float) -> Record | None:
        """Return the outcome, or ``None`` if the child may go on."""
        if self.connection.poll():
            try:
                return self.connection.recv()
            except (EOFError, OSError):
                self.process.join()
                failure = {"status": "failed", "error": f"the process died with the code {self.process.exitcode}"}
        elif self.age() >= timeout:
            failure = {"status": "timeout", "error": f"no answer within {timeout:g} s"}
        else:
            return None
        return {**failure, "seconds": round(self.age(), 3)}

    def close(self) -> None:
        self.process.kill()
        self.process.join()
        self.process.close()
        self.connection.close()


def _work(answer: Callable[[str], Record], term: str, sender: Connection) -> None:
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, signal.SIG_DFL)
    sender.send(answer(term))


def answered(
    answer: Callable[[str], Record], todo: Iterable[Entry], jobs: int = 1, timeout: float = math.inf
) -> Generator[tuple[Entry, Record], None, None]:
    """Yield each entry with its record as it finishes. Closing the generator stops the children."""
    todo, running = iter(todo), list[_Job]()
    try:
        while True:
            running.extend(_Job(answer, entry) for entry in itertools.islice(todo, jobs - len(running)))
            if not running:
                return
            wait([job.connection for job in running], min(timeout - running[0].age(), _LONGEST_WAIT))
            for job in list(running):
                if (record := job.record(timeout)) is not None:
                    running.remove(job)
                    job.close()
                    yield job.entry, record
    finally:
        for job in running:
            job.close()
