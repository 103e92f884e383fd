"""The time of a look-up: a whole command, and a million p-values.

Run on an idle machine: python benchmarks/lookup_speed.py
"""

from __future__ import annotations

import statistics
import subprocess
import sys
import time

import numpy as np

import asymdist

MOST_RATIO, MOST_SECONDS = 1.5, 1
COMMANDS = {
    "look-up": ["-m", "asymdist", "critical", "lm", "--c-x", "-7", "--rho-xy", "-0.5"],
    "imports": ["-c", "import numpy, scipy.special, pandas"],
}


def main() -> int:
    """Print the times. The status is 1 if a target is missed."""
    seconds: dict[str, list[float]] = {name: [] for name in COMMANDS}
    for _ in range(11):
        for name, arguments in COMMANDS.items():
            start = time.perf_counter()
            subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
            seconds[name].append(time.perf_counter() - start)
    ours, theirs = map(statistics.median, seconds.values())
    print(
        f"The command: {ours:.2f} s; the imports alone: {theirs:.2f} s; ratio {ours / theirs:.2f}"
    )

    values, slowest = np.random.default_rng(0).chisquare(1, 10**6), 0.0
    asymdist.pvalue("wald", 1)  # imports the package
    for name in ("lm", "wald", "sum", "product"):
        for c_x in (-7, "-inf"):
            law = {"rho_xeta": -0.5} if name == "wald" else {"rho_xy": -0.5}
            start = time.perf_counter()
            found = asymdist.pvalue(name, values, c_x=c_x, **law)
            elapsed = time.perf_counter() - start
            slowest = max(slowest, elapsed)
            print(f"A million p-values of {name}, {found.source[0]}: {elapsed:.2f} s")
    return int(ours / theirs > MOST_RATIO or slowest > MOST_SECONDS)


if __name__ == "__main__":
    sys.exit(main())
