"""Counting the laws under local alternatives. One reduction of a path serves every g."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from asymdist.laws import shifts
from asymdist.laws.compiling import kernel
from asymdist.laws.registry import STATISTICS
from asymdist.laws.statistic import Part
from asymdist.simulation.cells import AlternativeCell, Scene
from asymdist.simulation.devices import computing_on
from asymdist.simulation.draws import Block
from asymdist.simulation.estimates import Distribution
from asymdist.simulation.histograms import Bins, by_level, count_levels
from asymdist.simulation.jobs import Counts, Task
from asymdist.simulation.scenes import Stage, path_block
from asymdist.simulation.settings import Settings, block_size

_LARGEST = 2.0**36  # a statistic grows as g^4, and Product faster
_COEFFICIENT = {"stationary": ("W_beta",), "persistent": ("J_beta",), "break": ()}


class AlternativeJob:
    """A ``Job`` for cells with the same steps, alternative and nuisance parameters."""

    def __init__(self, cells: Sequence[AlternativeCell], settings: Settings) -> None:
        self.cells, self._settings, self._steps = cells, settings, cells[0].scene.steps
        self._alternative = cells[0].departure.alternative or "stationary"  # at g = 0, any will do
        self._thinnings = (1,) if settings.recipe == "paper" else (1, 2)
        self._bins = [Bins(STATISTICS[cell.statistic].smallest, _LARGEST) for cell in cells]
        self._places: dict[Scene, list[int]] = defaultdict(list)
        for place, cell in enumerate(cells):
            self._places[cell.scene].append(place)
        self.layout = [
            [c.statistic, c.scene, c.intercept, self._alternative, c.departure.g] for c in cells
        ]
        self.size = len(self._thinnings) * sum(bins.count for bins in self._bins)
        self.block = block_size(path_block(self._steps), settings.device)
        self.seconds = 3e-8 * self._steps * (len(self._places) + 1) + 5e-8 * len(cells)

    def __call__(self, task: Task) -> Counts:
        """The cells' histograms on each grid over the task's paths, end to end."""
        settings, names = self._settings, ("J", "W_y", "W_eta", *_COEFFICIENT[self._alternative])
        counts = [np.zeros((len(self._thinnings), bins.count), np.int32) for bins in self._bins]
        with computing_on(settings.device, task.group):
            for first, start, stop in task.blocks(self.block):
                block = Block(settings.seed, task.group, first, self.block, settings.device)
                stage = Stage(block, self._steps, names, settings.recipe)
                for scene, places in self._places.items():
                    paths, reduced = stage.paths(scene), {}  # type: ignore[var-annotated]
                    for k in places:
                        values = self._values(self.cells[k], paths, reduced)[:, start:stop]
                        counts[k] += count_levels(self._bins[k], values)
        return np.concatenate(counts, axis=None)

    def distributions(self, totals: Counts) -> list[Distribution]:
        """The law of each of ``cells``, from the counts of each group."""
        return by_level(totals, self._bins, len(self._thinnings), self._settings.reps)

    def _values(
        self, cell: AlternativeCell, paths: dict[str, Array], reduced: dict[Any, Any]
    ) -> Any:
        """The statistic on each grid and path. ``reduced`` keeps the parts for other cells."""
        statistic, p = STATISTICS[cell.statistic], cell.departure.nuisance
        numbers = np.array([p.tau, p.lambda_xbeta / (p.sigma_x * p.sigma_beta_lr)], np.float32)
        for part in cell.parts:
            if (part, cell.intercept) not in reduced:
                kind = (part, self._alternative, cell.intercept, self._thinnings)
                found = reduce_shifted(*kind, paths, numbers)
                # In double precision from here, since the weights can be large.
                reduced[part, cell.intercept] = jax.tree.map(lambda a: np.asarray(a, float), found)
        parts, inflations = zip(
            *(reduced[part, cell.intercept] for part in cell.parts), strict=True
        )
        mixture = shifts.mixture(cell.departure, statistic.halves, inflations[-1])
        values = np.asarray(statistic.value(mixture, *parts))
        return np.minimum(values, 2 * _LARGEST).astype(np.float32)  # all beyond share one bin


@kernel(static=4)
def reduce_shifted(
    part: Part,
    alternative: str,
    intercept: bool,
    thinnings: tuple[int, ...],
    paths: dict[str, Array],
    numbers: Array,
) -> Any:
    """``shifts.reduce_path`` on each grid, with the grids along the axis before the paths."""
    grids = [{name: path[::k] for name, path in paths.items()} for k in thinnings]
    found = [shifts.reduce_path(part, alternative, intercept, grid, *numbers) for grid in grids]
    return jax.tree.map(lambda *levels: jnp.concatenate(levels, axis=-2), *found)
