"""Subsampling beside plain NumPy over sliding windows, and on a sample ten times as long.

Run on an idle machine: python benchmarks/subsampling.py [Goyal's file]. Without the file, 14
simulated predictors of the same length stand in; the time does not depend on the values.
"""

from __future__ import annotations

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np
from memory import measure
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import lfilter
from timing import seconds

from asymdist.files.goyal import PRESETS
from asymdist.files.load import load_dataset
from asymdist.floats import Floats
from asymdist.inference.battery import Battery
from asymdist.inference.statistics.block_choice import block_grid
from asymdist.inference.statistics.windows import window_statistics
from asymdist.statistics.paper.longrun import parzen, truncation

NOBS, LEAST_RATIO, MOST_SECONDS, MOST_MIB = 1055, 3, 45, 1536
BATTERY = Battery.of()
BLOCKS = {test: block_grid(test, NOBS) for test in BATTERY.options.tests}
Windows = dict[str, dict[int, Floats]]


def ours(y: Floats, x: Floats) -> Windows:
    """The package's own code."""
    return window_statistics(
        y[:, None],
        x[:, None],
        BATTERY.options.specification,
        BATTERY.options.truncation(NOBS),
        BLOCKS,
    )


def plain_numpy(y: Floats, x: Floats) -> Windows:
    """The formulas on arrays of all windows, with each block size's work shared by the tests."""

    def demeaned(v: Floats) -> Floats:
        return v - v.mean(axis=1, keepdims=True)

    def dot(a: Floats, b: Floats) -> Floats:
        return (a * b).sum(axis=1, keepdims=True)

    found: Windows = {test: {} for test in BLOCKS}
    for b in {*BLOCKS["lm"], *BLOCKS["wald"]}:
        Y, X, dX = (sliding_window_view(v, b) for v in (y[1:], x[:-1], np.diff(x)))
        Y, X1 = demeaned(Y), demeaned(X)
        m11 = dot(X1, X1)
        z = Y - dot(X1, Y) / m11 * X1
        scores = X * z
        S = scores.cumsum(axis=1)
        values = {"lm": dot(S, S) / (b * dot(scores, scores))}
        if b in BLOCKS["wald"]:
            X2, eta = demeaned(X1**2), demeaned(z**2)
            m12, m22, f1, f2 = dot(X1, X2), dot(X2, X2), dot(X1, eta), dot(X2, eta)
            det = m11 * m22 - m12**2
            xi = eta - (m22 * f1 - m12 * f2) / det * X1 - (m11 * f2 - m12 * f1) / det * X2
            variance = dot(xi, xi) / b
            for i, weight in enumerate(parzen(truncation(b)), start=1):
                variance += 2 * weight * dot(xi[:, :-i], xi[:, i:]) / b
                f1 -= weight * dot(dX[:, :-i], xi[:, i:])
            wald = (m22 * f1**2 - 2 * m12 * f1 * f2 + m11 * f2**2) / (det * variance)
            values |= {"wald": wald, "sum": wald + values["lm"], "product": wald * values["lm"]}
        for test, column in values.items():
            found[test][b] = column[:, 0]
    return found


def simulated(nobs: int, seed: int) -> tuple[Floats, Floats]:
    """A persistent predictor and an unpredictable response."""
    u, v = np.random.default_rng(seed).standard_normal((2, nobs + 1))
    return -0.8 * u + 0.6 * v, lfilter([1], [1, -0.98], u)


def main() -> int:
    """Print the comparison. The status is 1 if a target is missed."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("goyal", nargs="?")
    pairs = [simulated(NOBS, seed) for seed in range(14)]
    if path := parser.parse_args().goyal:
        data = load_dataset([path], preset=PRESETS["goyal"], start="1927-01", end="2014-12")
        pairs = [(sample.y, sample.x) for sample in map(data.sample, data.predictors)]

    mine = ours(*pairs[0])
    theirs = plain_numpy(*pairs[0])
    for test, sizes in BLOCKS.items():
        for b in sizes:
            np.testing.assert_allclose(mine[test][b][0], theirs[test][b], rtol=1e-6)
    with np.errstate(all="ignore"):
        both = (lambda run=run: [run(*pair) for pair in pairs] for run in (ours, plain_numpy))
        fast, slow = seconds(*both)
    print(f"14 predictors: {fast:.2f} s, plain NumPy {slow:.2f} s, ratio {slow / fast:.1f}")

    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "long.csv")
        np.savetxt(
            file, np.transpose(simulated(10 * NOBS, 0)), delimiter=",", header="y,x", comments=""
        )
        elapsed, peak = measure("test", str(file), "--y=y", "--x=x")
    print(f"The whole command at T = {10 * NOBS:,}: {elapsed:.1f} s, {peak:.0f} MiB")
    return int(slow / fast < LEAST_RATIO or elapsed > MOST_SECONDS or peak > MOST_MIB)


if __name__ == "__main__":
    sys.exit(main())
