"""
Time the telescopers of ``benchmark.jsonl`` beside Maxima and ``ore_algebra``, and print the tables as Markdown.

    python -m benchmarks.telescopers [--match REGEX] [--limit SECONDS] [--only PART,...] [--plot FILE] [--targets]

Times are CPU seconds on one core, each term in a fresh child process.
"""

from __future__ import annotations

import os

os.environ.update(dict.fromkeys(["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "GC_MARKERS"], "1"))

import argparse
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .children import Outcome
from .measurements import measure, wall_seconds, warm_up
from .peers import PEERS
from .tables import CASES, heading, line, number, timing
from .targets import HEAVY_ROWS, Row, mean_ratio, verdict

PARTS = ("terms", "peers", "workers", "routes", "scaling")
GROWING_FAMILIES = ("power", "pole")
CROSSOVER_TERMS = (
    "binomial(n,k)^5",
    "binomial(n,k)^9",
    "binomial(n,k)^14",
    "1/(n+60*k)",
    "binomial(n,k)^5*x^k",
    "binomial(n,k)^7*x^k",
    "qbinomial(n,k,q)^4",
    "qbinomial(n,k,q)^5",
    "qbinomial(n,k,q)^2*x^k",
    "qbinomial(n,k,q)^3*x^k",
    "binomial(n,k)*x^k/((n+2*k+a)*(n+k+b))",
    "q^k*qbinomial(n,k,q)/((1-a*q^k)*(1-a*q^(k+12)))",
)


def _run_peer(peer: Any, case: dict[str, Any], limit: float, given_up: set[tuple[str, str]]) -> Outcome:
    """Run a peer, unless it has no `q`-case, or has reached the limit on a smaller term of the same family."""
    family = case["id"].rsplit("-", 1)[0]
    if "q" in re.findall(r"\w+", case["term"]):
        return Outcome(skipped="no q-case")
    if (peer.name, family) in given_up:
        return Outcome(skipped="not run")
    outcome = peer.run(case["term"], limit)
    if family in GROWING_FAMILIES and not outcome.finished and not outcome.skipped:
        given_up.add((peer.name, family))
    return outcome


def terms_table(cases: Sequence[dict[str, Any]], peers: Sequence[Any], limit: float) -> list[Row]:
    names = [peer.name for peer in peers]
    heading("term", "order", "terms", "seconds", "MB", *names, "x peer", "x paper", "/ building")
    rows, given_up = [], set[tuple[str, str]]()
    for case in cases:
        row = Row(case, measure(case["term"], limit), [_run_peer(peer, case, limit, given_up) for peer in peers])
        rows.append(row)
        line(case["id"], case["order"], *_cells(row))
    table = [row for row in rows if "paper_seconds" in row.case and row.ours.finished]
    heavy = [row for row in table if row.case["id"] in HEAVY_ROWS]
    for name, group, count in (("Table 1", table, 8), ("Its three heavy rows", heavy, 3)):
        if len(group) == count:
            print(f"\n{name}: {mean_ratio(group):,.0f} times the paper's speed (geometric mean).")
    return rows


def _cells(row: Row) -> list[str]:
    ours, peer, peers = row.ours, row.best_peer, list(map(timing, row.peers))
    if ours.details is None:
        return ["", timing(ours), "", *peers, "", "", ""]
    return [
        f"{ours.details['terms']:,}",
        timing(ours),
        f"{ours.details['megabytes']:.0f}",
        *peers,
        "" if peer is None else "> " * (not peer.finished) + number(peer.seconds / ours.seconds),
        number(row.published / ours.seconds) if row.published else "",
        number(ours.seconds / ours.details["building"]) if row.case["id"] in HEAVY_ROWS else "",
    ]


def workers_figure(limit: float) -> None:
    case = next(case for case in CASES if case["id"] == HEAVY_ROWS[-1])
    alone, two = (wall_seconds(case["term"], workers, limit) for workers in (1, 2))
    print(f"\n{case['id']}, wall time: {alone:.2f} s alone, {two:.2f} s with two workers.")
    print(f"That is {alone / two:.2f} times as fast.")


def routes_table(limit: float) -> None:
    heading("term", "order", "exact", "modular", "automatic")
    for term in CROSSOVER_TERMS:
        outcomes = [measure(term, limit, algorithm) for algorithm in ("exact", "modular", None)]
        line(f"`{term}`", outcomes[-1].order, *map(timing, outcomes))


def scaling_table(limit: float, plot: Path | None) -> None:
    heading("s", "order", "degree", "kilobytes", "seconds")
    points = []
    for s in range(4, 25):
        outcome = measure(f"binomial(n,k)^{s}", limit)
        if outcome.details is None:
            break
        points.append((s, outcome.details["bits"] / 8000, outcome.seconds))
        line(s, outcome.order, outcome.details["degree"], number(points[-1][1]), timing(outcome))
    _, sizes, seconds = np.array(points[len(points) // 2 :]).T
    slope = np.polyfit(np.log(sizes), np.log(seconds), 1)[0]
    print(f"\nOver the upper half, the time grows as the size of the answer to the power {slope:.2f}.")
    if plot is not None:
        _plot(points, plot)


def _plot(points: Sequence[tuple[int, float, float]], path: Path) -> None:
    from matplotlib.figure import Figure

    _, sizes, seconds = np.array(points).T
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    axes.loglog(sizes, seconds, "o-", markersize=4, label="telescoper")
    upper = sizes[len(sizes) // 3 :]
    axes.loglog(upper, upper * seconds[-1] / sizes[-1], "--", color="gray", label="proportional to the size")
    for s, size, time in points[::4]:
        axes.annotate(f"s = {s}", (size, time), xytext=(-4, 7), textcoords="offset points", ha="right")
    axes.set(xlabel="size of the operator (kilobytes of coefficients)", ylabel="CPU seconds", title="binomial(n,k)^s")
    axes.margins(0.1)
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left")
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--match", default="", help="time only the terms whose id matches")
    parser.add_argument("--limit", type=float, default=30, help="CPU seconds for one system on one term")
    parser.add_argument("--only", default=",".join(PARTS), help=f"some of {','.join(PARTS)}")
    parser.add_argument("--plot", type=Path, help="save the plot of the scaling here")
    parser.add_argument("--targets", action="store_true", help="also judge the terms by the bounds in targets.py")
    options = parser.parse_args()
    parts = set(options.only.split(","))
    if not parts <= set(PARTS):
        parser.error(f"--only takes some of {','.join(PARTS)}")
    peers = []
    for peer in PEERS if "peers" in parts else ():
        if reason := peer.absence():
            print(f"{peer.name} is skipped: {reason}.")
        else:
            peers.append(peer)
    warm_up()
    if parts & {"terms", "peers"}:
        rows = terms_table([case for case in CASES if re.search(options.match, case["id"])], peers, options.limit)
        if options.targets:
            heading("term", "targets")
            for row in rows:
                line(row.case["id"], verdict(row, rows))
    if "workers" in parts:
        workers_figure(options.limit)
    if "routes" in parts:
        routes_table(options.limit)
    if "scaling" in parts:
        scaling_table(options.limit, options.plot)


if __name__ == "__main__":
    main()
