"""Linear algebra for one path's small matrices, in plain array operations.

``jnp.linalg`` calls LAPACK once for each path, which is slower, and safe on only one thread.
"""

import functools
import itertools
from typing import Any

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from asymdist.processes.compiling import apart, paths_last

_SQUARINGS = 9
_SMALL = 600  # entries of a product, beyond which a library's routine is faster than a loop
_DATES, _WIDE = 5, 32  # added in one turn of a loop; and columns, beyond which a library is faster


@paths_last
def side_by_side(*columns: Array) -> Array:
    """One vector process from several."""
    paths = max(f.shape[-1] for f in columns)
    return jnp.hstack([jnp.broadcast_to(f, (*f.shape[:2], paths)) for f in columns])


@paths_last
def summed_products(f: Array, g: Array) -> Array:
    """Σ f g' over the first axis, for two vectors at each place along it."""
    return _products(f, g)


@paths_last
def gram(f: Array) -> Array:
    """Σ f f' over the first axis. A loop adds a few dates at a time, on or near one triangle."""
    turns, width = len(f) // _DATES, f.shape[1]
    if width > _WIDE or not turns:
        return jnp.einsum("ti...,tj...->ij...", f, f, precision="highest")
    edges = [0, width] if width < 4 else [0, 2 * width // 7, 4 * width // 7, width]
    bands = list(itertools.pairwise(edges))

    def plus(totals: list[Array], rows: Array) -> list[Array]:
        return [
            sum((rows[t, a:b, None] * rows[t, None, a:] for t in range(len(rows))), total)
            for total, (a, b) in zip(totals, bands, strict=True)
        ]

    def fetch(turn: Array) -> Array:
        return lax.dynamic_slice_in_dim(f, turn * _DATES, _DATES, allow_negative_indices=False)

    def add(turn: Array, totals: list[Array]) -> list[Array]:
        # XLA does not vectorise a product into which it has fused the fetching.
        return plus(totals, apart(turn >= 0, fetch, turn))

    zeros = [jnp.zeros((b - a, width - a, f.shape[2]), f.dtype) for a, b in bands]
    totals = lax.fori_loop(0, turns, add, plus(zeros, f[turns * _DATES :]))
    upper = jnp.vstack(
        [jnp.pad(one, ((0, 0), (width - one.shape[1], 0), (0, 0))) for one in totals]
    )
    return jnp.where(np.tri(width, dtype=bool)[..., None], upper.swapaxes(0, 1), upper)


@paths_last
def stratonovich(f: Array, W: Array) -> Array:
    """``Path.stratonovich`` for two vector processes."""
    df, paired = jnp.diff(f, axis=0), (len(f) - 1) // 2 * 2
    partners = jnp.stack([-df[1:paired:2], df[:paired:2]], axis=1).reshape(df[:paired].shape)
    partners = jnp.concatenate([partners, 0 * df[paired:]])
    return _products((f[:-1] + f[1:] + (2**0.5 - 1) * partners) / 2, jnp.diff(W, axis=0))


def _products(f: Array, g: Array) -> Array:
    if f.shape[-1] != g.shape[-1] or f.shape[1] * g.shape[1] > _SMALL:
        return jnp.einsum("ti...,tj...->ij...", f, g, precision="highest")
    return _looped_products(f, g)


def _looped_products(f: Array, g: Array) -> Array:
    def add(total: Array, pair: tuple[Array, Array]) -> tuple[Array, None]:
        return total + pair[0][:, None] * pair[1][None], None

    return lax.scan(add, jnp.zeros((f.shape[1], *g.shape[1:]), f.dtype), (f, g))[0]


@paths_last
def whitening(gram: Array) -> Array:
    """The inverse of the Cholesky factor: the lower-triangular C with C gram C' = I.

    Any further axes hold further matrices.
    """
    found = _eliminated(len(gram), gram.reshape(len(gram), len(gram), -1))
    return jnp.where(np.tri(len(gram), dtype=bool)[..., None], found, 0).reshape(gram.shape)


def eliminated(gram: Array, count: int) -> Array:
    """Regress the later columns of a Gram matrix [[A, B], [B', D]] on the first ``count``.

    The result has A's ``whitening`` C in the lower triangle of its first block, C B to the right of
    that, minus the slopes B' A⁻¹ below it, and D - B' A⁻¹ B in the last block.
    """
    return paths_last(functools.partial(_eliminated, count))(gram)


def _eliminated(count: int, gram: Array) -> Array:
    """Gaussian elimination in place: a column that it clears then holds that of the inverse."""
    places, size = jnp.arange(len(gram))[:, None], len(gram)

    def pivot_of(rows: Array, k: Any) -> tuple[Array, Array]:
        row = lax.dynamic_index_in_dim(rows, k, keepdims=False)
        return row, jnp.where(places > k, row / lax.dynamic_index_in_dim(row, k), 0)

    def eliminate(k: Array, state: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        rows, pivot, factors = state
        cleared = (places[:, None] > k) & (places[None] == k)
        rows = jnp.where(cleared, 0, rows) - factors[:, None] * pivot[None]
        return rows, *pivot_of(rows, k + 1)

    rows = lax.fori_loop(0, min(count, size - 1), eliminate, (gram, *pivot_of(gram, 0)))[0]
    pivots = jnp.where(places < count, rows.reshape(-1, rows.shape[-1])[:: size + 1], 1)
    across = jnp.where(places[:, None] >= places[None], (1 / pivots)[None], 1)
    return rows * across * lax.rsqrt(pivots)[:, None]


@paths_last
def largest_eigenvalue(matrix: Array) -> Array:
    """The largest eigenvalue of a positive semi-definite matrix.

    It is the Rayleigh quotient at the matrix's 256th power. Each other eigenvalue makes that low
    by at most 0.06%, and by under 1e-8 if it is 3% smaller.
    """
    identity = jnp.eye(len(matrix), dtype=matrix.dtype)[..., None]

    def with_scale(power: Array) -> tuple[Array, Array]:
        return power, 1 / (power * identity).sum(axis=(0, 1), keepdims=True)

    def square(_: Array, state: tuple[Array, Array]) -> tuple[Array, Array]:
        power, scale = state
        return with_scale(_looped_products(power * scale**2, power))

    power, scale = lax.fori_loop(0, _SQUARINGS * (len(matrix) > 1), square, with_scale(matrix))
    return (power * scale * matrix).sum(axis=(0, 1))
