"""
Time the telescopers of ``benchmark.jsonl`` on this checkout and on another commit, and print the ratios as Markdown.

    python -m benchmarks.compare COMMIT [--match REGEX] [--rounds COUNT] [--limit SECONDS]

The two versions take turns, so a change in the speed of the machine affects both. Each run is a fresh child process,
and each figure is the least CPU time of its rounds. A ratio below 1 means that this checkout is faster.
"""

from __future__ import annotations

import argparse
import multiprocessing
import os
import re
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import Executor, ProcessPoolExecutor
from pathlib import Path

from .children import Outcome
from .tables import CASES, heading, line, number, timing

CHECKOUT = Path(__file__).resolve().parent.parent


def _load(root: Path) -> None:
    """Import the package from ``root``. The code that measures it is that of this checkout, for both versions."""
    sys.path.insert(0, str(root))
    import sage_telescope

    from .measurements import warm_up

    if Path(sage_telescope.__file__).parent.parent != root:
        raise ImportError(f"the package came from {sage_telescope.__file__}, not from {root}")
    warm_up()


def _time(term: str, limit: float) -> Outcome:
    from .measurements import time_once

    return time_once(term, limit)


def _version(root: Path) -> Executor:
    """Start an interpreter of its own, since two versions of a package cannot share one."""
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _load, (root,))


def _best(versions: list[Executor], term: str, rounds: int, limit: float) -> list[Outcome]:
    """Return the best run of each version. Which of them goes first alternates, and a failure is not repeated."""
    runs: dict[Executor, list[Outcome]] = {version: [] for version in versions}
    for i in range(rounds):
        for version in reversed(versions) if i % 2 else versions:
            if not i or runs[version][-1].finished:
                runs[version].append(version.submit(_time, term, limit).result())
    return [min(found, key=lambda run: (not run.finished, run.seconds)) for found in runs.values()]


def _extract(commit: str, folder: Path) -> None:
    archive = subprocess.run(["git", "archive", commit, "sage_telescope"], cwd=CHECKOUT, capture_output=True)
    if archive.returncode:
        sys.exit(f"cannot read the package at {commit}: {archive.stderr.decode().strip()}")
    subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("commit", help="the commit to compare with")
    parser.add_argument("--match", default="", help="time only the terms whose id matches")
    parser.add_argument("--rounds", type=int, default=5, help="runs of each version on each term")
    parser.add_argument("--limit", type=float, default=30, help="CPU seconds for one run")
    options = parser.parse_args()
    cases = [case for case in CASES if re.search(options.match, case["id"])]
    if not cases or options.rounds < 1:
        parser.error("--match must leave a term, and --rounds must be positive")
    os.environ.update(dict.fromkeys(["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "GC_MARKERS"], "1"))
    ratios = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        _extract(options.commit, folder)
        with _version(folder) as theirs, _version(CHECKOUT) as ours:
            heading("term", options.commit, "this checkout", "ratio")
            for case in cases:
                old, new = _best([theirs, ours], case["term"], options.rounds, options.limit)
                ratio = "no result of the right order"
                if old.order == new.order == case["order"]:
                    ratios.append(new.seconds / old.seconds)
                    ratio = number(ratios[-1])
                line(case["id"], timing(old), timing(new), ratio)
    if ratios:
        print(f"\nGeometric mean of {len(ratios)} ratios: {statistics.geometric_mean(ratios):.3f}.")
    if len(ratios) < len(cases):
        sys.exit(f"{len(cases) - len(ratios)} of {len(cases)} terms could not be compared")


if __name__ == "__main__":
    main()
