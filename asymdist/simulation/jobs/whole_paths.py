"""Whole paths for a block, on which alternatives and functionals are computed."""

import math
from collections.abc import Sequence

import numpy as np
from jax import Array

from asymdist.laws.compiling import kernel
from asymdist.laws.processes import process, transition
from asymdist.simulation.cells import PathLaw
from asymdist.simulation.jobs.draws import Block, draw_steps
from asymdist.simulation.settings import CHUNK, LARGEST_BLOCK, PATH_STEPS

# Each process, with the driver that it adds to those of the ones before it.
_OWN_DRIVER = {"J": 0, "W_x": 0, "W_y": 1, "W_eta": 2, "W_beta": 3, "J_beta": 3}


def path_block(steps: int) -> int:
    """Paths computed at once on a CPU."""
    return max(CHUNK, LARGEST_BLOCK >> max(0, math.ceil(math.log2(steps / PATH_STEPS))))


class BlockPaths:
    """The draws of one block, which all laws with the same steps share."""

    def __init__(self, block: Block, steps: int, names: Sequence[str], recipe: str) -> None:
        self._names, self._steps, self._recipe = names, steps, recipe
        self._drivers = sorted({_OWN_DRIVER[name] for name in names})
        self._normals = [draw_steps(block, steps, driver) for driver in self._drivers]

    def paths(self, law: PathLaw) -> dict[str, Array]:
        """The named processes, each of shape (steps + 1, paths)."""
        x, y, eta = ((*row, 0.0) for row in law.loadings.rows)
        kinds = {
            **{"J": (law.c_x, x), "W_x": (0, x), "W_y": (0, y), "W_eta": (0, eta)},
            **{"W_beta": (0, law.beta), "J_beta": (law.c_beta, law.beta)},
        }
        rows = []
        for rate, weights in map(kinds.__getitem__, self._names):
            root, *spreads = transition(rate, self._steps)
            sd = self._steps**-0.5 if self._recipe == "paper" else math.hypot(*spreads)
            rows.append([root, *(sd * weights[driver] for driver in self._drivers)])
        found = processes(np.array(rows, np.float32), self._normals)
        return dict(zip(self._names, found, strict=True))


@kernel()
def processes(rows: Array, normals: list[Array]) -> list[Array]:
    """A process for each row, which holds its root and then its weights on the normals."""
    return [process(weights, normals, root) for root, *weights in rows]
