"""The normal draws of a block, as a function of the seed and the paths' numbers alone."""

from __future__ import annotations

import functools
import math

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.scipy.special import ndtri

from asymdist.laws.increments import Draws
from asymdist.laws.statistic import Copies
from asymdist.simulation.settings import BASE_STEPS, CHUNK, TimeGrid

_COPY_ROWS = 4  # words for each copy of a path


def draw_block(
    seed: int, group: int, first: int, grid: TimeGrid, copies: int
) -> tuple[Draws, Copies]:
    """Draw ``grid.block`` paths of one group, from the path numbered ``first``.

    Each chunk of paths has a stream of its own, so the draws do not depend on the size of a
    block. The bits come from NumPy's SFC64, which on a CPU is several times as fast as JAX's
    generators, and whose stream is the same in every version.
    """
    head = _COPY_ROWS * copies
    rows, chunks = head + 1 + 2 * grid.steps + 2 * grid.intervals, grid.block // CHUNK
    words = np.empty((rows, chunks, CHUNK), np.int32)
    for k in range(chunks):
        bits = np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(group, first // CHUNK + k)))
        words[:, k] = bits.random_raw((rows, CHUNK // 2)).view(np.int32)
    block = words.reshape(rows, grid.block)
    return _arrange(block[head:], grid), _stratify(block[:head].reshape(_COPY_ROWS, copies, -1))


@jax.jit
def _stratify(words: Array) -> Copies:
    """Spread the copies of a path over equally likely bands of |lead| and of the length of free.

    The two sets of bands are paired at random, so that a copy picked at random has the law
    of independent normals.
    """
    size, length, angle, spare = words
    count = len(size)
    band = jnp.arange(count, dtype=jnp.int32)[:, None]

    def beyond(band: Array, words: Array) -> Array:
        """A chance of exceedance, uniform within the band."""
        return (band.astype(jnp.float32) + (1 + _uniform(words)) / 2) / count

    lead = ndtri(beyond(band, size) / 2) * jnp.sign(_uniform(spare))
    # An odd stride visits every band when their number is a power of two.
    radius = jnp.sqrt(-2 * jnp.log(beyond((3 * band + (spare[:1] & 127)) % count, length)))
    turn = math.pi * _uniform(angle)
    sign = jnp.broadcast_to((1 - 2 * (band % 2)).astype(jnp.float32), lead.shape)
    return Copies(sign, lead, (radius * jnp.cos(turn), radius * jnp.sin(turn)))


@functools.partial(jax.jit, static_argnums=1)
def _arrange(words: Array, grid: TimeGrid) -> Draws:
    """Lay out the draws of a coarse grid, then halve its steps until they are fine enough.

    All values of c_x thus follow one Brownian path, whatever their numbers of steps.
    """
    splits = 0
    while grid.steps >> splits >= 2 * BASE_STEPS and (grid.intervals >> splits) % 2 == 0:
        splits += 1
    taken = 0

    def take(rows: int) -> Array:
        nonlocal taken
        taken += rows
        return _normal(words[taken - rows : taken])

    rest = take(1)
    x, area, level, slope = (
        take(rows >> splits) for rows in (grid.steps, grid.steps, grid.intervals, grid.intervals)
    )
    for _ in range(splits):
        # The area over a step is mostly the difference between its two halves' increments.
        other, cosine = take(len(x)), math.sqrt(3) / 2
        x = _split(x, cosine * area + other / 2)
        area = _split(area / 2 - cosine * other, take(len(area)))
        level, slope = _split(level, take(len(level))), _split(slope, take(len(slope)))
    shape = (grid.intervals, grid.steps // grid.intervals, -1)
    return Draws(x.reshape(shape), area.reshape(shape), level, slope, rest)


def _uniform(words: Array) -> Array:
    """The midpoints of 2^24 equal cells of (-1, 1)."""
    return ((words >> 7) | 1).astype(jnp.float32) * 2.0**-24


def _normal(words: Array) -> Array:
    return math.sqrt(2) * lax.erf_inv(_uniform(words))


def _split(whole: Array, detail: Array) -> Array:
    """Lévy's construction: two independent normals whose scaled sum is ``whole``."""
    halves = jnp.stack([whole + detail, whole - detail], axis=1) * math.sqrt(0.5)
    return halves.reshape(2 * len(whole), -1)
