"""Some statistics on the samples of a design: compiled if JAX can trace them, and else plain."""

import copy
import functools
import hashlib
import inspect
import textwrap
import time
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import jax
import numpy as np

from asymdist._version import library_versions
from asymdist.errors import InputError
from asymdist.floats import Floats
from asymdist.processes.parameters import COMMON
from asymdist.simulation.jobs.draws import Block
from asymdist.simulation.jobs.meaning import OTHER_MEANING, Replaying, means_the_same
from asymdist.simulation.jobs.sampling import Sampler, code_of
from asymdist.statistics.law import located
from asymdist.statistics.on_data import Bound

_PILOT_SEED = 1  # so that what a pilot decides is the same in every run
_REPEATED = 8  # samples that are drawn and computed twice, to find random numbers of a user's own
_OWN_DRAWS = (
    "{} changes from one call to the next, as if it drew random numbers of its own. Draw them all "
    "in the design, from its argument rng, and return any that the statistic needs with the sample."
)


class Evaluation(ABC):
    """Gives the values of some functions, as (functions, samples), on blocks of shared samples.

    A value is NaN where its function failed. An evaluation can be pickled.

    Attributes
    ----------
    block, threads
        The samples in a block, and the most threads that may work on blocks at once.
    double
        Whether the values are computed in double precision.
    why_plain
        Why the functions are not compiled; empty if they are.
    failure
        The first error that the pilot met, in words, or else empty.
    """

    block: int
    threads: int
    double = True
    why_plain, failure = "", ""
    _pilot_size: int

    def __init__(self, design: Bound, functions: Mapping[str, Bound], nobs: int) -> None:
        self.design, self.functions, self.nobs = design, dict(functions), nobs

    @abstractmethod
    def __call__(self, seed: int, group: int, first: int, part: slice = slice(None)) -> Floats:
        """The values on part of a group's block that starts at the sample numbered ``first``."""

    @abstractmethod
    def _code(self) -> bytes:
        """What changes if one of the functions is edited."""

    @functools.cached_property
    def pilot(self) -> Floats:
        """The values on some first samples, which have a seed of their own."""
        firsts = range(0, self._pilot_size, self.block)
        return np.hstack(
            [self(_PILOT_SEED, 0, first, slice(0, self._pilot_size)) for first in firsts]
        )

    @functools.cached_property
    def seconds(self) -> float:
        """The measured cost of one sample."""
        _, start = self.pilot, time.perf_counter()
        self(_PILOT_SEED, 0, 0)
        return (time.perf_counter() - start) / self.block

    @property
    def code(self) -> list[Callable[..., Any]]:
        """The functions whose code a worker in another process must be sent."""
        return [one.function for one in (self.design, *self.functions.values())]

    def place(self, name: str) -> str:
        """A function's name with the values of its parameters and the design's, for a message."""
        values = dict([("nobs", self.nobs), *self.design.keywords, *self.functions[name].keywords])
        return name + located(tuple(values.items()))

    def notices(self, reps: int) -> Iterator[str]:
        """What users should know about how their functions are run."""
        yield from ()

    def signature(self) -> dict[str, Any]:
        """What shows a checkpoint that a function has been edited."""
        middles = np.quantile(np.nan_to_num(self.pilot), [0.1, 0.5, 0.9], axis=1)
        return {
            "values": [f"{value:.3g}" for value in middles.ravel()],
            "code": hashlib.sha256(self._code()).hexdigest(),
            "versions": library_versions(["jax"]),
        }


@dataclass(frozen=True)
class _Binder:
    """Binds the numbers that a compiled program takes as inputs. Equal binders share a program."""

    design: Bound
    functions: tuple[Bound, ...]
    code: bytes = b""  # since a user's function may read variables that have changed

    def __call__(self, numbers: Mapping[str, Any]) -> tuple[Any, list[Any]]:
        return self.design.at(numbers), [function.at(numbers) for function in self.functions]


class Compiled(Evaluation):
    """Functions that JAX can trace. ``inputs`` names the parameters that need no new program."""

    _pilot_size = 2048

    def __init__(
        self,
        design: Bound,
        functions: Mapping[str, Bound],
        nobs: int,
        device: str,
        inputs: Mapping[str, float],
        ours: bool,
    ) -> None:
        super().__init__(design, functions, nobs)
        self._inputs = dict(inputs)
        self._parts = parts = _blanked(design, functions, inputs)
        self._traced = functools.partial(code_of, _Binder(*parts), nobs, dict(inputs))
        code = b"" if ours else self._traced()
        if code and code != self._traced():
            raise InputError(
                _OWN_DRAWS.format(f"The statistic {' or '.join(functions)}, or its design,")
            )
        self._device = device
        self._sampler = Sampler(_Binder(*parts, code), nobs, dict(inputs), device, vetted=ours)
        self.block, self.threads = self._sampler.block, max(1, 2**30 // self._sampler.memory)
        self.double = self._sampler.double

    def __call__(self, seed: int, group: int, first: int, part: slice = slice(None)) -> Floats:
        block = Block(seed, group, first, self.block, self._device)
        return self._sampler(block, self._inputs, part)

    def moved(self, design: Bound, functions: Mapping[str, Bound], nobs: int) -> Evaluation | None:
        """The same program at other numbers, if only its inputs differ and it runs in double.

        It is not traced or tried again, and its pilot is one block.
        """
        reals = _reals([design, *functions.values()])
        inputs = {name: reals[name] for name in self._inputs if name in reals}
        is_same = (nobs, _blanked(design, functions, inputs)) == (self.nobs, self._parts)
        if not (is_same and self.double):
            return None
        found = copy.copy(self)
        for cached in ("pilot", "seconds"):
            vars(found).pop(cached, None)
        found.design, found.functions, found._inputs = design, dict(functions), inputs
        found._pilot_size = self.block
        return found

    def means_the_same(self) -> bool:
        """Whether the compiled values are those of the same code on NumPy copies of the draws."""
        values, drawn = self._sampler.tried(self._device)

        def sample(draws: list[Any]) -> Any:
            return self.design(Replaying(map(np.array, draws)), self.nobs)

        samples = [functools.partial(sample, draws) for draws in drawn]
        functions: list[Any] = list(self.functions.values())
        return means_the_same(values, functions, samples)

    def _code(self) -> bytes:
        return self._traced()


class Plain(Evaluation):
    """Any functions, on one sample at a time, with NumPy's own generator."""

    block, threads, _pilot_size = 16, 1, 256

    def __init__(self, design: Bound, functions: Mapping[str, Bound], nobs: int, why: str) -> None:
        super().__init__(design, functions, nobs)
        self.why_plain, self._warning = why, ""
        draws = [self._sample(np.random.default_rng(k)) for k in range(_REPEATED)]
        again = [self._sample(np.random.default_rng(k)) for k in range(_REPEATED)]
        if not all(map(_equal, draws, again)):
            raise InputError(_OWN_DRAWS.format("The design"))
        if all(_equal(draws[0], other) for other in draws[1:]):
            raise InputError(
                "The design gives the same sample each time. Take all its random numbers from "
                "rng, its first argument."
            )
        for name, function in functions.items():
            _require_fit(name, function, len(draws[0]))
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                for about_code in (DeprecationWarning, FutureWarning):
                    warnings.simplefilter("ignore", about_code)
                twice = [[self._value(name, sample) for sample in draws] for _ in range(2)]
            if not np.allclose(twice[0], twice[1], rtol=1e-9, atol=0, equal_nan=True):
                raise InputError(_OWN_DRAWS.format(f"The statistic {name}"))
            self._warning = self._warning or next((_in_words(w.message) for w in caught), "")

    def __call__(self, seed: int, group: int, first: int, part: slice = slice(None)) -> Floats:
        rng = np.random.default_rng(
            np.random.SeedSequence(seed, spawn_key=(group, first, self.nobs))
        )
        return self.values_on([self._sample(rng) for _ in range(part.indices(self.block)[1])][part])

    def values_on(self, samples: Iterable[Sequence[Any]]) -> Floats:
        """The functions' values on these samples, as (functions, samples)."""
        with warnings.catch_warnings(action="ignore"):
            return np.array(
                [[self._value(name, one) for name in self.functions] for one in samples]
            ).T

    def notices(self, reps: int) -> Iterator[str]:
        names = " and ".join(self.functions)
        yield (
            f"{names} cannot be compiled ({self.why_plain}), and so ran in plain Python, on "
            f"{reps:,} samples. Set reps for more. Functions in jax.numpy are far faster."
        )
        if self._warning:
            yield f"Warnings from {names} are not shown. The first was {self._warning}."

    def _code(self) -> bytes:
        return " ".join(f"{value:.6g}" for value in self.pilot[:, :32].ravel()).encode()

    def _sample(self, rng: np.random.Generator) -> tuple[Any, ...]:
        try:
            sample = self.design(rng, self.nobs)
        except Exception as error:
            where = located((("nobs", self.nobs), *self.design.keywords))
            raise InputError(f"The design failed{where}: {_in_words(error)}.") from error
        return sample if isinstance(sample, tuple) else (sample,)

    def _value(self, name: str, sample: Sequence[Any]) -> float:
        """One function's value. It gets copies of the arrays, which it might change."""
        try:
            value = self.functions[name](*map(copy.copy, sample))
        except Exception as error:
            self.failure = self.failure or _in_words(error)
            return np.nan
        if (
            isinstance(value, tuple | list)
            or np.asarray(value).dtype.kind not in "fiub"
            or np.size(value) != 1
        ):
            found = (
                f"the shape {value.shape}"
                if np.ndim(getattr(value, "T", 0))
                else type(value).__name__
            )
            raise InputError(f"The statistic {name} must return one number, but returned {found}.")
        return float(np.asarray(value).item())


def evaluation_of(
    design: Bound,
    functions: Mapping[str, Bound],
    nobs: int,
    device: str = "cpu",
    ours: bool = False,
    tried: Sequence[Evaluation] = (),
) -> Evaluation:
    """The fastest way to evaluate the functions, once a pilot has shown that they have a law.

    ``ours`` vouches that they can be traced, and that single precision serves them. ``tried`` has
    evaluations of the same code at other values, whose programs and findings are used again.
    """
    compiled = [one for one in tried if isinstance(one, Compiled)]
    for same in filter(None, (one.moved(design, functions, nobs) for one in compiled)):
        return with_a_law(same)
    reals = _reals([design, *functions.values()])
    common = {name: value for name, value in reals.items() if name in COMMON}
    found: Compiled | None = None
    for inputs in [common] if ours else {len(some): some for some in (reals, common, {})}.values():
        try:
            found = Compiled(design, functions, nobs, device, inputs, ours)
            break
        except Exception as error:
            if ours or isinstance(error, InputError):
                raise
            why = why_untraced(error)
    if found and not (ours or compiled or found.means_the_same()):
        found, why = None, OTHER_MEANING
    return with_a_law(found or Plain(design, functions, nobs, why))


def with_a_law(found: Evaluation) -> Evaluation:
    """The evaluation, unless its pilot shows that a function has no value, or only one."""
    for name, values in zip(found.functions, found.pilot, strict=True):
        if np.isnan(values).all():
            cause = found.failure or "it gives NaN"
            raise InputError(f"The statistic {found.place(name)} failed on every sample: {cause}.")
        if not _varies(values):
            raise InputError(f"The statistic {found.place(name)} is the same on every sample.")
    return found


def _blanked(
    design: Bound, functions: Mapping[str, Bound], inputs: Iterable[str]
) -> tuple[Bound, tuple[Bound, ...]]:
    """The design and the functions, with no values for the numbers that are a program's inputs."""
    blank = dict.fromkeys(inputs)
    return design.at(blank), tuple(function.at(blank) for function in functions.values())


def _reals(bound: Sequence[Bound]) -> dict[str, float]:
    """The real-valued parameters that have the same value in all the functions that take them."""
    pairs = {pair for one in bound for pair in one.keywords}
    names = [name for name, _ in pairs]
    return {n: v for n, v in sorted(pairs, key=str) if type(v) is float and names.count(n) == 1}


def _varies(values: Floats) -> bool:
    return len(np.unique(values[np.isfinite(values)])) > 1


def _equal(first: Sequence[Any], second: Sequence[Any]) -> bool:
    """Whether two samples are the same. NaN equals NaN."""
    return all(
        np.shape(a) == np.shape(b) and np.all((a == b) | ((a != a) & (b != b)))
        for a, b in zip(map(np.asarray, first), map(np.asarray, second), strict=True)
    )


def _require_fit(name: str, function: Bound, arrays: int) -> None:
    try:
        inspect.signature(function.function).bind(*[None] * arrays, **dict(function.keywords))
    except TypeError as error:
        raise InputError(
            f"The design gives {arrays} array{'s' * (arrays != 1)}, which the statistic {name} "
            f"cannot take: {error}. Let the design return a tuple with one for each argument."
        ) from None
    except ValueError:  # a function that is built into Python may not show its arguments
        return


def _in_words(error: Any) -> str:
    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    return kind + (str(error).strip().splitlines() or [""])[0].rstrip(".")


def why_untraced(error: Exception) -> str:
    """Why a function cannot be compiled, given the error that tracing it raised."""
    if isinstance(error, jax.errors.TracerArrayConversionError):
        return "it calls NumPy"
    if isinstance(error, jax.errors.ConcretizationTypeError):
        return "it needs a value in Python, as if or float does"
    return textwrap.shorten(_in_words(error), 100, placeholder="...")
