"""The size and power of every method, and the bootstrap's size in every design.

This prints the tables of docs/choosing.md. Run: python benchmarks/methods.py
"""

from __future__ import annotations

import warnings
from typing import Any

import pandas as pd

import asymdist
from asymdist.inference.options import METHODS

REPS, DRAWS, NOBS = 2000, 199, 200
CASES: dict[str, dict[str, Any]] = {
    "DGP1": {},
    "common": {"dgp": "common"},
    "variance triples": {"variance_ratio": 3},
    "short-lived": {"rho_beta": 0.6, "omega2": 0.03},
    "persistent": {"rho_beta": 0.98, "omega2": 0.03},
    "break": {"alternative": "break", "omega2": 0.03},
}
COMMON_LIMITS = {100: 0.1, 200: 0.09, 500: 0.07}


def every_method() -> None:
    """Rates in percent, with a column for each case."""
    options = {"nobs": NOBS, "model": "demeaned", "reps": REPS // 2, "draws": DRAWS}
    frames = {
        name: asymdist.monte_carlo(method=METHODS, **options, **case).to_frame()
        for name, case in CASES.items()
    }
    rates = pd.concat(
        {name: f.set_index(["method", "test"]).rate for name, f in frames.items()}, axis=1
    )
    print((100 * rates.loc[list(METHODS)]).round(1).to_string(), flush=True)


def bootstrap() -> bool:
    """Whether it meets its targets, under ``intercept`` with a mean far from 0."""
    options = {"method": "bootstrap", "draws": DRAWS, "reps": REPS}
    sizes = asymdist.monte_carlo("1:6,common", nobs=COMMON_LIMITS, x_mean=50, **options).to_frame()
    print((100 * sizes.pivot_table("rate", ["dgp", "nobs"], "test")).round(2).to_string())
    most = sizes.nobs.map(COMMON_LIMITS).where(sizes.dgp == "common", 0.065)
    (power,) = asymdist.monte_carlo(omega2=0.5, tests="wald", method="bootstrap", reps=5000).rows
    print(f"Wald's power at T = 100, omega2 = 0.5: {power.rate:.3f} (se {power.se:.3f})")
    return bool(sizes.rate.between(0.03, most).all()) and power.rate >= 0.75


def main() -> int:
    """The status is 1 if a target is missed."""
    warnings.simplefilter("ignore", asymdist.AsymdistWarning)
    met = bootstrap()
    every_method()
    return int(not met)


if __name__ == "__main__":
    raise SystemExit(main())
