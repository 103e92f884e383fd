"""What lets one formula serve both NumPy's arrays and JAX's. NumPy's never start JAX."""

import functools
import sys
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from asymdist.floats import Floats

Either: TypeAlias = Any  # an array of NumPy's or of JAX's, which may be traced


def library(*arrays: Any) -> Any:
    """``jax.numpy`` if any of the arrays is JAX's, and otherwise ``numpy``."""
    kind = getattr(sys.modules.get("jax"), "Array", ())
    for array in arrays:
        if not isinstance(array, np.ndarray | np.generic | float) and isinstance(array, kind):
            return array.__array_namespace__()
    return np


def earlier_states(step: Callable[[Any, Any], Any], first: Any, inputs: Any) -> Any:
    """Along the first axis, the state before each input, where ``step`` gives the next state."""
    if library(inputs) is np:
        states = np.empty(inputs.shape)
        states[0] = first
        for t in range(1, len(states)):
            states[t] = step(states[t - 1], inputs[t - 1])
        return states
    from jax import lax

    start = library(inputs).full(inputs.shape[1:], first, inputs.dtype)
    return lax.scan(lambda state, one: (step(state, one), state), start, inputs)[1]


def folded(step: Callable[[Any, Any], Any], state: Any, inputs: tuple[Either, ...]) -> Any:
    """The state after ``step`` has taken each row of the inputs. It may be a tree of arrays."""
    if library(*inputs) is np:
        return functools.reduce(step, zip(*inputs, strict=True), state)
    from jax import lax

    from asymdist.processes.compiling import apart

    def turn(t: Any, state: Any) -> Any:
        # XLA does not vectorise a step into which it has fused the fetching.
        return step(state, apart(t >= 0, lambda: tuple(one[t] for one in inputs)))

    return lax.fori_loop(0, len(inputs[0]), turn, state)


def recursive(series: Any, root: Any, weight: Any = 1.0, axis: int = -1) -> Any:
    """The sum over s < t of weight root^(t - s - 1) series_s."""
    if library(series) is np:
        from scipy.signal import lfilter  # slow to import

        return lfilter([0, weight], [1, -root], series, axis)
    sums = earlier_states(lambda total, one: root * total + one, 0, series.swapaxes(axis, 0))
    return weight * sums.swapaxes(axis, 0)


def weighted_past(series: Either, weights: Floats) -> Either:
    """Along the first axis, the sum over i from 1 of weights[i - 1] series_{t - i}."""
    xp, count, others = library(series), len(series), series.ndim - 1
    padded = xp.pad(series, [(len(weights), 0), *[(0, 0)] * others])
    shifts = enumerate(weights[::-1].tolist())
    return sum((w * padded[i : i + count] for i, w in shifts), 0 * series)


def running_total(series: Either) -> Either:
    """The cumulative sums along the first axis. XLA's are faster as a loop."""
    return series.cumsum(axis=0) if library(series) is np else series + recursive(series, 1, axis=0)


def total(series: Either) -> Either:
    """The sum along the first axis. XLA's is faster as a product."""
    xp = library(series)
    return series.sum(axis=0) if xp is np else xp.tensordot(np.ones(len(series)), series, 1)


def product(left: Either, right: Either) -> Either:
    """The product of two matrices with a short inner side, in a form that fills vector lanes."""
    if library(left, right) is np:
        return left @ right
    return (left[:, :, None] * right[None]).sum(axis=1)


def diagonal(matrix: Either) -> Either:
    """A square matrix's diagonal, as a slice."""
    return matrix.reshape(-1)[:: len(matrix) + 1]


def gram(columns: Either) -> Either:
    """The sums over the first axis of the products of each pair of columns."""
    if library(columns) is np:
        return columns.T @ columns
    from asymdist.processes import algebra

    return algebra.gram(columns)


def inner(a: Either, b: Either) -> Either:
    """The sum of a_t b_t; or for rows, the symmetric part of the sum of a_t b_t'.

    If series are linear in some draws and have a column for each, that is the sum's quadratic form.
    """
    if a.ndim == 1:
        return total(a * b)
    xp, width = library(a, b), a.shape[1]
    one_way = a.T @ b if xp is np else gram(xp.hstack([a, b]))[:width, width:]
    return (one_way + one_way.T) / 2


def whitening(matrix: Either) -> Either:
    """The lower-triangular C with C matrix C' = I, for each matrix along any further axes."""
    if len(matrix) == 1:
        return matrix**-0.5
    if library(matrix) is np:
        factor = np.linalg.cholesky(np.moveaxis(matrix, (0, 1), (-2, -1)))
        return np.moveaxis(np.linalg.inv(factor), (-2, -1), (0, 1))
    from asymdist.processes import algebra

    return algebra.whitening(matrix)


def largest_eigenvalue(matrix: Either) -> Either:
    """The largest eigenvalue of a positive semi-definite matrix."""
    if library(matrix) is np:
        return np.linalg.eigvalsh(matrix)[-1]
    from asymdist.processes import algebra

    return algebra.largest_eigenvalue(matrix)
