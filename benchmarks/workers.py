"""What two workers gain, beside what the Numba baseline gains from two.

Run on an idle machine: python benchmarks/workers.py
"""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from baselines import numba_baseline
from efficiency import engine
from timing import misses, seconds

import asymdist

SHARE = 0.95
_DATA = asymdist.simulate_data("leverage", nobs=1055, reps=8)
JOBS: dict[str, Callable[..., Any]] = {
    "table": partial(engine, 2**17),
    "power": partial(asymdist.power_curve, ["lm", "wald"], c_x=-5, nobs=500),
    "functionals": partial(asymdist.quantile_table, "johansen-trace", dim=6, reps=200_000),
    "montecarlo": partial(asymdist.monte_carlo, "leverage", nobs=300, reps=640),
    "analyze": partial(asymdist.analyze, _DATA.y[0], np.transpose(_DATA.x)),
}


def gain(job: Callable[..., Any]) -> float:
    """The time of one worker over that of two."""
    one, two = seconds(partial(job, workers=1), partial(job, workers=2))
    return one / two


def main() -> int:
    """The status is 1 if a target is missed."""
    warnings.simplefilter("ignore", asymdist.AsymdistWarning)
    numba_baseline(2048, 1)
    print(f"The Numba baseline gains {(baseline := gain(partial(numba_baseline, 2**17))):.2f}")
    missed = False
    for name, job in JOBS.items():
        job(workers=2)
        missed |= misses(name, gain(job), SHARE * baseline)
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
