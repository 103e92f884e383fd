"""The size of IVX with its bootstrap: the table of docs/choosing.md, and its target.

No recipe was chosen on its seeds.
Run, for about ten minutes: python benchmarks/predictability.py [returns] [own-past]
"""

import sys
import warnings
import zlib
from typing import Any

import numpy as np
from scipy.signal import lfilter

import asymdist

REPS, DRAWS = 2000, 39
TARGETED = [{"dgp": d, "root": root} for d in ("leverage", "variance-break") for root in (1, 0.95)]
OTHERS: list[dict[str, Any]] = [
    {"dgp": "leverage", "root": 1, "horizon": 12},
    {"dgp": "leverage", "root": 1, "walks": 4},
    {"dgp": "dividend-yield"},
    {"dgp": "variance-in-x"},
    {"dgp": "serial", "correlation": 0},
]
# The polynomials, moving-average and autoregressive, of a y that is independent of x. T is 200.
PERSISTENT = {f"root {root}": ([1], [1, -root]) for root in (0.3, 0.65, 0.9, 1)}
PERSISTENT["root 0.95, moving average -0.6"] = ([1, -0.6], [1, -0.95])


def sizes(nobs: int, horizon: int = 1, walks: int = 0, **design: Any) -> list[float]:
    """In percent: with the bootstrap, and with the chi-square law. The controls are walks."""
    seed = 10**6 + zlib.crc32(repr((nobs, horizon, design)).encode())
    data = asymdist.simulate_data(nobs=nobs, reps=REPS, seed=seed, **design)
    steps = np.random.default_rng(seed).standard_normal((REPS, nobs + 1, walks))
    controls = steps.cumsum(axis=1) if walks else [None] * REPS
    rows = [
        asymdist.predictability_test(
            y, x, horizon=horizon, control=control, draws=DRAWS, seed=k
        ).rows[0]
        for k, (y, x, control) in enumerate(zip(data.y, data.x, controls, strict=True))
    ]
    rejected = [((r.pvalue or 1) <= 0.05, (r.statistic or 0) > 3.8415) for r in rows]
    return (100 * np.mean(rejected, axis=0)).tolist()


def own_past() -> bool:
    """Print the size for each persistent y, and under leverage; and say if a target is missed."""
    missed = False
    for name, (ma, ar) in PERSISTENT.items():
        e, u = np.random.default_rng(zlib.crc32(name.encode())).standard_normal((2, REPS, 301))
        y, x = lfilter(ma, ar, e)[:, 100:], lfilter([1], [1, -0.95], u)[:, 100:]
        size = 100 * np.mean(_rejections(y, x, None))
        print(name, f"{size:.1f}", sep=" | ", flush=True)
        missed |= name in list(PERSISTENT)[:3] and size > 7
    data = asymdist.simulate_data("leverage", nobs=200, reps=REPS, seed=10**6 + 28)
    auto, none = (100 * np.mean(_rejections(data.y, data.x, lags)) for lags in (None, 0))
    print("leverage", f"{auto:.1f}", f"without lags {none:.1f}", sep=" | ", flush=True)
    return missed or abs(auto - none) > 1


def _rejections(ys: Any, xs: Any, y_lags: int | None) -> list[bool]:
    each = (
        asymdist.predictability_test(y, x, y_lags=y_lags, draws=DRAWS, seed=k).rows[0]
        for k, (y, x) in enumerate(zip(ys, xs, strict=True))
    )
    return [(row.pvalue or 1) <= 0.05 for row in each]


def main(parts: list[str]) -> int:
    """The status is 1 if a size in a targeted design is outside 3 to 7%."""
    warnings.simplefilter("ignore", asymdist.AsymdistWarning)
    missed = "own-past" in parts and own_past()
    for case in TARGETED + OTHERS if "returns" in parts else ():
        wild, chi = zip(sizes(200, **case), sizes(600, **case), strict=True)
        print(case, *(f"{size:.1f}" for size in (*wild, *chi)), sep=" | ", flush=True)
        missed |= case in TARGETED and not all(3 <= size <= 7 for size in wild)
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main(sys.argv[1:] or ["returns", "own-past"]))
