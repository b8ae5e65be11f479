"""The speed that the project asks of itself on each term."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from .children import Outcome

HEAVY_ROWS = ("table1-1-2-1-5", "table1-1-2-5-10", "table1-2-2-1-5")
WITH_PARAMETER = "q-pole-parameter"
PUBLISHED_SECONDS = {"submodules-3.7": 18.0, "overshoot-20": 30.06}


class Row(NamedTuple):
    case: dict[str, Any]
    ours: Outcome
    peers: Sequence[Outcome]

    @property
    def published(self) -> float | None:
        return self.case.get("paper_seconds", {}).get("telescoper", PUBLISHED_SECONDS.get(self.case["id"]))

    @property
    def best_peer(self) -> Outcome | None:
        """The faster peer, which may have reached its limit."""
        return min((peer for peer in self.peers if not peer.skipped), key=lambda peer: peer.seconds, default=None)


def verdict(row: Row, rows: Sequence[Row]) -> str:
    """Say which targets of a row are missed. One against a peer that did not finish may be left open."""
    ours, peer, name = row.ours, row.best_peer, row.case["id"]
    if ours.details is None or ours.order != row.case["order"]:
        return "MISS: no result of the right order"
    targets = {"20 s": ours.seconds < 20, "2 GB": ours.details["megabytes"] < 2048}
    targets["parts in 2x"] = ours.details["with_parts"] <= 2 * ours.seconds
    if name in HEAVY_ROWS:
        targets["3x building"] = ours.seconds <= 3 * ours.details["building"]
    elif name == WITH_PARAMETER:
        targets["1 GB"] = ours.details["megabytes"] < 1024
        heaviest = [other.ours.seconds for other in rows if other.case["id"] == HEAVY_ROWS[-1]]
        targets[f"2x {HEAVY_ROWS[-1]}"] = all(ours.seconds <= 2 * seconds for seconds in heaviest)
    elif row.published:
        factor = 30 if name in PUBLISHED_SECONDS else 50
        targets[f"{factor}x paper"] = row.published >= factor * ours.seconds
    if peer is not None and peer.finished:
        factor = 100 if peer.seconds > 5 else 10
        targets[f"{factor}x peer"] = peer.seconds >= factor * ours.seconds or (factor == 10 and ours.seconds < 0.02)
    if missed := [target for target, holds in targets.items() if not holds]:
        return "MISS: " + ", ".join(missed)
    is_open = peer is not None and not peer.finished and peer.seconds < 100 * ours.seconds
    return "met; 100x peer open" if is_open else "met"


def mean_ratio(rows: Sequence[Row]) -> float:
    """Return the geometric mean of the published times over ours."""
    return math.prod(row.published / row.ours.seconds for row in rows if row.published) ** (1 / len(rows))
