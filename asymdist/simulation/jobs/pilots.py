"""A functional's values on blocks of paths, and what a first sample of them shows.

Pilots have a seed of their own, so that what they decide is the same in every run.
"""

import contextlib
import functools
import hashlib
import threading
import time
from collections.abc import Callable
from typing import Any

import jax.numpy as jnp
import numpy as np
from jax import Array
from numpy.typing import NDArray

from asymdist._version import library_versions
from asymdist.distributions.any_shape import Edges
from asymdist.errors import InputError
from asymdist.processes.compiling import kernel
from asymdist.processes.lanes import in_lanes
from asymdist.processes.path import Path
from asymdist.simulation.cells import Extras, FunctionalCell
from asymdist.simulation.execution.devices import computing_on
from asymdist.simulation.jobs.draws import Block
from asymdist.simulation.jobs.whole_paths import BlockPaths, path_block
from asymdist.simulation.settings import CHUNK, PATH_STEPS
from asymdist.simulation.simulator import fingerprint_of
from asymdist.statistics.functional import Functional
from asymdist.statistics.law import Values, located
from asymdist.statistics.tracing import evaluate, inputs_of, needs_of, split

PATHS = 2048
_SEED = 1
# A batch of LAPACK calls waits for XLA's other threads, so one on every thread would never end.
_ONE_AT_A_TIME = threading.Lock()
_WORKING_BYTES, _MOST_BYTES = 2**27, 2**29  # for the paths of one call; for one path or one block


@kernel(static=3)
def functional_values(
    statistic: Functional,
    fixed: Values,
    grids: tuple[int, ...],
    paths: dict[str, Array],
    c_x: Array,
    inputs: dict[str, Array],
) -> Array:
    """The values, of shape (grids, paths), on grids with so many steps. The first is the paths'."""

    def value(path: Path) -> Array:
        return evaluate(statistic, (*fixed, *inputs.items()), path)

    return on_grids(value, grids, paths, {"c_x": c_x} if statistic.uses_c_x else {})


def on_grids(
    function: Callable[[Path], Array],
    grids: tuple[int, ...],
    paths: dict[str, Array],
    common: dict[str, Array],
) -> Array:
    """A function's values, of shape (grids, ..., paths)."""

    def value(steps: int, series: dict[str, Array]) -> Array:
        return function(Path(series | common, steps, simulated=True))

    def on(steps: int) -> Array:
        k = grids[0] // steps
        thinned = {n: p if n in ("rounding", "starts") else p[::k] for n, p in paths.items()}
        return in_lanes(functools.partial(value, steps), thinned)

    return jnp.stack([on(steps) for steps in grids])


class Evaluator:
    """Gives a cell's values, of shape (grids, paths), a few paths at a time if they are large."""

    def __init__(self, cell: FunctionalCell, thinnings: tuple[int, ...]) -> None:
        statistic, steps = cell.functional, cell.paths.steps
        if not fits(cell):
            raise InputError(
                f"The functional {statistic.name}{located(cell.arguments)} needs too much memory "
                f"at {steps:,} steps. Use fewer steps or dimensions, or loop with jax.lax.scan in "
                "place of arrays over pairs of times."
            )
        fixed, inputs = split(cell.arguments, inputs_of(statistic, cell.arguments))
        self._program = (statistic, fixed, tuple(steps // k for k in thinnings))
        self._numbers = (np.float32(cell.paths.c_x), inputs)
        self._factorises = needs_of(statistic, cell.arguments).factorises
        each = max(_path_bytes(cell), 1)
        self._width = 2 ** max(0, (_WORKING_BYTES // each).bit_length() - 1)
        self.memory = each * min(self._width, path_block(steps, cell.extras.dim))
        self.memory += _block_bytes(cell)

    def __call__(self, paths: dict[str, Any]) -> NDArray[np.float32]:
        count, width = next(iter(paths.values())).shape[-1], self._width
        parts: Any = [paths]
        if width < count:
            whole = {name: np.asarray(path) for name, path in paths.items()}
            parts = (
                {n: p[..., k : k + width] for n, p in whole.items()} for k in range(0, count, width)
            )
        with _ONE_AT_A_TIME if self._factorises else contextlib.nullcontext():
            found = (functional_values(*self._program, part, *self._numbers) for part in parts)
            return np.hstack(list(map(np.asarray, found)))


def with_extras(cell: FunctionalCell) -> FunctionalCell:
    """The cell, with the further draws that its functional asks for."""
    usage = needs_of(cell.functional, cell.arguments).usage
    return cell._replace(extras=Extras(usage.dim, usage.starts, "rounding" in usage.series))


def fits(cell: FunctionalCell) -> bool:
    """Whether one path's work, and one block's draws, each fit in memory."""
    return max(_path_bytes(cell), _block_bytes(cell)) <= _MOST_BYTES


def _path_bytes(cell: FunctionalCell) -> int:
    return needs_of(cell.functional, cell.arguments, cell.paths.steps).memory


def _block_bytes(cell: FunctionalCell) -> int:
    """The motions are held twice while they are gathered, and a process has its normals."""
    steps, dim = cell.paths.steps, cell.extras.dim
    return 8 * steps * (dim + len(cell.functional.processes)) * path_block(steps, dim)


def require_finite(cell: FunctionalCell, values: NDArray[np.float32]) -> None:
    """Refuse a functional that is not a finite number on every path."""
    if not np.isfinite(values).all():
        what = "NaN" if np.isnan(values).any() else "infinite"
        c_x = [("c_x", f"{cell.paths.c_x:g}")] * cell.functional.uses_c_x
        raise InputError(
            f"The functional {cell.functional.name} is {what} on some paths"
            f"{located((*c_x, *cell.arguments))}. Look for a division by 0 (every process starts "
            "at 0), the root or log of a negative number, or a value beyond the range of single "
            "precision."
        )


@functools.lru_cache(maxsize=1024)
def edges_of(cell: FunctionalCell, recipe: str) -> Edges:
    """Bins that suit the cell's law."""
    values = sample(cell, cell.scheme.thinnings, recipe)
    require_finite(cell, values)
    if np.ptp(values[0]) == 0:
        raise InputError(
            f"The functional {cell.functional.name}{located(cell.arguments)} is the same on every "
            "path."
        )
    return Edges.around(values[0])


def signature(cell: FunctionalCell) -> dict[str, Any]:
    """What shows a checkpoint that a function has been edited.

    Its traced code shows any edit, but changes with the versions. Rounded values do not.
    """
    cell = with_extras(cell)
    values, steps = np.nan_to_num(sample(cell, (1,))[0]), cell.paths.steps
    with computing_on("cpu", 0):
        paths = _drawn(cell, Block(_SEED, 0, 0, CHUNK), "corrected")
        program = (cell.functional, cell.arguments, (steps,))
        code = functional_values.trace(*program, paths, np.float32(0), {}).lower().as_text()
    return {
        "values": [f"{value:.3g}" for value in np.quantile(values, [0.01, 0.5, 0.99])],
        "code": hashlib.sha256(code.encode()).hexdigest(),  # with its constants in full
        "versions": library_versions(["jax"]),
    }


def fingerprint(cell: FunctionalCell) -> float:
    """One number that sums up the values on fixed paths, by which a table knows its function."""
    return fingerprint_of(sample(with_extras(cell.on(PATH_STEPS)), (1,))[0])


def seconds_per_path(cell: FunctionalCell) -> float:
    """The cost of a functional, which may be anything. Its program must have been compiled."""
    start = time.perf_counter()
    count = sample(cell, cell.scheme.thinnings, count=1).shape[1]
    return (time.perf_counter() - start) / count


def sample(
    cell: FunctionalCell, thinnings: tuple[int, ...], recipe: str = "corrected", count: int = PATHS
) -> NDArray[np.float32]:
    """The values on each grid, for the pilot's first blocks that hold so many paths."""
    size = path_block(cell.paths.steps, cell.extras.dim)
    with computing_on("cpu", 0):
        values, blocks = Evaluator(cell, thinnings), range(0, count, size)
        return np.hstack([values(_drawn(cell, Block(_SEED, 0, k, size), recipe)) for k in blocks])


def _drawn(cell: FunctionalCell, block: Block, recipe: str) -> dict[str, Array]:
    names = cell.functional.processes
    return BlockPaths(block, cell.paths.steps, names, recipe, cell.extras).paths(cell.paths)
