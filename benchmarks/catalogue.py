"""The catalogue's stored tables against fresh runs, between their nodes and under another seed.

The fresh runs of sadf and gsadf do without the overshoot, and so check that correction too.
Run, for about three minutes: python benchmarks/catalogue.py
"""

from typing import Any
from unittest import mock

import numpy as np

import asymdist
from asymdist.statistics.registry import STATISTICS

# For each law: the grid over which its errors are taken, a point, and the paths for that point.
LAWS: dict[str, tuple[dict[str, Any], dict[str, Any], int]] = {
    "johansen-trace": (
        {"dim": "1:20", "case": "1:5"},
        {"dim": 16, "case": 5, "steps": 640},
        60_000,
    ),
    "johansen-max": ({"dim": "1:20", "case": "1:5"}, {"dim": 7, "case": 2, "steps": 384}, 300_000),
    "engle-granger": ({"dim": "1:12", "trend": "n,c,ct"}, {"dim": 9, "steps": 512}, 200_000),
    "exp-wald": ({"dim": "1:20", "trim": "0.01:0.46:0.01"}, {"dim": 4, "trim": 0.13}, 1_000_000),
    "df-gls": ({"c_x": "0:-400:3.3", "trend": "n,c,ct"}, {"c_x": -7.3, "trend": "ct"}, 2_000_000),
    "predictive-t": (
        {"c_x": "0:-50:1.7,-90,-128", "rho_xy": "-1:1:0.125", "trend": "n,c,ct"},
        {"c_x": -2.7, "rho_xy": -0.93},
        2_000_000,
    ),
    "sadf": ({"trim": "0.01:0.9:0.01"}, {"trim": 0.125, "steps": 2048}, 500_000),
    "gsadf": ({"trim": "0.025:0.9:0.005"}, {"trim": 0.375, "steps": 1024}, 100_000),
}


def fresh(name: str, **options: Any) -> Any:
    """One row, from the law's own formula."""
    if "sadf" not in name:
        return asymdist.quantile_table(name, seed=99, **options).rows[0]
    known: Any = STATISTICS[name]
    plain = asymdist.functional(known.function, order=0.5, next_order=1, steps=lambda trim: 1024)
    with mock.patch.object(asymdist.Path, "overshoot", 0.0):
        return asymdist.quantile_table(plain, seed=99, **options).rows[0]


def main() -> int:
    """The status is 1 if a stored error is too large, or a fresh run disagrees."""
    missed = False
    print(
        "Percent of the point | stored error: median | largest | fresh run less stored | its error"
    )
    for name, (grid, point, reps) in LAWS.items():
        prob = 0.05 if STATISTICS[name].tail == "lower" else 0.95
        found = asymdist.critical_value(name, prob=prob, **grid)
        errors = 100 * found.se / np.abs(found.quantile).clip(1.645 * (name == "predictive-t"))
        row = fresh(name, prob=prob, reps=reps, **point)
        (stored,) = asymdist.critical_value(
            name, prob=prob, **{k: v for k, v in point.items() if k != "steps"}
        ).rows
        gap, se = (
            100
            * np.array([row.quantile - stored.quantile, np.hypot(row.se, stored.se)])
            / abs(stored.quantile)
        )
        print(
            name,
            *(f"{v:.3f}" for v in (np.median(errors), errors.max(), gap, se)),
            sep=" | ",
            flush=True,
        )
        missed |= errors.max() > (0.3 if "sadf" in name else 0.1) or abs(gap) > 3.5 * se
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
