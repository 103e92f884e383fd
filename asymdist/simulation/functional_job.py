"""Counting the laws of functionals."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from asymdist.laws.registry import FUNCTIONALS
from asymdist.simulation import pilots
from asymdist.simulation.cells import FunctionalCell, Scene
from asymdist.simulation.devices import computing_on
from asymdist.simulation.draws import Block
from asymdist.simulation.estimates import Distribution
from asymdist.simulation.histograms import Extrapolated, Stepwise, by_level, count_levels
from asymdist.simulation.jobs import Counts, Task
from asymdist.simulation.scenes import Stage, path_block
from asymdist.simulation.settings import Settings, block_size


class FunctionalJob:
    """A ``Job`` for cells of one functional with the same steps."""

    def __init__(self, cells: Sequence[FunctionalCell], settings: Settings) -> None:
        self.cells, self._settings = cells, settings
        self.functional, self._steps = cells[0].functional, cells[0].scene.steps
        self._thinnings = [pilots.thinnings_of(cell, settings.recipe) for cell in cells]
        self._bins = [pilots.edges_of(cell, settings.recipe) for cell in cells]
        self._places: dict[Scene, list[int]] = defaultdict(list)
        for place, cell in enumerate(cells):
            self._places[cell.scene].append(place)
        self.layout = [
            [c.functional.name, c.scene, c.trend, thinnings]
            for c, thinnings in zip(cells, self._thinnings, strict=True)
        ]
        self.size = len(self._thinnings[0]) * sum(bins.count for bins in self._bins)
        self.block = block_size(path_block(self._steps), settings.device)
        self.seconds = pilots.seconds_per_path(cells[0], settings.recipe) * (len(cells) + 1) / 2

    def __call__(self, task: Task) -> Counts:
        """The cells' histograms on each grid over the task's paths, end to end."""
        settings, names = self._settings, pilots.processes_of(self.functional)
        counts = [np.zeros((len(self._thinnings[0]), bins.count), np.int32) for bins in self._bins]
        with computing_on(settings.device, task.group):
            for first, start, stop in task.blocks(self.block):
                block = Block(settings.seed, task.group, first, self.block, settings.device)
                stage = Stage(block, self._steps, names, settings.recipe)
                for scene, places in self._places.items():
                    paths, c_x = stage.paths(scene), np.float32(scene.c_x)
                    for k in places:
                        kind = (self.functional, self.cells[k].trend, self._thinnings[k])
                        values = np.asarray(pilots.functional_values(*kind, paths, c_x))
                        pilots.require_finite(self.cells[k], values[:, start:stop])
                        counts[k] += count_levels(self._bins[k], values[:, start:stop])
        return np.concatenate(counts, axis=None)

    def distributions(self, totals: Counts) -> list[Distribution]:
        """The law of each of ``cells``, from the counts of each group."""
        ratio = 4 if self.functional.order == 2 else 2
        found = by_level(totals, self._bins, len(self._thinnings[0]), self._settings.reps, ratio)
        return [
            Stepwise(**vars(law)) if isinstance(law, Extrapolated) and _repeats(cell) else law
            for cell, law in zip(self.cells, found, strict=True)
        ]


def _repeats(cell: FunctionalCell) -> bool:
    is_own = cell.functional.name not in FUNCTIONALS
    return is_own and pilots.habits(cell.functional, cell.trend, cell.scene.loadings).repeats
