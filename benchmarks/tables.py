"""The terms of the benchmark, and tables in Markdown."""

from __future__ import annotations

import json
from pathlib import Path

from .children import Outcome

CASES = [json.loads(row) for row in Path(__file__).with_name("benchmark.jsonl").read_text().splitlines()]


def line(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*cells: str) -> None:
    print()
    line(*cells)
    line(*["---"] * len(cells))


def number(x: float) -> str:
    return f"{x:,.0f}" if x >= 100 else f"{x:#.3g}"


def timing(outcome: Outcome) -> str:
    return outcome.skipped or (number(outcome.seconds) if outcome.finished else f"> {outcome.seconds:g}")
