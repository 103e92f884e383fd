"""A functional on the paths of a run."""

from typing import Any

from jax import Array

from asymdist.laws.registry import STATISTICS
from asymdist.simulation.cells import FunctionalCell
from asymdist.simulation.histograms import Extrapolated, Histogram, Stepwise
from asymdist.simulation.jobs import pilots


class FunctionalValues:
    """The ``CellValues`` of a functional."""

    def __init__(self, cell: FunctionalCell, recipe: str) -> None:
        self._cell, (statistic, paths, arguments) = cell, cell
        self.processes = pilots.processes_of(statistic)
        self.thinnings, self.bins = pilots.thinnings_of(cell, recipe), pilots.edges_of(cell, recipe)
        self.seconds = pilots.seconds_per_path(cell, self.thinnings)
        self.layout = [statistic.name, paths, dict(arguments)["trend"], self.thinnings]
        self.layout += statistic.moved(arguments).items()

    def __call__(self, paths: dict[str, Array], part: slice, shared: dict[Any, Any]) -> Any:
        values = pilots.values_on(self._cell, self.thinnings, paths)[:, part]
        pilots.require_finite(self._cell, values)
        return values

    def limit(self, fine: Histogram, coarse: Histogram) -> Extrapolated:
        """Its coarse grid has twice the bias, or four times at the order 2."""
        statistic = self._cell.functional
        repeats = statistic.name not in STATISTICS and pilots.habits(self._cell).repeats
        return (Stepwise if repeats else Extrapolated)(
            fine, coarse, max(2, 2 ** (statistic.order or 1))
        )
