"""Adaptive critical values, intervals and real windows: the figures of docs/nuisance.md.

No rule was fitted, and no recipe chosen, on these seeds.
Run, for about 20 minutes: python benchmarks/nuisance.py [PART ...]
"""

import math
import sys
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import asymdist

SEED = 20270
LEAST_SIZE, MOST_SIZE = 0.044, 0.053
# All but the two ends lie between the nodes of the fit.
C_X = "0,-0.8,-2.5,-6,-12,-24,-50,-140,-300,-inf"
CORRELATIONS = ((-0.3, 0.0), (-0.6, -0.3), (-0.9, -0.3))
# The power that a first trial of this recipe had, by c_x.
POWERS = {0: 0.80, -5: 0.66, -20: 0.64, -100: 0.65}


def normal(rng: Any, nobs: int, phi: float = 1.0, start: float = 0.0) -> Any:
    """Normal errors of correlation -0.9. x has the root phi, and starts so many deviations out."""
    u, v = rng.standard_normal((2, nobs + 1))
    first = start * (1 - phi**2) ** -0.5 if start else 0.0
    return -0.9 * u + 0.19**0.5 * v, asymdist.autoregression(u[1:], phi, start=first)


STUDY: dict[str, dict[str, Any]] = {
    **{f"Normal, root {phi}": {"dgp": normal, "params": {"phi": phi}} for phi in (1.0, 0.95, 0.5)},
    "Normal, root 0.95, far start": {"dgp": normal, "params": {"phi": 0.95, "start": 2.0}},
    **{f"DGP{k}": {"dgp": k} for k in (1, 3, 5)},
    **{name: {"dgp": name} for name in ("dividend-yield", "leverage", "variance-break")},
    "DGP1, ω² = 0.03, root 0.6": {"omega2": 0.03, "rho_beta": 0.6},
    "DGP1, ω² = 0.03, root 0.98": {"omega2": 0.03, "rho_beta": 0.98},
    "DGP1, ω² = 0.03, break": {"omega2": 0.03, "alternative": "break"},
}


def limit_sizes() -> Iterator[bool]:
    """Sizes in the limit, from c_x = 0 to -inf, at three correlations."""
    for rho_xy, rho_xeta in CORRELATIONS:
        law = {"rho_xy": rho_xy, "rho_xeta": rho_xeta, "model": "demeaned"}
        curve = asymdist.size_curve(["lm", "product"], c_x=C_X, method="adaptive", seed=SEED, **law)
        for name in ("lm", "product"):
            yield _within(f"{name} at {rho_xy}", [r for r in curve.rows if r.statistic == name])
    for rho_xy in (-0.5, -0.8, -0.95):
        found = asymdist.critical_value(
            "predictive-t",
            tail="upper",
            level=0.05,
            rho_xy=rho_xy,
            over="c_x=-inf:0",
            guide="df-gls",
        )
        yield _within(f"predictive-t at {rho_xy}", found.checks)
    for row in (row for row in found.checks if row.c_x in POWERS):
        print(f"power at c_x = {row.c_x:g}: {row.power:.3f}; worst case {row.worst_case_power:.3f}")
        yield abs(row.power - POWERS[row.c_x]) <= 0.03


def _within(name: str, rows: Any) -> bool:
    sizes = [row.size for row in rows]
    print(f"{name}: {100 * min(sizes):.2f} to {100 * max(sizes):.2f}")
    return min(sizes) >= LEAST_SIZE and max(sizes) <= MOST_SIZE


def stored_rules() -> Iterator[bool]:
    """Sizes over the level, for stored rules at random correlations and levels."""
    rng = np.random.default_rng(SEED)
    for name in ["lm", "wald", "lt", "sum", "product"] * 2 + ["product"] * 2:
        xy, xeta, partial = np.sin(rng.uniform(-1, 1, 3) * math.pi / 2).tolist()
        yeta = xy * xeta + partial * math.sqrt((1 - xy**2) * (1 - xeta**2))
        law = {"rho_xy": xy, "rho_xeta": xeta, "rho_yeta": yeta}
        model = str(rng.choice(["no-intercept", "intercept", "demeaned"]))
        rows = asymdist.size_curve(
            name,
            c_x="0,-2.5,-12,-50",
            method="adaptive",
            level="0.1,0.04,0.005",
            model=model,
            seed=SEED,
            **law,
        ).rows
        ratios = [row.size / row.level for row in rows]
        print(
            f"{name}, {model}, {np.round([xy, xeta, yeta], 2)}: {min(ratios):.3f} to "
            f"{max(ratios):.3f}"
        )
        yield all(row.size - 3 * row.se <= 1.06 * row.level for row in rows)


def finite_samples() -> Iterator[bool]:
    """The table of docs/choosing.md: adaptive LM and Product beside the hybrid."""
    print("| Design | Hybrid LM | Adaptive LM | Hybrid Product | Adaptive Product |")
    for k, (name, design) in enumerate(STUDY.items()):
        tests = {"tests": "lm,product", "method": "hybrid,adaptive", "model": "demeaned"}
        rows = asymdist.monte_carlo(
            nobs=[200, 600], reps=2000, seed=SEED + k, **tests, **design
        ).rows
        rates: dict[Any, list[str]] = {}
        for row in rows:
            digits = int(row.rate < 0.0995)
            rates.setdefault((row.test, row.method), []).append(f"{100 * row.rate:.{digits}f}")
        print(f"| {name} | {' | '.join(' '.join(pair) for pair in rates.values())} |", flush=True)
    yield from ()


def coverage() -> Iterator[bool]:
    """How often intervals for c_x cover it, and how often the estimate is below it."""
    rng, statistic, samples = np.random.default_rng(SEED), asymdist.statistic("df-gls"), 2000
    for nobs, law, c_x in ((2000, math.inf, 0), (2000, math.inf, -10), (50, 50, 0), (50, 50, -10)):
        walks = (
            asymdist.autoregression(rng.standard_normal(nobs), 1 + c_x / nobs, start=0)
            for _ in range(samples)
        )
        rows = asymdist.confidence_interval(
            "df-gls", [float(statistic(x)) for x in walks], nobs=law
        ).rows
        covered = np.mean([any(low <= c_x <= high for low, high in row.pieces) for row in rows])
        below = np.mean([row.median < c_x for row in rows if row.median is not None])
        print(f"T = {nobs}, the law at {law}, c_x = {c_x}: covers {covered:.3f}, below {below:.3f}")
        yield abs(covered - 0.95) < 3 * math.sqrt(0.05 * 0.95 / samples)


def root_design(rng: Any, nobs: int, c_x: float = 0.0) -> Any:
    """An AR(1) from 0."""
    return asymdist.autoregression(rng.standard_normal(nobs), 1 + c_x / nobs, start=0)


def root_t(x: Any, c_x: float = 0.0) -> Any:
    """The t of the true root, in a regression with a constant."""
    return asymdist.least_squares(x[1:] - (1 + c_x / (len(x) - 1)) * x[:-1], x[:-1], trend="c").t[0]


def roots() -> Iterator[bool]:
    """The intervals for an AR(1) root of Andrews and Guggenberger (2009)."""
    symmetric = asymdist.statistic(lambda x, c_x=0.0: abs(root_t(x, c_x)), design=root_design)
    equal_tailed = asymdist.statistic(root_t, design=root_design, tail="both")
    for statistic, verdict in ((symmetric, "valid"), (equal_tailed, "oversized")):
        (row,) = asymdist.check_validity(statistic, seed=SEED).rows
        print(row.sentence)
        yield row.verdict == verdict


def windows() -> Iterator[bool]:
    """The median of real subsampling's value for LM, beside those of origin and far windows."""
    for model in ("no-intercept", "intercept", "demeaned"):
        law = {"model": model, "rho_xy": -0.6}
        limits = asymdist.check_validity("lm", windows=["origin", "far"], **law).rows
        values = asymdist.critical_value(
            "lm", level=0.05, windows=["origin", "far"], **law
        ).quantile
        real = asymdist.size_curve("lm", c_x=0, windows="real", nobs=16_000, seed=SEED, **law).rows[
            0
        ]
        (row,) = asymdist.check_validity("lm", windows="real", seed=SEED, **law).rows
        print(f"{model}: origin and far {values.round(3)}, {[one.verdict for one in limits]}")
        print(f"real {real.critical_value:.3f}. {row.sentence}", flush=True)
    yield from ()


def other_verdicts() -> Iterator[bool]:
    """The verdicts on Wald and Product, from origin windows and from real ones."""
    for name in ("wald", "product"):
        law = {"model": "demeaned", "rho_xy": -0.6}
        print(asymdist.check_validity(name, **law).rows[0].sentence)
        print(
            asymdist.check_validity(name, windows="real", reps=8192, seed=SEED, **law)
            .rows[0]
            .sentence
        )
    yield from ()


PARTS: dict[str, Callable[[], Iterator[bool]]] = {
    part.__name__: part
    for part in (
        limit_sizes,
        stored_rules,
        finite_samples,
        coverage,
        roots,
        windows,
        other_verdicts,
    )
}


def main() -> int:
    """Run the parts that are named, or all. The status is 1 if a target is missed."""
    warnings.simplefilter("ignore", asymdist.AsymdistWarning)
    met = [one for name in sys.argv[1:] or PARTS for one in PARTS[name]()]
    print(f"{sum(met)} of {len(met)} targets are met.")
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
