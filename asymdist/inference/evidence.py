"""What the methods need to know about each of many samples. One test and a study both use it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from asymdist.inference.asymptotic import Limits, find_limits
from asymdist.inference.block_choice import Subsamples, choose_blocks
from asymdist.inference.bootstrap import bootstrap_statistics
from asymdist.inference.fitted import FittedNull
from asymdist.inference.fixed_regressor import fixed_regressor
from asymdist.inference.plan import Plan
from asymdist.inference.samples import Arrays
from asymdist.inference.statistics import Regression
from asymdist.inference.windows import sample_statistics, window_statistics
from asymdist.laws.exact import Floats
from asymdist.simulation.engine import Progress


@dataclass
class Evidence:
    """One sample's statistics, and what each is compared with. All are by test."""

    statistics: dict[str, float]
    subsamples: dict[str, Subsamples]
    bootstrap: dict[str, Floats] = field(default_factory=dict)
    troubles: list[str] = field(default_factory=list)  # of the bootstrap's fit
    fixed_regressor: dict[str, tuple[float, Floats]] = field(default_factory=dict)
    limits: Limits | None = None

    def statistic(self, test: str, method: str) -> float:
        """The fixed-regressor tests have a regression of their own."""
        if method == "fixed-regressor":
            return self.fixed_regressor[test][0]
        return self.statistics.get(test, math.nan)


def gather(
    y: Floats,
    x: Floats,
    plan: Plan,
    seeds: Sequence[np.random.SeedSequence],
    *,
    compiled: bool,
    in_study: bool = False,
    progress: Progress | None = None,
) -> list[Evidence]:
    """The evidence in samples of shape (dates, samples), each with a seed for its bootstraps.

    A study has threads of its own, and takes every limit law from the stored tables.
    """
    nobs, workers = len(y) - 1, 1 if in_study else plan.workers
    spec, lags, tests = plan.specification, plan.truncation(nobs), plan.tests_of_the_paper
    statistics = sample_statistics(y, x, spec, lags, tests, compiled=False)
    blocks = {test: plan.blocks(test, nobs) for test in tests}
    windows = window_statistics(
        y, x, spec, lags, blocks, compiled=compiled, workers=workers, progress=progress
    )
    chosen = {test: choose_blocks(windows[test], len(seeds)) for test in tests}
    found = [
        Evidence(
            {test: float(statistics[test][k]) for test in tests},
            {test: chosen[test][k] for test in tests},
        )
        for k in range(len(seeds))
    ]

    # Spawned first, so that each bootstrap has the same draws with or without the other.
    streams = [seed.spawn(2) if plan.draws else [] for seed in seeds]
    if plan.uses("bootstrap"):
        nulls = [(FittedNull(y[:, k], x[:, k], plan.model), s[0]) for k, s in enumerate(streams)]
        drawn = bootstrap_statistics(
            nulls, nobs, plan.draws or 0, spec, lags, tests, compiled=compiled, workers=workers
        )
        for k, (evidence, (null, _)) in enumerate(zip(found, nulls, strict=True)):
            evidence.bootstrap = {test: drawn[test][k] for test in tests}
            evidence.troubles = null.troubles
    for k, evidence in enumerate(found):
        if plan.uses("fixed-regressor"):
            rng = np.random.default_rng(streams[k][1])
            evidence.fixed_regressor = fixed_regressor(
                y[:, k], x[:, k], plan.model, plan.draws or 0, rng
            )
        if plan.uses("asymptotic", "size-corrected"):
            fit = Regression(Arrays(y[:, k], x[:, k], lags), spec)
            evidence.limits = find_limits(fit, x[:, k], plan, in_study)
    return found
