"""What lets one formula serve both NumPy's arrays and JAX's. NumPy's never start JAX."""

import sys
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from asymdist.floats import Floats

Either: TypeAlias = Any  # an array of NumPy's or of JAX's, which may be traced

_FEW_WEIGHTS = 32  # beyond which a Fourier transform is quicker than a term for each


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
    if len(weights) > _FEW_WEIGHTS:
        size = 2 ** (count + len(weights)).bit_length()
        gains = np.fft.rfft(np.append(0, weights), size).reshape(-1, *[1] * others)
        return xp.fft.irfft(xp.fft.rfft(series, size, axis=0) * gains, size, axis=0)[:count]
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


def gram(columns: Either) -> Either:
    """The sums over the first axis of the products of each pair of columns."""
    if library(columns) is np:
        return columns.T @ columns
    from asymdist.processes import algebra

    return algebra.gram(columns)


def whitening(matrix: Either) -> Either:
    """The lower-triangular C with C matrix C' = I, for a positive definite matrix."""
    if len(matrix) == 1:
        return matrix**-0.5
    if library(matrix) is np:
        return np.linalg.inv(np.linalg.cholesky(matrix))
    from asymdist.processes import algebra

    return algebra.whitening(matrix)


def largest_eigenvalue(matrix: Either) -> Either:
    """The largest eigenvalue of a positive semi-definite matrix."""
    if library(matrix) is np:
        return np.linalg.eigvalsh(matrix)[-1]
    from asymdist.processes import algebra

    return algebra.largest_eigenvalue(matrix)
