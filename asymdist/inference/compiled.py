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

from asymdist.inference.longrun import MAX_LAGS, parzen
from asymdist.inference.statistics import Regression, Specification
from asymdist.laws.exact import Floats

_LANES = 1024  # windows computed at once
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
    """``_LANES`` consecutive windows of padded series, as ``Samples``."""

    def __init__(
        self, y: Array, x: Array, weights: Array, first: Array, size: Array, lags: Array
    ) -> None:
        self._data, self._first, self._size = (y, x), first, size
        self._weights, self._lags = weights, lags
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
            start = [self._first + t + k]
            return lax.dynamic_slice(series, start, [_LANES], allow_negative_indices=False)

        y, x = self._data
        xs = [at(x, k) for k in range(count + 1)]
        return [
            a.at({self.y: at(y, k + 1), self.x: xs[k], self.x_next: xs[k + 1]})
            for k in range(count)
        ]


@functools.partial(jax.jit, static_argnums=(0, 1))
def _statistics(spec: Specification, tests: tuple[str, ...], *arguments: Array) -> Array:
    return jnp.stack(list(Regression(_Windows(*arguments), spec).statistics(tests).values()))


class Loops:
    """Computes the statistics of all the windows of one pair of series. Threads may share it."""

    def __init__(self, y: Floats, x: Floats, spec: Specification) -> None:
        self._spec, self._dates = spec, len(y)
        # Padding lets every slice fit, and gives most series the same shape.
        length = max(2**14, 1 << (len(y) + 2 * _LANES).bit_length())
        with jax.enable_x64(True):
            self._data = [jax.device_put(np.pad(v, (0, length - len(v)))) for v in (y, x)]

    def __call__(self, tests: tuple[str, ...], size: int, lags: int) -> dict[str, Floats]:
        """The statistics of every window of ``size`` observations."""
        count, weights = self._dates - size, np.zeros(MAX_LAGS + _LAGS_AT_ONCE)
        weights[:lags] = parzen(lags)
        run = functools.partial(_statistics, self._spec, tests, *self._data, weights)
        with jax.enable_x64(True):
            parts = [run(*np.array([first, size, lags])) for first in range(0, count, _LANES)]
            return dict(zip(tests, np.hstack(parts)[:, :count], strict=True))
