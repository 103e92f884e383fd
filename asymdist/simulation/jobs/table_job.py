"""Counting many laws of a stored table at once, from a function that gives all their values."""

import inspect
import itertools
import math
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import jax.numpy as jnp
import numpy as np
from jax import Array

from asymdist.distributions.estimates import GROUPS
from asymdist.distributions.extrapolated import Extrapolated
from asymdist.distributions.histograms import Bins, Histogram
from asymdist.processes.compiling import kernel
from asymdist.processes.correlations import Correlations
from asymdist.processes.parameters import PROCESSES
from asymdist.processes.path import Path
from asymdist.simulation.cells import Extras, PathLaw
from asymdist.simulation.execution.devices import computing_on
from asymdist.simulation.execution.tasks import Counts, Task
from asymdist.simulation.jobs.draws import Block
from asymdist.simulation.jobs.pilots import PATHS, on_grids
from asymdist.simulation.jobs.whole_paths import BlockPaths, path_block
from asymdist.simulation.settings import Settings
from asymdist.statistics.functional import Functional
from asymdist.statistics.tracing import usage_of

# For exp(asinh(u)), where u is a value, or its log, less the median and over the quartiles' range.
_BINS = Bins(2.0**-9, 2.0**9)
_THINNINGS = (1, 2, 4)


class TableJob:
    """A ``Job`` for every combination of ``nodes`` at each c_x. ``points`` lists them."""

    def __init__(
        self,
        statistic: Functional,
        nodes: Mapping[str, Sequence[Any]],
        c_x: Sequence[float],
        steps: int,
        settings: Settings,
    ) -> None:
        table = statistic.tabulation
        assert table
        assert table.jointly
        jointly, count = table.jointly, math.prod(map(len, nodes.values()))
        nodes = {name: nodes[name] for name in list(inspect.signature(jointly).parameters)[1:]}
        each = itertools.product(c_x, *nodes.values())
        self.points = [dict(zip(("c_x", *nodes), values, strict=True)) for values in each]
        self._function: Callable[[Path], Array] = lambda p: jointly(p, **nodes).reshape(count, -1)
        self._positive = not (table.signed or table.centre)
        self._settings, self._steps = settings, steps
        ratio = 2 ** (table.order or statistic.order or 1)
        self._ratios = ratio, statistic.next_ratio(2) or ratio**2
        self._laws = [PathLaw(steps, one, Correlations(0, 0, 0).loadings()) for one in c_x]
        usage = usage_of(self._function, steps)
        self._names = [name for name in PROCESSES if name in usage.series]
        self._extras = Extras(usage.dim, usage.starts, "rounding" in usage.series)
        self.layout, self.block = None, path_block(steps, usage.dim)
        self._shape = (len(c_x), len(_THINNINGS), count, _BINS.count)
        self.size = math.prod(self._shape)

        pilot = [self._values(GROUPS, first) for first in range(0, PATHS, self.block)]
        low, self._centres, high = np.quantile(
            np.concatenate(pilot, axis=-1)[:, 0], [0.25, 0.5, 0.75], axis=(-2, -1)
        ).astype(np.float32)
        self._scales, start = high - low, time.perf_counter()
        np.asarray(self._values(GROUPS, 0))
        self.seconds = (time.perf_counter() - start) / self.block / 4  # so tasks take longer

    def __call__(self, task: Task) -> Counts:
        """The counts of shape (c_x, grids, laws, bins), end to end."""
        counts = np.zeros((self._shape[0], self.size // self._shape[0]), np.int32)
        for first, start, stop in task.blocks(self.block):
            values = self._values(task.group, first)
            for row, *given in zip(counts, values, self._centres, self._scales, strict=True):
                places = np.asarray(bins_of(*given))[..., start:stop].ravel()
                if places.min() < 0:
                    raise FloatingPointError("A statistic was not a number on some paths.")
                row += np.bincount(places, minlength=len(row)).astype(np.int32)
        return counts.ravel()

    def distributions(self, totals: Counts) -> list[Extrapolated]:
        """The law at each of ``points``, from the counts of each group."""
        found, counts = [], totals.reshape(GROUPS, *self._shape)
        for c, k in np.ndindex(self._centres.shape):
            edges = self._centres[c, k] + self._scales[c, k] * np.sinh(np.log(_BINS.edges))
            edges = np.exp(edges.clip(-700, 700)) if self._positive else edges
            grids = [
                Histogram(g, edges, self._settings.reps) for g in counts[:, c, :, k].swapaxes(0, 1)
            ]
            found.append(Extrapolated(grids, *self._ratios))
        return found

    def _values(self, group: int, first: int) -> list[Array]:
        """For each c_x, those of one block, of shape (grids, laws, copies, paths)."""
        block = Block(self._settings.seed, group, first, self.block)
        grids = tuple(self._steps // k for k in _THINNINGS)
        with computing_on("cpu", group):
            drawn = BlockPaths(block, self._steps, self._names, "corrected", self._extras)
            program = (self._function, self._positive, grids)
            return [joint_values(*program, drawn.paths(p), np.float32(p.c_x)) for p in self._laws]


@kernel(static=3)
def joint_values(
    function: Callable[[Path], Array],
    logs: bool,
    grids: tuple[int, ...],
    paths: dict[str, Array],
    c_x: Array,
) -> Array:
    """The function's values on each grid, or their logs."""
    values = on_grids(function, grids, paths, {"c_x": c_x})
    return jnp.log(values) if logs else values


@kernel()
def bins_of(values: Array, centres: Array, scales: Array) -> Array:
    """The place of each value among the bins of all the grids and laws; -1 for NaN."""
    u = (values - centres[None, :, None, None]) / scales[None, :, None, None]
    image = jnp.abs(u) + jnp.sqrt(1 + u**2)
    first = np.arange(math.prod(u.shape[:2]), dtype=np.int32).reshape(*u.shape[:2], 1, 1)
    places = _BINS.index(jnp.where(u < 0, 1 / image, image)) + first * _BINS.count
    return jnp.where(jnp.isnan(u), -1, places)
