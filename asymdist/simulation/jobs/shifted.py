"""The paper's statistics under local alternatives. One reduction of a path serves every g."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from asymdist.distributions.extrapolated import Extrapolated
from asymdist.distributions.histograms import Bins, Histogram
from asymdist.processes.alternatives import Departure
from asymdist.processes.compiling import apart, kernel
from asymdist.processes.ou import thinned
from asymdist.simulation.cells import AlternativeCell
from asymdist.simulation.settings import Settings
from asymdist.statistics.paper import shifts
from asymdist.statistics.paper.tuned import Part, Tuned
from asymdist.statistics.registry import PAPER

_LARGEST = 2.0**36  # a statistic grows as g^4, and Product faster
_CELLS_AT_ONCE = 32  # a call has a multiple of this, so that few programs are compiled
_COEFFICIENT = {"stationary": ("dW_beta",), "persistent": ("J_beta",), "break": ()}


class ShiftedValues:
    """The ``CellValues`` of a law that departs from the null."""

    def __init__(self, cell: AlternativeCell, settings: Settings) -> None:
        self._cell, self._kind = cell, cell.departure.alternative or "stationary"  # any, at g = 0
        self.processes = processes_of(cell.departure)
        self.thinnings = (1,) if settings.recipe == "paper" else (1, 2)
        self.bins, self.seconds = Bins(PAPER[cell.statistic].smallest, _LARGEST), 1e-8
        self.memory, self._weights = 0, shifts.weights(cell.departure, PAPER[cell.statistic].halves)
        self.layout = [cell.statistic, cell.paths, cell.intercept, self._kind, cell.departure.g]

    @staticmethod
    def count(some: Sequence["ShiftedValues"], paths: dict[str, Array], part: slice) -> list[Any]:
        """Cells that differ only in g are counted in one call, and all share their reductions."""
        first, alike, reduced, found = some[0], defaultdict(list), {}, dict[Any, Any]()
        numbers = shift_numbers(first._cell.departure)
        for one in some:
            alike[one._cell.statistic, one._cell.parts, one._cell.intercept].append(one)
        for (name, needed, intercept), cells in alike.items():
            for own in (own for own in needed if (own, intercept) not in reduced):
                program = (own, first._kind, intercept, first.thinnings)
                reduced[own, intercept] = reduce_shifted(*program, paths, numbers)
            weights = np.zeros(
                (-(-len(cells) // _CELLS_AT_ONCE) * _CELLS_AT_ONCE, len(first._weights))
            )
            weights[: len(cells)] = [one._weights for one in cells]
            limits = np.array([len(cells), part.start, part.stop], np.int32)
            with jax.enable_x64(True):  # since the weights can be large
                given = [reduced[own, intercept] for own in needed]
                counts = np.asarray(count_shifted(PAPER[name], weights, limits, given))
            if counts[..., -2].any():
                raise FloatingPointError("A statistic was not a number on some paths.")
            found |= dict(zip(cells, counts[..., :-2], strict=False))
        return [found[one] for one in some]

    def limit(self, *grids: Histogram) -> Extrapolated:
        """Sums at the left ends of the steps have a bias of the order of a step."""
        return Extrapolated(grids, ratio=2)


def processes_of(departure: Departure) -> tuple[str, ...]:
    """The processes that the paper's statistics need under a departure from the null."""
    return "J", "dW_y", "dW_eta", *_COEFFICIENT[departure.alternative or "stationary"]


def shift_numbers(departure: Departure) -> Any:
    """The last two arguments of ``shifts.reduce_path``."""
    p = departure.nuisance
    return np.array([p.tau, p.lambda_xbeta / (p.sigma_x * p.sigma_beta_lr)], np.float32)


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
    grids = [{name: thinned(name, path, k) for name, path in paths.items()} for k in thinnings]
    found = [shifts.reduce_path(part, alternative, intercept, grid, *numbers) for grid in grids]
    return jax.tree.map(lambda *levels: jnp.concatenate(levels, axis=-2), *found)


def shifted_values(statistic: Tuned, weights: Array, reduced: list[Any]) -> Array:
    """A statistic's values, of shape (grids, paths), from its parts and ``shifts.weights``."""
    parts, inflations = zip(*jax.tree.map(lambda a: a.astype(float), reduced), strict=True)
    return statistic.value(shifts.mixture(weights, inflations[-1]), *parts)


@kernel(static=1)
def count_shifted(statistic: Tuned, weights: Array, limits: Array, reduced: list[Any]) -> Array:
    """Counts of shape (cells, grids, bins), with two more bins: for NaN, and for spare paths."""
    bins, (cells, start, stop) = Bins(statistic.smallest, _LARGEST), limits
    reduced = jax.tree.map(lambda a: a.astype(float), reduced)
    grids, width = reduced[0][1].shape[1], bins.count + 2

    def index(cell: Array, own: Array) -> Array:
        values = shifted_values(statistic, own, reduced).astype(np.float32)
        grid, lane = (lax.broadcasted_iota(jnp.int32, values.shape, axis) for axis in (0, 1))
        found = jnp.where((start <= lane) & (lane < stop), bins.index(values), width - 1)
        return found + (cell * grids + grid) * width

    def add(cell: Array, counts: Array) -> Array:
        found = apart(cell < cells, index, cell, weights[cell])
        return counts.at[found].add(1, mode="promise_in_bounds", wrap_negative_indices=False)

    counts = lax.fori_loop(
        jnp.int32(0), cells, add, jnp.zeros(len(weights) * grids * width, np.int32)
    )
    return counts.reshape(len(weights), grids, width)
