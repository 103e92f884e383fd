"""The normal draws of a block, as a function of the seed and the paths' numbers alone."""

import itertools
import math
import threading
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.scipy.special import ndtri
from numpy.typing import NDArray

from asymdist.processes.compiling import kernel
from asymdist.processes.variates import normal, signed_uniform
from asymdist.simulation.settings import BASE_STEPS, CHUNK, PATH_STEPS, TimeGrid
from asymdist.statistics.paper.increments import BlockNormals
from asymdist.statistics.paper.tuned import Copies

_COPY_ROWS = 4  # words for each copy of a path
_KEPT_WORDS, _kept = 2**20, threading.local()


class Block(NamedTuple):
    """So many paths of one group, from the path numbered ``first``."""

    seed: int
    group: int
    first: int
    paths: int
    device: str = "cpu"

    def words(self, rows: int, *streams: tuple[int, ...]) -> Any:
        """Random bits of shape (rows, paths), side by side for each of some independent streams.

        Each chunk of paths has a seed of its own, so the draws do not depend on the size of a
        block. On a CPU the bits come from NumPy's SFC64, which is several times as fast there as
        JAX's generators, and whose stream is the same in every version. A GPU makes its own.
        """
        chunks = range(self.first // CHUNK, (self.first + self.paths) // CHUNK)
        if self.device != "cpu":
            keys = (np.random.SeedSequence(self.seed, spawn_key=(self.group, *s)) for s in streams)
            states = np.array([key.generate_state(2) for key in keys])
            return device_words(rows, states, np.array(chunks, np.uint32))
        words = _aligned((rows, len(streams) * len(chunks), CHUNK))
        for place, (stream, chunk) in enumerate(itertools.product(streams, chunks)):
            key = np.random.SeedSequence(self.seed, spawn_key=(self.group, chunk, *stream))
            words[:, place] = np.random.SFC64(key).random_raw((rows, CHUNK // 2)).view(np.int32)
        return words.reshape(rows, -1)

    def words_in_parts(self, rows: int, stream: tuple[int, ...], wanted: int) -> Any:
        """Random bits of shape (parts, rows, paths in a part), for blocks of one fixed size.

        On a CPU the whole block has one seed, which halves the time of ``words`` for few rows.
        Only the parts that hold the first ``wanted`` paths are filled, and this thread's next call
        may overwrite them.
        """
        if self.device != "cpu":
            return self.words(rows, stream)[None]
        key = np.random.SeedSequence(self.seed, spawn_key=(self.group, self.first, *stream))
        bits, words = np.random.SFC64(key), _reused((self.paths // CHUNK, rows, CHUNK))
        for part in words[: -(-wanted // CHUNK)]:
            part[:] = bits.random_raw((rows, CHUNK // 2)).view(np.int32)
        return words


def _aligned(shape: tuple[int, ...]) -> NDArray[np.int32]:
    """An empty array that XLA reads in place. It copies one that is not on a 64-byte boundary."""
    size = math.prod(shape)
    room = np.empty(size + 16, np.int32)
    return room[-room.ctypes.data % 64 // 4 :][:size].reshape(shape)


def _reused(shape: tuple[int, ...]) -> NDArray[np.int32]:
    """An aligned array, which a thread keeps if it is small, since fresh pages are slow."""
    if math.prod(shape) > _KEPT_WORDS:
        return _aligned(shape)
    if not hasattr(_kept, "words"):
        _kept.words = _aligned((_KEPT_WORDS,))
    return _kept.words[: math.prod(shape)].reshape(shape)


@kernel(static=1)
def device_words(rows: int, states: Array, chunks: Array) -> Array:
    """Random bits for ``Block.words``, from JAX's Threefry."""

    def bits(state: Array, chunk: Array) -> Array:
        key = jax.random.wrap_key_data(state, impl="threefry2x32")
        return jax.random.bits(jax.random.fold_in(key, chunk), (rows, CHUNK), jnp.uint32)

    found = jax.vmap(jax.vmap(bits, (None, 0), 1), (0, None), 1)(states, chunks)
    return lax.bitcast_convert_type(found.reshape(rows, -1), jnp.int32)


def draw_block(block: Block, grid: TimeGrid, copies: int) -> tuple[BlockNormals, Copies]:
    """The draws that the null laws need."""
    rows = _COPY_ROWS * copies + 1 + 2 * grid.steps + 2 * grid.intervals
    return null_draws(grid, copies, block.words(rows, ()))


@kernel(static=2)
def null_draws(grid: TimeGrid, copies: int, words: Array) -> tuple[BlockNormals, Copies]:
    """The draws that the null laws need, from random bits."""
    head = _COPY_ROWS * copies
    return _arrange(words[head:], grid), _stratify(words[:head].reshape(_COPY_ROWS, copies, -1))


def draw_steps(block: Block, steps: int, stream: int) -> Array:
    """The standardised increments of one Brownian motion, of shape (steps, paths)."""
    return brownian_steps(block.words(steps, (stream,)))


def draw_scalars(block: Block, count: int, stream: int) -> tuple[Array, Array]:
    """For each path, a uniform draw on (0, 1) and so many normal ones."""
    return scalars(block.words(1 + count, (stream,)))


@kernel()
def scalars(words: Array) -> tuple[Array, Array]:
    """A uniform draw on (0, 1) from the first row of bits, and normal draws from the others."""
    return (1 + signed_uniform(words[0])) / 2, normal(words[1:])


def standard_steps(words: Array) -> Array:
    """A motion's standardised increments, from bits. A finer grid refines a coarser one's path."""
    coarse = len(words)
    while coarse >= 2 * PATH_STEPS and coarse % 2 == 0:
        coarse //= 2
    z = normal(words[:coarse])
    while len(z) < len(words):
        z = _split(z, normal(words[len(z) : 2 * len(z)]))
    return z


brownian_steps = kernel()(standard_steps)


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
        return (band.astype(jnp.float32) + (1 + signed_uniform(words)) / 2) / count

    lead = ndtri(beyond(band, size) / 2) * jnp.sign(signed_uniform(spare))
    # An odd stride visits every band when their number is a power of two.
    radius = jnp.sqrt(-2 * jnp.log(beyond((3 * band + (spare[:1] & 127)) % count, length)))
    turn = math.pi * signed_uniform(angle)
    sign = jnp.broadcast_to((1 - 2 * (band % 2)).astype(jnp.float32), lead.shape)
    return Copies(
        sign, lead, (radius * jnp.cos(turn), radius * jnp.sin(turn)), jnp.abs(signed_uniform(spare))
    )


def _arrange(words: Array, grid: TimeGrid) -> BlockNormals:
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
        return normal(words[taken - rows : taken])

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
    return BlockNormals(x.reshape(shape), area.reshape(shape), level, slope, rest)


def _split(whole: Array, detail: Array) -> Array:
    """Lévy's construction: two independent normals whose scaled sum is ``whole``."""
    halves = jnp.stack([whole + detail, whole - detail], axis=1) * math.sqrt(0.5)
    return halves.reshape(2 * len(whole), -1)
