"""The draws of the two bootstraps and their statistics, compiled. The formulas are NumPy's own."""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from asymdist.inference.statistics.regression import Regression, Specification
from asymdist.inference.statistics.sums import Arrays
from asymdist.laws.compiling import kernel
from asymdist.laws.exact import Floats
from asymdist.laws.lanes import in_lanes
from asymdist.simulation.execution.devices import computing_on

_MOST_LANES, _MOST_DATES = 256, 2**20


def lanes_for(draws: int, nobs: int) -> int:
    """The draws computed at once: a power of two, so that few programs are compiled."""
    return 2 ** max(min(draws - 1, _MOST_LANES - 1, _MOST_DATES // nobs).bit_length(), 3)


def in_padded_lanes(device: str, run: Callable[[Any], Array], lanes: int, drawn: Any) -> Floats:
    """Call a kernel on draws of shape (dates, count), and return its values for those."""
    padded = np.zeros((len(drawn), lanes), drawn.dtype)
    padded[:, : drawn.shape[1]] = drawn
    with computing_on(device, 0, double=True), jax.numpy_rank_promotion("allow"):
        return np.asarray(run(padded))[:, : drawn.shape[1]]


@kernel(static=2)
def drift_kernel(formula: Callable[..., Any], lags: int, null: Any, keeps_sign: Array) -> Array:
    """The t ratios, of shape (roots, draws)."""
    return in_lanes(partial(formula, lags, null), keeps_sign)


@kernel(static=3)
def bootstrap_kernel(
    spec: Specification, lags: int, tests: tuple[str, ...], resampling: Any, uniforms: Array
) -> Array:
    """The statistics, of shape (tests, draws)."""
    y, x = resampling.samples(uniforms)
    fit = Regression(Arrays(y, x, lags), spec)
    return jnp.stack(list(fit.statistics(tests).values()))
