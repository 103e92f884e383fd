"""A first look at a functional: where its values lie, and how fast they converge.

Pilots have a seed of their own, so that what they decide is the same in every run.
"""

import functools
import hashlib
import time
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from numpy.typing import NDArray

from asymdist._version import library_versions
from asymdist.errors import InputError
from asymdist.laws.compiling import kernel
from asymdist.laws.correlations import Correlations
from asymdist.laws.functional import SERIES, Functional
from asymdist.laws.law import Values
from asymdist.laws.path import Path, evaluate
from asymdist.simulation.cells import FunctionalCell, PathLaw
from asymdist.simulation.execution.devices import computing_on
from asymdist.simulation.histograms import Edges
from asymdist.simulation.jobs.draws import Block
from asymdist.simulation.jobs.whole_paths import BlockPaths, path_block

_SEED, _PATHS = 1, 2048
_PROBE_STEPS, _PROBE_C_X = 1024, -1.0
_DIVERGENT = 0.15  # a shift in mean rank, between two grids, that no bias explains
_BETWEEN_ORDERS = 2.8  # a grid four times as coarse has 2 times the bias at order 1/2, and 4 at 1


@kernel(static=3)
def functional_values(
    statistic: Functional,
    arguments: Values,
    thinnings: tuple[int, ...],
    paths: dict[str, Array],
    c_x: Array,
) -> Array:
    """The values on each path, of shape (grids, paths), using every k-th time for each k."""
    call = functools.partial(statistic, **dict(arguments))

    def value(series: dict[str, Array]) -> Array:
        steps = len(next(iter(series.values()))) - 1
        given = series | ({"c_x": c_x} if statistic.uses_c_x else {})
        return evaluate(statistic.name, call, Path(given, steps))

    grids = ({name: path[::k] for name, path in paths.items()} for k in thinnings)
    return jnp.stack([jax.vmap(value, in_axes=1)(grid) for grid in grids])


def values_on(cell: FunctionalCell, thinnings: tuple[int, ...], paths: dict[str, Array]) -> Any:
    """``functional_values`` for a cell."""
    c_x = np.float32(cell.paths.c_x)
    return np.asarray(functional_values(cell.functional, cell.arguments, thinnings, paths, c_x))


def processes_of(statistic: Functional) -> list[str]:
    """The processes that must be simulated."""
    return [name for name in SERIES if name in statistic.uses - {"c_x"}]


def require_finite(cell: FunctionalCell, values: NDArray[np.float32]) -> None:
    """Refuse a functional that is not a finite number on every path."""
    if not np.isfinite(values).all():
        what = "NaN" if np.isnan(values).any() else "infinite"
        where = f" at c_x = {cell.paths.c_x:g}" if cell.functional.uses_c_x else ""
        raise InputError(
            f"The functional {cell.functional.name} is {what} on some paths{where}. Look for a "
            "division by 0 (every process starts at 0), the root or log of a negative number, or "
            "a value beyond the range of single precision."
        )


class Habits(NamedTuple):
    """The order of a functional's step bias, and whether its values repeat."""

    order: float
    repeats: bool


def habits(cell: FunctionalCell) -> Habits:
    """Compare ranks on three grids. Refuse a functional that has no limit as they get finer."""
    return _habits(cell._replace(paths=PathLaw(_PROBE_STEPS, _PROBE_C_X, cell.paths.loadings)))


@functools.lru_cache(maxsize=1024)
def _habits(cell: FunctionalCell) -> Habits:
    from scipy.stats import rankdata

    statistic = cell.functional
    values = _sample(cell, (1, 4, 16), "corrected")
    if not np.isfinite(values).all():
        return Habits(statistic.order or 1.0, False)  # the run itself reports it, if it recurs
    slow = False
    for view in (values, np.abs(values - np.median(values[0]))):  # a bias in level, or in spread
        near, far = np.diff(rankdata(view).reshape(view.shape) / view.size, axis=0)
        if abs(near.mean()) > _DIVERGENT:
            raise InputError(
                f"The functional {statistic.name} changes with the number of steps, so it has no "
                "limit. Use path.integral or path.ito in place of a sum over the times."
            )
        biased = abs(near.mean()) > 5 * near.std() / np.sqrt(len(near))
        slow |= bool(biased and 1 < far.mean() / near.mean() < _BETWEEN_ORDERS)
    repeats = len(np.unique(values[0])) < 0.95 * len(values[0])
    return Habits(statistic.order or (0.5 if slow else 1.0), repeats)


def thinnings_of(cell: FunctionalCell, recipe: str) -> tuple[int, ...]:
    """The fine grid, and a thinning of it that at least doubles the bias."""
    if recipe == "paper":
        return (1,)
    order = cell.functional.order or habits(cell).order
    return 1, 4 if order < 1 else 2


@functools.lru_cache(maxsize=1024)
def edges_of(cell: FunctionalCell, recipe: str) -> Edges:
    """Bins that suit the cell's law."""
    values = _sample(cell, thinnings_of(cell, recipe), recipe)
    require_finite(cell, values)
    if np.ptp(values[0]) == 0:
        raise InputError(f"The functional {cell.functional.name} is the same on every path.")
    return Edges.around(values[0])


def signature(cell: FunctionalCell) -> dict[str, Any]:
    """What shows a checkpoint that a function has been edited.

    Its traced code shows any edit, but changes with the versions. Rounded values do not.
    """
    thinnings = thinnings_of(cell, "corrected")
    values = np.nan_to_num(_sample(cell, thinnings, "corrected")[0])
    paths = dict.fromkeys(
        processes_of(cell.functional), np.zeros((cell.paths.steps + 1, 1), np.float32)
    )
    with computing_on("cpu", 0):
        traced = functional_values.trace(
            cell.functional, cell.arguments, (1,), paths, np.float32(0)
        )
        code = traced.lower().as_text()  # its constants are written out in full
    return {
        "values": [f"{value:.3g}" for value in np.quantile(values, [0.01, 0.5, 0.99])],
        "code": hashlib.sha256(code.encode()).hexdigest(),
        "versions": library_versions(["jax"]),
    }


def seconds_per_path(cell: FunctionalCell, thinnings: tuple[int, ...]) -> float:
    """The cost of a functional, which may be anything. It is measured once for all its laws."""
    paths = PathLaw(cell.paths.steps, 0.0, Correlations(0, 0, 0).loadings())
    return _seconds(cell._replace(paths=paths), thinnings)


@functools.lru_cache(maxsize=1024)
def _seconds(cell: FunctionalCell, thinnings: tuple[int, ...]) -> float:
    start, count = time.perf_counter(), path_block(cell.paths.steps)
    _sample(cell, thinnings, "corrected", count)
    return (time.perf_counter() - start) / count


def _sample(
    cell: FunctionalCell, thinnings: tuple[int, ...], recipe: str, count: int = _PATHS
) -> NDArray[np.float32]:
    steps, names = cell.paths.steps, processes_of(cell.functional)
    blocks = (Block(_SEED, 0, k, path_block(steps)) for k in range(0, count, path_block(steps)))
    with computing_on("cpu", 0):
        drawn = (BlockPaths(block, steps, names, recipe).paths(cell.paths) for block in blocks)
        return np.hstack([values_on(cell, thinnings, paths) for paths in drawn])
