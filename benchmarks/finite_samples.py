"""The time of a bootstrap, and of the paper's six simulation tables with how far they are from it.

Run on an idle machine: python benchmarks/finite_samples.py [FOLDER]
"""

from __future__ import annotations

import argparse
import statistics
import tempfile
import time
import warnings
from pathlib import Path

import pandas as pd
from memory import measure

import asymdist

TOLERANCES = {"2": 0.015, "c1": 0.015, "3": 0.02, "c2": 0.02, "4": 0.05, "5": 0.05}
MOST_SECONDS, MOST_MIB, MOST_FOR_A_BOOTSTRAP = 900, 2048, 0.2


def bootstrap() -> float:
    """The seconds of the whole test once warm, with 999 draws at T = 1,055."""
    data, seconds = asymdist.simulate_data("common", nobs=1055), []
    for _ in range(12):
        start = time.perf_counter()
        asymdist.constancy_test(data.y[0], data.x[0], method="bootstrap")
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds[1:])


def tables(folder: Path) -> bool:
    """Whether all six are within their tolerances, time and memory."""
    parts = ",".join(f"table{name}" for name in TOLERANCES)
    seconds, peak = measure("replicate", f"--parts={parts}", f"--out={folder}")
    print(f"The six tables: {seconds:.0f} s, {peak:.0f} MiB")
    met = seconds < MOST_SECONDS and peak < MOST_MIB
    for name, tolerance in TOLERANCES.items():
        frame = pd.read_csv(folder / f"table{name}.csv")
        gaps = (frame.ours - frame.paper).abs().round(9)
        print(f"Table {name}: largest gap {gaps.max():.3f} (tolerance {tolerance})")
        if (gaps > tolerance).any():
            print(frame[gaps > tolerance].to_string(index=False))
            met = False
    return met


def main() -> int:
    """The status is 1 if a target is missed."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", help="where to keep the tables")
    warnings.simplefilter("ignore", asymdist.AsymdistWarning)
    seconds = bootstrap()
    print(f"A bootstrap test: {seconds:.3f} s", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        met = tables(Path(parser.parse_args().folder or scratch))
    return int(not met or seconds > MOST_FOR_A_BOOTSTRAP)


if __name__ == "__main__":
    raise SystemExit(main())
