"""Peak memory on the paper's grid at 1 and 10 million paths, each in a process of its own.

Run on Linux or macOS: python benchmarks/memory.py
"""

from __future__ import annotations

import os
import subprocess
import sys
import time

from paper_grid import C_X, PROB, RHO_XETA, RHO_XY

LIMIT_MIB, MOST_GROWTH = 1024, 1.1


def measure(*arguments: str) -> tuple[float, float]:
    """Run a command of asymdist. Return its seconds, and its largest resident size in MiB."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "asymdist", *arguments]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"asymdist {' '.join(arguments)} failed.")
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return time.perf_counter() - start, usage.ru_maxrss / unit


def peak_mib(reps: int) -> float:
    """The peak on the paper's grid."""
    grid = {"c-x": C_X, "rho-xy": RHO_XY, "rho-xeta": RHO_XETA, "prob": [PROB], "reps": [reps]}
    flags = [f"--{flag}={','.join(map(str, values))}" for flag, values in grid.items()]
    seconds, peak = measure("table", "lm", "wald", "sum", "product", *flags)
    print(f"{reps:>10,} paths: {peak:4.0f} MiB, {seconds:4.0f} s", flush=True)
    return peak


def main() -> int:
    """Print both peaks. The status is 1 if a target is missed."""
    few, many = peak_mib(10**6), peak_mib(10**7)
    print(f"ratio {many / few:.2f} (targets: under {MOST_GROWTH}, and under {LIMIT_MIB} MiB)")
    return int(many / few > MOST_GROWTH or max(few, many) > LIMIT_MIB)


if __name__ == "__main__":
    raise SystemExit(main())
