"""The cost of more values of g, and the Dickey-Fuller table beside the simulation in arch.

Run on an idle machine: python benchmarks/power_and_df.py
"""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from arch.unitroot.critical_values.simulation.adf_simulation import adf_statistics

import asymdist
from asymdist.distributions.estimates import GROUPS
from asymdist.simulation.settings import Settings

MOST_FOR_FIFTY, LEAST_GAIN = 3, 10
TRENDS, PROBS = ("n", "c", "ct"), (0.1, 0.05, 0.01)
ARCH_NOBS, ARCH_BATCH = 1000, 250  # its bias at this length, about 0.1%, is still above ours


def timed(run: Callable[[], Any]) -> tuple[float, Any]:
    """The median of three runs after a first, and the result."""
    seconds, result = [], run()
    for _ in range(3):
        start = time.perf_counter()
        run()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), result


def ours(reps: int) -> np.ndarray:
    """Quantiles and their standard errors."""
    rows = asymdist.quantile_table("df", c_x=0, trend=TRENDS, reps=reps).rows
    return np.array([(row.quantile, row.se) for row in rows]).T


def theirs(batches: int) -> np.ndarray:
    """The same from arch, on all cores, with errors from the spread of independent groups."""

    def group(seed: int) -> list[np.ndarray]:
        rng = np.random.default_rng(seed)
        return [
            np.hstack(
                [adf_statistics(ARCH_NOBS, trend, ARCH_BATCH, rng)[1] for _ in range(batches)]
            )
            for trend in TRENDS
        ]

    with ThreadPoolExecutor(Settings.of().workers) as pool:
        draws = np.array(list(pool.map(group, range(GROUPS))))
    pooled = np.quantile(np.hstack(draws), PROBS, axis=1).T.ravel()
    spread = np.quantile(draws, PROBS, axis=2).std(axis=1, ddof=1).T.ravel()
    return np.array([pooled, spread / np.sqrt(GROUPS)])


def main() -> int:
    """The status is 1 if a target is missed."""
    ratios = []
    for test, alternative in (("wald", "stationary"), ("product", "persistent")):
        curve = partial(asymdist.power_curve, test, alternative=alternative, c_x=-5, reps=131_072)
        one, fifty = (timed(partial(curve, g=g))[0] for g in (10, "1:50"))
        ratios.append(fifty / one)
        print(
            f"{test}, {alternative}: one g {one:.2f} s, fifty {fifty:.2f} s, {ratios[-1]:.2f} times"
        )

    efficiency = []
    for name, run in (("asymdist", partial(ours, 2**20)), ("arch", partial(theirs, 6))):
        seconds, (values, se) = timed(run)
        error = np.mean((se / values) ** 2)
        efficiency.append(1 / (seconds * error))
        print(f"df, {name}: {seconds:.2f} s, rms error {error**0.5:.3%}")
    print(f"At equal error, asymdist is {efficiency[0] / efficiency[1]:.1f} times as fast")
    return int(max(ratios) > MOST_FOR_FIFTY or efficiency[0] < LEAST_GAIN * efficiency[1])


if __name__ == "__main__":
    raise SystemExit(main())
