"""The KPSS statistic for stationarity."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from asymdist.laws.functional import functional
from asymdist.laws.parameters import TRENDS
from asymdist.laws.quadratic.inversion import Quadratic
from asymdist.laws.tabulation import Tabulation

if TYPE_CHECKING:
    from jax import Array

    from asymdist.laws.path import Path


def kpss(path: Path, trend: str) -> Array:
    """∫ V^2, where V adds up the errors' residuals on the trend (Kwiatkowski and others, 1992)."""
    return path.integral(_residual_sums(path.W_y, path.time, path.integral, trend) ** 2)


def _residual_sums(W: Any, r: Any, integral: Callable[[Any], Any], trend: str) -> Any:
    V = W if trend == "n" else W - r * W[-1]
    return V - 6 * r * (1 - r) * integral(V) if trend == "ct" else V  # the second-level bridge


def _form(steps: int, trend: str) -> Quadratic:
    """The same in NumPy, where W has a column for each of its normal draws."""
    W, r = np.tri(steps + 1, steps, -1) / steps**0.5, np.linspace(0, 1, steps + 1)[:, None]
    V = _residual_sums(W, r, lambda f: np.trapezoid(f, r, axis=0), trend)
    return Quadratic((V.T @ V - np.outer(V[-1], V[-1]) / 2) / steps)


# The stored table is simulated, as a check on the numerical law.
_TABLE = Tabulation(tails=(-1, 1), nodes={"trend": TRENDS}, paths=2)
KPSS = functional(kpss, label="KPSS", order=2, uses=["W_y"], quadratic=_form, tabulation=_TABLE)
