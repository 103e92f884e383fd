"""The windows of a long series as loops over time, which JAX compiles.

No array of all the windows' values is ever formed. The block size and the number of lags are
loop counts, so one compilation serves every window of every series.
"""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from asymdist.inference.statistics.longrun import MAX_LAGS, parzen
from asymdist.inference.statistics.regression import Regression, Specification
from asymdist.laws.compiling import kernel
from asymdist.laws.exact import Floats
from asymdist.simulation.execution.devices import computing_on

_LANES, _TURNS = 1024, 16  # windows computed at once, and such runs in one call
_UNROLLED = 4  # times in one turn of a loop
_LAGS_AT_ONCE = 6

_Moment = dict["_Lazy", Array]  # the series known so far at one time


class _Lazy:
    """A series as the rule that gives it, for each window, from the data at one time."""

    def __init__(self, rule: Callable[..., Array] | None = None, *operands: Any) -> None:
        self._rule, self._operands = rule, operands

    def at(self, moment: _Moment) -> Array:
        if self not in moment:
            assert self._rule is not None  # the data themselves are in every moment
            values = (o.at(moment) if isinstance(o, _Lazy) else o for o in self._operands)
            moment[self] = self._rule(*values)
        return moment[self]

    def __mul__(self, other: Any) -> _Lazy:
        return _Lazy(operator.mul, self, other)

    def __sub__(self, other: Any) -> _Lazy:
        return _Lazy(operator.sub, self, other)


class _Windows:
    """``_LANES`` consecutive windows of padded series, as ``Samples``.

    The series interleave ``stride`` samples, so a lane is one start in one sample.
    """

    def __init__(
        self,
        y: Array,
        x: Array,
        weights: Array,
        first: Array,
        size: Array,
        lags: Array,
        stride: Array,
    ) -> None:
        self._data, self._first, self._size = (y, x), first, size
        self._weights, self._lags, self._stride = weights, lags, stride
        self.y, self.x, self.x_next, self.nobs = _Lazy(), _Lazy(), _Lazy(), size.astype(y.dtype)

    def total(self, a: _Lazy) -> Array:
        return self._sum(self._size, lambda t: self._within(a, t, _UNROLLED))

    def dot(self, a: _Lazy, b: _Lazy) -> Array:
        return self.total(a * b)

    def lagged_dot(self, early: _Lazy, late: _Lazy) -> Array:
        def add(turn: Array, total: Array) -> Array:
            least = turn * _LAGS_AT_ONCE + 1
            weights = [self._weights[least - 1 + i] for i in range(_LAGS_AT_ONCE)]

            def terms(t: Array) -> list[Array]:
                after = self._within(late, t + least, _UNROLLED + _LAGS_AT_ONCE - 1)
                return [
                    before * sum(map(operator.mul, weights, after[k:]))
                    for k, before in enumerate(self._values(early, t, _UNROLLED))
                ]

            return total + self._sum(self._size - least, terms)

        return lax.fori_loop(0, -(-self._lags // _LAGS_AT_ONCE), add, jnp.zeros(_LANES))

    def running_square(self, a: _Lazy) -> Array:
        def add(turn: Array, carried: tuple[Array, Array]) -> tuple[Array, Array]:
            running, total = carried
            for k, value in enumerate(self._values(a, turn * _UNROLLED, _UNROLLED)):
                running += value
                total += jnp.where(turn * _UNROLLED + k < self._size, running * running, 0)
            return running, total

        return lax.fori_loop(0, -(-self._size // _UNROLLED), add, (jnp.zeros(_LANES),) * 2)[1]

    def _sum(self, times: Array, terms: Callable[[Array], list[Array]]) -> Array:
        """Add up ``terms(t)``, which covers ``_UNROLLED`` times from t, until ``times`` is past."""

        def add(turn: Array, total: Array) -> Array:
            return sum(terms(turn * _UNROLLED), total)

        return lax.fori_loop(0, -(-times // _UNROLLED), add, jnp.zeros(_LANES))

    def _within(self, a: _Lazy, t: Array, count: int) -> list[Array]:
        """As ``_values``, but 0 past the end of the window."""
        return [
            jnp.where(t + k < self._size, v, 0) for k, v in enumerate(self._values(a, t, count))
        ]

    def _values(self, a: _Lazy, t: Array, count: int) -> list[Array]:
        """The series in each window at ``count`` times from t, counted from 0."""

        def at(series: Array, k: int) -> Array:
            # A slice for each time vectorises; static slices of one longer slice do not.
            start = [self._first + (t + k) * self._stride]
            return lax.dynamic_slice(series, start, [_LANES], allow_negative_indices=False)

        y, x = self._data
        xs = [at(x, k) for k in range(count + 1)]
        return [
            a.at({self.y: at(y, k + 1), self.x: xs[k], self.x_next: xs[k + 1]})
            for k in range(count)
        ]


@kernel(static=2)
def window_kernel(
    spec: Specification, tests: tuple[str, ...], y: Array, x: Array, weights: Array, numbers: Array
) -> Array:
    """The statistics of up to ``_TURNS`` runs of windows, of shape (turns, tests, lanes)."""
    first, turns, size, lags, stride = numbers

    def add(turn: Array, found: Array) -> Array:
        windows = _Windows(y, x, weights, first + turn * _LANES, size, lags, stride)
        values = Regression(windows, spec).statistics(tests).values()
        return lax.dynamic_update_index_in_dim(found, jnp.stack(list(values)), turn, 0)

    return lax.fori_loop(0, turns, add, jnp.zeros((_TURNS, len(tests), _LANES)))


class Loops:
    """Computes the statistics of all windows of series (dates, samples). Threads may share it."""

    def __init__(self, y: Floats, x: Floats, spec: Specification, device: str = "cpu") -> None:
        self._device, self._spec, (self._dates, self._samples) = device, spec, y.shape
        # Padding lets every slice fit, and leaves few shapes to compile.
        needed = y.size + _LANES + 2 * (_UNROLLED + _LAGS_AT_ONCE) * self._samples
        length = next(2**k for k in range(16, 64, 2) if 2**k >= needed)
        self._data = []
        with computing_on(self._device, 0, double=True):
            for series in (y, x):
                padded = np.zeros(length)
                padded[: y.size].reshape(y.shape)[:] = series
                self._data.append(jax.device_put(padded))

    def __call__(self, tests: tuple[str, ...], size: int, lags: int) -> dict[str, Floats]:
        """The statistics of every window of ``size`` observations, as (windows, samples)."""
        count, weights = (self._dates - size) * self._samples, np.zeros(MAX_LAGS + _LAGS_AT_ONCE)
        weights[:lags] = parzen(lags)
        run, parts = functools.partial(window_kernel, self._spec, tests, *self._data, weights), []
        with computing_on(self._device, 0, double=True):
            for first in range(0, count, _TURNS * _LANES):
                turns = min(_TURNS, -(-(count - first) // _LANES))
                found = run(np.array([first, turns, size, lags, self._samples]))
                parts += list(np.asarray(found)[:turns])
        values = np.hstack(parts)[:, :count].reshape(len(tests), -1, self._samples)
        return dict(zip(tests, values, strict=True))
