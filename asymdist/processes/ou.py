"""Whole paths of the OU processes and the Brownian motions."""

import math
from collections.abc import Sequence
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array, lax
from scipy.special import exprel

from asymdist.processes.correlations import Loadings

# Each process, with the driver that it adds to those of the ones before it.
_OWN_DRIVER = {"J": 0, "W_x": 0, "W_y": 1, "W_eta": 2, "W_beta": 3, "J_beta": 3}


def autoregression(root: Any, innovations: Array, lagged: bool = False) -> tuple[Array, Array]:
    """X_k = root X_{k-1} + innovation_k from X_0 = 0: the last X, and each X_k or each X_{k-1}.

    Time is on the first axis. Even for a root of 1, a scan is faster on a CPU than ``cumsum``.
    """

    def advance(X: Array, innovation: Array) -> tuple[Array, Array]:
        new = root * X + innovation
        return new, X if lagged else new

    return lax.scan(advance, jnp.zeros_like(innovations[0]), innovations)


def recursion(root: Any, innovations: Array) -> Array:
    """The whole of that process, from X_0 to the last X."""
    last, earlier = autoregression(root, innovations, lagged=True)
    return jnp.concatenate([earlier, last[None]])


def transition(c_x: float, steps: int) -> tuple[float, float, float]:
    """(root, along, across), with which J' = root J + along z + across z' is exact.

    Here z is the standardised increment of W_x, and z' is an independent standard normal.
    """
    y = c_x / steps
    along, variance = float(exprel(y)), float(exprel(2 * y))
    unexplained = y * y / 12 * (1 + y) if abs(y) < 1e-3 else variance - along**2
    return math.exp(y), along / math.sqrt(steps), math.sqrt(unexplained / steps)


def innovations(weights: Sequence[Any], normals: Sequence[Array]) -> Array:
    """The weighted sum of the normals."""
    first, *others = (weight * z for weight, z in zip(weights, normals, strict=True))
    return sum(others, first)


def process(weights: Sequence[Any], normals: Sequence[Array], root: Any = 1) -> Array:
    """The recursion with those innovations."""
    return recursion(root, innovations(weights, normals))


def is_moves(name: str) -> bool:
    """A name such as dW_y stands for a motion's moves over each step, in place of its path."""
    return name.startswith("d")


def thinned(name: str, series: Array, every: int) -> Array:
    """A process, or its moves, on a coarser grid."""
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
    """The numbers of the independent motions behind the named processes."""
    return sorted({_OWN_DRIVER[name.removeprefix("d")] for name in names})


@jax.jit
def whole_paths(normals: Array, step: tuple[float, float, float], load: Loadings) -> Array:
    """J, W_x, W_y and W_eta, of shape (4, steps + 1, paths), from normals (4, steps, paths)."""
    root, along, across = step
    z_x, z_J, z_2, z_3 = normals
    motions = [process(row, (z_x, z_2, z_3)) / math.sqrt(len(z_x)) for row in load.rows]
    return jnp.stack([process((along, across), (z_x, z_J), root), *motions])
