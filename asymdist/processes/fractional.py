"""Fractional integration on a grid of times."""

import math

import jax.numpy as jnp
import numpy as np
from jax import Array
from scipy.fft import next_fast_len

from asymdist.floats import Floats


def kernel_weights(d: float, steps: int) -> Floats:
    """The weights of a motion's moves, latest first, in ∫_0^r (r - s)^d dW(s) / Γ(1 + d).

    The kernel's mean over each step gives the right covariance with W, but loses a variance of
    order 1 + 2d. Where that order is below 2, some weight passes between the two latest moves,
    which restores the variance and keeps the covariance.
    """
    ends = np.arange(steps + 1) / steps
    weights = np.diff(ends ** (1 + d)) * steps / (1 + d)
    if d < 0.5 and d != 0:
        lost, gap = steps / (1 + 2 * d) - weights @ weights, weights[0] - weights[1]
        moved = (math.copysign(math.sqrt(abs(gap**2 + 2 * lost)), gap) - gap) / 2
        weights[:2] += moved, -moved
    return weights / math.gamma(1 + d)


def convolved(weights: Floats, moves: Array) -> Array:
    """The process from 0 whose value is the weighted sum of the moves so far, latest first."""
    size = next_fast_len(2 * len(weights), real=True)
    spectrum = jnp.fft.rfft(jnp.moveaxis(moves, 0, -1), size)
    response = np.fft.rfft(weights, size).astype(spectrum.dtype)
    sums = jnp.fft.irfft(spectrum * jnp.broadcast_to(response, spectrum.shape), size)
    return jnp.concatenate([jnp.zeros_like(moves[:1]), jnp.moveaxis(sums, -1, 0)[: len(weights)]])
