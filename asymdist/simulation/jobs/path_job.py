"""Counting laws over whole paths: those of functionals, and those under local alternatives."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np
from jax import Array

from asymdist.distributions.any_shape import Edges
from asymdist.distributions.distribution import Distribution
from asymdist.distributions.histograms import Bins, Histogram
from asymdist.simulation.cells import AlternativeCell, Extras, FunctionalCell, PathLaw
from asymdist.simulation.execution.devices import computing_on
from asymdist.simulation.execution.tasks import Counts, Task
from asymdist.simulation.jobs.draws import Block
from asymdist.simulation.jobs.whole_paths import BlockPaths, path_block
from asymdist.simulation.settings import Settings, block_size

_MEMORY = 2**30  # for all the threads of a job


class CellValues(Protocol):
    """What one cell takes from the paths, on a fine grid and on each of its ``thinnings``."""

    processes: Sequence[str]
    thinnings: tuple[int, ...]
    bins: Bins | Edges
    layout: list[Any]
    seconds: float  # for one path
    memory: int  # in bytes, for one block, if that can be much

    @staticmethod
    def count(some: Sequence[Any], paths: dict[str, Array], part: slice) -> list[Any]:
        """The counts (grids, bins) of some cells with these paths, over part of a block."""

    def limit(self, *grids: Histogram) -> Distribution:
        """The law without its step bias."""


class PathJob:
    """A ``Job`` for cells that need the same processes with the same steps.

    ``kind`` makes the ``CellValues`` of each cell.
    """

    def __init__(
        self,
        cells: Sequence[AlternativeCell | FunctionalCell],
        settings: Settings,
        kind: Callable[[Any, Settings], Any],
    ) -> None:
        self.cells, self._settings, self._steps = cells, settings, cells[0].paths.steps
        own = getattr(cells[0], "functional", None)
        self.code = [own.function] if own else []
        self._values: list[CellValues] = [kind(cell, settings) for cell in cells]
        self._places: dict[tuple[PathLaw, bool], list[int]] = defaultdict(list)
        for place, cell in enumerate(cells):
            self._places[cell.paths, bool(getattr(cell, "double", False))].append(place)
        self.layout = [values.layout for values in self._values]
        self._shapes = [(len(values.thinnings), values.bins.count) for values in self._values]
        self.size = sum(grids * bins for grids, bins in self._shapes)
        self._extras = getattr(cells[0], "extras", Extras())
        points = self._steps * max(self._extras.dim, 1)
        self.block = block_size(path_block(points), points, settings.device)
        self.threads = max(1, _MEMORY // max(1, *(values.memory for values in self._values)))
        self.seconds = 3e-8 * self._steps * (len(self._places) + 1)
        self.seconds += sum(values.seconds for values in self._values)

    def __call__(self, task: Task) -> Counts:
        """The cells' histograms on each grid over the task's paths, end to end."""
        settings, counts = self._settings, [np.zeros(shape, np.int32) for shape in self._shapes]
        with computing_on(settings.device, task.group):
            for first, start, stop in task.blocks(self.block):
                block = Block(settings.seed, task.group, first, self.block, settings.device)
                names = self._values[0].processes
                drawn = BlockPaths(block, self._steps, names, settings.recipe, self._extras)
                for (law, double), places in self._places.items():
                    some = [self._values[k] for k in places]
                    paths: dict[str, Any] = (drawn.double_paths if double else drawn.paths)(law)
                    found = some[0].count(some, paths, slice(start, stop))
                    for k, added in zip(places, found, strict=True):
                        counts[k] += added
        return np.concatenate(counts, axis=None)

    def distributions(self, totals: Counts) -> list[Distribution]:
        """The law of each of ``cells``, from the counts of each group."""
        ends, found = np.cumsum([grids * bins for grids, bins in self._shapes]), []
        for values, counts in zip(self._values, np.split(totals, ends[:-1], axis=1), strict=True):
            levels = np.split(counts, len(values.thinnings), axis=1)
            laws = [values.bins.histogram(level, self._settings.reps) for level in levels]
            found.append(values.limit(*laws) if len(laws) > 1 else laws[0])
        return found
