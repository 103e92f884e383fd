"""A functional's values on blocks of paths, and what a first sample of them shows.

Pilots have a seed of their own, so that what they decide is the same in every run.
"""

import contextlib
import functools
import hashlib
import inspect
import threading
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import jax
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
from asymdist.simulation.cells import Extras, FunctionalCell, Scheme
from asymdist.simulation.execution.devices import computing_on
from asymdist.simulation.jobs.draws import Block
from asymdist.simulation.jobs.in_double import UNTIMED, Reference
from asymdist.simulation.jobs.rounding import rounding_is_negligible
from asymdist.simulation.jobs.whole_paths import BlockPaths, path_block
from asymdist.simulation.settings import CHUNK, PATH_STEPS
from asymdist.simulation.simulator import fingerprint_of
from asymdist.statistics.functional import Functional
from asymdist.statistics.law import Values, located
from asymdist.statistics.tracing import evaluate, inputs_of, needs_of, split

PATHS = 2048
_SEED = 1
_COMPARED, _EXTREME = 256, 16  # paths tried in both precisions; of those, from either tail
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
        thinned = {n: p if n in UNTIMED else p[::k] for n, p in paths.items()}
        return in_lanes(functools.partial(value, steps), thinned)

    return jnp.stack([on(steps) for steps in grids])


class Evaluator:
    """Gives a cell's values, of shape (grids, paths), a few paths at a time if they are large.

    In single precision, a value that is not finite is found again in double.
    """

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
        self._c_x, self._inputs, self._double = cell.paths.c_x, inputs, bool(cell.double)
        self._built_in = statistic.built_in
        self._factorises = needs_of(statistic, cell.arguments).factorises
        each = max(_path_bytes(cell), 1)
        self._width = 2 ** max(0, (_WORKING_BYTES // each).bit_length() - 1)
        self.memory = each * min(self._width, path_block(steps, cell.extras.dim))
        self.memory += _block_bytes(cell) * (3 if cell.double else 1)

    def __call__(self, paths: dict[str, Any]) -> NDArray[Any]:
        values = self.values(paths, self._double)
        if self._double or self._built_in or (finite := np.isfinite(values)).all():
            return values
        try:
            again = self.values({n: np.asarray(p, float) for n, p in paths.items()}, True)
        except InputError:  # it runs only in single precision, and is refused for these values
            return values
        return np.where(finite, values, again)

    def width(self, double: bool) -> int:
        """The most paths that go at a time."""
        return max(1, self._width >> double)

    def turn(self) -> contextlib.AbstractContextManager[Any]:
        """What a thread must hold while it computes the functional."""
        return _ONE_AT_A_TIME if self._factorises else contextlib.nullcontext()

    def values(self, paths: dict[str, Any], double: bool) -> NDArray[Any]:
        """The values in one precision, which must be that of the paths."""
        count, width = next(iter(paths.values())).shape[-1], self.width(double)
        numbers = (np.float64 if double else np.float32)(self._c_x), self._inputs
        parts: Any = [paths]
        if width < count:
            whole = {name: np.asarray(path) for name, path in paths.items()}
            parts = (
                {n: p[..., k : k + width] for n, p in whole.items()} for k in range(0, count, width)
            )
        # In double, the functional's own constants may still be in single precision.
        mixing = jax.numpy_dtype_promotion("standard") if double else contextlib.nullcontext()
        with self.turn(), jax.enable_x64(double), mixing:
            found = (functional_values(*self._program, part, *numbers) for part in parts)
            return np.hstack(list(map(np.asarray, found)))


class Rounding(NamedTuple):
    """Whether a functional needs double precision, and in words any ``failure`` there."""

    double: bool = False
    failure: str = ""


def with_precision(cell: FunctionalCell, thinnings: tuple[int, ...]) -> FunctionalCell:
    """The cell with the precision that it needs on these grids, unless it has one already."""
    if cell.double is not None:
        return cell
    found = rounding_of(cell, thinnings)
    if found.double and found.failure:
        raise InputError(found.failure)
    return cell._replace(double=found.double)


def rounding_of(cell: FunctionalCell, thinnings: tuple[int, ...]) -> Rounding:
    """What a pilot in both precisions shows. The catalogue's laws are known to need only single."""
    if cell.functional.built_in:
        return Rounding()
    return _rounding_of(cell._replace(scheme=Scheme(), double=False), thinnings)


@functools.lru_cache(maxsize=4096)
def _rounding_of(cell: FunctionalCell, thinnings: tuple[int, ...]) -> Rounding:
    evaluator, steps = Evaluator(cell, thinnings), cell.paths.steps
    with computing_on("cpu", 0):
        drawn = _drawn(cell, Block(_SEED, 0, 0, path_block(steps, cell.extras.dim)), "corrected")
        single = evaluator.values(drawn.paths(cell.paths), double=False)
    # One grid is compared. A power of two is also the run's, so one program serves every pilot.
    grids = [steps // k for k in thinnings]
    failed = [n for n, values in zip(grids, single, strict=True) if not np.isfinite(values).all()]
    grid = max(failed or [n for n in grids if n.bit_count() == 1 and 5 * n >= steps] or grids)
    rough = single[grids.index(grid)]
    ranked = np.argsort(rough)  # NaN sorts last
    which = np.r_[ranked[:_EXTREME], ranked[-_EXTREME:]]
    which = np.r_[which, np.setdiff1d(np.arange(_COMPARED), which)][:_COMPARED]
    reference = Reference(cell, grid, drawn.double_paths(cell.paths, which), evaluator.width(True))
    with evaluator.turn():
        try:
            fine = reference.values()
        except InputError as error:
            return Rounding(failure=str(error))
        if rounding_is_negligible(rough[which], fine):
            return Rounding()
        if reference.is_stable():
            return Rounding(double=True)
    failure = (
        f"The functional {cell.functional.name}{_place(cell)} loses its digits to rounding, even "
        "in double precision. Regress on orthogonal terms, such as Legendre polynomials in place "
        "of powers of time, and avoid differences of nearly equal numbers."
    )
    return Rounding(True, failure)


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


def require_finite(cell: FunctionalCell, values: NDArray[Any]) -> None:
    """Refuse a functional that is not a finite number on every path."""
    if not np.isfinite(values).all():
        what = "NaN" if np.isnan(values).any() else "infinite"
        raise InputError(
            f"The functional {cell.functional.name} is {what} on some paths"
            f"{_place(cell)}. Look for a division by 0 (every process starts at 0), or the root or "
            "log of a negative number. Or else even double precision is not enough, for a value "
            "beyond 1e308 or for regressors that are all but collinear, like high powers of time."
        )


def _place(cell: FunctionalCell) -> str:
    c_x = [("c_x", f"{cell.paths.c_x:g}")] * cell.functional.uses_c_x
    return located((*c_x, *cell.arguments))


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
    cell = with_extras(cell)._replace(double=False)
    values, steps = np.nan_to_num(sample(cell, (1,))[0]), cell.paths.steps
    with computing_on("cpu", 0):
        paths = _drawn(cell, Block(_SEED, 0, 0, CHUNK), "corrected").paths(cell.paths)
        program = (cell.functional, cell.arguments, (steps,))
        # Checkpoints know the code as it is before ``kernel`` sets the precision of its products.
        plain = jax.jit(inspect.unwrap(functional_values), static_argnums=range(3))
        code = plain.trace(*program, paths, np.float32(0), {}).lower().as_text()
    return {
        "values": [f"{value:.3g}" for value in np.quantile(values, [0.01, 0.5, 0.99])],
        "code": hashlib.sha256(code.encode()).hexdigest(),  # with its constants in full
        "versions": library_versions(["jax"]),
    }


def fingerprint(cell: FunctionalCell) -> float:
    """One number that sums up the values on fixed paths, by which a table knows its function.

    It is taken in single precision for every functional, as saved tables have it.
    """
    cell = with_extras(cell.on(PATH_STEPS))._replace(double=False)
    return fingerprint_of(sample(cell, (1,))[0])


def seconds_per_path(cell: FunctionalCell) -> float:
    """The cost of a functional, which may be anything. Its program must have been compiled."""
    start = time.perf_counter()
    count = sample(cell, cell.scheme.thinnings, count=1).shape[1]
    return (time.perf_counter() - start) / count


def sample(
    cell: FunctionalCell, thinnings: tuple[int, ...], recipe: str = "corrected", count: int = PATHS
) -> NDArray[Any]:
    """The values on each grid, for the pilot's first blocks that hold so many paths."""
    cell, size = with_precision(cell, thinnings), path_block(cell.paths.steps, cell.extras.dim)
    with computing_on("cpu", 0):
        values, blocks = Evaluator(cell, thinnings), range(0, count, size)
        drawn = (_drawn(cell, Block(_SEED, 0, k, size), recipe) for k in blocks)
        paths = ((one.double_paths if cell.double else one.paths)(cell.paths) for one in drawn)
        return np.hstack(list(map(values, paths)))


def _drawn(cell: FunctionalCell, block: Block, recipe: str) -> BlockPaths:
    return BlockPaths(block, cell.paths.steps, cell.functional.processes, recipe, cell.extras)
