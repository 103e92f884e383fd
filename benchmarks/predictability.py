"""The size of IVX with its bootstrap: the table of docs/choosing.md, and its target.

No recipe was chosen on its seeds.
Run, for about five minutes: python benchmarks/predictability.py
"""

import warnings
import zlib
from typing import Any

import numpy as np

import asymdist

REPS, DRAWS = 2000, 39
TARGETED = [{"dgp": d, "root": root} for d in ("leverage", "variance-break") for root in (1, 0.95)]
OTHERS: list[dict[str, Any]] = [
    {"dgp": "leverage", "root": 1, "horizon": 12},
    {"dgp": "leverage", "root": 1, "walks": 4},
    {"dgp": "dividend-yield"},
    {"dgp": "variance-in-x"},
    {"dgp": "serial", "correlation": 0},
]


def sizes(nobs: int, horizon: int = 1, walks: int = 0, **design: Any) -> list[float]:
    """In percent: with the bootstrap, and with the chi-square law. The controls are walks."""
    seed = 10**6 + zlib.crc32(repr((nobs, horizon, design)).encode())
    data = asymdist.simulate_data(nobs=nobs, reps=REPS, seed=seed, **design)
    steps = np.random.default_rng(seed).standard_normal((REPS, nobs + 1, walks))
    controls = steps.cumsum(axis=1) if walks else [None] * REPS
    rows = [
        asymdist.predictability_test(
            y, x, horizon=horizon, control=control, draws=DRAWS, seed=k
        ).rows[0]
        for k, (y, x, control) in enumerate(zip(data.y, data.x, controls, strict=True))
    ]
    rejected = [((r.pvalue or 1) <= 0.05, (r.statistic or 0) > 3.8415) for r in rows]
    return (100 * np.mean(rejected, axis=0)).tolist()


def main() -> int:
    """The status is 1 if a size in a targeted design is outside 3 to 7%."""
    warnings.simplefilter("ignore", asymdist.AsymdistWarning)
    missed = False
    for case in TARGETED + OTHERS:
        wild, chi = zip(sizes(200, **case), sizes(600, **case), strict=True)
        print(case, *(f"{size:.1f}" for size in (*wild, *chi)), sep=" | ", flush=True)
        missed |= case in TARGETED and not all(3 <= size <= 7 for size in wild)
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
