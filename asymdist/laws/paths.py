"""Whole paths of J and the Brownian motions, for those who want to see or use them."""

from __future__ import annotations

import math

import jax
import jax.numpy as jnp
from jax import Array, lax
from scipy.special import exprel

from asymdist.laws.parameters import Loadings


def transition(c_x: float, steps: int) -> tuple[float, float, float]:
    """(root, along, across), with which J' = root J + along z + across z' is exact.

    Here z is the standardised increment of W_x, and z' is an independent standard normal.
    """
    y = c_x / steps
    along, variance = float(exprel(y)), float(exprel(2 * y))
    unexplained = y * y / 12 * (1 + y) if abs(y) < 1e-3 else variance - along**2
    return math.exp(y), along / math.sqrt(steps), math.sqrt(unexplained / steps)


@jax.jit
def whole_paths(normals: Array, step: tuple[float, float, float], load: Loadings) -> Array:
    """J, W_x, W_y and W_eta, of shape (4, steps + 1, paths), from normals (4, steps, paths)."""
    root, along, across = step
    z_x, z_J, z_2, z_3 = normals
    start = jnp.zeros_like(z_x[0])
    J = lax.scan(lambda J, e: (root * J + e,) * 2, start, along * z_x + across * z_J)[1]
    W_x, W_2, W_3 = (jnp.cumsum(z, axis=0) / math.sqrt(len(z)) for z in (z_x, z_2, z_3))
    W_y = load.y_x * W_x + load.y_2 * W_2
    W_eta = load.eta_x * W_x + load.eta_2 * W_2 + load.eta_3 * W_3
    return jnp.pad(jnp.stack([J, W_x, W_y, W_eta]), ((0, 0), (1, 0), (0, 0)))
