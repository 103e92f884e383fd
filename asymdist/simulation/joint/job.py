"""Counting anything about a statistic and its guide."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from asymdist.floats import Floats
from asymdist.simulation.execution.devices import computing_on
from asymdist.simulation.execution.tasks import Counts, Task
from asymdist.simulation.jobs.draws import Block
from asymdist.simulation.joint.on_samples import SampleValues
from asymdist.simulation.joint.pairs import Counter, Drawn
from asymdist.simulation.joint.values import PairValues
from asymdist.simulation.settings import Settings

_PILOT_SEED, _PILOT_PATHS = 1, 8192


class PairJob:
    """A ``Job`` with a counter for each of the pairs that share a source of values."""

    def __init__(
        self, source: PairValues, counters: Sequence[Counter], settings: Settings, layout: Any
    ) -> None:
        self._source, self._counters, self._settings = source, counters, settings
        self._grids, self.layout = 1 + bool(source.ratio), layout
        self._ends = np.cumsum([self._grids * counter.size for counter in counters])
        self.size, self.block, self.seconds = int(self._ends[-1]), source.block, source.seconds
        self.threads, self.code = source.threads, source.code
        self.in_processes = bool(getattr(source, "why_plain", ""))

    def __call__(self, task: Task) -> Counts:
        """Each counter's counts on each grid, end to end."""
        settings, counts = self._settings, np.zeros(self.size, np.int32)
        parts = [part.reshape(self._grids, -1) for part in np.split(counts, self._ends[:-1])]
        with computing_on(settings.device, task.group):
            for first, start, stop in task.blocks(self.block):
                block = Block(settings.seed, task.group, first, self.block, settings.device)
                each = zip(parts, self._counters, self._source(block), strict=True)
                for part, counter, drawn in each:
                    for grid, row in enumerate(part):
                        row += counter(drawn.part(grid, slice(start, stop)))
        return counts

    def counts(self, totals: Counts) -> list[Floats]:
        """Each counter's counts by group, less the bias of the steps."""
        found, ratio = list[Any](), self._source.ratio
        for part in np.split(totals, self._ends[:-1], axis=1):
            fine, *coarse = np.split(part.astype(np.float32), self._grids, axis=1)
            found.append(fine + (fine - coarse[0]) / (ratio - 1) if ratio else fine)
        return found


def pilot(source: PairValues, device: str) -> list[Drawn]:
    """Each pair's values on the finest grid, for some first draws of a seed of their own."""
    if isinstance(source, SampleValues):
        return source.pilot
    with computing_on(device, 0):
        firsts = range(0, _PILOT_PATHS, source.block)
        blocks = [[*source(Block(_PILOT_SEED, 0, k, source.block, device))] for k in firsts]
    return [Drawn.joined([one.part(0) for one in some]) for some in zip(*blocks, strict=True)]
