"""The GARCH residual bootstrap. docs/testing.md has the recipe."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from asymdist.inference.batch import Batch
from asymdist.inference.diagnostics.fitted_null import FittedNull
from asymdist.inference.methods.draws import against_draws
from asymdist.inference.methods.interface import (
    Comparison,
    Decision,
    Method,
)
from asymdist.inference.options import Options
from asymdist.inference.statistics.regression import Specification
from asymdist.inference.statistics.windows import sample_statistics
from asymdist.laws.exact import Floats

_ENTRIES = 60_000  # in a batch of samples, which has a random stream of its own
_COMPILED_SAMPLES, _COMPILED_ENTRIES = 1024, 2**21  # the most in one call of the compiled loops


class Bootstrap(Method):
    """Compare a statistic with those of samples from the fitted null."""

    name = "bootstrap"
    takes = (*Method.takes, "draws")
    allows_clustering = True

    def decide(self, test: str, statistic: float) -> Decision | str:
        found = against_draws(statistic, self.comparison(test).values, self.options.level)
        if isinstance(found, str):
            return found
        troubles = self.batch.shared(fitted_null, self.sample).troubles
        return found._replace(cautions=(*troubles, *found.cautions))

    def comparison(self, test: str) -> Comparison:
        return Comparison(self.batch.shared(_drawn)[test][self.sample], "draws", "bootstrap")

    @classmethod
    def cost(cls, options: Options, nobs: int) -> tuple[float, int]:
        dates = nobs * (options.draws or 0)
        return 3e-3 + 6e-8 * dates, dates


def fitted_null(batch: Batch, sample: int) -> FittedNull:
    """The null fitted to one sample. The check of size shares it."""
    return FittedNull(batch.y[:, sample], batch.x[:, sample], batch.options.model)


def _drawn(batch: Batch) -> dict[str, Floats]:
    nulls = [(batch.shared(fitted_null, k), batch.seed(k, 0)) for k in range(len(batch.seeds))]
    version = (batch.options.specification, batch.lags, tuple(batch.blocks))
    return bootstrap_statistics(
        nulls, batch.nobs, batch.options.draws or 0, *version, **batch.speed
    )


def bootstrap_statistics(
    nulls: Sequence[tuple[FittedNull, np.random.SeedSequence]],
    nobs: int,
    draws: int,
    spec: Specification,
    lags: int,
    tests: tuple[str, ...],
    *,
    compiled: bool,
    workers: int,
) -> dict[str, Floats]:
    """Each test's statistics, of shape (nulls, draws). Neither option changes a sample."""
    step = max(1, min(_ENTRIES // nobs, 128))
    batches = [
        (null, seed, min(step, draws - k * step))
        for null, parent in nulls
        for k, seed in enumerate(parent.spawn(-(-draws // step)))
    ]
    room = min(_COMPILED_SAMPLES, _COMPILED_ENTRIES // nobs) if compiled else 0
    calls, held = [batches[:1]], batches[0][2]
    for batch in batches[1:]:
        held += batch[2]
        if held > room:
            calls.append([])
            held = batch[2]
        calls[-1].append(batch)

    def work(some: list[tuple[FittedNull, np.random.SeedSequence, int]]) -> dict[str, Floats]:
        samples = [null.shuffled(np.random.default_rng(seed), n) for null, seed, n in some]
        y, x = (np.hstack(series) for series in zip(*samples, strict=True))
        return sample_statistics(y, x, spec, lags, tests, compiled)

    with ThreadPoolExecutor(workers) as pool:
        parts = list((pool.map if workers > 1 else map)(work, calls))
    return {t: np.concatenate([part[t] for part in parts]).reshape(-1, draws) for t in tests}
