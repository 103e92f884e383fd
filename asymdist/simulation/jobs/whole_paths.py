"""Whole paths for a block, on which alternatives and functionals are computed."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from jax import Array

from asymdist.floats import Floats
from asymdist.processes.compiling import kernel
from asymdist.processes.ou import drivers, innovations, is_moves, process, recipes
from asymdist.simulation.cells import Extras, PathLaw
from asymdist.simulation.jobs.draws import Block, draw_scalars, draw_steps, standard_steps
from asymdist.simulation.settings import CHUNK, LARGEST_BLOCK, PATH_STEPS

_MOTION_STREAM, _SCALAR_STREAM = 4, 5  # the streams of draws after those of the four drivers


def path_block(steps: int, dim: int = 0) -> int:
    """The number of paths to compute at once on a CPU, for so many steps and further motions."""
    points = steps * max(dim, 1)
    return max(CHUNK, LARGEST_BLOCK >> max(0, math.ceil(math.log2(points / PATH_STEPS))))


class BlockPaths:
    """The draws of one block, which all laws with the same steps share."""

    def __init__(
        self, block: Block, steps: int, names: Sequence[str], recipe: str, extras: Extras
    ) -> None:
        self._names, self._euler = tuple(names), recipe == "paper"
        self._normals = [draw_steps(block, steps, driver) for driver in drivers(names)]
        self._extras = {}
        if extras.dim:
            # A stream for each motion, so that a law with fewer motions shares the first ones.
            streams = ((_MOTION_STREAM, k) for k in range(extras.dim))
            self._extras["brownian"] = motions(extras.dim, block.words(steps, *streams))
        if extras.starts or extras.rounding:
            self._extras["rounding"], self._extras["starts"] = draw_scalars(
                block, extras.starts, _SCALAR_STREAM
            )

    def paths(self, law: PathLaw) -> dict[str, Array]:
        """The named processes, each of shape (steps + 1, paths), and the extras, paths last."""
        if not self._names:
            return self._extras
        rows = np.array(recipes(self._names, *law, euler=self._euler), np.float32)
        named = zip(self._names, processes(self._names, rows, self._normals), strict=True)
        return dict(named) | self._extras

    def double_paths(self, law: PathLaw, which: Any = slice(None)) -> dict[str, Floats]:
        """The same paths, or some of them, summed from their draws in double precision.

        Relations among the processes, as between J and W_x near c_x = 0, then keep their digits.
        """
        normals = [np.asarray(z)[:, which].astype(float) for z in self._normals]
        found = {n: np.asarray(a)[..., which].astype(float) for n, a in self._extras.items()}
        rows = recipes(self._names, *law, euler=self._euler)
        for name, (root, *weights) in zip(self._names, rows, strict=True):
            moves = sum(weight * z for weight, z in zip(weights, normals, strict=True))
            found[name] = path = np.pad(moves, ((1, 0), (0, 0)))
            for k in range(1, law.steps):
                path[k + 1] += root * path[k]
        return found


@kernel(static=1)
def motions(dim: int, words: Array) -> Array:
    """``dim`` Brownian motions from their random bits, of shape (steps + 1, dim, paths)."""
    normals = standard_steps(words)
    return process([len(normals) ** -0.5], [normals]).reshape(len(normals) + 1, dim, -1)


@kernel(static=1)
def processes(names: tuple[str, ...], rows: Array, normals: list[Array]) -> list[Array]:
    """The named processes, each from a row that holds its root and its weights on the normals."""
    return [
        innovations(weights, normals) if is_moves(name) else process(weights, normals, root)
        for name, (root, *weights) in zip(names, rows, strict=True)
    ]
