"""Subsampling for any statistic on data, as one more function of the sample."""

import copy
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from asymdist.errors import InputError
from asymdist.inference.methods.interface import share_of

MOST_WINDOW_ROWS = 5_000_000  # in all the windows of one sample


def usual_block(nobs: int) -> int:
    """The rows in a window unless a user sets them: floor(nobs^(2/3))."""
    return math.floor(round(nobs ** (2 / 3), 9))


@dataclass(frozen=True)
class Subsampled:
    """How far a statistic lies beyond its critical value from windows. Above 0, the test rejects.

    There are nobs - block + 1 windows. An array with more than nobs values, such as the first
    values that lags need, has as many more than ``block`` in each window. Among the n windows that
    have a value, the critical value has floor(level n) beyond it. A function that takes ``nobs`` is
    given the block in its place.

    Attributes
    ----------
    sides
        The sign of each tail that rejects, and its share of the level.
    """

    function: Callable[..., Any]
    nobs: int
    block: int
    sides: tuple[tuple[int, float], ...]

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
        return self.nobs - self.block + 1

    @property
    def __wrapped__(self) -> Callable[..., Any]:
        return self.function  # whose arguments are checked, and whose module workers are sent

    def __call__(self, *arrays: Any, **keywords: Any) -> Any:
        """The distance on one sample, in NumPy or while JAX traces it."""
        import jax

        for array in (one for one in arrays if np.ndim(one) and len(one) < self.count):
            raise InputError(
                f"Subsampling needs time on the first axis of every array, but one has the shape "
                f"{np.shape(array)} at nobs = {self.nobs}."
            )

        def in_a_window(*some: Any) -> Any:
            return self.function(
                *some, **keywords | ({"nobs": self.block} if "nobs" in keywords else {})
            )

        traced = any(isinstance(array, jax.core.Tracer) for array in arrays)
        xp: Any = jax.numpy if traced else np
        whole = self.function(*(arrays if traced else map(copy.copy, arrays)), **keywords)
        try:
            values = (self._traced if traced else self._one_by_one)(in_a_window, arrays)
        except InputError as error:
            raise InputError(f"In a window of {self.block} rows (--block): {error}") from error
        valued = xp.count_nonzero(~xp.isnan(values))
        distances = []
        for sign, level in self.sides:
            ranks = xp.asarray([n - share_of(n, level) for n in range(self.count + 1)])
            distances.append(sign * whole - xp.sort(sign * values)[ranks[valued] - 1])
        found = xp.max(xp.asarray(distances))
        # A window may only have lost its digits. NaN has the sample done again in double precision.
        return xp.where(valued < self.count, np.nan, found) if values.dtype == "float32" else found

    def _traced(self, statistic: Callable[..., Any], arrays: Sequence[Any]) -> Any:
        import jax

        def windows(array: Any) -> Any:
            dates = np.arange(self.count)[:, None] + np.arange(len(array) - self.count + 1)
            return array[dates]

        axes = [0 if np.ndim(array) else None for array in arrays]
        stacked = [windows(array) if np.ndim(array) else array for array in arrays]
        return jax.vmap(statistic, axes)(*stacked).astype(float)

    def _one_by_one(self, statistic: Callable[..., Any], arrays: Sequence[Any]) -> Any:
        values, failure = np.full(self.count, np.nan), None
        for k in range(self.count):
            window = (a[k : len(a) - self.count + k + 1] if np.ndim(a) else a for a in arrays)
            try:
                values[k] = np.asarray(statistic(*map(copy.copy, window))).item()
            except Exception as error:
                failure = failure or error
        if failure and np.isnan(values).all():
            raise failure
        return values
