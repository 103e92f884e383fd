"""How often the tests reject in simulated samples, by the code that tests one sample."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from asymdist.distributions.estimates import GROUPS, Estimate
from asymdist.distributions.histograms import Bins, Histogram
from asymdist.floats import Floats
from asymdist.inference.batch import DATES_WORTH_COMPILING, Batch
from asymdist.inference.battery import Battery
from asymdist.inference.methods.registry import METHODS
from asymdist.simulation.execution.tasks import Counts, Task, group_size
from asymdist.simulation.settings import MAX_WORKERS
from asymdist.statistics.paper.sums import in_own_units

Sampler = Callable[[list[np.random.Generator]], tuple[Floats, ...]]

_BINS = Bins(2.0**-24, 2.0**24)
_MOST_AT_ONCE, _SECONDS_AT_ONCE = 64, 0.5


def sample_seed(seed: int, number: int, stream: int = 0) -> np.random.SeedSequence:
    """The seed of one sample's data (stream 0) or of its bootstraps (1), whatever else is drawn."""
    return np.random.SeedSequence(seed, spawn_key=(number, stream))


def share_by_group(counts: Counts, reps: int) -> Estimate:
    """A share of all samples, from each group's count, with each group's part in its error."""
    sizes = np.array([group_size(reps, g) for g in range(GROUPS)], dtype=float)
    return Estimate.pooled(counts.astype(float), sizes)


class RateJob:
    """A ``Job`` that counts decisions, chosen blocks and statistics.

    ``sampler`` gives y, x and any controls, each (nobs + 1, samples), from a generator for each.
    ``total`` is the number of samples that will be tested in all, which may repay compiling.
    """

    code: Sequence[Callable[..., Any]] = ()  # a user's design, which workers must be sent

    def __init__(
        self, sampler: Sampler, nobs: int, battery: Battery, layout: Any, total: int
    ) -> None:
        self._sampler, self._nobs, self._options = sampler, nobs, battery.options
        self._decided = [(test, method) for test, method in battery.each if not method.needs_null]
        self._blocks, self.layout = battery.blocks(nobs), layout
        # For each decision, its rejections and its absences; for each test, two histograms.
        lengths = [2 * len(self._decided)]
        lengths += [n for sizes in self._blocks.values() for n in (len(sizes), _BINS.count)]
        self._ends, self.size = np.cumsum(lengths)[:-1], sum(lengths)

        self.seconds, dates = battery.cost(nobs)
        self._compiled = (
            dates * total > DATES_WORTH_COMPILING / 4 or battery.options.device != "cpu"
        )
        # Short NumPy operations only trade the interpreter's lock, which can double their time.
        self.threads = MAX_WORKERS if self._compiled else 1
        self.block = max(1, min(_MOST_AT_ONCE, int(_SECONDS_AT_ONCE / self.seconds)))

    def __call__(self, task: Task) -> Counts:
        """The counts over the task's samples. Sample k of group g is number 32 k + g."""
        counts = np.zeros(self.size, np.int32)
        for first, start, stop in task.blocks(self.block):
            self._add(counts, [GROUPS * k + task.group for k in range(first + start, first + stop)])
        return counts

    def rate(self, totals: Counts, reps: int, test: str, method: str) -> tuple[Estimate, int]:
        """A test's rate of rejection, and the number of samples that gave no decision."""
        rejected, undecided = self._decisions(totals, test, method).sum(axis=0).tolist()
        return Estimate.share(rejected, reps), undecided

    def paired_rate(self, totals: Counts, reps: int, test: str, method: str) -> Estimate:
        """A test's rate of rejection, with an error that can cancel against another test's."""
        return share_by_group(self._decisions(totals, test, method)[:, 0], reps)

    def _decisions(self, totals: Counts, test: str, method: str) -> Counts:
        place = 2 * [(own, kind.name) for own, kind in self._decided].index((test, method))
        return totals[:, place : place + 2]

    def block_share(self, totals: Counts, test: str, method: str) -> tuple[float, float] | None:
        """The median of b/T, and a third of how far three errors in its rank could move it."""
        has_windows = "block" in METHODS[method].takes
        if not has_windows or not (counts := self._parts(totals, test)[0].sum(axis=0)).any():
            return None
        total = int(counts.sum())
        ranks = total / 2 + np.array([-3, 0, 3]) * math.sqrt(total) / 2
        places = np.searchsorted(np.cumsum(counts), ranks.clip(1, total))
        low, median, high = (self._blocks[test][k] / self._nobs for k in places)
        return median, max(high - median, median - low) / 3

    def statistic(self, totals: Counts, reps: int, test: str) -> Histogram:
        """The law of a test's statistic."""
        return Histogram(self._parts(totals, test)[1], _BINS.edges, reps)

    def _parts(self, counts: Counts, test: str) -> list[Counts]:
        place = 1 + 2 * list(self._blocks).index(test)
        return np.split(counts, self._ends, axis=-1)[place : place + 2]

    def _add(self, counts: Counts, numbers: Sequence[int]) -> None:
        seed = self._options.seed
        samples = self._sampler([np.random.default_rng(sample_seed(seed, n)) for n in numbers])
        series = np.array([in_own_units(one)[0] for one in samples])
        seeds = [sample_seed(seed, n, 1) for n in numbers]
        batch = Batch(series, self._options, self._blocks, seeds, self._compiled, in_study=True)
        for k in range(len(numbers)):
            methods = {kind: kind(batch, k) for _, kind in self._decided}
            for place, (test, kind) in enumerate(self._decided):
                statistic = methods[kind].statistic(test)
                decision = methods[kind].decide(test, statistic) if math.isfinite(statistic) else ""
                if isinstance(decision, str):
                    counts[2 * place + 1] += 1
                else:
                    counts[2 * place] += statistic > decision.critical_value.value
        for test, sizes in self._blocks.items():
            blocks, values = self._parts(counts, test)
            for block in filter(None, (some.block for some in batch.subsamples[test])):
                blocks[sizes.index(block)] += 1
            # A statistic that cannot be computed rejects nothing.
            statistics = np.nan_to_num(batch.statistics[test]).clip(0, 2 * _BINS.largest)
            np.add.at(values, _BINS.index(statistics.astype(np.float32)), 1)
