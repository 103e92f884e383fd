"""How well ``analyze`` sizes up a moving slope: the table of docs/choosing.md, and its targets.

No recipe was chosen on its seeds.
Run, for about fifteen minutes: python benchmarks/analysis.py [variation] [many]
"""

import math
import sys
import warnings
import zlib
from typing import Any

import numpy as np

import asymdist
from asymdist.files.dataset import Sample
from asymdist.floats import Floats
from asymdist.inference.options import AnalysisOptions
from asymdist.inference.statistics.rolling import rolling_slope
from asymdist.inference.verdicts import Examined

NOBS, REPS, DRAWS = 600, 300, 39
PREDICTORS, MANY_REPS = 14, 400
# The design, and the slope's root and variance. Those under leverage have targets.
CASES: list[tuple[str, float | None, float]] = [
    ("leverage", None, 0),
    *(("leverage", 0.6, omega2) for omega2 in (0.003, 0.01)),
    *(("leverage", 0.98, omega2) for omega2 in (0.001, 0.01)),
    ("variance-in-x", None, 0),
    ("variance-break", 0.9, 0.003),
    ("serial", 0.6, 0.01),
    ("dividend-yield", 0.98, 0.1),
]


def variation(dgp: str, root: float | None, omega2: float) -> dict[str, Any]:
    """Shares in percent, and root mean square errors of the path. A break counts as persistent."""
    seed, reps = zlib.crc32(repr((dgp, root, omega2)).encode()), REPS // (1 + (dgp != "leverage"))
    given: dict[str, Any] = {"dgp": dgp, "nobs": NOBS, "reps": reps, "seed": seed}
    data = asymdist.simulate_data(omega2=omega2, rho_beta=root, **given)
    # The same seed without a moving slope has the same errors.
    slopes = (data.y - asymdist.simulate_data(**given).y)[:, 1:] / data.x[:, :-1]
    lags = np.abs(np.subtract.outer(*[np.arange(NOBS)] * 2))
    omega = math.sqrt(omega2 * (1 - np.mean((root or 0) ** lags)))
    rows, errors = [], []
    for k, (y, x, slope) in enumerate(zip(data.y, data.x, slopes, strict=True)):
        found = asymdist.analyze(y, x, draws=DRAWS, seed=k, workers=1)
        if found.rows[0].kind:
            rows.append(found.rows[0])
            (width, rolling, _), path = rolling_slope(y, x, "intercept"), found.paths
            slope = slope[-len(path) :]  # lags of y take the first dates
            inside = (path.lower <= slope) & (slope <= path.upper)
            centred = slopes[k][width // 2 :][: len(rolling)]  # which flatters the window
            squares = np.mean((path.slope - slope) ** 2), np.mean((rolling - centred) ** 2)
            errors.append([*squares, inside.mean()])
    kinds = [row.kind for row in rows if row.kind != "constant"]
    smoothed, window, band = np.mean(errors, axis=0)
    return {
        "covers": 100 * np.mean([r.omega_lower <= omega <= r.omega_upper for r in rows]),
        "rejects": 100 * len(kinds) / len(rows),
        "persistent": 100 * (len(kinds) - kinds.count("short-lived")) / max(len(kinds), 1),
        "path": math.sqrt(smoothed),
        "window": math.sqrt(window),
        "band": 100 * band,
    }


def _predictability(y: Floats, x: Floats, draws: int, seed: int) -> float:
    return asymdist.predictability_test(y, x, draws=draws, seed=seed).rows[0].pvalue or 1


def _constancy(y: Floats, x: Floats, draws: int, seed: int) -> float:
    """That of ``analyze``, without the time that its other columns take."""
    sample = Sample("y", "x", y, x, tuple(map(str, range(len(y)))), False, ())
    found = Examined(sample, (), AnalysisOptions(seed=seed)).constancy(draws)
    return found.joint.value if found else 1


def rejections_among_many() -> list[float]:
    """In percent: any adjusted rejection of no predictability, of constancy, and of either."""
    data, rng = (
        asymdist.simulate_data("leverage", nobs=NOBS, reps=MANY_REPS, seed=14),
        np.random.default_rng(14),
    )
    others = asymdist.simulate_data("leverage", nobs=NOBS, reps=MANY_REPS * PREDICTORS, seed=15).x
    found = []
    for k, (y, x) in enumerate(zip(data.y, data.x, strict=True)):
        shares = rng.uniform(0.5, 0.95, (PREDICTORS, 1))  # each one's correlation with y's own x
        own = others[k * PREDICTORS :][:PREDICTORS]
        predictors = (shares * x + np.sqrt(1 - shares**2) * own).T
        # Holm's first step needs a p-value of 0.05 / 14, and a few draws show which cannot have it.
        least = []
        for pvalue in (_predictability, _constancy):
            near = [one for one in predictors.T if pvalue(y, one, 19, k) <= 0.1]
            least.append(min((pvalue(y, one, 999, k) for one in near), default=1))
        found.append(np.array([*least, min(least)]) * PREDICTORS <= 0.05)
    return (100 * np.mean(found, axis=0)).tolist()


def main(parts: list[str]) -> int:
    """The status is 1 if a target is missed."""
    warnings.simplefilter("ignore", asymdist.AsymdistWarning)
    missed = False
    for dgp, root, omega2 in CASES if "variation" in parts else ():
        found = variation(dgp, root, omega2)
        print(dgp, root, omega2, *(f"{k} {v:.3g}" for k, v in found.items()), sep=" | ", flush=True)
        if dgp == "leverage":
            right = found["persistent"] if root == 0.98 else 100 - found["persistent"]
            missed |= found["covers"] < 85 or (omega2 == 0.01 and right < 70)
            missed |= root == 0.98 and found["path"] >= found["window"]
    if "many" in parts:
        rates = rejections_among_many()
        print(
            "Any adjusted rejection: predictability {:.1f}, constancy {:.1f}, either {:.1f}".format(
                *rates
            )
        )
        missed |= max(rates[:2]) > 7
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main(sys.argv[1:] or ["variation", "many"]))
