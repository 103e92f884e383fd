"""The paper's statistics under local alternatives. One reduction of a path serves every g."""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from asymdist.laws.compiling import kernel
from asymdist.laws.paper import shifts
from asymdist.laws.paper.tuned import Part
from asymdist.laws.registry import PAPER
from asymdist.simulation.cells import AlternativeCell
from asymdist.simulation.histograms import Bins, Extrapolated, Histogram
from asymdist.simulation.settings import Settings

_LARGEST = 2.0**36  # a statistic grows as g^4, and Product faster
_COEFFICIENT = {"stationary": ("W_beta",), "persistent": ("J_beta",), "break": ()}


class ShiftedValues:
    """The ``CellValues`` of a law that departs from the null."""

    def __init__(self, cell: AlternativeCell, settings: Settings) -> None:
        self._cell, self._kind = cell, cell.departure.alternative or "stationary"  # any, at g = 0
        self.processes = ("J", "W_y", "W_eta", *_COEFFICIENT[self._kind])
        self.thinnings = (1,) if settings.recipe == "paper" else (1, 2)
        self.bins, self.seconds = Bins(PAPER[cell.statistic].smallest, _LARGEST), 5e-8
        self.memory = 0
        self.layout = [cell.statistic, cell.paths, cell.intercept, self._kind, cell.departure.g]

    def __call__(self, paths: dict[str, Array], part: slice, shared: dict[Any, Any]) -> Any:
        """The statistic on each grid. ``shared`` keeps the reductions for other cells."""
        name, _, needed, intercept, departure = self._cell
        statistic, p = PAPER[name], departure.nuisance
        numbers = np.array([p.tau, p.lambda_xbeta / (p.sigma_x * p.sigma_beta_lr)], np.float32)
        for one in (one for one in needed if (one, intercept) not in shared):
            found = reduce_shifted(one, self._kind, intercept, self.thinnings, paths, numbers)
            # In double precision from here, since the weights can be large.
            shared[one, intercept] = jax.tree.map(lambda a: np.asarray(a, float), found)
        parts, inflations = zip(*(shared[one, intercept] for one in needed), strict=True)
        mixture = shifts.mixture(departure, statistic.halves, inflations[-1])
        values = np.asarray(statistic.value(mixture, *parts))[:, part]
        return np.minimum(values, 2 * _LARGEST).astype(np.float32)  # all beyond share one bin

    def limit(self, *grids: Histogram) -> Extrapolated:
        """Sums at the left ends of the steps have a bias of the order of a step."""
        return Extrapolated(grids, ratio=2)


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
