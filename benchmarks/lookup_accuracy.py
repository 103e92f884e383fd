"""Look-ups against fresh simulations, at random points between the nodes of the tables.

The fresh runs have another seed and at least twice the tables' steps, so a difference holds the
tables' step bias and interpolation error, besides the noise of both runs.
Run: python benchmarks/lookup_accuracy.py
"""

from __future__ import annotations

import argparse
import math

import numpy as np
import pandas as pd

from asymdist.curves.grid import Grid
from asymdist.curves.quantiles import Probs, tabulate_quantiles
from asymdist.lookup.critical import look_up_quantiles
from asymdist.processes.parameters import MODELS
from asymdist.simulation.engine import Engine
from asymdist.simulation.settings import Settings
from asymdist.sources.resolver import Resolver
from asymdist.sources.shipped import FOLDER, shipped_law
from asymdist.statistics.registry import PAPER

PROBS = (0.9, 0.95)
RANGES = ((2.5, 5), (0, 2.5), (-3, 0), (-12, -3), (-60, -12), (-300, -60))  # a c_x from each
PAIRS = 4  # of correlations at each c_x


def compare(c_x: float, rng: np.random.Generator, reps: int) -> pd.DataFrame:
    """Every statistic and model, at random feasible correlations."""
    families = []
    for _ in range(PAIRS):
        radius, angle = math.sqrt(rng.uniform()), rng.uniform(0, 2 * math.pi)
        rho = {"rho_xy": radius * math.cos(angle), "rho_xeta": radius * math.sin(angle)}
        families += Grid.of(list(PAPER), model=MODELS, **rho).families
    grid = Grid(tuple(families), (c_x,))
    steps = 512 if -60 <= c_x <= 0 else 1024
    settings = Settings.of(reps, steps, seed=int(rng.integers(10**9)))
    fresh = tabulate_quantiles(
        grid, Probs(PROBS), ["origin"], Resolver.of(Engine(settings))
    ).to_frame()
    found = look_up_quantiles(
        grid, Probs(PROBS), ["origin"], Resolver.of(Engine(settings), shipped_law)
    ).to_frame()
    scale = fresh["quantile"] / 100
    return found.assign(
        gap=(found["quantile"] - fresh["quantile"]) / scale,
        se=found.se / scale,
        joint=np.hypot(found.se, fresh.se) / scale,
    )


def main() -> None:
    """Print the stored errors, and then the differences, all in percent."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reps", type=int, default=1_000_000)
    reps, rng = parser.parse_args().reps, np.random.default_rng(0)

    stored = pd.concat(map(pd.read_csv, FOLDER.glob("*.csv")))
    stored["se"] = 100 * np.maximum(*(stored[f"se_{p}"] / stored[f"q_{p}"] for p in PROBS))
    print(
        "Standard errors at the nodes:",
        stored.groupby("statistic").se.agg(["median", "max"]).round(3),
        sep="\n",
    )

    both = pd.concat([compare(rng.uniform(*ends), rng, reps) for ends in RANGES])
    both["z"] = both.gap / both.joint

    def rms(values: pd.Series) -> float:
        return math.sqrt((values**2).mean())

    for by in ("statistic", "c_x"):
        summary = both.groupby(by).agg(
            points=("gap", "size"),
            largest_se=("se", "max"),
            mean=("gap", "mean"),
            rms=("gap", rms),
            rms_noise=("joint", rms),
            largest=("gap", lambda gaps: gaps.abs().max()),
            largest_z=("z", lambda z: z.abs().max()),
        )
        print(summary.round(3).to_string())


if __name__ == "__main__":
    main()
