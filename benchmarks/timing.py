"""Timing contenders in turns, and judging a ratio."""

import statistics
import time
from collections.abc import Callable, Sequence
from typing import Any


def seconds(
    *contenders: Callable[[], Any], rounds: int = 3, clock: Callable[[], float] = time.perf_counter
) -> list[float]:
    """Each one's median time. They take turns, so that a slow spell falls on all alike."""

    def once(run: Callable[[], Any]) -> float:
        start = clock()
        run()
        return clock() - start

    each = [[once(run) for run in contenders] for _ in range(rounds)]
    return [statistics.median(own) for own in zip(*each, strict=True)]


def misses(name: str, ratio: float, least: float, details: Sequence[str] = ()) -> bool:
    """Print a ratio beside its target."""
    verdict = "met" if ratio >= least else "MISSED"
    print(name, f"{ratio:,.2f}", f"target {least:.3g}, {verdict}", *details, sep=" | ", flush=True)
    return ratio < least
