"""Subsampling for any statistic on data, as one more function of the sample."""

import copy
import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from asymdist.arguments import share_of
from asymdist.errors import InputError
from asymdist.processes.either import library

MOST_WINDOW_ROWS = 5_000_000  # in all the windows of one sample


def usual_block(nobs: int) -> int:
    """The rows in a window unless a user sets them: floor(nobs^(2/3))."""
    return math.floor(round(nobs ** (2 / 3), 9))


@dataclass(frozen=True)
class Subsampled:
    """How far a statistic lies beyond its critical value from windows. Above 0, the test rejects.

    An array with more than nobs values, such as the first values that lags need, has as many more
    than ``block`` in each window. Among the n windows that have a value, the critical value has
    floor(level n) beyond it. A function that takes ``nobs`` is given the block in its place. One
    that takes ``c_x`` is given the value at which a window has the same root.

    Attributes
    ----------
    sides
        The sign of each tail that rejects, and its share of the level.
    spaced
        So many windows, evenly spaced, in place of all nobs - block + 1.
    """

    function: Callable[..., Any]
    nobs: int
    block: int
    sides: tuple[tuple[int, float], ...]
    spaced: int | None = None

    def __post_init__(self) -> None:
        if self.block >= self.nobs:
            raise InputError(
                f"A block of {self.block} does not fit T = {self.nobs}. It must be shorter than "
                "the sample, and is best under a third of it."
            )
        if self.count * self.block > MOST_WINDOW_ROWS:
            raise InputError(
                f"At T = {self.nobs:,}, the windows of one sample have {self.count * self.block:,} "
                f"rows, above the limit of {MOST_WINDOW_ROWS:,}. Use a smaller nobs or block."
            )

    @property
    def count(self) -> int:
        """The number of windows."""
        return self.spaced or self.nobs - self.block + 1

    @property
    def __wrapped__(self) -> Callable[..., Any]:
        return self.function  # whose arguments are checked, and whose module workers are sent

    def __call__(self, *arrays: Any, **keywords: Any) -> Any:
        """The distance on one sample, in NumPy or while JAX traces it."""
        xp = library(*arrays)
        whole = self.function(*(map(copy.copy, arrays) if xp is np else arrays), **keywords)
        pairs = zip(self.sides, self.critical_values(arrays, keywords), strict=True)
        return xp.max(xp.asarray([sign * whole - sign * value for (sign, _), value in pairs]))

    def critical_values(self, arrays: Sequence[Any], keywords: dict[str, Any]) -> list[Any]:
        """The critical value of each side, on one sample."""
        for array in (a for a in arrays if np.ndim(a) and len(a) <= self.nobs - self.block):
            raise InputError(
                f"Subsampling needs time on the first axis of every array, but one has the shape "
                f"{np.shape(array)} at nobs = {self.nobs}."
            )
        own = {"nobs": self.block, "c_x": keywords.get("c_x", 0) * (self.block / self.nobs)}
        in_a_window = functools.partial(
            self.function, **{n: own.get(n, v) for n, v in keywords.items()}
        )
        xp = library(*arrays)
        try:
            values = (self._one_by_one if xp is np else self._traced)(in_a_window, arrays)
        except InputError as error:
            option = "which grow with --nobs" if self.spaced else "--block"
            raise InputError(f"In a window of {self.block} rows ({option}): {error}") from error
        valued, found = xp.count_nonzero(~xp.isnan(values)), []
        for sign, level in self.sides:
            ranks = xp.asarray([n - share_of(n, level) for n in range(self.count + 1)])
            found.append(sign * xp.sort(sign * values)[ranks[valued] - 1])
        if values.dtype != "float32":
            return found
        # A window may only have lost its digits. NaN has the sample done again in double precision.
        return [xp.where(valued < self.count, np.nan, value) for value in found]

    @property
    def _stride(self) -> int:
        """The rows from the start of one window to that of the next."""
        return (self.nobs - self.block) // max(self.count - 1, 1)

    def _length(self, array: Any) -> int:
        """How many of an array's values a window has."""
        return len(array) - self.nobs + self.block

    def _traced(self, statistic: Callable[..., Any], arrays: Sequence[Any]) -> Any:
        import jax

        starts = self._stride * np.arange(self.count)[:, None]
        axes = [0 if np.ndim(array) else None for array in arrays]
        stacked = [a[starts + np.arange(self._length(a))] if np.ndim(a) else a for a in arrays]
        return jax.vmap(statistic, axes)(*stacked).astype(float)

    def _one_by_one(self, statistic: Callable[..., Any], arrays: Sequence[Any]) -> Any:
        values, failure = np.full(self.count, np.nan), None
        for k in range(self.count):
            start = k * self._stride
            window = (a[start : start + self._length(a)] if np.ndim(a) else a for a in arrays)
            try:
                values[k] = np.asarray(statistic(*map(copy.copy, window))).item()
            except Exception as error:
                failure = failure or error
        if failure and np.isnan(values).all():
            raise failure
        return values


class WindowQuantile(Subsampled):
    """The critical value itself, for one side, as a function of the sample."""

    def __call__(self, *arrays: Any, **keywords: Any) -> Any:
        """The critical value on one sample."""
        return self.critical_values(arrays, keywords)[0]
