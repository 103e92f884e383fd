"""Time and memory at 1, 10 and 100 times a usual job, in paths and in cells.

Each is a whole command with its kernels cached. Run on Linux or macOS: python benchmarks/scale.py
"""

from __future__ import annotations

from memory import measure

PATHS, MOST_GROWTH = 250_000, 1.1


def run(paths: int, correlations: int) -> float:
    """LM and Sum at 21 values of c_x, and at so many values of rho_xy. Return the peak in MiB."""
    rho = ",".join(f"{-0.9 * (k + 1) / correlations:.4f}" for k in range(correlations))
    grid = ["--c-x=0:-50:2.5", f"--rho-xy={rho}", "--prob=0.95", f"--reps={paths}"]
    seconds, peak = measure("table", "lm", "sum", *grid, "--format=csv")
    print(
        f"{paths:>10,} paths, {42 * correlations:>5,} cells: {seconds:4.0f} s, {peak:4.0f} MiB",
        flush=True,
    )
    return peak


def main() -> int:
    """The status is 1 if memory grows with the paths."""
    run(1000, 1)  # fills the cache
    peaks = [run(factor * PATHS, 1) for factor in (1, 10, 100)]
    for factor in (10, 100):
        run(PATHS, factor)
    return int(peaks[2] > MOST_GROWTH * peaks[1])


if __name__ == "__main__":
    raise SystemExit(main())
