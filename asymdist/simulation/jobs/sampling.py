"""Statistics on the samples of a design, compiled, for a block of samples at a time."""

import contextlib
import hashlib
import re
import threading
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from asymdist.errors import InputError
from asymdist.floats import Floats
from asymdist.processes.compiling import brief_kernel, kernel
from asymdist.processes.generator import Generator
from asymdist.processes.lanes import in_lanes
from asymdist.simulation.execution.devices import computing_on
from asymdist.simulation.jobs.draws import Block
from asymdist.simulation.jobs.rounding import rounding_is_negligible
from asymdist.simulation.settings import CHUNK, block_size
from asymdist.statistics.tracing import footprint, has_own_key, multiplies_integers

Design: TypeAlias = Callable[[Any, int], Any]
Functions: TypeAlias = Sequence[Callable[..., Any]]
Binder: TypeAlias = Callable[[Any], tuple[Design, Functions]]

# In single precision, the root 1 + c_x / nobs is off by as much as if c_x were by 6e-8 nobs.
LONGEST_IN_SINGLE = 1000
MOST_WORDS, MOST_BYTES = 2**19, 2**29  # for one sample. A block's words then fill 512 MiB.
_BLOCK_WORDS, _LARGEST_BLOCK = 2**19, 8192  # the words stay in the processor's cache until used
_WORKING_BYTES = 2**26  # of the samples that are computed side by side
_MOST_OPERATIONS = 5000
_ENDLESS_WORDS = jax.ShapeDtypeStruct((2**31 - 1,), np.int32)  # type: ignore[no-untyped-call]
_STREAM = 1000  # apart from the streams of a path's motions
_PILOT_SEED, _PILOT_SAMPLES, _TRIED = 1, CHUNK, 6
# A batch of LAPACK calls waits for XLA's other threads, so one on every thread would never end.
_ONE_AT_A_TIME = threading.Lock()


class SampleNeeds(NamedTuple):
    """What one sample takes: words of random bits, bytes to work in, and two kinds of work."""

    words: int
    memory: int
    factorises: bool
    multiplies_integers: bool = False

    def block(self, device: str = "cpu") -> int:
        """The samples in a block: enough to hide the cost of a call, if their words are few."""
        fitting = _power_of_two(_BLOCK_WORDS // self.words)
        return block_size(min(max(fitting, CHUNK), _LARGEST_BLOCK), self.words, device)

    def lanes(self, device: str = "cpu") -> int:
        """The samples of a block that are computed side by side."""
        if device == "cpu":
            return min(CHUNK, _power_of_two(_WORKING_BYTES // self.memory))
        return min(self.block(device), _power_of_two(MOST_BYTES // self.memory))


class Sampler:
    """Gives the values of some statistics on a block of samples, as (functions, samples).

    The draws depend only on the block and on nobs, and are independent between values of nobs.
    Up to ``LONGEST_IN_SINGLE`` rows the work is in single precision, and a value that is not finite
    there, as when least squares has lost its digits, is found again in double.
    What is NaN then stays NaN.

    Parameters
    ----------
    bind
        ``bind(numbers)`` gives ``design(rng, nobs)`` and a sequence of ``function(*arrays)``. It
        is hashable, and equal ones share a compiled program.
    numbers
        A tree of floats that the program takes as inputs, so that all their values share it.
    vetted
        Whether the functions are known to keep their digits in single precision, as the
        catalogue's are. Others are first tried in both precisions, at these ``numbers``.

    Raises
    ------
    InputError
        If the functions refuse the sample, or it is too large. What else tracing raises, such as
        the ``AttributeError`` for a method that ``Generator`` lacks, is passed on.
    """

    def __init__(
        self, bind: Binder, nobs: int, numbers: Any = (), device: str = "cpu", vetted: bool = False
    ) -> None:
        self._bind, self._nobs, self._numbers = bind, nobs, numbers
        with computing_on(device, 0):
            self.needs = sample_needs(bind, nobs, numbers)
        self.block, self._lanes = self.needs.block(device), self.needs.lanes(device)
        # In bytes, for one call, which may be in double precision.
        self.memory = 4 * self.block * self.needs.words + 2 * self._lanes * self.needs.memory
        self.double = nobs > LONGEST_IN_SINGLE or not (vetted or self._single_serves(device))

    def __call__(self, block: Block, numbers: Any = None, part: slice = slice(None)) -> Floats:
        """The values on a block of ``self.block`` samples, at any other ``numbers`` given.

        Only the samples in ``part`` are returned, and little is spent on the others.
        """
        numbers = self._numbers if numbers is None else numbers
        part = slice(*part.indices(block.paths))
        words = self._words(block, part.stop)
        values = self._values(block, words, numbers, self.double, part)
        if self.double or (finite := np.isfinite(values)).all():
            return values
        failed = part.start + np.flatnonzero(~finite.all(axis=0))[[0, -1]]
        again = self._values(block, words, numbers, True, slice(failed[0], failed[1] + 1))
        some = values[:, failed[0] - part.start :][:, : again.shape[1]]
        np.copyto(some, again, where=~np.isfinite(some))
        return values

    def _single_serves(self, device: str) -> bool:
        """Whether a pilot block's values are as good as the same in both precisions."""
        if self.needs.multiplies_integers:  # an overflow in the far tail would pass any pilot
            return False
        block = Block(_PILOT_SEED, 0, 0, self.block, device)
        part = slice(0, _PILOT_SAMPLES)
        words = self._words(block, part.stop)
        single, double = (self._values(block, words, self._numbers, d, part) for d in (False, True))
        return all(map(rounding_is_negligible, single, double))

    def tried(self, device: str) -> tuple[Floats, list[list[Any]]]:
        """A few of the pilot's samples: their values in double, and what ``rng`` gave for each.

        They are the first ones, and the first on which a function has no value.
        """
        block, part = Block(_PILOT_SEED, 0, 0, self.block, device), slice(0, _PILOT_SAMPLES)
        words = self._words(block, part.stop)
        values = self._values(block, words, self._numbers, True, part)
        places = np.union1d(
            np.arange(_TRIED), np.flatnonzero(np.isnan(values).any(axis=0))[:_TRIED]
        )
        with computing_on(device, 0, double=True):
            program, numbers = (self._bind, self._nobs), _floats(self._numbers)
            drawn = [_draws_kernel(*program, words[0][:, k], numbers) for k in places.tolist()]
        return values[:, places], jax.tree.map(np.array, drawn)

    def _words(self, block: Block, samples: int) -> Any:
        on_cpu = block.device == "cpu"  # where NumPy draws them
        with contextlib.nullcontext() if on_cpu else computing_on(block.device, block.group):
            return block.words_in_parts(self.needs.words, (_STREAM, self._nobs), samples)

    def _values(self, block: Block, words: Any, numbers: Any, double: bool, part: slice) -> Floats:
        turn = _ONE_AT_A_TIME if self.needs.factorises else contextlib.nullcontext()
        program, span = (
            (self._bind, self._nobs, self._lanes),
            np.array([part.start, part.stop], "i4"),
        )
        with turn, computing_on(block.device, block.group, double):
            found = _values_kernel(*program, words, _floats(numbers), span)
            return np.asarray(found)[:, part].astype(float)


def sample_values(
    design: Design,
    functions: Functions,
    words: Array,
    nobs: int,
    lanes: int = CHUNK,
    span: Any = None,
) -> Array:
    """The functions' values on shared samples, as (functions, samples). JAX can trace this.

    ``words`` is from ``Block.words_in_parts``, and at most so many ``lanes`` go at a time. With a
    ``span``, only the samples from its first number to before its second are sure to be computed.
    """
    count, rows, width = words.shape
    lanes = min(lanes, width)
    parts = jnp.reshape(words, (count, rows, -1, lanes)).swapaxes(1, 2).reshape(-1, rows, lanes)
    start, stop = (0, count * width) if span is None else span

    def add(turn: Array, found: Array) -> Array:
        own = lax.dynamic_index_in_dim(parts, turn, keepdims=False, allow_negative_indices=False)
        some = in_lanes(lambda one: _on_sample(design, functions, Generator(one), nobs), own)
        return lax.dynamic_update_index_in_dim(found, some, turn, 1, allow_negative_indices=False)

    with as_in_numpy():
        empty = jnp.full((len(functions), len(parts), lanes), jnp.nan, float)
        found = lax.fori_loop(start // lanes, (stop + lanes - 1) // lanes, add, empty)
    return found.reshape(len(functions), -1)


def sample_needs(bind: Binder, nobs: int, numbers: Any = ()) -> SampleNeeds:
    """Trace the work on one sample without any draws, and refuse it if it is too large."""
    generators = []

    def one(words: Array, numbers: Any) -> Array:
        generators.append(Generator(words))
        return _on_sample(*bind(numbers), generators[0], nobs)

    with as_in_numpy():
        program = jax.make_jaxpr(one)(_ENDLESS_WORDS, _floats(numbers))
    needs = SampleNeeds(generators[0].used, *footprint(program), multiplies_integers(program))
    if not needs.words:
        raise InputError(
            "The design draws nothing from rng, so it would give the same sample each time. Take "
            "all its random numbers from rng, its first argument."
        )
    if needs.words > MOST_WORDS or needs.memory > MOST_BYTES:
        raise InputError(
            f"One sample at nobs = {nobs:,} takes {needs.words:,} random numbers and about "
            f"{needs.memory / 2**20:,.0f} MiB, and the limits are {MOST_WORDS:,} and "
            f"{MOST_BYTES // 2**20} MiB. Use a smaller nobs, or fewer series or lags."
        )
    return needs


def code_of(bind: Binder, nobs: int, numbers: Any = ()) -> bytes:
    """A digest of the traced work on one sample, with its constants in full.

    It refuses a JAX key of a user's own, and raises ``OverflowError`` for a program that is too
    long to compile, as a Python loop over the dates makes it.
    """

    def one(words: Array, numbers: Any) -> Array:
        return _on_sample(*bind(numbers), Generator(words), nobs)

    with as_in_numpy(), computing_on("cpu", 0):
        program = jax.make_jaxpr(one)(_ENDLESS_WORDS, _floats(numbers))
    if len(program.eqns) > _MOST_OPERATIONS:
        raise OverflowError(f"it unrolls into {len(program.eqns):,} operations")
    if has_own_key(program):
        raise InputError(
            "The statistic or its design draws from a JAX key of its own, so every sample would "
            "get the same draws. Take all random numbers from rng, the design's first argument."
        )
    text = re.sub(r" at 0x\w+", "", str(program))
    constants = (np.asarray(constant).tobytes() for constant in program.consts)
    return hashlib.sha256(b"".join([text.encode(), *constants])).digest()


def traced_shapes(design: Design, nobs: int) -> Any:
    """The shapes of one sample's arrays, for a design that JAX can trace."""
    with as_in_numpy():
        return jax.eval_shape(lambda words: design(Generator(words), nobs), _ENDLESS_WORDS)


def require_traceable(functions: Functions, sample: tuple[Any, ...]) -> None:
    """Raise what tracing the functions on this sample raises, or refuse the work as too large."""
    with as_in_numpy(), computing_on("cpu", 0, double=True):
        program = jax.make_jaxpr(partial(_on_given, functions))(sample)
    if len(program.eqns) > _MOST_OPERATIONS:
        raise OverflowError(f"it unrolls into {len(program.eqns):,} operations")
    if (memory := footprint(program)[0]) > MOST_BYTES:
        raise InputError(
            f"One sample takes about {memory / 2**20:,.0f} MiB, and the limit is "
            f"{MOST_BYTES // 2**20} MiB. Use a smaller nobs."
        )


def given_values(
    functions: Functions, samples: tuple[Any, ...], token: object, device: str, group: int
) -> Floats:
    """The functions' values in double precision, as (functions, samples), on samples drawn outside.

    Each array has the samples on its first axis. Calls with one ``token`` share a compiled program.
    """
    with _ONE_AT_A_TIME, computing_on(device, group, double=True):
        return np.asarray(_given_kernel(tuple(functions), token, samples)).T


@kernel(static=2)
def _given_kernel(functions: Functions, token: object, samples: tuple[Array, ...]) -> Array:
    with as_in_numpy():
        return lax.map(partial(_on_given, functions), samples)


def _on_given(functions: Functions, sample: tuple[Array, ...]) -> Array:
    return _on_sample(lambda *_: sample, functions, None, 0)


@brief_kernel(static=2)
def _draws_kernel(bind: Binder, nobs: int, words: Array, numbers: Any) -> list[Array]:
    """What each call of ``rng`` gives to the design."""
    rng, drawn = Generator(words), []

    class Recording:
        def __getattr__(self, name: str) -> Callable[..., Array]:
            def draw(*given: Any, **named: Any) -> Array:
                drawn.append(getattr(rng, name)(*given, **named))
                return drawn[-1]

            return draw

    with as_in_numpy():
        bind(numbers)[0](Recording(), nobs)
    return drawn


@kernel(static=3)
def _values_kernel(
    bind: Binder, nobs: int, lanes: int, words: Array, numbers: Any, span: Array
) -> Array:
    return sample_values(*bind(numbers), words, nobs, lanes, span)


def _on_sample(design: Design, functions: Functions, rng: Any, nobs: int) -> Array:
    sample = design(rng, nobs)
    arrays = sample if isinstance(sample, tuple) else (sample,)
    values = [function(*arrays) for function in functions]
    for value in values:
        if value is None or isinstance(value, tuple | list) or jnp.shape(value) != ():
            found = f"the shape {value.shape}" if hasattr(value, "shape") else type(value).__name__
            raise InputError(f"A statistic must return one number, but returned {found}.")
    return jnp.stack([jnp.asarray(value).astype(float) for value in values])


@contextlib.contextmanager
def as_in_numpy() -> Iterator[None]:
    """Let shapes and types mix as in NumPy, and keep a GPU from shortening a product's floats."""
    with (
        jax.numpy_rank_promotion("allow"),
        jax.numpy_dtype_promotion("standard"),
        jax.default_matmul_precision("highest"),
    ):
        yield


def _floats(numbers: Any) -> Any:
    return jax.tree.map(partial(np.asarray, dtype=jax.dtypes.canonicalize_dtype(float)), numbers)


def _power_of_two(most: int) -> int:
    return 2 ** max(most.bit_length() - 1, 0)
