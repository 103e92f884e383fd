"""What lets one formula serve both NumPy's arrays and JAX's. NumPy's never start JAX."""

from collections.abc import Callable
from typing import Any

import numpy as np


def library(array: Any) -> Any:
    """``numpy`` or ``jax.numpy``."""
    return np if isinstance(array, np.ndarray | np.generic | float) else array.__array_namespace__()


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
