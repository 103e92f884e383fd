"""The paper's null laws beside a Dickey-Fuller t, in the tuned pass."""

from collections.abc import Iterator, Sequence
from typing import Any

import jax
import numpy as np
from jax import Array

from asymdist.processes.compiling import kernel
from asymdist.processes.correlations import Loadings
from asymdist.simulation.engine import Engine
from asymdist.simulation.jobs.draws import Block, draw_block
from asymdist.simulation.jobs.null_pass import reduce_paths
from asymdist.simulation.joint.pairs import Drawn, Pair
from asymdist.simulation.settings import MAX_WORKERS, block_size
from asymdist.statistics.paper import guides
from asymdist.statistics.paper.simpson import Step
from asymdist.statistics.paper.tuned import Copies, Mixture, Tuned
from asymdist.statistics.registry import PAPER


class TunedPairs:
    """The paper's null laws, with a Dickey-Fuller t as the guide."""

    ratio: Any = None
    threads = MAX_WORKERS

    def __init__(self, pairs: Sequence[Pair], engine: Engine) -> None:
        self._pairs, self._settings, self.code = pairs, engine.settings, list[Any]()
        self._grid = engine.settings.grid(pairs[0].law.c_x)
        self._own = [
            (guides.part_of(guide), *PAPER[law.statistic].parts(law)) for law, guide in pairs
        ]
        self._parts = tuple(dict.fromkeys(part for own in self._own for part in own))
        self.block = block_size(self._grid.block, self._grid.steps, engine.settings.device)
        self.seconds = 1e-8 * self._grid.steps * len({p.law.c_x for p in pairs}) + 1e-7 * len(pairs)

    def __call__(self, block: Block) -> Iterator[Drawn]:
        recipe, needed = self._settings.recipe, np.ones((1, len(self._parts)), bool)
        draws, copies = draw_block(block, self._grid, self._settings.copies)
        reduced: dict[float, list[Any]] = {}
        for (law, _), own in zip(self._pairs, self._own, strict=True):
            if law.c_x not in reduced:
                step = np.array([Step.of(law.c_x, self._grid.steps)], np.float32)
                reduced[law.c_x] = reduce_paths(recipe, self._parts, draws, step, needed)
            parts = [reduced[law.c_x][self._parts.index(part)] for part in own]
            numbers = np.array([law.c_x, *law.correlations.unsigned().loadings()], np.float32)
            yield Drawn(
                *map(np.asarray, tuned_values(PAPER[law.statistic], numbers, copies, parts))
            )


@kernel(static=1)
def tuned_values(
    statistic: Tuned, numbers: Array, copies: Copies, parts: list[Any]
) -> tuple[Array, Array]:
    """The guide and the statistic's copies. ``numbers`` has c_x and then the loadings."""
    (along_x, spread), *own = jax.tree.map(lambda stacked: stacked[0], parts)
    values = statistic.value(Mixture.of(Loadings(*numbers[1:]), copies), *own)
    return along_x + numbers[0] * spread, values[None]
