"""The GARCH residual bootstrap. docs/testing.md has the recipe."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any, ClassVar

import numpy as np

from asymdist.inference.batch import Batch
from asymdist.inference.diagnostics.fitted_null import FittedNull
from asymdist.inference.methods.draws import against_draws
from asymdist.inference.methods.interface import Comparison, Decision, Method
from asymdist.inference.options import Options
from asymdist.inference.statistics.windows import sample_statistics
from asymdist.laws.exact import Floats

_COMPILED_SAMPLES, _COMPILED_DATES = 1024, 2**21  # the most in one call of the compiled loops


class Bootstrap(Method):
    """Compare a statistic with those of samples from the fitted null."""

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
    def cost(cls, options: Options, nobs: int) -> tuple[float, int]:
        dates = nobs * (options.draws or 0)
        return 6e-3 + 6e-8 * dates, dates


def fitted_null(batch: Batch, sample: int, kind: type[FittedNull]) -> FittedNull:
    """The null fitted to one sample. The check of size shares it."""
    return kind(batch.y[:, sample], batch.x[:, sample], batch.options.model)


def bootstrap_statistics(batch: Batch, kind: type[FittedNull]) -> dict[str, Floats]:
    """Each test's statistics, of shape (samples, draws). Compiling and workers change no sample."""
    draws, tests, workers = batch.options.draws or 0, tuple(batch.blocks), batch.speed["workers"]
    room = min(_COMPILED_SAMPLES, _COMPILED_DATES // batch.nobs) if batch.compiled else 0
    calls: list[list[tuple[FittedNull, np.random.SeedSequence, int]]] = []
    for sample in range(len(batch.seeds)):
        null = batch.shared(fitted_null, sample, kind)
        for k, seed in enumerate(batch.seed(sample, 0).spawn(-(-draws // null.batch))):
            count = min(null.batch, draws - k * null.batch)
            if not calls or count + sum(held for _, _, held in calls[-1]) > room:
                calls.append([])
            calls[-1].append((null, seed, count))

    def work(some: list[tuple[FittedNull, np.random.SeedSequence, int]]) -> dict[str, Floats]:
        samples = [null.bootstrap(np.random.default_rng(seed), n) for null, seed, n in some]
        y, x = (np.hstack(series) for series in zip(*samples, strict=True))
        spec = batch.options.specification
        return sample_statistics(y, x, spec, batch.lags, tests, batch.compiled)

    with ThreadPoolExecutor(workers) as pool:
        parts = list((pool.map if workers > 1 else map)(work, calls))
    return {t: np.concatenate([part[t] for part in parts]).reshape(-1, draws) for t in tests}
