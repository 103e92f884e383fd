"""Efficiency on the paper's grid, beside the NumPy recipe and the Numba baseline.

Efficiency is 1 / (seconds x mean squared relative standard error). The contenders take turns,
and each is credited with its median time. Run on an idle machine:
python benchmarks/efficiency.py
"""

from __future__ import annotations

import argparse
import statistics
import time
from collections.abc import Callable
from unittest import mock

import numpy as np
from baselines import numba_baseline, numpy_recipe
from paper_grid import C_X, PROB, RHO_XETA, RHO_XY, Points, keys, mean_squared_error

import asymdist
from asymdist.simulation.settings import Settings
from asymdist.simulation.tuned_simulator import TunedSimulator

TARGETS = {"NumPy recipe": 100, "Numba baseline": 6}
OTHER_PROBS, MOST_WORSE = (0.05, 0.5), 1.2


def engine(reps: int, workers: int, prob: float = PROB) -> Points:
    """The public function, as a user would call it."""
    table = asymdist.quantile_table(
        ["lm", "wald", "sum", "product"],
        c_x=C_X,
        rho_xy=RHO_XY,
        rho_xeta=RHO_XETA,
        prob=prob,
        reps=reps,
        workers=workers,
    )
    return {(r.statistic, r.c_x, r.rho_xy, r.rho_xeta): (r.quantile, r.se) for r in table.rows}


# Each with the paths of a warm-up run and of a timed run.
CONTENDERS: dict[str, tuple[Callable[[int, int], Points], int, int]] = {
    "asymdist": (engine, 256, 2**18),
    "Numba baseline": (numba_baseline, 2048, 2**19),
    "NumPy recipe": (numpy_recipe, 64, 2048),
}


def timed(
    run: Callable[[int, int], Points], reps: int, workers: int | None = None
) -> tuple[float, Points]:
    """Run, by default on all cores."""
    start = time.perf_counter()
    points = run(reps, Settings.of(workers=workers).workers)
    return time.perf_counter() - start, points


def error_ratios(prob: float, reps: int = 2**14) -> list[float]:
    """For Sum and Product: our errors over those of counting every value, on equal paths."""
    found = engine(reps, Settings.of().workers, prob)
    with mock.patch.object(TunedSimulator, "combination", return_value=None):
        plain = engine(reps, Settings.of().workers, prob)
    cells = [[key for key in found if key[0] == name] for name in ("sum", "product")]
    squares = [
        [sum((p[k][1] / p[k][0]) ** 2 for k in some) for p in (found, plain)] for some in cells
    ]
    return [(ours / theirs) ** 0.5 for ours, theirs in squares]


def disagreement(points: Points, other: Points) -> float:
    """The root mean square of the differences in standard errors, which should be about 1."""
    pairs = np.array([(*points[key], *other[key]) for c_x in C_X for key in keys(c_x)])
    z = (pairs[:, 0] - pairs[:, 2]) / np.hypot(pairs[:, 1], pairs[:, 3])
    return float(np.sqrt(np.mean(z**2)))


def main() -> int:
    """Print the comparison. The status is 1 if a target is missed."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    rounds = parser.parse_args().rounds

    compilation = {
        name: timed(run, few)[0] - timed(run, few)[0] for name, (run, few, _) in CONTENDERS.items()
    }
    seconds: dict[str, list[float]] = {name: [] for name in CONTENDERS}
    points: dict[str, Points] = {}
    for _ in range(rounds):
        for name, (run, _, reps) in CONTENDERS.items():
            elapsed, points[name] = timed(run, reps)
            seconds[name].append(elapsed)

    print(f"{Settings.of().workers} cores, median of {rounds} rounds")
    print(f"{'':15}   paths  compile s  run s  rms se  efficiency  rms z against asymdist")
    efficiency = {}
    for name, (_, _, reps) in CONTENDERS.items():
        elapsed, error = statistics.median(seconds[name]), mean_squared_error(points[name])
        efficiency[name] = 1 / (elapsed * error)
        print(
            f"{name:15} {reps:7} {compilation[name]:10.1f} {elapsed:6.1f} {error**0.5:7.2%}"
            f" {efficiency[name]:11,.0f}  {disagreement(points[name], points['asymdist']):.2f}"
        )
    ratios = {name: efficiency["asymdist"] / efficiency[name] for name in TARGETS}
    for name, target in TARGETS.items():
        print(f"asymdist / {name}: {ratios[name]:,.2f} (target {target})")
    others = {prob: error_ratios(prob) for prob in OTHER_PROBS}
    for prob, (of_sum, of_product) in others.items():
        print(
            f"Errors at {prob}, over plain counting's: Sum {of_sum:.2f}, Product {of_product:.2f}"
        )
    worse = max(map(max, others.values())) > MOST_WORSE
    return int(worse or any(ratios[name] < target for name, target in TARGETS.items()))


if __name__ == "__main__":
    raise SystemExit(main())
