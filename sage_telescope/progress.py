"""A progress bar for long work. The algorithms call :func:`report`; an entry point wraps them in :func:`shown`."""

from __future__ import annotations

import os
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

QUIET_SECONDS = 2.0


class _Display:
    """One line that names the present stage. It appears once the work has lasted ``QUIET_SECONDS``."""

    def __init__(self) -> None:
        self.start, self.stage, self.pid = time.monotonic(), "", os.getpid()
        self.last: tuple[str, int, int | None] = "working", 0, None
        self.bar: Any = None
        self.remark = ""

    def show(self, stage: str, done: int, total: int | None) -> None:
        self.last = stage, done, total
        if time.monotonic() - self.start < QUIET_SECONDS or os.getpid() != self.pid:  # a forked worker stays quiet
            return
        if self.bar is None:
            with warnings.catch_warnings():  # a notebook without widgets gets a text bar, and needs no warning
                warnings.simplefilter("ignore")
                from tqdm.auto import tqdm
            self.bar = tqdm(
                desc=stage, total=total, initial=done, postfix=self.remark, unit="", leave=False, miniters=0
            )
        elif stage != self.stage or done < self.bar.n:
            self.bar.set_description_str(stage, refresh=False)
            self.bar.total, self.bar.initial = total, 0
            self.bar.reset(total)
        self.stage = stage
        self.bar.update(done - self.bar.n)


_display: ContextVar[_Display | None] = ContextVar("display", default=None)


def report(stage: str, done: int, total: int | None = None) -> None:
    """Say how many steps of a stage are done."""
    if (display := _display.get()) is not None:
        display.show(stage, done, total)


def remark(text: str) -> None:
    """Put a few words beside the stage, until the next remark."""
    if (display := _display.get()) is not None:
        display.remark = text
        if display.bar is not None:
            display.bar.set_postfix_str(text, refresh=False)


def report_step() -> None:
    """Keep the clock of the bar going inside a long step."""
    if (display := _display.get()) is not None:
        display.show(*display.last)


def _in_notebook() -> bool:
    """Tell whether a Jupyter kernel runs this process. That ``ipykernel`` is imported does not show it."""
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


@contextmanager
def shown(progress: bool | None = None) -> Iterator[None]:
    """Show the reports made inside the block: always, never, or by default in a terminal or a notebook."""
    if progress is None:
        progress = _in_notebook() or bool(sys.stderr and sys.stderr.isatty())
    display = _Display() if progress else None
    token = _display.set(display)
    try:
        yield
    finally:
        _display.reset(token)
        if display is not None and display.bar is not None:
            display.bar.close()
