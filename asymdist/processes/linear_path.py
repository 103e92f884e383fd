"""The linear operations of a ``Path`` in NumPy, on processes with a column for each normal draw.

Code that gives a quadratic functional's value on a path gives the functional's matrix on these
processes.
"""

import math
from typing import Any

import numpy as np
from scipy.special import exprel

from asymdist.floats import Floats
from asymdist.processes.parameters import TRENDS


class LinearPath:
    """A grid of ``steps`` steps, on which a process is a matrix of weights on normal draws.

    A process has the shape (steps + 1, steps), and ``time`` has the shape (steps + 1, 1).
    """

    def __init__(self, steps: int) -> None:
        self.time, self._steps = np.linspace(0, 1, steps + 1)[:, None], steps
        self._weights = np.concatenate([[0.5], np.ones(steps - 1), [0.5]]) / steps

    def process(self, rate: float = 0.0) -> Floats:
        """A Brownian motion; or with a rate, the OU process from 0 that it drives."""
        y, lags = rate / self._steps, np.arange(-1, self._steps)[:, None] - np.arange(self._steps)
        return np.tril(np.exp(y * lags.clip(0)), -1) * math.sqrt(exprel(2 * y) / self._steps)

    def integral(self, f: Floats, g: Floats | None = None) -> Floats:
        """∫ f dr by the trapezoid rule; or with g, the matrix ∫ f g' dr."""
        return self._weights @ f if g is None else (f.T * self._weights) @ g

    def bridge(self, W: Floats) -> Floats:
        """The Brownian bridge W(r) - r W(1)."""
        return W - self.time * W[-1]

    def detrend(self, f: Floats, trend: str) -> Floats:
        """The residual of f on nothing, a constant or a line."""
        for term in [np.ones_like(self.time), self.time - 0.5][: TRENDS.index(trend)]:
            f = f - term * self.integral(term * f) / self.integral(term**2)
        return f


def square(value: Any) -> Any:
    """The square of a number on a path, or the matrix of that square on ``LinearPath``."""
    return value[:, None] * value[None] if value.ndim else value**2
