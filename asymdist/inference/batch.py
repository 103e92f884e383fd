"""Samples that are tested together, and the work on them that methods share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from asymdist.caching import cached_property
from asymdist.floats import Floats
from asymdist.forks import jax_works
from asymdist.inference.options import Options
from asymdist.inference.statistics.block_choice import Subsamples, choose_blocks
from asymdist.inference.statistics.drift import DriftRegression
from asymdist.inference.statistics.windows import sample_statistics, window_statistics
from asymdist.progress import Progress

_Work = TypeVar("_Work")
# Drawn dates that repay the seconds that JAX takes to start and to compile.
DATES_WORTH_COMPILING = 80_000_000


@dataclass(frozen=True, eq=False)
class Batch:
    """Samples tested together: a user's single sample, or some of a Monte Carlo study's.

    Each piece of shared work is done when a method first needs it.

    Attributes
    ----------
    data
        y, x and any controls, of the shape (series, dates, samples).
    blocks
        For each of the paper's tests whose statistic is needed, the sizes of its windows.
    in_study
        Whether the samples are a study's. A study has threads of its own, and takes every limit law
        from the stored tables.
    """

    data: Floats
    options: Options
    blocks: Mapping[str, Sequence[int]]
    seeds: Sequence[np.random.SeedSequence]  # one for each sample
    compiled: bool
    in_study: bool = False
    progress: Progress | None = None
    regression: DriftRegression | None = None  # of a user's one sample, if it has been fitted
    _shared: dict[Any, Any] = field(default_factory=dict)

    @property
    def y(self) -> Floats:
        return self.data[0]

    @property
    def x(self) -> Floats:
        return self.data[1]

    @property
    def nobs(self) -> int:
        """The number of observations T, which is one less than the number of dates."""
        return len(self.y) - 1

    @property
    def lags(self) -> int:
        """The lag truncation of the kernel in long-run variances."""
        return self.options.truncation(self.nobs)

    @property
    def device(self) -> str | None:
        """Where compiled kernels run; ``None`` if NumPy does the work."""
        return self.options.device if self.compiled and jax_works() else None

    @cached_property
    def statistics(self) -> dict[str, Floats]:
        """The statistic of each test in each sample."""
        spec, tests = self.options.specification, tuple(self.blocks)
        return sample_statistics(self.y, self.x, spec, self.lags, tests)

    @cached_property
    def subsamples(self) -> dict[str, list[Subsamples]]:
        """For each test and sample, the chosen block size and the statistics of its windows."""
        data = (self.y, self.x, self.options.specification, self.lags, self.blocks)
        windows = window_statistics(*data, device=self.device, progress=self.progress)
        return {test: choose_blocks(windows[test], len(self.seeds)) for test in self.blocks}

    def series(self, sample: int) -> tuple[Floats, Floats, Floats]:
        """The y, x and controls of one sample."""
        return self.y[:, sample], self.x[:, sample], self.data[2:, :, sample]

    def seed(self, sample: int, stream: int) -> np.random.SeedSequence:
        """The seed of one method's draws in one sample.

        Each method has its own ``stream``, so its draws do not depend on the other methods.
        """
        parent = self.seeds[sample]
        return np.random.SeedSequence(parent.entropy, spawn_key=(*parent.spawn_key, stream))

    def shared(self, work: Callable[..., _Work], *arguments: Any) -> _Work:
        """``work(self, *arguments)``, computed once however many methods ask for it."""
        if (work, *arguments) not in self._shared:
            self._shared[work, *arguments] = work(self, *arguments)
        return self._shared[work, *arguments]
