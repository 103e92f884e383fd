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


def peak_mib(reps: int) -> float:
    """Run the command, and return its largest resident size."""
    grid = {"c-x": C_X, "rho-xy": RHO_XY, "rho-xeta": RHO_XETA, "prob": [PROB], "reps": [reps]}
    flags = [f"--{flag}={','.join(map(str, values))}" for flag, values in grid.items()]
    command = [sys.executable, "-m", "asymdist", "table", "lm", "wald", "sum", "product", *flags]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"The run with {reps} paths failed.")
    peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"{reps:>10,} paths: {peak:4.0f} MiB, {time.perf_counter() - start:4.0f} s", flush=True)
    return peak


def main() -> int:
    """Print both peaks. The status is 1 if a target is missed."""
    few, many = peak_mib(10**6), peak_mib(10**7)
    print(f"ratio {many / few:.2f} (targets: under {MOST_GROWTH}, and under {LIMIT_MIB} MiB)")
    return int(many / few > MOST_GROWTH or max(few, many) > LIMIT_MIB)


if __name__ == "__main__":
    raise SystemExit(main())
