"""The largest value of a function of a window's two ends, over all windows."""

import itertools
import math
from collections.abc import Callable
from typing import Any

import jax.numpy as jnp
from jax import Array, lax

_BANDS = 4  # of lengths; the longer the windows, the fewer of them a band has to try
_LENGTHS_AT_ONCE = 4
_PATHS_AT_ONCE = 128  # every length reads these paths again, so they should stay in the cache


def largest_over_windows(
    f: Callable[..., Any], least: Array, most: Array, *processes: Array
) -> Array:
    """``Path.sup_over_windows``, for windows of ``least`` to ``most`` steps. Paths are last."""
    given = (least, most, *processes)
    paths = max(array.shape[-1] for array in given)
    width = math.gcd(paths, _PATHS_AT_ONCE)

    def tile(first: Array) -> Array:
        """Search the paths from ``first`` on. An array that all paths share keeps its column."""
        own = (lax.dynamic_slice_in_dim(a, first, min(width, a.shape[-1]), -1) for a in given)
        return _search(f, width, *own)

    return lax.map(tile, jnp.arange(0, paths, width)).ravel()


def _search(
    f: Callable[..., Any], paths: int, least: Array, most: Array, *processes: Array
) -> Array:
    """The largest f over the windows of some paths, searched by bands of lengths."""
    n = len(processes[0]) - 1
    least, most = jnp.ceil(least).astype(jnp.int32), most.astype(jnp.int32)
    padded = [jnp.pad(p, ((0, n), (0, 0))) for p in processes]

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
