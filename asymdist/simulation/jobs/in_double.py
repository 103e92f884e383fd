"""A functional's values in double precision on a few paths, by which its rounding is judged."""

from collections.abc import Mapping
from typing import Any

import jax
import numpy as np
from jax import Array

from asymdist.floats import Floats
from asymdist.processes.compiling import brief_kernel
from asymdist.processes.path import Path
from asymdist.simulation.cells import FunctionalCell
from asymdist.simulation.execution.devices import computing_on
from asymdist.simulation.jobs.rounding import rounding_is_negligible
from asymdist.statistics.functional import Functional
from asymdist.statistics.law import Values
from asymdist.statistics.tracing import evaluate, inputs_of, split

UNTIMED = ("rounding", "starts")  # a path's draws that have no axis for time
_NUDGES = (2 * 2.0**-53, 8 * 2.0**-53)  # relative, and so a few of a double's last bits


class Reference:
    """A cell's functional on one grid and some paths, in double precision.

    ``paths`` are on the cell's own grid, and so many of them as ``width`` go at a time.
    """

    def __init__(
        self, cell: FunctionalCell, steps: int, paths: Mapping[str, Floats], width: int
    ) -> None:
        statistic, every = cell.functional, cell.paths.steps // steps
        fixed, self._inputs = split(cell.arguments, inputs_of(statistic, cell.arguments))
        self._program, self._width = (statistic, fixed, steps), width
        self._paths = {n: p if n in UNTIMED else p[::every] for n, p in paths.items()}
        self._time = np.linspace(0, 1, steps + 1)
        self._common = {"c_x": np.float64(cell.paths.c_x)} if statistic.uses_c_x else {}

    def values(self) -> Floats:
        """The functional's value on each path."""
        return self._at(self._paths, self._time)

    def is_stable(self) -> bool:
        """Whether the values withstand changes in the last bits of the paths and the times.

        Two such changes are compared. Both lower the times, so that both lie on the same side of
        any threshold that the functional has at one of them.
        """
        rng = np.random.default_rng(0)

        def nudged(array: Floats) -> Floats:
            return array - array * rng.uniform(*_NUDGES, array.shape)

        def once() -> Floats:
            paths = {name: nudged(path) for name, path in self._paths.items()}
            return self._at(paths, np.append(nudged(self._time[:-1]), 1))

        return rounding_is_negligible(once(), once(), in_the_tails=False)

    def _at(self, paths: Mapping[str, Floats], time: Floats) -> Floats:
        count, common = next(iter(paths.values())).shape[-1], self._common | {"time": time}
        parts = (
            {name: path[..., k : k + self._width] for name, path in paths.items()}
            for k in range(0, count, self._width)
        )
        with computing_on("cpu", 0, double=True):
            found = [reference_values(*self._program, p, common, self._inputs) for p in parts]
            return np.hstack(list(map(np.asarray, found)))


@brief_kernel(static=3)
def reference_values(
    statistic: Functional,
    fixed: Values,
    steps: int,
    paths: dict[str, Array],
    common: dict[str, Array],
    inputs: dict[str, Any],
) -> Array:
    """The functional's value on each path, from a program that is quick to compile."""

    def value(series: dict[str, Array]) -> Array:
        path = Path(series | common, steps, simulated=True)
        return evaluate(statistic, (*fixed, *inputs.items()), path)

    with jax.numpy_dtype_promotion("standard"):  # its constants may be in single precision
        return jax.vmap(value, -1)(paths)
