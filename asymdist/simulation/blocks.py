"""One task: a run of blocks from one group, counted into a histogram for each cell."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from numpy.typing import NDArray

from asymdist.errors import InputError
from asymdist.laws import increments
from asymdist.laws.parameters import Loadings
from asymdist.laws.simpson import Step
from asymdist.laws.statistic import Copies, Mixture, Part, Statistic
from asymdist.simulation.cells import Cell, Task
from asymdist.simulation.draws import draw_block
from asymdist.simulation.estimates import Bins
from asymdist.simulation.settings import Settings, TimeGrid

_SCHEMES: dict[str, Callable[..., increments.Increments]] = {
    "corrected": increments.corrected,
    "paper": increments.euler,
}

# Every compiled program has shapes that do not depend on the grid of laws. A cell thus meets
# the same machine code, and gets the same bits, whatever else is asked for.
_BATCH = 8


class _Batch(NamedTuple):
    """Up to ``_BATCH`` cells that differ in their loadings alone."""

    statistic: Statistic
    parts: tuple[Part, ...]
    cells: list[Cell]
    loadings: Array  # (_BATCH, 5)
    used: Array

    def no_counts(self) -> NDArray[np.int32]:
        """Empty histograms end to end, each with the extra bin that ``_count`` needs."""
        return np.zeros(_BATCH * (Bins(self.statistic.smallest).count + 1), np.int32)


def find_device(name: str) -> Any:
    """JAX's first device of this kind."""
    try:
        return jax.devices(name)[0]
    except RuntimeError:
        raise InputError(
            f"JAX finds no {name} device. Install a JAX build that supports yours, "
            "or choose another device."
        ) from None


class Counter:
    """Counts tasks for a fixed list of cells. Threads may share one."""

    def __init__(self, cells: Sequence[Cell], settings: Settings) -> None:
        self._settings, self._device = settings, find_device(settings.device)
        alike: dict[tuple[float, Statistic, tuple[Part, ...]], list[Cell]] = defaultdict(list)
        for cell in cells:
            alike[cell.c_x, cell.statistic, cell.parts].append(cell)
        self._batches: dict[float, list[_Batch]] = defaultdict(list)
        for (c_x, statistic, parts), members in alike.items():
            for start in range(0, len(members), _BATCH):
                some = members[start : start + _BATCH]
                loadings = np.zeros((_BATCH, len(Loadings._fields)))
                loadings[: len(some)] = [cell.loadings for cell in some]
                used = jax.device_put(np.int32(len(some)), self._device)
                self._batches[c_x].append(_Batch(statistic, parts, some, self._put(loadings), used))
        self._steps: dict[TimeGrid, dict[float, Step]] = defaultdict(dict)
        for c_x, grid in {cell.c_x: cell.grid for cell in cells}.items():
            self._steps[grid][c_x] = jax.tree.map(self._put, Step.of(c_x, grid.steps))

    def __call__(self, task: Task) -> dict[Cell, NDArray[np.int32]]:
        """The counts of each cell over the task's paths."""
        counts = {c_x: [batch.no_counts() for batch in some] for c_x, some in self._batches.items()}
        with jax.default_device(self._device):
            for grid in self._steps:
                for first in range(task.start, task.stop, grid.block):
                    self._add_block(counts, grid, task._replace(start=first))
        return {
            cell: row
            for c_x, some in self._batches.items()
            for batch, rows in zip(some, counts[c_x], strict=True)
            for cell, row in zip(
                batch.cells, np.asarray(rows).reshape(_BATCH, -1)[:, :-1], strict=False
            )
        }

    def _add_block(self, counts: dict[float, list[Any]], grid: TimeGrid, task: Task) -> None:
        settings = self._settings
        draws, copies = draw_block(settings.seed, task.group, task.start, grid, settings.copies)
        wanted = jnp.asarray(task.start + np.arange(grid.block) < task.stop)
        for c_x, step in self._steps[grid].items():
            batches = self._batches[c_x]
            integrals = _SCHEMES[settings.recipe](draws, step)
            reduced = {
                part: _compiled(part)(integrals)
                for part in {part for batch in batches for part in batch.parts}
            }
            counts[c_x] = [
                _count(
                    batch.statistic,
                    rows,
                    batch.loadings,
                    batch.used,
                    [reduced[part] for part in batch.parts],
                    copies,
                    wanted,
                )
                for batch, rows in zip(batches, counts[c_x], strict=True)
            ]
            # JAX returns before it has computed; without a wait, pending arrays would pile up.
            counts[c_x][-1].block_until_ready()

    def _put(self, value: Any) -> Array:
        array: Array = jax.device_put(np.asarray(value, np.float32), self._device)
        return array


@functools.cache
def _compiled(part: Part) -> Callable[[increments.Increments], Any]:
    return jax.jit(lambda integrals: part.function(integrals, *part.options))


@functools.partial(jax.jit, static_argnums=0, donate_argnums=1)
def _count(
    statistic: Statistic,
    counts: Array,
    loadings: Array,
    used: Array,
    parts: list[Any],
    copies: Copies,
    wanted: Array,
) -> Array:
    bins = Bins(statistic.smallest)

    def value(row: Array) -> Array:
        return statistic.value(Mixture.of(Loadings(*row), copies), *parts)

    values = jax.vmap(value)(loadings)
    leading = lax.bitcast_convert_type(values, jnp.int32) >> bins.DROPPED_BITS
    index = jnp.clip(leading - bins.offset, 0, bins.count - 1)
    # Spare paths and NaNs go to a bin that is thrown away; a shortfall then stops the run.
    index = jnp.where(wanted[None, None] & ~jnp.isnan(values), index, bins.count)
    index += (bins.count + 1) * jnp.arange(_BATCH, dtype=jnp.int32)[:, None, None]

    def add(row: Array, counts: Array) -> Array:
        return counts.at[index[row]].add(1, mode="promise_in_bounds")

    added: Array = lax.fori_loop(0, used, add, counts)
    return added
