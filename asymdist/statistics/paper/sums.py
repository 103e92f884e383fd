"""Many samples of one length, and the sums over time that the statistics are made of.

The formulas in ``regression`` use only this interface. ``Arrays`` implements it term by term, and
``moments`` for many windows at once.
"""

from typing import Any, Protocol, TypeAlias

import numpy as np

from asymdist.floats import Floats
from asymdist.processes.either import library, running_total, total, weighted_past
from asymdist.statistics.paper.longrun import parzen

# A value for each time and sample. It can be multiplied by, or have subtracted from it, another
# series or a number for each sample.
Series: TypeAlias = Any
# A number for each sample.
Number: TypeAlias = Any


class Samples(Protocol):
    """y_t, x_{t-1} and x_t, for t = 1, ..., nobs."""

    y: Series
    x: Series
    x_next: Series
    nobs: Any

    def total(self, a: Series) -> Number:
        """The sum of a_t."""

    def dot(self, a: Series, b: Series) -> Number:
        """The sum of a_t b_t."""

    def lagged_dot(self, early: Series, late: Series) -> Number:
        """The sum over lags i of the Parzen weight times the sum of early_{t-i} late_t."""

    def running_square(self, a: Series) -> Number:
        """The sum of (a_1 + ... + a_t)^2."""


def in_own_units(series: Floats) -> tuple[Floats, Floats]:
    """Divide each sample by a power of two near its largest value: exact, and nothing overflows."""
    unit = np.ldexp(0.5, np.frexp(np.abs(series).max(axis=0))[1])
    return series / unit, unit


class Arrays:
    """Samples held as arrays with time on the first axis. ``y`` and ``x`` have nobs + 1 dates."""

    def __init__(self, y: Floats, x: Floats, lags: int) -> None:
        self.y, self.x, self.x_next, self.nobs = y[1:], x[:-1], x[1:], len(y) - 1
        self._weights = parzen(lags)

    def total(self, a: Floats) -> Floats:
        return total(a)

    def dot(self, a: Floats, b: Floats) -> Floats:
        return np.einsum("t...,t...->...", a, b) if library(a) is np else self.total(a * b)

    def lagged_dot(self, early: Floats, late: Floats) -> Floats | float:
        if library(early) is not np:  # one pass, in place of one for each lag
            return self.dot(late, weighted_past(early, self._weights))
        return sum(w * self.dot(early[:-i], late[i:]) for i, w in enumerate(self._weights, start=1))

    def running_square(self, a: Floats) -> Floats:
        running = running_total(a)
        return self.dot(running, running)
