"""The GARCH residual bootstrap. docs/data-methods.md has the recipe."""

from functools import partial
from typing import Any, ClassVar

import numpy as np

from asymdist.floats import Floats
from asymdist.inference.batch import Batch
from asymdist.inference.diagnostics.fitted_null import FittedNull
from asymdist.inference.methods.draws import against_draws
from asymdist.inference.methods.interface import Comparison, Decision, Method
from asymdist.inference.options import Options
from asymdist.inference.statistics.windows import sample_statistics
from asymdist.simulation.execution.threads import threads


class Bootstrap(Method):
    """Compare a statistic with its values in samples drawn from the fitted null model."""

    name = "bootstrap"
    takes = (*Method.takes, "draws")
    allows_clustering = True
    null: ClassVar[Any] = FittedNull

    def decide(self, test: str, statistic: float) -> Decision | str:
        found = against_draws(statistic, self.comparison(test).values, self.options.level)
        if isinstance(found, str):
            return found
        troubles = self.batch.shared(fitted_null, self.sample, self.null).troubles
        return found._replace(cautions=(*troubles, *found.cautions))

    def comparison(self, test: str) -> Comparison:
        drawn = self.batch.shared(bootstrap_statistics, self.null)
        return Comparison(drawn[test][self.sample], "draws", "bootstrap")

    @classmethod
    def remarks(cls, options: Options) -> list[str]:
        return ["The bootstrap draws samples with a constant slope and a fitted GARCH volatility."]

    @classmethod
    def cost(cls, options: Options, nobs: int) -> tuple[float, int]:
        dates = nobs * (options.draws or 0)
        return 6e-3 + 6e-8 * dates, dates


def fitted_null(batch: Batch, sample: int, kind: type[FittedNull]) -> FittedNull:
    """The null model fitted to one sample, which the bootstrap and the check of size share."""
    return kind(batch.y[:, sample], batch.x[:, sample], batch.options.model)


def bootstrap_statistics(batch: Batch, kind: type[FittedNull]) -> dict[str, Floats]:
    """Each test's statistics in the bootstrap samples, of shape (samples, draws).

    The draws are the same with or without compiling, and for any number of workers.
    """
    draws, tests = batch.options.draws or 0, tuple(batch.blocks)
    workers = batch.options.workers if batch.device and not batch.in_study else 1
    spec, lags, device = batch.options.specification, batch.lags, batch.device

    def work(null: FittedNull, seed: np.random.SeedSequence, count: int) -> Floats:
        rng = np.random.default_rng(seed)
        if not device or kind is not FittedNull:
            found = sample_statistics(*null.bootstrap(rng, count), spec, lags, tests)
            return np.array([*found.values()])
        from asymdist.inference.statistics import compiled

        run = partial(compiled.bootstrap_kernel, spec, lags, tests, null.resampling)
        lanes = min(null.batch, compiled.lanes_for(draws, 1))
        return compiled.in_padded_lanes(device, run, lanes, rng.random((batch.nobs, count)))

    calls = [
        (null, seed, min(null.batch, draws - k * null.batch))
        for sample in range(len(batch.seeds))
        for null in [batch.shared(fitted_null, sample, kind)]
        for k, seed in enumerate(batch.seed(sample, 0).spawn(-(-draws // null.batch)))
    ]
    with threads(workers) as mapped:
        found = np.hstack(list(mapped(work, *zip(*calls, strict=True))))
    return dict(zip(tests, found.reshape(len(tests), -1, draws), strict=True))
