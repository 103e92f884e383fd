"""Whole paths of the OU processes and the Brownian motions."""

import math
from collections.abc import Sequence
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array, lax
from scipy.special import exprel

from asymdist.processes.correlations import Loadings

# For each process, the index of the independent motion that it adds to the earlier processes.
_OWN_DRIVER = {"J": 0, "W_x": 0, "W_y": 1, "W_eta": 2, "W_beta": 3, "J_beta": 3}


def autoregression(root: Any, innovations: Array, lagged: bool = False) -> tuple[Array, Array]:
    """Run X_k = root X_{k-1} + innovation_k from X_0 = 0. Return the last X, and every X_k.

    With ``lagged``, the second result holds every X_{k-1} instead. Time is on the first axis. Even
    for a root of 1, a scan is faster on a CPU than ``cumsum``.
    """

    def advance(X: Array, innovation: Array) -> tuple[Array, Array]:
        new = root * X + innovation
        return new, X if lagged else new

    return lax.scan(advance, jnp.zeros_like(innovations[0]), innovations)


def recursion(root: Any, innovations: Array) -> Array:
    """The whole path of X_k = root X_{k-1} + innovation_k, from X_0 = 0 to the last X."""
    last, earlier = autoregression(root, innovations, lagged=True)
    return jnp.concatenate([earlier, last[None]])


def transition(c_x: float, steps: int) -> tuple[float, float, float]:
    """The weights in the OU process's exact step J' = root J + along z + across z'.

    Here z is the standardised increment of W_x, and z' is an independent standard normal.
    """
    y = c_x / steps
    along, variance = float(exprel(y)), float(exprel(2 * y))
    unexplained = y * y / 12 * (1 + y) if abs(y) < 1e-3 else variance - along**2
    return math.exp(y), along / math.sqrt(steps), math.sqrt(unexplained / steps)


def innovations(weights: Sequence[Any], normals: Sequence[Array]) -> Array:
    """The sum of the arrays of normal draws, each times its weight."""
    first, *others = (weight * z for weight, z in zip(weights, normals, strict=True))
    return sum(others, first)


def process(weights: Sequence[Any], normals: Sequence[Array], root: Any = 1) -> Array:
    """The path from 0 of an AR(1) whose innovations are the weighted sum of the normal draws."""
    return recursion(root, innovations(weights, normals))


def is_moves(name: str) -> bool:
    """Whether a name, such as dW_y, stands for a motion's move over each step and not its path."""
    return name.startswith("d")


def thinned(name: str, series: Array, every: int) -> Array:
    """A process, or its moves, on a coarser grid each of whose steps spans ``every`` steps."""
    if not is_moves(name):
        return series[::every]
    return sum((series[k::every] for k in range(1, every)), series[::every])


def recipes(
    names: Sequence[str],
    steps: int,
    c_x: float,
    loadings: Loadings,
    c_beta: float = 0.0,
    beta: Sequence[float] = (),
    euler: bool = False,
) -> list[list[float]]:
    """For each named process, its root and then its weights on ``drivers(names)``."""
    x, y, eta = ((*row, 0.0) for row in loadings.rows)
    kinds = {
        **{"J": (c_x, x), "W_x": (0, x), "W_y": (0, y), "W_eta": (0, eta)},
        **{"W_beta": (0, beta), "J_beta": (c_beta, beta)},
    }
    rows = []
    for rate, weights in (kinds[name.removeprefix("d")] for name in names):
        root, *spreads = transition(rate, steps)
        sd = steps**-0.5 if euler else math.hypot(*spreads)
        rows.append([root, *(sd * weights[driver] for driver in drivers(names))])
    return rows


def drivers(names: Sequence[str]) -> list[int]:
    """The indices of the independent Brownian motions that drive the named processes."""
    return sorted({_OWN_DRIVER[name.removeprefix("d")] for name in names})


@jax.jit
def whole_paths(normals: Array, step: tuple[float, float, float], load: Loadings) -> Array:
    """J, W_x, W_y and W_eta, of shape (4, steps + 1, paths), from normals (4, steps, paths)."""
    root, along, across = step
    z_x, z_J, z_2, z_3 = normals
    motions = [process(row, (z_x, z_2, z_3)) / math.sqrt(len(z_x)) for row in load.rows]
    return jnp.stack([process((along, across), (z_x, z_J), root), *motions])
