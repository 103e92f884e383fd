"""Functionals against what a user would pick instead, each on all cores.

Run on an idle machine: python benchmarks/races.py
"""

import importlib.util
import shutil
import subprocess
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import Any

import numpy as np
from timing import misses, seconds

import asymdist
from asymdist.simulation.settings import Settings

CORES = Settings.of().workers
# It times itself, so R's start is not held against it.
EFP = """
suppressMessages(library(strucchange)); set.seed({seed})
r <- (1:10000) / 10000; kept <- r >= 0.15 & r <= 0.85
took <- system.time(efpFunctional(nrep = {reps}, nproc = 1, lim.process = "Brownian bridge",
  functional = list(comp = function(b) sum(b^2),
                    time = function(s) max((tail(as.vector(s), 10000) / (r * (1 - r)))[kept]))))
cat(took[["elapsed"]])
"""


def sup_wald(path: asymdist.Path, dim: int = 1, trim: float = 0.15) -> Any:
    """As in docs/functionals.md."""
    B, r = path.bridge(path.brownian(dim)), path.time
    return path.sup((B**2).sum(axis=1) / (r * (1 - r)), over=(trim, 1 - trim))


def plain_variance(law: asymdist.Limit, reps: int) -> float:
    """That of the 95% point of so many independent draws from a law."""
    return float(np.diff(law.ppf([0.949, 0.951]))[0] / 0.002) ** 2 * 0.05 * 0.95 / reps


def ours(statistic: Any, **options: Any) -> tuple[Callable[[], Any], Any]:
    """A run that has been warmed up, and its 95% point."""
    run = partial(asymdist.quantile_table, statistic, prob=0.95, **options)
    return run, run().rows[0]


def _exuber(seed: int, reps: int = 400) -> None:
    import exuber

    exuber.radf(np.random.default_rng(seed).standard_normal((400, reps)).cumsum(axis=0), minw=40)


def gsadf() -> bool:
    """Paths a second at 400 steps. Ours also computes two coarser grids."""
    if not importlib.util.find_spec("exuber"):
        print("Skipped gsadf: pyexuber is not installed.")
        return False
    run, _ = ours("gsadf", steps=400, reps=32_768)
    with ProcessPoolExecutor(CORES, get_context("spawn")) as pool:
        list(pool.map(partial(_exuber, reps=40), range(CORES)))
        own, theirs = seconds(run, lambda: list(pool.map(_exuber, range(CORES))))
    rates = 32_768 / own, 400 * CORES / theirs
    return misses("gsadf", rates[0] / rates[1], 10, ["{:,.0f} and {:,.0f} paths/s".format(*rates)])


def _numpy_trace(seed: int, paths: int = 64, steps: int = 1000, dim: int = 12) -> Any:
    e = np.random.Generator(np.random.SFC64(seed)).standard_normal((paths, steps, dim), np.float32)
    G = e.cumsum(axis=1) - e
    G[..., -1] = np.arange(steps)
    G -= G.mean(axis=1, keepdims=True)
    A = G.mT @ e
    return np.einsum("pij,pij->p", A, np.linalg.solve(G.mT @ G, A))


def johansen() -> bool:
    """Efficiency for 12 trends. The recipe's step bias is not held against it."""
    (run, row), law = (
        ours("johansen-trace", dim=12, reps=131_072),
        asymdist.limit("johansen-trace", dim=12),
    )
    with ThreadPoolExecutor(CORES) as pool:
        own, theirs = seconds(run, lambda: list(pool.map(_numpy_trace, range(128))))
        recipe = np.quantile(list(pool.map(_numpy_trace, range(128))), 0.95)
    # One standard error is itself uncertain, so ours is pooled over several runs.
    more = (
        asymdist.quantile_table("johansen-trace", dim=12, prob=0.95, reps=16_384, seed=k)
        for k in range(16)
    )
    variance = np.mean([table.rows[0].se ** 2 / 8 for table in more])
    off = [
        f"{name} is off by {q / law.ppf(0.95) - 1:.2%}"
        for name, q in (("ours", row.quantile), ("theirs", recipe))
    ]
    return misses("johansen-trace", theirs * plain_variance(law, 8192) / (own * variance), 10, off)


def _efp(seed: int, reps: int = 500) -> float:
    script = EFP.format(seed=seed, reps=reps)
    return float(subprocess.run(["Rscript", "-e", script], check=True, capture_output=True).stdout)


def users_sup_wald() -> bool:
    """Efficiency, against the 10,000 steps that are efpFunctional's default."""
    probe = ["Rscript", "-e", "library(strucchange)"]
    if not shutil.which("Rscript") or subprocess.run(probe, capture_output=True).returncode:
        print("Skipped sup-Wald: R with strucchange is not installed.")
        return False
    (run, row), law = ours(sup_wald, reps=1_000_000), asymdist.limit("sup-wald")
    with ThreadPoolExecutor(CORES) as pool:
        theirs = float(np.mean(list(pool.map(_efp, range(CORES)))))
    ratio = theirs * plain_variance(law, 500 * CORES) / (seconds(run, rounds=1)[0] * row.se**2)
    return misses(
        "sup-Wald", ratio, 100, [f"ours is off by {row.quantile / law.ppf(0.95) - 1:.2%}"]
    )


if __name__ == "__main__":
    raise SystemExit(int(any([gsadf(), johansen(), users_sup_wald()])))
