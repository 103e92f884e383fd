"""The statistics of windows and of bootstraps, compiled from the formulas that NumPy runs."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from asymdist.floats import Floats
from asymdist.inference.statistics import moments
from asymdist.inference.statistics.running_sums import RunningSums
from asymdist.processes.compiling import apart, kernel
from asymdist.processes.lanes import in_lanes
from asymdist.simulation.execution.devices import computing_on
from asymdist.statistics.paper.regression import Regression, Specification
from asymdist.statistics.paper.sums import Arrays

_MOST_LANES, _MOST_DATES = 256, 2**20
_WINDOWS, _SIZES = 512, 16  # windows computed at once; block sizes in one call


def table_length(places: int) -> int:
    """The padded length of a table of running sums that has so many entries.

    Padding lets every slice fit, and leaves few shapes to compile. Rows that lay a power of two
    apart would evict each other from the processor's cache.
    """
    return 2 ** max((places + _WINDOWS).bit_length(), 14) + 72


def every_window(
    device: str,
    spec: Specification,
    tests: tuple[str, ...],
    sums: RunningSums,
    lags: int,
    sizes: Sequence[int],
) -> Iterator[Floats]:
    """For each block size, ``moments.statistics`` of the window that starts at each table entry."""
    tables = sums.tables(lags)
    for first in range(0, len(sizes), _SIZES):
        some = sizes[first : first + _SIZES]
        limits = np.array([len(some), -(-sums.count // _WINDOWS)])
        with computing_on(device, 0, double=True):
            found = window_kernel(spec, tests, sums.keys, tables, np.resize(some, _SIZES), limits)
        yield from np.asarray(found)[: len(some), :, : sums.count]


@kernel(static=3)
def window_kernel(
    spec: Specification,
    tests: tuple[str, ...],
    keys: tuple[moments.Key, ...],
    tables: Array,
    sizes: Array,
    limits: Array,
) -> Array:
    """``moments.statistics`` for many windows, of shape (sizes, tests + 1, table entries).

    ``limits`` holds the number of sizes to compute, and the number of runs of windows for each.
    """

    def add(turn: Array, found: Array) -> Array:
        place, first = lax.rem(turn, limits[0]), lax.div(turn, limits[0]) * _WINDOWS
        size = sizes[place]
        places = first, first + size

        @cache
        def read(key: moments.Key, at_end: bool) -> Array:
            # A slice for each table vectorises; static slices of one wider slice do not.
            corner = keys.index(key), places[at_end]
            return lax.dynamic_slice(tables, corner, (1, _WINDOWS), allow_negative_indices=False)

        values = apart(size > 0, partial(moments.statistics, spec, tests, read), size.astype(float))
        return lax.dynamic_update_slice(found, jnp.stack(values, 1, dtype=float), (place, 0, first))

    empty = jnp.zeros((len(sizes), len(tests) + 1, tables.shape[1]))
    return lax.fori_loop(0, limits.prod(), add, empty)


def lanes_for(draws: int, nobs: int) -> int:
    """The number of draws to compute at once: a power of two, so that few programs are compiled."""
    return 2 ** max(min(draws - 1, _MOST_LANES - 1, _MOST_DATES // nobs).bit_length(), 3)


def in_padded_lanes(
    device: str, run: Callable[[Any], Array], lanes: int, drawn: Any, double: bool = True
) -> Floats:
    """Run a kernel on draws of shape (dates, count), padded to ``lanes``, and drop the padding."""
    padded = np.zeros((len(drawn), lanes), drawn.dtype)
    padded[:, : drawn.shape[1]] = drawn
    with computing_on(device, 0, double=double), jax.numpy_rank_promotion("allow"):
        return np.asarray(run(padded))[:, : drawn.shape[1]]


@kernel(static=2)
def drift_kernel(formula: Callable[..., Any], lags: int, null: Any, keeps_sign: Array) -> Array:
    """The drift test's t ratios for draws of the signs, of shape (roots, draws)."""
    return in_lanes(partial(formula, lags, null), keeps_sign)


@kernel(static=3)
def bootstrap_kernel(
    spec: Specification, lags: int, tests: tuple[str, ...], resampling: Any, uniforms: Array
) -> Array:
    """The statistics of the GARCH bootstrap's samples, of shape (tests, draws)."""
    y, x = resampling.samples(uniforms)
    fit = Regression(Arrays(y, x, lags), spec)
    return jnp.stack(list(fit.statistics(tests).values()))
