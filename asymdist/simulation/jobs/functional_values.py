"""A functional on the paths of a run."""

import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from jax import Array
from numpy.typing import NDArray

from asymdist.distributions.extrapolated import Extrapolated, Stepwise
from asymdist.distributions.grid_atoms import grid_atoms
from asymdist.distributions.histograms import Histogram
from asymdist.distributions.slow_bias import Slow
from asymdist.simulation.cells import FunctionalCell
from asymdist.simulation.jobs import pilots
from asymdist.simulation.settings import Settings


class FunctionalValues:
    """The ``CellValues`` of a functional."""

    def __init__(self, cell: FunctionalCell, settings: Settings) -> None:
        self._cell, self._settings, statistic = cell, settings, cell.functional
        self.processes, self.thinnings = statistic.processes, cell.scheme.thinnings
        self.bins = pilots.edges_of(cell, settings.recipe)
        self._evaluator = pilots.Evaluator(cell, self.thinnings)
        self.seconds, self.memory = pilots.seconds_per_path(cell), self._evaluator.memory
        self.layout = [statistic.name, cell.paths, dict(cell.arguments)["trend"], self.thinnings]
        self.layout += statistic.moved(cell.arguments).items()

    @staticmethod
    def count(
        some: Sequence["FunctionalValues"], paths: dict[str, Array], part: slice
    ) -> list[Any]:
        found = []
        for one in some:
            values = one._evaluator(paths)[:, part]
            pilots.require_finite(one._cell, values)
            found.append(
                [np.bincount(row, minlength=one.bins.count) for row in one.bins.index(values)]
            )
        return found

    def limit(self, *grids: Histogram) -> Extrapolated:
        """Each grid has twice the bias of the one before, or four times at the order 2."""
        scheme, settings = self._cell.scheme, self._settings
        ratio, slack = scheme.thinnings[1] ** scheme.order, scheme.slack * math.sqrt(settings.reps)
        kind = Stepwise if scheme.repeats else Extrapolated
        following = self._cell.functional.next_ratio(scheme.thinnings[1])
        sample, thinning = _sample(self._cell, settings.recipe), scheme.thinnings[1]
        return kind(
            grids,
            ratio,
            following,
            slack,
            settings.tol,
            slow=Slow(*scheme.slow, thinning) if scheme.slow else None,
            lattice=scheme.lattice,
            grid_atoms=grid_atoms(sample, grids, self.bins.edges, thinning),
        )


@functools.lru_cache(maxsize=1024)
def _sample(cell: FunctionalCell, recipe: str) -> NDArray[np.float32]:
    """The pilot's values on each of the cell's grids."""
    return pilots.sample(cell, cell.scheme.thinnings, recipe)
