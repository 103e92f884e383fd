"""Counting the null laws of the paper's statistics into histograms."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from numpy.typing import NDArray

from asymdist.distributions.histograms import Bins, Histogram
from asymdist.distributions.split import Split
from asymdist.processes.compiling import apart, kernel
from asymdist.processes.correlations import Loadings
from asymdist.simulation.cells import NullCell
from asymdist.simulation.execution.devices import computing_on
from asymdist.simulation.execution.tasks import Counts, Task
from asymdist.simulation.jobs.draws import Block, draw_block
from asymdist.simulation.settings import Settings, block_size
from asymdist.statistics.paper import increments, wald
from asymdist.statistics.paper.simpson import Step
from asymdist.statistics.paper.tuned import Copies, Mixture, Part, Tuned
from asymdist.statistics.registry import PAPER

SCHEMES: dict[str, Callable[..., increments.Increments]] = {
    "corrected": increments.corrected,
    "paper": increments.euler,
}

# One call does much, because it costs as much as a few hundred paths. Its values of c_x are padded
# to one of two numbers, so that few programs are compiled; their stages, and so their bits, agree.
_FEW_C_X, _MANY_C_X, _CELLS_TO_A_C_X = 8, 24, 8


class _AlikeCells(NamedTuple):
    """Cells of one statistic that need the same parts."""

    statistic: str
    parts: tuple[Part, ...]
    split: bool
    cells: list[NullCell]
    places: NDArray[np.int32]  # of each cell's c_x in its call
    loadings: NDArray[np.float32]


class _Call(NamedTuple):
    """The values of c_x for one call, and their cells."""

    steps: NDArray[np.float32]  # a ``Step`` in each row
    needed: NDArray[np.bool_]  # for each c_x and part
    batches: list[_AlikeCells]


class NullJob:
    """A ``Job`` for cells that share a time grid. All of them share the draws."""

    def __init__(self, cells: Sequence[NullCell], settings: Settings) -> None:
        self._settings, self._grid = settings, cells[0].grid
        self._parts = tuple(sorted({part for cell in cells for part in cell.parts}, key=_name))
        c_x = list(dict.fromkeys(cell.c_x for cell in cells))
        self._width = _FEW_C_X if len(c_x) <= _FEW_C_X else _MANY_C_X
        self._calls = [
            self._call(c_x[k : k + self._width], cells) for k in range(0, len(c_x), self._width)
        ]
        self.cells = [c for call in self._calls for batch in call.batches for c in batch.cells]
        self.layout = [
            [c.statistic, c.c_x, c.grid, list(map(_name, c.parts)), c.loadings] for c in self.cells
        ]
        self.size = sum(_bins(cell.statistic).count * (1 + cell.split) for cell in cells)
        self.block = block_size(self._grid.block, self._grid.steps, settings.device)
        self.seconds = 5e-9 * self._grid.steps * (len(c_x) + 4) + 3e-8 * len(cells)

    def __call__(self, task: Task) -> Counts:
        """The cells' histograms over the task's paths, end to end."""
        settings, batches = self._settings, [b for call in self._calls for b in call.batches]
        counts: dict[int, Any] = {
            id(b): np.zeros(
                len(b.places) * (_bins(b.statistic).count * (1 + b.split) + 1), np.int32
            )
            for b in batches
        }
        with computing_on(settings.device, task.group):
            for first, start, stop in task.blocks(self.block):
                block = Block(settings.seed, task.group, first, self.block, settings.device)
                draws, copies = draw_block(block, self._grid, settings.copies)
                for steps, needed, some in self._calls:
                    reduced = reduce_paths(settings.recipe, self._parts, draws, steps, needed)
                    for b in some:
                        parts = [reduced[self._parts.index(part)] for part in b.parts]
                        limits = np.array([len(b.cells), start, stop], np.int32)
                        arguments = (b.places, b.loadings, limits, parts, copies)
                        # JAX returns before it has computed; waiting keeps a worker to one core.
                        counts[id(b)] = count_values(
                            PAPER[b.statistic], b.split, counts[id(b)], *arguments
                        ).block_until_ready()
        rows = (np.reshape(np.asarray(counts[id(b)]), (len(b.places), -1)) for b in batches)
        return np.concatenate(
            [row[: len(b.cells), :-1] for b, row in zip(batches, rows, strict=True)], axis=None
        )

    def distributions(self, totals: Counts) -> list[Histogram]:
        """The law of each of ``cells``, from the counts of each group."""
        found, start, reps = list[Histogram](), 0, self._settings.reps
        for cell in self.cells:
            bins, combination = _bins(cell.statistic), PAPER[cell.statistic].combination
            plain, start = totals[:, start : start + bins.count], start + bins.count
            if cell.split and combination:
                central, start = totals[:, start : start + bins.count], start + bins.count
                needed, eta_3 = combination.wald_needed, cell.loadings.eta_3
                found.append(Split(needed, eta_3, plain, central, bins.edges, reps))
            else:
                found.append(Histogram(plain, bins.edges, reps))
            if found[-1].total != reps * self._settings.copies:
                raise FloatingPointError(
                    f"{cell.statistic} was not a number on some paths at c_x = {cell.c_x:g}."
                )
        return found

    def _call(self, c_x: list[float], cells: Sequence[NullCell]) -> _Call:
        steps, room = [Step.of(c, self._grid.steps) for c in c_x], _CELLS_TO_A_C_X * self._width
        needed = np.zeros((self._width, len(self._parts)), bool)
        alike: dict[tuple[str, tuple[Part, ...], bool], list[NullCell]] = defaultdict(list)
        for cell in (cell for cell in cells if cell.c_x in c_x):
            needed[c_x.index(cell.c_x), [self._parts.index(part) for part in cell.parts]] = True
            alike[cell.statistic, cell.parts, cell.split].append(cell)
        batches = [
            _AlikeCells(
                *kind,
                some := members[k : k + room],
                _padded([c_x.index(cell.c_x) for cell in some], room, np.int32),
                _padded([cell.loadings for cell in some], room, np.float32),
            )
            for kind, members in alike.items()
            for k in range(0, len(members), room)
        ]
        return _Call(_padded(steps, self._width, np.float32), needed, batches)


@kernel(static=2)
def reduce_paths(
    recipe: str,
    parts: tuple[Part, ...],
    draws: increments.BlockNormals,
    steps: Array,
    needed: Array,
) -> list[Any]:
    """Each part at each c_x that needs it, stacked along a first axis."""

    def reduce(step: Array, wanted: Array) -> list[Any]:
        sums = SCHEMES[recipe](draws, Step(*step))
        return [
            apart(wanted[k], lambda sums, part=part: part.function(sums, *part.options), sums)
            for k, part in enumerate(parts)
        ]

    return lax.map(lambda row: apart(row[1].any(), reduce, *row), (steps, needed))


@kernel(static=2, donate=(2,))
def count_values(
    statistic: Tuned,
    split: bool,
    counts: Array,
    places: Array,
    loadings: Array,
    limits: Array,
    parts: list[Any],
    copies: Copies,
) -> Array:
    """Add a block to the histograms. Spare paths and NaNs go to a last bin that is thrown away."""
    bins, (cells, start, stop) = Bins(statistic.smallest), limits
    width = bins.count * (1 + split)
    rows, structure = jax.tree.flatten(parts)
    paths = rows[0].shape[-1]
    # Rows that lie a power of two apart would evict each other from the processor's cache.
    packed = jnp.pad(jnp.concatenate(rows, axis=1), ((0, 0), (0, 0), (0, 16)))

    def select(cell: Array) -> tuple[Array, Array]:
        return loadings[cell], packed[places[cell]]

    def index(cell: Array, load: Array, own: Array) -> Array:
        reduced = jax.tree.unflatten(structure, [row[None, :paths] for row in own])
        loads = Loadings(*load)
        mixture, first = Mixture.of(loads, copies), jnp.int32(0)
        values = statistic.value(mixture, *reduced)
        if split and statistic.combination:
            central = wald.is_central(mixture, reduced[0], loads.eta_3, copies.chance)
            other = statistic.combination.other.value(mixture, *reduced[1:])
            values, first = jnp.where(central, other, values), jnp.where(central, bins.count, 0)
        lane, found = lax.broadcasted_iota(jnp.int32, values.shape, 1), bins.index(values)
        kept = (start <= lane) & (lane < stop) & (found < bins.count)
        return jnp.where(kept, first + found, width) + cell * (width + 1)

    def add(cell: Array, counts: Array) -> Array:
        found = apart(cell < cells, index, cell, *apart(cell < cells, select, cell))
        return counts.at[found].add(1, mode="promise_in_bounds", wrap_negative_indices=False)

    return lax.fori_loop(0, cells, add, counts)


def _bins(statistic: str) -> Bins:
    return Bins(PAPER[statistic].smallest)


def _name(part: Part) -> str:
    return f"{part.function.__name__}{part.options}"


def _padded(rows: Sequence[Any], length: int, dtype: type[np.generic]) -> NDArray[Any]:
    array = np.array(rows, dtype)
    return np.concatenate([array, np.zeros((length - len(rows), *array.shape[1:]), dtype)])
