"""The largest value of a function of a window's two ends, over all windows."""

import itertools
from collections.abc import Callable
from typing import Any

import jax.numpy as jnp
from jax import Array, lax

_BANDS = 4  # of lengths; the longer the windows, the fewer of them a band has to try
_LENGTHS_AT_ONCE = 4


def largest_over_windows(
    f: Callable[..., Any], least: Array, most: Array, *processes: Array
) -> Array:
    """``Path.sup_over_windows``, for windows of ``least`` to ``most`` steps. Paths are last."""
    n = len(processes[0]) - 1
    least, most = jnp.ceil(least).astype(jnp.int32), most.astype(jnp.int32)
    padded = [jnp.pad(p, ((0, n), (0, 0))) for p in processes]
    paths = max(a.shape[-1] for a in (least, most, *processes))

    def band(shortest: int, past: int) -> Array:
        starts = jnp.arange(n + 1 - shortest, dtype=jnp.int32)[:, None]
        at_a = [p[: len(starts)] for p in processes]
        first = jnp.maximum(least.min(), shortest)
        count = jnp.minimum(most.max() + 1, past) - first

        def advance(turn: Array, best: Array) -> Array:
            for k in (first + _LENGTHS_AT_ONCE * turn + j for j in range(_LENGTHS_AT_ONCE)):
                at_b = [lax.dynamic_slice_in_dim(p, k, len(starts)) for p in padded]
                inside = ((least <= k) & (k <= most))[None] & (starts <= n - k)
                values = f(k.astype(best.dtype) / n, at_a, at_b)
                best = jnp.maximum(best, jnp.where(inside, values, -jnp.inf))
            return best

        none = jnp.full((len(starts), paths), -jnp.inf, processes[0].dtype)
        return lax.fori_loop(0, -(-count // _LENGTHS_AT_ONCE), advance, none).max(axis=0)

    edges = [(n + 1) * k // _BANDS for k in range(_BANDS + 1)]
    return jnp.stack([band(*pair) for pair in itertools.pairwise(edges)]).max(axis=0)
