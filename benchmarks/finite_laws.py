"""Look-ups at a finite sample size: their precision, their time from cold, and their memory.

Run on an idle machine: python benchmarks/finite_laws.py
"""

import os
import subprocess
import sys
import tempfile
from functools import partial
from typing import Any

from memory import measure
from timing import misses, seconds

import asymdist
from asymdist.statistics.registry import PAPER, STATISTICS

COLD = {"df --lags 4": 5, "johansen-trace --dim 5": 10}  # at most so many imports of JAX
# Values at which a law that is otherwise exact must be simulated.
SIMULATED: dict[str, dict[str, Any]] = {
    "df-coef": {"lags": 2},
    "nyblom": {"dim": 2},
    "qll": {"dim": 2},
    "predictive-t": {"rho_xy": -0.9, "tail": "upper"},
}


def run(*arguments: str) -> None:
    """A new Python process, with an empty cache of kernels."""
    with tempfile.TemporaryDirectory() as cache:
        variables = os.environ | {"JAX_COMPILATION_CACHE_DIR": cache}
        subprocess.run([sys.executable, *arguments], env=variables, check=True, capture_output=True)


def main() -> int:
    """The status is 1 if a target is missed."""
    missed = False
    for law, most in COLD.items():
        command = ["-m", "asymdist", "critical", *law.split(), "--nobs", "100"]
        base, own = seconds(partial(run, "-c", "import jax"), partial(run, *command), rounds=5)
        details = [f"{own:.1f} s, which is {own / base:.1f} imports"]
        missed |= misses(f"{most} imports of JAX / {law}", most * base / own, 1, details)

    few, many = (measure("table", "df", "--nobs", "100", "--reps", n)[1] for n in ("2e5", "2e7"))
    missed |= misses(
        "Memory, of 1 / of 100 times the samples", few / many, 0.9, [f"{many:.0f} MiB"]
    )

    for name in STATISTICS:
        table = asymdist.critical_value(name, nobs=100, **SIMULATED.get(name, {}))
        most, error = 0.005 if name in PAPER else 0.003, table.relative_error
        details = [f"{error:.2%} in {table.settings.reps:,} samples"]
        missed |= misses(f"Allowed / largest error of {name}", most / error, 1, details)
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
